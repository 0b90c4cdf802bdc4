import operator
import warnings
from itertools import takewhile

from django.db import models
from django.test import override_settings

_CACHES = ("_state", "_prefetched_objects_cache")


def exactly(value):
    """Equal only if types, order, codes and every digit are."""
    if isinstance(value, dict):
        return [(key, exactly(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return type(value).__name__.removeprefix("Return").lower(), [*map(exactly, value)]
    if isinstance(value, models.Model):
        return (
            type(value),
            {k: v for k, v in vars(value).items() if k not in _CACHES},
            {k: [row.pk for row in rows] for k, rows in vars(value).get(_CACHES[1], {}).items()},
            sorted(value._state.fields_cache),
            value._state.db,
            value._state.adding,
        )
    return sorted(map(repr, value)) if isinstance(value, set) else repr(value)


def outcome(make, raises=()):
    """The data and the errors. Any exception but the expected one fails the test."""
    try:
        with warnings.catch_warnings(action="ignore"):
            serializer = make()
            serializer.is_valid()
        return exactly(serializer.validated_data), exactly(serializer.errors)
    except raises as error:
        return type(error), str(error)


def first_difference(ours, drfs):
    same = sum(takewhile(bool, map(operator.eq, ours, drfs)))
    start = max(same - 80, 0)
    return f"\nours {ours[start : start + 200]}\nDRF's {drfs[start : start + 200]}"


def same_both_ways(make, calls=None, which="all", raises=()):
    """The outcome, which is DRF's. It is compiled twice, as the second time uses what was kept."""
    calls, found = [] if calls is None else calls, []
    for mode, times in (("none", 1), (which, 2)):
        with override_settings(MINDOFF_VALIDATION={"COMPILE_SERIALIZERS": mode}):
            for _ in range(times):
                calls.clear()
                found.append((outcome(make, raises), [*calls]))
    for each in found[1:]:
        assert each == found[0], first_difference(repr(each), repr(found[0]))
    return found[0][0]
