"""What each button does in a planner's workbook. Its own macros call `press`, and the add-in calls `do`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from multicut_xl import report
from multicut_xl.excel.daily import format_2, importing, locking, trying
from multicut_xl.excel.daily.closing import close_the_day
from multicut_xl.excel.daily.sizes import offer_to_write_off
from multicut_xl.excel.live import blocks, memory, showing
from multicut_xl.excel.live.blocks import Blocks
from multicut_xl.excel.live.mailing import email_results
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.excel.pressing import answer, calling_book, status_bar
from multicut_xl.faults import InputError
from multicut_xl.jobs import JOBS

MAKE_A_PLAN = ("plan", "cut")
LAID_OUT_BY_FORMAT = (*MAKE_A_PLAN, "compare", "score")


def press(button: str) -> None:
    book = calling_book()
    answer(book.app, lambda: do(book, button))


def do(book: Any, button: str) -> str:
    """Return what to tell the planner, if the sheets do not say it."""
    try:
        if button in CHORES:
            return CHORES[button](book)
        return _run(book, button)
    except InputError as error:
        showing.show(book, report.check_sheets(error.faults))
        return ""


def show_results(planners: PlannersBook, sheets: list[report.Sheet], notes: Blocks) -> None:
    """Write result sheets, and `notes` on the hidden sheet. Bring out those that have something to say."""
    showing.show(planners.book, sheets, {memory.SHEET: notes} if notes else {})
    if planners.is_daily:
        showing.unhide(planners.book, [sheet.name for sheet in sheets if report.says_something(sheet)])


def _run(book: Any, name: str) -> str:
    """Run a job on the open workbook, and write its sheets. Return the message for the planner."""
    progress = status_bar(book.app)
    progress("Reading the inputs")
    planners = PlannersBook.read(book)
    if planners.is_daily:
        showing.unhide_inputs(planners)
    if name == "score":
        locking.require_fixed_runs(planners)
    if name == "cut" and not locking.may_replace_the_week(planners):
        return ""
    if name == "compare" and report.nothing_at_risk(planners.problem):
        return report.NO_RISK
    if name in MAKE_A_PLAN:
        planners = offer_to_write_off(planners)

    job = JOBS[name]
    problem = planners.problem_with_plan if name == "plan" else planners.problem
    by_format = {"format_version": planners.version} if name in LAID_OUT_BY_FORMAT else {}
    sheets = list(job.sheets(job.run(problem, progress), **by_format))
    if name != "check":  # Faults that have been mended must not stay listed.
        sheets += report.check_sheets((), problem.warnings)
    progress("Writing the results")
    show_results(planners, sheets, memory.of_a_plan(planners.ranges, problem) if name in MAKE_A_PLAN else {})
    return ""


def _close(book: Any) -> str:
    planners = PlannersBook.read(book)
    return close_the_day(planners) if planners.is_daily else format_2.close_onto_fixed_runs(planners)


def _import(book: Any) -> str:
    return _check_imported(book) if importing.import_chosen(book) else ""


def _import_again(book: Any) -> str:
    return _check_imported(book) if importing.import_again(book) else ""


def _check_imported(book: Any) -> str:
    """Check the inputs, and leave the planner on Problems only if it has something to say."""
    planners = PlannersBook.read(book)
    problem = JOBS["check"].run(planners.problem, None)
    sheets = report.check_sheets((), problem.warnings)
    if problem.warnings or not planners.is_daily:
        showing.show(book, sheets)
    else:
        blocks.write(book, {sheet.name: showing.blocks_of(sheet) for sheet in sheets})
        showing.turn_to(book, planners.grid("orders" if problem.lines else "items").sheet)
    return ""


# The buttons that do more than run a job of `JOBS`, and work only in a planner's workbook.
CHORES: dict[str, Callable[[Any], str]] = {
    "close": _close,
    "import": _import,
    "again": _import_again,
    "undo": showing.take_back,
    "whatif": trying.what_if,
    "accept": trying.accept_trial,
    "lock": locking.lock_runs,
    "next": format_2.next_week,
    "email": email_results,
}
