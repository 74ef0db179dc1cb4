"""Prices on the pieces that order lines lack, line by line, and the convex curves that those prices make.

Prices are lines by periods, for one good piece that a line lacks at the end of a period.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.problem import Problem
from multicut_xl.stances import Curves


def can_be_late(problem: Problem) -> Bools:
    """Return, as lines by periods, where a line that has not shipped would be charged for as late."""
    terms = problem.terms
    is_due = np.arange(len(problem.periods)) >= terms.period[:, None]
    is_open = (terms.least > 0) & ~_has_left(problem)
    return is_due & is_open[:, None] & problem.to_come


def even_prices(problem: Problem) -> Floats:
    """Spread each line's late charge evenly over its pieces. A late line never pays more than it should at these."""
    terms = problem.terms
    each = terms.late_charge / terms.least.clip(1e-9)
    return np.where(can_be_late(problem), each[:, None], 0)


def priority_premiums(problem: Problem) -> Floats:
    """Return what a line's late pieces cost beyond those of its item's lowest priority."""
    terms = problem.terms
    rates = problem.backlog_rate[terms.item]
    rates[:, -1] += problem.shortfall_rate[terms.item]
    premium = terms.priority - problem.priority[terms.item]
    return np.where(can_be_late(problem), premium[:, None] * rates, 0)


def missing_pieces(problem: Problem, prices: Floats) -> Curves:
    """Return what the lines' missing pieces cost, on good pieces to date, if the dearest lines are served first."""
    terms = problem.terms
    left = _has_left(problem)
    at_hand = problem.stock - np.bincount(terms.item[left], terms.least[left], len(problem.items))
    found = []
    for period, today in enumerate(prices.T):
        priced = np.flatnonzero(today > 0)
        lines = priced[np.lexsort((-today[priced], terms.item[priced]))]
        items = terms.item[lines]
        before = np.append(0, terms.least[lines].cumsum())
        needed = before[1:] - before[items.searchsorted(items)] - at_hand[items]
        # After each line, the price falls to that of the item's next line, or to nothing.
        is_last = np.diff(items, append=-1) != 0
        fall = today[lines] - np.where(is_last, 0, np.roll(today[lines], -1))
        items, needed, fall = (values[fall > 0] for values in (items, needed, fall))
        place = np.arange(len(items)) - items.searchsorted(items)
        found.append((items, period, place, needed, fall))

    most = max(place.max(initial=-1) + 1 for _, _, place, _, _ in found)
    kinks, over, under = np.zeros((3, *problem.forecast.shape, most))
    for items, period, place, needed, fall in found:
        kinks[items, period, place] = needed
        under[items, period, place] = fall
    return Curves(kinks, over, under, np.zeros(problem.forecast.shape))


def _has_left(problem: Problem) -> Bools:
    return np.array([line.done_shipment is not None for line in problem.lines], dtype=bool)
