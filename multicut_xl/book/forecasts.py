"""Put an exported forecast in the place of a book's own, on periods that hold them both.

A calendar has `own_dates` if its labels are dates. It also has `dates` if its labels are weekdays with a start date.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.moving import moved_to_calendar
from multicut_xl.book.phrases import period_range_text
from multicut_xl.faults import InputError
from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD, Calendar, DateOrLabel, calendar_of
from multicut_xl.problem import Problem


def with_forecast(book: Problem, forecast: Floats, exported: Calendar) -> tuple[Problem, list[str]]:
    """Return the book with a new forecast, and what to tell the planner.

    `forecast` is the book's items by the periods of the `exported` calendar. Its periods before the book's first are
    left out: those days are over, and would count twice.
    """
    old = calendar_of(book)
    past_count = _count_past_periods(old, exported)
    if past_count == len(exported.labels):
        raise InputError(
            f"The forecast ends with {exported.labels[-1]}, but the book starts on {old.labels[0]}. Export it again."
        )
    notes = []
    if forecast[:, :past_count].any():
        past = period_range_text(exported.labels[:past_count])
        notes.append(f"The forecast for {past} is left out: the book starts on {old.labels[0]}.")

    names_to_come = _period_names(exported)[past_count:]
    book_has_every_period = all(old.periods_meant_by(name) for name in names_to_come)
    if not book_has_every_period:
        new = _new_calendar(book, exported, past_count)
        book = moved_to_calendar(book, new, _new_periods(old, new))
    calendar = calendar_of(book)
    new_forecast = np.zeros(book.forecast.shape)
    for column, name in enumerate(names_to_come, start=past_count):
        matches = calendar.periods_meant_by(name)
        if not matches:  # The book may know the period by the export's label, and not by its date.
            matches = calendar.periods_meant_by(exported.labels[column])
        new_forecast[:, matches[0]] += forecast[:, column]
    return replace(book, forecast=new_forecast), notes


def _period_of_date(calendar: Calendar, day: date) -> int:
    """Return the period that holds a date: -1 if it is too early, or the number of periods if it is too late."""
    return calendar.period_containing(DateOrLabel(str(day), day))


def _period_names(calendar: Calendar) -> list[str]:
    """Name each period by its date if it has one of its own, and otherwise by its label."""
    if calendar.label_dates:
        return [str(day) for day in calendar.label_dates]
    return list(calendar.labels)


def _count_past_periods(old: Calendar, exported: Calendar) -> int:
    """Count the exported periods that come before the first `old` one, going by date, by weekday or else by label."""
    if old.dates and exported.label_dates:
        return max(0, _period_of_date(exported, old.dates[0]))  # None is past if the export starts after the book.
    if old.weekdays and old.weekdays[0] in exported.weekdays:
        return exported.weekdays.index(old.weekdays[0])
    matches = exported.periods_meant_by(old.labels[0])
    return matches[0] if matches else 0


def _new_calendar(book: Problem, exported: Calendar, past_count: int) -> Calendar:
    """Return the calendar that the book needs for an exported forecast, whose first `past_count` periods are past.

    It has the export's other periods. Where both have dates, the book's days that have work in them stay too.
    """
    old = calendar_of(book)
    if old.dates and exported.label_dates:
        dates = _with_days_of_work(book, exported.label_dates[past_count:])
        return Calendar(tuple(map(str, dates)), start=dates[0])
    labels = exported.labels[past_count:]
    weekdays = exported.weekdays[past_count:]
    starts_on_same_weekday = weekdays[:1] == old.weekdays[:1]  # Either may have no weekdays.
    if old.dates and starts_on_same_weekday:  # The book's start date still suits the first period.
        return Calendar(labels, start=old.dates[0])
    return Calendar(labels)


def _with_days_of_work(book: Problem, exported_dates: Sequence[date]) -> list[date]:
    """Return the exported dates, with enough of the book's own before and after them to keep every day of work.

    A day of work is one on which a line is due or a run is fixed.
    """
    books_dates = calendar_of(book).dates
    days_of_work = [books_dates[max(0, line.period)] for line in book.lines]  # An overdue line is the first day's.
    days_of_work += [books_dates[run.period] for run in book.fixed_runs]
    if not days_of_work:
        return list(exported_dates)
    earlier_days = []
    if min(days_of_work) < exported_dates[0]:
        earlier_days = [day for day in books_dates if day < exported_dates[0]]
    last_day_of_work = max(days_of_work)
    later_days = [day for day in books_dates if exported_dates[-1] < day <= last_day_of_work]
    return [*earlier_days, *exported_dates, *later_days]


def _new_periods(old: Calendar, new: Calendar) -> list[int]:
    """Return each old period's index in the new calendar.

    A period before the new calendar gets `BEFORE_FIRST_PERIOD`. One after it gets the number of new periods.
    """
    if old.dates and new.dates:
        return [_period_of_date(new, day) for day in old.dates]
    # Without dates, an old period that the new calendar lacks is before it until the two have shared a period.
    new_periods = []
    has_new_begun = False
    for name in _period_names(old):
        matches = new.periods_meant_by(name)
        if matches:
            new_periods.append(matches[0])
            has_new_begun = True
        elif has_new_begun:
            new_periods.append(len(new.labels))
        else:
            new_periods.append(BEFORE_FIRST_PERIOD)
    return new_periods
