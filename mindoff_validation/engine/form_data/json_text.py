"""A nested value that a form carries as JSON text."""

from types import NoneType

from ...conf import conf
from ...failures.wording import Message, gettext_noop
from ...reading.json_text import MALFORMED, JsonError, read_json
from ..nodes import Node, Scalar
from ..reasons import Reason
from .shapes import is_text

_MALFORMED = gettext_noop("must be valid JSON: %(cause)s at line %(line)s, column %(column)s")


def parsed(text: str) -> object:
    """The value, or the Reason why the text is not JSON."""
    try:
        return read_json(text, conf.max_depth)
    except JsonError as error:
        message = error.message
        if message.template == MALFORMED:
            message = Message(_MALFORMED, **message.params)
        return Reason(error.rule, message, error.rule)


def is_json_object(text: str) -> bool:
    return text.lstrip().startswith(("{", "[")) or text.strip() == "null"


def is_json_list(text: str, item: Node) -> bool:
    """Whether a list's only value is the whole list. `[urgent]` and `[1]` are items of text."""
    text = text.strip()
    if not is_text(item):
        return text.startswith("[") or text == "null"
    if not text.startswith("["):
        return False
    if text[1:].lstrip().startswith('"'):
        return True
    whole = parsed(text)
    if not isinstance(whole, list):
        return False
    takes_only_text = isinstance(item.core, Scalar)
    return not takes_only_text or not whole or any(type(each) in (str, NoneType) for each in whole)
