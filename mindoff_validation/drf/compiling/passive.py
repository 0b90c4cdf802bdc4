"""Serializers that run none of the user's code, and so need nothing of an instance but its data."""

from typing import Any

from ..details import as_error
from .layouts import Layout
from .passes import Unproven, Visit
from .plans import usual_plan


def _is_passive(serializer: Any, layout: Layout) -> bool:
    own = vars(serializer)
    return layout.is_passive and not own["read_only"] and layout.own_names.isdisjoint(own)


def passive_record(serializer: Any, layout: Layout, data: Any) -> Any:
    """What `run_validation` gives or raises for an outermost serializer. None if it must run."""
    if not _is_passive(serializer, layout):
        return None
    errors: dict[str, Any] = {}
    visit = Visit(serializer, None, layout.gathers)
    try:
        values = usual_plan(layout, layout.gathers).validate(data, errors, visit)
    except Unproven:
        return None
    if errors:
        raise as_error(errors)
    return values


def passive_items(serializer: Any, layout: Layout, data: list[Any]) -> Any:
    """The values of a list in which everything is proven, or else None."""
    low, high = serializer.min_length, serializer.max_length
    fits = data and (low is None or low <= len(data)) and (high is None or len(data) <= high)
    if not (fits and _is_passive(serializer.child, layout)):
        return None
    return usual_plan(layout, False).prove_items(data, Visit(serializer.child, None, False))
