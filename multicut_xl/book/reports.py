"""Close a day from the tables in which a script reports it.

To *close* a period is to put its work into the stock, and drop it from the order book. A *done* period is one that the
planner has marked as over, but has not yet closed.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from multicut_xl.book.closing import CloseResult, close_day, close_done_periods, warnings_on_reported_figures
from multicut_xl.book.days import PromisedPieces, work_out_first_day
from multicut_xl.book.headers import updated_roles
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import (
    ReadTable,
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
    """Close any done periods. Then close the first day that is left, going by what the `tables` report.

    Each table is a path or a frame. `roles_by_header` says what their headers mean, and tomorrow's order book remembers
    that. `day_sheet_tables` come from the workbook's Day sheet, and are used where `tables` has none of that name.
    `promised_pieces` are the pieces that the plan meant each order line to ship with. `today` dates the history of
    demand, if the periods have no dates. Raise `InputError` if a table has a fault, or a named header is in no table.
    """
    earlier_close = close_done_periods(problem, today)
    morning = replace(earlier_close.problem, chosen_role_by_header=updated_roles(problem, roles_by_header))

    day_tables = {**day_sheet_tables, **_read_day_tables(morning, tables)}
    # Refuse a header in `roles_by_header` that no table has, either in the order book or among the day's tables.
    column_readings = list(problem.column_readings)
    for table in day_tables.values():
        column_readings += table.columns
    raise_if_choices_unused(roles_by_header, column_readings)
    return _joined(earlier_close, _close_first_day(morning, day_tables, promised_pieces, today))


def _close_first_day(
    problem: Problem, day_tables: Mapping[str, ReadTable[Any]], promised_pieces: PromisedPieces | None, today: date
) -> CloseResult:
    """Close the first day by the `day_tables`, which are by table name. Tomorrow's order book gets their warnings."""
    # The tables are named `ran`, `actuals` and `shipments`, as are the arguments of `work_out_first_day`.
    rows: dict[str, Any] = {name: table.rows for name, table in day_tables.items()}
    day = work_out_first_day(problem, promised_pieces=promised_pieces, **rows)
    closed = close_day(problem, day, today)
    reading_notes = [note for table in day_tables.values() for note in table.notes]
    warnings = (*warnings_on_reported_figures(day), *closed.problem.warnings, *reading_notes)
    return closed._replace(problem=replace(closed.problem, warnings=warnings))


def _joined(earlier: CloseResult, later: CloseResult) -> CloseResult:
    """Return the `later` close, with the `earlier` one's log rows and account of what was closed put in front."""
    return later._replace(
        log_rows=earlier.log_rows + later.log_rows, what_was_closed=earlier.what_was_closed + later.what_was_closed
    )


def _read_day_tables(problem: Problem, tables: Mapping[str, Any]) -> dict[str, ReadTable[Any]]:
    """Read each of the day's tables, by its name. Raise one `InputError` with the faults of them all."""
    reported = {}
    faults: list[Fault] = []
    for name, table in tables.items():
        try:
            reported[name] = _READERS[name](problem, table)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return reported
