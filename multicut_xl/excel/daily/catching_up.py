"""Exports for a morning that the book has not reached, because the days before it were never closed."""

from __future__ import annotations

import math
from collections.abc import Collection
from datetime import date, timedelta

from multicut_xl.book.planned import planned_runs
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.problem import Problem

LONGEST_GAP = timedelta(14)  # A book that is further behind is a trial with old orders, which nobody will close.


def start_for(problem: Problem, tables: Collection[str], today: date) -> tuple[dict[str, str], list[str]]:
    """Return the start date for exports of these `tables`, as a setting if it is new, and what to say about it.

    A later date on Settings is taken as typed. Otherwise a book that is behind moves on to today, if the exports say
    all that closing its days would. If they do not, closing those days afterwards would count their runs twice.
    """
    dates = calendar_of(problem).dates
    if len(dates) <= problem.done:
        return {}, []
    first = dates[problem.done]
    typed = problem.settings.start_date
    is_typed = typed > str(first)
    start = date.fromisoformat(typed) if is_typed else today
    if start <= first:
        return {}, []

    days_over = sum(day < start for day in dates)
    missing = " and ".join(_missing(problem, tables, days_over))
    if not missing:
        return {"start_date": str(start)}, []
    if is_typed:
        return {"start_date": typed}, [f"The days before {typed} are dropped unclosed. Import {missing} too."]
    has_run = any(run.period < days_over for run in planned_runs(problem) or ())
    if has_run and start - first <= LONGEST_GAP:
        raise Refusal(
            f"Nothing was imported: {first} is over, but is not closed. Press Close the day first. Or choose "
            f"{missing} together with these files, and the book moves on to today."
        )
    return {}, []


def _missing(problem: Problem, tables: Collection[str], days_over: int) -> list[str]:
    """Name the exports that are lacking to say how things stand after so many days."""
    needed = {"stock": "a stock count"}
    if any(line.period < days_over for line in problem.lines):
        needed["orders"] = "the order lines"
    if any(math.isfinite(lot.available) for lot in problem.lots):
        needed["rolls"] = "the rolls"
    return [words for table, words in needed.items() if table not in tables]
