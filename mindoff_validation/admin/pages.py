"""The views: upload, preview, confirm, and the two downloads."""

from collections.abc import Callable
from io import BytesIO
from typing import Any, TypeAlias

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import connections, transaction
from django.http import FileResponse, HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, re_path, reverse
from django.utils.http import urlencode

from ..imports import ImportResult
from .importer import Importer
from .preview import Preview
from .questions import answers_in, questions
from .turns import BusyError, turn_of
from .waiting_files import TOKEN_PATTERN, WaitingFile, delete_stale_files
from .words import words

_TEMPLATES = "mindoff_validation/admin"
_View: TypeAlias = Callable[..., HttpResponseBase]


class UploadForm(forms.Form):
    file = forms.FileField()


class Pages:
    """Answers one request."""

    def __init__(self, admin: Any, request: HttpRequest, token: str | None) -> None:
        self._admin, self._request = admin, request
        self._importer = Importer(admin, request)
        self._answers, self._words = answers_in(request.GET), words()
        owner = f"{admin.admin_site.name} {admin.opts.label} {request.user.pk}"
        self._file = WaitingFile(admin.import_storage, owner, token)

    def upload(self) -> HttpResponseBase:
        delete_stale_files(self._admin.import_storage)
        is_sent = self._request.method == "POST"
        form = UploadForm({}, self._request.FILES) if is_sent else UploadForm()
        if form.is_valid():
            self._file.save(form.cleaned_data["file"])
            return HttpResponseRedirect(self._address_of("import_preview"))
        return self._page("upload", form=form, template_url=_url(self._admin, "import_template"))

    def template(self) -> HttpResponseBase:
        file = BytesIO()
        extension = self._importer.write_template(file)
        return _download(file, f"{self._admin.opts.model_name}.{extension}")

    def rejected(self) -> HttpResponseBase:
        if (source := self._file.open()) is None:
            return self._gone()
        file = BytesIO()
        with source:
            extension = self._importer.write_rejected(source, self._answers, file)
        if extension is None:
            return HttpResponseRedirect(self._address_of("import_preview"))
        return _download(file, f"{self._admin.opts.model_name}-rejected.{extension}")

    def preview(self) -> HttpResponseBase:
        if self._request.method == "POST":
            return self._cancel() if "cancel" in self._request.POST else self._confirm()
        if (source := self._file.open()) is None:
            return self._gone()
        with source:
            preview = self._importer.preview(source, self._answers)
        asked = [*questions(preview.unanswered, self._answers, preview.sheets)]
        if preview.result is None and not asked:
            return self._start_again(preview)
        return self._page(
            "preview",
            preview=preview,
            questions=asked,
            counts=preview.result and self._counts(preview.result),
            can_import=preview.result and preview.result.created + preview.result.updated > 0,
            confirm_url=self._address_of("import_preview"),
            rejected_url=self._address_of("import_rejected"),
        )

    def _confirm(self) -> HttpResponseBase:
        skip_failed = "skip_failed" in self._request.POST
        try:
            # The second click waits here, and then finds no file.
            with turn_of(self._request.user):
                if (source := self._file.open()) is None:
                    return self._gone()
                with source:
                    preview = self._importer.save(source, self._answers, skip_failed=skip_failed)
                result = preview.result
                if result is None or (result.failed and not result.saved):
                    return self._back_to_the_preview("nothing")
                self._file.delete()
        except BusyError:
            return self._back_to_the_preview("busy")
        counts = ", ".join(f"{label}: {count}" for label, count in self._counts(result))
        level = messages.WARNING if result.failed else messages.SUCCESS
        self._say(f"{self._words['done']} {counts}", level)
        return self._to_the_list()

    def _cancel(self) -> HttpResponseBase:
        self._file.delete()
        return self._to_the_list()

    def _start_again(self, preview: Preview) -> HttpResponseBase:
        self._file.delete()
        for refusal in preview.refusals[:10]:  # They travel in a cookie.
            self._say(refusal, messages.ERROR)
        return HttpResponseRedirect(_url(self._admin, "import"))

    def _back_to_the_preview(self, reason: str) -> HttpResponseBase:
        self._say(self._words[reason], messages.ERROR)
        return HttpResponseRedirect(self._address_of("import_preview"))

    def _gone(self) -> HttpResponseBase:
        delete_stale_files(self._admin.import_storage)
        self._say(self._words["gone"], messages.WARNING)
        return self._to_the_list()

    def _to_the_list(self) -> HttpResponseBase:
        may_list = self._admin.has_view_or_change_permission(self._request)
        return HttpResponseRedirect(_url(self._admin, "changelist" if may_list else "import"))

    def _say(self, text: str, level: int) -> None:
        self._admin.message_user(self._request, text, level)

    def _counts(self, result: ImportResult) -> list[tuple[str, int]]:
        counts = (result.created, result.updated, result.unchanged, result.failed)
        labels = (self._words[name] for name in ("create", "update", "unchanged", "fail"))
        return [*zip(labels, counts, strict=True)]

    def _address_of(self, name: str) -> str:
        address = _url(self._admin, name, self._file.token)
        return f"{address}?{urlencode(self._answers)}" if self._answers else address

    def _page(self, name: str, **context: object) -> TemplateResponse:
        admin, request = self._admin, self._request
        request.current_app = admin.admin_site.name
        common = admin.admin_site.each_context(request) | {
            "title": f"{self._words['import']}: {admin.opts.verbose_name_plural}",
            "subtitle": self._words["preview"] if name == "preview" else None,
            "opts": admin.opts,
            "may_list": admin.has_view_or_change_permission(request),
            "words": self._words,
        }
        return TemplateResponse(request, f"{_TEMPLATES}/{name}.html", common | context)


def import_urls(admin: Any) -> list[URLPattern]:
    waiting = f"(?P<token>{TOKEN_PATTERN})"
    routes = {
        "import": ("", Pages.upload),
        "import_template": ("template/", Pages.template),
        "import_preview": (f"{waiting}/", Pages.preview),
        "import_rejected": (f"{waiting}/rejected/", Pages.rejected),
    }
    return [
        re_path(f"^import/{route}$", _view(admin, page), name=_url_name(admin, name))
        for name, (route, page) in routes.items()
    ]


def add_button(admin: Any, response: TemplateResponse) -> None:
    """Extend the template that the list would have had. An action's own page is left alone."""
    if response.is_rendered or not response.context_data or "cl" not in response.context_data:
        return
    response.context_data |= {
        "import_list_template": response.resolve_template(response.template_name),
        "import_url": _url(admin, "import"),
        "import_label": words()["import"],
    }
    response.template_name = f"{_TEMPLATES}/change_list.html"


def _view(admin: Any, page: Callable[[Pages], HttpResponseBase]) -> _View:
    def answer(request: HttpRequest, token: str | None = None) -> HttpResponseBase:
        if not admin.has_import_permission(request):
            raise PermissionDenied
        return page(Pages(admin, request, token))

    view: _View = admin.admin_site.admin_view(answer)
    # A transaction from before the turn would read old rows, and on SQLite could not wait for it.
    for database in connections:
        view = transaction.non_atomic_requests(database)(view)
    return view


def _url_name(admin: Any, name: str) -> str:
    return f"{admin.opts.app_label}_{admin.opts.model_name}_{name}"


def _url(admin: Any, name: str, *args: str) -> str:
    return reverse(f"admin:{_url_name(admin, name)}", args=args, current_app=admin.admin_site.name)


def _download(file: BytesIO, name: str) -> FileResponse:
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name)
