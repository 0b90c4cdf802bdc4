from contextlib import suppress
from importlib import import_module
from typing import Any

from django.apps import AppConfig, apps
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed
from django.utils.autoreload import autoreload_started

from .conf import conf

__all__ = ["MindoffValidationConfig"]


class MindoffValidationConfig(AppConfig):
    """The Django app. Add "mindoff_validation" to `INSTALLED_APPS`.

    It brings the system checks, the management commands and the translations. It also applies
    `COMPILE_SERIALIZERS`, and describes your schemas to drf-spectacular if that is installed.
    """

    name = "mindoff_validation"
    verbose_name = "Mindoff validation"

    def ready(self) -> None:
        import_module("mindoff_validation.checks")
        autoreload_started.connect(_watch_catalogue)
        setting_changed.connect(_compile_serializers)
        _compile_serializers()
        if apps.is_installed("drf_spectacular"):
            import_module("mindoff_validation.drf.openapi")


def _compile_serializers(**kwargs: Any) -> None:
    with suppress(ImproperlyConfigured):  # The system checks report it.
        if conf.compile_serializers == "all":
            import_module("mindoff_validation.drf.compiling").install_as_set()


def _watch_catalogue(sender: Any, **kwargs: Any) -> None:
    with suppress(ImproperlyConfigured):  # The system checks report it.
        if path := conf.responses_csv:
            sender.extra_files.add(path.resolve())
