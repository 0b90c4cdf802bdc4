"""What a serializer's class says of its fields, worked out once and without running user code."""

import copy
import re
from datetime import date, time, timedelta, timezone
from decimal import Decimal
from enum import Enum, EnumType
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.core.signals import setting_changed
from django.db.models import UniqueConstraint
from django.utils.functional import Promise
from rest_framework import fields, serializers
from rest_framework.fields import empty
from rest_framework.settings import api_settings
from rest_framework.utils import model_meta

from ...internals import django, drf
from ...support.caches import BoundedCache
from ...support.trees import MUTABLE
from ..stock import CONSTRUCTING, Watch, has_catch_all, is_pure, overridden, own_step, stock_base
from .blueprints import Blueprint

_BUILDING_METHODS = (
    *("get_fields", "get_field_names", "get_default_field_names", "get_extra_kwargs"),
    *("get_uniqueness_extra_kwargs", "get_unique_together_constraints", "include_extra_kwargs"),
    *(f"build_{kind}field" for kind in ("", "standard_", "relational_", "nested_", "property_")),
    *("build_url_field", "build_unknown_field", drf.BUILDING[1]),
)
# On an instance, any of these makes its fields differ from those of its class.
BUILDING = frozenset({*_BUILDING_METHODS, *drf.BUILDING, "Meta", "url_field_name"})
BUILDING |= {name for name in vars(serializers.ModelSerializer) if name.startswith("serializer_")}
_WALKING = ("set_value", *drf.WALKING)
_LISTING_VALIDATORS = (
    "validators",
    "get_validators",
    "get_unique_together_validators",
    "get_unique_for_date_validators",
)
RUNNING = ("run_validation", "validate_empty_values", "to_internal_value")
_EVERY_STEP = (*RUNNING, *_LISTING_VALIDATORS, "run_validators", "validate", "get_value", "fields")

_ATOMS = (str, int, float, Decimal, UUID, date, time, timedelta, Enum, type(None))
_CONSTANTS = (*_ATOMS, Promise, re.Pattern, EnumType, ZoneInfo, timezone, range)
_FOR_DISPLAY = {"label", "help_text", "style", "initial", "error_messages"}
_FOR_NESTING = {"required", "allow_null", "source", "read_only", "write_only", "many", "child"}
_FOR_NESTING |= {"allow_empty", "max_length", "min_length", *_FOR_DISPLAY}
# Their answer depends on more than the value, or is kept in the field.
_NEED_AN_INSTANCE = (fields.FileField, fields.FilePathField, fields.ModelField, fields.HiddenField)
_MOST_LAYOUTS = 4
_MOST_CHANGES = 50


class _Declared:
    """Stands for a declared field while DRF lists the fields, so that it is not copied."""

    def __init__(self, field: Any) -> None:
        self.field, self.source, self.default = field, field.source, field.default

    def __deepcopy__(self, memo: object) -> "_Declared":
        return self


class Layout:
    def __init__(self, cls: Any, watch: Watch | None = None) -> None:
        self.cls, self.watch = cls, watch or Watch()
        self.watch.add_class(cls)
        self.meta: Any = getattr(cls, "Meta", None)
        self.is_of_model = issubclass(cls, serializers.ModelSerializer)
        self.gathers = hasattr(cls, "_cross_checks")
        self.plans: BoundedCache[Any] = BoundedCache()
        self.blueprints: dict[str, Blueprint] | None = None  # None: each instance builds its own.
        self.hook_names: frozenset[str] = frozenset()
        self.eager: list[Blueprint] = []  # Those that are built for each instance.
        if isinstance(self.meta, type):
            self.watch.add_class(self.meta, deep=True)
        self.why_not_compiled = self._why_not_compiled()
        self.own_builder = overridden(cls, _BUILDING_METHODS)
        self.usual_plans: dict[bool, Any] = {}  # For the fields as they are, bounded or not.
        self.own_conclusion = overridden(cls, ["run_validators"]) or overridden(cls, ["validate"])
        self.runs_as_drf = not (overridden(cls, RUNNING) or getattr(cls, "_cleans", False))
        self.lists_validators_as_drf = not overridden(cls, _LISTING_VALIDATORS)
        self.may_have_validators = bool(getattr(self.meta, "validators", None))
        if not (self.why_not_compiled or self.own_builder or isinstance(self.meta, property)):
            try:
                self._draw()
            except Exception:  # The class is wrong, and DRF will say how.
                self.blueprints = None
        self.is_passive = not overridden(cls, _EVERY_STEP) and self._needs_no_instance()
        # On an instance, any of these makes it more than its class says.
        self.own_names = BUILDING | self.hook_names | {*_EVERY_STEP, *_WALKING, drf.VALIDATORS}

    def _why_not_compiled(self) -> str:
        if getattr(self.meta, "compile", True) is False:
            return "Meta.compile is False"
        if getattr(self.cls, "_has_own_loop", False):
            return "it validates by its schema"
        if has_catch_all(self.cls) or isinstance(self.cls.fields, property):
            return "its attributes are computed"
        step = overridden(self.cls, _WALKING)
        return f"it overrides {step}" if step else ""

    def _draw(self) -> None:
        declared = drf.declared_fields(self.cls)
        self.watch.add(declared, deep=False)
        lister, stand_in = object.__new__(self.cls), object.__new__(self.cls)
        drf.with_declared_fields(lister, {name: _Declared(each) for name, each in declared.items()})
        lister.build_field = lambda *arguments: (dict, {"arguments": arguments})
        lister.include_extra_kwargs = lambda kwargs, extra: kwargs | {"extra": extra}
        if self.is_of_model:
            self._watch_model()
            stand_in.url_field_name = self.cls.url_field_name or api_settings.URL_FIELD_NAME
        self.blueprints = {}
        for name, listed in lister.get_fields().items():
            blueprint, is_inert = self._blueprint(name, listed, stand_in)
            self.blueprints[name] = blueprint
            if is_inert:
                blueprint.prototype = blueprint.memorise(stand_in)
                if not self._is_self_contained(blueprint):
                    blueprint.prototype = None
        self.hook_names = frozenset(f"validate_{name}" for name in self.blueprints)
        order = {name: index for index, name in enumerate(declared)}
        eager = (each for each in self.blueprints.values() if each.prototype is None)
        self.eager = sorted(eager, key=lambda each: order.get(each.name, len(order)))

    def _watch_model(self) -> None:
        options = self.meta.model._meta
        self.watch.add(self.cls.serializer_field_mapping, deep=False)
        self.watch.add(options.constraints, deep=False)
        if getattr(self.meta, "validators", None) is None:
            dated = any(
                f.unique_for_date or f.unique_for_month or f.unique_for_year for f in options.fields
            )
            self.may_have_validators = dated or any(
                each.unique_together
                or any(isinstance(c, UniqueConstraint) for c in each.constraints)
                for each in (options, *(parent._meta for parent in options.parents))
            )

    def _blueprint(self, name: str, listed: Any, stand_in: Any) -> tuple[Blueprint, bool]:
        """The second part says that building the field runs none of the user's code."""
        if isinstance(listed, _Declared):
            blueprint = Blueprint(name, lambda serializer: copy.deepcopy(listed.field))
            return blueprint, self._is_inert(type(listed.field), *drf.arguments_of(listed.field))
        if not isinstance(listed, dict):  # What a unique constraint needs, and the class lacks.
            return Blueprint(name, lambda _: fields.HiddenField(default=listed.default)), False
        written = getattr(self.meta, "extra_kwargs", {}).get(name, {})
        copied = [key for key, value in written.items() if not isinstance(value, _ATOMS)]

        def arguments(serializer: Any) -> tuple[type, dict[str, Any]]:
            cls, kwargs = serializer.build_field(*listed["arguments"])
            extra = listed["extra"] | {key: copy.deepcopy(written[key]) for key in copied}
            return cls, serializer.include_extra_kwargs(kwargs, extra)

        def build(serializer: Any) -> Any:
            cls, kwargs = arguments(serializer)
            return cls(**kwargs)

        if not self._is_plain_column(*listed["arguments"][:3]):
            return Blueprint(name, build), False
        cls, kwargs = arguments(stand_in)
        column = listed["arguments"][1].fields_and_pk.get(listed["arguments"][0])
        by_language = isinstance(getattr(column, "verbose_name", ""), Promise)
        blueprint = Blueprint(name, build, by_language=by_language)
        return blueprint, self._is_inert(cls, (), kwargs, is_kept=False)

    def _is_plain_column(self, source: str, info: model_meta.FieldInfo, model: Any) -> bool:
        column: Any = info.fields_and_pk.get(source)
        if column is None:
            return source not in info.relations and hasattr(model, source)  # A property.
        if column.is_relation or not type(column).__module__.startswith("django."):
            return False
        column.validators  # noqa: B018 (it is cached now, and not once it is watched)
        self.watch.add_keys(vars(column), django.FIELD_OPTIONS)
        is_constrained = any(
            column.name in getattr(each, "fields", ()) for each in column.model._meta.constraints
        )
        return not column.editable or column.auto_created or not (column.unique or is_constrained)

    def _is_inert(
        self, cls: type, args: tuple[Any, ...], kwargs: dict[str, Any], is_kept: bool = True
    ) -> bool:
        self.watch.add_class(cls)
        if is_kept and not MUTABLE.isdisjoint(map(type, (*args, *kwargs.values()))):
            self.watch.add(kwargs)
            self.watch.add(list(args))
        if overridden(cls, CONSTRUCTING) or not isinstance(kwargs.get("default"), _ATOMS):
            return False
        given = [*args, *(value for key, value in kwargs.items() if key not in _FOR_DISPLAY)]
        is_lazy = any(isinstance(each, Promise) for each in given)
        return not is_lazy and all(map(self._is_constant, given))

    def _is_constant(self, value: Any) -> bool:
        cls = type(value)
        if cls in (list, tuple, set, frozenset, dict):
            return all(map(self._is_constant, value.items() if cls is dict else value))
        if issubclass(cls, fields.Field):
            return self._is_inert(cls, *drf.arguments_of(value))
        if is_pure(value):
            self.watch.add(vars(value))
            self.watch.add_class(cls)
            return True
        return issubclass(cls, _CONSTANTS)

    def _is_self_contained(self, blueprint: Blueprint) -> bool:
        field = blueprint.prototype
        if field.read_only:
            return field.default is empty
        if not isinstance(field, serializers.BaseSerializer):
            return _validates_alone(field)
        child = (
            getattr(field, "child", field)
            if isinstance(field, serializers.ListSerializer)
            else field
        )
        for each in (field, child):
            if overridden(type(each), (*_EVERY_STEP, "run_child_validation")):
                return False
            if drf.arguments_of(each)[0] or drf.arguments_of(each)[1].keys() - _FOR_NESTING:
                return False
            if type(each).default_validators:
                return False
        if isinstance(child, serializers.Serializer):
            blueprint.nested = Layout(type(child), self.watch)
        return bool(blueprint.nested and blueprint.nested.is_passive)

    def has_hook(self, name: str) -> bool:
        return getattr(self.cls, f"validate_{name}", None) is not None

    def _needs_no_instance(self) -> bool:
        if self.blueprints is None or self.may_have_validators or self.cls.default_validators:
            return False
        if self.gathers and self.cls._has_more_to_check():
            return False
        return all(
            each.prototype is not None and (each.prototype.read_only or not self.has_hook(name))
            for name, each in self.blueprints.items()
        )


def _validates_alone(field: Any) -> bool:
    cls = type(field)
    if own_step(cls) or stock_base(cls).__module__ != fields.__name__:
        return False
    if isinstance(field, _NEED_AN_INSTANCE) or not all(map(is_pure, field.validators)):
        return False
    if not all(isinstance(key, _ATOMS) for key in getattr(field, "choices", ())):
        return False
    return not hasattr(field, "child") or _validates_alone(field.child)


_layouts: BoundedCache[list[Layout]] = BoundedCache(size=4096)
_changes: BoundedCache[int] = BoundedCache(size=4096)


def layout_of(cls: type) -> Layout | None:
    """None for a class that keeps changing, as it is cheaper to leave that to DRF."""
    known = _layouts.get(cls, ())
    for layout in known:
        if layout.watch.holds():
            return layout
    if _changes.keep(cls, _changes.get(cls, 0) + 1) > _MOST_CHANGES:
        return None
    return _layouts.keep(cls, [Layout(cls), *known][:_MOST_LAYOUTS])[0]


def _forget(**kwargs: object) -> None:
    _layouts.clear()
    _changes.clear()


setting_changed.connect(_forget)
