"""The keys of MINDOFF_VALIDATION, and what each accepts."""

import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from django.conf import ENVIRONMENT_VARIABLE, settings
from django.utils.module_loading import import_string

from ..failures.text import closest, suggest

SETTING = "MINDOFF_VALIDATION"


class Mistake(NamedTuple):
    message: str
    hint: str
    is_unknown_key: bool = False


class _Option(NamedTuple):
    default: Any
    accepts: Callable[[Any], bool]
    expected: str
    choices: tuple[str, ...] = ()


def has_settings() -> bool:
    return settings.configured or bool(os.environ.get(ENVIRONMENT_VARIABLE))


def is_phone_region(value: object) -> bool:
    import phonenumbers

    return isinstance(value, str) and value.upper() in phonenumbers.SUPPORTED_REGIONS


def _is_text_encoding(value: Any) -> bool:
    try:
        "a".encode(value)
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _choice(default: str | None, *choices: str) -> _Option:
    return _Option(default, choices.__contains__, " or ".join(map(repr, choices)), choices)


def _count(default: int) -> _Option:
    return _Option(default, lambda value: type(value) is int and value > 0, "an integer above 0")


OPTIONS = {
    "RESPONSES_CSV": _Option(None, lambda value: isinstance(value, str | os.PathLike), "a path"),
    "RESPONSES_ENCODING": _Option(None, _is_text_encoding, "an encoding such as 'cp1250'"),
    "ERROR_FORMAT": _choice("envelope", "envelope", "problem"),
    "EXPOSE_CONTEXT": _Option(False, lambda value: isinstance(value, bool), "True or False"),
    "FAILURE_DETAILS": _Option(False, lambda value: isinstance(value, bool), "True or False"),
    "UNFINALIZED": _choice(None, "raise", "log"),
    "MAX_DEPTH": _count(100),
    "MAX_FAILURES": _count(1000),
    "COMPILE_SERIALIZERS": _choice("mixin", "mixin", "all", "none"),
    "ANSWER_DATABASE_ERRORS": _Option(True, lambda value: isinstance(value, bool), "True or False"),
    "DATE_ORDER": _choice(None, "dmy", "mdy"),
    "PHONE_REGION": _Option(None, is_phone_region, "a region code such as 'US'"),
}


def given_settings() -> Any:
    return getattr(settings, SETTING, {}) if has_settings() else {}


def value_mistake(key: str, value: object) -> Mistake | None:
    option = OPTIONS[key]
    if value is option.default or option.accepts(value):
        return None
    match = closest(value, option.choices)
    hint = f"Did you mean {match!r}?" if match else f"Set it to {option.expected}."
    return Mistake(f"{SETTING}[{key!r}] must be {option.expected}, not {value!r}.", hint)


def mistakes() -> Iterator[Mistake]:
    """Everything that is wrong with the setting."""
    given = given_settings()
    if not isinstance(given, Mapping):
        yield Mistake(f"{SETTING} must be a dict.", f"Write {SETTING} = {{'KEY': value}}.")
        return
    for key, value in given.items():
        if key not in OPTIONS:
            yield Mistake(f"{SETTING} has an unknown key {key!r}.", suggest(key, OPTIONS), True)
        elif mistake := value_mistake(key, value):
            yield mistake


def has_our_middleware() -> bool:
    """Whether MIDDLEWARE holds ours, or a subclass of it."""
    paths = settings.MIDDLEWARE if has_settings() else ()
    return any(getattr(import_string(path), "_opens_scopes", False) for path in paths)
