"""This module puts a table's columns of periods in time order, where they are plainly written in another."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from multicut_xl.inputs.assembly.calendar import DAYS_IN_A_WEEK
from multicut_xl.inputs.assembly.due_dates import (
    are_period_labels,
    date_lists_day_first_and_month_first,
    sorted_period_labels,
)
from multicut_xl.inputs.cells.dates import (
    DAY_FIRST,
    NOT_A_WEEKDAY,
    possible_dates,
    possible_dates_without_year,
    weekday_of,
)
from multicut_xl.inputs.tables.headers import Column, period_kind_of
from multicut_xl.inputs.tables.table import Table
from multicut_xl.settings import MAX_PERIODS

_A_LEAP_YEAR = 2028  # In it, every day and month is a date.
_DAYS_IN_A_WORKING_WEEK = 5


def weekday_of_column(column: Column) -> int | None:
    """Return the weekday that a column's header names, with Monday as 0, or None if it names none."""
    if column.weekday is not None:  # The neighbours have settled it: for example, the T in M, T, W is Tuesday.
        return column.weekday
    weekday = weekday_of(column.label)
    return None if weekday == NOT_A_WEEKDAY else weekday


def in_time_order(table: Table, columns: list[Column]) -> list[Column]:
    """Return the periods as they are written. If that is plainly not their order in time, sort them and add a note."""
    weekdays = _different_weekdays(columns)
    if weekdays and _run_through_one_week(weekdays):
        _note_if_order_may_be_a_slip(table, columns, weekdays)
        return columns
    # Weekdays that jump about, such as Wed, Mon, Fri, Tue, are sorted from Monday. Other labels go by date or number.
    sort_keys = weekdays if weekdays else _times_of([column.label for column in columns])
    if sort_keys == sorted(sort_keys):  # The list is empty if the order in time is not known.
        return columns
    key_by_column = dict(zip(columns, sort_keys, strict=True))
    columns = sorted(columns, key=lambda column: key_by_column[column])
    table.add_note(table.header, columns[0], f"The periods were out of order, and were sorted: {_headers(columns)}.")
    return columns


def _note_if_order_may_be_a_slip(table: Table, columns: list[Column], weekdays: list[int]) -> None:
    """Add a note on a few days that run over a weekend, such as Thu, Fri, Mon. Five days or more are surely meant."""
    run_over_a_weekend = weekdays != sorted(weekdays)
    if run_over_a_weekend and len(weekdays) < _DAYS_IN_A_WORKING_WEEK:
        table.add_note(table.header, columns[0], f"The periods were taken in the order written: {_headers(columns)}.")


def _different_weekdays(columns: list[Column]) -> list[int]:
    """Return each column's weekday, if there are several columns and each names another weekday. Otherwise []."""
    weekdays: list[int] = []
    for column in columns:
        weekday = weekday_of_column(column)
        if weekday is None or weekday in weekdays:
            return []
        weekdays.append(weekday)
    return weekdays if len(weekdays) > 1 else []


def _run_through_one_week(weekdays: Sequence[int]) -> bool:
    """Say whether the weekdays follow each other within seven days. They may start on any day, as Thu, Fri, Mon do."""
    steps = [(next_day - day) % DAYS_IN_A_WEEK for day, next_day in pairwise(weekdays)]
    return sum(steps) < DAYS_IN_A_WEEK


def _headers(columns: list[Column]) -> str:
    return ", ".join(column.label for column in columns)


def _times_of(labels: list[str]) -> list[Any]:
    """Return a date or a number for each label, by which they sort in time, or [] if their order is not known.

    Dates such as 3/4/2027 are read with the day first, unless only the month first puts them in order.
    """
    # There is a list for each way in which all the labels are dates: with the day first, and then with the month first.
    date_lists = date_lists_day_first_and_month_first([possible_dates(text) for text in labels])
    for dates in date_lists:
        if dates == sorted(dates):
            return dates
    if date_lists:
        return date_lists[0]
    return _times_if_sorted_alphabetically(labels)


def _times_if_sorted_alphabetically(labels: list[str]) -> list[Any]:
    """Return a rank or a date for each label, if a report has sorted the labels alphabetically.

    Examples are Week 10, Week 9 and 01-Jan, 31-Dec. Any other order may be what the planner means, so it gives [].
    """
    if len(labels) < 2 or labels != sorted(labels):
        return []
    if are_period_labels(labels):  # All are weekdays, or all are numbered.
        labels_in_time_order = sorted_period_labels(labels)
        return [labels_in_time_order.index(text) for text in labels]
    return _dates_of_days_and_months(labels)


def _dates_of_days_and_months(labels: list[str]) -> list[date]:
    """Return a date for each label such as 31-Dec, or [] unless all are like that and lie close enough for a plan."""
    if not all(_is_a_day_and_month(text) for text in labels):
        return []
    # With the month's name, a date reads the same in either date order, so `DAY_FIRST` merely picks one.
    first_day = possible_dates(f"{labels[0]} {_A_LEAP_YEAR}")[DAY_FIRST]
    # Each label gets the year that puts it nearest to the first, so that 31-Dec comes before 01-Jan.
    days = [possible_dates_without_year(text, first_day)[DAY_FIRST] for text in labels]
    span = max(days) - min(days)
    return days if span.days < MAX_PERIODS else []


def _is_a_day_and_month(text: str) -> bool:
    """Say whether a label is a date with a month's name and no year, such as 31-Dec."""
    has_month_name = period_kind_of(text) == "month"  # That is the kind of 31-Dec as well as of December.
    is_a_date_given_a_year = bool(possible_dates(f"{text} {_A_LEAP_YEAR}"))
    return has_month_name and is_a_date_given_a_year
