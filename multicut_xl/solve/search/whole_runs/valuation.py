"""This module tells the beam search what it is worth to have made so many pieces of a needed item by some period.

The needs are what the new runs must make, and a lot is the part of an item's need that falls due in one period. A
quantity counts only the pieces of the new runs. An item is done once its quantity reaches its total need. Costs are
worked out at a few quantities of each item, its points, and are taken to be straight in between.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.needs import QUANTITY_NOISE, Needs
from multicut_xl.solve.search.whole_runs.sites import Sites


class Valuation:
    """This values the `needs`, where what is left of them will be made on these `sites`.

    `piece_price` is about what a piece of each item costs to make. `most_useful` is periods by items: the quantity at
    which a lane that runs in that period had best stop. `ends` has a row of quantities for each way in which the items
    may well end a run: at each period's need to date, at the best point of their tolerance, and at their most useful.
    """

    def __init__(self, needs: Needs, sites: Sites) -> None:
        """Work out each item's cost at each of its points, and from those where its lanes should stop."""
        prices = _piece_prices(needs, sites)  # Periods by items.
        self.piece_price = prices[-1]  # Every site is in time for the last period.
        points = _points(needs)  # Items by points.
        is_done = points >= needs.total[:, None]
        stock_cost = _stock_costs(needs, points)  # Periods by items by points.

        # An item that is not done has still to pay for its paper, but can still end at the best point of its tolerance.
        best_final_quantity, tolerance_gain = _best_endings(needs, points, stock_cost[-1], self.piece_price)
        cost_to_come = _paper_to_come(needs, points, prices) - tolerance_gain[:, None]
        costs = stock_cost + np.where(is_done, 0, cost_to_come)
        self._curves = _CurvesEndToEnd(points, costs)

        # A lane stops at the cheapest point, counting a share of one more set-up for an item that is not done.
        setup_to_come = np.where(is_done, 0, tuning.FINISH_WORTH * sites.setup_cost.mean())
        fewest_win_a_tie = QUANTITY_NOISE * self.piece_price[:, None] * points
        cheapest_point = (costs + setup_to_come + fewest_win_a_tie).argmin(axis=2)  # Periods by items.
        cheapest_quantity = points[np.arange(len(points)), cheapest_point]
        self.most_useful = np.maximum(np.floor(cheapest_quantity + QUANTITY_NOISE), needs.to_date)
        # The periods' rows must come first: the sampler takes a period's number as a row number.
        self.ends = np.vstack([needs.to_date, best_final_quantity, self.most_useful[-1]])

    def cost_of_making(self, periods: Ints, items: Ints, before: Floats, after: Floats) -> Floats:
        """Return the cost of each lane that, in its period, raises its item's quantity from `before` to `after`.

        The cost is that of the added stock, less the paper that no later run need spend. So it is mostly negative.
        """
        return self._curves.rise(periods, items, before, after)


class _CurvesEndToEnd:
    """This lays a curve for each period and item along one axis, so that one interpolation serves any mix of them.

    `points` is items by points, and `costs` is periods by items by points.
    """

    def __init__(self, points: Floats, costs: Floats) -> None:
        period_count, item_count, _ = costs.shape
        curve_numbers = np.arange(period_count * item_count).reshape(period_count, item_count)
        spacing = points.max() + 1  # So far apart, no two curves overlap.
        self.origins = spacing * curve_numbers  # Where each curve's quantity 0 lies on the axis.
        # Each item's points are sorted, so the whole axis ascends, as `np.interp` needs.
        self.axis = (self.origins[:, :, None] + points).ravel()
        self.costs = costs.ravel()

    def rise(self, periods: Ints, items: Ints, before: Floats, after: Floats) -> Floats:
        """Return by how much the curve of each of these periods and items rises from `before` to `after`."""
        origins = self.origins[periods, items]
        cost_before, cost_after = np.interp([origins + before, origins + after], self.axis, self.costs)
        return cost_after - cost_before


def _piece_prices(needs: Needs, sites: Sites) -> Floats:
    """Return about what a piece costs on the cheapest site that is in time for each period, as periods by items.

    Where no site is in time, the dearest one counts.
    """
    model = needs.model
    cost_per_area = sites.web_cost / model.pattern_space.usable_ticks[sites.mount]  # By site.
    is_in_time = sites.period <= np.arange(model.period_count)[:, None]  # Periods by sites.
    least_cost_per_area = np.where(is_in_time, cost_per_area, cost_per_area.max()).min(axis=1)
    bare_area = model.pattern_space.lane_ticks[needs.items] * needs.cut_lengths
    area = bare_area * needs.targets.awkwardness[needs.items]  # An awkward item also pays for the trim that it causes.
    return tuning.FUTURE_PAPER_FACTOR * np.outer(least_cost_per_area, area)


def _points(needs: Needs) -> Floats:
    """Return the sorted quantities at which each item's cost may bend, as items by points.

    They are 0, each need to date, just short of done, and the kinks of the last period's curve, which are where a
    tolerance starts and ends.
    """
    nothing_made = np.zeros(len(needs.items))
    nearly_done = needs.total - 0.5  # The cost jumps when the item is done. This keeps the jump within the last piece.
    last_kinks = needs.model.cost_curves.breakpoints[needs.items, -1] - needs.kept_to_date[:, -1:]
    points = np.column_stack([nothing_made, needs.to_date.T, nearly_done, last_kinks.clip(0)])
    return np.sort(points, axis=1)


def _stock_costs(needs: Needs, points: Floats) -> Floats:
    """Return the cost by the model's curves from each period to the end, as periods by items by points.

    The new runs have made the point's quantity by that period, and make any further needs just when they are due.
    """
    curves = needs.model.cost_curves
    kinks = curves.breakpoints[needs.items]  # Items by periods by kinks.
    # A kept run's lane stops when its item has enough. At the end, the whole tolerance is of use.
    enough = needs.targets.to_date[needs.items]  # Items by periods. This is a copy.
    highest_last_kink = kinks[:, -1].max(axis=1)
    enough[:, -1] = np.maximum(enough[:, -1], highest_last_kink)
    from_kept_runs = np.minimum(needs.kept_to_date, enough)

    from_new_runs = np.maximum(points[:, None, :], needs.to_date.T[:, :, None])  # Items by periods by points.
    made = from_kept_runs[:, :, None] + from_new_runs
    above_kink = made[..., None] - kinks[:, :, None]  # Items by periods by points by kinks.
    over = curves.cost_per_piece_above[needs.items, :, None]
    under = curves.cost_per_piece_below[needs.items, :, None]
    cost_by_kink = np.maximum(over * above_kink, -under * above_kink)
    cost_in_period = cost_by_kink.sum(axis=3).transpose(1, 0, 2)  # Periods by items by points.
    return cost_in_period[::-1].cumsum(axis=0)[::-1]  # Each period's cost, with those of all the later ones.


def _paper_to_come(needs: Needs, points: Floats, prices: Floats) -> Floats:
    """Return the cost of the needed pieces that each point still lacks, as items by points.

    Each lot's pieces are at the `prices` of the lot's own period, which are periods by items.
    """
    short_to_date = needs.to_date[:, :, None] - points  # Periods by items by points.
    short_of_lot = np.clip(short_to_date, 0, needs.lots[:, :, None])
    return (short_of_lot * prices[:, :, None]).sum(axis=0)


def _best_endings(needs: Needs, points: Floats, last_stock_cost: Floats, piece_price: Floats) -> tuple[Floats, Floats]:
    """Return the whole quantity at which each item is cheapest once done, and what that saves over its bare need.

    `last_stock_cost` is that of the last period, as items by points. Pieces beyond the need pay their `piece_price`.
    """
    beyond_need = points - needs.total[:, None]
    costs = last_stock_cost + piece_price[:, None] * beyond_need
    best_point = np.where(beyond_need >= 0, costs, np.inf).argmin(axis=1)
    each_item = np.arange(len(points))
    # Points are sorted, so the first is a quantity of 0. Stock costs take the needs as met, so it ends on the need.
    cost_at_need = last_stock_cost[:, 0]
    best_quantity = np.ceil(points[each_item, best_point] - QUANTITY_NOISE)
    return best_quantity, cost_at_need - costs[each_item, best_point]
