"""Lets DRF's related fields and unique validators take their answers from `batching`.

`payloads` collects a payload's values and attaches the batches, which `relations` and `unique`
consult. `forecast` guesses the values of items that DRF has not reached yet.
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
