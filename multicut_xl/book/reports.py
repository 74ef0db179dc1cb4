"""Close a day from the tables in which a script reports it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from multicut_xl.book.closing import Closed, close_day, close_done_periods, doubts_about
from multicut_xl.book.days import PromisedPieces, day_of
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import Loose, check_choices, findings_with, read_actuals, read_ran, read_shipments
from multicut_xl.problem import Problem

_READERS: dict[str, Callable[[Problem, Any], Loose[Any]]] = {
    "ran": read_ran,
    "actuals": read_actuals,
    "shipments": read_shipments,
}
DAY_TABLES = tuple(_READERS)


def close_as_reported(
    problem: Problem,
    tables: Mapping[str, Any],
    today: date,
    columns: Mapping[str, str] | None = None,
    promises: PromisedPieces | None = None,
    corrected: Mapping[str, Loose[Any]] = {},
) -> Closed:
    """Close any done periods, and then the next day, as the `tables` report it. Each is a path or a frame.

    `columns` says what their headers mean, and tomorrow's book remembers that. `promises` has the pieces that the plan
    gave each line. `corrected` has the same kinds of table, already read from the book's own Day sheet; one of the
    `tables` wins over it.
    """
    earlier = close_done_periods(problem, today)
    column_choices = {**problem.column_choices, **findings_with(columns).chosen_roles()}
    book = replace(earlier.problem, column_choices=column_choices)
    # By table name: the rows that were read, how the columns were understood, and the reader's notes.
    reported = {**corrected, **_read_day_tables(book, tables)}
    columns_read = list(problem.columns)
    readers_notes: list[str] = []
    for table in reported.values():
        columns_read += table.columns
        readers_notes += table.notes
    check_choices(columns, columns_read)  # Each header in `columns` must be in some table.

    rows: dict[str, Any] = {name: table.rows for name, table in reported.items()}
    day = day_of(book, promises=promises, **rows)  # Its arguments are named after the tables.
    closed = close_day(book, day, today)
    warnings = (*doubts_about(day), *closed.problem.warnings, *readers_notes)
    tomorrow = replace(closed.problem, warnings=warnings)
    return closed._replace(
        problem=tomorrow, log=earlier.log + closed.log, what_was_closed=earlier.what_was_closed + closed.what_was_closed
    )


def _read_day_tables(book: Problem, tables: Mapping[str, Any]) -> dict[str, Loose[Any]]:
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
