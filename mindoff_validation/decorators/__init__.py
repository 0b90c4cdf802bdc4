"""`@validate_request`: parse and validate a request before its view runs."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import replace
from types import FunctionType
from typing import (
    TYPE_CHECKING,
    Any,
    Concatenate,
    Literal,
    ParamSpec,
    Protocol,
    TypeVar,
    cast,
    overload,
)
from weakref import WeakKeyDictionary

from asgiref.sync import iscoroutinefunction, sync_to_async
from django.http import HttpRequest

from ..engine.form_data import shape_of
from ..engine.nodes import Record
from ..errors import SchemaError
from ..live.protocol import with_headers
from ..payload import PatchMode, compile_schema, merges
from ..reading import early_reads
from ..reading.contracts import ATTRIBUTE, Contract, Part
from ..reading.current import serving
from .live_calls import LiveViewCall
from .parameters import Body, Headers, Query, is_stand_in, with_parameters
from .view_calls import ANSWERED, Validated, ViewCall

__all__ = ["Body", "Headers", "Query", "Validated", "ValidatedRequest", "validate_request"]

View = TypeVar("View", bound=Callable[..., Any])
Response = TypeVar("Response")
Rest = ParamSpec("Rest")
UsualView = TypeVar("UsualView", bound="Callable[Concatenate[Request, ...], Any]")

if TYPE_CHECKING:
    from rest_framework.request import Request

    class _AnyRequest(Request, HttpRequest):
        """One annotation serves Django's views and DRF's, without importing DRF at run time."""

else:
    _AnyRequest = HttpRequest


class ValidatedRequest(_AnyRequest):
    """The annotation for the request of a view under `@validate_request`.

    It tells type checkers of `request.validated`. The view still gets Django's or DRF's own
    request, so do not use this with `isinstance`.

    Attributes:
        validated: The cleaned `body`, `query` and `headers`.

    Example:
        >>> @validate_request(body={"email": "email"})
        ... def subscribe(request: ValidatedRequest) -> None:
        ...     print(request.validated.body["email"])
    """

    validated: Validated


class _ViewDecorator(Protocol):
    """It keeps a view's type, but one that takes a `ValidatedRequest` then takes any request."""

    @overload
    def __call__(self, view: UsualView) -> UsualView: ...  # type: ignore[overload-overlap]

    @overload
    def __call__(
        self, view: Callable[Concatenate[ValidatedRequest, Rest], Response]
    ) -> Callable[Concatenate[HttpRequest, Rest], Response]: ...

    @overload
    def __call__(self, view: View) -> View: ...


@overload
def validate_request(view: Callable[..., Response], /) -> Callable[..., Response]: ...


@overload
def validate_request(
    *,
    body: Any = ...,
    query: Any = ...,
    headers: Any = ...,
    methods: Iterable[str] | None = ...,
    max_bytes: int | None = ...,
    max_depth: int | None = ...,
    patch_mode: PatchMode | None = ...,
    live: bool = ...,
    blanks: Literal["form"] | None = ...,
) -> _ViewDecorator: ...


def validate_request(
    view: Any = None,
    /,
    *,
    body: Any = None,
    query: Any = None,
    headers: Any = None,
    methods: Iterable[str] | None = None,
    max_bytes: int | None = None,
    max_depth: int | None = None,
    patch_mode: PatchMode | None = None,
    live: bool = False,
    blanks: Literal["form"] | None = None,
) -> Any:
    """Parse and validate a request before its view runs, and answer a bad one with its failures.

    It decorates a function view, or a method of a Django or DRF view, sync or async. The view gets
    the cleaned input in `request.validated`, or in parameters marked `Body`, `Query` or `Headers`.
    In a DRF function view, put it below `@api_view`.

    Django's CSRF check still applies to a Django view, and DRF's to session logins. In an async
    view, a schema that holds functions of yours runs in a thread, so they may use the ORM. A
    header's name ignores case, and `_` stands for `-`. The answer is the same if middleware reads
    the body first.

    Args:
        view: The view, when the decorator is written without brackets.
        body: The schema of the body, in any notation. JSON and forms are read.
        query: The schema of the query string.
        headers: The schema of the headers.
        methods: The HTTP methods that are allowed. Any other gets a 405.
        max_bytes: The largest body. The default is `DATA_UPLOAD_MAX_MEMORY_SIZE`, and grows to
            fit the uploads that the schema declares.
        max_depth: How deeply a JSON body may nest. The default is the `MAX_DEPTH` setting.
        patch_mode: How a PATCH is checked. With "basic", the default, any key may be left out.
            With "merge", the items of a list must be whole. "whole" checks it as a POST.
        live: Answer a request with `Precognition: true` with its failures alone, and do not run
            the view. Any failed validation is then a 422. It implies `blanks="form"`.
        blanks: With "form", a `""` in JSON is read as a form's empty input.

    Raises:
        SchemaError: A schema or an option is wrong, or there is nothing to check.
        TypeError: It decorates a class, or a schema was given without its keyword.

    Example:
        >>> from django.http import JsonResponse
        >>> from django.test import RequestFactory
        >>> @validate_request(query={"qty": "int|min:1"})
        ... def quote(request):
        ...     return JsonResponse({"total": request.validated.query["qty"] * 3})
        >>> quote(RequestFactory().get("/?qty=2")).content
        b'{"total": 6}'
        >>> quote(RequestFactory().get("/?qty=0")).status_code
        400
    """
    given = (body, query, headers, methods, max_bytes, max_depth, patch_mode, live or None, blanks)
    if view is not None and all(each is None for each in given):
        return _BARE(view)
    parts = [Part("query", compile_schema(query))] if query is not None else []
    if headers is not None:
        parts.append(Part("header", compile_schema(headers)))
        if not isinstance(shape_of(parts[-1].schema.tree), Record):
            raise SchemaError("headers must describe an object, such as {'X-Tenant': 'slug'}.")
    merging = None if patch_mode is None else merges(patch_mode)
    contract = Contract.of(methods, max_bytes, max_depth, merging)
    if blanks not in (None, "form"):
        raise SchemaError(f'blanks must be "form" or None, not {blanks!r}.')
    contract = replace(
        contract,
        takes_whole_patch=patch_mode == "whole",
        is_live=bool(live),
        has_form_blanks=bool(live or blanks),
    )
    body = None if body is None else compile_schema(body)
    decorator = _Decorator(replace(contract, body=body, parts=tuple(parts)))
    return decorator if view is None else decorator(view)


class _Decorator:
    def __init__(self, keywords: Contract) -> None:
        self._keywords = keywords
        # `method_decorator` decorates its method again for every request.
        self._contracts: WeakKeyDictionary[Any, Contract] = WeakKeyDictionary()
        self.__name__ = "validate_request"
        if keywords.body:
            early_reads.install()

    def __call__(self, view: View) -> View:
        if isinstance(view, type):
            raise TypeError(
                "Put validate_request on the view's methods, not on its class. "
                "A schema needs its keyword, as in body=."
            )
        if not callable(view):
            raise TypeError("validate_request takes a schema by keyword, as in body=.")
        contract = self._contract_for(view)
        if is_stand_in(view):
            contract = replace(contract, completed=self._contract_for)
        elif self is _BARE and contract is self._keywords:
            raise SchemaError(
                "validate_request has nothing to check. Mark a parameter, as in "
                "`order: Body[Order]`, or give it body=, query= or headers=."
            )
        return _wrapped(view, contract)

    def _contract_for(self, view: Any) -> Contract:
        function = inspect.unwrap(view)
        function = getattr(function, "__func__", function)
        if not isinstance(function, FunctionType):
            return self._keywords
        if function not in self._contracts:
            self._contracts[function] = with_parameters(self._keywords, function)
            if self._contracts[function].body:
                early_reads.install()
        return self._contracts[function]


_BARE = _Decorator(Contract.of(None, None, None, None))


def _wrapped(view: View, contract: Contract) -> View:
    call_class = LiveViewCall if contract.is_live else ViewCall

    def sync_view(*args: Any, **kwargs: Any) -> Any:
        call = call_class(contract, view, args, kwargs)
        if call.is_async_dispatch:
            return async_view(*args, **kwargs)
        token = serving.set(call)
        try:
            response = call.response_in_place_of_view()
            response = view(*args, **kwargs) if response is None else response
        except ANSWERED as error:
            response = call.answer(error)
        finally:
            call.close()
            serving.reset(token)
        return with_headers(call.http, response) if contract.is_live else response

    async def async_view(*args: Any, **kwargs: Any) -> Any:
        call = call_class(contract, view, args, kwargs)
        token = serving.set(call)
        try:
            if call.may_use_the_orm:
                response = await sync_to_async(call.response_in_place_of_view)()
            else:
                response = call.response_in_place_of_view()
            response = await view(*args, **kwargs) if response is None else response
        except ANSWERED as error:
            response = call.answer(error)
        finally:
            call.close()
            serving.reset(token)
        return with_headers(call.http, response) if contract.is_live else response

    wrapper = functools.wraps(view)(async_view if iscoroutinefunction(view) else sync_view)
    setattr(wrapper, ATTRIBUTE, contract)
    return cast(View, wrapper)
