"""This does each button's work in a planner's workbook, which is one that Multicut made.

Each release gave workbooks a new format. The current one, format 3, hides the sheets that are not in use. Formats 1 and
2 must keep working. Plan week runs the `plan` job, and Cut orders the `cut` job. To close the day is to record what was
run and shipped, and to move on to the next day.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from multicut_xl import report
from multicut_xl.excel.daily import format_2, importing, locking, trying
from multicut_xl.excel.daily.closing import close_the_day
from multicut_xl.excel.daily.sizes import offer_to_write_off_resized_stock
from multicut_xl.excel.live import blocks, memory, showing
from multicut_xl.excel.live.blocks import Blocks
from multicut_xl.excel.live.contents import WorkbookContents
from multicut_xl.excel.live.mailing import email_results
from multicut_xl.excel.pressing import calling_workbook, status_bar_reporter, work_and_show_message
from multicut_xl.faults import InputError
from multicut_xl.jobs import JOBS
from multicut_xl.problem import Problem

PLANNING_JOBS = ("plan", "cut")
JOBS_LAID_OUT_BY_FORMAT = (*PLANNING_JOBS, "compare", "score")  # Their sheets depend on the workbook's format.


def press(button: str) -> None:
    """Do a button's work in the workbook whose macro started Python, and show the planner any message."""
    workbook = calling_workbook()
    work_and_show_message(workbook.app, lambda: carry_out_button(workbook, button))


def carry_out_button(workbook: Any, button: str) -> str:
    """Do a button's work, and return a message, or "" if the sheets say it all. Any faults go on the Problems sheet."""
    try:
        if button in NON_JOB_BUTTONS:
            return NON_JOB_BUTTONS[button](workbook)
        return _run_job(workbook, button)
    except InputError as error:
        showing.write_and_show(workbook, report.check_sheets(error.faults))
        return ""


def _run_job(workbook: Any, job_name: str) -> str:
    """Read the open workbook, and run the job of that name on it. Return any message for the planner.

    Some jobs first have a check or a question for the planner, which may stop them.
    """
    progress = status_bar_reporter(workbook.app)
    progress("Reading the inputs")
    contents = WorkbookContents.read(workbook)
    if contents.is_current_format:
        showing.unhide_inputs_in_use(contents)
    if job_name == "score":  # It scores the fixed runs, and format 1 has no sheet for them.
        locking.refuse_format_1(contents)
    if job_name == "cut" and not locking.may_replace_the_week(contents):
        return ""  # The planner chose to keep the week's plan.
    if job_name == "compare" and report.has_only_firm_orders(contents.problem):
        return report.NO_RISK_MESSAGE  # With no forecast to be wrong, there is nothing to compare.
    if job_name in PLANNING_JOBS:
        contents = offer_to_write_off_resized_stock(contents)
    _run_and_show(contents, job_name, progress)
    return ""


def _run_and_show(contents: WorkbookContents, job_name: str, progress: Callable[[str], None]) -> None:
    """Run a job on the workbook's inputs, and write its sheets.

    The `plan` job also takes the runs that are now on the Schedule as an input, so that it can stay close to them.
    """
    job = JOBS[job_name]
    problem = contents.problem_with_scheduled_runs if job_name == "plan" else contents.problem
    result = job.run(problem, progress)
    options = {"format_version": contents.format_version} if job_name in JOBS_LAID_OUT_BY_FORMAT else {}
    sheets = list(job.sheets(result, **options))
    # The `check` job has made the Problems sheet already. The others get one too, so that mended faults disappear.
    if job_name != "check":
        sheets += _warnings_sheets(problem)
    progress("Writing the results")
    _show_results(contents, sheets, planned_problem=problem if job_name in PLANNING_JOBS else None)


def _show_results(contents: WorkbookContents, sheets: list[report.Sheet], planned_problem: Problem | None) -> None:
    """Write a job's sheets, and unhide those that hold results.

    If the job made a plan, `planned_problem` is its problem. The inputs are then copied to the hidden sheet As planned,
    so that the Summary can tell if they change later.
    """
    other_blocks: dict[str, Blocks] = {}
    if planned_problem is not None:
        other_blocks[memory.AS_PLANNED_SHEET] = memory.as_planned_blocks(contents.ranges, planned_problem)
    showing.write_and_show(contents.workbook, sheets, other_blocks)
    if contents.is_current_format:
        showing.unhide(contents.workbook, [sheet.name for sheet in sheets if report.holds_results(sheet)])


def _warnings_sheets(problem: Problem) -> list[report.Sheet]:
    """Return a list of one sheet: the Problems sheet, with the problem's warnings and no faults."""
    return list(report.check_sheets((), problem.warnings))


def _close_day(workbook: Any) -> str:
    """Close the day, in the way that suits the workbook's format. Return any message for the planner."""
    contents = WorkbookContents.read(workbook)
    if contents.is_current_format:
        return close_the_day(contents)
    return format_2.close_onto_fixed_runs(contents)


def _import_chosen_and_check(workbook: Any) -> str:
    """Offer to import the chosen files. If they are imported, check the inputs.

    Return the text for the button's message box, which is always "".
    """
    was_imported = importing.import_chosen(workbook)
    if was_imported:
        _check_after_import(workbook)
    return ""


def _import_again_and_check(workbook: Any) -> str:
    """Offer to import the last files again. If they are imported, check the inputs.

    Return the text for the button's message box, which is always "".
    """
    was_imported = importing.import_again(workbook)
    if was_imported:
        _check_after_import(workbook)
    return ""


def _check_after_import(workbook: Any) -> None:
    """Check the inputs, write the Problems sheet, and bring it to the front.

    If there are no warnings, a workbook of the current format shows the orders or the items instead.
    """
    contents = WorkbookContents.read(workbook)
    problem = JOBS["check"].run(contents.problem, None)  # None asks for no reports of progress.
    sheets = _warnings_sheets(problem)
    if problem.warnings or not contents.is_current_format:
        showing.write_and_show(workbook, sheets)
        return
    blocks.write(workbook, {sheet.name: showing.blocks_of(sheet) for sheet in sheets})  # This clears old faults.
    table_name = "orders" if problem.lines else "items"
    showing.bring_to_front(workbook, contents.required_grid(table_name).sheet)


# These buttons do more than run a job of `JOBS`, and work only in a planner's workbook. Each returns its message.
NON_JOB_BUTTONS: dict[str, Callable[[Any], str]] = {
    "close": _close_day,
    "import": _import_chosen_and_check,
    "again": _import_again_and_check,
    "undo": showing.offer_to_undo,
    "whatif": trying.what_if,
    "accept": trying.accept_trial,
    "lock": locking.lock_runs,
    "next": format_2.next_week,
    "email": email_results,
}
