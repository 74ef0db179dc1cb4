"""The columns and rows of a table of orders that count, with a note on each that does not."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from multicut_xl.inputs.assembly.items import FACTS, TOLERANCES
from multicut_xl.inputs.assembly.line_terms import LINE_ROLES
from multicut_xl.inputs.assembly.periods import check_neighbours, period_columns
from multicut_xl.inputs.cells.values import label, shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import LINE_TABLES, Column, mentions, period_kind
from multicut_xl.inputs.tables.rows import Line, check_quantity_units, check_totals
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.vocabulary import CLOSED

_NEW_SIZE = ("width", "length", "grade", "grammage", "reel_length")


def quantity_columns(numbers: Numbers, needed: bool = True) -> tuple[list[Column], Column | None]:
    """The periods, or else the columns of pieces and of tonnes; and the due date if the rows are order lines."""
    table = numbers.table
    periods, due = [] if table.name in LINE_TABLES else period_columns(numbers), table.column("due")
    if periods and not due:
        return periods, None
    totals = [column for column in table.columns if column.role == "total" and column.unit in ("", "pieces")]
    if quantities := [column for role in ("demand", "tonnes") if (column := table.column(role))]:
        return quantities, due
    # A sheet is often the blank of one carton.
    blanks = [column for column in table.columns if column.label.lower() in ("boxes", "cartons", "cases")]
    if len(others := periods or totals or blanks) == 1:
        table.note(table.header, others[0], f"The column {shown(others[0].label)} was taken for the demand.")
        table.record(others[0], "quantity")
        return others, due
    advice = 'Add a column headed "demand", or one for each period'
    advice += ", or a range named demand." if table.name == "items" and table.grid.sheet else "."
    if table.name in LINE_TABLES:
        advice = 'Add a column headed "quantity" or "tonnes".'
    if needed:
        table.fault(table.header, table.columns[-1], f"No column holds the demand. {advice}")
    return [], None


def fill_down(table: Table, due: Column) -> None:
    """Merged cells and pivot tables name an item once, over all of its dates."""
    if not (item := table.column("item")):
        return
    own = {column.at for column in table.columns if column.role in ("item", "width", "length")}
    filled = []
    for above, row in pairwise(table.rows):
        blank = own.isdisjoint(row.cells) and row.at == above.at + 1 and item.at in above.cells
        if blank and period_kind(above.get(due)) and period_kind(row.get(due)):
            row.cells.update({at: above.cells[at] for at in own & above.cells.keys()})
            filled.append(row)
    if filled:
        text = f"Lines with no item and no sizes were taken for the item above: {len(filled):,}, starting with this."
        table.note(filled[0], item, text)


def check_unused(numbers: Numbers, lines: Sequence[Line], quantities: Sequence[Column], due: Column | None) -> None:
    table = numbers.table
    by_period = bool(quantities) and not (quantities[0].role or due)
    used = ["item", "grade", "size_unit", "machines", "tolerance", *FACTS] if table.name == "items" else ["item"]
    if table.column("width"):
        used += _NEW_SIZE
    if quantities:
        used.append("unit")
        if not by_period:
            used += [*LINE_ROLES, *TOLERANCES, "tolerance"]
        if quantities[-1].role == "tonnes":
            used.append("grammage")
        check_quantity_units(table, lines)
        numbers.check_tonnes()
    beside = check_neighbours(numbers, lines, quantities) if by_period else []
    for column in table.columns:
        if column in quantities or column in beside or column == due or column.role in used:
            continue
        if column.role in ("total", "demand") and quantities and not quantities[0].role:
            check_totals(numbers, lines, column)
        elif column.period:
            table.leave_out(column, " It was taken for a total or a reference, not for a period.")
        elif any(mentions(cell, CLOSED) for cell in set(map(label, table.values(column)))):
            table.leave_out(column, " Rows that it marks as cancelled or done were counted too. Delete those.")
        elif mentions(column.label, "tolerances?|toleranz|overruns?|underruns?"):
            table.leave_out(column, " For what a customer accepts, give the columns overrun and underrun, as in 10%.")
        elif by_period and not column.role and not table.holds_text(column):
            table.leave_out(column, suggestion(column.label, FACTS, 0.75) or " If it is a period, head it with a date.")
        else:
            table.leave_out(column)
