"""Exports may be of a morning that the order book has not reached, because the days before it were never closed.

The order book is the order lines, the stock and the paper. An export is a file that has one of these as it stands this
morning. Closing a day records what it made and shipped, and moves the order book on to the next day.
An order book may begin with periods that are marked as done. Its first day to do is the one after those.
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

LONGEST_GAP = timedelta(days=14)  # An order book that is further behind is only practice, which nobody will close.


class StartDateChange(NamedTuple):
    """This says where the order book starts after an import. `settings` has the new `start_date`, or is empty."""

    settings: dict[str, str]
    notes: list[str]


def start_date_change_for_import(problem: Problem, table_names: Collection[str], today: date) -> StartDateChange:
    """Return how the order book's start date changes in an import of the tables of these names, such as "stock".

    The start moves to the date that is typed on Settings, if that is after the first day to do. Otherwise an order book
    that is behind moves to today, if the exports say how everything stands. If they do not, and recent days had runs
    but are not closed, this raises `Refusal`, which stops the import.
    """
    dates = calendar_of(problem).dates
    if len(dates) <= problem.done_period_count:  # The periods have no dates, or are all done.
        return StartDateChange(settings={}, notes=[])
    first_day_to_do = dates[problem.done_period_count]

    # `dates` need not begin on the typed start: periods labelled by date keep their dates, whatever Settings says.
    typed_start = problem.settings.start_date  # It is "" if none is typed.
    if typed_start > str(first_day_to_do):  # Both are texts such as 2026-03-09, which sort as their dates do.
        return _start_as_typed(problem, table_names, typed_start)
    if first_day_to_do < today:
        return _catch_up_or_refuse(problem, table_names, first_day_to_do, today)
    return StartDateChange(settings={}, notes=[])


def _catch_up_or_refuse(
    problem: Problem, table_names: Collection[str], first_day_to_do: date, today: date
) -> StartDateChange:
    """Return the change for an order book that is behind: it moves to today if the exports say how everything stands.

    Otherwise it stays where it is, or the import is refused until the days that are over have been closed.
    """
    missing_exports = _missing_exports(problem, table_names, today)
    if not missing_exports:
        return StartDateChange(settings={"start_date": str(today)}, notes=[])
    _refuse_unclosed_runs(problem, first_day_to_do, today, missing_exports)
    return StartDateChange(settings={}, notes=[])  # The days that are over had no runs planned, or are long past.


def _start_as_typed(problem: Problem, table_names: Collection[str], typed_start: str) -> StartDateChange:
    """Return the change to the start date that is typed on Settings, with a note if any exports are missing."""
    missing_exports = _missing_exports(problem, table_names, date.fromisoformat(typed_start))
    notes = []
    if missing_exports:
        notes.append(f"The days before {typed_start} are dropped unclosed. Import {missing_exports} too.")
    return StartDateChange(settings={"start_date": typed_start}, notes=notes)


def _refuse_unclosed_runs(problem: Problem, first_day_to_do: date, today: date, missing_exports: str) -> None:
    """Refuse the import if recent days had runs, and are not closed. `missing_exports` says what else to import.

    This morning's exports already reflect those runs, so closing the days afterwards would count them twice.
    """
    had_runs = _has_runs_before(problem, _count_periods_before(problem, today))
    is_recent = today - first_day_to_do <= LONGEST_GAP
    if had_runs and is_recent:
        raise Refusal(
            f"Nothing was imported: {first_day_to_do} is over, but is not closed. Press Close the day first. "
            f"Or choose {missing_exports} together with these files, and the book moves on to today."
        )


def _missing_exports(problem: Problem, table_names: Collection[str], start: date) -> str:
    """Name the exports that are needed to say how things stand on the day `start`, but are not in `table_names`.

    The answer is a phrase such as "a stock count and the rolls", or "" if none is missing.
    """
    past_period_count = _count_periods_before(problem, start)
    # The stock is always needed. The lines and the rolls are needed only if the past days may have changed them.
    words_by_table = {"stock": "a stock count"}
    has_line_fallen_due = any(line.period < past_period_count for line in problem.lines)
    if has_line_fallen_due:
        words_by_table["orders"] = "the order lines"
    is_paper_limited = any(math.isfinite(roll.available) for roll in problem.rolls_table)
    if is_paper_limited:
        words_by_table["rolls"] = "the rolls"
    missing_exports = [words for table, words in words_by_table.items() if table not in table_names]
    return " and ".join(missing_exports)


def _count_periods_before(problem: Problem, start: date) -> int:
    """Count the periods whose date is before `start`."""
    return len([day for day in calendar_of(problem).dates if day < start])


def _has_runs_before(problem: Problem, period: int) -> bool:
    """Return whether any run is planned for an earlier period than this one."""
    runs = planned_runs(problem)
    if runs is None:
        return False
    return any(run.period < period for run in runs)
