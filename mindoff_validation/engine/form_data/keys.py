"""The steps in a form's keys, such as `lines[0].qty`."""

from collections.abc import Container
from typing import NamedTuple, TypeAlias

from ...failures.paths import first_step as first_step

# The values that were sent, by what is left of their key. A value's own are under "".
Entries: TypeAlias = dict[str, list[object]]

OWN_KEYS = ("", "[]")
_MOST_DIGITS = 9


class FromJson(NamedTuple):
    """A value out of JSON text. It has its type already, and is never a blank."""

    value: object


def flat(values: list[object]) -> object:
    """With no schema to say what is a list, a repeated key is one."""
    plain = [value.value if isinstance(value, FromJson) else value for value in values]
    return plain[0] if len(plain) == 1 else plain


def by_first_step(entries: Entries, whole: Container[object] = ()) -> dict[str, Entries]:
    """The entries, grouped. A key in `whole` is one step, whatever it holds."""
    groups: dict[str, Entries] = {}
    for key, values in entries.items():
        step, rest = (key, "") if key in whole else first_step(key)
        groups.setdefault(step, {}).setdefault(rest, []).extend(values)
    return groups


def by_index(group: Entries) -> dict[int, Entries] | None:
    """The items that were sent with an index. None for a key such as `lines.qty`."""
    items: dict[int, Entries] = {}
    parts = {rest: values for rest, values in group.items() if rest not in OWN_KEYS}
    for step, entries in by_first_step(parts).items():
        if not (step.isascii() and step.isdigit() and len(step) <= _MOST_DIGITS):
            return None
        for rest, values in entries.items():
            items.setdefault(int(step), {}).setdefault(rest, []).extend(values)
    return items


def by_dotted_key(key: str, group: Entries) -> dict[str, Entries]:
    """A mapping's key may hold dots, as `app.kubernetes.io` does. It ends at a bracket."""
    groups: dict[str, Entries] = {}
    for rest, values in group.items():
        dotted, bracket, below = rest.partition("[")
        groups.setdefault(key + dotted, {})[bracket + below] = values
    return groups
