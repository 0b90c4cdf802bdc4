"""Runs an import as one staff member: with their rows, their permissions and their history."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from io import TextIOWrapper
from typing import IO, Any

from django.db import router, transaction
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import override
from rest_framework.exceptions import PermissionDenied

from ..drafts.draft import fields_by_name
from ..errors import MindoffValidationError
from ..failures import Failure
from ..imports import Row, write_template
from ..imports.options import ReadingOptions
from ..imports.saving.run import Import
from ..imports.saving.target import target_of
from ..tables.extra import MissingExtra, require_xlsx_extra
from .preview import Preview


class Importer:
    def __init__(self, admin: Any, request: HttpRequest) -> None:
        self._admin, self._request = admin, request
        serializer, key = admin.import_serializer, admin.import_match_by
        own_key = getattr(getattr(serializer, "Meta", None), "match_by", None)
        is_matched = own_key if key is None else key
        queryset = admin.get_queryset(request) if is_matched else None
        values = admin.get_import_values(request)
        self._target = target_of(serializer, key, queryset, values, "clear")
        self._context = admin.get_import_context(request)
        self._may_add = admin.has_add_permission(request)

    def write_template(self, file: IO[bytes]) -> str:
        """Return the file's extension."""
        is_workbook = _missing_extra() is None
        with _for_a_table(file, is_workbook) as table:
            write_template(
                self._target.serializer,
                table,
                context=self._context,
                match_by=self._admin.import_match_by,
                values=self._target.values or None,
            )
        return "xlsx" if is_workbook else "csv"

    def write_rejected(
        self, source: Any, answers: Mapping[str, Any], file: IO[bytes]
    ) -> str | None:
        """Return the file's extension, which is the upload's. None if that cannot be read."""
        is_workbook = _is_workbook(source)
        with _for_a_table(file, is_workbook) as table:
            preview = self._run(source, answers, dry_run=True, rejected=table)
        if preview.result is None:
            return None
        return "xlsx" if is_workbook else "csv"

    def preview(self, source: Any, answers: Mapping[str, Any]) -> Preview:
        return self._run(source, answers, dry_run=True)

    def save(self, source: Any, answers: Mapping[str, Any], *, skip_failed: bool) -> Preview:
        written: list[tuple[Any, list[str] | None]] = []

        def remember(row: Row) -> None:
            if row.action in ("create", "update"):
                written.append((row.instance, [*row.changes] if row.action == "update" else None))

        with transaction.atomic(router.db_for_write(self._target.model)):
            preview = self._run(source, answers, remember, skip_failed=skip_failed)
            # Only now: a later row may have undone the earlier ones.
            if preview.result and preview.result.saved:
                for instance, names in written:
                    self._log(instance, names)
        return preview

    def _run(
        self,
        source: Any,
        answers: Mapping[str, Any],
        on_row: Callable[[Row], None] | None = None,
        **options: Any,
    ) -> Preview:
        preview = Preview()
        if _is_workbook(source) and (missing := _missing_extra()):
            preview.refusals.append(missing)
            return preview
        try:
            run = Import(
                source,
                self._target,
                ReadingOptions(**answers),
                context=self._context,
                refusal_of=self._refusal_of,
                **options,
            )
            preview.headers = run.headers
            preview.result = run.run(on_row or preview.add)
        except MindoffValidationError as error:
            preview.refuse(error)
        else:
            preview.unanswered |= run.open_questions
            if run.rows.guessed_encoding:
                preview.unanswered.add("encoding")
        return preview

    def _refusal_of(self, row: Row) -> Failure | None:
        if row.action == "create":
            is_allowed = self._may_add
        elif row.action == "update":
            is_allowed = self._admin.has_change_permission(self._request, row.instance)
        else:  # "Unchanged" tells what is stored.
            is_allowed = self._admin.has_view_or_change_permission(self._request, row.instance)
        if is_allowed:
            return None
        return Failure((), PermissionDenied.default_code, str(PermissionDenied.default_detail))

    def _log(self, instance: Any, changed: list[str] | None) -> None:
        if changed is None:
            self._admin.log_addition(self._request, instance, [{"added": {}}])
            return
        columns = fields_by_name(self._target.model)
        with override(None):  # The history translates them as it shows them.
            labels = [str(capfirst(getattr(columns.get(n), "verbose_name", n))) for n in changed]
        self._admin.log_change(self._request, instance, [{"changed": {"fields": labels}}])


def _is_workbook(source: IO[bytes]) -> bool:
    source.seek(0)
    start = source.read(4)
    source.seek(0)
    return start == b"PK\x03\x04"


def _missing_extra() -> str | None:
    try:
        require_xlsx_extra()
    except MissingExtra as error:
        return error.failures[0].message
    return None


@contextmanager
def _for_a_table(file: Any, is_workbook: bool) -> Iterator[IO[Any]]:
    """A table is written as CSV if its file takes text."""
    if is_workbook:
        yield file
        return
    text = TextIOWrapper(file, encoding="utf-8", newline="")
    yield text
    text.detach()
