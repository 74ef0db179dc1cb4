"""This module reads the top of each export, to tell which of the planner's tables the export should replace.

An export's kind is the name of that table. Until the kind is known, a file's cells go by the name "items". Order
lines and forecasts are both first read as orders: as the table "items" if they have sizes, and otherwise as "demand".

A role says what a column holds, such as "width", and `choices` are the roles that the planner gave. `Findings` carry
those choices into a reading, and collect its faults. A question is a fault with `answers`, which are pairs of a header
and a suggested role.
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
    ADVICE_ON_AMOUNTS,
    ANY_KIND,
    FORECAST,
    KIND_WORDS,
    ORDER_LINES,
    ROLLS,
    STOCK_COUNT,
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
    """An export is a file that holds one table, whose name is `orders`, `demand`, `stock` or `rolls`.

    It `has_sizes` if it holds order lines or a forecast with their items' widths, so that it is an input of its own.
    """

    path: Path
    table_name: str
    has_sizes: bool
    column_readings: tuple[ColumnReading, ...]


@dataclass(frozen=True)
class _Attempt:
    """An attempt is the top of an export, read as one kind of table. `table` is None if that reading failed."""

    table: Table | None
    findings: Findings


def identify_exports(
    paths: Iterable[str | PathLike[str]],
    columns: Mapping[Any, Any] | None = None,
    remembered: Mapping[Any, Any] | None = None,
) -> list[Export]:
    """Return which table each file holds. Raise `InputError` if a file fits none or two, or two files hold the same.

    `columns` maps headers to the roles that the planner gives them now, and each must fit some file. `remembered` maps
    headers to roles from earlier days, which need not.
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
            readings += error.columns  # An error too says how each column was read.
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
    """Read the top of a file, and return it as an `Export`. Raise `InputError` if it is unreadable or in doubt."""
    source = read_source_file(path, Findings(column_choices=dict(choices)))
    if "items" not in source.grids:  # The workbook's name items is missing or faulty, and the findings say so.
        raise source.findings.as_error()
    top = _top_of(source.grids["items"], path.name)
    as_items = _try_as("items", top, choices)
    if not as_items.table:
        as_orders = _try_as_demand(top, choices, as_items)
        return _identify_one_table(path, top, choices, as_orders)
    if "demand" in source.grids or "orders" in source.grids:
        # The workbook has its items and their demand in two tables, and `top` shows only the items. No kind can be
        # told from those, so it counts as a forecast with sizes.
        readings = as_items.findings.column_readings()
        return Export(path, FORECAST, has_sizes=True, column_readings=readings)
    return _identify_one_table(path, top, choices, as_items)


def _identify_one_table(path: Path, top: Grid, choices: ColumnChoices, as_orders: _Attempt) -> Export:
    """Return the `Export` of a file with one table. Raise `InputError` if its kind or a column is in doubt.

    `as_orders` is the attempt to read it as the table "items" or "demand". Rolls and stock are tried here.
    """
    as_rolls = _try_as("rolls", top, choices)
    as_stock = _try_as("stock", top, choices)
    if as_orders.table:  # A stock count names its items, so it reads as orders too.
        kind = _kind_or_error(as_orders.table, as_rolls.table, as_stock.table)
    elif as_rolls.table and could_be_paper(as_rolls.table):  # Rolls need no names, so they may not read as orders.
        kind = ROLLS
    else:
        raise _no_header_error(top, as_orders.findings)
    attempt_by_kind = {ORDER_LINES: as_orders, FORECAST: as_orders, ROLLS: as_rolls, STOCK_COUNT: as_stock}
    return _checked_export(path, kind, attempt_by_kind[kind])


def _try_as_demand(top: Grid, choices: ColumnChoices, failed_as_items: _Attempt) -> _Attempt:
    """Try to read an export as the table "demand", which needs only each item's name, after it failed as "items".

    Return `failed_as_items`, whose faults say what the export lacks, if this fails too. Do so also if the export has a
    width or a length, because it was then meant to have sizes.
    """
    attempt = _try_as("demand", top, choices)
    if attempt.table and not has_any_role(attempt.table, "width", "length"):
        return attempt
    return failed_as_items


def _top_of(grid: Grid, file_name: str) -> Grid:
    """Return the grid's first rows, kept in a list so that they can be read several times.

    Its merged cells are left out, because finding them would take reading the whole sheet.
    """
    top_rows = list(islice(grid.rows, _TOP_ROWS))
    return replace(grid, rows=top_rows, merged_blocks=(), file=file_name)


def _try_as(table_name: str, top: Grid, choices: ColumnChoices) -> _Attempt:
    """Try to read the top of an export as the table of this name."""
    findings = Findings(column_choices=dict(choices))
    try:
        table = read_table(table_name, top, findings, is_needed=True)  # Even an empty file then gets a fault.
    except InputError:  # It has too many rows or columns for this table, so it is not this table.
        table = None
    return _Attempt(table, findings)


def _kind_or_error(orders_table: Table, rolls_table: Table | None, stock_table: Table | None) -> str:
    """Return the export's kind, or raise an `InputError` with the questions that would settle it."""
    # `fresh_findings` starts with no faults: the earlier ones may not apply if the export is of another kind.
    earlier = orders_table.findings
    fresh_findings = Findings(column_choices=earlier.column_choices, reading_by_column=dict(earlier.reading_by_column))
    kind = kind_of_export(replace(orders_table, findings=fresh_findings), rolls_table, stock_table)
    if kind is None:  # `kind_of_export` has added its question to `fresh_findings`.
        fresh_findings.faults.extend(_questions(earlier))  # Earlier questions about columns still need their answers.
        raise fresh_findings.as_error()
    return kind


def _checked_export(path: Path, kind: str, attempt: _Attempt) -> Export:
    """Return the export of this kind. Raise `InputError` if a column is in question, or rolls have no rows."""
    readings = attempt.findings.column_readings()
    questions = _questions(attempt.findings)
    if questions:
        raise InputError(questions, readings)
    assert attempt.table  # A kind is given only to an export that could be read as that kind.
    if kind == ROLLS and not attempt.table.rows:
        raise InputError(f"{path.name} has the header of a table of rolls, but no rows. Export it again.", readings)
    has_sizes = kind in (ORDER_LINES, FORECAST) and has_any_role(attempt.table, "width")
    return Export(path, kind, has_sizes, readings)


def _questions(findings: Findings) -> list[Fault]:
    """Return the faults that the planner can settle by giving a column a role."""
    return [fault for fault in findings.faults if fault.answers]


def _no_header_error(top: Grid, findings_as_orders: Findings) -> InputError:
    """Return the error for an export with no known header. `findings_as_orders` come from reading it as orders.

    If that reading found a size or a specific fault, return its error. Otherwise ask about all four kinds of export.
    """
    has_a_size = any(reading.role in ("width", "length") for reading in findings_as_orders.column_readings())
    has_a_specific_fault = any(not _is_question_without_suggestion(fault) for fault in findings_as_orders.faults)
    if has_a_size or has_a_specific_fault:
        return findings_as_orders.as_error()
    findings = Findings(column_choices=findings_as_orders.column_choices)
    rows = list(islice(filled_rows(top), ROWS_SEARCHED_FOR_HEADER))
    table = table_under_likeliest_header("items", top, rows, findings, findings.column_choices)
    ask_about_unknown_columns(table, f"The headers do not tell whether this is {ANY_KIND}. {ADVICE_ON_AMOUNTS}")
    return findings.as_error()  # It holds the question that was just asked.


def _is_question_without_suggestion(fault: Fault) -> bool:
    """Return whether a fault asks what some columns are, and suggests no role for them."""
    if not fault.answers:
        return False
    _header, suggested_role = fault.answers[0]  # A question suggests a role in every answer or in none.
    return not suggested_role
