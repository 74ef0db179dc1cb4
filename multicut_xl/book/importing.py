"""Take the morning's exports into a book. Each replaces its table, and is right as it stands."""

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
    new_findings,
    rebuild_and_check,
    with_lines_moved_out_of_forecast,
)
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.due_dates import read_single_date
from multicut_xl.inputs.cells.values import BadCell, tidy_cell
from multicut_xl.problem import Problem

# The reader gives such a place to a fault in the book's own rows, as in "items row 3". Nobody typed those rows.
_UNTYPED_ROW = re.compile(r"(items|orders|demand) row ")


@dataclass(frozen=True)
class ImportResult:
    """This is the book with the exports in it. Nothing has been written yet.

    `sentences` say what changes, and `notes` what the reader noticed. Ask the planner before you keep a book with
    `resized` items. `tables` names the tables that were replaced, and `log` has the log's new rows.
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
    """Return the book with each exported file in the place of its table, and an account of what that changes.

    A file's columns show which table it holds. `overrides` are settings, and a later `start_date` among them drops the
    days before it. `columns` says what headers mean, as in {"SKU": "item"}.
    """
    exports = {
        export.table_name: export for export in identify_exports(paths, roles_by_header, problem.chosen_role_by_header)
    }

    # First bring the book up to date, so that the exports are set beside it as it stands this morning.
    closed = close_done_periods(problem, date.today())
    choices = {
        **problem.chosen_role_by_header,
        **new_findings(roles_by_header).chosen_roles_by_header(),
    }  # It remembers what headers mean.
    old = replace(with_lines_moved_out_of_forecast(closed.problem), chosen_role_by_header=choices, warnings=())
    settings = dict(overrides or {})
    book = _starting_on(old, settings.pop("start_date", None))

    importer = ExportImporter(book)
    for table in ("demand", "orders"):  # The forecast goes first, since it may change the periods.
        if table in exports:
            importer.import_export(exports[table])
    new = _read_with_stock_and_rolls(importer.book, settings, exports)

    # Lines that have gone or shrunk take their pieces out of the stock, unless that has just been counted.
    every_item = set(range(len(new.items)))
    counted_items = every_item if "stock" in exports else importer.counted_items
    lines = LineChanges()
    if "orders" in exports:
        lines = line_changes(book, new, counted_items, cancelled_lines(exports["orders"], book))
    new = _without_shipped(new, lines.taken_as_shipped)
    outcome = ImportOutcome(old, new, exports, lines)
    distinct_notes = dict.fromkeys([*importer.notes, *new.warnings])
    return ImportResult(
        problem=new,
        replaced_table_names=tuple(exports),
        line_changes=lines,
        item_changes=tuple(importer.resized),
        column_readings=tuple(reading for export in exports.values() for reading in export.column_readings),
        sentences=(*closed.what_was_closed, *outcome.sentences(), *importer.sentences),
        notes=tuple(distinct_notes),
        log_rows=(*closed.log_rows, *outcome.log_rows(importer.resized)),
    )


def _starting_on(book: Problem, start_date: Any) -> Problem:
    """Return the book without the days before `start_date`, which is the setting as it was given.

    If that is empty, the book keeps its first day.
    """
    dates = calendar_of(book).dates
    if dates:  # Pin the first day, or the reader might take it from the due dates of the new lines.
        book = book.with_settings(start_date=str(dates[0]))
    typed_start = tidy_cell(start_date)
    if typed_start is None:
        return book
    try:
        start = read_single_date(typed_start)
    except BadCell as bad:
        raise InputError([Fault(str(bad), "Setting start_date")]) from None
    periods_over = count_periods_before(book, start)
    if periods_over:  # Nobody knows what ran on those days, and so which rolls are now on the machines.
        book = with_calendar_advanced(with_nothing_mounted(book), periods_over)
    has_new_start = periods_over and dates  # Moving on gives a book with dates its new start.
    if not has_new_start:
        book = book.with_settings(start_date=str(start))
    return rebuild_and_check(book)


def _read_with_stock_and_rolls(book: Problem, settings: Mapping[str, Any], exports: Mapping[str, Export]) -> Problem:
    """Read the book again with any exports of stock and of rolls, so that every table is checked against the rest.

    If that fails, and the export of rolls lacks some that the book needs, try again with those rolls as used up.
    """
    paths = {table: exports[table].path for table in ("stock", "rolls") if table in exports}
    try:
        return rebuild_and_check(book, settings, paths)
    except InputError as error:
        first_error = error

    rolls_path = paths.pop("rolls", None)  # The second try has the rolls in the book, and does not read their file.
    with_used_up = _with_used_up_rolls(book, rolls_path) if rolls_path else None
    if with_used_up is None:  # Missing rolls were not the trouble.
        raise _pointing_at_exports(first_error, exports)
    try:
        return rebuild_and_check(with_used_up, settings, paths)
    except InputError as error:
        raise _pointing_at_exports(error, exports) from None


def _with_used_up_rolls(book: Problem, rolls_path: Path) -> Problem | None:
    """Return the book with the exported rolls, and an empty lot for each roll that it needs but the export lacks.

    The book's only warning then names those rolls. Return None if the export lacks none.
    """
    exported_lots = read_exported_lots(rolls_path, book)
    used_up = used_up_lots(book, exported_lots)
    if not used_up:
        return None
    names = list_first_few([lot.roll.label for lot in used_up])
    note = f"{rolls_path.name} lacks these rolls, so they are taken to be used up: {names}."
    return replace(book, rolls_table=(*exported_lots, *used_up), warnings=(note,))


def _pointing_at_exports(error: InputError, exports: Mapping[str, Export]) -> InputError:
    """Return the error with the exports' file names in the place of each location such as "items row 3".

    Those rows exist only in memory, so the planner could not find them. A stock count's file is not named.
    """
    file_names = ", ".join(export.path.name for table, export in exports.items() if table != "stock")
    faults = []
    for fault in error.faults:
        if _UNTYPED_ROW.match(fault.where):
            fault = replace(fault, where=file_names)
        faults.append(fault)
    return InputError(faults, error.columns)


def _without_shipped(problem: Problem, shipped: Sequence[LineChange]) -> Problem:
    """Return the book with each item's stock lowered by the pieces that are taken to have `shipped`."""
    stock_left = {
        change.item_name: change.pieces_after for change in shipped
    }  # An item's last change has what is left of it.
    items = (replace(item, stock=stock_left.get(item.name, item.stock)) for item in problem.items)
    return replace(problem, items=tuple(items))
