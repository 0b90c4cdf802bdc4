"""What the notations share: the walk over a definition, Python's types and standard classes."""

from .translator import Dialect, Embedded, Marker, Translator

__all__ = ["Dialect", "Embedded", "Marker", "Translator"]
