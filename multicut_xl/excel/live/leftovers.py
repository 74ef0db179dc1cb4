"""A `Problem` lacks the rows of past demand that no plan depends on. This carries them over to a new workbook."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from multicut_xl.excel.live.entries import InputCells
from multicut_xl.inputs import Grid, Rows
from multicut_xl.inputs.cells.values import Findings, cell_text
from multicut_xl.inputs.formats.files import read_source_file
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.tables import TABLE_SPECS


def named_grids_in(path: Path) -> Mapping[str, Grid]:
    """Return a saved workbook's inputs, by the names of their ranges. A text file has none, and is not read."""
    if path.suffix.lower() not in (".xlsm", ".xlsx", ".xls"):
        return {}
    return read_source_file(path).grids


def with_unused_past_demand(
    input_cells: InputCells, grids: Mapping[str, Grid], replaced: Collection[str] = ()
) -> InputCells:
    """Return `input_cells` with the rows of past demand (the table `history`) that a problem does not keep.

    These are the rows of items that are not made just now, and those that lack a forecast or an actual. `grids` are
    the inputs that the problem was read from, and `replaced` names the tables that came from another file.
    """
    if "history" in replaced:  # Then none of the old rows is wanted.
        return input_cells
    item_rows = input_cells.tables["items"][1:]
    item_names = {row[0].casefold() for row in item_rows}
    history = list(input_cells.tables["history"])
    for day, item, forecast, actual in _typed_history(grids):
        is_other_item = cell_text(item).casefold() not in item_names
        is_incomplete = forecast is None or actual is None
        if is_other_item or is_incomplete:
            history.append([day, item, forecast, actual])
    return replace(input_cells, tables=input_cells.tables | {"history": history})


def _typed_history(grids: Mapping[str, Grid]) -> Rows:
    """Return the rows that are typed in the table `history`, each as its date, item, forecast and actual demand.

    The figures are pieces, since a header with any other unit was a fault when the inputs were read.
    """
    if "history" not in grids:
        return []
    ignored_findings = Findings()  # The inputs were read before, and any faults were reported then.
    table = read_table("history", grids["history"], ignored_findings)
    if not table:
        return []
    columns = [table.column(role) for role in TABLE_SPECS["history"].column_names]
    rows = []
    for row in table.rows:
        cells = [row.get(column) for column in columns]
        # A date becomes a text, to match the rows of history that come from the problem.
        rows.append([cell_text(cell) if isinstance(cell, date) else cell for cell in cells])
    return rows
