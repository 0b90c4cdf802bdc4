"""A schema's run inside a serializer, which knows the request and the other items of its list."""

from typing import Any

from ...db.lookup import ListItems, list_items
from ...failures import Failure
from ...payload import CompiledSchema
from ...reading.current import for_request
from ..interface import AnyField
from ..queries import batches_around


def run_in(
    field: AnyField,
    schema: CompiledSchema[Any],
    data: object,
    errors: list[Failure],
    instance: object = None,
) -> Any:
    """Run the schema for this field or serializer, and add its failures to `errors`."""
    if "user code" not in schema.program.features:
        return schema.run(data, errors, instance=instance if schema.program.features else None)
    items = None
    if "lookups" in schema.program.features and (batches := batches_around(field)):
        finders = batches.finders.setdefault(id(field), {})
        items = ListItems(lambda: batches.values_for(field), finders, batches.writes)
    token = list_items.set(items)
    try:
        with for_request(field.context.get("request"), field.context.get("view")):
            return schema.run(data, errors, instance=instance)
    finally:
        list_items.reset(token)
