"""Give an order book more periods than it has, to reach a day that is being asked about.

A calendar has `weekdays` if its periods are days, and `label_dates` if its labels are dates. It has `dates` if either
the labels or a start date give them.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import islice

from multicut_xl.book.moving import moved_to_calendar
from multicut_xl.book.periods import WEEK, calendar_after, days_between, period_dates, weekday_names
from multicut_xl.inputs import with_lines_moved_out_of_forecast
from multicut_xl.inputs.assembly.calendar import Calendar, DateOrLabel, calendar_of
from multicut_xl.inputs.cells.dates import DAY_FIRST, NOT_A_WEEKDAY, possible_dates, weekday_of
from multicut_xl.inputs.cells.values import BadCell
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.rolls import RollLot
from multicut_xl.settings import MAX_PERIODS

_A_MONDAY = date(2001, 1, 1)  # Weekdays that have no dates are counted from here.


def with_more_periods(problem: Problem, extra_periods: int) -> Problem:
    """Add `extra_periods` at the end, up to `MAX_PERIODS` in all. A problem without dates stays as it is."""
    old_count = len(problem.periods)
    new_count = min(old_count + extra_periods, MAX_PERIODS)
    added = _present_and_following_dates(problem)[old_count:new_count]
    return _with_added_dates(problem, added)


def weekday_as_date(problem: Problem, when: DateOrLabel) -> DateOrLabel:
    """Turn a weekday such as Fri into the date of the first Friday to come, if the periods are days with dates.

    Anything else is returned as it is.
    """
    calendar = calendar_of(problem)
    weekday = weekday_of(when.text)
    is_bare_weekday = not when.as_date and weekday != NOT_A_WEEKDAY
    has_dated_days = calendar.dates and calendar.weekdays
    if not (is_bare_weekday and has_dated_days):
        return when
    first_period_to_come = min(problem.done_period_count, len(calendar.dates) - 1)  # If all are done, take the last.
    first_day = calendar.dates[first_period_to_come]
    day = first_day + timedelta(days_between(first_day.weekday(), weekday))
    return DateOrLabel(str(day), day)


def lengthen_to(problem: Problem, when: DateOrLabel, needs_own_period: bool = False) -> Problem:
    """Return the order book with as many more periods as it takes to reach a date, a weekday or a label.

    The order book stays as it is if there is no telling where `when` lies. A day that the order book skips, such as a
    Saturday, gets a period only if it `needs_own_period`. Raise `BadCell` if a date is too far ahead for a plan.
    """
    calendar = calendar_of(problem)
    if when.as_date and calendar.dates:
        return _lengthen_to_date(problem, when.as_date, needs_own_period)
    if when.as_date:  # A date cannot be placed among periods that have none.
        return problem
    if calendar.periods_meant_by(when.text):  # The order book has that period already.
        return problem
    weekday = weekday_of(when.text)
    if weekday != NOT_A_WEEKDAY and calendar.weekdays:
        return _lengthen_to_weekday(problem, weekday, needs_own_period)
    return _lengthen_to_label(problem, when.text)


def _present_and_following_dates(problem: Problem) -> list[date]:
    """Return the dates of the problem's periods and of those that follow, or none if its periods have no dates.

    There are `MAX_PERIODS` + 1 dates, so that a caller can tell when a day is too far ahead for a plan.
    """
    # An order book with only order lines may get a period on days off too, since a line can be due on any date.
    # Such lines may be stored summed into the forecast. Move them out, or they would pass for a forecast.
    with_true_forecast = with_lines_moved_out_of_forecast(problem)
    endless_dates = period_dates(with_true_forecast)
    return list(islice(endless_dates, MAX_PERIODS + 1))


def _lengthen_to_date(problem: Problem, day: date, needs_own_period: bool) -> Problem:
    """Add periods to an order book with dates until it reaches `day`. Raise `BadCell` if that takes too many."""
    calendar = calendar_of(problem)
    if day < calendar.dates[0]:  # The day is past.
        return problem
    all_dates = _present_and_following_dates(problem)
    following_dates = all_dates[len(calendar.dates) :]
    added = _dates_to_add(calendar, following_dates, day, needs_own_period)
    if len(calendar.dates) + len(added) > MAX_PERIODS:
        last = all_dates[MAX_PERIODS - 1]
        raise BadCell(f"{day} is too far ahead: a plan has {MAX_PERIODS} periods at most, to {last}. Check the date.")
    return _with_added_dates(problem, added)


def _dates_to_add(calendar: Calendar, following_dates: list[date], day: date, needs_own_period: bool) -> list[date]:
    """Return the dates that a calendar needs in order to reach `day`. Its next periods are on the `following_dates`.

    Suppose that a calendar of Monday to Friday must reach a later Saturday. It gets that Saturday if the day
    `needs_own_period`, and otherwise goes on to the Monday after.
    """
    up_to_day = [start for start in following_dates if start <= day]
    if not calendar.weekdays:  # Weeks and months skip no day.
        return up_to_day
    reached = [*calendar.dates, *up_to_day]
    if needs_own_period and day not in reached:
        return [*up_to_day, day]
    if day > reached[-1]:  # The day is skipped, so go on to the first period after it.
        return following_dates[: len(up_to_day) + 1]
    return up_to_day


def _lengthen_to_weekday(problem: Problem, weekday: int, needs_own_period: bool) -> Problem:
    """Add a weekday to periods that are the days of one week, and have no dates.

    A day that falls between two of the periods is added only if it `needs_own_period`.
    """
    calendar = calendar_of(problem)
    # Give the periods made-up dates, only so that the new day can be sorted in among them.
    first_weekday = calendar.weekdays[0]
    first_day = _A_MONDAY + timedelta(first_weekday)
    old_days = Calendar(calendar.labels, first_day).dates
    if old_days[-1] - first_day >= WEEK:  # In more than one week, a weekday could be either of two days.
        return problem
    new_day = first_day + timedelta(days_between(first_weekday, weekday))
    if new_day < old_days[-1] and not needs_own_period:
        return problem
    days = sorted({*old_days, new_day})
    new_index_of_old = [days.index(day) for day in old_days]
    return _on_longer_calendar(problem, Calendar(_weekday_labels(calendar, days)), new_index_of_old)


def _lengthen_to_label(problem: Problem, label: str) -> Problem:
    """Add periods up to a label such as Week 11.

    Change nothing if that would more than double the periods or exceed `MAX_PERIODS`, or if the label never comes.
    """
    old_labels = problem.periods
    # This is the calendar that would follow if all the periods were past. It has as many periods as the present one.
    following = calendar_after(problem, past_period_count=len(old_labels))
    matches = following.periods_meant_by(label)
    if not matches:
        return problem
    labels = old_labels + following.labels[: matches[0] + 1]
    if len(labels) > MAX_PERIODS:
        return problem
    return _on_longer_calendar(problem, Calendar(labels), new_index_of_old=range(len(old_labels)))


def _with_added_dates(problem: Problem, added: Collection[date]) -> Problem:
    """Add a period on each of the `added` dates. Labels such as Mon become dates if the order book outgrows a week."""
    if not added:
        return problem
    old = calendar_of(problem)
    days = sorted({*old.dates, *added})
    needs_dates = old.label_dates or days[-1] - days[0] >= WEEK
    labels = tuple(map(str, days)) if needs_dates else _weekday_labels(old, days)
    new_index_of_old = [days.index(day) for day in old.dates]
    return _on_longer_calendar(problem, Calendar(labels, days[0]), new_index_of_old)


def _weekday_labels(calendar: Calendar, days: Collection[date]) -> tuple[str, ...]:
    """Label each of the days by its weekday, spelt as in the calendar."""
    names = weekday_names(calendar)
    return tuple(names[day.weekday()] for day in days)


def _on_longer_calendar(problem: Problem, calendar: Calendar, new_index_of_old: Sequence[int]) -> Problem:
    """Put the problem on a longer calendar, in which its old periods have the indexes `new_index_of_old`.

    Any of `lines_due_later` that the longer calendar reaches join the end of `lines`, so that no other line's index
    changes. Paper on order that it reaches gets a period too.
    """
    moved = moved_to_calendar(problem, calendar, new_index_of_old)
    after_last_period = len(calendar.labels)  # The move gives this `period` to each line that is due later.
    later_lines = [_line_placed_by_date(line, calendar) for line in moved.lines_due_later]
    within_reach = tuple(line for line in later_lines if line.period < after_last_period)
    still_later = tuple(line for line in later_lines if line.period == after_last_period)
    lots = tuple(_lot_placed_by_date(lot, calendar) for lot in moved.rolls_table)
    return replace(moved, lines=moved.lines + within_reach, lines_due_later=still_later, rolls_table=lots)


def _line_placed_by_date(line: OrderLine, calendar: Calendar) -> OrderLine:
    """Put a line in the period of its due date, if both it and the calendar have dates."""
    day = _date_in(line.due)
    if not (day and calendar.dates):
        return line
    return replace(line, period=calendar.period_containing(DateOrLabel(line.due, day)))


def _lot_placed_by_date(lot: RollLot, calendar: Calendar) -> RollLot:
    """If the calendar now reaches a lot due to arrive after the plan, put it in the first period that can use it."""
    day = _date_in(lot.arrival_after_plan)
    if not (day and calendar.dates):
        return lot
    period = calendar.first_period_from(DateOrLabel(lot.arrival_after_plan, day))
    if period == len(calendar.labels):  # It still comes after the last period.
        return lot
    return replace(lot, period=period, arrival_after_plan="")


def _date_in(text: str) -> date | None:
    """Return the date that a due date or an arrival names, or None if it is a label such as Mon.

    The order book keeps such dates as 2031-03-04, for which the day-first and the month-first readings are the same.
    """
    return possible_dates(text).get(DAY_FIRST)
