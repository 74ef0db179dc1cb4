"""The optional tables of actuals, of values by item and period, and of past forecasts."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.demand import Demand
from multicut_xl.inputs.assembly.due_dates import read_dates
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import label, name_of
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column, is_total
from multicut_xl.inputs.tables.rows import check_quantity_units, order_lines
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import Actual, Observation
from multicut_xl.tables import TABLE_SPECS


class TypedActual(NamedTuple):
    actual: Actual
    row: Row


def read_done_actuals(numbers: Numbers, demand: Demand, done: int) -> tuple[Actual, ...]:
    """Read the actuals of a book with `done` periods. Those of a later period are kept, with a note."""
    table = numbers.table
    if not table.column("period"):
        table.fault(table.header, table.columns[0], 'No column is headed "period". Add or rename one.')
        return ()
    typed = read_actual_rows(numbers, demand.catalogue, demand.calendar.find)
    early = [one.row for one in typed if one.actual.period >= done]
    if early:
        text = f"Actuals of periods that are not done yet were not used: {len(early):,}, starting with this."
        table.note(early[0], table["period"], f"{text} Close the day, or raise done_periods.")
    return tuple(one.actual for one in typed)


def read_actual_rows(
    numbers: Numbers, catalogue: ItemCatalogue, find_period: Callable[[Any], int]
) -> list[TypedActual]:
    table = numbers.table
    table.leave_out_all_but([*TABLE_SPECS["actuals"].names, "unit"])
    columns = table.columns_of("made", "ordered")
    if not columns:
        table.fault(table.header, table.columns[-1], 'No column is headed "made" or "ordered". Add or rename one.')
    lines = order_lines(numbers, columns, catalogue.index)
    check_quantity_units(table, lines)
    key = table.column("period")
    seen: dict[Any, Row] = {}
    typed = []
    above = None
    for row, _ in lines:
        if key and above and above.at == row.at - 1 and row.get(key) is None:  # It is typed once for its rows.
            row.cells[key.at] = above.get(key)
        above = row
        for column in columns:
            if label(row.get(column)) in DASHES:
                table.fault(row, column, "A dash could mean none or as planned. Write 0, or leave it empty.")
        made = numbers.value(row, "made")
        ordered = numbers.value(row, "ordered")
        if made is None and ordered is None:
            continue
        period = table.read(row, key, find_period, -1) if key else find_period(None)
        item = table.read(row, table["item"], catalogue.find, -1)
        if period >= 0 and item >= 0:
            refuse_repeat(table, row, table["item"], (period, item), seen)
        typed.append(TypedActual(Actual(period, item, made, ordered), row))
    return typed


def read_by_item_and_period(numbers: Numbers, demand: Demand) -> Floats:
    """Return the table's values as items by periods, with NaN where it is silent."""
    table = numbers.table
    spec = TABLE_SPECS[table.name].by_period
    assert spec
    key = table.column("item") or table.columns[0]
    periods = _periods_of_columns(table, key, demand)
    values = np.full(demand.forecast.shape, np.nan)
    seen: dict[int, Row] = {}
    for row in rows_with_values(table, key, list(periods), demand.catalogue.index):
        item = table.read(row, key, demand.catalogue.find, -1)
        if item >= 0:
            refuse_repeat(table, row, key, item, seen)
        for column, period in periods.items():
            value = numbers.read(row, column, spec.kind)
            if value is not None and item >= 0:
                values[item, period] = value
    return values


def _periods_of_columns(table: Table, key: Column, demand: Demand) -> dict[Column, int]:
    """Return the period of each column that has values: -1 after a fault."""
    labels = demand.calendar.labels
    periods: dict[Column, int] = {}
    for column in table.columns:
        if column == key or not table.values(column):
            continue
        if column.label not in labels and (column.role or table.holds_text(column)):
            table.leave_out(column)
            continue
        period = table.read(table.header, column, demand.calendar.find, -1)
        if period >= 0 and period in periods.values():
            table.fault(table.header, column, f"The period {labels[period]} has two columns. Remove one.")
        periods[column] = period
    return periods


class _PastRow(NamedTuple):
    row: Row
    item: str
    forecast: float
    actual: float


def read_history(numbers: Numbers, catalogue: ItemCatalogue) -> tuple[Observation, ...]:
    """Read the past forecasts. A row of an unknown item, or with no outcome yet, is left out with a note."""
    table = numbers.table
    when, item, forecast, actual = (table[role] for role in TABLE_SPECS["history"].names)
    table.leave_out_all_but(TABLE_SPECS["history"].names)
    kept = []
    left_out: dict[str, list[Row]] = {}
    for row in rows_with_values(table, item, [forecast, actual], catalogue.index):
        number = catalogue.number_of(table.read(row, item, name_of, ""))
        expected = numbers.read(row, forecast, "pieces") or 0.0
        ordered = numbers.read(row, actual, "pieces") or 0.0
        if number is None:
            left_out.setdefault("name an item that is not among the items", []).append(row)
        elif row.get(forecast) is None or row.get(actual) is None:
            left_out.setdefault("lack a forecast or an actual", []).append(row)
        else:
            kept.append(_PastRow(row, catalogue.items[number].name, expected, ordered))
    for reason, rows in left_out.items():
        table.note(rows[0], item, f"Rows of history that {reason} were left out: {len(rows):,}, starting with this.")
    for column in (forecast, actual):
        numbers.check_header(column, "pieces")
    dates = _dates_that_sort(table, when, [past.row for past in kept])
    return tuple(Observation(day, past.item, past.forecast, past.actual) for day, past in zip(dates, kept, strict=True))


def _dates_that_sort(table: Table, column: Column, rows: Sequence[Row]) -> list[str]:
    """Return each row's date, year first. Days or weeks that are numbered get leading zeros instead."""
    counts = [label(row.get(column)) for row in rows]
    if all(count.isdigit() and len(count) <= 4 for count in counts):
        return [count.zfill(4) for count in counts]
    return [str(day) for day in read_dates(table, column, rows)]


def rows_with_values(table: Table, key: Column, columns: Sequence[Column], names: Container[str] = ()) -> list[Row]:
    """Return the rows that fill in one of the columns, but for totals. A label alone says nothing, and does no harm."""
    filled = (row for row in table.rows if any(column.at in row.cells for column in columns))
    return [row for row in filled if label(row.get(key)) in names or not is_total(label(row.get(key)), exactly=True)]


def refuse_repeat(table: Table, row: Row, key: Column, what: Any, seen: dict[Any, Row]) -> None:
    """Refuse a row if an earlier one among those `seen` was about the same thing."""
    first = seen.setdefault(what, row)
    if first is not row:
        table.fault(row, key, f"{label(row.get(key))} is also at {table.place(first, key)}. Keep one of the two rows.")
