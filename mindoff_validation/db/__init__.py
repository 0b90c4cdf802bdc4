"""Validation that needs the database."""

from .lookup import Lookup

__all__ = ["Lookup"]
