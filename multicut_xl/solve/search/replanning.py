"""This module simulates a week: after each period its demand is known, and the rest is planned again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.problem import Actual, Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search.steps import Search
from multicut_xl.solve.sequence import running_order
from multicut_xl.solve.team import Team

SimulatedWeek = tuple[tuple[Run, ...], int]  # The runs that were made, and how many runs the later plans added.


def replan_all(team: Team, problem: Problem, runs: tuple[Run, ...], demands: Floats) -> list[SimulatedWeek]:
    """Simulate the week for each outcome, starting from these runs. `demands` is outcomes by items by periods."""
    return team.map(_Week(problem, runs), list(demands))


@dataclass(frozen=True, eq=False)
class _Week:
    """This is a week with its first plan. It is a class so that it can be sent to another process, and called there."""

    problem: Problem
    first_runs: tuple[Run, ...]

    def __call__(self, demand: Floats) -> SimulatedWeek:
        """Simulate the week with this demand, as items by periods, planning again each morning."""
        first_period = self.problem.done_period_count
        first_uncertain_period = first_period + self.problem.settings.firm_periods
        morning = _without_future_actuals(self.problem)  # The problem as it stands each morning.
        runs = self.first_runs
        added_count = 0
        for today in range(first_period + 1, len(morning.periods)):
            yesterday = today - 1
            morning = _next_morning(morning, runs, demand[:, yesterday])  # Its previous plan is yesterday's `runs`.
            has_learnt_demand = yesterday >= first_uncertain_period  # The demand of a firm period was known already.
            if morning.is_period_open[today] and has_learnt_demand:
                runs = self._quick_plan(morning)
                is_not_in_previous_plan = Plan(morning, job="plan", runs=runs).is_run_new
                added_count += int(is_not_in_previous_plan.sum())
            else:
                runs = tuple(run for run in runs if run.period >= today)
        runs_done_in_simulation = morning.done_runs[len(self.problem.done_runs) :]  # Each morning appended some.
        return runs_done_in_simulation + runs, added_count

    def _quick_plan(self, problem: Problem) -> tuple[Run, ...]:
        """Return a rough plan for the rest of the week. The search tries the patterns of the first plan first."""
        model = Model.of(problem, job="plan")
        # No lower bound on the cost is known, and there is nobody to report to.
        search = Search(model, bound=-np.inf, send=lambda kind, content: None)
        runs = search.rough_plan(pattern_hints=self.first_runs)
        return running_order(model, runs, deadline=-np.inf)  # No time is spent on saving knife moves.


def _without_future_actuals(problem: Problem) -> Problem:
    """Drop any actuals that the planner entered for periods not yet done. The simulation supplies its own."""
    past_actuals = tuple(row for row in problem.actuals if row.period < problem.done_period_count)
    return replace(problem, actuals=past_actuals)


def _next_morning(problem: Problem, runs: tuple[Run, ...], ordered_by_item: Floats) -> Problem:
    """Return the problem with one more period done. That period's `runs` were made, and these pieces were ordered.

    The later `runs` become the previous plan, from which the next plan's changes are counted.
    """
    period = problem.done_period_count
    runs_made = tuple(run for run in runs if run.period == period)
    still_fixed = tuple(run for run in problem.fixed_runs_to_come if run.period > period)
    actuals = tuple(Actual(period, item, ordered=pieces) for item, pieces in enumerate(ordered_by_item))
    tomorrow = replace(
        problem,
        fixed_runs=problem.done_runs + runs_made + still_fixed,  # This field holds the done runs too.
        actuals=problem.actuals + actuals,
        previous_named_runs=tuple(problem.as_named_run(run) for run in runs if run.period > period),
    )
    return tomorrow.with_settings(done_periods=period + 1, firm_periods=max(0, problem.settings.firm_periods - 1))
