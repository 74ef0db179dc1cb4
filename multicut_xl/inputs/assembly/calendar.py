"""A calendar knows the periods' dates, and which period a label or a date in another table means.

A cell's possible dates are those that it holds with the day first and with the month first: 3/4/2027 has two.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.due_dates import are_period_labels, date_lists_day_first_and_month_first, read_dates
from multicut_xl.inputs.cells.dates import NOT_A_WEEKDAY, possible_dates, possible_dates_without_year, weekday_of
from multicut_xl.inputs.cells.values import BadCell, cell_text, did_you_mean, quoted, raise_if_excel_error
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.inputs.tables.weeks import weekdays_among
from multicut_xl.problem import Problem
from multicut_xl.settings import MAX_PERIODS


class DateOrLabel(NamedTuple):
    """This is what a cell says about time. `text` is a period's label, or else the date with its year first."""

    text: str
    as_date: date | None = None


OVERDUE = DateOrLabel("overdue")  # Before the first period, which is the only way to say so without dates.
BEFORE_FIRST_PERIOD = -1  # The period of an overdue line.
NO_PERIOD = -1  # Stands for the period of a cell that has a fault.
DAYS_IN_A_WEEK = 7


@dataclass(frozen=True)
class Calendar:
    """A calendar has the periods' `labels`, or () after a fault. `start` gives dates to periods that are weekdays."""

    labels: tuple[str, ...] = ()
    start: date | None = None

    @cached_property
    def label_dates(self) -> tuple[date, ...]:
        """Return the dates that the labels themselves spell, if every label is a date and they rise. Otherwise ().

        If day and month could be either way round, the dates that lie closest together win. Labels with no year count
        as dates only if two of them are a day apart, because Jan 27 and Feb 27 probably mean months of 2027.
        """
        expected_day = self.start if self.start else date.today()
        possible_dates_by_label = [
            possible_dates(text) or possible_dates_without_year(text, expected_day) for text in self.labels
        ]
        date_lists = date_lists_day_first_and_month_first(possible_dates_by_label)
        candidates = [days for days in date_lists if days and _are_rising(days)]
        if not candidates:
            return ()

        def span_and_distance(days: list[date]) -> tuple[timedelta, timedelta]:
            """Return how far the dates spread, and how far the first is from the start or from today."""
            return days[-1] - days[0], abs(days[0] - expected_day)

        closest = min(candidates, key=span_and_distance)
        have_years = all(possible_dates(text) for text in self.labels)
        two_are_a_day_apart = len(closest) > 1 and _days_in_shortest_period(closest) == 1
        return tuple(closest) if have_years or two_are_a_day_apart else ()

    @property
    def labels_are_dates(self) -> bool:
        """Say whether the periods are labelled by their dates, and not by names such as Mon or Week 3."""
        return bool(self.label_dates)

    @cached_property
    def weekdays(self) -> tuple[int, ...]:
        """Return each period's weekday, with Monday as 0, or () if the periods are not days."""
        if self.label_dates:
            if _days_in_shortest_period(self.label_dates) >= DAYS_IN_A_WEEK:
                return ()
            return tuple(day.weekday() for day in self.label_dates)
        weekdays = tuple(weekday_of(text) for text in self.labels)
        if NOT_A_WEEKDAY not in weekdays:
            return weekdays
        day_by_period = weekdays_among(self.labels)  # Labels such as M, T, W are days only when they are read together.
        if len(day_by_period) < len(self.labels):
            return ()
        return tuple(day_by_period[period].weekday for period in range(len(self.labels)))

    @cached_property
    def dates(self) -> tuple[date, ...]:
        """Return each period's date, or () if the dates are unknown.

        Periods such as Mon, Tue have dates only if `start` falls on the weekday of the first.
        """
        if self.label_dates:
            return self.label_dates
        if not self.start or not self.weekdays or self.weekdays[0] != self.start.weekday():
            return ()
        dates = [self.start]
        for weekday, next_weekday in pairwise(self.weekdays):
            days_between = (next_weekday - weekday) % DAYS_IN_A_WEEK
            if days_between == 0:  # Mon after Mon is a week later.
                days_between = DAYS_IN_A_WEEK
            dates.append(dates[-1] + timedelta(days_between))
        return tuple(dates)

    @property
    def after_last_period(self) -> int:
        """Return the index that stands for any time after the last period."""
        return len(self.labels)

    @cached_property
    def _periods_by_label(self) -> dict[str, int]:
        """Return each period's index, by its label in lower case."""
        return {text.casefold(): period for period, text in enumerate(self.labels)}

    def periods_meant_by(self, cell: Any) -> list[int]:
        """Return the periods that a cell could mean: by their label, or else by their date, or else by weekday."""
        text = cell_text(cell)
        if text.casefold() in self._periods_by_label:
            return [self._periods_by_label[text.casefold()]]
        same_date = self._periods_on(set(possible_dates(cell).values()))
        if same_date:
            return same_date
        named_weekday = weekday_of(text)
        return [period for period, weekday in enumerate(self.weekdays) if weekday == named_weekday]

    def _periods_on(self, days: set[date]) -> list[int]:
        """Return the periods that fall on any of the days.

        If the periods' dates are unknown, try each label's possible dates.
        """
        if self.dates:
            return [period for period, day in enumerate(self.dates) if day in days]
        return [period for period, text in enumerate(self.labels) if days.intersection(possible_dates(text).values())]

    def find_period(self, cell: Any) -> int:
        """Return the one period that a cell means, or raise `BadCell`."""
        raise_if_excel_error(cell)
        matches = self.periods_meant_by(cell)
        if len(matches) > 1:
            either = f"{self.labels[matches[0]]} or {self.labels[matches[1]]}"
            raise BadCell(f"{quoted(cell)} could be {either}. Write it as demand does.")
        if not matches:
            raise BadCell(self.no_such_period_text(cell))
        return matches[0]

    def no_such_period_text(self, cell: Any) -> str:
        """Return the message for a cell that names none of the periods."""
        reason = "The period is missing" if cell is None else f"The demand has no period {quoted(cell)}"
        is_a_date = bool(possible_dates(cell))
        is_a_weekday = weekday_of(cell_text(cell)) != NOT_A_WEEKDAY
        hint = ""
        if not is_a_date and not is_a_weekday:  # Thu is no slip for Tue.
            hint = did_you_mean(cell_text(cell), self.labels)
        advice = f"Use the demand's own labels, such as {self.labels[0]}"
        if is_a_date and self.weekdays and not self.dates:
            advice += f", or set start_date to the date of {self.labels[0]}"
        return f"{reason}.{hint} {advice}."

    def read_dates_or_labels(self, table: Table, column: Column, rows: Sequence[Row]) -> list[DateOrLabel | None]:
        """Return the date or the period's label in each row's cell of the column, or None after a fault.

        The dates are read together, because the whole column has to settle whether the day or the month comes first.
        """
        cells = [row.get(column) for row in rows]
        different_cells = list(dict.fromkeys(cells))
        label_by_cell = self._read_labels(different_cells)
        dated_rows = [row for row, cell in zip(rows, cells, strict=True) if cell not in label_by_cell]
        expected_day = self.dates[0] if self.dates else self.start
        # A plan of days spans at most `MAX_PERIODS` of them, so its dates should lie that close together.
        days = read_dates(
            table, column, dated_rows, most_days=MAX_PERIODS, expected_day=expected_day, period_dates=self.dates
        )
        remaining_days = iter(days)  # There is one for each of the dated rows, in their order.
        dates_or_labels: list[DateOrLabel | None] = []
        for cell in cells:
            if cell in label_by_cell:
                dates_or_labels.append(label_by_cell[cell])
            else:
                day = next(remaining_days)
                dates_or_labels.append(DateOrLabel(str(day), day) if day else None)
        return dates_or_labels

    def _read_labels(self, cells: Sequence[Any]) -> dict[Any, DateOrLabel]:
        """Return the meaning of each cell that holds a label, such as Tue, Week 3 or overdue, and not a date."""
        label_by_cell = {cell: OVERDUE for cell in cells if cell_text(cell).lower() == OVERDUE.text}
        other_cells = [cell for cell in cells if cell not in label_by_cell]
        if self.labels:
            label_by_cell |= {cell: self._read_label(cell) for cell in other_cells if not self._is_a_date(cell)}
        elif are_period_labels(other_cells):  # There are no periods yet, and these labels can make them.
            label_by_cell |= {cell: DateOrLabel(cell_text(cell)) for cell in other_cells}
        return label_by_cell

    def _is_a_date(self, cell: Any) -> bool:
        """Say whether a cell holds a date, with or without a year, that is not the label of a period."""
        if cell_text(cell).casefold() in self._periods_by_label:
            return False
        return bool(possible_dates(cell) or possible_dates_without_year(cell, date.today()))

    def _read_label(self, cell: Any) -> DateOrLabel:
        """Return the label and date of the period that a cell names, or just its text if it names no single period."""
        matches = self.periods_meant_by(cell)
        if len(matches) != 1:
            return DateOrLabel(cell_text(cell))
        period = matches[0]
        day = self.dates[period] if self.dates else None
        return DateOrLabel(self.labels[period], day)

    def period_containing(self, due: DateOrLabel) -> int:
        """Return the period in which a due date or a label falls, or raise `BadCell` for an unknown label.

        An earlier date gives `BEFORE_FIRST_PERIOD`, and a later one `after_last_period`.
        """
        if due == OVERDUE:
            return BEFORE_FIRST_PERIOD
        if not due.as_date or not self.dates:
            cell = due.text if due.text else None  # None is reported as a missing period.
            return self.find_period(cell)
        if due.as_date >= self.day_after_the_end:
            return self.after_last_period
        periods_started = bisect_right(self.dates, due.as_date)
        return periods_started - 1  # The last that has started. If none has, this is `BEFORE_FIRST_PERIOD`.

    @cached_property
    def day_after_the_end(self) -> date:
        """Return the first day after the last period, which is taken to be as long as the shortest."""
        return self.dates[-1] + timedelta(_days_in_shortest_period(self.dates))

    def first_period_from(self, date_or_label: DateOrLabel) -> int:
        """Return the first period that starts on or after a date, or `after_last_period` if none does.

        For a label, or if the periods have no dates, return the period that the text names, or raise `BadCell`.
        """
        if date_or_label.as_date and self.dates:
            return bisect_left(self.dates, date_or_label.as_date)
        return self.find_period(date_or_label.text)


def calendar_of(problem: Problem) -> Calendar:
    """Return the problem's periods with their dates, as far as those are known."""
    start_date = problem.settings.start_date
    start = date.fromisoformat(start_date) if start_date else None
    return Calendar(problem.periods, start)


def _are_rising(days: Sequence[date]) -> bool:
    """Say whether each date is later than the one before."""
    return all(day < next_day for day, next_day in pairwise(days))


def _days_in_shortest_period(starts: Sequence[date]) -> int:
    """Return how many days the shortest period lasts, given each period's first day. A single period lasts one."""
    lengths = [(next_start - start).days for start, next_start in pairwise(starts)]
    return min(lengths, default=1)
