"""The cells and names of an .xlsx or .xlsm file, read only as far as they are asked for.

openpyxl takes a formula without a stored value for an empty cell, and either loads every sheet whole or hides the
tables. So the XML is streamed here, and openpyxl only interprets addresses, formats and dates.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_ISO8601
from openpyxl.utils.escape import unescape

from multicut_xl.inputs.cells.grids import Merged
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
    """Find the workbook's sheets, names and Excel tables."""
    package = Package(archive)
    path = dict(package.links("").values()).get("officeDocument", "xl/workbook.xml")
    links = package.links(path)
    elements = list(package.elements(path, "workbookPr", "calcPr", "sheet", "definedName"))
    tabs = [element for element in elements if tag(element) == "sheet"]
    names = [element for element in elements if tag(element) == "definedName"]
    from_1904 = any(element.get("date1904") in _TRUE for element in elements)
    uncalculated = any(element.get("fullCalcOnLoad") in _TRUE for element in elements)
    cells = _Cells(package, _USUAL_PARTS | dict(links.values()), from_1904, uncalculated)
    sheets = []
    tables: dict[str, ExcelTable] = {}
    with reading(path):
        for tab in tabs:
            link = links.get(_link_id(tab))
            if link and link.kind == "worksheet":
                name = tab.attrib["name"]
                is_visible = (tab.get("state") or "visible") == "visible"
                sheets.append(cells.sheet(name, link.path, is_visible))
                tables |= _tables(package, link.path, name)
        formulas = _formulas(names, tabs)
    if not sheets:
        raise Damage(f"its part {path} leads to no sheet")
    return Workbook(sheets, formulas, tables)


def _link_id(tab: Element) -> str:
    return next((value for key, value in tab.items() if key.endswith("}id")), "")


def _formulas(names: Sequence[Element], tabs: Sequence[Element]) -> dict[str, str]:
    """Return what each name refers to. A name whose own sheet was deleted is left out."""
    prefixes = {str(n): f"{tab.attrib['name']}!" for n, tab in enumerate(tabs)}
    prefixes[""] = ""
    formulas = {}
    for name in names:
        scope = name.get("localSheetId", "")
        if scope in prefixes:
            formulas[prefixes[scope] + name.attrib["name"]] = name.text or ""
    return formulas


def _tables(package: Package, part: str, sheet: str) -> dict[str, ExcelTable]:
    tables = {}
    for path in [link.path for link in package.links(part).values() if link.kind == "table"]:
        for table in package.elements(path, "table"):
            with reading(path):
                name = table.get("displayName") or table.attrib["name"]
                columns = [element.get("name", "") for element in table.iter() if tag(element) == "tableColumn"]
                tables[name] = ExcelTable(sheet, table.attrib["ref"], columns, int(table.get("totalsRowCount") or 0))
    return tables


class _Marks(NamedTuple):
    """What a sheet's XML tells besides its values, as a `SavedSheet` has it."""

    hidden: set[int]
    merged: list[Merged]
    formula_cells: set[tuple[int, int]]


class _Cells:
    """Turns a sheet's XML into values, with the workbook's shared strings and formats."""

    def __init__(self, package: Package, parts: dict[str, str], from_1904: bool, uncalculated: bool) -> None:
        self.package = package
        self.from_1904 = from_1904
        self.uncalculated = uncalculated
        self.strings = Replay(map(_text, package.passing_elements(parts["sharedStrings"], "si")))
        self.formats = _formats(package, parts["styles"]) if parts["styles"] in package else {}

    def sheet(self, name: str, part: str, visible: bool) -> SavedSheet:
        marks = _Marks(set(), [], set())
        rows = Replay(self._rows(part, marks))
        return SavedSheet(name, rows, visible, marks.hidden, marks.merged, marks.formula_cells)

    def _rows(self, part: str, marks: _Marks) -> Iterator[tuple[int, dict[int, Any]]]:
        """Yield the sheet's filled rows, and fill `marks` on the way."""
        previous = 0
        with reading(part):
            for element in self.package.passing_elements(part, "row", "mergeCell"):
                if tag(element) == "mergeCell":
                    with suppress(ValueError):
                        left, top, right, bottom = range_boundaries(element.get("ref", "").upper())
                        marks.merged.append((top or 1, left or 1, bottom or LAST_ROW, right or left or 1))
                    continue
                at = int(element.get("r") or previous + 1)
                if not previous < at <= LAST_ROW:
                    raise ValueError(f"row {at} comes after row {previous}")
                previous = at
                cells = self._cells(element, at, marks)
                if cells:
                    if element.get("hidden") in _TRUE:
                        marks.hidden.add(at)
                    yield at, cells

    def _cells(self, row: Element, at: int, marks: _Marks) -> dict[int, Any]:
        cells = {}
        column = 0
        for cell in row:
            address = cell.get("r")
            column = column_index_from_string(address.strip("$0123456789")) if address else column + 1
            value = self._value(cell)
            if value is not None:
                cells[column] = value
                if tag(cell[0]) == "f":
                    marks.formula_cells.add((at, column))
        return cells

    def _value(self, cell: Element) -> Any:
        stored = None
        has_a_formula = False
        for part in cell:
            name = tag(part)
            if name == "v":
                stored = part.text or ""
            elif name == "f":
                has_a_formula = True
            elif name == "is":
                return _text(part)
        if has_a_formula:
            if stored == "" and cell.get("t") == "str":
                return ""
            if not stored or (stored == "0" and self.uncalculated):  # Programs that cannot calculate store 0.
                return NO_VALUE
        return self._typed(cell, stored) if stored else None

    def _typed(self, cell: Element, text: str) -> Any:
        """Return a stored value. One that is not of the type that it claims stays text, which may do no harm."""
        kind = cell.get("t") or "n"
        if kind == "s":
            try:
                number = int(text)
                return self.strings[number] if number >= 0 else None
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
    """Return the number format of each style, by its number."""
    groups = {tag(group): group for group in package.elements(part, "numFmts", "cellXfs")}
    codes = {str(number): code for number, code in _CODES.items()}
    codes |= {own.get("numFmtId", ""): own.get("formatCode", "") for own in groups.get("numFmts", ())}
    return {str(n): codes.get(_format_id(style)) or "General" for n, style in enumerate(groups.get("cellXfs", ()))}


def _format_id(style: Element) -> str:
    """Some programs wrap a style in alternatives, and leave attributes empty."""
    ids = [element.get("numFmtId") for element in style.iter()]
    return next(filter(None, ids), "0")


def _iso(text: str) -> Any:
    """Return the date, the time of day or the duration that the text spells."""
    try:
        return without_day_zero(datetime.fromisoformat(text).replace(tzinfo=None))
    except ValueError:
        return from_ISO8601(text)


def _text(element: Element) -> str:
    """Return the runs of a string joined, without any phonetic guide."""
    runs = [part.text or "" for child in element if tag(child) != "rPh" for part in child.iter() if tag(part) == "t"]
    text = "".join(runs)
    return unescape(text) if "_x" in text else text
