"""The Close the day button shows the day as it was planned, takes the planner's corrections, and moves the book on.

The book is the order lines, the stock and the paper. The day to close is always its first, period 0. `day_of` works out
what that day made and shipped: from the plan, or from the runs that it is given as `ran`.
"""

from __future__ import annotations

from datetime import date

from multicut_xl.book.closing import Closed, close_day
from multicut_xl.book.days import Day, day_of
from multicut_xl.book.lines import describe_line, open_lines
from multicut_xl.book.log import day_names
from multicut_xl.book.phrases import first_few
from multicut_xl.book.planned import has_plan, planned_runs
from multicut_xl.excel.daily import day_rows
from multicut_xl.excel.daily.corrections import Corrections, read_corrections
from multicut_xl.excel.daily.sizes import require_sizes_as_planned
from multicut_xl.excel.daily.storing import Edits, edits_towards
from multicut_xl.excel.live import blocks, day_sheet, log_sheet, showing
from multicut_xl.excel.live.day_sheet import FilledDay
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.faults import InputError
from multicut_xl.problem import Problem
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.wording import amount, count
from multicut_xl.runs import Run

TITLE = "Close the day"
MOST_NOTES = 4  # A box must fit on the screen.
HOW_TO_GET_RUNS = "Press Plan week first. Or type the day's runs on the Day sheet, and press Close the day again."
WHAT_TO_DO_NEXT = "Press Import if you have fresh exports, and then Plan week. Undo opens the day again."


def close_the_day(workbook: PlannersBook) -> str:
    """Show the first day on the Day sheet, and close it if the planner agrees.

    Return what to tell the planner, or "" if the Day sheet says it all.
    """
    book = workbook.book
    problem = workbook.problem_with_plan
    day_name = day_names(problem)[0]
    blocks.require_writable(book, [day_sheet.NAME])
    cells = blocks.read(book, day_sheet.NAME, day_sheet.LAYOUT.areas[0])
    filled = day_sheet.read_day(cells)
    was_day_shown = filled.day == day_name  # An earlier press filled it in, and the planner may have corrected it.
    corrections = read_corrections(problem, filled) if was_day_shown else Corrections()
    has_typed_runs = corrections.ran is not None  # The plan then no longer matters.
    doubt = "" if has_typed_runs else _doubt_about_plan(problem)

    day = _show_corrected_day(workbook, filled, corrections, is_plan_in_doubt=bool(doubt))
    if doubt and not was_day_shown:  # The first press only warns. A second one goes on, to the question.
        return f"{doubt} {HOW_TO_GET_RUNS}"
    require_sizes_as_planned(workbook, day.runs)

    closed = close_day(problem, day, date.today())
    edits = edits_towards(workbook, closed.problem, closed.log)
    paragraphs = [*_cautions(filled, doubt), *_question_paragraphs(day_name, day, corrections), *edits.notes]
    if planner_agrees(book, "\n\n".join(paragraphs), TITLE):
        _write_close(edits, day_name, closed)
    return ""


def _doubt_about_plan(problem: Problem) -> str:
    """Return why the Schedule cannot be taken for what was run on the first day, or "" if it can."""
    first_day = problem.periods[0]
    try:
        day_of(problem)  # This is only a test: it raises if the plan cannot say what was run.
    except InputError:
        if has_plan(problem):
            return "A run on the Schedule no longer fits the items, the rolls or the machines, and is left out."
        return f"The Schedule has no plan for {first_day}."
    is_working_day = problem.is_open[0]
    if is_working_day and not has_plan(problem):
        return f"The Schedule has no plan for {first_day}, so only its fixed runs are known."
    return ""


def _show_corrected_day(
    workbook: PlannersBook, filled: FilledDay, corrections: Corrections, is_plan_in_doubt: bool
) -> Day:
    """Work out the day with the planner's corrections, write it on the Day sheet, and return it.

    `filled` is the sheet as the planner left it. `is_plan_in_doubt` says that the Schedule lacks the day's plan, or has
    runs that no longer fit the book. The day then gets its fixed runs, and the planned ones that do still fit.
    """
    problem = workbook.problem_with_plan
    ran = _planned_runs_of_first_day(problem) if is_plan_in_doubt else corrections.ran
    promises = workbook.promises()  # These are the pieces that the plan gave each order line.
    # The corrections apply section by section, since the sheet shows what follows from the sections above.
    after_runs = day_of(problem, ran, promises=promises)
    after_pieces = after_runs
    if corrections.actuals:
        after_pieces = day_of(problem, ran, corrections.actuals, promises=promises)
    day = after_pieces
    if corrections.shipments:
        day = day_of(problem, ran, corrections.actuals, corrections.shipments, promises)

    # The sheet keeps a fingerprint of the runs as planned, by which the next press tells whether they were corrected.
    if corrections.ran is None:
        run_rows = day_rows.run_rows(problem, day.runs)
        planned_fingerprint = day_sheet.fingerprint(run_rows)
    else:  # The planner's rows stay as typed, and the old fingerprint keeps them counting as corrected.
        run_rows = day_sheet.rows_to_write_back(filled.sections[day_sheet.RUNS])
        planned_fingerprint = filled.planned_fingerprint
    rows = day_rows.sheet_rows(run_rows, after_runs, after_pieces, day)
    sheet = day_sheet.sheet_to_correct(day_names(problem)[0], planned_fingerprint, rows)
    showing.show(workbook.book, [sheet])
    return day


def _planned_runs_of_first_day(problem: Problem) -> list[Run]:
    """Return the first day's fixed runs, and those of its planned runs that still fit the book."""
    runs = planned_runs(problem)
    if runs is None:
        return []
    return [run for run in runs if run.period == 0]


def _cautions(filled: FilledDay, doubt: str) -> list[str]:
    """Return what to say before the question: that a day was closed today already, and any doubt about the plan."""
    cautions = []
    if filled.closed_on == str(date.today()):  # The sheet's title then says, for example, "Mon is closed".
        cautions.append(f"{filled.title} already. Answer No if that is the day you meant.")
    if doubt:
        cautions.append(doubt)
    return cautions


def _question_paragraphs(day_name: str, day: Day, corrections: Corrections) -> list[str]:
    """Return the paragraphs that ask whether to close the day, and say what it made and shipped."""
    if corrections.is_empty:
        paragraphs = [f"Did {day_name} go as planned?"]
    else:
        paragraphs = [f"Close {day_name} with your corrections?"]
    paragraphs.append(_sentence_on_runs(day))
    if day.shipped:
        paragraphs.append(_sentence_on_shipments(day))
    paragraphs += corrections.notes[:MOST_NOTES]
    paragraphs.append("Yes closes the day. With No, you can correct the Day sheet, and press Close the day again.")
    return paragraphs


def _sentence_on_runs(day: Day) -> str:
    """Say how many runs the day had, how long they were in all, and how many pieces they made."""
    if not day.runs:
        return "Nothing was run."
    words = nouns(day.problem)
    runs = count(len(day.runs), "run")
    length = sum(run.length for run in day.runs)
    return f"{runs} of {amount(length)} {words.web} made {day.made.sum():,.0f} good {words.pieces}."


def _sentence_on_shipments(day: Day) -> str:
    """Say how many order lines shipped, and name the first few that were due but did not."""
    lines = open_lines(day.problem)
    unshipped = [describe_line(day.problem, lines[number]) for number, pieces in day.shipped.items() if not pieces]
    shipped_count = len(day.shipped) - len(unshipped)
    sentence = f"{count(shipped_count, 'order line')} shipped."
    if unshipped:
        sentence += f" Not shipped: {first_few(unshipped)}."
    return sentence


def _write_close(edits: Edits, day_name: str, closed: Closed) -> None:
    """Write tomorrow's book so that Undo can take it back, and say on the Day sheet that the day is closed."""
    book = edits.workbook.book
    notes = [closed.how_the_book_stands, *closed.things_to_check, WHAT_TO_DO_NEXT]
    closed_sheet = day_sheet.closed_sheet(day_name, date.today(), notes)
    showing.show(book, [closed_sheet, *edits.result_sheets], edits.blocks_by_sheet, undo_as=f"the close of {day_name}")
    showing.unhide(book, [log_sheet.NAME])
