"""A request to a view with `live=True`."""

from functools import partial
from typing import Any

from ..engine.form_data.shapes import takes_files
from ..kit.buffer import current_buffer
from ..live.protocol import as_sent, is_live, note_live_view, success
from ..live.rehearsal import rehearsal
from ..live.selection import Selection
from .view_calls import ViewCall


class LiveViewCall(ViewCall):
    _sent: object = None

    @property
    def may_use_the_orm(self) -> bool:
        return self.is_drf or super().may_use_the_orm

    def response_in_place_of_view(self) -> Any:
        note_live_view(self.http)
        if not is_live(self.http):
            return super().response_in_place_of_view()
        with rehearsal(may_write=self.contract.runs_user_code):
            if self.is_drf:
                from ..drf.live.objects import check_object_of

                check_object_of(self.view)
            failures = self.validate()
            failures = self._selection().among([*current_buffer().drain(), *failures])
        self.has_started = False
        return self.refuse(failures) if failures else success()

    def prepare_serializer(self, serializer: Any) -> None:
        from ..drf.live.early_checks import run_checks_early

        super().prepare_serializer(serializer)
        if is_live(self.http):
            run_checks_early(serializer)

    def _selection(self) -> Selection:
        path_of: Any = as_sent
        if self.is_drf:
            from ..drf.answering.camel_case import spelling_of

            path_of = spelling_of(self.request)
        body = self.contract.body
        if body is None:  # The client sends the fields of a GET as its query.
            return Selection(self.http, self.http.GET, lambda path: False, path_of, "query")
        return Selection(self.http, self._sent, partial(takes_files, body.tree), path_of)

    def _read_body(self) -> Any:
        self._sent = super()._read_body()
        return self._sent
