"""One query for all the keys or unique values that a payload gives to one field."""

from .payloads import PayloadBatches, batches_around, batching_of

__all__ = ["PayloadBatches", "batches_around", "batching_of"]
