"""The Lock runs button copies runs of the Schedule onto the Fixed runs sheet, all or none.

To lock a run is the planner's word for making it a fixed run. The hidden sheet As planned keeps a copy of the inputs as
they were at the last plan. Its formulas compare the inputs with the copy, and if they differ, the Summary asks for a
new plan.
"""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from multicut_xl.excel.daily.recording import cells_with_new_runs, not_yet_fixed
from multicut_xl.excel.daily.storing import Edits
from multicut_xl.excel.live import blocks, log_sheet, memory, showing
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.contents import SCHEDULE, WorkbookContents
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.excel.live.ranges import read_open_ranges
from multicut_xl.inputs import FIRST_FORMAT_BY_INPUT
from multicut_xl.problem import Problem
from multicut_xl.report import ScheduledRun
from multicut_xl.report.drawing.layout import Area
from multicut_xl.report.facts.wording import count_with_noun

NEEDS_UPGRADE = (
    "This workbook is from an earlier release, and has no sheets for the week under way. Save it, press New workbook "
    'on the Multicut tab, and bring it in there with Import. Or run "multicut new NEW.xlsm --from OLD.xlsm" in '
    "a terminal. This workbook stays as it is."
)
NO_WEEK_PLANNED = "The Schedule has no plan for the week. Press Plan week first."


def refuse_format_1(contents: WorkbookContents) -> None:
    """Refuse a workbook of the first format, which has no table of fixed runs, and say how to upgrade it."""
    if contents.format_version < FIRST_FORMAT_BY_INPUT["fixed_runs"]:
        raise Refusal(NEEDS_UPGRADE)


def lock_runs(workbook: Any) -> str:
    """Put the runs that are selected on the Schedule onto Fixed runs. Return the message for the planner.

    Refuse if the workbook is of format 1, has no week planned, or has no run selected, or if a run's period is closed.
    """
    contents = WorkbookContents.read(workbook)
    refuse_format_1(contents)
    problem = contents.problem
    schedule = contents.read_runs_with_periods()
    if not schedule:
        raise Refusal(NO_WEEK_PLANNED)
    selected_runs = _selected_runs(workbook, schedule)
    _refuse_runs_of_closed_periods(problem, selected_runs)
    new_runs = [scheduled for scheduled in not_yet_fixed(problem, schedule) if scheduled in selected_runs]
    if not new_runs:
        return "What you selected is locked already."

    were_inputs_as_planned = _are_inputs_as_planned(workbook)
    sheet_name = write_as_fixed_runs(contents, schedule, new_runs)
    showing.unhide(workbook, [sheet_name])
    if were_inputs_as_planned:  # The plan has these runs already, so the Summary need not ask for a new one.
        _mark_inputs_as_planned(workbook)
    locked_runs = count_with_noun(len(new_runs), "run")
    return (
        f"Locked {locked_runs}. From the next plan on, locked runs come first in their day and stay as they are. "
        f"To change or unlock one, edit or clear its rows on {sheet_name}."
    )


def may_replace_the_week(contents: WorkbookContents) -> bool:
    """Return whether Cut orders may overwrite the Schedule. If that holds a week under way, the planner is asked.

    A week is under way once a day is closed or a run is fixed. Its plan matters, since Close the day reads its runs.
    """
    is_week_under_way = _has_closed_days(contents) or bool(contents.problem.fixed_runs)
    if not is_week_under_way:
        return True
    if not contents.read_runs_with_periods():  # There is no plan to lose.
        return True
    question = (
        "The week is under way, and Cut orders replaces its plan. Runs that are not locked are then forgotten, and "
        "Close the day cannot record them. Quick estimate leaves the plan alone.\n\nReplace the week's plan?"
    )
    return planner_agrees(contents.workbook, question, title="Cut orders")


def _has_closed_days(contents: WorkbookContents) -> bool:
    """Return whether any day was closed. Format 2 keeps such days as done periods, and the current one logs them."""
    if contents.problem.done_period_count > 0:
        return True
    return contents.is_current_format and log_sheet.has_closed_day(contents.workbook)


def write_as_fixed_runs(
    contents: WorkbookContents,
    schedule: list[ScheduledRun],
    new_runs: list[ScheduledRun],
    done_periods: int | None = None,
) -> str:
    """Write `new_runs`, which are some of the `schedule`, among the fixed runs, and return the name of their sheet.

    If `done_periods` is given, it is written too. It is the setting in which format 2 counts its closed days.
    """
    edits = Edits(contents)
    table = contents.required_grid("fixed_runs")
    if new_runs:
        rows_by_area = cells_with_new_runs(contents.workbook, table, contents.problem, schedule, new_runs)
        edits.blocks_by_sheet[table.sheet] |= rows_by_area
    if done_periods is not None:
        edits.replace_setting("done_periods", [done_periods])
    blocks.write(contents.workbook, edits.blocks_by_sheet)
    return table.sheet


def _selected_runs(workbook: Any, schedule: list[ScheduledRun]) -> list[ScheduledRun]:
    """Return the runs of the Schedule in which a cell is selected. Refuse if there are none."""
    last_row = max(scheduled.sheet_rows[-1] for scheduled in schedule)
    selected_rows = _selected_rows(workbook, last_row)
    runs = [scheduled for scheduled in schedule if selected_rows.intersection(scheduled.sheet_rows)]
    if not runs:
        raise Refusal("On the Schedule, select a cell in each run that is to stay as it is. Then press Lock runs.")
    return runs


def _selected_rows(workbook: Any, last_row: int) -> set[int]:
    """Return the numbers of the Schedule's rows that are selected and not hidden, down to `last_row`."""
    selection = workbook.app.selection
    if selection is None:
        return set()
    selected_workbook_name = selection.sheet.book.name
    is_on_a_schedule = selection.sheet.name == SCHEDULE
    if selected_workbook_name != workbook.name or not is_on_a_schedule:
        return set()
    selected_rows = _rows_in_address(selection.address, last_row)
    hidden_rows = blocks.hidden_row_numbers(workbook, SCHEDULE, Area(top=1, left=1, bottom=last_row, right=1))
    return selected_rows - hidden_rows


def _rows_in_address(address: str, last_row: int) -> set[int]:
    """Return the numbers of the rows in an address, down to `last_row`: `$B$5:$C$7,$B$12` has 5, 6, 7 and 12."""
    rows: set[int] = set()
    for block in re.split("[,;]", address):
        row_numbers = [int(digits) for digits in re.findall(r"\d+", block)]
        if not row_numbers:  # The block is whole columns, such as $B:$C.
            row_numbers = [1, last_row]
        top = row_numbers[0]
        bottom = min(row_numbers[-1], last_row)
        rows.update(range(top, bottom + 1))
    return rows


def _refuse_runs_of_closed_periods(problem: Problem, runs: list[ScheduledRun]) -> None:
    """Refuse if one of the runs is in a period that is closed, or that the problem no longer has."""
    periods_to_come = problem.periods[problem.done_period_count :]
    for scheduled in runs:
        period_name = scheduled.run.period
        if period_name not in periods_to_come:
            raise Refusal(
                f"Nothing was locked: {period_name} is no longer to come. Press Plan week for an up-to-date Schedule."
            )


def _are_inputs_as_planned(workbook: Any) -> bool:
    """Return whether the workbook's own formula says that the inputs are still those of the last plan."""
    with suppress(Exception):  # The planner may have deleted the name.
        have_inputs_changed = workbook.names[memory.INPUTS_CHANGED_NAME].refers_to_range.value
        return have_inputs_changed is False  # An empty cell or an error is no such answer.
    return False


def _mark_inputs_as_planned(workbook: Any) -> None:
    """Copy the present inputs to the sheet As planned, so that they count as unchanged. A failure does no harm."""
    # `blocks` keeps a record of what it has read, and refuses to overwrite cells that have changed since. Locking has
    # just changed the results of formulas on As planned, so this write starts from an empty record.
    with suppress(Exception), blocks.new_record_of_reads():
        copies = memory.copies_of_inputs(read_open_ranges(workbook))
        blocks.write(workbook, {memory.AS_PLANNED_SHEET: copies})
