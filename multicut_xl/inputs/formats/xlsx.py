"""The cells and names of an .xlsx or .xlsm file, read only as far as they are asked for.

openpyxl takes a formula without a stored value for an empty cell, and either loads every sheet whole or hides the
tables. So the XML is streamed here, and openpyxl only interprets addresses, formats and dates.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_ISO8601
from openpyxl.utils.escape import unescape

from multicut_xl.inputs.cells.values import NO_VALUE
from multicut_xl.inputs.formats.package import Package, reading, tag
from multicut_xl.inputs.formats.workbooks import (
    LAST_ROW,
    Damage,
    ExcelTable,
    Replay,
    SavedSheet,
    Workbook,
    as_formatted,
    without_day_zero,
)

_TRUE = ("1", "true")
_CODES = BUILTIN_FORMATS | dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd")  # With the East Asian ones.
_USUAL_PARTS = {"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}


def open_xlsx(archive: ZipFile) -> Workbook:
    package = Package(archive)
    path = dict(package.links("").values()).get("officeDocument", "xl/workbook.xml")
    links = package.links(path)
    elements = list(package.elements(path, "workbookPr", "calcPr", "sheet", "definedName"))
    tabs, names = ([element for element in elements if tag(element) == own] for own in ("sheet", "definedName"))
    from_1904, uncalculated = (any(e.get(flag) in _TRUE for e in elements) for flag in ("date1904", "fullCalcOnLoad"))
    cells = _Cells(package, _USUAL_PARTS | dict(links.values()), from_1904, uncalculated)
    tables: dict[str, ExcelTable] = {}
    sheets, formulas = [], {}
    with reading(path):
        for tab in tabs:
            kind, part = links.get(next((value for key, value in tab.items() if key.endswith("}id")), ""), ("", ""))
            if kind == "worksheet":
                sheets.append(cells.sheet(tab.attrib["name"], part, (tab.get("state") or "visible") == "visible"))
                tables |= dict(_tables(package, part, tab.attrib["name"]))
        scopes = {None: ""} | {str(n): f"{tab.attrib['name']}!" for n, tab in enumerate(tabs)}
        for name in names:
            if (scope := scopes.get(name.get("localSheetId") or None)) is not None:  # Else its sheet was deleted.
                formulas[scope + name.attrib["name"]] = name.text or ""
    if not sheets:
        raise Damage(f"its part {path} leads to no sheet")
    return Workbook(sheets, formulas, tables)


def _tables(package: Package, part: str, sheet: str) -> Iterator[tuple[str, ExcelTable]]:
    for kind, target in package.links(part).values():
        for table in package.elements(target, "table") if kind == "table" else ():
            with reading(target):
                columns = [e.get("name", "") for e in table.iter() if tag(e) == "tableColumn"]
                found = ExcelTable(sheet, table.attrib["ref"], columns, int(table.get("totalsRowCount") or 0))
                yield table.get("displayName") or table.attrib["name"], found


class _Cells:
    """Turns a sheet's XML into values, with the workbook's shared strings and formats."""

    def __init__(self, package: Package, parts: dict[str, str], from_1904: bool, uncalculated: bool) -> None:
        self.package, self.from_1904, self.uncalculated = package, from_1904, uncalculated
        self.strings = Replay(map(_text, package.elements(parts["sharedStrings"], "si")))
        self.formats = _formats(package, parts["styles"]) if parts["styles"] in package else {}

    def sheet(self, name: str, part: str, visible: bool) -> SavedSheet:
        hidden: set[int] = set()
        merged: list[tuple[int, int, int, int]] = []
        formulas: set[tuple[int, int]] = set()
        return SavedSheet(name, Replay(self._rows(part, hidden, merged, formulas)), visible, hidden, merged, formulas)

    def _rows(
        self, part: str, hidden: set[int], merged: list[Any], formulas: set[tuple[int, int]]
    ) -> Iterator[tuple[int, dict[int, Any]]]:
        at = 0
        with reading(part):
            for element in self.package.elements(part, "row", "mergeCell"):
                if tag(element) == "mergeCell":
                    with suppress(ValueError):
                        left, top, right, bottom = range_boundaries(element.get("ref", "").upper())
                        merged.append((top or 1, left or 1, bottom or LAST_ROW, right or left or 1))
                    continue
                before, at = at, int(element.get("r") or at + 1)
                if not before < at <= LAST_ROW:
                    raise ValueError(f"row {at} comes after row {before}")
                if cells := self._cells(element, at, formulas):
                    if element.get("hidden") in _TRUE:
                        hidden.add(at)
                    yield at, cells

    def _cells(self, row: Element, at: int, formulas: set[tuple[int, int]]) -> dict[int, Any]:
        column, cells = 0, {}
        for cell in row:
            address = cell.get("r")
            column = column_index_from_string(address.strip("$0123456789")) if address else column + 1
            if len(cell) and (value := self._value(cell)) is not None:
                cells[column] = value
                if tag(cell[0]) == "f":
                    formulas.add((at, column))
        return cells

    def _value(self, cell: Element) -> Any:
        """What is not of the type that it claims stays text, which is a fault only where a number is needed."""
        kind, parts = cell.get("t") or "n", {tag(part): part for part in cell}
        if "is" in parts:
            return _text(parts["is"])
        text = parts["v"].text if "v" in parts else None
        if not text:
            return None if "f" not in parts else "" if kind == "str" and "v" in parts else NO_VALUE
        if text == "0" and "f" in parts and self.uncalculated:  # Programs that cannot calculate store 0 instead.
            return NO_VALUE
        if kind == "s":
            try:
                return self.strings[int(text)] if int(text) >= 0 else None
            except (ValueError, IndexError):
                raise ValueError(f"cell {cell.get('r', '')} points at text number {text:.20}, which it lacks") from None
        if kind == "b":
            return text.strip().lower() in _TRUE
        try:
            if kind == "n":
                return as_formatted(float(text), self.formats.get(cell.get("s") or "0", "General"), self.from_1904)
            return _iso(text.strip()) if kind == "d" else unescape(text)
        except ValueError:
            return text


def _formats(package: Package, part: str) -> dict[str, str]:
    """Each style's number format. Some programs wrap a style in alternatives, and leave attributes empty."""
    groups = {tag(group): group for group in package.elements(part, "numFmts", "cellXfs")}
    codes = {str(number): code for number, code in _CODES.items()}
    codes |= {own.get("numFmtId", ""): own.get("formatCode", "") for own in groups.get("numFmts", ())}
    numbers = (
        next(filter(None, (e.get("numFmtId") for e in style.iter())), "0") for style in groups.get("cellXfs", ())
    )
    return {str(n): codes.get(number) or "General" for n, number in enumerate(numbers)}


def _iso(text: str) -> Any:
    """A date, a time of day or a duration."""
    try:
        return without_day_zero(datetime.fromisoformat(text).replace(tzinfo=None))
    except ValueError:
        return from_ISO8601(text)


def _text(element: Element) -> str:
    """The runs of a string, without any phonetic guide."""
    runs = [part for child in element if tag(child) != "rPh" for part in child.iter() if tag(part) == "t"]
    return unescape("".join(run.text or "" for run in runs))
