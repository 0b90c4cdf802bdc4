"""From a rule string, in colon or pipe syntax, to a rule dict."""

import re
from collections.abc import Container, Iterable
from typing import Any

from ..errors import SchemaError
from ..failures.text import shown
from ..notation.translator import MAX_NESTING
from .hints import Hints
from .siblings import SIBLING_KEYS
from .uploads import UPLOAD_KEYS

LONGEST_RULE = 10_000

TRANSFORMS = {
    name: getattr(str, name) for name in ("strip", "lstrip", "rstrip", "lower", "upper", "title")
}
FLAGS = ("strict", "nullable", "optional", "unique", "split", "omit_blank")
# Each modifier that takes a value, and the key that it sets.
VALUED: dict[str, str] = {
    "min": "min",
    "max": "max",
    "gt": "gt",
    "lt": "lt",
    "between": "range",
    "multiple_of": "multiple_of",
    "length": "length",
    "in": "options",
    "not_in": "excludes",
    "starts_with": "startswith",
    "ends_with": "endswith",
    "contains": "contains",
    "unique": "unique",  # Also a flag.
    "format": "format",
    "region": "region",
    "places": "places",
    "digits": "digits",
    "default": "default",
    "alias": "alias",
    "label": "label",
    **{str(name): name for name in SIBLING_KEYS},
    **{name: name for name in UPLOAD_KEYS},
    "re": "expression",
    "msg": "message",
}
MODIFIERS = tuple(dict.fromkeys([*FLAGS, *TRANSFORMS, *VALUED]))
HINTS = Hints(
    MODIFIERS, VALUED | {"min": "range", "max": "range"} | dict.fromkeys(TRANSFORMS, "transform")
)
_NOT_VALIDATORS = {"type", "transform", "strict", "nullable", "optional", "default", "alias"}
_NOT_VALIDATORS |= {"label", "omit_blank", "required_if", "required_with", "required_without"}
_COLLECTION = re.compile(r"\s*(list|tuple|set)\b")
# They cannot apply to text, so after a pattern they are one more of its alternatives.
_NOT_FOR_TEXT = {"gt", "lt", "multiple_of", "digits", "split", "unique", *UPLOAD_KEYS}
_BRACKET = re.compile(r"\\.|[\[\]]", re.DOTALL)


class Written(str):
    """A value from a rule string. The field's type decides what it means."""


def parse(text: str) -> dict[str, Any]:
    if len(text) > LONGEST_RULE:
        raise SchemaError(f"A rule string has at most {LONGEST_RULE} characters. Use a rule dict.")
    text, items = _without_items(text)
    head, *modifiers = _tokens(text)
    rule = _colon_form(head)
    for token in modifiers:
        if "message" in rule:
            raise SchemaError(f"msg: must be last. Move {shown(token)} before it.")
        _add_modifier(rule, token)
    if "min" in rule or "max" in rule:
        _set(rule, "range", (rule.pop("min", "any"), rule.pop("max", "any")), "between")
    if items is not None and "transform" in rule:
        raise SchemaError("A transform applies to text. Put it inside, as in 'list[str|strip]'.")
    return rule if items is None else rule | {"items": items}


def has_modifier(tokens: Iterable[str]) -> bool:
    """Whether one of the pieces between bars is written as a modifier, and not as prose."""
    for token in map(str.strip, tokens):
        is_prose = re.match(r"\w+: +[^\d\s-]", token) is not None  # As in "format: any will do".
        if _is_modifier(token, ()) and not is_prose:
            return True
    return False


def _without_items(text: str) -> tuple[str, str | None]:
    """For `list[int]|min:1`, `list|min:1` and `int`."""
    name = _COLLECTION.match(text)
    if name is None or not text.startswith("[", name.end()):
        return text, None
    depth = 0
    for bracket in _BRACKET.finditer(text, name.end()):
        depth += {"[": 1, "]": -1}.get(bracket[0], 0)
        if depth > MAX_NESTING:
            raise SchemaError(f"Maximum nesting depth of {MAX_NESTING} exceeded")
        if depth == 0:
            return name[1] + text[bracket.end() :], text[name.end() + 1 : bracket.start()]
    raise SchemaError(f"The [ after {name[1]} is never closed. Did you mean '{name[1]}[int]'?")


def _is_modifier(token: str, but: Container[str]) -> bool:
    name, colon, _ = token.strip().partition(":")
    if name in but:
        return False
    return name in VALUED if colon else name in FLAGS or name in TRANSFORMS


def _tokens(text: str) -> list[str]:
    """Split at each `|` that is not part of a pattern or a message."""
    tokens: list[str] = []
    for piece in text.split("|"):
        last = tokens[-1].lstrip() if tokens else ""
        is_first = len(tokens) == 1
        if last.startswith("msg:") or (is_first and ":msg:" in last):
            continues = not _is_modifier(piece, () if _COLLECTION.match(text) else ("split",))
        elif last.startswith("regex:" if is_first else "re:"):
            continues = not _is_modifier(piece, _NOT_FOR_TEXT) or _is_open(last)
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
        raise SchemaError(f"Unknown modifier {shown(name)}. {HINTS.for_modifier(name)}")
    if name not in VALUED and colon:
        raise SchemaError(f"{name} takes no value. Did you mean {name!r}?")
    if name in TRANSFORMS:
        if rule.keys() - _NOT_VALIDATORS:
            raise SchemaError(
                f"Transforms must come before validators. Did you mean '{rule['type']}|{name}|...'?"
            )
        rule["transform"] = (*rule.get("transform", ()), TRANSFORMS[name])
    elif name in FLAGS and not colon:
        if rule.get(name) is not True:
            _set(rule, name, True, name)
    elif not colon or not (value or name == "default"):
        raise SchemaError(f"{name} needs a value. Did you mean '{name}:VALUE'?")
    else:
        _set(rule, VALUED[name], _value(name, value), name)


def _value(name: str, text: str) -> Any:
    if name in ("re", "msg"):
        return text
    if name in ("alias", "label", "unique"):
        return text.strip()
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
