"""From the keys of a `file` or `image` rule to constraints."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from importlib.util import find_spec
from math import inf
from typing import Any

from ..engine.nodes import Constraint
from ..engine.uploads import constraints
from ..engine.uploads.constraints import Amount
from ..engine.uploads.contents import known_types
from ..engine.uploads.files import type_named
from ..engine.uploads.pictures import IMAGE_TYPES, can_read
from ..failures.sizes import rounded_size, size_text
from ..failures.text import shown, suggest
from ..notation import Translator

UPLOAD_KEYS = ("types", "min_size", "max_size")

_UNITS = {"b": 1, "kb": 10**3, "mb": 10**6, "gb": 10**9, "kib": 2**10, "mib": 2**20, "gib": 2**30}
_AMOUNT = re.compile(r"([0-9]{1,15}(?:\.[0-9]{1,6})?) ?([A-Za-z]*)")
_PIXELS = re.compile(r"([0-9]{1,9}) ?[xX\u00d7] ?([0-9]{1,9})")


def upload_constraints(rule: Mapping[str, Any], tr: Translator) -> Iterator[tuple[str, Constraint]]:
    """Each constraint, after the key whose message it takes."""
    is_image = rule["type"] == "image"
    if is_image and find_spec("PIL") is None:
        raise tr.error("The type 'image' needs Pillow. Install mindoff-validation[images].")
    low, high = _amounts(rule.get("range", (None, None)), tr)
    if low or high:
        yield "range", constraints.FileSize.of(low, high)
    if not is_image and low is None:
        yield "range", constraints.NOT_EMPTY
    if is_image or "types" in rule:
        types = _types(rule.get("types", IMAGE_TYPES), is_image, tr)
        if is_image:
            yield from (("type", each) for each in constraints.sound_image(types))
        yield "types", constraints.of_types(types, is_image=is_image)
    sizes = {key: _pixels(rule[key], key, tr) for key in ("min_size", "max_size") if key in rule}
    if len(sizes) == 2 and any(least > most for least, most in zip(*sizes.values(), strict=True)):
        raise tr.error("min_size is above max_size, so nothing can pass. Swap them.")
    for key, (width, height) in sizes.items():
        yield key, constraints.pixels(width, height, is_most=key == "max_size")


def _amounts(bounds: object, tr: Translator) -> tuple[Amount | None, Amount | None]:
    if not isinstance(bounds, tuple | list) or len(bounds) != 2:
        raise tr.error("range takes two bounds. Did you mean ('any', '2MB')?")
    low, high = _amount(bounds[0], tr, is_most=False), _amount(bounds[1], tr, is_most=True)
    if low and high and low.bytes > high.bytes:
        raise tr.error("min is above max, so nothing can pass. Swap them.")
    if low and high and low.bytes * 100 > high.bytes * 98:  # Rounded, they might cross.
        low, high = (Amount(each.bytes, f"{each.bytes} B") for each in (low, high))
    return low, high


def _amount(given: object, tr: Translator, *, is_most: bool) -> Amount | None:
    if given in (None, "any", inf):
        return None
    match = _AMOUNT.fullmatch(str(given).strip())
    unit = (match[2] or "B") if match else ""
    if match is None or unit.lower() not in _UNITS:
        raise tr.error(f"Cannot read the size {shown(given)}. Write bytes, or 500kB, 2MB or 2MiB.")
    size = int(Decimal(match[1]) * _UNITS[unit.lower()])
    if unit.lower() == "b":  # People do not count a photo in bytes.
        return Amount(size, rounded_size(size, is_most=is_most))
    return Amount(size, size_text(match[1], unit))


def _types(given: object, is_image: bool, tr: Translator) -> list[str]:
    names = given.split(",") if isinstance(given, str) else given
    if not (isinstance(names, list | tuple | set) and names):
        raise tr.error("types takes extensions, as in 'types:png,jpeg'.")
    known = IMAGE_TYPES if is_image else known_types()
    for name in map(str, names):
        if type_named(name) in known:
            continue
        if is_image and type_named(name) in known_types():
            raise tr.error(f"An image is one of {', '.join(known)}. For {name}, use 'file'.")
        hint = suggest(type_named(name.rpartition("/")[2]), sorted(known))
        raise tr.error(f"{shown(name)} is not an extension whose content can be told. {hint}")
    if is_image and not any(can_read(type_named(str(name))) for name in names):
        raise tr.error("None of these types can be read. Install mindoff-validation[heic].")
    return [str(name).strip().lower().removeprefix(".") for name in names]


def _pixels(given: object, key: str, tr: Translator) -> tuple[int, int]:
    text = "x".join(map(str, given)) if isinstance(given, tuple | list) else str(given).strip()
    if (match := _PIXELS.fullmatch(text)) is None:
        raise tr.error(f"{key} takes a width and a height in pixels, as in '{key}:64x64'.")
    return int(match[1]), int(match[2])
