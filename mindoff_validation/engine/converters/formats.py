"""Text in a known format. Libraries decide; a regular expression lets the usual case skip them."""

import ipaddress
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit
from uuid import UUID

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator, validate_email, validate_slug

from ...conf import conf
from ...failures.wording import gettext_noop
from ..reasons import Reason, because

LONGEST_FORMAT = 2048

_HOST = r"(?:[a-zA-Z0-9]{1,20}+(?:-[a-zA-Z0-9]{1,15}+)?+\.){1,4}+[a-zA-Z]{2,24}+"
USUAL_EMAIL = re.compile(rf"[\w+-]{{1,40}}+(?:\.[\w+-]{{1,40}}+){{,2}}+@{_HOST}", re.ASCII)
USUAL_URL = re.compile(rf"https?://{_HOST}(?::[0-9]{{1,4}})?(?:[/?#][!-~]{{,1000}})?")

_COUNT = "(?:0|[1-9][0-9]*+)"
_PRERELEASE = rf"(?:[0-9]*+[a-zA-Z-][0-9a-zA-Z-]*+|{_COUNT})"
_SEMVER = re.compile(
    rf"{_COUNT}\.{_COUNT}\.{_COUNT}(?:-{_PRERELEASE}(?:\.{_PRERELEASE})*)?"
    r"(?:\+[0-9a-zA-Z-]++(?:\.[0-9a-zA-Z-]++)*+)?"
)
# UUID() alone would also take underscores, spaces and hyphens anywhere.
_HEX = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{32}"
_UUID = re.compile(rf"(?:urn:uuid:)?({_HEX})|\{{({_HEX})\}}", re.IGNORECASE | re.ASCII)
_E164 = re.compile(r"\+[1-9][0-9]{6,14}")
# phonenumbers would read letters as keys, pick a number out of a sentence, and drop an extension.
_DIALLED = re.compile(r"[0-9+()./\- \u2010-\u2015]{1,50}")
_COLOR = re.compile(r"(?P<hex>#\w+)|(?P<named>[a-z]+)|(?P<function>[a-z]+)\([\w ,.%/+-]*\)", re.I)

_NO_REGION = because("phone", gettext_noop("must start with + and the country's calling code"))
LOST_PLUS = because(
    "phone", gettext_noop("must start with +, which is written %2B in a URL or form")
)
_EXTENDED = because("phone", gettext_noop("must be a phone number without an extension"))
_BAD_HOST = because("url", gettext_noop("must have a valid host name, such as example.com"))
_BAD_URL = because("url", gettext_noop("must be a URL with a valid port, and without spaces"))

_EXTENSION = re.compile(
    r"[0-9)][ ,;(]*+(?:e?xt(?:n|ension)?|x|[#,;~])[ .:=]*+[0-9]{1,10}[#)]?\Z", re.IGNORECASE
)
_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff]")
# Copied from a page or a contact card, numbers hold no-break spaces and direction marks.
PASTED = dict.fromkeys((0x61C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)), "")
PASTED |= {0xA0: " ", 0x202F: " "}

_validate_url = URLValidator()


def _accepted_by(validator: Callable[[str], object], text: str) -> str | None:
    try:
        validator(text)
    except (ValidationError, ValueError):
        return None
    return text


def django_email(text: str) -> str | None:
    return _accepted_by(validate_email, text)


def django_url(text: str) -> str | None:
    return _accepted_by(_validate_url, text)


def email(text: str) -> str | None:
    return text if USUAL_EMAIL.fullmatch(text) else django_email(text)


def has_no_controls(text: str) -> bool:
    """Looser than `isprintable`: Persian and Hindi words, and emoji, hold invisible joiners."""
    return not _CONTROL.search(text)


def url(text: str) -> str | Reason | None:
    if USUAL_URL.fullmatch(text):
        return text
    try:
        parts = urlsplit(text)
    except ValueError:
        return _BAD_HOST
    if parts.scheme not in _validate_url.schemes or "://" not in text:
        return None
    host = parts.hostname or ""
    if not host.replace("\u200c", "").replace("\u200d", "").isprintable():
        return _BAD_HOST
    if django_url(text):
        return text
    has_sound_host = django_url(f"http://[{host}]" if ":" in host else f"http://{host}")
    return _BAD_URL if has_sound_host else _BAD_HOST


def slug(text: str) -> str | None:
    return _accepted_by(validate_slug, text)


def ip(text: str) -> str | None:
    # The zone after a % may be any text at all, and means nothing on another host.
    return None if "%" in text else _accepted_by(ipaddress.ip_address, text)


def semver(text: str) -> str | None:
    return text if _SEMVER.fullmatch(text) else None


def uuid(text: str) -> UUID | None:
    match = _UUID.fullmatch(text)
    return UUID(match[1] or match[2]) if match else None


def e164(text: str) -> str | Reason | None:
    if not _E164.fullmatch(text):
        return _EXTENDED if _EXTENSION.search(text) else None
    # phonenumbers drops a trunk prefix, as in +44020..., which E.164 does not have.
    return text if _valid_phone(text, None) == text else None


def dialled_phone(text: str, *, is_national: bool, region: str | None) -> str | Reason | None:
    if not _DIALLED.fullmatch(text):
        return _EXTENDED if _EXTENSION.search(text) else None
    region = (region or conf.phone_region) if is_national else None
    if region is None and "+" not in text:
        return _NO_REGION
    return _valid_phone(text, region)


def _valid_phone(text: str, region: str | None) -> str | None:
    """The number in E.164, if its country's numbering plan has it."""
    import phonenumbers

    try:
        number = phonenumbers.parse(text, region and region.upper())
    except phonenumbers.NumberParseException:
        return None
    if number.extension or not phonenumbers.is_valid_number(number):
        return None
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)


def color(text: str, *, format: str | None) -> str | None:
    from tinycss2.color4 import parse_color

    # CSS itself would also let comments, escapes and an unclosed bracket through.
    match: Any = _COLOR.fullmatch(text) if text.isascii() else None
    if match is None:
        return None
    found = (match["function"] or match.lastgroup).lower().removesuffix("a")
    try:
        return text if format in (None, found) and parse_color(text) is not None else None
    except (ValueError, ArithmeticError):
        return None
