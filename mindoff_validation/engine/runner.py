"""A schema that is ready to use, in each mode that it is asked for."""

from functools import cached_property
from typing import Any, Generic, Self, TypeVar

from django.utils.datastructures import MultiValueDict

from ..failures import Failure
from ..failures.wording import ngettext_noop
from ..reading.depth import too_deep_at
from .compiler import Program
from .form_data import read_form
from .json_schema import json_schema
from .nodes import Node
from .reasons import because
from .uploads.room import room_for_uploads
from .writer import Options

T_co = TypeVar("T_co", covariant=True)

_MOST_VARIANTS = 32
_TOO_DEEP = ngettext_noop(
    "must not be nested more than %(limit)s level deep",
    "must not be nested more than %(limit)s levels deep",
    "limit",
)


class Runner(Generic[T_co]):
    """Immutable, and safe to share between threads."""

    def __init__(self, tree: Node, options: Options, max_depth: int | None = None) -> None:
        self.tree, self.options, self.max_depth = tree, options, max_depth
        self.program = Program(tree, options)
        self._check = self.program.check
        self._variants: dict[tuple[Options, int | None], Any] = {(options, max_depth): self}

    @property
    def source(self) -> str:
        """The Python source that was generated for the schema."""
        return self.program.source

    @cached_property
    def upload_bytes(self) -> int:
        """The bytes that a request may have for the uploads that its rules declare."""
        return room_for_uploads(self.tree)

    def json_schema(self) -> dict[str, Any]:
        """Return the schema as JSON Schema 2020-12. What that cannot express is left open."""
        return json_schema(self.tree, self.options)

    def variant(self, max_depth: int | None = None, **changes: Any) -> Self:
        key = (self.options._replace(**changes), self.max_depth if max_depth is None else max_depth)
        variant: Self | None = self._variants.get(key)
        if variant is None:
            variant = type(self)(self.tree, *key)
            if len(self._variants) < _MOST_VARIANTS:
                self._variants[key] = variant
        return variant

    def run(
        self,
        data: Any,
        errors: list[Failure],
        context: Any = None,
        is_body: bool | None = None,
        instance: object = None,
    ) -> Any:
        """The cleaned data. If `errors` grows, it is incomplete, and they need `settled`.

        `instance` is what the data updates. Cross-checks read unsent fields from it.
        """
        if type(data) is not dict and isinstance(data, MultiValueDict):
            reading, start = read_form(data, self.tree, self.options, is_body), len(errors)
            cleaned = self.variant(text=True)._run_plain(reading.data, errors, context, instance)
            reading.restate(errors, start)
            return cleaned
        if self.max_depth is None and instance is None:
            return self._check(data, errors, context)
        return self._run_plain(data, errors, context, instance)

    def _run_plain(self, data: Any, errors: list[Failure], context: Any, instance: object) -> Any:
        if self.max_depth is not None and (path := too_deep_at(data, self.max_depth)) is not None:
            errors.append(because("depth", _TOO_DEEP, limit=self.max_depth).at(*path))
            return None
        if instance is not None:
            return self.program.run(data, errors, context, instance)
        return self._check(data, errors, context)
