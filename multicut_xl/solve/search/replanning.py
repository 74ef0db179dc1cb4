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

Lived = tuple[tuple[Run, ...], int]  # The runs that were made, and how many runs the re-plans added.


def replan_all(team: Team, problem: Problem, runs: tuple[Run, ...], demands: Floats) -> list[Lived]:
    return team.map(_Week(problem, runs), list(demands))


@dataclass(frozen=True, eq=False)
class _Week:
    problem: Problem
    first: tuple[Run, ...]

    def __call__(self, demand: Floats) -> Lived:
        problem, runs, added = self.problem, self.first, 0
        start, certain = problem.done, problem.done + problem.settings.firm_periods
        # A row of actuals for a period to come counts for nothing, and must not begin to.
        actuals = tuple(actual for actual in problem.actuals if actual.period < start)
        for done in range(start + 1, len(problem.periods)):
            made = tuple(run for run in runs if run.period == done - 1)
            fixed = problem.done_runs + made + tuple(run for run in problem.kept_runs if run.period >= done)
            actuals += tuple(Actual(done - 1, item, None, pieces) for item, pieces in enumerate(demand[:, done - 1]))
            runs = tuple(run for run in runs if run.period >= done)
            problem = replace(problem, fixed_runs=fixed, actuals=actuals, previous=tuple(map(problem.named, runs)))
            problem = problem.with_settings(done_periods=done, firm_periods=max(0, certain - done))
            if problem.is_open[done] and done > certain:  # Otherwise nothing can be run, or nothing was learnt.
                model = Model.of(problem, "plan")
                runs = running_order(model, Search(model, -np.inf, lambda *_: None).sketch(list(self.first)), -np.inf)
                added += int(Plan(problem, "plan", runs).is_new.sum())
        return problem.done_runs[len(self.problem.done_runs) :] + runs, added
