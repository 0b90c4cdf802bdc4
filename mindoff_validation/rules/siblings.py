"""The keys of a rule dict that name a sibling."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..engine.nodes.key_rules import Naming, SiblingRule, SiblingTest
from ..engine.values import MISSING
from ..failures.wording import UserText
from ..notation import Translator

SIBLING_KEYS: tuple[SiblingTest, ...] = (
    "same",
    "different",
    "required_if",
    "required_with",
    "required_without",
)


def is_sibling(bound: object) -> bool:
    return isinstance(bound, str) and bound.startswith("@")


def naming_of(rule: Mapping[str, Any]) -> Naming:
    return Naming(rule.get("code"), rule.get("rule"))


def sibling_rules(
    rule: Mapping[str, Any], message_for: Callable[[str], UserText | None], tr: Translator
) -> Iterator[SiblingRule]:
    for test in SIBLING_KEYS:
        if test in rule:
            name, value = _name_and_value(test, rule[test], tr)
            is_demand = test.startswith("required") and f"{test}-message" not in rule
            message = message_for("required" if is_demand else test)
            yield SiblingRule(test, name, value, message, naming_of(rule))
    low, high = rule.get("range", (None, None))
    bounds: list[tuple[SiblingTest, str, Any]] = [
        ("min", "range", low),
        ("max", "range", high),
        ("gt", "gt", rule.get("gt")),
        ("lt", "lt", rule.get("lt")),
    ]
    for test, key, bound in bounds:
        if is_sibling(bound):
            yield SiblingRule(test, bound[1:].strip(), MISSING, message_for(key), naming_of(rule))


def _name_and_value(test: str, given: object, tr: Translator) -> tuple[str, object]:
    is_pair = isinstance(given, Mapping) and given.keys() == {"field", "value"}
    if test == "required_if" and is_pair and isinstance(given, Mapping):
        value = given["value"]
        return given["field"], tuple(value) if isinstance(value, list | set) else value
    if not isinstance(given, str):
        also = ", NAME=VALUE or {'field': NAME, 'value': VALUE}" if test == "required_if" else ""
        raise tr.error(f"{test} takes a sibling's NAME{also}.")
    name, equals, values = given.partition("=") if test == "required_if" else (given, "", "")
    value = tuple(each.strip() for each in values.split(",")) if equals else MISSING
    return str(name).strip().removeprefix("@"), value
