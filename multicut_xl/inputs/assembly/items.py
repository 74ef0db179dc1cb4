"""The items that a table's rows name, each with one size, grade and stock however many rows it has."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue, Origin, folded, item_name
from multicut_xl.inputs.assembly.tolerances import read_tolerance, tolerance_column
from multicut_xl.inputs.cells.numbers import DASHES, LENGTHS, written
from multicut_xl.inputs.cells.values import figure, label, name_of, shown
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.rows import Line
from multicut_xl.inputs.tables.table import TOO_MANY_ITEMS, Row, Table
from multicut_xl.problem import Item
from multicut_xl.settings import MAX_ITEMS, NOT_NUMBERS, SPECS
from multicut_xl.tables import TABLE_SPECS

# The kind of each number that an item may have.
FACTS = {column.name: column.kind for column in TABLE_SPECS["items"].columns if column.kind not in NOT_NUMBERS}
TOLERANCES = ("overrun", "underrun")
_SMALLEST_SIZE = 0.001


class _Stated(NamedTuple):
    """One of an item's values, with the cell that states it."""

    value: Any
    row: Row
    column: Column


def read_items(
    numbers: Numbers, lines: Sequence[Line], quantities: Sequence[Column], are_order_lines: bool
) -> tuple[ItemCatalogue, list[int]]:
    """Return the items, and the number of each line's item: -1 if it has none.

    If the rows `are_order_lines`, a tolerance is the line's own and not its item's.
    """
    table = numbers.table
    key = table.column("item")
    winder = bool(lines) and is_a_winders(table, lines, quantities)
    roles = [role for role in ("grade", *FACTS, "machines") if not (are_order_lines and role in TOLERANCES)]
    columns = fact_columns(numbers, roles, winder)
    tolerance = None if are_order_lines else tolerance_column(table)
    stated: dict[str, dict[str, _Stated]] = {}
    index: dict[str, int] = {}
    origins: dict[int, Origin] = {}
    owners = []
    for row, _ in lines:
        own = _stated_in(numbers, row, columns, tolerance, is_new=label(row.get(key)) not in index)
        values = {role: one.value for role, one in own.items()}
        name = table.read(row, key, item_name, "") if key else name_from_sizes(values)
        if name in index:
            _merge(table, name, stated[name], own)
            if values.get("stock") or values.get("backlog"):
                origins[index[name]].note("item", f"{name}'s stock and backlog were counted once.")
        elif name:
            refuse_too_many(len(index), Origin(table, row))
            index[name] = len(index)
            origins[index[name]] = Origin(table, row)
            stated[name] = own
        owners.append(index.get(name, -1))
    if lines and not key:
        table.note(table.header, table.columns[0], 'No column is headed "item", so items are named by their sizes.')
    items = [item_of(name, {role: one.value for role, one in own.items()}, numbers) for name, own in stated.items()]
    note_conversions(numbers, columns)
    return ItemCatalogue(tuple(items), origins, winder, table.found), owners


def fact_columns(numbers: Numbers, roles: Collection[str], winder: bool) -> dict[str, Column]:
    """Return the table's columns among these roles, and check the units in their headers."""
    unused = "length" if winder else "reel_length"
    columns = {role: numbers.table[role] for role in roles if numbers.table.column(role)}
    if unused in columns:
        numbers.table.leave_out(columns.pop(unused))
    for role in columns.keys() & FACTS.keys():
        numbers.check_header(columns[role], FACTS[role])
    return columns


def item_of(name: str, values: Mapping[str, Any], numbers: Numbers) -> Item:
    """Make an item of a row's values. A winder's reel is as long as its `reel_length`, or else one unit of web."""
    reel = round(values.get("reel_length", 1) * numbers.notation.sizes_per_web, 9)
    fields: dict[str, Any] = {"length": reel, **values}
    return Item(name, **fields)


def refuse_too_many(count: int, origin: Origin) -> None:
    """Stop reading if there is no room for one more item."""
    if count == MAX_ITEMS:
        origin.fault("item", TOO_MANY_ITEMS)
        raise origin.table.found.error()


def is_a_winders(table: Table, lines: Sequence[Line], quantities: Sequence[Column]) -> bool:
    """Say whether the list has no sheet lengths.

    A worksheet function shows no notes, so there an empty range of lengths stays a fault.
    """
    length = table.column("length")
    width = table["width"]
    is_a_formulas = not (table.grid.sheet or table.grid.source)
    if length and (is_a_formulas or any(row.get(length) is not None for row, _ in lines)):
        return False
    reel_length = table.column("reel_length")
    if reel_length and table.values(reel_length):
        return True
    for column in table.columns:
        is_unknown = not (length or column.role or column in quantities or table.holds_text(column))
        if is_unknown and abs(column.at - width.at) == 1 and table.values(column):
            text = (
                f'No column is headed "length". Is {shown(column.label)} meant to be it, or is this a winder\'s list?'
            )
            table.ask(column, text, (column, "length"), (column, "reel_length"), (column, "ignore"))
    text = "There are no lengths, so this was taken for a winder's list"
    if quantities and quantities[0].role == "tonnes":
        text += ": each weight is planned as a length of lane."
    else:
        text += ": quantities are reels, and are planned in sets."
    table.note(table.header, length or width, text)
    return True


def name_from_sizes(values: Mapping[str, Any]) -> str:
    sizes = " x ".join(figure(values[role]) for role in ("width", "length", "reel_length") if role in values)
    return f"{sizes} {values.get('grade') or ''}".strip()


def read_fact(numbers: Numbers, row: Row, column: Column) -> Any:
    """Return one of an item's values, or None for an empty cell. A size must be there, and is NaN after a fault."""
    table = numbers.table
    role = column.role
    if role in ("grade", "machines"):
        text = "" if label(row.get(column)) in DASHES else table.read(row, column, name_of, "")
        if role == "machines":  # `machines.with_known_machines` takes the list apart, as a name may hold a comma.
            return (text,) if text else None
        return text or None
    if FACTS[role] == "share":
        return read_share(numbers, row, column)
    value = numbers.read(row, column, FACTS[role])
    if FACTS[role] == "size" and (value is None or value < _SMALLEST_SIZE):
        what = "missing" if value is None else figure(value)
        unit = "inches" if numbers.notation.unit == "in" else numbers.notation.unit
        table.fault(row, column, f"The {role} is {what}. Give the sheet's {role} in {unit}, above 0.")
        return math.nan
    if role in ("grammage", "reel_length") and value == 0:
        return None
    return value


def read_share(numbers: Numbers, row: Row, column: Column) -> float | None:
    """Read a share. Refuse one that makes no sense, and note one whose header leaves a doubt."""
    table = numbers.table
    cell = row.get(column)
    if column.role == "underrun" and isinstance(cell, str) and re.match(r"[-\u2212] ?\d", cell):
        row = row._replace(cells=row.cells | {column.at: cell[1:].strip()})  # The sign only repeats the header.
    share = numbers.read(row, column, "share")
    if share and share > SPECS[column.role].most:
        article = "An" if column.role in TOLERANCES else "A"
        text = f"{article} {column.role} of {figure(share)} is {share:.0%}."
        table.fault(row, column, f"{text} For 30%, write 0.3 or 30%.")
    elif share and column.unit == "%" and isinstance(cell, str) and re.fullmatch(r"0[.,]\d+", cell):
        table.note(row, column, f"{shown(cell)} was read as {share:.0%}. If it is less, add its % sign.")
    return share


def note_conversions(numbers: Numbers, columns: Mapping[str, Column]) -> None:
    table = numbers.table
    unit = numbers.notation.unit
    for column in (columns[role] for role in ("width", "length") if role in columns):
        marked = {written(cell).unit for cell in table.values(column) if isinstance(cell, str) and not cell.isdigit()}
        for other in sorted(({column.unit} | marked) & LENGTHS.keys() - {unit}):
            table.note(table.header, column, f"Sizes given in {other} were converted to {unit}.")


def _stated_in(
    numbers: Numbers, row: Row, columns: Mapping[str, Column], tolerance: Column | None, is_new: bool
) -> dict[str, _Stated]:
    """Return what a row says of its item. Only the row of a new item must give its sizes."""
    stated = {}
    shares = read_tolerance(numbers.table, row, tolerance) if tolerance else None
    if tolerance and shares:
        stated = {role: _Stated(share, row, tolerance) for role, share in shares._asdict().items()}
    for role, column in columns.items():
        if is_new or row.get(column) is not None:
            value = read_fact(numbers, row, column)
            if value is not None:
                stated[role] = _Stated(value, row, column)
    return stated


def _merge(table: Table, name: str, known: dict[str, _Stated], own: Mapping[str, _Stated]) -> None:
    """Add what a further row says of an item to what is `known`. Of two tolerances, the smaller suits both."""
    for role, other in own.items():
        first = known.setdefault(role, other)
        if _agree(first.value, other.value):
            continue
        here = shown(other.row.get(other.column))
        there = f"{shown(first.row.get(first.column))} at {table.place(first.row, first.column)}"
        clash = f"{name} has the {role} {here} here, but {there}"
        if role in TOLERANCES:
            table.note(other.row, other.column, f"{clash}. The smaller was used for all of its rows.")
            known[role] = min(first, other, key=lambda one: one.value)
        else:
            table.fault(other.row, other.column, f"{clash}. Correct one, or give them different names.")


def _agree(one: Any, other: Any) -> bool:
    """Say whether two rows state the same. A number that is NaN has its fault already."""
    if isinstance(one, str):
        return folded(one) == folded(other)
    return bool(one == other) or (isinstance(one, float) and math.isnan(one + other))
