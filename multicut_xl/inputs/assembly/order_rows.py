"""This module finds which columns of a table of demand hold the quantities, and notes each column that is not used.

A column's role is what the column holds, such as "width". A period's column has no role, and neither has a column with
an unknown header.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from multicut_xl.inputs.assembly.items import NUMBER_KIND_BY_ITEM_ROLE, TOLERANCE_ROLES
from multicut_xl.inputs.assembly.line_terms import ORDER_LINE_ROLES
from multicut_xl.inputs.assembly.new_sizes import NEW_SIZE_ROLES
from multicut_xl.inputs.assembly.periods import find_period_columns, note_possible_periods_left_out
from multicut_xl.inputs.cells.values import cell_text, did_you_mean, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.grade_columns import may_tell_papers_apart
from multicut_xl.inputs.tables.headers import (
    NO_ROLE,
    ORDER_LINE_TABLES,
    PIECES_ROLE,
    WEIGHT_ROLE,
    Column,
    mentions,
    period_kind_of,
)
from multicut_xl.inputs.tables.rows import QuantityRow, check_column_of_totals, check_quantity_units
from multicut_xl.inputs.tables.table import Table, is_number
from multicut_xl.inputs.tables.vocabulary import CLOSED_WORDS

_CARTON_HEADERS = ("boxes", "cartons", "cases")  # A sheet is often the blank of one carton, so these may count sheets.
_ITEM_NUMBER_ROLES = tuple(NUMBER_KIND_BY_ITEM_ROLE)  # Such as width and stock.
_HEADER_LIKENESS = 0.75  # A header must be spelt this much like a role to be taken for a slip of the pen.


def find_quantity_columns(reader: NumberReader, are_needed: bool = True) -> list[Column]:
    """Return the columns that hold the demand.

    In a table with no due dates, those are the periods' columns, if any. Otherwise they are the columns of pieces and
    of tonnes, or else the one column that could stand in for those. Finding none is a fault if they `are_needed`.
    """
    table = reader.table
    is_a_table_of_orders = table.name in ORDER_LINE_TABLES
    period_columns = [] if is_a_table_of_orders else find_period_columns(reader)
    if period_columns and not table.column("due"):
        return period_columns
    quantity_columns = table.columns_of(PIECES_ROLE) + table.columns_of(WEIGHT_ROLE)
    if quantity_columns:
        return quantity_columns
    return _stand_in_for_quantity(table, period_columns, are_needed)


def _stand_in_for_quantity(table: Table, period_columns: list[Column], is_needed: bool) -> list[Column]:
    """Return the one column that can serve as the quantity in a table with no pieces or tonnes, and add a note.

    If there is no such single column, return [], with a fault or a question to the planner if a quantity `is_needed`.
    """
    # Beside due dates, a lone column that looks like a period is really the quantity.
    stand_ins = period_columns if period_columns else _totals_or_cartons(table)
    if len(stand_ins) == 1:
        column = stand_ins[0]
        table.add_note(table.header, column, f"The column {quoted(column.label)} was taken for the demand.")
        table.report_role(column, "quantity")  # The planner is shown how each column was read.
        return [column]
    # If the planner has been asked about some column already, the answer may yet supply the quantity.
    has_open_question = any(reading.was_asked_about for reading in table.findings.column_readings())
    if is_needed and not has_open_question:
        _ask_for_the_quantity(table)
    return []


def _totals_or_cartons(table: Table) -> list[Column]:
    """Return the columns of totals in pieces or, if there are none, those that are headed boxes, cartons or cases."""
    totals = [column for column in table.columns_of("total") if column.unit in ("", "pieces")]
    if totals:
        return totals
    cartons = [column for column in table.columns if column.label.lower() in _CARTON_HEADERS]
    # A header is only a hint. If the planner has chosen a role for the column, that role stands.
    return [column for column in cartons if not column.planners_choice]


def _ask_for_the_quantity(table: Table) -> None:
    """Add the fault that no column holds the demand. If unused columns of numbers could, ask which of them does."""
    if table.name in ORDER_LINE_TABLES:
        advice = 'Add a column headed "quantity" or "tonnes"'
    else:
        advice = 'Add a column headed "demand", or one for each period'
    is_in_a_workbook = bool(table.grid.sheet)
    if table.name == "items" and is_in_a_workbook:
        advice += ", or a range named demand"
    text = f"No column holds the demand. {advice}."
    unread = table.columns_of(NO_ROLE, "unused", "total")  # An "unused" column has a known header, such as Cost.
    undecided = [column for column in unread if not column.planners_choice]  # The planner has chosen no role for these.
    # Only plain numbers are offered, since a unit in the header, such as mm, usually shows some other measure.
    candidates = [column for column in undecided if not column.unit and table.most_cells_pass(column, is_number)]
    if not candidates:
        table.add_fault(table.header, table.columns[-1], text)
        return
    headers = " or ".join(quoted(column.label) for column in candidates)
    answers = [(column, "quantity") for column in candidates]
    table.ask_planner(candidates[-1], f"{text} Or is it {headers}?", *answers)


def fill_items_down(table: Table, due_column: Column) -> None:
    """Copy the item and its sizes from the row above into each dated row that has none, and add a note.

    Merged cells and pivot tables name an item only once, over all its dates.
    """
    item_column = table.column("item")
    if not item_column:
        return
    item_and_size_columns = table.columns_of("item", "width", "length")
    filled_rows = []
    for above, row in pairwise(table.rows):
        follows_an_item = row.number == above.number + 1 and item_column.number in above.cells
        if not follows_an_item or any(column.number in row.cells for column in item_and_size_columns):
            continue
        if _is_date_or_period(above.get(due_column)) and _is_date_or_period(row.get(due_column)):
            for column in item_and_size_columns:
                if column.number in above.cells:
                    row.cells[column.number] = above.cells[column.number]
            filled_rows.append(row)
    if filled_rows:
        text = "Lines with no item and no sizes were taken for the item above"
        table.add_note(filled_rows[0], item_column, f"{text}: {len(filled_rows):,}, starting with this.")


def _is_date_or_period(cell: Any) -> bool:
    """Say whether a cell names a time, such as 15/03/2027, Mon or Week 3."""
    return bool(period_kind_of(cell))


def note_unused_item_columns(reader: NumberReader) -> None:
    """Note each column that was not used in a table that only lists items, and holds no quantities."""
    table = reader.table
    used_roles = _used_roles(table, quantity_columns=[], is_by_period=False)
    for column in table.columns:
        if column.role not in used_roles:
            table.note_unused(column, _hint_for_unused_column(table, column, is_by_period=False))


def check_quantities_and_note_unused_columns(
    reader: NumberReader,
    quantity_rows: Sequence[QuantityRow],
    quantity_columns: Sequence[Column],
    due_column: Column | None,
) -> None:
    """Check the units of the quantities and any column of their totals. Note each other column that was not used."""
    table = reader.table
    check_quantity_units(table, quantity_rows)
    reader.note_if_tonnes_may_be_kg()
    _check_totals_and_note_unused_columns(reader, quantity_rows, quantity_columns, due_column)


def _check_totals_and_note_unused_columns(
    reader: NumberReader,
    quantity_rows: Sequence[QuantityRow],
    quantity_columns: Sequence[Column],
    due_column: Column | None,
) -> None:
    """Go through the columns that were not read. Check one that totals the periods, and note any other as unused."""
    table = reader.table
    has_period_headers = quantity_columns[0].role == NO_ROLE  # Columns such as Mon and Tue have no role.
    is_by_period = has_period_headers and not due_column  # Beside due dates, a column Mon is just the quantity.
    already_noted = []
    if is_by_period:
        already_noted = note_possible_periods_left_out(reader, quantity_rows, quantity_columns)

    columns_needing_no_note = [*quantity_columns, due_column, *already_noted]
    used_roles = _used_roles(table, quantity_columns, is_by_period)
    for column in table.columns:
        if column in columns_needing_no_note or column.role in used_roles:
            continue
        # A column Total or Qty must agree with columns such as Mon, with or without due dates.
        if has_period_headers and column.role in ("total", PIECES_ROLE):
            check_column_of_totals(reader, quantity_rows, column)
        else:
            table.note_unused(column, _hint_for_unused_column(table, column, is_by_period))


def _used_roles(table: Table, quantity_columns: Sequence[Column], is_by_period: bool) -> list[str]:
    """Return the roles of the columns that are read in this table, besides the quantities and the due date.

    A column "tolerance" gives the overrun and the underrun in one cell.
    """
    roles = ["item"]
    if table.name == "items":
        roles += ["grade", "size_unit", "machines", "tolerance", *_ITEM_NUMBER_ROLES]
    if table.column("width"):  # The rows may bring new items.
        roles += NEW_SIZE_ROLES
    if quantity_columns:
        roles.append("unit")
        if not is_by_period:  # Each row may be an order line, with its own terms.
            roles += [*ORDER_LINE_ROLES, *TOLERANCE_ROLES, "tolerance"]
        if any(column.role == WEIGHT_ROLE for column in quantity_columns):
            roles.append("grammage")  # It turns the tonnes into pieces.
    return roles


def _hint_for_unused_column(table: Table, column: Column, is_by_period: bool) -> str:
    """Return a sentence on what an unused column may have been meant for, or nothing."""
    if column.period_kind:  # Its header looks like a period's, and yet it was left out.
        return " It was taken for a total or a reference, not for a period."
    texts = {cell_text(cell) for cell in table.filled_cells(column)}
    if any(mentions(text, CLOSED_WORDS) for text in texts):
        return " Rows that it marks as cancelled or done were counted too. To leave them out, give it the role status."
    if may_tell_papers_apart(table, column):
        return " If it tells papers apart, give it the role grade."
    if mentions(column.label, "tolerances?|toleranz|overruns?|underruns?"):
        return " For what a customer accepts, give the columns overrun and underrun, as in 10%."
    if is_by_period and not column.role and not table.holds_only_text(column):
        spelling_hint = did_you_mean(column.label, _ITEM_NUMBER_ROLES, cutoff=_HEADER_LIKENESS)
        return spelling_hint if spelling_hint else " If it is a period, head it with a date."
    return ""
