"""The web pages and Excel 2003 XML that order systems export under the name .xls."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, time
from html.parser import HTMLParser
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.grids import Merged
from multicut_xl.inputs.formats.workbooks import (
    LAST_COLUMN,
    LAST_ROW,
    Damage,
    Replay,
    SavedSheet,
    Workbook,
    without_day_zero,
)


def open_markup(text: str) -> Workbook:
    parser = _TableParser()
    parser.feed(text)
    parser.close()
    if parser.open_tables:
        raise Damage("it is a web page or XML that ends in the middle of a table")
    if not any(sheet.rows for sheet in parser.sheets.values()):
        raise Damage("it is a web page or XML with no table in it")
    sheets = [
        SavedSheet(name, Replay(iter(sheet.rows.items())), visible=True, merged=sheet.merged)
        for name, sheet in parser.sheets.items()
    ]
    return Workbook(sheets, {}, {})


class _ParsedSheet(NamedTuple):
    rows: dict[int, dict[int, Any]]
    merged: list[Merged]


class _TableParser(HTMLParser):
    """Collects the cells of each sheet. A web page's tables follow each other on one sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet = _ParsedSheet({}, [])
        self.sheets = {"Table": self.sheet}
        self.open_tables = 0
        self.row = 0
        self.next_column = 0
        self.column: int | None = None  # That of the cell whose text is being read.
        self.kind = ""  # The type that the XML gives that cell.
        self.merged_to_row: dict[int, int] = {}  # By column, the last row that a merged cell from above covers.

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag == "worksheet":
            name = given.get("name") or f"Sheet{len(self.sheets)}"
            self.sheet = self.sheets.setdefault(name, _ParsedSheet({}, []))
            self.row = 0
            self.merged_to_row = {}
        elif tag == "table":
            self.open_tables += 1
        elif tag in ("tr", "row"):
            self.row = min(_count(given, "index") or self.row + 1, LAST_ROW)
            self.next_column = 1
            self.column = None
        elif tag in ("td", "th", "cell"):
            self._start_cell(given)
        elif tag == "data":
            self.kind = given.get("type", "")
        elif tag == "comment":
            self.column = None
        elif tag == "br":
            self.handle_data(" ")

    def _start_cell(self, given: dict[str, str]) -> None:
        column = _count(given, "index") or self.next_column
        while self.merged_to_row.get(column, 0) >= self.row:
            column += 1
        self.column = column
        self.kind = ""
        # A web page counts all the cells that are merged, and the XML only the further ones.
        width = (_count(given, "colspan") or 1) + _count(given, "mergeacross")
        height = (_count(given, "rowspan") or 1) + _count(given, "mergedown")
        self.next_column = min(column + width, LAST_COLUMN)
        bottom = self.row + height - 1
        if height > 1:
            self.merged_to_row |= dict.fromkeys(range(column, self.next_column), bottom)
        if height > 1 or self.next_column > column + 1:
            self.sheet.merged.append((self.row, column, bottom, self.next_column - 1))

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag == "table":
            self.open_tables -= 1
        if tag in ("td", "th", "cell", "data", "table"):
            self.column = None

    def handle_data(self, data: str) -> None:
        if self.column is None:
            return
        cells = self.sheet.rows.setdefault(self.row, {})
        cells[self.column] = str(cells.get(self.column, "")) + data
        with suppress(ValueError):
            if self.kind == "Number":
                cells[self.column] = float(data)
            elif self.kind == "DateTime":
                moment = without_day_zero(datetime.fromisoformat(data))
                if isinstance(moment, time):  # A date stays text, which is read as well.
                    cells[self.column] = moment

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))


def _count(attributes: dict[str, str], name: str) -> int:
    """Return an attribute's number as a browser reads it: the digits at its start, or 0."""
    digits = re.match(r"\s*([0-9]{1,9})", attributes.get(name, ""))
    return int(digits[1]) if digits else 0
