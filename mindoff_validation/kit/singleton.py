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
    """Checks for your own code. Use the ready instance, `mo_validation_kit`.

    A check that passes returns True. One that fails raises `MindoffValidationError`, unless its
    failure is being gathered: then it returns None, and the next check runs. An instance holds no
    state, because gathered failures belong to the current scope, such as the request.

    A database error propagates, as the input did not cause it. Other unusual operands:

    - Numbers compare as in Python, so bound a Decimal with Decimals.
    - A day beside a datetime is ordered by that one's local day. Aware datetimes compare as
      moments, also inside containers. Today is neither past nor future.
    - NaN fails a range or tolerance check, and its negation too. So does what cannot be checked at
      all, as in `"a" > 1`.
    - A file is put back where it was, and a model's file compares by name. `""` is no path.
    - A coroutine raises TypeError, as an `await` is missing. `ensure`, `truthy` and `falsey` also
      refuse a generator, which has not run.

    In `if kit.ensure_type(x, int):` and `if kit.ensure_not_none(x):`, type checkers narrow `x`.

    Example:
        >>> from mindoff_validation import mo_validation_kit as kit
        >>> kit.ensure_greater(0, 1, field="qty", msg="must be more than 1")
        Traceback (most recent call last):
        mindoff_validation.errors.MindoffValidationError: qty: must be more than 1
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
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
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
        """Report the failures that the current scope has gathered, and forget them.

        Args:
            code: The row of responses.csv that words the response.
            message: The message of the whole error.
            return_mode: "error" or "exception" raises if anything failed. "list" never raises.

        Returns:
            With "list", a dict for each failure. Otherwise None.

        Raises:
            MindoffValidationError: Something failed, and `return_mode` is "error".
            ValidationError: Something failed, and `return_mode` is "exception".
            ValueError: `return_mode` is none of the three.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_truthy("", field="name", is_aggregate=True)
            >>> [(item["field"], item["rule"]) for item in kit.finalize(return_mode="list")]
            [('name', 'truthy')]
        """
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
        """Forget the failures that the current scope has gathered, without reporting them."""
        current_buffer().drain()

    def scope(self) -> Block:
        """Keep the gathered failures of a `with` block, or of a decorated function, apart.

        Use it outside a request, as in a background task. The asyncio tasks that the block starts
        share its scope. Call `finalize()` before the block ends.

        Raises:
            UnfinalizedError: The block ends with failures left, under `DEBUG` or as the
                `UNFINALIZED` setting says. Otherwise they are logged.
        """
        return Block(fresh_scope)

    def aggregate(self, *, code: str = VALIDATION_ERR, message: UserText = AGGREGATED) -> Block:
        """Run every check in a `with` block or a decorated function, and raise once at its end.

        A crash after a failed check is logged, and the failure is reported. That holds for
        `AttributeError`, `TypeError`, `LookupError`, `ValueError`, `ArithmeticError` and
        `ObjectDoesNotExist`.

        Inside a generator, a block gathers only that generator's checks, and those of tasks that
        join by `carry`. If the generator is closed early, its failures are only logged. A
        `@contextmanager`'s or a pytest fixture's block covers the code that uses it.

        Args:
            code: The row of responses.csv that words the response. Each check's own `code` is
                the code of its item.
            message: The message of the whole error.

        Raises:
            MindoffValidationError: At the end of the block, if any check failed.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> with kit.aggregate(message="Not booked"):
            ...     _ = kit.ensure_in("suite", {"single"}, field="room", msg="is full")
            ...     _ = kit.ensure_greater(0, 0, field="nights", msg="is too few")
            Traceback (most recent call last):
            mindoff_validation.errors.MindoffValidationError: Not booked:
            room: is full; nights: is too few
        """
        return Block(partial(aggregating, code, message))

    def carry(self, function: F) -> F:
        """Bind a function to the current scope, so that its checks are gathered from any thread.

        Args:
            function: A sync or async function, such as one that you give to a thread pool.

        Returns:
            A function that takes the same arguments.

        Raises:
            TypeError: `function` is a generator function.
        """
        return carried(function)


mo_validation_kit = MindoffValidator()
"""The `MindoffValidator` to import, usually as `kit`. It has every `ensure_*` check."""
