"""What a serializer's class says of its fields, worked out once and without running user code."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from django.core.signals import setting_changed
from django.db.models import UniqueConstraint
from rest_framework.fields import HiddenField
from rest_framework.serializers import ModelSerializer
from rest_framework.settings import api_settings
from rest_framework.utils import model_meta
from rest_framework.utils.serializer_helpers import BindingDict

from ...internals import drf
from ...internals.fingerprints import changed_in
from ...support.caches import BoundedCache
from ..interface import AnyField, AnySerializer
from ..stock import CATCH_ALL, ClassSnapshot, overridden
from .recipes import FieldRecipe, ModelFieldBuilder, declared_recipe

# The methods of a ModelSerializer that say which fields it has, or build one. The first are given
# the declared fields.
_GIVEN_FIELDS = [
    *("get_field_names", "get_default_field_names", "get_uniqueness_extra_kwargs"),
    drf.MODEL_FIELDS_READER,
]
_LISTING = [
    *(*_GIVEN_FIELDS, "get_extra_kwargs", "get_unique_together_constraints"),
    *("build_field", "build_relational_field", "build_nested_field"),
]
# On an instance, any of these makes its fields differ from those of its class.
BUILDING = frozenset(
    {*_LISTING, drf.DECLARED_FIELDS, "get_fields", "include_extra_kwargs", "Meta", "url_field_name"}
    | {name for name in vars(ModelSerializer) if name.startswith(("serializer_", "build_"))}
)
_MAKING_VALIDATORS = ("get_unique_together_validators", "get_unique_for_date_validators")
GIVING_VALIDATORS = ("validators", "get_validators", *_MAKING_VALIDATORS)
_DEEPEST = 10
_MOST_LAYOUTS = 4
_MOST_CHANGES = 50

Listing = dict[str, FieldRecipe | None]  # Each field in order. None stands for a declared one.


class Layout:
    """The recipes of a class's fields, and what of the user's takes part in listing them."""

    recipes: dict[str, FieldRecipe] | None = None  # None if each instance lists its fields.
    depends_on_language = True
    _fixed_listing: Listing | None = None
    # Kept here by the modules that work them out.
    provers: object = None
    route: Any = None

    def __init__(self, cls: type[AnySerializer], snapshot: ClassSnapshot | None = None) -> None:
        self.cls = cls
        self.snapshot = snapshot or ClassSnapshot()
        self.snapshot.add_class(cls)
        self.meta: Any = getattr(cls, "Meta", None)
        self.is_of_model = issubclass(cls, ModelSerializer)
        self.own_listing = overridden(cls, _LISTING) if self.is_of_model else None
        self.own_loop = overridden(cls, ("fields", "get_fields", *drf.WALKING))
        self.gives_validators_as_drf = not overridden(cls, GIVING_VALIDATORS)
        self.may_have_validators = bool(getattr(self.meta, "validators", None))
        self._shows_declared = bool(overridden(cls, _GIVEN_FIELDS))
        self._bare: Any = object.__new__(cls)
        self._declared: dict[str, FieldRecipe] = {}
        self._builders = BoundedCache[ModelFieldBuilder](size=1024)
        try:
            self.why_no_recipes = self._why_no_recipes()
            if self.why_no_recipes is None:
                self._write_recipes()
        except Exception:
            self.why_no_recipes = "its definition is wrong, and DRF will say how"
        self.is_all_lazy = self.recipes is not None and all(
            recipe.prototype is not None
            for recipe in (*self.recipes.values(), *self._declared.values())
        )

    def _why_no_recipes(self) -> str | None:
        if changed := changed_in(self.cls) or changed_in(BindingDict):
            return f"this release has changed {changed}"
        if not isinstance(getattr(self.cls, "Meta", object), type):
            return "its Meta is computed"
        if overridden(self.cls, CATCH_ALL):
            return "its attributes are computed"
        declared = drf.declared_fields(self.cls)
        if len({*map(id, declared.values())}) < len(declared):
            return "one field object has two names"
        if self.is_of_model:
            relations = model_meta.get_field_info(self.meta.model).relations
            is_refused = (
                model_meta.is_abstract_model(self.meta.model)
                or not 0 <= (getattr(self.meta, "depth", 0) or 0) <= _DEEPEST
                or any(
                    name in relations and each.default is None for name, each in declared.items()
                )
            )
            if is_refused:
                return "DRF has its own checks for this definition"
        return None

    def _write_recipes(self) -> None:
        declared = drf.declared_fields(self.cls)
        self.snapshot.add(declared, deep=False)
        if self.meta is not None:
            self.snapshot.add_class(self.meta, deep=True)
        for name, field in declared.items():
            self._declared[name] = declared_recipe(name, field, self._bare, self.snapshot)
        if self.is_of_model:
            self._read_model()
            self._bare.url_field_name = self._bare.url_field_name or api_settings.URL_FIELD_NAME
        if self.own_listing:
            return
        is_listed = self.is_of_model
        listed = self._listed(self._bare, declared) if is_listed else dict.fromkeys(declared)
        self._fixed_listing = listed
        self.recipes = {name: each or self._declared[name] for name, each in listed.items()}
        self.depends_on_language = any(each.depends_on_language for each in self.recipes.values())

    def _read_model(self) -> None:
        options = self.meta.model._meta
        self.snapshot.add(self._bare.serializer_field_mapping, deep=False)
        self.snapshot.add(options.constraints, deep=False)
        self.is_unique_for_dates = any(
            each.unique_for_date or each.unique_for_month or each.unique_for_year
            for each in options.fields
        )
        if getattr(self.meta, "validators", None) is None:
            has_unique_sets = any(
                each.unique_together
                or any(isinstance(rule, UniqueConstraint) for rule in each.constraints)
                for each in (options, *(parent._meta for parent in options.parents))
            )
            is_asked = bool(overridden(self.cls, ["get_unique_together_constraints"]))
            self.may_have_validators = self.is_unique_for_dates or has_unique_sets or is_asked

    def _listed(self, serializer: Any, declared: Mapping[str, object]) -> Listing:
        """Ask a ModelSerializer for its fields, by the steps of DRF's `get_fields`."""
        info = model_meta.get_field_info(self.meta.model)
        names = serializer.get_field_names(declared, info)
        written = serializer.get_extra_kwargs()
        extras, hidden = serializer.get_uniqueness_extra_kwargs(names, declared, written)
        recipes = {
            name: None if name in declared else self._model_recipe(name, extras.get(name, {}), info)
            for name in names
        }
        for name, field in hidden.items():  # What a unique constraint needs, and the class lacks.
            recipes[name] = FieldRecipe(name, partial(_hidden_like, field))
        return recipes

    def _model_recipe(
        self, name: str, extra: dict[str, Any], info: model_meta.FieldInfo
    ) -> FieldRecipe:
        known = self._builders.get(name)
        if known is not None and known.recipe.prototype is not None and _same(known.extra, extra):
            return known.recipe
        builder = ModelFieldBuilder(name, extra, info, self.meta)
        if known is None:
            builder.copy_if_constant(self._bare, self.snapshot)
            self._builders.keep(name, builder)
        return builder.recipe

    def entries_for(
        self, serializer: AnySerializer, language: str | None
    ) -> dict[str, AnyField | FieldRecipe]:
        """Each field in order: its recipe if it can wait, or else the field, built as in DRF."""
        if self.is_all_lazy:
            return dict(self.recipes or {})

        def entry(recipe: FieldRecipe, must_build: bool = False) -> AnyField | FieldRecipe:
            can_wait = recipe.prototype is not None and not must_build
            return recipe if can_wait else recipe.make(serializer, language)

        shows = self._shows_declared
        declared = {name: entry(recipe, shows) for name, recipe in self._declared.items()}
        listed = self._fixed_listing
        if listed is None:
            listed = self._listed(serializer, declared if shows else drf.declared_fields(self.cls))
        return {name: entry(each) if each else declared[name] for name, each in listed.items()}


def _hidden_like(field: AnyField, serializer: AnySerializer) -> AnyField:
    return HiddenField(default=field.default)


_layouts = BoundedCache[list[Layout]](size=4096)
_changes = BoundedCache[int](size=4096)


def layout_of(cls: type[AnySerializer]) -> Layout | None:
    """None for a class that keeps changing, as it is cheaper to leave that to DRF."""
    known = _layouts.get(cls, ())
    for layout in known:
        if layout.snapshot.is_current():
            return layout
    if _changes.keep(cls, _changes.get(cls, 0) + 1) > _MOST_CHANGES:
        return None
    return _layouts.keep(cls, [Layout(cls), *known][:_MOST_LAYOUTS])[0]


def _forget(**kwargs: object) -> None:
    _layouts.clear()
    _changes.clear()


setting_changed.connect(_forget)


def _same(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """To `==` alone, a default of 1 is a default of True."""
    return first == second and all(type(first[key]) is type(second[key]) for key in first)
