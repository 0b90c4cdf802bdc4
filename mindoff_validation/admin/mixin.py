"""What a `ModelAdmin` gains: the button, the addresses and the hooks."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from django.core.files.storage import Storage, default_storage
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern

if TYPE_CHECKING:
    from django.contrib.admin import ModelAdmin

    _Base = ModelAdmin[Any]
else:
    _Base = object


class ImportAdminMixin(_Base):
    """Adds an Import button to a model's list. Put it before `ModelAdmin`.

    Attributes:
        import_serializer: The `ModelSerializer` class that checks and saves each row.
        import_match_by: The field or fields that name a row of `get_queryset(request)`.
            The default is the serializer's `Meta.match_by`. Without one, every row is new.
        import_storage: Where a file waits to be confirmed. The default is Django's default storage.
    """

    import_serializer: type[Any] | None = None
    import_match_by: str | Sequence[str] | None = None
    import_storage: Storage = default_storage

    def get_import_values(self, request: HttpRequest) -> Mapping[str, object]:
        """Return what each row gets whatever the file says, such as the user's shop.

        Args:
            request: That of the staff member.
        """
        return {}

    def get_import_context(self, request: HttpRequest) -> Mapping[str, object]:
        """Return the serializer's context. By default it holds the request.

        Args:
            request: That of the staff member.
        """
        return {"request": request}

    def has_import_permission(self, request: HttpRequest) -> bool:
        """Return whether the user may open the page. Each row needs its own permission too.

        Args:
            request: That of the staff member.
        """
        return self.has_add_permission(request) or self.has_change_permission(request)

    def get_urls(self) -> list[URLPattern]:
        """Return the admin's addresses, and those of the import."""
        from .pages import import_urls

        return [*import_urls(self), *super().get_urls()]

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        """Show the list with the button, in whichever template it has.

        Args:
            request: That of the staff member.
            extra_context: As in Django.
        """
        from .pages import add_button

        response = super().changelist_view(request, extra_context)
        if isinstance(response, TemplateResponse) and self.has_import_permission(request):
            add_button(self, response)
        return response
