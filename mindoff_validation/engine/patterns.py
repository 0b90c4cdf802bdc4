"""Python's regular expressions in the dialect of JSON Schema: ECMA-262 with the `u` flag."""

import re

_PYTHON_ONLY = re.compile(r"\(\?[^:=!<]|\\[AZzNUa0]|[*+?}]\+|\{,|\[\^?\]")
_PIECE = re.compile(r"\\.|\{[0-9]+(?:,[0-9]*)?\}|.", re.DOTALL)
_SYNTAX = r"^$\.*+?()[]{}|/"


def exported(pattern: re.Pattern[str]) -> str | None:
    """None if it cannot be said."""
    if pattern.flags & ~re.UNICODE or _PYTHON_ONLY.search(pattern.pattern):
        return None
    pieces, in_class = [], False
    for piece in _PIECE.findall(pattern.pattern):
        last = piece[-1]
        if piece[0] == "\\" and last not in _SYNTAX and not (last.isascii() and last.isalnum()):
            # Python lets any punctuation be escaped. There, that is an error.
            piece = r"\x2d" if last == "-" and in_class else last
        elif piece in ("{", "}", "]") and not in_class:
            piece = "\\" + piece
        elif piece in ("[", "]"):
            in_class = piece == "["
        pieces.append(piece)
    return "".join(pieces)
