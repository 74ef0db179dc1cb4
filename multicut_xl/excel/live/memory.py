"""A hidden sheet that keeps the inputs as they were planned, so that a plain formula can tell when they change.

A macro that watched for edits would empty Excel's undo list, and miss inputs that are formulas. From format 3 on, the
sheet also has the costs that the last plan took, and the size that each item's stock was cut to.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from multicut_xl.excel.live.blocks import Blocks, Code, Rows
from multicut_xl.inputs import SINCE, Grid, table_rows
from multicut_xl.inputs.formats.named_ranges import named_source
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import LAST_ROW, Area
from multicut_xl.settings import SPECS
from multicut_xl.tables import BOOK_TABLES

SHEET = "As planned"
CHANGED = "inputs_changed"
CHOSEN_FILE = "multicut_file"
RETIRED = ("actuals", "done_periods")  # Only a workbook of format 2 has these names.
_PLANNED_FROM = [name for name in (*BOOK_TABLES, *SPECS) if name not in ("history", "columns")]
# A saved workbook has a formula for each row of its index, so a new format's names go after all the older ones.
WATCHED = tuple(sorted(_PLANNED_FROM, key=SINCE.__getitem__))
NOT_CHOSEN = "the preset's"

INDEX = Area(7, 2, 6 + len(WATCHED), 5)
COPIES = Area(1, 8, LAST_ROW, 256)
LAST_CHANGE = Area(2, 4, 2, 4)  # See `undo`.
LAST_FILES = Area(3, 4, 3, 5)  # The paths for Import again, and whether the whole book came from them.
CHOSEN_COSTS = Area(201, 2, 200 + len(PRESET_COSTS), 2)
SIZES = Area(241, 1, LAST_ROW, 4)


@dataclass(frozen=True)
class TableGrid(Grid):
    """One of Excel's own tables. In a formula, its name leaves out the header and any row of `totals`."""

    totals: bool = False


def chosen_cost_cell(name: str) -> str:
    return f"'{SHEET}'!$B${CHOSEN_COSTS.top + PRESET_COSTS.index(name)}"


def of_a_plan(ranges: Mapping[str, Grid | None], problem: Problem) -> Blocks:
    """Return all that the sheet keeps about a plan of these inputs."""
    if named_source(ranges).version < SINCE["preset"]:
        return remembered(ranges)
    return {**remembered(ranges), CHOSEN_COSTS: _chosen_costs(problem), **sizes_of(table_rows(problem)["items"])}


def _chosen_costs(problem: Problem) -> Rows:
    """Return the figures that Settings shows beside the costs that are left empty."""
    typed = problem.given - problem.from_preset
    return [[NOT_CHOSEN if name in typed else getattr(problem.settings, name)] for name in PRESET_COSTS]


def sizes_of(items: Sequence[Sequence[Any]]) -> Blocks:
    """Return the block that keeps each item's name, width, length and grade, from the rows of the table `items`."""
    return {SIZES: [list(row[: SIZES.right]) for row in items[1:]]}


def remembered(ranges: Mapping[str, Grid | None]) -> dict[Area, Rows]:
    """Return two blocks: the copies of the inputs, one below the other, and an index to them."""
    grids = {name.lower(): grid for name, grid in ranges.items()}
    version = named_source(ranges).version
    index: Rows = []
    copies: Rows = []
    for name in WATCHED:
        if SINCE[name] > version:
            break
        grid = grids.get(name)
        if grid is None or not grid.sheet:
            index.append([None] * 4)
            continue
        copy = _copy_of(grid)
        filled = sum(value is not None for row in copy for value in row)
        index.append([len(copies) + 1, len(copy), max(1, *map(len, copy)), filled])
        copies += copy
    return {INDEX._replace(bottom=INDEX.top + len(index) - 1): index, COPIES: copies}


def _copy_of(grid: Grid) -> Rows:
    """Return the values that a formula sees under the grid's name, as far as the last filled row and column."""
    rows = list(grid.rows)[: grid.height]
    if isinstance(grid, TableGrid):
        footer = 1 if grid.totals else 0
        rows = rows[1 : (grid.height or 1) - footer]
    copy = [[float(value) if isinstance(value, Code) else value for value in row[: grid.width]] for row in rows]
    for row in copy:
        while row and row[-1] is None:
            row.pop()
    while copy and not copy[-1]:
        copy.pop()
    return copy or [[None]]
