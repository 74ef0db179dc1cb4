"""An open planner's workbook, as one press of a button reads it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from multicut_xl import report
from multicut_xl.book.days import Promises
from multicut_xl.excel.live import blocks, undo
from multicut_xl.excel.live.blocks import Refusal, Rows
from multicut_xl.excel.live.ranges import live_ranges
from multicut_xl.inputs import SINCE, Grid, read_ranges
from multicut_xl.inputs.cells.values import label
from multicut_xl.inputs.formats.named_ranges import named_source
from multicut_xl.jobs.promises import DELIVERIES, promises_on_sheet
from multicut_xl.jobs.reading import with_held_plan
from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import Area

SCHEDULE = "Schedule"
SCHEDULE_CELLS = blocks.around([Area.of("A1"), *report.RESULTS[SCHEDULE].areas])
DAILY_FORMAT = 3  # From this format on, a workbook holds only the present, and has the Day, the Log and Undo.


@dataclass(frozen=True)
class PlannersBook:
    """A planner's workbook that is open in Excel.

    `book` is xlwings' own. `ranges` are its names, with the cells that they had when it was read.
    """

    book: Any
    ranges: dict[str, Grid | None]

    @classmethod
    def read(cls, book: Any) -> PlannersBook:
        undo.require_finished(book)
        return cls(book, live_ranges(book))

    @cached_property
    def version(self) -> int:
        return named_source(self.ranges).version

    @property
    def is_daily(self) -> bool:
        return self.version >= DAILY_FORMAT

    @cached_property
    def grids(self) -> dict[str, Grid]:
        """Return the inputs that lie on a sheet, by their names."""
        on_sheets = {name.lower(): grid for name, grid in self.ranges.items() if grid and grid.sheet}
        return {name: grid for name, grid in on_sheets.items() if SINCE.get(name, 1) <= self.version}

    @cached_property
    def problem(self) -> Problem:
        return read_ranges(self.ranges)

    @cached_property
    def problem_with_plan(self) -> Problem:
        """Return the problem, with the runs of the Schedule as its previous plan."""
        return with_held_plan(self.problem, self.schedule_cells)

    def schedule_cells(self) -> Rows:
        blocks.require_writable(self.book, [SCHEDULE])
        return blocks.read(self.book, SCHEDULE, SCHEDULE_CELLS)

    def promises(self) -> Promises | None:
        """Return what the plan gave each order line, if the Deliveries sheet is there to say."""
        if not self.problem.lines or DELIVERIES not in (sheet.name for sheet in self.book.sheets):
            return None
        return promises_on_sheet(blocks.read(self.book, DELIVERIES, report.RESULTS[DELIVERIES].areas[0]))

    def scheduled_week(self) -> list[report.Scheduled] | None:
        """Return the Schedule's runs, or None unless it holds a plan by period. Its filter is left as it is."""
        if SCHEDULE not in (sheet.name for sheet in self.book.sheets):
            raise Refusal(f"The sheet {SCHEDULE} has been renamed or deleted. Give it back its name.")
        runs = report.scheduled_runs(blocks.read(self.book, SCHEDULE, SCHEDULE_CELLS))
        is_a_cut = bool(runs and runs[0].run.period is None)
        return None if is_a_cut else runs

    def grid(self, name: str) -> Grid:
        """Return the input that is about to be written."""
        grid = self.grids.get(name)
        if not grid or not grid.height or not grid.width:
            raise Refusal(f"Nothing was changed: this workbook's name {name} is missing or broken.")
        return grid

    def filled_rows(self, name: str) -> Rows:
        """Return an input's rows that are not empty, its header among them."""
        grid = self.grids.get(name)
        if not grid:
            return []
        rows = [list(row[: grid.width]) for row in list(grid.rows)[: grid.height]]
        return [row for row in rows if any(map(label, row))]

    def setting(self, name: str) -> str:
        """Return a setting as it is typed, even if the workbook has faults."""
        rows = self.filled_rows(name)
        return label(rows[0][0]).strip() if rows else ""
