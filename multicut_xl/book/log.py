"""The log of closed days and imports. It is for the planner to read, and no plan depends on it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.book.days import Day
from multicut_xl.book.lines import open_lines
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.problem import Problem
from multicut_xl.runs import Run


class LogRow(NamedTuple):
    """One row of the Log.

    `planned` and `really` are web length for a run, and pieces for anything else.
    """

    day: str
    what: str
    order: str | None = None
    item: str | None = None
    planned: float | None = None
    really: float | None = None
    details: str | None = None


LOG_COLUMNS = tuple(name.capitalize() for name in LogRow._fields)


def day_names(problem: Problem) -> tuple[str, ...]:
    """Name each period by its date where that is known, since weekdays come round again."""
    return tuple(map(str, calendar_of(problem).dates)) or problem.periods


def rows_of(day: Day, as_planned: Day | None) -> list[LogRow]:
    """Return a day's rows: its runs, the good pieces, what was ordered of the forecast, and the shipments."""
    names = day_names(day.problem)
    rows = [*_runs(day, as_planned, names), *_pieces(day, as_planned, names), *_shipments(day, as_planned, names)]
    rows.sort(key=lambda row: names.index(row.day))
    return [LogRow(names[0], "Day closed"), *rows]


def _runs(day: Day, as_planned: Day | None, names: tuple[str, ...]) -> Iterator[LogRow]:
    problem = day.problem
    not_run = list(as_planned.runs) if as_planned else []

    def row(run: Run, planned: float | None, really: float) -> LogRow:
        pattern = " + ".join(f"{lane.lanes} x {problem.items[lane.item].name}" for lane in run.lanes)
        details = f"{problem.settings.web_unit} of {problem.paper.rolls[problem.roll_of(run)].label}"
        if problem.machine_rows:
            details += f", on {problem.machines[run.machine].name}"
        return LogRow(names[run.period], "Run", None, pattern, planned, really, details)

    for run in day.runs:
        planned = next((other for other in not_run if other.identity == run.identity), None)
        if planned:
            not_run.remove(planned)
        yield row(run, planned.length if planned else None, run.length)
    for run in not_run:
        yield row(run, run.length, 0.0)


def _pieces(day: Day, as_planned: Day | None, names: tuple[str, ...]) -> Iterator[LogRow]:
    problem = day.problem
    made = problem.already_made
    expected = as_planned.problem.already_made if as_planned else made
    for item, period in np.argwhere(made + expected > 0).tolist():
        planned = float(expected[item, period]) if as_planned else None
        yield LogRow(names[period], "Made", None, problem.items[item].name, planned, float(made[item, period]))
    ordered = day.ordered_of_forecast
    forecast = problem.forecast[:, day.periods]
    for item, period in np.argwhere(ordered + forecast > 0).tolist():
        figures = float(forecast[item, period]), float(ordered[item, period])
        yield LogRow(names[period], "Ordered", None, problem.items[item].name, *figures, "Of the forecast")


def _shipments(day: Day, as_planned: Day | None, names: tuple[str, ...]) -> Iterator[LogRow]:
    problem = day.problem
    for number, line in enumerate(open_lines(problem)):
        if number in day.shipped:
            pieces = day.shipped[number]
            planned = as_planned.shipped.get(number, 0.0) if as_planned else None
            state = "closed" if day.closes(number) else f"{line.open - pieces:,.0f} still open"
            details = f"{line.customer}: {state}" if line.customer else state.capitalize()
            period = line.done_shipment.period if line.done_shipment else 0
            what = "Shipped" if pieces else "Not shipped"
            item = problem.items[line.item].name
            yield LogRow(names[period], what, line.order or None, item, planned, pieces, details)
    for line in problem.closed_lines:
        details = f"{line.customer}: had shipped before" if line.customer else "Had shipped before"
        yield LogRow(names[0], "Closed", line.order or None, problem.items[line.item].name, None, line.shipped, details)
