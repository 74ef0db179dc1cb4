"""The table `stock` is a count of finished sheets, which replaces the items' own stock."""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue, read_item_name
from multicut_xl.inputs.assembly.line_terms import pieces_in_tonnes
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.rows import check_quantity_units, data_rows
from multicut_xl.inputs.tables.table import Row
from multicut_xl.tables import TABLE_SPECS


def with_counted_stock(catalogue: ItemCatalogue, reader: NumberReader | None) -> ItemCatalogue:
    """Give each item the stock that its rows in the table `stock` add up to.

    An item with no row gets 0. If `reader` is None, the table is empty, so every item gets 0.
    """
    counts = _read_counts(catalogue, reader) if reader else {}
    items = []
    for item_index, item in enumerate(catalogue.items):
        items.append(replace(item, stock=counts.get(item_index, 0.0)))
    # An export is expected to replace the stock. But a workbook that has a count beside its items' stock gets a note.
    if reader and reader.table.is_named_range:
        _note_replaced_stock(catalogue, counts)
    return replace(catalogue, items=tuple(items))


def _read_counts(catalogue: ItemCatalogue, reader: NumberReader) -> dict[int, float]:
    """Return the pieces in stock, by item index. Totals are left out, and so are unknown items, with a note."""
    table = reader.table
    amount_columns = _checked_amount_columns(reader)
    if not amount_columns:
        return {}
    item_column = table["item"]
    item_names = catalogue.index_by_name  # A row that names an item is never taken for a total.
    counts: dict[int, float] = {}
    known_rows = []
    unknown_rows = []
    for quantity_row in data_rows(reader, amount_columns, item_names):
        name = table.parse_cell(quantity_row.row, item_column, read_item_name, if_bad="")
        item_index = catalogue.index_of(name)
        if item_index is not None:
            known_rows.append(quantity_row)
            pieces = _pieces_in_row(reader, quantity_row.row, catalogue, item_index)
            counts[item_index] = counts.get(item_index, 0.0) + pieces
        elif name:  # It is empty after a fault.
            unknown_rows.append(quantity_row.row)
    check_quantity_units(table, known_rows)
    if unknown_rows:
        first_name = unknown_rows[0].get(item_column)
        text = f"Rows of stock for unknown items were left out: {len(unknown_rows):,}, starting with {first_name}."
        table.add_note(unknown_rows[0], item_column, text)
    return counts


def _checked_amount_columns(reader: NumberReader) -> list[Column]:
    """Return the columns of pieces and of tonnes, and check their headers. Having neither is a fault."""
    table = reader.table
    table.note_unused_except([*TABLE_SPECS["stock"].column_names, "unit"])  # An export may give each row's unit.
    amount_columns = table.columns_of("stock", "tonnes")
    if not amount_columns:
        table.add_fault(table.header, table.columns[-1], 'No column is headed "stock" or "tonnes". Add or rename one.')
    for column in amount_columns:
        reader.check_unit_in_header(column, reader.kind_of(column))
    return amount_columns


def _pieces_in_row(reader: NumberReader, row: Row, catalogue: ItemCatalogue, item_index: int) -> float:
    """Return a row's pieces or, if they are empty or 0, its tonnes turned into whole pieces of the item."""
    pieces = reader.number_for_role(row, "stock")
    if pieces:
        return pieces
    tonnes = reader.number_for_role(row, "tonnes")
    if not tonnes:
        return 0.0
    exact_pieces = pieces_in_tonnes(tonnes, reader, row, reader.table["tonnes"], catalogue, item_index)
    return float(round(exact_pieces))


def _note_replaced_stock(catalogue: ItemCatalogue, counts: dict[int, float]) -> None:
    """Add a note on the first item whose own stock differs from its count, to say that the count holds."""
    for item_index, item in enumerate(catalogue.items):
        if item.stock and item.stock != counts.get(item_index, 0.0):
            text = "The items' own stock was not used, as the count of stock replaces it. Keep one of the two."
            catalogue.input_rows[item_index].add_note("stock", text)
            return
