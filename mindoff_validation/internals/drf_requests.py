"""What became of parsing a DRF request. Asking for `request.data` would start it."""

from django.http import QueryDict


def has_parsed_data(request: object) -> bool:
    """Whether a parser has read a body that is not a form, and has not raised."""
    data = vars(request).get("_full_data")
    has_not_begun = isinstance(data, type)  # DRF's mark is its class `Empty`.
    has_raised = isinstance(data, QueryDict) and not data
    return not (has_not_begun or has_raised)
