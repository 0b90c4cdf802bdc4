from importlib import import_module

from django.apps import AppConfig, apps

__all__ = ["MindoffValidationConfig"]


class MindoffValidationConfig(AppConfig):
    name = "mindoff_validation"
    verbose_name = "Mindoff validation"

    def ready(self) -> None:
        if apps.is_installed("drf_spectacular"):
            import_module("mindoff_validation.drf.openapi")
