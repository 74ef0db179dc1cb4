"""Simulate what it is worth to make the plan again after each period, once its demand is known.

A *scenario* is one random draw of the demand. Its *surprise* is that demand less what was expected. `demand_deviation`
is how far the demand may stray, in pieces, as items by periods. It is 0 in a period that is over.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve import quick_plans
from multicut_xl.studies.pairs import Progress
from multicut_xl.studies.simulate import DemandBlock, Simulation, play_scenarios, scenario_demands_of

FEWEST_SCENARIOS = 4
MOST_SCENARIOS = 24
_POOL_SIZE = 200  # Those few scenarios are chosen from so many.
_SELECTIONS_TRIED = 2000
LEAST_SECONDS = 60.0  # The simulation may take this long, however short the time limit of one solve.
WORK_PER_SECOND = 300  # Work is items times periods, summed over all the plans that are made.


@dataclass(frozen=True, eq=False)
class Replanned:
    """This is the simulated cost of planning again after each period.

    `unchanged_mean_cost` is what the first plan costs in the same scenarios, if it is left as it is.
    """

    simulation: Simulation
    unchanged_mean_cost: float

    @property
    def scenario_count(self) -> int:
        """Count the scenarios that were simulated."""
        return len(self.simulation.cost_by_scenario)


class _ReplannedRuns(NamedTuple):
    """These are the `runs` that were run in one scenario. `added_count` counts the runs that planning again added."""

    runs: tuple[Run, ...]
    added_count: int


def simulate_replanning(first_plan: Plan, if_unchanged: Simulation, progress: Progress) -> Replanned | None:
    """Simulate planning again after each period. Return None if there is too little time, or if the solver fails.

    `if_unchanged` is how the `first_plan` fares if it is left as it is.
    """
    problem = first_plan.problem
    is_uncertain_before_last_period = problem.demand_deviation[:, :-1].any()
    if not is_uncertain_before_last_period:  # Nothing is learnt while there is still time to act on it.
        return Replanned(if_unchanged, if_unchanged.mean_cost)
    seconds = max(LEAST_SECONDS, problem.settings.time_limit)
    scenario_count = _count_affordable_scenarios(problem, seconds)
    if scenario_count < FEWEST_SCENARIOS:
        return None
    scenario_indexes = _typical_scenarios(problem, if_unchanged.cost_by_scenario, scenario_count)
    scenario_demands = scenario_demands_of(problem, scenario_indexes)  # Scenarios by items by periods.
    runs_by_scenario = _replan_in_time(first_plan, scenario_demands, seconds, progress)
    if not runs_by_scenario:
        return None
    simulation = _simulation_of(runs_by_scenario, first_plan, scenario_demands)
    return Replanned(simulation, unchanged_mean_cost=float(if_unchanged.cost_by_scenario[scenario_indexes].mean()))


def _simulation_of(runs_by_scenario: list[_ReplannedRuns], first_plan: Plan, scenario_demands: Floats) -> Simulation:
    """Cost each scenario's runs against its own demand. `scenario_demands` is scenarios by items by periods."""
    problem = first_plan.problem
    plans = []
    planned_costs = []
    for replanned, demand in zip(runs_by_scenario, scenario_demands, strict=True):
        plan = _plan_as_last_made(problem, replanned.runs, demand)
        plans.append(plan)
        planned_costs.append(_costs_with_changes(plan, first_plan, replanned.added_count))
    # `play_scenarios` takes demand in blocks of items. Here one block holds them all.
    periods_by_items_by_scenarios = scenario_demands.T
    all_items = DemandBlock(items=slice(None), demand_by_period=periods_by_items_by_scenarios)
    # Play each plan against its own scenario. Holding and backlog are costed anew, and the other planned costs stay.
    return play_scenarios(problem, plans, planned_costs, blocks=[all_items])


def _costs_with_changes(plan: Plan, first_plan: Plan, added_run_count: int) -> dict[str, float]:
    """Return the plan's costs by part, with a charge for all the changes that led to it.

    A change is a run that the plan before did not have. The `first_plan` may have changed the planner's previous plan.
    Planning again then added `added_run_count` more runs.
    """
    costs = dict(plan.costs)
    change_cost = first_plan.problem.settings.change_cost
    if change_cost:
        costs["changes"] = first_plan.costs["changes"] + change_cost * added_run_count
    return costs


def _count_affordable_scenarios(problem: Problem, seconds: float) -> int:
    """Count the scenarios that can be planned again after each period in so many seconds, up to `MOST_SCENARIOS`.

    The problem must have at least two periods to come.
    """
    periods_to_come = len(problem.periods) - problem.done_period_count
    periods_replanned = periods_to_come * (periods_to_come - 1) / 2  # For five periods, this is 4 + 3 + 2 + 1.
    work_of_a_scenario = len(problem.items) * periods_replanned
    return min(MOST_SCENARIOS, int(WORK_PER_SECOND * seconds / work_of_a_scenario))


def _replan_in_time(
    first_plan: Plan, scenario_demands: Floats, seconds: float, progress: Progress
) -> list[_ReplannedRuns]:
    """Plan each scenario again after every period. Return its runs, and how many runs the new plans added.

    Return an empty list if that takes longer than `seconds`, or if the solver fails.
    """
    deadline = time.monotonic() + seconds

    def report_or_time_out(text: str) -> None:
        """Pass the solver's progress on, and end its work once the deadline has passed."""
        progress(text)
        if time.monotonic() > deadline:
            raise TimeoutError

    try:
        results = quick_plans(first_plan, scenario_demands, report_or_time_out)  # It is empty if the solver fails.
    except TimeoutError:
        return []
    return [_ReplannedRuns(runs, added_count) for runs, added_count in results]


def _typical_scenarios(problem: Problem, unchanged_costs: Floats, count: int) -> Ints:
    """Return the indexes of `count` scenarios that are typical of all, since there is time to plan only a few.

    `unchanged_costs` are the unchanged plan's, by scenario. A pool is spread evenly from the cheapest scenario to the
    dearest. Many selections are drawn from it at random. The best has mean traits that are nearest to the pool's.
    """
    pool_size = min(_POOL_SIZE, len(unchanged_costs))
    cheapest_first = unchanged_costs.argsort(kind="stable")
    even_ranks = (np.arange(pool_size) + 0.5) * len(unchanged_costs) / pool_size  # The middles of equal bands.
    pool = cheapest_first[even_ranks.astype(int)]
    traits = _standardised_traits(problem, pool, unchanged_costs)  # The pool's scenarios by traits.

    rng = np.random.default_rng(problem.settings.seed)
    shuffles = rng.random((_SELECTIONS_TRIED, pool_size)).argsort(axis=1)  # To sort random numbers is to shuffle.
    selections = shuffles[:, :count]  # Each row has the places in the pool of one selection.
    mean_traits = traits[selections].mean(axis=1)  # Selections by traits. The whole pool's means are 0.
    distances = (mean_traits**2).sum(axis=1)
    best_selection = selections[distances.argmin()]
    return pool[np.sort(best_selection)]


def _standardised_traits(problem: Problem, scenario_indexes: Ints, unchanged_costs: Floats) -> Floats:
    """Return the figures that describe these scenarios, as scenarios by traits.

    The first trait is the unchanged plan's cost, and the others are the costs of the surprise. Each is scaled to a mean
    of 0 and a standard deviation of 1.
    """
    columns = [unchanged_costs[scenario_indexes], *_costs_of_surprise(problem, scenario_indexes)]
    traits = np.stack(columns, axis=1)
    spread = traits.std(axis=0).clip(1e-9)  # A trait that never varies must not divide by 0.
    return (traits - traits.mean(axis=0)) / spread


def _costs_of_surprise(problem: Problem, scenario_indexes: Ints) -> list[Floats]:
    """Return four costs that planning again cannot avoid, each by scenario.

    Three are the surprise's paper, and the stock and the backlog that it leaves in its own period. The fourth is that
    backlog again, weighted by its size, so that a scenario with a large surprise stands out.
    """
    surprise = scenario_demands_of(problem, scenario_indexes) - problem.demand  # Scenarios by items by periods.
    more_ordered = surprise.clip(0)
    less_ordered = (-surprise).clip(0)
    paper = problem.piece_paper_cost[:, None] * surprise
    holding = problem.holding_cost * less_ordered
    backlog = problem.backlog_cost * more_ordered
    usual_surprise = problem.demand_deviation.clip(1)  # It is at least 1 piece, so that it can be divided by.
    weighted_backlog = problem.backlog_cost * more_ordered**2 / usual_surprise
    return [cost.sum(axis=(1, 2)) for cost in (paper, holding, backlog, weighted_backlog)]


def _plan_as_last_made(problem: Problem, runs: tuple[Run, ...], demand: Floats) -> Plan:
    """Return a scenario's runs as a plan, costed for the demand that was known when they were last planned.

    `demand` is the scenario's, as items by periods. By then it was known for every period but the last. The plan is not
    charged for ending short of a surprise in the last period, which no plan could have met.
    """
    surprise = demand - problem.demand
    surprise[:, -1] = 0
    as_known = replace(problem, forecast=problem.forecast + surprise)
    # The demand has come by now, so no safety stock is needed. The stance "nominal" charges for none.
    return Plan(as_known.with_settings(stance="nominal"), job="plan", runs=runs)
