"""Read a job's input from files, with the plan that came before it."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.book.days import PromisedPieces
from multicut_xl.book.planned import without_past_runs
from multicut_xl.faults import InputError
from multicut_xl.inputs import read_file, read_sheets
from multicut_xl.jobs.promised_pieces import DELIVERIES_SHEET_NAME, promised_pieces_in_record, promised_pieces_on_sheet
from multicut_xl.problem import Problem
from multicut_xl.report import scheduled_runs
from multicut_xl.runs import NamedRun

_ADVICE = "Give the JSON that `multicut plan` wrote, or a workbook that holds a plan."
_TOO_LARGE = 1e12  # No count or length in a plan comes near this.
_BYTES_TO_PEEK = 1000
_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # Byte-order marks, the zero bytes of UTF-16, and white space.


class EarlierPlan(NamedTuple):
    """This is the previous plan. JSON gives all its `periods`, but a workbook gives only those that have runs."""

    runs: tuple[NamedRun, ...]
    periods: tuple[str, ...] = ()
    promised_pieces: PromisedPieces | None = None


def read_input(
    path: Path,
    overrides: Mapping[str, Any],
    tables: Mapping[str, Any],
    previous: EarlierPlan | None,
    columns: Mapping[str, str] | None = None,
    remembered: Mapping[str, str] | None = None,
) -> Problem:
    """Read a job's input. Without `previous`, the previous plan is the one that the input itself holds.

    Both `columns` and `remembered` say what headers mean, as in {"SKU": "item"}. A header in `columns` that no file
    has is a fault, but one in `remembered` is not.
    """
    problem = read_file(path, overrides, tables, columns=columns, remembered=remembered)
    return with_plan_from_file(path, problem) if previous is None else with_earlier_plan(problem, previous)


def with_plan_from_file(path: Path, problem: Problem) -> Problem:
    """Take the previous plan from the Schedule of a saved workbook, if it has one."""
    return with_plan_from_schedule(problem, lambda: _schedule_cells(path))


def with_plan_from_schedule(problem: Problem, read_schedule: Callable[[], Any]) -> Problem:
    """Take the previous plan from a Schedule sheet. `read_schedule` returns its cells, or raises `InputError`.

    If the Schedule cannot be read, add a warning. But if the planner has put a price on changes, raise that error.
    """
    try:
        cells = read_schedule()
        return replace(problem, previous_named_runs=_runs_on_schedule(cells))
    except InputError as error:
        if has_own_change_cost(problem):
            raise
        return replace(problem, warnings=(*problem.warnings, f"The workbook's last plan was not read. {error}"))


def has_own_change_cost(problem: Problem) -> bool:
    """Tell whether the planner has put a price on changes to the previous plan. The preset's price does not count."""
    return bool(problem.settings.change_cost) and "change_cost" not in problem.preset_cost_names


def with_earlier_plan(problem: Problem, previous: EarlierPlan) -> Problem:
    """Give the problem its previous plan, without the runs that are past. Warn if none of the runs suits it."""
    problem = replace(problem, previous_named_runs=previous.runs)
    suitable_runs = problem.previous_runs  # These are the ones whose period, items and machine still exist.
    if previous.runs and not suitable_runs:
        note = "No run of the previous plan has these periods and items, so every run is new. Is it the right plan?"
        return replace(problem, warnings=(*problem.warnings, note))
    return without_past_runs(problem, previous.periods)


def read_earlier_plan(path: Path) -> EarlierPlan:
    """Read a plan's JSON or a workbook with results, going by what is in it and not by its extension.

    Raise `InputError` if the file holds no plan that can be read.
    """
    if not _is_json(path):
        return _plan_in_workbook(path)
    try:
        record = json.loads(path.read_bytes())  # From bytes, as PowerShell's `>` writes UTF-16.
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not whole JSON ({error}). {_ADVICE}") from None
    return earlier_plan_from_record(record, path.name)


def _plan_in_workbook(path: Path) -> EarlierPlan:
    """Read the plan on a saved workbook's Schedule and Deliveries sheets. Raise `InputError` if it has none."""
    runs = _runs_on_schedule(_schedule_cells(path))
    if runs is None:
        raise InputError(f"{path.name} holds no plan. {_ADVICE}")
    distinct_periods = dict.fromkeys(str(run.period) for run in runs)
    return EarlierPlan(runs, tuple(distinct_periods), promised_pieces_in_workbook(path))


def promised_pieces_in_workbook(path: Path) -> PromisedPieces | None:
    """Return what the plan in a saved workbook gave each line, if its Deliveries sheet says."""
    sheets = read_sheets(path, [DELIVERIES_SHEET_NAME])
    return promised_pieces_on_sheet(sheets.get(DELIVERIES_SHEET_NAME, {}))


def earlier_plan_from_record(record: Any, name: str) -> EarlierPlan:
    """Take a plan from its record, which may have been edited. `name` is what a fault's message calls the record.

    Raise `InputError` if its runs are missing or misshapen.
    """
    try:
        run_records = _checked_field(record, "runs", list, where="it")  # A fault reads: it has no "runs".
        runs = tuple(_named_run(run, where=f"run {number}") for number, run in enumerate(run_records, start=1))
    except ValueError as error:
        raise InputError(f"{name} is not a plan: {error}. {_ADVICE}") from None
    periods = record.get("periods")
    labels = tuple(map(str, periods)) if isinstance(periods, list) else ()
    return EarlierPlan(runs, labels, promised_pieces_in_record(record))


def _named_run(record: Any, where: str) -> NamedRun:
    """Return the run that a record describes, or raise `ValueError` with a message that calls the run `where`."""
    lanes = []
    for lane in _checked_field(record, "lanes", list, where):
        item = _checked_field(lane, "item", str, where)
        lane_count = _checked_field(lane, "lanes", int, where)
        cuts = _checked_field(lane, "cuts", int, where)
        lanes.append((item, lane_count, cuts))
    if not lanes:
        raise ValueError(f"{where} has no lanes")
    roll_width = _checked_field(record, "roll_width", int | float, where)
    length = _checked_field(record, "length", int | float, where)
    period = _checked_field(record, "period", str | None, where)
    machine = _checked_field(record, "machine", str, where) if "machine" in record else ""
    return NamedRun(period, float(roll_width), float(length), tuple(lanes), machine)


def _checked_field(record: Any, key: str, kind: Any, where: str) -> Any:
    """Return `record[key]`, which must be of the type `kind`, and above 0 if it is a number. 3.0 counts as an int.

    Otherwise raise `ValueError`, with a message that calls the record `where`.
    """
    if not isinstance(record, dict) or key not in record:
        raise ValueError(f'{where} has no "{key}"')
    value = record[key]
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    is_out_of_range = isinstance(value, int | float) and not 0 < value < _TOO_LARGE
    if not isinstance(value, kind) or is_out_of_range:
        raise ValueError(f'{where} has {value!r:.40} for "{key}"')  # A long value is cut to 40 characters.
    return value


def _is_json(path: Path) -> bool:
    """Tell whether a file starts as JSON does, with a brace or a bracket. An empty file counts as broken JSON."""
    try:
        with path.open("rb") as file:
            start = file.read(_BYTES_TO_PEEK)
    except OSError:  # The file is then opened as a workbook, and that reports what is wrong with it.
        return False
    content = start.lstrip(_BEFORE_JSON)
    return not content or content.startswith((b"{", b"["))


def _schedule_cells(path: Path) -> dict[int, dict[int, Any]]:
    """Return the values on a saved workbook's Schedule sheet, by row and column. There are none if it lacks one."""
    return read_sheets(path, ["Schedule"]).get("Schedule", {})


def _runs_on_schedule(cells: Any) -> tuple[NamedRun, ...] | None:
    """Return the runs in the cells of a Schedule sheet, or None if it holds no plan."""
    scheduled = scheduled_runs(cells)
    return None if scheduled is None else tuple(entry.run for entry in scheduled)
