"""Where one validation by a serializer spends its time and its queries."""

from .measuring import profile_of
from .output import lines_of

__all__ = ["lines_of", "profile_of"]
