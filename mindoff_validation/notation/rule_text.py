"""Whether text in `Annotated` is a rule, a near miss of one, or a description."""

import re
import typing
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from difflib import SequenceMatcher
from enum import Enum
from types import NoneType, UnionType
from typing import Any, Generic, TypeVar
from uuid import UUID

from ..engine.converters.addresses import ADDRESSES
from ..errors import SchemaError
from ..failures.text import shown
from . import generics
from .hints import alias_value
from .qualifiers import without_qualifiers

RuleT = TypeVar("RuleT")

_REQUIRED = "required"
_MOST_ALIASES = 20
_LEAST_LIKENESS = 0.8
# A word, or `name:value`. Prose has spaces.
_PIECE = re.compile(r"[\w-]+(?:[:=\[]\S*)?")
# The annotations that can take what a rule gives, though they are not of its class.
_ALSO_FITS: dict[str, tuple[type, ...]] = {
    "int": (float, Decimal),
    "float": (Decimal,),
    "uuid": (UUID,),
    "ip": tuple(ADDRESSES),
}
# Ordinary words lie one letter away from these, such as "price", "event" and "star".
_NEAR_OTHER_WORDS = ("prime", "even", "str")


@dataclass(frozen=True)
class RuleLanguage(Generic[RuleT]):
    """What the notations know of rule strings."""

    parse: Callable[[str], RuleT]  # It raises SchemaError.
    types: Callable[[], Mapping[str, type]]  # Each type's name, and the class that it gives.
    modifiers: Collection[str]
    has_modifier: Callable[[Iterable[str]], bool]
    hint_for_type: Callable[[str], str]

    def rule_in(self, text: str, annotation: object) -> RuleT | None:
        """The rule that the text is, if it can apply to a value of the annotation."""
        if _name_of(text) == "unique" and ":" in text and _classes_in(annotation) == [list]:
            text = f"list|{text}"  # The annotation is the only place for its items' fields.
        for spelling in (text, _without_required(text)):
            name = _name_of(spelling)
            if name not in self.types():
                continue
            # In `Annotated[int, "day"]`, the rule would refuse every value.
            if "|" not in spelling and not self._fits(name, annotation):
                return None
            try:
                return self.parse(spelling)
            except SchemaError:
                continue
        return None

    def fix_for(self, text: str, annotation: object) -> str:
        """What to write in place of text that does not run. Nothing if it is a description."""
        if text.startswith("^") and text.endswith("$"):
            return "For a pattern, write Match(pattern), or a rule such as 'str|re:PATTERN'."
        rule = _without_required(text)
        name = _name_of(rule)
        if name in self.types():
            return self._fix_for_typed(rule, name)
        if not self._is_meant_as_rule(text, annotation):
            return ""
        if name in self.modifiers:
            return f"A rule starts with its type, as in {f'TYPE|{rule}'!r}."
        if re.search(r"[,;\s]", name):
            return "Put a | between the parts of a rule, as in 'str|min:2'."
        return f"{shown(name)} is not a type. {self.hint_for_type(name)}"

    def _fix_for_typed(self, text: str, name: str) -> str:
        try:
            self.parse(text)
        except SchemaError as error:
            pieces = text.split("|")
            is_meant = self.has_modifier(pieces[1:]) or not any(map(_is_prose, pieces))
            return f"As a rule it is wrong: {error}" if is_meant else ""
        return (
            f"The rule {name!r} does not give the annotated type. "
            "Change the type, or reword the text if it is a description."
        )

    def _is_meant_as_rule(self, text: str, annotation: object) -> bool:
        """For text that does not start with a type."""
        if text in ("title", _REQUIRED):  # Alone, these words are descriptions.
            return False
        if self.has_modifier(text.split("|")):
            return True
        pieces = re.split(r"\s*\|\s*|[,;]", text.strip())
        if not all(map(_PIECE.fullmatch, pieces)):
            first, *others = re.split(r"[,;\s]+", text.strip())  # As in "int min:1".
            return first in self.types() and self.has_modifier(w for w in others if ":" in w)
        if len(pieces) > 1:
            known = (*self.types(), *self.modifiers, _REQUIRED)
            return any(_resembles(_name_of(piece), known) for piece in pieces)
        name = _name_of(text)
        if name != text.strip():  # It has a value, as "mni:1" and "max_length=5" have.
            return _resembles(name.partition("_")[0], (*self.types(), *self.modifiers))
        fitting = [each for each in self.types() if self._fits(each, annotation)]
        return _resembles(name, set(fitting).difference(_NEAR_OTHER_WORDS))

    def _fits(self, name: str, annotation: object) -> bool:
        gives = self.types()[name]
        return any(_can_hold(cls, name, gives) for cls in _classes_in(annotation))


def says_required(text: str) -> bool:
    """Whether it is a rule in Laravel's style, such as "required|email"."""
    return "|" in text and _without_required(text) != text


def _name_of(text: str) -> str:
    return re.split(r"[|:=\[]", text)[0].strip()


def _without_required(text: str) -> str:
    """Laravel's `required|email` is our `email`: a key is required unless something says not."""
    pieces = text.split("|")
    return "|".join(piece for piece in pieces if piece.strip() != _REQUIRED)


def _is_prose(piece: str) -> bool:
    """Whether it has words with only spaces between them, as "date: of birth" has."""
    return re.search(r"[^\W\d]\s+[^\W\d]|:\s+[^\W\d]|\s\[", piece) is not None


def _resembles(word: str, names: Iterable[str]) -> bool:
    """Whether the word is one of the names, or a slip of the hand for one."""
    word = word.lower()
    for name in names:
        if word[:1] != name[0] or word == f"{name}s":
            continue
        is_shuffled = sorted(word) == sorted(name)
        if is_shuffled or SequenceMatcher(None, word, name).ratio() >= _LEAST_LIKENESS:
            return True
    return False


def _can_hold(cls: type, name: str, gives: type) -> bool:
    if cls is object or cls in _ALSO_FITS.get(name, ()):
        return True
    if name == "period":
        return cls.__name__ == "relativedelta"
    if cls is bool and gives is int:
        return False
    if {cls, gives} == {date, datetime}:
        return name == "date"  # That rule keeps a time, if there is one.
    if issubclass(cls, Enum):
        return any(isinstance(member.value, gives) for member in cls)
    try:
        return issubclass(cls, gives) or issubclass(gives, cls)
    except TypeError:  # A protocol or a TypedDict.
        return False


def _classes_in(annotation: Any, depth: int = 0) -> list[type]:
    """The classes that a value of the annotation may have. `object` if that is not known."""
    annotation = without_qualifiers(annotation)
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if annotation is Any or depth > _MOST_ALIASES:
        return [object]
    if origin is typing.Literal:
        return [type(value) for value in arguments]
    if origin is typing.Annotated:
        inner = [arguments[0]]
    elif origin in (typing.Union, UnionType):
        inner = [branch for branch in arguments if branch is not NoneType]
    elif isinstance(annotation, typing.NewType):
        inner = [annotation.__supertype__]
    elif generics.is_alias(annotation):
        inner = [alias_value(annotation, ())]
    else:
        cls = origin or annotation
        return [cls if isinstance(cls, type) else object]
    return [cls for each in inner for cls in _classes_in(each, depth + 1)]
