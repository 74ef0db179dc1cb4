"""The Close the day button shows the day as planned, takes the planner's corrections, and moves the order book on.

The order book is the order lines, the stock and the paper. The day to close is always period 0. The first
press fills in the Day sheet. The planner may answer No, type over the sheet, and press again.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

from multicut_xl.book.closing import CloseResult, close_day
from multicut_xl.book.days import Day, work_out_first_day
from multicut_xl.book.lines import all_open_lines, describe_line
from multicut_xl.book.log import period_dates_or_labels
from multicut_xl.book.phrases import list_first_few
from multicut_xl.book.planned import has_plan, planned_runs
from multicut_xl.excel.daily import day_rows
from multicut_xl.excel.daily.corrections import Corrections, read_corrections
from multicut_xl.excel.daily.day_rows import DayStages
from multicut_xl.excel.daily.sizes import refuse_if_items_resized
from multicut_xl.excel.daily.storing import Edits, edits_to_store
from multicut_xl.excel.live import blocks, day_sheet, log_sheet, showing
from multicut_xl.excel.live.contents import WorkbookContents
from multicut_xl.excel.live.day_sheet import DaySheetAsTyped
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.faults import InputError
from multicut_xl.problem import Problem
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.wording import count_with_noun, rounded_number
from multicut_xl.runs import Run

TITLE = "Close the day"
MOST_NOTES = 4  # A dialog must fit on the screen.
HOW_TO_GET_RUNS = "Press Plan week first. Or type the day's runs on the Day sheet, and press Close the day again."
WHAT_TO_DO_NEXT = "Press Import if you have fresh exports, and then Plan week. Undo opens the day again."


def close_the_day(contents: WorkbookContents) -> str:
    """Show the first day on the Day sheet, and close it if the planner agrees.

    Return what to tell the planner, or "" if the Day sheet says it all. Raise `InputError` for a correction that makes
    no sense, and `Refusal` if an item that was cut or is in stock has changed its size since the plan.
    """
    problem = contents.problem_with_scheduled_runs
    typed_sheet = _read_day_sheet(contents.workbook)
    day_name = period_dates_or_labels(problem)[0]
    is_first_press = typed_sheet.day_name != day_name  # An earlier press would have left this name on the sheet.
    corrections = Corrections() if is_first_press else read_corrections(problem, typed_sheet)
    doubt = ""
    if corrections.actual_runs is None:  # The planner has not typed the runs, so they come from the plan.
        doubt = _doubt_about_plan(problem)

    day = _show_corrected_day(contents, typed_sheet, corrections, is_plan_in_doubt=bool(doubt))
    if doubt and is_first_press:  # The first press only warns. A second one goes on, to the question.
        return f"{doubt} {HOW_TO_GET_RUNS}"
    refuse_if_items_resized(contents, day.runs)
    _close_if_agreed(contents, day, corrections, _cautions(typed_sheet, doubt))
    return ""


def _read_day_sheet(workbook: Any) -> DaySheetAsTyped:
    """Read the open workbook's Day sheet. Refuse if it is gone or protected, since it is about to be written."""
    blocks.unfilter_and_require_writable(workbook, [day_sheet.NAME])
    cells = blocks.read(workbook, day_sheet.NAME, day_sheet.WHOLE_AREA)
    return day_sheet.parse_day_sheet(cells)


def _close_if_agreed(contents: WorkbookContents, day: Day, corrections: Corrections, cautions: list[str]) -> None:
    """Work out tomorrow's order book, and write it if the planner agrees. The question starts with the `cautions`."""
    problem = contents.problem_with_scheduled_runs
    day_name = period_dates_or_labels(problem)[0]
    closed = close_day(problem, day, date.today())
    edits = edits_to_store(contents, closed.problem, closed.log_rows)
    paragraphs = [*cautions, *_question_paragraphs(day_name, day, corrections), *edits.notes]
    if planner_agrees(contents.workbook, "\n\n".join(paragraphs), TITLE):
        _write_close(edits, day_name, closed)


def _doubt_about_plan(problem: Problem) -> str:
    """Return why the Schedule cannot be taken for what was run on the first day, or "" if it can."""
    if not has_plan(problem):
        return _doubt_without_plan(problem)
    if not _can_work_out_first_day(problem):
        return "A run on the Schedule no longer fits the items, the rolls or the machines, and is left out."
    return ""


def _doubt_without_plan(problem: Problem) -> str:
    """Return a sentence that the Schedule lacks the first day's plan, or "" for a day off, which needs no plan."""
    first_day = problem.periods[0]
    if not _can_work_out_first_day(problem):  # There are no fixed runs to go by either.
        return f"The Schedule has no plan for {first_day}."
    is_working_day = problem.is_period_open[0]
    if is_working_day:
        return f"The Schedule has no plan for {first_day}, so only its fixed runs are known."
    return ""


def _can_work_out_first_day(problem: Problem) -> bool:
    """Return whether the first day can be worked out without the planner typing its runs.

    It cannot if one of its planned runs no longer fits, or if it is a working day with no plan and no fixed runs.
    """
    try:
        work_out_first_day(problem)
    except InputError:
        return False
    return True


def _show_corrected_day(
    contents: WorkbookContents, typed_sheet: DaySheetAsTyped, corrections: Corrections, is_plan_in_doubt: bool
) -> Day:
    """Work out the day with the planner's corrections, write it on the Day sheet, and return it.

    `is_plan_in_doubt` says that the Schedule lacks the day's plan, or has runs that no longer fit the order book.
    """
    problem = contents.problem_with_scheduled_runs
    if corrections.actual_runs is not None:  # The planner has typed the runs.
        runs = corrections.actual_runs
    elif is_plan_in_doubt:
        runs = _usable_runs_of_first_day(problem)
    else:
        runs = None  # The runs went as planned.
    stages = _work_out_stages(contents, runs, corrections)
    _write_day_sheet(contents, typed_sheet, stages, are_runs_typed=corrections.actual_runs is not None)
    return stages.fully_corrected


def _write_day_sheet(
    contents: WorkbookContents, typed_sheet: DaySheetAsTyped, stages: DayStages, are_runs_typed: bool
) -> None:
    """Write the worked-out day on the Day sheet, and bring that to the front.

    The sheet keeps a fingerprint of the runs as planned. The next press compares it to see if they were corrected.
    """
    problem = contents.problem_with_scheduled_runs
    if are_runs_typed:  # The rows stay as typed. The old fingerprint stays too, so they still count as corrected.
        run_rows = day_sheet.rows_to_write_back(typed_sheet.sections[day_sheet.RUNS])
        planned_fingerprint = typed_sheet.planned_fingerprint
    else:
        run_rows = day_rows.run_rows(problem, stages.fully_corrected.runs)
        planned_fingerprint = day_sheet.fingerprint(run_rows)
    rows = day_rows.sheet_rows(run_rows, stages)
    day_name = period_dates_or_labels(problem)[0]
    sheet = day_sheet.sheet_to_correct(day_name, planned_fingerprint, rows)
    showing.write_and_show(contents.workbook, [sheet])


def _work_out_stages(contents: WorkbookContents, runs: Sequence[Run] | None, corrections: Corrections) -> DayStages:
    """Work out the day from its runs, again with the corrected pieces, and again with the corrected shipments too.

    The Day sheet needs all three, to show each correction beside the figure that it replaces.
    If `runs` is None, the runs went as planned.
    """
    problem = contents.problem_with_scheduled_runs
    promised_pieces = contents.promised_pieces()  # These are the pieces that the plan gave each order line.
    runs_corrected = work_out_first_day(problem, runs, promised_pieces=promised_pieces)
    if corrections.actual_pieces:
        pieces_corrected = work_out_first_day(problem, runs, corrections.actual_pieces, promised_pieces=promised_pieces)
    else:
        pieces_corrected = runs_corrected
    if corrections.shipments:
        fully_corrected = work_out_first_day(
            problem, runs, corrections.actual_pieces, corrections.shipments, promised_pieces
        )
    else:
        fully_corrected = pieces_corrected
    return DayStages(runs_corrected, pieces_corrected, fully_corrected)


def _usable_runs_of_first_day(problem: Problem) -> list[Run]:
    """Return the runs of period 0: the fixed ones, and the planned ones that still fit the order book."""
    runs = planned_runs(problem)  # This includes the fixed runs, and drops planned runs that no longer fit.
    if runs is None:  # There is neither a plan nor a fixed run.
        return []
    return [run for run in runs if run.period == 0]


def _cautions(typed_sheet: DaySheetAsTyped, doubt: str) -> list[str]:
    """Return what to say before the question: that a day was closed today already, and any doubt about the plan."""
    cautions = []
    if typed_sheet.closed_on == str(date.today()):  # The sheet's title then says, for example, "Mon is closed".
        cautions.append(f"{typed_sheet.title} already. Answer No if that is the day you meant.")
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
    if day.shipped_by_line:
        paragraphs.append(_sentence_on_shipments(day))
    paragraphs += corrections.notes[:MOST_NOTES]
    paragraphs.append("Yes closes the day. With No, you can correct the Day sheet, and press Close the day again.")
    return paragraphs


def _sentence_on_runs(day: Day) -> str:
    """Say how many runs the day had, how long they were in all, and how many pieces they made."""
    if not day.runs:
        return "Nothing was run."
    words = nouns(day.problem)  # These are the mill's words, such as "m" and "reels".
    runs = count_with_noun(len(day.runs), "run")
    length = sum(run.length for run in day.runs)
    good_pieces = day.good_pieces.sum()
    return f"{runs} of {rounded_number(length)} {words.length_unit} made {good_pieces:,.0f} good {words.pieces}."


def _sentence_on_shipments(day: Day) -> str:
    """Say how many order lines shipped, and name the first few that were due but did not."""
    lines = all_open_lines(day.problem)
    unshipped_indexes = [line_index for line_index, pieces in day.shipped_by_line.items() if not pieces]
    unshipped = [describe_line(day.problem, lines[line_index]) for line_index in unshipped_indexes]
    shipped_count = len(day.shipped_by_line) - len(unshipped)
    sentence = f"{count_with_noun(shipped_count, 'order line')} shipped."
    if unshipped:
        sentence += f" Not shipped: {list_first_few(unshipped)}."
    return sentence


def _write_close(edits: Edits, day_name: str, closed: CloseResult) -> None:
    """Write tomorrow's order book so that Undo can take it back, and say on the Day sheet that the day is closed."""
    workbook = edits.contents.workbook
    notes = [closed.order_book_summary, *closed.things_to_check, WHAT_TO_DO_NEXT]
    closed_sheet = day_sheet.closed_sheet(day_name, date.today(), notes)
    sheets = [closed_sheet, *edits.result_sheets]
    showing.write_and_show(workbook, sheets, edits.blocks_by_sheet, undo_as=f"the close of {day_name}")
    showing.unhide(workbook, [log_sheet.NAME])
