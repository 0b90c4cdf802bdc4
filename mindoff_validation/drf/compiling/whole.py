"""A serializer that runs none of the user's code needs nothing but its generated function."""

from typing import Any

from rest_framework.serializers import ListSerializer

from ...engine.values import MISSING
from ...internals.drf import VALIDATORS
from ...internals.fingerprints import changed_in
from ..interface import AnyField, GathersFailures
from ..stock import overridden
from .lazy_fields import LazyFields
from .provers import EVERY_STEP, Prover, Provers, fits_list
from .routes import Route, RouteChoice, choose_route

_LIST_STEPS = ("to_internal_value", "run_child_validation")
_OWN_STEPS = EVERY_STEP - {"fields"}  # The route has looked at the fields.


def validate_without_building_fields(serializer: AnyField, data: object) -> Any:
    """Return the validated data, or MISSING if this serializer or this data needs its fields."""
    record: Any = serializer
    if type(data) is list and isinstance(serializer, ListSerializer):
        if not (_has_stock_loop(serializer) and fits_list(serializer, data)):
            return MISSING
        record = serializer.child
    elif type(data) is not dict:
        return MISSING
    choice = choose_route(record)
    values = MISSING
    if provers := _provers_for_all_of(record, choice):
        values = provers.for_record(data) if record is serializer else provers.for_list(data)
    if values is MISSING and data:
        _keep_route(record, choice)
    return values


def item_prover(items: ListSerializer[Any]) -> Prover | None:
    """A prover for each item, if no code of the user's can run before the list has ended."""
    child: Any = items.child
    fields = vars(child).get("fields")
    may_be_whole = type(fields) is LazyFields and fields.provers.runs_no_user_code
    if not (may_be_whole and _has_stock_loop(items)):
        return None
    provers = _provers_for_all_of(child, choose_route(child))
    return None if provers is None else provers.for_record


def _has_stock_loop(items: ListSerializer[Any]) -> bool:
    cls = type(items)
    has_own_loop = not vars(items).keys().isdisjoint(_LIST_STEPS)
    return not (has_own_loop or changed_in(cls) or overridden(cls, _LIST_STEPS))


def _provers_for_all_of(serializer: AnyField, choice: RouteChoice) -> Provers | None:
    if choice.route is not Route.WHOLE or choice.layout is None or serializer.read_only:
        return None
    provers, own = Provers.of(choice.layout), vars(serializer)
    has_own_steps = own.get(VALIDATORS) or not _OWN_STEPS.isdisjoint(own)
    if isinstance(serializer, GathersFailures) and serializer.has_given_values:
        return None
    return provers if provers.runs_no_user_code and not has_own_steps else None


def _keep_route(serializer: Any, choice: RouteChoice) -> None:
    """Give a serializer its lazy fields now, if no code of the user's could come before that."""
    route, _, layout = choice
    if route is Route.BATCHED or layout is None or not layout.is_all_lazy or serializer.read_only:
        return
    if Provers.of(layout).has_stock_steps and EVERY_STEP.isdisjoint(vars(serializer)):
        serializer.fields = LazyFields(serializer, layout)
