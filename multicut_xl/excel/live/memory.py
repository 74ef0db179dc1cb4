"""The hidden sheet As planned keeps a copy of the inputs, so that a plain formula can tell when they change.

The copy is made at each plan. A macro that watched for edits would empty Excel's undo list, and miss inputs that are
formulas. From format 3 of the workbook on, the sheet also has the size that each item's stock was cut to, and the costs
that the preset chose. A preset fills in the costs that the planner leaves empty.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from multicut_xl.excel.live.areas import Rows
from multicut_xl.excel.live.blocks import Blocks, FormattedNumber
from multicut_xl.inputs import FIRST_FORMAT_BY_INPUT, Grid, table_rows
from multicut_xl.inputs.formats.named_ranges import source_from_named_ranges
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import LAST_ROW, Area
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import WORKBOOK_TABLES

AS_PLANNED_SHEET = "As planned"
INPUTS_CHANGED_NAME = "inputs_changed"  # The name of the cell that says whether any input differs from its copy.
PICKED_FILES_NAME = "multicut_file"  # The name of the cell in which the Import button's macro leaves the chosen paths.
FORMAT_2_ONLY_INPUTS = ("actuals", "done_periods")  # Only a workbook of format 2 has these names.
_PLANNED_FROM = [name for name in (*WORKBOOK_TABLES, *SETTING_SPECS) if name not in ("history", "columns")]
# The inputs that are copied. A saved workbook has a formula for each row of its index, so a new format's names go
# after all the older ones.
COPIED_INPUTS = tuple(sorted(_PLANNED_FROM, key=lambda name: FIRST_FORMAT_BY_INPUT[name]))
NO_PRESET_FIGURE_TEXT = "the preset's"  # Settings shows this beside an empty cost whose figure is not known yet.

# These are the sheet's areas, each as its top, left, bottom and right.
COPY_INDEX_AREA = Area(7, 2, 6 + len(COPIED_INPUTS), 5)
COPIES_AREA = Area(1, 8, LAST_ROW, 256)
LAST_CHANGE_ID_AREA = Area(2, 4, 2, 4)  # Undo tells by this cell whether a change was finished.
LAST_IMPORT_AREA = Area(3, 4, 3, 5)  # The paths for Import again, and whether the order book came from them.
PRESET_COSTS_AREA = Area(201, 2, 200 + len(PRESET_COSTS), 2)
ITEM_SIZES_AREA = Area(241, 1, LAST_ROW, 4)


@dataclass(frozen=True)
class ExcelTableGrid(Grid):
    """This is one of Excel's own tables. In a formula, its name leaves out the header and any row of totals."""

    height: int = 1  # It counts the header and any row of totals, and is never None.
    has_totals: bool = False


def preset_cost_address(name: str) -> str:
    """Return the address of the cell that keeps the figure that the preset chose for this cost."""
    row_number = PRESET_COSTS_AREA.top + PRESET_COSTS.index(name)
    return f"'{AS_PLANNED_SHEET}'!$B${row_number}"


def as_planned_blocks(ranges: Mapping[str, Grid | None], problem: Problem) -> Blocks:
    """Return the blocks to write on the hidden sheet once `problem` is planned.

    They copy the inputs. From format 3 on, they also keep the preset's costs and the items' sizes.
    """
    blocks = copies_of_inputs(ranges)
    format_version = source_from_named_ranges(ranges).format_version
    if format_version >= FIRST_FORMAT_BY_INPUT["preset"]:  # The preset came in format 3.
        blocks[PRESET_COSTS_AREA] = _preset_cost_rows(problem)
        blocks[ITEM_SIZES_AREA] = item_size_rows(table_rows(problem)["items"])
    return blocks


def item_size_rows(items: Sequence[Sequence[Any]]) -> Rows:
    """Return each item's name, width, length and grade, which are the first four columns of the table `items`."""
    below_header = items[1:]
    return [list(row[:4]) for row in below_header]


def copies_of_inputs(ranges: Mapping[str, Grid | None]) -> dict[Area, Rows]:
    """Return two blocks: the copies of the inputs, one below the other, and an index to them.

    The index has a row for each input: its copy's first row, height and width, and how many of its cells are filled.
    """
    grids = {name.lower(): grid for name, grid in ranges.items()}
    format_version = source_from_named_ranges(ranges).format_version
    index: Rows = []
    copies: Rows = []
    for name in COPIED_INPUTS:
        if FIRST_FORMAT_BY_INPUT[name] > format_version:
            break  # The names are in order of format, so the workbook has none of the rest either.
        grid = grids.get(name)
        if grid is None or not grid.sheet:  # The name is missing or points at no cells. Its row stays empty.
            index.append([None, None, None, None])
            continue
        copy = _copy_of(grid)
        first_row = len(copies) + 1
        width = max(map(len, copy))
        filled_count = sum(value is not None for row in copy for value in row)
        index.append([first_row, len(copy), width, filled_count])
        copies += copy
    index_area = COPY_INDEX_AREA._replace(bottom=COPY_INDEX_AREA.top + len(index) - 1)
    return {index_area: index, COPIES_AREA: copies}


def _preset_cost_rows(problem: Problem) -> Rows:
    """Return a column with the figure that the preset chose for each cost. Settings shows it beside an empty cost.

    The preset chose none for a cost that the planner typed. If the planner clears that cost, Settings shows
    `NO_PRESET_FIGURE_TEXT` until the next plan.
    """
    # The given settings include the costs that the preset filled in.
    typed_names = problem.given_setting_names - problem.preset_cost_names
    rows: Rows = []
    for name in PRESET_COSTS:
        if name in typed_names:
            rows.append([NO_PRESET_FIGURE_TEXT])
        else:
            rows.append([getattr(problem.settings, name)])
    return rows


def _copy_of(grid: Grid) -> Rows:
    """Return the values that a formula sees under the grid's name, without the empty cells and rows at the end.

    An empty grid gives one empty cell.
    """
    # A grid also has cells below and right of its range, which `height` and `width` cut off.
    rows = list(grid.rows)[: grid.height]
    if isinstance(grid, ExcelTableGrid):  # A formula sees neither its header nor its totals.
        # `len(rows)` would not do here, because a grid may leave off its empty rows at the end.
        end_of_body = grid.height - 1 if grid.has_totals else grid.height
        rows = rows[1:end_of_body]
    copy = [_copy_of_row(row[: grid.width]) for row in rows]
    while copy and not copy[-1]:
        copy.pop()
    return copy if copy else [[None]]


def _copy_of_row(row: Sequence[Any]) -> list[Any]:
    """Return the row as far as its last filled cell, with each formatted number as the bare number again."""
    values = [float(value) if isinstance(value, FormattedNumber) else value for value in row]
    while values and values[-1] is None:
        values.pop()
    return values
