"""The columns that say how much of an order line has shipped, or is still open."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.numbers import WEIGHTS, smallest_reading, written
from multicut_xl.inputs.cells.values import label, shown
from multicut_xl.inputs.tables.headers import LINE_TABLES, NO_ROLE, Column, mentions, words_of
from multicut_xl.inputs.tables.status_column import NO, YES, closing_values
from multicut_xl.inputs.tables.table import Row, Table, is_number
from multicut_xl.inputs.tables.vocabulary import ALREADY_SHIPPED, NOT_PERIODS, STILL_OPEN, VAGUE

_HINTS = {"open": STILL_OPEN, "shipped": ALREADY_SHIPPED}
_FEW_PIECES = 50  # Of a few reels, just one may well have shipped.
MOST_SHIPPED = 2  # Times the quantity. A column with more than that is in another unit, or is of all the year.


def with_open_quantities(table: Table) -> Table:
    """Keep the roles `shipped` and `open` only for parts of a line's quantity. Alone, what is open is the quantity."""
    parts = table.columns_of("shipped", "open")
    if table.name not in LINE_TABLES and sum(1 for column in table.columns if column.period) > 1:
        return table.without(parts)  # A forecast has no lines to ship.
    flags = [column for column in parts if not column.choice and _holds_flags(table, column)]
    for column in flags:
        if closing_values(table, column):
            text = f"{shown(column.label)} says yes or no. Are the lines that it marks as done to be left out?"
            table.ask(column, text, (column, "status"), (column, "ignore"))
    table = table.without(column for column in parts if column in flags or not _holds_quantities(table, column))
    quantities = [column for column in table.columns_of("demand", "tonnes") if _is_a_whole(table, column)]
    if not quantities:
        return table if table.column("shipped") else _with_open_as_quantity(table)
    quantity = min(quantities, key=lambda column: (_is_a_weight(column), column.rank))
    if _is_a_weight(quantity) and _are_pieces(table, quantity):
        return _with_open_as_quantity(table)
    guessed = [column for column in table.columns_of("shipped", "open") if column.rank > 0]
    table = table.without(column for column in guessed if max(_shares(table, column, quantity)) > MOST_SHIPPED)
    if not (table.columns_of("shipped", "open") or table.is_named_range):
        _ask_about_parts(table, quantity)
    return table


def _holds_flags(table: Table, column: Column) -> bool:
    """Return whether the column has only yes and no, or only 1 and 0 beside large quantities."""
    values = {words_of(label(cell)) for cell in table.values(column)}
    quantity = table.column("demand")
    if table.is_named_range or not values <= {*YES, *NO} or values <= {"0"}:
        return False
    if values <= {"0", "1"}:
        sizes = [smallest_reading(cell) for cell in table.values(quantity)] if quantity else []
        return bool(sizes) and max(sizes) > _FEW_PIECES
    return True


def _holds_quantities(table: Table, column: Column) -> bool:
    """Return False for an empty column, or one of dates or of yes and no. Under its own name in a range, it counts."""
    if table.is_named_range and column.rank == 0:
        return True
    if not table.sample(column) or table.holds_text(column):
        return False
    return not table.mostly(column, lambda cell: isinstance(cell, bool) or (readings(cell) and not is_number(cell)))


def _is_a_whole(table: Table, column: Column) -> bool:
    """Return whether the column is surely what was ordered. An `Amount` beside what is open may be money."""
    if column.choice or column.rank == 0:
        return True
    is_something_else = column.role == "demand" and not column.unit and mentions(column.label, NOT_PERIODS)
    is_vague = column.label.lower() in VAGUE and table.column("open")
    return not (is_something_else or is_vague or table.holds_text(column))


def _is_a_weight(column: Column) -> bool:
    return column.role == "tonnes" or column.unit in WEIGHTS


def _are_pieces(table: Table, tonnes: Column) -> bool:
    """Return whether what is open is in pieces, and so the weight beside it is only for information."""
    still_open = table.column("open")
    if not still_open or not table.sample(still_open) or table.is_named_range:
        return False
    if still_open.unit or still_open.choice:
        return still_open.unit == "pieces"
    return max(_shares(table, still_open, tonnes)) > MOST_SHIPPED


def _with_open_as_quantity(table: Table) -> Table:
    """Take the open pieces for the quantity.

    What has shipped is then no longer in the quantity, and must not be taken off it again.
    """
    still_open = table.columns_of("open")
    if not still_open:
        return table
    changed = {column: replace(column, role="unused") for column in table.columns_of("shipped")}
    for column in still_open:
        role = "tonnes" if column.choice and column.unit in WEIGHTS else "demand"
        changed[column] = replace(column, role=role, rank=min(column.rank, 0))
    return table.with_columns(changed)


def _shares(table: Table, part: Column, quantity: Column) -> list[float]:
    """Return each line's part as a share of its quantity, or just 0 if their units differ."""
    shares = shares_of(table.rows, part, quantity) if part.unit in ("", quantity.unit) else []
    return shares or [0.0]


def shares_of(rows: Iterable[Row], part: Column, quantity: Column) -> list[float]:
    """Return each row's part as a share of its quantity. Where 1.500 could be either, the share is the smallest."""
    shares = []
    for row in rows:
        whole = max(written(label(row.get(quantity))).values.values(), default=0)
        own = smallest_reading(row.get(part))
        if whole > 0 and not math.isnan(own):
            shares.append(own / whole)
    return shares


def _ask_about_parts(table: Table, quantity: Column) -> None:
    """Ask about a column such as `Balance`, whose header and figures both suit a part of the quantity."""
    for column in table.columns_of(NO_ROLE, "demand"):
        role = next((role for role, header in _HINTS.items() if re.fullmatch(header, words_of(column.label))), "")
        if not role or column == quantity or column.choice:
            continue
        if not _holds_quantities(table, column):
            continue
        shares = _shares(table, column, quantity)
        changes_nothing = set(shares) == {1.0 if role == "open" else 0.0}
        if max(shares) <= 1 and not changes_nothing:
            what = "is still to ship" if role == "open" else "has shipped"
            text = f"Is {shown(column.label)} the part of {shown(quantity.label)} that {what}?"
            table.ask(column, text, (column, role), (column, "ignore"))
            return
