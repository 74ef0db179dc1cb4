"""What it is worth to make the plan again after each period, once its demand is known."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve import quick_plans
from multicut_xl.studies.pairs import Progress
from multicut_xl.studies.simulate import Simulation, demands, play

FEWEST_SCENARIOS = 4
MOST_SCENARIOS = 24
POOL = 200  # The scenarios to choose those from.
TRIES = 2000  # The choices that are tried.
LEAST_TIME = 60.0  # Seconds that it may take, however short the time limit of one solve.
WORK = 300  # For each second allowed: items times periods, summed over all the plans that are made.


@dataclass(frozen=True, eq=False)
class Replanned:
    """The simulated cost of planning again after each period.

    `fixed` is the mean cost in the same scenarios of the plan that it starts from, left as it is.
    """

    simulation: Simulation
    fixed: float

    @property
    def scenarios(self) -> int:
        return len(self.simulation.totals)


def replanned(first: Plan, outcome: Simulation, report: Progress) -> Replanned | None:
    """Simulate planning again, or return None if there is too little time or the solver fails.

    `outcome` is how `first` fares if it is left as it is.
    """
    problem = first.problem
    if not problem.deviation[:, :-1].any():  # Nothing is learnt while there is still time to act on it.
        return Replanned(outcome, outcome.mean)
    seconds = max(LEAST_TIME, problem.settings.time_limit)
    ahead = len(problem.periods) - problem.done
    work_of_a_scenario = len(problem.items) * ahead * (ahead - 1) / 2
    count = min(MOST_SCENARIOS, int(WORK * seconds / work_of_a_scenario))
    if count < FEWEST_SCENARIOS:
        return None
    picked = _typical(problem, outcome.totals, count)
    drawn = demands(problem, picked)
    deadline = time.monotonic() + seconds

    def progress(text: str) -> None:
        report(text)
        if time.monotonic() > deadline:
            raise TimeoutError

    try:
        lived = quick_plans(first, drawn, progress)
    except TimeoutError:
        return None
    if not lived:
        return None
    plans = [_as_lived(problem, runs, demand) for (runs, _), demand in zip(lived, drawn, strict=True)]
    costs = [dict(plan.costs) for plan in plans]
    if problem.settings.change_cost:
        for own, (_, new_runs) in zip(costs, lived, strict=True):
            own["changes"] = first.costs["changes"] + problem.settings.change_cost * new_runs
    simulation = play(problem, plans, costs, [(slice(None), drawn.T)])
    return Replanned(simulation, float(outcome.totals[picked].mean()))


def _typical(problem: Problem, totals: Floats, count: int) -> Ints:
    """Few scenarios can be afforded, so take those whose averages are most like all the scenarios'.

    That is in the fixed plan's cost, and in what planning again cannot avoid: paper, and each period's own surprise.
    """
    size = min(POOL, len(totals))
    evenly_spaced = ((np.arange(size) + 0.5) * len(totals) / size).astype(int)
    pool = totals.argsort(kind="stable")[evenly_spaced]
    surprise = demands(problem, pool) - problem.demand
    costs = (
        problem.piece_paper[:, None] * surprise,
        problem.holding_cost * (-surprise).clip(0),
        problem.backlog_cost * surprise.clip(0),
        problem.backlog_cost * surprise.clip(0) ** 2 / problem.deviation.clip(1),
    )
    traits = np.stack([totals[pool], *(cost.sum(axis=(1, 2)) for cost in costs)], axis=1)
    traits = (traits - traits.mean(axis=0)) / traits.std(axis=0).clip(1e-9)
    choices = np.random.default_rng(problem.settings.seed).random((TRIES, size)).argsort(axis=1)[:, :count]
    distances = (traits[choices].mean(axis=1) ** 2).sum(axis=1)
    return pool[np.sort(choices[distances.argmin()])]


def _as_lived(problem: Problem, runs: tuple[Run, ...], demand: Floats) -> Plan:
    """Return the runs as a plan for the demand as it stood when they were last planned, which settles its shortfall."""
    surprise = demand - problem.demand
    surprise[:, -1] = 0
    return Plan(replace(problem, forecast=problem.forecast + surprise).with_settings(stance="nominal"), "plan", runs)
