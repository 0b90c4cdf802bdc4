"""The kinds of single value. Adding a type means adding one here."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum, Flag
from functools import partial, reduce
from typing import Any
from uuid import UUID

from django.core.files import File

from ...failures.portable import json_safe
from ...failures.terms import type_name
from ...failures.text import shorten
from ...failures.wording import Term, gettext_noop, joined
from ..reasons import Reason, because
from ..values import identity
from . import basic, dates, formats, periods, times

_MOST_LISTED = 20
_JSON_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean", type(None): "null"}


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    gives: type
    convert: Callable[[Any], Any]
    schema: Mapping[str, Any] = field(default_factory=dict)
    is_plain: bool = False  # An ordinary value of exactly the type `gives` needs no converting.
    keeps_value: bool = False
    from_text: "Kind | None" = None  # Stands in for this kind when the input is a form.
    choices: tuple[Any, ...] | None = None
    label: str = ""
    dump: Callable[[Any], Any] = json_safe
    # For the reader of a spreadsheet's column.
    choice_labels: Mapping[str, object] = field(default_factory=dict)  # By the choice as text.
    date_order: str | None = None
    keeps_time: bool = False  # It gives a date or a datetime, whichever it was sent.


def _plain(gives: type, json_type: str, convert: Any, from_text: Kind | None = None) -> Kind:
    return Kind(gives.__name__, gives, convert, {"type": json_type}, True, True, from_text)


def _string(format: str) -> dict[str, str]:
    return {"type": "string", "format": format}


# TO_ kinds convert from text. The others check a value, or read the type's JSON form.
TEXT = _plain(str, "string", basic.as_text)
TO_TEXT = replace(
    TEXT, convert=basic.to_text, keeps_value=False, schema={"type": ["string", "number"]}
)
TO_BOOL = _plain(bool, "boolean", basic.to_bool)
TO_INT = _plain(int, "integer", basic.to_int)
TO_FLOAT = _plain(float, "number", basic.to_float)
BOOL = _plain(bool, "boolean", basic.as_bool, TO_BOOL)
INT = _plain(int, "integer", basic.as_int, TO_INT)
FLOAT = _plain(float, "number", basic.as_float, TO_FLOAT)
DECIMAL = Kind("decimal", Decimal, basic.to_decimal, {"type": ["number", "string"]})


def moment(gives: type, convert: Callable[[Any], Any]) -> Kind:
    schema = _string("date-time" if issubclass(gives, datetime) else "date")
    kind = Kind(gives.__name__, gives, convert, schema)
    from_text = replace(kind, convert=lambda value: convert(dates.with_plus(value)))
    return replace(kind, from_text=from_text)


TO_DAY = Kind("date", date, dates.to_day, _string("date"))
TO_MOMENT = replace(moment(date, dates.to_moment), keeps_time=True)
TO_DATETIME = moment(datetime, dates.to_datetime)
DAY = replace(TO_DAY, convert=dates.iso_day, from_text=TO_DAY)
DATETIME = replace(TO_DATETIME, convert=dates.iso_datetime)
CALENDAR_DAY = replace(TO_DAY, convert=dates.to_calendar_day)
TO_TIME = Kind("time", time, times.to_time, _string("time"))
TIME = replace(TO_TIME, convert=times.iso_time, from_text=TO_TIME)
DURATION = Kind("duration", timedelta, times.to_duration, _string("duration"))
PERIOD = Kind("period", object, periods.to_period, _string("duration"))


def _format(
    name: str, read: Callable[[str], Any], template: str, json_format: str = "", **params: object
) -> Kind:
    short = "invalid email" if name == "email" else None
    wrong = replace(because(name, template, name, **params), short=short)
    not_text = replace(wrong, rule="type")
    is_clean = formats.has_no_controls if name == "url" else str.isprintable

    def convert(value: Any) -> Any:
        if not isinstance(value, str):
            return not_text
        if len(value) > formats.LONGEST_FORMAT or not is_clean(value):
            return wrong
        return read(value) or wrong

    schema = _string(json_format) if json_format else {"type": "string"}
    return Kind(name, str, convert, schema, keeps_value=True)


EMAIL = _format("email", formats.email, gettext_noop("must be an email address"), "email")
URL = _format("url", formats.url, gettext_noop("must be an http, https, ftp or ftps URL"), "uri")
IP = _format("ip", formats.ip, gettext_noop("must be an IPv4 or IPv6 address"))
SEMVER = _format("semver", formats.semver, gettext_noop("must be a version, such as 1.4.0"))
SLUG = _format(
    "slug", formats.slug, gettext_noop("must be letters, digits, hyphens or underscores")
)
_UUID = _format("uuid", formats.uuid, gettext_noop("must be a UUID"), "uuid")


def _to_uuid(value: Any) -> Any:
    return value if isinstance(value, UUID) else _UUID.convert(value)


def _to_uuid_text(value: Any) -> Any:
    result = _to_uuid(value)
    return result if isinstance(result, Reason) else str(result)


UUID_OBJECT = Kind("uuid", UUID, _to_uuid, _UUID.schema)
UUID_TEXT = Kind("uuid", str, _to_uuid_text, _UUID.schema)


def phone(format: str | None, region: str | None, *, is_stripped: bool = False) -> Kind:
    read: Callable[[str], Any] = formats.e164
    template = gettext_noop("must be a phone number like +14155552671")
    if format != "e164" and (format or region):
        read = partial(formats.dialled_phone, is_national=format != "international", region=region)
        template = gettext_noop("must be a valid phone number")
    kind = _format("phone", read, template)

    def convert(value: Any) -> Any:
        return kind.convert(value.translate(formats.PASTED) if isinstance(value, str) else value)

    def from_text(value: Any) -> Any:
        number = convert(value)
        if not isinstance(value, str) or "+" in value:
            return number
        is_suspect = value.startswith(" ") or (is_stripped and isinstance(number, Reason))
        meant = convert("+" + value.lstrip()) if is_suspect else number
        return formats.LOST_PLUS if isinstance(meant, str) and meant != number else number

    pasted = replace(kind, convert=convert, keeps_value=False)
    return replace(pasted, from_text=replace(pasted, convert=from_text))


def color(format: str | None) -> Kind:
    template = gettext_noop("must be a colour in %(format)s format")
    return _format("color", partial(formats.color, format=format), template, format=format or "CSS")


def instance_of(cls: type) -> Kind:
    is_file = issubclass(cls, File)
    template = (
        gettext_noop("must be a file") if is_file else gettext_noop("must be of type %(cls)s")
    )
    wrong = because("type", template, cls.__name__, cls=type_name(cls.__name__))

    def convert(value: Any) -> Any:
        return value if isinstance(value, cls) else wrong

    if is_file:
        return Kind("file", File, convert, _string("binary"), dump=lambda file: file.name)
    return Kind(cls.__name__, object, convert)


def is_json_value(value: object) -> bool:
    return type(value) in _JSON_TYPES and (not isinstance(value, float) or math.isfinite(value))


def enum_schema(values: Iterable[Any]) -> dict[str, Any]:
    values = list(values)
    if not values or not all(map(is_json_value, values)):
        return {}
    types = sorted({_JSON_TYPES[type(value)] for value in values})
    return {"type": types[0] if len(types) == 1 else types, "enum": values}


def listed(values: Iterable[Any]) -> Term:
    texts = [_as_typed(value) for value in values]
    if isinstance(values, set | frozenset):
        texts.sort()
    return joined(
        [shorten(t, 60) for t in texts[:_MOST_LISTED]] + ["…"] * (len(texts) > _MOST_LISTED)
    )


def in_order(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(sorted(values, key=_as_typed) if isinstance(values, set | frozenset) else values)


def _as_typed(value: Any) -> str:
    value = json_safe(value)
    return "null" if value is None else str(value).lower() if type(value) is bool else str(value)


def choice(values: Iterable[Any]) -> Kind:
    """One of these values. A member of an enum is also read from its value."""
    values = tuple(values)
    pairs = [(value.value if isinstance(value, Enum) else value, value) for value in values]
    return replace(lookup(pairs, "in"), choices=values)


def enum(cls: type[Enum], *, by_name: bool = False) -> Kind:
    if by_name:
        kind = lookup(list(cls.__members__.items()), cls.__name__)
        kind = replace(kind, dump=lambda member: getattr(member, "name", member))
    else:
        kind = lookup([(member.value, member) for member in cls], cls.__name__)
    return _with_combinations(kind, cls, by_name) if issubclass(cls, Flag) else kind


def _with_combinations(kind: Kind, cls: type[Flag], by_name: bool) -> Kind:
    members = cls.__members__
    every_bit = reduce(operator.or_, (member.value for member in members.values()), 0)
    template = gettext_noop("must be one or a combination of: %(values)s")
    wrong = because("in", template, kind.name, values=kind.label)

    def convert(value: Any) -> Any:
        if by_name and isinstance(value, str):
            named = [members.get(name.strip()) for name in value.split("|")]
            return wrong if None in named else reduce(operator.or_, named)
        if isinstance(value, cls):
            value = value.value
        elif by_name:
            return wrong
        is_known = type(value) is int and value >= 0 and not value & ~every_bit
        return cls(value) if is_known else wrong

    numbers = {"type": "integer", "minimum": 0, "maximum": every_bit}
    kind = replace(kind, convert=convert, schema={"type": "string"} if by_name else numbers)
    from_text = replace(kind, convert=lambda value: convert(basic.to_int(value)))
    return replace(kind, from_text=None if by_name else from_text)


def lookup(pairs: list[tuple[Any, Any]], name: str) -> Kind:
    """Each pair is a value as it arrives, and the result for it."""
    keys = [key for key, _ in pairs]
    wrong = because("in", gettext_noop("must be one of: %(values)s"), name, values=listed(keys))
    wrong = wrong.declaring(choices=tuple(keys))
    results = {identity(result): result for _, result in pairs}
    results |= {identity(key): result for key, result in pairs}
    by_text = {_as_typed(key): result for key, result in pairs} | results

    def converter(table: Mapping[Any, Any]) -> Callable[[Any], Any]:
        def convert(value: Any) -> Any:
            try:
                return table.get(value if type(value) is str else identity(value), wrong)
            except RecursionError:
                return wrong

        return convert

    kind = Kind(name, object, converter(results), enum_schema(keys), label=listed(keys))
    labels = {_as_typed(key): getattr(result, "label", "") for key, result in pairs}
    kind = replace(kind, choice_labels=labels)
    from_text = converter(by_text)
    if any(type(key) is bool for key in keys):
        from_text = _or_as_bool(from_text)
    return replace(kind, from_text=replace(kind, convert=from_text))


def _or_as_bool(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """What is no choice as it stands is read as `bool` reads it: a checkbox sends "on"."""

    def convert_either(value: Any) -> Any:
        result = convert(value)
        if not isinstance(result, Reason):
            return result
        truth = basic.to_bool(value)
        return result if isinstance(truth, Reason) else convert(truth)

    return convert_either
