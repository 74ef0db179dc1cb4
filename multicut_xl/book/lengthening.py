"""Give a book more periods than it has, to reach a day that is being asked about."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from datetime import date, timedelta
from itertools import islice, takewhile

from multicut_xl.book.moving import on_periods
from multicut_xl.book.periods import WEEK, calendar_after, period_dates
from multicut_xl.inputs import lines_apart
from multicut_xl.inputs.assembly.calendar import Calendar, When, calendar_of
from multicut_xl.inputs.cells.dates import DAY_FIRST, readings, weekday_of
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import BadCell
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.rolls import Lot
from multicut_xl.settings import MAX_PERIODS

_A_MONDAY = date(2001, 1, 1)  # Weekdays that have no dates are counted from here.


def lengthened(problem: Problem, periods: int) -> Problem:
    """Return the book with up to so many more periods at its end. Only periods that have dates can go on."""
    size = len(problem.periods)
    return _with_dates(problem, list(islice(_dates(problem), size, min(size + periods, MAX_PERIODS))))


def next_such_day(problem: Problem, when: When) -> When:
    """Return a weekday as the first such date to come, if the periods are days with dates. Keep anything else."""
    calendar = calendar_of(problem)
    weekday = weekday_of(when.text)
    if when.day or weekday < 0 or not (calendar.dates and calendar.weekdays):
        return when
    first = calendar.dates[min(problem.done, len(calendar.dates) - 1)]
    day = first + timedelta((weekday - first.weekday()) % 7)
    return When(str(day), day)


def reaching(problem: Problem, when: When, as_a_period: bool = False) -> Problem:
    """Return the book with as many more periods as it takes to reach a day or a label, if that can be told.

    A day that the book skips, such as a Saturday, gets a period only if it is wanted `as_a_period`.
    """
    calendar = calendar_of(problem)
    if when.day and calendar.dates:
        return _reaching_date(problem, when.day, as_a_period and bool(calendar.weekdays))
    if when.day or calendar.matches(when.text):
        return problem
    if calendar.weekdays and weekday_of(when.text) >= 0:
        return _with_weekday(problem, weekday_of(when.text), as_a_period)
    following = calendar_after(problem, len(calendar.labels))
    places = following.matches(when.text)
    if not places or len(calendar.labels) + places[0] >= MAX_PERIODS:
        return problem
    longer = Calendar(calendar.labels + following.labels[: places[0] + 1])
    return _on(problem, longer, list(range(len(calendar.labels))))


def _dates(problem: Problem) -> list[date]:
    """Return the dates of the book's periods and of those that follow, to one beyond the limit."""
    return list(islice(period_dates(lines_apart(problem)), MAX_PERIODS + 1))


def _reaching_date(problem: Problem, day: date, as_a_period: bool) -> Problem:
    calendar = calendar_of(problem)
    if day < calendar.dates[0]:
        return problem
    dates = _dates(problem)
    added = list(takewhile(lambda start: start <= day, dates[len(calendar.dates) :]))
    reached = [*calendar.dates, *added]
    if as_a_period and day not in reached:
        added.append(day)
    elif calendar.weekdays and day > reached[-1]:  # The book skips that day, and must go on past it.
        added += dates[len(reached) : len(reached) + 1]
    if len(calendar.dates) + len(added) > MAX_PERIODS:
        last = dates[MAX_PERIODS - 1]
        raise BadCell(f"{day} is too far ahead: a plan has {MAX_PERIODS} periods at most, to {last}. Check the date.")
    return _with_dates(problem, added)


def _with_weekday(problem: Problem, weekday: int, may_insert: bool) -> Problem:
    """Add a weekday to periods that are the days of one week, and have no dates."""
    calendar = calendar_of(problem)
    dates = Calendar(calendar.labels, _A_MONDAY + timedelta(calendar.weekdays[0])).dates
    day = dates[0] + timedelta((weekday - calendar.weekdays[0]) % 7)
    if dates[-1] - dates[0] >= WEEK or (day < dates[-1] and not may_insert):
        return problem
    days = sorted({*dates, day})
    return _on(problem, Calendar(_weekday_labels(calendar, days)), [days.index(one) for one in dates])


def _with_dates(problem: Problem, added: Collection[date]) -> Problem:
    """Add periods on these dates. Periods that are weekdays become dates if they go on for more than a week."""
    if not added:
        return problem
    old = calendar_of(problem)
    days = sorted({*old.dates, *added})
    needs_dates = old.own_dates or days[-1] - days[0] >= WEEK
    labels = tuple(map(str, days)) if needs_dates else _weekday_labels(old, days)
    return _on(problem, Calendar(labels, days[0]), [days.index(day) for day in old.dates])


def _weekday_labels(old: Calendar, days: Collection[date]) -> tuple[str, ...]:
    """Name the days as the book does. An initial is a weekday only beside its neighbours, so it gives way to a name."""
    names = dict(enumerate(DAY_NAMES))
    if all(weekday_of(label) >= 0 for label in old.labels):
        names |= dict(zip(old.weekdays, old.labels, strict=True))
    return tuple(names[day.weekday()] for day in days)


def _on(problem: Problem, calendar: Calendar, places: list[int]) -> Problem:
    """Put the book on the longer calendar. Its later lines that are now within reach go after its other lines."""
    moved = on_periods(problem, calendar, places)
    size = len(calendar.labels)
    later = [_placed_line(line, calendar) for line in moved.later_lines]
    return replace(
        moved,
        lines=moved.lines + tuple(line for line in later if line.period < size),
        later_lines=tuple(line for line in later if line.period == size),
        lots=tuple(_placed_lot(lot, calendar) for lot in moved.lots),
    )


def _placed_line(line: OrderLine, calendar: Calendar) -> OrderLine:
    day = readings(line.due).get(DAY_FIRST)
    return replace(line, period=calendar.due_in(When(line.due, day))) if day and calendar.dates else line


def _placed_lot(lot: Lot, calendar: Calendar) -> Lot:
    day = readings(lot.arrives).get(DAY_FIRST)
    if not (day and calendar.dates):
        return lot
    period = calendar.there_by(When(lot.arrives, day))
    return lot if period == len(calendar.labels) else replace(lot, period=period, arrives="")
