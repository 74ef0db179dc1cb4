"""What each button does in a planner's workbook. Its own macros call `press`, and the add-in calls `do`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from multicut_xl import report
from multicut_xl.excel import week
from multicut_xl.excel.live import blocks, memory
from multicut_xl.excel.live.blocks import Blocks, Refusal
from multicut_xl.excel.live.importing import import_orders
from multicut_xl.excel.live.mailing import email_results
from multicut_xl.excel.live.ranges import live_ranges
from multicut_xl.excel.pressing import answer, calling_book, status_bar
from multicut_xl.faults import InputError
from multicut_xl.inputs import read_ranges
from multicut_xl.inputs.formats.named_ranges import named_source
from multicut_xl.jobs import JOBS
from multicut_xl.jobs.reading import with_held_plan
from multicut_xl.report.drawing.pages import page_starts

CHORES = {"email": email_results, "lock": week.lock_runs, "close": week.close_day, "next": week.next_week}


def press(button: str) -> None:
    book = calling_book()
    answer(book.app, lambda: do(book, button))


def do(book: Any, button: str) -> str:
    """Returns what to tell the planner, if the sheets do not say it."""
    try:
        if button in CHORES:
            return CHORES[button](book)
        if button == "score":
            week.require_format_2(book)
        if button == "import":
            if not import_orders(book):
                return ""
            button = "check"
        _run(book, button, status_bar(book.app))
    except InputError as error:
        _show(book, report.check_sheets(error.faults))
    return ""


def _run(book: Any, name: str, progress: Callable[[str], None]) -> None:
    progress("Reading the inputs")
    ranges = live_ranges(book)
    problem, job, version = read_ranges(ranges), JOBS[name], named_source(ranges).version
    if name == "cut" and not week.may_replace_the_week(book, problem):
        return
    if name == "plan":
        problem = with_held_plan(problem, lambda: _schedule(book))
    by_format = {"format_version": version} if name in ("plan", "cut", "compare") else {}
    sheets = list(job.sheets(job.run(problem, progress), **by_format))
    if name != "check":  # Faults that have been mended must not stay listed.
        sheets += report.check_sheets((), problem.warnings)
    progress("Writing the results")
    _show(book, sheets, {memory.SHEET: memory.remembered(ranges)} if name in ("plan", "cut") else {})


def _schedule(book: Any) -> blocks.Rows:
    if trouble := blocks.macro(book, "MakeWritable", "Schedule"):
        raise Refusal(trouble)
    return blocks.read(book, "Schedule", blocks.around([report.Area.of("A1"), *report.RESULTS["Schedule"].areas]))


def _show(book: Any, sheets: Sequence[report.Sheet], others: Mapping[str, Blocks] = {}) -> None:
    blocks.write(book, {**{sheet.name: _blocks(sheet) for sheet in sheets}, **others})
    # The results are in. What follows only sets them out, so it must not report the run as failed.
    with suppress(Exception):
        for sheet in sheets:
            layout, breaks = sheet.layout, ",".join(map(str, page_starts(sheet)))
            fixed_rows = max([layout.header, *layout.heights])
            blocks.macro(book, "SetPages", sheet.name, sheet.print_area, breaks, fixed_rows, layout.page)
        blocks.macro(book, "TurnTo", sheets[0].name)


def _blocks(sheet: report.Sheet) -> Blocks:
    """Excel takes a filter away if its whole header is cleared at once, so that row is written in two parts."""
    found = dict(zip(sheet.layout.areas, sheet.blocks, strict=True))
    if sheet.layout.filtered:
        whole, row = sheet.layout.areas[0], sheet.layout.header
        header, rows = whole._replace(top=row, bottom=row), found.pop(whole)
        parts = header._replace(right=whole.left), header._replace(left=whole.left + 1)
        for part in (whole._replace(bottom=row - 1), *parts, whole._replace(top=row + 1)):
            found[part] = blocks.part(rows, whole, part)
    return found
