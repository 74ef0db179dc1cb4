"""The example's rolls and orders step aside once the planner has typed their own items or roll widths over it.

A workbook that came with the example lists those rows in a hidden range. A row that was changed is the planner's own.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings, label
from multicut_xl.inputs.tables.table import Row, filled_rows

NAME = "example_rows"
LEFT_OUT = "of your own. Delete them when you like."


def key(name: str, cells: Iterable[Any]) -> str:
    """Return how the hidden range lists a row of a table, a setting or an `item`."""
    return "|".join([name, *(label(cell) for cell in cells if cell is not None)])


def untouched(grids: Mapping[str, Grid], table: str) -> list[Row]:
    """Return the rows of `table` that are still as the example had them."""
    listed = _listed(grids)
    if not listed:
        return []
    return [row for row in _rows(grids, table) if key(table, row.cells.values()) in listed]


def has_example(grids: Mapping[str, Grid]) -> bool:
    """Say whether most of the example's items are still there. One alone may be a planner's own, of the same name."""
    examples = {entry for entry in _listed(grids) if str(entry).startswith(key("item", [""]))}
    present = {key("item", [name]) for name in _column(grids, "items", "item").values()}
    return len(examples & present) > len(examples) / 2


def without_example(grids: dict[str, Grid], overrides: Mapping[str, Any], found: Findings) -> dict[str, Grid]:
    """Leave out the example's rolls and orders where they no longer suit the workbook, each with a note."""
    if not _listed(grids):
        return grids
    items = set(_column(grids, "items", "item").values()) if has_example(grids) else set()
    kept = dict(grids)
    rolls = [row.at for row in untouched(grids, "rolls")]
    if rolls and not (items and _rolls_suit(grids, overrides)):
        kept["rolls"] = _without(grids["rolls"], "rolls", rolls, found)
    ordered = _column(grids, "orders", "item")
    orders = [row.at for row in untouched(grids, "orders") if ordered.get(row.at) not in items]
    if orders:
        kept["orders"] = _without(grids["orders"], "orders", orders, found)
    return kept


def _rolls_suit(grids: Mapping[str, Grid], overrides: Mapping[str, Any]) -> bool:
    """Say whether the rolls have every item's grade, and the planner has given no roll widths of their own."""
    needed = set(_column(grids, "items", "grade").values())
    on_offer = set(_column(grids, "rolls", "grade").values())
    widths = [cell for row in _rows(grids, "roll_width") for cell in row.cells.values()]
    has_own_widths = "roll_width" in overrides or (widths and key("roll_width", widths) not in _listed(grids))
    return needed <= on_offer and not has_own_widths


def _without(grid: Grid, table: str, rows: list[int], found: Findings) -> Grid:
    own = "items or roll widths" if table == "rolls" else "items"
    text = f"The example's {table} were left out, as you have {own} {LEFT_OUT}"
    found.notes.append(grid.fault(rows[0], grid.left, text))
    return replace(grid, rows=[() if at in rows else row for at, row in enumerate(grid.rows, grid.top)])


def _listed(grids: Mapping[str, Grid]) -> set[Any]:
    return {cell for row in _rows(grids, NAME) for cell in row.cells.values()}


def _rows(grids: Mapping[str, Grid], name: str) -> list[Row]:
    """Return the filled rows of a name, without the cells just outside its range."""
    if name not in grids:
        return []
    grid = grids[name]
    rows = []
    for row in filled_rows(grid):
        inside = {at: cell for at, cell in row.cells.items() if grid.covers(row.at, at)}
        if inside:
            rows.append(Row(row.at, inside))
    return rows


def _column(grids: Mapping[str, Grid], table: str, heading: str) -> dict[int, str]:
    """Return the text of each cell under a heading, by its row."""
    header, *rows = _rows(grids, table) or [Row(0, {})]
    place = next((at for at, cell in header.cells.items() if cell == heading), 0)
    return {row.at: label(row.cells.get(place)) for row in rows}
