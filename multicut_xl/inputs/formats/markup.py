"""This module reads the web pages and the Excel 2003 XML that order systems export under the name .xls."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, time
from html.parser import HTMLParser
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.grids import MergedBlock
from multicut_xl.inputs.formats.workbooks import (
    LAST_COLUMN,
    LAST_ROW,
    CachedStream,
    Damage,
    SavedSheet,
    Workbook,
    as_time_if_dateless,
)

_XML_PREFIX = "ss:"  # Excel 2003 XML may put this before any tag or attribute.
_ROW_TAGS = ("tr", "row")
_CELL_TAGS = ("td", "th", "cell")


def open_markup(text: str) -> Workbook:
    """Return the tables of a web page or of Excel 2003 XML as a workbook. Raise `Damage` if there is no whole table."""
    parser = _TableParser()
    parser.feed(text)
    parser.close()
    if parser.unclosed_tables:
        raise Damage("it is a web page or XML that ends in the middle of a table")
    if not any(sheet.rows for sheet in parser.sheets.values()):
        raise Damage("it is a web page or XML with no table in it")
    sheets = []
    for name, sheet in parser.sheets.items():
        rows = CachedStream(sheet.rows.items())  # All are read already, but a `SavedSheet` takes its rows in this form.
        sheets.append(SavedSheet(name, rows, visible=True, merged_blocks=sheet.merged))
    return Workbook(sheets, formula_by_name={}, tables={})


class _ParsedSheet(NamedTuple):
    """A sheet has its cells by row and column, and a list of its merged blocks."""

    rows: dict[int, dict[int, Any]]
    merged: list[MergedBlock]


class _TableParser(HTMLParser):
    """This parser collects the cells of each sheet. A web page's tables follow each other on one sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet = _ParsedSheet(rows={}, merged=[])  # This is the sheet that is being filled.
        self.sheets = {"Table": self.sheet}  # A web page names no sheet, so its cells go on this one.
        self.unclosed_tables = 0
        self.row = 0  # Rows and columns count from 1, so 0 means that no row has started.
        self.next_column = 0
        self.column: int | None = None  # This is None while the text that is being read belongs to no cell.
        self.column_before_comment: int | None = None  # The cell's own text may still follow its comment.
        self.cell_text = ""  # A cell's text may come in several pieces, which are joined here.
        self.cell_type: str | None = None  # Only XML gives a cell a type, such as "Number".
        self.merged_to_row: dict[int, int] = {}  # By column, this is the last row that a merged cell above covers.

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Move on to the sheet, row or cell that a tag opens."""
        tag = tag.removeprefix(_XML_PREFIX)
        attributes = {name.removeprefix(_XML_PREFIX): value for name, value in attrs}
        if tag == "worksheet":
            self._start_sheet(attributes.get("name"))
        elif tag == "table":
            self.unclosed_tables += 1
        elif tag in _ROW_TAGS:
            self._start_row(attributes)
        elif tag in _CELL_TAGS:
            self._start_cell(attributes)
        elif tag == "data":
            self.cell_type = attributes.get("type")
        elif tag == "comment":  # A comment's text is no part of its cell.
            self.column_before_comment = self.column
            self.column = None
        elif tag == "br":
            self.handle_data(" ")

    def _start_sheet(self, name: str | None) -> None:
        """Move to the top of the sheet with this name. A sheet with no name gets a numbered one."""
        if not name:
            name = f"Sheet{len(self.sheets)}"
        self.sheet = self.sheets.setdefault(name, _ParsedSheet(rows={}, merged=[]))
        self.row = 0
        self.merged_to_row = {}

    def _start_row(self, attributes: dict[str, str | None]) -> None:
        """Move to the start of the next row, or of the row that the XML's `Index` skips to."""
        row = _positive_number(attributes.get("index"), default=self.row + 1)
        self.row = min(row, LAST_ROW)
        self.next_column = 1
        self.column = None

    def _start_cell(self, attributes: dict[str, str | None]) -> None:
        """Move to the next cell that no merged cell above covers, and record the block if this cell is merged too."""
        if self.row == 0:  # A browser starts the first row itself if the page has no tag for it.
            self._start_row({})
        left = _positive_number(attributes.get("index"), default=self.next_column)
        while self.merged_to_row.get(left, 0) >= self.row:
            left += 1
        width = _span(attributes.get("colspan"), attributes.get("mergeacross"))
        height = _span(attributes.get("rowspan"), attributes.get("mergedown"))
        self.column = left
        self.cell_text = ""
        self.cell_type = None
        self.next_column = min(left + width, LAST_COLUMN)
        self._record_if_merged(left, right=self.next_column - 1, bottom=self.row + height - 1)

    def _record_if_merged(self, left: int, right: int, bottom: int) -> None:
        """Record a cell that starts in the current row as a merged block, if it covers several rows or columns."""
        if bottom > self.row:
            self.merged_to_row |= dict.fromkeys(range(left, right + 1), bottom)
        if bottom > self.row or right > left:
            self.sheet.merged.append((self.row, left, bottom, right))

    def handle_endtag(self, tag: str) -> None:
        """Leave the comment, the cell or the table that a tag closes."""
        tag = tag.removeprefix(_XML_PREFIX)
        if tag == "table":
            self.unclosed_tables -= 1
        if tag == "comment":
            self.column = self.column_before_comment
        if tag in _CELL_TAGS or tag in ("data", "table"):
            self.column = None

    def handle_data(self, data: str) -> None:
        """Add text to the cell that is open, if one is. A cell that XML types as a number or a time becomes one."""
        if self.column is None:
            return
        cells = self.sheet.rows.setdefault(self.row, {})
        self.cell_text += data
        cells[self.column] = self.cell_text
        with suppress(ValueError):  # A cell that is not of the type that it claims stays text.
            if self.cell_type == "Number":
                cells[self.column] = float(self.cell_text)
            elif self.cell_type == "DateTime":
                moment = as_time_if_dateless(datetime.fromisoformat(self.cell_text))
                if isinstance(moment, time):  # A date stays text, which is read just as well.
                    cells[self.column] = moment

    def unknown_decl(self, data: str) -> None:
        """Treat the text in `<![CDATA[...]]>` like any other text."""
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))


def _span(html_span: str | None, xml_merge: str | None) -> int:
    """Return how many rows or columns a cell covers. A web page counts them all, and XML only the further ones."""
    return _positive_number(html_span, default=1) + _positive_number(xml_merge, default=0)


def _positive_number(attribute: str | None, default: int) -> int:
    """Return an attribute's number as a browser reads it, so that "2px" is 2. With none, or 0, return the default."""
    if attribute is None:
        return default
    digits = re.match(r"\s*([0-9]{1,9})", attribute)
    number = int(digits[1]) if digits else 0
    return number if number > 0 else default
