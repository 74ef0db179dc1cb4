"""Take the morning's exports into a book. Each replaces its table, and is right as it stands."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from multicut_xl.book.catalogue import Resized
from multicut_xl.book.changes import LineChange, LineChanges, line_changes
from multicut_xl.book.closing import closed_up
from multicut_xl.book.import_outcome import ImportOutcome
from multicut_xl.book.lists import Lists, cancelled_lines
from multicut_xl.book.log import LogRow
from multicut_xl.book.moving import moved_on
from multicut_xl.book.paper import with_nothing_mounted
from multicut_xl.book.periods import periods_before
from multicut_xl.book.phrases import first_few
from multicut_xl.book.roll_stock import lots_in, used_up_lots
from multicut_xl.columns import ColumnReading
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import Export, findings_with, identify_exports, lines_apart, read_again
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.due_dates import one_date
from multicut_xl.inputs.cells.values import BadCell, tidy
from multicut_xl.problem import Problem


@dataclass(frozen=True)
class TakenIn:
    """The book with the exports in it. Nothing has been written yet.

    `sentences` say what changes, and `notes` what the reader noticed. Ask the planner before you keep a book with
    `resized` items. `tables` names the tables that were replaced, and `log` has the log's new rows.
    """

    problem: Problem
    tables: tuple[str, ...]
    lines: LineChanges
    resized: tuple[Resized, ...]
    columns: tuple[ColumnReading, ...]
    sentences: tuple[str, ...]
    notes: tuple[str, ...]
    log: tuple[LogRow, ...]


def take_in(
    problem: Problem,
    paths: Sequence[Path],
    overrides: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
) -> TakenIn:
    """Tell the exports apart by their columns, and put each in the place of its table.

    `overrides` are settings. A later `start_date` among them drops the days before it.
    """
    exports = {export.table: export for export in identify_exports(paths, columns, problem.column_choices)}
    closed = closed_up(problem, date.today())
    choices = {**problem.column_choices, **findings_with(columns).chosen_roles()}
    old = replace(lines_apart(closed.problem), column_choices=choices, warnings=())
    settings = dict(overrides or {})
    book = _starting_on(old, settings.pop("start_date", None))

    lists = Lists(book)
    for table in ("demand", "orders"):
        if table in exports:
            lists.take(exports[table])
    new = _with_counts(lists.book, settings, exports)

    counted_items = set(range(len(new.items))) if "stock" in exports else lists.counted_items
    lines = LineChanges()
    if "orders" in exports:
        lines = line_changes(book, new, counted_items, cancelled_lines(exports["orders"], book))
    new = _without_shipped(new, lines.shipped)
    outcome = ImportOutcome(old, new, exports, lines)
    return TakenIn(
        problem=new,
        tables=tuple(exports),
        lines=lines,
        resized=tuple(lists.resized),
        columns=tuple(reading for export in exports.values() for reading in export.columns),
        sentences=(*closed.what_was_closed, *outcome.sentences(), *lists.sentences),
        notes=tuple(dict.fromkeys([*lists.notes, *new.warnings])),
        log=(*closed.log, *outcome.log_rows(lists.resized)),
    )


def _starting_on(book: Problem, start_date: Any) -> Problem:
    """Drop the days before a later start. Without one, the book keeps its first day, whatever lines come."""
    dates = calendar_of(book).dates
    if dates:
        book = book.with_settings(start_date=str(dates[0]))
    if tidy(start_date) is None:
        return book
    try:
        start = one_date(tidy(start_date))
    except BadCell as bad:
        raise InputError([Fault(str(bad), "Setting start_date")]) from None
    over = periods_before(book, start)
    if over:
        book = moved_on(with_nothing_mounted(book), over)
    if not (over and dates):
        book = book.with_settings(start_date=str(start))
    return read_again(book)


def _with_counts(book: Problem, settings: Mapping[str, Any], exports: Mapping[str, Export]) -> Problem:
    """Read the book again with the counts of sheets and of paper, so that all is checked against all."""
    counts = {table: exports[table].path for table in ("stock", "rolls") if table in exports}
    try:
        return read_again(book, settings, counts)
    except InputError as error:
        listed = lots_in(counts.pop("rolls"), book) if "rolls" in counts else ()
        used_up = used_up_lots(book, listed)
        if not used_up:
            raise _in_the_exports(error, exports) from None
    names = first_few([lot.roll.label for lot in used_up])
    note = f"{exports['rolls'].path.name} lacks these rolls, so they are taken to be used up: {names}."
    try:
        return read_again(replace(book, lots=(*listed, *used_up), warnings=(note,)), settings, counts)
    except InputError as error:
        raise _in_the_exports(error, exports) from None


def _in_the_exports(error: InputError, exports: Mapping[str, Export]) -> InputError:
    """Name the files in place of rows that were never typed. Each such fault names its item."""
    files = ", ".join(export.path.name for table, export in exports.items() if table != "stock")
    is_untyped = re.compile(r"(items|orders|demand) row ").match
    faults = (replace(fault, where=files) if is_untyped(fault.where) else fault for fault in error.faults)
    return InputError(faults, error.columns)


def _without_shipped(problem: Problem, shipped: Sequence[LineChange]) -> Problem:
    stock = {change.item: change.now for change in shipped}
    items = (replace(item, stock=stock.get(item.name, item.stock)) for item in problem.items)
    return replace(problem, items=tuple(items))
