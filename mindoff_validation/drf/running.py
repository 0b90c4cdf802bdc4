"""A schema's run inside a serializer, which knows the request and the other items of its list."""

from typing import Any

from ..db.lookup import Siblings, siblings
from ..failures import Failure
from ..payload import CompiledSchema
from ..reading.current import for_request
from .batching import batches_around


def run_in(
    field: Any,
    schema: CompiledSchema[Any],
    data: Any,
    errors: list[Failure],
    instance: object = None,
) -> Any:
    if "user code" not in schema.program.features:
        return schema.run(data, errors)
    shared = None
    if "lookups" in schema.program.features and (payload := batches_around(field)):
        batches = payload.lookups.setdefault(id(field), {})
        shared = Siblings(lambda: payload.given_to(field), batches, payload)
    token = siblings.set(shared)
    try:
        with for_request(field.context.get("request"), field.context.get("view")):
            return schema.run(data, errors, instance=instance)
    finally:
        siblings.reset(token)
