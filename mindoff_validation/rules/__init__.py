"""The rule language: rule strings, rule dicts and mirror dicts."""

from .rule import Rule, check_rule
from .types import register_type
from .validate import DataResult, validate_data

__all__ = ["DataResult", "Rule", "check_rule", "register_type", "validate_data"]
