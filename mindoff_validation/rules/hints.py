"""What to write in place of a name that the rule language does not have.

Meaning comes before spelling: `gte` is spelt like `gt`, and means `min`.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ..failures.text import LONGEST_SUGGESTED, closest
from .other_names import INSTEAD, NOTES, SAME_MODIFIER, SAME_TYPE
from .types import TYPES, registered

_CLASS_SUFFIX = re.compile(r"(?<=.)(?:field|validator)$")
_SHORTEST_MISSPELT = 3  # Any two shorter words are a letter apart.
_OPEN_RANGES = {"min": "Write (N, 'any').", "max": "Write ('any', N)."}


class Hints(NamedTuple):
    """Each method gives the sentences that follow "Unknown ..." in an error."""

    modifiers: Collection[str]
    key_of: Mapping[str, str]  # A modifier's key in a rule dict, where that differs.

    def for_modifier(self, word: str) -> str:
        name = self._meant(word, self.modifiers)
        if modifier := self._modifier_for(name):
            return _did_you_mean(modifier, NOTES.get(name))
        if type_name := _type_for(name):
            return f"That is the type {type_name!r}, which comes first, as in '{type_name}|...'."
        return INSTEAD.get(name) or _choose_from(self.modifiers)

    def for_key(self, word: object, keys: Collection[str]) -> str:
        if isinstance(word, str) and word.endswith("-message"):
            key = self._key_for(self._meant(word.removesuffix("-message"), keys), keys)
            has_message = f"{key}-message" in keys
            return _did_you_mean(f"{key}-message" if has_message else "message")
        name = self._meant(word, keys)
        if key := self._key_for(name, keys):
            return _did_you_mean(key, self._usage_as_key(name), NOTES.get(name))
        if type_name := _type_for(name):
            return f"That is a type. Write {{'type': {type_name!r}}}."
        return INSTEAD.get(name) or _choose_from(keys)

    def for_type(self, word: object) -> str:
        types = [*TYPES, *registered]
        name = self._meant(word, types)
        if type_name := _type_for(name):
            return _did_you_mean(type_name)
        if modifier := self._modifier_for(name):
            return f"A rule starts with its type. The modifier {modifier!r} comes after that."
        return INSTEAD.get(name) or _choose_from(types)

    def for_transform(self, word: str, transforms: Collection[str]) -> str:
        name = self._meant(word, transforms)
        if (modifier := self._modifier_for(name)) and modifier in transforms:
            return _did_you_mean(modifier)
        return _choose_from(transforms)

    def _meant(self, word: object, expected: Iterable[str]) -> str:
        """The name, ours or another library's, that `word` spells or misspells. Or else ""."""
        if not isinstance(word, str) or len(word) > LONGEST_SUGGESTED:
            return ""
        ours = [*self.modifiers, *self.key_of.values(), *TYPES]
        own = {_folded(name): name for name in expected}
        known = {_folded(name): name for name in (*SAME_MODIFIER, *SAME_TYPE, *INSTEAD, *ours)}
        known |= own
        folded = _folded(word.partition("=")[0])
        match = folded if folded in known else _CLASS_SUFFIX.sub("", folded)
        if match in known:
            return known[match]
        return known.get(_misspelt(match, own) or _misspelt(match, known) or "", "")

    def _modifier_for(self, name: str) -> str | None:
        if name in self.modifiers:
            return name
        if name == "range":  # The key of `min` and `max` too.
            return "between"
        modifiers = [modifier for modifier, key in self.key_of.items() if key == name]
        return modifiers[0] if len(modifiers) == 1 else SAME_MODIFIER.get(name)

    def _key_for(self, name: str, keys: Collection[str]) -> str | None:
        if name in keys:
            return name
        modifier = self._modifier_for(name)
        return modifier and self.key_of.get(modifier, modifier)

    def _usage_as_key(self, name: str) -> str | None:
        """How to write a modifier that shares its key with others."""
        modifier = self._modifier_for(name) or ""
        if self.key_of.get(modifier) == "transform":
            return f"Give it {modifier!r}."
        return _OPEN_RANGES.get(modifier)


def _type_for(name: str) -> str | None:
    return name if name in TYPES or name in registered else SAME_TYPE.get(name)


def _folded(name: str) -> str:
    """The same for `max_length`, `maxLength` and `max-length`."""
    return re.sub(r"[\s_-]", "", name).casefold()


def _misspelt(word: str, names: Iterable[str]) -> str | None:
    """The name that `word` is, but for swapped letters and one that is wrong, lost or added."""
    if len(word) < _SHORTEST_MISSPELT:
        return None
    letters = Counter(word)

    def is_near(name: str) -> bool:
        others = Counter(name)
        return (letters - others).total() <= 1 and (others - letters).total() <= 1

    return closest(word, [name for name in names if is_near(name)])


def _did_you_mean(name: str, *notes: str | None) -> str:
    return " ".join([f"Did you mean {name!r}?", *filter(None, notes)])


def _choose_from(names: Iterable[str]) -> str:
    return f"Choose from: {', '.join(sorted(names))}."
