"""From a saved workbook's names, or the one sheet that holds a table, to grids."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

from multicut_xl.faults import InputError
from multicut_xl.files import RESULTS_NAME
from multicut_xl.inputs.assembly.assemble import Source
from multicut_xl.inputs.cells.grids import COLUMNS_BESIDE, ROWS_BELOW, Grid, Merged, is_input
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.formats.functions import OnlyExcelKnows
from multicut_xl.inputs.formats.named_ranges import bare_name, named_source, unreadable
from multicut_xl.inputs.formats.references import referent
from multicut_xl.inputs.formats.sheet_choice import best_sheet
from multicut_xl.inputs.formats.workbooks import Block, Replay, SavedSheet, Workbook
from multicut_xl.inputs.tables.choices import Choices


def workbook_source(book: Workbook, file_name: str, found: Findings) -> Source:
    """Return the input that the workbook's names hold, or failing those, its sheet of orders."""
    unknown: dict[str, str] = {}
    ranges = {name: _grid(book, name, unknown) if is_input(name) else None for name in (*book.tables, *book.formulas)}
    if any(bare_name(name) in ("items", "demand") for name in ranges):
        return named_source(ranges, unknown=unknown, found=found)
    _refuse_results(book, file_name)
    return named_source(ranges, lambda: _unnamed_tables(book, file_name, found.choices), unknown, found)


def table_grid(book: Workbook, table: str, file_name: str, choices: Choices) -> Grid:
    """Return the range with the table's name, or else the sheet that holds it."""
    names = {name.lower(): name for name in (*book.tables, *book.formulas)}
    if table not in names:
        _refuse_results(book, file_name)
        best = best_sheet(book, table, file_name, choices)
        if "items" in names and not best.likely:  # The items would pass for rolls.
            raise InputError(f"{file_name} has items, but no range or sheet named {table}. Give the table that name.")
        return _whole(best.sheet)
    unknown: dict[str, str] = {}
    grid = _grid(book, names[table], unknown)
    if not grid:
        raise InputError(f"{file_name}: {unreadable(names[table], unknown.get(names[table], ''))}")
    return grid


def _refuse_results(book: Workbook, file_name: str) -> None:
    if RESULTS_NAME in book.formulas:  # Its Schedule would pass for a list of order lines.
        raise InputError(f"{file_name} holds results, not orders. Give the file that they were made from.")


def _grid(book: Workbook, name: str, unknown: dict[str, str]) -> Grid | None:
    """Return the name's cells, or None if it is broken. One that only Excel can work out is also put in `unknown`."""
    try:
        block = referent(book, name)
    except OnlyExcelKnows as what:
        unknown[name] = str(what)
        return None
    if block is None:
        return None
    if not isinstance(block, Block):
        return Grid([[block]], source="A name's own value,", top=0)
    if block.headless:
        block = block._replace(top=block.top - 1)
    with_margin = block._replace(bottom=block.bottom + ROWS_BELOW, right=block.right + COLUMNS_BESIDE)
    return replace(
        _whole(block.sheet), rows=_BlockRows(with_margin), top=block.top, left=block.left, height=block.height,
        width=block.width,
    )  # fmt: skip


def _whole(sheet: SavedSheet) -> Grid:
    return Grid(_BlockRows(Block(sheet)), sheet.name, hidden=sheet.hidden, merged=Replay(_merged(sheet)))


@dataclass(frozen=True)
class _BlockRows:
    """A block of a sheet as a grid's rows."""

    block: Block

    def __iter__(self) -> Iterator[dict[int, Any]]:
        expected = self.block.top
        for at, cells in self.block.rows():
            yield from repeat({}, at - expected)
            yield cells
            expected = at + 1


def _merged(sheet: SavedSheet) -> Iterator[Merged]:
    for _ in sheet.rows:  # A file lists them after the last row.
        pass
    yield from sheet.merged


def _unnamed_tables(book: Workbook, file_name: str, choices: Choices) -> dict[str, Grid]:
    """Return the sheet of items. If it has only sizes, a sheet called Demand holds the rest."""
    items = best_sheet(book, "items", file_name, choices)
    grids = {"items": _whole(items.sheet)}
    for sheet in book.sheets:
        if sheet.name.lower() == "demand" and sheet is not items.sheet and not items.likely:
            grids["demand"] = _whole(sheet)
    return grids
