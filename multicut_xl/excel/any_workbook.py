"""This does the work of the add-in's buttons, which depends on whose workbook is in front.

A planner's workbook is one that Multicut made. On its Columns sheet, the planner may choose a role for each header of
an imported file, such as `due` for "Del. date". A column reading says which role one column of a file was given.
The original list is the order list that the button "Plan this list" made a workbook from.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from multicut_xl.columns import ColumnReading
from multicut_xl.excel import buttons
from multicut_xl.excel.daily.importing import column_questions_text, record_files_and_fill_columns_sheet
from multicut_xl.excel.live import blocks, columns_sheet, memory, showing
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.contents import WorkbookContents, has_current_format, has_sheet
from multicut_xl.excel.live.lists import save_list_as_file
from multicut_xl.excel.live.opening import documents_folder, free_path, open_results
from multicut_xl.excel.live.own_work import DAILY_SHEETS
from multicut_xl.excel.live.ranges import read_open_ranges
from multicut_xl.excel.pressing import status_bar_reporter, work_and_show_message
from multicut_xl.excel.setup.new import new_workbook
from multicut_xl.excel.template.tables import sheet_name
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, read_for_import, read_ranges
from multicut_xl.inputs.tables.choices import header_key
from multicut_xl.jobs import JOBS
from multicut_xl.report import RESULT_LAYOUTS
from multicut_xl.tables import TABLE_SPECS

MOST_LINES = 6  # A dialog must fit on the screen.
LONGEST_STEM = 100  # In letters.
TEMPLATE_SHEETS = {"Start", "Settings", "Help", *DAILY_SHEETS, *RESULT_LAYOUTS, *map(sheet_name, TABLE_SPECS)}
NEEDS_PLANNERS_WORKBOOK = (
    "That button works in a planner's workbook. Press New workbook, or Plan this list on an order list."
)
NO_RESULTS = "There are no results here. Press Plan week, then Email results in the workbook that shows the plan."
NO_LIST = "This is a planner's workbook already: press Plan week. To bring an order list into it, press Import."
NO_ORDERS = (
    "This is no planner's workbook, and it has no range named items. If it is an order list, press Plan this list. "
    "Or press New workbook."
)


class NewWorkbook(NamedTuple):
    """This is a planner's workbook that was just made and opened, with the `notes` that the planner should read.

    Its `path` is kept, since xlwings' `fullname` fails for some addresses in OneDrive.
    """

    workbook: Any
    path: Path
    notes: list[str]


def press(app: Any, button: str) -> None:
    """Do the work of one of the add-in's buttons, with the add-in's own macros, and show the planner any message."""
    with blocks.using_add_in_macros():
        work_and_show_message(app, lambda: _carry_out_or_list_faults(app, button))


def _carry_out_or_list_faults(app: Any, button: str) -> str:
    """Do a button's work, and return its message. If the input has faults, return a message that lists them."""
    try:
        return _carry_out(app, button)
    except InputError as error:
        faults = [str(fault) for fault in error.faults]
        return _dialog_text("Nothing was planned. Correct this, and press the button again.", faults)


def _carry_out(app: Any, button: str) -> str:
    """Do a button's work in the way that suits the workbook it was pressed in. Return any message for the planner."""
    if button == "new":
        _make_and_open(app, "Multicut plan")
        return ""
    workbook = _pressed_workbook(app)
    if button == "list":
        return _plan_list(workbook)
    if _is_planners_workbook(workbook):
        return buttons.carry_out_button(workbook, button)
    return _carry_out_in_other_workbook(workbook, button)


def _carry_out_in_other_workbook(workbook: Any, button: str) -> str:
    """Do a button's work in somebody's own workbook, or in a file of results. Return any message for the planner.

    Refuse a button that needs a planner's workbook, and refuse Email results if there are no results.
    """
    if button == "email":
        has_results = any(sheet.name in RESULT_LAYOUTS for sheet in workbook.sheets)
        if not has_results:
            raise Refusal(NO_RESULTS)
        return buttons.carry_out_button(workbook, button)
    if button in buttons.NON_JOB_BUTTONS:  # Such as Close the day and Undo.
        raise Refusal(NEEDS_PLANNERS_WORKBOOK)
    _run_job_into_new_workbook(workbook, button)
    return ""


def _pressed_workbook(app: Any) -> Any:
    """Return the workbook that was in front when the button was pressed. The add-in remembers its name."""
    open_workbooks = app.books
    ask_for_name = app.macro(f"{blocks.ADD_IN_FILE_NAME}!PressedBook")
    return open_workbooks[ask_for_name()]


def _is_planners_workbook(workbook: Any) -> bool:
    """Return whether Multicut made the workbook, judging by a hidden sheet and a name that every format has."""
    return has_sheet(workbook, memory.AS_PLANNED_SHEET) and memory.PICKED_FILES_NAME in workbook.names


def _make_and_open(app: Any, stem: str, orders: Path | None = None, **options: Any) -> NewWorkbook:
    """Make a planner's workbook in the documents folder, and open it.

    It is filled from the file `orders`, if there is one. The `options` are passed on to `new_workbook`.
    Refuse if the workbook cannot be written there.
    """
    path = free_path(app, documents_folder(app) / f"{stem}.xlsm")
    try:
        notes = new_workbook(path, orders, **options)
    except OSError as error:
        advice = "Choose another default folder in Excel's options for saving."
        raise Refusal(f"{path} could not be written ({error.strerror}). {advice}") from None
    return NewWorkbook(app.books.open(path), path, notes)


def _plan_list(workbook: Any) -> str:
    """Make a planner's workbook from the order list in front, and plan it. Return the message for the planner.

    If the role of one of its columns is unclear, the new workbook is blank, and its Columns sheet asks.
    """
    list_path = _save_list_in_front(workbook)
    app = workbook.app
    new_stem = f"{_safe_stem(workbook)} plan"
    chosen_roles = _roles_chosen_in_open_workbooks(app)
    try:  # This first reading finds out which headers the order list has, and whether each one's role is clear.
        column_readings = read_for_import(list_path, remembered=chosen_roles).problem.column_readings
    except InputError as error:
        if not error.has_question:
            raise
        return _ask_in_blank_workbook(app, new_stem, list_path, error)

    roles_by_header = _roles_that_apply(chosen_roles, column_readings)  # A header that the list lacks would be refused.
    new = _make_and_open(app, new_stem, list_path, columns=roles_by_header)
    contents = WorkbookContents.read(new.workbook)
    record_files_and_fill_columns_sheet(contents, [list_path], column_readings, is_original_list=True)
    buttons.carry_out_button(new.workbook, "plan")  # This button answers on the sheets, and returns no message.
    return _dialog_text(f"The list is now in {new.path}. Its Columns sheet shows how each column was read.", new.notes)


def _save_list_in_front(workbook: Any) -> Path:
    """Save the order list in front as a file, and return its path. Refuse if one of Multicut's sheets is in front."""
    # Any other sheet of a planner's workbook will do, because the planner may have pasted orders onto it.
    if _is_planners_workbook(workbook) and workbook.sheets.active.name in TEMPLATE_SHEETS:
        raise Refusal(NO_LIST)
    progress = status_bar_reporter(workbook.app)
    progress("Reading the list")
    # The folder is not deleted, because the button "Import again" reads the saved file from it.
    folder = Path(tempfile.mkdtemp(prefix="multicut-"))
    return save_list_as_file(workbook, folder, _safe_stem(workbook))


def _ask_in_blank_workbook(app: Any, stem: str, list_path: Path, error: InputError) -> str:
    """Open a blank workbook whose Columns sheet asks the error's questions about the order list. Return the message."""
    blank = _make_and_open(app, stem, blank=True)
    contents = WorkbookContents.read(blank.workbook)
    # After answering, the planner presses "Import again", which makes the order book from the file recorded here.
    record_files_and_fill_columns_sheet(contents, [list_path], error.columns, is_original_list=True)
    showing.bring_to_front(blank.workbook, columns_sheet.NAME)
    return f"Nothing is planned yet in {blank.path}.\n\n{column_questions_text(error)}"


def _roles_chosen_in_open_workbooks(app: Any) -> dict[str, str]:
    """Return the roles chosen on each open workbook's Columns sheet, by `header_key`, so that none is asked twice."""
    chosen_roles: dict[str, str] = {}
    for workbook in app.books:
        with suppress(Exception):  # The workbook may be anybody's, in any state.
            if has_current_format(workbook):  # In any other workbook, a range named columns is not Multicut's.
                rows = workbook.names["columns"].refers_to_range.value
                chosen_roles |= columns_sheet.chosen_roles_in(Grid(rows))
    return {header_key(header): role for header, role in chosen_roles.items()}


def _roles_that_apply(chosen_roles: Mapping[str, str], column_readings: Sequence[ColumnReading]) -> dict[str, str]:
    """Return the chosen roles whose header a file has, each under the header as that file spells it."""
    headers_by_key = {header_key(reading.header): reading.header for reading in column_readings}
    return {headers_by_key[key]: role for key, role in chosen_roles.items() if key in headers_by_key}


def _run_job_into_new_workbook(workbook: Any, job_name: str) -> None:
    """Run a job on the named ranges of somebody's own workbook, which is only read. The results open in a new one.

    Refuse if the workbook has no range named items.
    """
    progress = status_bar_reporter(workbook.app)
    progress("Reading the inputs")
    ranges = read_open_ranges(workbook)
    bare_names = [name.split("!")[-1].lower() for name in ranges]  # A name local to a sheet is Sheet1!items.
    if "items" not in bare_names:
        raise Refusal(NO_ORDERS)
    job = JOBS[job_name]
    result = job.run(read_ranges(ranges), progress)
    progress("Writing the results")
    open_results(workbook.app, f"{_safe_stem(workbook)} results.xlsx", job.as_workbook_bytes(result))


def _safe_stem(workbook: Any) -> str:
    """Return the workbook's name without its suffix, made safe for a new file: `Ann's list.csv` gives `Ann-s list`.

    Most punctuation would trouble a file system, or xlwings when the new workbook's own macros run.
    """
    stem = re.sub(r"[^\w .()-]", "-", Path(workbook.name).stem)
    stem = stem[:LONGEST_STEM].strip(" .")
    return stem if stem else "Orders"


def _dialog_text(heading: str, lines: Sequence[str]) -> str:
    """Return the text of a dialog: the heading, the first few lines, and how many more there are."""
    paragraphs = [heading, *lines[:MOST_LINES]]
    if len(lines) > MOST_LINES:
        paragraphs.append(f"And {len(lines) - MOST_LINES:,} more.")
    return "\n\n".join(paragraphs)
