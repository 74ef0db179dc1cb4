"""Take the morning's exports into the order book. Each replaces its table, and is right as it stands.

A *done* period is over, but is still in the order book. To *close* it is to put its work into the stock, and drop it.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from multicut_xl.book.catalogue import ItemChange
from multicut_xl.book.changes import LineChange, LineChanges, line_changes
from multicut_xl.book.closing import close_done_periods
from multicut_xl.book.headers import updated_roles
from multicut_xl.book.import_outcome import ImportOutcome
from multicut_xl.book.lists import ExportImporter, cancelled_lines
from multicut_xl.book.log import LogRow
from multicut_xl.book.moving import with_calendar_advanced
from multicut_xl.book.paper import with_nothing_mounted
from multicut_xl.book.periods import count_periods_before
from multicut_xl.book.phrases import list_first_few
from multicut_xl.book.roll_stock import read_exported_lots, used_up_lots
from multicut_xl.columns import ColumnReading
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import (
    Export,
    identify_exports,
    rebuild_and_check,
    with_lines_moved_out_of_forecast,
)
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.due_dates import read_single_date
from multicut_xl.inputs.cells.values import BadCell, tidy_cell
from multicut_xl.problem import Problem

# A check of the order book in memory places a fault as in "items row 3". Nobody typed those rows.
_ROW_ONLY_IN_MEMORY = re.compile(r"(items|orders|demand) row ")


@dataclass(frozen=True)
class ImportResult:
    """This is the order book with the exports in it. Nothing has been written yet.

    `sentences` say what changes, and `notes` what was noticed in reading. If there are `item_changes`, which are of
    size or paper, ask the planner before you keep the result.
    """

    problem: Problem
    replaced_table_names: tuple[str, ...]
    line_changes: LineChanges
    item_changes: tuple[ItemChange, ...]
    column_readings: tuple[ColumnReading, ...]
    sentences: tuple[str, ...]
    notes: tuple[str, ...]
    log_rows: tuple[LogRow, ...]


def import_exports(
    problem: Problem,
    paths: Sequence[Path],
    overrides: Mapping[str, Any] | None = None,
    roles_by_header: Mapping[str, str] | None = None,
) -> ImportResult:
    """Return the order book with each exported file in the place of its table, and an account of what that changes.

    A file's columns show which table it holds. `overrides` are settings, and a later `start_date` among them drops the
    days before it. `roles_by_header` says what headers mean, as in {"SKU": "item"}, and the order book remembers that.

    Any done periods are closed first. Raise `InputError` if an export or a setting has a fault.
    """
    identified = identify_exports(paths, roles_by_header, problem.chosen_role_by_header)
    exports = {export.table_name: export for export in identified}
    # The exports already reflect the work of the done periods. Close those first, or that work would count twice.
    closed = close_done_periods(problem, date.today())
    # Order lines may be stored summed into the forecast. Part the two, so that each can be replaced alone.
    old_problem = replace(
        with_lines_moved_out_of_forecast(closed.problem),
        chosen_role_by_header=updated_roles(problem, roles_by_header),
        warnings=(),  # Drop the warnings of the earlier reading.
    )
    result = _import_into(old_problem, exports, overrides or {})
    return replace(
        result, sentences=(*closed.what_was_closed, *result.sentences), log_rows=(*closed.log_rows, *result.log_rows)
    )


def _import_into(old_problem: Problem, exports: Mapping[str, Export], overrides: Mapping[str, Any]) -> ImportResult:
    """Import the `exports`, which are by table name, into an order book that has no done periods."""
    settings = dict(overrides)
    without_past_days = _starting_on(old_problem, settings.pop("start_date", None))
    importer = ExportImporter(without_past_days)
    for table_name in ("demand", "orders"):  # The forecast goes first, since it may change the periods.
        if table_name in exports:
            importer.take_export(exports[table_name])
    new_problem = _read_with_stock_and_rolls(importer.problem, settings, exports)

    changes = _line_changes_by_exports(without_past_days, new_problem, exports, importer.counted_item_indexes)
    new_problem = _with_stock_after_shipments(new_problem, changes.taken_as_shipped)
    # `changes` has only what the exports did. The outcome covers the whole import, with the dropping of past days.
    return _result_of(ImportOutcome(old_problem, new_problem, exports, changes), importer)


def _line_changes_by_exports(
    before: Problem, after: Problem, exports: Mapping[str, Export], counted_item_indexes: set[int]
) -> LineChanges:
    """Return how the order lines have changed, if any were exported.

    A line that has gone or shrunk is taken to have shipped from the stock, unless it was cancelled or its item's stock
    has just been counted. `counted_item_indexes` are the items whose stock came with the lines or the forecast.
    """
    if "orders" not in exports:
        return LineChanges()
    if "stock" in exports:  # An export of stock counts every item.
        counted_item_indexes = set(range(len(after.items)))
    return line_changes(before, after, counted_item_indexes, cancelled_lines(exports["orders"], before))


def _result_of(outcome: ImportOutcome, importer: ExportImporter) -> ImportResult:
    """Return the new order book, with all that the `outcome` and the `importer` have to tell the planner."""
    distinct_notes = dict.fromkeys([*importer.notes, *outcome.new_problem.warnings])
    return ImportResult(
        problem=outcome.new_problem,
        replaced_table_names=tuple(outcome.exports),
        line_changes=outcome.line_changes,
        item_changes=tuple(importer.item_changes),
        column_readings=tuple(reading for export in outcome.exports.values() for reading in export.column_readings),
        sentences=(*outcome.sentences(), *importer.sentences),
        notes=tuple(distinct_notes),
        log_rows=tuple(outcome.log_rows(importer.item_changes)),
    )


def _starting_on(problem: Problem, start_date: Any) -> Problem:
    """Return the order book without the days before `start_date`, which is the setting as it was given.

    If `start_date` is empty, the order book keeps its first day. If it is not a date, raise `InputError`.
    """
    dates = calendar_of(problem).dates
    if dates:  # Pin the first day, or it might be worked out anew from the due dates of the imported lines.
        problem = problem.with_settings(start_date=str(dates[0]))
    typed_start = tidy_cell(start_date)
    if typed_start is None:
        return problem
    try:
        start = read_single_date(typed_start)
    except BadCell as bad:
        raise InputError([Fault(str(bad), "Setting start_date")]) from None
    return rebuild_and_check(_without_periods_before(problem, start))


def _without_periods_before(problem: Problem, start: date) -> Problem:
    """Drop the periods that are over by `start`, add as many at the end, and update the setting `start_date`."""
    past_period_count = count_periods_before(problem, start)
    if not past_period_count:
        return problem.with_settings(start_date=str(start))
    unmounted = with_nothing_mounted(problem)  # Nobody knows what ran on those days, or which rolls were left on.
    advanced = with_calendar_advanced(unmounted, past_period_count)
    if calendar_of(problem).dates:  # Advancing a calendar with dates sets `start_date` to its new first period.
        return advanced
    return advanced.with_settings(start_date=str(start))


def _read_with_stock_and_rolls(problem: Problem, settings: Mapping[str, Any], exports: Mapping[str, Export]) -> Problem:
    """Rebuild the order book with any exports of stock and of rolls, so that every table is checked against the rest.

    An export leaves out the rolls that have run out. But it is a fault if an item or a fixed run has no listed roll.
    So after a fault, try again with those rolls listed as empty. Raise `InputError` if a fault remains.
    """
    stock_paths = {"stock": exports["stock"].path} if "stock" in exports else {}
    rolls_paths = {"rolls": exports["rolls"].path} if "rolls" in exports else {}
    try:
        return rebuild_and_check(problem, settings, stock_paths | rolls_paths)
    except InputError as error:
        with_used_up = _with_used_up_rolls(problem, exports["rolls"].path) if "rolls" in exports else None
        if with_used_up is None:  # No roll is missing, so the fault stands.
            raise _pointing_at_exports(error, exports) from None
    try:
        return rebuild_and_check(with_used_up, settings, stock_paths)  # It holds the exported rolls already.
    except InputError as error:
        raise _pointing_at_exports(error, exports) from None


def _with_used_up_rolls(problem: Problem, rolls_path: Path) -> Problem | None:
    """Return the problem with the exported rolls, and an empty row for each needed roll that the export lacks.

    Its warnings are replaced by one that names those rolls. Return None if the export lacks none.
    """
    exported_rows = read_exported_lots(rolls_path, problem)
    used_up = used_up_lots(problem, exported_rows)
    if not used_up:
        return None
    names = list_first_few([lot.roll.label for lot in used_up])
    note = f"{rolls_path.name} lacks these rolls, so they are taken to be used up: {names}."
    return replace(problem, rolls_table=(*exported_rows, *used_up), warnings=(note,))


def _pointing_at_exports(error: InputError, exports: Mapping[str, Export]) -> InputError:
    """Return the error with the exports' file names in the place of each location such as "items row 3".

    Those rows exist only in memory, so the planner could not find them. A stock count adds no such rows, so its file is
    not named. If it is the only export, the fault gets no location.
    """
    file_names = ", ".join(export.path.name for table, export in exports.items() if table != "stock")
    faults = []
    for fault in error.faults:
        if _ROW_ONLY_IN_MEMORY.match(fault.where):
            fault = replace(fault, where=file_names)
        faults.append(fault)
    return InputError(faults, error.columns)


def _with_stock_after_shipments(problem: Problem, taken_as_shipped: Sequence[LineChange]) -> Problem:
    """Return the problem with the pieces that are taken as shipped removed from stock."""
    stock_left = {}
    for change in taken_as_shipped:
        # Here `pieces_after` is the item's stock. It falls from one change to the next, so the last one counts.
        stock_left[change.item_name] = change.pieces_after
    items = (replace(item, stock=stock_left.get(item.name, item.stock)) for item in problem.items)
    return replace(problem, items=tuple(items))
