"""These are the buttons Close the day and Next week for a workbook of format 2, which is an older one.

Such a workbook keeps its closed days: they are its first periods, which are called done, and their runs are on Fixed
runs. A period is open if it is still to come and has capacity. A run of the problem has its period's index, and a run
of the Schedule has its period's name. Each button returns what to tell the planner, and writes all or nothing.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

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
from multicut_xl.runs import Run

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


class DaysToClose(NamedTuple):
    """These are the days that one press closes, which are a working day and any days off, and their runs."""

    day_names: tuple[str, ...]
    done_count_after: int  # So many periods are done once these are closed.
    has_plan: bool  # Whether the Schedule has a plan for the week.
    fixed_runs: list[Run]  # The days' runs that are fixed already.
    scheduled_runs: list[ScheduledRun]  # The days' runs on the Schedule, fixed or not.
    runs_to_fix: list[ScheduledRun]  # Those of the scheduled runs that are not fixed yet.


def close_onto_fixed_runs(contents: WorkbookContents) -> str:
    """Close the next working day if the planner agrees: write its planned runs as fixed runs, and count it as done."""
    refuse_format_1(contents)
    problem = contents.problem
    schedule = contents.read_runs_with_periods()
    if not problem.is_period_to_come.any():
        raise Refusal("Every day is closed already. Press Next week.")
    closing = _days_to_close(problem, schedule)
    if not planner_agrees(contents.workbook, _closing_question(problem, closing), title="Close the day"):
        return ""

    sheet_name = write_as_fixed_runs(contents, closing.scheduled_runs, closing.runs_to_fix, closing.done_count_after)
    showing.bring_to_front(contents.workbook, sheet_name)
    is_week_over = closing.day_names[-1] == problem.periods[-1]
    next_button = "Next week" if is_week_over else "Plan week"
    return (
        f"Closed {', '.join(closing.day_names)}. Correct only what differed: a run's length on {sheet_name} (0 if it "
        f"was not run), and pieces made or ordered on Actuals. Then press {next_button}."
    )


def next_week(workbook: Any) -> str:
    """Carry a workbook of format 2 over into a new one, which starts after its closed days, and open that."""
    contents = WorkbookContents.read(workbook)
    refuse_format_1(contents)
    if contents.is_current_format:
        raise Refusal(NO_NEXT_WEEK)
    problem = contents.problem
    if not problem.done_period_count:
        raise Refusal("No day is closed yet, so there is nothing to carry over. Press Close the day for each first.")
    path = _path_for_next_week(workbook)
    if problem.is_period_open.any() and not _agrees_to_end_week_early(workbook, problem):
        return ""
    return _carry_over_and_open(contents, path)


def _path_for_next_week(workbook: Any) -> Path:
    """Return the path of next week's workbook, in this one's folder. Refuse if that file exists."""
    path = folder_of(workbook) / _next_file_name(Path(workbook.name).stem)
    if path.exists():
        raise Refusal(
            f"{path} exists already, and is left as it is. Open it, or rename it to carry the week over anew."
        )
    return path


def _agrees_to_end_week_early(workbook: Any, problem: Problem) -> bool:
    """Ask whether to start a new workbook although some working days are not closed, and return the answer."""
    last_closed = problem.periods[problem.done_period_count - 1]
    first_to_come = problem.periods[problem.done_period_count]
    question = f"Only the days up to {last_closed} are closed. Start a new workbook from {first_to_come} all the same?"
    return planner_agrees(workbook, question, title="Next week")


def _carry_over_and_open(contents: WorkbookContents, path: Path) -> str:
    """Write next week's workbook at `path`, and open it. Return the message for the planner."""
    workbook = contents.workbook
    problem = contents.problem
    grids = source_from_named_ranges(contents.ranges).grids  # These are the cells of each input.
    # The planner's own sheets, formulas and columns are not carried over, and a note says so.
    notes_on_additions = notes_on_additions_in_workbook(workbook, grids, problem.warnings)
    # Upgrading leaves the open workbook as it is. It writes a new one at `path`, which starts after the closed days.
    notes = upgrade_open_workbook(path, problem, grids, workbook.name) + notes_on_additions
    try:
        workbook.app.books.open(path)
    except Exception:  # Windows and Mac each have an error of their own.
        notes.append("Excel could not open it just now: open it yourself.")
    return "\n\n".join([f"Next week is in {path}", *notes])


def _days_to_close(problem: Problem, schedule: list[ScheduledRun] | None) -> DaysToClose:
    """Return the days to close next, and their runs. Refuse if they have neither a `schedule` nor any fixed runs."""
    has_plan = schedule is not None
    if schedule is None:
        schedule = []
    done_count_after = _done_count_after_closing(problem, schedule)
    day_names = problem.periods[problem.done_period_count : done_count_after]
    fixed_runs = [run for run in problem.fixed_runs_to_come if run.period < done_count_after]
    if not has_plan and not fixed_runs:
        raise Refusal(NO_WEEK_PLANNED)
    scheduled_runs = [scheduled for scheduled in schedule if scheduled.run.period in day_names]
    runs_to_fix = not_yet_fixed(problem, scheduled_runs)
    return DaysToClose(day_names, done_count_after, has_plan, fixed_runs, scheduled_runs, runs_to_fix)


def _done_count_after_closing(problem: Problem, schedule: list[ScheduledRun]) -> int:
    """Count the periods that are done once the next working day is closed.

    A working day has capacity or a run. The days off before it are closed too. If it is the week's last working day,
    so are the days off after it.
    """
    day_names_with_runs = {scheduled.run.period for scheduled in schedule}
    day_names_with_runs |= {problem.periods[run.period] for run in problem.fixed_runs_to_come}
    working_periods = []
    for period in range(problem.done_period_count, len(problem.periods)):
        if problem.is_period_open[period] or problem.periods[period] in day_names_with_runs:
            working_periods.append(period)
    if len(working_periods) <= 1:  # No working day follows, so the whole week is done.
        return len(problem.periods)
    next_working_period = working_periods[0]
    return next_working_period + 1  # Periods count from 0.


def _closing_question(problem: Problem, closing: DaysToClose) -> str:
    """Return the question whether to close the days, which says how many runs they had, and how long in all."""
    paragraphs = []
    if problem.done_period_count:
        last_closed = problem.periods[problem.done_period_count - 1]
        paragraphs.append(f"{last_closed} is closed already. Answer No if that is the day you meant.")

    run_lengths = [run.length for run in closing.fixed_runs]
    run_lengths += [scheduled.run.length for scheduled in closing.runs_to_fix]
    runs = _runs_in_words(run_lengths, problem.settings.web_unit)
    paragraphs.append(f"Close {', '.join(closing.day_names)}, and record {runs} as done?")

    scheduled_and_fixed_count = len(closing.scheduled_runs) - len(closing.runs_to_fix)
    unscheduled_count = len(closing.fixed_runs) - scheduled_and_fixed_count
    if not closing.has_plan:
        paragraphs.append(
            "The Schedule has no plan for the week, so that is only what is on Fixed runs. Add any others there."
        )
    elif unscheduled_count > 0:
        unscheduled = count_with_noun(unscheduled_count, "fixed run")
        paragraphs.append(f"That includes {unscheduled} that the Schedule does not show.")
    return "\n\n".join(paragraphs)


def _runs_in_words(run_lengths: list[float], length_unit: str) -> str:
    """Return a phrase such as "3 runs of 900 m in all", or "no runs"."""
    if not run_lengths:
        return "no runs"
    runs = count_with_noun(len(run_lengths), "run")
    return f"{runs} of {rounded_number(sum(run_lengths))} {length_unit} in all"


def _next_file_name(stem: str) -> str:
    """Name the next workbook: `Week 10.xlsm` follows `Week 09`, and `Mill 2.xlsm` follows `Mill`."""
    numbered = NUMBERED_NAME.fullmatch(stem)
    if not numbered:
        return f"{stem} 2.xlsm"
    digits = numbered["number"]
    next_digits = str(int(digits) + 1).zfill(len(digits))
    return f"{numbered['start']}{next_digits}.xlsm"
