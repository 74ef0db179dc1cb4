"""The table `stock` is a count of finished sheets, which replaces the items' own stock."""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue, read_item_name
from multicut_xl.inputs.assembly.line_terms import pieces_in_tonnes
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.rows import check_quantity_units, data_rows
from multicut_xl.inputs.tables.table import Row
from multicut_xl.tables import TABLE_SPECS


def with_counted_stock(catalogue: ItemCatalogue, numbers: NumberReader | None) -> ItemCatalogue:
    """Give each item the stock that its rows in the count add up to. Without `numbers`, the count has no rows."""
    counts = _read_counts(catalogue, numbers) if numbers else {}
    items = []
    for number, item in enumerate(catalogue.items):
        items.append(replace(item, stock=counts.get(number, 0.0)))
    if numbers and numbers.table.is_named_range:  # A workbook then holds two stocks. An export needs no such note.
        _note_replaced_stock(catalogue, counts)
    return replace(catalogue, items=tuple(items))


def _read_counts(catalogue: ItemCatalogue, numbers: NumberReader) -> dict[int, float]:
    """Return the pieces in stock, by item number. Rows of unknown items are left out with a note."""
    table = numbers.table
    table.note_unused_except([*TABLE_SPECS["stock"].column_names, "unit"])
    amount_columns = table.columns_of("stock", "tonnes")
    if not amount_columns:
        table.add_fault(table.header, table.columns[-1], 'No column is headed "stock" or "tonnes". Add or rename one.')
        return {}
    for column in amount_columns:
        numbers.check_unit_in_header(column, numbers.kind_of(column))
    item_column = table["item"]
    counts: dict[int, float] = {}
    known_lines = []
    unknown_rows = []
    for line in data_rows(numbers, amount_columns, catalogue.index_by_name):
        name = table.parse_cell(line.row, item_column, read_item_name, if_bad="")
        number = catalogue.index_of(name)
        if number is not None:
            known_lines.append(line)
            pieces = _pieces_in_row(numbers, line.row, catalogue, number)
            counts[number] = counts.get(number, 0.0) + pieces
        elif name:  # It is empty after a fault.
            unknown_rows.append(line.row)
    check_quantity_units(table, known_lines)
    if unknown_rows:
        first_name = unknown_rows[0].get(item_column)
        text = f"Rows of stock for unknown items were left out: {len(unknown_rows):,}, starting with {first_name}."
        table.add_note(unknown_rows[0], item_column, text)
    return counts


def _pieces_in_row(numbers: NumberReader, row: Row, catalogue: ItemCatalogue, item: int) -> float:
    """Return a row's pieces or, if it gives none, its tonnes turned into whole pieces of the item."""
    pieces = numbers.number_for_role(row, "stock")
    if pieces:
        return pieces
    tonnes = numbers.number_for_role(row, "tonnes")
    if not tonnes:
        return 0.0
    exact_pieces = pieces_in_tonnes(tonnes, numbers, row, numbers.table["tonnes"], catalogue, item)
    return float(round(exact_pieces))


def _note_replaced_stock(catalogue: ItemCatalogue, counts: dict[int, float]) -> None:
    """Add a note on the first item whose own stock differs from its count, to say that the count holds."""
    for number, item in enumerate(catalogue.items):
        if item.stock and item.stock != counts.get(number, 0.0):
            text = "The items' own stock was not used, as the count of stock replaces it. Keep one of the two."
            catalogue.input_rows[number].add_note("stock", text)
            return
