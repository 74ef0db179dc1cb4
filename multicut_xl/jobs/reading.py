"""A job's input from files, with the plan that came before it."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.book.days import Promises
from multicut_xl.book.planned import without_past_runs
from multicut_xl.faults import InputError
from multicut_xl.inputs import read_file, read_sheets
from multicut_xl.jobs.promises import DELIVERIES, promises_on_sheet, recorded_promises
from multicut_xl.problem import Problem
from multicut_xl.report import scheduled_runs
from multicut_xl.runs import NamedRun

_WANTED = "Give the JSON that `multicut plan` wrote, or a workbook that holds a plan."


class EarlierPlan(NamedTuple):
    """An earlier plan. Its `periods` are known where it came as JSON."""

    runs: tuple[NamedRun, ...]
    periods: tuple[str, ...] = ()
    promises: Promises | None = None


def read_input(
    path: Path,
    overrides: Mapping[str, Any],
    tables: Mapping[str, Any],
    previous: EarlierPlan | None,
    columns: Mapping[str, str] | None = None,
    remembered: Mapping[str, str] | None = None,
) -> Problem:
    """Read a job's input. Without `previous`, the previous plan is the one that the input itself holds.

    Both `columns` and `remembered` give headers their roles, but only each of `columns` must be in some file.
    """
    problem = read_file(path, overrides, tables, columns=columns, remembered=remembered)
    return with_plan_in(path, problem) if previous is None else with_previous(problem, previous)


def with_plan_in(path: Path, problem: Problem) -> Problem:
    """Take the previous plan from the Schedule of a saved workbook, if it has one."""
    return with_held_plan(problem, lambda: _schedule(path))


def with_held_plan(problem: Problem, schedule: Callable[[], Any]) -> Problem:
    """Take the previous plan from the cells that `schedule` gives.

    A Schedule that cannot be read stops the job only if the planner has put a price on changes.
    """
    try:
        return replace(problem, previous=_held_plan(schedule()))
    except InputError as error:
        if problem.settings.change_cost and "change_cost" not in problem.from_preset:
            raise
        return replace(problem, warnings=(*problem.warnings, f"The workbook's last plan was not read. {error}"))


def with_previous(problem: Problem, previous: EarlierPlan) -> Problem:
    problem = replace(problem, previous=previous.runs)
    if previous.runs and not problem.previous_runs:
        note = "No run of the previous plan has these periods and items, so every run is new. Is it the right plan?"
        return replace(problem, warnings=(*problem.warnings, note))
    return without_past_runs(problem, previous.periods)


def read_previous(path: Path) -> EarlierPlan:
    """Read a plan's JSON or a workbook with results, going by what is in it and not by its extension."""
    if not _is_json(path):
        runs = _held_plan(_schedule(path))
        if runs is None:
            raise InputError(f"{path.name} holds no plan. {_WANTED}")
        return EarlierPlan(runs, tuple(dict.fromkeys(str(run.period) for run in runs)), promises_in(path))
    try:
        record = json.loads(path.read_bytes())  # From bytes, as PowerShell's `>` writes UTF-16.
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not whole JSON ({error}). {_WANTED}") from None
    return recorded_plan(record, path.name)


def promises_in(path: Path) -> Promises | None:
    """Return what the plan in a saved workbook gave each line, if its Deliveries sheet says."""
    return promises_on_sheet(read_sheets(path, [DELIVERIES]).get(DELIVERIES, {}))


def recorded_plan(record: Any, name: str) -> EarlierPlan:
    """Take a plan from its record, which may have been edited."""
    try:
        runs = _field(record, "runs", list, "it")
        named = tuple(_named_run(run, f"run {number}") for number, run in enumerate(runs, 1))
    except ValueError as error:
        raise InputError(f"{name} is not a plan: {error}. {_WANTED}") from None
    periods = record.get("periods")
    return EarlierPlan(named, tuple(map(str, periods)) if isinstance(periods, list) else (), recorded_promises(record))


def _named_run(run: Any, where: str) -> NamedRun:
    """Raise `ValueError` to say what is wrong with a run's record."""
    lanes = tuple(
        (_field(lane, "item", str, where), _field(lane, "lanes", int, where), _field(lane, "cuts", int, where))
        for lane in _field(run, "lanes", list, where)
    )
    if not lanes:
        raise ValueError(f"{where} has no lanes")
    return NamedRun(
        roll_width=float(_field(run, "roll_width", int | float, where)),
        length=float(_field(run, "length", int | float, where)),
        period=_field(run, "period", str | None, where),
        lanes=lanes,
        machine=_field(run, "machine", str, where) if "machine" in run else "",
    )


def _field(record: Any, key: str, kind: Any, where: str) -> Any:
    if not isinstance(record, dict) or key not in record:
        raise ValueError(f'{where} has no "{key}"')
    value = record[key]
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    is_out_of_range = isinstance(value, int | float) and not 0 < value < 1e12
    if not isinstance(value, kind) or is_out_of_range:
        raise ValueError(f'{where} has {value!r:.40} for "{key}"')
    return value


def _is_json(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(1000).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"{", b"[", b"")
    except OSError:  # The reader says what is wrong with the file.
        return False


def _schedule(path: Path) -> dict[int, dict[int, Any]]:
    return read_sheets(path, ["Schedule"]).get("Schedule", {})


def _held_plan(schedule: Any) -> tuple[NamedRun, ...] | None:
    scheduled = scheduled_runs(schedule)
    return None if scheduled is None else tuple(entry.run for entry in scheduled)
