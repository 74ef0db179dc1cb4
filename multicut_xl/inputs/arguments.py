"""This module reads what a caller gives beside the main input: further tables, and the roles of columns.

A column's role is what the column holds, such as "width". A choice is a role that the planner gave to a header.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from multicut_xl.faults import InputError
from multicut_xl.inputs.assembly.assemble import Source
from multicut_xl.inputs.assembly.given_tables import read_choices_into_findings
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings, did_you_mean
from multicut_xl.inputs.formats.files import read_table_file
from multicut_xl.inputs.formats.frames import grid_of_frame
from multicut_xl.inputs.tables.choices import new_findings
from multicut_xl.tables import TABLE_SPECS

Overrides = Mapping[str, Any] | None
Tables = Mapping[str, Any] | None
RolesByHeader = Mapping[Any, Any] | None


def new_findings_with_chosen_roles(tables: Tables, chosen_now: RolesByHeader, remembered: RolesByHeader) -> Findings:
    """Return new `Findings` with the role that the planner chose for each header.

    Some file must have each header in `chosen_now`. The headers in `remembered` may be absent. An unknown role in
    either raises `InputError`. Faults in the table `columns` are added to the findings.
    """
    findings = new_findings(chosen_now, remembered)
    if tables and "columns" in tables:  # This table lists further headers with their roles.
        grid = grid_of("columns", tables["columns"], findings)
        read_choices_into_findings(grid, findings)
    return findings


def grid_of(name: str, table: Any, findings: Findings) -> Grid:
    """Return the cells of a table that is given as a path, a frame or a grid."""
    if isinstance(table, Grid):
        return table
    if isinstance(table, str | PathLike):
        return read_table_file(name, Path(table), findings)
    return grid_of_frame(name, table)


def with_tables(source: Source, tables: Tables) -> Source:
    """Return the source with the caller's tables in the place of the source's tables of the same names.

    Raise `InputError` for a table that cannot be given here, such as `items`.
    """
    if not tables:
        return source
    allowed = [name for name, spec in TABLE_SPECS.items() if name != "items" and not spec.is_for_one_command]
    grids = dict(source.grids)
    for name, table in tables.items():
        if name not in allowed:
            hint = _hint_for_refused_table(name, allowed)
            raise InputError(f"No table can be given as {name}.{hint} The tables are {', '.join(allowed)}.")
        if name != "columns":  # That table lists the planner's choices, which are in the findings already.
            grids[name] = grid_of(name, table, source.findings)
    return replace(source, grids=grids)


def _hint_for_refused_table(name: str, allowed: list[str]) -> str:
    """Return a sentence that says where a table of this name belongs, or which allowed name may have been meant."""
    if name == "items":
        return " The items are the input itself."
    if name in TABLE_SPECS:
        # Only one command reads this table: `whatif` its trial, or `close` the day's reports.
        command = "whatif" if name.startswith("trial") else "close"
        return f" It goes only with {command}."
    return did_you_mean(name, allowed)
