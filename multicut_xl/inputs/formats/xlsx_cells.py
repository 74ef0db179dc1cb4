"""This module reads the cells of an .xlsx or .xlsm file, only as far as they are asked for.

openpyxl takes a formula without a stored value for an empty cell, and either loads every sheet whole or hides the
tables. So the XML is streamed here, and openpyxl only interprets addresses, formats and dates.

Such a file is a zip archive, and a part is one of the files in it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_ISO8601
from openpyxl.utils.escape import unescape

from multicut_xl.inputs.cells.grids import MergedBlock
from multicut_xl.inputs.cells.values import UNSAVED_FORMULA_RESULT
from multicut_xl.inputs.formats.package import Package, errors_as_damage, tag_of
from multicut_xl.inputs.formats.workbooks import (
    LAST_ROW,
    CachedStream,
    SavedRow,
    SavedSheet,
    as_formatted,
    as_time_if_dateless,
)

XML_TRUE = ("1", "true")

# A cell is `<c r="B3" t="n" s="2"><f>A3*2</f><v>10</v></c>`. These are its attributes. A row has an `r` too.
_PLACE = "r"
_TYPE = "t"
_STYLE = "s"
# These are the tags within a cell.
_FORMULA = "f"
_STORED_VALUE = "v"
_INLINE_TEXT = "is"
# These are the types of a cell.
_NUMBER_TYPE = "n"
_SHARED_TEXT_TYPE = "s"
_FORMULA_TEXT_TYPE = "str"
_BOOLEAN_TYPE = "b"
_DATE_TYPE = "d"
# These are the tags of a shared text, of the letters within a text, and of a Japanese text's guide to pronunciation.
_SHARED_TEXT = "si"
_LETTERS = "t"
_PHONETIC_GUIDE = "rPh"

_FIRST_STYLE = "0"
_GENERAL_FORMAT = "General"
_GENERAL_FORMAT_ID = "0"
_EAST_ASIAN_DATE_FORMAT_IDS = (*range(27, 37), *range(50, 59))
_BUILT_IN_FORMATS = BUILTIN_FORMATS | dict.fromkeys(_EAST_ASIAN_DATE_FORMAT_IDS, "yyyy-mm-dd")


class _SheetDetails(NamedTuple):
    """A sheet's XML tells these things besides its values. They are filled in as its rows are read."""

    hidden_rows: set[int]
    merged_blocks: list[MergedBlock]
    formula_cells: set[tuple[int, int]]


class CellReader:
    """A reader turns each sheet's XML into values, with the workbook's shared texts and number formats.

    A workbook `is_uncalculated` if the program that wrote it left the formulas for Excel to work out.
    """

    def __init__(
        self, package: Package, strings_part: str, styles_part: str, from_1904: bool, is_uncalculated: bool
    ) -> None:
        self.package = package
        self.from_1904 = from_1904
        self.is_uncalculated = is_uncalculated
        # A workbook lists its texts once, and a cell holds a text's index. The list is read only as far as is needed.
        text_elements = package.streamed_elements(strings_part, _SHARED_TEXT)
        self.shared_texts = CachedStream(_text_of(element) for element in text_elements)
        self.format_by_style = _format_by_style(package, styles_part)

    def sheet(self, name: str, part: str, visible: bool) -> SavedSheet:
        """Return the sheet whose XML is in this part. Nothing is read until its rows are asked for."""
        details = _SheetDetails(hidden_rows=set(), merged_blocks=[], formula_cells=set())
        rows = CachedStream(self._filled_rows(part, details))
        return SavedSheet(name, rows, visible, details.hidden_rows, details.merged_blocks, details.formula_cells)

    def _filled_rows(self, part: str, details: _SheetDetails) -> Iterator[SavedRow]:
        """Yield the number and the values of each row that has any, and fill in the `details` on the way."""
        row_number = 0
        with errors_as_damage(part):
            for element in self.package.streamed_elements(part, "row", "mergeCell"):
                if tag_of(element) == "mergeCell":
                    with suppress(ValueError):  # A merged block with a garbled address is passed over.
                        details.merged_blocks.append(_merged_block(element))
                    continue
                row_number = _number_of_row(element, previous=row_number)
                values = self._row_values(element, row_number, details)
                if not values:
                    continue
                if element.get("hidden") in XML_TRUE:
                    details.hidden_rows.add(row_number)
                yield row_number, values

    def _row_values(self, row: Element, row_number: int, details: _SheetDetails) -> dict[int, Any]:
        """Return a row's values by column, and record in the `details` which of them come from formulas."""
        values = {}
        column = 0
        for cell in row:
            address = cell.get(_PLACE)
            if address:
                letters = address.strip("$0123456789")
                column = column_index_from_string(letters)
            else:
                column += 1
            value = self._cell_value(cell)
            if value is None:
                continue
            values[column] = value
            if tag_of(cell[0]) == _FORMULA:  # A formula is the first thing in its cell.
                details.formula_cells.add((row_number, column))
        return values

    def _cell_value(self, cell: Element) -> Any:
        """Return a cell's value, or None if it is empty. A formula with no result gives `UNSAVED_FORMULA_RESULT`."""
        stored = None
        has_a_formula = False
        for child in cell:
            tag = tag_of(child)
            if tag == _STORED_VALUE:
                stored = child.text if child.text else ""
            elif tag == _FORMULA:
                has_a_formula = True
            elif tag == _INLINE_TEXT:
                return _text_of(child)
        if has_a_formula:
            gives_empty_text = stored == "" and cell.get(_TYPE) == _FORMULA_TEXT_TYPE
            if gives_empty_text:
                return ""
            is_a_placeholder = stored == "0" and self.is_uncalculated  # Programs that cannot calculate store 0.
            if not stored or is_a_placeholder:
                return UNSAVED_FORMULA_RESULT
        return self._typed_value(cell, stored) if stored else None

    def _typed_value(self, cell: Element, stored: str) -> Any:
        """Return the stored text as the type that its cell claims. If it is no such thing, it stays text."""
        cell_type = cell.get(_TYPE)
        if cell_type == _SHARED_TEXT_TYPE:
            return self._shared_text(cell, stored)
        if cell_type == _BOOLEAN_TYPE:
            return stored.strip().lower() in XML_TRUE
        try:
            if not cell_type or cell_type == _NUMBER_TYPE:
                style = cell.get(_STYLE)
                if not style:
                    style = _FIRST_STYLE
                number_format = self.format_by_style.get(style, _GENERAL_FORMAT)
                return as_formatted(float(stored), number_format, self.from_1904)
            if cell_type == _DATE_TYPE:
                return _parse_iso(stored.strip())
            return unescape(stored)
        except ValueError:
            return stored

    def _shared_text(self, cell: Element, stored: str) -> str | None:
        """Return the workbook's shared text whose index the cell stores. A negative index means an empty cell."""
        try:
            index = int(stored)
            return self.shared_texts[index] if index >= 0 else None
        except (ValueError, IndexError):
            address = cell.get(_PLACE, "")
            raise ValueError(f"cell {address} points at text number {stored:.20}, which it lacks") from None


def _number_of_row(row: Element, previous: int) -> int:
    """Return the number that a row states, or else the one after the `previous` row's. Rows must come in order.

    Raise `ValueError` for a row that is out of order, or past the end of a sheet.
    """
    stated = row.get(_PLACE)
    row_number = int(stated) if stated else previous + 1
    if row_number <= previous:
        raise ValueError(f"row {row_number} comes after row {previous}")
    if row_number > LAST_ROW:
        raise ValueError(f"row {row_number} is past the end of a sheet")
    return row_number


def _merged_block(merge: Element) -> MergedBlock:
    """Return the edges of a `<mergeCell>`. An address of whole columns or rows, such as `B:C`, lacks two of them."""
    address = merge.get("ref", "").upper()
    left, top, right, bottom = range_boundaries(address)
    if not top:
        top = 1
    if not left:
        left = 1
    if not bottom:
        bottom = LAST_ROW
    if not right:  # A cell that is merged over whole rows is a heading, and its text is in column A alone.
        right = left
    return top, left, bottom, right


def _format_by_style(package: Package, styles_part: str) -> dict[str, str]:
    """Return the number format of each of the workbook's styles, by the style's position as a cell spells it.

    `<cellXfs>` lists the styles. Each has the id of a built-in format, or of one that `<numFmts>` defines.
    """
    if styles_part not in package:
        return {}
    sections = {tag_of(section): section for section in package.elements(styles_part, "numFmts", "cellXfs")}
    format_by_id = {str(format_id): text for format_id, text in _BUILT_IN_FORMATS.items()}
    for own_format in sections.get("numFmts", ()):
        format_by_id[own_format.get("numFmtId", "")] = own_format.get("formatCode", "")
    format_by_style = {}
    for position, style in enumerate(sections.get("cellXfs", ())):
        number_format = format_by_id.get(_format_id(style))
        format_by_style[str(position)] = number_format if number_format else _GENERAL_FORMAT
    return format_by_style


def _format_id(style: Element) -> str:
    """Return the id of a style's number format.

    Some programs nest the style in `<mc:AlternateContent>`, or write `numFmtId=""`. So the first filled id counts.
    """
    for element in style.iter():
        format_id = element.get("numFmtId")
        if format_id:
            return format_id
    return _GENERAL_FORMAT_ID


def _parse_iso(text: str) -> Any:
    """Return the date, the time of day or the duration that an ISO 8601 text spells. Its time zone is dropped."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:  # Python reads only dates, but openpyxl also reads a bare time and a duration.
        return from_ISO8601(text)
    # Some programs save a time of day with the date from which Excel counts.
    return as_time_if_dateless(moment.replace(tzinfo=None))


def _text_of(element: Element) -> str:
    """Return the text of a shared or an inline string, without any Japanese guide to its pronunciation.

    The text is stored in several pieces if its font changes on the way.
    """
    text = ""
    for child in element:
        if tag_of(child) == _PHONETIC_GUIDE:
            continue
        for piece in child.iter():
            if piece.text and tag_of(piece) == _LETTERS:
                text += piece.text
    has_escapes = "_x" in text  # A file spells a carriage return as _x000D_.
    return unescape(text) if has_escapes else text
