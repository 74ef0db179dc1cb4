"""Put an exported forecast in the place of a book's own, on periods that hold them both."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.moving import BEFORE, on_periods
from multicut_xl.book.phrases import span
from multicut_xl.faults import InputError
from multicut_xl.inputs.assembly.calendar import Calendar, When, calendar_of
from multicut_xl.problem import Problem


def with_forecast(book: Problem, forecast: Floats, periods: Calendar) -> tuple[Problem, list[str]]:
    """Return the book with this forecast of its items, and what to tell the planner.

    The forecast of periods before the book's first is left out: those days are over, and would count twice.
    """
    old = calendar_of(book)
    past = _periods_past(old, periods)
    if past == len(periods.labels):
        raise InputError(
            f"The forecast ends with {periods.labels[-1]}, but the book starts on {old.labels[0]}. Export it again."
        )
    notes = []
    if forecast[:, :past].any():
        notes.append(f"The forecast for {span(periods.labels[:past])} is left out: the book starts on {old.labels[0]}.")
    to_come = _names(periods)[past:]
    if not all(old.matches(name) for name in to_come):
        calendar = _joined(book, periods, past)
        book = on_periods(book, calendar, _places(old, calendar))
    calendar = calendar_of(book)
    moved = np.zeros(book.forecast.shape)
    for column, name in enumerate(to_come, past):
        period = (calendar.matches(name) or calendar.matches(periods.labels[column]))[0]
        moved[:, period] += forecast[:, column]
    return replace(book, forecast=moved), notes


def _names(calendar: Calendar) -> list[str]:
    """Name each period by its date if it has one of its own, and otherwise by its label."""
    return list(map(str, calendar.own_dates) if calendar.own_dates else calendar.labels)


def _periods_past(old: Calendar, new: Calendar) -> int:
    """Count the new periods that come before the first old one."""
    if old.dates and new.own_dates:
        return max(0, new.due_in(When("", old.dates[0])))
    if old.weekdays and old.weekdays[0] in new.weekdays:
        return new.weekdays.index(old.weekdays[0])
    return next(iter(new.matches(old.labels[0])), 0)


def _joined(book: Problem, new: Calendar, past: int) -> Calendar:
    """Return the forecast's periods. Where all are dated, those of the book that have work in them stay too."""
    old = calendar_of(book)
    if not (old.dates and new.own_dates):
        same_start = old.dates and new.weekdays[past : past + 1] == old.weekdays[:1]
        return Calendar(new.labels[past:], old.dates[0] if same_start else None)
    in_use = [old.dates[max(0, line.period)] for line in book.lines]
    in_use += [old.dates[run.period] for run in book.fixed_runs]
    dates: Sequence[date] = new.own_dates[past:]
    if in_use and min(in_use) < dates[0]:
        dates = [*(day for day in old.dates if day < dates[0]), *dates]
    if in_use:
        dates = [*dates, *(day for day in old.dates if dates[-1] < day <= max(in_use))]
    return Calendar(tuple(map(str, dates)), dates[0])


def _places(old: Calendar, new: Calendar) -> list[int]:
    """Return each old period's place in the new calendar."""
    if old.dates and new.dates:
        return [new.due_in(When("", day)) for day in old.dates]
    places: list[int] = []
    for name in _names(old):
        has_begun = any(place != BEFORE for place in places)
        places.append(next(iter(new.matches(name)), len(new.labels) if has_begun else BEFORE))
    return places
