"""The types that a rule can name."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from django.core.files import File

from ..engine.converters import basic, dates, kinds, times
from ..engine.converters.kinds import Kind
from ..engine.nodes import Constraint, Predicate
from ..engine.reasons import because
from ..errors import SchemaError
from ..failures.wording import gettext_noop, ngettext_noop
from ..notation.cache import forget_everything
from .uploads import UPLOAD_KEYS


class RuleType(NamedTuple):
    gives: type
    keys: frozenset[str]  # Those that it takes beyond the ones that every type does.
    kind: Callable[[Mapping[str, Any]], Kind] | None = None  # None for containers and objects.
    constraints: tuple[Constraint, ...] = ()
    formats: tuple[str, ...] = ()


_AFFIXES = {"startswith", "endswith"}
_TEXT_KEYS = frozenset({"range", "length", "contains", "expression", *_AFFIXES})
_LIST_KEYS = frozenset({"range", "length", "contains", "unique", "items", "split", *_AFFIXES})
_ORDERED = ("range", "gt", "lt")
_NUMERIC = (*_ORDERED, "multiple_of")


def _text(kind: Kind) -> RuleType:
    return RuleType(str, _TEXT_KEYS, lambda rule: kind)


def _convertible(lax: Kind, strict: Callable[[Any], Any], *keys: str) -> RuleType:
    exact = replace(lax, convert=strict, from_text=None)

    def kind(rule: Mapping[str, Any]) -> Kind:
        if rule.get("strict"):
            return exact
        if not (order := rule.get("format")):
            return lax
        ordered = kinds.moment(lax.gives, partial(lax.convert, order=order))  # type: ignore[call-arg]
        return replace(ordered, date_order=order, keeps_time=lax.keeps_time)

    return RuleType(lax.gives, frozenset(keys), kind, formats=("dmy", "mdy"))


def _integer(*constraints: Constraint) -> RuleType:
    return _convertible(kinds.TO_INT, basic.as_int, *_NUMERIC, "length", "digits")._replace(
        constraints=constraints
    )


def _is_small(number: int) -> bool:
    return bool(number < 10**basic.MOST_PRIME_DIGITS)


_FILE = kinds.instance_of(File)
_EVEN = because("even", gettext_noop("must be an even number"))
_ODD = because("odd", gettext_noop("must be an odd number"))
_PRIME = because("prime", gettext_noop("must be a prime number"))
_LONG_PRIME = because(
    "prime",
    ngettext_noop(
        "must be a prime number of at most %(count)s digit",
        "must be a prime number of at most %(count)s digits",
        "count",
    ),
    count=basic.MOST_PRIME_DIGITS,
)

TYPES = {
    "bool": _convertible(kinds.TO_BOOL, basic.as_bool),
    "int": _integer(),
    "even": _integer(Predicate(_EVEN, lambda n: n % 2 == 0, {"multipleOf": 2})),
    "odd": _integer(Predicate(_ODD, lambda n: n % 2 == 1)),
    "prime": _integer(
        Predicate(_LONG_PRIME, _is_small),
        Predicate(_PRIME, lambda n: not _is_small(n) or basic.is_prime(n)),
    ),
    "float": _convertible(kinds.TO_FLOAT, basic.as_float, *_NUMERIC),
    "decimal": _convertible(kinds.DECIMAL, basic.as_decimal, *_NUMERIC, "places", "digits"),
    "date": _convertible(kinds.TO_MOMENT, dates.as_moment, *_ORDERED, "format"),
    "datetime": _convertible(kinds.TO_DATETIME, dates.as_datetime, *_ORDERED, "format"),
    "day": _convertible(kinds.CALENDAR_DAY, dates.as_calendar_day, *_ORDERED, "format"),
    "time": _convertible(kinds.TO_TIME, times.as_time, *_ORDERED),
    "duration": _convertible(kinds.DURATION, times.as_duration, *_ORDERED),
    "period": RuleType(object, frozenset(), lambda rule: kinds.PERIOD),
    "str": _text(kinds.TEXT),
    "regex": _text(kinds.TEXT),
    "email": _text(kinds.EMAIL),
    "url": _text(kinds.URL),
    "ip": _text(kinds.IP),
    "slug": _text(kinds.SLUG),
    "semver": _text(kinds.SEMVER),
    "uuid": _text(kinds.UUID_TEXT),
    "color": RuleType(
        str,
        _TEXT_KEYS | {"format"},
        lambda rule: kinds.color(rule.get("format")),
        formats=("hex", "rgb", "hsl", "named"),
    ),
    "phone": RuleType(
        str,
        _TEXT_KEYS | {"format", "region"},
        lambda rule: kinds.phone(
            rule.get("format"), rule.get("region"), is_stripped="transform" in rule
        ),
        formats=("e164", "national", "international"),
    ),
    "file": RuleType(File, frozenset({"range", "types"}), lambda rule: _FILE),
    "image": RuleType(File, frozenset({"range", *UPLOAD_KEYS}), lambda rule: _FILE),
    "list": RuleType(list, _LIST_KEYS),
    "tuple": RuleType(tuple, _LIST_KEYS),
    "set": RuleType(set, _LIST_KEYS - _AFFIXES),
    "dict": RuleType(dict, frozenset({"range", "length", "contains", "fields"})),
    "object": RuleType(object, frozenset({"object"})),
}

registered: dict[str, Callable[[Any], object]] = {}
# Projects have registered types of their own under these names, and those win.
_REPLACEABLE = ("day", "time", "duration", "period", "file", "image")
_REGISTERED = RuleType(object, frozenset())


def type_named(name: str) -> RuleType:
    return _REGISTERED if name in registered else TYPES.get(name, _REGISTERED)


def register_type(name: str, check: Callable[[Any], object]) -> None:
    """Add a type that rules can name, for the whole process.

    Args:
        name: The type's name, which is also the rule of its failures.
        check: A function of the value. The value passes, unchanged, if the result is true.

    Raises:
        SchemaError: The name is malformed or reserved, or `check` is not a function.
    """
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][\w-]*", name):
        raise SchemaError("A type's name is letters, digits, hyphens and underscores.")
    if name in TYPES and name not in _REPLACEABLE:
        raise SchemaError(f"{name!r} is a built-in type. Choose another name.")
    if not callable(check):
        raise SchemaError("check must be a function that takes the value and returns a bool.")
    registered[name] = check
    forget_everything()
