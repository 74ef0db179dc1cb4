"""A hidden sheet keeps a copy of the inputs as they were planned, so that a plain formula can tell when they change.

A macro that watched for edits would empty Excel's undo list, and miss inputs that are formulas. From format 3 on, the
sheet also has the costs that the last plan took, and the size that each item's stock was cut to.

`SINCE` has the workbook format that brought each input. A preset fills in the costs that the planner leaves empty.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from multicut_xl.excel.live.areas import Rows
from multicut_xl.excel.live.blocks import Blocks, FormattedNumber
from multicut_xl.inputs import SINCE, Grid, table_rows
from multicut_xl.inputs.formats.named_ranges import named_source
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import LAST_ROW, Area
from multicut_xl.settings import SPECS
from multicut_xl.tables import BOOK_TABLES

SHEET = "As planned"
CHANGED = "inputs_changed"  # The name of the cell that says whether any input differs from its copy.
CHOSEN_FILE = "multicut_file"  # The name of the cell in which the Import button's macro leaves the chosen paths.
RETIRED = ("actuals", "done_periods")  # Only a workbook of format 2 has these names.
_PLANNED_FROM = [name for name in (*BOOK_TABLES, *SPECS) if name not in ("history", "columns")]
# The inputs that are copied. A saved workbook has a formula for each row of its index, so a new format's names go
# after all the older ones.
WATCHED = tuple(sorted(_PLANNED_FROM, key=lambda name: SINCE[name]))
NOT_CHOSEN = "the preset's"  # This stands in place of the figure of a cost that the planner typed.

# These are the sheet's areas, each as its top, left, bottom and right.
INDEX = Area(7, 2, 6 + len(WATCHED), 5)
COPIES = Area(1, 8, LAST_ROW, 256)
LAST_CHANGE = Area(2, 4, 2, 4)  # See `undo`.
LAST_FILES = Area(3, 4, 3, 5)  # The paths for Import again, and whether the whole book came from them.
CHOSEN_COSTS = Area(201, 2, 200 + len(PRESET_COSTS), 2)
SIZES = Area(241, 1, LAST_ROW, 4)


@dataclass(frozen=True)
class TableGrid(Grid):
    """This is one of Excel's own tables. In a formula, its name leaves out the header and any row of totals."""

    has_totals: bool = False


def chosen_cost_cell(name: str) -> str:
    """Return the address of the cell that keeps the figure that the preset chose for this cost."""
    row_number = CHOSEN_COSTS.top + PRESET_COSTS.index(name)
    return f"'{SHEET}'!$B${row_number}"


def blocks_after_plan(ranges: Mapping[str, Grid | None], problem: Problem) -> Blocks:
    """Return the blocks to write on the hidden sheet once `problem` is planned.

    They copy the inputs. From format 3 on, they also keep the preset's costs and the items' sizes.
    """
    blocks = copies_of_inputs(ranges)
    if named_source(ranges).version >= SINCE["preset"]:
        blocks[CHOSEN_COSTS] = _chosen_costs(problem)
        blocks[SIZES] = size_rows(table_rows(problem)["items"])
    return blocks


def size_rows(items: Sequence[Sequence[Any]]) -> Rows:
    """Return each item's name, width, length and grade, which are the first four columns of the table `items`."""
    below_header = items[1:]
    return [list(row[:4]) for row in below_header]


def copies_of_inputs(ranges: Mapping[str, Grid | None]) -> dict[Area, Rows]:
    """Return two blocks: the copies of the inputs, one below the other, and an index to them.

    The index has a row for each input: its copy's first row, height and width, and how many of its cells are filled.
    """
    grids = {name.lower(): grid for name, grid in ranges.items()}
    version = named_source(ranges).version
    index: Rows = []
    copies: Rows = []
    for name in WATCHED:
        if SINCE[name] > version:  # `WATCHED` is in order of format, so the workbook has none of the rest either.
            break
        grid = grids.get(name)
        if grid is None or not grid.sheet:  # The name is missing or points at no cells. Its row stays empty.
            index.append([None, None, None, None])
            continue
        copy = _copy_of(grid)
        first_row = len(copies) + 1
        width = max(map(len, copy))
        filled_cells = sum(value is not None for row in copy for value in row)
        index.append([first_row, len(copy), width, filled_cells])
        copies += copy
    index_area = INDEX._replace(bottom=INDEX.top + len(index) - 1)
    return {index_area: index, COPIES: copies}


def _chosen_costs(problem: Problem) -> Rows:
    """Return a column with the figure that the preset chose for each cost. Settings shows it beside an empty cost."""
    typed_names = problem.given - problem.from_preset
    rows: Rows = []
    for name in PRESET_COSTS:
        if name in typed_names:
            rows.append([NOT_CHOSEN])
        else:
            rows.append([getattr(problem.settings, name)])
    return rows


def _copy_of(grid: Grid) -> Rows:
    """Return the values that a formula sees under the grid's name, without the empty cells and rows at the end.

    An empty grid gives one empty cell.
    """
    rows = list(grid.rows)[: grid.height]
    if isinstance(grid, TableGrid):  # A formula sees neither its header nor its totals.
        end_of_body = grid.height or 1
        if grid.has_totals:
            end_of_body -= 1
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
