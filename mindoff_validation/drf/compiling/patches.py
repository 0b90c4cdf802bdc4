"""Where compiling joins DRF. A member that a project has wrapped is left as it is."""

from contextlib import suppress
from functools import partial, update_wrapper
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed
from django.utils.functional import cached_property

from ...conf import conf
from ...internals import patches
from ..stock import is_stock, transparent
from .methods import ORIGINALS, REPLACEMENTS

_has_tried = False  # Each new serializer with the mixin calls `install`, so that must be cheap.


def install() -> None:
    """Put our methods into DRF's classes, unless nothing is to be compiled."""
    global _has_tried
    if _has_tried or conf.compile_serializers == "none":
        return
    for owner, name in REPLACEMENTS:
        patches.install(owner, name, partial(_replacement_for, owner, name))
    _has_tried = True


def _replacement_for(owner: type, name: str, original: Any) -> object | None:
    if not is_stock(original):
        return None
    ORIGINALS.setdefault((owner, name), original)
    function = transparent(REPLACEMENTS[owner, name])
    if not isinstance(original, cached_property):
        return update_wrapper(function, original)
    member = cached_property(function)
    member.__set_name__(owner, name)
    return member


def install_as_set() -> None:
    """Follow COMPILE_SERIALIZERS. Under "mixin", the first such serializer installs them."""
    global _has_tried
    if conf.compile_serializers == "all":
        install()
    elif conf.compile_serializers == "none":
        _has_tried = False
        patches.remove(patches.Feature.COMPILING)


def _follow_setting(**kwargs: object) -> None:
    with suppress(ImproperlyConfigured):  # The system checks report it.
        install_as_set()


setting_changed.connect(_follow_setting)
