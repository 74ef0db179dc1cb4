"""`multicut close` and `multicut import` each read a book from one file, and write the next to a new workbook."""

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

ADVICE_TO_CLOSE = "Close the days that are over"  # So begins the reader's advice on a start before today.


class Outcome(NamedTuple):
    """The `sentences` tell the planner what was done, and the `notes` what to look out for."""

    sentences: Sequence[str]
    notes: Sequence[str]


@contextmanager
def _quick_reading() -> Iterator[None]:
    """Speed up the function that this decorates: parse each file only once, and pause the garbage collector.

    A large book's cells all stay until the end, so the collector would search them again and again for nothing.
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
    path: Path,
    source: Path,
    overrides: Mapping[str, Any],
    tables: Mapping[str, Path],
    previous: EarlierPlan | None,
    columns: Mapping[str, str],
    corrections_in: Callable[[Path, Problem], Mapping[str, ReadTable[Any]]],
) -> Outcome:
    """Close the first day of the book in `source`, and make the workbook `path` for the next.

    `tables` holds files of two kinds: tables of the book, and reports on the day such as `ran`.

    `corrections_in` reads what the planner typed on the Day sheet of `source`. It is handed in because it belongs to
    `excel.daily`, which this package may not import.
    """
    check_workbook_path(path)
    day_tables = {name: table for name, table in tables.items() if name in DAY_TABLES}
    book_tables = {name: table for name, table in tables.items() if name not in DAY_TABLES}
    # The `columns` may be meant for the day's tables. As `remembered` choices, they need not be in the book.
    problem = read_input(source, overrides, book_tables, previous, remembered=columns)
    # The promises are what the plan meant to ship to each order line.
    promises = promised_pieces_in_workbook(source) if previous is None else previous.promised_pieces
    corrections = corrections_in(source, problem)
    closed = close_as_reported(problem, day_tables, date.today(), columns, promises, corrections)
    extras = CarriedOver.of(source)
    entries = extras.entries_for_new_workbook(closed.problem, closed.log_rows, replaced=book_tables)
    start_note = " ".join(closed.brief_notes)
    write_new_file(path, workbook_content(entries, start_note, closed.problem))
    notes = [warning for warning in closed.problem.warnings if warning not in closed.notes]
    return Outcome(closed.notes, [*notes, *extras.notes_on_work_left_behind(source, problem)])


@_quick_reading()
def import_into(
    path: Path,
    source: Path,
    exports: Sequence[Path],
    overrides: Mapping[str, Any],
    columns: Mapping[str, str],
    may_resize: bool,
) -> Outcome:
    """Take the exports into the book in `source`, and save the result as the new workbook `path`.

    An export that gives a known item another size is refused, unless `may_resize` is set.
    """
    check_workbook_path(path)
    # The book is read with its old start date. Moving it on to a new one is the work of `take_in`.
    other_overrides = {name: value for name, value in overrides.items() if name != "start_date"}
    # The `columns` may be meant for the exports. As `remembered` choices, they need not be in the book.
    problem = read_input(source, other_overrides, tables={}, previous=None, remembered=columns)
    taken = import_exports(problem, exports, overrides, columns)
    if taken.item_changes and not may_resize:
        advice = "If that is right, add --resize. If it is another sheet, give it another name."
        raise InputError(Fault(f"{resizing.text} {advice}") for resizing in taken.item_changes)
    extras = CarriedOver.of(source)
    entries = extras.entries_for_new_workbook(taken.problem, taken.log_rows)
    headline = taken.sentences[0]  # Of all the sentences on what changed, the Start sheet gets the first.
    start_note = f"{headline} Plan again to bring the plan up to date."
    write_new_file(path, workbook_content(entries, start_note, taken.problem))
    notes = [*_import_notes(taken), *extras.notes_on_work_left_behind(source, problem)]
    if has_example_items(extras.grids):
        notes.append(f"{source.name} holds the example, and the rest of it stays. To start afresh, use new --from.")
    return Outcome(taken.sentences, notes)


def _import_notes(taken: ImportResult) -> list[str]:
    """Return the import's notes. If stock or rolls were imported, replace any advice to close the days that are over.

    This morning's counts already hold what was made and used on those days, so closing them would count it twice.
    """
    has_counts = "stock" in taken.replaced_table_names or "rolls" in taken.replaced_table_names
    better_advice = (
        "If these counts are this morning's, do not close the days that are over, which would count them twice. "
        f"Import again with --set start_date={date.today()}."
    )
    notes = []
    for note in taken.notes:
        if has_counts and ADVICE_TO_CLOSE in note:
            before_advice, _, _ = note.partition(ADVICE_TO_CLOSE)
            note = before_advice + better_advice
        notes.append(note)
    return notes
