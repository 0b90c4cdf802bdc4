"""A schema as a validator of Django's JSONField."""

import inspect
from collections.abc import Hashable, Iterator, Mapping
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from .engine.advice import warn_developer
from .engine.converters import kinds
from .engine.nodes import Call, Delegate, Field, Node, Record, Scalar, Sequence
from .engine.nodes.base import walk
from .engine.reasons import Reason
from .engine.runtime import settled
from .engine.writer import Unknown
from .failures import Failure
from .failures.interop import FailureCode
from .failures.paths import Path
from .failures.text import encodable, shown
from .notation import Embedded
from .notation.foreign import Foreign
from .payload import compile_schema
from .rules.syntax import TRANSFORMS

__all__ = ["SchemaValidator"]

# JSON has these types itself, so text that only reads as one of them is not one.
_JSON_KINDS: dict[type, kinds.Kind] = {bool: kinds.BOOL, int: kinds.INT, float: kinds.FLOAT}


class SchemaValidator:
    """A schema as a validator for a field of a model, a form or a serializer.

    It checks the value and leaves it as it is, because Django's validators cannot convert. So a
    schema that transforms the value gives a `SchemaWarning`, and "5" in a list or an object is not
    a number. A bad value raises Django's `ValidationError`, with a message for each failure.

    Args:
        schema: A schema in any notation. On a model, it is written into the migrations.
        unknown: "reject" fails the keys that the schema lacks. Otherwise they stay, unchecked.

    Raises:
        SchemaError: The schema is wrong.

    Example:
        >>> from django.db import models
        >>> address = models.JSONField(validators=[SchemaValidator({"city": str})])
        >>> address.run_validators({"town": "Leeds"})
        Traceback (most recent call last):
        django.core.exceptions.ValidationError: ['city: is required']
    """

    def __init__(self, schema: Any, *, unknown: Unknown = "drop") -> None:
        self.schema, self.unknown = schema, unknown
        self.compiled = compile_schema(schema, unknown=unknown)
        if self.compiled.options.unknown == "reject":
            # The input is what gets stored, so nothing in it may go unchecked.
            self.compiled = self.compiled.variant(checks_skipped=True)
            if any(map(_drops_keys, walk(self.compiled.tree))):
                warn_developer(
                    "SchemaValidator cannot remove keys, so what REMOVE_EXTRA would drop is stored "
                    'unchecked, in spite of unknown="reject". Leave out extra=REMOVE_EXTRA.'
                )
        nodes = list(walk(self.compiled.tree))
        fields = _fields_in(nodes)
        self._aliases = {field.key: field.name for field in fields if field.key != field.name}
        # The condition of a `depends_on` is a Call too, but its result is never a value.
        conditions = [field.dependency.condition for field in fields if field.dependency]
        nodes = [n for n in nodes if not (isinstance(n, Call) and n.function in conditions)]
        self._watches_changes = any(map(_may_transform, nodes))
        if any(map(_transforms, nodes)) and not _is_in_migration():
            self._warn_of_transform()

    def _warn_of_transform(self) -> None:
        warn_developer(
            f"SchemaValidator({shown(self.schema)}) cannot change the value, so it judges a "
            "transformed value while the field stores the original. Transform the value in the "
            "field, a clean method or a SchemaField, and leave only checks in the validator."
        )
        self._watches_changes = False

    def _judge_stored(self, value: object, cleaned: object) -> Iterator[Failure]:
        """The failures of a value that has passed only because a copy of it was converted."""
        for path, stored, judged in _leaves(value, cleaned, self._aliases):
            if type(stored) is type(judged):
                is_changed = isinstance(stored, str | int | float) and stored != judged
                if is_changed and self._watches_changes:
                    self._warn_of_transform()
            # The whole value may be a CharField's, which holds a number only as text.
            elif path and type(judged) in _JSON_KINDS and isinstance(stored, str | int):
                reason = _JSON_KINDS[type(judged)].convert(stored)
                if isinstance(reason, Reason):
                    yield reason.at(*path)

    def __call__(self, value: Any) -> None:
        errors: list[Failure] = []
        cleaned = self.compiled.run(value, errors)
        if not errors:
            errors += self._judge_stored(value, cleaned)
        if errors:
            # Not the rule as the code: a form would swap in its own text for "required".
            raise ValidationError(
                [
                    ValidationError(encodable(str(failure)), FailureCode.of("schema", failure))
                    for failure in settled(errors)
                ]
            )

    def deconstruct(self) -> tuple[str, tuple[Any, ...], dict[str, Any]]:
        from .notation.migrating import for_migration

        options = {} if self.unknown == "drop" else {"unknown": self.unknown}
        return "mindoff_validation.SchemaValidator", (for_migration(self.schema),), options

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(SchemaValidator, unknown=self.unknown), (self.schema,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SchemaValidator) and self.deconstruct() == other.deconstruct()

    def __hash__(self) -> int:
        return hash(self.unknown)


def _transforms(node: Node) -> bool:
    """Whether the node is written to change a value."""
    if isinstance(node, Scalar):
        # A phone number or a UUID is put in its standard form before its constraints see it.
        rewrites_text = node.kind.gives is str and not node.kind.keeps_value
        return bool(node.edits or (rewrites_text and node.constraints))
    if isinstance(node, Sequence):
        return node.splits
    if not isinstance(node, Call) or node.keeps_value or isinstance(node.function, Embedded):
        return False
    return node.role == "converter" or node.function in TRANSFORMS.values()


def _may_transform(node: Node) -> bool:
    """Whether the node runs other code, of which only the result shows if it changes a value."""
    return isinstance(node, Call | Delegate | Foreign) and not node.keeps_value


def _is_in_migration() -> bool:
    """An old migration still names a validator that its model has since mended."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "Migration":
        frame = frame.f_back
    return frame is not None


def _fields_in(nodes: list[Node]) -> list[Field]:
    shapes = (node.core for node in nodes)
    return [field for shape in shapes if isinstance(shape, Record) for field in shape.fields]


def _leaves(
    stored: object, judged: object, aliases: Mapping[Hashable, Hashable], path: Path = ()
) -> Iterator[tuple[Path, object, object]]:
    """Each single value in `stored`, with its path and what the schema made of it."""
    if judged is None or judged is stored:
        return
    if isinstance(stored, Mapping):
        for key, item in stored.items():
            names = (key, aliases.get(key, key))
            yield from _leaves(item, _member(judged, names), aliases, (*path, key))
    elif isinstance(stored, list | tuple) and isinstance(judged, list | tuple):
        if len(stored) == len(judged):
            for index, item in enumerate(stored):
                yield from _leaves(item, judged[index], aliases, (*path, index))
    elif isinstance(stored, list | tuple) and isinstance(judged, set | frozenset):
        # A set has lost the order. If its items are of one type, any of them shows that type.
        types = set(map(type, judged))
        for index, item in enumerate(stored):
            if len(types) == 1 and type(item) not in types:
                yield (*path, index), item, next(iter(judged))
    else:
        yield path, stored, judged


def _member(judged: object, names: tuple[Hashable, ...]) -> object:
    """The item or attribute under the first of these names. None if the schema dropped it."""
    for name in names:
        if isinstance(judged, Mapping):
            if name in judged:
                return judged[name]
        elif isinstance(name, str) and hasattr(judged, name):
            return getattr(judged, name)
    return None


def _drops_keys(node: Node) -> bool:
    shape = node.core
    return isinstance(shape, Record) and shape.unknown == "drop"
