"""Where order lines have only a few pieces each, CBC chooses among all the ways to make each item, at their true costs.

A way is an item's pieces to date in each runnable period, such as (0, 2, 2, 5).
The true cost is exact: each order line ships once. The relaxation only approximates it, by convex curves.
"""

from __future__ import annotations

from itertools import combinations_with_replacement
from math import comb

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Run
from multicut_xl.solve.model.noise import LEAST_GAIN_SHARE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search.exact.reduced_cost_fixing import slots_that_could_improve

MOST_WAYS = 1500  # Of all the items together. To cost one way, the shipments of all the order lines are worked out.
MOST_NODES = 3000  # Of CBC's branch and bound.


def best_for_lines_of_few_pieces(
    model: Model, relaxed: RelaxedSolution, allowed_patterns: Catalogue | None, cost_to_beat: float
) -> list[Run]:
    """Return runs that beat this cost. The list is empty if none are found, or if there is too much to try.

    `relaxed` is the optimum of the model's linear relaxation. It is never above the true cost, so its reduced costs
    tell which slots could be of use. A slot is a period, a roll on a machine, and a pattern.
    """
    # By item. The last cut of a run may overshoot by all of its lanes but one.
    most_pieces = np.ceil(model.most_useful_pieces).astype(np.int64) + model.pattern_space.max_lanes - 1
    if sum(_way_count(model, most) for most in most_pieces[model.makeable_items].tolist()) > MOST_WAYS:
        return []
    slots = slots_that_could_improve(model, relaxed, allowed_patterns, cost_to_beat)
    if slots is None:  # They are too many for CBC.
        return []
    from multicut_xl.solve.programs.integer import WaysToMake, solve_integer_program  # Slow to load, seldom needed.

    # Each way is costed by its difference from making nothing, and so is the cost to beat.
    cost_of_nothing = _true_cost(model, np.zeros((model.item_count, model.period_count)))
    ways_by_item = {}
    for item in model.makeable_items:
        ways = _all_ways(model, most_pieces[item])
        extra_costs = [_cost_with_only(model, item, way) - cost_of_nothing for way in ways]
        ways_by_item[item] = WaysToMake(ways, np.array(extra_costs))
    cutoff = cost_to_beat - cost_of_nothing - LEAST_GAIN_SHARE * abs(cost_to_beat)
    runs, _bound = solve_integer_program(model, slots, cutoff, MOST_NODES, ways_by_item)
    return runs


def _all_ways(model: Model, most_pieces: int) -> Ints:
    """Return every way to make up to `most_pieces`, as ways by runnable periods. Each is sorted, so it never falls."""
    return np.array(list(combinations_with_replacement(range(most_pieces + 1), len(model.runnable_periods))))


def _way_count(model: Model, most_pieces: int) -> int:
    """Return how many ways `_all_ways` would list, by the formula for combinations with replacement."""
    period_count = len(model.runnable_periods)
    return comb(most_pieces + period_count, period_count)


def _cost_with_only(model: Model, item: int, way: Ints) -> float:
    """Return the true cost of stock and shipments if only this item is cut, in this way."""
    pieces = np.zeros((model.item_count, model.period_count))
    pieces[item, model.runnable_periods] = np.diff(way, prepend=0)
    return _true_cost(model, pieces.cumsum(axis=1))


def _true_cost(model: Model, cut_to_date: Floats) -> float:
    """Return the cost of stock and shipments with these pieces to date, as items by periods."""
    return sum(model.output_of_pieces(cut_to_date).costs.values())
