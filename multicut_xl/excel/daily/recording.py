"""This puts runs of the Schedule onto the Fixed runs sheet, in running order, and never one twice."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from multicut_xl.excel.live.areas import Rows
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.own_work import WHOLE_SHEET, filled_cells
from multicut_xl.inputs import Grid
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.fixed_runs import SLACK
from multicut_xl.inputs.cells.values import label
from multicut_xl.inputs.tables.table import Row, filled_rows
from multicut_xl.problem import Problem
from multicut_xl.report import Scheduled
from multicut_xl.report.drawing.layout import Area
from multicut_xl.runs import NamedRun
from multicut_xl.tables import TABLE_SPECS

ONE_MACHINE_HEADINGS = tuple(name for name in TABLE_SPECS["fixed_runs"].names if name != "machine")


class RunKey(NamedTuple):
    """This tells a run on the Fixed runs sheet from the others. `number` is as it is typed there."""

    period: int
    machine: int
    number: str


class RunOnSheet(NamedTuple):
    """This is a fixed run that starts at `first_row`. Its `schedule_number` is 0 if the Schedule does not show it."""

    period: int
    machine: int
    schedule_number: int
    first_row: int


def not_yet_fixed(problem: Problem, schedule: Sequence[Scheduled]) -> list[Scheduled]:
    """Return the runs of the schedule that are none of the problem's fixed runs."""
    already_fixed = _match_fixed_runs(problem, schedule).values()
    return [scheduled for scheduled in schedule if scheduled not in already_fixed]


def cuts_unless_full(cuts: int, run_length: float, cut_length: float) -> int | None:
    """Return a lane's cuts, or None if they are just as many as fit in the run.

    The cell then stays empty, so a run that stopped early is corrected in its length alone.
    """
    cuts_that_fit = int(run_length / cut_length + SLACK)
    return None if cuts == cuts_that_fit else cuts


def cut_lengths_by_name(problem: Problem) -> dict[str, float]:
    """Return the web length that one cut of each item takes, by the item's name."""
    names = [item.name for item in problem.items]
    return dict(zip(names, problem.web_length.tolist(), strict=True))


def block_with_new_runs(
    book: Any, table: Grid, problem: Problem, schedule: Sequence[Scheduled], new_runs: Sequence[Scheduled]
) -> dict[Area, Rows]:
    """Return the block that adds `new_runs`, which are some of the `schedule`, to the table of fixed runs.

    The table is in running order, so later runs move down to make room. If they cannot, the new runs go at the end.
    """
    filled = [row for row in filled_rows(table) if table.covers(row.at, min(row.cells))]
    header = filled[0].cells if filled else {}
    column_of = {label(heading).lower(): column for column, heading in header.items()}
    headings = _required_headings(problem, table.sheet, column_of)
    our_columns = [column_of[heading] for heading in headings]
    columns = range(min(our_columns), max(our_columns) + 1)

    first_rows = _first_rows_of_runs(problem, filled[1:], column_of)
    free_row = filled[-1].at + 1
    runs_on_sheet = _runs_on_sheet(problem, schedule, first_rows)
    insert_rows = [_row_to_insert_at(problem, scheduled, runs_on_sheet, free_row) for scheduled in new_runs]
    if not _can_rows_move(book, table.sheet, range(min(insert_rows), free_row), columns):
        insert_rows = [free_row] * len(new_runs)

    numbers = _free_numbers(problem, new_runs, taken=set(first_rows))
    inserted: defaultdict[int, list[dict[int, Any]]] = defaultdict(list)  # By the old row above which they go.
    for scheduled, number, row_number in zip(new_runs, numbers, insert_rows, strict=True):
        for record in _records_of_run(problem, scheduled.run, number):
            inserted[row_number].append({column_of[heading]: record.get(heading) for heading in headings})

    top = min(insert_rows)
    rows = _rows_with_insertions(filled, inserted, range(top, free_row), columns)
    area = Area(top, columns[0], top + len(rows) - 1, columns[-1])
    if not table.covers(area.bottom, area.left):
        raise Refusal("Nothing was recorded: the range named fixed_runs is full. Enlarge it in the Name Manager.")
    return {area: rows}


def _required_headings(problem: Problem, sheet_name: str, found_headings: Mapping[str, int]) -> tuple[str, ...]:
    """Return the headings of the columns that a new run fills. Refuse if the sheet lacks one of them."""
    headings = (*ONE_MACHINE_HEADINGS, "machine") if problem.machine_rows else ONE_MACHINE_HEADINGS
    if any(heading not in found_headings for heading in headings):
        raise Refusal(f"Nothing was recorded. Head the columns on {sheet_name} as they were: {', '.join(headings)}.")
    return headings


def _rows_with_insertions(
    old_rows: Sequence[Row], inserted: Mapping[int, list[dict[int, Any]]], row_numbers: range, columns: range
) -> Rows:
    """Return the sheet's values in these rows and columns, with new rows put in among them.

    `inserted` has the new rows, each as its cells by column, by the number of the row above which they go. That may be
    the row just after the range.
    """
    old_cells = {row.at: row.cells for row in old_rows}
    in_order: list[dict[int, Any]] = []
    for row_number in row_numbers:
        in_order += inserted.get(row_number, [])
        in_order.append(old_cells.get(row_number, {}))
    in_order += inserted.get(row_numbers.stop, [])
    rows = []
    for cells in in_order:
        rows.append([cells.get(column) for column in columns])
    return rows


def _free_numbers(problem: Problem, new_runs: Sequence[Scheduled], taken: set[RunKey]) -> list[int]:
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
    """Return the index of the run's period and of its machine. Refuse if the mill no longer has that machine."""
    machine_names = [machine.name for machine in problem.machines]
    if run.machine not in machine_names:
        raise Refusal("Nothing was recorded: the machines have changed since the last plan. Press Plan week first.")
    return problem.periods.index(str(run.period)), machine_names.index(run.machine)


def _match_fixed_runs(problem: Problem, schedule: Sequence[Scheduled]) -> dict[int, Scheduled]:
    """Return the run of the schedule that stands for each fixed run, by its index in `problem.fixed_runs`.

    The planner may have edited a fixed run since the plan. So the matches are made in three rounds, the surest first.
    A fixed run that matches nothing is left out.
    """
    matches: dict[int, Scheduled] = {}
    unmatched = list(schedule)
    for is_match in (_has_same_lanes_and_roll, _has_same_items, _is_shown_as_fixed):
        for index, run in enumerate(problem.fixed_runs):
            if index in matches:
                continue
            fixed = problem.named(run)
            for scheduled in unmatched:
                is_same_slot = scheduled.run.period == fixed.period and scheduled.run.machine == fixed.machine
                if is_same_slot and is_match(scheduled, fixed):
                    matches[index] = scheduled
                    unmatched.remove(scheduled)
                    break
    return matches


def _has_same_lanes_and_roll(scheduled: Scheduled, fixed: NamedRun) -> bool:
    """Return whether a run of the Schedule has the fixed run's lanes, cuts and roll width."""
    return scheduled.run.lanes == fixed.lanes and scheduled.run.roll_width == fixed.roll_width


def _has_same_items(scheduled: Scheduled, fixed: NamedRun) -> bool:
    """Return whether a run of the Schedule cuts the same items as the fixed run."""
    scheduled_items = {item for item, _lanes, _cuts in scheduled.run.lanes}
    fixed_items = {item for item, _lanes, _cuts in fixed.lanes}
    return scheduled_items == fixed_items


def _is_shown_as_fixed(scheduled: Scheduled, _fixed: NamedRun) -> bool:
    """Return whether the Schedule marks its run as a fixed one. As a last resort, that matches any fixed run."""
    return scheduled.fixed


def _first_rows_of_runs(problem: Problem, rows: Sequence[Row], column_of: Mapping[str, int]) -> dict[RunKey, int]:
    """Return the number of each run's first row on the sheet. `column_of` has each column's number by its heading."""
    first_rows: dict[RunKey, int] = {}
    calendar = calendar_of(problem)
    machines_by_name = {machine.name.casefold(): index for index, machine in enumerate(problem.machines)}
    # A run's period, machine and number need stand only on its first row, so an empty cell takes the value above it.
    cells: dict[int, Any] = {}
    for row in rows:
        cells |= row.cells
        machine_cell = cells.get(column_of["machine"]) if "machine" in column_of else None
        machine = machines_by_name.get(label(machine_cell).casefold(), 0)
        number = label(cells.get(column_of["run"]))
        period_cell = cells.get(column_of["period"])
        for period in calendar.matches(period_cell):
            first_rows.setdefault(RunKey(period, machine, number), row.at)
    return first_rows


def _runs_on_sheet(
    problem: Problem, schedule: Sequence[Scheduled], first_rows: Mapping[RunKey, int]
) -> list[RunOnSheet]:
    """Return the fixed runs that are still to come, each with its first row and its number on the Schedule.

    Within a period and a machine, the sheet has the runs in the order of `problem.fixed_runs`.
    """
    matches = _match_fixed_runs(problem, schedule)
    numbers_by_period_and_machine: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for index, run in enumerate(problem.fixed_runs):
        schedule_number = matches[index].number if index in matches else 0
        numbers_by_period_and_machine[run.period, run.machine].append(schedule_number)

    runs = []
    for key, first_row in first_rows.items():
        schedule_numbers = numbers_by_period_and_machine[key.period, key.machine]
        if key.period >= problem.done and schedule_numbers:
            runs.append(RunOnSheet(key.period, key.machine, schedule_numbers.popleft(), first_row))
    return runs


def _row_to_insert_at(problem: Problem, new_run: Scheduled, runs_on_sheet: Sequence[RunOnSheet], free_row: int) -> int:
    """Return the top row of the fixed runs that come after the new run on its machine, or `free_row` if none does."""
    period, machine = _period_and_machine(problem, new_run.run)
    later_rows = []
    for run in runs_on_sheet:
        is_later_in_period = run.period == period and run.schedule_number > new_run.number
        is_later = run.period > period or is_later_in_period
        if run.machine == machine and is_later:
            later_rows.append(run.first_row)
    return min(later_rows, default=free_row)


def _can_rows_move(book: Any, sheet_name: str, rows: range, columns: range) -> bool:
    """Return whether the rows can be moved by rewriting their values in these columns.

    They cannot if they have a formula, which would become its value, or a cell in another column, which would stay.
    """
    area = WHOLE_SHEET._replace(top=rows.start, bottom=rows.stop - 1)
    cells = filled_cells(book, sheet_name, area)
    return all(cell.column in columns and not cell.is_formula for cell in cells)


def _records_of_run(problem: Problem, run: NamedRun, number: int) -> list[dict[str, Any]]:
    """Return a row for each item of the run, as its cells by heading. Only the first has the roll and the length."""
    cut_lengths = cut_lengths_by_name(problem)
    records: list[dict[str, Any]] = []
    for item, lanes, cuts in run.lanes:
        if item not in cut_lengths:
            raise Refusal(f"Nothing was recorded: {item} is no longer an item. Put it back, or press Plan week first.")
        record = {"period": run.period, "machine": run.machine, "run": number, "item": item, "lanes": lanes}
        record["cuts"] = cuts_unless_full(cuts, run.length, cut_lengths[item])
        records.append(record)
    records[0] |= {"roll_width": run.roll_width, "length": run.length}
    return records
