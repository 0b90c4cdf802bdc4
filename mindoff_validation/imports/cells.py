"""From a cell to the value that its field is given. Nothing is guessed."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from django.utils.duration import duration_iso_string

from ..engine.form_data.json_text import parsed
from ..engine.reasons import Reason, because
from ..failures.wording import gettext_noop
from ..tables.errors import ERROR_CELL
from .columns import Column

_NEEDS_OPTION = because(
    "decimal",
    gettext_noop('must have no comma or thousands mark, unless the import sets decimal=","'),
)
_NEEDS_MARK = gettext_noop(
    'must be written as %(example)s is, as the import sets decimal="%(mark)s"'
)
_WRONG_MARKS = {
    ".": because("decimal", _NEEDS_MARK, example="1,250.50", mark="."),
    ",": because("decimal", _NEEDS_MARK, example="1.250,50", mark=","),
}

_ERROR_CELL = because("cell_error", ERROR_CELL)
_NOT_ONE_ITEM = because("type", gettext_noop('must be one item, or a JSON list such as ["a", "b"]'))

# What a spreadsheet writes into CSV for a formula that has failed.
ERROR_CELLS = frozenset(["#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"])

_SPACES = " \u00a0\u202f\u2009'\u2019"  # Each of these groups thousands somewhere.
_LOOKS_NUMERIC = re.compile(rf"[+-]?[0-9.,{_SPACES}]*[0-9][.,]?(?:[eE][+-]?[0-9]+)?")
_ONE_GROUP = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def _number(groups: str, point: str) -> re.Pattern[str]:
    whole = (
        rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<mark>[{groups}{_SPACES}])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    )
    return re.compile(
        rf"(?P<whole>[+-]?(?:{whole}))(?:[{point}](?P<part>[0-9]*))?(?P<power>[eE].+)?"
    )


_NUMBERS = {".": _number(",", "."), ",": _number(".", ",")}


def from_text(text: str, column: Column, decimal: str | None) -> object:
    """The value for a cell of text, or the Reason why it cannot be read."""
    if text in ERROR_CELLS:
        return _ERROR_CELL
    if column.holds in ("integer", "number"):
        return _number_from(text, column, decimal)
    if column.holds == "object" or (column.holds == "list" and text.startswith("[")):
        return parsed(text) if text.startswith(("[", "{")) else text
    return _one_item(text, column, decimal) if column.holds == "list" else text


def _one_item(text: str, column: Column, decimal: str | None) -> object:
    """With a separator in it, the text may be one item or several, so it is refused."""
    commas_are_decimal = decimal == "," and column.items_hold == "number"
    if re.search("[;|\n]" if commas_are_decimal else "[,;|\n]", text):
        return _NOT_ONE_ITEM
    item = from_text(text, column._replace(holds=column.items_hold, items_hold="other"), decimal)
    return item if isinstance(item, Reason) else [item]


def _number_from(text: str, column: Column, decimal: str | None) -> str | Reason:
    is_for_the_field = decimal is None and column.point != "."
    if is_for_the_field or not _LOOKS_NUMERIC.fullmatch(text):
        return text
    if (
        decimal is None
        and _ONE_GROUP.fullmatch(text)
        and ("," in text or column.holds == "integer")
    ):
        return _NEEDS_OPTION
    match = _NUMBERS[decimal or "."].fullmatch(text)
    if match is None and decimal is None:
        return _NEEDS_OPTION if "," in text else text
    if match is None:
        return _WRONG_MARKS[decimal or "."]
    whole = match["whole"].replace(match["mark"], "") if match["mark"] else match["whole"]
    return whole + (column.point + match["part"] if match["part"] else "") + (match["power"] or "")


def from_sheet(value: object, column: Column) -> object:
    """The value for a workbook's cell that is not text."""
    if column.holds == "anything":
        return value
    if column.holds == "moment" and type(value) is date:
        return datetime.combine(value, time())
    if column.holds == "day" and isinstance(value, datetime) and value.time() == time():
        return value.date()
    if isinstance(value, date | time | timedelta) and column.holds not in ("text", "list"):
        return value
    text = _as_text(value)
    return [text] if column.holds == "list" else text.replace(".", column.point)


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
