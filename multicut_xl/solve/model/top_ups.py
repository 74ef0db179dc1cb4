"""Topping up adds a cut or two to a finished plan, so that no order is late for a few sheets.

A lane group is one item's lanes in a run, with the cuts of each.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.curves import good_pieces_without_new_runs
from multicut_xl.solve.model.noise import CUT_NOISE
from multicut_xl.solve.model.objective import Model

LEAST_BEHIND = 1e-6  # An item is topped up if it is more than so many pieces behind,
MOST_BEHIND = 6  # and at most so many.
MOST_RUNS = 1000  # A plan with more runs is not topped up, because each cost takes too long to work out.
MOST_TOP_UPS = 60  # Each is for one item and period,
MOST_TRIES = 20  # and tries so many plans.
GAP_SHARE = 0.1  # All the topping up may cost this share of the setting `gap`.


def with_top_ups(model: Model, runs: list[Run]) -> list[Run]:
    """Return the runs with a cut or two more wherever an item is only a few pieces behind its demand.

    All those cuts together may raise the plan's cost by only a small share of the setting `gap`. To make room for
    them, a run of an item that is far behind may be shortened.
    """
    problem = model.problem
    if model.is_cut_job or len(runs) > MOST_RUNS:  # The `cut` job covers all its orders, so it is never behind.
        return runs
    cost = model.true_cost(runs)
    highest_cost = cost + abs(cost) * problem.settings.gap * GAP_SHARE
    wanted = _pieces_to_be_on_time(problem)
    behind = np.where(problem.is_period_to_come, wanted - model.pieces_cut_to_date(runs), 0)  # Items by periods.
    is_far_behind = behind > MOST_BEHIND
    is_just_behind = (behind > LEAST_BEHIND) & ~is_far_behind

    for item, period in np.argwhere(is_just_behind)[:MOST_TOP_UPS].tolist():
        still_behind = wanted[item, period] - model.pieces_cut_to_date(runs)[item, period]
        if still_behind <= LEAST_BEHIND:  # An earlier top-up has made these pieces.
            continue
        options = _plans_with_more(model, runs, item, period, still_behind, is_far_behind)
        for option in islice(options, MOST_TRIES):
            if model.true_cost(option) <= highest_cost:
                runs = option
                break
    return runs


def _pieces_to_be_on_time(problem: Problem) -> Floats:
    """Return the pieces that the search's runs must have cut to date for no backlog, as items by periods."""
    fewest_good_pieces = problem.needed_to_date - problem.allowed_underrun_to_date
    good_pieces_lacking = fewest_good_pieces - good_pieces_without_new_runs(problem)  # Done and fixed runs make some.
    return good_pieces_lacking / problem.unspoilt_share[:, None]  # More must be cut, because some will be spoilt.


def _plans_with_more(
    model: Model, runs: list[Run], item: int, period: int, pieces: float, is_far_behind: Bools
) -> Iterator[list[Run]]:
    """Yield plans in which one run makes so many more `pieces` of the item by this period. Try the latest run first.

    The run is simply made longer, or it takes the extra length from a run of some item that `is_far_behind` anyway.
    """
    latest_first = sorted(range(len(runs)), key=lambda number: -runs[number].period)
    for number in latest_first:
        run = runs[number]
        has_item = any(group.item == item for group in run.lane_groups)
        if run.period > period or not has_item:
            continue
        longer = _with_more_pieces(model, run, item, pieces)
        lengthened_plan = runs.copy()
        lengthened_plan[number] = longer
        yield lengthened_plan
        for other_number, other in enumerate(runs):
            if other_number != number and _can_give_up_length(model, other, run, is_far_behind):
                traded_plan = lengthened_plan.copy()
                traded_plan[other_number] = _shortened(model, other, longer.length - run.length)
                yield traded_plan


def _can_give_up_length(model: Model, giver: Run, taker: Run, is_far_behind: Bools) -> bool:
    """Return whether the `giver` may be shortened to free time or paper for the `taker`.

    The giver must have an item that is far behind anyway, for which a few pieces less hardly matter.
    """
    problem = model.problem
    shares_a_limit = giver.period == taker.period or problem.roll_index_of(giver) == problem.roll_index_of(taker)
    return shares_a_limit and any(is_far_behind[group.item, giver.period] for group in giver.lane_groups)


def _with_more_pieces(model: Model, run: Run, item: int, pieces: float) -> Run:
    """Return the run with enough extra cuts of the item to make so many more `pieces`."""
    item_lanes = sum(group.lane_count for group in run.lane_groups if group.item == item)
    more_cuts = int(np.ceil(pieces / item_lanes - CUT_NOISE))
    groups = [
        group._replace(cuts_per_lane=group.cuts_per_lane + more_cuts) if group.item == item else group
        for group in run.lane_groups
    ]
    return model.with_lanes_if_runnable(run, groups)  # It is always runnable, because its lanes are the same.


def _shortened(model: Model, run: Run, shorter_by: float) -> Run:
    """Return the run with only the cuts that fit once it is shorter by this length."""
    groups = []
    for group in run.lane_groups:
        cuts_that_fit = int((run.length - shorter_by) / model.cut_lengths[group.item])
        groups.append(group._replace(cuts_per_lane=min(group.cuts_per_lane, cuts_that_fit)))
    # If no group has a positive number of cuts left, the groups are not runnable, and this returns `run` unchanged.
    return model.with_lanes_if_runnable(run, groups)
