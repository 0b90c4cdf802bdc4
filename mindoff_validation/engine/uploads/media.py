"""Tells apart sound, film and photos that share a container. The most usual name comes first."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import IO, NamedTuple

TYPES = frozenset(
    {"mp4", "m4v", "m4a", "m4b", "mov", "3gp", "3g2", "heic", "avif", "webm", "mkv", "mka"}
    | {"ogg", "oga", "ogv", "opus", "spx", "mp3", "mp2", "aac", "flac", "wma", "wmv", "asf"}
)

_HEIC_BRANDS = {b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1"}
_OTHER_BRANDS = (b"crx ", b"jp2 ", b"jpx ", b"jxl ")  # Canon's raw photos, JPEG 2000, JPEG XL.
_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip", b"pnot")
_MOST_BOXES = 1000
_MOST_TAGS = 16
_OGG_CODECS = {
    b"\x80theora": ("ogv", "ogg"),
    b"OVP80": ("ogv", "ogg"),
    b"OpusHead": ("opus", "ogg", "oga"),
    b"Speex   ": ("spx", "ogg", "oga"),
}
_ASF = bytes.fromhex("3026b2758e66cf11a6d900aa0062ce6c")
_ASF_VIDEO = bytes.fromhex("c0ef19bc4d5bcf11a8fd00805f5c442b")
_ASF_HEADER_BYTES = 2**20
_ADTS = re.compile(rb"\xff[\xf0\xf1\xf8\xf9]")
# In kbit/s, by MPEG version and layer.
_BIT_RATES = {
    (1, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (1, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
}
_LOW_BIT_RATES = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
_SAMPLE_RATES = (44100, 48000, 32000)


class Box(NamedTuple):
    name: bytes
    start: int  # Of what it holds.
    end: int


def media_types(content: IO[bytes], head: bytes) -> tuple[str, ...]:
    if head[4:8] in _FIRST_BOXES:
        return _boxed_types(content, head)
    if head.startswith(b"OggS"):
        named = (types for codec, types in _OGG_CODECS.items() if codec in head[:512])
        return next(named, ("ogg", "oga"))
    if head.startswith(b"\x1a\x45\xdf\xa3"):
        return ("webm",) if b"webm" in head[:64] else ("mkv", "mka")
    if head.startswith(_ASF):
        content.seek(0)
        header = content.read(min(int.from_bytes(head[16:24], "little"), _ASF_HEADER_BYTES))
        return ("wmv", "asf") if _ASF_VIDEO in header else ("wma", "asf")
    return _sound_types(content)


def boxes(content: IO[bytes], start: int, end: int) -> Iterator[Box]:
    """The parts of an ISO media file, or of one of its parts."""
    for _ in range(_MOST_BOXES):
        if start + 8 > end:
            return
        content.seek(start)
        header = content.read(16)
        size, skip = int.from_bytes(header[:4]), 8
        if size == 1:
            size, skip = int.from_bytes(header[8:]), 16
        size = size or end - start
        if size < skip or len(header) < 8:
            return
        yield Box(header[4:8], start + skip, start + size)
        start += size


def _boxed_types(content: IO[bytes], head: bytes) -> tuple[str, ...]:
    if head[4:8] != b"ftyp":  # QuickTime is older than brands.
        return ("mov",) if _tracks(content) else ()
    brand = head[8:12]
    brands = {head[at : at + 4] for at in range(8, min(int.from_bytes(head[:4]), 256), 4)}
    if brands & {b"avif", b"avis"}:
        return ("avif",)
    if brands & _HEIC_BRANDS:
        return ("heic",)
    if brand in _OTHER_BRANDS:
        return ()
    if brand == b"qt  ":
        return ("mov",)
    tracks = _tracks(content)
    is_sound = b"soun" in tracks and b"vide" not in tracks
    if brand.startswith((b"3g", b"kddi")):
        own = "3g2" if brand.startswith((b"3g2", b"kddi")) else "3gp"
        return (own, "m4a") if is_sound else (own,)  # As Android's voice recorders name it.
    if brand in (b"M4A ", b"M4B "):  # Its chapters may have a track of pictures.
        return ("m4a", "m4b")
    return ("m4a", "m4b", "mp4") if is_sound else ("mp4", "m4v")


def _tracks(content: IO[bytes]) -> set[bytes]:
    """The kind of each track, such as b"soun"."""
    size = content.seek(0, io.SEEK_END)
    found = [Box(b"", 0, size)]
    for name in (b"moov", b"trak", b"mdia", b"hdlr"):
        inside = (box for each in found for box in boxes(content, each.start, min(each.end, size)))
        found = [box for box in islice(inside, _MOST_BOXES) if box.name == name]
    kinds = set()
    for handler in found:
        content.seek(handler.start + 8)
        kinds.add(content.read(4))
    return kinds


def _sound_types(content: IO[bytes]) -> tuple[str, ...]:
    """Sound with no container. Any of these may follow ID3 tags."""
    start = 0
    for _ in range(_MOST_TAGS):
        content.seek(start)
        head = content.read(8192)
        if not head.startswith((b"ID3\x02", b"ID3\x03", b"ID3\x04")):
            break
        start += 10 + sum(byte << 7 * at for at, byte in enumerate(reversed(head[6:10])))
    head = head.lstrip(b"\0")
    if head.startswith(b"fLaC"):
        return ("flac",)
    if head.startswith(b"ADIF"):
        return ("aac",)
    if _ADTS.match(head):
        length = int.from_bytes(head[3:6]) >> 5 & 0x1FFF
        return ("aac",) if length > 6 and _ADTS.match(head, length) else ()
    layer, length = _mpeg_frame(head)
    # Two bytes of signature are too few, so a second frame must follow.
    if layer and _mpeg_frame(head[length:])[0] == layer:
        return (f"mp{layer}",)
    return ("mp3",) if start else ()  # Taggers leave all kinds of bytes before the first frame.


def _mpeg_frame(data: bytes) -> tuple[int, int]:
    """The layer and the length of the frame at the start, or zeros."""
    if len(data) < 4 or data[0] != 0xFF or data[1] < 0xE0:
        return 0, 0
    version = (3, 0, 2, 1)[data[1] >> 3 & 3]  # 3 stands for MPEG 2.5.
    layer = 4 - (data[1] >> 1 & 3)
    bit_rate, sample_rate, padding = data[2] >> 4, data[2] >> 2 & 3, data[2] >> 1 & 1
    if not version or layer not in (2, 3) or bit_rate in (0, 15) or sample_rate == 3:
        return 0, 0
    bits = _BIT_RATES.get((version, layer), _LOW_BIT_RATES)[bit_rate - 1] * 1000
    samples = 576 if layer == 3 and version > 1 else 1152
    return layer, samples // 8 * bits // (_SAMPLE_RATES[sample_rate] >> version - 1) + padding
