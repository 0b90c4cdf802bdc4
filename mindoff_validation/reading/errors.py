"""Why a request cannot be read at all."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core import exceptions
from django.http import UnreadablePostError
from django.http.multipartparser import MultiPartParserError

from ..failures import INVALID_PAYLOAD, VALIDATION_ERR, Failure
from ..failures.sizes import rounded_size
from ..failures.wording import Message, Wording, gettext_noop, joined, ngettext_noop
from .json_text import JsonError

EMPTY = Message(gettext_noop("the body is empty"))
BAD_FORM = Message(gettext_noop("the body is not a complete, valid form"))
CUT_OFF = Message(gettext_noop("the body could not be read to its end"))
_TOO_MANY = Message(gettext_noop("there are too many fields or files"))
_TOO_LARGE = ngettext_noop(
    "the body must not be larger than %(limit)s byte",
    "the body must not be larger than %(limit)s bytes",
    "limit",
)
_OVER_SIZE = gettext_noop("the body must not be larger than %(size)s")
_MEDIA_TYPE = gettext_noop("the Content-Type must be one of: %(types)s")


class RequestError(Exception):
    """The request cannot be read. `code` picks the response."""

    def __init__(self, rule: str, message: Wording, code: str = INVALID_PAYLOAD) -> None:
        self.code = code
        self.failure = Failure(
            (), rule, message, VALIDATION_ERR if code == INVALID_PAYLOAD else code
        )


def too_large(limit: int | None) -> RequestError:
    if limit is None or limit < 1000:
        message = Message(_TOO_LARGE, limit=limit)
    else:
        message = Message(_OVER_SIZE, size=rounded_size(limit, is_most=True))
    error = RequestError("size", message, "PAYLOAD_TOO_LARGE")
    error.failure.params = None if limit is None else {"max": limit}
    return error


def unsupported(*types: str) -> RequestError:
    message = Message(_MEDIA_TYPE, types=joined(types))
    return RequestError("media_type", message, "UNSUPPORTED_MEDIA_TYPE")


def as_request_error(error: BaseException) -> RequestError | None:
    """None unless Django, or our JSON reader, means by it that the request is bad."""
    if isinstance(error, JsonError):
        return RequestError(error.rule, error.message)
    if isinstance(error, exceptions.RequestDataTooBig):
        return too_large(settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
    if isinstance(error, exceptions.TooManyFieldsSent | exceptions.TooManyFilesSent):
        return RequestError("size", _TOO_MANY)
    if isinstance(error, MultiPartParserError | exceptions.SuspiciousMultipartForm):
        return RequestError("form", BAD_FORM)
    if isinstance(error, UnreadablePostError):
        return RequestError("body", CUT_OFF)
    return error if isinstance(error, RequestError) else None


@contextmanager
def as_request_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if (meant := as_request_error(error)) is None:
            raise
        raise meant from None
