"""Close a day from the tables in which a script reports it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from multicut_xl.book.closing import CloseResult, close_day, close_done_periods, warnings_on_reported_figures
from multicut_xl.book.days import PromisedPieces, work_out_first_day
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import (
    ReadTable,
    new_findings,
    raise_if_choices_unused,
    read_actuals,
    read_runs_of_the_day,
    read_shipments,
)
from multicut_xl.problem import Problem

_READERS: dict[str, Callable[[Problem, Any], ReadTable[Any]]] = {
    "ran": read_runs_of_the_day,
    "actuals": read_actuals,
    "shipments": read_shipments,
}
DAY_TABLES = tuple(_READERS)


def close_as_reported(
    problem: Problem,
    tables: Mapping[str, Any],
    today: date,
    roles_by_header: Mapping[str, str] | None = None,
    promised_pieces: PromisedPieces | None = None,
    day_sheet_tables: Mapping[str, ReadTable[Any]] = {},
) -> CloseResult:
    """Close any done periods, and then the next day, as the `tables` report it. Each is a path or a frame.

    `columns` says what their headers mean, and tomorrow's book remembers that. `promises` has the pieces that the plan
    gave each line. `corrected` has the same kinds of table, already read from the book's own Day sheet; one of the
    `tables` wins over it.
    """
    earlier = close_done_periods(problem, today)
    column_choices = {**problem.chosen_role_by_header, **new_findings(roles_by_header).chosen_roles_by_header()}
    book = replace(earlier.problem, chosen_role_by_header=column_choices)
    # By table name: the rows that were read, how the columns were understood, and the reader's notes.
    reported = {**day_sheet_tables, **_read_day_tables(book, tables)}
    columns_read = list(problem.column_readings)
    readers_notes: list[str] = []
    for table in reported.values():
        columns_read += table.columns
        readers_notes += table.notes
    raise_if_choices_unused(roles_by_header, columns_read)  # Each header in `columns` must be in some table.

    rows: dict[str, Any] = {name: table.rows for name, table in reported.items()}
    day = work_out_first_day(book, promised_pieces=promised_pieces, **rows)  # Its arguments are named after the tables.
    closed = close_day(book, day, today)
    warnings = (*warnings_on_reported_figures(day), *closed.problem.warnings, *readers_notes)
    tomorrow = replace(closed.problem, warnings=warnings)
    return closed._replace(
        problem=tomorrow,
        log_rows=earlier.log_rows + closed.log_rows,
        what_was_closed=earlier.what_was_closed + closed.what_was_closed,
    )


def _read_day_tables(book: Problem, tables: Mapping[str, Any]) -> dict[str, ReadTable[Any]]:
    """Read each of the day's tables, by its name. Raise one `InputError` with the faults of them all."""
    reported = {}
    faults: list[Fault] = []
    for name, table in tables.items():
        try:
            reported[name] = _READERS[name](book, table)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return reported
