"""The planner's own runs, taken as the whole plan, beside the best plan without them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from multicut_xl.faults import InputError
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.solve import solve
from multicut_xl.studies.pairs import Progress


@dataclass(frozen=True, eq=False)
class Score:
    own: Plan
    best: Plan

    @property
    def saving(self) -> float:
        """Return the share of the planner's cost that the best plan saves. Only `short_runs` can make it negative."""
        return 1 - self.best.objective / self.own.objective if self.own.objective > 0 else 0.0

    @property
    def warnings(self) -> tuple[str, ...]:
        notes = [*self.own.problem.warnings, *self.best.warnings]
        short = short_runs(self.own)
        if short:
            notes.append(f"{short:,} of your runs {'is' if short == 1 else 'are'} shorter than min_run, which no run "
                         "of the best plan may be. Lower min_run to compare like with like.")  # fmt: skip
        return tuple(notes)


def score(problem: Problem, progress: Progress | None = None) -> Score:
    """Cost the planner's fixed runs as a whole plan, and plan without them.

    Any previous plan is set aside: fixed runs pay no `change_cost`, so it would fall on the best plan alone.
    """
    if not problem.kept_runs:
        raise InputError(
            "There is no plan of yours to score. Put its runs, for the periods still to come, on the Fixed runs sheet "
            "(the table fixed_runs)."
        )
    problem = replace(problem, previous=None)
    own = Plan(problem, "plan", problem.kept_runs)
    best = solve(replace(problem, fixed_runs=problem.done_runs), "plan", progress=progress, hints=[own])
    if short_runs(own):
        return Score(own, best)
    # The planner's runs are then a plan like any other: the bound holds for them, and the search may have missed them.
    bound = min(best.lower_bound, own.objective)
    if own.objective <= best.objective:
        best = replace(best, runs=own.runs, lower_bound=bound)
    return Score(replace(own, lower_bound=bound), best)


def short_runs(plan: Plan) -> int:
    """Count the runs that are shorter than their machine's `min_run`."""
    machines = plan.problem.machines
    return sum(run.length < machines[run.machine].min_run - 1e-6 for run in plan.runs)
