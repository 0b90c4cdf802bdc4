"""One query for all the keys or unique values that a payload gives to one field."""

from .fields import batching_of
from .payloads import PayloadBatches, batches_around

__all__ = ["PayloadBatches", "batches_around", "batching_of"]
