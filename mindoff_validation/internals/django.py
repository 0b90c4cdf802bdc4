"""What Django has no public way to say or do."""

import io
from typing import Any

from django.utils.datastructures import MultiValueDict
from django.utils.translation import trans_real

# Wrapped, as Django has no hook between reading a form and the CSRF check that asks for it.
FORM_LOADER = "_load_post_and_files"


# The attributes of a model's field that DRF's field is made from.
FIELD_OPTIONS = (
    "_choices",
    "validators",
    "max_length",
    "null",
    "blank",
    "default",
    "editable",
    "verbose_name",
    "help_text",
    "max_digits",
    "decimal_places",
)


def kept_body(request: Any) -> bytes | None:
    """The body if it is in memory. `request.body` would read it, under the project's limit."""
    return getattr(request, "_body", None)


def keep_body(request: Any, body: bytes) -> None:
    request._body, request._stream = body, io.BytesIO(body)


def forget_body(request: Any) -> None:
    vars(request).pop("_body", None)


def stream_of(request: Any) -> Any:
    """To measure a body that has no Content-Length."""
    return getattr(request, "_stream", None) or io.BytesIO()


def was_read(request: Any) -> bool:
    return bool(request._read_started)


def restart(request: Any, stream: Any) -> None:
    """Let the request be read again, from the start of `stream`."""
    stream.seek(0)
    request._stream, request._read_started = stream, False


def keep_form(request: Any, fields: Any, files: Any) -> None:
    """Django parses forms for POST alone. Kept on the request, the files are closed with it."""
    request._post, request._files = fields, files


def parsed_files(request: Any) -> MultiValueDict[str, object] | None:
    """`request.FILES` would parse the form if nothing has."""
    return getattr(request, "_files", None)


def forget_form(request: Any) -> None:
    for name in ("_post", "_files"):
        vars(request).pop(name, None)


def closed_over(function: Any, name: str) -> Any:
    code = getattr(function, "__code__", None)
    if code is None or name not in code.co_freevars:
        return None
    return function.__closure__[code.co_freevars.index(name)].cell_contents


def required_methods(function: Any) -> list[str] | None:
    """`require_http_methods` leaves no mark on the view that it wraps."""
    return closed_over(function, "request_method_list")  # type: ignore[no-any-return]


def is_unread_queryset(value: Any) -> bool:
    """Any public question would run it."""
    return getattr(value, "_result_cache", ()) is None


def loaded_translations() -> tuple[dict[str, Any], Any]:
    """The catalogues in memory by language, and the default one."""
    return trans_real._translations, trans_real._default  # type: ignore[attr-defined]


def active_catalogue() -> Any:
    """`gettext` would look it up anew for each message."""
    return trans_real.catalog()


def has_projects_receivers(signal: Any, sender: type) -> bool:
    """`has_listeners` would count our own receivers too."""
    receivers = [each for kind in signal._live_receivers(sender) for each in kind]
    modules = (str(getattr(each, "__module__", "")) for each in receivers)
    return any(not module.startswith("mindoff_validation.") for module in modules)
