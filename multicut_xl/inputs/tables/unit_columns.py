"""A column of units, which says of each line whether it is in pieces or a weight, or what unit the sizes are in."""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.cells.numbers import WEIGHTS, unit_named, written
from multicut_xl.inputs.cells.values import label, shown
from multicut_xl.inputs.tables.headers import Column, is_total, mentions
from multicut_xl.inputs.tables.open_columns import MOST_SHIPPED, shares_of
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.inputs.tables.vocabulary import REEL_UNITS
from multicut_xl.settings import MILLIMETRES


def units_in(table: Table) -> set[str]:
    """Return the units that the table's column of units names, with "" for any that is not known."""
    column = table.column("unit")
    return {unit_named(text) for text in set(map(label, table.values(column)))} if column else set()


def with_unit_of_sizes(table: Table) -> Table:
    """Take a column that says mm, cm or in all the way down for the unit of the sizes. Metres could be a quantity."""
    units = units_in(table)
    if len(units) != 1 or not units <= MILLIMETRES.keys() - {"m"}:
        return table
    (unit,) = units
    changed = {size: replace(size, unit=size.unit or unit) for size in table.columns_of("width", "length")}
    changed[table["unit"]] = replace(table["unit"], role="size_unit")
    return table.with_columns(changed)


def with_units_by_line(table: Table, role: str) -> Table:
    """Make two columns of the quantities of this role, if the column of units says that some of them are weights."""
    quantity = table.column(role)
    if not quantity or quantity.unit or table.column("tonnes") or not units_in(table) & WEIGHTS.keys():
        return table
    if table.name == "items" and not table.column("grammage"):  # Its weights cannot be turned into pieces.
        return table
    units = table["unit"]
    key = table.column("item") or table.column("width")
    for row in table.rows:
        is_a_total = row.get(key) is None or is_total(label(row.get(key)))
        if quantity.at in row.cells and units.at not in row.cells and not is_a_total:
            table.fault(row, units, "The unit is missing, and other lines are by weight. Type pieces, kg or t.")
    columns = []
    for column in table.columns:
        if column == quantity:
            columns += [replace(column, units_at=units.at), replace(column, role="tonnes", units_at=units.at)]
        elif column.role in ("shipped", "open") and not column.unit:
            columns.append(replace(column, units_at=units.at))
        else:
            columns.append(column)
    return replace(table, columns=tuple(columns))


def with_unit_of_weight(table: Table) -> Table:
    """Where all the quantities are weights, find the unit of what has shipped or is open.

    It is pieces if the figures are too large for a part of the weight. Kilograms and pieces can be alike in number, so
    there the planner is asked.
    """
    tonnes = table.column("tonnes")
    if not tonnes or table.column("demand") or table.is_named_range:  # The manual gives the unit in a workbook.
        return table
    unit = tonnes.unit or "t"
    changed = {}
    for part in table.columns_of("shipped", "open"):
        bare = [row for row in table.rows if not (part.unit or written(label(row.get(part))).unit)]
        shares = [share for share in shares_of(bare, part, tonnes) if share > 0]
        if not table.column("unit") and shares and max(shares) > MOST_SHIPPED:
            changed[part] = replace(part, unit="pieces")
            continue
        if not table.column("unit") and shares and unit in ("kg", "lb"):
            text = f"Is {shown(part.label)} in {unit}, as {shown(tonnes.label)} is, or in pieces?"
            table.ask(part, text, (part, f"{part.role} ({unit})"), (part, f"{part.role} (pieces)"))
        changed[part] = replace(part, unit=part.unit or unit)
    return table.with_columns(changed)


def check_unit(table: Table, row: Row, column: Column) -> bool:
    """Refuse a unit that the row's quantity was not read in. Return whether the unit is sound."""
    cell = row.get(column)
    unit = unit_named(label(cell))
    if cell is None or unit == "pieces":
        return True
    tonnes = table.column("tonnes")
    if tonnes and unit in WEIGHTS and unit == row.unit(tonnes):
        return True
    length = table.column("length")
    if mentions(label(cell), REEL_UNITS) and not (length and row.get(length) is not None):
        return True
    if unit in WEIGHTS and not tonnes:
        advice = "A weight needs a column with the grammage, and one column of quantities."
    else:
        advice = "Give quantities in pieces, kg or t, and put the sizes' unit in their headers."
    table.fault(row, column, f"The unit {shown(cell)} is not pieces. {advice}")
    return False
