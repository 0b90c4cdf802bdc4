"""Constraints on an upload: its size, its type, and an image's width and height."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from django.core.files import File

from ...failures.wording import gettext_noop
from ..converters.kinds import listed
from ..nodes import Constraint, Predicate, Range
from ..reasons import Reason, because
from ..writer import Writer
from .contents import claimed_type, is_of_type, picture_in, type_named

_EMPTY = because("file_size", gettext_noop("must not be an empty file"))
_WRONG_TYPE = gettext_noop("must be a file of one of these types, with its extension: %(values)s")
_NO_IMAGE = because(
    "image", gettext_noop("must be an image that is whole, and does not have too many pixels")
)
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
IS_IMAGE = Predicate(_NO_IMAGE, lambda upload: picture_in(upload) is not None)


def of_types(given: Sequence[str], *, is_image: bool) -> Constraint:
    """The extension must be one of these, and the content must be what the extension says."""
    names = frozenset(map(type_named, given))

    def file_fits(upload: "File[Any]") -> bool:
        claimed = claimed_type(upload)
        return claimed in names and is_of_type(upload, claimed)

    def image_fits(upload: "File[Any]") -> bool:
        picture, claimed = picture_in(upload), claimed_type(upload)
        # What is no image has failed for that already.
        return claimed in names and (picture is None or picture.type == claimed)

    reason = because("file_type", _WRONG_TYPE, values=listed(given))
    return Predicate(reason, image_fits if is_image else file_fits)


def pixels(width: int, height: int, *, is_most: bool) -> Constraint:
    def fits(upload: "File[Any]") -> bool:
        picture = picture_in(upload)
        if picture is None:
            return True  # It has failed for that already.
        if is_most:
            return picture.width <= width and picture.height <= height
        return picture.width >= width and picture.height >= height

    template = _MOST_PIXELS if is_most else _FEWEST_PIXELS
    return Predicate(because("image_size", template, width=width, height=height), fits)
