"""Reads a column of units, which says of each row whether it is in pieces or a weight, or what the sizes are in.

A role says what a column holds. "shipped" and "open" say how much of an order has gone, and how much has not yet.
"""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.cells.numbers import WEIGHT_UNITS, parse_number, unit_named
from multicut_xl.inputs.cells.values import cell_text, quoted
from multicut_xl.inputs.tables.headers import (
    PIECES_ROLE,
    SHIPPED_AND_OPEN_ROLES,
    WEIGHT_ROLE,
    Column,
    is_total_label,
    mentions,
)
from multicut_xl.inputs.tables.open_columns import LARGEST_PART_SHARE, shares_of
from multicut_xl.inputs.tables.table import Answer, Row, Table
from multicut_xl.inputs.tables.vocabulary import REEL_UNITS
from multicut_xl.settings import MILLIMETRES_PER_UNIT


def units_in_unit_column(table: Table) -> set[str]:
    """Return the units that the table's column of units names, such as {"pieces", "kg"}, with "" for an unknown one."""
    column = table.column("unit")
    if not column:
        return set()
    texts = {cell_text(cell) for cell in table.filled_cells(column)}
    return {unit_named(text) for text in texts}


def has_weight_units(table: Table) -> bool:
    """Return whether the table has a column of units that names a weight, such as kg, on some row."""
    return any(unit in WEIGHT_UNITS for unit in units_in_unit_column(table))


def can_convert_weights(table: Table) -> bool:
    """Return whether the table's weights can be turned into pieces.

    A table of items needs a grammage for that. Any other table takes the grammage from the items.
    """
    return table.name != "items" or table.column("grammage") is not None


def with_unit_of_sizes(table: Table) -> Table:
    """If the column of units says `mm`, `cm` or `in` on every row, give that unit to the width and the length.

    A column that says m is left alone, because a quantity could be in metres.
    """
    units = units_in_unit_column(table)
    if len(units) != 1:
        return table
    unit = units.pop()
    if unit not in MILLIMETRES_PER_UNIT or unit == "m":
        return table
    unit_column = table["unit"]
    replacements = {unit_column: replace(unit_column, role="size_unit")}
    for size in table.columns_of("width", "length"):
        if not size.unit:
            replacements[size] = replace(size, unit=unit)
    return table.with_replaced_columns(replacements)


def split_into_pieces_and_weights(table: Table, quantity_role: str) -> Table:
    """Make two columns of the quantities, if a column of units says that some of them are weights.

    Of the rows `500, pcs` and `2, t`, the first stays under `quantity_role`, and the second goes under `WEIGHT_ROLE`.
    What has shipped or is open is then in its row's unit too. A row that lacks its unit gets a fault.
    """
    quantity = table.column(quantity_role)
    if not quantity or quantity.unit or table.column(WEIGHT_ROLE):
        return table  # There is nothing to split, or the headers already say what is pieces and what is weight.
    if not has_weight_units(table) or not can_convert_weights(table):
        return table
    unit_column = table["unit"]
    _add_faults_for_missing_units(table, quantity, unit_column)
    columns = []
    for column in table.columns:
        with_row_units = replace(column, unit_column_number=unit_column.number)
        if column == quantity:
            # Both read the same cells, but `Row.get` gives each only the rows whose unit suits its role.
            columns.append(with_row_units)
            columns.append(replace(with_row_units, role=WEIGHT_ROLE))
        elif column.role in SHIPPED_AND_OPEN_ROLES and not column.unit:
            columns.append(with_row_units)
        else:
            columns.append(column)
    return replace(table, columns=tuple(columns))


def _add_faults_for_missing_units(table: Table, quantity: Column, unit_column: Column) -> None:
    """Record a fault for each row that has a quantity but no unit, unless the row is a total."""
    name_column = table.column("item") or table.column("width")
    for row in table.rows:
        lacks_a_unit = row.get(quantity) is not None and row.get(unit_column) is None
        if not lacks_a_unit:
            continue
        name = row.get(name_column)
        is_a_total = name is None or is_total_label(cell_text(name))  # A sum often stands on a row with no name.
        if not is_a_total:
            text = "The unit is missing, and other lines are by weight. Type pieces, kg or t."
            table.add_fault(row, unit_column, text)


def with_units_of_shipped_and_open(table: Table) -> Table:
    """In an export whose quantities are all weights, give a unit to each `Shipped` or `Open` that has none.

    The planner is asked if such a column could be in pieces as well as in kg or lb.
    """
    weight = table.column(WEIGHT_ROLE)
    if not weight or table.column(PIECES_ROLE):
        return table
    if table.is_named_range:  # This is a Multicut workbook and no export. There, both columns always count pieces.
        return table
    replacements = {}
    for column in table.columns_of(*SHIPPED_AND_OPEN_ROLES):
        if not column.unit:
            replacements[column] = replace(column, unit=_unit_beside_weight(table, column, weight))
    return table.with_replaced_columns(replacements)


def _unit_beside_weight(table: Table, shipped_or_open: Column, weight: Column) -> str:
    """Return the unit of a plain `Shipped` or `Open` beside the ordered weight. That is usually the weight's unit.

    The unit is pieces if the numbers are too large for a share of the weight, as 5000 is beside 4 t. Kilograms and
    pieces can be alike in number, so beside kg or lb the planner is asked.
    """
    weight_unit = weight.unit if weight.unit else "t"
    if table.column("unit"):
        return weight_unit  # A column of units speaks for the whole row.
    rows_without_unit = [row for row in table.rows if not _has_own_unit(row, shipped_or_open)]
    # Each ratio is a row's shipped or open number divided by its weight, as both are written.
    ratios = shares_of(rows_without_unit, shipped_or_open, weight)
    largest_ratio = max(ratios, default=0)
    is_too_large_for_a_part = largest_ratio > LARGEST_PART_SHARE
    if is_too_large_for_a_part:
        return "pieces"
    if largest_ratio > 0 and weight_unit in ("kg", "lb"):
        text = f"Is {quoted(shipped_or_open.label)} in {weight_unit}, as {quoted(weight.label)} is, or in pieces?"
        answers = [Answer(shipped_or_open, f"{shipped_or_open.role} ({unit})") for unit in (weight_unit, "pieces")]
        # This only records the question, with a role for each answer. Until one is chosen, the weight's unit stands.
        table.ask_planner(shipped_or_open, text, *answers)
    return weight_unit


def _has_own_unit(row: Row, column: Column) -> bool:
    """Return whether the row's cell in the column names its unit itself, as `850 kg` does."""
    text = cell_text(row.get(column))
    return bool(parse_number(text).unit)


def is_row_unit_usable(table: Table, row: Row, unit_column: Column) -> bool:
    """Return whether the row's cell in the column of units is empty, or names pieces, a fitting weight or reels."""
    cell = row.get(unit_column)
    stated_unit = unit_named(cell_text(cell))
    if cell is None or stated_unit == "pieces":
        return True
    if stated_unit in WEIGHT_UNITS:
        # A weight fits only if the quantity is read in that unit. A row's kg does not fit under the header `Qty (t)`.
        weight = table.column(WEIGHT_ROLE)
        return weight is not None and row.unit(weight) == stated_unit
    # An item with no length is a reel, so for it the unit "reels" means pieces.
    has_a_length = row.get(table.column("length")) is not None
    return mentions(cell_text(cell), REEL_UNITS) and not has_a_length


def add_fault_for_row_unit(table: Table, row: Row, unit_column: Column) -> None:
    """Record the fault that the row's unit is not pieces, with advice on what the quantities can be in."""
    cell = row.get(unit_column)
    is_a_weight = unit_named(cell_text(cell)) in WEIGHT_UNITS
    if is_a_weight and not table.column(WEIGHT_ROLE):
        advice = "A weight needs a column with the grammage, and one column of quantities."
    else:
        advice = "Give quantities in pieces, kg or t, and put the sizes' unit in their headers."
    table.add_fault(row, unit_column, f"The unit {quoted(cell)} is not pieces. {advice}")
