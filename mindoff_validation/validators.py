"""A schema as a validator of Django's JSONField."""

from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from .engine.advice import warn_developer
from .engine.nodes import Node, Record
from .engine.nodes.base import walk
from .engine.runtime import settled
from .engine.writer import Unknown
from .failures import Failure
from .failures.interop import FailureCode
from .failures.text import encodable
from .payload import compile_schema

__all__ = ["SchemaValidator"]


class SchemaValidator:
    """A schema as a validator for a field of a model, a form or a serializer.

    It checks the value and leaves it as it is, because Django's validators cannot convert. A bad
    value raises Django's `ValidationError`, with a message for each failure.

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

    def __call__(self, value: Any) -> None:
        errors: list[Failure] = []
        self.compiled.run(value, errors)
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


def _drops_keys(node: Node) -> bool:
    shape = node.core
    return isinstance(shape, Record) and shape.unknown == "drop"
