"""Exports may be of a morning that the book has not reached, because the days before it were never closed.

The book is the order lines, the stock and the paper. An export is a file that has one of these as it stands this
morning. Closing a day books what it made and shipped, and moves the book on to the next.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

from multicut_xl.book.planned import planned_runs
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.problem import Problem

LONGEST_GAP = timedelta(days=14)  # A book that is further behind is a trial with old orders, which nobody will close.


class StartDateChange(NamedTuple):
    """This says where the book starts after an import. `settings` has a `start_date`, or is empty if the book stays."""

    settings: dict[str, str]
    notes: list[str]


def start_date_change_for_import(problem: Problem, tables: Collection[str], today: date) -> StartDateChange:
    """Return the day on which the book starts after an import of these `tables`, such as "stock".

    It moves on to a later date that is typed on Settings, or else to today if the exports say how everything stands.
    Otherwise it stays where it is, or the import is refused until the days that are over have been closed.
    """
    stay = StartDateChange(settings={}, notes=[])
    dates = calendar_of(problem).dates
    if len(dates) <= problem.done_period_count:  # The periods have no dates, or are all done.
        return stay
    first_open_day = dates[problem.done_period_count]

    typed_start = problem.settings.start_date
    if typed_start > str(first_open_day):  # Both are texts such as 2026-03-09, which sort as their dates do.
        return _start_as_typed(problem, tables, typed_start)
    if today <= first_open_day:  # The book is not behind.
        return stay
    missing = _missing_exports(problem, tables, today)
    if not missing:  # The exports say all that closing the days before today would.
        return StartDateChange(settings={"start_date": str(today)}, notes=[])
    _refuse_unclosed_runs(problem, first_open_day, today, missing)
    return stay  # The book is behind, but no runs were planned for those days, or they are long past.


def _start_as_typed(problem: Problem, tables: Collection[str], typed_start: str) -> StartDateChange:
    """Move the book on to the date that the planner typed on Settings, with a note if any exports are missing."""
    missing = _missing_exports(problem, tables, date.fromisoformat(typed_start))
    notes = []
    if missing:
        notes.append(f"The days before {typed_start} are dropped unclosed. Import {missing} too.")
    return StartDateChange(settings={"start_date": typed_start}, notes=notes)


def _refuse_unclosed_runs(problem: Problem, first_open_day: date, today: date, missing: str) -> None:
    """Refuse the import if recent days had runs, and are not closed. `missing` names the exports that it lacks.

    This morning's exports already reflect those runs, so closing the days afterwards would count them twice.
    """
    had_runs = _has_runs_before(problem, _count_periods_before(problem, today))
    is_recent = today - first_open_day <= LONGEST_GAP
    if had_runs and is_recent:
        raise Refusal(
            f"Nothing was imported: {first_open_day} is over, but is not closed. Press Close the day first. Or choose "
            f"{missing} together with these files, and the book moves on to today."
        )


def _missing_exports(problem: Problem, tables: Collection[str], start: date) -> str:
    """Name the exports that are needed to say how things stand on the day `start`, but are not among the `tables`.

    The answer is a phrase such as "a stock count and the rolls", or "" if none is missing.
    """
    days_over = _count_periods_before(problem, start)
    # The stock is always needed. The lines and the rolls are needed only if the days over may have changed them.
    words_by_table = {"stock": "a stock count"}
    has_line_fallen_due = any(line.period < days_over for line in problem.lines)
    if has_line_fallen_due:
        words_by_table["orders"] = "the order lines"
    is_paper_limited = any(math.isfinite(lot.available) for lot in problem.rolls_table)
    if is_paper_limited:
        words_by_table["rolls"] = "the rolls"
    missing = [words for table, words in words_by_table.items() if table not in tables]
    return " and ".join(missing)


def _count_periods_before(problem: Problem, start: date) -> int:
    """Count the book's periods whose date is before `start`."""
    return len([day for day in calendar_of(problem).dates if day < start])


def _has_runs_before(problem: Problem, period: int) -> bool:
    """Return whether any run is planned for an earlier period than this one."""
    runs = planned_runs(problem)
    if runs is None:
        return False
    return any(run.period < period for run in runs)
