"""The serializers of a project, and our options on them that nothing would read."""

from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar

from django.apps import apps
from django.conf import settings
from django.urls import get_resolver
from django.utils.module_loading import module_has_submodule
from rest_framework.serializers import Serializer

from ..kit.cross_checks import cross_checks_run_by
from ..support.libraries import is_library_code
from .gathering.mixin import AggregateValidationMixin
from .schemas.serializers import SchemaSerializer

T = TypeVar("T")
SerializerClass = type[Serializer[Any]]

_LIBRARIES = frozenset({"rest_framework", "mindoff_validation", "drf_spectacular"})
_ADD_MIXIN = "Add AggregateValidationMixin before its other bases."
_USE_SCHEMA = "Make it a SchemaSerializer, or remove the option."
# Each option of `Meta`, the classes that read it, and the fix.
_OPTIONS: dict[str, tuple[tuple[type, ...], str]] = {
    "full_clean": ((AggregateValidationMixin,), _ADD_MIXIN),
    "match_by": ((AggregateValidationMixin,), _ADD_MIXIN),
    "save_nested": ((AggregateValidationMixin,), _ADD_MIXIN),
    "unknown": ((AggregateValidationMixin, SchemaSerializer), _ADD_MIXIN),
    "schema": ((SchemaSerializer,), _USE_SCHEMA),
    "omit_blank": ((SchemaSerializer,), _USE_SCHEMA),
    "patch_mode": ((SchemaSerializer,), _USE_SCHEMA),
    "write_only_fields": ((SchemaSerializer,), "Use extra_kwargs, or a SchemaSerializer."),
}


def dotted_path(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"


def project_serializers() -> list[SerializerClass]:
    """Those in each app's `serializers` module, and those that the views import."""
    for app in apps.get_app_configs():
        if app.module and module_has_submodule(app.module, "serializers"):
            with suppress(Exception):  # It may need a package that the project does without.
                import_module(f"{app.name}.serializers")
    if getattr(settings, "ROOT_URLCONF", None):
        with suppress(Exception):  # Django's own check of the URLs reports it.
            get_resolver().url_patterns  # noqa: B018
    found = {cls for cls in subclasses_of(Serializer) if not is_library_code(cls, _LIBRARIES)}
    return sorted(found, key=dotted_path)


def subclasses_of(cls: type[T]) -> Iterator[type[T]]:
    """Its subclasses at every depth."""
    for subclass in cls.__subclasses__():
        yield subclass
        yield from subclasses_of(subclass)


def unread_options(cls: SerializerClass) -> Iterator[tuple[str, str]]:
    """Each option of ours in the class's `Meta` that has no effect, with the fix."""
    meta = getattr(cls, "Meta", None)
    for option, (readers, fix) in _OPTIONS.items():
        if getattr(meta, option, None) in (None, False, "drop") or issubclass(cls, readers):
            continue
        heirs = cls.__subclasses__()
        is_base_for_readers = heirs and all(issubclass(heir, readers) for heir in heirs)
        if not is_base_for_readers:
            yield option, fix


def skips_model_checks(cls: SerializerClass) -> bool:
    """Whether it has the mixin, and has not said if its model's cross-checks are to run."""
    meta = getattr(cls, "Meta", None)
    model = getattr(meta, "model", None)
    has_checks = isinstance(model, type) and bool(cross_checks_run_by(model))
    is_undecided = issubclass(cls, AggregateValidationMixin) and not hasattr(meta, "full_clean")
    return has_checks and is_undecided
