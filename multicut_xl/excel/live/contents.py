"""This holds what one press of a button reads from an open planner's workbook.

Each release gave workbooks a new format, and the older formats must keep working.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from multicut_xl import report
from multicut_xl.book.days import PromisedPieces
from multicut_xl.excel.live import blocks, undo
from multicut_xl.excel.live.areas import Rows, enclosing_area
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.ranges import read_open_ranges
from multicut_xl.inputs import FIRST_FORMAT_BY_INPUT, Grid, read_ranges
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.inputs.formats.named_ranges import source_from_named_ranges
from multicut_xl.jobs.promised_pieces import DELIVERIES_SHEET_NAME, promised_pieces_on_sheet
from multicut_xl.jobs.reading import with_plan_from_schedule
from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import Area
from multicut_xl.runs import NamedRun

SCHEDULE = "Schedule"
SCHEDULE_CELLS = enclosing_area([Area.from_address("A1"), *report.RESULT_LAYOUTS[SCHEDULE].areas])
CURRENT_FORMAT = 3  # From this format on, a workbook holds only the present, and has the Day, the Log and Undo.


@dataclass(frozen=True)
class WorkbookContents:
    """This is what a planner's workbook holds, while it is open in Excel.

    `workbook` is xlwings' object for it. `ranges` are its names, with the cells that they had when it was read.
    """

    workbook: Any
    ranges: dict[str, Grid | None]

    @classmethod
    def read(cls, workbook: Any) -> WorkbookContents:
        """Read the workbook's named ranges. Refuse if the last Close the day or Import was cut off halfway."""
        undo.require_last_change_finished(workbook)
        return cls(workbook, read_open_ranges(workbook))

    @cached_property
    def format_version(self) -> int:
        """Return the workbook's format version."""
        return source_from_named_ranges(self.ranges).format_version

    @property
    def is_current_format(self) -> bool:
        """Return whether the workbook is of the current format, which has a Day sheet, a Log and Undo."""
        return self.format_version >= CURRENT_FORMAT

    @cached_property
    def grids(self) -> dict[str, Grid]:
        """Return the inputs that lie on a sheet, by their names in lower case.

        Inputs of later formats are left out: in a workbook of format 1, a range named `rolls` is the planner's own.
        """
        on_sheets = {name.lower(): grid for name, grid in self.ranges.items() if grid and grid.sheet}
        grids = {}
        for name, grid in on_sheets.items():
            first_format = FIRST_FORMAT_BY_INPUT.get(name, 1)  # A name that is not listed counts as of the first.
            if first_format <= self.format_version:
                grids[name] = grid
        return grids

    @cached_property
    def problem(self) -> Problem:
        """Return the problem that the inputs describe, or raise `InputError` with their faults."""
        return read_ranges(self.ranges)

    @cached_property
    def problem_with_scheduled_runs(self) -> Problem:
        """Return the problem, with the runs that are now on the Schedule as its `previous_named_runs`.

        The first use clears that sheet's filter and reads it. A Schedule that is gone or protected stops the button.
        """
        return with_plan_from_schedule(self.problem, read_schedule=self._unfilter_and_read_schedule)

    @property
    def runs_on_schedule(self) -> tuple[NamedRun, ...] | None:
        """Return the runs that are on the Schedule, or None if it holds no plan.

        The first use clears that sheet's filter, and refuses if the sheet is gone or protected.
        """
        return self.problem_with_scheduled_runs.previous_named_runs

    def promised_pieces(self) -> PromisedPieces | None:
        """Return the pieces that the plan gave each order line, or None if there are no lines or no Deliveries."""
        if not self.problem.lines or not has_sheet(self.workbook, DELIVERIES_SHEET_NAME):
            return None
        area = report.RESULT_LAYOUTS[DELIVERIES_SHEET_NAME].areas[0]  # The first area has the table of lines.
        return promised_pieces_on_sheet(blocks.read(self.workbook, DELIVERIES_SHEET_NAME, area))

    def read_runs_with_periods(self) -> list[report.ScheduledRun] | None:
        """Return the Schedule's runs, without clearing its filter.

        Return None if it holds no plan, or if its runs have no periods because the button Cut orders made them.
        Refuse if the sheet is gone.
        """
        if not has_sheet(self.workbook, SCHEDULE):
            raise Refusal(f"The sheet {SCHEDULE} has been renamed or deleted. Give it back its name.")
        schedule = report.scheduled_runs(blocks.read(self.workbook, SCHEDULE, SCHEDULE_CELLS))
        if schedule and schedule[0].run.period is None:
            return None
        return schedule

    def required_grid(self, name: str) -> Grid:
        """Return the input of that name, or refuse if the name is missing or points at no cells."""
        grid = self.grids.get(name)
        if not grid or not grid.height or not grid.width:
            raise Refusal(f"Nothing was changed: this workbook's name {name} is missing or broken.")
        return grid

    def filled_rows(self, name: str) -> Rows:
        """Return an input's rows that are not empty, its header among them."""
        grid = self.grids.get(name)
        if not grid:
            return []
        rows_in_range = list(grid.rows)[: grid.height]  # A grid also has cells below and right of its range.
        rows = [list(row[: grid.width]) for row in rows_in_range]
        return [row for row in rows if any(map(cell_text, row))]

    def has_rows(self, table_name: str) -> bool:
        """Return whether anything is typed in a table, below its header."""
        return len(self.filled_rows(table_name)) > 1

    def setting_text(self, name: str) -> str:
        """Return a setting as it is typed, or "" if it is empty. This works even if the workbook has faults."""
        rows = self.filled_rows(name)
        if not rows:
            return ""
        first_cell = rows[0][0]
        return cell_text(first_cell).strip()

    def is_setting_in_use(self, name: str) -> bool:
        """Return whether a setting holds anything other than an empty cell or 0."""
        return self.setting_text(name) not in ("", "0")

    def _unfilter_and_read_schedule(self) -> Rows:
        """Clear the Schedule's filter, and return its values. Refuse if it is gone or protected."""
        blocks.unfilter_and_require_writable(self.workbook, [SCHEDULE])
        return blocks.read(self.workbook, SCHEDULE, SCHEDULE_CELLS)


def has_current_format(workbook: Any) -> bool:
    """Return whether an open workbook is Multicut's and of the current format, without reading its inputs."""
    return undo.has_undo(workbook)  # Only that format has the Undo sheet.


def has_sheet(workbook: Any, sheet_name: str) -> bool:
    """Return whether the open workbook has a sheet of exactly that name."""
    return any(sheet.name == sheet_name for sheet in workbook.sheets)
