"""Runs of the Schedule onto the Fixed runs sheet, in running order, and never one twice."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

from multicut_xl.excel.live.blocks import Refusal, Rows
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

COLUMNS = tuple(name for name in TABLE_SPECS["fixed_runs"].names if name != "machine")
# Whether a run of the Schedule is this fixed run, the surest test first. The planner may have changed it since.
_ALIKE: tuple[Callable[[Scheduled, NamedRun], bool], ...] = (
    lambda one, own: one.run.lanes == own.lanes and one.run.roll_width == own.roll_width,
    lambda one, own: {lane[0] for lane in one.run.lanes} == {lane[0] for lane in own.lanes},
    lambda one, own: one.fixed,
)


def not_yet_fixed(problem: Problem, schedule: Sequence[Scheduled]) -> list[Scheduled]:
    known = _on_schedule(problem, schedule).values()
    return [one for one in schedule if one not in known]


class Numbered(NamedTuple):
    """What tells a run on the Fixed runs sheet from the others."""

    period: int
    machine: int
    number: str


def cuts_unless_full(cuts: int, run_length: float, cut_length: float) -> int | None:
    """Return a lane's cuts only if more would fit. A run that stopped early is then corrected in its length alone."""
    return None if cuts == int(run_length / cut_length + SLACK) else cuts


def added_rows(
    book: Any, grid: Grid, problem: Problem, schedule: Sequence[Scheduled], runs: Sequence[Scheduled]
) -> dict[Area, Rows]:
    """Return the block that adds these runs. The rows are in running order, so later runs move down to make room.

    A run keeps its number on the Schedule, unless its period and machine have a fixed run of that number.
    """
    filled = [row for row in filled_rows(grid) if grid.covers(row.at, min(row.cells))]
    header = filled[0].cells if filled else {}
    column_of = {label(cell).lower(): n for n, cell in header.items()}
    names = (*COLUMNS, "machine") if problem.machine_rows else COLUMNS
    if not column_of.keys() >= set(names):
        raise Refusal(f"Nothing was recorded. Head the columns on {grid.sheet} as they were: {', '.join(names)}.")
    columns = range(min(column_of[name] for name in names), max(column_of[name] for name in names) + 1)
    starts = _first_rows(problem, filled[1:], column_of)
    end = filled[-1].at + 1
    places = _places(problem, schedule, runs, starts, end)
    if not _can_move(book, grid.sheet, range(min(places), end), columns):
        places = [end] * len(runs)

    new_rows: defaultdict[int, Rows] = defaultdict(list)  # By the row above which they go.
    taken = set(starts)
    for one, place in zip(runs, places, strict=True):
        numbered = _free_number(problem, one, taken)
        taken.add(numbered)
        for record in _records(problem, one.run, int(numbered.number)):
            cells = {column_of[name]: record.get(name) for name in names}
            new_rows[place].append([cells.get(n) for n in columns])

    top = min(places)
    old_rows = {row.at: row.cells for row in filled}
    rows: Rows = []
    for place in range(top, end):
        old_cells = old_rows.get(place, {})
        rows += new_rows[place]
        rows.append([old_cells.get(n) for n in columns])
    rows += new_rows[end]
    if not grid.covers(top + len(rows) - 1, columns[0]):
        raise Refusal("Nothing was recorded: the range named fixed_runs is full. Enlarge it in the Name Manager.")
    return {Area(top, columns[0], top + len(rows) - 1, columns[-1]): rows}


def _free_number(problem: Problem, one: Scheduled, taken: set[Numbered]) -> Numbered:
    """Give a run its number on the Schedule, or else the next that is free in its period and on its machine."""
    period, machine = _period_and_machine(problem, one.run)
    number = one.number
    while Numbered(period, machine, str(number)) in taken:
        number += 1
    return Numbered(period, machine, str(number))


def _period_and_machine(problem: Problem, run: NamedRun) -> tuple[int, int]:
    names = [machine.name for machine in problem.machines]
    if run.machine not in names:
        raise Refusal("Nothing was recorded: the machines have changed since the last plan. Press Plan week first.")
    return problem.periods.index(str(run.period)), names.index(run.machine)


def _on_schedule(problem: Problem, schedule: Sequence[Scheduled]) -> dict[int, Scheduled]:
    """Return the fixed runs that the Schedule shows, by their place among the fixed runs."""
    found: dict[int, Scheduled] = {}
    missing = list(schedule)
    for alike, (n, run) in product(_ALIKE, enumerate(problem.fixed_runs)):
        if n in found:
            continue
        own = problem.named(run)
        beside = (one for one in missing if (one.run.period, one.run.machine) == (own.period, own.machine))
        match = next((one for one in beside if alike(one, own)), None)
        if match:
            found[n] = match
            missing.remove(match)
    return found


def _first_rows(problem: Problem, rows: Sequence[Row], column_of: dict[str, int]) -> dict[Numbered, int]:
    """Return the first row of each run on the sheet. Its period, machine and number need stand only on that row."""
    starts: dict[Numbered, int] = {}
    calendar = calendar_of(problem)
    machines = {machine.name.casefold(): n for n, machine in enumerate(problem.machines)}
    last: dict[int, Any] = {}
    for row in rows:
        last |= row.cells
        machine = machines.get(label(last.get(column_of.get("machine", 0))).casefold(), 0)
        for period in calendar.matches(last.get(column_of["period"])):
            starts.setdefault(Numbered(period, machine, label(last.get(column_of["run"]))), row.at)
    return starts


def _places(
    problem: Problem, schedule: Sequence[Scheduled], runs: Sequence[Scheduled], starts: dict[Numbered, int], end: int
) -> list[int]:
    """Return, for each run, the first row of a fixed run that comes after it on its machine.

    A fixed run that the Schedule lacks leads its period.
    """
    shown = _on_schedule(problem, schedule)
    numbers: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for n, run in enumerate(problem.fixed_runs):
        numbers[run.period, run.machine].append(shown[n].number if n in shown else 0)
    later: defaultdict[int, list[tuple[tuple[int, int], int]]] = defaultdict(list)
    for (period, machine, _), row in starts.items():
        if period >= problem.done and numbers[period, machine]:
            later[machine].append(((period, numbers[period, machine].popleft()), row))
    places = []
    for one in runs:
        period, machine = _period_and_machine(problem, one.run)
        places.append(min((row for turn, row in later[machine] if turn > (period, one.number)), default=end))
    return places


def _can_move(book: Any, sheet: str, rows: range, columns: range) -> bool:
    """Tell whether these rows can move. A formula would become its value, and a remark would stay behind."""
    cells = filled_cells(book, sheet, WHOLE_SHEET._replace(top=rows.start, bottom=rows.stop - 1))
    return not any(cell.is_formula or cell.column not in columns for cell in cells)


def _records(problem: Problem, run: NamedRun, number: int) -> list[dict[str, Any]]:
    """Return a row's cells for each item of the run, by column. The roll and the length stand once."""
    lengths = dict(zip((item.name for item in problem.items), problem.web_length.tolist(), strict=True))
    records: list[dict[str, Any]] = []
    for item, lanes, cuts in run.lanes:
        if item not in lengths:
            raise Refusal(f"Nothing was recorded: {item} is no longer an item. Put it back, or press Plan week first.")
        record = {"period": run.period, "machine": run.machine, "run": number, "item": item, "lanes": lanes}
        records.append(record | {"cuts": cuts_unless_full(cuts, run.length, lengths[item])})
    records[0] |= {"roll_width": run.roll_width, "length": run.length}
    return records
