"""`validate_dict`, and what it returns."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from ..engine.runner import Runner
from ..engine.runtime import settled
from ..engine.writer import Options
from ..errors import SchemaError
from ..failures import Failure
from ..notation import Translator
from ..notation.cache import schema_cache
from ..notation.foreign import foreign_node
from ..notation.generics import unsubscripted
from ..notation.standard_classes import is_standard
from ..support.caches import BoundedCache
from .config import FrozenConfig, default_config
from .context import Overrides, ValidationContext, collect_remainders
from .dialect import Classes
from .members import class_node
from .tree import ValidationFailure, failure_tree

T = TypeVar("T")
R = TypeVar("R")

_compiled: BoundedCache[Runner[Any]] = schema_cache()
_NONE = frozenset[str]()


class ValidationResult(Generic[T]):
    """What `validate_dict` returns. It is true if nothing failed."""

    def __init__(self, value: T, errors: list[Failure], runner: Runner[T], data: Any) -> None:
        self._value, self._errors, self._tree, self._data = value, errors, runner.tree, data

    def __bool__(self) -> bool:
        return not self._errors

    def get(self) -> T:
        """Return the object. Each attribute that failed has its default, or None."""
        return self._value

    def or_else(self, handle: Callable[[ValidationFailure], R]) -> T | R:
        """Return the object if nothing failed, and otherwise what `handle` returns.

        Args:
            handle: A function that takes the `failures`. It may raise them.
        """
        return handle(self.failures) if self._errors else self._value

    @cached_property
    def failures(self) -> ValidationFailure:
        """Every failure, to iterate, to look up by key, or to raise."""
        return failure_tree(settled(self._errors), self._tree)

    @cached_property
    def context(self) -> ValidationContext:
        """The context of this validation. Its `remainders` has the input's undeclared keys."""
        return self._filled(ValidationContext())

    def _filled(self, context: ValidationContext) -> ValidationContext:
        collect_remainders(context, self._tree, self._data)
        return context


def validate_dict(
    cls: type[T], values: Any, context: ValidationContext | None = None
) -> ValidationResult[T]:
    """Make an object of a class from a mapping, as dhampyr does. Bad input does not raise.

    Args:
        cls: A class whose attributes are declared with `v`, or a dataclass.
        values: The input. It is never changed.
        context: Values and configuration for this validation.

    Returns:
        A result that is true if nothing failed.

    Raises:
        SchemaError: `cls` is not a class, or is declared wrongly.

    Example:
        >>> from mindoff_validation.classes import v, x
        >>> class Booking:
        ...     guests: int = +v(..., x > 0)
        >>> validate_dict(Booking, {"guests": "2"}).get().guests
        2
        >>> validate_dict(Booking, {}).failures["guests"].name
        'missing'
    """
    if context is None:
        key: tuple[Any, ...] = (cls, default_config()._frozen(), (), _NONE)
    else:
        key = (cls, context.config._frozen(), context._overrides(), context._configured_names())
    runner = _compiled.get(key) or _compiled.keep(key, _compile(*key))
    if context is None and "paths" in runner.program.features:
        context = ValidationContext()
    errors: list[Failure] = []
    result = ValidationResult(runner.run(values, errors, context), errors, runner, values)
    if context is not None:
        result.context = result._filled(context)
    return result


def _compile(
    cls: type, settings: FrozenConfig, overrides: Overrides, configured: frozenset[str]
) -> Runner[Any]:
    if not isinstance(unsubscripted(cls), type):
        raise SchemaError("validate_dict takes a class, and then the data.")
    tr = Translator(Classes(settings, overrides, configured))
    is_known = is_standard(cls) or foreign_node(cls)
    return Runner(tr.root(cls) if is_known else class_node(cls, tr), Options())
