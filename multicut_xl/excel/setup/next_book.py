"""`multicut close` and `multicut import` each read an order book from a file, and write the next to a new workbook.

`columns` says what the columns of the files mean, as in {"Menge": "quantity"}.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.book.importing import ImportResult, import_exports
from multicut_xl.book.reports import DAY_TABLES, close_as_reported
from multicut_xl.excel.setup.book_files import CarriedOver, check_workbook_path, workbook_content, write_new_file
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import ReadTable
from multicut_xl.inputs.assembly.example_rows import has_example_items
from multicut_xl.inputs.formats.files import parsed_once
from multicut_xl.jobs.reading import EarlierPlan, promised_pieces_in_workbook, read_input
from multicut_xl.problem import Problem

ADVICE_TO_CLOSE = "Close the days that are over"  # So begins the advice in a note that the start is before today.


class Outcome(NamedTuple):
    """The `sentences` tell the planner what was done, and the `warnings` what to look out for."""

    sentences: Sequence[str]
    warnings: Sequence[str]


@contextmanager
def _quick_reading() -> Iterator[None]:
    """Speed up the function that this decorates: parse each file only once, and pause the garbage collector.

    A large file's cells all stay until the end, so the collector would search them again and again for nothing.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with parsed_once():
            yield
    finally:
        if was_collecting:
            gc.enable()


@_quick_reading()
def close_into(
    new_path: Path,
    source: Path,
    overrides: Mapping[str, Any],
    tables: Mapping[str, Path],
    previous: EarlierPlan | None,
    columns: Mapping[str, str],
    read_day_sheet: Callable[[Path, Problem], Mapping[str, ReadTable[Any]]],
) -> Outcome:
    """Close the first day of the order book in `source`, and make the workbook `new_path` for the next day.

    Closing puts the day's pieces into stock, ships its order lines, and moves the calendar on.

    overrides:      settings that replace those in `source`
    tables:         files with tables of the order book, or with reports on the day, such as the runs really run
    previous:       the plan that was run, if it comes from another file and not from `source`
    read_day_sheet: reads the planner's corrections from the Day sheet of `source`. It is handed in because it belongs
                    to `excel.daily`, which this package may not import.
    """
    check_workbook_path(new_path)
    day_tables = {name: table for name, table in tables.items() if name in DAY_TABLES}
    problem_tables = {name: table for name, table in tables.items() if name not in DAY_TABLES}
    problem = _read_order_book(source, overrides, problem_tables, previous, columns)
    # These are the pieces that the plan meant to ship to each order line.
    promised_pieces = promised_pieces_in_workbook(source) if previous is None else previous.promised_pieces
    corrections = read_day_sheet(source, problem)
    closed = close_as_reported(problem, day_tables, date.today(), columns, promised_pieces, corrections)

    carried_over = CarriedOver.of(source)  # The old file's Log and other cells that are no part of the problem.
    # A table that was given as a file replaces the one in `source`, so none of its old rows are carried over.
    cells = carried_over.cells_for_new_workbook(closed.problem, closed.log_rows, replaced_tables=problem_tables)
    start_note = " ".join(closed.brief_notes)  # The Start sheet has room for only the first few notes.
    write_new_file(new_path, workbook_content(cells, start_note, closed.problem))

    warnings = [warning for warning in closed.problem.warnings if warning not in closed.notes]  # Say nothing twice.
    warnings += carried_over.notes_on_additions_not_copied(source, problem)
    return Outcome(sentences=closed.notes, warnings=warnings)


@_quick_reading()
def import_into(
    new_path: Path,
    source: Path,
    exports: Sequence[Path],
    overrides: Mapping[str, Any],
    columns: Mapping[str, str],
    may_resize_items: bool,
) -> Outcome:
    """Take the exports into the order book in `source`, and save the result as the new workbook `new_path`.

    An export that gives a known item another size is refused, unless `may_resize_items` is set.
    """
    check_workbook_path(new_path)
    # The order book is read with its old start date. Moving it on to a new one is the work of `import_exports`.
    other_overrides = {name: value for name, value in overrides.items() if name != "start_date"}
    problem = _read_order_book(source, other_overrides, tables={}, previous=None, columns=columns)
    imported = import_exports(problem, exports, overrides, columns)
    if imported.item_changes and not may_resize_items:
        advice = "If that is right, add --resize. If it is another sheet, give it another name."
        raise InputError(Fault(f"{change.text} {advice}") for change in imported.item_changes)

    carried_over = CarriedOver.of(source)  # The old file's Log and other cells that are no part of the problem.
    cells = carried_over.cells_for_new_workbook(imported.problem, imported.log_rows)
    headline = imported.sentences[0]  # Of all the sentences on what changed, the Start sheet gets the first.
    start_note = f"{headline} Plan again to bring the plan up to date."
    write_new_file(new_path, workbook_content(cells, start_note, imported.problem))

    warnings = [*_import_notes(imported), *carried_over.notes_on_additions_not_copied(source, problem)]
    if has_example_items(carried_over.grids):  # A new workbook comes with an example week, and this one still has it.
        warnings.append(f"{source.name} holds the example, and the rest of it stays. To start afresh, use new --from.")
    return Outcome(imported.sentences, warnings)


def _read_order_book(
    source: Path,
    overrides: Mapping[str, Any],
    tables: Mapping[str, Path],
    previous: EarlierPlan | None,
    columns: Mapping[str, str],
) -> Problem:
    """Read the order book in `source`, which need not have every header that `columns` names.

    Some of those headers may belong to the command's other files: the exports, or the reports on the day.
    """
    # `read_input` insists on finding a header that is passed as `columns`, but not one that is passed as `remembered`.
    return read_input(source, overrides, tables, previous, remembered=columns)


def _import_notes(imported: ImportResult) -> list[str]:
    """Return the import's notes. If stock or rolls were imported, reverse any advice to close the days that are over.

    This morning's counts already hold what was made and used on those days, so closing them would count it twice.
    """
    has_counts = "stock" in imported.replaced_table_names or "rolls" in imported.replaced_table_names
    better_advice = (
        "If these counts are this morning's, do not close the days that are over, which would count them twice. "
        f"Import again with --set start_date={date.today()}."
    )
    notes = []
    for note in imported.notes:
        if has_counts and ADVICE_TO_CLOSE in note:
            before_advice, _, _ = note.partition(ADVICE_TO_CLOSE)
            note = before_advice + better_advice
        notes.append(note)
    return notes
