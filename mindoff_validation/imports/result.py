"""What an import has done."""

from dataclasses import dataclass, field


@dataclass
class ImportResult:
    """What `import_rows` returns. If nothing was saved, the counts say what would have been.

    Attributes:
        created: How many rows are new.
        updated: How many stored rows the file changes.
        unchanged: How many it leaves as they are.
        failed: How many rows have failed.
        saved: Whether anything was written and kept.
        notes: What was concluded and ignored, in words for the uploader.
        ignored_columns: The headers that match no field.
    """

    created: int = 0
    updated: int = 0
    unchanged: int = 0
    failed: int = 0
    saved: bool = False
    notes: list[str] = field(default_factory=list, repr=False)
    ignored_columns: list[str] = field(default_factory=list, repr=False)
