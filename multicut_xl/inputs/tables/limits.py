"""Stops the reading of a table that is far too large, before all of it has been looked at.

A column's role says what it holds. Of several columns that claim one role, the lowest `claim_rank` is the likeliest.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.tables.headers import MAX_COLUMNS, Column
from multicut_xl.inputs.tables.table import TOO_MANY_ITEMS, TOO_MANY_PERIODS, Row, Table
from multicut_xl.settings import MAX_ITEMS, MAX_PERIODS
from multicut_xl.tables import TABLE_SPECS

# These leave room for totals and notes. The exact counts are checked later, once such rows are told apart.
_FAR_TOO_MANY_ITEMS = 3 * MAX_ITEMS
_FAR_TOO_MANY_DAYS = MAX_PERIODS + 10
# The tables of the first workbook format, such as the items and the demand, have never had a limit on their rows, and
# old files must stay readable. Only their different items and days are limited.
_TABLES_LIMITED_BY_ITEMS = [name for name, spec in TABLE_SPECS.items() if spec.since_format == 1]


def refusing_wide_rows(table_name: str, grid: Grid, rows: Iterator[Row], findings: Findings) -> Iterator[Row]:
    """Yield the rows, but raise `InputError` at one that has more than `MAX_COLUMNS` cells."""
    for row in rows:
        if len(row.cells) > MAX_COLUMNS:
            # The items may have their demand beside them, in a column for each period.
            may_have_period_columns = table_name == "items" or TABLE_SPECS[table_name].period_column
            if may_have_period_columns:
                text = TOO_MANY_PERIODS
            else:
                text = f"There are more than {MAX_COLUMNS} columns. Remove those that {table_name} does not need."
            findings.add_fault(grid.message_at(row.number, max(row.cells), text))
            raise findings.as_error()
        yield row


def add_rows(table: Table, rows: Iterator[Row]) -> None:
    """Add the rows to the table, but raise `InputError` without reading on once they pass the table's limit."""
    if table.name == "history":  # It may go back any number of days, so it has no limit.
        table.rows.extend(rows)
    elif table.name in _TABLES_LIMITED_BY_ITEMS:
        _add_rows_counting_items(table, rows)
    else:
        _add_rows_up_to(table, rows, TABLE_SPECS[table.name].max_rows)


def _add_rows_up_to(table: Table, rows: Iterator[Row], most_rows: int) -> None:
    """Add the rows to the table, but raise `InputError` at the first one past `most_rows`."""
    table.rows.extend(islice(rows, most_rows + 1))
    if len(table.rows) > most_rows:
        text = f"There are more than {most_rows:,} rows of {table.name}. Remove those that this plan does not need."
        table.add_fault(table.rows[-1], table.columns[0], text)
        raise table.findings.as_error()


def _add_rows_counting_items(table: Table, rows: Iterator[Row]) -> None:
    """Add the rows to the table, but raise `InputError` once they have far too many different items or due dates."""
    name_column = _likeliest_column(table, "item")
    # Items with no names are told apart by their sizes. With a column for each period, there are no due dates to count.
    item_columns = [name_column] if name_column else _likeliest_first(table.columns_of("width", "length", "size"))
    due_column = None if table.period_columns() else _likeliest_column(table, "due")
    items = set()
    days = set()
    for row in rows:
        table.rows.append(row)
        item = tuple(row.get(column) for column in item_columns)
        items.add(item)
        if len(items) > _FAR_TOO_MANY_ITEMS:
            table.add_fault(row, item_columns[0], TOO_MANY_ITEMS)
            raise table.findings.as_error()
        if due_column:
            possible_days = possible_dates(row.get(due_column)).values()
            days.add(min(possible_days, default=None))  # 01/03/2027 can be read in two ways, but counts as one day.
            if len(days) > _FAR_TOO_MANY_DAYS:
                table.add_fault(row, due_column, TOO_MANY_PERIODS)
                raise table.findings.as_error()


def _likeliest_column(table: Table, role: str) -> Column | None:
    """Return the column with the best claim to the role, if any. Several may claim it until the roles are settled."""
    candidates = _likeliest_first(table.columns_of(role))
    return candidates[0] if candidates else None


def _likeliest_first(columns: list[Column]) -> list[Column]:
    """Return the columns in the order of their claims, with the best first."""
    return sorted(columns, key=lambda column: column.claim_rank)
