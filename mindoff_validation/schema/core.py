"""`Schema`, and what plain values mean inside one."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property, wraps
from typing import Any, Self

from ..engine.advice import warn_developer
from ..engine.converters import kinds
from ..engine.nodes import (
    Anything,
    Call,
    Delegate,
    Field,
    Length,
    Node,
    Scalar,
    Sequence,
    chain,
    union,
)
from ..engine.nodes.constraints import COLLECTIONS
from ..engine.runner import Runner
from ..engine.runtime import settled
from ..engine.writer import Options, Unknown
from ..errors import SchemaError
from ..failures import INVALID_PAYLOAD, Failure
from ..kit.singleton import AGGREGATED
from ..notation import Dialect, Embedded, Marker, Translator
from ..notation.metadata import place_of
from ..rules.rule import looks_like_rule
from .invalid import MultipleInvalid
from .markers import Remove, Required

PREVENT_EXTRA = 0
"""For a schema's `extra`: an unknown key fails."""
ALLOW_EXTRA = 1
"""For a schema's `extra`: an unknown key is kept, unchecked."""
REMOVE_EXTRA = 2
"""For a schema's `extra`: an unknown key is dropped."""

_UNKNOWN: dict[int, Unknown] = {PREVENT_EXTRA: "reject", ALLOW_EXTRA: "keep", REMOVE_EXTRA: "drop"}


class Literals(Dialect):
    """A plain value means itself, and a list holds the alternatives for each item."""

    def collection(self, definition: Any, tr: Translator) -> Node:
        gives = next(cls for cls in COLLECTIONS if isinstance(definition, cls))
        if not definition:
            return Sequence(Anything(), gives, (list, gives), (Length.of(None, 0),))
        items = [_item(each, tr.at(0)) for each in definition]
        if not any(isinstance(each, Remove) for each in definition):
            return Sequence(union(*items), gives, (list, gives))
        drop = Call(lambda values: gives(value for value in values if value is not _REMOVED))
        return chain(Sequence(union(*items), gives, (list, gives)), drop)

    def literal(self, definition: Any, tr: Translator) -> Node:
        if isinstance(definition, str) and looks_like_rule(definition):
            warn_of_constant(definition, tr)
        return Scalar(kinds.choice([definition]))


def warn_of_constant(text: str, tr: Translator) -> None:
    warn_developer(
        f"{text!r}{place_of(tr.path)} looks like a rule, but in a schema object it is a constant. "
        f"Write Rule({text!r}), or Literal[{text!r}] for the constant."
    )


LITERALS = Literals()
_REMOVED = object()


def _item(definition: Any, tr: Translator) -> Node:
    if isinstance(definition, Remove):
        return chain(tr.node(definition.key), Call(lambda value: _REMOVED))
    return tr.node(definition)


# The schema whose own `__call__` is running inside another, and the options of that one.
_nested: ContextVar[tuple[object, Options] | None] = ContextVar(
    "mindoff_validation.nested", default=None
)


class _Callable(Embedded):
    """Inside another schema it is compiled in, unless a subclass has its own `__call__`."""

    _runner: Runner[Any]

    def __call__(self, data: Any) -> Any:
        runner, errors = self._runner, list[Failure]()
        if (nested := _nested.get()) and nested[0] is self:
            runner = runner.variant(**nested[1]._asdict())
        cleaned = runner.run(data, errors)
        if errors:
            raise MultipleInvalid._of(settled(errors), INVALID_PAYLOAD, AGGREGATED)
        return cleaned

    def placed(self, tr: Translator) -> Node:
        node = self.node(tr)
        is_ours = type(self).__call__.__module__.startswith("mindoff_validation.")
        return node if is_ours else Delegate(self._calling_with, node)

    def _calling_with(self, options: Options) -> Callable[[Any], Any]:
        @wraps(self.__call__)
        def call(data: Any) -> Any:
            token = _nested.set((self, options))
            try:
                return self(data)
            finally:
                _nested.reset(token)

        return call


class Schema(_Callable):
    """A schema in the manner of voluptuous. Call it on data to get a cleaned copy.

    Args:
        definition: Dicts, lists, types, validators and functions. A plain value means itself.
        required: Whether the keys without a marker must be there.
        extra: What to do with unknown keys: `PREVENT_EXTRA`, `ALLOW_EXTRA` or `REMOVE_EXTRA`.
            By default a dict refuses them, and a class drops them.

    Attributes:
        schema: The definition.

    Raises:
        SchemaError: The definition or `extra` is wrong.
        MultipleInvalid: It is called on bad data. The error has every failure.

    Example:
        >>> from mindoff_validation.schema import All, Coerce, Range
        >>> Schema({Required("page"): All(Coerce(int), Range(min=1))})({"page": "2"})
        {'page': 2}
    """

    def __init__(self, definition: Any, required: bool = False, extra: int | None = None) -> None:
        if extra is not None and (not isinstance(extra, int) or extra not in _UNKNOWN):
            raise SchemaError("extra must be PREVENT_EXTRA, ALLOW_EXTRA or REMOVE_EXTRA.")
        self.schema, self.required, self.extra = definition, required, extra or PREVENT_EXTRA
        self._given_extra = extra
        tr = Translator(
            LITERALS,
            required=required,
            unknown=_UNKNOWN[self.extra],
            unknown_in_classes=None if extra is None else _UNKNOWN[extra],
        )
        self._runner = Runner(tr.root(definition), Options())

    def node(self, tr: Translator) -> Node:
        return self._runner.tree

    def extend(
        self,
        definition: "Mapping[Any, Any] | Schema",
        required: bool | None = None,
        extra: int | None = None,
    ) -> Self:
        """Return a new schema with these keys added or replaced. Nested dicts are merged.

        Args:
            definition: A dict, or the `Schema` of one.
            required: In place of this schema's `required`.
            extra: In place of this schema's `extra`.

        Raises:
            SchemaError: Either schema is not a dict.
        """
        more = definition.schema if isinstance(definition, Schema) else definition
        if not (isinstance(self.schema, Mapping) and isinstance(more, Mapping)):
            raise SchemaError("Only a dict schema can be extended, and only with a dict.")
        if isinstance(definition, Schema) and definition.required:
            more = _required(more)
        extra = self._given_extra if extra is None else extra
        arguments = (_merged(self.schema, more), self.required if required is None else required)
        if extra is None and type(self).__init__ is not Schema.__init__:
            extra = self.extra
        return type(self)(*arguments, extra)

    def __repr__(self) -> str:
        return f"Schema({self.schema!r})"


class _FromRequiredSchema(Marker):
    """A key that keeps the `required=True` of the schema that it came from."""

    def __init__(self, given: Any) -> None:
        self._given = given if isinstance(given, Marker) else None
        self.key = given if self._given is None else given.key
        if self._given:
            self.required, self.msg, self.removes = given.required, given.msg, given.removes

    def within(self, tr: Translator) -> Translator:
        return replace(tr, required=True)

    def adjust(self, field: Field, tr: Translator) -> Field:
        return self._given.adjust(field, tr) if self._given else field


def _required(definition: Mapping[Any, Any]) -> dict[Any, Any]:
    marked: dict[Any, Any] = {}
    for given, value in definition.items():
        if not isinstance(value, dict):
            marked[_FromRequiredSchema(given)] = value
        else:  # It may be merged with a dict whose keys are optional.
            is_name = isinstance(given, str | int)
            marked[Required(given) if is_name else given] = _required(value)
    return marked


def _merged(base: Mapping[Any, Any], more: Mapping[Any, Any]) -> dict[Any, Any]:
    entries: dict[Any, tuple[Any, Any]] = {}
    for given, value in (*base.items(), *more.items()):
        key = given.key if isinstance(given, Marker) else given
        if key in entries and isinstance(entries[key][1], dict) and isinstance(value, dict):
            value = _merged(entries[key][1], value)
        entries[key] = (given, value)
    return dict(entries.values())


class SchemaPart(_Callable):
    """A validator or combinator. It can also be called on a value by itself."""

    @cached_property
    def _runner(self) -> Runner[Any]:  # type: ignore[override]
        return Schema(_Bare(self))._runner


class _Bare(Embedded):
    """A part without the `__call__` of its subclass, which is what has asked for it."""

    def __init__(self, part: SchemaPart) -> None:
        self._part = part

    def node(self, tr: Translator) -> Node:
        return self._part.node(tr)
