"""Validation that needs the database."""

from .lookup import Lookup
from .model_mixin import AggregateModelMixin

__all__ = ["AggregateModelMixin", "Lookup"]
