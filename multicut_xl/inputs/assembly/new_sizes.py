"""This module finds the item of each row of demand. A row may bring a new size that is not yet among the items."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.assembly.catalogue import NO_ITEM, ItemCatalogue, ItemRow, read_item_name
from multicut_xl.inputs.assembly.items import (
    SIZE_ROLES,
    checked_item_columns,
    detect_and_note_winder,
    item_of,
    name_from_sizes,
    note_conversions,
    read_item_value,
    refuse_too_many_items,
)
from multicut_xl.inputs.cells.values import cell_text, number_text, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.rows import QuantityRow
from multicut_xl.inputs.tables.table import Row
from multicut_xl.problem import Item

NEW_SIZE_ROLES = ("grade", "grammage", *SIZE_ROLES)  # The columns in which a row of demand describes a new item.
_SIZE_TOLERANCE = 0.002  # A size may be off by this share, as an export may round it or give it in another unit.


def find_items(
    numbers: NumberReader, lines: Sequence[QuantityRow], quantities: Sequence[Column], catalogue: ItemCatalogue
) -> tuple[ItemCatalogue, list[int]]:
    """Return the catalogue with the table's new sizes added, and the number of each line's item, or `NO_ITEM`."""
    table = numbers.table
    width_column = table.column("width")
    lines_with_sizes = [line for line in lines if line.row.get(width_column) is not None]
    items_by_row: dict[int, int] = {}
    if lines_with_sizes:
        if not catalogue.items:  # These rows bring the first items, so they decide between sheets and reels.
            catalogue = replace(catalogue, is_for_winder=detect_and_note_winder(table, lines_with_sizes, quantities))
        catalogue, items_by_row = _add_new_sizes(numbers, lines_with_sizes, catalogue)
    name_column = table.column("item") or table.columns[0]
    item_numbers = []
    for row, _ in lines:
        if row.number in items_by_row:
            item_numbers.append(items_by_row[row.number])
        else:
            item_numbers.append(table.parse_cell(row, name_column, catalogue.find_item, if_bad=NO_ITEM))
    return catalogue, item_numbers


def _add_new_sizes(
    numbers: NumberReader, lines: Sequence[QuantityRow], catalogue: ItemCatalogue
) -> tuple[ItemCatalogue, dict[int, int]]:
    """Read lines that give sizes. Return the catalogue with their new items, and each line's item by row number.

    A line whose name is known is checked against that item. Any other adds an item, unless its name has a fault.
    """
    table = numbers.table
    name_column = table.column("item")
    columns = checked_item_columns(numbers, NEW_SIZE_ROLES, catalogue.is_for_winder)
    items = list(catalogue.items)
    origins = dict(catalogue.input_rows)
    new_numbers: dict[str, int] = {}  # The number of each new item, by its name in lower case.
    items_by_row = {}
    for row, _ in lines:
        origin = ItemRow(table, row)
        values = _read_values(numbers, row, columns.values())
        if name_column and cell_text(row.get(name_column)):
            name = table.parse_cell(row, name_column, read_item_name, if_bad="")
        else:
            name = _name_for_unnamed_row(values, items)
        number = new_numbers.get(name.casefold())
        if number is None:
            number = catalogue.index_of(name)
        if number is not None:
            _check_row_against_item(items[number], values, origin)
        elif name:
            refuse_too_many_items(len(items), origin)
            if "length" not in values and not catalogue.is_for_winder:
                origin.add_fault(
                    "length", f"{name} is a new size, and its length is missing. Give its width and length."
                )
            number = len(items)
            new_numbers[name.casefold()] = number
            origins[number] = origin
            items.append(item_of(name, values, numbers))
        items_by_row[row.number] = NO_ITEM if number is None else number
    if new_numbers:
        note_conversions(numbers, columns)
    return replace(catalogue, items=tuple(items), input_rows=origins), items_by_row


def _read_values(numbers: NumberReader, row: Row, columns: Iterable[Column]) -> dict[str, Any]:
    """Return the sizes, the grade and the grammage that a row gives in these columns, by role."""
    values = {}
    for column in columns:
        if row.get(column) is None:
            continue
        value = read_item_value(numbers, row, column)
        if value is not None:
            values[column.role] = value
    return values


def _name_for_unnamed_row(values: Mapping[str, Any], items: Sequence[Item]) -> str:
    """Return the name of the first item that a row's values describe, or else a new name made of its sizes."""
    for item in items:
        if _describes_item(values, item):
            return item.name
    return name_from_sizes(values)


def _describes_item(values: Mapping[str, Any], item: Item) -> bool:
    """Say whether a row describes the item: a sheet of the same grade and sizes. Any grammage must match too."""
    if values.get("grade", "") != item.grade or "length" not in values:
        return False
    if "grammage" in values and values["grammage"] != item.grammage:
        return False
    return all(getattr(item, role) == values.get(role) for role in SIZE_ROLES)


def _check_row_against_item(item: Item, values: Mapping[str, Any], origin: ItemRow) -> None:
    """Add a fault if the row at `origin` gives a known item another size, and a warning if it gives another grade.

    If another size were let through under a known name, its order would be served from stock of the wrong size.
    """
    for role in SIZE_ROLES:
        known_size = getattr(item, role)
        if not known_size or role not in values:
            continue
        if abs(values[role] - known_size) > _SIZE_TOLERANCE * known_size:
            text = (
                f"{item.name} has the {role} {number_text(values[role])} here, but {number_text(known_size)} elsewhere."
            )
            origin.add_fault(role, f"{text} Correct one, or give the new size a name of its own.")
    row_grade = values.get("grade", "")
    # The item's grade may have its grammage added to it, so `kraft` agrees with `kraft 120 g/m²`.
    grades_agree = item.grade.casefold().startswith(row_grade.casefold())
    if item.grade and not grades_agree:
        text = f"{item.name} was planned in its own grade, {quoted(item.grade)}, and not in {quoted(row_grade)}."
        origin.table.note_not_planned(
            origin.row, origin.column("grade"), f"{text} For another paper, give it a name of its own."
        )
