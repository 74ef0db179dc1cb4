"""A week lived through: after each period the demand is known, and the rest is planned again."""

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

Lived = tuple[tuple[Run, ...], int]  # The runs that were made, and how many runs the later plans added.


def replan_all(team: Team, problem: Problem, runs: tuple[Run, ...], demands: Floats) -> list[Lived]:
    """Live through the week for each outcome of demand, starting from these runs."""
    return team.map(_Week(problem, runs), list(demands))


@dataclass(frozen=True, eq=False)
class _Week:
    problem: Problem
    first_runs: tuple[Run, ...]

    def __call__(self, demand: Floats) -> Lived:
        start = self.problem.done
        firm_until = start + self.problem.settings.firm_periods
        # A row of actuals for a period to come counts for nothing, and must not begin to.
        problem = replace(self.problem, actuals=tuple(row for row in self.problem.actuals if row.period < start))
        runs = self.first_runs
        added = 0
        for today in range(start + 1, len(problem.periods)):
            problem = _next_morning(problem, runs, demand[:, today - 1])
            runs = tuple(run for run in runs if run.period >= today)
            if problem.is_open[today] and today > firm_until:  # Otherwise nothing can be run, or nothing was learnt.
                model = Model.of(problem, "plan")
                search = Search(model, -np.inf, lambda kind, content: None)
                runs = running_order(model, search.sketch(self.first_runs), -np.inf)
                added += int(Plan(problem, "plan", runs).is_new.sum())
        return problem.done_runs[len(self.problem.done_runs) :] + runs, added


def _next_morning(problem: Problem, runs: tuple[Run, ...], ordered: Floats) -> Problem:
    """Return the problem with one more period done, in which these runs were made and so much was ordered."""
    period = problem.done
    made = tuple(run for run in runs if run.period == period)
    still_fixed = tuple(run for run in problem.kept_runs if run.period > period)
    actuals = tuple(Actual(period, item, None, pieces) for item, pieces in enumerate(ordered))
    later = replace(
        problem,
        fixed_runs=problem.done_runs + made + still_fixed,
        actuals=problem.actuals + actuals,
        previous=tuple(problem.named(run) for run in runs if run.period > period),
    )
    return later.with_settings(done_periods=period + 1, firm_periods=max(0, problem.settings.firm_periods - 1))
