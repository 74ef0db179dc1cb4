"""A planner may add sheets, formulas and columns to a workbook. A new workbook does not get them, and this says so.

Throughout, `grids` are the workbook's inputs by name, and `warnings` are those from reading them. A format is a version
of the workbook's layout.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.excel.live import blocks, columns_sheet, day_sheet, log_sheet, memory, undo, whatif_sheet
from multicut_xl.inputs import TABLE_NAMES, Grid
from multicut_xl.inputs.formats.files import saved_sheets
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN, LAST_ROW
from multicut_xl.report import empty_sheets
from multicut_xl.report.drawing.layout import Area
from multicut_xl.report.facts.wording import count_with_noun

MULTICUT_SHEETS = {"Start", "Help", "xlwings.conf", memory.AS_PLANNED_SHEET}
# These came with format 3. In an older workbook, a sheet of one of these names is the planner's own.
DAILY_SHEETS = {day_sheet.NAME, log_sheet.NAME, log_sheet.IMPORT_SHEET_NAME, undo.SHEET, whatif_sheet.NAME}
WHOLE_SHEET = Area(1, 1, LAST_ROW, LAST_COLUMN)


class FilledCell(NamedTuple):
    """This is a cell in which something is typed. Its row and column count from 1."""

    row: int
    column: int
    is_formula: bool


def filled_cells(workbook: Any, sheet_name: str, area: Area = WHOLE_SHEET) -> Iterator[FilledCell]:
    """Yield the cells of an open workbook's sheet in which anything is typed."""
    typed_rows = blocks.read_verbatim(workbook, sheet_name, [area])[area]
    for row, texts in enumerate(typed_rows, area.top):
        for column, text in enumerate(texts, area.left):
            if text:
                yield FilledCell(row, column, is_formula=text.startswith("="))


def notes_on_additions_in_workbook(workbook: Any, grids: Mapping[str, Grid], warnings: Iterable[str]) -> list[str]:
    """Return a note on what the planner has added to an open workbook, or no note if there is nothing."""
    sheet_names = [sheet.name for sheet in workbook.sheets]
    return _note_on_additions(workbook.name, sheet_names, partial(filled_cells, workbook), grids, warnings)


def notes_on_additions_in_file(path: Path, grids: Mapping[str, Grid], warnings: Iterable[str]) -> list[str]:
    """Return a note on what the planner has added to a saved Multicut workbook, or no note if there is nothing."""
    has_range_named_items = "items" in grids and bool(grids["items"].height)  # Only a named range has a height.
    if not has_range_named_items:  # The file is a plain order list, and no workbook that the new one replaces.
        return []
    sheets = {sheet.name: sheet for sheet in saved_sheets(path)}
    if any(sheet.formula_cells is None for sheet in sheets.values()):  # This kind of file does not show formulas.
        return [f"Only the inputs come over, as values. Any sheets, formulas or columns of yours stay in {path.name}."]

    def saved_cells(sheet_name: str) -> Iterator[FilledCell]:
        """Yield the filled cells of one of the saved workbook's sheets."""
        sheet = sheets[sheet_name]
        for row, values_by_column in sheet.rows:
            for column in values_by_column:
                is_formula = sheet.formula_cells is not None and (row, column) in sheet.formula_cells
                yield FilledCell(row, column, is_formula)

    return _note_on_additions(path.name, list(sheets), saved_cells, grids, warnings)


def _note_on_additions(
    file_name: str,
    sheet_names: list[str],
    cells_of_sheet: Callable[[str], Iterable[FilledCell]],
    grids: Mapping[str, Grid],
    warnings: Iterable[str],
) -> list[str]:
    """Return a note that names the planner's added sheets, formulas and columns, or no note if there are none."""
    unused_addresses = _addresses_of_unused_headings(warnings)
    # On Columns and What if, Multicut itself writes beside the tables, and that is not the planner's work.
    input_sheets = {grid.sheet for grid in grids.values()} - {columns_sheet.NAME, whatif_sheet.NAME}
    formula_addresses = []
    column_addresses = []
    for sheet_name in sheet_names:
        if sheet_name in input_sheets:
            inputs = {name: grid for name, grid in grids.items() if grid.sheet == sheet_name}
            cells = list(cells_of_sheet(sheet_name))
            formula_addresses += _added_formulas(cells, inputs)
            column_addresses += _added_columns(cells, inputs, unused_addresses)

    places_by_kind = {
        "sheet": _added_sheets(sheet_names, grids),
        "formula": formula_addresses,
        "column": column_addresses,
    }
    additions = _places_in_words(places_by_kind)
    if not additions:
        return []
    return [f"Only the inputs come over, as values. Your own work stays in {file_name}: {additions}."]


def _places_in_words(places_by_kind: Mapping[str, list[str]]) -> str:
    """Return a phrase such as "1 sheet (Notes); 2 formulas (Items!C5, Items!C6)", or "" if there are no places."""
    phrases = []
    for kind, places in places_by_kind.items():
        if places:
            phrases.append(f"{count_with_noun(len(places), kind)} ({_first_three(places)})")
    return "; ".join(phrases)


def _addresses_of_unused_headings(warnings: Iterable[str]) -> set[str]:
    """Return the address in each warning such as `Items!N4: The column "Remark" was not used`."""
    addresses = set()
    for warning in warnings:
        if " was not used" in warning:
            address, _, _ = warning.partition(": The column ")
            addresses.add(address)
    return addresses


def _added_sheets(sheet_names: list[str], grids: Mapping[str, Grid]) -> list[str]:
    """Return the names of the sheets that are not Multicut's, and that hold none of the inputs in `grids`."""
    known_sheets = set(MULTICUT_SHEETS)
    known_sheets |= {grid.sheet for grid in grids.values()}
    known_sheets |= {sheet.name for sheet in empty_sheets()}
    has_daily_sheets = "columns" in grids  # That input and the daily sheets both came in format 3.
    if has_daily_sheets:
        known_sheets |= DAILY_SHEETS
    return [name for name in sheet_names if name not in known_sheets]


def _added_formulas(cells: Iterable[FilledCell], inputs: Mapping[str, Grid]) -> list[str]:
    """Return the addresses of the `cells` that both have a formula and lie within one of their sheet's `inputs`."""
    addresses = []
    for cell in cells:
        if not cell.is_formula:
            continue
        for grid in inputs.values():
            if grid.is_inside_range(cell.row, cell.column):
                addresses.append(_address_of(cell, grid))
                break
    return addresses


def _added_columns(cells: Iterable[FilledCell], inputs: Mapping[str, Grid], unused_addresses: set[str]) -> list[str]:
    """Return the first cell's address of each column that the planner has added to a sheet's table.

    Such a column has a cell outside all of that sheet's `inputs`, or its heading is at one of the `unused_addresses`,
    which are those of the headings that Multicut did not use.
    """
    tables = [grid for name, grid in inputs.items() if name in TABLE_NAMES]
    if not tables:
        return []
    table = tables[0]  # Multicut gives each of these tables a sheet of its own.
    addresses_by_column: dict[int, str] = {}
    for cell in cells:
        if cell.row < table.top or cell.column in addresses_by_column:
            continue
        is_unused_heading = cell.row == table.top and _address_of(cell, table) in unused_addresses
        is_in_an_input = any(grid.is_inside_range(cell.row, cell.column) for grid in inputs.values())
        if is_unused_heading or not is_in_an_input:
            addresses_by_column[cell.column] = _address_of(cell, table)
    return list(addresses_by_column.values())


def _first_three(places: list[str]) -> str:
    """Join the first three places with commas, and add "and more" if there are others."""
    named = ", ".join(places[:3])
    return f"{named} and more" if len(places) > 3 else named


def _address_of(cell: FilledCell, grid: Grid) -> str:
    """Return the cell's address on the grid's sheet, as a fault would give it: `Items!C14`."""
    return grid.message_at(cell.row, cell.column, "").where
