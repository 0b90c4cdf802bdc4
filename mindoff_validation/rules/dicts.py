"""From a rule dict to a node and a field."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import partial, wraps
from typing import Any

from django.core.files import File
from django.utils.functional import Promise

from ..conf.options import is_phone_region
from ..engine.converters import kinds
from ..engine.nodes import (
    Call,
    Constraint,
    Dependency,
    Field,
    Node,
    Nullable,
    Predicate,
    Record,
    Scalar,
    Sequence,
    chain,
)
from ..engine.nodes.constraints import COLLECTIONS
from ..engine.nodes.declared import type_after
from ..engine.nodes.key_rules import KeyRules, Named
from ..engine.nodes.records import NOT_A_DICT
from ..engine.nodes.relative import Relative, local_now
from ..engine.nodes.sequences import NOT_A_LIST
from ..engine.nodes.unique_keys import UniqueKeys
from ..engine.reasons import INVALID, NULL, Reason, not_a_valid
from ..engine.values import MISSING, Members
from ..errors import SchemaError
from ..failures.text import shown, suggest
from ..failures.wording import is_given
from ..notation import Dialect, Embedded, Translator
from .constraints import BUILDERS, ConstraintBuilder
from .other_names import FALSE_FRIENDS
from .siblings import SIBLING_KEYS, naming_of, sibling_rules
from .syntax import FLAGS, HINTS, TRANSFORMS, Written
from .types import TYPES, RuleType, registered, type_named
from .uploads import UPLOAD_KEYS

_EVERY_TYPE = {"type", "options", "excludes", "strict", "nullable", "optional", "default"}
_EVERY_TYPE |= {"transform", "depends_on", "message", "alias", "omit_blank", "code", "rule"}
_EVERY_TYPE |= {"label", *SIBLING_KEYS}
KEYS = _EVERY_TYPE.union(*(rule_type.keys for rule_type in TYPES.values()))
_SOME_TYPES = KEYS - _EVERY_TYPE
_MESSAGE_KEYS = {
    f"{key}-message"
    for key in (*BUILDERS, *SIBLING_KEYS, *UPLOAD_KEYS, "type", "required", "transform")
}


class RuleDict(Embedded):
    """`nested` is the dialect of what stands under `fields` and `items`."""

    def __init__(
        self, rule: Mapping[str, Any], nested: Dialect, keeps_skipped: bool = False
    ) -> None:
        implied = "dict" if "fields" in rule else "list" if "items" in rule else None
        self.rule = {"type": implied, **rule}
        self._nested, self._keeps_skipped = nested, keeps_skipped

    def node(self, tr: Translator) -> Node:
        rule = self.rule
        builder = ConstraintBuilder(rule, self._checked_type(tr), tr)
        edits, transform, passes_data = self._transforms(tr)
        if (passes_data or "depends_on" in rule) and not tr.is_field:
            raise tr.error("depends_on and pass_data need siblings. Put the rule in a field map.")
        if "alias" in rule and not tr.is_field:
            raise tr.error("alias names a key of the input. Put the rule in a field map.")
        if "label" in rule and not tr.is_field:
            raise tr.error("label names a field. Put the rule in a field map.")
        if rule.get("split") and (edits or transform):
            raise tr.error("With split, a transform goes on the items, as in 'list[str|lower]'.")
        node = self._typed_node(builder, edits, tr)
        if edits and not isinstance(node, Scalar):
            node = chain(Call(_editing(edits), INVALID.worded(builder.message("transform"))), node)
        if transform and not passes_data:
            call = self._transform_call(transform, builder, node, tr)
            node = chain(call, Nullable(node) if rule.get("nullable") else node)
        if any(naming := naming_of(rule)):
            node = Named(node, naming)
        node = self._with_key_rules(node, builder, tr)
        return Nullable(node) if rule.get("nullable") else node

    def _with_key_rules(self, node: Node, builder: ConstraintBuilder, tr: Translator) -> Node:
        siblings = tuple(sibling_rules(self.rule, builder.message, tr))
        omits_blank = bool(self.rule.get("omit_blank"))
        if not (siblings or omits_blank):
            return node
        if not tr.is_field:
            subject = f"{siblings[0].test} with a sibling" if siblings else "omit_blank"
            raise tr.error(f"{subject} is about a key. Make it the whole rule of a schema's field.")
        return KeyRules(node, siblings, omits_blank)

    def _transform_call(
        self, transform: Any, builder: ConstraintBuilder, typed: Node, tr: Translator
    ) -> Call:
        """The user's transform, under the type of the node that takes its result."""
        call = _call_of(transform, INVALID.worded(builder.message("transform")), tr)
        declared = type_after(Nullable(typed) if self.rule.get("nullable") else typed)
        return replace(call, declared=declared) if call.role == "bare" else call

    def _checked_type(self, tr: Translator) -> RuleType:
        rule, name = self.rule, self.rule["type"]
        for key, value in rule.items():
            _check_key(key, value, tr)
        if name is None:
            raise tr.error("A rule needs a 'type'. Did you mean {'type': 'str', ...}?")
        if not isinstance(name, str) or not (name in TYPES or name in registered):
            meant = getattr(name, "__name__", name)
            raise tr.error(f"Unknown type {shown(name)}. {HINTS.for_type(meant)}")
        rule_type = type_named(name)
        for key in rule:
            if key in _SOME_TYPES and key not in rule_type.keys and rule[key] is not False:
                takers = " or ".join(repr(n) for n, each in TYPES.items() if key in each.keys)
                hint = f"Did you mean the type {takers}?"
                if key in FALSE_FRIENDS:
                    hint = f"{FALSE_FRIENDS[key]} {hint}"
                raise tr.error(f"{key} does not apply to {name!r}. {hint}")
        if "format" in rule and rule["format"] not in rule_type.formats:
            hint = suggest(rule["format"], rule_type.formats)
            raise tr.error(f"Unknown format {shown(rule['format'])} for {name!r}. {hint}")
        if "region" in rule and not is_phone_region(rule["region"]):
            raise tr.error(
                f"Unknown region {shown(rule['region'])}. Did you mean a code like 'GB'?"
            )
        if rule_type.gives is File and rule.keys() & {"options", "excludes"}:
            raise tr.error(f"in and not_in do not apply to {name!r}. Did you mean 'types:pdf'?")
        if name == "regex" and "expression" not in rule:
            raise tr.error("The type 'regex' needs a pattern. Did you mean 'regex:PATTERN'?")
        return rule_type

    def _transforms(self, tr: Translator) -> tuple[tuple[Any, ...], Any, bool]:
        """The named transforms; or the user's function, and whether it takes the siblings."""
        given = self.rule.get("transform")
        if isinstance(given, str):
            if given not in TRANSFORMS:
                hint = HINTS.for_transform(given, TRANSFORMS)
                raise tr.error(f"Unknown transform {given!r}. {hint}")
            given = TRANSFORMS[given]
        if isinstance(given, Mapping):
            _check_keys(given, "transform", ("func", "pass_data"), tr)
            return (), tr.synchronous(given.get("func")), bool(given.get("pass_data"))
        edits = given if isinstance(given, tuple) else () if given is None else (given,)
        if all(edit in TRANSFORMS.values() for edit in edits):
            return edits, None, False
        return (), tr.synchronous(given), False

    def _typed_node(
        self, builder: ConstraintBuilder, edits: tuple[Any, ...], tr: Translator
    ) -> Node:
        rule, gives = self.rule, builder.gives
        builder.edits = edits
        if gives in COLLECTIONS and "items" in rule:
            builder.item = replace(tr, dialect=self._nested).at(0).node(rule["items"])
        constraints, message = tuple(builder.constraints()), builder.message("type")
        # One message for the whole rule need not be said twice.
        first_only = is_given(rule.get("message")) and not rule.keys() & _MESSAGE_KEYS
        if builder.type.kind:
            return Scalar(builder.type.kind(rule), constraints, first_only, edits, message)
        if gives in COLLECTIONS:
            accepts = (gives,) if rule.get("strict") else (list, tuple, gives)
            reason = NOT_A_LIST.worded(message)
            node = Sequence(builder.item, gives, accepts, constraints, first_only, reason)
            node = replace(node, splits=bool(rule.get("split")))
            return self._with_unique_keys(node, builder, tr)
        tr = replace(tr, dialect=self._nested)
        if gives is dict:
            if not isinstance(rule.get("fields", {}), Mapping):
                raise tr.error("fields takes a dict from each field's name to its rule.")
            record = tr.record(rule["fields"]) if "fields" in rule else Record(unknown="keep")
            return replace(record, constraints=constraints, reason=NOT_A_DICT.worded(message))
        return chain(self._object_node(message, tr), *constraints)

    def _with_unique_keys(
        self, node: Sequence, builder: ConstraintBuilder, tr: Translator
    ) -> Sequence:
        given = self.rule.get("unique", False)
        if isinstance(given, bool):
            return node
        names = _unique_names(given, tr)
        unique = UniqueKeys(names, builder.message("unique"), naming_of(self.rule))
        try:
            return replace(node, repeat_rules=(unique,))
        except SchemaError as error:
            raise tr.error(str(error)) from None

    def _object_node(self, message: Any, tr: Translator) -> Node:
        name = self.rule["type"]
        if name in registered:
            reason = not_a_valid(name, rule=name)
            call = _call_of(tr.synchronous(registered[name]), reason.worded(message), tr)
            return call if call.role == "check" else replace(call, verifies=True)
        if "object" not in self.rule:
            not_null: Constraint = Predicate(NULL.worded(message), lambda value: value is not None)
            return not_null
        if not isinstance(self.rule["object"], type):
            raise tr.error("object takes a class.")
        return Scalar(kinds.instance_of(self.rule["object"]), message=message)

    def adjust(self, field: Field, tr: Translator) -> Field:
        rule = self.rule
        builder = ConstraintBuilder(rule, type_named(rule["type"]), tr)
        changes: dict[str, Any] = {}
        if is_given(message := builder.message("required")):
            changes["missing"] = field.missing.worded(message)
        if any(naming := naming_of(rule)):
            missing = changes.get("missing", field.missing)
            changes["missing"] = replace(
                missing, code=naming.code or missing.code, rule=naming.rule or missing.rule
            )
        if rule.get("optional"):
            changes["required"] = False
        if "alias" in rule:
            changes |= {"key": rule["alias"], "attribute": field.name}
        if "label" in rule:
            changes["label"] = rule["label"]
        if "depends_on" in rule:
            changes["dependency"] = self._dependency(rule["depends_on"], tr)
        _, transform, passes_data = self._transforms(tr)
        if passes_data:
            call = self._transform_call(transform, builder, field.node, tr)
            if rule.get("nullable"):
                call = replace(call, function=_skipping_null(call.function))
            changes["prepare"] = call
        field = replace(field, **changes) if changes else field
        if "default" not in rule:
            return field
        default = rule["default"]
        if relative := builder.relative(default, "default"):
            return tr.with_default(field, partial(_moment_now, relative, rule["type"] == "day"))
        if isinstance(default, Written):
            is_null = rule.get("nullable") and default in ("null", "None")
            default = None if is_null else builder.typed(default, "default")
        return tr.with_default(field, default)

    def _dependency(self, given: Any, tr: Translator) -> Dependency:
        usage = "depends_on takes {'field': NAME} with either 'value' or 'condition'."
        if not isinstance(given, Mapping):
            raise tr.error(usage)
        _check_keys(given, "depends_on", ("field", "value", "condition"), tr)
        if not isinstance(given.get("field"), str | int) or len(given) != 2:
            raise tr.error(usage)
        value = given.get("value", MISSING)
        condition = given["condition"] if value is MISSING else Members([value]).__contains__
        return Dependency(given["field"], tr.synchronous(condition), self._keeps_skipped, value)


def _moment_now(relative: Relative, is_day: bool) -> date:
    moment = relative.at(local_now())
    return moment.date() if is_day and isinstance(moment, datetime) else moment


def _check_key(key: Any, value: Any, tr: Translator) -> None:
    if key not in KEYS and key not in _MESSAGE_KEYS:
        hint = HINTS.for_key(key, KEYS | _MESSAGE_KEYS)
        raise tr.error(f"Unknown rule key {shown(key)} in rule. {hint}")
    if key in FLAGS and key != "unique" and not isinstance(value, bool):
        raise tr.error(f"{key} takes True or False.")
    if key == "alias" and not (isinstance(value, str) and value):
        raise tr.error("alias takes the key as the input spells it.")
    if key in ("code", "rule") and not (isinstance(value, str) and value):
        raise tr.error(f"{key} takes a name, as text.")
    if (key == "label" or key.endswith("message")) and not isinstance(value, str | Promise):
        raise tr.error(f"{key} takes text.")


def _unique_names(given: object, tr: Translator) -> tuple[str, ...]:
    names = given.split(",") if isinstance(given, str) else given
    if not (isinstance(names, list | tuple) and names and all(map(_is_field_name, names))):
        raise tr.error(
            "unique takes True or False, or fields of the items. "
            "In a rule string, write 'unique' alone, or 'unique:sku'."
        )
    return tuple(dict.fromkeys(name.strip() for name in names))


def _is_field_name(name: object) -> bool:
    """`unique:true` is a flag that was given a value."""
    return isinstance(name, str) and name.strip().lower() not in ("", "true", "false")


def _check_keys(
    given: Mapping[Any, Any], name: str, known: tuple[str, ...], tr: Translator
) -> None:
    for key in given:
        if key not in known:
            raise tr.error(f"Unknown key {shown(key)} in {name}. {suggest(key, known)}")


def _call_of(function: Callable[..., Any], reason: Reason, tr: Translator) -> Call:
    """A function of a rule. `Check` and `Coerce` say what it is, and may bring a message."""
    if not isinstance(function, Embedded):
        return Call(function, reason, written_as="bare")
    node = function.placed(tr) if hasattr(function, "deconstruct") else None
    if not isinstance(node, Call):
        return Call(function, reason)
    if node.reason.own_message is None and (node.role == "check" or reason.own_message):
        return replace(node, reason=reason)
    return node


def _editing(edits: tuple[Any, ...]) -> Callable[[Any], Any]:
    def edit_text(value: Any) -> Any:
        for edit in edits if isinstance(value, str) else ():
            value = edit(value)
        return value

    return edit_text


def _skipping_null(transform: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return wraps(transform)(lambda value, data: None if value is None else transform(value, data))
