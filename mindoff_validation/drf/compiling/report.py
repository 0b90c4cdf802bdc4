"""For `inspect_serializers`: what becomes of each field of a serializer, and why."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from rest_framework import fields, relations
from rest_framework.serializers import BaseSerializer
from rest_framework.validators import UniqueValidator

from ...conf import conf
from ...engine.writer import Options, Writer
from ...errors import SchemaError
from ...internals import drf
from ..batching.fields import can_be_batched, innermost, is_batched
from ..stock import is_pure, own_step, stock_base
from .layouts import Layout
from .proofs import whole_proof


class FieldReport(NamedTuple):
    name: str
    verdict: str
    why: str = ""


class SerializerReport(NamedTuple):
    verdict: str
    fields: list[FieldReport]
    mistakes: list[str]


def report_on(cls: Any) -> SerializerReport:
    layout = Layout(cls)
    try:
        built = dict(cls().fields)
    except Exception as error:  # It may need arguments, or a request.
        why = f"its fields are not listed, as {cls.__name__}() raised {type(error).__name__}"
        return SerializerReport(f"{_verdict(layout)}; {why}", [], _unbuilt_mistakes(layout))
    is_compiled = not layout.why_not_compiled and _why_off(layout) is None
    reports = [_field(name, field, layout) for name, field in built.items() if is_compiled]
    names = {*built, *(layout.blueprints or ())}
    return SerializerReport(_verdict(layout), reports, [*_mistakes(cls, names)])


def _unbuilt_mistakes(layout: Layout) -> list[str]:
    return [] if layout.blueprints is None else [*_mistakes(layout.cls, {*layout.blueprints})]


def _mistakes(cls: Any, names: set[str]) -> Iterator[str]:
    # A SchemaSerializer has checked its own, when it was defined.
    for check in () if getattr(cls, "_has_own_loop", True) else cls._cross_checks:
        try:
            check.require_known(cls, names)
        except SchemaError as error:
            yield str(error)


def _why_off(layout: Layout) -> str | None:
    if not drf.is_recognised():
        return "this release of DRF is not known"
    if conf.compile_serializers == "none":
        return "COMPILE_SERIALIZERS is 'none'"
    if conf.compile_serializers == "mixin" and not layout.gathers:
        return "it has no AggregateValidationMixin (nested in one that has, it is compiled)"
    return None


def _verdict(layout: Layout) -> str:
    if why := layout.why_not_compiled or _why_off(layout):
        return f"not compiled: {why}"
    if layout.own_builder:
        return f"compiled, but each instance builds every field: it overrides {layout.own_builder}"
    return "compiled"


def _field(name: str, field: Any, layout: Layout) -> FieldReport:
    blueprint = (layout.blueprints or {}).get(name)
    is_kept = blueprint is not None and blueprint.prototype is not None
    inner = innermost(field)
    if field.read_only:
        return FieldReport(name, "read-only")
    if isinstance(inner, BaseSerializer):
        nested = type(getattr(inner, "child", inner)).__name__
        return FieldReport(name, "compiled" if is_kept else "nested", f"see {nested}")
    if step := own_step(type(field)) or own_step(type(inner)):
        return FieldReport(name, "DRF", f"{type(inner).__name__} overrides {step}")
    if is_batched(field):
        return FieldReport(name, "batched", "one query for all its keys")
    if any(
        can_be_batched(each) and each.lookup == "exact"
        for each in field.validators
        if isinstance(each, UniqueValidator)
    ):
        return FieldReport(name, "batched", "one query for all its unique values")
    for validator in field.validators:
        if not is_pure(validator):
            called = getattr(validator, "__name__", type(validator).__name__)
            return FieldReport(name, "DRF", f"the validator {called} is called")
    if not whole_proof(Writer(Options(), frozenset()), field, "given", "value"):
        is_plain = not isinstance(field, relations.RelatedField | fields.HiddenField)
        why = "with these options " if is_plain else ""
        return FieldReport(
            name, "DRF", f"{why}a {stock_base(type(field)).__name__} is not compiled"
        )
    if is_kept:
        return FieldReport(name, "compiled")
    return FieldReport(
        name, "compiled in long lists", "it is built for each request, as it may vary"
    )
