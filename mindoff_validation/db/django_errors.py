"""A step of Django's cleaning, with its checks gathered and turned into Django's errors."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from django.core.exceptions import NON_FIELD_ERRORS, ObjectDoesNotExist, ValidationError

from ..failures import VALIDATION_ERR, Failure, _ErrorItem
from ..failures.interop import FailureCode
from ..failures.text import encodable
from ..kit.readiness import met_none
from ..kit.scopes import gathering

Errors: TypeAlias = dict[str, list[ValidationError]]


def attempt(
    step: Callable[[], object],
    field: str | None = None,
    *,
    is_hook: bool = False,
    is_late: bool = False,
) -> tuple[Any, Errors]:
    """The step's result, and its errors by field.

    In a hook, a check's `field=` names a field; in a validator, a part of `field`. A late step
    runs after a field has failed, and so may meet None or an unset relation in place of its value.
    """
    value, errors = None, Errors()
    with gathering() as failures:
        try:
            value = step()
        except ValidationError as error:
            for name, found in error.update_error_dict({}).items():
                errors.setdefault((name == NON_FIELD_ERRORS and field) or name, []).extend(found)
        except ObjectDoesNotExist as error:
            is_unset_relation = isinstance(error, AttributeError)
            if not (is_late and is_unset_relation):
                raise
    failures = [failure for failure in failures if not (is_late and met_none(failure))]
    return value, merged(as_errors(failures, field, is_hook), errors)


def as_errors(failures: list[Failure], field: str | None = None, is_hook: bool = False) -> Errors:
    """Django's errors for these failures, which were found in `field` or else in the whole."""
    errors = Errors()
    for failure in failures:
        names_field = field is None or (is_hook and isinstance(failure, _ErrorItem))
        path = failure.path if names_field and failure.path else (field, *failure.path)
        key = NON_FIELD_ERRORS if path[0] is None else str(path[0])
        errors.setdefault(key, []).append(_as_error(failure.moved(path[1:])))
    return errors


def _as_error(failure: Failure) -> ValidationError:
    # For a schema's rule, such as "required", a form would swap in its own text.
    is_of_schema = failure.origin is not None or failure.rule == "invalid"
    rule = failure.rule if isinstance(failure, _ErrorItem) or not is_of_schema else "schema"
    code = FailureCode.of(rule if failure.code == VALIDATION_ERR else str(failure.code), failure)
    return ValidationError(encodable(str(failure) if failure.path else failure.message), code)


def merged(errors: Errors, more: Errors) -> Errors:
    """Add to `errors` those of `more` that it lacks, and return it."""
    for name, found in more.items():
        own = errors.setdefault(name, [])
        own += [error for error in found if error not in own]
    return errors


def as_general(name: str, label: object, error: ValidationError) -> ValidationError:
    """The error as one of the whole form, for a field that the form does not show."""
    code = error.code
    if isinstance(code, FailureCode):
        code = FailureCode.of(code, code.failure.moved((name, *code.failure.path)))
    return ValidationError(f"{label}: {error.messages[0]}", code)


@contextmanager
def intercepting(calls: list[tuple[object, str, Callable[..., object]]]) -> Iterator[None]:
    """Send the next call of each object's method through `wrapper(method, ...)`.

    A subclass's own `clean` comes before a mixin's, so the mixin can only wrap it on the object.
    """
    waiting: dict[int, tuple[object, str, object]] = {}

    def restore(index: int) -> None:
        owner, name, own = waiting.pop(index)
        del vars(owner)[name]
        vars(owner).update({name: own} if own else {})

    def call(index: int, wrapped: Callable[..., object], *args: object, **kwargs: object) -> object:
        restore(index)
        return wrapped(*args, **kwargs)

    for index, (owner, name, wrapper) in enumerate(calls):
        waiting[index] = (owner, name, vars(owner).get(name))
        vars(owner)[name] = partial(call, index, partial(wrapper, getattr(owner, name)))
    try:
        yield
    finally:
        for index in reversed([*waiting]):
            restore(index)
