"""A tighter bound where runs cost a set-up, from two more prices for each item: of all its pieces, and of a visit.

No run may earn more than its paper and its set-up from these, and no lane earns for more pieces than its item can use
(Vanderbeck, Operations Research 48, 2000). So a short run's set-up falls on the item that keeps it short.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.bound import Prices, costs_alone, equal_visit, lower_bound
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.linear import Linear

SHARES = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.7, 1])  # Of a set-up: the prices of a visit at which items are tried.
MARGIN = 0.01  # Of a set-up, left unpaid so that column generation need not chase the last bit.
DEAREST_WHOLE = 3  # Set-ups: the most that all of an item's pieces may be priced at.
ROUNDS = 60
MOST_ITEMS = 100  # In a grade whose patterns are worth listing.
MOST = 3_000_000  # Patterns times the square of the items in one.


class _ItemPrices(NamedTuple):
    """By item: the price of the `whole` amount that it can use, and that of a `visit`."""

    whole: Floats
    visit: Floats


class _Runs(NamedTuple):
    """Each pattern at each length that matters.

    `shares` is lengths by places by patterns: the share that a lane makes of all that its item can use. `costs` is
    lengths by patterns: the run's set-up and paper, less what its pieces earn, in its best period.
    """

    shares: Floats
    costs: Floats


def setup_bound(model: Model, prices: Prices, made: Floats) -> float:
    """Return a lower bound that counts set-ups.

    No pattern may make a profit at `prices`. About so much is `made` of each item; any guess gives a true bound.
    """
    pieces = prices.pieces.copy()
    visits = np.full(len(made), equal_visit(model))
    most = model.curves.kinks.max(axis=(1, 2)).clip(1e-9)
    for grade in model.patterns.grades:
        listed = model.patterns.only(grade).listed if len(grade.items) <= MOST_ITEMS else None
        if not listed or listed.items.size * len(listed.items) > MOST:
            continue
        found = _item_prices(model, prices, listed, grade.items, most, (made / most)[grade.items])
        if found is not None:
            pieces[grade.items] += (found.whole / most)[grade.items, None]
            visits[grade.items] = found.visit[grade.items]
    return lower_bound(model, prices._replace(pieces=pieces), visits)


def _item_prices(
    model: Model, prices: Prices, listed: Catalogue, items: Ints, most: Floats, need: Floats
) -> _ItemPrices | None:
    """Find the prices by column generation, or None if that takes too long. Each item `need`s a share of its `most`."""
    setup = float(model.mounts.setup_cost[listed.mount].max())
    if not setup:
        return None
    runs = _runs(model, prices, listed, most)
    program = _program(model, prices, items, need, setup)
    busy = listed.lanes > 0
    count = len(items)
    row = np.zeros(len(most), dtype=np.int64)
    row[items] = np.arange(count)
    found = _ItemPrices(np.zeros(len(most)), np.zeros(len(most)))
    for _ in range(ROUNDS):
        if program.solve() == np.inf:
            break
        found.whole[items], found.visit[items] = program.duals[: 2 * count].reshape(2, count).clip(0)
        earned = np.einsum("ecp,cp->ep", runs.shares, found.whole[listed.items])
        profit = earned + (found.visit[listed.items] * busy).sum(axis=0) - runs.costs
        gaining = listed.best_for_each(profit.max(axis=0))
        if not gaining:
            return found
        columns = []
        costs = []
        for n in gaining:
            length = profit[:, n].argmax()
            rows = row[listed.items[busy[:, n], n]]
            columns.append(([*rows, *(rows + count)], [*runs.shares[length, busy[:, n], n], *[1] * len(rows)]))
            costs.append(max(0, runs.costs[length, n] - MARGIN * setup))
        program.add(columns, costs)
    return None


def _runs(model: Model, prices: Prices, listed: Catalogue, most: Floats) -> _Runs:
    """Return the runs that are worth weighing.

    What a run earns bends only where one of its items can use no more, so those lengths and the shortest will do.
    """
    busy = listed.lanes > 0
    ends = ((most * model.lengths)[listed.items] / listed.lanes.clip(1) * busy).clip(1e-12)
    lengths = np.maximum(np.vstack([ends, np.zeros(len(listed))]), model.mounts.min_run[listed.mount])
    shares = np.minimum(lengths[:, None] / ends, 1) * busy
    web = np.where(model.usable, prices.of_web(model), 0)
    costs = np.full(lengths.shape, np.inf)
    for period in model.open_periods:
        earned = np.einsum("ecp,cp->ep", shares, (prices.pieces[:, period] * most)[listed.items])
        today = model.mounts.setup_cost[listed.mount] + web[listed.mount, period] * lengths - earned
        np.minimum(costs, today, out=costs, where=model.usable[listed.mount, period])
    return _Runs(shares, costs)


def _program(model: Model, prices: Prices, items: Ints, need: Floats, setup: float) -> Linear:
    """Return a program with three rows for each item, and as yet no runs.

    The rows say that runs supply its pieces, that they visit it as often as its way of being made needs, and that it
    has some way of being made.
    """
    count = len(items)
    program = Linear(np.r_[need, np.zeros(count), np.ones(count)], np.full(3 * count, np.inf))
    program.add([([row], [1]) for row in range(2 * count)], np.repeat([DEAREST_WHOLE * setup, setup], count))
    tried = np.array([costs_alone(model, prices.pieces, setup * share, items) for share in SHARES])
    for share, here, there, step in zip(SHARES, tried, tried[1:], np.diff(SHARES), strict=False):
        visits = (there - here) / (step * setup)
        ways = [([count + n, 2 * count + n], [-often, 1]) for n, often in enumerate(visits.tolist())]
        program.add(ways, (here - tried[0] - visits * share * setup).clip(0))
    return program
