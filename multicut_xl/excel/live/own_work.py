"""What a planner has added to a workbook: sheets, formulas and columns. A new workbook does not get it, and says so."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.excel.live import blocks, columns_sheet, day_sheet, log_sheet, memory, undo, whatif_sheet
from multicut_xl.inputs import TABLES, Grid
from multicut_xl.inputs.formats.files import saved_sheets
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN, LAST_ROW
from multicut_xl.report import empty_sheets
from multicut_xl.report.drawing.layout import Area
from multicut_xl.report.facts.wording import count

OUR_SHEETS = {"Start", "Help", "xlwings.conf", memory.SHEET}
# An older workbook may have its own sheets of these names.
DAILY_SHEETS = {day_sheet.NAME, log_sheet.NAME, log_sheet.IMPORT_NAME, undo.SHEET, whatif_sheet.NAME}
WHOLE_SHEET = Area(1, 1, LAST_ROW, LAST_COLUMN)


class FilledCell(NamedTuple):
    row: int
    column: int
    is_formula: bool


def filled_cells(book: Any, sheet: str, area: Area = WHOLE_SHEET) -> Iterator[FilledCell]:
    """Yield the cells of an open workbook's sheet in which anything is typed."""
    for row, entries in enumerate(blocks.held(book, sheet, [area])[area], area.top):
        for column, entry in enumerate(entries, area.left):
            if entry:
                yield FilledCell(row, column, entry.startswith("="))


def left_in_book(book: Any, grids: Mapping[str, Grid], warnings: Iterable[str]) -> list[str]:
    """Return a sentence on any work of the planner's own. `grids` are the inputs, and `warnings` the reader's."""
    names = [sheet.name for sheet in book.sheets]
    return _left(book.name, names, lambda sheet: filled_cells(book, sheet), grids, warnings)


def left_in_file(path: Path, grids: Mapping[str, Grid], warnings: Iterable[str]) -> list[str]:
    """Do as `left_in_book` does, for a saved workbook. A mere list of orders stays in use, so it gets no sentence."""
    if "items" not in grids or not grids["items"].height:
        return []
    sheets = {sheet.name: sheet for sheet in saved_sheets(path)}
    if any(sheet.formula_cells is None for sheet in sheets.values()):
        return [f"Only the inputs come over, as values. Any sheets, formulas or columns of yours stay in {path.name}."]

    def cells(name: str) -> Iterator[FilledCell]:
        for row, filled in sheets[name].rows:
            for column in filled:
                yield FilledCell(row, column, (row, column) in (sheets[name].formula_cells or ()))

    return _left(path.name, list(sheets), cells, grids, warnings)


def _left(
    file: str, sheets: list[str], cells: Callable[[str], Iterable[FilledCell]], grids: Mapping[str, Grid],
    warnings: Iterable[str],
) -> list[str]:  # fmt: skip
    """Say which of the planner's own sheets, formulas and columns a new workbook will not have."""
    unused = {text.partition(": The column ")[0] for text in warnings if " was not used" in text}
    formulas = []
    beside: dict[tuple[str, int], str] = {}
    inputs = {grid.sheet for grid in grids.values()}
    for sheet in (name for name in sheets if name in inputs - {columns_sheet.NAME, whatif_sheet.NAME}):
        own = {name: grid for name, grid in grids.items() if grid.sheet == sheet}
        table = next((grid for name, grid in own.items() if name in TABLES), None)
        for row, column, is_formula in cells(sheet):
            inside = next((grid for grid in own.values() if grid.covers(row, column)), None)
            if inside and is_formula:
                formulas.append(inside.fault(row, column, "").where)
            if not table or row < table.top:
                continue
            heads_unused_column = row == table.top and _at(table, row, column) in unused
            if heads_unused_column or not inside:
                beside.setdefault((sheet, column), _at(table, row, column))
    ours = OUR_SHEETS | inputs | {sheet.name for sheet in empty_sheets()}
    if "columns" in grids:
        ours |= DAILY_SHEETS
    kinds = {
        "sheet": [name for name in sheets if name not in ours],
        "formula": formulas,
        "column": list(beside.values()),
    }
    parts = [f"{count(len(places), kind)} ({_first_three(places)})" for kind, places in kinds.items() if places]
    if not parts:
        return []
    return [f"Only the inputs come over, as values. Your own work stays in {file}: {'; '.join(parts)}."]


def _first_three(places: list[str]) -> str:
    named = ", ".join(places[:3])
    return f"{named} and more" if len(places) > 3 else named


def _at(grid: Grid, row: int, column: int) -> str:
    return grid.fault(row, column, "").where
