"""These are the buttons Close the day and Next week for a workbook of format 2, which is an older one.

Such a workbook keeps its closed days: they are its first `problem.done` periods, and their runs are on Fixed runs.
`problem.kept_runs` are the fixed runs of the days still to come. A period `is_open` if it is to come and has capacity.
Each button returns what to tell the planner, and writes all or nothing.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from multicut_xl.excel.daily.locking import NO_WEEK_PLANNED, refuse_format_1, write_as_fixed_runs
from multicut_xl.excel.daily.recording import not_yet_fixed
from multicut_xl.excel.live import showing
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.contents import WorkbookContents
from multicut_xl.excel.live.opening import folder_of
from multicut_xl.excel.live.own_work import notes_on_additions_in_workbook
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.excel.setup.new import upgrade_open_workbook
from multicut_xl.inputs.formats.named_ranges import source_from_named_ranges
from multicut_xl.problem import Problem
from multicut_xl.report import ScheduledRun
from multicut_xl.report.facts.wording import count_with_noun, rounded_number

NO_NEXT_WEEK = "This workbook needs no next week: it moves on by a day each time that you press Close the day."
# A name that ends in a number of up to three digits, such as "Week 14" or "Week-14", but not "Plan 2026-03-09".
NUMBERED_NAME = re.compile(
    r"""
    (?P<start>
        .*[^\d./-]      # It ends in a letter or a space,
        | .*[^\d][./-]  # or in a dot, slash or hyphen that follows no digit,
        |               # or is empty.
    )
    (?P<number>\d{1,3})
    """,
    re.VERBOSE,
)


def close_onto_fixed_runs(contents: WorkbookContents) -> str:
    """Close the next working day, by recording its planned runs as fixed runs and counting the day as done."""
    refuse_format_1(contents)
    problem = contents.problem
    schedule = contents.read_scheduled_week()
    if not problem.is_period_to_come.any():
        raise Refusal("Every day is closed already. Press Next week.")
    has_plan = schedule is not None
    if schedule is None:
        schedule = []
    # `done` counts the periods that will be closed after this press, and `days` names those that it closes.
    done = _done_after_closing(problem, schedule)
    days = problem.periods[problem.done_period_count : done]
    fixed_runs = [run for run in problem.fixed_runs_to_come if run.period < done]
    if not has_plan and not fixed_runs:
        raise Refusal(NO_WEEK_PLANNED)

    # The days' runs are those fixed already, and the Schedule's others, which are about to be recorded as fixed.
    days_schedule = [scheduled for scheduled in schedule if scheduled.run.period in days]
    new_runs = not_yet_fixed(problem, days_schedule)
    lengths = [run.length for run in fixed_runs]
    lengths += [scheduled.run.length for scheduled in new_runs]
    scheduled_count = len(days_schedule) if has_plan else None
    question = _closing_question(problem, days, lengths, scheduled_count)
    if not planner_agrees(contents.workbook, question, "Close the day"):
        return ""  # The planner said No.

    sheet_name = write_as_fixed_runs(contents, days_schedule, new_runs, done)
    showing.bring_to_front(contents.workbook, sheet_name)
    next_button = "Next week" if days[-1] == problem.periods[-1] else "Plan week"
    return (
        f"Closed {', '.join(days)}. Correct only what differed: a run's length on {sheet_name} (0 if it was not run), "
        f"and pieces made or ordered on Actuals. Then press {next_button}."
    )


def next_week(workbook: Any) -> str:
    """Carry a workbook of format 2 over into a new one, which starts after its closed days, and open that."""
    contents = WorkbookContents.read(workbook)
    refuse_format_1(contents)
    if contents.is_current_format:  # It is of a later format than 2.
        raise Refusal(NO_NEXT_WEEK)
    problem = contents.problem
    if not problem.done_period_count:
        raise Refusal("No day is closed yet, so there is nothing to carry over. Press Close the day for each first.")
    path = folder_of(workbook) / _next_file_name(Path(workbook.name).stem)
    if path.exists():
        raise Refusal(
            f"{path} exists already, and is left as it is. Open it, or rename it to carry the week over anew."
        )
    if problem.is_period_open.any():
        last_closed = problem.periods[problem.done_period_count - 1]
        first_open = problem.periods[problem.done_period_count]
        question = f"Only the days up to {last_closed} are closed. Start a new workbook from {first_open} all the same?"
        if not planner_agrees(workbook, question, "Next week"):
            return ""

    grids = source_from_named_ranges(contents.ranges).grids  # These are the cells of each input.
    # The planner's own sheets, formulas and columns are not carried over, and a note says so.
    own_work_notes = notes_on_additions_in_workbook(workbook, grids, problem.warnings)
    notes = upgrade_open_workbook(path, problem, grids, workbook.name) + own_work_notes
    try:
        workbook.app.books.open(path)
    except Exception:  # Windows and Mac each have an error of their own.
        notes.append("Excel could not open it just now: open it yourself.")
    return "\n\n".join([f"Next week is in {path}", *notes])


def _done_after_closing(problem: Problem, schedule: list[ScheduledRun]) -> int:
    """Count the periods that are done once the next working day is closed.

    A working day has capacity or a run. The days off before it are closed too. If it is the week's last working day,
    so are the days off after it.
    """
    days_with_runs = {scheduled.run.period for scheduled in schedule}
    days_with_runs |= {problem.periods[run.period] for run in problem.fixed_runs_to_come}
    working_periods = []
    for period in range(problem.done_period_count, len(problem.periods)):
        if problem.is_period_open[period] or problem.periods[period] in days_with_runs:
            working_periods.append(period)
    if len(working_periods) <= 1:  # No working day follows, so the whole week is done.
        return len(problem.periods)
    next_working_period = working_periods[0]
    return next_working_period + 1  # Periods count from 0.


def _closing_question(
    problem: Problem, days: tuple[str, ...], lengths: list[float], scheduled_count: int | None
) -> str:
    """Return the question whether to close the days. `lengths` are those of all their runs, fixed or planned.

    `scheduled_count` counts the days' runs on the Schedule, and is None if that has no plan for the week.
    """
    paragraphs = []
    if problem.done_period_count:
        last_closed = problem.periods[problem.done_period_count - 1]
        paragraphs.append(f"{last_closed} is closed already. Answer No if that is the day you meant.")
    runs = "no runs"
    if lengths:
        runs = f"{count_with_noun(len(lengths), 'run')} of {rounded_number(sum(lengths))} {problem.settings.web_unit} in all"
    paragraphs.append(f"Close {', '.join(days)}, and record {runs} as done?")
    if scheduled_count is None:
        paragraphs.append(
            "The Schedule has no plan for the week, so that is only what is on Fixed runs. Add any others there."
        )
    elif len(lengths) > scheduled_count:
        unscheduled = count_with_noun(len(lengths) - scheduled_count, "fixed run")
        paragraphs.append(f"That includes {unscheduled} that the Schedule does not show.")
    return "\n\n".join(paragraphs)


def _next_file_name(stem: str) -> str:
    """Name the next workbook: `Week 10.xlsm` follows `Week 09`, and `Mill 2.xlsm` follows `Mill`."""
    numbered = NUMBERED_NAME.fullmatch(stem)
    if not numbered:
        return f"{stem} 2.xlsm"
    digits = numbered["number"]
    next_digits = str(int(digits) + 1).zfill(len(digits))
    return f"{numbered['start']}{next_digits}.xlsm"
