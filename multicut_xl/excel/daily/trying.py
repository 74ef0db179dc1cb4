"""The What if button tries out order lines or settings on its own sheet, and Accept trial puts them in the order book.

A trial is the lines and settings that are typed there, and the order book is the real orders, stock and paper. The
trial's plan waits in a hidden column of that sheet, with a fingerprint of all that it was made from. A block is an area
of a sheet, with the rows to write there.
"""

from __future__ import annotations

import hashlib
from datetime import datetime
from typing import Any

from multicut_xl import report
from multicut_xl.book.lines import describe_line
from multicut_xl.book.log import LogRow, period_dates_or_labels
from multicut_xl.book.phrases import list_first_few
from multicut_xl.book.trial import Trial
from multicut_xl.excel.daily.locking import NEEDS_UPGRADE
from multicut_xl.excel.daily.storing import Edits, edits_to_store
from multicut_xl.excel.live import blocks, log_sheet, memory, showing, whatif_sheet
from multicut_xl.excel.live.blocks import Blocks, Refusal
from multicut_xl.excel.live.contents import WorkbookContents
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.excel.live.whatif_sheet import TRIAL_PLAN_AREA, TrialPlan
from multicut_xl.excel.pressing import status_bar_reporter
from multicut_xl.faults import InputError
from multicut_xl.jobs import JOBS, TRIAL_TABLES, read_whatif_trial
from multicut_xl.plans import Plan
from multicut_xl.report.drawing.layout import Sheet
from multicut_xl.report.facts import wording
from multicut_xl.report.sheets.whatif import whatif_sheet as answer_sheet

NOTHING_TRIED = "Nothing was tried. Mend what is listed below first."
NO_ANSWER = "There is no answer to accept. Type a trial on the What if sheet, and press What if first."
ANSWER_IS_STALE = (
    "Nothing was accepted: the book, its plan or the trial has changed since the answer. Press What if again, and "
    "read the new answer."
)
NOTHING_POSSIBLE = "There is nothing to accept: none of the trial's lines can be made."
ACCEPTED = "The trial was accepted, and its plan is on the Schedule. Undo takes it back."


def what_if(workbook: Any) -> str:
    """Plan the trial that is typed on the What if sheet, and write the answer there.

    Return the text for the button's message box, which is always "".
    """
    contents = _read_for_trial(workbook)
    showing.unhide(workbook, [whatif_sheet.NAME])
    is_trial_typed = any(contents.has_rows(name) for name in TRIAL_TABLES)
    if not is_trial_typed:  # The sheet then says how to type one.
        _show_whatif_sheet(workbook, whatif_sheet.waiting_sheet())
        return ""
    try:
        answer = JOBS["whatif"].run(_typed_trial(contents), status_bar_reporter(workbook.app))
    except InputError as error:
        _show_whatif_sheet(workbook, whatif_sheet.waiting_sheet(NOTHING_TRIED, error.faults))
        return ""
    plan_with_trial = answer.after
    trial_plan = TrialPlan(_fingerprint(contents), plan_with_trial.runs, plan_with_trial.lower_bound)
    sheet = answer_sheet(answer, wording.timestamp_note_for(datetime.now()), whatif_sheet.LAYOUT)
    _show_whatif_sheet(workbook, sheet, trial_plan)
    return ""


def accept_trial(workbook: Any) -> str:
    """Put the trial into the order book and its plan on the Schedule, if the planner agrees.

    Refuse if the order book, its plan or the trial has changed since What if gave its answer.
    Return the text for the button's message box, which is always "".
    """
    contents = _read_for_trial(workbook)
    trial_plan = _read_up_to_date_trial_plan(contents)
    trial = _typed_trial(contents)
    if not trial.line_indexes and not trial.settings:
        raise Refusal(NOTHING_POSSIBLE)
    edits = edits_to_store(contents, trial.problem_with_trial, _log_rows(trial))
    question = "\n\n".join([*_question_paragraphs(trial), *edits.notes])
    if planner_agrees(workbook, question, title="Accept trial"):
        # The trial's runs become a result of the `plan` job, as if Plan week had made them.
        plan = Plan(trial.problem_with_trial, "plan", trial_plan.runs, trial_plan.lower_bound)
        _write_accepted(edits, plan)
    return ""


def _read_up_to_date_trial_plan(contents: WorkbookContents) -> TrialPlan:
    """Return the plan that the What if button left on its sheet. Refuse if there is none, or if it is out of date."""
    cells = blocks.read(contents.workbook, whatif_sheet.NAME, TRIAL_PLAN_AREA)
    trial_plan = TrialPlan.from_cells(cells)
    if not trial_plan:
        raise Refusal(NO_ANSWER)
    if trial_plan.fingerprint != _fingerprint(contents):
        raise Refusal(ANSWER_IS_STALE)
    return trial_plan


def _write_accepted(edits: Edits, plan: Plan) -> None:
    """Write an accepted trial's `edits` and its plan's sheets, and unhide the sheets that are now in use.

    The What if sheet is cleared. Last, the new inputs are copied to the hidden sheet As planned, so that the Summary
    can tell if they change later.
    """
    contents = edits.contents
    workbook = contents.workbook
    sheets = report.plan_sheets(plan, format_version=contents.format_version)
    edits.blocks_by_sheet[whatif_sheet.NAME] |= _blocks_that_clear_trial()
    # Undo saves only the cells that are in `edits`. So As planned joins them here, though still with the old inputs.
    ranges_before_trial = contents.ranges
    edits.blocks_by_sheet[memory.AS_PLANNED_SHEET] |= memory.as_planned_blocks(ranges_before_trial, plan.problem)
    showing.write_and_show(workbook, sheets, edits.blocks_by_sheet, undo_as="the trial")

    # Only now can the inputs be read with the trial in them, and copied.
    changed_contents = WorkbookContents.read(workbook)
    blocks.write(workbook, {memory.AS_PLANNED_SHEET: memory.as_planned_blocks(changed_contents.ranges, plan.problem)})
    showing.unhide_inputs_in_use(changed_contents)
    sheets_with_results = [sheet.name for sheet in sheets if report.holds_results(sheet)]
    showing.unhide(workbook, [log_sheet.NAME, *sheets_with_results])


def _blocks_that_clear_trial() -> Blocks:
    """Return the blocks that make the What if sheet say that the trial was accepted, and empty its plan and tables."""
    rows_by_area = dict(showing.blocks_of(whatif_sheet.waiting_sheet(ACCEPTED)))
    rows_by_area[TRIAL_PLAN_AREA] = []
    for table in whatif_sheet.TRIAL_TABLE_AREAS.values():
        below_header = table._replace(top=table.top + 1)
        rows_by_area[below_header] = []
    return rows_by_area


def _read_for_trial(workbook: Any) -> WorkbookContents:
    """Read the workbook. Refuse unless it has a What if sheet that can be written."""
    contents = WorkbookContents.read(workbook)
    if not contents.is_current_format:  # An older format has no such sheet.
        raise Refusal(NEEDS_UPGRADE)
    blocks.unfilter_and_require_writable(workbook, [whatif_sheet.NAME])
    return contents


def _typed_trial(contents: WorkbookContents) -> Trial:
    """Return the trial that is typed in the What if sheet's two tables."""
    problem = contents.problem_with_scheduled_runs
    tables = {name: contents.required_grid(name) for name in TRIAL_TABLES}
    return read_whatif_trial(problem, tables, settings={})  # Here, the settings to try are in one of the tables.


def _show_whatif_sheet(workbook: Any, sheet: Sheet, trial_plan: TrialPlan | None = None) -> None:
    """Write the What if sheet and bring it to the front. Its hidden column gets the trial's plan, or is emptied."""
    # `write_and_show` writes `rows_by_area` instead of the sheet's own blocks, so it starts as a copy of those.
    rows_by_area = dict(showing.blocks_of(sheet))
    rows_by_area[TRIAL_PLAN_AREA] = trial_plan.to_cells() if trial_plan else []
    showing.write_and_show(workbook, [sheet], other_blocks={sheet.name: rows_by_area})


def _fingerprint(contents: WorkbookContents) -> str:
    """Return a hash that changes whenever the inputs, the trial or the Schedule's runs do."""
    inputs = [(name, contents.filled_rows(name)) for name in sorted(contents.grids)]
    text = repr((inputs, contents.runs_on_schedule))
    return hashlib.sha256(text.encode()).hexdigest()


def _question_paragraphs(trial: Trial) -> list[str]:
    """Return the paragraphs that ask whether to accept the trial, and say what it will change."""
    paragraphs = ["Accept the trial? Its plan replaces the plan on the Schedule."]
    if trial.line_indexes:
        problem = trial.problem_with_trial
        names = [describe_line(problem, problem.lines[line_index]) for line_index in trial.line_indexes]
        paragraphs.append(f"These lines join the orders, for the days that were wanted: {list_first_few(names)}.")
    if trial.settings:
        settings = [str(setting) for setting in trial.settings]
        paragraphs.append(f"These settings become the book's: {list_first_few(settings)}.")
    if trial.impossible_lines:
        names = [line.order if line.order else line.item for line in trial.impossible_lines]
        paragraphs.append(f"These cannot be made, and are left out: {list_first_few(names)}.")
    return paragraphs


def _log_rows(trial: Trial) -> list[LogRow]:
    """Return a row of the Log for each order line and each setting of an accepted trial."""
    problem = trial.problem_with_trial
    day = period_dates_or_labels(problem)[0]  # A change is dated with the order book's first day.
    rows = []
    for line_index in trial.line_indexes:
        line = problem.lines[line_index]
        order = line.order if line.order else None
        item_name = problem.items[line.item].name
        # The Log has two columns for pieces, `planned` and `really`. The accepted pieces go in the second.
        rows.append(LogRow(day, "Accepted", order, item_name, really=line.open_pieces, details=f"Due {line.due}"))
    for setting in trial.settings:
        rows.append(LogRow(day, "Accepted", details=str(setting)))
    return rows
