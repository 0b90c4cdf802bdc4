"""The kit itself: every family of checks, `ensure`, and the life cycle of gathered failures."""

from functools import partial
from typing import Any, Literal, overload

from django.utils.functional import Promise

from ..errors import ValidationError
from ..failures import VALIDATION_ERR, as_items, with_call_sites
from ..failures.paths import FieldName
from ..failures.wording import Message, UserText, gettext_noop
from .buffer import current_buffer, drain_with_offered
from .containers import ContainerChecks
from .core import NOT_THE_INPUT, Check, Passed, log_under_debug
from .dates import DateChecks
from .equality import EqualityChecks
from .filesystem import PathChecks
from .instances import TypeChecks
from .numeric import NumericChecks
from .operands import is_async, is_unevaluated, refuse_unevaluated
from .ordering import OrderingChecks
from .patterns import PatternChecks
from .queries import QueryChecks
from .schemas import SchemaChecks
from .scopes import Block, F, aggregated_error, aggregating, carried, fresh_scope

AGGREGATED = "Aggregated Validation Failed"
_UNMET = Message(gettext_noop("must meet the required condition"))


class MindoffValidator(
    EqualityChecks,
    OrderingChecks,
    NumericChecks,
    TypeChecks,
    ContainerChecks,
    PatternChecks,
    PathChecks,
    DateChecks,
    QueryChecks,
    SchemaChecks,
):
    """Assertion-style checks. A pass returns True, and a gathered failure None.

    An instance holds no state: gathered failures belong to the current scope.
    """

    def __init__(self) -> None:
        # On an imported object, CPython would make a bound method anew for every call.
        for name in ("greater", "greater_equal", "lesser", "lesser_equal"):
            setattr(self, f"ensure_{name}", getattr(self, f"ensure_{name}"))

    def ensure(
        self,
        check: Any,
        exc_type: type[Exception] | UserText = ValidationError,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a condition is true.

        Args:
            check: A value, or a function that must return something true without raising.
            exc_type: The message, or the class of the native exception.
            msg: The message, in place of the default.
            code: The row of responses.csv that words the response.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise `exc_type` instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
            TypeError: `check` is async or a generator, and so would pass without having run.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure(2 > 1)
            True
            >>> kit.ensure(False, "is sold out", field="sku")
            Traceback (most recent call last):
            mindoff_validation.errors.MindoffValidationError: sku: is sold out
        """
        if check is True and exc_type is ValidationError:
            return True
        native: type[Exception] = ValidationError
        if isinstance(exc_type, str | Promise):
            msg = exc_type if msg is None else msg
        elif callable(exc_type):
            native = exc_type
        elif exc_type is not None:
            raise TypeError(
                "ensure() takes one condition, and then a message or an exception class, "
                f"not a {type(exc_type).__name__}: ensure(condition, 'message')."
            )
        outcome, cause = check, None
        try:
            if callable(check) and not is_async(check):
                outcome = check()
            if not is_unevaluated(outcome) and outcome:
                return True
        except NOT_THE_INPUT:
            raise
        except Exception as error:
            cause = error
            log_under_debug("ensure", error)
        refuse_unevaluated("ensure", outcome)
        unmet = Check("ensure", "ensure", ("check",), _UNMET, native)
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._record_or_raise(unmet, (check,), keywords, cause)

    @overload
    def finalize(
        self, *, code: str = ..., message: UserText = ..., return_mode: Literal["list"]
    ) -> list[dict[str, Any]]: ...

    @overload
    def finalize(
        self,
        *,
        code: str = ...,
        message: UserText = ...,
        return_mode: Literal["error", "exception"] = ...,
    ) -> None: ...

    def finalize(
        self,
        *,
        code: str = VALIDATION_ERR,
        message: UserText = AGGREGATED,
        return_mode: str = "error",
    ) -> list[dict[str, Any]] | None:
        """Report the gathered failures, and forget them."""
        failures = drain_with_offered(current_buffer())
        if return_mode == "list":
            return as_items(failures)
        if return_mode not in ("error", "exception"):
            raise ValueError(
                f"return_mode must be 'error', 'exception' or 'list', not {return_mode!r}"
            )
        if not failures:
            return None
        if return_mode == "error":
            raise aggregated_error(failures, code, message)
        error = ValidationError(f"{message}\n{with_call_sites(failures)}")
        vars(error).update(code=code, failures=failures)
        raise error

    def reset(self) -> None:
        """Forget the gathered failures."""
        current_buffer().drain()

    def scope(self) -> Block:
        """A fresh buffer for a block or a function, shared with the tasks that it starts."""
        return Block(fresh_scope)

    def aggregate(self, *, code: str = VALIDATION_ERR, message: UserText = AGGREGATED) -> Block:
        """Gather every check in a block or a function, and finalize at its end."""
        return Block(partial(aggregating, code, message))

    def carry(self, function: F) -> F:
        """A function that runs `function` in the caller's scope, on whichever thread calls it."""
        return carried(function)


mo_validation_kit = MindoffValidator()
