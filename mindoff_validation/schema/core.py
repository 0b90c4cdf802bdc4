"""`Schema`, and what plain values mean inside one."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from ..engine.compiled import Validator
from ..engine.converters import kinds
from ..engine.nodes import Anything, Length, Node, Scalar, Sequence, union
from ..engine.nodes.checks import COLLECTIONS
from ..engine.runtime import settled
from ..engine.writer import Options, Unknown
from ..errors import SchemaError
from ..failures import INVALID_PAYLOAD, Failure
from ..kit.validator import AGGREGATED
from ..notation import Dialect, Embedded, Marker, Translator
from .invalid import MultipleInvalid

PREVENT_EXTRA, ALLOW_EXTRA, REMOVE_EXTRA = range(3)
_UNKNOWN: dict[int, Unknown] = {PREVENT_EXTRA: "reject", ALLOW_EXTRA: "keep", REMOVE_EXTRA: "drop"}


class Literals(Dialect):
    """A plain value means itself, and a list holds the alternatives for each item."""

    def collection(self, definition: Any, tr: Translator) -> Node:
        gives = next(cls for cls in COLLECTIONS if isinstance(definition, cls))
        if not definition:
            return Sequence(Anything(), gives, (list, gives), (Length.of(None, 0),))
        return Sequence(union(*map(tr.at(0).node, definition)), gives, (list, gives))

    def literal(self, definition: Any, tr: Translator) -> Node:
        return Scalar(kinds.choice([definition]))


LITERALS = Literals()


class Schema(Embedded):
    """Call it on data for a cleaned copy. It raises MultipleInvalid, with every fault."""

    def __init__(self, definition: Any, required: bool = False, extra: int = PREVENT_EXTRA) -> None:
        if not isinstance(extra, int) or extra not in _UNKNOWN:
            raise SchemaError("extra must be PREVENT_EXTRA, ALLOW_EXTRA or REMOVE_EXTRA.")
        self.schema, self.required, self.extra = definition, required, extra
        tree = Translator(LITERALS, required=required, unknown=_UNKNOWN[extra]).root(definition)
        self._validator: Validator[Any] = Validator(tree, Options())

    def __call__(self, data: Any) -> Any:
        errors: list[Failure] = []
        cleaned = self._validator.run(data, errors)
        if errors:
            raise MultipleInvalid._of(settled(errors), INVALID_PAYLOAD, AGGREGATED)
        return cleaned

    def node(self, tr: Translator) -> Node:
        return self._validator.tree

    def extend(
        self,
        definition: "Mapping[Any, Any] | Schema",
        required: bool | None = None,
        extra: int | None = None,
    ) -> Self:
        """A new schema with these keys added or replaced. Nested dicts are merged."""
        more = definition.schema if isinstance(definition, Schema) else definition
        if not (isinstance(self.schema, Mapping) and isinstance(more, Mapping)):
            raise SchemaError("Only a dict schema can be extended, and only with a dict.")
        return type(self)(
            _merged(self.schema, more),
            self.required if required is None else required,
            self.extra if extra is None else extra,
        )

    def __repr__(self) -> str:
        return f"Schema({self.schema!r})"


def _merged(base: Mapping[Any, Any], more: Mapping[Any, Any]) -> dict[Any, Any]:
    entries: dict[Any, tuple[Any, Any]] = {}
    for given, value in (*base.items(), *more.items()):
        key = given.key if isinstance(given, Marker) else given
        if key in entries and isinstance(entries[key][1], dict) and isinstance(value, dict):
            value = _merged(entries[key][1], value)
        entries[key] = (given, value)
    return dict(entries.values())


class Part(Embedded):
    """A validator or combinator. It can also be called on a value by itself."""

    @cached_property
    def _alone(self) -> Schema:
        return Schema(self)

    def __call__(self, value: Any) -> Any:
        return self._alone(value)
