"""Take the planner's own runs as the whole plan, and set them beside the best plan without them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from multicut_xl.faults import InputError
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.solve import solve
from multicut_xl.studies.pairs import Progress

_LENGTH_EPSILON = 1e-6  # A run that lacks no more web length than this is long enough.


@dataclass(frozen=True, eq=False)
class Score:
    """A score holds the planner's own runs as a plan, and the best plan that was found."""

    own_plan: Plan
    best_plan: Plan

    @property
    def saving_share(self) -> float:
        """Return the share of the planner's cost that the best plan saves.

        It can be negative only if some of the planner's runs are shorter than `min_run`.
        """
        return 1 - self.best_plan.objective / self.own_plan.objective if self.own_plan.objective > 0 else 0.0

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return the notes on the input and from the solve, and one if the planner's runs break `min_run`."""
        notes = [*self.own_plan.problem.warnings, *self.best_plan.solver_warnings]
        short_count = _count_short_runs(self.own_plan)
        if short_count:
            verb = "is" if short_count == 1 else "are"
            notes.append(
                f"{short_count:,} of your runs {verb} shorter than min_run, which no run of the best plan may be. "
                "Lower min_run to compare like with like."
            )
        return tuple(notes)


def score(problem: Problem, progress: Progress | None = None) -> Score:
    """Cost the planner's fixed runs as a whole plan, and set that beside the best plan that ignores them.

    Raise `InputError` if no fixed run is still to come.
    """
    if not problem.fixed_runs_to_come:
        raise InputError(
            "There is no plan of yours to score. Put its runs, for the periods still to come, on the Fixed runs sheet "
            "(the table fixed_runs)."
        )
    # Set any previous plan aside. Fixed runs pay no `change_cost`, so only the best plan would pay for changes.
    problem = replace(problem, previous_named_runs=None)
    own_plan = Plan(problem, job="plan", runs=problem.fixed_runs_to_come)
    with_only_done_runs_fixed = replace(problem, fixed_runs=problem.done_runs)
    best_plan = solve(with_only_done_runs_fixed, job="plan", progress=progress, hints=[own_plan])
    if _count_short_runs(own_plan):  # The planner's runs break `min_run`, so they cannot stand as the best plan.
        return Score(own_plan, best_plan)
    # From here on, the planner's runs are taken to be feasible. They share the solver's lower bound on the cost, and
    # they become the best plan if the search found nothing cheaper.
    bound = min(best_plan.lower_bound, own_plan.objective)
    if own_plan.objective <= best_plan.objective:
        best_plan = replace(best_plan, runs=own_plan.runs, lower_bound=bound)
    return Score(replace(own_plan, lower_bound=bound), best_plan)


def _count_short_runs(plan: Plan) -> int:
    """Count the runs that are shorter than their machine's `min_run`."""
    machines = plan.problem.machines
    short_runs = [run for run in plan.runs if run.length < machines[run.machine].min_run - _LENGTH_EPSILON]
    return len(short_runs)
