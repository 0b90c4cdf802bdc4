"""DRF serializers, Django forms and pydantic models, as schemas. Their own code validates.

An instance of the class passes as it is. `unknown="reject"` allows every key that the class reads,
such as an alias or a widget's. If a class chooses its fields by the request, form keys and JSON
Schema follow those that it has without one.
"""

from typing import Any

from ...engine.writer import Unknown
from .base import Foreign
from .django_forms import FormNode
from .pydantic_models import ModelNode
from .serializers import SerializerNode

__all__ = ["Foreign", "FormNode", "SerializerNode", "foreign_node"]

# By name, so that no library is imported for a project that does not use it.
_BASES: dict[tuple[str, str], type[Foreign]] = {
    ("rest_framework.serializers", "BaseSerializer"): SerializerNode,
    ("django.forms.forms", "BaseForm"): FormNode,
    ("pydantic.main", "BaseModel"): ModelNode,
}


def foreign_node(cls: Any, unknown: Unknown | None = None) -> Foreign | None:
    for base in cls.__mro__ if isinstance(cls, type) else ():
        if kind := _BASES.get((base.__module__, base.__name__)):
            return kind(cls, unknown)
    return None
