"""A unique value that repeats within one payload. DRF compares each item with stored rows alone."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from django.db.models import Model
from django.db.models.functions import Upper
from rest_framework.serializers import ListSerializer, Serializer
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from ...batching.columns import comparison_key
from ...db.uniqueness import Uniqueness, uniqueness_of
from ...engine.values import MISSING, identity
from ...failures import Failure
from ...failures.wording import Message, gettext_noop, joined
from ...internals.drf import has_ended
from ..interface import AnyField, AnySerializer

Fields: TypeAlias = Mapping[str, AnyField]

_KEY = "_mindoff_validation_items"
REPEATED = Message(gettext_noop("must not be the same as in an earlier item"))
_REPEATED_TOGETHER = gettext_noop("%(fields)s must not all be the same as in an earlier item")
_IN_ROW = gettext_noop("must not be the same as in row %(row)s")
_IN_ROW_TOGETHER = gettext_noop("%(fields)s must not all be the same as in row %(row)s")
_NO_CONDITION: dict[str, object] = {}


class _Earlier(NamedTuple):
    values: dict[str, object]  # What the rule's condition reads.
    pk: object
    row_number: int | None


class SeenValues:
    """The unique values of the items so far. An import keeps one from batch to batch."""

    def __init__(self) -> None:
        self.row_number: int | None = None  # Of the item that is being validated, in an import.
        self.coverage: dict[Uniqueness, dict[Hashable, bool]] = defaultdict(dict)
        self.spellings: dict[Uniqueness, dict[Hashable, Any]] = defaultdict(dict)
        self.items: dict[Uniqueness, dict[Hashable, _Earlier]] = defaultdict(dict)
        self._added: list[tuple[dict[Hashable, _Earlier], Hashable]] = []

    def serve(self, items: AnyField) -> None:
        """Record this list's unique values here while it is validated."""
        vars(items)[_KEY] = self

    def start_row(self, number: int) -> None:
        self.row_number = number
        self._added.clear()

    def add(self, seen: dict[Hashable, _Earlier], key: Hashable, item: _Earlier) -> None:
        seen[key] = item
        if self.row_number is not None:
            self._added.append((seen, key))

    def forget_row(self) -> None:
        """A rejected row reserves nothing."""
        for seen, key in self._added:
            seen.pop(key, None)


class UniqueRule(NamedTuple):
    """Something that must be unique among the items that one serializer validates."""

    uniqueness: Uniqueness
    fields: Fields  # The serializer's, by the model's names.
    parent_key: str | None = None  # A foreign key that the enclosing item will fill in.

    @property
    def compared(self) -> Sequence[str]:
        names = self.uniqueness.names
        return names if self.parent_key is None else [n for n in names if n != self.parent_key]


def unique_rules(serializer: AnySerializer, fields: Fields) -> list[UniqueRule]:
    """What its validators ask for. Without one, values may repeat, as get_or_create needs."""
    sent = [field for field in fields.values() if _is_sent(field)]
    rules = []
    for owner, sources, ignores_case in _asked_for(serializer, fields):
        if owner is None:
            continue
        names = tuple(_model_name(owner, source) for source in sources)
        own = [u for u in uniqueness_of(owner) if {*u.names} == {*names} and not u.folds]
        if ignores_case or not own:
            folds = (Upper,) if ignores_case else ()
            own = [Uniqueness(owner._meta.concrete_model or owner, names, folds=folds)]
        by_name = {_model_name(owner, field.source): field for field in (*fields.values(), *sent)}
        rules += [UniqueRule(each, by_name) for each in own]
    meta = getattr(serializer, "Meta", None)
    if (model := _model_of(meta)) and getattr(meta, "validators", None) is None:
        rules += _beyond_drf(serializer, model, {_model_name(model, f.source): f for f in sent})
    return list({rule.uniqueness: rule for rule in rules}.values())


def _is_sent(field: AnyField) -> bool:
    return not field.read_only and len(field.source_attrs) == 1


def _asked_for(
    serializer: AnySerializer, fields: Fields
) -> Iterator[tuple[type[Model] | None, list[object], bool]]:
    """For each of DRF's unique validators: its model, its sources, and if it ignores case."""
    for field in fields.values():
        is_plain = _is_sent(field) and not isinstance(field, Serializer)
        for each in field.validators if is_plain else ():
            if isinstance(each, UniqueValidator) and each.lookup in ("exact", "iexact"):
                yield _model_of(each.queryset), [field.source], each.lookup == "iexact"
    for together in serializer.validators:
        if isinstance(together, UniqueTogetherValidator) and {*together.fields} <= {*fields}:
            yield _model_of(together.queryset), [fields[n].source for n in together.fields], False


def _model_of(holder: object) -> type[Model] | None:
    model = getattr(holder, "model", None)
    return model if isinstance(model, type) and issubclass(model, Model) else None


def _model_name(model: type[Model], source: object) -> str:
    return next((f.name for f in model._meta.concrete_fields if f.attname == source), str(source))


def _beyond_drf(
    serializer: AnySerializer, model: type[Model], fields: Fields
) -> Iterator[UniqueRule]:
    """DRF has no validator for an expression, or for the lines of an order that lack its key."""
    parent_key = parent_key_of(serializer.parent, model)
    cleans_model = getattr(getattr(serializer, "Meta", None), "full_clean", False)
    for each in uniqueness_of(model):
        if not (cleans_model or each.is_enforced):
            continue
        lacking = {*each.names} - fields.keys()
        is_combination = len(each.names) > 1
        reads_others = {*each.condition_names} - {*each.names}
        has_hard_condition = each.condition and (is_combination or reads_others)
        if lacking == {parent_key} and is_combination:
            yield UniqueRule(each, fields, parent_key)
        elif not lacking and (each.folds or has_hard_condition):
            yield UniqueRule(each, fields)


def parent_key_of(items: object, model: type[Model]) -> str | None:
    """The foreign key from the items of this list to the item that encloses it."""
    if not isinstance(items, ListSerializer):
        return None
    outer = _model_of(getattr(items.parent, "Meta", None))
    relation = getattr(getattr(outer, str(items.source), None), "rel", None)
    if relation is None or not relation.one_to_many:
        return None
    return relation.field.name if issubclass(model, relation.related_model) else None


def forget_items(serializer: object) -> None:
    """Call this when a list or an item ends."""
    vars(serializer).pop(_KEY, None)


def repeats(
    serializer: AnySerializer,
    rules: list[UniqueRule],
    attrs: Mapping[Any, object],
    failed: Container[object],
) -> Iterator[Failure]:
    """The failures of an item that repeats an earlier one. The item is remembered for the next."""
    for rule in rules:
        if earlier := _Item(rule, serializer, attrs, failed).repeated():
            yield _failure(rule, earlier.row_number)


def _failure(rule: UniqueRule, row: int | None) -> Failure:
    shown = [str(rule.fields[name].field_name) for name in rule.compared]
    if len(shown) == 1:
        return Failure(
            (shown[0],), "unique", REPEATED if row is None else Message(_IN_ROW, row=row)
        )
    template = _REPEATED_TOGETHER if row is None else _IN_ROW_TOGETHER
    return Failure((), "unique", Message(template, fields=joined(shown), row=row))


def names_a_row(failure: Failure) -> bool:
    """Whether this is the failure of an imported row that repeats an earlier one."""
    return getattr(failure.wording, "template", None) in (_IN_ROW, _IN_ROW_TOGETHER)


class _Item(NamedTuple):
    """One item of a list, as one rule sees it."""

    rule: UniqueRule
    serializer: AnySerializer
    attrs: Mapping[Any, object]
    failed: Container[object]

    def repeated(self) -> _Earlier | None:
        """The earlier item that this one repeats."""
        parts = self._compared_values()
        values = None if parts is None else self._condition_values()
        if parts is None or values is None:
            return None
        uniqueness, pk = self.rule.uniqueness, getattr(self.serializer.instance, "pk", None)
        memory = self._memory()
        seen = memory.items[uniqueness]
        if any(uniqueness.folds):
            key = self._folded(parts, memory.spellings[uniqueness])
        else:
            key = comparison_key(parts[0]) if len(parts) == 1 else (*map(comparison_key, parts),)
        # The condition costs a query, so it is asked only of items whose values are the same.
        if earlier := seen.get(key):
            if not _is_covered(uniqueness, values, memory.coverage[uniqueness]):
                return None
            if _is_covered(uniqueness, earlier.values, memory.coverage[uniqueness]):
                return earlier if pk is None or pk != earlier.pk else None
        memory.add(seen, key, _Earlier(values, pk, memory.row_number))
        return None

    def _memory(self) -> SeenValues:
        """What earlier items had, kept by the outermost serializer that will forget it again."""
        of_root: SeenValues | None = vars(self.serializer.root).get(_KEY)
        if of_root and of_root.row_number is not None and self.rule.parent_key is None:
            return of_root  # That of an import.
        outer = self.serializer.parent
        holder = outer if _is_in_a_list(self.serializer) else None
        while self.rule.parent_key is None and outer is not None:
            own = vars(outer)
            is_validating = "initial_data" in own and not has_ended(outer)
            if is_validating or own.get("_scope") is not None or "run_child_validation" in own:
                holder = outer
            outer = outer.parent
        if holder is None:  # The only item, which a polymorphic serializer validates twice.
            return SeenValues()
        if _KEY not in vars(holder):
            SeenValues().serve(holder)
        memory: SeenValues = vars(holder)[_KEY]
        return memory

    def _has_failed(self, name: str) -> bool:
        return name in self.rule.fields and self.rule.fields[name].field_name in self.failed

    def _value(self, name: str) -> object:
        if self._has_failed(name):
            return MISSING
        field, uniqueness = self.rule.fields.get(name), self.rule.uniqueness
        value = self.attrs.get(field.source, MISSING) if field is not None else MISSING
        if value is MISSING and isinstance(self.serializer.instance, Model):
            return self.serializer.instance.serializable_value(name)
        if value is MISSING and field is not None and field.read_only:
            return "the same for all" if uniqueness.nulls_are_distinct else None
        if isinstance(value, Model):
            return getattr(value, uniqueness.field(name).target_field.attname)
        return value

    def _compared_values(self) -> list[object] | None:
        """None if the item cannot collide, or has no value yet: `save()` may fill that in."""
        values = []
        for name in self.rule.compared:
            value = self._value(name)
            if value is MISSING or (value is None and self.rule.uniqueness.nulls_are_distinct):
                return None
            values.append(value)
        return values

    def _folded(self, values: list[object], spellings: dict[Hashable, Any]) -> Hashable:
        """The key without letter case. The database is asked only about texts that look alike."""
        uniqueness = self.rule.uniqueness
        by_name = dict(zip(uniqueness.names, uniqueness.folds, strict=False))
        folds = [by_name.get(name) for name in self.rule.compared]

        def key(texts: list[object], is_exact: bool) -> Hashable:
            parts = [*texts]
            for place, (fold, text) in enumerate(zip(folds, texts, strict=True)):
                if fold and isinstance(text, str):
                    parts[place] = uniqueness.folded(fold, text) if is_exact else text.casefold()
            return (*map(comparison_key, parts),)

        rough = key(values, is_exact=False)
        first = spellings.setdefault(rough, values)
        if first == values:
            return rough
        exact = key(values, is_exact=True)
        return rough if exact == key(first, is_exact=True) else (rough, exact)

    def _condition_values(self) -> dict[str, object] | None:
        """What the rule's condition reads, or None if that is not known."""
        if self.rule.uniqueness.condition is None:
            return _NO_CONDITION
        values = {name: self._value(name) for name in self.rule.uniqueness.condition_names}
        for name in [name for name, value in values.items() if value is MISSING]:
            if name == "pk" or self._has_failed(name):
                return None
            values[name] = self.rule.uniqueness.field(name).get_default()
        return values


def _is_in_a_list(field: AnyField) -> bool:
    outer = field.parent
    while outer is not None and not hasattr(outer, "child"):
        outer = outer.parent
    return outer is not None


def _is_covered(rule: Uniqueness, values: dict[str, object], known: dict[Hashable, bool]) -> bool:
    if values and identity(values) not in known:
        known[identity(values)] = rule.covers(values)
    return not values or known[identity(values)]
