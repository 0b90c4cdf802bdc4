"""One query for all the keys or unique values that a payload gives to one field."""

from .payloads import PayloadBatches, batches_around, batching_of, why_not_batched

__all__ = ["PayloadBatches", "batches_around", "batching_of", "why_not_batched"]
