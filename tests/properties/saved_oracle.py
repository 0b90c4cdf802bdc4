"""What the database and Django make of a payload. Nothing here uses the library."""

from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import permutations, product

from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction


@dataclass(frozen=True)
class Shape:
    """What a serializer takes."""

    model: type
    pools: dict  # The values that a client may send, by field.
    nested: dict = field(default_factory=dict)  # Shapes, by the name of the relation.
    mode: str = "merge"  # How its parent saves it.
    has_hooks: bool = False

    def models(self):
        below = [model for shape in self.nested.values() for model in shape.models()]
        return [self.model, *below]


def tidy_code(code):
    """The work of a field's hook."""
    return code.rstrip("!")


def tidy_values(values):
    """The work of `validate()`."""
    return {**values, "number": 1} if values.get("number") == 9 else values


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def check_deferred_constraints():
    if connection.features.supports_deferrable_unique_constraints:
        connection.check_constraints()


class Tables:
    """Reads some tables, in a form that does not depend on the ids that new rows get."""

    def __init__(self, models):
        self.models = models
        self.old_keys = {model: {*model.objects.values_list("pk", flat=True)} for model in models}

    def contents(self):
        rows = (row for model in self.models for row in model.objects.all())
        return Counter(map(self._described, rows))

    def _described(self, row):
        values = [type(row).__name__]
        if row.pk in self.old_keys[type(row)]:
            values.append(row.pk)
        for column in row._meta.concrete_fields:
            if column.primary_key:
                continue
            value = getattr(row, column.attname)
            old_keys = self.old_keys.get(column.related_model)
            if old_keys is not None and value is not None and value not in old_keys:
                value = self._described(getattr(row, column.name))
            values.append((column.name, value))
        return tuple(values)


def outcome_of(shape, items, given, tables):
    """Return the tables' contents after these items, or None if no order of writes is clean."""
    for ordered in _orders_of_list(shape, items):
        written = []
        try:
            with rolled_back():
                for item in ordered:
                    _write(shape, _row_named_by(shape, item), item, given, written)
                check_deferred_constraints()
                for row in written:
                    type(row).objects.get(pk=row.pk).full_clean()
                contents = tables.contents()
        except (IntegrityError, ValidationError):
            continue
        return contents
    return None


def _orders_of_list(shape, items):
    for variant in product(*(_orders_of_item(shape, item) for item in items)):
        updates = [item for item in variant if "id" in item]
        new = [item for item in variant if "id" not in item]  # Last, as they free no value.
        for ordered in permutations(updates):
            yield [*ordered, *new]


def _orders_of_item(shape, item):
    names = [name for name in shape.nested if isinstance(item.get(name), list)]
    orders = [_orders_of_list(shape.nested[name], item[name]) for name in names]
    return [item | dict(zip(names, lists, strict=True)) for lists in product(*orders)]


def _row_named_by(shape, item):
    return shape.model.objects.get(pk=item["id"]) if "id" in item else None


def _write(shape, row, item, given, written):
    is_new = row is None
    row = shape.model() if is_new else row
    values = {name: item[name] for name in shape.pools if name in item}
    if shape.has_hooks:
        values = tidy_values(values)
        if "code" in values:
            values["code"] = tidy_code(values["code"])
    for name, value in values.items():
        setattr(row, row._meta.get_field(name).attname, value)
    for name, value in given.items():
        setattr(row, name, value)
    relations = [row._meta.get_field(name) for name in shape.nested if name in item]
    for relation in relations:
        if relation.concrete:
            _write_target(shape.nested[relation.name], row, relation, item[relation.name], written)
    row.save(force_insert=is_new)
    written.append(row)
    for relation in relations:
        if not relation.concrete:
            write = _write_object if relation.one_to_one else _write_list
            write(shape.nested[relation.name], row, relation, item[relation.name], written)
    return row


def _write_target(shape, parent, relation, item, written):
    own = getattr(parent, relation.name)
    if item is not None:
        setattr(parent, relation.name, _write(shape, own, item, {}, written))
        return
    setattr(parent, relation.name, None)
    if own is not None and shape.mode == "replace":
        own.delete()


def _write_object(shape, parent, relation, item, written):
    link = {relation.field.name: parent}
    own = shape.model.objects.filter(**link)
    if item is not None:
        _write(shape, own.first(), item, link, written)
    elif shape.mode == "replace":
        own.delete()
    else:
        own.update(**{relation.field.name: None})


def _write_list(shape, parent, relation, items, written):
    link = {relation.field.name: parent}
    if shape.mode == "replace":
        named = [item["id"] for item in items if "id" in item]
        shape.model.objects.filter(**link).exclude(pk__in=named).delete()
    for item in items:
        _write(shape, _row_named_by(shape, item), item, link, written)
