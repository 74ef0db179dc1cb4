"""Blank paper is run through without being cut, to level the periods' loads. This module works out how much."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.problem import Problem


def blank_lengths(problem: Problem, load: Floats, room: Floats) -> Floats:
    """Return the web length of blank paper in each period that levels the load at the least cost.

    `load` is the web length of the runs, and its last axis is the periods. `room` is the most that each period takes.
    Each unit of web between the busiest and the quietest open period costs `balance_cost`. Raising the quietest periods
    together by one unit saves that once, and costs a unit of paper in each of them. So they are raised for as long as
    their prices add up to less than `balance_cost`.
    """
    is_open = problem.is_period_open
    if not is_open.any():
        return np.zeros_like(load)
    open_loads = load[..., is_open]
    prices = problem.paper.price_per_length.min(axis=0)[is_open]  # The cheapest roll's price in each open period.
    quietest_first = np.argsort(open_loads, axis=-1)
    # This is what a unit of web costs in the quietest period, in the two quietest, and so on up to all but the busiest.
    price_of_raising = prices[quietest_first].cumsum(axis=-1)[..., :-1]
    is_worth_raising = price_of_raising < problem.settings.balance_cost
    raised_count = is_worth_raising.sum(axis=-1, keepdims=True)
    # They are raised to the load of the next period in that order, as far as every open period has room.
    next_load = np.take_along_axis(np.sort(open_loads, axis=-1), raised_count, axis=-1)
    level = np.minimum(next_load, room[is_open].min())
    return np.maximum(0, level - load) * is_open
