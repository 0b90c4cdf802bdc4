"""Rules as parts of a schema, and the two dialects in which a plain string is one."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from ..engine.nodes import Field, Node, Nullable
from ..engine.nodes.key_rules import KeyRules
from ..errors import SchemaError
from ..failures.wording import UserText
from ..notation import Dialect, Embedded, Translator
from ..notation.cache import on_forget
from ..notation.rule_text import RuleLanguage
from ..support.trees import copy_tree
from .dicts import RuleDict
from .syntax import HINTS, MODIFIERS, has_modifier, parse
from .types import TYPES, registered, type_named


class Rule(Embedded):
    """A rule string or a rule dict, for places where a plain one would mean something else.

    Use it in `Annotated`, in a schema object, or to word a rule's failures.

    Args:
        definition: A string such as `"int|min:1"`, or a dict such as `{"type": "int"}`.
        msg: The message of each failure. It may be lazily translated text.
        code: The code of each failure's item. It does not word the response.
        rule: The name that clients get for each failure. Given alone, it is the definition.

    Raises:
        SchemaError: The rule is wrong.

    Example:
        >>> from mindoff_validation import validate_schema
        >>> validate_schema({"age": 17}, {"age": Rule("int|min:18", msg="is too young")})
        Traceback (most recent call last):
        mindoff_validation.errors.MindoffValidationError: ... age: is too young
    """

    def __init__(
        self,
        definition: str | Mapping[str, Any] | None = None,
        /,
        *,
        msg: UserText | None = None,
        code: str | None = None,
        rule: str | Mapping[str, Any] | None = None,
    ) -> None:
        if definition is None:  # `Rule(rule="int")`
            definition, rule = rule, None
        if not isinstance(definition, str | Mapping):
            raise SchemaError(
                f"Rule takes a rule string or a rule dict, not {type(definition).__name__}."
            )
        self.rule = copy_tree(definition)
        given: dict[str, Any] = {"msg": msg, "code": code, "rule": rule}
        self._keywords = {name: value for name, value in given.items() if value is not None}
        keys = dict(parse(definition) if isinstance(definition, str) else unkeyed(self.rule))
        for name, value in self._keywords.items():
            key = "message" if name == "msg" else name
            if key in keys:
                raise SchemaError(f"{name}= repeats what the rule already says. Remove one.")
            keys[key] = value
        self._dict = RuleDict(keys, _NESTED)
        tr = Translator(_NESTED, is_field=True)
        self._field = self._dict.adjust(Field("", tr.root(self._dict)), tr)

    def node(self, tr: Translator) -> Node:
        own = self._field
        inner = own.node.inner if isinstance(own.node, Nullable) else own.node
        is_about_key = own.dependency or own.prepare or own.key or isinstance(inner, KeyRules)
        if (is_about_key or own.label is not None) and not tr.is_field:
            return self._dict.node(tr)  # Which says what is wrong with that.
        return self._field.node

    def adjust(self, field: Field, tr: Translator) -> Field:
        own = self._field
        if own.key:
            field = replace(field, key=own.key, attribute=field.name)
        if own.label is not None:
            field = replace(field, label=own.label)
        if own.required and own.missing is field.missing and not (own.dependency or own.prepare):
            return field
        return replace(
            field,
            required=own.required and field.required,
            default=own.default or field.default,
            missing=own.missing,
            dependency=own.dependency,
            prepare=own.prepare,
        )

    def deconstruct(self) -> tuple[str, tuple[Any, ...], dict[str, Any]]:
        return "mindoff_validation.Rule", (self.rule,), dict(self._keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Rule, **self._keywords) if self._keywords else Rule, (self.rule,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and self.deconstruct() == other.deconstruct()

    def __hash__(self) -> int:
        return hash(self.rule) if isinstance(self.rule, str) else 0

    def __repr__(self) -> str:
        keywords = "".join(f", {name}={value!r}" for name, value in self._keywords.items())
        return f"Rule({self.rule!r}{keywords})"


_rule_for = lru_cache(maxsize=1024)(Rule)
on_forget(_rule_for.cache_clear)


def _first_word(text: str) -> str:
    return re.split(r"[|:\[]", text)[0].strip()


def is_type_name(name: str) -> bool:
    return name in TYPES or name in registered


def looks_like_rule(text: str) -> bool:
    """Whether a constant was surely meant as a rule. A type's name alone is often a constant."""
    name = _first_word(text)
    others = text.split("|")[1:]
    if not is_type_name(name):
        return bool(others) and has_modifier(token for token in others if ":" in token)
    if text == name:
        return False
    try:
        _rule_for(text)
    except SchemaError:
        return has_modifier(others) or any(":" in token for token in others)
    return True


Translator.rule_language = RuleLanguage(
    parse=_rule_for,
    types=lambda: {name: type_named(name).gives for name in (*TYPES, *registered)},
    modifiers=MODIFIERS,
    has_modifier=has_modifier,
    hint_for_type=HINTS.for_type,
)


def unkeyed(rule: Any) -> Any:
    """`{"keys": fields}` is another spelling of `{"fields": fields}`."""
    if isinstance(rule, Mapping) and list(rule) == ["keys"] and isinstance(rule["keys"], Mapping):
        return {"fields": rule["keys"]}
    return rule


class FieldMaps(Dialect):
    """A string is a rule, and a dict is always a field map."""

    def read(self, definition: Any, tr: Translator) -> Any:
        if not isinstance(definition, str):
            return definition
        try:
            return _rule_for(definition)
        except SchemaError as error:
            raise tr.error(str(error)) from None


class Mirrors(FieldMaps):
    """A dict with `type`, `fields` or `items` is a rule dict, and any other is a field map."""

    def __init__(self, *, keeps_skipped: bool) -> None:
        self._keeps_skipped = keeps_skipped

    def read(self, definition: Any, tr: Translator) -> Any:
        if is_rule_dict(definition):
            return RuleDict(definition, self, self._keeps_skipped)
        return super().read(definition, tr)


def is_rule_dict(definition: Any) -> bool:
    return isinstance(definition, Mapping) and bool(definition.keys() & {"type", "fields", "items"})


FIELD_MAPS = FieldMaps()
_NESTED = Mirrors(keeps_skipped=False)


def check_rule(rule: str | Mapping[str, Any]) -> None:
    """Check that a rule is written correctly, without any data.

    Args:
        rule: A rule string or a rule dict.

    Raises:
        SchemaError: The rule is wrong. This is a `ValueError`.

    Example:
        >>> check_rule("int|mni:1")
        Traceback (most recent call last):
        mindoff_validation.errors.SchemaError: Unknown modifier 'mni'. Did you mean 'min'?
    """
    Rule(rule)
