"""What a caller gives beside the input itself: overrides, further tables, and the roles of columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from multicut_xl.faults import InputError
from multicut_xl.inputs.assembly.assemble import Source
from multicut_xl.inputs.assembly.given_tables import read_choices
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings, suggestion
from multicut_xl.inputs.formats.files import file_grid
from multicut_xl.inputs.formats.frames import frame_grid
from multicut_xl.inputs.tables.choices import findings_with
from multicut_xl.tables import TABLE_SPECS

Overrides = Mapping[str, Any] | None
Tables = Mapping[str, Any] | None
Roles = Mapping[Any, Any] | None


def first_findings(tables: Tables, columns: Roles, remembered: Roles) -> Findings:
    """Start a reading with all the planner's choices of columns, as they decide how the other files are read."""
    found = findings_with(columns, remembered)
    if tables and "columns" in tables:
        read_choices(grid_of("columns", tables["columns"], found), found)
    return found


def grid_of(name: str, table: Any, found: Findings) -> Grid:
    """Return the cells of a table that is given as a path, a frame or a grid."""
    if isinstance(table, Grid):
        return table
    if isinstance(table, str | PathLike):
        return file_grid(name, Path(table), found)
    return frame_grid(name, table)


def with_tables(source: Source, tables: Tables) -> Source:
    """Put these tables in the place of the input's own."""
    known = [name for name, spec in TABLE_SPECS.items() if name != "items" and not spec.loose]
    grids = dict(source.grids)
    for name, table in (tables or {}).items():
        if name not in known:
            raise InputError(f"No table can be given as {name}.{_hint(name, known)} The tables are {', '.join(known)}.")
        if name != "columns":
            grids[name] = grid_of(name, table, source.found)
    return replace(source, grids=grids)


def _hint(name: str, known: list[str]) -> str:
    if name == "items":
        return " The items are the input itself."
    if name in TABLE_SPECS:
        return f" It goes only with {'whatif' if name.startswith('trial') else 'close'}."
    return suggestion(name, known)
