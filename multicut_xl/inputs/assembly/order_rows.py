"""The columns and rows of a table of orders that count, with a note on each that does not."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from multicut_xl.inputs.assembly.items import FACTS, TOLERANCES
from multicut_xl.inputs.assembly.line_terms import LINE_ROLES
from multicut_xl.inputs.assembly.periods import check_neighbours, period_columns
from multicut_xl.inputs.cells.values import label, shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.grade_columns import may_part_papers
from multicut_xl.inputs.tables.headers import LINE_TABLES, NO_ROLE, Column, mentions, period_kind
from multicut_xl.inputs.tables.rows import Line, check_quantity_units, check_totals
from multicut_xl.inputs.tables.table import Table, is_number
from multicut_xl.inputs.tables.vocabulary import CLOSED

_NEW_SIZE = ("width", "length", "grade", "grammage", "reel_length")
_BLANKS = ("boxes", "cartons", "cases")  # A sheet is often the blank of one carton.


def quantity_columns(numbers: Numbers, needed: bool = True) -> tuple[list[Column], Column | None]:
    """Return the periods, or else the columns of pieces and of tonnes, and the due date if the rows are order lines."""
    table = numbers.table
    periods = [] if table.name in LINE_TABLES else period_columns(numbers)
    due = table.column("due")
    if periods and not due:
        return periods, None
    quantities = table.columns_of("demand") + table.columns_of("tonnes")
    if quantities:
        return quantities, due
    totals = [column for column in table.columns_of("total") if column.unit in ("", "pieces")]
    blanks = [column for column in table.columns if column.label.lower() in _BLANKS and not column.choice]
    others = periods or totals or blanks
    if len(others) == 1:
        table.note(table.header, others[0], f"The column {shown(others[0].label)} was taken for the demand.")
        table.record(others[0], "quantity")
        return others, due
    if needed and not any(reading.asked for reading in table.found.column_readings()):
        _ask_for_the_quantity(table)
    return [], None


def _ask_for_the_quantity(table: Table) -> None:
    if table.name in LINE_TABLES:
        advice = 'Add a column headed "quantity" or "tonnes"'
    else:
        advice = 'Add a column headed "demand", or one for each period'
    if table.name == "items" and table.grid.sheet:
        advice += ", or a range named demand"
    text = f"No column holds the demand. {advice}."
    spare = [column for column in table.columns_of(NO_ROLE, "unused", "total") if not column.choice]
    candidates = [column for column in spare if not column.unit and table.mostly(column, is_number)]
    if not candidates:
        table.fault(table.header, table.columns[-1], text)
        return
    question = f"Or is it {' or '.join(shown(column.label) for column in candidates)}?"
    table.ask(candidates[-1], f"{text} {question}", *((column, "quantity") for column in candidates))


def fill_down(table: Table, due: Column) -> None:
    """Give a dated line with no item the item above. Merged cells and pivot tables name it once, over all its dates."""
    item = table.column("item")
    if not item:
        return
    places = {column.at for column in table.columns_of("item", "width", "length")}
    filled = []
    for above, row in pairwise(table.rows):
        follows_an_item = row.at == above.at + 1 and item.at in above.cells
        is_bare = follows_an_item and places.isdisjoint(row.cells)
        if is_bare and period_kind(above.get(due)) and period_kind(row.get(due)):
            row.cells.update({at: above.cells[at] for at in places & above.cells.keys()})
            filled.append(row)
    if filled:
        text = f"Lines with no item and no sizes were taken for the item above: {len(filled):,}, starting with this."
        table.note(filled[0], item, text)


def check_unused(numbers: Numbers, lines: Sequence[Line], quantities: Sequence[Column], due: Column | None) -> None:
    """Name each column that was not used, and check the units and the totals of those that were."""
    table = numbers.table
    has_periods = bool(quantities) and not quantities[0].role
    by_period = has_periods and not due
    if quantities:
        check_quantity_units(table, lines)
        numbers.check_tonnes()
    used = _used_roles(table, quantities, by_period)
    noted = check_neighbours(numbers, lines, quantities) if by_period else []
    for column in table.columns:
        if column in quantities or column in noted or column == due or column.role in used:
            continue
        if has_periods and column.role in ("total", "demand"):
            check_totals(numbers, lines, column)
        else:
            table.leave_out(column, _hint(table, column, by_period))


def _used_roles(table: Table, quantities: Sequence[Column], by_period: bool) -> list[str]:
    used = ["item"]
    if table.name == "items":
        used += ["grade", "size_unit", "machines", "tolerance", *FACTS]
    if table.column("width"):
        used += _NEW_SIZE
    if quantities:
        used.append("unit")
        if not by_period:
            used += [*LINE_ROLES, *TOLERANCES, "tolerance"]
        if quantities[-1].role == "tonnes":
            used.append("grammage")
    return used


def _hint(table: Table, column: Column, by_period: bool) -> str:
    """Return what the planner should know about an unused column, if anything."""
    if column.period:
        return " It was taken for a total or a reference, not for a period."
    if any(mentions(text, CLOSED) for text in set(map(label, table.values(column)))):
        return " Rows that it marks as cancelled or done were counted too. To leave them out, give it the role status."
    if may_part_papers(table, column):
        return " If it tells papers apart, give it the role grade."
    if mentions(column.label, "tolerances?|toleranz|overruns?|underruns?"):
        return " For what a customer accepts, give the columns overrun and underrun, as in 10%."
    if by_period and not column.role and not table.holds_text(column):
        return suggestion(column.label, FACTS, 0.75) or " If it is a period, head it with a date."
    return ""
