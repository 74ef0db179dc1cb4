"""Settles the columns that say how much of an order line has shipped, or is still open.

Their roles are "shipped" and "open", and each is called a part of the line's quantity. A column with `NO_ROLE` is
unknown, and one that is "unused" is not read: the planner's answer "ignore" makes it so. A table that `is_named_range`
is in a Multicut workbook, and any other is an export from another system.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.cells.numbers import WEIGHT_UNITS, parse_number, smallest_possible_value
from multicut_xl.inputs.cells.values import cell_text, quoted
from multicut_xl.inputs.tables.headers import (
    MAIN_NAME_RANK,
    NO_ROLE,
    ORDER_LINE_TABLES,
    PIECES_ROLE,
    SHIPPED_AND_OPEN_ROLES,
    WEIGHT_ROLE,
    Column,
    as_plain_words,
    has_vague_header,
    mentions,
)
from multicut_xl.inputs.tables.status_column import NO_WORDS, YES_WORDS, texts_that_close_a_row
from multicut_xl.inputs.tables.table import Answer, Row, Table, is_date
from multicut_xl.inputs.tables.vocabulary import NOT_DEMAND_WORDS, SHIPPED_HEADER, STILL_OPEN_HEADER

_FEW_PIECES = 50  # Of a few reels, just one may well have shipped.
LARGEST_PART_SHARE = 2  # A part of more than twice the quantity is in another unit, or is for all the year.


def settle_shipped_and_open(table: Table) -> Table:
    """Keep the roles "shipped" and "open" only for columns that really are parts of each line's quantity.

    If the table has neither a quantity nor `Shipped`, its `Open` becomes the quantity. The planner is asked about a
    column that is in doubt.
    """
    is_a_forecast = table.name not in ORDER_LINE_TABLES and len(table.period_columns()) > 1
    if is_a_forecast:  # It has no lines to ship.
        return table.with_marked_unused(table.columns_of(*SHIPPED_AND_OPEN_ROLES))
    table = _without_parts_that_are_no_numbers(table)
    quantity = _ordered_quantity(table)
    if quantity:
        return _settle_parts_beside(table, quantity)
    if table.column("shipped"):
        return table  # In `Item, Shipped, Open`, the order is the sum of the two, so both keep their roles.
    return _with_open_as_quantity(table)


def _settle_parts_beside(table: Table, quantity: Column) -> Table:
    """Settle `Shipped` and `Open` in a table that also says what was ordered, in the column `quantity`."""
    if _is_a_weight(quantity) and _is_open_in_pieces(table, quantity):
        return _with_open_as_quantity(table)  # In `Tonnes, Open (pcs)`, the pieces are the quantity.
    table = _without_oversized_parts(table, quantity)
    if not table.columns_of(*SHIPPED_AND_OPEN_ROLES) and not table.is_named_range:
        _ask_about_possible_part(table, quantity)
    return table


def _without_parts_that_are_no_numbers(table: Table) -> Table:
    """Mark a `Shipped` or an `Open` as unused if it holds dates, words, or yes and no, in place of quantities.

    If a yes or a no marks some line as done, also ask whether such lines are to be left out.
    """
    unused = []
    for column in table.columns_of(*SHIPPED_AND_OPEN_ROLES):
        holds_flags = not column.planners_choice and _holds_flags(table, column)
        if holds_flags and texts_that_close_a_row(table, column):
            text = f"{quoted(column.label)} says yes or no. Are the lines that it marks as done to be left out?"
            table.ask_planner(column, text, Answer(column, "status"), Answer(column, "ignore"))
        if holds_flags or not _holds_quantities(table, column):
            unused.append(column)
    return table.with_marked_unused(unused)


def _holds_flags(table: Table, column: Column) -> bool:
    """Return whether an export's column has only yes and no, or only 1 and 0 beside quantities such as 500.

    A column that holds only zeros does not count, because it may just be that nothing has shipped.
    """
    if table.is_named_range:
        return False
    words = {as_plain_words(cell_text(cell)) for cell in table.filled_cells(column)}
    if words.issubset({"0"}):
        return False
    if words.issubset({"0", "1"}):
        return _has_large_quantities(table)
    return words.issubset({*YES_WORDS, *NO_WORDS})


def _has_large_quantities(table: Table) -> bool:
    """Return whether some line orders more than `_FEW_PIECES` pieces."""
    column = table.column(PIECES_ROLE)
    if not column:
        return False
    return any(smallest_possible_value(cell) > _FEW_PIECES for cell in table.filled_cells(column))


def _holds_quantities(table: Table, column: Column) -> bool:
    """Return whether the column has numbers in it, and is not mostly dates or TRUE and FALSE.

    In the planner's own workbook, a column under its main name, such as `shipped`, always counts.
    """
    if table.is_named_range and column.has_main_name:
        return True
    if table.is_empty(column) or table.holds_only_text(column):
        return False
    return not table.most_cells_pass(column, _is_a_date_or_truth_value)


def _is_a_date_or_truth_value(cell: Any) -> bool:
    return isinstance(cell, bool) or is_date(cell)


def _ordered_quantity(table: Table) -> Column | None:
    """Return the column that best says what each line ordered, if any does. `Qty` in pieces beats `Tonnes`."""
    candidates = [column for column in table.columns_of(PIECES_ROLE, WEIGHT_ROLE) if _is_surely_ordered(table, column)]
    in_pieces = [column for column in candidates if not _is_a_weight(column)]
    if in_pieces:
        candidates = in_pieces
    return min(candidates, key=lambda column: column.claim_rank, default=None)  # The lowest rank is the best claim.


def _is_surely_ordered(table: Table, column: Column) -> bool:
    """Return whether a column of quantities surely says what was ordered.

    `Qty` does. `Box qty` counts something else, and an `Amount` beside `Open` may be money.
    """
    if column.planners_choice or column.has_main_name:
        return True
    has_a_unit = column.role == WEIGHT_ROLE or column.unit  # Units such as kg are among the `NOT_DEMAND_WORDS` too.
    if not has_a_unit and mentions(column.label, NOT_DEMAND_WORDS):
        return False
    if has_vague_header(column) and table.column("open"):
        return False
    return not table.holds_only_text(column)


def _is_a_weight(column: Column) -> bool:
    """Return whether a column of quantities is by weight, as `Tonnes` and `Qty (kg)` are."""
    return column.role == WEIGHT_ROLE or column.unit in WEIGHT_UNITS


def _is_open_in_pieces(table: Table, weight: Column) -> bool:
    """Return whether an export's `Open` is in pieces, so that the `weight` beside it is only for information.

    A stated unit settles it. With no unit, a column whose role the planner chose is not in pieces. Any other is in
    pieces if it is too large for a part of the weight, as 5000 is beside 4 t.
    """
    still_open = table.column("open")
    if not still_open or table.is_empty(still_open) or table.is_named_range:
        return False
    if still_open.unit or still_open.planners_choice:
        return still_open.unit == "pieces"
    return _is_too_large_for_a_part(table, still_open, weight)


def _with_open_as_quantity(table: Table) -> Table:
    """Return the table with `Open` as its quantity, if it has such a column.

    `Shipped` is then unused: what has shipped is no longer in the quantity, and must not be taken off it again.
    """
    open_columns = table.columns_of("open")
    if not open_columns:
        return table
    replacements = {column: replace(column, role="unused") for column in table.columns_of("shipped")}
    for column in open_columns:
        replacements[column] = _as_quantity(column)
    return table.with_replaced_columns(replacements)


def _as_quantity(open_column: Column) -> Column:
    """Return an `Open` column as if it were headed `Qty`, and with at least as good a claim to be the quantity."""
    # A later step turns pieces in kg into a weight. It skips the columns that the planner chose, so that is done here.
    is_chosen_as_weight = open_column.planners_choice and open_column.unit in WEIGHT_UNITS
    role = WEIGHT_ROLE if is_chosen_as_weight else PIECES_ROLE
    rank = min(open_column.claim_rank, MAIN_NAME_RANK)  # The lowest rank wins, and `Qty` has `MAIN_NAME_RANK`.
    return replace(open_column, role=role, claim_rank=rank)


def _without_oversized_parts(table: Table, quantity: Column) -> Table:
    """Mark a part as unused if it is far larger than the quantity, as `Delivered` 9000 is beside `Qty` 500.

    A part is trusted all the same if the planner chose it, or if it has its main name, `Shipped` or `Open`.
    """
    parts = table.columns_of(*SHIPPED_AND_OPEN_ROLES)
    doubtful = [part for part in parts if not part.planners_choice and not part.has_main_name]
    oversized = [part for part in doubtful if _is_too_large_for_a_part(table, part, quantity)]
    return table.with_marked_unused(oversized)


def _is_too_large_for_a_part(table: Table, part: Column, quantity: Column) -> bool:
    """Return whether, on some line, the part is more than `LARGEST_PART_SHARE` times the quantity."""
    return any(share > LARGEST_PART_SHARE for share in _comparable_shares(table, part, quantity))


def _comparable_shares(table: Table, part: Column, quantity: Column) -> list[float]:
    """Return the `part` on each line as a share of the line's quantity, or [] if the two have different units."""
    if part.unit and part.unit != quantity.unit:
        return []
    return shares_of(table.rows, part, quantity)


def shares_of(rows: Iterable[Row], part: Column, quantity: Column) -> list[float]:
    """Return the part as a share of the quantity, for each row that has both: 100 shipped of 400 gives 0.25.

    The decimal mark is not known yet, so 1.500 may be 1.5 or 1500. The share is then the smallest possible.
    """
    shares = []
    for row in rows:
        parsed_quantity = parse_number(cell_text(row.get(quantity)))
        largest_quantity = max(parsed_quantity.value_by_decimal_mark.values(), default=0)
        smallest_part = smallest_possible_value(row.get(part))
        if largest_quantity > 0 and not math.isnan(smallest_part):
            shares.append(smallest_part / largest_quantity)
    return shares


def _ask_about_possible_part(table: Table, quantity: Column) -> None:
    """Ask about the first column, such as `Balance`, whose header and numbers suit a part of the quantity."""
    for column in table.columns_of(NO_ROLE, PIECES_ROLE):
        if column == quantity or column.planners_choice:
            continue
        role = _hinted_part_role(column.label)
        if role and _holds_quantities(table, column) and _is_worth_asking_about(table, column, quantity, role):
            meaning = "is still to ship" if role == "open" else "has shipped"
            text = f"Is {quoted(column.label)} the part of {quoted(quantity.label)} that {meaning}?"
            table.ask_planner(column, text, Answer(column, role), Answer(column, "ignore"))
            return


def _is_worth_asking_about(table: Table, part: Column, quantity: Column, role: str) -> bool:
    """Return whether the numbers in `part` suit the role "open" or "shipped", and would change the plan if they had it.

    The numbers suit the role if each is at most its line's quantity. They change nothing if they say that every line
    is wholly open, or that nothing has shipped.
    """
    shares = _comparable_shares(table, part, quantity)
    if not shares:  # With nothing to compare, ask about "open" but not about "shipped".
        shares = [0.0]
    share_before_shipping = 1.0 if role == "open" else 0.0
    changes_nothing = all(share == share_before_shipping for share in shares)
    return max(shares) <= 1 and not changes_nothing


def _hinted_part_role(header: str) -> str:
    """Return "open" for a header such as `Balance to ship`, "shipped" for one such as `Qty sent`, or else `NO_ROLE`."""
    words = as_plain_words(header)
    if re.fullmatch(STILL_OPEN_HEADER, words):
        return "open"
    if re.fullmatch(SHIPPED_HEADER, words):
        return "shipped"
    return NO_ROLE
