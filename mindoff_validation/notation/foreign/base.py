"""A class of another library, which validates by itself."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar

from django.utils.datastructures import MultiValueDict

from ...conf import conf
from ...engine.blanks import without_any_blanks
from ...engine.form_data import read_form
from ...engine.nodes import Field, Node, Record, Sequence
from ...engine.nodes.base import Document, JsonSchema
from ...engine.reasons import INVALID
from ...engine.runtime import explain_validation
from ...engine.writer import Options, Place, Unknown, Writer
from ...errors import MindoffValidationError
from ...failures import INVALID_PAYLOAD, Failure
from ...kit.singleton import AGGREGATED


@dataclass(frozen=True, eq=False)
class Shape(Record):
    """The fields of such a class, for forms, output and JSON Schema. It never validates."""

    output: Callable[[Record, Any], Any] = Record.dump_object
    # Other keys that the class reads. They are not described, and not sent out.
    aliases: tuple[tuple[Hashable, Field], ...] = ()

    @cached_property
    def by_key(self) -> dict[Hashable, Field]:
        return dict(self.aliases) | {field.key: field for field in self.fields}

    def dump_object(self, value: Any) -> Any:
        return self.output(self, value)

    dump = dump_object


@dataclass(frozen=True, eq=False)
class Foreign(Node):
    cls: Any
    unknown: Unknown | None = None

    drops_keys = True
    names_unknown_keys: ClassVar[bool] = False  # Whether `cleaned` does so by itself.

    def cleaned(self, data: Any, options: Options, failures: list[Failure]) -> Any:
        raise NotImplementedError

    def make_shape(self) -> Node:
        raise NotImplementedError

    @cached_property
    def shape(self) -> Node:
        """Made late, as a model's fields need Django's apps."""
        try:
            shape = self.make_shape()
        except Exception:  # Its fields depend on the request. It validates all the same.
            return Record(unknown="keep")
        is_closed = isinstance(shape, Record) and self.unknown == "reject"
        return replace(shape, unknown="reject") if is_closed else shape  # type: ignore[type-var]

    def emit(self, w: Writer, var: str, at: Place) -> None:
        w.copy(var)
        given = w.assign("given", var)
        w.line(f"{var} = None")  # After a failure, nobody may take the input for cleaned data.
        with w.guarding(INVALID, at, explain_validation):
            w.line(f"{var} = {w.bind('foreign', partial(self._run, w.options))}({given})")
        if "lost keys" in w.features:
            w.line(f"run.lost_keys += len({w.bind('unknown', self._unknown_keys)}({given}))")

    def _unknown_keys(self, data: Any) -> list[Failure]:
        failures: list[Failure] = []
        _reject(self.shape, data, failures, ())
        return failures

    def rejects_unknown(self, options: Options) -> bool:
        return (self.unknown or options.unknown) == "reject"

    def _run(self, options: Options, data: Any) -> Any:
        if isinstance(data, self.cls):
            return data
        if options.omit_blank:
            data = without_any_blanks(data, conf.max_depth)
        failures: list[Failure] = []
        cleaned = self.cleaned(data, options, failures)
        if self.rejects_unknown(options) and not self.names_unknown_keys:
            if isinstance(data, MultiValueDict):
                data = read_form(data, self.shape, options, False).data
            known = {failure.path for failure in failures if failure.rule == "unknown"}
            failures += [each for each in self._unknown_keys(data) if each.path not in known]
        if failures:
            raise MindoffValidationError._of(failures, INVALID_PAYLOAD, AGGREGATED)
        return cleaned

    def describe(self, document: Document) -> JsonSchema:
        return self.shape.describe(document)

    def features(self) -> Iterable[str]:
        return ("user code",)

    def wrapped(self) -> Node:
        return self.shape

    @property
    def label(self) -> str:
        return "object"


def _reject(node: Node, data: Any, failures: list[Failure], path: tuple[Hashable, ...]) -> None:
    shape = node.core
    if isinstance(shape, Sequence) and isinstance(data, list):
        for index, item in enumerate(data):
            _reject(shape.item, item, failures, (*path, index))
    elif isinstance(shape, Record) and shape.fields and isinstance(data, Mapping):
        shape.reject(data, failures, *path)
        for key, field in shape.by_key.items():
            _reject(field.node, data.get(key), failures, (*path, key))
