"""Where lines have only a few pieces each, CBC chooses among all the ways to make each item, at their true costs."""

from __future__ import annotations

from itertools import combinations_with_replacement
from math import comb

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.runs import Run
from multicut_xl.solve.model.noise import LEAST_GAIN_SHARE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search.exact.hopeful import hopeful_slots

MOST_WAYS = 1500  # Of all the items together. Each takes a shipping of the whole book.
MOST_NODES = 3000  # Of CBC's branch and bound.


def best_for_small_lines(model: Model, relaxed: RelaxedSolution, among: Catalogue | None, cost: float) -> list[Run]:
    """Return runs that cost less than `cost`, or no runs if none are found, or if there is too much to try.

    `relaxed` is the optimum of the model's own convex curves. They are never above the true cost, so they tell which
    slots could be of use. A slot is a period, a roll on a machine, and a pattern. If `among` is given, only its
    patterns are used.
    """
    open_count = len(model.runnable_periods)
    items = list(model.pattern_space.grade_of_makeable_item)
    # The last cut of a run may overshoot by all of its lanes but one.
    most_pieces = np.ceil(model.most_useful_pieces).astype(np.int64) + model.pattern_space.max_lanes - 1
    # A way is the item's pieces to date in each open period: any numbers up to its most that never fall.
    way_counts = [comb(most + open_count, open_count) for most in most_pieces[items].tolist()]
    if sum(way_counts) > MOST_WAYS:
        return []
    slots = hopeful_slots(model, relaxed, among, cost)
    if slots is None:  # They are too many for CBC.
        return []
    from multicut_xl.solve.programs.integer import (  # Slow to load, and seldom needed.
        Productions,
        solve_integer_program,
    )

    nothing_made = np.zeros(model.cost_curves.base_cost.shape)
    idle_cost = sum(model.output_of_pieces(nothing_made).costs.values())
    ways = {}
    for item in items:
        levels = range(most_pieces[item] + 1)
        # Pieces once made stay made: each combination comes sorted, so production to date never falls.
        to_date = np.array(list(combinations_with_replacement(levels, open_count)))  # Ways by open periods.
        extra_costs = [_cost_with_only(model, item, way) - idle_cost for way in to_date]
        ways[item] = Productions(to_date, np.array(extra_costs))
    # The ways' costs leave out that of making nothing, so the cost to beat must too.
    cutoff = cost - idle_cost - LEAST_GAIN_SHARE * abs(cost)
    runs, _ = solve_integer_program(model, slots, cutoff, MOST_NODES, ways)
    return runs


def _cost_with_only(model: Model, item: int, to_date: Ints) -> float:
    """Return the true cost of stock and shipments if only this item is cut, with these pieces by each open period."""
    pieces = np.zeros(model.cost_curves.base_cost.shape)  # Items by periods.
    pieces[item, model.runnable_periods] = np.diff(to_date, prepend=0)
    output = model.output_of_pieces(pieces.cumsum(axis=1))
    return sum(output.costs.values())
