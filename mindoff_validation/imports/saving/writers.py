"""Writes the rows that have passed: each through its serializer, or many at once."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from django.db.models import Model
from rest_framework.serializers import BaseSerializer
from rest_framework.utils.model_meta import get_field_info

from ...batching.querysets import in_chunks
from ...drafts.draft import fields_by_name
from ...drf.rows.waiting import save_one
from ...drf.stock import overridden
from ...errors import SchemaError
from ...internals.drf import set_validated
from ...internals.related_rows import forget_prefetched
from .earlier_rows import with_saved_rows
from .judge import Planned
from .target import Target

_ROWS_IN_A_STATEMENT = 500
_FEWEST_ALIKE = 3
_PLAIN_TYPES = frozenset({str, int, bool, date, type(None)})  # Equal only if stored alike.


class RowWriter:
    """Saves as DRF does."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._has_own_save = overridden(target.serializer, ["save"]) is not None

    def groups_in(self, plans: list[Planned]) -> Iterator[list[Planned]]:
        """Yield the rows that can be written together."""
        return ([each] for each in plans)

    def write(self, child: Any, plans: list[Planned]) -> list[Model]:
        """Return the saved rows."""
        return [self._write_one(child, each) for each in plans]

    def _write_one(self, child: Any, plan: Planned) -> Any:
        data = dict(with_saved_rows(child, plan.row.data, plan.references))
        save = partial(self._save, child, plan, data)
        return save_one(plan.waiting, save) if plan.waiting else save()

    def _save(self, child: Any, plan: Planned, data: dict[str, Any]) -> object:
        stored = plan.row.instance
        if self._has_own_save:
            own = type(child)(stored, data=plan.sent, context=child.context)
            set_validated(own, data)
            return own.save()
        child.instance, child.initial_data = stored, plan.sent
        return child.create(data) if stored is None else child.update(stored, data)


class BulkWriter(RowWriter):
    """Saves without `save()` and signals, as `bulk_create` and `bulk_update` do."""

    def __init__(self, target: Target, fields: Any) -> None:
        super().__init__(target)
        _require_plain_saving(target, fields)
        self._model = model = target.model
        self._manager = model._meta.base_manager
        relations = get_field_info(model).relations
        self._to_many = {name for name, relation in relations.items() if relation.to_many}
        self._automatic = [f for f in model._meta.concrete_fields if getattr(f, "auto_now", False)]

    def groups_in(self, plans: list[Planned]) -> Iterator[list[Planned]]:
        group: dict[int, Planned] = {}
        for each in plans:
            needs_the_group = any(reference.number in group for reference in each.references)
            if group and (needs_the_group or _has_unfinished_clean(each)):
                yield [*group.values()]
                group = {}
            if _has_unfinished_clean(each):
                yield [each]
            else:
                group[each.row.number] = each
        if group:
            yield [*group.values()]

    def write(self, child: Any, plans: list[Planned]) -> list[Model]:
        if _has_unfinished_clean(plans[0]):  # Only a `save()` can run it.
            return super().write(child, plans)
        data = [with_saved_rows(child, each.row.data, each.references) for each in plans]
        rows = [*map(self._with_values, plans, data)]
        by_columns: dict[tuple[str, ...], list[Model]] = defaultdict(list)
        for plan, row in zip(plans, rows, strict=True):
            if plan.row._is_stored:
                by_columns[self._changed_columns(plan)].append(row)
        for names, changed in by_columns.items():
            if names:
                self._update(changed, names)
        new = [row for plan, row in zip(plans, rows, strict=True) if not plan.row._is_stored]
        self._manager.bulk_create(new, _ROWS_IN_A_STATEMENT)
        for name in self._to_many:
            triples = zip(plans, rows, data, strict=True)
            _set_related(name, [(row, own[name]) for p, row, own in triples if name in p.changed])
        return rows

    def _update(self, rows: list[Model], names: tuple[str, ...]) -> None:
        """Rows that get the same values share an UPDATE, which is far quicker than CASEs."""
        attnames = [fields_by_name(self._model)[name].attname for name in names]
        alike: dict[tuple[object, ...], list[Model]] = defaultdict(list)
        others = []
        for row in rows:
            values = [getattr(row, name) for name in attnames]
            types = [*map(type, values)]
            if _PLAIN_TYPES.issuperset(types) and not _has_unsaved_relation(row, names):
                alike[(*values, *types)].append(row)
            else:
                others.append(row)
        for group in alike.values():
            if len(group) < _FEWEST_ALIKE:
                others += group
                continue
            shared = {name: getattr(group[0], name) for name in attnames}
            for chunk in in_chunks([row.pk for row in group], _ROWS_IN_A_STATEMENT):
                self._manager.filter(pk__in=chunk).update(**shared)
        self._manager.bulk_update(others, names, _ROWS_IN_A_STATEMENT)

    def _with_values(self, plan: Planned, data: dict[str, Any]) -> Model:
        values = {name: value for name, value in data.items() if name not in self._to_many}
        row: Model | None = plan.row.instance
        if row is None:
            return self._model(**values)
        for name, value in values.items():
            setattr(row, name, value)
        for field in self._automatic:
            field.pre_save(row, add=False)
        return row

    def _changed_columns(self, plan: Planned) -> tuple[str, ...]:
        columns = fields_by_name(self._model)
        names = set(plan.changed) - self._to_many
        # A property may have set any column.
        changed = [columns[name] for name in names] if names <= columns.keys() else columns.values()
        fields = (*changed, *self._automatic)
        return tuple(sorted({f.name for f in fields if not (f.primary_key or f.generated)}))


def _has_unsaved_relation(row: Model, names: tuple[str, ...]) -> bool:
    """Its key reads as None. `bulk_update` fills that in, or refuses it."""
    fields: list[Any] = [fields_by_name(type(row))[name] for name in names]
    return any(
        each.is_relation and getattr(row, each.attname) is None and getattr(row, each.name)
        for each in fields
    )


def _has_unfinished_clean(plan: Planned) -> bool:
    return any(each.was_cut_short or each.is_due_again for each in plan.waiting.values())


def _set_related(name: str, pairs: list[tuple[Model, list[Model]]]) -> None:
    """Give each row its many-to-many rows."""
    if not pairs:
        return
    manager = getattr(pairs[0][0], name)
    through = getattr(manager, "through", None)
    if through is None or manager.symmetrical or not through._meta.auto_created:
        for row, related in pairs:
            getattr(row, name).set(related)
        return
    own, other = manager.source_field_name, manager.target_field_name
    for start in range(0, len(pairs), _ROWS_IN_A_STATEMENT):
        rows = [row for row, _ in pairs[start : start + _ROWS_IN_A_STATEMENT]]
        through.objects.filter(**{f"{own}__in": rows}).delete()
    links = [through(**{own: row, other: each}) for row, related in pairs for each in {*related}]
    through.objects.bulk_create(links, _ROWS_IN_A_STATEMENT)
    for row, _ in pairs:
        forget_prefetched(row)


def _require_plain_saving(target: Target, fields: Any) -> None:
    name = target.serializer.__name__
    if overridden(target.serializer, ("create", "update", "save")):
        raise SchemaError(f"bulk=True would skip {name}'s own saving. Leave bulk out.")
    writable = (field for field in fields.values() if not field.read_only)
    if any(isinstance(each, BaseSerializer) or "." in each.source for each in writable):
        raise SchemaError(f"bulk=True cannot save the nested fields of {name}. Leave bulk out.")
    if (target.model._meta.concrete_model or target.model)._meta.parents:
        raise SchemaError(f"bulk=True cannot save {target.model.__name__}, which has two tables.")
