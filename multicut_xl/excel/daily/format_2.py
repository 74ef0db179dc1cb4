"""Close the day and Next week in a workbook of format 2, which keeps its done periods and their runs.

Each returns what to tell the planner, and writes all or nothing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from multicut_xl.excel.daily.locking import NO_DAYS, record_runs, require_fixed_runs
from multicut_xl.excel.daily.recording import not_yet_fixed
from multicut_xl.excel.live import showing
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.opening import folder_of
from multicut_xl.excel.live.own_work import left_in_book
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.excel.setup.new import new_next_week
from multicut_xl.inputs.formats.named_ranges import named_source
from multicut_xl.problem import Problem
from multicut_xl.report import Scheduled
from multicut_xl.report.facts.wording import amount, count

NO_NEXT_WEEK = "This workbook needs no next week: it moves on by a day each time that you press Close the day."


def close_onto_fixed_runs(planners: PlannersBook) -> str:
    """Close the day in a workbook of format 2, by recording its planned runs as fixed runs."""
    require_fixed_runs(planners)
    book = planners.book
    problem = planners.problem
    schedule = planners.scheduled_week()
    if not problem.to_come.any():
        raise Refusal("Every day is closed already. Press Next week.")
    days = problem.periods[problem.done : _done_after_closing(problem, schedule or [])]
    fixed = [run for run in problem.kept_runs if run.period < problem.done + len(days)]
    if schedule is None and not fixed:
        raise Refusal(NO_DAYS)
    planned = [one for one in schedule or () if one.run.period in days]
    new = not_yet_fixed(problem, planned)
    lengths = [run.length for run in fixed] + [one.run.length for one in new]
    question = "\n\n".join(_question(problem, days, lengths, None if schedule is None else len(planned)))
    if book.app.alert(question, "Close the day", buttons="yes_no") != "yes":
        return ""
    sheet = record_runs(planners, planned, new, problem.done + len(days))
    showing.turn_to(book, sheet)
    then = "Next week" if days[-1] == problem.periods[-1] else "Plan week"
    return (
        f"Closed {', '.join(days)}. Correct only what differed: a run's length on {sheet} (0 if it was not run), and "
        f"pieces made or ordered on Actuals. Then press {then}."
    )


def next_week(book: Any) -> str:
    """Carry a workbook of format 2 over into a new one, which starts after its closed days."""
    planners = PlannersBook.read(book)
    require_fixed_runs(planners)
    if planners.is_daily:
        raise Refusal(NO_NEXT_WEEK)
    problem = planners.problem
    if not problem.done:
        raise Refusal("No day is closed yet, so there is nothing to carry over. Press Close the day for each first.")
    path = folder_of(book) / _next_name(Path(book.name).stem)
    if path.exists():
        raise Refusal(
            f"{path} exists already, and is left as it is. Open it, or rename it to carry the week over anew."
        )
    if problem.is_open.any():
        question = (
            f"Only the days up to {problem.periods[problem.done - 1]} are closed. Start a new workbook from "
            f"{problem.periods[problem.done]} all the same?"
        )
        if book.app.alert(question, "Next week", buttons="yes_no") != "yes":
            return ""
    grids = named_source(planners.ranges).grids
    own_work = left_in_book(book, grids, problem.warnings)
    notes = new_next_week(path, problem, grids, book.name) + own_work
    try:
        book.app.books.open(path)
    except Exception:  # Windows and Mac each have an error of their own.
        notes.append("Excel could not open it just now: open it yourself.")
    return "\n\n".join([f"Next week is in {path}", *notes])


def _done_after_closing(problem: Problem, schedule: list[Scheduled]) -> int:
    """Count the periods that are done once the next working day is closed.

    The days off before it close with it, and so do those after it if it is the week's last.
    """
    busy = {one.run.period for one in schedule} | {problem.periods[run.period] for run in problem.kept_runs}
    working = [t for t, day in enumerate(problem.periods) if t >= problem.done and (problem.is_open[t] or day in busy)]
    return working[0] + 1 if len(working) > 1 else len(problem.periods)


def _question(problem: Problem, days: tuple[str, ...], lengths: list[float], planned: int | None) -> Iterator[str]:
    """Yield the question's sentences. `planned` counts the runs that are on the Schedule, if it has a plan."""
    if problem.done:
        yield f"{problem.periods[problem.done - 1]} is closed already. Answer No if that is the day you meant."
    runs = f"{count(len(lengths), 'run')} of {amount(sum(lengths))} {problem.settings.web_unit} in all"
    yield f"Close {', '.join(days)}, and record {runs if lengths else 'no runs'} as done?"
    if planned is None:
        yield "The Schedule has no plan for the week, so that is only what is on Fixed runs. Add any others there."
    elif len(lengths) > planned:
        yield f"That includes {count(len(lengths) - planned, 'fixed run')} that the Schedule does not show."


def _next_name(stem: str) -> str:
    """Name the next workbook: Week 15 follows Week 14, and Mill 2 follows Mill. A date's end is no week's number."""
    numbered = re.fullmatch(r"(.*[^\d./-]|.*[^\d][./-]|)(\d{1,3})", stem)
    if not numbered:
        return f"{stem} 2.xlsm"
    name, number = numbered.groups()
    return name + str(int(number) + 1).zfill(len(number)) + ".xlsm"
