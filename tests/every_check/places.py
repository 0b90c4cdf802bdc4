"""Every place to put a check.

A notation makes the schema of an object that has the checked field. A nesting puts such a schema
inside another. A host takes a schema, or one of Django's or DRF's classes, and validates with it.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, make_dataclass
from types import SimpleNamespace
from typing import Annotated, NamedTuple, TypedDict, get_origin

import pydantic
from django import forms
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from django.http import HttpResponse
from django.test import RequestFactory
from rest_framework import serializers

from mindoff_validation import MindoffValidationError, Rule, SchemaValidator, compile_schema
from mindoff_validation import validate_schema as validate
from mindoff_validation.classes import v
from mindoff_validation.db import AggregateModelMixin
from mindoff_validation.decorators import Body, validate_request
from mindoff_validation.drf import AggregateValidationMixin, SchemaField, SchemaSerializer
from mindoff_validation.forms import AggregateFormMixin
from mindoff_validation.schema import All, Any, Maybe, Required, Schema

from .ways import FIELD

REFUSED = "refused"


def methods(way):
    """What the check adds to the body of a class."""
    return {"old_enough": way.write()} if way.is_method else {}


def annotation(way):
    if way.is_method:
        return way.kind.type
    check = way.write()
    return check if get_origin(check) is Annotated else Annotated[way.kind.type, check]


def annotations(way):
    return way.others(way.other_kind.type) | {FIELD: annotation(way)}


def field_map(way, check):
    return way.others(way.other_kind.type) | {FIELD: check}


def plain_class(name, hints, members, *bases):
    return type(name, bases, {"__annotations__": hints, "__module__": __name__, **members})


def in_rule_dict(way):
    check = way.write()
    plain = check.rule if isinstance(check, Rule) and not check.deconstruct()[2] else check
    return Rule({"fields": way.others(way.other_kind.rule) | {FIELD: plain}})


def as_transform(way):
    return field_map(way, Rule({"type": way.kind.rule, "transform": way.write()}))


def in_dataclass(way):
    return dataclass(plain_class("Person", annotations(way), methods(way)))


def as_dataclass_default(way):
    return dataclass(plain_class("Person", field_map(way, way.kind.type), {FIELD: way.write()}))


def in_typed_dict(way):
    class Person(TypedDict("Fields", annotations(way))):
        if way.is_method:
            old_enough = way.write()

    return Person


def member(way, *steps):
    return v(*steps) if way.kind.is_nullable else +v(*steps)


def in_annotated_class(way):
    members = way.others(+v(...)) | {FIELD: member(way, ...)} | methods(way)
    return plain_class("Person", annotations(way), members)


def as_converter(way):
    members = way.others(+v(...)) | {FIELD: member(way, way.write())}
    return plain_class("Person", field_map(way, way.kind.type), members)


def as_verifier(way):
    members = way.others(+v(...)) | {FIELD: member(way, ..., way.write())}
    return plain_class("Person", field_map(way, way.kind.type), members)


def in_pydantic_model(way):
    return plain_class("Person", annotations(way), methods(way), pydantic.BaseModel)


def validators(way):
    """Django and DRF take what can be called. Any other check needs a SchemaValidator."""
    if way.is_method:
        return []
    check = way.write()
    is_function = callable(check) and get_origin(check) is None
    return [check if is_function else SchemaValidator(check)]


def members_with(spelling, way):
    own, other = getattr(way.kind, spelling), getattr(way.other_kind, spelling)
    return way.others(other()) | {FIELD: own(validators=validators(way))} | methods(way)


def in_serializer(way):
    members = members_with("serializer_field", way)
    return type("Person", (AggregateValidationMixin, serializers.Serializer), members)


def in_form(way):
    return type("Person", (AggregateFormMixin, forms.Form), members_with("form_field", way))


def in_model(way):
    members = members_with("model_field", way)
    members |= {"__module__": __name__, "Meta": meta(app_label="orders")}
    return type("Person", (AggregateModelMixin, models.Model), members)


def forget_model():
    """Django copies a row through the real registry, so `isolate_apps` would not do."""
    if apps.all_models["orders"].pop("person", None):
        apps.clear_cache()


def in_schema_serializer(way):
    schema = field_map(way, way.kind.type if way.is_method else way.write())
    return type("Person", (SchemaSerializer,), {"Meta": meta(schema=schema), **methods(way)})


def meta(**options):
    return type("Meta", (), options)


NOTATIONS = {
    "field map": lambda way: field_map(way, way.write()),
    "rule dict": in_rule_dict,
    "transform": as_transform,
    "Schema": lambda way: Schema(field_map(way, way.write()), required=True),
    "All": lambda way: Schema(field_map(way, All(way.kind.type, way.write()))),
    "Maybe": lambda way: Schema(field_map(way, Maybe(way.write()))),
    "dataclass": in_dataclass,
    "dataclass default": as_dataclass_default,
    "TypedDict": in_typed_dict,
    "annotated class": in_annotated_class,
    "converter": as_converter,
    "verifier": as_verifier,
    "pydantic model": in_pydantic_model,
    "serializer": in_serializer,
    "SchemaSerializer": in_schema_serializer,
    "form": in_form,
}


def as_type(schema):
    """A class is an annotation as it is. Any other schema goes in Annotated."""
    if isinstance(schema, type):
        return schema
    return Annotated[dict, Rule({"fields": schema}) if isinstance(schema, dict) else schema]


def under_key(data):
    return {"inner": data}


def in_list(data):
    return {"inner": [data]}


class Nesting(NamedTuple):
    schema: Callable
    data: Callable = under_key


NESTINGS = {
    "field map": Nesting(under_key),
    "list": Nesting(in_list, in_list),
    "rule dict": Nesting(lambda inner: Rule({"fields": {"inner": inner}})),
    "rule dict's items": Nesting(lambda inner: {"inner": Rule({"items": inner})}, in_list),
    "Schema": Nesting(lambda inner: Schema({Required("inner"): inner})),
    "list in Any": Nesting(
        lambda inner: Schema({"inner": Any(None, [inner])}, required=True), in_list
    ),
    "dataclass": Nesting(lambda inner: make_dataclass("Outer", [("inner", as_type(inner))])),
    "list in TypedDict": Nesting(
        lambda inner: TypedDict("Outer", {"inner": list[as_type(inner)]}), in_list
    ),
    "annotated class": Nesting(lambda inner: plain_class("Outer", {}, {"inner": +v(inner)})),
}


# A host gives `submit(data, stored)`, which gives the cleaned data or REFUSED.
# `stored` is None on create, and on PATCH it is the object as it was before.


def by_validate_schema(schema):
    compiled = compile_schema(schema)

    def submit(data, stored):
        try:
            return validate(data, compiled, validation_mode="merge" if stored else "strict")
        except MindoffValidationError:
            return REFUSED

    return submit


def nested(nesting, schema):
    submit = by_validate_schema(nesting.schema(schema))
    return inside(nesting.data, submit)


def inside(wrap, submit):
    """Send the data inside an outer object, and take it out of the result."""

    def submit_inside(data, stored):
        result = submit(wrap(data), stored and wrap(stored))
        if result is REFUSED:
            return REFUSED
        inner = result["inner"] if isinstance(result, dict) else result.inner
        return inner[0] if wrap is in_list else inner

    return submit_inside


def by_serializer(cls):
    def submit(data, stored):
        instance = stored and SimpleNamespace(**stored)
        serializer = cls(instance, data=data, partial=bool(stored))
        return serializer.validated_data if serializer.is_valid() else REFUSED

    return submit


def by_many(cls):
    def submit(data, stored):
        serializer = cls(data=[data], many=True, partial=bool(stored))
        return serializer.validated_data[0] if serializer.is_valid() else REFUSED

    return submit


def as_field(field, wrap=under_key):
    outer = type("Outer", (AggregateValidationMixin, serializers.Serializer), {"inner": field})
    return inside(wrap, by_serializer(outer))


def by_schema_serializer(schema):
    return by_serializer(type("Outer", (SchemaSerializer,), {"Meta": meta(schema=schema)}))


def by_schema_validator(schema):
    column = models.JSONField(validators=[SchemaValidator(schema)])

    def submit(data, stored):
        try:
            return column.clean((stored or {}) | data, None)
        except ValidationError:
            return REFUSED

    return submit


def by_typed_view(schema):
    @validate_request(methods=["POST", "PATCH"], patch_mode="merge")
    def view(request, person: Body[as_type(schema)]):
        request.person = person
        return HttpResponse()

    def submit(data, stored):
        method = "PATCH" if stored else "POST"
        request = RequestFactory().generic(method, "/", json.dumps(data), "application/json")
        return REFUSED if view(request).status_code == 400 else request.person

    return submit


SCHEMA_HOSTS = {
    "validate_schema": by_validate_schema,
    "SchemaSerializer": by_schema_serializer,
    "SchemaField": lambda schema: as_field(SchemaField(schema)),
    "SchemaValidator": by_schema_validator,
    "typed view": by_typed_view,
}


def by_form(cls):
    def submit(data, stored):
        form = cls((stored or {}) | data, initial=stored)  # A browser sends every field.
        return form.cleaned_data if form.is_valid() else REFUSED

    return submit


def by_formset(form):
    base = type("People", (AggregateFormMixin, forms.BaseFormSet), {})
    cls = forms.formset_factory(form, base)

    def submit(data, stored):
        sent = {f"form-0-{name}": value for name, value in ((stored or {}) | data).items()}
        sent |= {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 1 if stored else 0}
        formset = cls(sent, initial=stored and [stored])
        return formset.cleaned_data[0] if formset.is_valid() else REFUSED

    return submit


def by_model(model):
    def submit(data, stored):
        row = model(**(stored or {}) | data)
        try:
            row.full_clean()
        except ValidationError:
            return REFUSED
        return {name: getattr(row, name) for name in data}

    return submit


def by_model_form(model):
    form = type("Form", (AggregateFormMixin, forms.ModelForm), {})
    return by_form(forms.modelform_factory(model, form, fields="__all__"))


def by_model_serializer(model):
    options = meta(model=model, fields="__all__", full_clean=True)
    cls = type("Rows", (AggregateValidationMixin, serializers.ModelSerializer), {"Meta": options})

    def submit(data, stored):
        serializer = cls(stored and model(**stored), data=data, partial=bool(stored))
        return serializer.validated_data if serializer.is_valid() else REFUSED

    return submit


SERIALIZER_HOSTS = {
    "itself": by_serializer,
    "many=True": by_many,
    "nested serializer": lambda cls: as_field(cls()),
    "nested many=True": lambda cls: as_field(cls(many=True), in_list),
}
MODEL_HOSTS = {
    "itself": by_model,
    "ModelForm": by_model_form,
    "ModelSerializer": by_model_serializer,
}
OWN_HOSTS = {
    "serializer": SERIALIZER_HOSTS,
    "SchemaSerializer": SERIALIZER_HOSTS,
    "form": {"itself": by_form, "formset": by_formset},
}
EVERY_SCHEMAS_HOSTS = SCHEMA_HOSTS | {
    f"nested in {name}": lambda schema, nesting=nesting: nested(nesting, schema)
    for name, nesting in NESTINGS.items()
}


class Place(NamedTuple):
    """Where a check is written, and every host that the result can be given to."""

    name: str
    define: Callable
    hosts: dict[str, Callable]


PLACES = [
    Place(name, define, EVERY_SCHEMAS_HOSTS | OWN_HOSTS.get(name, {}))
    for name, define in NOTATIONS.items()
]
PLACES.append(Place("model", in_model, MODEL_HOSTS))
