"""Constraints on an upload: its size, its type, and an image's width and height."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from django.core.files import File

from ...failures.wording import gettext_noop
from ..converters.kinds import listed
from ..nodes import Constraint, Predicate, Range
from ..reasons import Reason, because
from ..writer import Writer
from .contents import TEXT_TYPES, is_certain, types_among
from .files import claimed_type, give_extension, is_stored, type_named
from .pictures import IMAGE_TYPES, Fault, can_read, examine

_EMPTY = because("file_size", gettext_noop("must not be an empty file"))
_WRONG_TYPE = gettext_noop("must be a file of one of these types, with its extension: %(values)s")
_FAULTS = {
    Fault.NO_IMAGE: gettext_noop("must be an image"),
    Fault.CUT_OFF: gettext_noop("is an image that is cut off or damaged"),
    Fault.TOO_MANY_PIXELS: gettext_noop("has too many pixels: send a smaller image"),
}
_NO_READER = gettext_noop("is in a format that cannot be read here: send one of %(values)s")
_FEWEST_PIXELS = gettext_noop("must be at least %(width)s by %(height)s pixels")
_MOST_PIXELS = gettext_noop("must be at most %(width)s by %(height)s pixels")


class Amount(NamedTuple):
    bytes: int
    text: str  # As the rule wrote it, such as "2 MB".


@dataclass(frozen=True, eq=False)
class FileSize(Constraint):
    low: int
    high: int | None

    @classmethod
    def of(cls, low: Amount | None, high: Amount | None) -> Self:
        message = Range.of(low and low.text, high and high.text).reason.message
        reason = Reason("file_size", message, "file_size")
        reason = reason.declaring(min=low and low.bytes, max=high and high.bytes)
        return cls(reason, low.bytes if low else 0, high.bytes if high else None)

    def condition(self, w: Writer, var: str) -> str:
        return f"{w.bind('fits', self.fits)}({var})"

    def fits(self, upload: "File[Any]") -> bool:
        size = _size_of(upload)
        return self.low <= size and (self.high is None or size <= self.high)


def _size_of(upload: "File[Any]") -> int:
    try:
        return upload.size or 0
    except (OSError, ValueError):  # A stored file that is gone.
        return 0


NOT_EMPTY = Predicate(_EMPTY, lambda upload: _size_of(upload) > 0)


def sound_image(given: Sequence[str]) -> Iterator[Constraint]:
    """One constraint for each fault, as each has its own remedy."""
    for fault, template in _FAULTS.items():
        yield _without(fault, because("image", template))
    readable = [name for name in given if can_read(type_named(name))]
    if len(readable) < len(given):
        yield _without(Fault.NO_READER, because("image", _NO_READER, values=listed(readable)))


def _without(fault: Fault, reason: Reason) -> Constraint:
    return Predicate(reason, lambda upload: examine(upload) is not fault)


def of_types(given: Sequence[str], *, is_image: bool) -> Constraint:
    """The content must be of one of these types. A name that says otherwise is put right."""
    extensions = {type_named(each): each for each in reversed(given)}

    def fits(upload: "File[Any]") -> bool:
        claimed, found = claimed_type(upload), types_among(upload, extensions)
        if not (claimed in found or _size_of(upload) or is_image):
            return False
        if claimed in found:
            return True
        # Programs mix up the extensions of images. Any other that is not allowed is refused.
        is_mix_up = claimed in IMAGE_TYPES and any(name in IMAGE_TYPES for name in found)
        may_change = claimed in extensions or not claimed or is_mix_up
        if is_image and not types_among(upload, IMAGE_TYPES):
            return may_change  # What is no image has failed for that already.
        if not (may_change and is_certain(found)) or is_stored(upload):
            return False
        if claimed and found[0] in TEXT_TYPES:  # An error page named "a.pdf" is no CSV.
            return False
        give_extension(upload, extensions[found[0]])
        return True

    shown = [name for name in given if not is_image or can_read(type_named(name))]
    reason = because("file_type", _WRONG_TYPE, values=listed(shown))
    return Predicate(reason.declaring(choices=tuple(shown)), fits)


def pixels(width: int, height: int, *, is_most: bool) -> Constraint:
    def fits(upload: "File[Any]") -> bool:
        picture = examine(upload)
        if isinstance(picture, Fault):
            return True  # It has failed for that already.
        if is_most:
            return picture.width <= width and picture.height <= height
        return picture.width >= width and picture.height >= height

    template = _MOST_PIXELS if is_most else _FEWEST_PIXELS
    reason = because("image_size", template, width=width, height=height)
    return Predicate(reason.declaring(**{"max" if is_most else "min": (width, height)}), fits)
