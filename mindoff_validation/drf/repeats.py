"""A unique value that repeats within one payload. DRF compares each item with stored rows alone."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from django.db import models
from rest_framework.serializers import ListSerializer
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from ..db.uniqueness import Uniqueness, uniqueness_of
from ..engine.values import MISSING, identity
from ..failures import Failure
from ..failures.wording import Message, gettext_noop, joined
from ..internals.drf import has_ended

_KEY = "_mindoff_validation_items"
_REPEATED = Message(gettext_noop("must not be the same as in an earlier item"))
_REPEATED_TOGETHER = gettext_noop("%(fields)s must not all be the same as in an earlier item")


class UniqueRule:
    def __init__(
        self, uniqueness: Uniqueness, fields: dict[str, Any], parent_key: str | None = None
    ) -> None:
        self.uniqueness = uniqueness
        self.fields = fields  # The serializer's writable ones, by the model's names.
        self.parent_key = parent_key  # A foreign key that the enclosing item will fill in.
        self.compared = [name for name in uniqueness.names if name != parent_key]
        self.folds = dict(zip(uniqueness.names, uniqueness.folds, strict=False))
        self.condition_names = uniqueness.condition_names


def unique_rules(serializer: Any, fields: Mapping[str, Any]) -> list[UniqueRule]:
    """What its validators ask for. Without one, values may repeat, as get_or_create needs."""
    meta = getattr(serializer, "Meta", None)
    model = getattr(meta, "model", None)
    sent = [f for f in fields.values() if not f.read_only and len(f.source_attrs) == 1]
    rules = []
    for owner, sources, fold in _asked_for(serializer, fields):
        names = tuple(_model_name(owner, source) for source in sources)
        own = [
            each for each in uniqueness_of(owner) if {*each.names} == {*names} and not each.folds
        ]
        plain = Uniqueness(owner._meta.concrete_model, names, folds=(str.casefold,) if fold else ())
        by_name = {_model_name(owner, field.source): field for field in fields.values()} | {
            _model_name(owner, field.source): field for field in sent
        }
        rules += [UniqueRule(each, by_name) for each in (own if own and not fold else [plain])]
    if (
        isinstance(model, type)
        and issubclass(model, models.Model)
        and getattr(meta, "validators", None) is None
    ):
        rules += _beyond_drf(serializer, model, {_model_name(model, f.source): f for f in sent})
    return list({rule.uniqueness: rule for rule in rules}.values())


def _asked_for(serializer: Any, fields: Mapping[str, Any]) -> Iterator[tuple[Any, list[str], bool]]:
    for field in fields.values():
        is_plain = not (
            field.read_only or hasattr(type(field), "fields") or len(field.source_attrs) != 1
        )
        for each in field.validators if is_plain else ():
            if (
                isinstance(each, UniqueValidator)
                and each.lookup in ("exact", "iexact")
                and _model_of(each)
            ):
                yield _model_of(each), [field.source], each.lookup == "iexact"
    for each in serializer.validators:
        if (
            isinstance(each, UniqueTogetherValidator)
            and _model_of(each)
            and {*each.fields} <= {*fields}
        ):
            yield _model_of(each), [fields[name].source for name in each.fields], False


def _model_of(validator: Any) -> Any:
    model = getattr(validator.queryset, "model", None)
    return model if isinstance(model, type) and issubclass(model, models.Model) else None


def _model_name(model: Any, source: str) -> str:
    return next((f.name for f in model._meta.concrete_fields if f.attname == source), source)


def _beyond_drf(serializer: Any, model: Any, fields: dict[str, Any]) -> Iterator[UniqueRule]:
    """DRF has no validator for an expression, or for the lines of an order that lack its key."""
    parent_key = _parent_key(serializer, model)
    for each in uniqueness_of(model):
        lacking = {*each.names} - fields.keys()
        if lacking == {parent_key} and len(each.names) > 1:
            yield UniqueRule(each, fields, parent_key)
        elif not lacking and (
            each.folds or (each.condition and len(each.names) > 1) or _is_conditional(each)
        ):
            yield UniqueRule(each, fields)


def _is_conditional(uniqueness: Uniqueness) -> bool:
    return bool({*uniqueness.condition_names} - {*uniqueness.names})


def _parent_key(serializer: Any, model: Any) -> str | None:
    items = serializer.parent
    outer = getattr(getattr(items.parent, "Meta", None), "model", None)
    if not (isinstance(items, ListSerializer) and hasattr(outer, "_meta")):
        return None
    relation = getattr(getattr(outer, items.source or "", None), "rel", None)
    is_ours = (
        relation is not None and relation.one_to_many and issubclass(model, relation.related_model)
    )
    return relation.field.name if is_ours else None  # type: ignore[union-attr]


def forget_items(serializer: Any) -> None:
    """When a list or an item ends."""
    vars(serializer).pop(_KEY, None)


def _memory(serializer: Any, rule: UniqueRule) -> dict[Any, Any]:
    """What earlier items had. It is kept by the outermost serializer that will forget it again."""
    holder = outer = serializer.parent
    while rule.parent_key is None and outer is not None:
        own = vars(outer)
        is_validating = "initial_data" in own and not has_ended(outer)
        if is_validating or own.get("_scope") is not None or "run_child_validation" in own:
            holder = outer
        outer = outer.parent
    memory: dict[Any, Any] = vars(holder).setdefault(_KEY, {})
    return memory


def repeats(serializer: Any, rules: list[UniqueRule], attrs: Any, failed: Any) -> Iterator[Failure]:
    for rule in rules:
        key = _key(rule, serializer, attrs, failed)
        if key is not None and _is_repeat(rule, key, serializer, attrs, failed):
            shown = [rule.fields[name].field_name for name in rule.compared]
            if len(shown) == 1:
                yield Failure((shown[0],), "unique", _REPEATED)
            else:
                yield Failure((), "unique", Message(_REPEATED_TOGETHER, fields=joined(shown)))


def _value(rule: UniqueRule, name: str, serializer: Any, attrs: Any, failed: Any) -> Any:
    field = rule.fields.get(name)
    if field is not None and field.field_name in failed:
        return MISSING
    value = attrs.get(field.source, MISSING) if field is not None else MISSING
    if value is MISSING and isinstance(serializer.instance, models.Model):
        return serializer.instance.serializable_value(name)
    if value is MISSING and field is not None and field.read_only:
        return None if not rule.uniqueness.nulls_are_distinct else "the same for all"
    if not isinstance(value, models.Model):
        return value
    return getattr(value, rule.uniqueness.model._meta.get_field(name).target_field.attname)


def _key(rule: UniqueRule, serializer: Any, attrs: Any, failed: Any) -> Hashable:
    """None if the item cannot collide, or has no value yet: `save()` may fill that in."""
    key = []
    for name in rule.compared:
        value = _value(rule, name, serializer, attrs, failed)
        if value is MISSING or (value is None and rule.uniqueness.nulls_are_distinct):
            return None
        fold = rule.folds.get(name)
        key.append(identity(fold(value) if fold and isinstance(value, str) else value))
    return tuple(key)


def _is_repeat(rule: UniqueRule, key: Hashable, serializer: Any, attrs: Any, failed: Any) -> bool:
    uniqueness, row = rule.uniqueness, getattr(serializer.instance, "pk", None)
    seen, covered = _memory(serializer, rule).setdefault(uniqueness, ({}, {}))
    values = {}
    for name in rule.condition_names:
        field = rule.fields.get(name)
        if (value := _value(rule, name, serializer, attrs, failed)) is MISSING:
            if name == "pk" or (field is not None and field.field_name in failed):
                return False
            value = uniqueness.model._meta.get_field(name).get_default()
        values[name] = value
    # The condition costs a query, so it is asked only of items whose values are the same.
    if earlier := seen.get(key):
        if not _is_covered(uniqueness, values, covered):
            return False
        if _is_covered(uniqueness, earlier[0], covered):
            return row is None or row != earlier[1]
    seen[key] = (values, row)
    return False


def _is_covered(uniqueness: Uniqueness, values: dict[str, Any], known: dict[Any, bool]) -> bool:
    if values and identity(values) not in known:
        known[identity(values)] = uniqueness.covers(values)
    return not values or known[identity(values)]
