"""How one file is to be read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ..errors import SchemaError
from ..failures.text import shown


@dataclass(frozen=True)
class ReadingOptions:
    """The options of `validate_rows` that say what a file does not."""

    encoding: str | None = None
    sheet: str | int | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    columns: Mapping[str, str | None] | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise SchemaError(f"decimal must be '.' or ',', not {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise SchemaError(f"date_order must be 'dmy' or 'mdy', not {self.date_order!r}.")
        if not isinstance(self.columns, Mapping | None):
            raise SchemaError(
                f"columns cannot be {shown(self.columns)}. "
                'Give each header its field: {"Art.-Nr.": "sku"}.'
            )
