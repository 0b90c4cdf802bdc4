"""Imports in Django's admin. The admin loads this module by itself, so it loads little."""

from .mixin import ImportAdminMixin

__all__ = ["ImportAdminMixin"]
