"""The jobs that read an order book, each with its result as sheets, as a record and as a few lines."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from multicut_xl import report
from multicut_xl.book.done_periods import with_done_shipments
from multicut_xl.book.trial import Trial, read_trial
from multicut_xl.inputs import plannable
from multicut_xl.jobs import records, summaries
from multicut_xl.plans import Plan
from multicut_xl.preset import PAPER_SHARES, PRESET_COSTS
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
PRESET_NOTE = (
    "No cost was given, so this plan has the study's, at which a set-up is free. For a mill's costs, worked out from "
    "the paper, set preset=mill."
)


@dataclass(frozen=True)
class Job:
    """One thing that Multicut can be asked to do, with the ways to show its result.

    `run` takes a `Problem`; for `whatif`, it takes the `Trial` that `question_about` returns.
    """

    run: Callable[[Any, Progress | None], Any]
    sheets: Callable[[Any], Iterable[Sheet]]
    record: Callable[[Any], records.Record]
    summary: Callable[[Any], Iterable[str]]

    def workbook(self, result: Any) -> bytes:
        return workbook_bytes(self.sheets(result))


def ready_to_plan(problem: Problem) -> Problem:
    """Close the done periods, or raise `InputError` if no run is possible in those to come."""
    return with_done_shipments(plannable(problem))


def question_about(problem: Problem, tables: Mapping[str, Any], settings: Mapping[str, Any]) -> Trial:
    """Read the `settings` to try, and the tables `trial` and `trial_settings` among the `tables`."""
    return read_trial(_for_the_week(problem), tables.get("trial"), settings, tables.get("trial_settings"))


def _for_the_week(problem: Problem) -> Problem:
    problem = ready_to_plan(problem)
    if any(run.period is None for run in problem.previous or ()):
        return _without_previous(problem)
    return problem


def _plan(problem: Problem, progress: Progress | None) -> Plan:
    problem = _for_the_week(problem)
    if _has_the_studys_costs(problem):
        problem = replace(problem, warnings=(*problem.warnings, PRESET_NOTE))
    return solve(problem, "plan", progress=progress)


def _cut(problem: Problem, progress: Progress | None) -> Plan:
    if any(run.period is not None for run in problem.previous or ()):
        problem = _without_previous(problem)
    return solve(with_done_shipments(problem), "cut", progress=progress)


def _without_previous(problem: Problem) -> Problem:
    """Drop a previous plan that the other job made. That is worth a note only if the planner put a price on changes."""
    warnings = problem.warnings
    if problem.settings.change_cost and "change_cost" not in problem.from_preset:
        warnings += ("The previous plan came from the other of plan and cut, so no change is charged.",)
    return replace(problem, previous=None, warnings=warnings)


def _has_the_studys_costs(problem: Problem) -> bool:
    """Tell whether the planner chose no preset, and gave none of the costs that a preset would choose."""
    if problem.settings.preset != "research" or problem.given & {"preset", *PRESET_COSTS}:
        return False
    of_items = any(getattr(item, name) is not None for item in problem.items for name in PAPER_SHARES)
    of_lines = any(line.late_cost is not None for line in problem.lines)
    of_machines = any(name in row.own for row in problem.machine_rows for name in PRESET_COSTS)
    by_period = "holding_costs" in problem.tables or "backlog_costs" in problem.tables
    return not (of_items or of_lines or of_machines or by_period)


JOBS = {
    "plan": Job(_plan, report.plan_sheets, records.plan_record, summaries.plan_lines),
    "cut": Job(_cut, report.plan_sheets, records.plan_record, summaries.plan_lines),
    "estimate": Job(
        lambda problem, _: estimate(with_done_shipments(problem)),
        report.estimate_sheets,
        records.estimate_record,
        summaries.estimate_lines,
    ),
    "compare": Job(
        lambda problem, progress: compare(ready_to_plan(problem), progress),
        report.compare_sheets,
        records.compare_record,
        summaries.compare_lines,
    ),
    "score": Job(
        lambda problem, progress: score(ready_to_plan(problem), progress),
        report.score_sheets,
        records.score_record,
        summaries.score_lines,
    ),
    "whatif": Job(whatif, report.whatif_sheets, records.whatif_record, summaries.whatif_lines),
    "check": Job(
        lambda problem, _: plannable(problem),
        lambda problem: report.check_sheets((), problem.warnings),
        records.check_record,
        summaries.check_lines,
    ),
}
