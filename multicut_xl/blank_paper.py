"""Blank paper is run through without being cut, to level the periods' loads. This module works out how much."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.problem import Problem


def blank_lengths(problem: Problem, load: Floats, room: Floats) -> Floats:
    """Return the web length of blank paper in each period that levels the load at the least cost.

    `load` is the web length of the runs: by period for one plan, or plans by periods for several. The result has the
    same shape. `room` is the most web length that each period takes.
    """
    is_open = problem.is_period_open
    if not is_open.any():
        return np.zeros_like(load)
    prices = problem.paper.price_per_length.min(axis=0)  # The cheapest roll's price in each period.
    best_level = _level_worth_raising_to(load[..., is_open], prices[is_open], problem.settings.balance_cost)
    level = np.minimum(best_level, room[is_open].min())  # The level must fit into every open period.
    return np.maximum(0, level - load) * is_open


def _level_worth_raising_to(loads: Floats, prices: Floats, balance_cost: float) -> Floats:
    """Return the load up to which it pays to fill the quietest periods with blank paper.

    Each unit of web between the busiest and the quietest period costs `balance_cost`. Raising the quietest periods by
    one unit saves that cost once, but takes a unit of paper in each of them, at its price in `prices`.

    `loads` is by period, or plans by periods. The result has one level for each plan.
    """
    quietest_first = np.argsort(loads, axis=-1)
    # This is what a unit of web costs in the quietest period, in the two quietest, and so on up to all but the busiest.
    price_of_raising = prices[quietest_first].cumsum(axis=-1)[..., :-1]
    raised_count = (price_of_raising < balance_cost).sum(axis=-1, keepdims=True)
    # If it pays to raise n periods, they rise to the load of the next quietest, which is at index n.
    sorted_loads = np.sort(loads, axis=-1)
    return np.take_along_axis(sorted_loads, raised_count, axis=-1)
