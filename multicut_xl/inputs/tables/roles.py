"""Settles which column has each role, once the cells under the headers can be seen.

A role says what a column holds, such as "width", or "open" for the quantity still to ship. An "unused" column is not
read. Where a guess could change a quantity or mix two papers, the job stops and the planner is asked. Any other guess
gets a note. An order list is a table of items, of demand or of order lines.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.cells.numbers import WEIGHT_UNITS, unit_named
from multicut_xl.inputs.cells.values import quoted
from multicut_xl.inputs.tables.contents import with_roles_by_cells
from multicut_xl.inputs.tables.grade_columns import with_grade_found
from multicut_xl.inputs.tables.headers import (
    GUESSED_RANK,
    ITEM_AND_ORDER_TABLES,
    NO_ROLE,
    ORDER_LINE_TABLES,
    PIECES_ROLE,
    WEIGHT_ROLE,
    Column,
    headerless_column,
)
from multicut_xl.inputs.tables.open_columns import settle_shipped_and_open
from multicut_xl.inputs.tables.reel_columns import settle_reel_count_and_length
from multicut_xl.inputs.tables.rivals import ROLES_WITHOUT_RIVALS, role_in_words, with_one_column_per_role
from multicut_xl.inputs.tables.roll_columns import with_roll_prices_and_amounts
from multicut_xl.inputs.tables.stray_choices import without_stray_choices
from multicut_xl.inputs.tables.table import Table, is_number
from multicut_xl.inputs.tables.unit_columns import (
    split_into_pieces_and_weights,
    with_unit_of_sizes,
    with_units_of_shipped_and_open,
)
from multicut_xl.inputs.tables.weeks import with_weekdays
from multicut_xl.tables import TABLE_SPECS

_ORDER_ROLES_SINCE_FORMAT_3 = {"shipped", "open", "tolerance", "late_cost", "reel_length"}
_LENGTH_FIRST = re.compile(r"(?i)\bl(ength|änge)? ?[x\xd7] ?[wb]")  # "L x W" or "Länge x Breite".


def settle_roles(table: Table, format_version: int) -> Table:
    """Return the table with one column for each role, and record how each column was read.

    A column in doubt gets a note, or a question that will stop the job. A workbook of an older `format_version` does
    not know every role, and the cells under such a role are deleted from the table's rows in place.
    """
    _reserve_places_in_report(table)
    table = _without_newer_columns(table, format_version)
    # A table that can name its periods in one column may have a column for each instead. So may the items.
    may_have_period_columns = table.name == "items" or TABLE_SPECS[table.name].period_column
    if may_have_period_columns:
        table = with_weekdays(table)  # Headers such as `M, T, W` become periods.
    is_an_order_list = table.name in ITEM_AND_ORDER_TABLES
    table = _with_order_list_roles(table) if is_an_order_list else _with_other_tables_roles(table)
    for column in table.columns:
        table.report_role(column)
        _note_guesses(table, column)
    return table


def _reserve_places_in_report(table: Table) -> None:
    """Report every column with its role so far, so that the planner will see the columns from left to right.

    A later report on a column replaces its entry, but keeps the entry's place.
    """
    for column in table.columns:
        table.report_role(column)


def _with_order_list_roles(table: Table) -> Table:
    """Return an order list with its roles and units settled.

    First the columns' claims to roles are corrected, and then the best claim wins each role. The steps after that can
    rely on one column for each role.
    """
    table = without_stray_choices(table)  # The planner may have chosen a role for another file with the same header.
    table = settle_shipped_and_open(table)
    table = with_roles_by_cells(table)  # The cells may overrule their header.
    table = with_one_column_per_role(table)
    if table.name == "items":
        table = _with_items_described(table)
    elif table.name in ORDER_LINE_TABLES and _has_two_sided_sizes(table):
        table = _with_size_split(table)
    table = with_units_of_shipped_and_open(table)
    return split_into_pieces_and_weights(table, PIECES_ROLE)  # A column of units may say that some rows are in kg.


def _with_items_described(table: Table) -> Table:
    """Find the columns that describe the items: whether they are reels, and their sizes, grades, names and unit.

    The planner is asked if the reels or the grade are in doubt.
    """
    table = settle_reel_count_and_length(table)
    table = _with_size_split(table)
    table = with_grade_found(table)
    table = _with_name_column(table)
    return with_unit_of_sizes(table)


def _has_two_sided_sizes(table: Table) -> bool:
    """Return whether the table has a column of sizes that are mostly like `700 x 1000`, and not like `A4`."""
    size = table.column("size")
    return size is not None and table.most_cells_pass(size, _has_two_sides)


def _with_other_tables_roles(table: Table) -> Table:
    """Apply the rules for a table that is no order list, such as the rolls, a stock count or the fixed runs."""
    if table.name == "rolls":
        table = with_roll_prices_and_amounts(table)
    elif table.name == "stock":
        table = _with_weights_of_stock(table)
    elif table.name in ("fixed_runs", "ran"):  # Both hold runs: those that must be cut, and those that were.
        table = _with_sheet_length_unused(table)
    table = with_one_column_per_role(table)
    if table.name == "stock":  # This needs the one column of stock that is now left.
        table = split_into_pieces_and_weights(table, "stock")
    return table


def _note_guesses(table: Table, column: Column) -> None:
    """Note a column whose role was guessed, and a quantity such as `Qty (bdl)`, whose brackets hold no known unit."""
    header = quoted(column.label)
    has_a_use = column.role not in ROLES_WITHOUT_RIVALS  # It is not unknown, unused or a total.
    if has_a_use and column.has_guessed_role:
        table.add_note(table.header, column, f"The column {header} was taken for the {role_in_words(column.role)}.")
    has_brackets = "(" in column.label or "[" in column.label
    has_unknown_unit = has_brackets and not column.unit
    if column.role == PIECES_ROLE and has_unknown_unit and not column.planners_choice:
        table.add_note(table.header, column, f"{header} was read as single pieces. Check that it is.")


def _without_newer_columns(table: Table, format_version: int) -> Table:
    """Remove the columns whose role came after the workbook's format, and note them as not used.

    An older workbook may have a column such as `spoilage` for its own ends, from before that name meant anything.
    """
    newer_roles = _roles_newer_than(table, format_version)
    newer_columns = [column for column in table.columns_of(*newer_roles) if not column.planners_choice]
    for column in newer_columns:
        table.note_unused(column, " This workbook is of an older format. multicut new FILE --from OLD upgrades it.")
        for row in table.rows:  # Its cells are deleted in place, or they would be faults for having no header.
            row.cells.pop(column.number, None)
    return table.without_columns(newer_columns)


def _roles_newer_than(table: Table, format_version: int) -> set[str]:
    """Return the table's roles that a workbook of this format did not know."""
    declarations = TABLE_SPECS[table.name].columns_by_name
    roles = {role for role, declaration in declarations.items() if declaration.since_format > format_version}
    if table.name in ITEM_AND_ORDER_TABLES and format_version < 3:
        roles |= _ORDER_ROLES_SINCE_FORMAT_3  # Any order list may have these, even if it does not declare them.
        has_other_quantities = table.columns_of(PIECES_ROLE, WEIGHT_ROLE) or table.period_columns()
        if not has_other_quantities:
            roles.remove("open")  # With no other quantity, older formats too read `Open` as the quantity.
    return roles


def _with_sheet_length_unused(table: Table) -> Table:
    """If a table of runs has both `Length` and `Run length` or `Metres`, mark `Length` as unused.

    `Length` is then the length of the cut sheets, and not that of the run.
    """
    lengths = [column for column in table.columns_of("length") if not table.is_empty(column)]
    plain_lengths = [column for column in lengths if column.has_main_name]  # These are headed just `Length`.
    has_another_length = len(lengths) > len(plain_lengths)
    return table.with_marked_unused(plain_lengths) if has_another_length else table


def _with_weights_of_stock(table: Table) -> Table:
    """In a stock count, give a column such as `Stock (kg)` or just `kg` the role of a weight, and that unit."""
    replacements = {}
    for column in table.columns_of("stock", WEIGHT_ROLE):
        unit = column.unit or unit_named(column.label)
        if unit in WEIGHT_UNITS:
            replacements[column] = replace(column, role=WEIGHT_ROLE, unit=unit)
    return table.with_replaced_columns(replacements)


def _has_two_sides(cell: Any) -> bool:
    """Return whether the cell is a size such as `700 x 1000` or `70cm*100cm`."""
    return isinstance(cell, str) and re.search(r"\d\D*[xX*\xd7] ?\d", cell) is not None


def _with_size_split(table: Table) -> Table:
    """Make two columns of a size such as 700 x 1000: the width and then the length, unless the header says `L x W`.

    Where the table has both a width and a length already, the size is split only if the planner chose its role.
    A note says which side was read as which.
    """
    size = table.column("size")
    if not size:
        return table
    if table.column("width") and table.column("length") and not size.planners_choice:
        return table
    is_length_first = _LENGTH_FIRST.search(size.label)
    first_role, second_role = ("length", "width") if is_length_first else ("width", "length")
    table.add_note(table.header, size, f"{quoted(size.label)} was read as {first_role} x {second_role}.")
    columns = []
    for column in table.columns:
        if column == size:
            columns.append(replace(size, role=first_role, side_of_size=0))
            columns.append(replace(size, role=second_role, side_of_size=1))
        elif column.role in ("width", "length"):  # The size gives both sides, so it takes this column's place.
            columns.append(replace(column, role="unused"))
        else:
            columns.append(column)
    return replace(table, columns=tuple(columns))


def _with_name_column(table: Table) -> Table:
    """If no header names the items, take their names from the first filled column, unless it has another use.

    The column must mostly hold words or codes, such as `Lid` and `S012`. It need not have a header at all.
    """
    if table.column("item"):
        return table
    first = _leftmost_filled_column(table)
    has_another_use = first.role != NO_ROLE or first in table.period_columns()  # A period's column has no role.
    if has_another_use or not table.most_cells_pass(first, _is_a_name):
        return table
    names = replace(first, role="item", claim_rank=GUESSED_RANK)
    other_columns = [column for column in table.columns if column != first]
    return replace(table, columns=(names, *other_columns))


def _leftmost_filled_column(table: Table) -> Column:
    """Return the leftmost column in which any row has a cell, even if that column has no header."""
    if not table.rows:
        return table.columns[0]
    first_number = min(min(row.cells) for row in table.rows)
    for column in table.columns:
        if column.number == first_number:
            return column
    return headerless_column(first_number)


def _is_a_name(cell: Any) -> bool:
    """Return whether the cell has a letter and is no figure: `S012` is a name, but `64 cm` is a figure."""
    if not isinstance(cell, str) or is_number(cell):
        return False
    return any(character.isalpha() for character in cell)
