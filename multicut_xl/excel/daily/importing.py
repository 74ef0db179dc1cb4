"""The Import button takes files into the open workbook, once the planner has seen what they change and has agreed.

Throughout, `answers` are the roles that the planner has chosen on the Columns sheet, by header. `is_whole_book` says
that Plan this list made the workbook from these very files, so that they replace its book and do not add to it.
A workbook `is_daily` if it is of the current format. An older one has no Undo, and no sheets Columns, Import and Log.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from multicut_xl.book.importing import ImportResult, import_exports
from multicut_xl.book.log import LogRow, period_dates_or_labels
from multicut_xl.columns import ColumnReading
from multicut_xl.excel.daily import afresh
from multicut_xl.excel.daily.catching_up import start_date_change_for_import
from multicut_xl.excel.daily.storing import ImportProposal, edits_to_store
from multicut_xl.excel.live import blocks, columns_sheet, log_sheet, memory, showing, undo
from multicut_xl.excel.live.blocks import Blocks, Refusal
from multicut_xl.excel.live.contents import WorkbookContents
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import identify_exports

TITLE = "Import"
MOST_QUESTIONS = 4  # A box must fit on the screen.
WHOLE_BOOK = "the whole book"  # This marks the files from which Plan this list made the workbook.
NO_FILES = "No file has been chosen in this workbook yet. Press Import."
HOW_TO_ANSWER = "On the Columns sheet, choose a role beside each column in question. Then press Import again there."
HOW_TO_CORRECT = "If the Columns sheet shows a misread column, answer No, correct it, and press Import again there."
WHERE_TO_LOOK = "The Import sheet lists every line that is new, changed or gone."


def import_chosen(workbook: Any) -> bool:
    """Import the files whose paths the button's macro has left in a cell, and return whether the planner agreed."""
    paths_cell = workbook.names[memory.PICKED_FILES_NAME].refers_to_range
    paths = [Path(line) for line in paths_cell.value.splitlines()]
    paths_cell.clear_contents()
    return _import_files(WorkbookContents.read(workbook), paths, replaces_order_book=False)


def import_again(workbook: Any) -> bool:
    """Import the last files again, with the roles that Columns has now, and return whether the planner agreed.

    If importing those files was the last change, it is undone first.
    """
    last_files = (
        blocks.read(workbook, memory.AS_PLANNED_SHEET, memory.LAST_IMPORT_AREA) if undo.has_undo(workbook) else []
    )
    if not last_files:
        raise Refusal(NO_FILES)
    paths_text, files_kind = last_files[0]
    paths = [Path(line) for line in paths_text.splitlines()]
    if undo.name_of_last_change(workbook) == _name_of_import(paths):
        was_undone = bool(showing.offer_to_undo(workbook))
        if not was_undone:  # The planner chose to keep that import.
            return False
    # Once the Log has a close or an import, the book has moved on, and the files may only add to it.
    replaces_order_book = files_kind == WHOLE_BOOK and log_sheet.count_rows(workbook) == 0
    return _import_files(WorkbookContents.read(workbook), paths, replaces_order_book)


def record_files_and_fill_columns_sheet(
    contents: WorkbookContents, paths: Sequence[Path], readings: Sequence[ColumnReading], replaces_order_book: bool
) -> None:
    """Write the files' paths on the hidden sheet, for Import again, and their `readings` on the Columns sheet.

    An older workbook has no place for either, and is left alone.
    """
    if not contents.is_current_format:
        return
    paths_text = "\n".join(map(str, paths))
    files_kind = WHOLE_BOOK if replaces_order_book else "exports"
    columns_table = contents.required_grid("columns")
    answers = columns_sheet.chosen_roles_in(columns_table)
    blocks_by_sheet: dict[str, Blocks] = {
        memory.AS_PLANNED_SHEET: {memory.LAST_IMPORT_AREA: [[paths_text, files_kind]]},
        columns_table.sheet: columns_sheet.column_readings_block(columns_table, readings, answers),
    }
    blocks.write(contents.workbook, blocks_by_sheet)
    showing.unhide(contents.workbook, [columns_table.sheet])


def column_questions_text(error: InputError) -> str:
    """Return the text of a box with the reader's first few questions about columns, and how to answer them.

    A fault's `str` is not used, since it advises `--column`, which is of no use in Excel.
    """
    questions = []
    for fault in error.faults:
        if not fault.answers:  # Only a question has answers to choose from.
            continue
        question = f"{fault.where}: {fault.text}" if fault.where else fault.text
        if question not in questions:
            questions.append(question)
    return "\n\n".join([*questions[:MOST_QUESTIONS], HOW_TO_ANSWER])


def _import_files(contents: WorkbookContents, paths: Sequence[Path], replaces_order_book: bool) -> bool:
    """Read the files, say what they would change, and store that if the planner agrees. Return whether they agreed."""
    workbook = contents.workbook
    answers = columns_sheet.chosen_roles_in(contents.required_grid("columns")) if contents.is_current_format else {}
    starts_afresh = replaces_order_book or afresh.has_nothing_to_keep(contents)
    try:
        proposal = _propose(contents, paths, answers, starts_afresh)
    except InputError as error:
        # Even so, Columns shows how the files were read, for the planner to correct before pressing Import again.
        readings = _readings_despite_error(paths, answers, error)
        record_files_and_fill_columns_sheet(contents, paths, readings, replaces_order_book)
        if error.has_question and contents.is_current_format:  # The reader cannot tell what a column holds.
            showing.bring_to_front(workbook, columns_sheet.NAME)
            raise Refusal(f"Nothing was imported yet.\n\n{column_questions_text(error)}") from None
        raise InputError([_fault_of_import(fault, paths) for fault in error.faults]) from None

    if contents.is_current_format:
        _show_proposal(contents, paths, proposal, replaces_order_book)
    edits = proposal.edits
    advice = HOW_TO_CORRECT if contents.is_current_format else "This cannot be undone."
    paragraphs = [*proposal.sentences, *edits.notes, proposal.question, advice]
    if not planner_agrees(workbook, "\n\n".join(paragraphs), TITLE):
        return False
    # Files that change nothing are not written, so that the planner keeps the Undo of their first import.
    if edits.blocks_by_sheet or edits.result_sheets:
        showing.write_and_show(workbook, edits.result_sheets, edits.blocks_by_sheet, undo_as=_name_of_import(paths))
        showing.unhide(
            workbook, edits.blocks_by_sheet.keys() - {memory.AS_PLANNED_SHEET}
        )  # That sheet is always hidden.
    return True


def _show_proposal(
    contents: WorkbookContents, paths: Sequence[Path], proposal: ImportProposal, replaces_order_book: bool
) -> None:
    """Fill in the sheets Columns and Import, and bring one to the front, where it is seen while the planner is asked.

    Import is in front if it has changes to list and every header of the files is known. Otherwise Columns is.
    """
    workbook = contents.workbook
    are_headers_known = columns_sheet.lists_every_header(contents.required_grid("columns"), proposal.column_readings)
    record_files_and_fill_columns_sheet(
        contents, paths, proposal.column_readings, replaces_order_book
    )  # This fills in Columns.
    import_sheet = log_sheet.import_sheet(proposal.change_rows)
    if proposal.change_rows:
        showing.write_and_show(workbook, [import_sheet])  # This fills in Import, and brings it to the front.
    else:  # The last import's rows are cleared, without bringing the sheet out.
        blocks.write(workbook, {import_sheet.name: showing.blocks_of(import_sheet)})
    if not are_headers_known or not proposal.change_rows:
        showing.bring_to_front(workbook, columns_sheet.NAME)


def _propose(
    contents: WorkbookContents, paths: Sequence[Path], answers: Mapping[str, str], starts_afresh: bool
) -> ImportProposal:
    """Work out what the files would change. A workbook or a first list replaces the book, and exports update it."""
    if len(paths) == 1 and afresh.file_has_settings(paths[0]):
        return afresh.proposal_from_workbook(contents, paths[0], answers)
    exports = identify_exports(paths, remembered=answers)
    if starts_afresh or afresh.replaces_example(contents, exports, answers):
        return afresh.proposal_from_order_list(contents, exports, answers)
    return _proposal_from_exports(contents, paths, tables={export.table_name for export in exports})


def _proposal_from_exports(contents: WorkbookContents, paths: Sequence[Path], tables: set[str]) -> ImportProposal:
    """Propose to bring the workbook's book up to date with the exports at `paths`, which hold those `tables`."""
    problem = contents.problem_with_scheduled_runs
    start = start_date_change_for_import(problem, tables, date.today())
    taken_in = import_exports(problem, paths, start.settings)
    edits = edits_to_store(contents, taken_in.problem, taken_in.log_rows)
    question = "Change those sizes, and import?" if taken_in.item_changes else "Import?"
    sentences = [*start.notes, *taken_in.sentences, *taken_in.notes[: afresh.MOST_NOTES]]
    preview = _preview_rows(taken_in)
    if preview and contents.is_current_format:
        sentences.append(WHERE_TO_LOOK)
    return ImportProposal(edits, sentences, question, taken_in.column_readings, preview)


def _preview_rows(taken_in: ImportResult) -> list[LogRow]:
    """Return the Import sheet's rows: one for each order line that the exports change, and for each new size."""
    day = period_dates_or_labels(taken_in.problem)[0]
    lines = taken_in.line_changes
    changes_by_kind = {
        "New": lines.new,
        "Changed": lines.changed,
        "Gone": lines.gone,
        "Leaves the stock": lines.taken_as_shipped,
    }
    rows = []
    for kind, changes in changes_by_kind.items():
        for change in changes:
            order = change.order if change.order else None
            rows.append(
                LogRow(day, kind, order, change.item_name, change.pieces_before, change.pieces_after, change.text)
            )
    for resized in taken_in.item_changes:
        rows.append(LogRow(day, "New size", item=resized.item_name, details=resized.text))
    return rows


def _readings_despite_error(
    paths: Sequence[Path], answers: Mapping[str, str], error: InputError
) -> list[ColumnReading]:
    """Return how the files' columns were read, in an import that stopped at `error`.

    The error's own list may also have columns of the workbook's tables, so the files are identified again if possible.
    """
    try:
        exports = identify_exports(paths, remembered=answers)
    except InputError:
        return list(error.columns)
    files_readings = [reading for export in exports for reading in export.column_readings]
    in_question = [reading for reading in error.columns if reading.was_asked_about]
    return files_readings + in_question


def _fault_of_import(fault: Fault, paths: Sequence[Path]) -> Fault:
    """Reword a file's fault to say that nothing was imported, and to name the file if only one was chosen.

    The new fault has no link, which would lead to this workbook's cell and not to the file's.
    """
    text = str(fault)
    if len(paths) == 1 and paths[0].name not in text:
        text = f"{paths[0].name}, {text}"
    return Fault(f"Nothing was imported. {text}")


def _name_of_import(paths: Sequence[Path]) -> str:
    """Return what Undo calls the import of these files, such as "the import of orders.csv, stock.csv"."""
    file_names = ", ".join(path.name for path in paths)
    return f"the import of {file_names}"
