"""What new runs must make in place of those that were released, and what each quantity is worth."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.sites import Sites

HAIR = 1e-6  # Of a piece: what arithmetic with fractions may add or lose.


class Targets:
    """What holds for a whole search.

    `to_date` is the least production, as items by periods, below which a missing piece costs more than to make it.
    `awkwardness` is each item's price in the relaxation over the price of its bare area.
    """

    def __init__(self, model: Model, relaxed: Relaxed) -> None:
        self.to_date = _least_to_date(model)
        self.awkwardness = np.ones(len(model.lengths))
        web_cost = relaxed.prices.of_web(model)
        web_cost = np.where(model.supply[model.mounts.roll] > 0, web_cost, np.inf)
        area = model.patterns.widths * model.lengths
        for items, mounts in model.patterns.grades:
            area_cost = (web_cost[list(mounts)] / model.patterns.rooms[list(mounts), None]).min(axis=0)
            ratios = relaxed.prices.pieces[items] / np.outer(area[items], area_cost).clip(1e-12)
            weights = relaxed.made[items] + HAIR
            self.awkwardness[items] = np.average(ratios.clip(*tuning.AWKWARDNESS), axis=1, weights=weights)


class Needs:
    """The needs of the `items` that the released runs made. Quantities count only what the new runs make.

    `to_date` is what they must make, and `most` is where a run in each period had best stop; both are periods by items.
    `ends` are the quantities at which an item may well end: each period's need, and then the best final ones.
    `price` is about what a piece of each item costs to make.
    """

    def __init__(self, model: Model, targets: Targets, released: Mapping[Slot, float], kept: Mapping[Slot, float]):
        self.model = model
        self.targets = targets
        freed = _supply_to_date(model, released, whole=False)
        supplied = _supply_to_date(model, kept, whole=True)
        # What the plan lacks already is not made up for here: the relaxation had its reasons.
        before = np.ceil(freed + _supply_to_date(model, kept, whole=False) - HAIR)
        needs = np.where(freed > 0, np.minimum(targets.to_date, before) - supplied, 0).clip(0)
        self.items = np.flatnonzero(needs.any(axis=1))
        self.to_date = np.maximum.accumulate(needs[self.items], axis=1).T
        self.total = self.to_date[-1]
        self.lots = np.diff(self.to_date, axis=0, prepend=0)
        self.lengths = model.lengths[self.items]
        self._supplied = supplied[self.items]

    def price_on(self, sites: Sites) -> None:
        """Work out what each quantity costs, where the rest is to be made on these sites."""
        model = self.model
        area_cost = sites.web_cost / model.patterns.rooms[sites.mount]
        in_time = sites.period <= np.arange(model.periods)[:, None]
        cheapest = np.where(in_time, area_cost, area_cost.max()).min(axis=1)
        area = model.patterns.widths[self.items] * self.lengths * self.targets.awkwardness[self.items]
        prices = tuning.FUTURE_TRIM * np.outer(cheapest, area)
        self.price = prices[-1]

        points = self._points()
        stock_cost = self._stock_cost(points)
        is_done = points >= self.total[:, None]
        missing = np.clip(self.to_date[:, :, None] - points, 0, self.lots[:, :, None])
        still_to_make = (missing * prices[:, :, None]).sum(axis=0)
        # An item that is not done yet can still end at the best point of its tolerance.
        with_paper = stock_cost[-1] + self.price[:, None] * (points - self.total[:, None])
        best_point = np.where(is_done, with_paper, np.inf).argmin(axis=1)
        each = np.arange(len(points))
        gain = stock_cost[-1, :, 0] - with_paper[each, best_point]
        costs = stock_cost + np.where(is_done, 0, still_to_make - gain[:, None])

        to_finish = np.where(is_done, 0, tuning.FINISH_WORTH * sites.setup_cost.mean())
        stops = (costs + to_finish + HAIR * self.price[:, None] * points).argmin(axis=2)
        self.most = np.maximum(np.floor(points[each, stops] + HAIR), self.to_date)
        self.ends = np.vstack([self.to_date, np.ceil(points[each, best_point] - HAIR), self.most[-1]])
        # All the curves lie end to end on one axis, so that one interpolation serves any mix of them.
        self._origins = (points.max() + 1) * np.arange(self.to_date.size).reshape(self.to_date.shape)
        self._axis = (self._origins[:, :, None] + points).ravel()
        self._costs = costs.ravel()

    def cost_of_making(self, periods: Ints, items: Ints, before: Floats, after: Floats) -> Floats:
        """Return what each run adds to the cost of stock, less the worth of the pieces that need not be made again."""
        origins = self._origins[periods, items]
        costs = np.interp([origins + before, origins + after], self._axis, self._costs)
        return costs[1] - costs[0]

    def _points(self) -> Floats:
        """Return, for each item, the sorted quantities between which its cost is taken to be straight."""
        last_kinks = self.model.curves.kinks[self.items, -1] - self._supplied[:, -1:]
        points = np.column_stack([np.zeros(len(self.items)), self.to_date.T, self.total - 0.5, last_kinks.clip(0)])
        return np.sort(points, axis=1)

    def _stock_cost(self, points: Floats) -> Floats:
        """Return the curves' cost from each period on, as periods by items by points, where later needs are met."""
        curves = self.model.curves
        kinks = curves.kinks[self.items]
        # A kept run's lane stops when its item has enough.
        enough = self.targets.to_date[self.items]
        enough[:, -1] = np.maximum(enough[:, -1], kinks[:, -1].max(axis=1))
        kept = np.minimum(self._supplied, enough)
        made = kept[:, :, None] + np.maximum(points[:, None, :], self.to_date.T[:, :, None])
        excess = made[..., None] - kinks[:, :, None]
        costs = np.maximum(curves.over[self.items, :, None] * excess, -curves.under[self.items, :, None] * excess)
        by_period = costs.sum(axis=3).transpose(1, 0, 2)
        return by_period[::-1].cumsum(axis=0)[::-1]


def _least_to_date(model: Model) -> Floats:
    """Return the whole pieces at which each curve stops falling; at the end, stops falling faster than a tolerance."""
    curves = model.curves
    order = curves.kinks.argsort(axis=2)
    steepest = curves.under.sum(axis=2)
    falls_after = steepest[..., None] - np.take_along_axis(curves.over + curves.under, order, axis=2).cumsum(axis=2)
    gentle = np.full(steepest.shape, 1e-9)
    gentle[:, -1] += tuning.TOLERANCE_SLOPE * model.problem.piece_paper * model.problem.tolerant
    first_gentle = (falls_after <= gentle[..., None]).argmax(axis=2)
    kinks = np.take_along_axis(curves.kinks, order, axis=2)
    least = np.take_along_axis(kinks, first_gentle[..., None], axis=2)[..., 0]
    least = np.where(steepest > gentle, least, 0).clip(0)
    return np.maximum.accumulate(np.ceil(least - HAIR), axis=1)


def _supply_to_date(model: Model, lengths: Mapping[Slot, float], whole: bool) -> Floats:
    """Return what these runs make, as items by periods, if no lane stops early. With `whole`, cuts are rounded down."""
    rows = [(period, *lane, length) for (period, _, pattern), length in lengths.items() for lane in pattern]
    periods, items, lanes, run_lengths = np.array(rows, dtype=float).reshape(-1, 4).T
    cuts = run_lengths / model.lengths[items.astype(int)]
    if whole:
        cuts = np.floor(cuts + HAIR)
    cells = (items * model.periods + periods).astype(int)
    supply = np.bincount(cells, lanes * cuts, len(model.lengths) * model.periods)
    return supply.reshape(-1, model.periods).cumsum(axis=1)
