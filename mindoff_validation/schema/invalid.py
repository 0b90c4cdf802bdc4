"""Our error, with the attributes that users of voluptuous expect."""

from collections.abc import Hashable, Iterable

from ..engine.reasons import INVALID, Reason
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, Failure
from ..failures.wording import UserText
from ..kit.singleton import AGGREGATED


class Invalid(MindoffValidationError):
    """One fault. Raise it from your own validator to word the failure."""

    error_type: str | None = None
    _error_message: UserText | None = None

    def __init__(
        self,
        message: UserText,
        path: Iterable[Hashable] | None = None,
        error_message: UserText | None = None,
        error_type: str | None = None,
    ) -> None:
        self.message, self.code = message, INVALID_PAYLOAD
        self._error_message, self.error_type = error_message, error_type
        self.failures = [Failure(tuple(path or ()), "invalid", message)]
        if type(self) is not Invalid:
            self.failures[0].origin = Reason("invalid", message, error_class=type(self))

    @property
    def error_message(self) -> str:
        return self.msg if self._error_message is None else str(self._error_message)

    @property
    def msg(self) -> str:
        return self.failures[0].message if self.failures else str(self.message)

    @property
    def path(self) -> list[Hashable]:
        return list(self.failures[0].path) if self.failures else []


class MultipleInvalid(Invalid):
    """Every fault. Its own `msg` and `path` are those of the first."""

    def __init__(self, errors: Iterable[Invalid] = ()) -> None:
        self.message, self.code = AGGREGATED, INVALID_PAYLOAD
        self.failures = [failure for error in errors for failure in error.failures]

    @property
    def errors(self) -> list[Invalid]:
        return [_class_of(each)._of([each], self.code, each.message) for each in self.failures]


class RequiredFieldInvalid(Invalid): ...


class DictInvalid(Invalid): ...


class SequenceTypeInvalid(Invalid): ...


class TypeInvalid(Invalid): ...


class ValueInvalid(Invalid): ...


class ScalarInvalid(Invalid): ...


class CoerceInvalid(Invalid): ...


class AnyInvalid(Invalid): ...


class AllInvalid(Invalid): ...


class MatchInvalid(Invalid): ...


class RangeInvalid(Invalid): ...


class LengthInvalid(Invalid): ...


class InInvalid(Invalid): ...


class NotInInvalid(Invalid): ...


class BooleanInvalid(Invalid): ...


class UrlInvalid(Invalid): ...


class EmailInvalid(Invalid): ...


class DateInvalid(Invalid): ...


class DatetimeInvalid(Invalid): ...


class ContainsInvalid(Invalid): ...


class ExclusiveInvalid(Invalid): ...


class InclusiveInvalid(Invalid): ...


class ExactSequenceInvalid(Invalid): ...


_BY_RULE: dict[str, type[Invalid]] = {
    "required": RequiredFieldInvalid,
    "type": TypeInvalid,
    "invalid": ValueInvalid,
    "in": ScalarInvalid,
    "exclusive": ExclusiveInvalid,
    "inclusive": InclusiveInvalid,
}
_BY_NAME = {"malformed": DictInvalid, "list": SequenceTypeInvalid}


def _class_of(failure: Failure) -> type[Invalid]:
    reason = failure.origin
    if reason and reason.error_class:
        return reason.error_class  # type: ignore[no-any-return]
    if failure.rule == "invalid" and failure.wording is not INVALID.message:
        return Invalid  # The user has raised just that.
    return _BY_NAME.get(reason and reason.name) or _BY_RULE.get(failure.rule, Invalid)
