"""This module finds the columns of the tables that a planner gave, and the way in which each file writes numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial

from multicut_xl.columns import ColumnChoice
from multicut_xl.inputs.assembly.given_settings import GivenSetting
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import Findings, quoted
from multicut_xl.inputs.tables.choices import faults_of_unused_choices, header_key, parse_column_choice
from multicut_xl.inputs.tables.decimal_mark import find_decimal_mark
from multicut_xl.inputs.tables.headers import MAIN_NAME_RANK
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.inputs.tables.table import Table
from multicut_xl.settings import FORMAT_VERSION
from multicut_xl.tables import TABLE_SPECS

MAIN_FILE = ""  # The `Grid.file` of all that comes from the same file as the items.


def read_tables(grids: Mapping[str, Grid], version: int, found: Findings) -> tuple[dict[str, Table], set[str]]:
    """Return the tables by name, and the names of those that could not be read. `version` is the workbook's format.

    An optional table with no rows is left out.
    """
    tables: dict[str, Table] = {}
    unreadable: set[str] = set()
    # The table `columns` has been read before all others, by `read_choices`.
    names = [name for name in TABLE_SPECS if name in grids and name not in ("columns", "demand")]
    if "demand" in grids:
        names.append("demand")  # It is read last, as it is needed only if there are no orders.
    for name in names:
        grid = grids[name]
        has_orders = "orders" in tables or "orders" in unreadable
        is_needed = name == "items" or (name == "demand" and not has_orders)
        grids_of_same_file = [other for other in grids.values() if other.file == grid.file]
        is_in_the_workbook = grid.sheet and grid.file == MAIN_FILE
        table_version = version if is_in_the_workbook else FORMAT_VERSION  # Any other table is read by today's rules.
        faults_before = len(found.faults)
        table = read_table(name, grid, found, grids_of_same_file, is_needed, table_version)
        if table and (table.rows or name in ("items", "demand")):
            tables[name] = table
        elif len(found.faults) > faults_before:
            unreadable.add(name)
    found.faults.extend(faults_of_unused_choices(found.column_choices, found.column_readings()))
    has_machines = "machines" in tables or "machines" in unreadable
    if "items" in tables and not has_machines:
        tables["items"] = _without_guessed_machines(tables["items"])
    return tables, unreadable


def _without_guessed_machines(items: Table) -> Table:
    """Return the table with its column of machines unused, unless it is headed `machines` or was given that role.

    An order system names a machine on each line, which says nothing in a mill that has only one.
    """
    guessed_columns = [column for column in items.columns_of("machines") if column.claim_rank > MAIN_NAME_RANK]
    return items.with_marked_unused(guessed_columns)


def read_choices_into_findings(grid: Grid, found: Findings) -> None:
    """Read the table `columns`, which gives headers their roles, into `found.choices`. A choice already there wins.

    Its choices count as remembered from other days, so it is no fault if no file has one of those headers.
    """
    # These findings share the faults and the notes, but keep no record of this table's own columns.
    table = read_table("columns", grid, Findings(found.faults, found.notes))
    if not table:
        return
    header_column = table["header"]
    role_column = table["role"]
    choices: dict[str, ColumnChoice] = {}
    for row in table.rows:
        if row.get(role_column) is None:  # The header is listed, but the planner has said nothing about it.
            continue
        header = row.get(header_column)
        if header is None:
            table.add_fault(
                row, header_column, "The header is missing. Type it as the export has it, or clear the row."
            )
            continue
        choice = table.parse_cell(row, role_column, partial(parse_column_choice, header, remembered=True), if_bad=None)
        if not choice:
            continue
        first_choice = choices.setdefault(header_key(choice.header), choice)
        if first_choice.role_with_unit != choice.role_with_unit:
            table.add_fault(
                row, role_column, f"{quoted(choice.header)} has another role further up. Keep one of the two."
            )
    for key, choice in choices.items():
        found.column_choices.setdefault(key, choice)


def notations_by_file(tables: Iterable[Table], settings: Iterable[GivenSetting], unit: str) -> dict[str, Notation]:
    """Return how each file writes its numbers, by `Grid.file`: a warehouse's export may differ from the orders.

    The workbook's settings help to settle the decimal mark of the main file.
    """
    setting_cells = []
    for given in settings:
        if not given.is_override:
            setting_cells += [entry.cell for entry in given.entries]
    tables_by_file: dict[str, list[Table]] = {MAIN_FILE: []}
    for table in tables:
        tables_by_file.setdefault(table.grid.file, []).append(table)
    notations = {}
    for file, tables_of_file in tables_by_file.items():
        other_cells = setting_cells if file == MAIN_FILE else []
        mark = find_decimal_mark(tables_of_file, other_cells, unit)
        notations[file] = Notation(mark, unit)
    return notations
