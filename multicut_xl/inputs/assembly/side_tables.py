"""This module reads the optional tables of actuals, of values by item and period, and of past forecasts.

An actual says how many pieces of an item were really made and ordered in one period. A period is done if it is over. A
column's role is what the column holds, such as "width".
"""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.calendar import NO_PERIOD
from multicut_xl.inputs.assembly.catalogue import NO_ITEM, ItemCatalogue
from multicut_xl.inputs.assembly.demand_by_period import Demand
from multicut_xl.inputs.assembly.due_dates import read_dates
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import cell_text, parse_name
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column, is_total_label
from multicut_xl.inputs.tables.rows import check_quantity_units, checked_data_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import Actual, Observation
from multicut_xl.tables import TABLE_SPECS

_MOST_DIGITS_OF_A_PERIOD = 4  # A longer number in the history is read as a date.


class ActualWithRow(NamedTuple):
    """This is an actual with the row on which it was typed."""

    actual: Actual
    row: Row


class _HistoryRow(NamedTuple):
    """This is a row of the history whose date has not been read yet."""

    row: Row
    item: str
    forecast: float
    actual: float


def read_actuals_table(reader: NumberReader, demand: Demand, done_period_count: int) -> tuple[Actual, ...]:
    """Return all the actuals. The plan ignores those of periods that are not done yet, so those get a note."""
    table = reader.table
    if not table.column("period"):
        table.add_fault(table.header, table.columns[0], 'No column is headed "period". Add or rename one.')
        return ()
    actuals_with_rows = read_actual_rows(reader, demand.catalogue, demand.calendar.find_period)
    rows_not_done = [row for actual, row in actuals_with_rows if actual.period >= done_period_count]
    if rows_not_done:
        text = f"Actuals of periods that are not done yet were not used: {len(rows_not_done):,}, starting with this."
        table.add_note(rows_not_done[0], table["period"], f"{text} Close the day, or raise done_periods.")
    return tuple(actual for actual, _ in actuals_with_rows)


def read_actual_rows(
    reader: NumberReader, catalogue: ItemCatalogue, find_period: Callable[[Any], int]
) -> list[ActualWithRow]:
    """Return an actual for each row that says what was made or ordered. Two for one item and period are a fault.

    `find_period` reads a period's cell. In a table with no column of periods, it is given an empty cell.
    """
    table = reader.table
    rows = _checked_actual_rows(reader, catalogue)
    period_column = table.column("period")
    if period_column:
        _fill_periods_down(rows, period_column)

    first_rows: dict[Any, Row] = {}  # The first row of each period and item, which the check for repeats records.
    actuals_with_rows = []
    for row in rows:
        actual = _read_actual(reader, row, catalogue, find_period)
        if actual is None:
            continue
        if actual.period != NO_PERIOD and actual.item != NO_ITEM:
            add_fault_if_repeated(table, row, table["item"], (actual.period, actual.item), first_rows)
        actuals_with_rows.append(ActualWithRow(actual, row))
    return actuals_with_rows


def _checked_actual_rows(reader: NumberReader, catalogue: ItemCatalogue) -> list[Row]:
    """Check the columns and units of a table of actuals, and return its rows, without totals and footnotes."""
    table = reader.table
    table.note_unused_except([*TABLE_SPECS["actuals"].column_names, "unit"])
    amount_columns = table.columns_of("made", "ordered")
    if not amount_columns:
        table.add_fault(table.header, table.columns[-1], 'No column is headed "made" or "ordered". Add or rename one.')
    item_names = catalogue.index_by_name  # A row that names an item is never taken for a total.
    quantity_rows = checked_data_rows(reader, amount_columns, item_names)
    check_quantity_units(table, quantity_rows)
    return [quantity_row.row for quantity_row in quantity_rows]


def _read_actual(
    reader: NumberReader, row: Row, catalogue: ItemCatalogue, find_period: Callable[[Any], int]
) -> Actual | None:
    """Return a row's actual, or None if the row says neither what was made nor what was ordered.

    A dash in the place of either amount adds a fault.
    """
    table = reader.table
    for column in table.columns_of("made", "ordered"):
        if cell_text(row.get(column)) in DASHES:
            table.add_fault(row, column, "A dash could mean none or as planned. Write 0, or leave it empty.")
    made = reader.number_for_role(row, "made")
    ordered = reader.number_for_role(row, "ordered")
    if made is None and ordered is None:
        return None
    period_column = table.column("period")
    # A missing column is read as an empty cell.
    period = table.parse_cell(row, period_column, find_period, if_bad=NO_PERIOD) if period_column else find_period(None)
    item_index = table.parse_cell(row, table["item"], catalogue.find_item, if_bad=NO_ITEM)
    return Actual(period, item_index, made, ordered)


def _fill_periods_down(rows: Sequence[Row], period_column: Column) -> None:
    """Copy the period from the row just above into each row that lacks one. It may be typed once for all its rows."""
    for above, row in pairwise(rows):
        if row.number == above.number + 1 and row.get(period_column) is None:
            row.cells[period_column.number] = above.get(period_column)


def read_by_item_and_period(reader: NumberReader, demand: Demand) -> Floats:
    """Read a table of items by periods into an array, with NaN for an empty cell."""
    table = reader.table
    value_spec = TABLE_SPECS[table.name].period_column  # This says what kind of number stands under each period.
    assert value_spec
    item_column = table.column("item") or table.columns[0]
    periods = _periods_of_columns(table, item_column, demand)
    values = np.full(demand.forecast.shape, np.nan)  # Items by periods.
    first_rows: dict[int, Row] = {}
    for row in rows_with_values(table, item_column, list(periods), demand.catalogue.index_by_name):
        item_index = table.parse_cell(row, item_column, demand.catalogue.find_item, if_bad=NO_ITEM)
        if item_index != NO_ITEM:
            add_fault_if_repeated(table, row, item_column, item_index, first_rows)
        for column, period in periods.items():
            value = reader.number_in(row, column, value_spec.kind)
            # A cell whose item or period has a fault is read only for its own faults.
            if value is not None and item_index != NO_ITEM and period != NO_PERIOD:
                values[item_index, period] = value
    return values


def _periods_of_columns(table: Table, item_column: Column, demand: Demand) -> dict[Column, int]:
    """Return the period that heads each filled column, or `NO_PERIOD` after a fault.

    A column of text, or with some other role, is left out with a note.
    """
    labels = demand.calendar.labels
    periods: dict[Column, int] = {}
    for column in table.columns:
        if column == item_column or not table.filled_cells(column):
            continue
        if column.label not in labels and (column.role or table.holds_only_text(column)):
            table.note_unused(column)
            continue
        period = table.parse_cell(table.header, column, demand.calendar.find_period, if_bad=NO_PERIOD)
        if period != NO_PERIOD and period in periods.values():
            table.add_fault(table.header, column, f"The period {labels[period]} has two columns. Remove one.")
        periods[column] = period
    return periods


def read_history(reader: NumberReader, catalogue: ItemCatalogue) -> tuple[Observation, ...]:
    """Read the past forecasts, each with its date and with the demand that really came."""
    table = reader.table
    table.note_unused_except(TABLE_SPECS["history"].column_names)
    history_rows = _read_history_rows(reader, catalogue)
    reader.check_unit_in_header(table["forecast"], "pieces")
    reader.check_unit_in_header(table["actual"], "pieces")

    dates = _sortable_dates(table, table["date"], [history_row.row for history_row in history_rows])
    observations = []
    for day, history_row in zip(dates, history_rows, strict=True):
        observations.append(Observation(day, history_row.item, history_row.forecast, history_row.actual))
    return tuple(observations)


def _read_history_rows(reader: NumberReader, catalogue: ItemCatalogue) -> list[_HistoryRow]:
    """Read the history's rows. One of an unknown item, or with an empty forecast or actual, is left out with a note."""
    table = reader.table
    item_column = table["item"]
    forecast_column = table["forecast"]
    actual_column = table["actual"]
    history_rows = []
    left_out: dict[str, list[Row]] = {}  # By the reason, in the words of its note.
    for row in rows_with_values(table, item_column, [forecast_column, actual_column], catalogue.index_by_name):
        name = table.parse_cell(row, item_column, parse_name, if_bad="")
        item_index = catalogue.index_of(name)
        has_an_empty_cell = row.get(forecast_column) is None or row.get(actual_column) is None
        forecast = reader.number_in(row, forecast_column, "pieces") or 0.0  # A dash gives None, and counts as 0.
        actual = reader.number_in(row, actual_column, "pieces") or 0.0
        if item_index is None:
            left_out.setdefault("name an item that is not among the items", []).append(row)
        elif has_an_empty_cell:
            left_out.setdefault("lack a forecast or an actual", []).append(row)
        else:
            history_rows.append(_HistoryRow(row, catalogue.items[item_index].name, forecast, actual))
    for reason, rows in left_out.items():
        text = f"Rows of history that {reason} were left out: {len(rows):,}, starting with this."
        table.add_note(rows[0], item_column, text)
    return history_rows


def _sortable_dates(table: Table, column: Column, rows: Sequence[Row]) -> list[str]:
    """Return each row's date as text that sorts in time order: 2027-03-15, or 0012 if the periods are just numbered."""
    texts = [cell_text(row.get(column)) for row in rows]
    are_numbers = all(text.isdigit() for text in texts)
    are_short = all(len(text) <= _MOST_DIGITS_OF_A_PERIOD for text in texts)
    if are_numbers and are_short:
        return [text.zfill(_MOST_DIGITS_OF_A_PERIOD) for text in texts]
    return [str(day) for day in read_dates(table, column, rows)]


def rows_with_values(
    table: Table, name_column: Column, value_columns: Sequence[Column], item_names: Container[str] = ()
) -> list[Row]:
    """Return the rows that fill in any of the `value_columns`, leaving out rows named Total unless an item is so named.

    A row with only a name says nothing, and does no harm.
    """
    rows = []
    for row in table.rows:
        if not any(column.number in row.cells for column in value_columns):
            continue
        name = cell_text(row.get(name_column))
        if name in item_names or not is_total_label(name, exactly=True):
            rows.append(row)
    return rows


def add_fault_if_repeated(table: Table, row: Row, column: Column, subject: Any, first_rows: dict[Any, Row]) -> None:
    """Add a fault at the row's cell in `column` if an earlier row was about the same `subject`, such as the same item.

    `first_rows` has the first row of each subject so far, and is brought up to date.
    """
    first_row = first_rows.setdefault(subject, row)
    if first_row is not row:
        text = f"{cell_text(row.get(column))} is also at {table.address_of(first_row, column)}."
        table.add_fault(row, column, f"{text} Keep one of the two rows.")
