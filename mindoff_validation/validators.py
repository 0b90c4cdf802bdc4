"""A schema as a validator of Django's JSONField."""

from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from .engine.runtime import settled
from .engine.writer import Unknown
from .failures import Failure
from .failures.interop import FailureCode
from .failures.text import encodable
from .payload import compile_schema

__all__ = ["SchemaValidator"]


class SchemaValidator:
    """Checks a value and leaves it as it is: Django's validators cannot convert."""

    def __init__(self, schema: Any, *, unknown: Unknown = "drop") -> None:
        self.schema, self.unknown = schema, unknown
        self.compiled = compile_schema(schema, unknown=unknown)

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
