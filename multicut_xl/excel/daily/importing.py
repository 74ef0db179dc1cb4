"""The Import button: files into the open workbook, once the planner has seen what they change and has agreed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from multicut_xl.book.importing import TakenIn, take_in
from multicut_xl.book.log import LogRow, day_names
from multicut_xl.columns import ColumnReading
from multicut_xl.excel.daily import afresh
from multicut_xl.excel.daily.catching_up import start_for
from multicut_xl.excel.daily.storing import Proposal, edits_towards
from multicut_xl.excel.live import blocks, columns_sheet, log_sheet, memory, showing, undo
from multicut_xl.excel.live.blocks import Blocks, Refusal
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import identify_exports

TITLE = "Import"
MOST_QUESTIONS = 4  # A box must fit on the screen.
WHOLE_BOOK = "the whole book"  # Marks the files from which Plan this list made the workbook.
NO_FILES = "No file has been chosen in this workbook yet. Press Import."
HOW_TO_ANSWER = "On the Columns sheet, choose a role beside each column in question. Then press Import again there."
HOW_TO_CORRECT = "If the Columns sheet shows a misread column, answer No, correct it, and press Import again there."
WHERE_TO_LOOK = "The Import sheet lists every line that is new, changed or gone."


def import_chosen(book: Any) -> bool:
    """Import the files that the button's macro has noted, and return whether the planner agreed."""
    chosen = book.names[memory.CHOSEN_FILE].refers_to_range
    paths = [Path(line) for line in chosen.value.splitlines()]
    chosen.clear_contents()
    return _import(PlannersBook.read(book), paths, is_whole_book=False)


def import_again(book: Any) -> bool:
    """Import the same files again, with the roles that Columns has now. If they went in, that is undone first."""
    noted = blocks.read(book, memory.SHEET, memory.LAST_FILES) if undo.has_undo(book) else []
    if not noted:
        raise Refusal(NO_FILES)
    lines, origin = noted[0]
    paths = [Path(line) for line in lines.splitlines()]
    if undo.last_change(book) == _name_of(paths) and not showing.take_back(book):
        return False
    is_whole_book = origin == WHOLE_BOOK and not log_sheet.logged_rows(book)
    return _import(PlannersBook.read(book), paths, is_whole_book)


def note_files(
    planners: PlannersBook, paths: Sequence[Path], readings: Sequence[ColumnReading], is_whole_book: bool
) -> None:
    """Show on Columns how the files were read, and keep their paths for Import again."""
    if not planners.is_daily:
        return
    origin = WHOLE_BOOK if is_whole_book else "exports"
    sheets: dict[str, Blocks] = {memory.SHEET: {memory.LAST_FILES: [["\n".join(map(str, paths)), origin]]}}
    grid = planners.grid("columns")
    sheets[grid.sheet] = columns_sheet.readings_block(grid, readings, columns_sheet.answers_in(grid))
    blocks.write(planners.book, sheets)
    showing.unhide(planners.book, [grid.sheet])


def questions_in(error: InputError) -> str:
    """Return the reader's questions for a box. Their `--column` is of no use in Excel."""
    asked = (fault for fault in error.faults if fault.answers)
    questions = list(dict.fromkeys(f"{fault.where}: {fault.text}" if fault.where else fault.text for fault in asked))
    return "\n\n".join([*questions[:MOST_QUESTIONS], HOW_TO_ANSWER])


def _import(planners: PlannersBook, paths: Sequence[Path], is_whole_book: bool) -> bool:
    """Read the files, say what they would change, and store them if the planner agrees."""
    book = planners.book
    answers = columns_sheet.answers_in(planners.grid("columns")) if planners.is_daily else {}
    may_start_afresh = is_whole_book or afresh.has_no_book(planners)
    try:
        proposal = _propose(planners, paths, answers, may_start_afresh)
    except InputError as error:
        note_files(planners, paths, _readings_of(paths, answers, error), is_whole_book)
        if error.asks and planners.is_daily:
            showing.turn_to(book, columns_sheet.NAME)
            raise Refusal(f"Nothing was imported yet.\n\n{questions_in(error)}") from None
        raise InputError(_without_links(fault, paths) for fault in error.faults) from None

    if planners.is_daily:
        _show_proposal(planners, paths, proposal, is_whole_book)
    advice = HOW_TO_CORRECT if planners.is_daily else "This cannot be undone."
    question = [*proposal.sentences, *proposal.edits.notes, proposal.question, advice]
    if book.app.alert("\n\n".join(question), TITLE, buttons="yes_no") != "yes":
        return False
    edits = proposal.edits
    if edits.sheets or edits.results:  # The same files twice must not cost the planner the Undo of the first time.
        showing.show(book, edits.results, edits.sheets, undo_as=_name_of(paths))
        showing.unhide(book, edits.sheets.keys() - {memory.SHEET})
    return True


def _show_proposal(planners: PlannersBook, paths: Sequence[Path], proposal: Proposal, is_whole_book: bool) -> None:
    """Put the changed lines behind the question, or the columns if the workbook has not seen them before."""
    are_known = columns_sheet.lists_all(planners.grid("columns"), proposal.readings)
    note_files(planners, paths, proposal.readings, is_whole_book)
    preview = log_sheet.import_sheet(proposal.preview)
    if proposal.preview:
        showing.show(planners.book, [preview])
    else:
        blocks.write(planners.book, {preview.name: showing.blocks_of(preview)})
    if not (are_known and proposal.preview):
        showing.turn_to(planners.book, columns_sheet.NAME)


def _propose(
    planners: PlannersBook, paths: Sequence[Path], answers: Mapping[str, str], may_start_afresh: bool
) -> Proposal:
    if len(paths) == 1 and afresh.has_own_machine(paths[0]):
        return afresh.from_workbook(planners, paths[0], answers)
    exports = identify_exports(paths, remembered=answers)
    if may_start_afresh or afresh.replaces_example(planners, exports, answers):
        return afresh.from_list(planners, exports, answers)

    overrides, notes = start_for(planners.problem_with_plan, {export.table for export in exports}, date.today())
    taken = take_in(planners.problem_with_plan, paths, overrides)
    edits = edits_towards(planners, taken.problem, taken.log)
    question = "Change those sizes, and import?" if taken.resized else "Import?"
    sentences = [*notes, *taken.sentences, *taken.notes[: afresh.MOST_NOTES]]
    preview = list(_preview(taken))
    if preview and planners.is_daily:
        sentences.append(WHERE_TO_LOOK)
    return Proposal(edits, sentences, question, taken.columns, preview)


def _preview(taken: TakenIn) -> Iterator[LogRow]:
    """Yield a row for every line that is new, changed or gone. The question names only the first few."""
    day = day_names(taken.problem)[0]
    for what, changes in (("New", taken.lines.new), ("Changed", taken.lines.changed), ("Gone", taken.lines.gone)):
        for change in changes:
            yield LogRow(day, what, change.order or None, change.item, change.was, change.now, change.text)
    for change in taken.lines.shipped:
        yield LogRow(day, "Leaves the stock", change.order or None, change.item, change.was, change.now, change.text)
    for resized in taken.resized:
        yield LogRow(day, "New size", None, resized.item, details=resized.text)


def _readings_of(paths: Sequence[Path], answers: Mapping[str, str], error: InputError) -> list[ColumnReading]:
    """Return how the files' columns were read. The error may also list those of the workbook's own tables."""
    try:
        exports = identify_exports(paths, remembered=answers)
    except InputError:
        return list(error.columns)
    asked = [reading for reading in error.columns if reading.asked]
    return [*(reading for export in exports for reading in export.columns), *asked]


def _without_links(fault: Fault, paths: Sequence[Path]) -> Fault:
    """Name the file in a fault. A link would lead to this workbook's cell, and not to the file's."""
    text = str(fault)
    if len(paths) == 1 and paths[0].name not in text:
        text = f"{paths[0].name}, {text}"
    return Fault(f"Nothing was imported. {text}")


def _name_of(paths: Sequence[Path]) -> str:
    return f"the import of {', '.join(path.name for path in paths)}"
