"""Results to send on. Only the cells that results own are copied, so nothing else in a workbook can leak."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.faults import InputError
from multicut_xl.inputs import read_sheets
from multicut_xl.report import RESULTS, STALE_CELL
from multicut_xl.report.drawing.layout import Area, Layout, Sheet, Value, value_at
from multicut_xl.report.drawing.xlsx import workbook_bytes
from multicut_xl.report.facts import wording
from multicut_xl.report.mail.letter import STALE, letter

Cells = Sequence[Sequence[Any]]
MOST_EMPTY_ROWS = 100  # More than ever lie between two results.
FILE_NAMES = {"Estimates": "quick-estimate", "Risk": "risk-comparison", "Score": "plan-score"}


class Draft(NamedTuple):
    """An unsent email, the workbook that is attached to it, and a file name for both without its extension."""

    eml: bytes
    xlsx: bytes
    name: str


def draft_from_file(path: Path) -> bytes:
    """Return the .eml for a results file, or for a planner's workbook that holds results."""
    cells = {name: _grid(RESULTS[name], filled) for name, filled in read_sheets(path, RESULTS).items()}
    return draft_from_cells(cells, path.name).eml


def draft_from_cells(cells: Mapping[str, Cells], source: str = "This workbook") -> Draft:
    """Make the draft from the values of each sheet, which start at A1 and are given by the sheet's name."""
    sheets = {}
    for name, layout in RESULTS.items():
        grid = [[_value(cell) for cell in row] for row in cells.get(name, ())]
        if wording.day_made(value_at(grid, "A2")):  # Otherwise it is empty, or a planner's own sheet of that name.
            sheets[name] = Sheet.from_grid(layout.found_in(grid), grid)
    if not sheets:
        raise InputError(
            f"{source} holds no results to send. Press Plan week first, or share the file that `multicut plan` writes."
        )
    first = next(iter(sheets.values()))
    name = f"{FILE_NAMES.get(first.name, 'cutting-plan')}-{wording.day_made(first['A2'])}"
    if "Summary" in sheets and _is_stale(cells["Summary"]):
        # The workbook's own note is a formula, outside the cells that results own.
        layout = replace(first.layout, areas=(*first.layout.areas, Area.of(STALE_CELL)))
        sheets["Summary"] = Sheet(layout, (*first.blocks, [[STALE]]))
    xlsx = workbook_bytes(sheets.values())
    return Draft(letter(sheets, f"{name}.xlsx", xlsx), xlsx, name)


def _is_stale(summary: Cells) -> bool:
    note = value_at(summary, STALE_CELL)
    return isinstance(note, str) and note != "" and not note.startswith("#")  # An error value says nothing.


def _value(cell: Any) -> Value:
    if cell is None or isinstance(cell, str):
        return cell
    return cell if isinstance(cell, int | float) and math.isfinite(cell) else str(cell)


def _grid(layout: Layout, filled: Mapping[int, Mapping[int, Any]]) -> Cells:
    """Return the rows from A1 to where the results end. A stray cell far below or beside them is left out."""
    right = max(area.right for area in layout.areas)
    grid: list[list[Any]] = []
    for number, cells in filled.items():
        if number > len(grid) + MOST_EMPTY_ROWS:
            break
        grid += [[]] * (number - 1 - len(grid))
        grid.append([cells.get(column) for column in range(1, min(right, max(cells)) + 1)])
    return grid
