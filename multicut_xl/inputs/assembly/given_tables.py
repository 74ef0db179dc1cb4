"""This module finds the columns of the tables that a planner gave, and the way in which each file writes numbers.

A column's role is what the column holds, such as "width". A choice is a role that the planner gave to a header.
"""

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
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.settings import FORMAT_VERSION
from multicut_xl.tables import TABLE_SPECS

MAIN_FILE = ""  # The `Grid.file` of all that comes from the same file as the items.


def read_tables(
    grids: Mapping[str, Grid], format_version: int, findings: Findings
) -> tuple[dict[str, Table], set[str]]:
    """Return the tables by name, and the names of those that could not be read.

    An empty table is left out. Only `items` and `demand` are kept if empty, because their headers may name the periods.
    """
    tables: dict[str, Table] = {}
    unreadable_names: set[str] = set()
    for name in _names_in_reading_order(grids):
        has_orders = "orders" in tables or "orders" in unreadable_names
        is_needed = name == "items" or (name == "demand" and not has_orders)
        faults_before = len(findings.faults)
        table = _read_one_table(name, grids, is_needed, format_version, findings)
        if table and (table.rows or name in ("items", "demand")):
            tables[name] = table
        elif len(findings.faults) > faults_before:
            unreadable_names.add(name)
    # Only now is it known which of the planner's choices are for a header that no table has.
    findings.faults.extend(faults_of_unused_choices(findings.column_choices, findings.column_readings()))
    has_machines = "machines" in tables or "machines" in unreadable_names
    if "items" in tables and not has_machines:
        # An order system may name a machine on each line, which says nothing in a mill that has only one.
        tables["items"] = _without_guessed_machines(tables["items"])
    return tables, unreadable_names


def _names_in_reading_order(grids: Mapping[str, Grid]) -> list[str]:
    """Return the names of the tables to read. They leave out `columns`, which only lists the planner's choices."""
    names = [name for name in TABLE_SPECS if name in grids and name not in ("columns", "demand")]
    if "demand" in grids:
        names.append("demand")  # It is read last, because it is needed only if there are no orders.
    return names


def _read_one_table(
    name: str, grids: Mapping[str, Grid], is_needed: bool, format_version: int, findings: Findings
) -> Table | None:
    """Return the table `name`, or None if it has no header. Even an empty grid is a fault if the table `is_needed`.

    `format_version` is that of the main workbook.
    """
    grid = grids[name]
    # `read_table` warns of filled cells just outside the table, unless they belong to one of these grids.
    grids_of_same_file = [other for other in grids.values() if other.file == grid.file]
    is_in_the_workbook = grid.sheet and grid.file == MAIN_FILE
    table_format = format_version if is_in_the_workbook else FORMAT_VERSION  # An export has the newest format.
    return read_table(name, grid, findings, grids_of_same_file, is_needed, table_format)


def _without_guessed_machines(items: Table) -> Table:
    """Return the table with its column of machines marked as unused, if only a synonym such as "Machine" heads it."""
    # The ranks rise from the planner's own choice, through the main name `machines`, to synonyms and guesses.
    guessed_columns = [column for column in items.columns_of("machines") if column.claim_rank > MAIN_NAME_RANK]
    return items.with_marked_unused(guessed_columns)


def read_choices_into_findings(grid: Grid, findings: Findings) -> None:
    """Add the choices in the table `columns` to `findings`.

    A choice that is in `findings` already wins over the table's choice for the same header.
    """
    # These findings share the faults and the notes, but keep no record of this table's own columns.
    table = read_table("columns", grid, Findings(findings.faults, findings.notes))
    if not table:
        return

    choices: dict[str, ColumnChoice] = {}
    for row in table.rows:
        choice = _read_choice(table, row)
        if not choice:
            continue
        first_choice = choices.setdefault(header_key(choice.header), choice)
        if first_choice.role_with_unit != choice.role_with_unit:
            text = f"{quoted(choice.header)} has another role further up. Keep one of the two."
            table.add_fault(row, table["role"], text)
    for key, choice in choices.items():
        findings.column_choices.setdefault(key, choice)


def _read_choice(table: Table, row: Row) -> ColumnChoice | None:
    """Return the choice in a row of the table `columns`, or None if the row gives no role or has a fault."""
    if row.get(table["role"]) is None:
        return None
    header = row.get(table["header"])
    if header is None:
        table.add_fault(row, table["header"], "The header is missing. Type it as the export has it, or clear the row.")
        return None
    # The table serves other days' files too. `remembered` makes it no fault if today's files lack this header.
    parse_role = partial(parse_column_choice, header, remembered=True)
    return table.parse_cell(row, table["role"], parse_role, if_bad=None)


def notations_by_file(tables: Iterable[Table], settings: Iterable[GivenSetting], unit: str) -> dict[str, Notation]:
    """Return how each file writes its numbers, by `Grid.file`: a warehouse's export may differ from the orders.

    The workbook's settings help to settle the decimal mark of the main file.
    """
    setting_cells = []
    for given_setting in settings:
        if not given_setting.is_override:  # An override is passed in by the caller, and is no cell of the file.
            setting_cells += [entry.cell for entry in given_setting.entries]
    tables_by_file: dict[str, list[Table]] = {MAIN_FILE: []}
    for table in tables:
        tables_by_file.setdefault(table.grid.file, []).append(table)
    notations = {}
    for file, tables_of_file in tables_by_file.items():
        other_cells = setting_cells if file == MAIN_FILE else []
        mark = find_decimal_mark(tables_of_file, other_cells, unit)
        notations[file] = Notation(mark, unit)
    return notations
