"""Corrects the roles in a list of orders by what the cells hold, where the headers mislead or say nothing.

A role says what a column holds. A column with `NO_ROLE` is unknown, and may be a period, whereas one that is "unused"
is never read. Of two columns with one role, the one of lower `claim_rank` wins it later. A known header wins over
`WORST_KNOWN_RANK`, which wins over `GUESSED_RANK`, which wins over `WEAK_GUESS_RANK`. Known headers have small ranks
from 0 up, the clearest first. A column's `planners_choice` holds the role that the planner typed for it, if any.

The `ORDER_LINE_TABLES` have a row for each order line. The other tables, of items and of demand, may hold a forecast.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.numbers import DASHES, WEIGHT_AREA_AND_BULK_UNITS, WEIGHT_UNITS, unit_named
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.inputs.tables.headers import (
    GUESSED_RANK,
    NO_ROLE,
    ORDER_LINE_TABLES,
    PIECES_ROLE,
    WEAK_GUESS_RANK,
    WEIGHT_ROLE,
    WORST_KNOWN_RANK,
    Column,
    mentions,
    period_kind_of,
)
from multicut_xl.inputs.tables.misleading_columns import cells_contradict_role, holds_non_demand_numbers
from multicut_xl.inputs.tables.table import Table, is_date, is_number
from multicut_xl.inputs.tables.unit_columns import can_convert_weights, units_in_unit_column
from multicut_xl.inputs.tables.vocabulary import DUE_DATE_WORDS, NOT_DEMAND_WORDS, PAST_DATE_WORDS, WANTED_WORDS

_LINE_NUMBER = re.compile(r"0*[1-9]\d?0")  # An order system numbers an order's lines 10, 20 and so on, or 000010.


def with_roles_by_cells(table: Table) -> Table:
    """Return the table with each column's role checked against its cells, and changed where they disagree.

    For example, an unknown column full of dates becomes the due date, and a `Priority` of A, B and C becomes unused.
    """
    table = _without_line_numbers_as_items(table)
    table = table.with_marked_unused(_columns_mistaken_for_periods(table))
    if _has_chosen_quantity(table):  # The demand is then in one column, so periods that were only guessed are not read.
        guessed_periods = [column for column in table.period_columns() if not column.planners_choice]
        table = table.with_marked_unused(guessed_periods)
    table = _with_chosen_periods_as_due(table)
    has_periods = table.name not in ORDER_LINE_TABLES and bool(table.period_columns())
    unchosen = [column for column in table.columns if not column.planners_choice]
    return table.with_replaced_columns({column: _corrected_column(table, column, has_periods) for column in unchosen})


def _with_chosen_periods_as_due(table: Table) -> Table:
    """Give the role "due" to each column that the planner called a period, if its cells say when the rows are due."""
    chosen_periods = [column for column in table.period_columns() if column.planners_choice]
    due_columns = [column for column in chosen_periods if _says_when_rows_are_due(table, column)]
    return table.with_replaced_columns({column: replace(column, role="due") for column in due_columns})


def _has_chosen_quantity(table: Table) -> bool:
    """Return whether the planner said which column holds the quantities, as in `Menge=quantity` or `Menge=forecast`.

    The word that the planner typed is tested. `Menge=tonnes` and `Menge=open` also make a column of weights or pieces,
    but they do not say that all the demand is in it.
    """
    quantity = table.column(PIECES_ROLE) or table.column(WEIGHT_ROLE)
    if not quantity or not quantity.planners_choice:
        return False
    return quantity.planners_choice.role in ("quantity", "forecast")


def _columns_mistaken_for_periods(table: Table) -> list[Column]:
    """Return the columns beside a quantity whose header only looks like a period.

    `SO` is short for Sunday in German, but beside `Qty` it is a sales order. Only headers of letters alone are doubted,
    so `Wk 12` is not. If two or more periods may hold numbers, all are trusted.
    """
    periods = table.period_columns()
    periods_with_numbers = [column for column in periods if not table.holds_only_text(column)]
    if not table.column(PIECES_ROLE) or len(periods_with_numbers) > 1:
        return []
    return [column for column in periods if column.label.isalpha()]


def _without_line_numbers_as_items(table: Table) -> Table:
    """Mark the column that would name the items as unused, if it only numbers the lines of each order.

    `Item` does so if it holds only 10, 20 and so on, and one such number goes with two values of `Product`.
    """
    item_columns = sorted(table.columns_of("item"), key=lambda column: column.claim_rank)
    if len(item_columns) < 2:
        return table
    best, second_best = item_columns[:2]
    if not all(_LINE_NUMBER.fullmatch(cell_text(cell)) for cell in table.filled_cells(best)):
        return table
    products_by_number: dict[Any, set[Any]] = {}
    for row in table.rows:
        if row.get(best):
            products_by_number.setdefault(row.get(best), set()).add(row.get(second_best))
    is_shared = any(len(products) > 1 for products in products_by_number.values())
    return table.with_marked_unused([best]) if is_shared else table


def _says_when_rows_are_due(table: Table, column: Column) -> bool:
    """Return whether a column that the planner called a period holds due dates, and not one period's quantities.

    The column holds due dates if it stands among order lines, or holds words such as Mon and Tue, or dates.
    """
    return table.name in ORDER_LINE_TABLES or table.holds_only_text(column) or table.most_cells_pass(column, is_date)


def _corrected_column(table: Table, column: Column, has_periods: bool) -> Column:
    """Return the column with the role that its cells bear out. `has_periods` says that each period has a column.

    Cells that are plainly units or dates overrule the header. Otherwise the header's role is checked.
    """
    if _holds_units(table, column):
        return replace(column, role="unit", claim_rank=GUESSED_RANK)
    if column.role in (NO_ROLE, PIECES_ROLE) and not has_periods and table.most_cells_pass(column, is_date):
        return _corrected_dates(column)
    return _with_role_checked(table, column, has_periods)


def _with_role_checked(table: Table, column: Column, has_periods: bool) -> Column:
    """Return the column after the check that belongs to its role."""
    if column.role == "unit":
        return _corrected_unit_column(table, column, has_periods)
    if column.role == PIECES_ROLE:
        return _corrected_pieces(table, column, has_periods)
    if column.role == WEIGHT_ROLE:
        return _corrected_weights(table, column, has_periods)
    if column.role == "due" and table.name not in ORDER_LINE_TABLES:  # Among order lines, a bad date is a fault later.
        return _corrected_due(table, column, has_periods)
    return replace(column, role="unused") if _would_mislead(table, column) else column


def _corrected_unit_column(table: Table, column: Column, has_periods: bool) -> Column:
    """Return a column such as `Units` as a quantity if it holds numbers, and unchanged otherwise."""
    if not table.most_cells_pass(column, is_number):
        return column
    role = NO_ROLE if has_periods else PIECES_ROLE  # Beside periods, the column may be one more period.
    return replace(column, role=role, claim_rank=GUESSED_RANK)


def _would_mislead(table: Table, column: Column) -> bool:
    """Return whether the column would be misread later, unless it is marked as unused."""
    is_unknown = column.role == NO_ROLE and not column.period_kind
    if is_unknown:
        return holds_non_demand_numbers(table, column)  # For example, `Profit` would pass for a period's demand.
    return cells_contradict_role(table, column)  # For example, `Tolerance` holds "2 mm".


def _holds_units(table: Table, column: Column) -> bool:
    """Return whether an unknown column follows a quantity that has no unit, and holds units such as pcs and kg."""
    if column.role not in (NO_ROLE, "unused") or table.column("unit"):
        return False
    quantities_without_unit = [quantity for quantity in table.columns_of(PIECES_ROLE) if not quantity.unit]
    follows_a_quantity = any(column.number == quantity.number + 1 for quantity in quantities_without_unit)
    return follows_a_quantity and table.most_cells_pass(column, _is_a_quantity_unit)


def _is_a_quantity_unit(cell: Any) -> bool:
    """Return whether the cell names a unit that a quantity may be in, such as pcs, kg or reams."""
    if is_number(cell):  # 1000 is also a spelling of "in thousands".
        return False
    return unit_named(cell_text(cell)) in ("pieces", *WEIGHT_AREA_AND_BULK_UNITS)


def _corrected_dates(column: Column) -> Column:
    """Return a column of dates as the due date, or as unused if its header tells of the past, as `Created` does."""
    is_past = mentions(column.label, PAST_DATE_WORDS) and not mentions(column.label, DUE_DATE_WORDS)
    role = "unused" if is_past else "due"
    return replace(column, role=role, claim_rank=GUESSED_RANK)


def _corrected_pieces(table: Table, column: Column, has_periods: bool) -> Column:
    """Return a column whose header suggests a quantity, with the role that its unit and its cells bear out."""
    if column.has_guessed_role:  # The header only mentions a quantity, and may be something else.
        if _counts_something_else(column):
            return replace(column, role="unused")
        # Beside periods, `Demand North` may be one more period. A column of words is no quantity at all.
        if has_periods or table.holds_only_text(column):
            return replace(column, role=NO_ROLE)
    return _quantity_by_its_unit(table, column, has_periods)


def _counts_something_else(column: Column) -> bool:
    """Return whether a word in the header shows that the quantity is no demand, as "box" does in `Box qty`."""
    if column.unit:  # Units such as kg are among the `NOT_DEMAND_WORDS`, so a header with a unit is not judged.
        return False
    before_brackets = re.split(r"[(\[]", column.label)[0]  # In `Net qty (per box)`, the brackets are only a remark.
    return mentions(before_brackets, NOT_DEMAND_WORDS)


def _quantity_by_its_unit(table: Table, column: Column, has_periods: bool) -> Column:
    """Return a column of quantities as weights if they are all in one unit of weight that a grammage can convert.

    Such weights become unused if other columns hold the quantities. Any other column whose header names a weight, an
    area or a bulk unit such as reams is made to lose to every other quantity.
    """
    units = {column.unit} if column.unit else units_in_unit_column(table)
    only_unit = units.pop() if len(units) == 1 else ""
    if only_unit in WEIGHT_UNITS and can_convert_weights(table):
        # `Qty (kg)` should lose to a header such as `Tonnes`.
        weight = replace(column, role=WEIGHT_ROLE, unit=only_unit, claim_rank=WORST_KNOWN_RANK)
        return _corrected_weights(table, weight, has_periods)
    # Only the header's unit counts here. A bad unit in a column of units is reported when its row is read.
    if column.unit in WEIGHT_AREA_AND_BULK_UNITS:
        return _as_last_resort(column, has_periods)
    return column


def _as_last_resort(column: Column, has_periods: bool) -> Column:
    """Let a quantity that cannot be planned, such as `Qty (reams)`, lose to periods and to any other quantity.

    If the table has no other, the column stays its quantity, so that the planner is told of the wrong unit.
    """
    role = "unused" if has_periods else PIECES_ROLE
    return replace(column, role=role, claim_rank=WEAK_GUESS_RANK)


def _corrected_weights(table: Table, column: Column, has_periods: bool) -> Column:
    """Return a column of weights with its unit, or as unused if other columns hold the quantities.

    The quantities may be in periods, as in `Item, Mon, Tue, Tonnes`, or in pieces, as in `Item, Qty, Tonnes`.
    """
    if has_periods or _may_have_unknown_periods(table) or _has_pieces_beside_every_weight(table, column):
        return replace(column, role="unused")
    unit = column.unit or unit_named(column.label)
    return replace(column, unit=unit)


def _may_have_unknown_periods(table: Table) -> bool:
    """Return whether unknown columns hold the quantities, like `Early` and `Late` in `Item, Early, Late, Tonnes`.

    Such columns are read as periods. Two of them with numbers are enough. So is one, if it has a header such as
    `Required`, or if there is no grammage to turn the table's weights into pieces.
    """
    if table.name in ORDER_LINE_TABLES or table.columns_of(PIECES_ROLE, "due"):
        return False  # A table with one quantity or one due date on each row has no periods across.
    possible_periods = []
    for column in table.columns_of(NO_ROLE):
        if not table.holds_only_text(column) and not holds_non_demand_numbers(table, column):
            possible_periods.append(column)
    fewest_needed = 2 if can_convert_weights(table) else 1
    if len(possible_periods) >= fewest_needed:
        return True
    return any(mentions(column.label, WANTED_WORDS) for column in possible_periods)


def _has_pieces_beside_every_weight(table: Table, weights: Column) -> bool:
    """Return whether each row with a weight in `weights` also has a number of pieces, as in `Qty 500, Tonnes 0.4`."""
    piece_columns = []
    for column in table.columns_of(PIECES_ROLE):
        # `weights` may be a copy of a column such as `Qty (kg)`, which the table still lists as pieces.
        is_the_weights = column.number == weights.number
        if column.unit not in WEIGHT_AREA_AND_BULK_UNITS and not is_the_weights:
            piece_columns.append(column)
    if not piece_columns:
        return False
    # An order line for 0 pieces is ordered by weight, so there 0 counts as empty.
    # In the items or the demand, 0 counts as a number: it may mean that nothing is left open.
    empty_cells = (None, 0, "0", *DASHES) if table.name in ORDER_LINE_TABLES else (None,)
    for row in table.rows:
        if row.get(weights) in empty_cells:
            continue
        has_pieces = any(row.get(column) not in empty_cells for column in piece_columns)
        if not has_pieces:
            return False
    return True


def _corrected_due(table: Table, column: Column, has_periods: bool) -> Column:
    """Return a column whose header suggests a due date, with the role that its cells bear out.

    It is unused if it is empty or stands beside periods. A header such as `Week` needs dates or periods under it.
    """
    if has_periods or table.is_empty(column):
        return replace(column, role="unused")
    is_headed_as_a_period = mentions(column.label, "day|period|week|wk|kw|woche")
    if not is_headed_as_a_period:
        return column
    if table.most_cells_pass(column, _may_be_a_date):
        return column
    role = "due" if table.most_cells_pass(column, _names_a_period) else "unused"
    # As a guess, it loses to real dates. Adding the header's own rank keeps `Day` ahead of `Week` among such guesses.
    return replace(column, role=role, claim_rank=GUESSED_RANK + column.claim_rank)


def _may_be_a_date(cell: Any) -> bool:
    """Return whether the cell is a date, or a number such as 46461 that Excel may have stored for one."""
    return bool(possible_dates(cell))


def _names_a_period(cell: Any) -> bool:
    """Return whether the cell is like 12, `Wk 12` or `Mon`."""
    return bool(period_kind_of(cell))
