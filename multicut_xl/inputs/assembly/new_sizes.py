"""This module finds the item of each row of demand. A row may bring a new size that is not yet among the items.

A column's role is what the column holds, such as "width".
"""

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
    raise_if_no_room_for_item,
    read_item_value,
)
from multicut_xl.inputs.cells.values import cell_text, number_text, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.rows import QuantityRow
from multicut_xl.inputs.tables.table import Row
from multicut_xl.problem import Item

NEW_SIZE_ROLES = ("grade", "grammage", *SIZE_ROLES)  # The columns in which a row of demand describes a new item.
_SIZE_TOLERANCE = 0.002  # A size may be off by this share, because an export may round or convert it.


def find_items(
    reader: NumberReader,
    quantity_rows: Sequence[QuantityRow],
    quantity_columns: Sequence[Column],
    catalogue: ItemCatalogue,
) -> tuple[ItemCatalogue, list[int]]:
    """Return the catalogue with the table's new sizes added, and the index of each row's item, or `NO_ITEM`."""
    table = reader.table
    rows = [quantity_row.row for quantity_row in quantity_rows]
    width_column = table.column("width")
    rows_with_sizes = [row for row in rows if row.get(width_column) is not None]
    item_index_by_row_number: dict[int, int] = {}
    if rows_with_sizes:
        if not catalogue.items:  # These rows bring the first items, so they decide between sheets and reels.
            is_for_winder = detect_and_note_winder(table, rows_with_sizes, quantity_columns)
            catalogue = replace(catalogue, is_for_winder=is_for_winder)
        catalogue, item_index_by_row_number = _add_new_sizes(reader, rows_with_sizes, catalogue)
    name_column = table.column("item") or table.columns[0]  # With no such header, the names are in the first column.
    item_indexes = []
    for row in rows:
        if row.number in item_index_by_row_number:
            item_indexes.append(item_index_by_row_number[row.number])
        else:
            item_indexes.append(table.parse_cell(row, name_column, catalogue.find_item, if_bad=NO_ITEM))
    return catalogue, item_indexes


def _add_new_sizes(
    reader: NumberReader, rows: Sequence[Row], catalogue: ItemCatalogue
) -> tuple[ItemCatalogue, dict[int, int]]:
    """Read rows that give sizes. Return the catalogue with their new items, and each row's item index by row number.

    A row whose name is known is checked against that item. Any other row adds an item, unless its name has a fault.
    One item too many raises `InputError`.
    """
    columns = checked_item_columns(reader, NEW_SIZE_ROLES, catalogue.is_for_winder)
    growing = _GrowingCatalogue(catalogue)
    item_index_by_row_number = {}
    for row in rows:
        item_row = ItemRow(reader.table, row)
        values = _read_values(reader, row, columns.values())
        name = _name_of_row(item_row, values, growing.items)
        item_index = growing.index_of(name)
        if item_index is not None:
            _check_row_against_item(growing.items[item_index], values, item_row)
        elif name:
            item_index = growing.add_item(name, values, item_row, reader)
        else:
            item_index = NO_ITEM
        item_index_by_row_number[row.number] = item_index
    if growing.new_index_by_name:
        note_conversions(reader, columns)
    return replace(catalogue, items=tuple(growing.items), input_rows=growing.input_rows), item_index_by_row_number


class _GrowingCatalogue:
    """This holds a catalogue's items and their input rows while new items are added to them."""

    def __init__(self, catalogue: ItemCatalogue) -> None:
        self.catalogue = catalogue
        self.items = list(catalogue.items)
        self.input_rows = dict(catalogue.input_rows)
        self.new_index_by_name: dict[str, int] = {}  # Only the new items are here, with their names in lower case.

    def index_of(self, name: str) -> int | None:
        """Return the index of the new or old item with this name, or None."""
        new_index = self.new_index_by_name.get(name.casefold())
        return self.catalogue.index_of(name) if new_index is None else new_index

    def add_item(self, name: str, values: Mapping[str, Any], item_row: ItemRow, reader: NumberReader) -> int:
        """Add the item that a row's values describe, and return its index. A sheet with no length is a fault."""
        raise_if_no_room_for_item(len(self.items), item_row)
        if "length" not in values and not self.catalogue.is_for_winder:
            item_row.add_fault("length", f"{name} is a new size, and its length is missing. Give its width and length.")
        item_index = len(self.items)
        self.items.append(item_of(name, values, reader))
        self.input_rows[item_index] = item_row
        self.new_index_by_name[name.casefold()] = item_index
        return item_index


def _read_values(reader: NumberReader, row: Row, columns: Iterable[Column]) -> dict[str, Any]:
    """Return the sizes, the grade and the grammage that a row gives in these columns, by role."""
    values = {}
    for column in columns:
        if row.get(column) is None:
            continue
        value = read_item_value(reader, row, column)
        if value is not None:
            values[column.role] = value
    return values


def _name_of_row(item_row: ItemRow, values: Mapping[str, Any], items: Sequence[Item]) -> str:
    """Return the item's name in a row, or "" after a fault.

    A nameless row takes the name of the first item that is the same sheet, or else a name made of the row's sizes.
    """
    table, row = item_row
    name_column = table.column("item")
    if name_column and cell_text(row.get(name_column)):
        return table.parse_cell(row, name_column, read_item_name, if_bad="")
    for item in items:
        if _is_same_sheet(values, item):
            return item.name
    return name_from_sizes(values)


def _is_same_sheet(values: Mapping[str, Any], item: Item) -> bool:
    """Say whether a row gives a sheet with the item's grade and sizes, and with no other grammage."""
    is_a_sheet = "length" in values
    if not is_a_sheet or values.get("grade", "") != item.grade:
        return False
    if "grammage" in values and values["grammage"] != item.grammage:
        return False
    return all(getattr(item, role) == values.get(role) for role in SIZE_ROLES)


def _check_row_against_item(item: Item, values: Mapping[str, Any], item_row: ItemRow) -> None:
    """Add a fault if the row gives a known item another size, and a note if it gives another grade.

    If another size were let through under a known name, its order would be served from stock of the wrong size.
    """
    for role in SIZE_ROLES:
        known_size = getattr(item, role)
        if not known_size or role not in values:
            continue
        if abs(values[role] - known_size) > _SIZE_TOLERANCE * known_size:
            size_here = number_text(values[role])
            text = f"{item.name} has the {role} {size_here} here, but {number_text(known_size)} elsewhere."
            item_row.add_fault(role, f"{text} Correct one, or give the new size a name of its own.")
    row_grade = values.get("grade", "")
    # A grammage may follow the item's grade. So `kraft` agrees with `kraft 120 g/m²`, but not with `kraftliner`.
    row_words = row_grade.casefold().split()
    item_words = item.grade.casefold().split()
    grades_agree = item_words[: len(row_words)] == row_words
    if item.grade and not grades_agree:
        text = f"{item.name} was planned in its own grade, {quoted(item.grade)}, and not in {quoted(row_grade)}."
        # The row stays in the plan. The note is marked NOT PLANNED because the grade that it asks for is not made.
        item_row.table.note_not_planned(
            item_row.row, item_row.column("grade"), f"{text} For another paper, give it a name of its own."
        )
