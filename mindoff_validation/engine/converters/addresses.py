"""The classes of `ipaddress`, from their text."""

import ipaddress
from typing import Any

from ...failures.wording import gettext_noop
from ..reasons import because
from .kinds import Kind

_LONGEST = 100
_ADDRESS = gettext_noop("must be an IPv%(version)s address, such as %(example)s")
_NETWORK = gettext_noop("must be an IPv%(version)s network, such as %(example)s")


def _kind(cls: type, template: str, example: str, **schema: str) -> Kind:
    wrong = because("type", template, cls.__name__, version=cls.__name__[3], example=example)

    def convert(value: Any) -> Any:
        # A zone, after a %, is free text, and means something only on the sender's machine.
        if not isinstance(value, str) or len(value) > _LONGEST or "%" in value:
            return value if isinstance(value, cls) else wrong
        try:
            return cls(value.strip())
        except ValueError:
            return wrong

    return Kind(cls.__name__, cls, convert, {"type": "string", **schema})


ADDRESSES = {
    kind.gives: kind
    for kind in (
        _kind(ipaddress.IPv4Address, _ADDRESS, "192.0.2.1", format="ipv4"),
        _kind(ipaddress.IPv6Address, _ADDRESS, "2001:db8::1", format="ipv6"),
        _kind(ipaddress.IPv4Interface, _ADDRESS, "192.0.2.1/24"),
        _kind(ipaddress.IPv6Interface, _ADDRESS, "2001:db8::1/64"),
        _kind(ipaddress.IPv4Network, _NETWORK, "192.0.2.0/24"),
        _kind(ipaddress.IPv6Network, _NETWORK, "2001:db8::/64"),
    )
}
