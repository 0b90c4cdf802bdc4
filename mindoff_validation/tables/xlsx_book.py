"""What the sheets of a workbook have in common: their list, strings and number formats."""

from datetime import datetime
from typing import NamedTuple

from .cells import EPOCH_1900, EPOCH_1904, NumberFormat
from .errors import unreadable_format
from .xlsx_formats import built_in_format, read_format
from .xlsx_package import Package
from .xlsx_text import shared_strings

_TRUE = ("1", "true")


class SheetEntry(NamedTuple):
    title: str
    is_visible: bool
    part: str


class Book:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.sheets: list[SheetEntry] = []
        self.epoch = EPOCH_1900
        # A program that cannot calculate stores 0 for each formula, and asks for a calculation.
        self.zero_is_placeholder = False
        main = dict(package.relations("").values()).get("officeDocument", "xl/workbook.xml")
        relations = package.relations(main)
        self._read_main(main, relations)
        parts = dict(relations.values())
        self.strings = shared_strings(package, parts.get("sharedStrings", "xl/sharedStrings.xml"))
        self.formats = _formats(package, parts.get("styles", "xl/styles.xml"), self.epoch)

    def _read_main(self, main: str, relations: dict[str, tuple[str, str]]) -> None:
        is_workbook = False
        for parent, name, attributes in self.package.elements(main):
            if not parent:
                is_workbook = name == "workbook"
            elif name == "workbookPr" and attributes.get("date1904") in _TRUE:
                self.epoch = EPOCH_1904
            elif name == "calcPr":
                self.zero_is_placeholder = attributes.get("fullCalcOnLoad") in _TRUE
            elif (parent, name) == ("sheets", "sheet") and attributes.get("id"):
                kind, part = relations[attributes["id"]]
                if kind == "worksheet" and part in self.package:
                    is_visible = attributes.get("state", "visible") == "visible"
                    self.sheets.append(SheetEntry(attributes["name"], is_visible, part))
        if not is_workbook:
            raise unreadable_format()


def _formats(package: Package, part: str, epoch: datetime) -> list[NumberFormat]:
    """The number format of each style, by the index that a cell gives."""
    codes: dict[int, str] = {}
    numbers: list[int] = []
    for parent, name, attributes in package.elements(part):
        if (parent, name) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif (parent, name) == ("cellXfs", "xf"):
            numbers.append(int(attributes.get("numFmtId", 0)))
    numbers = numbers or [0]
    formats = {
        number: read_format(codes[number], epoch)
        if number in codes
        else built_in_format(number, epoch)
        for number in set(numbers)
    }
    return [formats[number] for number in numbers]
