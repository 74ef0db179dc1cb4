"""Where runs cost a set-up, two more prices for each item tighten the Lagrangian bound.

An item visits each run that it is in. One price is for a visit, and the other is for all the pieces that the item can
use. No run may earn more than its paper and its set-up from these prices, and no lane earns for more pieces than its
item can use (Vanderbeck, Operations Research 48, 2000). So a short run's set-up falls on the item that keeps it short.

The prices are the dual values of a small linear program. In it, runs supply each item's pieces and visits, and each
item chooses a batching: how many visits to be made in. Fewer visits mean larger batches, which cost more in stock.

A catalogue is a list of patterns. Its `items` and `lanes` are places by patterns: a pattern has some places, each for
one item or empty. A mount is a roll on a machine.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.bound import Duals, equal_visit_price, lot_sizing_costs, lower_bound
from multicut_xl.solve.model.noise import CUT_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.plant import Grade
from multicut_xl.solve.programs.linear import Column, LinearProgram

TRIAL_VISIT_PRICES = 0, 0.1, 0.2, 0.35, 0.5, 0.7, 1  # In set-ups. The batchings come from trying each of these.
MARGIN_IN_SETUPS = 0.01  # The prices leave so much of a run's cost unpaid, so that column generation ends sooner.
HIGHEST_ALL_PIECES_PRICE = 3  # In set-ups.
MOST_ROUNDS = 60  # Of column generation.
MOST_ITEMS = 100  # In a grade whose patterns are worth listing.
MOST_WORK = 3_000_000  # Patterns times the square of their places, which is about the size of `_Runs.shares`.
LEAST_LENGTH = 1e-12  # An empty place ends here, since a length of 0 cannot be divided by.


class _ItemPrices(NamedTuple):
    """Each item has a price for `all_pieces` that it can use, and a price for a `visit`."""

    all_pieces: Floats
    visit: Floats


class _Runs(NamedTuple):
    """These are the runs of each pattern, at each length that matters.

    `shares` is lengths by places by patterns: the share that a place makes of all that its item can use. `costs` is
    lengths by patterns: the run's set-up and paper, less what its pieces earn, in its best period.
    """

    shares: Floats
    costs: Floats


def setup_bound(model: Model, duals: Duals, pieces_made: Floats) -> float:
    """Return a lower bound that counts set-ups.

    `duals` come from the plan's main linear program, and no pattern may make a profit at them, or the bound is untrue.
    `pieces_made` guesses how many pieces of each item the best plan makes. A poor guess only weakens the bound. In a
    grade that would be too much work, each visit simply pays an equal share of a set-up.
    """
    piece_prices = duals.per_piece.copy()  # What one more piece would save, as items by periods.
    visit_prices = np.full(model.item_count, equal_visit_price(model))
    most_pieces = _most_pieces_of_use(model)
    for grade in model.pattern_space.grades:
        patterns = _patterns_if_few(model, grade)
        if patterns is None:
            continue
        items = grade.items
        item_prices = _item_prices(model, duals, patterns, items, most_pieces, share_made=pieces_made / most_pieces)
        if item_prices is not None:
            # Spread the price for all the pieces evenly over them. No run profits at these prices, so the bound holds.
            extra_per_piece = item_prices.all_pieces / most_pieces
            piece_prices[items] += extra_per_piece[items, None]  # In every period.
            visit_prices[items] = item_prices.visit[items]
    return lower_bound(model, duals._replace(per_piece=piece_prices), visit_prices)


def _most_pieces_of_use(model: Model) -> Floats:
    """Return the most pieces that each item can use. It is never quite 0, so that it can be divided by.

    An item's cost changes slope at its breakpoints, which are numbers of pieces. Beyond the highest, it never falls.
    """
    breakpoints = model.cost_curves.breakpoints  # Items by periods by breakpoints.
    return breakpoints.max(axis=(1, 2)).clip(min=CUT_NOISE)


def _patterns_if_few(model: Model, grade: Grade) -> Catalogue | None:
    """Return all the grade's maximal patterns, or None if there are none, or too many to work with."""
    if len(grade.items) > MOST_ITEMS:
        return None
    patterns = model.pattern_space.for_grade(grade).all_maximal_patterns
    if not patterns or len(patterns) * patterns.place_count**2 > MOST_WORK:
        return None
    return patterns


def _item_prices(
    model: Model, duals: Duals, patterns: Catalogue, items: Ints, most_pieces: Floats, share_made: Floats
) -> _ItemPrices | None:
    """Find the prices for one grade's `items` by column generation, or return None if there are none to be had.

    Each item is to get `share_made` of its `most_pieces`. Those two arrays cover the items of all grades. Each round
    adds runs that would make a profit at the latest prices, until no run does.
    """
    setup_cost = float(model.mounts.setup_cost[patterns.mounts].max())  # The scale for the prices and the margin.
    if not setup_cost:  # There is nothing to share out.
        return None
    runs = _runs(model, duals, patterns, most_pieces)
    program = _program_without_runs(model, duals, items, share_made[items], setup_cost)
    for _ in range(MOST_ROUNDS):
        if program.solve() == np.inf:  # Clp found no answer, so it has no prices.
            return None
        prices = _prices_of(program, items, model.item_count)
        profits = _profits(runs, patterns, prices)  # Lengths by patterns.
        # This leaves out any pattern whose best profit is not above 0.
        gaining_patterns = patterns.most_profitable_of_each_item(profits.max(axis=0))
        if not gaining_patterns:
            return prices
        columns = []
        costs = []
        for pattern in gaining_patterns:
            best_length_index = profits[:, pattern].argmax()
            columns.append(_run_column(patterns, pattern, runs.shares[best_length_index], items))
            costs.append(_cost_less_margin(runs.costs[best_length_index, pattern], setup_cost))
        program.add_columns(columns, costs)
    return None  # Some run still makes a profit, so the prices would give an untrue bound.


def _cost_less_margin(run_cost: float, setup_cost: float) -> float:
    """Return the cost to give a run in the program, which is a little less than its true cost.

    The next prices then leave the run a clear loss, so that similar runs lose too, and fewer rounds are needed. The
    cost is never negative, because the program would then make the run without end.
    """
    return max(0, run_cost - MARGIN_IN_SETUPS * setup_cost)


def _prices_of(program: LinearProgram, items: Ints, all_item_count: int) -> _ItemPrices:
    """Return the dual values of the solved program as prices by item, which are 0 for the items of other grades."""
    supply_duals, visit_duals, _batching_duals = program.duals.reshape(3, len(items))  # Its three blocks of rows.
    prices = _ItemPrices(all_pieces=np.zeros(all_item_count), visit=np.zeros(all_item_count))
    prices.all_pieces[items] = supply_duals.clip(0)
    prices.visit[items] = visit_duals.clip(0)
    return prices


def _profits(runs: _Runs, patterns: Catalogue, prices: _ItemPrices) -> Floats:
    """Return what each run earns at these prices, less its cost, as lengths by patterns."""
    is_filled = patterns.lanes > 0
    visit_earnings = (prices.visit[patterns.items] * is_filled).sum(axis=0)  # Each filled place is one visit.
    return _earnings(runs.shares, prices.all_pieces, patterns) + visit_earnings - runs.costs


def _run_column(patterns: Catalogue, pattern: int, shares: Floats, sorted_items: Ints) -> Column:
    """Return the column of a run of this pattern, which gives each of its items one visit and a share of its pieces.

    `shares` is places by patterns. The program has a supply row for each of the `sorted_items`, and then a visit row
    for each.
    """
    is_filled = patterns.lanes[:, pattern] > 0
    supply_rows = sorted_items.searchsorted(patterns.items[is_filled, pattern])
    visit_rows = supply_rows + len(sorted_items)
    one_visit_each = [1] * len(visit_rows)
    rows = [*supply_rows, *visit_rows]
    coefficients = [*shares[is_filled, pattern], *one_visit_each]
    return rows, coefficients


def _runs(model: Model, duals: Duals, patterns: Catalogue, most_pieces: Floats) -> _Runs:
    """Return the runs of these patterns that are worth weighing.

    A run's profit is linear in its length, but for a bend wherever a place has made all the `most_pieces` that its item
    can use. So the most profitable run has one of those lengths, or is the shortest that is allowed.
    """
    finishing_lengths = _finishing_lengths(model, patterns, most_pieces)  # Places by patterns.
    shortest_allowed = model.mounts.min_run_length[patterns.mounts]  # By pattern.
    # Each pattern gets one length to try for each of its places, and then the shortest that is allowed.
    lengths = np.vstack([np.maximum(finishing_lengths, shortest_allowed), shortest_allowed])  # Lengths by patterns.
    # At half its finishing length, a place makes half of what its item can use. This is lengths by places by patterns.
    share_if_unlimited = lengths[:, None, :] / finishing_lengths
    is_filled = patterns.lanes > 0
    shares = np.minimum(share_if_unlimited, 1) * is_filled
    return _Runs(shares, _least_run_costs(model, duals, patterns, lengths, shares, most_pieces))


def _finishing_lengths(model: Model, patterns: Catalogue, most_pieces: Floats) -> Floats:
    """Return the run length at which each place has made its item's `most_pieces`, as places by patterns."""
    length_in_one_lane = (most_pieces * model.cut_lengths)[patterns.items]
    lengths = length_in_one_lane / patterns.lanes.clip(min=1)  # An empty place has 0 lanes, and cannot divide by that.
    return np.where(patterns.lanes > 0, lengths, 0).clip(min=LEAST_LENGTH)


def _least_run_costs(
    model: Model, duals: Duals, patterns: Catalogue, lengths: Floats, shares: Floats, most_pieces: Floats
) -> Floats:
    """Return each run's set-up and web, less what its pieces earn, in its cheapest period, as lengths by patterns."""
    # A unit of web costs its price plus the dual values of its time and paper, as mounts by periods. That is infinite
    # where a mount has no time. Use 0 there, as infinity times a length of 0 would be NaN.
    web_cost = np.where(model.has_time_for_run, duals.full_cost_per_web(model), 0)
    setup_cost = model.mounts.setup_cost[patterns.mounts]
    least_costs = np.full(lengths.shape, np.inf)
    for period in model.runnable_periods:
        all_pieces_price = duals.per_piece[:, period] * most_pieces  # By item, for all the pieces that it can use.
        earnings = _earnings(shares, all_pieces_price, patterns)
        costs = setup_cost + web_cost[patterns.mounts, period] * lengths - earnings
        can_run = model.has_time_for_run[patterns.mounts, period]  # By pattern.
        np.minimum(least_costs, costs, out=least_costs, where=can_run)
    return least_costs


def _earnings(shares: Floats, all_pieces_price: Floats, patterns: Catalogue) -> Floats:
    """Return what each run earns, as lengths by patterns, if each place earns its share of its item's price."""
    # For each length l and pattern j, this adds up share times price over the places i.
    return np.einsum("lij,ij->lj", shares, all_pieces_price[patterns.items])


def _program_without_runs(
    model: Model, duals: Duals, items: Ints, share_made: Floats, setup_cost: float
) -> LinearProgram:
    """Return the linear program, with three blocks of rows that each have a row for every item, but no runs yet."""
    item_count = len(items)
    row_lower = np.concatenate(
        [
            share_made,  # The runs supply at least this share of what the item can use.
            np.zeros(item_count),  # The runs visit the item at least as often as its batching needs.
            np.ones(item_count),  # The item has a batching, or a mix of batchings that adds up to one.
        ]
    )
    program = LinearProgram(row_lower, np.full(len(row_lower), np.inf))
    # Supply and visits can also simply be bought, which caps their prices.
    purchases = [([row], [1]) for row in range(2 * item_count)]
    supply_costs = [HIGHEST_ALL_PIECES_PRICE * setup_cost] * item_count
    visit_costs = [setup_cost] * item_count
    program.add_columns(purchases, supply_costs + visit_costs)
    _add_batchings(program, model, duals, items, setup_cost)
    return program


def _add_batchings(program: LinearProgram, model: Model, duals: Duals, items: Ints, setup_cost: float) -> None:
    """Add a column for each batching of each item. A batching has some visits, and its own cost apart from those.

    Each item's least cost is found at every trial price of a visit. Between two neighbouring prices, it is taken to be
    `own cost + visits * price`, which gives one batching. The visits need not be whole. That estimate can weaken the
    bound but not make it untrue, because it only guides the choice of prices.
    """
    item_count = len(items)
    prices_in_money = [setup_cost * setups for setups in TRIAL_VISIT_PRICES]  # The trial prices are in set-ups.
    least_costs = [lot_sizing_costs(model, duals.per_piece, price, items) for price in prices_in_money]
    cost_with_free_visits = least_costs[0]  # The first trial price is 0.
    for trial, (setups_per_visit, next_setups_per_visit) in enumerate(pairwise(TRIAL_VISIT_PRICES)):
        price_rise = (next_setups_per_visit - setups_per_visit) * setup_cost
        visits = (least_costs[trial + 1] - least_costs[trial]) / price_rise  # By item.
        cost_of_visits = visits * setups_per_visit * setup_cost
        # Only the differences between an item's batchings matter, so count from its cheapest.
        own_costs = least_costs[trial] - cost_with_free_visits - cost_of_visits
        columns: list[Column] = []
        for position, item_visits in enumerate(visits.tolist()):
            visit_row = item_count + position
            batching_row = 2 * item_count + position
            columns.append(([visit_row, batching_row], [-item_visits, 1]))  # It uses up visits, and is one batching.
        program.add_columns(columns, own_costs.clip(0))  # Only a rounding error could be below 0.
