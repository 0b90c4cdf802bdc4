"""Where compiling joins DRF.

An override that calls `super()` must reach compiled code, and a nested serializer need not have
the mixin, so DRF's own methods are replaced. One that a project has wrapped is left as it is.
"""

from functools import update_wrapper
from typing import Any

from django.utils.functional import cached_property

from ...conf import conf
from ..stock import is_stock, transparent
from .methods import ORIGINALS, REPLACEMENTS

_installed: dict[tuple[type, str], object] = {}
_has_tried = False


def install() -> None:
    """Put our methods into DRF's classes, unless nothing is to be compiled."""
    global _has_tried
    if _has_tried or conf.compile_serializers == "none":
        return
    for (owner, name), function in REPLACEMENTS.items():
        original = vars(owner)[name]
        if is_stock(original) and original is not _installed.get((owner, name)):
            member: Any = transparent(function)
            if isinstance(original, cached_property):
                member = cached_property(function)
                member.__set_name__(owner, name)
            else:
                update_wrapper(function, original)
            ORIGINALS.setdefault((owner, name), original)
            _installed[owner, name] = member
            setattr(owner, name, member)
    _has_tried = True


def install_as_set() -> None:
    """Follow COMPILE_SERIALIZERS. Under "mixin", the first such serializer installs them."""
    global _has_tried
    if conf.compile_serializers == "all":
        install()
    elif conf.compile_serializers == "none":
        _has_tried = False
        for (owner, name), member in _installed.items():
            if vars(owner)[name] is member:
                setattr(owner, name, ORIGINALS[owner, name])
