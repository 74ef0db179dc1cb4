"""The table `stock`: a count of finished sheets, which replaces the items' own stock."""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue, item_name
from multicut_xl.inputs.assembly.line_terms import pieces_in
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.rows import check_quantity_units, counted_rows
from multicut_xl.inputs.tables.table import Row
from multicut_xl.problem import Item
from multicut_xl.tables import TABLE_SPECS


def with_counted_stock(catalogue: ItemCatalogue, numbers: Numbers | None) -> ItemCatalogue:
    """Give each item the stock that its rows add up to. Without `numbers`, the count has no rows."""
    counted = _count(catalogue, numbers) if numbers else {}
    items = tuple(replace(item, stock=counted.get(n, 0.0)) for n, item in enumerate(catalogue.items))
    if numbers and numbers.table.grid.height is not None:
        _note_replaced(catalogue, items)
    return replace(catalogue, items=items)


def _count(catalogue: ItemCatalogue, numbers: Numbers) -> dict[int, float]:
    table = numbers.table
    table.leave_out_all_but([*TABLE_SPECS["stock"].names, "unit"])
    amounts = table.columns_of("stock", "tonnes")
    if not amounts:
        table.fault(table.header, table.columns[-1], 'No column is headed "stock" or "tonnes". Add or rename one.')
        return {}
    for column in amounts:
        numbers.check_header(column, numbers.kind(column))
    key = table["item"]
    counted: dict[int, float] = {}
    known = []
    unknown = []
    for line in counted_rows(numbers, amounts, catalogue.index):
        name = table.read(line.row, key, item_name, "")
        number = catalogue.number_of(name)
        if number is not None:
            known.append(line)
            counted[number] = counted.get(number, 0.0) + _pieces(numbers, line.row, catalogue, number)
        elif name:
            unknown.append(line.row)
    check_quantity_units(table, known)
    if unknown:
        text = f"Rows of stock for unknown items were left out: {len(unknown):,}, starting with {unknown[0].get(key)}."
        table.note(unknown[0], key, text)
    return counted


def _pieces(numbers: Numbers, row: Row, catalogue: ItemCatalogue, item: int) -> float:
    """Return a row's pieces. Where it has both pieces and tonnes, the pieces count."""
    pieces = numbers.value(row, "stock")
    tonnes = None if pieces else numbers.value(row, "tonnes")
    if not tonnes:
        return pieces or 0.0
    return float(round(pieces_in(tonnes, numbers, row, numbers.table["tonnes"], catalogue, item)))


def _note_replaced(catalogue: ItemCatalogue, counted: tuple[Item, ...]) -> None:
    """Tell a planner whose workbook has both a count and the items' own stock which of them holds."""
    for number, item in enumerate(catalogue.items):
        if item.stock and item.stock != counted[number].stock:
            text = "The items' own stock was not used, as the count of stock replaces it. Keep one of the two."
            catalogue.origins[number].note("stock", text)
            return
