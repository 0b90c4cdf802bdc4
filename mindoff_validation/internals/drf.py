"""What DRF has no public way to say or do. It is not imported here."""

from typing import Any

from django.utils.datastructures import MultiValueDict

from .django import closed_over

# Wrapped, as SessionAuthentication parses the body before a view's method is called.
DATA_LOADER = "_load_data_and_files"
# Wrapped, as it would build every field to find the few that are read-only with a default.
DEFAULTS_READER = "_read_only_defaults"
VALIDATORS = "_validators"  # Where a field keeps its list, once it is made or set.
# A serializer that overrides one of these builds, or walks, its fields in its own way.
DECLARED_FIELDS = "_declared_fields"
MODEL_FIELDS_READER = "_get_model_fields"
WALKING = ("_writable_fields", DEFAULTS_READER)
# On Serializer. DRF's own would build every field, or walk them more slowly.
OVERRIDDEN = ("_read_only_defaults", "_readable_fields", "_writable_fields")


def http_request(request: Any) -> Any:
    """Django's request, which holds the body. DRF's passes on reads of it, but not writes."""
    return getattr(request, "_request", request)


def set_data(request: Any, data: Any) -> None:
    """Make `request.data` this, so that the body is parsed once."""
    request._data = request._full_data = data
    request._files = MultiValueDict()


def declared_fields(serializer: Any) -> dict[str, Any]:
    """The fields in the class's body, without the copies that `.fields` makes."""
    return serializer._declared_fields  # type: ignore[no-any-return]


def set_arguments(field: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
    """DRF makes each serializer's fields anew from these."""
    field._args, field._kwargs = args, kwargs


def function_in(handler: Any) -> Any:
    """The function behind a method that `@api_view` made, or else None."""
    is_made = getattr(handler, "__module__", None) == "rest_framework.decorators"
    return closed_over(handler, "func") if is_made else None


def arguments_of(field: Any) -> tuple[tuple[Any, ...], dict[str, Any]]:
    return field._args, field._kwargs


def has_validators(field: Any) -> bool:
    """Whether its list was made. Asking for `validators` would make it."""
    return VALIDATORS in vars(field)


def set_validated(serializer: Any, data: Any) -> None:
    """Make it as `is_valid()` leaves it, so that it can save."""
    serializer._validated_data, serializer._errors = data, {}


def has_ended(serializer: Any) -> bool:
    """Whether `is_valid()` has run to its end."""
    return "_errors" in vars(serializer)
