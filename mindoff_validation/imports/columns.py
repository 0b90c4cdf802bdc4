"""The columns that a schema can take."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from ..engine.values import MISSING
from ..failures.paths import Path, field_text

Holds: TypeAlias = Literal[
    "text",
    "integer",
    "number",
    "day",
    "moment",
    "day or moment",
    "time",
    "duration",
    "boolean",
    "list",
    "object",
    "anything",
    "other",
]

DEEPEST = 4  # Of nested objects whose fields get columns, such as `address.city`.


@dataclass(frozen=True)
class Takes:
    """What a field wants from a cell."""

    holds: Holds
    point: str | None = None  # The decimal mark of a field that reads the current language's.
    places: int | None = None
    date_order: str | None = None
    formats: tuple[str, ...] = ()  # For strptime, if the field has its own.
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # Each one's labels.
    item: "Takes | None" = None  # Of a list.


@dataclass(frozen=True, eq=False)
class Column:
    """One field, as a table has it."""

    path: Path  # Of keys, as the schema takes them.
    other_names: tuple[str, ...]
    takes: Takes
    is_required: bool = False
    cleared: object = MISSING  # What stands for no value in this field, if anything does.
    is_secret: bool = False  # It is never written back or shown.
    label: str = ""

    @property
    def name(self) -> str:
        return field_text(self.path) or ""


class ExpectedColumns(NamedTuple):
    columns: tuple[Column, ...]
    unknown: Literal["drop", "keep", "reject"]  # What becomes of any other column.


def column_below(
    above: Column | None,
    key: Hashable,
    names: Iterable[object],
    takes: Takes,
    *,
    is_required: bool,
    cleared: object,
    is_secret: bool,
    label: object = None,
) -> Column:
    """Return the column of a field. `above` is that of the object which holds the field."""
    own = tuple(str(name) for name in (label, *names) if name)
    is_secret = is_secret or (takes.holds == "text" and "password" in str(key).lower())
    if above is None:
        return Column((key,), own, takes, is_required, cleared, is_secret, str(label or key))
    return Column(
        (*above.path, key),
        tuple(f"{outer}.{name}" for outer in {above.name, above.label} for name in own),
        takes,
        is_required and above.is_required,
        cleared,
        is_secret or above.is_secret,
        f"{above.label}.{label or key}",
    )
