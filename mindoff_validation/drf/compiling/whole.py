"""A serializer that runs none of the user's code needs nothing but its generated function."""

from typing import Any

from rest_framework.serializers import ListSerializer

from ...engine.values import MISSING
from ...internals.drf import VALIDATORS
from ...internals.fingerprints import changed_in
from ..interface import AnyField
from ..stock import overridden
from .provers import EVERY_STEP, Provers, fits_list
from .routes import Route, choose_route

_LIST_STEPS = ("to_internal_value", "run_child_validation")
_OWN_STEPS = EVERY_STEP - {"fields"}  # The route has looked at the fields.


def validate_without_building_fields(serializer: AnyField, data: object) -> Any:
    """Return the validated data, or MISSING if this serializer or this data needs its fields."""
    if isinstance(serializer, ListSerializer):
        if (
            type(data) is not list
            or changed_in(type(serializer))
            or not fits_list(serializer, data)
        ):
            return MISSING
        provers = _provers_for_all_of(serializer.child)  # type: ignore[arg-type]
        has_own_loop = not vars(serializer).keys().isdisjoint(_LIST_STEPS)
        if provers is None or has_own_loop or overridden(type(serializer), _LIST_STEPS):
            return MISSING
        return provers.for_list(data)
    provers = _provers_for_all_of(serializer) if type(data) is dict else None
    return MISSING if provers is None else provers.for_record(data)


def _provers_for_all_of(serializer: AnyField) -> Provers | None:
    route, _, layout = choose_route(serializer)
    if route is not Route.WHOLE or layout is None or serializer.read_only:
        return None
    provers, own = Provers.of(layout), vars(serializer)
    has_own_steps = own.get(VALIDATORS) or not _OWN_STEPS.isdisjoint(own)
    return provers if provers.runs_no_user_code and not has_own_steps else None
