"""`LiveValidationMixin`."""

from functools import partial
from typing import TYPE_CHECKING, Any

from rest_framework.exceptions import ParseError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from ...errors import SchemaError
from ...failures import INVALID_PAYLOAD, Failure
from ...failures.interop import detail_failures, failures_of
from ...internals.drf import http_request
from ...kit.buffer import current_buffer
from ...live import protocol
from ...live.rehearsal import rehearsal
from ...live.selection import Selection
from ...reading.routing import contract_of
from ...responses.render import failures_answer, row_for
from ..answering.camel_case import spelling_of
from ..answering.handler import as_drf_response, exception_handler
from ..gathering.form_keys import in_drf_spelling
from ..interface import GathersFailures
from .early_checks import run_checks_early
from .form_state import takes_files, with_form_blanks

if TYPE_CHECKING:
    from rest_framework.generics import GenericAPIView

    _View = GenericAPIView[Any]
else:
    _View = object

_ACTIONS = {"POST": "create", "PUT": "update", "PATCH": "partial_update"}


class LiveValidationMixin(_View):
    """Lets a client check a generic view's create or update as its form is typed.

    A request with `Precognition: true` is authenticated, permitted and throttled, and then only
    validated. Any failed validation of the view is a 422, with each field's messages in `errors`.

    Raises:
        SchemaError: The mixin comes after the view's base class.

    Example:
        >>> from rest_framework import generics
        >>> class SignUp(LiveValidationMixin, generics.CreateAPIView):
        ...     pass
    """

    _is_live = True

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        names = [base.__name__ for base in cls.__mro__]
        if "APIView" in names[: cls.__mro__.index(LiveValidationMixin)]:
            raise SchemaError(f"In {cls.__name__}, put LiveValidationMixin before the view's base.")

    def get_live_serializer(self) -> BaseSerializer[Any]:
        """Return the serializer of a live request. Override it if your action makes its own."""
        action, data = self._live_action(), self.request.data
        if action == "create":
            return self.get_serializer(data=data)
        return self.get_serializer(self.get_object(), data=data, partial=action != "update")

    def get_serializer(self, *args: Any, **kwargs: Any) -> BaseSerializer[Any]:
        serializer = super().get_serializer(*args, **kwargs)
        if hasattr(serializer, "initial_data") and self._live_action():
            data = with_form_blanks(serializer, serializer.initial_data)
            # With a file, the client sends `lines[0][qty]`. Our own serializers read that already.
            is_ours = isinstance(getattr(serializer, "child", serializer), GathersFailures)
            serializer.initial_data = data if is_ours else in_drf_spelling(serializer, data)
        return serializer

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        """Not in `initial`, which a subclass may replace: the action would then run."""
        method = request.method.lower()
        is_served = method in self.http_method_names and hasattr(self, method)
        if protocol.is_live(request) and is_served and method != "options":
            contract = contract_of(self, request.method)
            if not (contract and contract.is_live):
                setattr(self, method, self._answer_live)
        return protocol.with_headers(request, super().dispatch(request, *args, **kwargs))

    def handle_exception(self, exc: Exception) -> Response:
        """The client needs our answer, whichever handler the project has."""
        is_invalid = isinstance(exc, ParseError) or failures_of(exc) is not None
        if is_invalid and self._live_action():
            protocol.note_live_view(http_request(self.request))
            response = exception_handler(exc, self.get_exception_handler_context())
            if response is not None:
                return response
        return super().handle_exception(exc)

    def _live_action(self) -> str | None:
        method = str(self.request.method)
        actions = getattr(self, "action_map", None)
        action = _ACTIONS.get(method) if actions is None else actions.get(method.lower())
        return action if action in _ACTIONS.values() and hasattr(self, str(action)) else None

    def _answer_live(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        if self._live_action() is None:
            failures = [protocol.not_live().failure]
        elif failures := self._live_failures(request):
            protocol.note_live_view(http_request(request))
        else:
            return protocol.success()
        return as_drf_response(failures_answer(row_for(INVALID_PAYLOAD), failures), request)

    def _live_failures(self, request: Request) -> list[Failure]:
        with rehearsal(may_write=True):
            serializer = self.get_live_serializer()
            run_checks_early(serializer)
            try:
                serializer.is_valid()
                failures = [*detail_failures(serializer.errors)]
            except Exception as error:  # A hook of a serializer without our mixin may raise ours.
                if not (failures := failures_of(error) or []):
                    raise
                return failures  # It has cut the validation short, so none may be left out.
            files = partial(takes_files, serializer)
            selection = Selection(http_request(request), request.data, files, spelling_of(request))
            return selection.among([*current_buffer().drain(), *failures])
