"""The MINDOFF_VALIDATION setting, typed, with defaults that need no Django settings."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed

from .options import OPTIONS, SETTING, given_settings, has_settings, value_mistake


class _Values(dict[str, Any]):
    """Reads each key once. Nothing is kept until Django has settings, which may come later."""

    def __missing__(self, key: str) -> Any:
        given = given_settings()
        if not isinstance(given, Mapping):
            raise ImproperlyConfigured(f"{SETTING} must be a dict.")
        value = given.get(key, OPTIONS[key].default)
        if mistake := value_mistake(key, value):
            raise ImproperlyConfigured(f"{mistake.message} {mistake.hint}")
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
    def failure_details(self) -> bool:
        return bool(_values["FAILURE_DETAILS"])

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
        return max(count, _fewest_failures.get())

    @property
    def compile_serializers(self) -> str:
        which: str = _values["COMPILE_SERIALIZERS"]
        return which

    @property
    def answer_database_errors(self) -> bool:
        return bool(_values["ANSWER_DATABASE_ERRORS"])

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

_fewest_failures: ContextVar[int] = ContextVar("mindoff_validation.fewest_failures", default=0)


@contextmanager
def more_failures(count: int) -> Iterator[None]:
    """Inside, MAX_FAILURES is at least this."""
    token = _fewest_failures.set(count)
    try:
        yield
    finally:
        _fewest_failures.reset(token)
