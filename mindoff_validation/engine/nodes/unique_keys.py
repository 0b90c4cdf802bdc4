"""`unique:sku`: no two objects of a list may have the same values under some keys."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from ...errors import SchemaError
from ...failures import Failure
from ...failures.labels import label_or_words
from ...failures.text import suggest
from ...failures.wording import Message, UserText, gettext_noop, joined
from ..reasons import Reason, because
from ..runtime import failed_keys
from ..values import MISSING, identity
from .base import Anything, Node
from .key_rules import Naming
from .named_tuples import TupleRecord
from .records import Record
from .scalars import Scalar
from .sequences import Fixed, RepeatFinder, Sequence
from .unions import Union

_REPEATED = because("unique", gettext_noop("must not be the same as in an earlier item"))
_REPEATED_TOGETHER = gettext_noop("%(fields)s must not all be the same as in an earlier item")


class _ComparedField(NamedTuple):
    """Where an item has one field. Aliases and the branches of a union give it several places."""

    keys: tuple[Hashable, ...]  # In the input.
    names: tuple[Hashable, ...]  # In the result.
    label: UserText | None = None

    def key_in(self, sent: object) -> Hashable:
        """The key as the client spelt it."""
        return next((key for key in self.keys if _part(sent, key) is not MISSING), self.keys[0])

    def value_in(self, cleaned: object) -> object:
        values = (_part(cleaned, name) for name in self.names)
        return next((value for value in values if value is not MISSING), MISSING)


@dataclass(frozen=True)
class UniqueKeys:
    names: tuple[str, ...]
    message: UserText | None = None
    naming: Naming = Naming()  # noqa: RUF009

    def is_untyped(self, item: Node) -> bool:
        is_any_dict = type(item) is Record and not (item.fields or item.patterns)
        return is_any_dict or isinstance(item, Anything)

    def require_fields(self, item: Node) -> None:
        for name in self.names:
            _compared_field(name, item)

    def finder_factory(self, item: Node) -> Callable[[], RepeatFinder]:
        return partial(_SeenItems, self, [_compared_field(name, item) for name in self.names])

    def failure(
        self, keys: list[Hashable], fields: list[_ComparedField], path: tuple[Hashable, ...]
    ) -> Failure:
        """One field is blamed itself. Several are blamed on their item, as in a serializer."""
        if len(keys) == 1:
            reason, path = _REPEATED, (*path, *keys)
        else:
            labels = map(label_or_words, (field.label for field in fields), keys)
            together = Message(_REPEATED_TOGETHER, fields=joined(labels))
            reason = replace(_REPEATED, message=together)
        failure = reason.worded(self.message).at(*path)
        failure.label = fields[0].label if len(keys) == 1 else None
        return self.naming.give(failure)


class _SeenItems:
    """The values of one list's items so far.

    A pydantic model, a serializer or a union gives no result for an item that fails.
    Such an item is compared by what was sent.
    """

    def __init__(self, rule: UniqueKeys, fields: list[_ComparedField]) -> None:
        self._rule = rule
        self._fields = fields
        self._cleaned: set[Hashable] = set()
        self._sent: set[Hashable] = set()
        self._unconverted: set[Hashable] = set()

    def __call__(
        self, sent: object, cleaned: object, errors: list[Failure], mark: int, *path: Hashable
    ) -> None:
        keys = [field.key_in(sent) for field in self._fields]
        has_failed = len(errors) > mark
        if has_failed and not failed_keys(errors, mark, len(path)).isdisjoint(keys):
            return
        as_sent = _identity_of([_part(sent, key) for key in keys])
        if has_failed and (cleaned is None or cleaned is sent):
            is_repeat = self._add_unconverted(as_sent)
        else:
            as_cleaned = _identity_of([field.value_in(cleaned) for field in self._fields])
            is_repeat = self._add(as_sent, as_cleaned)
        if is_repeat:
            errors.append(self._rule.failure(keys, self._fields, path))

    def _add(self, as_sent: Hashable, as_cleaned: Hashable) -> bool:
        """Record an item, and return whether it is a repeat."""
        if as_cleaned is None:
            return False
        repeats_failed_item = as_sent in self._unconverted or as_cleaned in self._unconverted
        is_repeat = as_cleaned in self._cleaned or repeats_failed_item
        self._cleaned.add(as_cleaned)
        self._sent.add(as_sent)
        return is_repeat

    def _add_unconverted(self, as_sent: Hashable) -> bool:
        if as_sent is None:
            return False
        is_repeat = any(as_sent in seen for seen in (self._sent, self._cleaned, self._unconverted))
        self._unconverted.add(as_sent)
        return is_repeat


def _identity_of(values: list[object]) -> Hashable:
    """None if a value is absent, null or refused. As in SQL, that equals nothing."""
    if any(value is None or value is MISSING or type(value) is Reason for value in values):
        return None
    try:
        return identity(values)
    except RecursionError:
        return RecursionError  # Too deep to tell apart, so they count as equal.


def _part(item: object, key: Hashable) -> object:
    """What a mapping, a named tuple's list or an object has under a key, or MISSING."""
    if isinstance(item, Mapping):
        return item.get(key, MISSING)
    if isinstance(item, list | tuple) and isinstance(key, int):
        return item[key] if key < len(item) else MISSING
    is_object = type(item).__module__ != "builtins"  # The `title` of a str is no field.
    return getattr(item, str(key), MISSING) if is_object else MISSING


def _compared_field(name: str, item: Node) -> _ComparedField:
    """`name` is a field's declared name or its alias."""
    shapes = list(_shapes_of(item))
    records = [shape for shape in shapes if isinstance(shape, Record)]
    keys: list[Hashable] = []
    names: list[Hashable] = []
    label = None
    for record in records:
        by_name = {field.name: field for field in record.fields}
        if field := by_name.get(name) or record.by_key.get(name):
            names.append(field.name)
            label = field.label if label is None else label
            keys.append(field.key)
            keys += [key for key, each in record.by_key.items() if each is field]
            if isinstance(record, TupleRecord):
                keys.append(record.fields.index(field))
    if names:
        return _ComparedField(tuple(dict.fromkeys(keys)), tuple(dict.fromkeys(names)), label)
    if any(map(_may_have_any_key, shapes)):
        return _ComparedField((name,), (name,))
    known = [field.name for record in records for field in record.fields]
    hint = suggest(name, known) if known else "They are not objects, so write 'unique' alone."
    raise SchemaError(f"unique names {name!r}, which the items do not have. {hint}")


def _shapes_of(node: Node) -> Iterator[Node]:
    core = node.core
    if isinstance(core, Union):
        for branch in core.branches:
            yield from _shapes_of(branch)
    else:
        yield core


def _may_have_any_key(shape: Node) -> bool:
    if isinstance(shape, Record):
        return bool(shape.patterns) or not shape.fields
    if isinstance(shape, Scalar):
        return shape.kind.gives is object and shape.kind.choices is None
    return not isinstance(shape, Sequence | Fixed)
