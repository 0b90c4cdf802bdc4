"""Our error, with the attributes that users of voluptuous expect."""

from collections.abc import Hashable, Iterable

from ..engine.reasons import INVALID, Reason
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, Failure
from ..failures.wording import UserText
from ..kit.singleton import AGGREGATED


class Invalid(MindoffValidationError):
    """One failure. Raise it from your own validator to word the failure.

    Args:
        message: The failure's message.
        path: The keys that lead to the failure, below the value that is being checked.
        error_message: The text for the attribute of that name. Clients do not get it.
        error_type: The text for the attribute of that name. Clients do not get it.

    Attributes:
        error_type: What was given as `error_type`, or None.
    """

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
        """What was given as `error_message`, or else `msg`."""
        return self.msg if self._error_message is None else str(self._error_message)

    @property
    def msg(self) -> str:
        """The failure's message, without its path."""
        return self.failures[0].message if self.failures else str(self.message)

    @property
    def path(self) -> list[Hashable]:
        """The keys and indexes that lead to the failure."""
        return list(self.failures[0].path) if self.failures else []


class MultipleInvalid(Invalid):
    """What a `Schema` raises, with every failure. Its `msg` and `path` are those of the first.

    Args:
        errors: The failures that it holds.
    """

    def __init__(self, errors: Iterable[Invalid] = ()) -> None:
        self.message, self.code = AGGREGATED, INVALID_PAYLOAD
        self.failures = [failure for error in errors for failure in error.failures]

    @property
    def errors(self) -> list[Invalid]:
        """Each failure, as an instance of the subclass of `Invalid` that fits it."""
        return [_class_of(each)._of([each], self.code, each.message) for each in self.failures]


class RequiredFieldInvalid(Invalid):
    """A required key is missing."""


class DictInvalid(Invalid):
    """The value is not a dict."""


class SequenceTypeInvalid(Invalid):
    """The value is not a list."""


class TypeInvalid(Invalid):
    """The value is of the wrong type."""


class ValueInvalid(Invalid):
    """A function of yours refused the value, without a message of its own."""


class ScalarInvalid(Invalid):
    """The value is not the constant that the schema has."""


class CoerceInvalid(Invalid):
    """`Coerce` could not convert the value."""


class AnyInvalid(Invalid):
    """The value failed an `Any` or a `Union` that has a `msg`."""


class AllInvalid(Invalid):
    """The value failed an `All` that has a `msg`."""


class MatchInvalid(Invalid):
    """The value failed `Match`."""


class RangeInvalid(Invalid):
    """The value failed `Range`."""


class LengthInvalid(Invalid):
    """The value failed `Length`."""


class InInvalid(Invalid):
    """The value failed `In`."""


class NotInInvalid(Invalid):
    """The value failed `NotIn`."""


class BooleanInvalid(Invalid):
    """The value failed `Boolean`."""


class UrlInvalid(Invalid):
    """The value failed `Url`."""


class EmailInvalid(Invalid):
    """The value failed `Email`."""


class DateInvalid(Invalid):
    """The value failed `Date`."""


class DatetimeInvalid(Invalid):
    """The value failed `Datetime`."""


class ContainsInvalid(Invalid):
    """The value failed `Contains`."""


class ExclusiveInvalid(Invalid):
    """A second key of an `Exclusive` group is there."""


class InclusiveInvalid(Invalid):
    """A key of an `Inclusive` group is missing."""


class ExactSequenceInvalid(Invalid):
    """The value failed `ExactSequence`."""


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
