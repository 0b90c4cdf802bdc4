"""Gives each rule about a key to its field, once the siblings are known."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, time, timedelta

from ..engine.form_data.shapes import allows_null
from ..engine.nodes import Default, Field, Fixed, Node, Record, Scalar, Sequence
from ..engine.nodes.combinators import Chain, Ref, Wrapper
from ..engine.nodes.constraints import NUMBERS
from ..engine.nodes.fields import LeftBlank
from ..engine.nodes.key_rules import KeyRules, SiblingRule
from ..engine.values import MISSING
from ..errors import SchemaError
from ..failures.paths import Path
from ..failures.text import shown, suggest
from ..reading.json_text import JsonError, read_json
from .awaited import Awaited, as_awaited
from .sibling_checks import SiblingCheck, SiblingChecks

_FAMILIES = (NUMBERS, date, time, timedelta)


def with_key_rules(record: Record, path: Path) -> Record:
    """`record`, obeying the rules about keys that its fields' nodes carry."""
    found = {each.key: list(_key_rules(each.node, (*path, each.key))) for each in record.fields}
    if not any(found.values()):
        return record
    # A sibling that has an alias may be named by either.
    siblings = record.by_key | {field.name: field for field in record.fields}
    fields, checks = [], []
    for field in record.fields:
        rules = [rule for each in found[field.key] for rule in each.siblings]
        checks += [_check(field, rule, siblings, (*path, field.key)) for rule in rules]
        if any(rule.is_demand for rule in rules):
            # An object must have the attribute.
            default = field.default or (Default(None) if record.cls else None)
            field = replace(
                field, required=False, default=default, left_blank=_left_blank(field.node)
            )
        fields.append(replace(field, omits_blank=any(e.omits_blank for e in found[field.key])))
    sibling_checks = SiblingChecks(tuple(checks)) if checks else None
    return replace(record, fields=tuple(fields), sibling_checks=sibling_checks)


def _left_blank(node: Node) -> LeftBlank:
    if _gives(node) is str:
        return LeftBlank(clears_with="")
    return LeftBlank(clears_with=None if allows_null(node) else MISSING)


def _key_rules(node: Node, path: Path, is_sure: bool = True) -> Iterator[KeyRules]:
    """`is_sure` says whether every value of the field goes through `node`."""
    if isinstance(node, KeyRules):
        if not is_sure:
            raise SchemaError(
                "omit_blank and rules with a sibling cannot stand in one branch of several. "
                "Put the rule on the whole field, as in Annotated[A | B, rule].",
                path,
            )
        yield node
    if not (isinstance(node, Record | Ref | Sequence | Fixed) or node.gives_object):
        for child in node.children():
            yield from _key_rules(child, path, is_sure and isinstance(node, Wrapper | Chain))


def _check(
    field: Field, rule: SiblingRule, siblings: Mapping[Hashable, Field], path: Path
) -> SiblingCheck:
    sibling = siblings.get(rule.sibling)
    if sibling is None:
        hint = suggest(rule.sibling, [key for key in siblings if siblings[key] is not field])
        if "," in str(rule.sibling):
            hint = "Name one sibling. For a value, write required_if:NAME=VALUE."
        raise SchemaError(
            f"{rule.test} names {rule.sibling!r}, which is not a sibling. {hint}", path
        )
    if sibling is field:
        raise SchemaError(f"{rule.test} names the field itself. Name one of its siblings.", path)
    own, other = _gives(field.node), _gives(sibling.node)
    if not rule.is_demand and object not in (own, other) and _family(own) != _family(other):
        message = f"{rule.test} cannot compare {own.__name__} with {sibling.key!r}."
        raise SchemaError(f"{message} Give both the same type.", path)
    if rule.test == "required_if" and rule.value is MISSING and other is str:
        fix = f"Write required_if:{sibling.key}=VALUE, or required_with:{sibling.key}."
        raise SchemaError(f"{sibling.key!r} is text, which is neither true nor false. {fix}", path)
    awaited = None if rule.value is MISSING else Awaited(_awaited(rule.value, sibling, path))
    return SiblingCheck(
        field.name, sibling.name, rule, awaited, isinstance(sibling.node.core, Sequence)
    )


def _gives(node: Node) -> type:
    """The type of its result. `object` if a function of the user's may change that."""
    while isinstance(node, Wrapper):
        node = node.inner
    if isinstance(node, Chain):
        changing = [step for step in node.steps if not step.keeps_value]
        return _gives(changing[-1] if changing else node.steps[0])
    return node.kind.gives if isinstance(node, Scalar) else object


def _family(cls: type) -> object:
    return next((family for family in _FAMILIES if issubclass(cls, family)), cls)


def _awaited(given: object, sibling: Field, path: Path) -> Iterator[object]:
    """The values that `required_if` waits for, as the sibling's rule gives them."""
    for value in given if isinstance(given, tuple) else (given,):
        readings = [value]
        with suppress(JsonError):
            readings += [read_json(value, 1)] if isinstance(value, str) else []
        outcomes = [as_awaited(sibling.node, reading) for reading in readings]
        passed = [cleaned for cleaned, errors in outcomes if not errors]
        if not passed:
            message = f"required_if waits for {shown(value)}, which {sibling.key!r} never is"
            raise SchemaError(f"{message}: {outcomes[0][1][0]}.", path)
        yield from passed
