"""The periods that follow a book's own, and the dates under which closed periods go into the past demand."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import chain, count, cycle, islice, pairwise, takewhile

from multicut_xl.inputs.assembly.calendar import Calendar, calendar_of
from multicut_xl.inputs.cells.dates import weekday_of
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.problem import Problem

WEEK = timedelta(7)
WEEKEND = frozenset({5, 6})
_NUMBERED = re.compile(r"(?P<word>\D*)(?P<number>\d{1,3})")


def calendar_after(problem: Problem, over: int) -> Calendar:
    """Return the calendar once `over` periods have passed. It has as many periods as before."""
    old = calendar_of(problem)
    wanted = slice(over, over + len(old.labels))
    dates = list(islice(period_dates(problem), wanted.start, wanted.stop))
    start = dates[0] if dates else None
    if old.own_dates:
        return Calendar(tuple(map(str, dates)), start)
    for labels in (_weekday_labels(problem), _numbered_labels(old.labels)):
        following = tuple(islice(labels, wanted.start, wanted.stop))
        if len(set(following)) == len(old.labels):
            return Calendar(following, start)
    return Calendar(tuple(islice(cycle(old.labels), wanted.start, wanted.stop)), start)


def periods_before(problem: Problem, day: date) -> int:
    """Count the periods that are over when `day` begins. The count may go beyond the problem's last period."""
    calendar = calendar_of(problem)
    if not calendar.dates:
        return calendar.weekdays.index(day.weekday()) if day.weekday() in calendar.weekdays else 0
    if calendar.weekdays:
        return len(list(takewhile(lambda start: start < day, period_dates(problem))))
    begun = len(list(takewhile(lambda start: start <= day, period_dates(problem))))  # Weeks or months.
    return max(0, begun - 1)


def history_dates(problem: Problem, over: int, today: date) -> Sequence[str]:
    """Date the first `over` periods. Those with no dates of their own end by today, but follow the history so far."""
    calendar = calendar_of(problem)
    latest = max((past.date for past in problem.history), default="")
    if latest.isdigit():
        return [f"{int(latest) + 1 + period:04}" for period in range(over)]
    if calendar.dates:
        return [str(day) for day in calendar.dates[:over]]
    if calendar.weekdays:
        first = today - timedelta((today.weekday() - calendar.weekdays[0]) % 7)
        days = list(Calendar(calendar.labels, first).dates[:over])
        step = WEEK
    else:
        days = [today - timedelta(over - 1 - period) for period in range(over)]
        step = timedelta(1)
    if latest and latest >= str(days[0]):
        steps = (date.fromisoformat(latest) - days[0]) // step + 1
        days = [day + steps * step for day in days]
    return [str(day) for day in days]


def period_dates(problem: Problem) -> Iterator[date]:
    """Yield each period's date, and go on without end. Yield nothing if the periods have no dates."""
    calendar = calendar_of(problem)
    if not calendar.dates:
        return
    yield from calendar.dates
    last = calendar.dates[-1]
    days = (last + timedelta(later) for later in count(1))
    if calendar.weekdays:
        weekdays = _weekdays_planned(problem)
        yield from (day for day in days if day.weekday() in weekdays)
    elif all(day.day == last.day for day in calendar.dates):  # Months.
        yield from (day for day in days if day.day == last.day)
    else:
        step = min(later - day for day, later in pairwise(calendar.dates))
        yield from (last + step * steps for steps in count(1))


def _weekdays_planned(problem: Problem) -> set[int]:
    """Return the weekdays that get a period, from Monday as 0."""
    calendar = calendar_of(problem)
    own = set(calendar.weekdays)
    skipped: set[int] = set()
    steps = [(following - weekday) % 7 for weekday, following in pairwise(calendar.weekdays)]
    for weekday, step in zip(calendar.weekdays, steps, strict=False):
        skipped |= {(weekday + days) % 7 for days in range(1, step)}
    every_day = set(range(7))
    if calendar.own_dates and not skipped and not problem.forecast.any():
        return every_day  # Dated order lines have a period for every day, and `working_days` closes the rest.
    if problem.settings.working_days:
        return own | {weekday for weekday in every_day if DAY_NAMES[weekday] in problem.settings.working_days}
    if skipped - WEEKEND and 1 not in steps:  # Such as Monday, Wednesday and Friday.
        return own
    return own | (every_day - skipped - WEEKEND)


def _weekday_labels(problem: Problem) -> Iterator[str]:
    """Yield the labels of periods that are weekdays, and go on without end. Yield nothing for other periods."""
    calendar = calendar_of(problem)
    if not calendar.weekdays:
        return iter(())
    names = dict(enumerate(DAY_NAMES))
    own = dict(zip(calendar.weekdays, calendar.labels, strict=True))
    if all(weekday_of(label) >= 0 for label in calendar.labels):  # An initial is a weekday only beside its neighbours.
        names |= own
    planned = _weekdays_planned(problem)
    later = (day % 7 for day in count(calendar.weekdays[-1] + 1) if day % 7 in planned)
    return (names[weekday] for weekday in chain(calendar.weekdays, later))


def _numbered_labels(labels: Sequence[str]) -> Iterator[str]:
    """Yield labels such as Week 08 and Week 09, and count on without end. Yield nothing for other labels."""
    numbered = [_NUMBERED.fullmatch(label) for label in labels]
    last = numbered[-1]
    if last and all(one and one["word"] == last["word"] for one in numbered):
        yield from labels
        for number in count(int(last["number"]) + 1):
            yield last["word"] + str(number).zfill(len(last["number"]))
