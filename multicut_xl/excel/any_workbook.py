"""What the add-in's buttons do, which depends on whose workbook is in front."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from multicut_xl.excel import buttons
from multicut_xl.excel.daily.importing import note_files, questions_in
from multicut_xl.excel.live import blocks, columns_sheet, memory, showing, undo
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.lists import list_file
from multicut_xl.excel.live.opening import documents, free_path, open_results
from multicut_xl.excel.live.own_work import DAILY_SHEETS
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.excel.live.ranges import live_ranges
from multicut_xl.excel.pressing import answer, status_bar
from multicut_xl.excel.setup.new import new_workbook
from multicut_xl.excel.template.tables import sheet_name
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, read_import, read_ranges
from multicut_xl.inputs.tables.choices import header_key
from multicut_xl.jobs import JOBS
from multicut_xl.report import RESULTS
from multicut_xl.tables import TABLE_SPECS

MOST_LINES = 6  # A box must fit on the screen.
NEEDS_PLANNERS = "That button works in a planner's workbook. Press New workbook, or Plan this list on an order list."
NO_RESULTS = "There are no results here. Press Plan week, then Email results in the workbook that shows the plan."
NO_LIST = "This is a planner's workbook already: press Plan week. To bring an order list into it, press Import."
NO_ORDERS = (
    "This is no planner's workbook, and it has no range named items. If it is an order list, press Plan this list. "
    "Or press New workbook."
)


def press(app: Any, button: str) -> None:
    with blocks.under_add_in():
        answer(app, lambda: _do(app, button))


def _do(app: Any, button: str) -> str:
    try:
        if button == "new":
            _open_new(app, "Multicut plan")
            return ""
        book = app.books[app.macro(f"{blocks.ADD_IN}!PressedBook")()]
        if button == "list":
            return _plan_list(book)
        if _is_planners(book) or (button == "email" and any(sheet.name in RESULTS for sheet in book.sheets)):
            return buttons.do(book, button)
        if button == "email":
            raise Refusal(NO_RESULTS)
        if button in buttons.CHORES:
            raise Refusal(NEEDS_PLANNERS)
        return _run_apart(book, button)
    except InputError as error:
        return _box("Nothing was planned. Correct this, and press the button again.", [*map(str, error.faults)])


def _is_planners(book: Any) -> bool:
    return any(sheet.name == memory.SHEET for sheet in book.sheets) and memory.CHOSEN_FILE in book.names


def _open_new(app: Any, name: str, orders: Path | None = None, **options: Any) -> tuple[Any, Path, list[str]]:
    """Return the workbook, its path, and what the planner should know about it.

    The workbook's own `fullname` fails for some addresses in OneDrive.
    """
    path = free_path(app, documents(app) / f"{name}.xlsm")
    try:
        notes = new_workbook(path, orders, **options)
    except OSError as error:
        advice = "Choose another default folder in Excel's options for saving."
        raise Refusal(f"{path} could not be written ({error.strerror}). {advice}") from None
    return app.books.open(path), path, notes


def _plan_list(book: Any) -> str:
    """Make a planner's workbook from the list in front, or ask there about its columns. Return the message."""
    ours = {"Start", "Settings", "Help", *DAILY_SHEETS, *RESULTS, *map(sheet_name, TABLE_SPECS)}
    if _is_planners(book) and book.sheets.active.name in ours:  # A list may have been pasted onto a new sheet.
        raise Refusal(NO_LIST)
    app = book.app
    status_bar(app)("Reading the list")
    # The copy stays, for the button Import again.
    source = list_file(book, Path(tempfile.mkdtemp(prefix="multicut-")), _stem(book))
    name = f"{_stem(book)} plan"
    answers = _answers_at_hand(app)
    try:
        readings = read_import(source, remembered=answers).problem.columns
    except InputError as error:
        if not error.asks:
            raise
        new, path, _ = _open_new(app, name, blank=True)
        note_files(PlannersBook.read(new), [source], error.columns, is_whole_book=True)
        showing.turn_to(new, columns_sheet.NAME)
        return f"Nothing is planned yet in {path}.\n\n{questions_in(error)}"
    headers = {header_key(reading.header): reading.header for reading in readings}
    used = {headers[key]: role for key, role in answers.items() if key in headers}
    new, path, notes = _open_new(app, name, source, columns=used)
    note_files(PlannersBook.read(new), [source], readings, is_whole_book=True)
    buttons.do(new, "plan")
    return _box(f"The list is now in {path}. Its Columns sheet shows how each column was read.", notes)


def _answers_at_hand(app: Any) -> dict[str, str]:
    """Return the roles that the open workbooks remember, by header, so that a second list needs no questions."""
    answers: dict[str, str] = {}
    for book in app.books:
        with suppress(Exception):  # The workbook may be anybody's, in any state.
            if undo.has_undo(book):
                answers |= columns_sheet.answers_in(Grid(book.names["columns"].refers_to_range.value))
    return {header_key(header): role for header, role in answers.items()}


def _run_apart(book: Any, name: str) -> str:
    """Do a job for somebody's own workbook, which is only read. The results open apart."""
    progress = status_bar(book.app)
    progress("Reading the inputs")
    ranges = live_ranges(book)
    if not any(spelling.rpartition("!")[2].lower() == "items" for spelling in ranges):
        raise Refusal(NO_ORDERS)
    job = JOBS[name]
    result = job.run(read_ranges(ranges), progress)
    progress("Writing the results")
    open_results(book.app, f"{_stem(book)} results.xlsx", job.workbook(result))
    return ""


def _stem(book: Any) -> str:
    """Return its name, without what would trouble a file system, or xlwings when the new workbook's own macros run."""
    return re.sub(r"[^\w .()-]", "-", Path(book.name).stem)[:100].strip(" .") or "Orders"


def _box(heading: str, lines: Sequence[str]) -> str:
    more = [f"And {len(lines) - MOST_LINES:,} more."] if len(lines) > MOST_LINES else []
    return "\n\n".join([heading, *lines[:MOST_LINES], *more])
