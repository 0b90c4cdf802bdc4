"""The verdict on one row of an import."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from ..failures import Failure

Action: TypeAlias = Literal["create", "update", "unchanged", "fail"]


@dataclass(slots=True)
class Row:
    """The verdict on one row.

    Attributes:
        number: The row that a spreadsheet shows. Dicts count from 1, or from 2 below a header.
        data: The cleaned data, or None if the row has failed.
        failures: Everything that is wrong with it.
        instance: The stored row that its key names, or None. `import_rows` gives the saved one.
        changes: Where rows are matched or saved, each field that changes, as `(old, new)`.
    """

    number: int
    data: Any
    failures: list[Failure]
    instance: Any = field(default=None, repr=False, compare=False)
    changes: dict[str, tuple[Any, Any]] = field(default_factory=dict, repr=False, compare=False)
    _is_stored: bool = field(default=False, repr=False, compare=False)

    @property
    def ok(self) -> bool:
        """Whether the row has passed."""
        return not self.failures

    @property
    def action(self) -> Action:
        """What saving does with the row: "create", "update", "unchanged" or "fail"."""
        if self.failures:
            return "fail"
        if not self._is_stored:
            return "create"
        return "update" if self.changes else "unchanged"

    def __bool__(self) -> bool:
        return not self.failures
