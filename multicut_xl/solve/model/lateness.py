"""This module prices the pieces that each order line lacks, and makes convex curves of those prices.

A line is complete once it has its `least` pieces, and until then pays its late charge for each period in which it is
late. Prices are lines by periods, for one good piece that a line lacks at the end of a period. A kink is a number of
pieces at which a curve's slope changes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.problem import Problem
from multicut_xl.solve.model.noise import CUT_NOISE
from multicut_xl.stances import StockCostCurves


class _Kinks(NamedTuple):
    """Each of one period's kinks has its `item`, its `place` among that item's kinks, its `pieces` and its `price`.

    The price is what each piece that the item lacks of those pieces costs more.
    """

    item: Ints
    place: Ints
    pieces: Floats
    price: Floats


def can_be_late(problem: Problem) -> Bools:
    """Return, as lines by periods, where a line that has not shipped would be charged for as late."""
    terms = problem.line_arrays
    is_due = np.arange(len(problem.periods)) >= terms.period[:, None]
    is_open = (terms.fewest_accepted > 0) & ~_has_shipped(problem)
    return is_due & is_open[:, None] & problem.is_period_to_come


def late_charge_per_piece(problem: Problem) -> Floats:
    """Spread each line's late charge evenly over its pieces. At these prices no late line pays more than its charge."""
    terms = problem.line_arrays
    charge_per_piece = terms.late_cost_per_period / terms.fewest_accepted.clip(CUT_NOISE)
    return np.where(can_be_late(problem), charge_per_piece[:, None], 0)


def priority_premiums(problem: Problem) -> Floats:
    """Return what a late piece of each line costs beyond what the curves of stock charge, as lines by periods.

    Those curves charge backlog, and at the end shortfall, at the lowest priority among all of an item's demand.
    """
    terms = problem.line_arrays
    rates = problem.base_backlog_cost[terms.item]
    rates[:, -1] += problem.base_shortfall_cost[terms.item]
    extra_priority = terms.priority - problem.lowest_priority[terms.item]
    return np.where(can_be_late(problem), extra_priority[:, None] * rates, 0)


def missing_piece_curves(problem: Problem, prices: Floats) -> StockCostCurves:
    """Return curves of what the lines' missing pieces cost at these prices, by each item's good pieces to date.

    An item's pieces go to its dearest lines first.
    """
    terms = problem.line_arrays
    has_shipped = _has_shipped(problem)
    shipped = np.bincount(
        terms.item[has_shipped], weights=terms.fewest_accepted[has_shipped], minlength=len(problem.items)
    )
    stock_left = problem.opening_stock - shipped
    kinks_by_period = [_kinks_of_period(problem, line_prices, stock_left) for line_prices in prices.T]

    all_places = np.concatenate([kinks.place for kinks in kinks_by_period])
    most_kinks = all_places.max() + 1 if len(all_places) else 0
    shape = *problem.forecast.shape, most_kinks  # Items by periods by kinks.
    pieces = np.zeros(shape)
    under = np.zeros(shape)
    for period, kinks in enumerate(kinks_by_period):
        pieces[kinks.item, period, kinks.place] = kinks.pieces
        under[kinks.item, period, kinks.place] = kinks.price
    return StockCostCurves(
        breakpoints=pieces,
        cost_per_piece_above=np.zeros(shape),
        cost_per_piece_below=under,
        base_cost=np.zeros(problem.forecast.shape),
    )


def _kinks_of_period(problem: Problem, line_prices: Floats, stock_left: Floats) -> _Kinks:
    """Return a kink wherever a line is complete, and the price falls to that of its item's next line, or to nothing.

    For example, with no stock, lines of 10 pieces at 5 and of 20 pieces at 2 give kinks of 3 at 10, and of 2 at 30.
    """
    terms = problem.line_arrays
    priced = np.flatnonzero(line_prices > 0)
    lines = priced[np.lexsort((-line_prices[priced], terms.item[priced]))]  # By item, and the dearest first.
    items = terms.item[lines]
    price = line_prices[lines]

    # A line is complete once its item has the pieces of its dearer lines and its own, less the stock.
    running_total = np.append(0, terms.fewest_accepted[lines].cumsum())
    first_line_of_item = items.searchsorted(items)
    pieces_to_complete = running_total[1:] - running_total[first_line_of_item] - stock_left[items]
    is_last_of_item = np.diff(items, append=len(problem.items)) != 0
    price_of_next_line = np.roll(price, -1)
    next_price = np.where(is_last_of_item, 0, price_of_next_line)
    fall = price - next_price

    is_kink = fall > 0
    items = items[is_kink]
    first_kink_of_item = items.searchsorted(items)  # For items 3, 3, 7, 7, 7 this is 0, 0, 2, 2, 2.
    place = np.arange(len(items)) - first_kink_of_item
    return _Kinks(items, place, pieces_to_complete[is_kink], fall[is_kink])


def _has_shipped(problem: Problem) -> Bools:
    """Return, for each line, whether it has already shipped in a done period."""
    return np.array([line.shipment_in_done_period is not None for line in problem.lines], dtype=bool)
