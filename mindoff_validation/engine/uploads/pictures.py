"""An image's size, or what is wrong with it. No pixel is decoded."""

import io
from enum import Enum, auto
from importlib.util import find_spec
from typing import IO, Any, NamedTuple

from django.core.files import File

from .contents import own_types
from .files import from_its_start
from .media import boxes

IMAGE_TYPES = ("png", "jpeg", "gif", "webp", "avif", "heic", "bmp", "tiff")

_QUARTER_TURNS = (5, 6, 7, 8)
_ORIENTATION = 0x0112
_TIFF_PARTS = ((273, 279), (324, 325))  # The tags of the offsets and lengths of strips and tiles.
_CHUNK = 64 * 1024


class Size(NamedTuple):
    width: int
    height: int


class Fault(Enum):
    NO_IMAGE = auto()
    NO_READER = auto()
    CUT_OFF = auto()
    TOO_MANY_PIXELS = auto()


def can_read(name: str) -> bool:
    from PIL import Image

    if name == "heic":
        return find_spec("pillow_heif") is not None
    Image.init()
    return name.upper() in Image.OPEN and (name != "avif" or "AVIF" in Image.SAVE)


def examine(upload: "File[Any]") -> Size | Fault:
    """The size as a viewer shows it."""
    try:
        with from_its_start(upload) as content:
            return _examine(content)
    except (OSError, ValueError):  # A stored file that is gone.
        return Fault.NO_IMAGE


def _examine(content: IO[bytes]) -> Size | Fault:
    from PIL import Image

    name = next(iter(own_types(content)), "")
    if name not in IMAGE_TYPES:
        return Fault.NO_IMAGE
    if not can_read(name):
        return Fault.NO_READER
    content.seek(0)
    try:
        size, is_whole = _read_heic(content) if name == "heic" else _read(content, name)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        return Fault.TOO_MANY_PIXELS
    except Exception:  # The readers raise all kinds for a damaged header.
        return Fault.CUT_OFF
    if Image.MAX_IMAGE_PIXELS and size.width * size.height > Image.MAX_IMAGE_PIXELS:
        return Fault.TOO_MANY_PIXELS
    return size if is_whole else Fault.CUT_OFF


def _read_heic(content: IO[bytes]) -> tuple[Size, bool]:
    import pillow_heif

    # Not through Pillow: registering the plugin would change what the whole project opens.
    return Size(*pillow_heif.open_heif(content.read()).size), _has_whole_boxes(content)


def _read(content: IO[bytes], name: str) -> tuple[Size, bool]:
    from PIL import Image

    image = Image.open(content, formats=[name.upper()])
    is_whole = _is_whole(content, name, image)
    width, height = image.size
    # A phone stores its photo on its side, and a note of that.
    if "exif" in image.info and image.getexif().get(_ORIENTATION) in _QUARTER_TURNS:
        width, height = height, width
    return Size(width, height), is_whole


def _is_whole(content: IO[bytes], name: str, image: Any) -> bool:
    """Whether the data of the first frame ends within the file."""
    if name == "jpeg":
        return _has_end_of_jpeg(content)
    end = content.seek(0, io.SEEK_END)
    match name:
        case "png":
            return _has_end_of_png(content, end)
        case "gif":
            return _has_end_of_gif_frame(content, image.tile[0][2])
        case "avif":
            return _has_whole_boxes(content)
        case "bmp":
            codec, _, start, options = image.tile[0]
            return codec != "raw" or bool(start + options[1] * image.height <= end)
        case "tiff":
            tags = image.tag_v2
            parts = (zip(tags.get(a, ()), tags.get(b, ()), strict=False) for a, b in _TIFF_PARTS)
            return all(start + length <= end for each in parts for start, length in each)
    return True  # Pillow does not open a WebP that is cut off.


def _has_end_of_jpeg(content: IO[bytes]) -> bool:
    """Pillow has stopped at the pixels, past any thumbnail. A film may follow the end marker."""
    last = b""
    while chunk := content.read(_CHUNK):
        if b"\xff\xd9" in last + chunk:
            return True
        last = chunk[-1:]
    return False


def _has_end_of_png(content: IO[bytes], end: int) -> bool:
    start = 8
    while start + 8 <= end:
        content.seek(start)
        header = content.read(8)
        if header[4:] == b"IEND":
            return True
        start += 12 + int.from_bytes(header[:4])
    return False


def _has_end_of_gif_frame(content: IO[bytes], start: int) -> bool:
    content.seek(start)
    while (length := content.read(1)) not in (b"", b"\0"):
        content.seek(length[0], io.SEEK_CUR)
    return bool(length)


def _has_whole_boxes(content: IO[bytes]) -> bool:
    end = content.seek(0, io.SEEK_END)
    return all(box.end <= end for box in boxes(content, 0, end) if box.name == b"mdat")
