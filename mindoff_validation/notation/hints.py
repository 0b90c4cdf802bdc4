"""The annotations of a class, evaluated where they were written."""

import builtins
import inspect
import sys
import typing
from collections import ChainMap
from collections.abc import Iterator
from typing import Any

from ..errors import SchemaError
from ..failures.paths import Path
from .generics import Bindings, aliased, bind, filled, unsubscripted, variables

UNREADABLE = (NameError, SyntaxError, TypeError, AttributeError)

# Python 3.14 evaluates annotations when they are asked for, unless it is told to be lenient.
if sys.version_info >= (3, 14):
    from annotationlib import Format

    _LENIENT: dict[str, Any] = {"format": Format.FORWARDREF}
else:
    _LENIENT: dict[str, Any] = {}


def signature_of(function: Any) -> inspect.Signature:
    """Its annotations may name what is imported only for type checkers."""
    return inspect.signature(function, **{f"annotation_{k}": v for k, v in _LENIENT.items()})


def is_typed_dict(cls: Any) -> bool:
    # By its marks, so that typing_extensions' TypedDict counts too.
    return isinstance(cls, type) and issubclass(cls, dict) and hasattr(cls, "__required_keys__")


def _written(cls: type) -> dict[str, Any]:
    return inspect.get_annotations(cls, **_LENIENT)


def _resolved(cls: type, base: type, hint: Any, known: dict[str, Any]) -> Any:
    module = vars(sys.modules.get(base.__module__, builtins))
    own = {each.__name__: each for each in reversed(cls.__mro__[:-1])}
    own |= {each.__name__: each for each in vars(base).get("__type_params__", ())}
    # The module comes before the class's attributes, so that `date: date = None` works.
    names = ChainMap(own, dict(known), module, vars(builtins), dict(vars(base)), known)
    if isinstance(hint, typing.ForwardRef):  # It would remember its first meaning.
        module = vars(sys.modules.get(hint.__forward_module__ or base.__module__, builtins))
        names.maps.insert(2, module)
        hint = hint.__forward_arg__
    holder = type("Holder", (), {"__annotations__": {"it": hint}, "__module__": base.__module__})
    return typing.get_type_hints(holder, module, names, include_extras=True)["it"]


def evaluated(hint: Any, module: str) -> Any:
    holder = type("Holder", (), {"__module__": module})
    return _resolved(holder, holder, hint, {})


def parameter_hint(function: Any, hint: Any) -> Any:
    holder = type("Holder", (), {"__module__": function.__module__})
    own = dict(getattr(function, "__globals__", {}))
    return _resolved(holder, holder, hint, own | _neighbours(function))


def readable_hints(cls: type) -> Iterator[Any]:
    """The annotations that may hold objects of ours. Any class comes here, so none may raise."""
    for base in cls.__mro__[:-1]:
        try:
            for hint in _written(base).values():
                text = getattr(hint, "__forward_arg__", hint)
                if not isinstance(text, str):
                    yield hint
                elif "[" in text or "(" in text:
                    yield _resolved(cls, base, hint, _AnyName(_neighbours(cls)))
        except Exception:
            continue


class _AnyName(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        return Any


def _neighbours(cls: Any) -> dict[str, Any]:
    """For a class made in a function that is still running, that function's variables."""
    function = cls.__qualname__.rpartition(".<locals>.")[0]
    frame = inspect.currentframe() if function else None
    while frame and (frame.f_code.co_qualname, frame.f_globals.get("__name__")) != (
        function,
        cls.__module__,
    ):
        frame = frame.f_back
    return dict(frame.f_locals) if frame else {}


def _lineage(annotation: Any, known: dict[str, Any], path: Path) -> dict[type, Bindings]:
    """The class and then its bases, each with the types that its variables were given."""
    cls = unsubscripted(annotation)
    own = bind(vars(cls).get("__parameters__", ()), typing.get_args(annotation))
    lineage = {cls: own}
    for base in vars(cls).get("__orig_bases__", cls.__bases__):
        origin = unsubscripted(base)
        if isinstance(origin, type) and origin not in (typing.Generic, typing.Protocol):
            chosen = filled(_read(cls, cls, base, known, path), own) if base is not origin else base
            for each, bindings in _lineage(chosen, known, path).items():
                lineage[each] = lineage.get(each) or bindings
    return lineage


def _read(cls: type, base: type, hint: Any, known: dict[str, Any], path: Path) -> Any:
    try:
        return _resolved(cls, base, hint, known)
    except UNREADABLE as error:
        raise unreadable(cls.__name__, error, path) from None


def unreadable(name: str, error: Exception, path: Path) -> SchemaError:
    return SchemaError(
        f"An annotation of {name} cannot be read: {error}. "
        "Define what it names at the top level of the module.",
        path,
    )


def alias_value(alias: Any, path: Path) -> Any:
    try:
        return aliased(alias)
    except UNREADABLE as error:
        raise unreadable(unsubscripted(alias).__name__, error, path) from None


def hints_of(annotation: Any, path: Path) -> dict[str, Any]:
    """Annotations by name, those of base classes first, and without ClassVars."""
    cls = unsubscripted(annotation)
    known = _neighbours(cls)
    lineage = _lineage(annotation, known, path)
    hints = {}
    for base in reversed(cls.__mro__[:-1]):
        for name, hint in _written(base).items():
            owner = _first_to_declare(name, hint, lineage) if is_typed_dict(cls) else base
            hint = _read(cls, owner, hint, known, (*path, name))
            if is_typed_dict(cls) and typing.Generic in cls.__mro__:
                _require_own_variables(hint, owner, (*path, name))
            hints[name] = filled(hint, lineage.get(owner, {}))
    return {
        name: hint for name, hint in hints.items() if unsubscripted(hint) is not typing.ClassVar
    }


def _first_to_declare(name: str, hint: Any, lineage: dict[type, Bindings]) -> type:
    """A TypedDict copies the annotations of its bases, and keeps them out of its MRO."""
    return [each for each in lineage if is_typed_dict(each) and _written(each).get(name) == hint][
        -1
    ]


def _require_own_variables(hint: Any, owner: type, path: Path) -> None:
    if not set(variables(hint)) <= set(vars(owner).get("__parameters__", ())):
        raise SchemaError(
            f"This Python forgets the types that the bases of {owner.__name__} were given. "
            "Import TypedDict from typing_extensions.",
            path,
        )
