"""Work out the periods that follow an order book's own, and the dates under which past ones go into the history.

A weekday is a number, from Monday as 0. A calendar has `weekdays` if its periods are days, and `label_dates` if its
labels are dates. It has `dates` if either the labels or a start date give them.
"""

from __future__ import annotations

import re
from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import count, cycle, islice, pairwise

from multicut_xl.inputs.assembly.calendar import Calendar, calendar_of
from multicut_xl.inputs.cells.dates import NOT_A_WEEKDAY, weekday_of
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.problem import Problem

WEEK = timedelta(days=7)
WEEKEND = frozenset({5, 6})
_EVERY_WEEKDAY = frozenset(range(7))
_NUMBERED = re.compile(r"(?P<word>\D*)(?P<number>\d{1,3})")  # For example, Week 08.


def calendar_after(problem: Problem, past_period_count: int) -> Calendar:
    """Return the order book's calendar once so many periods are over. It has as many periods as before.

    Dates, weekdays and numbered labels count on. Any other labels come round again.
    """
    old = calendar_of(problem)
    end = past_period_count + len(old.labels)
    dates = list(islice(period_dates(problem), past_period_count, end))
    start = dates[0] if dates else None
    if old.label_dates:
        return Calendar(tuple(map(str, dates)), start)
    return Calendar(_labels_between(problem, past_period_count, end), start)


def _labels_between(problem: Problem, first_period: int, end_period: int) -> tuple[str, ...]:
    """Return the labels from `first_period` up to `end_period`, which may lie beyond the problem's own periods."""
    weekday_labels = tuple(islice(_weekday_labels(problem), first_period, end_period))
    has_a_repeat = len(set(weekday_labels)) < len(weekday_labels)  # Two periods must not both be called Mon.
    if weekday_labels and not has_a_repeat:
        return weekday_labels
    old_labels = calendar_of(problem).labels
    numbered_labels = tuple(islice(_numbered_labels(old_labels), first_period, end_period))
    has_a_repeat = len(set(numbered_labels)) < len(numbered_labels)  # W3, W1, W2 would count on to a second W3.
    if numbered_labels and not has_a_repeat:
        return numbered_labels
    return tuple(islice(cycle(old_labels), first_period, end_period))  # The old labels come round again.


def count_periods_before(problem: Problem, day: date) -> int:
    """Count the periods that are over when `day` begins. The count may go beyond the problem's last period."""
    calendar = calendar_of(problem)
    if not calendar.dates:  # Go by the weekday. If no period falls on it, nothing is known to be over.
        weekday = day.weekday()
        return calendar.weekdays.index(weekday) if weekday in calendar.weekdays else 0
    past_period_count = 0
    for start, next_start in pairwise(period_dates(problem)):
        # A day ends at midnight, but a week or a month lasts until the next one starts.
        end = start + timedelta(days=1) if calendar.weekdays else next_start
        if end > day:
            break
        past_period_count += 1
    return past_period_count


def history_dates(problem: Problem, past_period_count: int, today: date) -> Sequence[str]:
    """Return the dates under which the order book's first `past_period_count` periods go into its history.

    A history that is numbered, and not dated, counts on: 0008 follows 0007.
    """
    calendar = calendar_of(problem)
    latest = max((past.date for past in problem.history), default="")
    if latest.isdigit():
        next_number = int(latest) + 1
        return [f"{next_number + period:04}" for period in range(past_period_count)]
    if calendar.dates:
        return [str(day) for day in calendar.dates[:past_period_count]]
    days = _guess_dates(calendar, past_period_count, today)
    if latest:
        step = WEEK if calendar.weekdays else timedelta(days=1)  # A Monday must stay a Monday.
        days = _put_after(days, latest, step)
    return [str(day) for day in days]


def _guess_dates(calendar: Calendar, period_count: int, today: date) -> list[date]:
    """Guess the dates of the first periods of a calendar that has none, given that they are being closed `today`.

    If the first label is Mon, its date is the latest Monday. With labels such as P1 and P2, which name no days, each
    period gets one day, and the last is today.
    """
    if not calendar.weekdays:
        return [today - timedelta(days_ago) for days_ago in reversed(range(period_count))]
    days_ago = days_between(calendar.weekdays[0], today.weekday())
    with_dates = Calendar(calendar.labels, start=today - timedelta(days_ago))
    return list(with_dates.dates[:period_count])


def _put_after(days: list[date], latest: str, step: timedelta) -> list[date]:
    """Move the days on by as few whole steps as put the first of them after `latest`, such as "2031-03-04"."""
    if str(days[0]) > latest:
        return days
    overlap = date.fromisoformat(latest) - days[0]
    steps_needed = overlap // step + 1
    return [day + steps_needed * step for day in days]


def period_dates(problem: Problem) -> Iterator[date]:
    """Yield each period's date, and go on without end. Yield nothing if the periods have no dates.

    Days go on with the weekdays that are planned. Months go on with the same day of the month. Any other periods, such
    as weeks, go on in steps as long as the shortest of them.
    """
    calendar = calendar_of(problem)
    if not calendar.dates:
        return
    yield from calendar.dates
    last = calendar.dates[-1]
    later_days = (last + timedelta(days) for days in count(1))
    # Monthly periods all start on one day of the month, or earlier in a short month: Jan 31, Feb 28, Mar 31.
    day_of_month = max(start.day for start in calendar.dates)
    are_months = all(_is_on_day_of_month(start, day_of_month) for start in calendar.dates)
    if calendar.weekdays:
        weekdays = _weekdays_planned(problem)
        yield from (day for day in later_days if day.weekday() in weekdays)
    elif are_months:
        yield from (day for day in later_days if _is_on_day_of_month(day, day_of_month))
    else:
        shortest_period = min(next_start - start for start, next_start in pairwise(calendar.dates))
        yield from (last + shortest_period * periods for periods in count(1))


def _is_on_day_of_month(day: date, day_of_month: int) -> bool:
    """Tell whether a date is on this day of its month. In a month that is too short for it, the last day counts."""
    _, days_in_month = monthrange(day.year, day.month)
    return day.day == min(day_of_month, days_in_month)


def days_between(weekday: int, later_weekday: int) -> int:
    """Count the days from one weekday on to another: 3 from Friday to Monday, and 0 from Friday to Friday."""
    return (later_weekday - weekday) % 7


def weekday_names(calendar: Calendar) -> dict[int, str]:
    """Return a label for each of the seven weekdays, spelt as in the calendar where it has that day.

    Initials such as M, T, W are replaced by Mon, Tue, Wed, because T alone could be either of two days.
    """
    names = dict(enumerate(DAY_NAMES))
    are_labels_day_names = all(weekday_of(label) != NOT_A_WEEKDAY for label in calendar.labels)  # False for initials.
    if are_labels_day_names:
        names.update(zip(calendar.weekdays, calendar.labels, strict=True))
    return names


def _weekdays_planned(problem: Problem) -> frozenset[int]:
    """Return the weekdays that get a period in future: all of them, those of `working_days`, or a guess."""
    if _needs_every_day(problem):
        return _EVERY_WEEKDAY
    weekdays = calendar_of(problem).weekdays
    working_days = problem.settings.working_days
    if working_days:
        return frozenset(weekdays) | {weekday for weekday in _EVERY_WEEKDAY if DAY_NAMES[weekday] in working_days}
    return _guess_working_weekdays(weekdays)


def _needs_every_day(problem: Problem) -> bool:
    """Tell whether even days off need a period, because an order line may be due on any date.

    They do if the periods are labelled with dates, there is no forecast, and the calendar skips no weekday so far.
    """
    calendar = calendar_of(problem)
    has_forecast = problem.forecast.any()
    return bool(calendar.label_dates) and not has_forecast and not _weekdays_skipped(calendar.weekdays)


def _guess_working_weekdays(weekdays: Sequence[int]) -> frozenset[int]:
    """Guess the mill's working week from the `weekdays` of the periods that it has now."""
    skipped = _weekdays_skipped(weekdays)
    skips_a_working_day = bool(skipped - WEEKEND)
    has_days_in_a_row = any(days_between(weekday, following) == 1 for weekday, following in pairwise(weekdays))
    if skips_a_working_day and not has_days_in_a_row:  # Such as Monday, Wednesday and Friday.
        return frozenset(weekdays)
    # Otherwise take a usual working week, so that Monday to Wednesday goes on to Thursday and Friday.
    monday_to_friday = _EVERY_WEEKDAY - WEEKEND
    return frozenset(weekdays) | (monday_to_friday - skipped)


def _weekdays_skipped(weekdays: Sequence[int]) -> set[int]:
    """Return the weekdays that lie between these: from Thursday, Friday and Monday, those are Saturday and Sunday."""
    skipped = set()
    for weekday, following in pairwise(weekdays):
        for days in range(1, days_between(weekday, following)):
            skipped.add((weekday + days) % 7)
    return skipped


def _weekday_labels(problem: Problem) -> Iterator[str]:
    """Yield the labels of periods that are weekdays, and go on without end. Yield nothing for other periods."""
    calendar = calendar_of(problem)
    if not calendar.weekdays:
        return
    names = weekday_names(calendar)
    for weekday in calendar.weekdays:
        yield names[weekday]
    planned = _weekdays_planned(problem)
    for days in count(1):
        weekday = (calendar.weekdays[-1] + days) % 7
        if weekday in planned:
            yield names[weekday]


def _numbered_labels(labels: Sequence[str]) -> Iterator[str]:
    """Yield labels such as Week 08 and Week 09, and count on without end. Yield nothing for other labels."""
    last = _NUMBERED.fullmatch(labels[-1])
    if not last:
        return
    for label in labels:
        numbered = _NUMBERED.fullmatch(label)
        if not numbered or numbered["word"] != last["word"]:
            return
    yield from labels
    digit_count = len(last["number"])
    for number in count(int(last["number"]) + 1):
        yield last["word"] + str(number).zfill(digit_count)
