"""JSON through jiter. It only ever says yes: `json_text` decides and words everything else."""

import re
from itertools import accumulate
from typing import Any

from jiter import from_json

UNDECIDED: Any = object()

_AFTER_A_NUMBER = b",]} \t\r\n"
# Each digit becomes 0, what ends a number a comma, and each opening bracket a square one.
_AS_NUMBERS = bytes.maketrans(b"123456789E{" + _AFTER_A_NUMBER, b"000000000e[" + b"," * 7)
# jiter reads a number that is too large as infinity. That takes one of these two.
_LONG_EXPONENT = re.compile(rb"e\+?0{3,}+(?:,|\Z)")
_MANY_DIGITS = b"0" * 200

_SMALL = 8192  # In a longer body, counting the brackets seldom settles its depth.
_IN, _OUT = b"\x01", b"\xff"  # As signed bytes: 1 and -1.
_AS_STEPS = bytes.maketrans(b"[{]}", _IN * 2 + _OUT * 2)
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[{]}"'))


def read_quickly(raw: bytes, max_depth: int) -> Any:
    """What `read_json` would give for this UTF-8, or else UNDECIDED."""
    try:
        # Its cache of texts is the whole process's, so values stay out of it.
        value = from_json(raw, allow_inf_nan=False, catch_duplicate_keys=True, cache_mode="keys")
    except (ValueError, TypeError):  # Also a lone surrogate, and more than 200 levels.
        return UNDECIDED
    numbers = raw.translate(_AS_NUMBERS)
    has_exponent = numbers.rfind(b"0e") >= 0  # For two bytes, `in` takes four times as long.
    if (has_exponent and _LONG_EXPONENT.search(numbers)) or _MANY_DIGITS in numbers:
        return UNDECIDED
    has_few = len(raw) < _SMALL and numbers.count(b"[") <= max_depth
    return value if has_few or _is_within(raw, max_depth) else UNDECIDED


def _is_within(raw: bytes, max_depth: int) -> bool:
    """For valid JSON."""
    if b"\\" in raw:
        raw = raw.replace(b"\\\\", b"").replace(b'\\"', b"")
    quoted = raw.translate(_AS_STEPS, _NOT_STRUCTURE)
    steps = quoted.translate(None, b'"')
    if 2 * quoted.count(b'""') != len(quoted) - len(steps):  # Some text holds a bracket.
        steps = b"".join(quoted.split(b'"')[::2])
    # Most containers are innermost. Without them, the rest is one level less deep.
    steps = steps.replace(_IN + _OUT, b"")
    return max(accumulate(memoryview(steps).cast("b")), default=0) < max_depth
