"""The filter that lets DRF's forms show the nested failures of a `SchemaField`."""

from typing import Any

from django.template import Library

from ..failures.interop import detail_failures

register = Library()


@register.filter
def with_flat_errors(bound: Any) -> Any:
    if isinstance(bound.errors, dict):
        bound.errors = [str(failure) for failure in detail_failures(bound.errors)]
    return bound
