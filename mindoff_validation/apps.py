from django.apps import AppConfig

__all__ = ["MindoffValidationConfig"]


class MindoffValidationConfig(AppConfig):
    name = "mindoff_validation"
    verbose_name = "Mindoff validation"
