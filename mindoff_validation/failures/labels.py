"""What people call a field."""

import re
from collections.abc import Hashable

from django.utils.text import capfirst

from .failure import Failure
from .paths import field_text
from .wording import UserText, is_given

_GAP = re.compile(r"_+|(?<=[a-z])(?=[A-Z])")


def in_words(key: Hashable) -> str:
    """`start_date` and `startDate` read "start date"."""
    text = field_text((key,)) or ""
    words = [word.lower() if word.istitle() else word for word in _GAP.split(text) if word]
    return " ".join(words) if words and _GAP.search(text) else text


def label_or_words(label: UserText | None, key: Hashable) -> UserText:
    return label if is_given(label) else in_words(key)


def label_of(failure: Failure) -> str | None:
    """The label of its field, to start a sentence with. An item of a list has the list's."""
    if is_given(failure.label):
        return str(capfirst(str(failure.label)))
    key = next((step for step in reversed(failure.path) if type(step) is not int), None)
    return None if key is None else str(capfirst(in_words(key)))
