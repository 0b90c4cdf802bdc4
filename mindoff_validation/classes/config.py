"""How `validate_dict` treats keys, nulls, empty values and types."""

from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple

from ..errors import SchemaError
from ..failures.text import suggest


class FrozenConfig(NamedTuple):
    """A configuration at one moment. Programs are compiled for one, and cached by it."""

    name: str = "default"
    key_filter: Callable[[str], str] | None = None
    skip_null: bool = True
    skip_empty: bool = True
    allow_null: bool = False
    allow_empty: bool = False
    empty_specs: Sequence[tuple[type, Callable[[Any], object]]] = ()
    strict: bool = False
    strict_builtin: bool = False
    ignore_remainders: bool = False


def checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    for name in changes:
        if name not in FrozenConfig._fields:
            raise SchemaError(
                f"Unknown configuration {name!r}. {suggest(name, FrozenConfig._fields)}"
            )
    specs = changes.get("empty_specs", ())
    if not all(len(s) == 2 and isinstance(s[0], type) and callable(s[1]) for s in specs):
        raise SchemaError("empty_specs takes pairs of a type and a function.")
    frozen = {"empty_specs": tuple(map(tuple, specs))} if "empty_specs" in changes else {}
    return {**changes, **frozen}


class ValidationConfiguration:
    """How `validate_dict` treats keys, nulls, empty values and types.

    In a `with` block, a copy of it is the default, for that thread or task alone.

    Args:
        **settings: Any of the attributes.

    Attributes:
        name: A label.
        key_filter: A function from an attribute's name to its key in the input.
        skip_null: Whether None takes the default, where the attribute has no `+`. True by default.
        skip_empty: The same for an empty value. True by default.
        allow_null: Whether None takes the default even with `+`.
        allow_empty: The same for an empty value.
        empty_specs: Pairs of a type and a function that says whether such a value is empty.
        strict: Check every type without converting.
        strict_builtin: Check the built-in types without converting.
        ignore_remainders: Do not collect the keys that no attribute declares.

    Raises:
        SchemaError: A setting is unknown, or `empty_specs` is malformed.
    """

    name: str
    key_filter: Callable[[str], str] | None
    skip_null: bool
    skip_empty: bool
    allow_null: bool
    allow_empty: bool
    empty_specs: list[tuple[type, Callable[[Any], object]]]
    strict: bool
    strict_builtin: bool
    ignore_remainders: bool
    _settings: FrozenConfig
    _outer: "ValidationConfiguration | None"

    def __init__(self, **settings: Any) -> None:
        made = FrozenConfig(**checked(settings))
        vars(self).update(made._asdict(), empty_specs=list(made.empty_specs), _settings=made)

    def __setattr__(self, name: str, value: Any) -> None:
        settings = self._settings._replace(**checked({name: value}))
        vars(self).update({name: value, "_settings": settings})

    def _frozen(self) -> FrozenConfig:
        if self.empty_specs or self._settings.empty_specs:  # The list may have changed in place.
            return self._settings._replace(**checked({"empty_specs": self.empty_specs}))
        return self._settings

    def __enter__(self) -> "ValidationConfiguration":
        local = ValidationConfiguration(**self._frozen()._asdict())
        vars(local)["_outer"] = _local.get()
        _local.set(local)
        return local

    def __exit__(self, *exc_info: object) -> None:
        _local.set(default_config()._outer)


_global = ValidationConfiguration()
_local: ContextVar[ValidationConfiguration | None] = ContextVar(
    "mindoff_validation.config", default=None
)


def default_config() -> ValidationConfiguration:
    """Return the configuration that `validate_dict` uses unless a context or a class sets its own.

    A change to it holds for the whole process. Inside `with default_config() as config:`, a change
    holds for that block alone.
    """
    return _local.get() or _global
