"""Why a value can fail at a node, prepared when the schema compiles."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..failures import VALIDATION_ERR, Failure
from ..failures.terms import type_name
from ..failures.wording import Message, UserText, Wording, gettext_noop, is_given

_new = object.__new__


@dataclass(frozen=True, eq=False, slots=True)
class Reason:
    """A failure without a place. A converter returns one instead of raising, which is slower."""

    rule: str
    message: Wording
    name: str = ""  # The converter or verifier to blame.
    short: str | None = None  # The terse wording of `validate_data`.
    args: tuple[Any, ...] = ()
    kwargs: Mapping[str, Any] = field(default_factory=dict)
    error_class: type | None = None  # The subclass of `Invalid` that stands for it.
    code: str = VALIDATION_ERR
    params: Mapping[str, Any] | None = None  # What the schema declares, for FAILURE_DETAILS.

    def at(self, *path: Hashable) -> Failure:
        failure = _new(Failure)  # Calling the class would take twice as long.
        failure.path, failure.rule, failure.wording = path, self.rule, self.message
        failure.code, failure.origin, failure.source = self.code, self, None
        failure.label, failure.params, failure.declared_in = None, self.params, None
        failure.type = "TypeError" if self.rule == "type" else "ValueError"
        return failure

    @property
    def own_message(self) -> UserText | None:
        """The user's wording, if they gave one."""
        return None if isinstance(self.message, Message) else self.message

    def declaring(self, **params: object) -> "Reason":
        """Clients get these, so they must come from the schema, and never from the data."""
        given = {name: value for name, value in params.items() if value is not None}
        return replace(self, params=given)

    def worded(self, message: UserText | None) -> "Reason":
        return replace(self, message=message, short=None) if is_given(message) else self


def because(rule: str, template: str, name: str = "", **params: object) -> Reason:
    return Reason(rule, Message(template, **params), name or rule)


def not_a_valid(name: str, rule: str = "type") -> Reason:
    return because(rule, gettext_noop("must be a valid %(type)s"), name, type=type_name(name))


NULL = because("type", gettext_noop("must not be null"), "null")
REQUIRED = because("required", gettext_noop("is required"), "missing")
INVALID = because("invalid", gettext_noop("is not valid"))
TOO_DEEP = because("depth", gettext_noop("data is nested too deeply for this recursive schema"))
# Marks work that was skipped as there are too many failures already. Never reported.
SKIPPED = because("skipped", "")
