"""`manage.py validate_file`."""

from pathlib import Path
from typing import Any

from ...imports import validate_rows
from ...imports.summary import Summary
from ._file_command import FileCommand


class Command(FileCommand):
    help = "Check each row of a CSV or xlsx file against a schema or a serializer. Saves nothing."

    def go_through(self, file: Path, schema: Any, **options: Any) -> Summary:
        matching = options["matching"]
        own_key = getattr(getattr(schema, "Meta", None), "match_by", None)
        summary = Summary(shows_actions=bool(matching["match_by"] or own_key))
        arguments = {"rejected": options["rejected"], **options["reading"], **matching}
        with validate_rows(file, schema, **arguments) as rows, self.counting(rows, summary) as add:
            for row in rows:
                add(row)
        self.report(rows, summary)
        return summary
