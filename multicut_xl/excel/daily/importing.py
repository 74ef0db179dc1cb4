"""The Import button takes files into the open workbook, once the planner has seen what they change and has agreed.

`chosen_roles` are the planner's choices on the Columns sheet, by header, such as `due` for "Del. date". A column
reading says which role one column of a file was given. The original list is the order list that the button "Plan this
list" made the workbook from. Importing it again replaces the order book, where other exports only update that. Only a
workbook of the current format has Undo, and the sheets Columns, Import and Log.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, NoReturn

from multicut_xl.book.importing import ImportResult, import_exports
from multicut_xl.book.log import LogRow, period_dates_or_labels
from multicut_xl.columns import ColumnReading
from multicut_xl.excel.daily import afresh
from multicut_xl.excel.daily.catching_up import start_date_change_for_import
from multicut_xl.excel.daily.storing import ImportProposal, edits_to_store
from multicut_xl.excel.live import blocks, columns_sheet, log_sheet, memory, showing, undo
from multicut_xl.excel.live.blocks import Blocks, Refusal
from multicut_xl.excel.live.contents import WorkbookContents, has_current_format
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import identify_exports

TITLE = "Import"
MOST_QUESTIONS = 4  # A dialog must fit on the screen.
ORIGINAL_LIST_MARK = "the whole book"  # It is stored beside the path of the original list.
NO_FILES = "No file has been chosen in this workbook yet. Press Import."
HOW_TO_ANSWER = "On the Columns sheet, choose a role beside each column in question. Then press Import again there."
HOW_TO_CORRECT = "If the Columns sheet shows a misread column, answer No, correct it, and press Import again there."
WHERE_TO_LOOK = "The Import sheet lists every line that is new, changed or gone."


def import_chosen(workbook: Any) -> bool:
    """Import the files whose paths the button's macro has left in a cell, and empty that cell.

    Return whether the planner agreed to the import.
    """
    paths_cell = workbook.names[memory.PICKED_FILES_NAME].refers_to_range
    paths = [Path(line) for line in paths_cell.value.splitlines()]
    paths_cell.clear_contents()
    return _import_files(WorkbookContents.read(workbook), paths, is_original_list=False)


def import_again(workbook: Any) -> bool:
    """Import the last files again, with the roles that Columns has now, and return whether the planner agreed.

    If importing those files was the last change, the planner is first asked to undo it, and No ends the import.
    """
    paths_text, files_mark = _read_last_import(workbook)
    paths = [Path(line) for line in paths_text.splitlines()]
    if undo.name_of_last_change(workbook) == _name_of_import(paths):
        was_undone = bool(showing.offer_to_undo(workbook))
        if not was_undone:  # The planner chose to keep that import.
            return False
    # Once the Log has a row, the order book has moved on, and even the original list counts as a mere export.
    is_original_list = files_mark == ORIGINAL_LIST_MARK and log_sheet.count_rows(workbook) == 0
    return _import_files(WorkbookContents.read(workbook), paths, is_original_list)


def _read_last_import(workbook: Any) -> list[Any]:
    """Return the two cells that were kept at the last import: its paths, one to a line, and a mark for their kind.

    Refuse if the workbook has kept none.
    """
    if not has_current_format(workbook):  # An older workbook keeps no paths.
        raise Refusal(NO_FILES)
    rows = blocks.read(workbook, memory.AS_PLANNED_SHEET, memory.LAST_IMPORT_AREA)
    if not rows:
        raise Refusal(NO_FILES)
    return rows[0]


def record_files_and_fill_columns_sheet(
    contents: WorkbookContents,
    paths: Sequence[Path],
    column_readings: Sequence[ColumnReading],
    is_original_list: bool,
) -> None:
    """Keep the files' paths on a hidden sheet, and show on the Columns sheet how the files were read.

    The button "Import again" uses the paths. An older workbook has no place for any of this, and is left alone.
    """
    if not contents.is_current_format:
        return
    paths_text = "\n".join(map(str, paths))
    files_mark = ORIGINAL_LIST_MARK if is_original_list else "exports"
    columns_table = contents.required_grid("columns")
    chosen_roles = columns_sheet.chosen_roles_in(columns_table)  # The whole table is rewritten, and these must stay.
    blocks_by_sheet: dict[str, Blocks] = {
        memory.AS_PLANNED_SHEET: {memory.LAST_IMPORT_AREA: [[paths_text, files_mark]]},
        columns_table.sheet: columns_sheet.column_readings_block(columns_table, column_readings, chosen_roles),
    }
    blocks.write(contents.workbook, blocks_by_sheet)
    showing.unhide(contents.workbook, [columns_table.sheet])


def column_questions_text(error: InputError) -> str:
    """Return the text of a dialog with the error's first few questions about columns, and how to answer them.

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


def _import_files(contents: WorkbookContents, paths: Sequence[Path], is_original_list: bool) -> bool:
    """Read the files, say what they would change, and store that if the planner agrees. Return whether they agreed.

    The Columns sheet is filled in even if the planner says No, or a file's fault raises `InputError` or `Refusal`.
    """
    chosen_roles = {}
    if contents.is_current_format:
        chosen_roles = columns_sheet.chosen_roles_in(contents.required_grid("columns"))
    starts_afresh = is_original_list or afresh.has_nothing_to_keep(contents)
    try:
        proposal = _propose(contents, paths, chosen_roles, starts_afresh)
    except InputError as error:
        # The Columns sheet still shows how the files were read, so that the planner can correct it and try again.
        column_readings = _readings_despite_error(paths, chosen_roles, error)
        record_files_and_fill_columns_sheet(contents, paths, column_readings, is_original_list)
        _raise_questions_or_faults(contents, paths, error)
    if contents.is_current_format:
        _show_proposal(contents, paths, proposal, is_original_list)
    return _store_if_agreed(contents, paths, proposal)


def _raise_questions_or_faults(contents: WorkbookContents, paths: Sequence[Path], error: InputError) -> NoReturn:
    """Stop an import: refuse with the error's questions if Columns can take the answers, or else raise its faults."""
    if error.has_question and contents.is_current_format:
        showing.bring_to_front(contents.workbook, columns_sheet.NAME)
        raise Refusal(f"Nothing was imported yet.\n\n{column_questions_text(error)}") from None
    raise InputError([_fault_of_import(fault, paths) for fault in error.faults]) from None


def _store_if_agreed(contents: WorkbookContents, paths: Sequence[Path], proposal: ImportProposal) -> bool:
    """Ask the proposal's question. If the planner agrees, write its edits and unhide their sheets, and return True."""
    workbook = contents.workbook
    edits = proposal.edits
    advice = HOW_TO_CORRECT if contents.is_current_format else "This cannot be undone."
    paragraphs = [*proposal.sentences, *edits.notes, proposal.question, advice]
    if not planner_agrees(workbook, "\n\n".join(paragraphs), TITLE):
        return False
    # Files that change nothing are not written, so that the planner keeps the Undo of their first import.
    if edits.blocks_by_sheet or edits.result_sheets:
        showing.write_and_show(workbook, edits.result_sheets, edits.blocks_by_sheet, undo_as=_name_of_import(paths))
        sheets_to_unhide = edits.blocks_by_sheet.keys() - {memory.AS_PLANNED_SHEET}  # That one is always hidden.
        showing.unhide(workbook, sheets_to_unhide)
    return True


def _show_proposal(
    contents: WorkbookContents, paths: Sequence[Path], proposal: ImportProposal, is_original_list: bool
) -> None:
    """Fill in the sheets Columns and Import, and bring one to the front for the planner to see before answering.

    Columns is in front if the files have a new header, or if there are no changes to list. Otherwise Import is.
    """
    workbook = contents.workbook
    old_columns_table = contents.required_grid("columns")
    has_new_header = not columns_sheet.lists_every_header(old_columns_table, proposal.column_readings)
    record_files_and_fill_columns_sheet(contents, paths, proposal.column_readings, is_original_list)
    import_sheet = log_sheet.import_sheet(proposal.change_rows)
    if proposal.change_rows:
        showing.write_and_show(workbook, [import_sheet])
    else:  # The last import's rows are cleared, without bringing the sheet out.
        blocks.write(workbook, {import_sheet.name: showing.blocks_of(import_sheet)})
    if has_new_header or not proposal.change_rows:
        showing.bring_to_front(workbook, columns_sheet.NAME)


def _propose(
    contents: WorkbookContents, paths: Sequence[Path], chosen_roles: Mapping[str, str], starts_afresh: bool
) -> ImportProposal:
    """Work out what the files would change.

    A file that has settings is another Multicut workbook, and replaces all the inputs. Other files are exports. They
    replace the order book if it `starts_afresh` or is only the example, and otherwise they update it.
    """
    if len(paths) == 1 and afresh.file_has_settings(paths[0]):
        return afresh.proposal_from_workbook(contents, paths[0], chosen_roles)
    exports = identify_exports(paths, remembered=chosen_roles)
    if starts_afresh or afresh.replaces_example(contents, exports, chosen_roles):
        return afresh.proposal_from_order_list(contents, exports, chosen_roles)
    return _proposal_from_exports(contents, paths, table_names={export.table_name for export in exports})


def _proposal_from_exports(contents: WorkbookContents, paths: Sequence[Path], table_names: set[str]) -> ImportProposal:
    """Propose to bring the order book up to date with the exports at `paths`, whose tables are `table_names`.

    This may move the order book's start date, or raise `Refusal` because days that are over must be closed first.
    """
    problem = contents.problem_with_scheduled_runs
    start_change = start_date_change_for_import(problem, table_names, date.today())
    imported = import_exports(problem, paths, start_change.settings)
    edits = edits_to_store(contents, imported.problem, imported.log_rows)
    question = "Change those sizes, and import?" if imported.item_changes else "Import?"
    sentences = [*start_change.notes, *imported.sentences, *imported.notes[: afresh.MOST_NOTES]]
    change_rows = _change_rows(imported)
    if change_rows and contents.is_current_format:
        sentences.append(WHERE_TO_LOOK)
    return ImportProposal(edits, sentences, question, imported.column_readings, change_rows)


def _change_rows(imported: ImportResult) -> list[LogRow]:
    """Return the Import sheet's rows: one for each order line that the exports change, and for each new size."""
    day = period_dates_or_labels(imported.problem)[0]  # A change is dated with the order book's first day.
    line_changes = imported.line_changes
    changes_by_kind = {
        "New": line_changes.new,
        "Changed": line_changes.changed,
        "Gone": line_changes.gone,
        "Leaves the stock": line_changes.taken_as_shipped,
    }
    rows = []
    for kind, changes in changes_by_kind.items():
        for change in changes:
            order = change.order if change.order else None
            row = LogRow(day, kind, order, change.item_name, change.pieces_before, change.pieces_after, change.text)
            rows.append(row)
    for item_change in imported.item_changes:
        rows.append(LogRow(day, "New size", item=item_change.item_name, details=item_change.text))
    return rows


def _readings_despite_error(
    paths: Sequence[Path], chosen_roles: Mapping[str, str], error: InputError
) -> list[ColumnReading]:
    """Return how the files' columns were read, in an import that stopped at `error`.

    The files are read again, because the error's readings may include the workbook's own tables.
    """
    try:
        exports = identify_exports(paths, remembered=chosen_roles)
    except InputError:  # The files cannot be read, so the error's readings are all that there is.
        return list(error.columns)
    readings_of_files = [reading for export in exports for reading in export.column_readings]
    # The Columns sheet must also show the columns that the error asks about. A header may safely be in both lists.
    readings_in_question = [reading for reading in error.columns if reading.was_asked_about]
    return readings_of_files + readings_in_question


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
