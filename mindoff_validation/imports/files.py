"""The file that a command writes the rejected rows to."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any


@contextmanager
def rejected_file(path: Path | None) -> Iterator[IO[Any] | None]:
    """The path is written at the end, so that an import that is refused leaves it as it was."""
    if path is None:
        yield None
        return
    if path.is_dir():  # Or this would show only after the rows are saved.
        raise IsADirectoryError(f"{path} is a directory. Name a file for the rejected rows.")
    is_workbook = path.suffix.lower() == ".xlsx"
    mode = "b" if is_workbook else ""
    text: dict[str, Any] = {} if is_workbook else {"encoding": "utf-8", "newline": ""}
    # In its own directory, so that a wrong path fails before the first row.
    with TemporaryFile(f"w+{mode}", dir=path.parent, **text) as rows:
        yield rows
        rows.seek(0)
        with path.open(f"w{mode}", **text) as out:
            shutil.copyfileobj(rows, out)
