"""The one place that decides whether a check of several fields runs, and with which values.

A serializer, form, model or schema class only says where each of its values comes from.
"""

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

from ..errors import MindoffValidationError, SchemaWarning
from ..failures import INVALID_PAYLOAD, Failure
from ..failures.labels import label_or_words
from ..failures.paths import Path
from ..failures.wording import Message, UserText, gettext_noop, joined
from .crashes import CAUSED_BY_VALUES, excuse_crash
from .cross_checks import CrossCheck
from .scopes import gathering

_JUDGES_OF_NONE = ("ensure_type", "ensure_not_type", "ensure_not_none", "ensure_valid")
_COMPARISONS = frozenset(
    f"ensure_{name}"
    for name in (
        *("greater", "greater_equal", "lesser", "lesser_equal", "in_range", "not_in_range"),
        *("almost_equal", "not_almost_equal", "past", "future", "age"),
    )
)
_INVALID = Message(gettext_noop("is not valid"))
_NULL = Message(gettext_noop("must not be null"))
_INVALID_TOGETHER = gettext_noop("these are not valid together: %(fields)s")
REQUIRED_TOGETHER = gettext_noop("is required together with %(values)s")


class Origin(Enum):
    """Where a field's value comes from, or why it has none."""

    SENT = auto()  # It was sent, and has passed.
    DEFAULT = auto()
    INSTANCE = auto()  # An update leaves it as it is.
    ABSENT = auto()  # It has no value, and will have none.
    UNKNOWN = auto()  # A partial update left it out, and there is no instance to ask.
    FAILED = auto()


class FieldState(NamedTuple):
    origin: Origin
    value: Any = None
    unknown_parts: tuple[Path, ...] = ()  # What a partial update left out inside the value.

    @property
    def has_value(self) -> bool:
        return self.origin in (Origin.SENT, Origin.DEFAULT, Origin.INSTANCE)

    @property
    def is_unsent_none(self) -> bool:
        return self.origin is Origin.INSTANCE and self.value is None


class Host:
    """The fields of one object, once each has been validated by itself."""

    is_partial = False
    values: Mapping[Any, Any]  # Those that have passed, as a check gets them.

    def state_of(self, name: str) -> FieldState:
        raise NotImplementedError

    def key_of(self, name: str) -> Hashable:
        """The client's name for a field."""
        return name

    def declared_label(self, name: str) -> UserText | None:
        return None

    def label_of(self, name: str) -> UserText:
        """What a message calls a field."""
        return label_or_words(self.declared_label(name), self.key_of(name))

    def is_empty_only_if_absent(self, name: str) -> bool:
        """Whether the field may have no value, and the client has no way to say so."""
        return False

    def values_with(self, states: Mapping[str, FieldState]) -> Mapping[Any, Any]:
        """`values`, or a copy of it that also has those from elsewhere."""
        more = {
            name: state.value
            for name, state in states.items()
            if name not in self.values or self.values[name] is not state.value
        }
        return {**self.values, **more} if more else self.values


class Readiness(NamedTuple):
    """Whether a check runs. If it is due and cannot, `lacking` has what the client must send."""

    runs: bool
    states: Mapping[str, FieldState]
    lacking: tuple[Path, ...] = ()


def readiness(host: Host, names: Iterable[str], allow_absent: bool) -> Readiness:
    """Decide for a check that reads the fields of these names."""
    states = {name: host.state_of(name) for name in names}
    origins = {state.origin for state in states.values()}
    is_untouched = host.is_partial and Origin.SENT not in origins
    if Origin.FAILED in origins or is_untouched:
        return Readiness(False, states)
    if not allow_absent and (Origin.ABSENT in origins or origins == {Origin.INSTANCE}):
        return Readiness(False, states)
    lacking: list[Path] = []
    for name, state in states.items():
        if state.origin is Origin.UNKNOWN and not allow_absent:
            lacking.append((host.key_of(name),))
        lacking += [(host.key_of(name), *part) for part in state.unknown_parts]
    return Readiness(not lacking, states, tuple(lacking))


def demands_of(host: Host, ready: Readiness) -> list[Failure]:
    """The failures that ask the client for what a check lacks."""
    if not ready.lacking:
        return []
    for name, state in ready.states.items():
        if state.origin is Origin.UNKNOWN:
            warn_if_unsendable(host, name)
    sent = [name for name, state in ready.states.items() if state.origin is Origin.SENT]
    message = Message(REQUIRED_TOGETHER, values=_listed(host, sent))
    return [Failure(path, "required", message) for path in ready.lacking]


def warn_if_unsendable(host: Host, name: str) -> None:
    """Tell the developer of a demand that a client cannot meet if the field is empty."""
    if host.is_empty_only_if_absent(name):
        message = (
            f"A partial update demands {name!r} for a check of several fields. It is optional and "
            "cannot be null, so a client that has no value for it cannot make this update. "
            "Make it nullable, or validate with a serializer that has the instance."
        )
        warnings.warn(message, SchemaWarning, stacklevel=2)


def _listed(host: Host, names: Iterable[str]) -> str:
    return joined(map(host.label_of, names))


def due_steps(
    checks: Iterable[CrossCheck], host: Host, owner: object
) -> Iterator[Callable[[], None]]:
    """A function for each check that is due. It gathers its failures, or raises them."""
    demanded: set[Path] = set()
    for check in checks:
        ready = readiness(host, check.fields, check.allow_absent)
        if ready.runs:
            yield partial(_run, check, host, owner, ready.states)
        elif demands := [each for each in demands_of(host, ready) if each.path not in demanded]:
            demanded.update(each.path for each in demands)
            yield partial(_raise, demands)


def _run(check: CrossCheck, host: Host, owner: object, states: Mapping[str, FieldState]) -> None:
    given = {
        name: state
        for name, state in states.items()
        if state.has_value and not (check.allow_absent and state.is_unsent_none)
    }
    step = partial(judge, check, host, owner, host.values_with(given))
    nulls = [name for name, state in given.items() if state.value is None]
    if nulls:
        sent_nulls = [(host.key_of(n),) for n in nulls if given[n].origin is not Origin.INSTANCE]
        _run_with_none(check, step, sent_nulls, host.is_partial)
    else:
        step()


def judge(check: CrossCheck, host: Host, owner: object, values: object) -> None:
    """Call the check, and raise a failure if it returns False."""
    if check.passes(owner, values):
        return
    if len(check.fields) == 1:
        _raise([Failure((host.key_of(check.fields[0]),), check.name, _INVALID)])
    message = Message(_INVALID_TOGETHER, fields=_listed(host, check.fields))
    _raise([Failure((), check.name, message)])


def _run_with_none(
    check: CrossCheck, step: Callable[[], None], sent_nulls: Sequence[Path], is_partial: bool
) -> None:
    """Run a check that may not expect a None. A None is not compared, as in `gt:@starts`."""
    crash = None
    with gathering() as found:
        try:
            step()
        except CAUSED_BY_VALUES as error:
            crash = error
    is_skipped = _compared_none if sent_nulls else met_none
    failures = [failure for failure in found if not is_skipped(failure)]
    if crash is not None and not excuse_crash(crash, failures):
        if not _is_of_a_none(crash):
            raise crash
        if sent_nulls and not is_partial:
            failures = [Failure(path, "type", _NULL, type="TypeError") for path in sent_nulls]
        else:
            message = (
                f"The @cross_check {check.name} could not use a None, so the rest of it did not "
                "run. Test for None in it."
            )
            warnings.warn(message, SchemaWarning, stacklevel=2)
    if failures:
        _raise(failures)


def _is_of_a_none(error: Exception) -> bool:
    return isinstance(error, TypeError) or (isinstance(error, AttributeError) and error.obj is None)


def _compared_none(failure: Failure) -> bool:
    return getattr(failure, "check", None) in _COMPARISONS and met_none(failure)


def met_none(failure: Failure) -> bool:
    """Whether an `ensure_*` failed only because it cannot compare a None."""
    judges_none = getattr(failure, "check", None) in _JUDGES_OF_NONE
    is_uncheckable = failure.type == "TypeError" and not judges_none
    operands = [each for name, each in failure.context.items() if name != "max_years"]
    return is_uncheckable and any(each is None for each in operands)


def _raise(failures: list[Failure]) -> None:
    raise MindoffValidationError._of(failures, INVALID_PAYLOAD, failures[0].message)
