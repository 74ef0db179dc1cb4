"""This module reads the top of each export, to tell which of the planner's tables the export should replace.

A file's rows are called "items" until their kind is known. A role says what a column holds, such as "width", and
`choices` are the roles that the planner gave. A question is a fault that comes with such roles as its `answers`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from multicut_xl.columns import ColumnReading
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.formats.export_kinds import (
    ANY_KIND,
    KIND_WORDS,
    ROLES_OF_AMOUNTS,
    could_be_paper,
    has_any_role,
    kind_of_export,
)
from multicut_xl.inputs.formats.files import read_source_file
from multicut_xl.inputs.tables.choices import ColumnChoices, faults_of_unused_choices, new_findings
from multicut_xl.inputs.tables.header_row import (
    ROWS_SEARCHED_FOR_HEADER,
    ask_about_unknown_columns,
    table_under_likeliest_header,
)
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.inputs.tables.table import Table, filled_rows

_TOP_ROWS = 500  # So many rows are enough for a header far down, and a sample under it.


@dataclass(frozen=True)
class Export:
    """An export is a file that holds one `table`: `orders`, `demand`, `stock` or `rolls`.

    It `has_sizes` if it holds order lines or a forecast with their items' widths, so that it is an input of its own.
    """

    path: Path
    table_name: str
    has_sizes: bool
    column_readings: tuple[ColumnReading, ...]


@dataclass(frozen=True)
class _Attempt:
    """An attempt is the top of an export, read as one kind of table. `table` is None if it has no such header."""

    table: Table | None
    found: Findings


def identify_exports(
    paths: Iterable[str | PathLike[str]],
    columns: Mapping[Any, Any] | None = None,
    remembered: Mapping[Any, Any] | None = None,
) -> list[Export]:
    """Return which table each file holds. `columns` and `remembered` map headers to the roles that the planner chose.

    Raise `InputError` if a file fits no table or could fit two, or if two files hold the same table.
    """
    choices = new_findings(columns, remembered).column_choices
    exports: list[Export] = []
    faults: list[Fault] = []
    readings: list[ColumnReading] = []
    for path in paths:
        try:
            export = _identify(Path(path), choices)
        except InputError as error:
            faults += error.faults
            readings += error.columns
            continue
        readings += export.column_readings
        faults += [_same_table_fault(earlier, export) for earlier in exports if earlier.table_name == export.table_name]
        exports.append(export)
    if readings:  # If no file could be read at all, every choice would seem unused.
        faults += faults_of_unused_choices(choices, readings)
    if faults:
        raise InputError(faults, readings)
    return exports


def _same_table_fault(first: Export, second: Export) -> Fault:
    """Return the fault for two exports that hold the same table."""
    both = f"{first.path.name} and {second.path.name} both hold {KIND_WORDS[second.table_name]}"
    return Fault(f"{both}, and each would replace the other. Import one, or join them.")


def _identify(path: Path, choices: ColumnChoices) -> Export:
    """Read the top of a file as a list of orders, as rolls and as stock, and return the `Export` that it is."""
    source = read_source_file(path, Findings(column_choices=dict(choices)))
    if "items" not in source.grids:  # The workbook's name items is missing or faulty, and the findings say so.
        raise source.findings.as_error()
    top = _top_of(source.grids["items"], path.name)

    as_list = _try_as("items", top, choices)
    has_own_table_of_demand = "demand" in source.grids or "orders" in source.grids
    if as_list.table and has_own_table_of_demand:  # This is a whole input, with its sizes and its demand in two tables.
        return Export(path, "demand", has_sizes=True, column_readings=as_list.found.column_readings())
    if not as_list.table:  # The table "items" needs sizes, but "demand" needs only each item's name.
        as_list_without_sizes = _try_as("demand", top, choices)
        if as_list_without_sizes.table and not has_any_role(as_list_without_sizes.table, "width", "length"):
            as_list = as_list_without_sizes
    as_rolls = _try_as("rolls", top, choices)
    as_stock = _try_as("stock", top, choices)

    if as_list.table:
        kind = _kind_or_error(as_list.table, as_rolls.table, as_stock.table)
    elif as_rolls.table and could_be_paper(as_rolls.table):
        kind = "rolls"
    else:
        raise _no_header_error(top, as_list.found)
    attempt_by_kind = {"orders": as_list, "demand": as_list, "rolls": as_rolls, "stock": as_stock}
    return _checked_export(path, kind, attempt_by_kind[kind])


def _top_of(grid: Grid, file_name: str) -> Grid:
    """Return the grid's first rows, kept in a list so that they can be read several times.

    Its merged cells are left out, as finding them would take reading the whole sheet.
    """
    top_rows = list(islice(grid.rows, _TOP_ROWS))
    return replace(grid, rows=top_rows, merged_blocks=(), file=file_name)


def _try_as(table_name: str, top: Grid, choices: ColumnChoices) -> _Attempt:
    """Try to read the top of an export as the table of this name."""
    found = Findings(column_choices=dict(choices))
    try:
        table = read_table(table_name, top, found, needed=True)
    except InputError:  # The export is past one of this table's limits.
        table = None
    return _Attempt(table, found)


def _kind_or_error(as_list: Table, as_rolls: Table | None, as_stock: Table | None) -> str:
    """Return the name of the table that the export holds, or raise an `InputError` with the questions to settle it.

    `kind_of_export` gets fresh findings, so that the error leaves out faults in the export's rows.
    """
    fresh_findings = Findings(
        column_choices=as_list.findings.column_choices, reading_by_column=dict(as_list.findings.reading_by_column)
    )
    table = replace(as_list, findings=fresh_findings)
    kind = kind_of_export(table, as_rolls, as_stock)
    if kind is None:  # The rules have added their own question or fault.
        earlier_questions = _questions(as_list.findings)
        fresh_findings.faults.extend(earlier_questions)
        raise fresh_findings.as_error()
    return kind


def _checked_export(path: Path, kind: str, attempt: _Attempt) -> Export:
    """Return the export as the table `kind`. Raise `InputError` if a column is in question, or rolls have no rows."""
    columns = attempt.found.column_readings()
    questions = _questions(attempt.found)
    if questions:
        raise InputError(questions, columns)
    assert attempt.table
    if kind == "rolls" and not attempt.table.rows:
        raise InputError(f"{path.name} has the header of a table of rolls, but no rows. Export it again.", columns)
    has_sizes = kind in ("orders", "demand") and has_any_role(attempt.table, "width")
    return Export(path, kind, has_sizes, columns)


def _questions(found: Findings) -> list[Fault]:
    """Return the faults that the planner can settle by giving a column a role."""
    return [fault for fault in found.faults if fault.answers]


def _no_header_error(top: Grid, found_as_list: Findings) -> InputError:
    """Return the error for an export with no known header.

    `found_as_list` comes from reading it as a list of orders. Its error is used if it has a width or a length, or any
    fault that says more than "what are these columns?". Otherwise the error asks about all four kinds of export.
    """
    has_a_size = any(reading.role in ("width", "length") for reading in found_as_list.column_readings())
    gave_a_hint = any(not _is_open_question(fault) for fault in found_as_list.faults)
    if has_a_size or gave_a_hint:
        return found_as_list.as_error()
    found = Findings(column_choices=found_as_list.column_choices)
    rows = list(islice(filled_rows(top), ROWS_SEARCHED_FOR_HEADER))
    table = table_under_likeliest_header("items", top, rows, found, found.column_choices)
    ask_about_unknown_columns(table, f"The headers do not tell whether this is {ANY_KIND}. {ROLES_OF_AMOUNTS}")
    return found.as_error()


def _is_open_question(fault: Fault) -> bool:
    """Return whether a fault asks what some columns are, and suggests no role for them."""
    if not fault.answers:
        return False
    _header, suggested_role = fault.answers[0]
    return not suggested_role
