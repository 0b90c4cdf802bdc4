"""The constant field that tells the objects of a union apart."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

from ..converters.kinds import Kind, lookup
from ..reasons import Reason
from ..values import MISSING, identity
from ..writer import Options
from .base import Document, JsonSchema, Node
from .combinators import Chain, Ref
from .fields import Field
from .instances import Instance
from .records import Record
from .scalars import Scalar
from .sequences import Fixed, Sequence


class Tag(NamedTuple):
    key: Hashable
    fields: dict[int, Field]  # By the index of the branch.
    kind: Kind  # Reads the tag as that index.

    def is_demanded(self, options: Options) -> bool:
        return not options.partial and all(field.required for field in self.fields.values())

    def chooser(self, options: Options) -> Callable[[Any], int | Reason | None]:
        """A function that gives a value's branch, or None if the value does not say."""
        convert = ((options.text and self.kind.from_text) or self.kind).convert
        absent = next(iter(self.fields.values())).missing if self.is_demanded(options) else None
        has_blanks = any(field.blanks for field in self.fields.values())

        def choose(value: Any) -> Any:
            if type(value) is not dict and not isinstance(value, Mapping):
                return None
            tag = value.get(self.key, MISSING)
            if tag is MISSING:
                return absent
            return None if has_blanks and tag in (None, "") else convert(tag)

        return choose

    def describe(self, branches: tuple[Node, ...], document: Document) -> JsonSchema | None:
        """OpenAPI's discriminator takes only text, and only schemas that have names."""
        tags = {i: _kind(field).schema.get("enum", [None]) for i, field in self.fields.items()}
        is_text = all(isinstance(tag, str) for each in tags.values() for tag in each)
        if not (is_text and isinstance(self.key, str) and self.is_demanded(document.options)):
            return None
        named = {index: _reference(branches[index], tags[index][0], document) for index in tags}
        mapping = {tag: named[index]["$ref"] for index in tags for tag in tags[index]}
        discriminator = {"propertyName": self.key, "mapping": mapping}
        return {"oneOf": [*named.values()], "discriminator": discriminator}


def _reference(branch: Node, tag: str, document: Document) -> JsonSchema:
    if isinstance(branch, Ref):
        return branch.describe(document)
    record = _record(branch)
    return document.reference((record and record.name) or tag.title(), branch)


def find_tag(branches: tuple[Node, ...]) -> Tag | None:
    records = {i: record for i, branch in enumerate(branches) if (record := _record(branch))}
    others = [branch for index, branch in enumerate(branches) if index not in records]
    if len(records) < 2 or not all(isinstance(each, Scalar | Sequence | Fixed) for each in others):
        return None
    for key in next(iter(records.values())).by_key:
        fields = {i: r.by_key[key] for i, r in records.items() if _is_constant(r.by_key.get(key))}
        if len(fields) < len(records):
            continue
        pairs = [
            (getattr(value, "value", value), index)
            for index, field in fields.items()
            for value in _kind(field).choices or ()
        ]
        if len({identity(value) for value, _ in pairs}) == len(pairs):
            return Tag(key, fields, _by_index(pairs, fields))
    return None


def _by_index(pairs: list[tuple[Any, int]], fields: dict[int, Field]) -> Kind:
    """Each branch's own converter decides, so that a tag is read just as its field would be."""
    by_text = {value: index for value, index in pairs if type(value) is str}
    unknown = lookup(pairs, "in").convert(MISSING)

    def reader(kinds: dict[int, Kind]) -> Callable[[Any], Any]:
        def read(tag: Any) -> Any:
            if type(tag) is str and tag in by_text:
                return by_text[tag]
            return next(
                (i for i, k in kinds.items() if type(k.convert(tag)) is not Reason), unknown
            )

        return read

    kinds = {index: _kind(field) for index, field in fields.items()}
    from_text = Kind("in", int, reader({i: k.from_text or k for i, k in kinds.items()}))
    return Kind("in", int, reader(kinds), from_text=from_text)


def _record(node: Node | None) -> Record | None:
    """The record that is the first to see the value."""
    while isinstance(node, Ref | Instance | Chain):
        node = node.steps[0] if isinstance(node, Chain) else node.wrapped()
    return node if isinstance(node, Record) else None


def _is_constant(field: Field | None) -> bool:
    if field is None or field.prepare or field.dependency or not isinstance(field.node, Scalar):
        return False
    return bool(field.node.kind.choices) and not field.node.edits


def _kind(field: Field) -> Kind:
    assert isinstance(field.node, Scalar)
    return field.node.kind
