"""Dives make whole plans: one goes through the week, and then more replace the most wasteful runs.

A dive makes a period's missing runs by fixing one whole run at a time, and its work is counted in such fixings. Its
eagerness is the loss, in sheets, that it takes to finish an item. To `descend` is to move each run to its best nearby
length.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.noise import COST_NOISE
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.dive.diving import Dive
from multicut_xl.solve.search.rounding import descend


def dive_through(dive: Dive, runs: list[Run]) -> Iterator[list[Run]]:
    """Replace each period's runs in turn by a dive's, and yield the whole plan after each, in case time runs out.

    A plan of many runs keeps those that waste least.
    """
    kept = []
    if len(runs) > tuning.MANY_RUNS:
        least_waste_first = sorted(runs, key=lambda run: _waste(dive, run))
        kept = least_waste_first[: int(tuning.KEPT_OF_MANY * len(runs))]
    runs_so_far: list[Run] = []
    for period in dive.model.runnable_periods:
        runs_so_far += [run for run in kept if run.period == period]
        later_runs = [run for run in runs if run.period > period]
        runs_so_far += dive.missing_runs(runs_so_far + later_runs, period, tuning.EAGERNESS)
        yield runs_so_far + later_runs
    yield descend(dive.model, runs_so_far)


def redive(dive: Dive, runs: list[Run], most_fixings: float) -> Iterator[list[Run]]:
    """Release some wasteful runs, dive for what they made, and repeat. Yield each plan that is cheaper.

    This ends when the dive has made `most_fixings` in all, or half as many since the last gain. A plan of very many
    runs is left as it is.
    """
    model = dive.model
    rng = np.random.default_rng(dive.fixings)  # This seed repeats with the input, but differs from call to call.
    cost = model.cost_by_curves(runs)
    fixings_at_last_gain = dive.fixings
    while runs and len(runs) <= tuning.MANY_RUNS:
        if dive.fixings >= most_fixings or dive.fixings >= fixings_at_last_gain + most_fixings / 2:
            return
        dive.fixings += tuning.FIXINGS_TO_START
        period, released = _draw_wasteful_runs(dive, runs, rng)
        kept = [run for number, run in enumerate(runs) if number not in released]
        eagerness = rng.uniform(0, tuning.EAGERNESS)
        new_runs = dive.missing_runs(kept, period, eagerness)
        new_plan = descend(model, kept + new_runs, new_runs)
        new_cost = model.cost_by_curves(new_plan)
        if new_cost < cost - COST_NOISE:
            fixings_at_last_gain = dive.fixings
            yield new_plan
        if new_cost <= cost + COST_NOISE:  # A plan that is only as cheap is taken too, for a change.
            runs = new_plan
            cost = new_cost


def _draw_wasteful_runs(dive: Dive, runs: list[Run], rng: np.random.Generator) -> tuple[int, list[int]]:
    """Draw a period, and the numbers of some of its runs. Short and wasteful ones are likelier."""
    waste = np.array([_waste(dive, run) for run in runs]).clip(0)
    # Every run gets some waste, so that any may be drawn.
    waste = waste + tuning.WASTE_OF_ANY_RUN * waste.mean() + COST_NOISE
    scores = waste * rng.random(len(runs)) / np.sqrt([run.length for run in runs])
    any_run = runs[rng.integers(len(runs))]  # A period with more runs is likelier.
    period = any_run.period
    highest_first = np.argsort(-scores).tolist()
    in_period = [number for number in highest_first if runs[number].period == period]
    fewest, most = tuning.RELEASED_FOR_A_DIVE
    count = rng.integers(fewest, most)
    return period, in_period[:count]


def _waste(dive: Dive, run: Run) -> float:
    """Return what the run costs beyond the worth of its pieces, at the relaxation's prices."""
    model = dive.model
    prices = dive.relaxed.duals
    rent = (
        prices.machine_time[run.machine, run.period] + prices.paper_supply[model.problem.roll_index_of(run), run.period]
    )
    piece_prices = prices.per_piece[:, run.period]
    worth = sum(piece_prices[item] * lanes * cuts for item, lanes, cuts in run.lane_groups)
    return float(model.paper_and_setup_cost(run) + rent * run.length - worth)
