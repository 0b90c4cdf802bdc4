"""Nodes that only say what another library's field takes."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.core import validators
from django.core.files import File

from ...engine.converters import kinds
from ...engine.nodes import Length, Node, Predicate, Range, Scalar, Sequence
from ...engine.nodes.base import Document, JsonSchema
from ...engine.nodes.constraints import NUMBERS
from ...engine.patterns import exported
from ...engine.reasons import INVALID

# By the name of a field's class, which Django and DRF share. The nearest base class counts.
_BY_CLASS: dict[str, JsonSchema] = {
    "BooleanField": {"type": "boolean"},
    "IntegerField": {"type": "integer"},
    "FloatField": {"type": "number"},
    "DecimalField": {"type": ["number", "string"]},
    "DateField": {"type": "string", "format": "date"},
    "DateTimeField": {"type": "string", "format": "date-time"},
    "TimeField": {"type": "string", "format": "time"},
    "DurationField": {"type": "string", "format": "duration"},
    "UUIDField": {"type": "string", "format": "uuid"},
    "EmailField": {"type": "string", "format": "email"},
    "URLField": {"type": "string", "format": "uri"},
    "JSONField": {},
    "CharField": {"type": "string"},
}
_MOST_CHOICES = 500


@dataclass(frozen=True, eq=False)
class PlainText(Node):
    """In a form, a blank is its value, and not its absence."""

    schema: JsonSchema

    def describe(self, document: Document) -> JsonSchema:
        return dict(self.schema)


def scalar(schema: JsonSchema) -> Node:
    if schema.get("type") == "string" and not schema.keys() & {"format", "enum"}:
        return PlainText(schema)
    gives = bool if schema.get("type") == "boolean" else object
    return Scalar(kinds.Kind("value", gives, lambda value: value, schema))


def list_of(item: Node, keywords: JsonSchema) -> Node:
    return Sequence(item, constraints=(Predicate(INVALID, bool, keywords),))


def class_names(field: Any) -> list[str]:
    return [base.__name__ for base in type(field).__mro__]


def choice(values: Iterable[Any]) -> Node:
    values = list(values)
    return scalar(kinds.enum_schema(values) if len(values) <= _MOST_CHOICES else {})


def plain_field(field: Any) -> Node:
    """For a field of Django's or of DRF's that holds one value."""
    names = class_names(field)
    if "FileField" in names:
        return Scalar(kinds.instance_of(File))
    schema = next((dict(_BY_CLASS[name]) for name in names if name in _BY_CLASS), {})
    return scalar(schema | limits(field, str) if schema else {})


def limits(field: Any, gives: type) -> JsonSchema:
    keywords: JsonSchema = {}
    for validator in field.validators:
        keywords |= _limit(validator, gives)
    return keywords


def _limit(validator: Any, gives: type) -> Mapping[str, Any]:
    if isinstance(validator, validators.URLValidator):
        return {}
    if isinstance(validator, validators.RegexValidator) and not validator.inverse_match:
        regex: Any = validator.regex
        source = re.sub(r"(?<!\\)\\Z\Z", "$", regex.pattern)
        pattern = exported(re.compile(source, regex.flags))
        return {} if pattern is None else {"pattern": pattern}
    limit: Any = getattr(validator, "limit_value", None)
    if type(limit) not in NUMBERS:
        return {}
    for cls, constraint in (
        (validators.MinValueValidator, Range(INVALID, low=limit)),
        (validators.MaxValueValidator, Range(INVALID, high=limit)),
        (validators.MinLengthValidator, Length(INVALID, low=limit)),
        (validators.MaxLengthValidator, Length(INVALID, high=limit)),
    ):
        if isinstance(validator, cls):
            return constraint.keywords(gives)
    return {}
