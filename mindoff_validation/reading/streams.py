"""A request's bytes: all of them, within a limit, whoever has read some before."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict

from ..failures.wording import Message, gettext_noop
from ..internals import django
from .errors import CUT_OFF, EMPTY, RequestError, too_large
from .outlines import Outline

URLENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"

_CHUNK = 64 * 1024
_IS_CLOSED = "_mindoff_validation_form_is_closed"
_OUTLINE = "_mindoff_validation_outline"
_NO_LENGTH = Message(gettext_noop("this server needs a Content-Length to read the body"))
_BAD_LENGTH = Message(gettext_noop("the Content-Length must be a whole number"))


def has_body(request: HttpRequest) -> bool:
    declared = request.META.get("CONTENT_LENGTH") not in (None, "", "0", 0)
    return declared or "HTTP_TRANSFER_ENCODING" in request.META


def declared_size(request: HttpRequest) -> int | None:
    declared = str(request.META.get("CONTENT_LENGTH") or "").strip()
    if declared and not (declared.isascii() and declared.isdigit() and len(declared) < 100):
        raise RequestError("body", _BAD_LENGTH)
    return int(declared) if declared else None


def require_size(request: Any, limit: int | None) -> None:
    """Refuse a body that is empty, cut off or past `limit`, having read no more than that."""
    declared = declared_size(request)
    size = _undeclared_size(request, limit) if declared is None else declared
    if limit is not None and size > limit:
        raise too_large(limit)
    if not size and request.content_type != URLENCODED:
        raise RequestError("empty", _NO_LENGTH if declared is None and has_body(request) else EMPTY)
    # Django's and DRF's parsers read nothing without it.
    request.META["CONTENT_LENGTH"] = str(size)
    body = django.kept_body(request)
    if body is None and django.was_read(request) and not hasattr(request, _IS_CLOSED):
        _rewind(request, django.stream_of(request))
    if body is None and request.content_type != MULTIPART and not django.was_read(request):
        django.keep_body(request, body := request.read(-1 if limit is None else limit + 1))
        if limit is not None and len(body) > limit:
            raise too_large(limit)
    if body is not None and len(body) < size:
        require_whole(request, body)


def require_whole(request: Any, body: bytes) -> None:
    size = declared_size(request) or 0
    if len(body) < size and _arrived(request) < size:
        raise RequestError("body", CUT_OFF)


def _arrived(request: Any) -> int:
    """Middleware may have put a shorter body in the place of the one that was sent."""
    stream = django.stream_of(request)
    return len(stream.getvalue()) if isinstance(stream, io.BytesIO) and not stream.closed else 0


def _is_seekable(stream: Any) -> bool:
    return not getattr(stream, "closed", False) and getattr(stream, "seekable", bool)()


def _rewind(request: Any, stream: Any) -> None:
    if _is_seekable(stream):
        django.restart(request, stream)
        forget_form(request)


def forget_form(request: Any) -> None:
    django.forget_form(request)
    vars(request).pop(_IS_CLOSED, None)


def _undeclared_size(request: Any, limit: int | None) -> int:
    """Without a length, Django has taken a form, and under WSGI any body, for an empty one."""
    if body := django.kept_body(request):
        forget_form(request)
        return len(body)
    stream = django.stream_of(request)
    if request.META.get("wsgi.input_terminated"):
        stream = request.META["wsgi.input"]
        django.forget_body(request)
    elif _is_seekable(stream):
        size: int = stream.seek(0, os.SEEK_END)
        _rewind(request, stream)
        return size
    elif django.was_read(request):
        return 0
    spool = _Spool(settings.FILE_UPLOAD_MAX_MEMORY_SIZE)
    try:
        while (limit is None or spool.tell() <= limit) and (chunk := stream.read(_CHUNK)):
            spool.write(chunk)
    except OSError:
        raise RequestError("body", CUT_OFF) from None
    size = spool.tell()
    _rewind(request, spool)
    return size


class _Spool(SpooledTemporaryFile[bytes]):
    def __del__(self) -> None:
        self.close()  # Under WSGI, Django never closes a request's stream.


def _closing_line(request: Any) -> bytes:
    return f"--{request.content_params.get('boundary')}--".encode(errors="replace")


@contextmanager
def watching_form(request: Any) -> Iterator[None]:
    """Around the parsing of a form, to learn what Django's multipart parser does not tell."""
    if "read" in vars(request) or request.content_type != MULTIPART:
        yield
        return
    boundary = request.content_params.get("boundary") or ""
    outline = Outline(boundary, request.encoding or settings.DEFAULT_CHARSET)
    if django.was_read(request):
        yield
        body = django.kept_body(request)
        if body is not None and django.parsed_files(request) is not None:
            outline.feed(body)
            setattr(request, _OUTLINE, outline)
    else:
        with _watching_reads(request, outline):
            yield
    if known := getattr(request, _OUTLINE, None):
        known.mark((django.parsed_files(request) or MultiValueDict()).lists())


@contextmanager
def _watching_reads(request: Any, outline: Outline) -> Iterator[None]:
    """Django's multipart parser takes the end of its input for the end of the form."""
    closing, read = _closing_line(request), request.read
    tail, count, is_closed = b"", 0, False

    def watched(*args: Any) -> bytes:
        nonlocal tail, count, is_closed
        chunk: bytes = read(*args)
        is_closed = is_closed or closing in chunk or closing in tail + chunk[: len(closing)]
        tail, count = (tail + chunk[-len(closing) :])[-len(closing) :], count + len(chunk)
        outline.feed(chunk)
        return chunk

    request.read = watched
    try:
        yield
    finally:
        del request.read
    if django.was_read(request):
        is_whole = str(count) == str(request.META.get("CONTENT_LENGTH")).strip().lstrip("0")
        setattr(request, _IS_CLOSED, is_closed and is_whole)
        setattr(request, _OUTLINE, outline)


def has_sound_text(request: HttpRequest) -> bool:
    """Whether each U+FFFD in a multipart form is known to be one that the client sent."""
    outline: Outline | None = getattr(request, _OUTLINE, None)
    return outline is not None and outline.is_sound


def is_cut_off_form(request: Any) -> bool:
    if (body := django.kept_body(request)) is not None:
        return _closing_line(request) not in body
    return not getattr(request, _IS_CLOSED, True)
