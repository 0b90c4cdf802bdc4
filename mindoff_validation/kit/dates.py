"""Checks against the clock, which is read at each call in the current time zone."""

from datetime import date, datetime

from django.utils import timezone

from ..conf.options import has_settings
from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import Message, UserText, gettext_noop
from .core import Checker, Passed, check
from .operands import as_moments, refuse_coroutine

_PAST = check("past", "moment", gettext_noop("must be in the past"))
_FUTURE = check("future", "moment", gettext_noop("must be in the future"))
_AGE_FROM = gettext_noop("must be the birth date of someone aged %(low)s or over")
_AGE_BETWEEN = gettext_noop("must be the birth date of someone aged %(low)s to %(high)s")
_AGE = check("age", "born min_years max_years", _AGE_FROM)


class DateChecks(Checker):
    """The checks of dates and datetimes."""

    def ensure_past(
        self,
        moment: date | None,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a moment is before now, or a date before today.

        Args:
            moment: A date or a datetime. A naive one is in the current time zone.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> from datetime import date
            >>> kit.ensure_past(date(2001, 1, 1))
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_PAST, _is_past, (moment,), keywords)

    def ensure_future(
        self,
        moment: date | None,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a moment is after now, or a date after today.

        Args:
            moment: A date or a datetime. A naive one is in the current time zone.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_FUTURE, _is_future, (moment,), keywords)

    def ensure_age(
        self,
        born: date | None,
        min_years: int,
        max_years: int | None = None,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check someone's age in completed years, today in the current time zone.

        Args:
            born: The date of birth. Someone born on 29 February turns 18 on 1 March.
            min_years: The lowest age that passes.
            max_years: The highest age that passes, until the next birthday.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> from datetime import date
            >>> kit.ensure_age(date(1990, 5, 17), 18)
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        refuse_coroutine(_AGE.name, born)
        operands = (born, min_years) if max_years is None else (born, min_years, max_years)
        try:
            if _has_age(born, min_years, max_years):
                return True
        except Exception as error:
            return self._uncheckable(_AGE, operands, keywords, error)
        template = _AGE_FROM if max_years is None else _AGE_BETWEEN
        message = Message(template, low=min_years, high=max_years)
        return self._record_or_raise(_AGE._replace(message=message), operands, keywords)


def _local_now() -> datetime:
    if not has_settings():
        return datetime.now().astimezone()
    return timezone.now().astimezone(timezone.get_current_timezone())


def _beside_now(moment: object) -> tuple[date, date]:
    """`moment`, and the present in a form that compares with it."""
    now = _local_now()
    if isinstance(moment, datetime):
        if timezone.is_naive(moment):
            return moment, now.replace(tzinfo=None)
        return as_moments(moment), as_moments(now)
    if isinstance(moment, date):
        return moment, now.date()
    raise TypeError(f"a {type(moment).__name__} is not a date or a datetime")


def _is_past(moment: object) -> bool:
    then, now = _beside_now(moment)
    return then < now


def _is_future(moment: object) -> bool:
    then, now = _beside_now(moment)
    return then > now


def _has_age(born: object, min_years: int, max_years: int | None) -> bool:
    age = _age(born)
    return min_years <= age and (max_years is None or age <= max_years)


def _age(born: object) -> int:
    """Completed years. In a year without 29 February, that birthday has passed on 1 March."""
    if not isinstance(born, date):
        raise TypeError(f"a {type(born).__name__} is not a date or a datetime")
    now = _local_now()
    if isinstance(born, datetime) and timezone.is_aware(born):
        born = born.astimezone(now.tzinfo)
    is_before_birthday = (now.month, now.day) < (born.month, born.day)
    return now.year - born.year - is_before_birthday
