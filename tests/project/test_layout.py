import ast
import graphlib
import re
from pathlib import Path

import grimp

import mindoff_validation

PACKAGE = Path(mindoff_validation.__file__).parent


def test_the_top_level_holds_only_public_modules():
    assert [p.name for p in PACKAGE.glob("*.py") if "\n__all__" not in p.read_text()] == []


def test_no_modules_import_each_other_even_for_types():
    graph = grimp.build_graph("mindoff_validation", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len([*graphlib.TopologicalSorter(imports).static_order()]) == len(graph.modules)


def test_other_libraries_private_names_are_read_only_in_internals():
    private = set()
    for path in (PACKAGE / "internals").glob("*.py"):
        private |= set(re.findall(r"""[."](_[a-z]\w+)""", path.read_text()))
    private -= {
        "_data",
        "_body",
        "_default",
        "_errors",
        "_state",
    }  # We have attributes of these names too.
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("internals/*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute) and node.attr in private:
                assert ast.unparse(node.value) == "super()", f"{path}:{node.lineno} {node.attr}"
