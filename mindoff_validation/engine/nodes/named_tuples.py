"""A NamedTuple, from a list or from an object."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..writer import Place, Writer, using
from .base import Document, JsonSchema, Node
from .bounds import Length
from .constraints import emit_constraints
from .instances import Instance
from .records import Record
from .sequences import Fixed


class TupleRecord(Record):
    @cached_property
    def as_list(self) -> Fixed:
        return Fixed(tuple(field.node for field in self.fields))

    def could_dump(self, value: Any) -> bool:
        return isinstance(value, list) or super().could_dump(value)

    def dump(self, value: Any) -> Any:
        is_list = isinstance(value, list | tuple)
        return self.as_list.dump(value) if is_list else self.dump_object(value)


@dataclass(frozen=True, eq=False)
class NamedItems(Node):
    record: TupleRecord
    cls: type

    is_compound = gives_object = True

    def _instance(self, record: Record) -> Instance:
        return Instance(record, self.cls, lambda values: self.cls(**values))

    @cached_property
    def _by_name(self) -> Instance:
        return self._instance(self.record)

    @cached_property
    def _by_position(self) -> Instance:
        indexes = {field.key: index for index, field in enumerate(self.record.fields)}
        fields = [
            replace(
                field,
                key=indexes[field.key],
                attribute=str(field.name),
                dependency=field.dependency
                and field.dependency._replace(key=indexes[field.dependency.key]),
            )
            for field in self.record.fields
        ]
        return self._instance(Record(tuple(fields), sibling_checks=self.record.sibling_checks))

    @property
    def _length(self) -> Length:
        fields = self.record.fields
        needed = [n for n, field in enumerate(fields, 1) if field.required and not field.dependency]
        return Length.of(max(needed, default=0), len(fields))

    def emit(self, w: Writer, var: str, at: Place) -> None:
        length = self._length
        with w.block(f"if not isinstance({var}, (list, tuple)):"):
            w.node(self._by_name, var, at)
        conditions = [(length, length.condition(w, var))]
        emit_constraints(w, conditions, at, first_only=True, keyword="elif")
        with using(w, w.options.whole), w.block("else:"):  # A list cannot leave a position out.
            w.line(f"{var} = dict(enumerate({var}))")
            w.node(self._by_position, var, at)

    def describe(self, document: Document) -> JsonSchema:
        with using(document, document.options.whole):
            as_list = self.record.as_list.describe(document) | self._length.keywords(tuple)
        return {"anyOf": [as_list, self.record.describe(document)]}

    def children(self) -> Iterable[Node]:
        return (self._by_name,)

    def features(self) -> Iterable[str]:
        return () if "_fields" in vars(self.cls) else ("user code",)  # A subclass may check more.

    def wrapped(self) -> Node:
        return self.record

    @property
    def label(self) -> str:
        return "list"
