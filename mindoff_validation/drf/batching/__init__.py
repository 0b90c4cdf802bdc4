"""One query for all the keys or unique values that a payload gives to one field."""

from .forecast import Pair
from .payloads import PayloadBatches, batches_around, batching_of, why_not_batched

__all__ = ["Pair", "PayloadBatches", "batches_around", "batching_of", "why_not_batched"]
