"""Where compiling joins DRF.

An override that calls `super()` must reach compiled code, and a nested serializer need not have
the mixin, so DRF's own methods are wrapped. For a serializer that is not compiled, each wrapper
calls the method that it replaced.
"""

from collections import OrderedDict
from collections.abc import Callable
from functools import update_wrapper
from types import SimpleNamespace
from typing import Any

from django.utils.functional import cached_property
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import ListSerializer, ModelSerializer, Serializer
from rest_framework.settings import api_settings
from rest_framework.utils.serializer_helpers import BindingDict, ReturnDict

from ...conf import conf
from ...internals import drf
from ..batching.payloads import PayloadBatches, batches_around
from ..details import as_error
from ..lists import through_items
from .items import item_validator
from .layouts import BUILDING, RUNNING, layout_of
from .lazy_fields import LazyFields, peek
from .passes import Visit
from .passive import passive_items, passive_record

_PLAIN_DICTS = (dict, OrderedDict, ReturnDict)
_WORTH_A_LOOP = 4  # Items. For fewer, making our loop costs more than it saves.

STOCK: dict[str, Callable[..., Any]] = {}  # DRF's own methods, once they are wrapped.


def install() -> None:
    if STOCK or not drf.is_recognised():
        return
    STOCK["fields"] = vars(Serializer)["fields"].real_func
    STOCK["child"] = ListSerializer.run_child_validation
    lazy = cached_property(_fields)
    lazy.__set_name__(Serializer, "fields")
    setattr(Serializer, "fields", lazy)  # noqa: B010
    for key, owner, name, wrapper in (
        ("run", Serializer, "run_validation", _run),
        ("record", Serializer, "to_internal_value", _record),
        ("list", ListSerializer, "to_internal_value", _list),
        ("defaults", Serializer, drf.DEFAULTS_READER, _read_only_defaults),
        ("validators", ModelSerializer, "get_validators", _get_validators),
    ):
        STOCK[key] = vars(owner)[name]
        setattr(owner, name, update_wrapper(wrapper, STOCK[key]))


def _is_under_mixin(serializer: Any) -> bool:
    while serializer is not None and not hasattr(serializer, "_cross_checks"):
        serializer = getattr(serializer, "parent", None)
    return serializer is not None


def is_compiled(serializer: Any) -> bool:
    which = conf.compile_serializers
    is_wanted = which == "all" or (which == "mixin" and _is_under_mixin(serializer))
    return is_wanted and drf.is_recognised()


def _fields(self: Any) -> Any:
    layout = layout_of(type(self)) if is_compiled(self) else None
    if layout is None or layout.blueprints is None or not BUILDING.isdisjoint(vars(self)):
        return STOCK["fields"](self)
    if layout.is_of_model and self.url_field_name is None:
        self.url_field_name = api_settings.URL_FIELD_NAME
    return LazyFields(self, layout)


def _visit(serializer: Any) -> Visit | None:
    """None if DRF is to validate it."""
    own = vars(serializer)
    if type(fields := own.get("fields")) is not LazyFields:
        if not is_compiled(serializer) or isinstance(type(serializer).fields, property):
            return None
        fields = serializer.fields
    if type(fields) is BindingDict and fields.serializer is serializer:
        layout = layout_of(type(serializer))
        if layout is None or layout.why_not_compiled:
            return None
        LazyFields.adopt(fields, layout)
    elif type(fields) is not LazyFields or fields.serializer is not serializer:
        return None
    if "set_value" in own or not own.keys().isdisjoint(fields.layout.hook_names):
        return None
    visit: Visit = fields.visit or Visit(serializer, fields, _is_under_mixin(serializer))
    fields.visit = visit
    is_ready = not visit.is_busy and (visit.version == fields.version or visit.replan())
    return visit if is_ready else None


def short_way(serializer: Any, data: Any) -> Any:
    """The result of `run_validation`, or None."""
    is_untouched = serializer.parent is None and "fields" not in vars(serializer)
    if is_untouched and type(data) is dict and is_compiled(serializer):
        layout = layout_of(type(serializer))
        return layout and passive_record(serializer, layout, data)
    return None


def _run(self: Any, data: Any = empty) -> Any:
    # The mixin has tried it already.
    values = None if hasattr(self, "_cross_checks") else short_way(self, data)
    return STOCK["run"](self, data) if values is None else values


def _record(self: Any, data: Any) -> Any:
    visit = _visit(self) if type(data) in _PLAIN_DICTS else None
    if visit is None:
        return STOCK["record"](self, data)
    scope: Any = self._scope if visit.fields.layout.gathers else None
    is_gathering = scope is not None and scope.is_between_fields
    visit.scope, opened = scope if is_gathering else None, None
    errors: dict[str, Any] = {}
    try:
        if is_gathering:
            scope.is_between_fields = False
        if visit.needs_payload and (visit.payload is None or visit.payload.is_done):
            visit.join(batches_around(self) or (opened := PayloadBatches(self, data)))
        values = visit.run(data, errors)
    finally:
        if is_gathering:
            scope.is_between_fields = True
        if opened:
            opened.close()
    if scope is not None:
        scope.attrs = dict(values)
    if errors:
        raise ValidationError(errors) if visit.plan.runs_user_code else as_error(errors)
    return values


def _list(self: Any, data: Any) -> Any:
    child = self.child
    if type(data) is not list or not is_compiled(child):
        return STOCK["list"](self, data)
    is_stock = (
        "run_child_validation" not in vars(self)
        and type(self).run_child_validation is STOCK["child"]
    )
    layout = layout_of(type(child)) if is_stock and isinstance(child, Serializer) else None
    if layout and (values := passive_items(self, layout, data)) is not None:
        return values
    undo: list[Callable[[], object]] = (
        [] if batches_around(self) else [PayloadBatches(self, data).close]
    )
    steps = [self.run_child_validation]
    if layout and layout.runs_as_drf and len(data) >= _WORTH_A_LOOP:
        _quicken(steps, child, undo)
    try:
        return through_items(self, data, STOCK["list"], steps, _is_under_mixin(child))
    finally:
        for step in reversed(undo):
            step()


def _quicken(
    steps: list[Callable[[Any], Any]], child: Any, undo: list[Callable[[], object]]
) -> None:
    """At the first item, which is when DRF would build the child's fields."""

    def first(data: Any) -> Any:
        if type(data) is not dict or child.read_only or not vars(child).keys().isdisjoint(RUNNING):
            return child.run_validation(data)
        if (visit := _visit(child)) is None:
            steps.append(child.run_validation)
            return child.run_validation(data)
        if visit.needs_payload and (payload := batches_around(child)):
            visit.join(payload)
        steps.append(item_validator(child, visit, undo))
        return steps[-1](data)

    steps.append(first)


def _read_only_defaults(self: Any) -> Any:
    fields = vars(self).get("fields")
    if type(fields) is not LazyFields:
        return STOCK["defaults"](self)
    for field in fields.entries.values() if fields.has_any_built else ():
        if getattr(field, "read_only", False):
            return STOCK["defaults"](SimpleNamespace(fields=fields.built()))
    return {}


def _get_validators(self: Any) -> Any:
    fields = vars(self).get("fields")
    if (
        type(fields) is not LazyFields
        or fields.is_adopted
        or not fields.layout.lists_validators_as_drf
    ):
        return STOCK["validators"](self)
    if not fields.layout.may_have_validators:
        return []
    stand_in = object.__new__(type(self))
    vars(stand_in).update(
        vars(self), fields={name: peek(fields, name) for name in fields}, _scope=None
    )
    return STOCK["validators"](stand_in)
