"""The one function that chooses how a serializer is validated."""

from enum import Enum
from typing import NamedTuple

from rest_framework.serializers import Serializer

from ...conf import conf
from ..interface import AnyField, GathersFailures, gathering_owner
from .layouts import BUILDING, Layout, layout_of
from .lazy_fields import LazyFields
from .provers import Provers


class Route(Enum):
    """From the slowest to the fastest. Each value is what `inspect_serializers` prints."""

    DRF = "not compiled"
    BATCHED = "DRF's own loop, with batched queries"
    BY_FIELD = "compiled field by field"
    WHOLE = "compiled whole"  # A payload that it cannot prove goes field by field.


class RouteChoice(NamedTuple):
    route: Route
    reason: str = ""  # Why it is not the next faster one.
    layout: Layout | None = None


def choose_route(serializer: AnyField) -> RouteChoice:
    """The route of a serializer as it is now. A view or a hook may yet change its fields."""
    own = vars(serializer)
    fields = own.get("fields")
    if type(fields) is LazyFields and fields.serializer is serializer:
        layout = fields.layout
    else:
        choice = _route_before_fields(serializer)
        if choice.layout is None or choice.route is not Route.BY_FIELD:
            return choice
        layout = choice.layout
    if layout.route is None:
        why = Provers.of(layout).why_not_whole
        layout.route = RouteChoice(Route.BY_FIELD if why else Route.WHOLE, why or "", layout)
    usual: RouteChoice = layout.route
    if usual.route is Route.BY_FIELD:
        return usual
    provers = Provers.of(layout)
    has_own_step = "set_value" in own or not own.keys().isdisjoint(provers.hook_names)
    has_changed = fields is not None and (not fields.is_untouched or provers.has_hook(serializer))
    if has_own_step or has_changed:
        return RouteChoice(Route.BY_FIELD, "the instance changes a field or a hook", layout)
    return usual


def _route_before_fields(serializer: AnyField) -> RouteChoice:
    which = conf.compile_serializers
    if which == "none":
        return _TURNED_OFF
    if which == "mixin" and gathering_owner(serializer) is None:
        return _WITHOUT_MIXIN
    if not isinstance(serializer, Serializer):
        return RouteChoice(Route.DRF, "it has no fields")
    if (layout := layout_of(type(serializer))) is None:
        return RouteChoice(Route.DRF, "its class keeps changing")
    if getattr(layout.meta, "compile", True) is False:
        return RouteChoice(Route.DRF, "Meta.compile is False")
    if isinstance(serializer, GathersFailures) and not serializer.validates_by_fields:
        return RouteChoice(Route.BATCHED, "it validates by its schema")
    if layout.why_no_recipes:
        return RouteChoice(Route.BATCHED, layout.why_no_recipes)
    # DRF sets `url_field_name` as it builds the fields, so then that says nothing.
    changed = BUILDING.intersection(vars(serializer))
    if changed and not (changed == {"url_field_name"} and "fields" in vars(serializer)):
        return RouteChoice(Route.BATCHED, "the instance changes how its fields are built")
    if layout.own_loop:
        return RouteChoice(Route.BATCHED, f"it overrides {layout.own_loop}", layout)
    if "fields" in vars(serializer):
        return RouteChoice(Route.BATCHED, "its fields were built beforehand", layout)
    return RouteChoice(Route.BY_FIELD, "", layout)


_TURNED_OFF = RouteChoice(Route.DRF, "COMPILE_SERIALIZERS is 'none'")
_WITHOUT_MIXIN = RouteChoice(
    Route.DRF, "it has no AggregateValidationMixin (nested in one that has, it is compiled)"
)
