"""The columns of a form's or a serializer's fields. Django and DRF name their classes alike."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.utils import translation
from django.utils.choices import flatten_choices
from django.utils.formats import get_format

from ..engine.values import MISSING
from ..notation.foreign.described import class_names
from .columns import DEEPEST, Column, Holds, Takes, column_below

# The nearest base class counts.
_BY_CLASS: dict[str, Holds] = {
    "BooleanField": "boolean",
    "CharField": "text",
    "IntegerField": "integer",
    "FloatField": "number",
    "DecimalField": "number",
    "DateField": "day",
    "DateTimeField": "moment",
    "TimeField": "time",
    "DurationField": "duration",
    "ListField": "list",
    "ListSerializer": "list",
    "ManyRelatedField": "list",
    "ModelMultipleChoiceField": "list",
    "MultipleChoiceField": "list",
    "MultiValueField": "list",
    "DictField": "object",
    "JSONField": "object",
    "Serializer": "object",
}
_FORMATS_SETTING = {
    "day": "DATE_INPUT_FORMATS",
    "moment": "DATETIME_INPUT_FORMATS",
    "time": "TIME_INPUT_FORMATS",
}


def columns_of_form(form: Any) -> Iterator[Column]:
    for name, field in form.base_fields.items():
        if not field.disabled:
            yield column_below(
                None,
                name,
                [_untranslated(field.label)],
                _taken_by(field, _formats_of_form_field(field)),
                is_required=field.required,
                cleared=MISSING,
                is_secret="PasswordInput" in class_names(field.widget),
                label=field.label,
            )


def columns_of_serializer(serializer: Any, above: Column | None = None) -> Iterator[Column]:
    for name, field in serializer.fields.items():
        names = class_names(field)
        if field.read_only or "HiddenField" in names:
            continue
        column = column_of_field(name, field, above)
        yield column
        if "Serializer" in names and len(column.path) < DEEPEST:
            yield from columns_of_serializer(field, column)


def column_of_field(name: str, field: Any, above: Column | None = None) -> Column:
    """Return the column of one of a serializer's fields."""
    return column_below(
        above,
        name,
        [_untranslated(field.label)],
        _taken_by(field, _formats_of_serializer_field(field)),
        is_required=field.required,
        cleared=_cleared(field),
        is_secret=field.write_only,
        label=field.label,
    )


def _held_by(field: object) -> Holds:
    names = class_names(field)
    if "JSONField" in names and "CharField" in names:  # A form's reads its own text.
        return "text"
    return next((_BY_CLASS[name] for name in names if name in _BY_CLASS), "other")


def _taken_by(field: Any, formats: tuple[str, ...]) -> Takes:
    holds, choices = _held_by(field), _choices_of(field)
    if holds == "list":
        child = getattr(field, "child", None)
        if child is None or _held_by(child) == "list":
            return Takes("list", item=Takes("other", choices=choices))
        return Takes("list", item=_taken_by(child, _formats_of_serializer_field(child)))
    has_fractions = any(isinstance(value, float | Decimal) for value, _ in _pairs(field))
    return Takes(
        "number" if has_fractions else holds,
        point=get_format("DECIMAL_SEPARATOR") if getattr(field, "localize", False) else None,
        places=getattr(field, "decimal_places", None),
        date_order=_order_in(formats),
        formats=formats,
        choices=choices,
    )


def _pairs(field: Any) -> list[tuple[object, object]]:
    names = class_names(field)
    if "ChoiceField" not in names or "ModelChoiceField" in names:
        return []
    choices = field.choices
    return [*(choices.items() if isinstance(choices, Mapping) else flatten_choices(choices))]


def _choices_of(field: Any) -> dict[str, tuple[str, ...]]:
    pairs = [(value, label) for value, label in _pairs(field) if value not in ("", None)]
    with translation.override(None):
        untranslated = [str(label) for _, label in pairs]
    return {
        str(value): (str(label), other)
        for (value, label), other in zip(pairs, untranslated, strict=True)
    }


def _formats_of_form_field(field: object) -> tuple[str, ...]:
    """Not the language's, which put the month first in English."""
    return tuple(vars(field).get("input_formats") or ())


def _formats_of_serializer_field(field: object) -> tuple[str, ...]:
    from rest_framework.settings import ISO_8601, api_settings  # type: ignore[attr-defined]

    setting = _FORMATS_SETTING.get(_held_by(field))
    formats = getattr(field, "input_formats", getattr(api_settings, setting)) if setting else ()
    return () if [*formats] == [ISO_8601] else tuple(formats)


def _order_in(formats: tuple[str, ...]) -> str | None:
    orders = {
        "dmy" if each.index("%d") < each.index("%m") else "mdy"
        for each in formats
        if "%d" in each and "%m" in each and not each.lower().startswith("%y")
    }
    return orders.pop() if len(orders) == 1 else None


def _cleared(field: Any) -> object:
    if "ListSerializer" in class_names(field):  # An empty cell must not delete rows.
        return MISSING
    if field.allow_null:
        return None
    if _held_by(field) == "list":
        return () if field.allow_empty else MISSING
    return "" if getattr(field, "allow_blank", False) else MISSING


def _untranslated(label: object) -> str:
    with translation.override(None):
        return str(label or "")
