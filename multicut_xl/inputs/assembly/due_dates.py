"""When each row is due: its date, with day and month never swapped in silence, or its period's label."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.dates import DAY_FIRST, MONTH_FIRST, readings, weekday_of, yearless_readings
from multicut_xl.inputs.cells.values import BadCell, label, refuse_errors, shown
from multicut_xl.inputs.tables.headers import Column, period_kind
from multicut_xl.inputs.tables.table import Row, Table

_ORDERS = (DAY_FIRST, MONTH_FIRST)
_FIRST_QUARTER = range(14)  # Of a year's weeks.
_LAST_QUARTER = range(40, 54)


class _DateCell(NamedTuple):
    """A cell with the date that it holds under each order of day and month. `dates` is empty after a fault."""

    row: Row
    cell: Any
    dates: dict[str, date]

    @property
    def is_doubtful(self) -> bool:
        return len(set(self.dates.values())) > 1

    @property
    def either(self) -> str:
        return f"{shown(self.cell)} could be {_spelt(self.dates[DAY_FIRST])} or {_spelt(self.dates[MONTH_FIRST])}"


def labelled_periods(cells: Sequence[Any]) -> list[str]:
    """Return the cells' labels in time order, if all are weekdays or all are numbered like `Week 3`. Otherwise none."""
    labels = list(dict.fromkeys(map(label, cells)))
    weekdays = {text: weekday_of(text) for text in labels}
    if -1 not in weekdays.values():
        return sorted(labels, key=lambda text: (weekdays[text], text))
    kinds = {period_kind(text) for text in labels}
    are_counts = all(re.fullmatch(r"\d{1,3}", text) for text in labels)
    are_numbered = len(kinds) == 1 and kinds.pop().endswith("#")
    if not (are_counts or are_numbered):
        return []
    numbers = {text: [int(number) for number in re.findall(r"\d+", text[:60])] for text in labels}
    if _span_new_year([own[0] for own in numbers.values() if own]):
        return sorted(labels, key=lambda text: (numbers[text] < [_LAST_QUARTER.start], numbers[text], text))
    return sorted(labels, key=lambda text: (numbers[text], text))


def _span_new_year(weeks: Sequence[int]) -> bool:
    """Say whether these numbers are weeks of one year's last quarter and of the next one's first."""
    early = [week for week in weeks if week in _FIRST_QUARTER]
    late = [week for week in weeks if week in _LAST_QUARTER]
    return bool(early and late) and len(early) + len(late) == len(weeks)


def read_dates(
    table: Table,
    column: Column,
    rows: Sequence[Row],
    most_days: int | None = None,
    near: date | None = None,
    periods: Container[date] = (),
) -> list[date | None]:
    """Return each row's date, or None after a fault. Day and month are in one order all down the column.

    In doubt, the order is taken that puts the dates within `most_days` of each other and of `near`. Failing that, it
    is the one that makes most of them `periods`.
    """
    today = (near or date.today()) if most_days else None  # Only dates that are close together can do without a year.
    read = partial(_readings_or_refuse, today=today)
    no_dates: dict[str, date] = {}
    cells = [_DateCell(row, row.get(column), table.read(row, column, read, no_dates)) for row in rows]
    proofs: dict[str, _DateCell] = {}  # The first cell that can be read only in each order.
    for cell in cells:
        if len(cell.dates) == 1:
            proofs.setdefault(next(iter(cell.dates)), cell)
    if proofs:
        order = _proven_order(table, column, rows, proofs)
    else:
        order = _guessed_order(table, column, cells, most_days, near, periods)
    if order is None:
        return [None] * len(rows)
    yearless = next((cell for cell in cells if cell.dates and not readings(cell.cell)), None)
    if yearless:
        text = f"{shown(yearless.cell)} has no year, and was read as {_spelt(yearless.dates[order])}."
        table.note(yearless.row, column, text)
    return [cell.dates.get(order) for cell in cells]


def one_date(cell: Any) -> date:
    """Read a date that has no others to settle its day and month."""
    own = _DateCell(Row(0, {}), cell, _readings_or_refuse(cell, date.today()))
    if own.is_doubtful and not _have_points([own]):
        raise BadCell(f"{own.either}. Write it year first, as in {own.dates[DAY_FIRST]}.")
    return own.dates.get(DAY_FIRST) or own.dates[MONTH_FIRST]


def _readings_or_refuse(cell: Any, today: date | None) -> dict[str, date]:
    refuse_errors(cell)
    dates = readings(cell)
    if today and not dates:
        dates = yearless_readings(cell, today)
    if not dates:
        what = "The date is missing" if cell is None else f"{shown(cell)} is not a date"
        raise BadCell(f"{what}. Give its year, month and day, as in 2027-03-15.")
    return dates


def _proven_order(table: Table, column: Column, rows: Sequence[Row], proofs: dict[str, _DateCell]) -> str | None:
    """Return the order that some cells prove, or None after a fault if others prove the opposite."""
    if len(proofs) == 1:
        _note_half_converted(table, column, rows)
        return next(iter(proofs))
    day_first = proofs[DAY_FIRST]
    month_first = proofs[MONTH_FIRST]
    other = f"{shown(day_first.cell)} at {table.place(day_first.row, column)} has the day first"
    text = f"{shown(month_first.cell)} has the month first, but {other}. Write both one way."
    table.fault(month_first.row, column, text)
    return None


def _guessed_order(
    table: Table,
    column: Column,
    cells: Sequence[_DateCell],
    most_days: int | None,
    near: date | None,
    periods: Container[date],
) -> str | None:
    """Return the one order that is likely, with a note, or None after a fault if there is no such order."""
    doubtful = [cell for cell in cells if cell.is_doubtful]
    if not doubtful:
        return DAY_FIRST
    dates = [cell.dates for cell in cells if cell.dates]
    if _have_points(doubtful):
        likely = [DAY_FIRST]
    else:
        likely = _close_orders([*dates, readings(near)], most_days) or _close_orders(dates, most_days)
    if len(likely) == 2:
        hits = {order: sum(cell.dates[order] in periods for cell in doubtful) for order in likely}
        likely = [order for order in likely if hits[order] > len(doubtful) / 2]
    first = doubtful[0]
    if len(likely) != 1:
        advice = f"Write the dates year first, as in {first.dates[DAY_FIRST]}, or with the month's name."
        table.fault(first.row, column, f"{first.either}, and no other date settles it. {advice}")
        return None
    (order,) = likely
    table.note(first.row, column, f"Dates were read {order}: {shown(first.cell)} is {_spelt(first.dates[order])}.")
    return order


def _have_points(cells: Sequence[_DateCell]) -> bool:
    """Say whether all the dates are written as 1.3.2027 is. Those who write points put the day first."""
    return all(re.search(r"\d\. ?\d+(\.|$)", label(cell.cell)) for cell in cells)


def _close_orders(found: Sequence[dict[str, date]], most_days: int | None) -> list[str]:
    """Return the orders under which all the dates lie within so many days."""
    close = []
    for order in _ORDERS:
        days = [dates[order] for dates in found if dates]
        if most_days and (max(days) - min(days)).days < most_days:
            close.append(order)
    return close


def _note_half_converted(table: Table, column: Column, rows: Sequence[Row]) -> None:
    """Note real dates among dates as text. Opening foreign dates, Excel swaps day and month wherever it can."""
    real = [row for row in rows if isinstance(row.get(column), date)]
    swappable = [row for row in real if row.get(column).day != row.get(column).month]
    if swappable and all(row.get(column).day <= 12 for row in real):
        text = f"This is the date {_spelt(swappable[0].get(column))}, but others in the column are text."
        table.note(swappable[0], column, f"{text} Check that Excel did not swap its day and month.")


def _spelt(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
