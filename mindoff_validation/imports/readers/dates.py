"""The reader of dates, with or without a time of day."""

import re
from contextlib import suppress
from datetime import date, datetime, time

from ...conf import conf
from ...engine.converters.dates import HAS_TIME, read_iso
from ...engine.converters.written_dates import AMBIGUOUS, LONGEST_DATE, NOT_A_DATE, read_written
from ...engine.reasons import Reason, because
from ...failures.wording import gettext_noop
from ...tables.cells import Number
from .base import ColumnReader
from .shown import text_of, value_of

_NEEDS_ORDER = because(
    "date",
    gettext_noop(
        "day and month are ambiguous; write the date as YYYY-MM-DD, "
        'or import with date_order="dmy" or date_order="mdy"'
    ),
)
_SHORT_YEAR = because("date", gettext_noop("must give all four digits of the year"))
_CONCLUDED = {
    "dmy": gettext_noop("In the column %(header)r, the day comes first, as in %(cell)s."),
    "mdy": gettext_noop("In the column %(header)r, the month comes first, as in %(cell)s."),
}

_DAY_AND_MONTH = re.compile(r"(?<![0-9:])([0-9]{1,2}) ?[-/., ] ?([0-9]{1,2}) ?[-/., ] ?[0-9]{4}")
_HAS_SHORT_YEAR = re.compile(
    r"(?:[0-9]{1,2}[-/. ]+(?:[0-9]{1,2}|[^\W\d]{3,9})|[^\W\d]{3,9}\.? [0-9]{1,2})"
    r"[-/., ]+[0-9]{2}(?:[ ,T].*)?"
)
_SERIAL_NUMBER = re.compile(r"-?[0-9]{1,6}(?:[.,][0-9]+)?")  # pydantic would count seconds.


def in_own_format(text: str, formats: tuple[str, ...]) -> datetime | None:
    """Return the text as the first of a field's own formats that fits it reads it."""
    if len(text) > LONGEST_DATE:
        return None
    for each in formats:
        with suppress(ValueError):
            return datetime.strptime(text, each)
    return None


class DateReader(ColumnReader):
    topic = "date_order"

    def from_text(self, text: str) -> object:
        formats = self.takes.formats
        moment = self._moment_in(text)
        if moment is NOT_A_DATE and not _SERIAL_NUMBER.fullmatch(text):
            return text  # The field words the failure, and may know another format.
        moment = self._fitted(moment) if isinstance(moment, date) else moment
        return moment.isoformat() if isinstance(moment, date) and not formats else moment

    def from_number(self, number: Number) -> object:
        shown = value_of(number)
        if not isinstance(shown, date):
            return self.read_text(text_of(shown))
        if self.takes.holds == "day" and not number.format.shows_time:
            return number.moment().date()
        return self._fitted(shown)

    def way_of(self, text: str) -> str | None:
        match = _DAY_AND_MONTH.search(text[:LONGEST_DATE])
        if match is None or (int(match[1]) > 12) == (int(match[2]) > 12):
            return None
        way = "dmy" if int(match[1]) > 12 else "mdy"
        is_proven = way in self.around.evidence.known("date_order", self.around.column)
        return way if not is_proven and isinstance(read_written(text, way), date) else None

    def lasting_text(self, cell: object) -> str:
        is_open = isinstance(cell, str) and read_written(cell, None) is AMBIGUOUS
        moment = self.read(cell) if is_open or isinstance(cell, Number) else cell
        return text_of(cell if isinstance(moment, Reason) else moment)

    def _moment_in(self, text: str) -> date | Reason:
        option = self.around.options.date_order
        if option is None and (own := in_own_format(text, self.takes.formats)):
            return own
        if iso := read_iso(text):
            return iso
        moment = read_written(text, option or self.takes.date_order or conf.date_order)
        if moment is AMBIGUOUS:
            order = self._proven_order(text)
            return read_written(text, order) if order else _NEEDS_ORDER
        if moment is NOT_A_DATE:
            is_short = len(text) <= LONGEST_DATE and _HAS_SHORT_YEAR.fullmatch(text)
            is_own = option in (None, self.takes.date_order)
            own = in_own_format(text, self.takes.formats) if is_own else None
            return own or (_SHORT_YEAR if is_short else NOT_A_DATE)
        return moment

    def _proven_order(self, text: str) -> str | None:
        evidence = self.around.evidence
        proof = evidence.proof_for("date_order", self.around.column)
        # Those who put the month first do not write points.
        is_foreign = proof and proof.way == "mdy" and "." in text[:3] and "." not in proof.cell[:3]
        if proof is None or is_foreign:
            evidence.open_questions.add("date_order")
            return None
        self.note(_CONCLUDED[proof.way], cell=proof.cell)
        return proof.way

    def _fitted(self, moment: date) -> date | Reason:
        holds = self.takes.holds
        if not isinstance(moment, datetime):
            return datetime.combine(moment, time()) if holds == "moment" else moment
        if holds != "day":
            return moment
        return moment.date() if moment.time() == time() else HAS_TIME
