"""This module reads the runs back from a Schedule's cells. They are the plan that a workbook holds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Any, NamedTuple

from multicut_xl.faults import Fault, InputError
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.job_words import CUT_JOB_PERIOD_NAME
from multicut_xl.report.sheets.schedule import LAYOUT, ON_MACHINE
from multicut_xl.report.sheets.schedule_notes import FIXED
from multicut_xl.runs import NamedRun

# These are the columns that are read.
PERIOD = "A"
RUN_OR_HEADING = "B"  # This column has a run's number, a run's heading or a period's summary.
ROLL_WIDTH = "E"
RUN_LENGTH = "F"
LANE_NOTE = "G"
ITEM = "H"
LANES = "J"
CUTS = "L"
HIDDEN_COLUMN_NUMBER = ascii_uppercase.index(LAYOUT.marks_column) + 1
RUN_COLUMNS = {PERIOD, RUN_OR_HEADING, ROLL_WIDTH, RUN_LENGTH}  # Of a run's items, only the first has these filled.
ITEM_COLUMNS = set("HIJKL")  # The item, its width, its lanes, its length and its cuts.
LEAST_ITEM_CELLS = 3  # A row with so many of those is an item's, even if a planner has cleared the others.


class ScheduledRun(NamedTuple):
    """This is a run on the Schedule. `number` is its place among its machine's runs in its period, from 1.

    Its `sheet_rows` take in its heading and its notes. A fixed run is one that the planner locked or typed.
    """

    run: NamedRun
    number: int
    sheet_rows: range
    is_fixed: bool


def scheduled_runs(cells: Sequence[Sequence[Any]] | Mapping[int, Mapping[int, Any]]) -> list[ScheduledRun] | None:
    """Read the runs from the sheet's rows, which start at A1, or from its values by row and column.

    They come by period, and then by machine. Return None if the sheet holds no plan, and raise `InputError` if a run
    was typed over.
    """
    rows = _by_row_and_column(cells)
    cell_a2 = rows.get(2, {}).get(1)
    if not wording.date_in_timestamp(cell_a2):  # On a sheet that holds a plan, A2 starts like "Made 2027-03-05".
        return None
    reader = _ScheduleReader()
    for row_number in sorted(rows):
        if row_number > LAYOUT.header_row:
            reader.read_row(row_number, rows[row_number])
    # The sheet has one machine after another. Sorting keeps that order within each period.
    return sorted(reader.runs, key=lambda scheduled: reader.periods.index(scheduled.run.period))


def _by_row_and_column(
    cells: Sequence[Sequence[Any]] | Mapping[int, Mapping[int, Any]],
) -> Mapping[int, Mapping[int, Any]]:
    """Return the values by row number and then column number, both from 1, in whichever form they were given."""
    if isinstance(cells, Mapping):
        return cells
    return {row_number: dict(enumerate(values, 1)) for row_number, values in enumerate(cells, 1)}


@dataclass(frozen=True)
class _SheetRow:
    """A row of the Schedule has a `number`, and `values` by column letter. Empty cells are left out."""

    number: int
    values: dict[str, Any]

    def name_in(self, column: str) -> str:
        """Return the text in a column, or raise `InputError` if the cell has none."""
        value = self.values.get(column)
        if not isinstance(value, str):
            raise self._typed_over_error(column, "a name")
        return value

    def size_in(self, column: str) -> float:
        """Return the width or length in a column, or raise `InputError` if it is no number above 0."""
        value = self.values.get(column, 0)
        if not _is_above_zero(value):
            raise self._typed_over_error(column, "a number above 0")
        return float(value)

    def count_in(self, column: str) -> int:
        """Return the lanes or cuts in a column, or raise `InputError` if that is no whole number above 0."""
        value = self.values.get(column, 0)
        if not _is_above_zero(value) or not float(value).is_integer():
            raise self._typed_over_error(column, "a whole number above 0")
        return int(value)

    def _typed_over_error(self, column: str, wanted: str) -> InputError:
        """Return the error for a cell that does not hold what is `wanted`, such as "a name"."""
        cell = f"{column}{self.number}"
        text = f"This should be {wanted}, as the plan wrote it. Undo the change, or clear the Schedule and plan again."
        return InputError([Fault(text, f"{LAYOUT.name}!{cell}", LAYOUT.name, cell)])


def _is_above_zero(value: object) -> bool:
    """Tell whether a cell's value is a finite number above 0."""
    return isinstance(value, int | float) and 0 < value < math.inf


@dataclass
class _ScheduleReader:
    """This reads the rows from top to bottom. It keeps the runs so far, and what the rows above say of the next."""

    runs: list[ScheduledRun] = field(default_factory=list)
    periods: list[str | None] = field(default_factory=list)  # These are in the order in which they were met.
    run_counts: Counter[tuple[str | None, str]] = field(default_factory=Counter)  # These are by period and machine.
    machine_name: str = ""
    heading_row: int | None = None  # The next run has its heading in this row.
    heading_says_fixed: bool = False
    is_within_run: bool = False  # A further item or note belongs to the last of the `runs`.

    def read_row(self, row_number: int, values_by_column: Mapping[int, Any]) -> None:
        """Take in a row, whose kind shows in which cells are filled. A row that the planner added is skipped.

        Any row may also set the machine of the runs below it. An item's row that was typed over raises `InputError`.
        """
        row = _SheetRow(row_number, _filled_cells(values_by_column))
        filled_columns = set(row.values)
        is_item_row = len(filled_columns & ITEM_COLUMNS) >= LEAST_ITEM_CELLS
        if is_item_row:
            self._read_item_row(row)
        elif filled_columns == {LANE_NOTE} and self.is_within_run:
            self._extend_last_run_to(row_number)
        elif filled_columns == {RUN_OR_HEADING}:  # This is a run's heading.
            self.heading_row = row_number
            self.heading_says_fixed = FIXED in str(row.values[RUN_OR_HEADING])
            self.is_within_run = False
        elif filled_columns == {PERIOD, RUN_OR_HEADING}:  # This row opens a period.
            self.periods.append(row.values[PERIOD])
        # The hidden last column may name the machine whose runs follow, as in "period on East".
        hidden_text = str(values_by_column.get(HIDDEN_COLUMN_NUMBER))
        if ON_MACHINE in hidden_text:
            _, self.machine_name = hidden_text.split(ON_MACHINE, 1)

    def _read_item_row(self, row: _SheetRow) -> None:
        """Add a row's item to the run above it. If the row has a run's own cells, or no run is open, start a run."""
        has_run_cells = bool(set(row.values) & RUN_COLUMNS)
        if has_run_cells or not self.is_within_run:
            self._start_run(row)
        self._add_item(row)
        self._extend_last_run_to(row.number)

    def _start_run(self, row: _SheetRow) -> None:
        """Add a run with no lanes yet, from its first item's row and its heading. Then forget that heading.

        Raise `InputError` if the row has no usable period, roll width or length.
        """
        period_name = row.name_in(PERIOD)
        period = None if period_name == CUT_JOB_PERIOD_NAME else period_name  # The `cut` job gives a run no period.
        run = NamedRun(period, row.size_in(ROLL_WIDTH), row.size_in(RUN_LENGTH), lanes=(), machine=self.machine_name)
        self.periods.append(period)  # The row that opens the period may be gone, and a repeat does no harm.
        self.run_counts[period, self.machine_name] += 1
        run_number = self.run_counts[period, self.machine_name]
        first_row = row.number if self.heading_row is None else self.heading_row
        rows_so_far = range(first_row, row.number)  # The caller goes on to add this row.
        self.runs.append(ScheduledRun(run, run_number, rows_so_far, self.heading_says_fixed))
        self.heading_row = None
        self.heading_says_fixed = False
        self.is_within_run = True

    def _add_item(self, row: _SheetRow) -> None:
        """Add a row's item, lanes and cuts to the last run. Raise `InputError` if any of the three is unusable."""
        item_lanes_and_cuts = row.name_in(ITEM), row.count_in(LANES), row.count_in(CUTS)
        last = self.runs[-1]
        with_item = last.run._replace(lanes=(*last.run.lanes, item_lanes_and_cuts))
        self.runs[-1] = last._replace(run=with_item)

    def _extend_last_run_to(self, row_number: int) -> None:
        """Let the last run's `sheet_rows` reach down to this row."""
        last = self.runs[-1]
        self.runs[-1] = last._replace(sheet_rows=range(last.sheet_rows.start, row_number + 1))


def _filled_cells(values_by_column: Mapping[int, Any]) -> dict[str, Any]:
    """Return a row's values from A to L by column letter, given them by column number. Empty cells are left out."""
    values_by_letter = {}
    for column, letter in enumerate("ABCDEFGHIJKL", 1):
        value = values_by_column.get(column)
        if value not in (None, ""):
            values_by_letter[letter] = value
    return values_by_letter
