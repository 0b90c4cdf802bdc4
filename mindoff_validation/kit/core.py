"""The one decision behind every check: pass, gather or raise."""

import sys
from collections.abc import Callable, Sequence
from types import CoroutineType
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

from django.conf import settings
from django.core.exceptions import SynchronousOnlyOperation
from django.db import Error as DatabaseError

from ..conf.options import has_settings
from ..errors import MindoffValidationError
from ..failures import TOO_MANY_FAILURES, VALIDATION_ERR, Failure, _ErrorItem
from ..failures.paths import FieldName, as_path
from ..failures.wording import Message, UserText, Wording, gettext_noop
from .buffer import current_buffer, current_scope, logger
from .operands import on_one_scale, refuse_unevaluated

Passed: TypeAlias = Literal[True] | None
# msg, code, field, rule, is_exception, is_aggregate
Keywords: TypeAlias = tuple[UserText | None, str, FieldName, str | None, bool, bool]

# These say nothing about the input, so they must not become a 400.
NOT_THE_INPUT = (DatabaseError, SynchronousOnlyOperation, MemoryError)

_UNCHECKABLE = Message(gettext_noop("is not of a type that can be checked here"))
_SEVERAL = "Validation Failed"
# A coroutine can pass these only where one is asked for.
_TAKES_COROUTINES = ("type", "same")


class SharedKeywords(TypedDict, total=False):
    """The keywords of every check, for the overloads of one."""

    msg: UserText | None
    code: str
    field: FieldName
    rule: str | None
    is_exception: bool
    is_aggregate: bool


class Check(NamedTuple):
    name: str
    rule: str
    operands: tuple[str, ...]
    message: Wording
    native: type[Exception]


def check(rule: str, operands: str, template: str, native: type[Exception] = ValueError) -> Check:
    """Default messages name no operand: any of them may be a secret."""
    return Check(f"ensure_{rule}", rule, tuple(operands.split()), Message(template), native)


def truth(outcome: Any) -> bool:
    """The answer of a comparison. An array or a query expression is not one."""
    if isinstance(outcome, int) or getattr(outcome, "shape", None) == ():
        return bool(outcome)
    raise TypeError(f"the comparison gave a {type(outcome).__name__}, not true or false")


def log_under_debug(name: str, error: Exception) -> None:
    """Show the developer an exception that the client sees only as a failure."""
    if has_settings() and settings.DEBUG:
        path, line, _ = _call_site()
        logger.warning(
            "%s() at %s:%s failed because of an exception.", name, path, line, exc_info=error
        )


class Checker:
    def _test(
        self, check: Check, test: Callable[..., Any], operands: tuple[Any, ...], keywords: Keywords
    ) -> Passed:
        for operand in operands:
            if type(operand) is CoroutineType and check.rule not in _TAKES_COROUTINES:
                refuse_unevaluated(check.name, operand)
        try:
            if test(*operands):
                return True
        except Exception as error:
            return self._uncheckable(check, operands, keywords, error)
        return self._record_or_raise(check, operands, keywords)

    def _compare(
        self,
        check: Check,
        compare: Callable[[Any, Any], object],
        operands: tuple[Any, Any],
        keywords: Keywords,
    ) -> Passed:
        """Conclude a comparison that did not pass inline."""

        def in_order(left: object, right: object) -> bool:
            return truth(compare(*on_one_scale(left, right)))

        return self._test(check, in_order, operands, keywords)

    def _uncheckable(
        self, check: Check, operands: tuple[Any, ...], keywords: Keywords, cause: Exception
    ) -> Passed:
        if isinstance(cause, NOT_THE_INPUT):
            raise cause
        log_under_debug(check.name, cause)
        check = check._replace(message=_UNCHECKABLE, native=TypeError)
        # The cause is not chained: its text often quotes an operand.
        return self._record_or_raise(check, operands, keywords)

    def _record_or_raise(
        self,
        check: Check,
        operands: tuple[Any, ...],
        keywords: Keywords,
        cause: Exception | None = None,
        found: Sequence[Failure] = (),
    ) -> Passed:
        """Report the check's failure, or in its place each one that a schema `found`."""
        msg, code, field, rule, is_exception, is_aggregate = keywords
        scope, buffer = current_scope(), None
        if is_aggregate or (scope is not None and scope.gathers_all and not scope.closed):
            buffer = current_buffer()
            if not buffer.admits_one():
                return None

        wording = check.message if msg is None else msg
        item = _ErrorItem(as_path(field), rule or check.rule, wording, code, check.native.__name__)
        item.check, item.call_site, item.cause = check.name, _call_site(), None
        item.operands = dict(zip(check.operands, operands))  # noqa: B905
        if buffer is not None and not found:
            item.cause = cause and cause.with_traceback(None)
            buffer.append(item)
            return None
        failures = [_restated(each, item, keywords) for each in found] or [item]
        if buffer is not None:
            for failure in failures:
                if buffer.admits_one():
                    buffer.append(failure)
            return None
        if is_exception and not issubclass(check.native, MindoffValidationError):
            raise _native_error(check.native, item, failures) from cause
        special = None if scope is None else scope.raises
        raise _immediate_error(special or check.native, item, failures) from cause


def _restated(found: Failure, item: _ErrorItem, keywords: Keywords) -> Failure:
    """A schema's failure as one of the check `item`: below its field, and with its keywords."""
    if found.rule == TOO_MANY_FAILURES:
        return found
    msg, code, _, rule, _, _ = keywords
    failure = item.moved((*item.path, *found.path))
    failure.rule = rule or found.rule
    failure.wording = found.wording if msg is None else msg
    failure.code = found.code if code == VALIDATION_ERR else code
    failure.type = found.type
    if found.path and not item.path:
        # In a field's hook, a check's path names another field. This one is inside the value.
        return Failure(found.path, failure.rule, failure.wording, failure.code, found.type)
    if found.path:
        failure.operands = {}  # Each part's failure would otherwise show the whole payload.
    return failure


def _call_site() -> tuple[str, int, str]:
    frame = sys._getframe(1)
    while frame.f_globals.get("__package__") == __package__ and frame.f_back:
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name


def _native_error(native: type[Exception], item: _ErrorItem, failures: list[Failure]) -> Exception:
    is_about_whole = len(failures) == 1 and failures[0].path == item.path
    text = failures[0].message if is_about_whole else "; ".join(map(str, failures))
    error: Any = native(text)
    error.code = item.code
    error.failures = failures
    return error  # type: ignore[no-any-return]


def _immediate_error(
    native: type[Exception], item: _ErrorItem, failures: list[Failure]
) -> MindoffValidationError:
    cls = native if issubclass(native, MindoffValidationError) else MindoffValidationError
    message = failures[0].message if len(failures) == 1 else _SEVERAL
    error = cls._of(failures, item.code, message)
    error._data = {"type": item.type, "message": error.message, "context": item.operands}
    return error
