"""JSON read strictly: what Python's parser would guess at, or crash on, is refused."""

import json
import math
import re
from itertools import accumulate
from typing import Any, NoReturn

from ..failures.terms import json_cause
from ..failures.text import shorten
from ..failures.wording import Message, gettext_noop, ngettext_noop

_STRING = re.compile(r'"(?:[^"\\]++|\\.?)*+"?', re.DOTALL)
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # As signed bytes: 1 in, -1 out.
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))

BODY_TOO_DEEP = ngettext_noop(
    "the body must not be nested more than %(limit)s level deep",
    "the body must not be nested more than %(limit)s levels deep",
    "limit",
)
MALFORMED = gettext_noop(
    "the body is not valid JSON: %(cause)s at line %(line)s, column %(column)s"
)
_CONSTANT = gettext_noop("the body is not valid JSON: %(constant)s is not a JSON number")
_REPEATED = gettext_noop("the body has the key %(key)r repeated in one object")
_LONG_NUMBER = gettext_noop("the body has a number that is too large or has too many digits")
_OUT_OF_STACK = gettext_noop("the body is nested too deeply")


class JsonError(Exception):
    def __init__(self, rule: str, template: str, **params: object) -> None:
        self.rule, self.message = rule, Message(template, **params)


def read_json(text: str, max_depth: int) -> Any:
    check_depth(text, max_depth)
    try:
        return _decoder.decode(text)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        cause = json_cause(cause[0].lower() + cause[1:])
        problem = JsonError("json", MALFORMED, cause=cause, line=error.lineno, column=error.colno)
    except ValueError:
        problem = JsonError("json", _LONG_NUMBER)
    except RecursionError:
        problem = JsonError("depth", _OUT_OF_STACK)
    raise problem


def check_depth(text: str, limit: int) -> None:
    if text.count("[") + text.count("{") <= limit:
        return
    steps = _STRING.sub("", text).encode("ascii", "ignore").translate(_STEPS, _NOT_BRACKETS)
    if max(accumulate(memoryview(steps).cast("b")), default=0) > limit:
        raise JsonError("depth", BODY_TOO_DEEP, limit=limit)


def _refuse_constant(constant: str) -> NoReturn:
    raise JsonError("json", _CONSTANT, constant=constant)


def _finite_float(text: str) -> float:
    number = float(text)
    if math.isinf(number):
        raise JsonError("json", _LONG_NUMBER)
    return number


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if not pairs:
        return {}
    result = dict(pairs)
    if len(result) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise JsonError("json", _REPEATED, key=shorten(key, 60))
            seen.add(key)
    return result


_decoder = json.JSONDecoder(
    parse_float=_finite_float, parse_constant=_refuse_constant, object_pairs_hook=_without_repeats
)
