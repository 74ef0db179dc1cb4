"""This module makes grids of a saved workbook's names, or of the one sheet that holds a table.

`choices` are the roles that the planner gave to headers. `findings` carries them, and collects faults and notes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import repeat
from typing import Any

from multicut_xl.faults import InputError
from multicut_xl.files import RESULTS_MARKER_NAME
from multicut_xl.inputs.assembly.assemble import Source
from multicut_xl.inputs.cells.grids import (
    MARGIN_COLUMNS_BESIDE,
    MARGIN_ROWS_BELOW,
    TOP_WITHOUT_ADDRESSES,
    Grid,
    MergedBlock,
    is_input_name,
)
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.formats.functions import UnsupportedFormula
from multicut_xl.inputs.formats.named_ranges import bare_name, source_from_named_ranges, why_unreadable
from multicut_xl.inputs.formats.references import value_of_name
from multicut_xl.inputs.formats.sheet_choice import best_sheet
from multicut_xl.inputs.formats.workbooks import Block, CachedStream, SavedSheet, Workbook
from multicut_xl.inputs.tables.choices import ColumnChoices

SOURCE_OF_A_CONSTANT = "A name's own value,"  # This opens a message, in place of a cell's address.


def workbook_source(workbook: Workbook, file_name: str, findings: Findings) -> Source:
    """Return the input that the workbook's names hold. Faults and notes go into `findings`.

    If neither items nor demand is a name, the sheets are searched. That raises `InputError` if the file holds results,
    or if no one sheet can be chosen.
    """
    ranges: dict[str, Grid | None] = {}  # None stands for a name that is broken, unsupported or no input.
    unsupported_by_name = {}
    for name in workbook.names:  # A name that is no input is kept too, because it may be a misspelt one.
        try:
            ranges[name] = _named_grid(workbook, name) if is_input_name(name) else None
        except UnsupportedFormula as feature:
            ranges[name] = None
            unsupported_by_name[name] = str(feature)

    names_items_or_demand = any(bare_name(name) in ("items", "demand") for name in ranges)
    find_unnamed_tables = None
    if not names_items_or_demand:
        _refuse_results(workbook, file_name)
        find_unnamed_tables = partial(_unnamed_tables, workbook, file_name)
    return source_from_named_ranges(ranges, find_unnamed_tables, unsupported_by_name, findings)


def table_grid(workbook: Workbook, table_name: str, file_name: str, choices: ColumnChoices) -> Grid:
    """Return the range with the table's name, or else the sheet that holds the table.

    Raise `InputError` if that name is broken, if the file holds results, or if no one sheet can be chosen.
    """
    spellings = {name.lower(): name for name in workbook.names}
    if table_name in spellings:
        return _named_grid_or_error(workbook, spellings[table_name], file_name)
    _refuse_results(workbook, file_name)
    best = best_sheet(workbook, table_name, file_name, choices)
    # A workbook with items must name this table, as a range or a sheet. Otherwise its items could pass for, say, rolls.
    if "items" in spellings and not best.is_named_as_table:
        raise InputError(f"{file_name} has items, but no range or sheet named {table_name}. Give the table that name.")
    return _sheet_grid(best.sheet)


def _refuse_results(workbook: Workbook, file_name: str) -> None:
    """Raise `InputError` for a results file, whose Schedule would pass for a list of order lines."""
    if RESULTS_MARKER_NAME in workbook.formula_by_name:
        raise InputError(f"{file_name} holds results, not orders. Give the file that they were made from.")


def _named_grid_or_error(workbook: Workbook, name: str, file_name: str) -> Grid:
    """Return the name's cells, or raise an `InputError` that says why it has none."""
    try:
        grid = _named_grid(workbook, name)
    except UnsupportedFormula as feature:
        raise InputError(f"{file_name}: {why_unreadable(name, unsupported=str(feature))}") from None
    if grid is None:
        raise InputError(f"{file_name}: {why_unreadable(name, unsupported=None)}")
    return grid


def _named_grid(workbook: Workbook, name: str) -> Grid | None:
    """Return the name's cells, or None if it is broken. This may raise `UnsupportedFormula`."""
    value = value_of_name(workbook, name)
    if value is None:
        return None
    if isinstance(value, Block):
        return _block_grid(value)
    # The name is a number or a text, such as `=2800`. It has no cell, so a message about it starts with this `source`.
    return Grid([[value]], source=SOURCE_OF_A_CONSTANT, top=TOP_WITHOUT_ADDRESSES)


def _block_grid(block: Block) -> Grid:
    """Return a block as a grid.

    The grid's rows also take in a margin below and to the right, so that cells just outside the block can be noticed.
    """
    if block.has_header_above:  # An Excel table's name refers to its body alone.
        block = block._replace(top=block.top - 1)
    with_margin = block._replace(bottom=block.bottom + MARGIN_ROWS_BELOW, right=block.right + MARGIN_COLUMNS_BESIDE)
    return replace(
        _sheet_grid(block.sheet),
        rows=_BlockRows(with_margin),
        top=block.top,
        left=block.left,
        height=block.height,
        width=block.width,
    )


def _sheet_grid(sheet: SavedSheet) -> Grid:
    """Return a whole sheet as a grid, which is read only as far as it is asked for."""
    rows = _BlockRows(Block(sheet))
    merged = CachedStream(_merged_blocks(sheet))
    return Grid(rows, sheet.name, hidden_rows=sheet.hidden_rows, merged_blocks=merged)


@dataclass(frozen=True)
class _BlockRows:
    """These are a block's rows as a grid has them. They can be read any number of times."""

    block: Block

    def __iter__(self) -> Iterator[dict[int, Any]]:
        """Yield each row's cells by column, and an empty dict for each empty row before a filled one."""
        next_row = self.block.top
        for row_number, cells in self.block.rows():
            yield from repeat({}, row_number - next_row)
            yield cells
            next_row = row_number + 1


def _merged_blocks(sheet: SavedSheet) -> Iterator[MergedBlock]:
    """Yield a sheet's merged blocks. A file lists them after the last row, so all of the rows are read first."""
    for _row in sheet.rows:
        pass
    yield from sheet.merged_blocks


def _unnamed_tables(workbook: Workbook, file_name: str, choices: ColumnChoices) -> dict[str, Grid]:
    """Return the sheet of items as "items". If that has no quantities, add any sheet called Demand as "demand".

    Raise `InputError` if no one sheet can be chosen for the items.
    """
    items = best_sheet(workbook, "items", file_name, choices)
    grids = {"items": _sheet_grid(items.sheet)}
    if items.has_quantities:
        return grids
    for sheet in workbook.sheets:
        if sheet.name.lower() == "demand" and sheet is not items.sheet:
            grids["demand"] = _sheet_grid(sheet)
    return grids
