"""Which column each cell of a row belongs to."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..engine.nodes.records import UNKNOWN_KEY
from ..engine.reasons import because
from ..errors import SchemaError
from ..failures import Failure
from ..failures.paths import Path
from ..failures.text import closest, shorten, suggest
from ..failures.wording import gettext_noop, joined
from .columns import Column, ExpectedColumns, Takes

_MISSING = because("required", gettext_noop("must have a column in the file"))
_MISSPELT = gettext_noop("must have a column in the file; did you mean the column %(header)r?")
_TWICE = gettext_noop("must have one column, and has both %(first)r and %(second)r")
_NONE_KNOWN = gettext_noop("the file must have one of these columns: %(columns)s")
_LONGEST_SHOWN = 60
_LONGEST_COMPARED = 200
_MOST_LISTED = 20
_NOT_A_LETTER = re.compile("[^a-z0-9]+")


def folded(header: object) -> str:
    """A header without its case, spacing and punctuation."""
    text = unicodedata.normalize("NFKC", str(header)[:_LONGEST_COMPARED]).casefold()
    if text.isascii():
        return _NOT_A_LETTER.sub("", text)
    return "".join(each for each in text if unicodedata.category(each)[0] in "LMN")


def _signs_in(header: str) -> frozenset[str]:
    """Those that give a column its unit, as in `Discount %`."""
    text = header[:_LONGEST_COMPARED]
    return frozenset(each for each in text if each in "%#" or unicodedata.category(each) == "Sc")


class ColumnFinder:
    """Finds a column by its name as it is written, then by its name folded, then by another."""

    def __init__(self, expected: ExpectedColumns, given: Mapping[str, str | None]) -> None:
        """`given` has the field of a header, or None for one that is to be ignored."""
        self.expected = expected
        self._exact = {column.name: column for column in expected.columns[::-1]}
        self._folded: dict[str, list[tuple[Column, str]]] = defaultdict(list)
        named = [(column, column.name) for column in expected.columns]
        others = [(column, name) for column in expected.columns for name in column.other_names]
        for column, name in (*named, *others):
            self._folded[folded(name)].append((column, name))
        self._folded.pop("", None)
        self._given = {_key(header): self._field(header, name) for header, name in given.items()}

    def _field(self, header: str, name: str | None) -> Column | None:
        if name is not None and name not in self._exact:
            raise SchemaError(
                f"columns gives the header {header!r} to {name!r}, which is not a field. "
                + (suggest(name, self._exact) or "Write {header: field}.")
            )
        return None if name is None else self._exact[name]

    def find(self, header: str) -> Column | None:
        if self._given and (key := _key(header)) in self._given:
            return self._given[key]
        if column := self._exact.get(header):
            return column
        candidates = self._folded.get(folded(header))
        return _by_signs(_signs_in(header), candidates) if candidates else None

    def is_dropped(self, header: str) -> bool:
        """Whether the caller has asked to ignore it."""
        return bool(self._given) and self._given.get(_key(header), self) is None

    def find_or_keep(self, header: str) -> Column | None:
        """A schema that keeps unknown keys takes any column."""
        column = self.find(header)
        if column or not header or self.expected.unknown != "keep" or self.is_dropped(header):
            return column
        return Column((header,), (), Takes("anything"))

    def score(self, cells: list[str]) -> int:
        """How much this row looks like the header."""
        return len({self.find(cell) for cell in cells} - {None})


def _key(header: str) -> tuple[str, frozenset[str]]:
    return folded(header) or header, _signs_in(header)


def _by_signs(signs: frozenset[str], candidates: list[tuple[Column, str]]) -> Column | None:
    """`Price ($)` is the field `price`, unless that has a name with another sign."""
    for column, name in candidates:
        if signs and _signs_in(name) == signs:
            return column
    if signs:
        unsigned = (c for c, _ in candidates if not any(map(_signs_in, c.other_names)))
        return next(unsigned, None)
    plain = next((column for column, name in candidates if not _signs_in(name)), None)
    is_clear = len({column for column, _ in candidates}) == 1
    return plain or (candidates[0][0] if is_clear else None)


class HeaderMap:
    """The column under each header."""

    def __init__(self, headers: Sequence[str], finder: ColumnFinder) -> None:
        self.headers = list(headers)
        while self.headers and not self.headers[-1]:
            self.headers.pop()
        self._finder, self._expected = finder, finder.expected
        self.columns = [finder.find_or_keep(header) for header in self.headers]
        pairs = zip(self.headers, self.columns, strict=True)
        self.ignored = [header for header, column in pairs if header and not column]

    def repeated(self) -> Iterator[Failure]:
        """Two columns for one field, or one for an object and one for its part."""
        earlier: dict[Path, str] = {}
        for header, column in zip(self.headers, self.columns, strict=True):
            if column is None:
                continue
            other = next((earlier[path] for path in earlier if _overlap(path, column.path)), None)
            if other is not None:
                reason = because("unique", _TWICE, first=_shown(other), second=_shown(header))
                yield reason.at(*column.path)
            earlier.setdefault(column.path, header)

    def missing(self) -> Iterator[Failure]:
        """Each required field that has no column, and each column that is refused."""
        present = [column.path for column in self.columns if column]
        by_fold = {folded(header): header for header in self.ignored}
        for column in self._expected.columns:
            path = column.path
            is_covered = any(_overlap(path, each) for each in present)
            has_parts = any(c.is_required and c.path[:-1] == path for c in self._expected.columns)
            if column.is_required and not (is_covered or has_parts):
                nears = (
                    closest(folded(name), by_fold) for name in (column.name, *column.other_names)
                )
                near = next(filter(None, nears), None)
                hint = near and because("required", _MISSPELT, header=_shown(by_fold[near]))
                yield (hint or _MISSING).at(*path)
        yield from self._unknown()

    def _unknown(self) -> Iterator[Failure]:
        if self._expected.unknown == "reject":
            refused = (each for each in self.ignored if not self._finder.is_dropped(each))
            yield from map(UNKNOWN_KEY.at, refused)

    def refusals_of_a_dict(self) -> Iterator[Failure]:
        """A dict may leave a key out, as a row may leave a cell empty."""
        yield from self.repeated()
        yield from self._unknown()

    def refusals_of_a_file(self) -> list[Failure]:
        found = [*{str(each): each for each in (*self.repeated(), *self.missing())}.values()]
        if found or any(self.columns) or not self._expected.columns:
            return found
        names = joined(column.name for column in self._expected.columns[:_MOST_LISTED])
        return [because("required", _NONE_KNOWN, columns=names).at()]


def _overlap(first: Path, second: Path) -> bool:
    """Whether they are one place, or one lies inside the other."""
    return first[: len(second)] == second[: len(first)]


def _shown(header: str) -> str:
    return shorten(header, _LONGEST_SHOWN)
