"""The example's rolls and orders are left out once the planner has typed their own items or roll widths over it.

A workbook that came with the example lists those rows in a hidden range. A row that was changed is the planner's own.
`overrides` are the settings that are given outside the workbook, by `--set` or in Python.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings, cell_text
from multicut_xl.inputs.tables.table import Row, filled_rows

RANGE_NAME = "example_rows"  # The name of the hidden range.
# Each note on rows that were left out ends with these words.
EXAMPLE_LEFT_OUT_TEXT = "of your own. Delete them when you like."


def row_key(name: str, cells: Iterable[Any]) -> str:
    """Return the text by which the hidden range lists a row, such as `rolls|kraft|2800`.

    `name` is that of a table or of a setting, or is `item` for an item's name.
    """
    texts = [cell_text(cell) for cell in cells if cell is not None]
    return "|".join([name, *texts])


def untouched_example_rows(grids: Mapping[str, Grid], table: str) -> list[Row]:
    """Return the rows of `table` that are still as the example had them."""
    example_keys = _example_keys(grids)
    if not example_keys:
        return []
    return [row for row in _rows_in_range(grids, table) if row_key(table, row.cells.values()) in example_keys]


def has_example_items(grids: Mapping[str, Grid]) -> bool:
    """Say whether most of the example's items are still there.

    A single match is not enough, because the planner's own item may have the same name.
    """
    example_items = {entry for entry in _example_keys(grids) if str(entry).startswith("item|")}
    names = _texts_under(grids, "items", "item").values()
    present_items = {row_key("item", [name]) for name in names}
    return len(example_items & present_items) > len(example_items) / 2


def without_stale_example_rows(
    grids: dict[str, Grid], overrides: Mapping[str, Any], findings: Findings
) -> dict[str, Grid]:
    """Return the grids without the example's rolls and orders, where those no longer suit the workbook.

    All of them go once half of the example's items are gone. Until then, the rolls go if they no longer suit the items
    or the roll widths, and an order goes if its item is gone. Each table that loses rows gets a note.
    """
    if not _example_keys(grids):
        return grids
    example_is_gone = not has_example_items(grids)
    new_grids = dict(grids)

    example_rolls = [row.number for row in untouched_example_rows(grids, "rolls")]
    if example_rolls and (example_is_gone or not _example_rolls_suit(grids, overrides)):
        new_grids["rolls"] = _without_rows(grids["rolls"], "rolls", example_rolls, findings)

    item_names = set(_texts_under(grids, "items", "item").values())
    item_name_by_order_row = _texts_under(grids, "orders", "item")
    stale_orders = []
    for row in untouched_example_rows(grids, "orders"):
        if example_is_gone or item_name_by_order_row.get(row.number) not in item_names:
            stale_orders.append(row.number)
    if stale_orders:
        new_grids["orders"] = _without_rows(grids["orders"], "orders", stale_orders, findings)
    return new_grids


def _example_rolls_suit(grids: Mapping[str, Grid], overrides: Mapping[str, Any]) -> bool:
    """Say whether the rolls have every item's grade, and the planner has given no roll widths of their own."""
    if "roll_width" in overrides:
        return False
    widths = _cells_in_range(grids, "roll_width")
    if widths and row_key("roll_width", widths) not in _example_keys(grids):
        return False
    item_grades = set(_texts_under(grids, "items", "grade").values())
    roll_grades = set(_texts_under(grids, "rolls", "grade").values())
    return item_grades <= roll_grades


def _without_rows(grid: Grid, table: str, row_numbers: list[int], findings: Findings) -> Grid:
    """Return the grid with the example's rows of these numbers emptied, and add a note that says so."""
    planners_own = "items or roll widths" if table == "rolls" else "items"
    text = f"The example's {table} were left out, as you have {planners_own} {EXAMPLE_LEFT_OUT_TEXT}"
    findings.notes.append(grid.message_at(row_numbers[0], grid.left, text))
    rows = [() if number in row_numbers else row for number, row in enumerate(grid.rows, grid.top)]
    return replace(grid, rows=rows)


def _example_keys(grids: Mapping[str, Grid]) -> set[Any]:
    """Return all that the hidden range lists, which is nothing in a workbook that did not come with the example."""
    return set(_cells_in_range(grids, RANGE_NAME))


def _cells_in_range(grids: Mapping[str, Grid], name: str) -> list[Any]:
    """Return the filled cells of a named range, row by row."""
    return [cell for row in _rows_in_range(grids, name) for cell in row.cells.values()]


def _rows_in_range(grids: Mapping[str, Grid], name: str) -> list[Row]:
    """Return the filled rows of a named range, without the cells just outside it that its grid also holds."""
    if name not in grids:
        return []
    grid = grids[name]
    rows = []
    for row in filled_rows(grid):
        cells = {number: cell for number, cell in row.cells.items() if grid.is_inside_range(row.number, number)}
        if cells:
            rows.append(Row(row.number, cells))
    return rows


def _texts_under(grids: Mapping[str, Grid], table: str, heading: str) -> dict[int, str]:
    """Return the text under a heading in each of a table's rows, by row number.

    If the table lacks the heading, each row's text is empty.
    """
    all_rows = _rows_in_range(grids, table)
    if not all_rows:
        return {}
    header, *rows = all_rows
    for column_number, cell in header.cells.items():
        if cell == heading:
            return {row.number: cell_text(row.cells.get(column_number)) for row in rows}
    return {row.number: "" for row in rows}
