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
from multicut_xl.inputs.tables.headers import ORDER_ROLES, Column, is_total, period_kind
from multicut_xl.inputs.tables.rows import Line
from multicut_xl.inputs.tables.table import TOO_MANY_PERIODS, Table
from multicut_xl.settings import MAX_PERIODS

_MISSPELT = [role for role in ORDER_ROLES if role != "customer"]  # Numbers under Customer A are its demand.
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
    unknown = [column for column in table.columns_of("") if not (column.period or table.holds_text(column))]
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
    """Ask before an order's number is added to the demand. It stands apart from the others, or its numbers run on."""
    table = numbers.table
    filled = [column for column in columns if table.sample(column)]
    known = [column.at for column in table.columns if column.role not in ("", "unused", "total")]
    stand_apart = bool(filled) and any(filled[0].at < at < filled[-1].at for at in known)
    references = [column for column in filled if _runs_on(numbers, column)]
    if not (stand_apart or references):
        return
    likeliest_first = sorted(filled, key=lambda column: (column in references, -column.at))
    labels = " or ".join(shown(column.label) for column in filled)
    text = f"No header says which column is the quantity. Is it {labels}? If several are, give each the role period."
    table.ask(likeliest_first[0], text, *((column, "quantity") for column in likeliest_first))


def _runs_on(numbers: Numbers, column: Column) -> bool:
    """Return whether the numbers are large, close together and not round, as those of orders are."""
    values = {numbers.peek(row, column) for row in numbers.table.rows} - {0}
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
    """Beside a column of whole numbers, one of fractions is money or a weight, and one of 0 and 1 a flag."""
    values = {column: [numbers.peek(row, column) for row in numbers.table.rows] for column in columns}
    if not any(all(value.is_integer() for value in own) and max(own, default=0) > 20 for own in values.values()):
        return columns
    fractions = {column: sum(value % 1 > 0 for value in own) for column, own in values.items()}
    flags = [column for column, own in values.items() if set(own) == {0, 1} and len(own) > 2]
    return [one for one in columns if one not in flags and fractions[one] <= max(1, len(values[one]) / 2)]


def _other_days(sure: list[Column], maybe: list[Column]) -> list[Column]:
    """The rest of a week of which only some abbreviations are known: M, Tu, W, Th, F, or Man, Tir, Ons, Tor, Fre."""
    longest = max(len(column.label.rstrip(".")) for column in sure)
    short = [column for column in maybe if len(column.label.rstrip(".")) <= longest <= 3]
    alike = [column for column in short if column.label.isupper() == sure[0].label.isupper()]
    if len(alike) > max(2, len(sure)):
        return alike
    return [column for column in short if len(column.label) == 1 and longest < 3]


def _is_of_kind(column: Column, kind: str) -> bool:
    """Among weekdays, Mar is a Tuesday."""
    return column.period == kind or (kind == "day" and _weekday(column) >= 0)


def _weekday(column: Column) -> int:
    return weekday_of(column.label) if column.weekday is None else column.weekday


def _is_no_period(numbers: Numbers, column: Column, columns: list[Column], odd: list[Column]) -> bool:
    """Whether an odd one out stands on the far side of the sizes, or is a sum of the periods beside it or of all."""
    n, usual = columns.index(column), [other for other in columns if other not in odd]
    width = numbers.table.column("width")
    if is_total(column.label) or (width and column.at < width.at < usual[0].at):
        return True
    runs = [list(takewhile(lambda other: other not in odd, side)) for side in (columns[:n][::-1], columns[n + 1 :])]
    totals = [(row, total) for row in numbers.table.rows if (total := numbers.peek(row, column)) > 0]
    return bool(totals) and any(
        len(run) > 1
        and all(math.isclose(sum(numbers.peek(row, day) for day in run), total, abs_tol=0.5) for row, total in totals)
        for run in (*runs, usual)
    )


def _in_time_order(table: Table, columns: list[Column]) -> list[Column]:
    dates = [readings(column.label) for column in columns]
    orders: list[list[Any]] = [
        [found[order] for found in dates]
        for order in (DAY_FIRST, MONTH_FIRST)
        if all(order in found for found in dates)
    ]
    weekdays = list(map(_weekday, columns))
    if -1 not in weekdays and len(set(weekdays)) == len(weekdays) > 1:
        if sum((later - day) % 7 for day, later in pairwise(weekdays)) < 7:  # A week may start on any day.
            if weekdays != sorted(weekdays) and len(weekdays) < 5:
                order = ", ".join(column.label for column in columns)
                table.note(table.header, columns[0], f"The periods were taken in the order written: {order}.")
            return columns
        orders = [weekdays]
    orders = orders or _if_sorted_as_text([column.label for column in columns])
    if not orders or any(keys == sorted(keys) for keys in orders):
        return columns
    columns = [column for _, column in sorted(zip(orders[0], columns, strict=True), key=lambda pair: pair[0])]
    order = ", ".join(column.label for column in columns)
    table.note(table.header, columns[0], f"The periods were out of order, and were sorted: {order}.")
    return columns


def _if_sorted_as_text(labels: list[str]) -> list[list[Any]]:
    """The places in time of Week 10, Week 9, or of 01-Jan, 31-Dec. In any other order, they may be meant so."""
    if len(labels) < 2 or labels != sorted(labels):
        return []
    if in_order := labelled_periods(labels):
        return [[in_order.index(text) for text in labels]]
    if all(period_kind(text) == "month" and readings(f"{text} 2028") for text in labels):
        first = readings(f"{labels[0]} 2028")[DAY_FIRST]  # Any leap year will do.
        days = [yearless_readings(text, first)[DAY_FIRST] for text in labels]
        return [days] if (max(days) - min(days)).days < MAX_PERIODS else []
    return []


def check_neighbours(numbers: Numbers, lines: Sequence[Line], periods: Sequence[Column]) -> list[Column]:
    """The unknown columns of numbers next to the periods. Each may be demand, so each gets a leading note."""
    table, edge = numbers.table, [numbers.table.columns.index(column) for column in periods]
    beside = [table.columns[n] for n in (min(edge) - 1, max(edge) + 1) if 0 <= n < len(table.columns)]
    beside = [one for one in beside if not (one.role or one.period or suggestion(one.label, _MISSPELT, 0.8))]
    found = [column for column in beside if sum(numbers.peek(row, column) for row, _ in lines) > 0]
    for column in found:
        table.record(column, "ignore")
        text = f"The column {shown(column.label)} was not used. If it is a period, head it like the others."
        table.warn(table.header, column, f"{text} If not, give it the role ignore.")
    return found
