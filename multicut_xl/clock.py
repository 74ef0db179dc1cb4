"""How much blank paper levels the periods."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.problem import Problem


def blank_lengths(problem: Problem, load: Floats, room: Floats) -> Floats:
    """Return the cheapest blank paper for these loads, whose last axis is the periods.

    The quietest open periods are raised to one level, for as long as their paper costs less than the uneven load.
    """
    is_open = problem.is_open
    if not is_open.any():
        return np.zeros_like(load)
    prices = problem.paper.price.min(axis=0)[is_open]
    quietest_first = np.argsort(load[..., is_open], axis=-1)
    price_of_raising = prices[quietest_first].cumsum(axis=-1)[..., :-1]
    raised = (price_of_raising < problem.settings.balance_cost).sum(axis=-1, keepdims=True)
    level = np.take_along_axis(np.sort(load[..., is_open], axis=-1), raised, axis=-1)
    return np.maximum(0, np.minimum(level, room[is_open].min()) - load) * is_open
