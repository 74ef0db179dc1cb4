"""Put a book on other periods: its forecast, its lines, its paper on order and its runs all keep their days."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.periods import calendar_after
from multicut_xl.inputs import on_calendar
from multicut_xl.inputs.assembly.calendar import Calendar, calendar_of
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.rolls import Lot
from multicut_xl.runs import NamedRun

BEFORE = -1  # The place of a period that is over. That of one beyond the new calendar is the number of its periods.


def moved_on(problem: Problem, over: int) -> Problem:
    """Drop the first `over` periods, and add as many at the end. Lines that were due in them are now overdue."""
    places = [max(BEFORE, period - over) for period in range(len(problem.periods))]
    return on_periods(problem, calendar_after(problem, over), places)


def on_periods(problem: Problem, calendar: Calendar, places: Sequence[int]) -> Problem:
    """Return the book on another calendar, in which each of its periods has one of the `places`.

    A new period has no forecast. Read the result again before you plan it: a later line may now be within reach.
    """
    move = _Move(calendar_of(problem), calendar, places)
    tables = {name: move.repeated(table) for name, table in problem.tables.items()}
    if "deviations" in tables:  # They are pieces of a forecast, which a new period does not have.
        tables["deviations"] = move.kept(problem.tables["deviations"], np.nan)
    if "budgets" in tables and len(calendar.labels) == len(places):  # They count from the first period.
        tables["budgets"] = problem.tables["budgets"]
    moved = replace(
        problem,
        forecast=move.kept(problem.forecast, 0.0),
        tables=tables,
        lots=tuple(map(move.lot, problem.lots)),
        lines=tuple(line for line in map(move.line, problem.lines) if line.period < move.size),
        later_lines=tuple(
            line for line in map(move.line, problem.lines + problem.later_lines) if line.period == move.size
        ),
        closed_lines=tuple(map(move.line, problem.closed_lines)),
        fixed_runs=tuple(
            run._replace(period=places[run.period]) for run in problem.fixed_runs if move.keeps(run.period)
        ),
        actuals=tuple(replace(one, period=places[one.period]) for one in problem.actuals if move.keeps(one.period)),
        previous=None if problem.previous is None else tuple(move.named_runs(problem.previous)),
    )
    return on_calendar(moved, calendar.labels, calendar.start)


class _Move:
    """The way from the `old` calendar to the `new` one."""

    def __init__(self, old: Calendar, new: Calendar, places: Sequence[int]) -> None:
        self.old = old
        self.new = new
        self.places = places
        self.size = len(new.labels)

    def keeps(self, period: int) -> bool:
        return 0 <= self.places[period] < self.size

    def kept(self, table: Floats, unknown: float) -> Floats:
        """Move a table of items by periods, with `unknown` in the new periods."""
        moved = np.full((len(table), self.size), unknown)
        for period in filter(self.keeps, range(len(self.places))):
            moved[:, self.places[period]] = table[:, period]
        return moved

    def repeated(self, table: Floats) -> Floats:
        """Move a table of items by periods. A new period takes the figures of the same weekday, or of the last."""
        last = len(self.places) - 1
        by_weekday = {weekday: period for period, weekday in enumerate(self.old.weekdays)}
        like = [by_weekday.get(weekday, last) for weekday in self.new.weekdays] or [last] * self.size
        for period in filter(self.keeps, range(len(self.places))):
            like[self.places[period]] = period
        return table[:, like]

    def line(self, line: OrderLine) -> OrderLine:
        if line.period == BEFORE:
            return line
        if line.period == len(self.places):
            return replace(line, period=self.size)
        due = line.due
        if due in self.old.labels or not due:  # A label may come round again, or be spelt otherwise now.
            due = self._name(line.period)
        return replace(line, period=self.places[line.period], due=due)

    def lot(self, lot: Lot) -> Lot:
        if lot.period == 0:
            return lot
        if lot.period == len(self.places):
            return replace(lot, period=self.size)
        place = max(0, self.places[lot.period])
        return replace(lot, period=place, arrives=self._name(lot.period) if place == self.size else "")

    def named_runs(self, runs: Iterable[NamedRun]) -> Iterable[NamedRun]:
        labels = {label: self._name(period) for period, label in enumerate(self.old.labels) if self.keeps(period)}
        return (run._replace(period=labels[run.period]) for run in runs if run.period in labels)

    def _name(self, period: int) -> str:
        """Return what an old period is now called: its new label, or else its date, if it has one."""
        if self.keeps(period):
            return self.new.labels[self.places[period]]
        if self.old.dates:
            return str(self.old.dates[period])
        return "" if self.places[period] == BEFORE else self.old.labels[period]
