"""This module has the words and headings that differ between the two jobs that make a plan.

The `plan` job cuts by period, so an order is on time or late. The `cut` job takes all orders as one period with no
date, so an order is only covered or short, and no sentence names a day.
"""

from __future__ import annotations

from typing import NamedTuple

from multicut_xl.plans import Plan

CUT_JOB_PERIOD_NAME = "All orders"  # The sheets give this name to the one period of the `cut` job.


class JobWords(NamedTuple):
    """These are one job's words. The caller fills in any `{day}` or `{periods}` with `str.format`."""

    on_time_or_covered: str
    late_or_short: str
    all_demand_is_met: str
    forecast_or_ordered: str
    summary_title: str
    deadline_clause: str
    first_deadline_clause: str


_PLAN_JOB_WORDS = JobWords(
    on_time_or_covered="on time",
    late_or_short="late",
    all_demand_is_met="The whole forecast is met on time.",
    forecast_or_ordered="Forecast",
    summary_title="Cutting plan: {periods}",
    deadline_clause=" by {day}",
    first_deadline_clause=", the first of it by {day}",
)
_CUT_JOB_WORDS = JobWords(
    on_time_or_covered="covered",
    late_or_short="short",
    all_demand_is_met="Every order is covered.",
    forecast_or_ordered="Ordered",
    summary_title="Cutting plan for all orders",
    deadline_clause="",
    first_deadline_clause="",
)


def job_words(plan: Plan) -> JobWords:
    """Return the words of the job that made this plan."""
    return _PLAN_JOB_WORDS if plan.horizon.is_plan_job else _CUT_JOB_WORDS
