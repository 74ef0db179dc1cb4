"""`multicut close` and `multicut import`: from a book in one file to the next book, in a new workbook."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.book.importing import TakenIn, take_in
from multicut_xl.book.reports import DAY_TABLES, close_as_reported
from multicut_xl.excel.setup.book_files import FileExtras, check_name, content_of, create
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import Loose
from multicut_xl.inputs.assembly.example_rows import has_example
from multicut_xl.inputs.formats.files import parsed_once
from multicut_xl.jobs.reading import EarlierPlan, promises_in, read_input
from multicut_xl.problem import Problem

CLOSE_THEM = "Close the days that are over"  # The reader's advice on a plan that starts before today.


class Said(NamedTuple):
    """What was done, and the notes on it."""

    sentences: Sequence[str]
    notes: Sequence[str]


@contextmanager
def _quickly() -> Iterator[None]:
    """Parse the book's file once, and collect no garbage meanwhile: a large book's cells all stay until the end."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with parsed_once():
            yield
    finally:
        if was_collecting:
            gc.enable()


@_quickly()
def close_into(
    path: Path,
    source: Path,
    overrides: Mapping[str, Any],
    tables: Mapping[str, Path],
    previous: EarlierPlan | None,
    columns: Mapping[str, str],
    corrections_in: Callable[[Path, Problem], Mapping[str, Loose[Any]]],
) -> Said:
    """Close the first day of the book in `source`, and make the workbook `path` for the next."""
    check_name(path)
    of_the_day = {name: table for name, table in tables.items() if name in DAY_TABLES}
    of_the_book = {name: table for name, table in tables.items() if name not in DAY_TABLES}
    problem = read_input(source, overrides, of_the_book, previous, remembered=columns)
    promises = promises_in(source) if previous is None else previous.promises
    closed = close_as_reported(problem, of_the_day, date.today(), columns, promises, corrections_in(source, problem))
    extras = FileExtras.of(source)
    entries = extras.entries(closed.problem, closed.log, of_the_book)
    create(path, content_of(entries, " ".join(closed.notes[:2]), closed.problem))
    notes = [warning for warning in closed.problem.warnings if warning not in closed.notes]
    return Said(closed.notes, [*notes, *extras.left_behind(source, problem)])


@_quickly()
def import_into(
    path: Path,
    source: Path,
    exports: Sequence[Path],
    overrides: Mapping[str, Any],
    columns: Mapping[str, str],
    may_resize: bool,
) -> Said:
    """Take the exports into the book in `source`, and make the workbook `path` of that."""
    check_name(path)
    # The book is read as it stands: a later start is the import's own work.
    for_reading = {name: value for name, value in overrides.items() if name != "start_date"}
    problem = read_input(source, for_reading, {}, None, remembered=columns)
    taken = take_in(problem, exports, overrides, columns)
    if taken.resized and not may_resize:
        advice = "If that is right, add --resize. If it is another sheet, give it another name."
        raise InputError(Fault(f"{one.text} {advice}") for one in taken.resized)
    extras = FileExtras.of(source)
    entries = extras.entries(taken.problem, taken.log)
    create(path, content_of(entries, f"{taken.sentences[0]} Plan again to bring the plan up to date.", taken.problem))
    notes = [*_with_advice_on_the_start(taken), *extras.left_behind(source, problem)]
    if has_example(extras.grids):
        notes.append(f"{source.name} holds the example, and the rest of it stays. To start afresh, use new --from.")
    return Said(taken.sentences, notes)


def _with_advice_on_the_start(taken: TakenIn) -> list[str]:
    """Warn against closing the days that are over, as the reader advises, if today's counts have them already."""
    if not {"stock", "rolls"} & set(taken.tables):
        return list(taken.notes)
    advice = (
        "If these counts are this morning's, do not close the days that are over, which would count them twice. "
        f"Import again with --set start_date={date.today()}."
    )
    return [f"{note.partition(CLOSE_THEM)[0]}{advice}" if CLOSE_THEM in note else note for note in taken.notes]
