"""This module makes whole plans by diving: once through all the periods, and then again for the most wasteful runs.

A dive makes the runs that a period lacks. It picks one run of whole cuts at a time, and solves a linear program for the
rest. It prefers a run that finishes an item, by a bonus that is measured in sheets of paper.

A run's waste is its reduced cost, in money. One unit of work is about that of picking one run. `cost_by_curves` is the
cost that the search minimises: a plan's paper and set-ups, with its stock and backlog priced by convex curves.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.noise import COST_NOISE
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.dive.diving import Dive
from multicut_xl.solve.search.rounding import with_best_nearby_lengths


def dive_through_periods(dive: Dive, runs: list[Run]) -> Iterator[list[Run]]:
    """Replace each period's runs in turn by a dive's, and yield the whole plan after each, in case time runs out.

    In a plan of many runs, the runs that waste least are not replaced.
    """
    kept = []
    if len(runs) > tuning.MANY_RUNS:
        least_waste_first = sorted(runs, key=lambda run: _reduced_cost(dive, run))
        kept = least_waste_first[: int(tuning.SHARE_KEPT_OF_MANY_RUNS * len(runs))]
    runs_so_far: list[Run] = []
    for period in dive.model.runnable_periods:
        runs_so_far += [run for run in kept if run.period == period]
        later_runs = [run for run in runs if run.period > period]
        runs_so_far += dive.missing_runs(runs_so_far + later_runs, period, tuning.FINISH_BONUS_SHEETS)
        yield runs_so_far + later_runs
    yield with_best_nearby_lengths(dive.model, runs_so_far)


def redive(dive: Dive, runs: list[Run], most_work: float) -> Iterator[list[Run]]:
    """Release some wasteful runs, dive for what they made, and repeat. Yield each plan that is cheaper.

    This ends when the dive has done `most_work` in all, or half as much since the last gain. A plan of very many
    runs is left as it is.
    """
    model = dive.model
    rng = np.random.default_rng(dive.work_done)  # This seed repeats with the input, but differs from call to call.
    cost = model.cost_by_curves(runs)
    work_at_last_gain = dive.work_done
    while runs and len(runs) <= tuning.MANY_RUNS:
        if dive.work_done >= most_work or dive.work_done >= work_at_last_gain + most_work / 2:
            return
        dive.work_done += tuning.WORK_TO_START_A_DIVE  # `missing_runs` adds the rest of the work.
        period, released_indices = _draw_wasteful_runs(dive, runs, rng)
        kept = [run for index, run in enumerate(runs) if index not in released_indices]
        finish_bonus_sheets = rng.uniform(0, tuning.FINISH_BONUS_SHEETS)
        new_runs = dive.missing_runs(kept, period, finish_bonus_sheets)
        # The kept runs have their best lengths already, so the local search starts from the new ones.
        new_plan = with_best_nearby_lengths(model, kept + new_runs, new_runs=new_runs)
        new_cost = model.cost_by_curves(new_plan)
        if new_cost < cost - COST_NOISE:
            work_at_last_gain = dive.work_done
            yield new_plan
        if new_cost <= cost + COST_NOISE:  # A plan that is only as cheap is taken too, for a change.
            runs = new_plan
            cost = new_cost


def _draw_wasteful_runs(dive: Dive, runs: list[Run], rng: np.random.Generator) -> tuple[int, list[int]]:
    """Draw a period, and the indices of some of its runs. Those that waste much for their length are likelier."""
    waste = np.array([_reduced_cost(dive, run) for run in runs]).clip(0)
    # Every run gets some waste, even if none has any, so that any may be drawn.
    waste = waste + tuning.BASE_WASTE_SHARE * waste.mean() + COST_NOISE
    # The root is halfway between ranking runs by their whole waste, and by their waste per unit of length.
    scores = waste * rng.random(len(runs)) / np.sqrt([run.length for run in runs])
    any_run = runs[rng.integers(len(runs))]  # A period with more runs is likelier.
    period = any_run.period
    highest_first = np.argsort(-scores).tolist()
    in_period = [index for index in highest_first if runs[index].period == period]
    count = rng.integers(tuning.FEWEST_RELEASED_FOR_A_DIVE, tuning.MOST_RELEASED_FOR_A_DIVE, endpoint=True)
    return period, in_period[:count]


def _reduced_cost(dive: Dive, run: Run) -> float:
    """Return the run's waste: what it costs beyond the dual values of its pieces in the whole plan's relaxation."""
    model = dive.model
    duals = dive.relaxed.duals
    roll = model.problem.roll_index_of(run)
    # Scarce machine time and scarce paper each have a dual value for a unit of web length.
    scarcity_cost_per_web = duals.machine_time[run.machine, run.period] + duals.paper_supply[roll, run.period]
    piece_values = duals.per_piece[:, run.period]
    value = sum(piece_values[item] * lane_count * cuts for item, lane_count, cuts in run.lane_groups)
    return float(model.paper_and_setup_cost(run) + scarcity_cost_per_web * run.length - value)
