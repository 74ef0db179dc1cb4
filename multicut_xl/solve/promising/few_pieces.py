"""The best plan for lines of a few pieces each, from a table of the true cost of every way to make each item."""

from __future__ import annotations

from itertools import combinations_with_replacement
from math import comb

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.runs import Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search.exact.hopeful import hopeful_slots

MOST_WAYS = 1500  # Of all the items together. Each takes a shipping of the whole book.
NODES = 3000


def best_of_few_pieces(model: Model, relaxed: Relaxed, among: Catalogue | None, cost: float) -> list[Run]:
    """Return runs that cost less than `cost`, or no runs if there are none, or if the table would be too large.

    `relaxed` is the optimum of the model's own curves. They are never above the true cost, so they tell which slots
    could be of use.
    """
    stages = len(model.open_periods)
    # The last cut of a run may overshoot by all of its lanes but one.
    most = np.ceil(model.useful).astype(np.int64) + model.patterns.slitters - 1
    items = list(model.patterns.grade_of)
    if sum(comb(int(most[item]) + stages, stages) for item in items) > MOST_WAYS:
        return []
    slots = hopeful_slots(model, relaxed, among, cost)
    if slots is None:
        return []
    from multicut_xl.solve.programs.integer import Productions, branch  # Slow to load, and seldom needed.

    nothing = np.zeros(model.curves.floor.shape)
    idle_cost = sum(model.output_of(nothing).costs.values())

    def extra_cost(item: int, to_date: Ints) -> float:
        cut = nothing.copy()
        cut[item, model.open_periods] = np.diff(to_date, prepend=0)
        return sum(model.output_of(cut.cumsum(axis=1)).costs.values()) - idle_cost

    ways = {}
    for item in items:
        to_date = np.array(list(combinations_with_replacement(range(most[item] + 1), stages)))
        ways[item] = Productions(to_date, np.array([extra_cost(item, way) for way in to_date]))
    return branch(model, slots, cost - idle_cost - 1e-7 * abs(cost), NODES, ways)[0]
