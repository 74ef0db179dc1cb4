"""Undoes a choice of role that the planner made for another file, in which a column has the same header.

A role says what a column holds. It is `NO_ROLE` if the header is unknown, and "open" for the quantity still to ship.
"""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.columns import ColumnChoice
from multicut_xl.inputs.cells.numbers import WEIGHT_UNITS
from multicut_xl.inputs.tables.choices import choice_for
from multicut_xl.inputs.tables.headers import (
    MAIN_NAME_RANK,
    NO_ROLE,
    PIECES_ROLE,
    WEIGHT_ROLE,
    Column,
    has_vague_header,
    read_header,
)
from multicut_xl.inputs.tables.table import Table, is_date

_AMOUNT_ROLES_OF_OTHER_FILES = ("stock", "available")  # These are the amounts in a stock count and in a list of rolls.


def without_stray_choices(table: Table) -> Table:
    """Undo a choice that was meant for a stock count or for rolls, if it would leave the orders without quantities.

    An order system may head the amounts of all its exports `Menge`. The choice `Menge=stock` is then right for the
    stock count, but among order lines `Menge` is still what was ordered.
    """
    for column in table.columns:
        # `column.planners_choice` will not do: it is None for a role that this table cannot have, such as "available".
        choice = choice_for(column.label, table.findings.column_choices)
        if choice and choice.role in _AMOUNT_ROLES_OF_OTHER_FILES and _is_stray(table, column, choice):
            table = table.with_replaced_columns({column: _without_choice(table, column, choice)})
    return table


def _is_stray(table: Table, column: Column, choice: ColumnChoice) -> bool:
    """Return whether a choice such as `Menge=stock` was meant for another file than this table's."""
    rest_of_table = table.without_columns([column])
    if rest_of_table.columns_of(PIECES_ROLE, WEIGHT_ROLE, "open"):
        return False  # The quantities are elsewhere, so this column may well be stock.
    if rest_of_table.period_columns():
        # Beside periods, a header for a quantity, such as `Menge`, is their total and not stock. So a choice that was
        # kept from an earlier file is stray. A choice that the planner made just now is trusted.
        by_header = read_header(column.number, column.label, table.name)
        return by_header.role == PIECES_ROLE and choice.is_from_earlier_file
    # Order lines need a quantity, so among them even a choice made just now is stray.
    # Any other table may be the stock count that the choice was meant for.
    return are_order_lines(rest_of_table)


def _without_choice(table: Table, column: Column, choice: ColumnChoice) -> Column:
    """Return the column with the role that its header alone suggests.

    An unknown header becomes the quantity in pieces, because the stray choice shows that amounts stand under it. If the
    choice says that they are weights, it stays unknown, so that kilograms never pass for pieces.
    """
    by_header = read_header(column.number, column.label, table.name)
    if by_header.role == NO_ROLE and choice.unit not in WEIGHT_UNITS:
        # Against another column that claims the role, it ranks like the usual header, `Qty`.
        return replace(by_header, role=PIECES_ROLE, claim_rank=MAIN_NAME_RANK)
    return by_header


def are_order_lines(table: Table) -> bool:
    """Return whether the table has the columns of order lines. It need not have a quantity."""
    due_columns = table.columns_of("due")
    if table.columns_of("order", "customer"):  # With an order or a customer, any date or a width is enough.
        other_date_columns = [column for column in table.columns_of(NO_ROLE) if table.most_cells_pass(column, is_date)]
        return bool(due_columns or other_date_columns or table.column("width"))
    if not table.column("item"):
        return False
    # `Item, Due date` are order lines. A bare `Date` has the role "due" too, but may be the day of a stock count.
    return any(not has_vague_header(column) for column in due_columns)
