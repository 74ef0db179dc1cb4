"""Finds the columns of a winder's list, whose products are reels: which counts them, and which gives their length.

A role says what a column holds. Each reel is a piece, so a count of reels gets `PIECES_ROLE`, which the planner calls
"quantity". A column with `NO_ROLE` is unknown, and one that is "unused" is known but not read. A table that
`is_named_range` is in a Multicut workbook, and any other is an export from another system.
"""

from __future__ import annotations

from dataclasses import replace
from statistics import median

from multicut_xl.inputs.cells.numbers import LENGTH_UNITS, WEIGHT_AREA_AND_BULK_UNITS, parse_number
from multicut_xl.inputs.cells.values import cell_text, quoted
from multicut_xl.inputs.tables.headers import (
    GUESSED_RANK,
    MAIN_NAME_RANK,
    NO_ROLE,
    PIECES_ROLE,
    WEIGHT_ROLE,
    Column,
    counts_reels,
    mentions,
)
from multicut_xl.inputs.tables.table import Answer, Table

_LONGEST_SHEET = 30_000  # Millimetres. Anything longer is wound.


def settle_reel_count_and_length(table: Table) -> Table:
    """Decide whether a length is a sheet's or a reel's, and then make a column such as `Reels` the quantity.

    The planner is asked if either is in doubt.
    """
    table = _with_one_kind_of_length(table)
    has_sheet_sizes = table.column("size") is not None  # A size such as 700 x 1000 is a sheet's.
    if has_sheet_sizes or table.period_columns():  # Columns of periods hold the quantities already.
        return table
    return _with_reel_count_settled(table)


def _with_reel_count_settled(table: Table) -> Table:
    """Make a column such as `Reels` the quantity. A column of lengths or another quantity may cast doubt on that."""
    reel_count = _reel_count_column(table)
    if not reel_count:
        return _with_reels_as_last_resort(table)
    if _has_sheet_lengths(table):
        return _with_count_beside_length(table, reel_count, table["length"])
    if table.column(PIECES_ROLE):
        return _with_count_beside_quantity(table, reel_count, table[PIECES_ROLE])
    return _with_quantity(table, reel_count)


def _has_sheet_lengths(table: Table) -> bool:
    """Return whether the table has a column of the role "length" with something in it."""
    length = table.column("length")
    return length is not None and not table.is_empty(length)


def _with_reels_as_last_resort(table: Table) -> Table:
    """In a table with no lengths and no quantity, take an unused column such as `Finished reels` for the quantity."""
    if _has_sheet_lengths(table) or table.column(PIECES_ROLE):
        return table
    for column in _spare_number_columns(table):
        may_be_a_period = column.role == NO_ROLE  # An unknown column may yet be read as one period's quantities.
        if not may_be_a_period and mentions(column.label, "reels|rolls"):
            return _with_quantity(table, column)
    return table


def _spare_number_columns(table: Table) -> list[Column]:
    """Return the unknown and unused columns that may hold numbers, and for which the planner chose no role."""
    spare_columns = table.columns_of(NO_ROLE, "unused")
    return [column for column in spare_columns if not column.planners_choice and not table.holds_only_text(column)]


def _reel_count_column(table: Table) -> Column | None:
    """Return the first unknown or unused column with numbers under a header such as `Reels`, if there is one."""
    for column in _spare_number_columns(table):
        if counts_reels(column.label) and not table.is_empty(column):
            return column
    return None


def _with_count_beside_length(table: Table, reel_count: Column, length: Column) -> Table:
    """In a table such as `Width, Length, Reels`, make the reels the quantity and ask whether the length is a reel's.

    Do neither if another column could be the quantity, or if the planner has said what the length is.
    """
    # An unknown column of numbers may yet be read as one period's quantities.
    may_have_periods = any(column.role == NO_ROLE for column in _spare_number_columns(table))
    if table.columns_of(PIECES_ROLE, WEIGHT_ROLE) or may_have_periods or length.planners_choice:
        return table
    text = f"Beside {quoted(reel_count.label)}, is {quoted(length.label)} the web length of each reel?"
    table.ask_planner(length, text, Answer(length, "reel_length"), Answer(length, "ignore"))
    return _with_quantity(table, reel_count)


def _with_count_beside_quantity(table: Table, reel_count: Column, quantity: Column) -> Table:
    """Decide which column is the quantity in a table such as `Width, Reels, Qty`.

    The reels take the place of a quantity that is not in pieces, such as `Qty (sqm)`. Beside a plain `Qty` in an
    export, the planner is asked which of the two counts the reels.
    """
    are_the_same = all(row.get(quantity) == row.get(reel_count) for row in table.rows)
    if quantity.planners_choice or are_the_same:
        return table  # The planner has settled it, or it makes no difference.
    if quantity.unit in WEIGHT_AREA_AND_BULK_UNITS:
        table = table.with_marked_unused([quantity])
        return _with_quantity(table, reel_count)
    if not table.column("unit") and not table.is_named_range:  # A column of units would say what `Qty` counts.
        both = f"{quoted(reel_count.label)} and {quoted(quantity.label)}"
        text = f"{both} could both be the number of reels. Which is it?"
        table.ask_planner(quantity, text, Answer(reel_count, "quantity"), Answer(quantity, "quantity"))
    return table


def _with_quantity(table: Table, column: Column) -> Table:
    """Return the table with this column as its quantity, and with as good a claim to that role as `Qty` has."""
    quantity = replace(column, role=PIECES_ROLE, claim_rank=MAIN_NAME_RANK)
    return table.with_replaced_columns({column: quantity})


def _with_one_kind_of_length(table: Table) -> Table:
    """Decide whether the items have a sheet's length or a reel's."""
    length = table.column("length") or table.column("size")
    if not length or table.is_empty(length):
        return table
    reel_length = table.column("reel_length")
    if reel_length:
        return _with_one_of_two_lengths(table, length, reel_length)
    return _with_long_length_as_reel_length(table, length)


def _with_one_of_two_lengths(table: Table, sheet_length: Column, reel_length: Column) -> Table:
    """Mark `Reel length` as unused if both it and `Length` are filled: it probably describes the parent roll.

    If the planner chose the role of `Reel length`, mark `Length` instead. The template's own columns both stay.
    """
    # The template's own column has the main name `reel_length`, and not a synonym such as `Metres per reel`.
    is_the_workbooks_own = table.is_named_range and reel_length.has_main_name
    if is_the_workbooks_own or table.is_empty(reel_length):
        return table  # A workbook may have both columns, for sheets on some rows and reels on others.
    loser = sheet_length if reel_length.planners_choice else reel_length
    return table.with_marked_unused([loser])


def _with_long_length_as_reel_length(table: Table, length: Column) -> Table:
    """Take an export's `Length` for the length of a reel if it is too long for a sheet, as 5000 m is."""
    if length.planners_choice or table.is_named_range or _median_millimetres(table, length) <= _LONGEST_SHEET:
        return table
    as_reel_length = replace(length, role="reel_length", claim_rank=GUESSED_RANK)  # A guess gets a note.
    return table.with_replaced_columns({length: as_reel_length})


def _median_millimetres(table: Table, column: Column) -> float:
    """Return the median of a column of lengths, in mm. A cell counts as 0 if it is no number or has no unit of length.

    The decimal mark is not known yet, so 1.500 m may be 1.5 or 1500. It counts as the shorter.
    """
    millimetres = []
    for cell in table.sample_cells(column):
        number = parse_number(cell_text(cell))
        shortest = min(number.value_by_decimal_mark.values(), default=0)
        unit = number.unit or column.unit
        millimetres.append(shortest * LENGTH_UNITS.get(unit, 0))
    return median(millimetres)
