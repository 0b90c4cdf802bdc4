"""Generated functions that give the cleaned value of a field, a record or a list.

Each gives up, with MISSING, at the first thing that it cannot prove valid. It has no side effects.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any, NamedTuple

from rest_framework.fields import JSONField, ModelField, empty
from rest_framework.relations import RelatedField
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer

from ...engine.compiler import loaded
from ...engine.values import MISSING
from ...engine.writer import Options, Writer
from ...internals import drf
from ..interface import AnyField, GathersFailures
from ..stock import CATCH_ALL, is_pure, overridden
from .layouts import GIVING_VALIDATORS, Layout
from .proofs import ZONE, current_zone, field_proof, proof_but_for_uniqueness
from .recipes import FOR_DISPLAY, FieldRecipe

Prover = Callable[..., Any]  # It takes the value, and may take a reader of the time zone.

_WALKING = ("fields", "get_fields", "set_value", *drf.WALKING)
_RUNNING = ("get_value", "run_validation", "validate_empty_values", "to_internal_value")
_CONCLUDING = (*GIVING_VALIDATORS, "run_validators", "validate")
EVERY_STEP = frozenset({*_WALKING, *_RUNNING, *_CONCLUDING, "run_child_validation"})
_FOR_NESTING = {"required", "allow_null", "source", "read_only", "write_only", "many", "child"}
_FOR_NESTING |= {"allow_empty", "max_length", "min_length", *FOR_DISPLAY}


class FieldPlan(NamedTuple):
    """What the loop needs to know of a field that no code of the user's has asked for."""

    prototype: AnyField
    prove: Prover | None
    key: str | None  # Its key in the validated data. None for a dotted source, and for "*".
    needs_preparing: bool  # It may query, hold other fields, or have a validator of the user's.


class RecordKey(NamedTuple):
    """One key of a record, as its generated function reads it."""

    name: str
    source: str
    may_be_absent: bool
    field: AnyField | None  # Without one, the value is handed on as it was sent.

    @classmethod
    def of(cls, name: str, field: AnyField) -> "RecordKey":
        return cls(name, str(field.source), not field.required and field.default is empty, field)


class Provers:
    """The provers of one serializer class. Each is written when it is first needed."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.for_field = lru_cache(maxsize=None)(self._for_field)
        self.for_unique_field = lru_cache(maxsize=None)(self._for_unique_field)
        self.plan_for = lru_cache(maxsize=None)(self._plan_for)
        self.for_keys = lru_cache(maxsize=16)(self._for_keys)
        self.sets_values_as_drf = not overridden(layout.cls, ["set_value"])

    @classmethod
    def of(cls, layout: Layout) -> "Provers":
        if not isinstance(layout.provers, cls):
            layout.provers = cls(layout)
        return layout.provers

    def _for_field(self, recipe: FieldRecipe) -> Prover | None:
        """None if the field has no proof, and so is always run."""
        w, field = Writer(Options(), frozenset()), recipe.prototype
        return None if field is None else _value_prover(w, self._proof(w, field, "given", "value"))

    def _plan_for(self, recipe: FieldRecipe) -> FieldPlan:
        field = recipe.prototype
        assert field is not None
        key = field.source_attrs[0] if len(field.source_attrs) == 1 else None
        prove = None if field.read_only else self.for_field(recipe)
        return FieldPlan(field, prove, key, not _stands_alone(field))

    def _for_unique_field(self, recipe: FieldRecipe) -> Prover | None:
        """Gives a value that only the field's `UniqueValidator` has still to see."""
        w, field = Writer(Options(), frozenset()), recipe.prototype
        proof = None if field is None else proof_but_for_uniqueness(w, field, "given", "value")
        return _value_prover(w, proof)

    @cached_property
    def hook_names(self) -> frozenset[str]:
        """The `validate_<field>` names that DRF would look up."""
        recipes = self._layout.recipes or {}
        return frozenset(recipes[name].hook_name for name in self._writable)

    def has_hook(self, serializer: AnyField) -> bool:
        """Whether it has such a hook now. One may be put on the class between two items."""
        return any(map(getattr, repeat(serializer), self.hook_names, repeat(None)))

    @cached_property
    def why_not_whole(self) -> str | None:
        """Why `for_record` cannot stand for the loop over the fields."""
        layout = self._layout
        if step := layout.own_listing or overridden(layout.cls, _WALKING):
            return f"it overrides {step}"
        if layout.recipes is None or not layout.is_all_lazy:
            return "a field is built for each request"
        for name in self._writable:
            if getattr(layout.cls, f"validate_{name}", None) is not None:
                return f"it has validate_{name}"
            if self.for_field(layout.recipes[name]) is None:
                return f"{name} is not compiled"
        sources = {
            field.source for field in self._writable.values() if len(field.source_attrs) == 1
        }
        return None if len(sources) == len(self._writable) else "a field has a source of its own"

    @cached_property
    def runs_no_user_code(self) -> bool:
        """Whether `for_record` can stand for all of `run_validation`."""
        cls = self._layout.cls
        is_opted_out = getattr(self._layout.meta, "compile", True) is False
        has_more = issubclass(cls, GathersFailures) and cls.has_checks_after_fields()
        has_validators = self._layout.may_have_validators or cls.default_validators
        if is_opted_out or has_more or has_validators or self._layout.why_no_recipes:
            return False
        return not (overridden(cls, EVERY_STEP) or self.why_not_whole)

    @cached_property
    def has_stock_steps(self) -> bool:
        """Whether the class has no validators, and no step of its own but hooks and `validate`."""
        layout = self._layout
        return not (layout.may_have_validators or overridden(layout.cls, EVERY_STEP - {"validate"}))

    @cached_property
    def for_record(self) -> Prover:
        return self._for_keys(self._keys)

    def _for_keys(self, keys: tuple[RecordKey, ...]) -> Prover:
        w = Writer(Options(), frozenset())
        return _function(w, "data", self._record_lines(w, keys, "return values"))

    @cached_property
    def for_list(self) -> Prover:
        w = Writer(Options(), frozenset())
        record = self._record_lines(w, self._keys, "proven.append(values)", "continue")
        loop = ["for data in items:", *(f"    {line}" for line in (*record, "return MISSING"))]
        return _function(w, "items", ["proven = []", *loop, "return proven"])

    @cached_property
    def _writable(self) -> dict[str, AnyField]:
        fields = {name: each.prototype for name, each in (self._layout.recipes or {}).items()}
        return {name: each for name, each in fields.items() if each and not each.read_only}

    @property
    def _keys(self) -> tuple[RecordKey, ...]:
        return tuple(RecordKey.of(name, field) for name, field in self._writable.items())

    def _record_lines(self, w: Writer, keys: tuple[RecordKey, ...], *then: str) -> list[str]:
        """Read each key, test all the proofs at once, and make the dict in one step."""
        reads, conditions, items, removals = [], [], [], []
        for name, source_name, may_be_absent, field in keys:
            given, value = w.name("given"), w.name("value")
            key, source = w.bind("key", name), w.bind("source", source_name)
            as_sent = f"({value} := {given}) is {given}"
            proof = as_sent if field is None else self._proof(w, field, given, value)
            items.append(f"{source}: {value}")
            if not may_be_absent:
                reads.append(f"{given} = data[{key}]")
                conditions.append(f"({proof})")
            else:
                reads.append(f"{given}, {value} = data.get({key}, empty), None")
                conditions.append(f"({given} is empty or {proof})")
                removals += [f"if {given} is empty:", f"    del values[{source}]"]
        body = [f"values = {{{', '.join(items)}}}", *removals, *then]
        test = f"if {' and '.join(conditions) or True}:"
        lines = [*reads, test, *(f"    {line}" for line in body)]
        return ["if type(data) is dict:", *(f"    {line}" for line in lines)]

    def _proof(self, w: Writer, field: AnyField, given: str, value: str) -> str | None:
        if not isinstance(field, BaseSerializer):
            return field_proof(w, field, given, value)
        child = field.child if isinstance(field, ListSerializer) else field
        if not (
            isinstance(child, Serializer) and _is_plainly_nested(field) and field.source != "*"
        ):
            return None
        inner = Provers(Layout(type(child), self._layout.snapshot))
        if not (_is_plainly_nested(child) and inner.runs_no_user_code):
            return None
        if isinstance(field, ListSerializer):
            fits = f"type({given}) is list and {w.use(fits_list)}({w.bind('list', field)}, {given})"
            proof = f"{fits} and ({value} := {w.bind('prove', inner.for_list)}({given}))"
        else:
            proof = f"({value} := {w.bind('prove', inner.for_record)}({given}))"
        null = f"({value} := {given}) is None or " if field.allow_null else ""
        return f"{null}({proof} is not MISSING)"


def prover_of(field: AnyField) -> Prover | None:
    """Write a prover for one field, with the options that it has now."""
    w = Writer(Options(), frozenset())
    return _value_prover(w, field_proof(w, field, "given", "value"))


def _value_prover(w: Writer, proof: str | None) -> Prover | None:
    return _function(w, "given", [f"if {proof}:", "    return value"]) if proof else None


def _stands_alone(field: AnyField) -> bool:
    """Whether it takes one plain value, with no query and only Django's own validators."""
    if overridden(type(field), ("validators", "get_validators", *CATCH_ALL)):
        return False
    holds_fields = hasattr(field, "child") or hasattr(field, "child_relation")
    if holds_fields or isinstance(field, BaseSerializer | RelatedField | JSONField | ModelField):
        return False
    return all(map(is_pure, field.validators))


def _is_plainly_nested(field: AnyField) -> bool:
    args, kwargs = drf.arguments_of(field)
    has_own_steps = overridden(type(field), EVERY_STEP) or type(field).default_validators
    return not (has_own_steps or args or kwargs.keys() - _FOR_NESTING)


def fits_list(serializer: ListSerializer[Any], items: list[object]) -> bool:
    """Whether DRF accepts a list of this length."""
    limits = vars(serializer)
    fewest = max(limits["min_length"] or 0, not limits["allow_empty"])
    most = limits["max_length"]
    return fewest <= len(items) and (most is None or len(items) <= most)


def _function(w: Writer, parameter: str, lines: list[str]) -> Prover:
    w.namespace.update(empty=empty, MISSING=MISSING)
    with w.block(f"def validate({parameter}, read_zone={w.use(current_zone)}):"):
        with w.block("try:"):
            if ZONE in w.namespace:
                w.line(f"{ZONE} = read_zone()")
            for line in lines:
                w.line(line)
        with w.block("except Exception:"):
            w.line("pass")
        w.line("return MISSING")
    return loaded(w.source, w.namespace)
