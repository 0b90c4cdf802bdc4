"""For `inspect_serializers`: a serializer's route, and what becomes of each field."""

from collections.abc import Collection
from typing import NamedTuple

from rest_framework.serializers import BaseSerializer

from ...errors import SchemaError
from ...internals.fingerprints import changed_in
from ...kit.cross_checks import cross_checks_run_by
from ..interface import AnyField, AnySerializer, GathersFailures
from ..queries import batching_of, why_not_batched
from ..stock import is_pure, own_step, stock_base
from .lazy_fields import LazyFields, peek
from .patches import install
from .provers import Provers
from .recipes import FieldRecipe
from .routes import Route, choose_route


class FieldReport(NamedTuple):
    name: str
    verdict: str
    why: str = ""


class SerializerReport(NamedTuple):
    verdict: str
    fields: list[FieldReport]
    mistakes: list[str]


def report_on(cls: type[AnySerializer]) -> SerializerReport:
    """Make an instance without arguments, and say how it would be validated."""
    install()
    try:
        serializer = cls()
        route, reason, _ = choose_route(serializer)
        names = list(map(str, serializer.fields))
    except Exception as error:  # It may need arguments, or a request.
        route, reason, layout = choose_route(object.__new__(cls))
        unlisted = f"its fields are not listed, as {cls.__name__}() raised {type(error).__name__}"
        mistakes = _mistakes(cls, layout.recipes) if layout and layout.recipes else []
        return SerializerReport(f"{_verdict(route, reason)}; {unlisted}", [], mistakes)
    by_fields = not isinstance(serializer, GathersFailures) or serializer.validates_by_fields
    is_listed = by_fields and route is not Route.DRF
    reports = [_field_report(serializer, name) for name in names if is_listed]
    mistakes = _mistakes(cls, {*names, *serializer.get_fields()}) if by_fields else []
    return SerializerReport(_verdict(route, reason), reports, mistakes)


def _verdict(route: Route, reason: str) -> str:
    return f"{route.value}: {reason}" if reason else route.value


def _mistakes(cls: type, names: Collection[str]) -> list[str]:
    mistakes = []
    for check in cross_checks_run_by(cls):
        try:
            check.require_known(cls, names)
        except SchemaError as error:
            mistakes.append(str(error))
    return mistakes


def _field_report(serializer: AnySerializer, name: str) -> FieldReport:
    fields = serializer.fields
    if peek(fields, name).read_only:
        return FieldReport(name, "read-only")
    is_compiled = False
    if isinstance(fields, LazyFields) and isinstance(recipe := fields.entries[name], FieldRecipe):
        is_compiled = Provers.of(fields.layout).for_field(recipe) is not None
        why_not = None
    else:
        why_not = "it is built for each request, as it may vary"
    field = fields[name]
    inner = getattr(field, "child", field)
    if isinstance(inner, BaseSerializer):
        return FieldReport(
            name, "compiled" if is_compiled else "nested", f"see {type(inner).__name__}"
        )
    if is_compiled:
        return FieldReport(name, "compiled")
    if batching := batching_of(field):
        return FieldReport(name, "batched", batching)
    if unbatched := why_not_batched(field):
        return FieldReport(name, "DRF", _changed_code_in(field) or unbatched)
    fallback = f"with these options a {stock_base(type(field)).__name__} is not compiled"
    return FieldReport(name, "DRF", _user_code_in(field) or why_not or fallback)


def _changed_code_in(field: AnyField) -> str | None:
    inner = getattr(field, "child_relation", None) or getattr(field, "child", field)
    changes = (changed_in(type(each)) for each in (field, inner, *field.validators))
    return next((f"this release has changed {name}" for name in changes if name), None)


def _user_code_in(field: AnyField) -> str | None:
    inner = getattr(field, "child_relation", None) or getattr(field, "child", field)
    for each in (field, inner):
        if step := own_step(type(each)):
            return f"{type(each).__name__} overrides {step}"
    if changed := _changed_code_in(field):
        return changed
    for validator in field.validators:
        if not is_pure(validator):
            called = getattr(validator, "__name__", type(validator).__name__)
            return f"the validator {called} is called"
    return None
