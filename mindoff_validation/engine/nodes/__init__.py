"""Every notation translates to these. Each emits its own source and describes itself."""

from .base import Anything, Node, features_of
from .bounds import Length, Range
from .calls import Call, Delegate
from .combinators import Chain, Nullable, Ref, Worded, chain
from .constraints import Constraint, Matches, OneOf, Predicate, Unique
from .fields import Blank, Default, Dependency, Field
from .instances import Instance
from .records import Record
from .scalars import Scalar
from .sequences import Fixed, Sequence
from .unions import Union, union

__all__ = [
    "Anything",
    "Blank",
    "Call",
    "Chain",
    "Constraint",
    "Default",
    "Delegate",
    "Dependency",
    "Field",
    "Fixed",
    "Instance",
    "Length",
    "Matches",
    "Node",
    "Nullable",
    "OneOf",
    "Predicate",
    "Range",
    "Record",
    "Ref",
    "Scalar",
    "Sequence",
    "Union",
    "Unique",
    "Worded",
    "chain",
    "features_of",
    "union",
]
