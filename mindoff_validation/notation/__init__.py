"""What the notations share: the walk over a definition, Python's types and standard classes."""

from .dialect import Dialect
from .translator import Embedded, Marker, Translator

__all__ = ["Dialect", "Embedded", "Marker", "Translator"]
