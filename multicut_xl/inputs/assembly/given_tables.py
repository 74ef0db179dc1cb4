"""The tables that a planner gave, each with the notation of its file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial

from multicut_xl.columns import ColumnChoice
from multicut_xl.inputs.assembly.given_settings import Given
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import Findings, shown
from multicut_xl.inputs.tables.choices import header_key, read_choice, unused_choices
from multicut_xl.inputs.tables.decimal_mark import decimal_mark
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.inputs.tables.table import Table
from multicut_xl.settings import FORMAT_VERSION
from multicut_xl.tables import TABLE_SPECS


def read_tables(grids: Mapping[str, Grid], version: int, found: Findings) -> tuple[dict[str, Table], set[str]]:
    """Return the tables, and the names of those that could not be read. An optional one with no rows is no table."""
    tables: dict[str, Table] = {}
    unread: set[str] = set()
    names = [name for name in TABLE_SPECS if name in grids and name != "columns"]
    for name in sorted(names, key=lambda name: name == "demand"):  # Whether it is needed depends on the orders.
        grid = grids[name]
        faults_before = len(found.faults)
        needed = name == "items" or (name == "demand" and "orders" not in {*tables, *unread})
        neighbours = [other for other in grids.values() if other.file == grid.file]
        is_in_the_workbook = grid.sheet and not grid.file
        table = read_table(name, grid, found, neighbours, needed, version if is_in_the_workbook else FORMAT_VERSION)
        if table and (table.rows or name in ("items", "demand")):
            tables[name] = table
        elif len(found.faults) > faults_before:
            unread.add(name)
    found.faults.extend(unused_choices(found.choices, found.column_readings()))
    if "items" in tables and "machines" not in {*tables, *unread}:
        tables["items"] = _without_machine(tables["items"])
    return tables, unread


def _without_machine(items: Table) -> Table:
    """Leave out the column of machines.

    An order system names a machine on each line, which says nothing where there is only one.
    """
    return items.without(column for column in items.columns_of("machines") if column.rank > 0)


def read_choices(grid: Grid, found: Findings) -> None:
    """Add the table `columns` to the planner's choices, but for the headers that this call has chosen a role for."""
    table = read_table("columns", grid, Findings(found.faults, found.notes))
    if not table:
        return
    header = table["header"]
    role = table["role"]
    own: dict[str, ColumnChoice] = {}
    for row in table.rows:
        if row.get(role) is None:  # The column is listed, but the planner has said nothing about it.
            continue
        if row.get(header) is None:
            table.fault(row, header, "The header is missing. Type it as the export has it, or clear the row.")
            continue
        choice = table.read(row, role, partial(read_choice, row.get(header), remembered=True), None)
        if choice and own.setdefault(header_key(choice.header), choice).spelling != choice.spelling:
            table.fault(row, role, f"{shown(choice.header)} has another role further up. Keep one of the two.")
    for key, choice in own.items():
        found.choices.setdefault(key, choice)


def notations(tables: Iterable[Table], given: Iterable[Given], unit: str) -> dict[str, Notation]:
    """Return the notation of each `Grid.file`, as a warehouse's export may write numbers otherwise than the orders."""
    cells_of_settings = [cell for one in given if not one.typed for cell, _ in one.entries]
    files: dict[str, list[Table]] = {"": []}
    for table in tables:
        files.setdefault(table.grid.file, []).append(table)
    marks = {file: decimal_mark(own, [] if file else cells_of_settings, unit) for file, own in files.items()}
    return {file: Notation(mark, unit) for file, mark in marks.items()}
