"""For a stock field, an expression that is true only if DRF would accept `given` as `value`.

It may be false, or raise, for any reason: DRF's own field then decides.
"""

import re
from collections.abc import Callable
from datetime import date, datetime, timezone, tzinfo
from decimal import Decimal
from typing import Any, cast
from uuid import UUID
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core import validators as django
from django.utils.dateparse import parse_time
from django.utils.timezone import get_current_timezone
from rest_framework import ISO_8601, fields
from rest_framework.settings import api_settings
from rest_framework.validators import ProhibitSurrogateCharactersValidator, UniqueValidator

from ...engine.converters import basic, formats
from ...engine.nodes import Length, Range
from ...engine.values import MISSING
from ...engine.writer import Writer
from ..interface import AnyField
from ..stock import is_pure, own_step, stock_base
from .recipes import ATOMS

ZONE = "current_time_zone"  # A function whose proofs use this variable starts by setting it.
_SMALL, _LARGE = 2**30 - 1, 2**64  # CPython compares integers fastest below the first.
_FOR_CLEAN_TEXT = (django.ProhibitNullCharactersValidator, ProhibitSurrogateCharactersValidator)
_BOUNDS: dict[type, Callable[[Any], Range | Length]] = {
    django.MinValueValidator: lambda limit: Range.of(limit, None),
    django.MaxValueValidator: lambda limit: Range.of(None, limit),
    django.MinLengthValidator: lambda limit: Length.of(limit, None),
    django.MaxLengthValidator: lambda limit: Length.of(None, limit),
}

Conversion = Callable[[Writer, Any, str, str], str | None]


def current_zone() -> tzinfo | None:
    return get_current_timezone() if settings.USE_TZ else None


def _text(w: Writer, field: fields.CharField, given: str, value: str) -> str:
    trimmed = f"{given}.strip()" if field.trim_whitespace else given
    is_clean = f"{value}.isprintable() or {w.use(basic.as_text)}({value}) is {value}"
    return f"type({given}) is str and ({value} := {trimmed}) and ({is_clean})"


def _integer(w: Writer, field: fields.IntegerField, given: str, value: str) -> str:
    fits = f"{-_SMALL} < {value} < {_SMALL} or abs({value}) < {_LARGE}"
    is_digits = f"type({given}) is str and len({given}) < 19 and {given}.isdecimal()"
    is_read = f"{is_digits} and ({value} := int({given})) >= 0"
    return f"(type({value} := {given}) is int and ({fits}) or {is_read})"


def _float(w: Writer, field: fields.FloatField, given: str, value: str) -> str:
    is_whole = f"type({given}) is int and type({value} := float({given})) is float"
    return f"(type({value} := {given}) is float or {is_whole}) and -1e300 < {value} < 1e300"


def _boolean(w: Writer, field: fields.BooleanField, given: str, value: str) -> str:
    return f"type({value} := {given}) is bool"


def _choice(w: Writer, field: fields.ChoiceField, given: str, value: str) -> str | None:
    if not all(isinstance(key, ATOMS) for key in field.choices):
        return None
    found = f"{w.bind('choices', field.choice_strings_to_values)}.get"
    text = f"{given} if type({given}) is str else str({given}) if type({given}) is int else None"
    return f"{given} != '' and ({value} := {found}({text}, MISSING)) is not MISSING"


def _decimal(w: Writer, field: fields.DecimalField, given: str, value: str) -> str | None:
    whole, places = field.max_whole_digits, field.decimal_places or 0
    if field.localize or not whole or whole < 0 or not 0 < (field.max_digits or 0) < 100:
        return None
    if field.max_digits != whole + places:  # One of them was changed after the field was made.
        return None
    digits = f"-?[0-9]{{1,{whole}}}"
    exact = re.compile(digits + (rf"\.[0-9]{{{places}}}" if places else "")).fullmatch
    short = re.compile(digits + (rf"(\.[0-9]{{1,{places}}})?" if places else "()")).fullmatch

    def padded(number: Any) -> Any:
        match = short(str(number)) if type(number) in (str, int, float) else None
        if match is None:
            return MISSING
        return Decimal(match[0] + (match[1] or ".").ljust(places + 1, "0")[len(match[1] or "") :])

    is_exact = f"type({given}) is str and {w.bind('exact', exact)}({given})"
    read = f"{w.use(Decimal)}({given}) if {is_exact} else {w.bind('padded', padded)}({given})"
    return f"({value} := {read}) is not MISSING"


def _is_iso(field: AnyField, setting: str) -> bool:
    accepted = getattr(field, "input_formats", getattr(api_settings, setting))
    return type(accepted) in (list, tuple) and [*accepted[:1]] == [ISO_8601]


def _iso(parse: Callable[[str], Any], setting: str) -> Conversion:
    def conversion(w: Writer, field: AnyField, given: str, value: str) -> str | None:
        read = f"{w.bind('from_iso', parse)}({given})"
        proof = f"type({given}) is str and ({value} := {read}) is not None"
        return proof if _is_iso(field, setting) else None

    return conversion


def in_zone(moment: datetime, zone: tzinfo | None) -> datetime | None:
    if zone is None:
        return None if moment.tzinfo else moment
    if moment.tzinfo:
        return moment.astimezone(zone)
    if not (type(zone) in (ZoneInfo, timezone) and 1 < moment.year < 9999):
        return None
    moment = moment.replace(tzinfo=zone)
    return moment if moment.utcoffset() == moment.replace(fold=1).utcoffset() else None


def _datetime(w: Writer, field: fields.DateTimeField, given: str, value: str) -> str | None:
    if not _is_iso(field, "DATETIME_INPUT_FORMATS"):
        return None
    if hasattr(field, "timezone"):
        zone = w.bind("zone", field.timezone)
    else:
        zone = ZONE
        w.namespace[ZONE] = None
    read = f"{w.bind('from_iso', datetime.fromisoformat)}({given})"
    moment, found = w.name("moment"), w.name("zone")
    is_usual = f"({moment} := {read}).tzinfo and ({found} := {zone})"
    placed = f"{moment}.astimezone({found}) if {is_usual} else {w.use(in_zone)}({moment}, {zone})"
    return f"type({given}) is str and ({value} := {placed})"


def _uuid(w: Writer, field: fields.UUIDField, given: str, value: str) -> str:
    return f"type({given}) is str and ({value} := {w.use(UUID)}({given}))"


def _list(w: Writer, field: fields.ListField, given: str, value: str) -> str | None:
    item, cleaned = w.name("item"), w.name("cleaned")
    proof = field_proof(w, field.child, item, cleaned)
    if proof is None or isinstance(field.child, fields.ListField):
        return None
    proven = f"[{cleaned} for {item} in {given} if {proof}]"
    return f"type({given}) is list and {given} and len({value} := {proven}) == len({given})"


_TEXT_FIELDS = (fields.CharField, fields.EmailField, fields.RegexField, fields.SlugField)
_CONVERSIONS: dict[type, Conversion] = {
    **dict.fromkeys((*_TEXT_FIELDS, fields.URLField), _text),
    fields.IntegerField: _integer,
    getattr(fields, "BigIntegerField", fields.IntegerField): _integer,
    fields.FloatField: _float,
    fields.BooleanField: _boolean,
    fields.ChoiceField: _choice,
    fields.DecimalField: _decimal,
    fields.DateField: _iso(date.fromisoformat, "DATE_INPUT_FORMATS"),
    fields.TimeField: _iso(parse_time, "TIME_INPUT_FORMATS"),
    fields.DateTimeField: _datetime,
    fields.UUIDField: _uuid,
    fields.ListField: _list,
}


def passes(validator: Callable[..., object], value: object) -> bool:
    validator(value)
    return True


def _validator_proof(w: Writer, validator: Any, value: str, is_text: bool) -> str | None:
    cls = type(validator)
    if is_text and cls in _FOR_CLEAN_TEXT:
        return None
    if cls in _BOUNDS and type(validator.limit_value) in (int, float, Decimal):
        return _BOUNDS[cls](validator.limit_value).condition(w, value)
    if is_text and cls.__call__ is django.RegexValidator.__call__:
        found = f"{w.bind('search', validator.regex.search)}({value})"
        return f"not {found}" if validator.inverse_match else found
    called = f"{w.use(passes)}({w.bind('validator', validator)}, {value})"
    usual = {django.EmailValidator: formats.USUAL_EMAIL, django.URLValidator: formats.USUAL_URL}
    is_url_as_usual = cls is not django.URLValidator or (
        {"http", "https"} <= {*validator.schemes} and validator.regex.pattern == cls.regex.pattern
    )
    if is_text and cls in usual and is_url_as_usual:
        return f"({w.bind('is_usual', usual[cls].fullmatch)}({value}) or {called})"
    return called


def proof_but_for_uniqueness(w: Writer, field: AnyField, given: str, value: str) -> str | None:
    """For a text field with DRF's `UniqueValidator`: all but that, which is left to the caller."""
    if stock_base(type(field)) not in (*_TEXT_FIELDS, fields.URLField) or own_step(type(field)):
        return None
    others = [each for each in field.validators if type(each) is not UniqueValidator]
    if len(others) != len(field.validators) - 1 or not all(map(is_pure, others)):
        return None
    parts = (_validator_proof(w, validator, value, is_text=True) for validator in others)
    return " and ".join([_text(w, cast(Any, field), given, value), *filter(None, parts)])


def field_proof(w: Writer, field: AnyField, given: str, value: str) -> str | None:
    """With the validators, and for a null or a blank. None unless all of it is stock code."""
    convert = _CONVERSIONS.get(stock_base(type(field)))
    if convert is None or field.read_only or own_step(type(field)):
        return None
    conversion = convert(w, field, given, value)
    if conversion is None or not all(map(is_pure, field.validators)):
        return None
    is_text = convert is _text
    parts = (_validator_proof(w, validator, value, is_text) for validator in field.validators)
    proofs = [" and ".join([conversion, *filter(None, parts)])]
    if field.allow_null and field.source != "*":
        proofs.append(f"({value} := {given}) is None")
    if isinstance(field, fields.CharField) and field.allow_blank:
        proofs.append(f"type({given}) is str and not ({value} := {given})")
    return " or ".join(f"({each})" for each in proofs)
