"""From a rule string, in colon or pipe syntax, to a rule dict."""

import re
from typing import Any

from ..errors import SchemaError
from ..failures.text import shown, suggest

LONGEST_RULE = 10_000

TRANSFORMS = {
    name: getattr(str, name) for name in ("strip", "lstrip", "rstrip", "lower", "upper", "title")
}
FLAGS = ("strict", "nullable", "optional", "unique")
# Each modifier that takes a value, and the key that it sets.
VALUED = {
    "min": "min",
    "max": "max",
    "between": "range",
    "length": "length",
    "in": "options",
    "not_in": "excludes",
    "starts_with": "startswith",
    "ends_with": "endswith",
    "contains": "contains",
    "format": "format",
    "region": "region",
    "places": "places",
    "default": "default",
    "re": "expression",
    "msg": "message",
}
MODIFIERS = (*FLAGS, *TRANSFORMS, *VALUED)
_NOT_VALIDATORS = {"type", "transform", "strict", "nullable", "optional", "default"}


class Written(str):
    """A value from a rule string. The field's type decides what it means."""


def parse(text: str) -> dict[str, Any]:
    if len(text) > LONGEST_RULE:
        raise SchemaError(f"A rule string has at most {LONGEST_RULE} characters. Use a rule dict.")
    head, *modifiers = _tokens(text)
    rule = _colon_form(head)
    for token in modifiers:
        if "message" in rule:
            raise SchemaError(f"msg: must be last. Move {shown(token)} before it.")
        _add_modifier(rule, token)
    if "min" in rule or "max" in rule:
        _set(rule, "range", (rule.pop("min", "any"), rule.pop("max", "any")), "between")
    return rule


def _is_modifier(token: str) -> bool:
    name, colon, _ = token.strip().partition(":")
    return name in VALUED if colon else name in FLAGS or name in TRANSFORMS


def _tokens(text: str) -> list[str]:
    """Split at each `|` that is not part of a pattern or a message."""
    tokens: list[str] = []
    for piece in text.split("|"):
        last = tokens[-1].lstrip() if tokens else ""
        is_first = len(tokens) == 1
        if last.startswith("msg:") or (is_first and ":msg:" in last):
            continues = not _is_modifier(piece)
        elif last.startswith("regex:" if is_first else "re:"):
            continues = not _is_modifier(piece) or _is_open(last)
        else:
            continues = False
        if continues:
            tokens[-1] += "|" + piece
        else:
            tokens.append(piece)
    return tokens


def _is_open(pattern: str) -> bool:
    """Whether a `|` here would be escaped or in brackets, as in `(upper|lower|title)`."""
    bare = re.sub(r"\[[^\]]*\]", "", re.sub(r"\\.", "", pattern))
    return bare.endswith("\\") or "[" in bare or bare.count("(") > bare.count(")")


def _colon_form(head: str) -> dict[str, Any]:
    head, has_message, message = head.partition(":msg:")
    name, colon, rest = head.partition(":")
    rule: dict[str, Any] = {"type": name.strip()}
    rest = rest if rule["type"] == "regex" else rest.strip()
    low, is_range, high = rest.partition(":to:")
    if rule["type"] == "regex" and colon:
        rule["expression"] = rest
    elif is_range:
        rule["range"] = (Written(low.strip()), Written(high.strip()))
    elif rest.isascii() and rest.isdigit():
        rule["length"] = Written(rest)
    elif colon:
        raise SchemaError(
            f"Cannot read {shown(head)}. Write type:LENGTH or type:LOW:to:HIGH, "
            "or put modifiers after a |, as in 'int|min:1'."
        )
    return rule | ({"message": message} if has_message else {})


def _add_modifier(rule: dict[str, Any], token: str) -> None:
    name, colon, value = token.partition(":")
    name = name.strip()
    if name not in MODIFIERS:
        raise SchemaError(f"Unknown modifier {shown(name)}. {suggest(name, MODIFIERS)}")
    if name not in VALUED and colon:
        raise SchemaError(f"{name} takes no value. Did you mean {name!r}?")
    if name in TRANSFORMS:
        if rule.keys() - _NOT_VALIDATORS:
            raise SchemaError(
                f"Transforms must come before validators. Did you mean '{rule['type']}|{name}|...'?"
            )
        rule["transform"] = (*rule.get("transform", ()), TRANSFORMS[name])
    elif name in FLAGS:
        rule[name] = True
    elif not colon or not (value or name == "default"):
        raise SchemaError(f"{name} needs a value. Did you mean '{name}:VALUE'?")
    else:
        _set(rule, VALUED[name], _value(name, value), name)


def _value(name: str, text: str) -> Any:
    if name in ("re", "msg"):
        return text
    if name in ("starts_with", "ends_with", "contains", "default"):
        return Written(text)
    if name not in ("in", "not_in", "between"):
        return Written(text.strip())
    values = tuple(Written(part.strip()) for part in text.split(","))
    if name == "between" and len(values) != 2:
        raise SchemaError("between takes two values. Did you mean 'between:LOW,HIGH'?")
    return values


def _set(rule: dict[str, Any], key: str, value: Any, modifier: str) -> None:
    if key in rule:
        raise SchemaError(f"{modifier} repeats something that the rule already says. Remove one.")
    rule[key] = value
