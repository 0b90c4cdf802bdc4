"""DRF's serializers, compiled. Our code proves valid values; any other goes to DRF's own field.

`patches` joins DRF, and follows the route that `routes` chooses. A class's `layouts` entry holds
the `recipes` of its fields, which `lazy_fields` builds on demand, often as `field_copies`.
`provers` generates functions from the expressions in `proofs`, which `whole` and `field_loop` call.
`built_fields` proves the fields that were handed out, and `records` is the mixin's short way in.
"""

from .lazy_fields import LazyFields, peek
from .patches import install, install_as_set
from .records import fields_with_stock_steps, validate_fields, validate_record
from .report import report_on
from .whole import item_prover, validate_without_building_fields

__all__ = [
    "LazyFields",
    "fields_with_stock_steps",
    "install",
    "install_as_set",
    "item_prover",
    "peek",
    "report_on",
    "validate_fields",
    "validate_record",
    "validate_without_building_fields",
]
