"""Which of a live request's failures its client wants to hear of."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from django.http import HttpRequest

from ..engine.values import MISSING
from ..failures import TOO_MANY_FAILURES, Failure
from ..failures.paths import Path, dotted
from .protocol import NO_FIELD, ONLY_HEADER, as_sent

# The asked names, step by step. Where one ends, all that is inside is asked for.
_Tree: TypeAlias = dict[str | None, "_Tree"]
_END = None
# With one of these on an object or a list, what is inside it has not been looked at.
_RULES_THAT_HIDE_CONTENTS = (
    TOO_MANY_FAILURES,
    "depth",
    "type",
    "not_a_list",
    "max_length",
    "min_length",
)


class Selection(NamedTuple):
    """One live request, once it is validated."""

    request: HttpRequest
    data: object  # Its body as it was sent. None if that could not be read.
    takes_files: Callable[[Path], bool]
    path_of: Callable[[Failure], Path] = as_sent
    source: str | None = None  # Where the form's fields are: in the body, or in the "query".

    def among(self, failures: Iterable[Failure]) -> list[Failure]:
        asked = _tree_of(self.request.headers.get(ONLY_HEADER))
        return [
            failure
            for failure in failures
            if failure.source != self.source
            or (not self._is_of_a_left_out_file(failure) and self._is_asked(asked, failure))
        ]

    def _is_of_a_left_out_file(self, failure: Failure) -> bool:
        """The client sends no file as a form is typed, and empties a list of them."""
        is_file = bool(failure.path) and self.takes_files(failure.path)
        return is_file and _sent_at(self.data, failure.path) in (MISSING, [])

    def _is_asked(self, asked: _Tree | None, failure: Failure) -> bool:
        if asked is None or failure.rule == TOO_MANY_FAILURES:
            return True
        trees = [asked]
        for step in dotted(self.path_of(failure)).split(".") if failure.path else ():
            trees = [tree[name] for tree in trees for name in {step, "*"} if name in tree]
            if any(_END in tree for tree in trees):
                return True
        if not failure.path and (NO_FIELD in asked or "*" in asked):
            return True
        # It is of something that holds an asked field.
        sent = _sent_at(self.data, failure.path)
        asks_for_items = any(name == "*" or str(name).isdigit() for tree in trees for name in tree)
        is_readable = isinstance(sent, Mapping) or (isinstance(sent, list) and asks_for_items)
        return any(trees) and (failure.rule in _RULES_THAT_HIDE_CONTENTS or not is_readable)


def _tree_of(header: str | None) -> _Tree | None:
    """`lines[0].qty` is read as `lines.0.qty`. An empty header asks for nothing."""
    if header is None:
        return None
    asked: _Tree = {}
    for name in filter(None, map(str.strip, header.split(","))):
        tree = asked
        for step in _with_dots(name).split("."):
            tree = tree.setdefault(step, {}) if step else tree
        tree[_END] = {}
    return asked


def _with_dots(name: str) -> str:
    return (
        name.replace("].", ".").replace("][", ".").replace("[", ".").replace("]", ".").rstrip(".")
    )


def _sent_at(data: Any, path: Path) -> object:
    if hasattr(data, "getlist") and path:  # A form, whose keys spell out their paths.
        name = dotted(path)
        keys = map(_with_dots, data)
        return {} if any(f"{key}.".startswith(f"{name}.") for key in keys) else MISSING
    for step in path:
        is_index = isinstance(data, list) and type(step) is int and 0 <= step < len(data)
        if not (is_index or (isinstance(data, Mapping) and step in data)):
            return MISSING
        data = data[step]
    return data
