"""The items of a table of demand. A row may bring a new size, so that it need not be typed among the items first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue, Origin, item_name
from multicut_xl.inputs.assembly.items import (
    fact_columns,
    is_a_winders,
    item_of,
    name_from_sizes,
    note_conversions,
    read_fact,
    refuse_too_many,
)
from multicut_xl.inputs.cells.values import figure, label, shown
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.rows import Line
from multicut_xl.inputs.tables.table import Row
from multicut_xl.problem import Item

_SIZES = ("width", "length", "reel_length")
_ROUNDING = 0.002  # Of a size. An export may round it, or give it in another unit.


def find_items(
    numbers: Numbers, lines: Sequence[Line], quantities: Sequence[Column], catalogue: ItemCatalogue
) -> tuple[ItemCatalogue, list[int]]:
    """Return the catalogue with the table's new sizes, and the number of each line's item: -1 if it has none."""
    table = numbers.table
    key = table.column("item") or table.columns[0]
    sized = [line for line in lines if line.row.get(table.column("width")) is not None]
    if sized and not catalogue.items:
        catalogue = replace(catalogue, winder=is_a_winders(table, sized, quantities))
    columns = fact_columns(numbers, ("grade", "grammage", *_SIZES), catalogue.winder) if sized else {}
    catalogue, by_row = _with_sized_rows(numbers, [line.row for line in sized], columns, catalogue)
    owners = [by_row[row.at] if row.at in by_row else table.read(row, key, catalogue.find, -1) for row, _ in lines]
    return catalogue, owners


def _with_sized_rows(
    numbers: Numbers, rows: Sequence[Row], columns: Mapping[str, Column], catalogue: ItemCatalogue
) -> tuple[ItemCatalogue, dict[int, int]]:
    """Add the new items among rows that give sizes. Also return the number of each row's item, by row."""
    table = numbers.table
    key = table.column("item")
    items = list(catalogue.items)
    origins = dict(catalogue.origins)
    new: dict[str, int] = {}
    by_row = {}
    for row in rows:
        origin = Origin(table, row)
        filled = (column for column in columns.values() if row.get(column) is not None)
        values = {column.role: read_fact(numbers, row, column) for column in filled}
        values = {role: value for role, value in values.items() if value is not None}
        if key and label(row.get(key)):
            name = table.read(row, key, item_name, "")
        else:
            name = next((item.name for item in items if _is_the_same(item, values)), name_from_sizes(values))
        number = new.get(name.casefold(), catalogue.number_of(name))
        if number is not None:
            _compare(items[number], values, origin)
        elif name:
            refuse_too_many(len(items), origin)
            if "length" not in values and not catalogue.winder:
                origin.fault("length", f"{name} is a new size, and its length is missing. Give its width and length.")
            number = len(items)
            new[name.casefold()] = number
            origins[number] = origin
            items.append(item_of(name, values, numbers))
        by_row[row.at] = -1 if number is None else number
    if new:
        note_conversions(numbers, columns)
    return replace(catalogue, items=tuple(items), origins=origins), by_row


def _is_the_same(item: Item, values: Mapping[str, Any]) -> bool:
    """Say whether a row with no name describes this item."""
    same_paper = item.grade == values.get("grade", "") and values.get("grammage") in (None, item.grammage)
    return same_paper and "length" in values and all(getattr(item, role) == values.get(role) for role in _SIZES)


def _compare(item: Item, values: Mapping[str, Any], origin: Origin) -> None:
    """Refuse another size under a known name, as the sheets in stock would be given for it."""
    for role in _SIZES:
        known = getattr(item, role)
        if known and role in values and abs(values[role] - known) > _ROUNDING * known:
            text = f"{item.name} has the {role} {figure(values[role])} here, but {figure(known)} elsewhere."
            origin.fault(role, f"{text} Correct one, or give the new size a name of its own.")
    grade = values.get("grade", "")
    if grade and item.grade and not item.grade.casefold().startswith(grade.casefold()):
        text = f"{item.name} was planned in its own grade, {shown(item.grade)}, and not in {shown(grade)}."
        origin.table.warn(origin.row, origin.column("grade"), f"{text} For another paper, give it a name of its own.")
