"""This puts runs of the Schedule onto the Fixed runs sheet, in running order, and never one twice.

A `ScheduledRun` is a run as the Schedule shows it, with names for its period, machine and items. A run of the problem
has indexes for them. On Fixed runs, a run takes one row for each of its items.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from multicut_xl.excel.live.areas import Rows
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.own_work import WHOLE_SHEET, filled_cells
from multicut_xl.inputs import Grid
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.fixed_runs import RUN_EPSILON
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.inputs.tables.table import Row, filled_rows
from multicut_xl.problem import Problem
from multicut_xl.report import ScheduledRun
from multicut_xl.report.drawing.layout import Area
from multicut_xl.runs import NamedRun
from multicut_xl.tables import TABLE_SPECS

Record = dict[str, Any]  # The cells of a new row, by their headings.
ONE_MACHINE_HEADINGS = tuple(name for name in TABLE_SPECS["fixed_runs"].column_names if name != "machine")


class RunKey(NamedTuple):
    """This tells a run on the Fixed runs sheet from the others. `number` is as it is typed there."""

    period: int
    machine: int
    number: str


class RunOnSheet(NamedTuple):
    """This is a fixed run that starts at `first_row`.

    If the Schedule does not show it, its `schedule_number` is 0, so that it leads its period.
    """

    period: int
    machine: int
    schedule_number: int
    first_row: int


class FixedRunsTable(NamedTuple):
    """This is the table of fixed runs as it lies on its sheet. Rows and columns go by their numbers there."""

    body: list[Row]  # The filled rows below the header.
    column_of: dict[str, int]  # Each column that a new run fills, by its heading.
    free_row: int  # The row after the last filled one.

    @property
    def columns(self) -> range:
        """Return the columns from the first that a new run fills to the last."""
        column_numbers = self.column_of.values()
        return range(min(column_numbers), max(column_numbers) + 1)


def not_yet_fixed(problem: Problem, schedule: Sequence[ScheduledRun]) -> list[ScheduledRun]:
    """Return the scheduled runs that do not match any of the problem's fixed runs."""
    already_fixed = _match_fixed_runs(problem, schedule).values()
    return [scheduled for scheduled in schedule if scheduled not in already_fixed]


def cuts_unless_full(cuts: int, run_length: float, cut_length: float) -> int | None:
    """Return a lane's cuts, or None if they are just as many as fit in the run.

    On Fixed runs, an empty Cuts cell means as many as fit. So if a run stops early, the planner need only shorten it.
    """
    cuts_that_fit = int(run_length / cut_length + RUN_EPSILON)  # The epsilon keeps 2.9999999 from becoming 2.
    return None if cuts == cuts_that_fit else cuts


def cut_lengths_by_name(problem: Problem) -> dict[str, float]:
    """Return the web length that one cut of each item takes, by the item's name."""
    names = [item.name for item in problem.items]
    return dict(zip(names, problem.cut_lengths.tolist(), strict=True))


def cells_with_new_runs(
    workbook: Any, grid: Grid, problem: Problem, schedule: Sequence[ScheduledRun], new_runs: Sequence[ScheduledRun]
) -> dict[Area, Rows]:
    """Return the area and rows that add `new_runs`, which are some of the `schedule`, to the fixed runs in `grid`.

    The table is in running order, so later runs move down to make room. If they cannot, the new runs go at the end.
    Refuse if the table is full or lacks a column, or if a new run's machine or item no longer exists.
    """
    table = _read_table(grid, problem)
    first_rows = _first_rows_of_runs(problem, table)
    runs_on_sheet = _runs_on_sheet(problem, schedule, first_rows)

    # Each new run goes just above its target row.
    target_rows = [_row_to_insert_at(problem, new_run, runs_on_sheet, table.free_row) for new_run in new_runs]
    rows_to_move = range(min(target_rows), table.free_row)
    if not _can_rows_move(workbook, grid.sheet, rows_to_move, table.columns):
        target_rows = [table.free_row] * len(new_runs)

    run_numbers = _take_run_numbers(problem, new_runs, taken=set(first_rows))
    records_above: defaultdict[int, list[Record]] = defaultdict(list)
    for new_run, run_number, target_row in zip(new_runs, run_numbers, target_rows, strict=True):
        records_above[target_row] += _records_of_run(problem, new_run.run, run_number)

    top = min(target_rows)  # The table is rewritten from the first new run down.
    rows = _rows_with_records(table, top, records_above)
    area = Area(top, table.columns[0], top + len(rows) - 1, table.columns[-1])
    if not grid.is_inside_range(area.bottom, area.left):
        raise Refusal("Nothing was recorded: the range named fixed_runs is full. Enlarge it in the Name Manager.")
    return {area: rows}


def _read_table(grid: Grid, problem: Problem) -> FixedRunsTable:
    """Return the table of fixed runs in the grid. Refuse if its header lacks a column that a new run must fill."""
    rows = []
    for row in filled_rows(grid):
        first_filled_column = min(row.cells)
        if grid.is_inside_range(row.number, first_filled_column):  # A grid also has cells below and right of its range.
            rows.append(row)
    header = rows[0].cells if rows else {}
    found_columns = {cell_text(heading).lower(): column for column, heading in header.items()}
    has_machines_table = bool(problem.machines_table)
    headings = (*ONE_MACHINE_HEADINGS, "machine") if has_machines_table else ONE_MACHINE_HEADINGS
    if any(heading not in found_columns for heading in headings):
        raise Refusal(f"Nothing was recorded. Head the columns on {grid.sheet} as they were: {', '.join(headings)}.")
    column_of = {heading: found_columns[heading] for heading in headings}
    return FixedRunsTable(body=rows[1:], column_of=column_of, free_row=rows[-1].number + 1)


def _rows_with_records(table: FixedRunsTable, top: int, records_above: Mapping[int, list[Record]]) -> Rows:
    """Return the table's values from the row `top` on, with the new runs' records put in among them.

    `records_above[n]` are the records to insert above the old row n. Those for `table.free_row` go at the end.
    """
    old_cells = {row.number: row.cells for row in table.body}
    rows = []
    for row_number in range(top, table.free_row + 1):
        for record in records_above.get(row_number, []):
            new_cells = {column: record.get(heading) for heading, column in table.column_of.items()}
            rows.append([new_cells.get(column) for column in table.columns])
        if row_number < table.free_row:
            cells = old_cells.get(row_number, {})
            rows.append([cells.get(column) for column in table.columns])
    return rows


def _take_run_numbers(problem: Problem, new_runs: Sequence[ScheduledRun], taken: set[RunKey]) -> list[int]:
    """Return a number for each new run: the one that it has on the Schedule, or else the next that is not `taken`.

    Each period of each machine has its own numbers. The chosen ones are added to `taken`.
    """
    numbers = []
    for scheduled in new_runs:
        period, machine = _period_and_machine(problem, scheduled.run)
        number = scheduled.number
        while RunKey(period, machine, str(number)) in taken:
            number += 1
        taken.add(RunKey(period, machine, str(number)))
        numbers.append(number)
    return numbers


def _period_and_machine(problem: Problem, run: NamedRun) -> tuple[int, int]:
    """Return the index of the run's period and of its machine. Refuse if the mill no longer has that machine.

    The period must be one of the problem's, because the buttons fix only runs of periods that are still to come.
    """
    machine_names = [machine.name for machine in problem.machines]
    if run.machine not in machine_names:
        raise Refusal("Nothing was recorded: the machines have changed since the last plan. Press Plan week first.")
    return problem.periods.index(str(run.period)), machine_names.index(run.machine)


def _match_fixed_runs(problem: Problem, schedule: Sequence[ScheduledRun]) -> dict[int, ScheduledRun]:
    """Return the scheduled run that matches each fixed run, by the fixed run's index in `problem.fixed_runs`.

    The planner may have edited a fixed run since the plan. So the matches are made in three rounds, the surest first.
    A fixed run that matches nothing is left out.
    """
    matches: dict[int, ScheduledRun] = {}
    unmatched = list(schedule)
    for is_match in (_has_same_lanes_and_roll, _has_same_items, _is_shown_as_fixed):
        for index, run in enumerate(problem.fixed_runs):
            if index in matches:
                continue
            fixed = problem.as_named_run(run)
            for scheduled in _in_same_period_and_machine(unmatched, fixed):
                if is_match(scheduled, fixed):
                    matches[index] = scheduled
                    unmatched.remove(scheduled)
                    break
    return matches


def _in_same_period_and_machine(schedule: Sequence[ScheduledRun], fixed: NamedRun) -> list[ScheduledRun]:
    """Return the runs of the schedule that have the fixed run's period and machine."""
    in_period = [scheduled for scheduled in schedule if scheduled.run.period == fixed.period]
    return [scheduled for scheduled in in_period if scheduled.run.machine == fixed.machine]


def _has_same_lanes_and_roll(scheduled: ScheduledRun, fixed: NamedRun) -> bool:
    """Return whether a run of the Schedule has the fixed run's lanes, cuts and roll width."""
    return scheduled.run.lanes == fixed.lanes and scheduled.run.roll_width == fixed.roll_width


def _has_same_items(scheduled: ScheduledRun, fixed: NamedRun) -> bool:
    """Return whether a run of the Schedule cuts the same items as the fixed run."""
    scheduled_items = {item for item, _lane_count, _cuts in scheduled.run.lanes}
    fixed_items = {item for item, _lane_count, _cuts in fixed.lanes}
    return scheduled_items == fixed_items


def _is_shown_as_fixed(scheduled: ScheduledRun, _fixed: NamedRun) -> bool:
    """Return whether the Schedule marks its run as a fixed one. As a last resort, that matches any fixed run."""
    return scheduled.is_fixed


def _first_rows_of_runs(problem: Problem, table: FixedRunsTable) -> dict[RunKey, int]:
    """Return the number of each run's first row on the sheet, in the sheet's order."""
    column_of = table.column_of
    first_rows: dict[RunKey, int] = {}
    calendar = calendar_of(problem)
    machine_index_by_name = {machine.name.casefold(): index for index, machine in enumerate(problem.machines)}
    # A run's period, machine and number need stand only on its first row, so an empty cell takes the value above it.
    cells: dict[int, Any] = {}
    for row in table.body:
        cells |= row.cells
        machine_cell = cells.get(column_of["machine"]) if "machine" in column_of else None
        machine_name = cell_text(machine_cell).casefold()
        machine = machine_index_by_name.get(machine_name, 0)  # A mill with one machine need not name it.
        number = cell_text(cells.get(column_of["run"]))
        period_cell = cells.get(column_of["period"])
        for period in calendar.periods_meant_by(period_cell):  # A cell such as Mon may name several periods.
            first_rows.setdefault(RunKey(period, machine, number), row.number)
    return first_rows


def _runs_on_sheet(
    problem: Problem, schedule: Sequence[ScheduledRun], first_rows: Mapping[RunKey, int]
) -> list[RunOnSheet]:
    """Return the fixed runs that are still to come, each with its first row and its number on the Schedule."""
    # Within a period and a machine, the sheet and the problem have the runs in the same order. So the problem's runs
    # queue up by period and machine, and each run on the sheet takes the next one in its queue.
    queues: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for index, run in enumerate(problem.fixed_runs):
        queues[run.period, run.machine].append(index)

    scheduled_by_index = _match_fixed_runs(problem, schedule)
    runs = []
    for key, first_row in first_rows.items():
        queue = queues[key.period, key.machine]
        if key.period < problem.done_period_count or not queue:  # Its period is over, or the problem has no run for it.
            continue
        scheduled = scheduled_by_index.get(queue.popleft())
        schedule_number = scheduled.number if scheduled else 0
        runs.append(RunOnSheet(key.period, key.machine, schedule_number, first_row))
    return runs


def _row_to_insert_at(
    problem: Problem, new_run: ScheduledRun, runs_on_sheet: Sequence[RunOnSheet], free_row: int
) -> int:
    """Return the top row of the fixed runs that come after the new run on its machine, or `free_row` if none does."""
    period, machine = _period_and_machine(problem, new_run.run)
    later_rows = []
    for run in runs_on_sheet:
        is_later_in_period = run.period == period and run.schedule_number > new_run.number
        is_later = run.period > period or is_later_in_period
        if run.machine == machine and is_later:
            later_rows.append(run.first_row)
    return min(later_rows, default=free_row)


def _can_rows_move(workbook: Any, sheet_name: str, rows: range, columns: range) -> bool:
    """Return whether the rows can be moved by rewriting their values in these columns.

    A formula prevents it, because only its value would move. So does a cell in another column, which would stay behind.
    """
    if not rows:
        return True
    area = WHOLE_SHEET._replace(top=rows.start, bottom=rows.stop - 1)
    cells = filled_cells(workbook, sheet_name, area)
    return all(cell.column in columns and not cell.is_formula for cell in cells)


def _records_of_run(problem: Problem, run: NamedRun, number: int) -> list[Record]:
    """Return a record for each of the run's items. Only the first record has the roll and the length.

    `number` is the run's number on Fixed runs. Refuse if one of the items no longer exists.
    """
    cut_lengths = cut_lengths_by_name(problem)
    records: list[Record] = []
    for item, lane_count, cuts in run.lanes:
        if item not in cut_lengths:
            raise Refusal(f"Nothing was recorded: {item} is no longer an item. Put it back, or press Plan week first.")
        record = {"period": run.period, "machine": run.machine, "run": number, "item": item, "lanes": lane_count}
        record["cuts"] = cuts_unless_full(cuts, run.length, cut_lengths[item])
        records.append(record)
    records[0] |= {"roll_width": run.roll_width, "length": run.length}
    return records
