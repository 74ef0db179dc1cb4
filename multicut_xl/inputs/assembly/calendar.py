"""The periods with their dates, and the period that a label or a date in another table means."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.due_dates import labelled_periods, read_dates
from multicut_xl.inputs.cells.dates import DAY_FIRST, MONTH_FIRST, readings, weekday_of, yearless_readings
from multicut_xl.inputs.cells.values import BadCell, label, refuse_errors, shown, suggestion
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.inputs.tables.weeks import days_among
from multicut_xl.problem import Problem
from multicut_xl.settings import MAX_PERIODS


class When(NamedTuple):
    """A cell that gives a date or a period. `text` is the period's label, or else the date, year first."""

    text: str
    day: date | None = None


OVERDUE = When("overdue")  # Before the first period, which is the only way to say so without dates.
_WEEK = 7


@dataclass(frozen=True)
class Calendar:
    """The periods' `labels`, which are empty after a fault. `start` gives dates to periods that are weekdays."""

    labels: tuple[str, ...] = ()
    start: date | None = None

    @cached_property
    def own_dates(self) -> tuple[date, ...]:
        """Return the periods' dates, if every label is one.

        With no years they must be days: Jan 27 and Feb 27 are months.
        """
        near = self.start or date.today()
        found = [readings(text) or yearless_readings(text, near) for text in self.labels]
        candidates = []
        for order in (DAY_FIRST, MONTH_FIRST):
            days = [dates[order] for dates in found if order in dates]
            if days and len(days) == len(found) and all(day < later for day, later in pairwise(days)):
                candidates.append(days)
        closest = min(candidates, key=lambda days: (days[-1] - days[0], abs(days[0] - near)), default=[])
        have_years = all(map(readings, self.labels))
        are_days = len(closest) > 1 and _step(closest) == 1
        return tuple(closest) if have_years or are_days else ()

    @cached_property
    def weekdays(self) -> tuple[int, ...]:
        """Return each period's weekday, from Monday as 0, if the periods are days."""
        if self.own_dates:
            return tuple(day.weekday() for day in self.own_dates) if _step(self.own_dates) < _WEEK else ()
        days = [weekday_of(text) for text in self.labels]
        if -1 in days:
            days = [weekday for weekday, _ in days_among(self.labels).values()]
        return tuple(days) if len(days) == len(self.labels) else ()

    @cached_property
    def dates(self) -> tuple[date, ...]:
        """Return the periods' own dates, or those that weekdays get from a start on the first of them."""
        if self.own_dates or not self.start or self.weekdays[:1] != (self.start.weekday(),):
            return self.own_dates
        dates = [self.start]
        for weekday, following in pairwise(self.weekdays):
            days_between = (following - weekday) % _WEEK or _WEEK
            dates.append(dates[-1] + timedelta(days_between))
        return tuple(dates)

    @cached_property
    def _index(self) -> dict[str, int]:
        return {text.casefold(): t for t, text in enumerate(self.labels)}

    def matches(self, cell: Any) -> list[int]:
        """Return the periods that a cell could mean: by their label, or else by their date or their weekday."""
        text = label(cell)
        if text.casefold() in self._index:
            return [self._index[text.casefold()]]
        meant = set(readings(cell).values())
        known = [{day} for day in self.dates] or [set(readings(own).values()) for own in self.labels]
        by_date = [t for t, own in enumerate(known) if meant & own]
        weekday = weekday_of(text)
        return by_date or [t for t, own in enumerate(self.weekdays) if own == weekday]

    def find(self, cell: Any) -> int:
        """Return the one period that a cell means, or raise `BadCell`."""
        refuse_errors(cell)
        matches = self.matches(cell)
        if len(matches) > 1:
            either = f"{self.labels[matches[0]]} or {self.labels[matches[1]]}"
            raise BadCell(f"{shown(cell)} could be {either}. Write it as demand does.")
        if not matches:
            raise BadCell(self._no_such_period(cell))
        return matches[0]

    def _no_such_period(self, cell: Any) -> str:
        what = "The period is missing" if cell is None else f"The demand has no period {shown(cell)}"
        advice = f"Use the demand's own labels, such as {self.labels[0]}"
        if readings(cell) and self.weekdays and not self.dates:
            advice += f", or set start_date to the date of {self.labels[0]}"
        is_another_day = readings(cell) or weekday_of(label(cell)) >= 0  # Thu is no slip for Tue.
        hint = "" if is_another_day else suggestion(label(cell), self.labels)
        return f"{what}.{hint} {advice}."

    def read(self, table: Table, column: Column, rows: Sequence[Row]) -> list[When | None]:
        """Return each row's date or label, or None after a fault."""
        cells = [row.get(column) for row in rows]
        labelled = self._labelled(list(dict.fromkeys(cells)))
        dated_rows = [row for row, cell in zip(rows, cells, strict=True) if cell not in labelled]
        near = self.dates[0] if self.dates else self.start
        days = read_dates(table, column, dated_rows, MAX_PERIODS, near, self.dates)
        dated = (When(str(day), day) if day else None for day in days)
        return [labelled[cell] if cell in labelled else next(dated) for cell in cells]

    def _labelled(self, cells: Sequence[Any]) -> dict[Any, When]:
        """Return what each cell means that is no date. The whole column has to settle a date's day and month."""
        labelled = {cell: OVERDUE for cell in cells if label(cell).lower() == OVERDUE.text}
        others = [cell for cell in cells if cell not in labelled]
        if self.labels:
            labelled |= {cell: self._named(cell) for cell in others if not self._is_a_date(cell)}
        elif labelled_periods(others):
            labelled |= {cell: When(label(cell)) for cell in others}
        return labelled

    def _is_a_date(self, cell: Any) -> bool:
        is_a_label = label(cell).casefold() in self._index
        return not is_a_label and bool(readings(cell) or yearless_readings(cell, date.today()))

    def _named(self, cell: Any) -> When:
        matches = self.matches(cell)
        if len(matches) != 1:
            return When(label(cell))
        (period,) = matches
        return When(self.labels[period], self.dates[period] if self.dates else None)

    def due_in(self, when: When) -> int:
        """Return the last period to start by then: -1 before the first, and the number of periods after the last."""
        if when == OVERDUE:
            return -1
        if not (when.day and self.dates):
            return self.find(when.text or None)
        if when.day >= self._end:
            return len(self.dates)
        return bisect_right(self.dates, when.day) - 1

    @cached_property
    def _end(self) -> date:
        """Return the first day after the last period."""
        return self.dates[-1] + timedelta(_step(self.dates))

    def there_by(self, when: When) -> int:
        """Return the first period to start on or after it, or the number of periods if none does."""
        if when.day and self.dates:
            return bisect_left(self.dates, when.day)
        return self.find(when.text)


def calendar_of(problem: Problem) -> Calendar:
    """Return the problem's periods with their dates, as far as those are known."""
    start = problem.settings.start_date
    return Calendar(problem.periods, date.fromisoformat(start) if start else None)


def _step(days: Sequence[date]) -> int:
    """Return how many days the shortest period lasts."""
    return min(((later - day).days for day, later in pairwise(days)), default=1)
