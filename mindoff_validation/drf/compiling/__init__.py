"""DRF's serializers, compiled. Our code proves valid values; any other goes to DRF's own field.

`patches` joins DRF, and follows the route that `routes` chooses. A class's `layouts` entry holds
the `recipes` of its fields, which `lazy_fields` builds on demand, often as `field_copies`.
`provers` generates functions from the expressions in `proofs`, which `whole` and `field_loop` call.
"""

from .lazy_fields import peek
from .patches import install, install_as_set
from .report import report_on
from .whole import validate_without_building_fields

__all__ = ["install", "install_as_set", "peek", "report_on", "validate_without_building_fields"]
