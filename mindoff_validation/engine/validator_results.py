"""Django and DRF discard what a validator returns. Under our mixins, a verdict is warned of."""

import re
from collections.abc import Callable
from functools import lru_cache, update_wrapper
from types import FunctionType
from typing import Any

from .advice import warn_developer
from .functions import ResultReader, described

Validator = Callable[..., object]

_LIBRARY_VALIDATORS = ("django.core.validators", "rest_framework.validators")


class _Observed:
    """Stands for a validator in a field's list, and looks at its results."""

    def __init__(self, validator: Validator) -> None:
        update_wrapper(self, validator, updated=())
        self._validator = validator
        self._reader = ResultReader(validator, "bare", None)

    def __call__(self, value: object, *context: object) -> object:
        result = self._validator(value, *context)
        if result is None and value is not None:
            self._reader.mind_none()
        elif isinstance(result, bool) and not isinstance(value, bool):
            self._warn_of("a bool")
        elif isinstance(result, re.Match):
            self._warn_of("a re.Match")
        elif result is not value:
            self._reader.mind_result(result)
        return result

    def _warn_of(self, result: str) -> None:
        warn_developer(
            f"{described(self._validator)} gave {result}, which Django and DRF ignore in "
            "validators. Write Check(function), or raise ValidationError."
        )

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_validator"), name)

    def __eq__(self, other: object) -> bool:
        return bool(self._validator == other)

    def __hash__(self) -> int:
        return hash(self._validator)

    def __repr__(self) -> str:
        return repr(self._validator)


def observe_results(validators: list[Any]) -> None:
    """In this list, watch each validator that may answer instead of raising."""
    for index, validator in enumerate(validators):
        if _may_answer(validator):
            validators[index] = _Observed(validator)


def _may_answer(validator: Validator) -> bool:
    if isinstance(validator, FunctionType):
        return not _is_check(validator)
    if type(validator).__module__ in _LIBRARY_VALIDATORS:
        return False
    inherited = (vars(base).get("__call__") for base in type(validator).__mro__)
    if calls := [call for call in inherited if isinstance(call, FunctionType)]:
        is_ours = calls[0].__module__.startswith("mindoff_validation.")
        return not (is_ours or any(map(_is_check, calls)))
    return not ResultReader(validator, "bare", None).is_built_on_check


@lru_cache(maxsize=1024)
def _is_check(function: FunctionType) -> bool:
    return ResultReader(function, "bare", None).is_built_on_check
