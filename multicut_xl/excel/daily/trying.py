"""The What if button, which writes only on its own sheet, and the button that accepts its trial."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from multicut_xl import report
from multicut_xl.book.lines import line_name
from multicut_xl.book.log import LogRow, day_names
from multicut_xl.book.phrases import first_few
from multicut_xl.book.trial import Trial
from multicut_xl.excel.daily.locking import UPGRADE
from multicut_xl.excel.daily.storing import edits_towards
from multicut_xl.excel.live import blocks, log_sheet, memory, showing, whatif_sheet
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.excel.live.whatif_sheet import KEPT, Kept
from multicut_xl.excel.pressing import status_bar
from multicut_xl.faults import InputError
from multicut_xl.jobs import JOBS, TRIAL_TABLES, question_about
from multicut_xl.plans import Plan
from multicut_xl.report.drawing.layout import Area, Sheet
from multicut_xl.report.facts import wording
from multicut_xl.report.sheets.whatif import whatif_sheet as answer_sheet

NO_ANSWER = "There is no answer to accept. Type a trial on the What if sheet, and press What if first."
CHANGED = (
    "Nothing was accepted: the book, its plan or the trial has changed since the answer. Press What if again, and "
    "read the new answer."
)
NOTHING_POSSIBLE = "There is nothing to accept: none of the trial's lines can be made."
ACCEPTED = "The trial was accepted, and its plan is on the Schedule. Undo takes it back."


def what_if(book: Any) -> str:
    planners = _read(book)
    showing.unhide(book, [whatif_sheet.NAME])
    if not any(planners.filled_rows(name)[1:] for name in TRIAL_TABLES):
        _show(book, whatif_sheet.waiting_sheet())
        return ""
    try:
        question = JOBS["whatif"].run(_trial(planners), status_bar(book.app))
    except InputError as error:
        _show(book, whatif_sheet.waiting_sheet("Nothing was tried. Mend what is listed below first.", error.faults))
        return ""
    kept = Kept(_fingerprint(planners), question.after.runs, question.after.lower_bound)
    _show(book, answer_sheet(question, wording.made(datetime.now()), whatif_sheet.LAYOUT), kept)
    return ""


def accept_trial(book: Any) -> str:
    """Put the trial into the book and make its plan the plan, unless the book has changed since the answer."""
    planners = _read(book)
    kept = Kept.read(blocks.read(book, whatif_sheet.NAME, KEPT))
    if not kept:
        raise Refusal(NO_ANSWER)
    if kept.fingerprint != _fingerprint(planners):
        raise Refusal(CHANGED)
    trial = _trial(planners)
    if not (trial.lines or trial.settings):
        raise Refusal(NOTHING_POSSIBLE)
    edits = edits_towards(planners, trial.problem, list(_log_rows(trial)))
    question = "\n\n".join([*_what_will_change(trial), *edits.notes])
    if book.app.alert(question, "Accept trial", buttons="yes_no") != "yes":
        return ""

    plan = Plan(trial.problem, "plan", kept.runs, kept.lower_bound)
    sheets = report.plan_sheets(plan, format_version=planners.version)
    emptied: dict[Area, blocks.Rows] = {area._replace(top=area.top + 1): [] for area in whatif_sheet.TYPED.values()}
    edits.sheets[whatif_sheet.NAME] |= {**showing.blocks_of(whatif_sheet.waiting_sheet(ACCEPTED)), KEPT: [], **emptied}
    # The copy of the inputs can be made only once they are written. Writing it here too lets Undo restore the old one.
    edits.sheets[memory.SHEET] |= memory.of_a_plan(planners.ranges, trial.problem)
    showing.show(book, sheets, edits.sheets, undo_as="the trial")
    planners = PlannersBook.read(book)
    blocks.write(book, {memory.SHEET: memory.of_a_plan(planners.ranges, trial.problem)})
    showing.unhide_inputs(planners)
    showing.unhide(book, [log_sheet.NAME, *(sheet.name for sheet in sheets if report.says_something(sheet))])
    return ""


def _read(book: Any) -> PlannersBook:
    planners = PlannersBook.read(book)
    if not planners.is_daily:
        raise Refusal(UPGRADE)
    blocks.require_writable(book, [whatif_sheet.NAME])
    return planners


def _trial(planners: PlannersBook) -> Trial:
    return question_about(planners.problem_with_plan, {name: planners.grid(name) for name in TRIAL_TABLES}, {})


def _show(book: Any, sheet: Sheet, kept: Kept | None = None) -> None:
    showing.show(book, [sheet], {sheet.name: {**showing.blocks_of(sheet), KEPT: kept.rows() if kept else []}})


def _fingerprint(planners: PlannersBook) -> str:
    """Return a text that is the same for as long as the inputs, the trial and the Schedule's runs are."""
    inputs = [(name, planners.filled_rows(name)) for name in sorted(planners.grids)]
    return hashlib.sha256(repr((inputs, planners.problem_with_plan.previous)).encode()).hexdigest()


def _what_will_change(trial: Trial) -> Iterator[str]:
    yield "Accept the trial? Its plan replaces the plan on the Schedule."
    if trial.lines:
        names = [line_name(trial.problem, trial.problem.lines[number]) for number in trial.lines]
        yield f"These lines join the orders, for the days that were wanted: {first_few(names)}."
    if trial.settings:
        yield f"These settings become the book's: {first_few(list(map(str, trial.settings)))}."
    if trial.impossible:
        names = [line.order or line.item for line in trial.impossible]
        yield f"These cannot be made, and are left out: {first_few(names)}."


def _log_rows(trial: Trial) -> Iterator[LogRow]:
    problem = trial.problem
    today = day_names(problem)[0]
    for number in trial.lines:
        line = problem.lines[number]
        item = problem.items[line.item].name
        yield LogRow(today, "Accepted", line.order or None, item, None, line.open, f"Due {line.due}")
    for setting in trial.settings:
        yield LogRow(today, "Accepted", details=str(setting))
