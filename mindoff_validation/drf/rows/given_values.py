"""`values=`: what the view says of a row beforehand, in place of adding it in `save()`."""

from collections.abc import Mapping
from typing import Any

from rest_framework.validators import UniqueTogetherValidator

from ...drafts.draft import fields_by_name
from ...errors import SchemaError
from ...failures.text import suggest
from ..compiling import peek
from ..interface import AnySerializer
from ..stock import overridden
from .plans import forget_plan, plan_of
from .relations import model_of


def checked_values(serializer: AnySerializer, values: object) -> Mapping[str, object]:
    """Return a copy of the argument, or raise SchemaError if it is no dict of names."""
    if not (isinstance(values, Mapping) and all(isinstance(name, str) for name in values)):
        raise SchemaError(
            f'{type(serializer).__name__} takes values as a dict, such as {{"owner": user}}.'
        )
    model = model_of(serializer)
    if model and not overridden(type(serializer), ("create", "update", "save")):
        for name in values:
            if not hasattr(model, name):
                hint = suggest(name, fields_by_name(model))
                raise SchemaError(
                    f"values names {name!r}, which {model.__name__} lacks. {hint}".strip()
                )
    return dict(values)


def close_given_fields(serializer: AnySerializer, values: Mapping[str, object]) -> None:
    """Make each field read-only whose value is given. DRF's validators then get that value."""
    by_column = {_column(serializer, name): value for name, value in values.items()}
    for name in map(str, serializer.fields):
        sources = peek(serializer.fields, name).source_attrs
        column = _column(serializer, sources[0]) if sources else None
        if column in by_column and not peek(serializer.fields, name).read_only:
            field = serializer.fields[name]
            field.read_only, field.required = True, False
            field.default = _Constant(by_column[column])
            _leave_to_the_draft(serializer, name)


def _leave_to_the_draft(serializer: AnySerializer, name: str) -> None:
    """Drop DRF's validators of this field's unique pairs. Our failure names the other field."""
    if model_of(serializer) and getattr(serializer.Meta, "validators", None) is None:  # type: ignore[attr-defined]
        serializer.validators = [each for each in serializer.validators if not _is_of(each, name)]
        forget_plan(serializer)


def _is_of(validator: Any, name: str) -> bool:
    is_plain = type(validator) is UniqueTogetherValidator and not getattr(
        validator, "condition", None
    )
    return (
        is_plain
        and name in validator.fields
        and validator.message == UniqueTogetherValidator.message
    )


def close_parent_key(child: AnySerializer) -> None:
    """The parent that saves a row gives it its key, so a client need not, and cannot."""
    relation = plan_of(child).parent_relation
    if relation is None or not relation.is_reverse:
        return
    name = plan_of(child).offered.get(relation.key.name)
    if name is None or name == getattr(child, "_match_by", None):
        return
    child.validators = [  # The draft is judged by these rules, with the parent's key.
        each for each in child.validators if name not in getattr(each, "fields", ())
    ]
    field = child.fields[name]
    field.read_only, field.required = True, False
    forget_plan(child)


def with_given_values(
    serializer: AnySerializer, attrs: object, values: Mapping[str, object]
) -> object:
    """Return the validated data with the given values, whatever a hook has put in their place."""
    if not isinstance(attrs, Mapping):
        raise SchemaError(
            f"{type(serializer).__name__} was given values=, so its validated data must be a dict."
        )
    given = {_column(serializer, name) for name in values}
    others = {name: each for name, each in attrs.items() if _column(serializer, name) not in given}
    return others | dict(values)


def _column(serializer: AnySerializer, name: str) -> str:
    """One name for `owner` and `owner_id`."""
    model = model_of(serializer)
    field = fields_by_name(model).get(name) if model else None
    return name if field is None else field.name


class _Constant:
    """A default that is not called, even if its value can be."""

    def __init__(self, value: object) -> None:
        self._value = value

    def __call__(self) -> object:
        return self._value
