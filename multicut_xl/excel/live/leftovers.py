"""What a planner typed that no plan depends on, and so no `Problem` holds. A new workbook still gets it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from multicut_xl.excel.live.entries import Entries
from multicut_xl.inputs import Grid, Rows
from multicut_xl.inputs.cells.values import Findings, label
from multicut_xl.inputs.formats.files import file_source
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.tables import TABLE_SPECS


def named_in(path: Path) -> Mapping[str, Grid]:
    """Return a saved workbook's inputs. A text file names nothing, and need not be read again."""
    return file_source(path).grids if path.suffix.lower() in (".xlsm", ".xlsx", ".xls") else {}


def with_leftovers(entries: Entries, grids: Mapping[str, Grid], replaced: Collection[str] = ()) -> Entries:
    """Add the past demand of items that are not made just now, and the rows that wait for their outcome.

    `grids` are the inputs that the entries came from, but for the tables that were `replaced`.
    """
    if "history" in replaced:
        return entries
    items = {row[0].casefold() for row in entries.tables["items"][1:]}
    unused = [
        [day, item, forecast, actual]
        for day, item, forecast, actual in _typed_history(grids)
        if label(item).casefold() not in items or forecast is None or actual is None
    ]
    return replace(entries, tables=entries.tables | {"history": entries.tables["history"] + unused})


def _typed_history(grids: Mapping[str, Grid]) -> Rows:
    """Return the table's rows, in the declared columns."""
    table = read_table("history", grids["history"], Findings()) if "history" in grids else None
    if not table or any(column.unit for column in table.columns):  # Figures with a unit would need converting.
        return []
    rows = ([row.get(table.column(role)) for role in TABLE_SPECS["history"].names] for row in table.rows)
    return [[label(cell) if isinstance(cell, date) else cell for cell in row] for row in rows]
