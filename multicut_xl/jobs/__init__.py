"""This package lists the jobs on an order book, each with its result as sheets, as a record and as a summary.

The `plan` job goes period by period. The `cut` job cuts all the orders as one batch, so its runs have no periods.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from multicut_xl import report
from multicut_xl.book.done_periods import with_done_shipments
from multicut_xl.book.trial import Trial, read_trial
from multicut_xl.inputs import require_plannable
from multicut_xl.jobs import records, summaries
from multicut_xl.jobs.reading import has_own_change_cost
from multicut_xl.plans import Plan
from multicut_xl.preset import PAPER_COST_MULTIPLES, PRESET_COSTS
from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import Sheet
from multicut_xl.report.drawing.xlsx import workbook_bytes
from multicut_xl.solve import solve
from multicut_xl.studies.compare import compare
from multicut_xl.studies.estimate import estimate
from multicut_xl.studies.score import score
from multicut_xl.studies.whatif import whatif

Progress = Callable[[str], None]
TRIAL_TABLES = ("trial", "trial_settings")
_DEFAULT_PRESET = "research"  # It has the costs of the study (the research article behind the model).
PRESET_NOTE = (
    "No cost was given, so this plan has the study's, at which a set-up is free. For a mill's costs, worked out from "
    "the paper, set preset=mill."
)


@dataclass(frozen=True)
class Job:
    """A job is one thing that Multicut can be asked to do, with the ways to show its result.

    `run` takes a `Problem`. For the `whatif` job, it takes the `Trial` that `read_whatif_trial` returns.
    """

    run: Callable[[Any, Progress | None], Any]
    sheets: Callable[[Any], Iterable[Sheet]]
    record: Callable[[Any], records.Record]
    summary: Callable[[Any], Iterable[str]]

    def as_workbook_bytes(self, result: Any) -> bytes:
        """Return an .xlsx file that holds the result's sheets."""
        return workbook_bytes(self.sheets(result))


def _prepared_for_planning(problem: Problem) -> Problem:
    """Mark the lines that shipped in periods that are over. Raise `InputError` if no run is possible in the others."""
    return with_done_shipments(require_plannable(problem))


def read_whatif_trial(problem: Problem, tables: Mapping[str, Any], settings: Mapping[str, Any]) -> Trial:
    """Return the changes that the `whatif` job is to try on the problem.

    The table `trial` has order lines to try, and the table `trial_settings` has settings. `settings` has further
    settings to try, by name.
    """
    return read_trial(
        _prepared_without_cut_plan(problem),
        lines_table=tables.get("trial"),
        settings=settings,
        settings_table=tables.get("trial_settings"),
    )


def _prepared_without_cut_plan(problem: Problem) -> Problem:
    """Prepare the problem for planning, or raise `InputError`. Drop any previous plan that the `cut` job made."""
    problem = _prepared_for_planning(problem)
    previous_is_a_cut = any(run.period is None for run in problem.previous_named_runs or ())
    return _without_previous_plan(problem) if previous_is_a_cut else problem


def _plan(problem: Problem, progress: Progress | None) -> Plan:
    """Plan the week. The plan gets a note if the planner has given no cost and chosen no preset."""
    problem = _prepared_without_cut_plan(problem)
    if _uses_default_costs(problem):
        problem = replace(problem, warnings=(*problem.warnings, PRESET_NOTE))
    return solve(problem, job="plan", progress=progress)


def _cut(problem: Problem, progress: Progress | None) -> Plan:
    """Cut all the orders as one batch, with no periods. A previous plan that goes by period is set aside."""
    previous_has_periods = any(run.period is not None for run in problem.previous_named_runs or ())
    if previous_has_periods:
        problem = _without_previous_plan(problem)
    return solve(with_done_shipments(problem), job="cut", progress=progress)


def _without_previous_plan(problem: Problem) -> Problem:
    """Drop the previous plan, because the `plan` and `cut` jobs cannot build on each other's plans.

    Warn the planner only if they set a `change_cost` of their own.
    """
    warnings = problem.warnings
    if has_own_change_cost(problem):
        warnings += ("The previous plan came from the other of plan and cut, so no change is charged.",)
    return replace(problem, previous_named_runs=None, warnings=warnings)


def _uses_default_costs(problem: Problem) -> bool:
    """Tell whether the planner chose no preset, and gave none of the costs that a preset would choose."""
    was_preset_chosen = "preset" in problem.given_setting_names or problem.settings.preset != _DEFAULT_PRESET
    if was_preset_chosen:
        return False
    piece_cost_names = tuple(PAPER_COST_MULTIPLES)  # An item may have its own holding, backlog and shortfall cost.
    is_cost_given = [
        any(name in problem.given_setting_names for name in PRESET_COSTS),
        any(getattr(item, name) is not None for item in problem.items for name in piece_cost_names),
        any(line.late_cost is not None for line in problem.lines),
        any(name in row.own_settings for row in problem.machines_table for name in PRESET_COSTS),
        "holding_costs" in problem.item_period_tables,
        "backlog_costs" in problem.item_period_tables,
    ]
    return not any(is_cost_given)


JOBS = {
    "plan": Job(_plan, report.plan_sheets, records.plan_record, summaries.plan_summary),
    "cut": Job(_cut, report.plan_sheets, records.plan_record, summaries.plan_summary),
    "estimate": Job(
        lambda problem, _: estimate(with_done_shipments(problem)),
        report.estimate_sheets,
        records.estimate_record,
        summaries.estimate_summary,
    ),
    "compare": Job(
        lambda problem, progress: compare(_prepared_for_planning(problem), progress),
        report.compare_sheets,
        records.compare_record,
        summaries.compare_summary,
    ),
    "score": Job(
        lambda problem, progress: score(_prepared_for_planning(problem), progress),
        report.score_sheets,
        records.score_record,
        summaries.score_summary,
    ),
    "whatif": Job(whatif, report.whatif_sheets, records.whatif_record, summaries.whatif_summary),
    "check": Job(
        lambda problem, _: require_plannable(problem),
        lambda problem: report.check_sheets((), problem.warnings),
        records.check_record,
        summaries.check_summary,
    ),
}
