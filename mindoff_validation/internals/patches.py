"""Every member of Django's and DRF's classes that we replace, and the only code that does so.

A feature asks for its patches when it is first needed. Neither library is imported here.
"""

import threading
from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

from .django import FORM_LOADER
from .drf import DATA_LOADER, DEFAULTS_READER


class Feature(Enum):
    """What needs a patch. Each value is its name in the manual."""

    COMPILING = "compiling"
    REQUEST_BODIES = "request bodies"
    MODEL_FORMS = "model forms"


class Patch(NamedTuple):
    target: str  # The dotted path of the member.
    feature: Feature
    reason: str  # Why no public hook will do.


class _Installed(NamedTuple):
    owner: type
    name: str
    original: object
    replacement: object


PATCHES = (
    Patch(
        "rest_framework.serializers.Serializer.fields",
        Feature.COMPILING,
        "To build a field only when it is asked for, in nested serializers too.",
    ),
    Patch(
        "rest_framework.serializers.Serializer.get_fields",
        Feature.COMPILING,
        "An override's `super()` call gets copies of prepared fields.",
    ),
    Patch(
        "rest_framework.serializers.ModelSerializer.get_fields",
        Feature.COMPILING,
        "The same, without inspecting the model again.",
    ),
    Patch(
        "rest_framework.serializers.Serializer.to_internal_value",
        Feature.COMPILING,
        "An override's `super()` call must reach the compiled code.",
    ),
    Patch(
        f"rest_framework.serializers.Serializer.{DEFAULTS_READER}",
        Feature.COMPILING,
        "DRF would build every field to find those with such a default.",
    ),
    Patch(
        "rest_framework.serializers.ModelSerializer.get_validators",
        Feature.COMPILING,
        "DRF would build every field to read its source.",
    ),
    Patch(
        "rest_framework.serializers.ListSerializer.run_validation",
        Feature.COMPILING,
        "The items share their queries, whatever the list's class.",
    ),
    Patch(
        "django.http.request.HttpRequest.body",
        Feature.REQUEST_BODIES,
        "Middleware may read the body first, and the view's size limit must apply.",
    ),
    Patch(
        f"django.http.request.HttpRequest.{FORM_LOADER}",
        Feature.REQUEST_BODIES,
        "The CSRF check parses a form before the view runs.",
    ),
    Patch(
        f"rest_framework.request.Request.{DATA_LOADER}",
        Feature.REQUEST_BODIES,
        "`SessionAuthentication` parses the body before the view's method runs.",
    ),
    Patch(
        "django.forms.forms.BaseForm.full_clean",
        Feature.MODEL_FORMS,
        "A model is not told which form is cleaning it, and so which errors can be shown.",
    ),
)

_BY_TARGET = {patch.target: patch for patch in PATCHES}
_installed: dict[Patch, _Installed] = {}
_lock = threading.Lock()


def install(owner: type, name: str, replacement_for: Callable[[Any], object | None]) -> None:
    """Replace a member that `PATCHES` lists, unless ours is there already.

    `replacement_for` gets the present member. It returns ours, or None to leave that one alone.
    """
    patch = _BY_TARGET[f"{owner.__module__}.{owner.__name__}.{name}"]
    with _lock:
        member = vars(owner)[name]
        earlier = _installed.get(patch)
        if earlier is not None and member is not earlier.original:
            return  # It is ours, or somebody's wrapper of ours.
        replacement = replacement_for(member)
        if replacement is not None:
            _installed[patch] = _Installed(owner, name, member, replacement)
            setattr(owner, name, replacement)


def remove(feature: Feature) -> None:
    """Put back what the feature replaced. Ours stays beneath a wrapper that somebody has added."""
    with _lock:
        for patch, (owner, name, original, replacement) in list(_installed.items()):
            is_outermost = vars(owner)[name] is replacement
            if patch.feature is feature and is_outermost:
                setattr(owner, name, original)
                del _installed[patch]
