"""Which function answers a request, and which methods reach it."""

import inspect
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import FunctionType
from typing import Any

from django.http import HttpRequest
from django.urls import Resolver404, resolve

from ..internals.django import required_methods
from ..internals.drf import function_in
from .contracts import Contract, contract_on

BODILESS = frozenset({"GET", "HEAD", "OPTIONS", "TRACE", "DELETE"})
# The attributes by which Django and DRF call a view's methods.
_BODILESS_ROLES = frozenset({"destroy", *map(str.lower, BODILESS)})
_ROLES = _BODILESS_ROLES | {"dispatch", "post", "put", "patch"}


def _layers(function: Any) -> Iterator[Any]:
    while function is not None:
        yield function
        function = getattr(function, "__wrapped__", None)


def roles_of(function: Any, view: object) -> frozenset[str]:
    """The attributes of the view's class, such as `dispatch` or `get`, that hold this function."""
    innermost = inspect.unwrap(function)
    if view is None or not isinstance(innermost, FunctionType):
        return frozenset()
    return _roles_in(view.__class__.__mro__, innermost)


@lru_cache(maxsize=1024)
def _roles_in(classes: tuple[type, ...], function: FunctionType) -> frozenset[str]:
    members = ((role, vars(cls).get(role)) for cls in classes for role in _ROLES)
    return frozenset(role for role, member in members if function in _functions_in(member))


def _functions_in(member: object) -> set[FunctionType]:
    """A function and those that it wraps. Without `functools.wraps`, they are in its closure."""
    found: set[FunctionType] = set()
    waiting = [*_layers(member)]
    while waiting:
        function = waiting.pop()
        if isinstance(function, FunctionType) and function not in found:
            found.add(function)
            waiting += _layers(function)
            for cell in function.__closure__ or ():
                with suppress(ValueError):  # The variable has no value.
                    waiting.append(cell.cell_contents)
    return found


def handler_of(view: Any, method: str, actions: dict[str, str] | None = None) -> Any:
    """The function of a class-based view for this method. For `@api_view`, the one inside."""
    name = method.lower()
    actions = actions or getattr(view, "action_map", None) or {}
    handler = getattr(view, actions.get(name, name), None)
    return function_in(handler) or getattr(handler, "__func__", handler)


def contract_of(view: Any, method: str, actions: dict[str, str] | None = None) -> Contract | None:
    own = contract_on(handler_of(view, method, actions))
    return own or contract_on(getattr(view, "dispatch", None))


def _class_of(function: Any) -> Any:
    return getattr(function, "view_class", None) or getattr(function, "cls", None)


def _function_ahead(request: HttpRequest) -> Any:
    try:
        urlconf = getattr(request, "urlconf", None)
        return (request.resolver_match or resolve(request.path_info, urlconf)).func
    except (Resolver404, AttributeError):  # Or there is no ROOT_URLCONF.
        return None


def view_class_ahead(request: HttpRequest) -> Any:
    """That of the view that this request is on its way to, or None."""
    return _class_of(_function_ahead(request))


def contract_ahead(request: HttpRequest) -> Contract | None:
    """That of the view that this request is on its way to."""
    function = _function_ahead(request)
    actions = getattr(function, "actions", None)
    return contract_on(function) or contract_of(_class_of(function), request.method or "", actions)


def takes_body(
    contract: Contract, method: str, function: Any, view: Any, outer: Any = None
) -> bool:
    """For a request without one. A view may serve GET beside POST; one for DELETE alone may not."""
    if method not in BODILESS:
        return True
    served = contract.methods or served_methods(contract, method, function, view, outer)
    return (
        bool(served)
        and BODILESS.issuperset(served)
        and (bool(contract.methods) or method in served)
    )


def served_methods(
    contract: Contract, method: str, function: Any, view: Any, outer: Any
) -> list[str]:
    for layer in (*_layers(outer), *_layers(function)):
        if listed := required_methods(layer):
            return [*listed]
    roles = roles_of(function, view)
    if roles and roles <= _BODILESS_ROLES:
        return [method]
    view = view or _class_of(function)
    actions = getattr(function, "actions", None)
    handlers = {
        each: handler_of(view, each, actions) for each in getattr(view, "http_method_names", ())
    }
    if contract_on(own := handlers.get(method.lower())) is contract:
        handlers = {each: handler for each, handler in handlers.items() if handler is own}
    # Every view answers OPTIONS, and that is not what it is for.
    return [each.upper() for each, handler in handlers.items() if handler and each != "options"]


def view_behind(function: Any, args: tuple[Any, ...], request: Any) -> Any:
    """The instance of a class-based view, however the decorator was put on it."""
    if args and args[0] is not request:
        return args[0]
    bound = getattr(function, "func", None)  # As method_decorator hands it over.
    if inspect.ismethod(bound):
        return bound.__self__
    return (getattr(request, "parser_context", None) or {}).get("view")
