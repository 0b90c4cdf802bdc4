import ast
import graphlib
import re
from pathlib import Path

import grimp
import pytest

import mindoff_validation

PACKAGE = Path(mindoff_validation.__file__).parent


def test_the_top_level_holds_only_public_modules():
    assert [p.name for p in PACKAGE.glob("*.py") if "\n__all__" not in p.read_text()] == []


def test_no_modules_import_each_other_even_for_types():
    graph = grimp.build_graph("mindoff_validation", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len([*graphlib.TopologicalSorter(imports).static_order()]) == len(graph.modules)


@pytest.mark.parametrize(
    "name", ["Layout", "Table", "Rows", "Column", "Part", "Origin", "Settings"]
)
def test_a_common_word_names_one_class(name):
    definition = re.compile(rf"^class {name}\b", re.MULTILINE)
    homes = [path for path in PACKAGE.rglob("*.py") if definition.search(path.read_text())]
    assert len(homes) <= 1, homes


PRIVATE_NAME = re.compile(r"_[a-z][a-z0-9_]*")
# Public in spite of the underscore: of named tuples, of `sys`, and of Django's models.
DOCUMENTED = {"_asdict", "_field_defaults", "_fields", "_replace", "_getframe", "_meta", "_state"}
DOCUMENTED |= {"_rels", "_x", "_x0000_"}  # These are words of the .xlsx format.
# internals/ reads these on other libraries' objects, and we have attributes of the same names.
ALSO_OURS = {"_data", "_body", "_default", "_errors"}


def own_attributes(tree):
    """Each `self.name` in a class without a base, which can inherit nothing from a library."""
    for cls in ast.walk(tree):
        if isinstance(cls, ast.ClassDef) and not cls.bases and not cls.name.endswith("Mixin"):
            attributes = (node for node in ast.walk(cls) if isinstance(node, ast.Attribute))
            yield from (node for node in attributes if ast.unparse(node.value) == "self")


def names_reached(tree):
    """Each private name after a dot, or in a string: for `getattr`, `vars()` or a constant."""
    for node in set(ast.walk(tree)) - set(own_attributes(tree)):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "super()":
            names = [node.attr]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names = node.value.split(".")  # `attrgetter` takes a dotted path.
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(".update"):
            names = [keyword.arg or "" for keyword in node.keywords]
        else:
            continue
        yield from filter(PRIVATE_NAME.fullmatch, names)


def names_declared(tree):
    """The members that classes define in their bodies, or set on `self` or `cls`."""
    for node in ast.walk(tree):
        is_set = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if is_set and ast.unparse(node.value) in ("self", "cls"):
            yield node.attr
        for member in node.body if isinstance(node, ast.ClassDef) else ():
            if isinstance(member, ast.FunctionDef | ast.AsyncFunctionDef):
                yield member.name
            elif isinstance(member, ast.AnnAssign):
                yield ast.unparse(member.target)
            elif isinstance(member, ast.Assign):
                yield from map(ast.unparse, member.targets)


@pytest.mark.parametrize(
    "code",
    [
        "field._kwargs",
        "getattr(field, '_kwargs')",
        "vars(field)['_kwargs']",
        "vars(field).update(_kwargs={})",
        "attrgetter('child._kwargs')",
        "NAME = '_kwargs'",
    ],
)
def test_a_private_name_is_seen_however_it_is_reached(code):
    assert [*names_reached(ast.parse(code))] == ["_kwargs"]


def test_other_libraries_private_names_are_read_only_in_internals():
    inside = [ast.parse(path.read_text()) for path in PACKAGE.glob("internals/*.py")]
    outside = {
        path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text())
        for path in PACKAGE.rglob("*.py")
        if path.parent.name != "internals"
    }
    theirs = {name for tree in inside for name in names_reached(tree)} - ALSO_OURS
    ours = {name for tree in outside.values() for name in names_declared(tree)} - theirs
    strays = {
        (path, name)
        for path, tree in outside.items()
        for name in set(names_reached(tree)) - ours - DOCUMENTED
        if not name.startswith("_mindoff_validation_")
    }
    assert strays == set()
