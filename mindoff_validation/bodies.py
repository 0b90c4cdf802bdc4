"""Reading a request's body and query string, within limits and without guessing."""

import codecs
import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import Any
from urllib.parse import unquote

from django.conf import settings
from django.core import exceptions
from django.http import HttpRequest, QueryDict, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.utils.datastructures import MultiValueDict

from .failures import INVALID_PAYLOAD, VALIDATION_ERR, Failure
from .json_text import JsonError, read_json
from .wording import Message, Wording, gettext_noop

URLENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"

_CHUNK = 64 * 1024
# Python has codecs that are not character sets, and some of them take quadratic time.
_NOT_CHARSETS = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}

_EMPTY = Message(gettext_noop("the body is empty"))
_NO_LENGTH = Message(gettext_noop("this server needs a Content-Length to read the body"))
_BAD_LENGTH = Message(gettext_noop("the Content-Length must be a whole number"))
_BAD_FORM = Message(gettext_noop("the body is not a complete, valid form"))
_CUT_OFF = Message(gettext_noop("the body could not be read to its end"))
_TOO_MANY = Message(gettext_noop("there are too many fields or files"))
_BAD_CHARSET = Message(gettext_noop("the charset is not known; use UTF-8"))
_NOT_TEXT = gettext_noop("the data is not text in the encoding %(encoding)s")
_TOO_LARGE = gettext_noop("the body must not be larger than %(limit)s bytes")
_MEDIA_TYPE = gettext_noop("the Content-Type must be one of: %(types)s")


class Refusal(Exception):
    """The request cannot be read. `code` picks the response."""

    def __init__(self, rule: str, message: Wording, code: str = INVALID_PAYLOAD) -> None:
        self.code = code
        self.failure = Failure(
            (), rule, message, VALIDATION_ERR if code == INVALID_PAYLOAD else code
        )


def too_large(limit: int | None) -> Refusal:
    return Refusal("size", Message(_TOO_LARGE, limit=limit), "PAYLOAD_TOO_LARGE")


def unsupported(*types: str) -> Refusal:
    message = Message(_MEDIA_TYPE, types=", ".join(types))
    return Refusal("media_type", message, "UNSUPPORTED_MEDIA_TYPE")


@contextmanager
def refusing() -> Iterator[None]:
    """What Django raises for a bad request becomes a Refusal."""
    try:
        yield
    except JsonError as error:
        raise Refusal(error.rule, error.message) from None
    except exceptions.RequestDataTooBig:
        raise too_large(settings.DATA_UPLOAD_MAX_MEMORY_SIZE) from None
    except (exceptions.TooManyFieldsSent, exceptions.TooManyFilesSent):
        raise Refusal("size", _TOO_MANY) from None
    except (MultiPartParserError, exceptions.SuspiciousMultipartForm):
        raise Refusal("form", _BAD_FORM) from None
    except UnreadablePostError:
        raise Refusal("body", _CUT_OFF) from None


def has_body(request: HttpRequest) -> bool:
    declared = request.META.get("CONTENT_LENGTH") not in (None, "", "0", 0)
    return declared or "HTTP_TRANSFER_ENCODING" in request.META


def require_size(request: Any, limit: int | None) -> None:
    """Refuse a body that is empty or past `limit`, having read no more than that."""
    declared = str(request.META.get("CONTENT_LENGTH") or "").strip()
    if declared and not (declared.isascii() and declared.isdigit() and len(declared) < 100):
        raise Refusal("body", _BAD_LENGTH)
    size = int(declared) if declared else _undeclared_size(request, limit)
    if limit is not None and size > limit:
        raise too_large(limit)
    if not size and request.content_type != URLENCODED:
        raise Refusal("empty", _NO_LENGTH if not declared and has_body(request) else _EMPTY)
    # Django's and DRF's parsers read nothing without it.
    request.META["CONTENT_LENGTH"] = str(size)
    if request.content_type != MULTIPART and not request._read_started:
        # Not request.body, whose limit is the project's and not this view's.
        request._body = request.read(-1 if limit is None else limit + 1)
        request._stream = io.BytesIO(request._body)
        if limit is not None and len(request._body) > limit:
            raise too_large(limit)


def _undeclared_size(request: Any, limit: int | None) -> int:
    if body := getattr(request, "_body", b""):
        return len(body)
    stream = getattr(request, "_stream", io.BytesIO())
    if request.META.get("wsgi.input_terminated"):
        # Django takes a chunked WSGI body for an empty one, and may have done so already.
        stream = request.META["wsgi.input"]
        for stale in ("_body", "_post", "_files"):
            vars(request).pop(stale, None)
    elif request._read_started:
        return 0
    elif getattr(stream, "seekable", bool)():
        size: int = stream.seek(0, os.SEEK_END)
        stream.seek(0)
        return size
    spool = _Spool(settings.FILE_UPLOAD_MAX_MEMORY_SIZE)
    try:
        while (limit is None or spool.tell() <= limit) and (chunk := stream.read(_CHUNK)):
            spool.write(chunk)
    except OSError:
        raise Refusal("body", _CUT_OFF) from None
    size = spool.tell()
    spool.seek(0)
    request._stream, request._read_started = spool, False
    return size


class _Spool(SpooledTemporaryFile[bytes]):
    def __del__(self) -> None:
        self.close()  # Under WSGI, Django never closes a request's stream.


def read_body(request: HttpRequest, max_depth: int) -> Any:
    """JSON's values, or a MultiValueDict for a form. `require_size` comes first."""
    media_type = request.content_type or ""
    charset = (request.content_params or {}).get("charset")
    if media_type == "application/json" or (
        media_type.startswith("application/") and media_type.endswith("+json")
    ):
        return json_from_bytes(request.body, charset, max_depth)
    if media_type == URLENCODED:
        return read_urlencoded(request.body, charset)
    if media_type == MULTIPART:
        return _read_multipart(request)
    raise unsupported("application/json", URLENCODED, MULTIPART)


def json_from_bytes(raw: bytes, charset: str | None, max_depth: int) -> Any:
    detected = json.detect_encoding(raw)
    is_marked = detected in ("utf-8-sig", "utf-16", "utf-32")
    text = _decoded(raw, detected if is_marked or not charset else charset)
    if not text.strip():
        raise Refusal("empty", _EMPTY)
    return read_json(text, max_depth)


def read_urlencoded(raw: bytes, charset: str | None = None) -> QueryDict:
    encoding = charset or settings.DEFAULT_CHARSET
    text = _decoded(raw, encoding)
    try:
        unquote(text, encoding, errors="strict")  # Django would put U+FFFD in their place.
    except ValueError:
        raise Refusal("encoding", Message(_NOT_TEXT, encoding=encoding)) from None
    return QueryDict(text, encoding=encoding)


def read_query(request: HttpRequest) -> QueryDict:
    query = request.META.get("QUERY_STRING", "")
    if "%" not in query and not request.encoding:
        return request.GET
    checked = read_urlencoded(query.encode("latin-1" if hasattr(request, "environ") else "utf-8"))
    # Django would read the query string in the charset of the body.
    return checked if request.encoding else request.GET


def _decoded(raw: bytes, encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        if name not in _NOT_CHARSETS:
            return raw.decode(name)
    except UnicodeError:
        raise Refusal("encoding", Message(_NOT_TEXT, encoding=name)) from None
    except (LookupError, ValueError):
        pass
    raise Refusal("media_type", _BAD_CHARSET, "UNSUPPORTED_MEDIA_TYPE")


def _read_multipart(request: Any) -> MultiValueDict[str, Any]:
    if request.encoding:
        _decoded(b"\0\0\0\0", request.encoding)
    if request.method != "POST" and (hasattr(request, "_body") or not request._read_started):
        # Django parses forms for POST alone. Kept on the request, the files are closed with it.
        stream = io.BytesIO(request._body) if hasattr(request, "_body") else request
        request._post, request._files = request.parse_file_upload(request.META, stream)
    form: MultiValueDict[str, Any] = MultiValueDict()
    form.update(request.POST)
    form.update(request.FILES)
    return as_text_form(form)


def as_text_form(form: MultiValueDict[str, Any]) -> MultiValueDict[str, Any]:
    """Django's multipart parser puts U+FFFD in place of bytes that are not text."""
    if any(
        isinstance(text, str) and "\ufffd" in text for _, values in form.lists() for text in values
    ):
        raise Refusal("encoding", Message(_NOT_TEXT, encoding=settings.DEFAULT_CHARSET))
    return form
