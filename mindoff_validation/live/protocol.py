"""The protocol's headers, and its answers."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.cache import patch_vary_headers

from ..failures import Failure
from ..failures.paths import Path, dotted
from ..failures.text import encodable
from ..failures.wording import Message, gettext_noop
from ..reading.errors import RequestError
from ..reading.routing import contract_ahead, view_class_ahead
from ..responses.render import Answer, as_envelope

Response = TypeVar("Response", bound=HttpResponseBase)

HEADER = "Precognition"
SUCCESS_HEADER = "Precognition-Success"
ONLY_HEADER = "Precognition-Validate-Only"
NO_FIELD = "non_field_errors"
META_KEY = "HTTP_PRECOGNITION"

_IS_OF_A_LIVE_VIEW = "_mindoff_validation_is_of_a_live_view"
_NOT_LIVE = Message(gettext_noop("this request cannot be checked without being carried out"))


def is_live(request: HttpRequest) -> bool:
    """Whether the client wants only a verdict. Any doubt must not run the view."""
    return META_KEY in request.META and str(request.META[META_KEY]).lower() != "false"


def not_live() -> RequestError:
    """The error of a view that could only answer a live request by running."""
    return RequestError("precognition", _NOT_LIVE)


def note_live_view(request: HttpRequest) -> None:
    """From here on, the request's failures are answered as a live view's."""
    setattr(request, _IS_OF_A_LIVE_VIEW, True)


def is_of_a_live_view(request: HttpRequest | None) -> bool:
    return getattr(request, _IS_OF_A_LIVE_VIEW, False)


def leads_to_a_live_view(request: HttpRequest) -> bool:
    """Whether its view is a live one, even if the request was refused before it got there."""
    if is_of_a_live_view(request):
        return True
    contract = contract_ahead(request)
    return bool(contract and contract.is_live) or hasattr(view_class_ahead(request), "_is_live")


def with_headers(request: HttpRequest, response: Response) -> Response:
    """Mark any answer of a live view."""
    if isinstance(response, HttpResponseBase):
        patch_vary_headers(response, [HEADER])
        if is_live(request):
            response[HEADER] = "true"
    return response


def success() -> HttpResponse:
    response = HttpResponse(status=204, headers={SUCCESS_HEADER: "true"})
    del response["Content-Type"]
    return response


def as_sent(failure: Failure) -> Path:
    return failure.path


def for_client(
    request: HttpRequest | None, answer: Answer, path_of: Callable[[Failure], Path] = as_sent
) -> Answer:
    """A live view answers a failed validation with a 422, and each field's messages."""
    is_of_a_form = is_of_a_live_view(request) and answer.failures and answer.status in (400, 422)
    answer = as_envelope(answer, 422) if is_of_a_form else answer
    if path_of is not as_sent:
        answer.respell(path_of)
    if is_of_a_form:
        errors: dict[str, list[Any]] = {}
        for failure, item in zip(answer.failures, answer.items, strict=True):
            name = encodable(dotted(path_of(failure))) or NO_FIELD
            errors.setdefault(name, []).append(item["message"])
        answer.body["errors"] = errors
    return answer
