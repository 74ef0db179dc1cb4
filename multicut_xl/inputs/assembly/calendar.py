"""The periods with their dates, and the period that a label or a date in another table means."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate, pairwise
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


@dataclass(frozen=True)
class Calendar:
    """`labels` is empty after a fault that leaves them unknown. `start` dates periods that are weekdays."""

    labels: tuple[str, ...] = ()
    start: date | None = None

    @cached_property
    def own_dates(self) -> tuple[date, ...]:
        """If every label is a date. Without years, only days in a row count: Jan 27, Feb 27 are months."""
        near = self.start or date.today()
        found = [readings(text) or yearless_readings(text, near) for text in self.labels]
        ways = [[dates[way] for dates in found] for way in (DAY_FIRST, MONTH_FIRST) if all(way in one for one in found)]
        ways = [days for days in ways if days and all(a < b for a, b in pairwise(days))]
        days = min(ways, key=lambda days: (days[-1] - days[0], abs(days[0] - near)), default=[])
        return tuple(days) if all(map(readings, self.labels)) or _step(days) == 1 < len(days) else ()

    @cached_property
    def weekdays(self) -> tuple[int, ...]:
        """From Monday as 0, if the periods are days."""
        if self.own_dates:
            return tuple(day.weekday() for day in self.own_dates) if _step(self.own_dates) < 7 else ()
        days = [weekday_of(text) for text in self.labels]
        if -1 in days:
            days = [weekday for weekday, _ in days_among(self.labels).values()]
        return tuple(days) if len(days) == len(self.labels) else ()

    @cached_property
    def dates(self) -> tuple[date, ...]:
        if self.own_dates or not self.start or self.weekdays[:1] != (self.start.weekday(),):
            return self.own_dates
        steps = (timedelta((later - day - 1) % 7 + 1) for day, later in pairwise(self.weekdays))
        return tuple(self.start + step for step in accumulate(steps, initial=timedelta()))

    @cached_property
    def _index(self) -> dict[str, int]:
        return {text.casefold(): t for t, text in enumerate(self.labels)}

    def matches(self, cell: Any) -> list[int]:
        """By label; by date, as an Excel table turns the dates in its header into text; or by weekday."""
        if (t := self._index.get(label(cell).casefold())) is not None:
            return [t]
        dates, weekday = set(readings(cell).values()), weekday_of(label(cell))
        known = [{day} for day in self.dates] or [set(readings(text).values()) for text in self.labels]
        by_date = [t for t, own in enumerate(known) if dates & own]
        return by_date or [t for t, own in enumerate(self.weekdays) if own == weekday]

    def find(self, cell: Any) -> int:
        refuse_errors(cell)
        if len(matches := self.matches(cell)) > 1:
            first, second = (self.labels[t] for t in matches[:2])
            raise BadCell(f"{shown(cell)} could be {first} or {second}. Write it as demand does.")
        if not matches:
            what = "The period is missing" if cell is None else f"The demand has no period {shown(cell)}"
            advice = f"Use the demand's own labels, such as {self.labels[0]}"
            if readings(cell) and self.weekdays and not self.dates:
                advice += f", or set start_date to the date of {self.labels[0]}"
            other_day = readings(cell) or weekday_of(label(cell)) >= 0  # Thu is no slip for Tue.
            raise BadCell(f"{what}.{'' if other_day else suggestion(label(cell), self.labels)} {advice}.")
        return matches[0]

    def read(self, table: Table, column: Column, rows: Sequence[Row]) -> list[When | None]:
        """Each row's date or label, or None after a fault."""
        cells = [row.get(column) for row in rows]
        named: dict[Any, When | None] = {cell: OVERDUE for cell in set(cells) if label(cell).lower() == OVERDUE.text}
        others = [cell for cell in dict.fromkeys(cells) if cell not in named]
        if self.labels:
            named |= {cell: self._named(cell) for cell in others}
        elif labelled_periods(others):
            named |= {cell: When(label(cell)) for cell in others}
        rest = [row for row, cell in zip(rows, cells, strict=True) if not named.get(cell)]
        days = read_dates(table, column, rest, MAX_PERIODS, self.dates[0] if self.dates else self.start, self.dates)
        dated = (When(str(day), day) if day else None for day in days)
        return [named.get(cell) or next(dated) for cell in cells]

    def _named(self, cell: Any) -> When | None:
        """None for a date, whose day and month the whole column has to settle."""
        if label(cell).casefold() not in self._index and (readings(cell) or yearless_readings(cell, date.today())):
            return None
        if len(matches := self.matches(cell)) != 1:
            return When(label(cell))
        return When(self.labels[matches[0]], self.dates[matches[0]] if self.dates else None)

    def due_in(self, when: When) -> int:
        """The last period to start by then: -1 before the first, and the number of periods after the last."""
        if not (when.day and self.dates):
            return -1 if when == OVERDUE else self.find(when.text or None)
        late = (when.day - self.dates[-1]).days >= _step(self.dates)
        return bisect_right(self.dates, when.day) - 1 + late

    def there_by(self, when: When) -> int:
        """The first period to start on or after it, or the number of periods."""
        return bisect_left(self.dates, when.day) if when.day and self.dates else self.find(when.text)


def calendar_of(problem: Problem) -> Calendar:
    """Return the problem's periods with their dates, as far as those are known."""
    start = problem.settings.start_date
    return Calendar(problem.periods, date.fromisoformat(start) if start else None)


def _step(days: Sequence[date]) -> int:
    return min(((later - day).days for day, later in pairwise(days)), default=1)
