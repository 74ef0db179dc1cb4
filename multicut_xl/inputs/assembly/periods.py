"""Which columns are periods."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import Any

from multicut_xl.inputs.assembly.due_dates import labelled_periods
from multicut_xl.inputs.cells.dates import DAY_FIRST, MONTH_FIRST, readings, weekday_of, yearless_readings
from multicut_xl.inputs.cells.values import shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import NO_ROLE, ORDER_ROLES, Column, is_total, period_kind
from multicut_xl.inputs.tables.rows import Line
from multicut_xl.inputs.tables.table import TOO_MANY_PERIODS, Table
from multicut_xl.settings import MAX_PERIODS

_MISSPELT = [role for role in ORDER_ROLES if role != "customer"]  # Numbers under Customer A are its demand.
_A_LEAP_YEAR = 2028  # In it, every day and month is a date.
_LEAST_REFERENCE = 1000  # Smaller numbers are often close together by chance.


def period_columns(numbers: Numbers) -> list[Column]:
    """Return the periods in time order, or none if the table has one column of quantities instead."""
    table = numbers.table
    sure = [column for column in table.columns if column.period]
    if not sure and table.columns_of("demand", "tonnes", "open"):
        return []
    unknown = _unknown_periods(numbers, sure)
    columns = sorted(sure + unknown, key=lambda column: column.at)
    doubtful = unknown if table.name == "items" else []
    if sure:
        odd = _odd_ones(columns, sure)
        no_periods = [column for column in odd if _is_no_period(numbers, column, columns, odd)]
        columns = [column for column in columns if column not in no_periods]
        doubtful = [column for column in odd if column not in no_periods]
    elif not table.is_named_range:
        _ask_about_references(numbers, doubtful)
    if doubtful and not table.column("due"):
        labels = ", ".join(shown(column.label) for column in doubtful)
        table.note(table.header, doubtful[0], f"Taken for periods, with their numbers as demand: {labels}.")
    if len(columns) > MAX_PERIODS:
        table.fault(table.header, columns[MAX_PERIODS], TOO_MANY_PERIODS)
        raise table.found.error()
    _refuse_repeats(table, columns)
    for column in columns:
        table.record(column, "period")
    return _in_time_order(table, columns)


def _unknown_periods(numbers: Numbers, sure: list[Column]) -> list[Column]:
    """Return the columns of numbers that count as periods, though their headers say nothing."""
    table = numbers.table
    unknown = [column for column in table.columns_of(NO_ROLE) if not (column.period or table.holds_text(column))]
    if table.name != "items":
        return unknown
    # Beside the sizes, a column of numbers could be anything, unless it lies among the periods.
    unknown = [column for column in unknown if not suggestion(column.label, _MISSPELT, 0.8)]
    if not sure:
        return _likely_pieces(numbers, unknown)
    days = _other_days(sure, unknown)
    return [column for column in unknown if sure[0].at < column.at < sure[-1].at or column in days]


def _odd_ones(columns: list[Column], sure: list[Column]) -> list[Column]:
    """Return the columns that are not of the usual kind of period. One that the planner chose is never odd."""
    kinds = Counter(column.period for column in sure if not is_total(column.label))
    if not kinds:
        return []
    usual, _ = kinds.most_common(1)[0]
    return [column for column in columns if not (column.choice or _is_of_kind(column, usual))]


def _ask_about_references(numbers: Numbers, columns: list[Column]) -> None:
    """Ask before a number that only names something, such as an order, is added to the demand."""
    table = numbers.table
    filled = [column for column in columns if _figures(numbers, column)]
    known = [column.at for column in table.columns if column.role not in (NO_ROLE, "unused", "total")]
    stand_apart = bool(filled) and any(filled[0].at < at < filled[-1].at for at in known)
    references = [column for column in filled if _runs_on(_figures(numbers, column))]
    constant = [column for column in filled if _is_constant(numbers, column)]
    if len(constant) < len(filled):  # Such as the number of a plant, beside quantities that vary.
        references += constant
    if not (stand_apart or references):
        return
    likeliest_first = sorted(filled, key=lambda column: (column in references, -column.at))
    labels = " or ".join(shown(column.label) for column in filled)
    text = f"No header says which column is the quantity. Is it {labels}? If several are, give each the role period."
    table.ask(likeliest_first[0], text, *((column, "quantity") for column in likeliest_first))


def _figures(numbers: Numbers, column: Column) -> set[float]:
    """Return the column's different numbers, other than 0."""
    return {numbers.peek(row, column) for row in numbers.table.rows} - {0}


def _is_constant(numbers: Numbers, column: Column) -> bool:
    rows = numbers.table.rows
    return len(rows) > 2 and len({numbers.peek(row, column) for row in rows}) == 1


def _runs_on(values: set[float]) -> bool:
    """Return whether the numbers are large, close together and not round, as those of orders are."""
    if len(values) < 2 or not all(value.is_integer() and value >= _LEAST_REFERENCE for value in values):
        return False
    is_round = all(value % 10 == 0 for value in values)
    return not is_round and max(values) - min(values) <= max(3 * len(values), min(values) / 100)


def _refuse_repeats(table: Table, columns: list[Column]) -> None:
    seen: dict[str, Column] = {}
    for column in columns:
        first = seen.setdefault(column.label.casefold(), column)
        if first is not column:
            twice = f"The period {shown(column.label)} is also at {table.place(table.header, first)}"
            table.fault(table.header, column, f"{twice}. Give each period its own label, such as its date.")


def _likely_pieces(numbers: Numbers, columns: list[Column]) -> list[Column]:
    """Beside a column of whole numbers, leave out one of fractions, which is money or a weight, and one of flags."""
    values = {column: [numbers.peek(row, column) for row in numbers.table.rows] for column in columns}
    if not any(map(_are_surely_pieces, values.values())):
        return columns
    return [column for column in columns if not (_are_flags(values[column]) or _are_fractions(values[column]))]


def _are_surely_pieces(values: list[float]) -> bool:
    """Return whether all are whole numbers, and some are too large to be a flag or a small code."""
    return all(value.is_integer() for value in values) and max(values, default=0) > 20


def _are_flags(values: list[float]) -> bool:
    return set(values) == {0, 1} and len(values) > 2


def _are_fractions(values: list[float]) -> bool:
    """Return whether most of the values, and at least two, are not whole numbers."""
    fractions = sum(1 for value in values if value % 1 > 0)
    return fractions > max(1, len(values) / 2)


def _other_days(sure: list[Column], unknown: list[Column]) -> list[Column]:
    """Return the rest of a week of which only some short names are known, as in M, Tu, W or Man, Tir, Ons."""
    longest = max(len(column.label.rstrip(".")) for column in sure)
    short = [column for column in unknown if len(column.label.rstrip(".")) <= longest <= 3]
    alike = [column for column in short if column.label.isupper() == sure[0].label.isupper()]
    if len(alike) > max(2, len(sure)):
        return alike
    return [column for column in short if len(column.label) == 1 and longest < 3]


def _is_of_kind(column: Column, kind: str) -> bool:
    """Return whether the column is a period of this kind. Among weekdays, Mar is a Tuesday."""
    return column.period == kind or (kind == "day" and _weekday(column) >= 0)


def _weekday(column: Column) -> int:
    return weekday_of(column.label) if column.weekday is None else column.weekday


def _is_no_period(numbers: Numbers, column: Column, columns: list[Column], odd: list[Column]) -> bool:
    """Return whether an odd one out stands on the far side of the sizes, or is a sum of other periods."""
    usual = [other for other in columns if other not in odd]
    width = numbers.table.column("width")
    if is_total(column.label) or (width and column.at < width.at < usual[0].at):
        return True
    n = columns.index(column)
    just_before = list(takewhile(lambda other: other not in odd, reversed(columns[:n])))
    just_after = list(takewhile(lambda other: other not in odd, columns[n + 1 :]))
    return any(_is_sum_of(numbers, column, parts) for parts in (just_before, just_after, usual))


def _is_sum_of(numbers: Numbers, column: Column, parts: list[Column]) -> bool:
    rows = [row for row in numbers.table.rows if numbers.peek(row, column) > 0]
    if len(parts) < 2 or not rows:
        return False
    for row in rows:
        total = sum(numbers.peek(row, part) for part in parts)
        if not math.isclose(total, numbers.peek(row, column), abs_tol=0.5):
            return False
    return True


def _in_time_order(table: Table, columns: list[Column]) -> list[Column]:
    """Return the periods as they are written, unless that is plainly not their order in time."""
    weekdays = list(map(_weekday, columns))
    is_a_week = -1 not in weekdays and len(set(weekdays)) == len(weekdays) > 1
    if is_a_week and sum((later - day) % 7 for day, later in pairwise(weekdays)) < 7:  # It may start on any day.
        if weekdays != sorted(weekdays) and len(weekdays) < 5:
            table.note(table.header, columns[0], f"The periods were taken in the order written: {_listed(columns)}.")
        return columns
    labels = [column.label for column in columns]
    ways = [weekdays] if is_a_week else _as_dates(labels) or _if_sorted_as_text(labels)
    if not ways or any(times == sorted(times) for times in ways):
        return columns
    time_of = dict(zip(columns, ways[0], strict=True))
    columns = sorted(columns, key=lambda column: time_of[column])
    table.note(table.header, columns[0], f"The periods were out of order, and were sorted: {_listed(columns)}.")
    return columns


def _listed(columns: list[Column]) -> str:
    return ", ".join(column.label for column in columns)


def _as_dates(labels: list[str]) -> list[list[Any]]:
    """Return the labels' dates, for each order of day and month that suits them all."""
    dates = [readings(text) for text in labels]
    orders = [order for order in (DAY_FIRST, MONTH_FIRST) if all(order in found for found in dates)]
    return [[found[order] for found in dates] for order in orders]


def _if_sorted_as_text(labels: list[str]) -> list[list[Any]]:
    """Return the places in time of Week 10, Week 9, or of 01-Jan, 31-Dec. In any other order, they may be meant so."""
    if len(labels) < 2 or labels != sorted(labels):
        return []
    in_order = labelled_periods(labels)
    if in_order:
        return [[in_order.index(text) for text in labels]]
    if not all(period_kind(text) == "month" and readings(f"{text} {_A_LEAP_YEAR}") for text in labels):
        return []
    first = readings(f"{labels[0]} {_A_LEAP_YEAR}")[DAY_FIRST]
    days = [yearless_readings(text, first)[DAY_FIRST] for text in labels]
    return [days] if (max(days) - min(days)).days < MAX_PERIODS else []


def check_neighbours(numbers: Numbers, lines: Sequence[Line], periods: Sequence[Column]) -> list[Column]:
    """Return the unknown columns of numbers next to the periods. Each may be demand, so each gets a leading note."""
    table = numbers.table
    places = [table.columns.index(column) for column in periods]
    beside = [table.columns[n] for n in (min(places) - 1, max(places) + 1) if 0 <= n < len(table.columns)]
    unknown = [one for one in beside if not (one.role or one.period or suggestion(one.label, _MISSPELT, 0.8))]
    filled = [column for column in unknown if sum(numbers.peek(row, column) for row, _ in lines) > 0]
    for column in filled:
        table.record(column, "ignore")
        text = f"The column {shown(column.label)} was not used."
        table.warn(table.header, column, f"{text} If it is a period, give it the role period. If not, the role ignore.")
    return filled
