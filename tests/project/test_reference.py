"""Every public name has a docstring that serves in an editor, and a place in the reference."""

import ast
import doctest
import importlib
import inspect
import re
from functools import cached_property
from itertools import pairwise
from pkgutil import resolve_name

import pytest
from django.db.models import Model
from django.forms import Form
from rest_framework.generics import GenericAPIView
from rest_framework.serializers import Serializer

from ..conftest import PACKAGE, ROOT
from .test_public_surface import PUBLIC

SOURCES = {path: path.read_text(encoding="utf-8") for path in sorted(PACKAGE.rglob("*.py"))}
OBJECTS = {
    f"mindoff_validation{module}.{name}": getattr(
        importlib.import_module(f"mindoff_validation{module}"), name
    )
    for module, names in PUBLIC.items()
    for name in names.split()
}
# Our own modules call these on each other. They have no underscore, but are not for users.
INTERNAL = """adjust deconstruct field_gatherer field_of has_checks_after_fields key_kind key_of
    key_schema moved node owner_node placed prepare_field rows run state upload_bytes variant
    within"""
# Users get these from a function, and never call the class.
NOT_CONSTRUCTED = ("CompiledSchema", "Row", "Rows", "ValidationResult")


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("mindoff_validation")


def is_definition(thing):
    return inspect.isclass(thing) or inspect.isfunction(thing)


def members_of(cls):
    """Its methods and properties, but for those that Django, DRF or Python documents."""
    theirs = {name for base in cls.__mro__ if not is_ours(base) for name in dir(base)}
    if cls.__name__.endswith("Mixin"):
        theirs |= {*dir(Form), *dir(Model), *dir(Serializer), *dir(GenericAPIView)}
    for name in sorted({*dir(cls)} - theirs - {*INTERNAL.split()}):
        member = inspect.getattr_static(cls, name)
        is_code = inspect.isfunction(member) or isinstance(member, property | cached_property)
        if is_code and not name.startswith("_"):
            yield name, member


def definitions():
    for path, thing in OBJECTS.items():
        if is_definition(thing):
            yield path, thing
        cls = thing if inspect.isclass(thing) else type(thing)
        if inspect.isclass(thing) or path.endswith("_kit"):
            yield from ((f"{path}.{name}", member) for name, member in members_of(cls))


def parameters_of(thing):
    if inspect.isclass(thing):
        # A subclass of an error takes what its public base does, and that base documents it.
        base = thing.__mro__[1]
        is_as_base = issubclass(thing, Exception) and thing.__init__ is base.__init__
        if is_as_base or thing.__name__ in NOT_CONSTRUCTED or not is_ours(thing.__init__):
            return []
        thing = thing.__init__
    names = inspect.signature(thing).parameters if inspect.isfunction(thing) else ()
    return [name for name in names if name != "self"]


def help_of(thing):
    constructor = vars(thing).get("__init__") if inspect.isclass(thing) else None
    return "\n".join(each.__doc__ or "" for each in (thing, constructor) if each is not None)


def documented_variables():
    """The names that a module assigns, with a string on the next line for editors to show."""
    for source in SOURCES.values():
        for statement, following in pairwise(ast.parse(source).body):
            value = following.value if isinstance(following, ast.Expr) else None
            if isinstance(statement, ast.Assign | ast.AnnAssign) and isinstance(
                value, ast.Constant
            ):
                names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
                yield from (name.id for name in names if isinstance(name.ctx, ast.Store))


def test_every_public_class_function_and_method_has_a_docstring():
    def has_docstring(thing):
        text = thing.__doc__ or ""
        is_made_by_dataclass = inspect.isclass(thing) and text.startswith(f"{thing.__name__}(")
        return bool(text) and not is_made_by_dataclass

    assert [path for path, thing in definitions() if not has_docstring(thing)] == []


def test_every_public_variable_has_a_docstring():
    names = {path.rpartition(".")[2] for path, thing in OBJECTS.items() if not is_definition(thing)}
    assert names - set(documented_variables()) == set()


def test_every_parameter_is_documented():
    undocumented = [
        f"{path}({name})"
        for path, thing in definitions()
        for name in parameters_of(thing)
        if not re.search(rf"^ +\**{name}: \S", help_of(thing), re.MULTILINE)
    ]
    assert undocumented == []


@pytest.mark.django_db
@pytest.mark.parametrize(
    "name",
    [
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        for path, source in SOURCES.items()
        if ">>> " in source
    ],
)
def test_the_examples_in_docstrings_run(name):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    results = doctest.testmod(importlib.import_module(name), optionflags=flags, verbose=False)
    assert results.attempted > 0
    assert results.failed == 0


def test_every_public_name_is_in_the_reference():
    pages = "\n".join(page.read_text() for page in (ROOT / "docs/reference").glob("*.md"))
    listed = set(re.findall(r"`(\w+)`", pages))
    assert {path.rpartition(".")[2] for path in OBJECTS} - listed == set()

    # A name that several modules export is shown once.
    paths = re.findall(r"^::: (\S+)$", pages, re.MULTILINE)
    shown = [id(resolve_name(path)) for path in paths]
    unshown = [
        path for path, thing in OBJECTS.items() if is_definition(thing) and id(thing) not in shown
    ]
    assert unshown == []
