"""Reads the column that marks which rows of an export no longer count, such as cancelled orders or blocked stock."""

from __future__ import annotations

import re
from dataclasses import replace

from multicut_xl.inputs.cells.values import cell_text, quoted
from multicut_xl.inputs.tables.headers import ITEM_AND_ORDER_TABLES, Column, as_plain_words
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.vocabulary import CLOSED_WORDS, SHIPPED_HEADER, STILL_OPEN_HEADER, UNUSABLE_WORDS

YES_WORDS = ("yes", "y", "x", "true", "1", "ja", "j", "oui", "si")
NO_WORDS = ("no", "n", "false", "0", "nein", "non")


def texts_that_close_a_row(table: Table, column: Column) -> set[str]:
    """Return the texts in the column that mark a row as no longer counting: `Cancelled`, or for stock `Blocked`.

    Under a header such as `Shipped` a yes does so too, and under `Open` a no.
    """
    is_a_list_of_orders = table.name in ITEM_AND_ORDER_TABLES  # The other tables with a status are rolls and stock.
    status_pattern = CLOSED_WORDS if is_a_list_of_orders else UNUSABLE_WORDS  # Each is like "closed|shipped".
    header = as_plain_words(column.label)
    closing_flags: tuple[str, ...] = ()
    if re.fullmatch(STILL_OPEN_HEADER, header):
        closing_flags = NO_WORDS
    elif re.fullmatch(f"{status_pattern}|{SHIPPED_HEADER}", header):  # The header is itself a closing status.
        closing_flags = YES_WORDS
    cell_pattern = "|".join([status_pattern, *closing_flags])
    texts = {cell_text(cell) for cell in table.filled_cells(column)}
    return {text for text in texts if re.fullmatch(cell_pattern, as_plain_words(text))}


def without_closed_rows(table: Table) -> Table:
    """Leave out the rows whose whole status is a word such as `Cancelled`, with a note. `Partly shipped` stays.

    In the planner's own workbook every row counts, unless they gave the column the role "status".
    """
    status = table.column("status")
    if not status:
        return table
    closing_texts = texts_that_close_a_row(table, status)
    is_an_export = not table.is_named_range  # A named range is in the planner's own workbook.
    is_chosen_by_planner = status.planners_choice is not None
    is_status_used = is_chosen_by_planner or (is_an_export and closing_texts)
    if not is_status_used:
        return table.with_marked_unused([status])  # The column is ignored, and every row stays.
    # Once the column has done its work it is removed, so that it is not noted as unused later.
    return _without_rows_marked(table, status, closing_texts).without_columns([status])


def _without_rows_marked(table: Table, status: Column, closing_texts: set[str]) -> Table:
    """Return the table without the rows whose status is one of the `closing_texts`, and note how many they were."""
    open_rows = []
    closed_rows = []
    for row in table.rows:
        if cell_text(row.get(status)) in closing_texts:
            closed_rows.append(row)
        else:
            open_rows.append(row)
    if closed_rows:
        state = "cancelled or done" if table.name in ITEM_AND_ORDER_TABLES else "blocked or gone"
        count = len(closed_rows)
        text = f"Rows that {quoted(status.label)} marks as {state} were left out: {count:,}, starting with this."
        table.add_note(closed_rows[0], status, f"{text} To count them, give the column the role ignore.")
    return replace(table, rows=open_rows)
