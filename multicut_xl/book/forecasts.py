"""Put an exported forecast in the place of the order book's own, on periods that hold them both.

A calendar has `weekdays` if its periods are single days, and not weeks or months. It has `label_dates` if its labels
are dates. It has `dates` if either the labels or a start date give them.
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


def with_forecast(problem: Problem, forecast: Floats, exported: Calendar) -> tuple[Problem, list[str]]:
    """Return the order book with a new forecast, and what to tell the planner.

    `forecast` has a row for each item, and a column for each period of the `exported` calendar. Periods before the
    order book's first are over, and are left out. If the order book lacks any of the others, it gets a new calendar.
    Raise `InputError` if all the exported periods are over.
    """
    old = calendar_of(problem)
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
    has_every_period = all(old.periods_meant_by(name) for name in names_to_come)
    if not has_every_period:
        new = _new_calendar(problem, exported, past_count)
        problem = moved_to_calendar(problem, new, _new_index_of_each_period(old, new))
    return replace(problem, forecast=_forecast_on_own_periods(problem, forecast, exported, past_count)), notes


def _forecast_on_own_periods(problem: Problem, forecast: Floats, exported: Calendar, past_count: int) -> Floats:
    """Move each column of an exported forecast, but for the first `past_count`, to the problem's matching period."""
    calendar = calendar_of(problem)
    names_to_come = _period_names(exported)[past_count:]
    moved = np.zeros(problem.forecast.shape)  # Items by periods.
    for column, name in enumerate(names_to_come, start=past_count):
        periods = calendar.periods_meant_by(name)
        if not periods:  # The problem may know the period by the export's label, and not by its date.
            periods = calendar.periods_meant_by(exported.labels[column])
        moved[:, periods[0]] += forecast[:, column]  # Two columns may mean one period, as Mon and Monday do.
    return moved


def _period_of_date(calendar: Calendar, day: date) -> int:
    """Return the period that holds a date: -1 if it is too early, or the number of periods if it is too late."""
    return calendar.period_containing(DateOrLabel(str(day), day))


def _period_names(calendar: Calendar) -> list[str]:
    """Name each period by its date, year first, if the labels are dates, and otherwise by its label."""
    if calendar.label_dates:
        return [str(day) for day in calendar.label_dates]
    return list(calendar.labels)


def _count_past_periods(old: Calendar, exported: Calendar) -> int:
    """Count the exported periods that come before the first `old` one, going by date, by weekday or else by label."""
    if old.dates and exported.label_dates:
        return _count_periods_over_by(exported, old.dates[0])
    if old.weekdays and old.weekdays[0] in exported.weekdays:
        return exported.weekdays.index(old.weekdays[0])
    matches = exported.periods_meant_by(old.labels[0])
    return matches[0] if matches else 0


def _count_periods_over_by(calendar: Calendar, day: date) -> int:
    """Count the periods that are over when `day` begins. The calendar's labels must be dates."""
    periods_are_days = bool(calendar.weekdays)
    if periods_are_days:
        return len([start for start in calendar.label_dates if start < day])
    # The periods are weeks or months. If the day lies in the one with index 2, then two are over.
    return max(0, _period_of_date(calendar, day))


def _new_calendar(problem: Problem, exported: Calendar, past_count: int) -> Calendar:
    """Return a calendar with the exported periods, except for the first `past_count`, which are over.

    If both calendars have dates, it also keeps the old days that it needs for due lines and fixed runs.
    """
    old = calendar_of(problem)
    if old.dates and exported.label_dates:
        dates = _with_days_of_work(problem, exported.label_dates[past_count:])
        return Calendar(tuple(map(str, dates)), start=dates[0])
    labels = exported.labels[past_count:]
    weekdays = exported.weekdays[past_count:]
    # The old start date is kept if both calendars begin on the same weekday, or if neither goes by weekdays.
    does_start_date_fit = weekdays[:1] == old.weekdays[:1]
    if old.dates and does_start_date_fit:
        return Calendar(labels, start=old.dates[0])
    return Calendar(labels)


def _with_days_of_work(problem: Problem, exported_dates: Sequence[date]) -> list[date]:
    """Return the exported dates, with enough of the problem's own to reach every day of work.

    A day of work is one on which a line is due or a run is fixed.
    """
    old = calendar_of(problem)
    old_dates = old.dates
    days_of_work = [old_dates[max(0, line.period)] for line in problem.lines]  # An overdue line is the first day's.
    days_of_work += [old_dates[run.period] for run in problem.fixed_runs]
    if not days_of_work:
        return list(exported_dates)
    earlier_days = []
    if min(days_of_work) < exported_dates[0]:  # Keep every old day before the export, to make that work's pieces in.
        earlier_days = [day for day in old_dates if day < exported_dates[0]]
    last_day_of_work = max(days_of_work)  # After the export, keep the old days only up to this one.
    later_days = [day for day in old_dates if exported_dates[-1] < day <= last_day_of_work]
    dates = {*earlier_days, *exported_dates, *later_days}
    # Within the export, add any day of work that it skips. If the periods are weeks, each date already lies in one.
    periods_are_days = bool(old.weekdays)
    if periods_are_days:
        dates.update(days_of_work)
    return sorted(dates)


def _new_index_of_each_period(old: Calendar, new: Calendar) -> list[int]:
    """Return each old period's index in the new calendar.

    A period before the new calendar gets `BEFORE_FIRST_PERIOD`. One after it gets the number of new periods.
    """
    if old.dates and new.dates:
        return [_period_of_date(new, day) for day in old.dates]
    # Without dates, go by order. A period with no match is too early if none has matched yet, and otherwise too late.
    new_indexes = []
    has_any_matched = False
    for name in _period_names(old):
        matches = new.periods_meant_by(name)
        if matches:
            new_indexes.append(matches[0])
            has_any_matched = True
        elif has_any_matched:
            new_indexes.append(len(new.labels))
        else:
            new_indexes.append(BEFORE_FIRST_PERIOD)
    return new_indexes
