"""The client's region, which Django drops unless LANGUAGES lists it."""

import re

from django.conf import settings
from django.utils.translation import get_language, get_supported_language_variant

from ..reading.current import current_request
from .languages import language_code, without_region

_LONGEST_HEADER = 500
_ACCEPTED = re.compile(r"\s*([A-Za-z0-9_-]+)\s*(?:;\s*q=([01](?:\.[0-9]*)?)\s*)?")


def clients_language() -> str:
    """The active language, with the region that the client or LANGUAGE_CODE gives it."""
    active = (get_language() or "").lower()
    request = current_request()
    header = getattr(request, "META", {}).get("HTTP_ACCEPT_LANGUAGE", "")
    for asked in (*_by_preference(header), settings.LANGUAGE_CODE):
        code = language_code(asked)
        is_same_language = code is not None and without_region(code) == without_region(active)
        if code and is_same_language and activated_for(code) == active:
            return code
    return active


def activated_for(language: str) -> str | None:
    """The language that Django activates for a client who asks for this one."""
    try:
        return get_supported_language_variant(language).lower()
    except LookupError:
        return None


def _by_preference(header: str) -> list[str]:
    matches = map(_ACCEPTED.fullmatch, header[:_LONGEST_HEADER].split(","))
    weights = {match[1]: float(match[2] or 1) for match in matches if match}
    accepted = [language for language, weight in weights.items() if weight > 0]
    return sorted(accepted, key=lambda language: -weights[language])
