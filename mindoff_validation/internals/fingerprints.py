"""Whether the code that we stand in for is the code that our proofs were written against.

A version number does not say what a method does, so `fingerprints.json` holds a digest of each
piece of source that has passed the comparison with stock DRF. `make record-release` adds to it.
"""

import hashlib
import json
import re
from collections.abc import Callable, Collection, Iterator
from functools import cache, lru_cache
from importlib import import_module, resources
from typing import Any

FILE_NAME = "fingerprints.json"

CLASS_MODULES = (
    "rest_framework.fields",
    "rest_framework.relations",
    "rest_framework.serializers",
    "rest_framework.validators",
    "rest_framework.utils.serializer_helpers",
    "django.core.validators",
)
# The methods of those classes call the functions of these too.
_FUNCTION_MODULES = (
    "rest_framework.utils.field_mapping",
    "rest_framework.utils.timezone",
    "django.utils.dateparse",
)
# These only show or save a value, or are always called and never stood in for.
_NOT_STOOD_IN_FOR = frozenset(
    {
        *("to_representation", "get_attribute", "get_initial", "use_pk_only_optimization"),
        *("iter_options", "grouped_choices", "get_choices", "display_value"),
        *("data", "errors", "validated_data", "is_valid", "save", "create", "update"),
        *("__repr__", "__str__", "__eq__", "__hash__", "__class_getitem__"),
    }
)
_DOCSTRING = re.compile(r'(?<=:\n)[ ]+r?""".*?"""\n', re.DOTALL)
_DEFINITION = re.compile(r"(?:class|def|async def) (\w+)")
_CALL = re.compile(r"(?<![.\w])(\w+)\(")


def _changed_in(cls: type, methods: tuple[str, ...] = ()) -> str | None:
    """Name a piece of the class or its bases whose source is not known, such as a method.

    With `methods`, only those count, and the functions that they call.
    """
    changed = (name for base in cls.__mro__ for name in _changed_pieces(base, methods))
    return next(changed, None)


changed_in: Callable[..., str | None] = lru_cache(maxsize=4096)(_changed_in)


def all_changed() -> list[str]:
    """Name every such piece of DRF's fields and serializers, and of the validators."""
    modules = [vars(import_module(name)) for name in CLASS_MODULES]
    classes = {each for module in modules for each in module.values() if _is_stood_in_for(each)}
    bases = {base for cls in classes for base in cls.__mro__}
    return sorted({name for base in bases for name in _changed_pieces(base, ())})


def installed_fingerprints() -> dict[str, str]:
    """Return the digest of each piece of the installed source, as the file keeps it."""
    return {
        f"{module}:{name}": _digest(text)
        for module in (*CLASS_MODULES, *_FUNCTION_MODULES)
        for name, text in _pieces_of(module).items()
    }


def _is_stood_in_for(member: object) -> bool:
    if not isinstance(member, type):
        return False
    return hasattr(member, "run_validation") or member.__name__.endswith(
        ("Validator", "BindingDict")
    )


def _changed_pieces(cls: type, methods: Collection[str]) -> Iterator[str]:
    module, class_name = cls.__module__, cls.__name__
    # A class that a project makes with `type()` gets the module of DRF's metaclass.
    if module not in CLASS_MODULES or getattr(import_module(module), class_name, None) is not cls:
        return
    pieces = _pieces_of(module)
    if class_name not in pieces:  # There is no source.
        yield class_name
    for name in pieces:
        owner, _, method = name.partition(".")
        if owner == class_name and (not methods or method in methods):
            yield from _changed_with_callees(module, name, set())


def _changed_with_callees(module: str, name: str, seen: set[str]) -> Iterator[str]:
    text = _pieces_of(module).get(name, "")
    if _digest(text) not in _known().get(f"{module}:{name}", ()):
        yield name
    for called in set(_CALL.findall(text)) - seen:
        seen.add(called)
        function = getattr(import_module(module), called, None)
        home = getattr(function, "__module__", None)
        if hasattr(function, "__code__") and home in (*CLASS_MODULES, *_FUNCTION_MODULES):
            yield from _changed_with_callees(home, called, seen)


@cache
def _known() -> dict[str, list[str]]:
    stored = json.loads(resources.files(__package__).joinpath(FILE_NAME).read_bytes())
    known: dict[str, list[str]] = stored["pieces"]
    return known


def _digest(text: str) -> str:
    return hashlib.blake2s(text.encode(), digest_size=6).hexdigest()


@cache
def _pieces_of(module: str) -> dict[str, str]:
    """Split a module into its functions, its methods, and the rest of each class.

    It goes by indentation, as parsing would take ten times as long.
    """
    pieces: dict[str, list[str]] = {}
    owner = piece = ""
    decorators: list[str] = []
    is_in_class = False
    for line in _code_lines(module):
        code = line.lstrip()
        indent = len(line) - len(code)
        is_statement = (indent == 0 or (indent == 4 and is_in_class)) and code[0] not in ")]}"
        if is_statement and code.startswith("@"):
            decorators.append(line)
            continue
        if is_statement:
            defined = _DEFINITION.match(code)
            if indent == 0:
                owner = piece = defined[1] if defined else ""
                is_in_class = code.startswith("class ")
            elif defined and defined[1] in _NOT_STOOD_IN_FOR:
                piece = ""
            elif defined:
                pieces[owner].append(defined[1])  # So that a class changes if it loses a method.
                piece = f"{owner}.{defined[1]}"
            else:
                piece = owner
        pieces.setdefault(piece, []).extend([*decorators, line])
        decorators.clear()
    return {name: "\n".join(lines) for name, lines in pieces.items() if name}


def _code_lines(module: str) -> list[str]:
    """The module's lines, without docstrings, comments and blank lines. Empty without a source."""
    loader: Any = import_module(module).__loader__
    try:
        source = loader.get_source(module) or ""
    except (AttributeError, ImportError, OSError):
        return []
    lines = (line.rstrip() for line in _DOCSTRING.sub("", source).splitlines())
    return [line for line in lines if line and not line.lstrip().startswith("#")]
