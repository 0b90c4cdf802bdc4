"""Whether code belongs to a library that we know, or to the project."""

import sys

DJANGO_AND_DRF = frozenset({"django", "rest_framework"})
KNOWN_LIBRARIES = DJANGO_AND_DRF | {"mindoff_validation", *sys.stdlib_module_names}


def is_library_module(name: str | None, libraries: frozenset[str] = KNOWN_LIBRARIES) -> bool:
    """Whether the module of this dotted name is in one of these top-level packages."""
    return (name or "").partition(".")[0] in libraries


def is_library_code(thing: object, libraries: frozenset[str] = DJANGO_AND_DRF) -> bool:
    """Whether a class or function was written in one of these packages."""
    # A function's `__module__` may have been copied by functools.wraps. Its globals are its own.
    home = getattr(thing, "__globals__", None)
    name = home.get("__name__") if isinstance(home, dict) else getattr(thing, "__module__", None)
    return is_library_module(name, libraries)


def real_type(cls: type) -> type:
    """While freezegun is at work, the names `date` and `datetime` stand for its subclasses."""
    if cls.__module__.startswith("freezegun."):
        return next((base for base in cls.__mro__ if base.__module__ == "datetime"), cls)
    return cls
