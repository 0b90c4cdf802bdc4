"""Reading a request's body and query string, within limits and without guessing."""

import codecs
import io
import json
import re
from typing import Any
from urllib.parse import unquote

from django.conf import settings
from django.http import HttpRequest, QueryDict
from django.utils.datastructures import MultiValueDict

from ..failures.wording import Message, gettext_noop
from ..internals import django
from .errors import CUT_OFF, EMPTY, RequestError, unsupported
from .fast_json import UNDECIDED, read_quickly
from .json_text import read_json
from .streams import (
    MULTIPART,
    URLENCODED,
    forget_form,
    has_sound_text,
    is_cut_off_form,
    watching_form,
)

# Python has codecs that are not character sets, and some of them take quadratic time.
_NOT_CHARSETS = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}
_UTF_8 = ("utf-8", "utf8")
_JSON_OBJECT = re.compile(r'\s*\{\s*"')

_BAD_CHARSET = Message(gettext_noop("the charset is not known; use UTF-8"))
_JSON_AS_FORM = Message(
    gettext_noop("the body looks like JSON; send it with Content-Type: application/json")
)
_NOT_TEXT = gettext_noop("the data is not text in the encoding %(encoding)s")


def read_body(request: HttpRequest, max_depth: int) -> Any:
    """JSON's values, or a MultiValueDict for a form. `require_size` comes first."""
    media_type = request.content_type or ""
    charset = (request.content_params or {}).get("charset")
    if media_type == "application/json" or (
        media_type.startswith("application/") and media_type.endswith("+json")
    ):
        return json_from_bytes(django.kept_body(request) or request.body, charset, max_depth)
    if media_type == URLENCODED:
        return read_urlencoded(request.body, charset)
    if media_type == MULTIPART:
        return _read_multipart(request)
    raise unsupported("application/json", URLENCODED, MULTIPART)


def unless_json(body: Any) -> Any:
    """`curl -d` calls its body a form. JSON would then be read as one key, which nothing knows."""
    if type(body) is QueryDict and _JSON_OBJECT.match(next(iter(body), "")):
        raise RequestError("media_type", _JSON_AS_FORM, "UNSUPPORTED_MEDIA_TYPE")
    return body


def json_from_bytes(raw: bytes, charset: str | None, max_depth: int) -> Any:
    if not charset or charset.lower() in _UTF_8:
        value = read_quickly(raw, max_depth)
        if value is not UNDECIDED:
            return value
    detected = json.detect_encoding(raw)
    is_marked = detected in ("utf-8-sig", "utf-16", "utf-32")
    text = _decoded(raw, detected if is_marked or not charset else charset)
    if not text.strip():
        raise RequestError("empty", EMPTY)
    return read_json(text, max_depth)


def read_urlencoded(raw: bytes, charset: str | None = None) -> QueryDict:
    encoding = charset or settings.DEFAULT_CHARSET
    text = _decoded(raw, encoding)
    try:
        unquote(text, encoding, errors="strict")  # Django would put U+FFFD in their place.
    except ValueError:
        raise RequestError("encoding", Message(_NOT_TEXT, encoding=encoding)) from None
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
        raise RequestError("encoding", Message(_NOT_TEXT, encoding=name)) from None
    except (LookupError, ValueError):
        pass
    raise RequestError("media_type", _BAD_CHARSET, "UNSUPPORTED_MEDIA_TYPE")


def _read_multipart(request: Any) -> MultiValueDict[str, Any]:
    if request.encoding:
        _decoded(b"\0\0\0\0", request.encoding)
    form: MultiValueDict[str, Any] = MultiValueDict()
    with watching_form(request):
        body = django.kept_body(request)
        if request.method != "POST" and (body is not None or not django.was_read(request)):
            forget_form(request)
            stream = request if body is None else io.BytesIO(body)
            django.keep_form(request, *request.parse_file_upload(request.META, stream))
        form.update(request.POST)
    form.update(request.FILES)
    return whole_form(form, request)


def whole_form(form: MultiValueDict[str, Any], request: HttpRequest) -> MultiValueDict[str, Any]:
    """Django's multipart parser reads half a form, and puts U+FFFD for bytes that are not text."""
    if is_cut_off_form(request):
        raise RequestError("body", CUT_OFF)
    texts = (text for _, values in form.lists() for text in values if isinstance(text, str))
    if not has_sound_text(request) and any("\ufffd" in text for text in texts):
        raise RequestError("encoding", Message(_NOT_TEXT, encoding=settings.DEFAULT_CHARSET))
    return form
