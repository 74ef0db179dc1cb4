"""The web pages and Excel 2003 XML that order systems export under the name .xls."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, time
from html.parser import HTMLParser
from typing import Any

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
    parser = _Tables()
    parser.feed(text)
    parser.close()
    if parser.open_tables:
        raise Damage("it is a web page or XML that ends in the middle of a table")
    if not any(rows for rows, _ in parser.sheets.values()):
        raise Damage("it is a web page or XML with no table in it")
    sheets = parser.sheets.items()
    return Workbook(
        [SavedSheet(name, Replay(iter(rows.items())), True, (), merged) for name, (rows, merged) in sheets], {}, {}
    )


class _Tables(HTMLParser):
    """A page's tables follow each other on one sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[int, dict[int, Any]] = {}
        self.merged: list[tuple[int, int, int, int]] = []
        self.sheets = {"Table": (self.rows, self.merged)}
        self.open_tables = self.row = self.next_column = 0
        self.column: int | None = None  # That of the cell whose text is being read.
        self.kind = ""
        self.merged_to_row: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.removeprefix("ss:"), {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag == "worksheet":
            self.rows, self.merged = self.sheets.setdefault(given.get("name") or f"Sheet{len(self.sheets)}", ({}, []))
            self.row, self.merged_to_row = 0, {}
        elif tag == "table":
            self.open_tables += 1
        elif tag in ("tr", "row"):
            self.row, self.next_column, self.column = min(_count(given, "index") or self.row + 1, LAST_ROW), 1, None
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
        self.column, self.kind = column, ""
        self.next_column = min(column + (_count(given, "colspan") or 1) + _count(given, "mergeacross"), LAST_COLUMN)
        down = (_count(given, "rowspan") or 1) - 1 + _count(given, "mergedown")
        if down:
            self.merged_to_row |= dict.fromkeys(range(column, self.next_column), self.row + down)
        if down or self.next_column > column + 1:
            self.merged.append((self.row, column, self.row + down, self.next_column - 1))

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        self.open_tables -= tag == "table"
        if tag in ("td", "th", "cell", "data", "table"):
            self.column = None

    def handle_data(self, data: str) -> None:
        if self.column is not None:
            cells = self.rows.setdefault(self.row, {})
            cells[self.column] = str(cells.get(self.column, "")) + data
            with suppress(ValueError):
                if self.kind == "Number":
                    cells[self.column] = float(data)
                elif self.kind == "DateTime" and isinstance(at := without_day_zero(datetime.fromisoformat(data)), time):
                    cells[self.column] = at

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))


def _count(attributes: dict[str, str], name: str) -> int:
    """As a browser reads it: the digits at its start, or 0."""
    digits = re.match(r"\s*([0-9]{1,9})", attributes.get(name, ""))
    return int(digits[1]) if digits else 0
