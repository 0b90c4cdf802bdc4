"""The MINDOFF_VALIDATION setting, typed, with defaults that need no Django settings."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import ENVIRONMENT_VARIABLE, settings
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed

from .text import closest, suggest

SETTING = "MINDOFF_VALIDATION"


class Problem(NamedTuple):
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
    "UNFINALIZED": _choice(None, "raise", "log"),
    "MAX_DEPTH": _count(100),
    "MAX_FAILURES": _count(1000),
    "DATE_ORDER": _choice(None, "dmy", "mdy"),
    "PHONE_REGION": _Option(None, is_phone_region, "a region code such as 'US'"),
}


def _given() -> Any:
    return getattr(settings, SETTING, {}) if has_settings() else {}


def _value_problem(key: str, value: object) -> Problem | None:
    option = OPTIONS[key]
    if value is option.default or option.accepts(value):
        return None
    match = closest(value, option.choices)
    hint = f"Did you mean {match!r}?" if match else f"Set it to {option.expected}."
    return Problem(f"{SETTING}[{key!r}] must be {option.expected}, not {value!r}.", hint)


def problems() -> Iterator[Problem]:
    """Everything that is wrong with the setting."""
    given = _given()
    if not isinstance(given, Mapping):
        yield Problem(f"{SETTING} must be a dict.", f"Write {SETTING} = {{'KEY': value}}.")
        return
    for key, value in given.items():
        if key not in OPTIONS:
            yield Problem(f"{SETTING} has an unknown key {key!r}.", suggest(key, OPTIONS), True)
        elif problem := _value_problem(key, value):
            yield problem


class _Values(dict[str, Any]):
    """Reads each key once. Nothing is kept until Django has settings, which may come later."""

    def __missing__(self, key: str) -> Any:
        given = _given()
        if not isinstance(given, Mapping):
            raise ImproperlyConfigured(f"{SETTING} must be a dict.")
        value = given.get(key, OPTIONS[key].default)
        if problem := _value_problem(key, value):
            raise ImproperlyConfigured(f"{problem.message} {problem.hint}")
        if settings.configured:
            self[key] = value
        return value


_values = _Values()


class Settings:
    @property
    def responses_csv(self) -> Path | None:
        """The project's catalogue: the configured file, or the default one if it exists."""
        base_dir = getattr(settings, "BASE_DIR", None) if has_settings() else None
        if _values["RESPONSES_CSV"] is not None:
            return Path(base_dir or "", _values["RESPONSES_CSV"])
        if base_dir is None:
            return None
        default = Path(base_dir, "config", "responses.csv")
        return default if default.exists() else None

    @property
    def responses_encoding(self) -> str | None:
        encoding: str | None = _values["RESPONSES_ENCODING"]
        return encoding

    @property
    def problem_format(self) -> bool:
        return bool(_values["ERROR_FORMAT"] == "problem")

    @property
    def expose_context(self) -> bool:
        return bool(_values["EXPOSE_CONTEXT"])

    @property
    def raise_unfinalized(self) -> bool:
        if _values["UNFINALIZED"] is None:
            return has_settings() and settings.DEBUG
        return bool(_values["UNFINALIZED"] == "raise")

    @property
    def max_depth(self) -> int:
        depth: int = _values["MAX_DEPTH"]
        return depth

    @property
    def max_failures(self) -> int:
        count: int = _values["MAX_FAILURES"]
        return count

    @property
    def date_order(self) -> str | None:
        order: str | None = _values["DATE_ORDER"]
        return order

    @property
    def phone_region(self) -> str | None:
        region: str | None = _values["PHONE_REGION"]
        return region

    @property
    def use_tz(self) -> bool:
        return has_settings() and settings.USE_TZ


conf = Settings()


def _forget(**kwargs: object) -> None:
    _values.clear()


setting_changed.connect(_forget)
