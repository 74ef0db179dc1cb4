"""A column that marks the rows of an export that no longer count, such as cancelled orders or blocked stock."""

from __future__ import annotations

import re
from dataclasses import replace

from multicut_xl.inputs.cells.values import label, shown
from multicut_xl.inputs.tables.headers import LIST_TABLES, Column, words_of
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.vocabulary import ALREADY_SHIPPED, CLOSED, STILL_OPEN, UNUSABLE

YES = ("yes", "y", "x", "true", "1", "ja", "j", "oui", "si")
NO = ("no", "n", "false", "0", "nein", "non")


def closing_values(table: Table, column: Column) -> set[str]:
    """Return the column's values that close a row. Under `Shipped` that is also a yes, and under `Open` a no."""
    words = CLOSED if table.name in LIST_TABLES else UNUSABLE
    header = words_of(column.label)
    if re.fullmatch(STILL_OPEN, header):
        words = "|".join([words, *NO])
    elif re.fullmatch(f"{words}|{ALREADY_SHIPPED}", header):
        words = "|".join([words, *YES])
    return {text for text in set(map(label, table.values(column))) if re.fullmatch(words, words_of(text))}


def without_closed_rows(table: Table) -> Table:
    """Leave out the rows whose whole status is such a word. `Partly shipped` is still open.

    In a planner's own workbook every row counts, unless they gave the column this role.
    """
    column = table.column("status")
    if not column:
        return table
    is_a_list = table.name in LIST_TABLES
    closing = closing_values(table, column)
    if not column.choice and (table.is_named_range or not closing):
        return table.without([column])
    closed = [row for row in table.rows if label(row.get(column)) in closing]
    if closed:
        what = "cancelled or done" if is_a_list else "blocked or gone"
        text = f"Rows that {shown(column.label)} marks as {what} were left out: {len(closed):,}, starting with this."
        table.note(closed[0], column, f"{text} To count them, give the column the role ignore.")
    rows = [row for row in table.rows if label(row.get(column)) not in closing]
    return replace(table, rows=rows, columns=tuple(other for other in table.columns if other != column))
