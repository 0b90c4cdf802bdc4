"""Other libraries' constraints in `Annotated`. They are known by their looks, and not imported."""

import re
import sys
import typing
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.core import validators

from ..engine.advice import warn_developer
from ..engine.converters import kinds
from ..engine.nodes import Call, Constraint, Length, Matches, Node, Predicate, Range, Scalar, digits
from ..engine.nodes.constraints import NUMBERS
from ..engine.reasons import INVALID, because
from ..failures.paths import Path, field_text
from ..failures.text import shown
from ..failures.wording import gettext_noop

_LIBRARIES = ("annotated_types", "pydantic", "msgspec")
_EXPRESSIONS = "mindoff_validation.classes.expression"  # It lies above this module.
_AWARE = because("date", gettext_noop("must have a time zone"))
_NAIVE = because("date", gettext_noop("must not have a time zone"))


def _search(pattern: Any) -> Constraint:
    return replace(Matches.of(re.compile(pattern), is_whole=False), is_anchored=False)


def _edit(edit: Callable[[str], str]) -> Callable[[Any], Node | None]:
    return lambda is_on: Scalar(kinds.TEXT, edits=(edit,)) if is_on else None


# By the name of the attribute that holds each constraint, in the order that they apply.
_BY_ATTRIBUTE: dict[str, Callable[[Any], Node | None]] = {
    "strip_whitespace": _edit(str.strip),
    "to_lower": _edit(str.lower),
    "to_upper": _edit(str.upper),
    "gt": lambda low: Range.of(low, None, low_is_open=True),
    "ge": lambda low: Range.of(low, None),
    "lt": lambda high: Range.of(None, high, high_is_open=True),
    "le": lambda high: Range.of(None, high),
    "multiple_of": digits.multiple_of,
    "min_length": lambda low: Length.of(low, None),
    "max_length": lambda high: Length.of(None, high),
    "pattern": _search,
    "decimal_places": digits.most_places,
}
# These describe, or ask for what a Python type gets here anyway.
_HARMLESS = {"Unit", "Doc", "DocInfo", "Strict", "AllowInfNan", "FailFast", "Discriminator", "Tag"}
_HARMLESS |= {"PlainSerializer", "WrapSerializer", "WithJsonSchema", "Examples", "SkipJsonSchema"}
_HARMLESS |= {"SerializeAsAny"}
_HARMLESS_OPTIONS = {"strict", "allow_inf_nan", "fail_fast", "union_mode", "max_digits"}


def constraints_in(item: Any, path: Path) -> Iterator[Node]:
    """The nodes for one piece of metadata. What looks like a constraint and has none, warns."""
    if type(item).__module__.startswith(_LIBRARIES) or _is_group(item):
        yield from _declared(item, path)
    elif getattr(item, "requires_context", False) is True:
        warn(item, "It needs a serializer field: give it to one.", path)
    elif isinstance(item, type):
        if "validat" in item.__module__ or item.__module__ == "annotated_types":
            warn(item, f"Write {item.__name__}(...), with brackets.", path)
    elif type(item).__module__ == _EXPRESSIONS:
        warn(item, "Write it as a verifier, as in v(..., x > 0).", path)
    elif typing.get_origin(item) is not None or isinstance(item, typing.NewType):
        warn(item, "Write All(type), or make it the first argument of Annotated.", path)
    elif callable(item):
        yield call_of(item)
    elif isinstance(item, re.Pattern):
        warn(item, "Write Match(pattern), or Rule('str|re:PATTERN').", path)
    elif (isinstance(item, Mapping) and "type" in item) or hasattr(item, "run_validators"):
        warn(item, "Write it as a rule, inside Rule(...).", path)


def is_pydantic_field(item: object) -> bool:
    """Whether it is what pydantic's `Field(...)` returns."""
    fields = sys.modules.get("pydantic.fields")
    return fields is not None and isinstance(item, fields.FieldInfo)


def _is_group(item: Any) -> bool:
    return getattr(item, "__is_annotated_types_grouped_metadata__", False) is True


def _declared(item: Any, path: Path) -> Iterator[Node]:
    name = type(item).__name__
    if is_pydantic_field(item) and (item.alias or item.validation_alias):
        fix = "Name the key in a rule, as in Rule('int|alias:KEY')."
        warn_developer(f"The alias of a Field in Annotated{place_of(path)} is not read. {fix}")
    if name == "FieldInfo" or (_is_group(item) and name != "StringConstraints"):
        for each in item.metadata if name == "FieldInfo" else item:
            yield from constraints_in(each, path)
    elif name == "Predicate":
        yield Call(item.func, INVALID, verifies=True)
    elif name in ("Timezone", "Meta") and getattr(item, "tz", False) in (None, ...):
        if name == "Timezone":
            yield _zoned(item.tz is ...)
        yield from _by_attributes(item)
    elif name not in _HARMLESS:
        yield from (found := list(_by_attributes(item)))
        options = {k for k, value in getattr(item, "__dict__", {}).items() if value is not None}
        unknown = options - _BY_ATTRIBUTE.keys() - _HARMLESS_OPTIONS
        if unknown or name == "Meta" or not (found or options or name == "StringConstraints"):
            warn(item, "Write it as a rule, or as Check(function) or Coerce(function).", path)


def _by_attributes(item: Any) -> Iterator[Node]:
    for name, build in _BY_ATTRIBUTE.items():
        if (value := getattr(item, name, None)) is not None and (node := build(value)):
            yield node
    if (count := getattr(item, "max_digits", None)) is not None:
        yield digits.most_digits(count, getattr(item, "decimal_places", None))


def _zoned(is_aware: bool) -> Constraint:
    return Predicate(
        _AWARE if is_aware else _NAIVE,
        lambda moment: (
            isinstance(moment, datetime) and (moment.utcoffset() is not None) is is_aware
        ),
    )


def _formatted(name: str) -> Constraint:
    return Predicate(INVALID, bool, {"format": name}, (str,))


def _like(validator: Any) -> Node | None:
    """Our own check that demands the same as one of Django's validators."""
    cls, limit = type(validator), getattr(validator, "limit_value", None)
    if type(limit) in NUMBERS and getattr(validator, "offset", None) is None:
        attribute = {
            validators.MinValueValidator: "ge",
            validators.MaxValueValidator: "le",
            validators.StepValueValidator: "multiple_of",
            validators.MinLengthValidator: "min_length",
            validators.MaxLengthValidator: "max_length",
        }.get(cls)
        return _BY_ATTRIBUTE[attribute](limit) if attribute else None
    if cls is validators.RegexValidator and not validator.inverse_match:
        source = re.sub(r"(?<!\\)\\Z\Z", "$", validator.regex.pattern)
        return _search(re.compile(source, validator.regex.flags))
    name = {validators.EmailValidator: "email", validators.URLValidator: "uri"}.get(cls)
    return _formatted(name) if name else None


def call_of(function: Callable[..., Any]) -> Call:
    """The node of a function that the user wrote without `Check` or `Coerce`."""
    return Call(function, like=_like(function), written_as="bare")


def place_of(path: Path) -> str:
    return f" at {field_text(path)!r}" if path else ""


def warn(item: Any, fix: str, path: Path) -> None:
    subject = f"{shown(item)} in Annotated{place_of(path)}"
    warn_developer(f"{subject} looks like a constraint, but will not run. {fix}")
