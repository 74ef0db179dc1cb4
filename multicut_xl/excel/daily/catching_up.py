"""Exports may be of a morning that the book has not reached, because the days before it were never closed."""

from __future__ import annotations

import math
from collections.abc import Collection
from datetime import date, timedelta

from multicut_xl.book.planned import planned_runs
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.problem import Problem

LONGEST_GAP = timedelta(days=14)  # A book that is further behind is a trial with old orders, which nobody will close.


def start_date_for_import(problem: Problem, tables: Collection[str], today: date) -> tuple[dict[str, str], list[str]]:
    """Return the setting `start_date` if an import of these `tables` moves the book on, and any notes about that.

    A later date on Settings is taken as typed. Otherwise a book that is behind moves on to today, if the exports say
    all that closing its days would. If they do not, closing those days afterwards would count their runs twice, so the
    import is refused where a recent day had runs.
    """
    dates = calendar_of(problem).dates
    if len(dates) <= problem.done:  # The periods have no dates, or are all done.
        return {}, []
    first_open_day = dates[problem.done]
    typed_start = problem.settings.start_date
    is_later_start_typed = typed_start > str(first_open_day)  # Both are texts such as 2026-03-09.
    start = date.fromisoformat(typed_start) if is_later_start_typed else today
    if start <= first_open_day:
        return {}, []

    days_over = len([day for day in dates if day < start])
    missing = " and ".join(_missing_exports(problem, tables, days_over))
    if not missing:
        return {"start_date": str(start)}, []
    if is_later_start_typed:
        note = f"The days before {typed_start} are dropped unclosed. Import {missing} too."
        return {"start_date": typed_start}, [note]
    if _has_runs_before(problem, days_over) and start - first_open_day <= LONGEST_GAP:
        raise Refusal(
            f"Nothing was imported: {first_open_day} is over, but is not closed. Press Close the day first. Or choose "
            f"{missing} together with these files, and the book moves on to today."
        )
    return {}, []


def _missing_exports(problem: Problem, tables: Collection[str], days_over: int) -> list[str]:
    """Name the exports that are needed to say how things stand after so many days, but are not among the `tables`."""
    words_by_table = {"stock": "a stock count"}
    has_line_fallen_due = any(line.period < days_over for line in problem.lines)
    if has_line_fallen_due:
        words_by_table["orders"] = "the order lines"
    is_paper_limited = any(math.isfinite(lot.available) for lot in problem.lots)
    if is_paper_limited:
        words_by_table["rolls"] = "the rolls"
    return [words for table, words in words_by_table.items() if table not in tables]


def _has_runs_before(problem: Problem, period: int) -> bool:
    """Return whether any run is planned for an earlier period than this one."""
    runs = planned_runs(problem)
    if runs is None:
        return False
    return any(run.period < period for run in runs)
