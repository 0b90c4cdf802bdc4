"""The object of a live request, which its sender must be allowed to reach."""

from rest_framework.generics import GenericAPIView


def check_object_of(view: object) -> None:
    """Raise what `get_object()` would, if this is a generic view of one object."""
    if not isinstance(view, GenericAPIView):
        return
    cls = type(view)
    has_rows = view.queryset is not None or cls.get_queryset is not GenericAPIView.get_queryset
    is_found = has_rows or cls.get_object is not GenericAPIView.get_object
    if is_found and (view.lookup_url_kwarg or view.lookup_field) in view.kwargs:
        view.get_object()
