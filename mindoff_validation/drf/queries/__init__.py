"""Lets DRF's related fields and unique validators take their answers from `batching`.

`payloads` collects a payload's values and attaches the batches, which `relations` and `unique`
consult. `forecast` guesses the values of items that DRF has not reached yet.

Each occurrence of a key gets an instance of its own. DRF's own query still decides:

- a field with only one value, a key that was not found exactly once, and a value that may be taken;
- everything after the project's code has written, or has changed the queryset;
- a field, validator, column or queryset whose methods the project overrides, a `pk_field`, and a
  `lookup` other than `exact`;
- a slice, a union, a window, `extra()`, `select_for_update()`, and most prefetches;
- unique values in an update without `Meta.match_by`.
"""

from .forecast import Pair
from .payloads import PayloadBatches, batches_around
from .report import batching_of, why_not_batched
from .unique import without_batch

__all__ = [
    "Pair",
    "PayloadBatches",
    "batches_around",
    "batching_of",
    "why_not_batched",
    "without_batch",
]
