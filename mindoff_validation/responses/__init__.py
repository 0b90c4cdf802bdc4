"""The catalogue of response codes, and the responses that it words."""

from .catalogue import load_responses_csv
from .render import mo_response_kit
from .rows import ResponseRow

__all__ = ["ResponseRow", "load_responses_csv", "mo_response_kit"]
