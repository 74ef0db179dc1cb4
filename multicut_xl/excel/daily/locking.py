"""The Lock runs button, which copies runs of the Schedule onto Fixed runs, all or none."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from multicut_xl.excel.daily.recording import added_rows, not_yet_fixed
from multicut_xl.excel.daily.storing import Edits
from multicut_xl.excel.live import blocks, log_sheet, memory, showing
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.planners_book import SCHEDULE, PlannersBook
from multicut_xl.excel.live.ranges import live_ranges
from multicut_xl.inputs import SINCE
from multicut_xl.report import Scheduled
from multicut_xl.report.drawing.layout import Area
from multicut_xl.report.facts.wording import count

UPGRADE = (
    "This workbook is from an earlier release, and has no sheets for the week under way. Save it, press New workbook "
    'on the Multicut tab, and bring it in there with Import. Or run "multicut new NEW.xlsm --from OLD.xlsm" in '
    "a terminal. This workbook stays as it is."
)
NO_DAYS = "The Schedule has no plan for the week. Press Plan week first."


def require_fixed_runs(planners: PlannersBook) -> None:
    if planners.version < SINCE["fixed_runs"]:
        raise Refusal(UPGRADE)


def lock_runs(book: Any) -> str:
    """Put the runs that are selected on the Schedule onto Fixed runs. Return the message for the planner."""
    planners = PlannersBook.read(book)
    require_fixed_runs(planners)
    problem = planners.problem
    schedule = planners.scheduled_week()
    if not schedule:
        raise Refusal(NO_DAYS)
    rows = _selected_rows(book, max(one.rows.stop for one in schedule))
    chosen = [one for one in schedule if rows.intersection(one.rows)]
    if not chosen:
        raise Refusal("On the Schedule, select a cell in each run that is to stay as it is. Then press Lock runs.")
    over = [one.run.period for one in chosen if one.run.period not in problem.periods[problem.done :]]
    if over:
        raise Refusal(
            f"Nothing was locked: {over[0]} is no longer to come. Press Plan week for an up-to-date Schedule."
        )
    new = [one for one in not_yet_fixed(problem, schedule) if one in chosen]
    if not new:
        return "What you selected is locked already."
    was_current = _is_current(book)
    sheet = record_runs(planners, schedule, new)
    showing.unhide(book, [sheet])
    if was_current:  # The plan has these runs already, so the Summary need not ask for a new one.
        with suppress(Exception), blocks.minding_edits():  # Afresh, as our own write has changed that sheet's sums.
            blocks.write(book, {memory.SHEET: memory.remembered(live_ranges(book))})
    return (
        f"Locked {count(len(new), 'run')}. From the next plan on, locked runs come first in their day and stay as they "
        f"are. To change or unlock one, edit or clear its rows on {sheet}."
    )


def may_replace_the_week(planners: PlannersBook) -> bool:
    """Ask before Cut orders writes on the Schedule, which is all that Close the day knows of a day's runs."""
    book = planners.book
    problem = planners.problem
    has_closed_days = problem.done or (planners.is_daily and log_sheet.has_closed_day(book))
    if not (has_closed_days or problem.fixed_runs) or not planners.scheduled_week():
        return True
    question = (
        "The week is under way, and Cut orders replaces its plan. Runs that are not locked are then forgotten, and "
        "Close the day cannot record them. Quick estimate leaves the plan alone.\n\nReplace the week's plan?"
    )
    return bool(book.app.alert(question, "Cut orders", buttons="yes_no") == "yes")


def _is_current(book: Any) -> bool:
    """Tell whether the inputs are still those of the last plan."""
    with suppress(Exception):  # The planner may have deleted the name.
        return book.names[memory.CHANGED].refers_to_range.value is False
    return False


def record_runs(planners: PlannersBook, schedule: list[Scheduled], runs: list[Scheduled], done: int = 0) -> str:
    """Add the runs to the fixed ones, set any number of `done` periods, and return the name of the runs' sheet."""
    edits = Edits(planners)
    table = planners.grid("fixed_runs")
    if runs:
        edits.sheets[table.sheet] |= added_rows(planners.book, table, planners.problem, schedule, runs)
    if done:
        edits.replace_setting("done_periods", [done])
    blocks.write(planners.book, edits.sheets)
    return table.sheet


def _selected_rows(book: Any, last: int) -> set[int]:
    """Return the Schedule's rows that are selected and not hidden, down to the `last`."""
    cells = book.app.selection
    if cells is None or (cells.sheet.book.name, cells.sheet.name) != (book.name, SCHEDULE):
        return set()
    rows: set[int] = set()
    for part in re.split("[,;]", cells.address):
        numbers = [int(digits) for digits in re.findall(r"\d+", part)]
        if not numbers:  # Whole columns are selected.
            numbers = [1, last]
        rows.update(range(numbers[0], min(numbers[-1], last) + 1))
    return rows - blocks.hidden_rows(book, SCHEDULE, Area(1, 1, last, 1))
