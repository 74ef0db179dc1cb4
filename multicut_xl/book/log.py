"""Make the Log's rows for closed days. The Log is for the planner to read, and no plan depends on it.

A `Day` is always its problem's first period, with any days off that follow, such as a Friday and its weekend. So a
period has the same index in the day and in the problem. Each row names its own period.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from multicut_xl.book.days import Day
from multicut_xl.book.lines import all_open_lines
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.runs import Run


class LogRow(NamedTuple):
    """This is one row of the Log. `planned` and `really` are web length for a run, and pieces for anything else."""

    day: str
    what: str
    order: str | None = None
    item: str | None = None
    planned: float | None = None
    really: float | None = None
    details: str | None = None


LOG_COLUMNS = tuple(name.capitalize() for name in LogRow._fields)


def period_dates_or_labels(problem: Problem) -> tuple[str, ...]:
    """Name each period by its date where that is known, since weekdays come round again."""
    dates = calendar_of(problem).dates
    return tuple(map(str, dates)) if dates else problem.periods


def log_of_day(day: Day, as_planned: Day | None) -> list[LogRow]:
    """Return a row that says the day is closed, and then the rows for all that happened in it, period by period.

    `as_planned` is the same day as the plan had it, if there is a plan.
    """
    period_names = period_dates_or_labels(day.problem)
    day_name = period_names[0]  # The day being closed is the first period.
    rows = [
        *_run_rows(day, as_planned, period_names),
        *_made_rows(day, as_planned, period_names),
        *_ordered_rows(day, period_names),
        *_shipment_rows(day, as_planned, period_names),
        *_completed_line_rows(day.problem, day_name),
    ]
    rows.sort(key=lambda row: period_names.index(row.day))
    return [LogRow(day_name, "Day closed"), *rows]


def _run_rows(day: Day, as_planned: Day | None, period_names: Sequence[str]) -> Iterator[LogRow]:
    """Yield a row for each run that was run, and then for each planned run that was not."""
    problem = day.problem

    def row_for(run: Run, planned_length: float | None, real_length: float) -> LogRow:
        """Return a row that gives the run's pattern, its lengths, its roll and its machine."""
        pattern = " + ".join(f"{group.lane_count} x {problem.items[group.item].name}" for group in run.lane_groups)
        roll = problem.paper.rolls[problem.roll_index_of(run)]
        # The details follow the two lengths, so the row reads "1,200 | 1,180 | m of 2800 kraft".
        details = f"{problem.settings.web_unit} of {roll.label}"
        if problem.machines_table:
            details += f", on {problem.machines[run.machine].name}"
        return LogRow(
            period_names[run.period], "Run", item=pattern, planned=planned_length, really=real_length, details=details
        )

    not_run = list(as_planned.runs) if as_planned else []
    for run in day.runs:
        planned_length = None
        for planned_run in not_run:  # Runs with one identity have the same period, roll width, pattern and machine.
            if planned_run.identity == run.identity:
                planned_length = planned_run.length
                not_run.remove(planned_run)
                break
        yield row_for(run, planned_length, run.length)
    for run in not_run:
        yield row_for(run, planned_length=run.length, real_length=0.0)


def _made_rows(day: Day, as_planned: Day | None, period_names: Sequence[str]) -> Iterator[LogRow]:
    """Yield a row of good pieces for each item and period in which any were made or planned.

    `as_planned` is the same day as it would have ended if the plan had come true. It is None if that is not known.
    """
    made = day.problem.made_in_done_periods  # Items by periods. The done periods are this day's.
    planned_pieces = as_planned.problem.made_in_done_periods if as_planned else np.zeros_like(made)
    for item, period in np.argwhere(made + planned_pieces > 0).tolist():
        name = day.problem.items[item].name
        planned = float(planned_pieces[item, period]) if as_planned else None
        yield LogRow(period_names[period], "Made", item=name, planned=planned, really=float(made[item, period]))


def _ordered_rows(day: Day, period_names: Sequence[str]) -> Iterator[LogRow]:
    """Yield a row that sets the forecast beside the demand that really came, for each item and period that has either.

    Order lines count in neither figure, because they get rows of their own.
    """
    ordered = day.demand_without_lines  # Items by the day's periods.
    forecast = day.problem.forecast[:, day.periods]
    for item, period in np.argwhere(ordered + forecast > 0).tolist():
        yield LogRow(
            period_names[period],
            "Ordered",
            item=day.problem.items[item].name,
            planned=float(forecast[item, period]),
            really=float(ordered[item, period]),
            details="Of the forecast",
        )


def _shipment_rows(day: Day, as_planned: Day | None, period_names: Sequence[str]) -> Iterator[LogRow]:
    """Yield a row for each line that was due or reported, whether it shipped or not."""
    problem = day.problem
    for index, line in enumerate(all_open_lines(problem)):
        if index not in day.shipped_by_line:
            continue
        pieces = day.shipped_by_line[index]
        planned = as_planned.shipped_by_line.get(index, 0.0) if as_planned else None
        state = "closed" if day.completes_line(index) else f"{line.open_pieces - pieces:,.0f} still open"
        # Only a line that shipped in a period marked as done knows that period. Any other goes under the day's first.
        period = line.shipment_in_done_period.period if line.shipment_in_done_period else 0
        yield LogRow(
            period_names[period],
            "Shipped" if pieces else "Not shipped",
            order=line.order or None,
            item=problem.items[line.item].name,
            planned=planned,
            really=pieces,
            details=_customer_and_state(line, state),
        )


def _completed_line_rows(problem: Problem, day_name: str) -> Iterator[LogRow]:
    """Yield a row for each line that had shipped before the day began, and now leaves the order book."""
    for line in problem.completed_lines:
        item = problem.items[line.item].name
        details = _customer_and_state(line, "had shipped before")
        yield LogRow(day_name, "Closed", order=line.order or None, item=item, really=line.shipped, details=details)


def _customer_and_state(line: OrderLine, state: str) -> str:
    """Return the details of a line's row, as in "Acme: closed", or "Closed" if it has no customer."""
    return f"{line.customer}: {state}" if line.customer else state.capitalize()
