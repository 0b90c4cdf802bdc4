"""The function for one set of fields: `validate(data, errors, visit)` gives their values."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from rest_framework.fields import empty
from rest_framework.serializers import ListSerializer

from ...engine.compiler import loaded
from ...engine.writer import Options, Writer
from ..stock import is_pure
from .blueprints import Blueprint
from .layouts import Layout
from .proofs import whole_proof

# Each field in order: its Blueprint, or its name if it is built.
Shape = tuple[Blueprint | str, ...]


class Plan(NamedTuple):
    validate: Callable[..., dict[str, Any]]
    shape: Shape
    runs_user_code: bool
    # `(items, visit)`: the values of them all if all is proven, or else None.
    prove_items: Callable[..., list[dict[str, Any]] | None]


class _Step(NamedTuple):
    entry: Blueprint | str
    position: int
    field: Any = None  # To read, if there is a proof for it or it is nested.
    has_hook: bool = False
    given: str = ""
    value: str = ""
    proof: str | None = None


def plan_for(layout: Layout, shape: Shape, is_bounded: bool) -> Plan:
    """For any instance that has these fields. Those that are built are called."""
    key = (shape, is_bounded)
    plan: Plan = layout.plans.get(key) or layout.plans.keep(key, written(layout, *key, {}))
    return plan


def usual_plan(layout: Layout, is_bounded: bool) -> Plan:
    """For an instance that has built no field."""
    plan: Plan | None = layout.usual_plans.get(is_bounded)
    if plan is None:
        shape = tuple((layout.blueprints or {}).values())
        plan = layout.usual_plans[is_bounded] = plan_for(layout, shape, is_bounded)
    return plan


def written(layout: Layout, shape: Shape, is_bounded: bool, built: Mapping[str, Any]) -> Plan:
    """Of `built`, each field is proven too, for as long as it stays as it is now."""
    w = Writer(Options(), frozenset())
    w.namespace["empty"] = empty
    steps = [
        _step(w, layout, entry, position, built)
        for position, entry in enumerate(shape)
        if isinstance(entry, str) or not entry.prototype.read_only
    ]
    is_simple = all(map(_is_simple, steps)) and 0 < len({s.field.source for s in steps}) == len(
        steps
    )
    with w.block("def prove_items(items, visit):"):
        if is_simple:
            w.line("proven = []")
            with w.block("for data in items:"):
                with w.block("if type(data) is dict:"):
                    _emit_all_at_once(w, steps, "proven.append(values)", "continue")
                w.line("return None")
            w.line("return proven")
    with w.block("def validate(data, errors, visit):"):
        if is_simple:
            _emit_all_at_once(w, steps, "return values")
        w.line("values = {}")
        for step in steps:
            _emit_step(w, step, is_bounded or layout.gathers)
        w.line("return values")
    runs_user_code = any(step.has_hook or isinstance(step.entry, str) for step in steps)
    return Plan(loaded(w.source, w.namespace), shape, runs_user_code, w.namespace["prove_items"])


def _step(
    w: Writer, layout: Layout, entry: Blueprint | str, position: int, built: Mapping[str, Any]
) -> _Step:
    given, value = w.name("given"), w.name("value")
    if isinstance(entry, Blueprint):
        proof = None if entry.nested else whole_proof(w, entry.prototype, given, value)
        return _Step(
            entry, position, entry.prototype, layout.has_hook(entry.name), given, value, proof
        )
    field: Any = built.get(entry)
    is_provable = field is not None and field.field_name == entry and not hasattr(field, "child")
    if not is_provable or not (proof := whole_proof(w, field, given, value)):
        return _Step(entry, position)
    if getattr(field.parent, f"validate_{entry}", None) is not None:
        return _Step(entry, position)
    live = [vars(field), field.validators, *map(vars, filter(is_pure, field.validators))]
    live += [vars(field.child_relation)] if hasattr(field, "child_relation") else []
    live += [field.input_formats] if isinstance(getattr(field, "input_formats", None), list) else []
    is_unchanged = f"{w.bind('live', live)} == {w.bind('seen', [each.copy() for each in live])}"
    return _Step(entry, position, field, False, given, value, f"{is_unchanged} and ({proof})")


def _is_simple(step: _Step) -> bool:
    return bool(step.proof) and not step.has_hook and len(step.field.source_attrs) == 1


def _emit_all_at_once(w: Writer, steps: list[_Step], *then: str) -> None:
    """The usual record, with every field there and proven, becomes a dict in one step."""
    conditions, always, sometimes = [], [], []
    with w.block("try:"):
        for step in steps:
            key, source = w.bind("key", step.field.field_name), w.bind("source", step.field.source)
            if _may_be_absent(step):
                w.line(f"{step.given} = data.get({key}, empty)")
                conditions.append(f"({step.proof} or {step.given} is empty)")
            else:
                w.line(f"{step.given} = data[{key}]")
                conditions.append(f"({step.proof})")
            always.append(f"{source}: {step.value}")
            sometimes += [(step, source)] if _may_be_absent(step) else []
        for step, _ in sometimes:
            w.line(f"{step.value} = None")
        with w.block(f"if {' and '.join(conditions)}:"):
            w.line(f"values = {{{', '.join(always)}}}")
            for step, source in sometimes:
                with w.block(f"if {step.given} is empty:"):
                    w.line(f"del values[{source}]")
            for statement in then:
                w.line(statement)
    with w.block("except Exception:"):
        w.line("pass")


def _may_be_absent(step: _Step) -> bool:
    return (
        isinstance(step.entry, Blueprint)
        and not step.field.required
        and step.field.default is empty
    )


def _emit_recheck(w: Writer, step: _Step) -> None:
    """The user's code may have asked for a field, in order to change it."""
    with w.block("if visit.version != visit.fields.version:"):
        w.line(f"return visit.run_rest({step.position + 1}, data, values, errors)")


def _emit_step(w: Writer, step: _Step, is_bounded: bool) -> None:
    entry = w.bind("field", step.entry)
    if step.field is None:
        w.line(f"visit.run_built({entry}, data, values, errors)")
        return _emit_recheck(w, step)
    w.line(f"{step.given} = data.get({w.bind('key', step.field.field_name)}, empty)")
    is_nested = isinstance(step.entry, Blueprint) and step.entry.nested
    if is_nested:
        w.line(f"is_proven = ({step.value} := {_nested(w, step, is_bounded)}) is not MISSING")
    else:
        with w.block("try:"):
            w.line(f"is_proven = {step.proof or False}")
        with w.block("except Exception:"):
            w.line("is_proven = False")
    with w.block("if is_proven:"):
        _emit_store(w, step)
    with w.block(f"elif {step.given} is not empty:" if _may_be_absent(step) else "else:"):
        if isinstance(step.entry, str):
            w.line(f"visit.run_built({entry}, data, values, errors)")
            _emit_recheck(w, step)
        elif is_nested:
            with w.block(f"if visit.run_nested({entry}, data, values, errors):"):
                _emit_recheck(w, step)
        else:
            arguments = f"{entry}, {step.given}, values, errors, {step.has_hook}, {is_bounded}"
            w.line(f"visit.run_spare({arguments})")
    return _emit_recheck(w, step) if step.has_hook else None


def _emit_store(w: Writer, step: _Step) -> None:
    field = w.bind("field", step.field)
    if len(step.field.source_attrs) == 1:
        store = f"values[{w.bind('source', step.field.source)}] = {step.value}"
    else:
        store = f"visit.serializer.set_value(values, {field}.source_attrs, {step.value})"
    if not step.has_hook:
        return w.line(store)
    hook = w.bind("hook", f"validate_{step.field.field_name}")
    with w.block("try:"):
        w.line(f"{step.value} = getattr(visit.serializer, {hook})({step.value})")
    with w.block("except BaseException as error:"):
        w.line(f"visit.after_hook({field}, error, values, errors)")
    with w.block("else:"):
        with w.block("if visit.scope:"):  # It has gathered failures.
            w.line(f"visit.after_hook({field}, None, values, errors)")
        with w.block("else:"):
            return w.line(store)


def _nested(w: Writer, step: _Step, is_bounded: bool) -> str:
    """Its values, or MISSING. What failed in it is left in `errors` under its name."""
    assert isinstance(step.entry, Blueprint)
    field, layout, given = step.field, step.entry.nested, step.given
    inner = usual_plan(layout, is_bounded)
    arguments = f"{w.bind('nested', inner)}, {given}, errors, {w.bind('key', field.field_name)}"
    if isinstance(step.field, ListSerializer):
        low = max(field.min_length or 0, not field.allow_empty)
        high = "" if field.max_length is None else f" <= {w.bind('high', field.max_length)}"
        fits = f"type({given}) is list and {w.bind('low', low)} <= len({given}){high}"
        read = f"visit.items({arguments}) if {fits} else MISSING"
    else:
        read = f"visit.record({arguments}) if type({given}) is dict else MISSING"
    is_nullable = field.allow_null and field.source != "*"
    return f"None if {given} is None else {read}" if is_nullable else read
