"""Where runs cost a set-up, two more prices for each item tighten the bound: one for all its pieces, one for a visit.

An item pays a visit to each run that it is in. No run may earn more than its paper and its set-up from these prices,
and no lane earns for more pieces than its item can use (Vanderbeck, Operations Research 48, 2000). So a short run's
set-up falls on the item that keeps it short. A pattern has some places, each of which holds one item or is empty.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.bound import Duals, equal_visit_price, lot_sizing_costs, lower_bound
from multicut_xl.solve.model.noise import CUT_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.linear import Column, LinearProgram

VISIT_SHARES = 0, 0.1, 0.2, 0.35, 0.5, 0.7, 1  # Of a set-up: the prices of a visit at which items are tried.
MARGIN = 0.01  # Of a set-up, left unpaid so that column generation need not chase the last bit.
DEAREST_WHOLE = 3  # Set-ups: the most that all of an item's pieces may be priced at.
MOST_ROUNDS = 60  # Of column generation.
MOST_ITEMS = 100  # In a grade whose patterns are worth listing.
MOST_WORK = 3_000_000  # Patterns times the square of the places in one.
LEAST_LENGTH = 1e-12  # An empty place ends here, since a length of 0 cannot be divided by.


class _ItemPrices(NamedTuple):
    """Each item has a price for the `whole` amount that it can use, and a price for a `visit`."""

    whole: Floats
    visit: Floats


class _Runs(NamedTuple):
    """These are the runs of each pattern, at each length that matters.

    `shares` is lengths by places by patterns: the share that a lane makes of all that its item can use. `costs` is
    lengths by patterns: the run's set-up and paper, less what its pieces earn, in its best period.
    """

    shares: Floats
    costs: Floats


def setup_bound(model: Model, prices: Duals, made: Floats) -> float:
    """Return a lower bound that counts set-ups.

    No pattern may make a profit at `prices`. `made` is a guess at each item's pieces; any guess gives a true bound.
    A grade that would be too much work keeps those prices, and each of its visits pays an equal share of a set-up.
    """
    piece_prices = prices.per_piece.copy()
    visit_prices = np.full(len(made), equal_visit_price(model))
    most_pieces = model.cost_curves.breakpoints.max(axis=(1, 2)).clip(CUT_NOISE)  # All that each item can use.
    for grade in model.pattern_space.grades:
        items = grade.items
        if len(items) > MOST_ITEMS:
            continue
        listed = model.pattern_space.for_grade(grade).all_maximal_patterns
        if not listed:  # The grade has too many patterns to list, or none.
            continue
        places = len(listed.items)
        if len(listed) * places**2 > MOST_WORK:
            continue
        item_prices = _item_prices(model, prices, listed, items, most_pieces, made / most_pieces)
        if item_prices is not None:
            piece_prices[items] += (item_prices.whole / most_pieces)[items, None]
            visit_prices[items] = item_prices.visit[items]
    return lower_bound(model, prices._replace(per_piece=piece_prices), visit_prices)


def _item_prices(
    model: Model, prices: Duals, listed: Catalogue, items: Ints, most_pieces: Floats, share_made: Floats
) -> _ItemPrices | None:
    """Find the prices for one grade's `items` by column generation, or return None if there are none to be had.

    The prices are the duals of a linear program. Each round adds the runs of the `listed` patterns that would make a
    profit at them, until no run does. Each item of the book is to get `share_made` of its `most_pieces`.
    """
    setup_cost = float(model.mounts.setup_cost[listed.mounts].max())
    if not setup_cost:  # There is nothing to share out.
        return None
    runs = _runs(model, prices, listed, most_pieces)
    program = _program_without_runs(model, prices, items, share_made[items], setup_cost)
    is_filled = listed.lanes > 0  # Places by patterns.
    count = len(items)
    supply_row = np.zeros(len(most_pieces), dtype=np.int64)  # By item. Its row for visits is `count` further on.
    supply_row[items] = np.arange(count)
    whole_price = np.zeros(len(most_pieces))
    visit_price = np.zeros(len(most_pieces))
    for _ in range(MOST_ROUNDS):
        if program.solve() == np.inf:  # Clp found no answer, so it has no prices.
            return None
        # The first block of rows is the items' supply, and the second is their visits.
        whole_price[items] = program.duals[:count].clip(0)
        visit_price[items] = program.duals[count : 2 * count].clip(0)
        visit_earnings = (visit_price[listed.items] * is_filled).sum(axis=0)
        profit = _earnings(runs.shares, whole_price, listed) + visit_earnings - runs.costs  # Lengths by patterns.
        gaining_patterns = listed.most_profitable_of_each_item(profit.max(axis=0))
        if not gaining_patterns:
            return _ItemPrices(whole_price, visit_price)

        columns = []
        costs = []
        for pattern in gaining_patterns:
            best_length = profit[:, pattern].argmax()
            places = is_filled[:, pattern]
            supply_rows = supply_row[listed.items[places, pattern]]
            columns.append(_run_column(supply_rows, runs.shares[best_length, places, pattern], count))
            # The run pays a little less than it costs, so that the prices leave it a margin.
            costs.append(max(0, runs.costs[best_length, pattern] - MARGIN * setup_cost))
        program.add_columns(columns, costs)
    return None  # Some run still makes a profit, so the prices would give an untrue bound.


def _run_column(supply_rows: Ints, shares: Floats, item_count: int) -> Column:
    """Return the column of a run that supplies these `shares` of the items in these rows, and gives each one visit."""
    visit_rows = supply_rows + item_count
    one_visit_each = [1] * len(visit_rows)
    return [*supply_rows, *visit_rows], [*shares, *one_visit_each]


def _runs(model: Model, prices: Duals, listed: Catalogue, most_pieces: Floats) -> _Runs:
    """Return the runs of the `listed` patterns that are worth weighing.

    A run's profit is straight in its length, but for a bend wherever a lane has made all the `most_pieces` that its
    item can use. So the most profitable run has one of those lengths, or is the shortest that is allowed.
    """
    is_filled = listed.lanes > 0
    length_in_one_lane = (most_pieces * model.cut_lengths)[listed.items]
    lane_ends = (length_in_one_lane / listed.lanes.clip(1) * is_filled).clip(LEAST_LENGTH)  # Places by patterns.
    lengths = np.vstack([lane_ends, np.zeros(len(listed))])  # Lengths by patterns.
    # No run is shorter than its machine's shortest run.
    lengths = np.maximum(lengths, model.mounts.min_run_length[listed.mounts])
    # A lane earns for no more pieces than its item can use.
    shares = np.minimum(lengths[:, None] / lane_ends, 1) * is_filled

    web_cost = np.where(model.has_time_for_run, prices.full_cost_per_web(model), 0)
    setup_cost = model.mounts.setup_cost[listed.mounts]
    least_costs = np.full(lengths.shape, np.inf)
    for period in model.runnable_periods:
        earnings = _earnings(shares, prices.per_piece[:, period] * most_pieces, listed)
        costs = setup_cost + web_cost[listed.mounts, period] * lengths - earnings
        # A run goes in its cheapest period, among those in which its mount has room.
        np.minimum(least_costs, costs, out=least_costs, where=model.has_time_for_run[listed.mounts, period])
    return _Runs(shares, least_costs)


def _earnings(shares: Floats, whole_price: Floats, listed: Catalogue) -> Floats:
    """Return what each run earns, as lengths by patterns, if each lane earns its share of its item's `whole_price`."""
    # For each length e and pattern p, this adds up share times price over the places c.
    return np.einsum("ecp,cp->ep", shares, whole_price[listed.items])


def _program_without_runs(
    model: Model, prices: Duals, items: Ints, share_made: Floats, setup_cost: float
) -> LinearProgram:
    """Return a linear program with three blocks of rows, each of which has a row for each item.

    The rows say that runs supply the item's `share_made`, that they visit it as often as its way of being made needs,
    and that it has some way of being made. A way with fewer visits has a higher cost of stock.
    """
    count = len(items)
    floors = np.concatenate(
        [
            share_made,  # The runs supply at least this share of what the item can use.
            np.zeros(count),  # The runs visit the item at least as often as its way of being made needs.
            np.ones(count),  # The item has some way of being made, or a mix of ways that adds up to one.
        ]
    )
    program = LinearProgram(floors, np.full(len(floors), np.inf))
    # Supply and visits can also simply be bought, which caps their prices.
    purchases = [([row], [1]) for row in range(2 * count)]
    # An item's whole supply costs at most a few set-ups, and one visit at most one set-up.
    program.add_columns(purchases, np.repeat([DEAREST_WHOLE * setup_cost, setup_cost], count))
    _add_ways(program, model, prices, items, setup_cost)
    return program


def _add_ways(program: LinearProgram, model: Model, prices: Duals, items: Ints, setup_cost: float) -> None:
    """Add columns for each item's ways of being made. Each needs so many visits, and has a cost apart from those.

    An item's least cost is its way's own cost, plus its visits times their price. So between two prices that are tried,
    the slope of that cost is a way's visits, and the rest is its own cost. Own costs start from 0 for the cheapest.
    """
    count = len(items)
    item_costs = [lot_sizing_costs(model, prices.per_piece, setup_cost * share, items) for share in VISIT_SHARES]
    for step in range(len(VISIT_SHARES) - 1):
        share = VISIT_SHARES[step]
        price_rise = (VISIT_SHARES[step + 1] - share) * setup_cost
        visits = (item_costs[step + 1] - item_costs[step]) / price_rise
        cost_without_visits = item_costs[step] - item_costs[0] - visits * share * setup_cost
        ways: list[Column] = []
        for position, item_visits in enumerate(visits.tolist()):
            visit_row = count + position
            way_row = 2 * count + position
            # To be made in this way uses up so many of the item's visits, and counts as its one way.
            ways.append(([visit_row, way_row], [-item_visits, 1]))
        program.add_columns(ways, cost_without_visits.clip(0))
