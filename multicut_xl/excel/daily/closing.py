"""The Close the day button: show the day as it was planned, take the planner's corrections, and move the book on."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from multicut_xl.book.closing import Closed, close_day
from multicut_xl.book.days import Day, day_of
from multicut_xl.book.lines import line_name, open_lines
from multicut_xl.book.log import day_names
from multicut_xl.book.phrases import first_few
from multicut_xl.book.planned import has_plan, planned_runs
from multicut_xl.excel.daily import day_rows
from multicut_xl.excel.daily.day_rows import Corrections
from multicut_xl.excel.daily.sizes import require_sizes_as_planned
from multicut_xl.excel.daily.storing import Edits, edits_towards
from multicut_xl.excel.live import blocks, day_sheet, log_sheet, showing
from multicut_xl.excel.live.day_sheet import FilledDay
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.faults import InputError
from multicut_xl.problem import Problem
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.wording import amount, count

TITLE = "Close the day"
MOST_NOTES = 4  # A box must fit on the screen.
NEXT = "Press Import if you have fresh exports, and then Plan week. Undo opens the day again."


def close_the_day(planners: PlannersBook) -> str:
    """Return what to tell the planner, if the Day sheet does not say it."""
    book = planners.book
    problem = planners.problem_with_plan
    name = day_names(problem)[0]
    blocks.require_writable(book, [day_sheet.NAME])
    filled = day_sheet.read_day(blocks.read(book, day_sheet.NAME, day_sheet.LAYOUT.areas[0]))
    is_shown = filled.day == name
    corrections = day_rows.read_corrections(problem, filled) if is_shown else Corrections()
    doubt = "" if corrections.ran is not None else _doubt_about_plan(problem)

    day = _show_day(planners, name, filled, corrections, is_in_doubt=bool(doubt))
    if doubt and not is_shown:
        return f"{doubt} Press Plan week first. Or type the day's runs on the Day sheet, and press Close the day again."
    require_sizes_as_planned(planners, day.runs)

    closed = close_day(problem, day, date.today())
    edits = edits_towards(planners, closed.problem, closed.log)
    question = [_closed_before(filled), doubt, *_question(name, day, corrections), *edits.notes]
    if book.app.alert("\n\n".join(filter(None, question)), TITLE, buttons="yes_no") == "yes":
        _store(edits, name, closed)
    return ""


def _doubt_about_plan(problem: Problem) -> str:
    """Say why the Schedule cannot be taken for what was run, or return "" if it can."""
    try:
        day_of(problem)
    except InputError:
        if has_plan(problem):
            return "A run on the Schedule no longer fits the items, the rolls or the machines, and is left out."
        return f"The Schedule has no plan for {problem.periods[0]}."
    if problem.is_open[0] and not has_plan(problem):
        return f"The Schedule has no plan for {problem.periods[0]}, so only its fixed runs are known."
    return ""


def _show_day(planners: PlannersBook, name: str, filled: FilledDay, typed: Corrections, is_in_doubt: bool) -> Day:
    """Fill in the Day sheet with the corrections and all that follows from them, and return that day."""
    problem = planners.problem_with_plan
    ran = typed.ran
    if is_in_doubt:
        ran = [run for run in planned_runs(problem) or () if run.period == 0]
    promises = planners.promises()
    after_runs = day_of(problem, ran, promises=promises)
    after_pieces = day_of(problem, ran, typed.actuals, promises=promises) if typed.actuals else after_runs
    day = day_of(problem, ran, typed.actuals, typed.shipments, promises) if typed.shipments else after_pieces

    if typed.ran is None:
        runs = day_rows.run_rows(problem, day.runs)
        planned = day_sheet.fingerprint(runs)
    else:
        runs = day_sheet.as_typed(filled.sections[day_sheet.RUNS])
        planned = filled.planned_runs
    rows = day_rows.day_rows(runs, after_runs, after_pieces, day)
    showing.show(planners.book, [day_sheet.day_sheet(name, planned, rows)])
    return day


def _closed_before(filled: FilledDay) -> str:
    if filled.closed_on != str(date.today()):
        return ""
    return f"{filled.title} already. Answer No if that is the day you meant."


def _question(name: str, day: Day, corrections: Corrections) -> Iterator[str]:
    problem = day.problem
    words = nouns(problem)
    yield f"Close {name} with your corrections?" if corrections else f"Did {name} go as planned?"

    if day.runs:
        runs = f"{count(len(day.runs), 'run')} of {amount(sum(run.length for run in day.runs))} {words.web}"
        yield f"{runs} made {day.made.sum():,.0f} good {words.pieces}."
    else:
        yield "Nothing was run."
    if day.shipped:
        lines = open_lines(problem)
        stayed = [line_name(problem, lines[number]) for number, pieces in day.shipped.items() if not pieces]
        shipped = f"{count(len(day.shipped) - len(stayed), 'order line')} shipped."
        yield f"{shipped} Not shipped: {first_few(stayed)}." if stayed else shipped
    yield from corrections.notes[:MOST_NOTES]
    yield "Yes closes the day. With No, you can correct the Day sheet, and press Close the day again."


def _store(edits: Edits, name: str, closed: Closed) -> None:
    book = edits.planners.book
    about_tomorrow = closed.notes[1:]  # The first note names the day, as the sheet does already.
    receipt = day_sheet.closed_sheet(name, date.today(), [*about_tomorrow, NEXT])
    showing.show(book, [receipt, *edits.results], edits.sheets, undo_as=f"the close of {name}")
    showing.unhide(book, [log_sheet.NAME])
