"""The reader of numbers."""

from collections.abc import Iterator
from decimal import Context, Decimal

from ...engine.reasons import Reason, because
from ...failures.wording import gettext_noop, joined
from ...tables.cells import Number
from ..evidence import Proof, Topic
from .base import ColumnReader
from .shown import SHEET_DIGITS, text_of
from .texts import ROUNDED, ROUNDED_NUMBER
from .written_numbers import Written, read_number, usual_sign

_NEEDS_MARK = because(
    "decimal",
    gettext_noop(
        'has a mark that may be decimal or group thousands; import with decimal="." or decimal=","'
    ),
)
_OTHER_MARK = gettext_noop(
    'must be written as %(example)s is, as the import sets decimal="%(mark)s"'
)
_WRONG_MARKS = {
    ".": because("decimal", _OTHER_MARK, example="1,250.50", mark="."),
    ",": because("decimal", _OTHER_MARK, example="1.250,50", mark=","),
}
_PERCENTAGE = because(
    "percentage", gettext_noop("must be a plain number, as a percentage may mean 15 or 0.15")
)
_CURRENCIES = gettext_noop("is in a column that mixes currencies: %(currencies)s")
_MOST_LISTED = 5
_CONCLUDED = gettext_noop(
    "In the column %(header)r, the decimal mark is %(mark)r, going by %(cell)s."
)
_CURRENCY = gettext_noop("In the column %(header)r, the currency %(currency)s was left out.")

# A float's noise: a number with all the digits of a float, which is very near to a shorter one.
_DIGITS_OF_NOISE = 13
_NOISE_BELOW = 6  # Places, after the last that the field has.
_EXACTLY = Context(prec=1000)


class NumberReader(ColumnReader):
    topic = "decimal"

    def read_text(self, text: str) -> object:
        if text.isdigit() and text.isascii() and not self.takes.choices:
            return text
        return super().read_text(text)

    def from_text(self, text: str) -> object:
        if self.takes.holds == "integer" and "E+" in text and ROUNDED_NUMBER.fullmatch(text):
            return ROUNDED
        written = read_number(text)
        if written is None:
            return text
        if written.is_percent:
            return _PERCENTAGE
        plain = self._plain(written)
        if plain is None:
            return text
        if isinstance(plain, Reason):
            return plain
        return self._currency_failure(written.currency) or self._for_the_field(plain)

    def from_number(self, number: Number) -> object:
        shown = number.format
        if shown.shows_date or shown.shows_time or shown.is_percent:
            return self.read_text(text_of(number))
        exact = number.decimal()
        if self.takes.holds == "integer" and exact.adjusted() >= SHEET_DIGITS:
            return ROUNDED
        return self._currency_failure(shown.currency) or self._for_the_field(text_of(exact))

    def proofs_in(self, cell: object) -> Iterator[tuple[Topic, Proof]]:
        currency = cell.format.currency if isinstance(cell, Number) else ""
        if isinstance(cell, str) and not cell.isdigit() and (written := read_number(cell)):
            currency = written.currency
            if len(written.by_mark) == 1:
                yield "decimal", Proof(next(iter(written.by_mark)), cell)
        if currency:
            yield "currency", Proof(usual_sign(currency), "")

    def lasting_text(self, cell: object) -> str:
        text = text_of(cell)
        if isinstance(cell, Number) and cell.format.template:
            text = text_of(cell.decimal())
        written = read_number(text)
        if written is None or written.is_percent:
            return text
        if isinstance(cell, str):
            plain = self._plain(written) if written.is_ambiguous else None
        else:
            plain = written.by_mark.get(".")
        if not isinstance(plain, str):
            return text
        if (again := read_number(plain)) and again.is_ambiguous:
            plain += "0"
        currency = cell.format.currency if isinstance(cell, Number) else written.currency
        unit = f" {currency}" if self._currency_failure(currency) else ""
        return plain.replace(".", self.around.options.decimal or ".") + unit

    def _plain(self, written: Written) -> str | Reason | None:
        """None if it is no number under either mark."""
        if mark := self.around.options.decimal:
            return written.by_mark.get(mark, _WRONG_MARKS[mark])
        if not written.is_ambiguous:
            return next(iter(written.by_mark.values()), None)
        evidence, column = self.around.evidence, self.around.column
        if proof := evidence.proof_for("decimal", column):
            self.note(_CONCLUDED, mark=proof.way, cell=proof.cell)
            return written.by_mark[proof.way]
        if self.takes.point in written.by_mark and not evidence.known("decimal", column):
            return written.by_mark[self.takes.point]
        evidence.open_questions.add("decimal")
        return _NEEDS_MARK

    def _currency_failure(self, currency: str) -> Reason | None:
        if not currency:
            return None
        found = self.around.evidence.ways_in("currency", self.around.column)
        if len(found) > 1:
            return because("currency", _CURRENCIES, currencies=joined([*found][:_MOST_LISTED]))
        self.note(_CURRENCY, currency=currency)
        return None

    def _for_the_field(self, plain: str) -> str:
        places = 0 if self.takes.holds == "integer" else self.takes.places
        if places is not None and ("." in plain or not plain[1:].isdigit()):
            plain = _within(places, plain)
        if self.takes.choices:
            plain = next((each for each in self.takes.choices if _is_same(each, plain)), plain)
        return plain.replace(".", self.takes.point or ".")


def _within(places: int, plain: str) -> str:
    """Drop what lies past these places, if that is only zeros or a float's noise."""
    power = plain.lower().partition("e")[2]
    if len(power) > 3:
        return plain
    exact = Decimal(plain)
    _, digits, exponent = exact.as_tuple()
    if -int(exponent) <= places:
        return f"{exact:f}" if not places else plain
    short = exact.quantize(Decimal(1).scaleb(-places), context=_EXACTLY)
    rest = abs(_EXACTLY.subtract(exact, short))
    is_noise = len(digits) >= _DIGITS_OF_NOISE and rest.adjusted() < -places - _NOISE_BELOW
    return f"{short if short else abs(short):f}" if is_noise or not rest else plain


def _is_same(choice: str, plain: str) -> bool:
    try:
        return Decimal(choice) == Decimal(plain)
    except ArithmeticError:
        return False
