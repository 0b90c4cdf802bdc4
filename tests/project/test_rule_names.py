"""docs/rule-names.md has every rule that the source can give a failure, and no other."""

import ast
import re

from mindoff_validation.failures import TOO_MANY_FAILURES
from mindoff_validation.rules import constraints

from ..conftest import PACKAGE, ROOT

# The calls that make a failure, each with the position of its rule.
MAKERS = {
    "Broken": 0,
    "Check": 1,
    "Failure": 1,
    "JsonError": 0,
    "Reason": 0,
    "RequestError": 0,
    "TableError": 0,
    "_fail": 0,
    "_format": 0,
    "because": 0,
    "check": 0,
}
# These packages name the findings of the catalogue's lint, which no client gets.
NOT_FOR_CLIENTS = ("lint", "responses", "management")
# "skipped" marks work that was not done, and `ensure_valid` reports the rules of its schema.
# "schema" is only the code of a Django error, which carries the failure with its real rule.
NEVER_SENT = {"", "schema", "skipped", "valid"}


def texts_in(node):
    if isinstance(node, ast.IfExp):
        return texts_in(node.body) | texts_in(node.orelse)
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return {node.value} if is_text else set()


def rules_at(node):
    """The rules that a call is given, or that an assignment gives to a variable `rule`."""
    if isinstance(node, ast.Call):
        position = MAKERS.get(getattr(node.func, "id", getattr(node.func, "attr", None)))
        values = [keyword.value for keyword in node.keywords if keyword.arg == "rule"]
        values += [] if position is None else node.args[position : position + 1]
    elif isinstance(node, ast.Assign):
        target, value = node.targets[0], node.value
        pairs = zip(
            getattr(target, "elts", [target]), getattr(value, "elts", [value]), strict=False
        )
        values = [each for name, each in pairs if ast.unparse(name).split(".")[-1] == "rule"]
    else:
        values = []
    return {text for value in values for text in texts_in(value)}


def rules_in_the_source():
    # Those that a call reads from a constant or a table.
    rules = {TOO_MANY_FAILURES, "same", "different"}
    rules |= {rule for rule, _ in constraints._AFFIXES.values()}
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0] not in NOT_FOR_CLIENTS:
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                rules |= rules_at(node)
    return rules - NEVER_SENT


def test_the_table_has_exactly_the_rules_of_the_source():
    table = (ROOT / "docs/rule-names.md").read_text().partition("\n## ")[0]
    first_cells = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)[1:]
    assert set(re.findall(r"`(\w+)`", " ".join(first_cells))) == rules_in_the_source()
