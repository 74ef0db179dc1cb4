"""This module makes results ready to send on. It copies only the cells that results own, so nothing else can leak.

A layout's `areas` are the rectangles of cells that results own, and a `Sheet` has one block of values for each of them.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.faults import InputError
from multicut_xl.inputs import read_sheets
from multicut_xl.report import RESULT_LAYOUTS, STALE_NOTE_CELL
from multicut_xl.report.drawing.layout import Area, Layout, Sheet, Value, value_at
from multicut_xl.report.drawing.xlsx import workbook_bytes
from multicut_xl.report.facts import wording
from multicut_xl.report.mail.letter import STALE_NOTE, letter

Cells = Sequence[Sequence[Any]]  # These are a sheet's values by row, from A1 on.
TIMESTAMP_CELL = "A2"  # On a sheet that holds results, this cell starts like "Made 2027-03-05 at 14:07."
MOST_EMPTY_ROWS = 100  # This is more than ever lie between two results.
FILE_NAME_BY_FIRST_SHEET = {"Estimates": "quick-estimate", "Risk": "risk-comparison", "Score": "plan-score"}


class Draft(NamedTuple):
    """A draft is an unsent email, the workbook that is attached to it, and a file name for both with no extension."""

    eml: bytes
    xlsx: bytes
    name: str


def draft_from_file(path: Path) -> bytes:
    """Return the .eml for a results file or a planner's workbook. Raise `InputError` if the file holds no results."""
    cells_by_sheet = {}
    for name, filled_cells in read_sheets(path, RESULT_LAYOUTS).items():
        cells_by_sheet[name] = _as_rows(filled_cells, RESULT_LAYOUTS[name])
    return draft_from_cells(cells_by_sheet, path.name).eml


def draft_from_cells(cells_by_sheet: Mapping[str, Cells], source: str = "This workbook") -> Draft:
    """Make the draft from each sheet's values. A Summary that is out of date gets a note that says so.

    If no sheet holds results, raise `InputError`, whose message calls the workbook `source`.
    """
    sheets = _result_sheets(cells_by_sheet)
    if not sheets:
        raise InputError(
            f"{source} holds no results to send. Press Plan week first, or share the file that `multicut plan` writes."
        )
    if "Summary" in sheets and _is_stale(cells_by_sheet["Summary"]):
        sheets["Summary"] = _with_stale_note(sheets["Summary"])
    file_stem = _file_stem(sheets)
    xlsx = workbook_bytes(sheets.values())
    eml = letter(sheets, f"{file_stem}.xlsx", xlsx)
    return Draft(eml, xlsx, file_stem)


def _file_stem(sheets: Mapping[str, Sheet]) -> str:
    """Return a file name such as "cutting-plan-2027-03-05", with no extension.

    The first sheet decides the name. The sheets are in the order of `RESULT_LAYOUTS`, where the Summary comes first.
    """
    first_sheet = next(iter(sheets.values()))
    kind = FILE_NAME_BY_FIRST_SHEET.get(first_sheet.name, "cutting-plan")
    return f"{kind}-{wording.date_in_timestamp(first_sheet[TIMESTAMP_CELL])}"


def _result_sheets(cells_by_sheet: Mapping[str, Cells]) -> dict[str, Sheet]:
    """Return the sheets that hold results, by name. `Sheet.from_grid` copies only the cells in the layout's areas."""
    sheets = {}
    for name, layout in RESULT_LAYOUTS.items():
        rows = []
        for row in cells_by_sheet.get(name, ()):
            rows.append([_writable_value(cell) for cell in row])
        has_timestamp = wording.date_in_timestamp(value_at(rows, TIMESTAMP_CELL)) != ""
        if has_timestamp:  # Otherwise the sheet is empty, or is a planner's own sheet of that name.
            layout_in_use = layout.layout_of_grid(rows)  # A workbook of an older format has an older layout.
            sheets[name] = Sheet.from_grid(layout_in_use, rows)
    return sheets


def _is_stale(summary: Cells) -> bool:
    """Return whether the Summary shows its note that the inputs have changed. An error value there says nothing."""
    note = value_at(summary, STALE_NOTE_CELL)
    if not isinstance(note, str) or note.startswith("#"):
        return False
    return note != ""


def _with_stale_note(summary: Sheet) -> Sheet:
    """Return the Summary with a note that the inputs have changed.

    The workbook's own note is a formula outside the cells that results own, so it was not copied.
    """
    areas = (*summary.layout.areas, Area.from_address(STALE_NOTE_CELL))
    note_block: list[list[Value]] = [[STALE_NOTE]]
    return Sheet(replace(summary.layout, areas=areas), (*summary.blocks, note_block))


def _writable_value(cell: Any) -> Value:
    """Return an empty cell, a text or a finite number as it is, and anything else, such as a date, as text."""
    if cell is None or isinstance(cell, str):
        return cell
    is_finite_number = isinstance(cell, int | float) and math.isfinite(cell)
    return cell if is_finite_number else str(cell)


def _as_rows(filled_cells: Mapping[int, Mapping[int, Any]], layout: Layout) -> Cells:
    """Return a sheet's filled cells, which are by row and column, as lists from A1 to where the results end.

    A stray cell far below the results, or to the right of the layout, is left out.
    """
    layouts_last_column = max(area.right for area in layout.areas)
    rows: list[list[Any]] = []
    for row_number, cells in filled_cells.items():
        if row_number > len(rows) + MOST_EMPTY_ROWS:
            break
        while len(rows) < row_number - 1:
            rows.append([])
        last_column = min(layouts_last_column, max(cells))
        rows.append([cells.get(column) for column in range(1, last_column + 1)])
    return rows
