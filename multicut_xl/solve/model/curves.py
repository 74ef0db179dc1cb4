"""Every rule that prices an item's production becomes part of one convex curve on the pieces that new runs cut to date.

The solver counts cut pieces throughout, good or spoilt, so spoilage only stretches the curves. A kink is a number of
pieces at which a curve's slope changes. A curve is its `floor` plus, for every kink, `over` for each piece above it and
`under` for each piece below it. The floor is items by periods, and the rest are items by periods by kinks.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.problem import OVERRUN_CREDIT_FACTOR, UNDERRUN_COST_FACTOR, Problem
from multicut_xl.solve.model.lateness import late_charge_per_piece, missing_piece_curves, priority_premiums
from multicut_xl.solve.model.noise import CUT_NOISE, PIECE_NOISE
from multicut_xl.stances import StockCostCurves, stock_curves_for_search

STANCES_WITH_FEW_KINKS = "nominal", "budget", "box"  # Only these can afford two kinks in place of each.


class Tolerance(NamedTuple):
    """Each item is judged in one `period`. A piece up to `wanted` earns 1.1 times its paper, and up to `most` 0.9."""

    period: Ints
    wanted: Floats
    most: Floats


def plan_job_curves(problem: Problem) -> StockCostCurves:
    """Return the curves of a week: what stock under the stance, shortfall, tolerance and late lines cost at least.

    Each item's lines are pooled, and a late line's charge is spread evenly over its pieces. So where lines have
    tolerances, priorities or a late cost, a plan may cost more than these curves say.
    """
    curves = stock_curves_for_search(problem)
    curves = with_shortfall(curves, problem)
    curves = with_tolerance(curves, problem, _pooled_tolerance(problem, len(problem.periods) - 1))
    if problem.lines:
        prices = late_charge_per_piece(problem) + priority_premiums(problem)
        curves = add_curves(curves, missing_piece_curves(problem, prices))
    return for_new_runs(curves, problem)


def cut_job_curves(problem: Problem, missing_cost: Floats) -> StockCostCurves:
    """Return the curves of `cut`: one period, in which each piece short of `least_orders` has a `missing_cost`."""
    made = problem.made_in_done_periods.sum(axis=1, keepdims=True)
    good_share = problem.unspoilt_share[:, None]
    no_kinks = np.zeros((len(problem.items), 1, 0))
    curves = StockCostCurves(
        breakpoints=no_kinks,
        cost_per_piece_above=no_kinks,
        cost_per_piece_below=no_kinks,
        base_cost=np.zeros((len(problem.items), 1)),
    )
    # The curves are built on good pieces, as the tolerance needs, and are turned into cut pieces afterwards.
    good_pieces_needed = least_pieces_to_cut(problem)[:, None] * good_share + made
    curves = with_cost_below(curves, good_pieces_needed, missing_cost[:, None] / good_share)
    curves = with_tolerance(curves, problem, _pooled_tolerance(problem, period=0))
    curves = in_cut_pieces(curves, problem, made)
    return _with_whole_kinks(curves)


def least_pieces_to_cut(problem: Problem) -> Floats:
    """Return the whole pieces of each item that `cut` must cut."""
    good_pieces_left = _least_at_the_end(problem) - problem.made_in_done_periods.sum(axis=1)
    pieces_to_cut = good_pieces_left.clip(0) / problem.unspoilt_share
    return np.ceil(pieces_to_cut - PIECE_NOISE) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def good_pieces_without_new_runs(problem: Problem) -> Floats:
    """Return the good pieces that the done periods and the fixed runs make to date, as items by periods."""
    return (problem.made_in_done_periods + problem.good_pieces_made_by(problem.fixed_runs_to_come)).cumsum(axis=1)


def for_new_runs(curves: StockCostCurves, problem: Problem) -> StockCostCurves:
    """Turn a week's curves on all good pieces to date into curves on the pieces that new runs cut."""
    curves = in_cut_pieces(curves, problem, good_pieces_without_new_runs(problem))
    if problem.settings.stance in STANCES_WITH_FEW_KINKS:
        return _with_whole_kinks(curves)
    return curves


def in_cut_pieces(curves: StockCostCurves, problem: Problem, made: Floats) -> StockCostCurves:
    """Turn curves on all good pieces to date into curves on the pieces still to be cut, of which some are spoilt.

    `made` is the good pieces that are there already. With 20 of those and a fifth spoilt, a kink at 100 good pieces is
    one at (100 - 20) / 0.8 cut pieces.
    """
    good_share = problem.unspoilt_share[:, None, None]
    kinks = (curves.breakpoints - made[..., None]) / good_share
    return StockCostCurves(
        kinks, curves.cost_per_piece_above * good_share, curves.cost_per_piece_below * good_share, curves.base_cost
    )


def with_shortfall(curves: StockCostCurves, problem: Problem, extra_cost: Floats | float = 0.0) -> StockCostCurves:
    """Let each piece that an item lacks at the end, beyond its underruns, cost its shortfall and an `extra_cost`."""
    last_period = np.full(len(problem.items), len(problem.periods) - 1)
    return _with_kink_in(curves, last_period, _least_at_the_end(problem), problem.shortfall_cost + extra_cost)


def with_tolerance(curves: StockCostCurves, problem: Problem, tolerance: Tolerance) -> StockCostCurves:
    """Add the cost of an underrun and the credit for an overrun, for the items that have a tolerance.

    Each piece short of `wanted` costs 1.1 times its paper, and each piece beyond it, up to `most`, earns 0.9 times.
    """
    period, wanted, most = tolerance
    paper = problem.piece_paper_cost * problem.has_quantity_tolerance
    # A piece short of `wanted` is short of `most` too. It pays at both kinks, which add up to `UNDER_WORTH`.
    curves = _with_kink_in(curves, period, wanted, (UNDERRUN_COST_FACTOR - OVERRUN_CREDIT_FACTOR) * paper)
    curves = _with_kink_in(curves, period, most, OVERRUN_CREDIT_FACTOR * paper)
    # The kinks can only charge for what is short of `most`. Lower the curve, so that `wanted` itself costs nothing.
    floor = curves.base_cost.copy()
    floor[:, -1] -= OVERRUN_CREDIT_FACTOR * paper * (most - wanted)
    return replace(curves, base_cost=floor)


def with_cost_below(curves: StockCostCurves, pieces: Floats, cost_per_piece: Floats) -> StockCostCurves:
    """Add a cost for each piece by which production to date is short of `pieces`. Both are items by periods."""
    if not cost_per_piece.any():
        return curves
    zeros = np.zeros(pieces.shape)
    one_kink = StockCostCurves(
        breakpoints=pieces[..., None],
        cost_per_piece_above=zeros[..., None],
        cost_per_piece_below=cost_per_piece[..., None],
        base_cost=zeros,
    )
    return add_curves(curves, one_kink)


def add_curves(first: StockCostCurves, second: StockCostCurves) -> StockCostCurves:
    """Return the sum of two sets of curves, which has the kinks of both."""
    kinks = np.dstack([first.breakpoints, second.breakpoints])
    over = np.dstack([first.cost_per_piece_above, second.cost_per_piece_above])
    under = np.dstack([first.cost_per_piece_below, second.cost_per_piece_below])
    return StockCostCurves(kinks, over, under, first.base_cost + second.base_cost)


def without_needless_breakpoints(curves: StockCostCurves) -> StockCostCurves:
    """Return the same curves in smaller arrays, by dropping kinks at which the slope does not change.

    Every item and period keeps as many kinks as the one that needs most.
    """
    changes_slope = (curves.cost_per_piece_above > 0) | (curves.cost_per_piece_below > 0)
    most_needed = max(1, changes_slope.sum(axis=2).max())
    needed_first = np.argsort(~changes_slope, axis=2, kind="stable")
    kept = needed_first[..., :most_needed]
    kinks = np.take_along_axis(curves.breakpoints, kept, axis=2)
    over = np.take_along_axis(curves.cost_per_piece_above, kept, axis=2)
    under = np.take_along_axis(curves.cost_per_piece_below, kept, axis=2)
    return StockCostCurves(kinks, over, under, curves.base_cost)


def _least_at_the_end(problem: Problem) -> Floats:
    """Return the good pieces that each item needs by the end, less its underruns."""
    return problem.needed_to_date[:, -1] - problem.allowed_underrun_to_date[:, -1]


def _pooled_tolerance(problem: Problem, period: int) -> Tolerance:
    """Return the tolerance of each item's whole demand, to be judged in this period."""
    needed = problem.needed_to_date[:, -1]
    return Tolerance(np.full(len(needed), period), wanted=needed, most=needed + problem.allowed_overrun_and_filler)


def _with_kink_in(curves: StockCostCurves, period: Ints, pieces: Floats, cost_per_piece: Floats) -> StockCostCurves:
    """Do as `with_kink` does, but for each item in only one `period`. The three arrays are by item."""
    period_count = curves.base_cost.shape[1]
    is_that_period = np.arange(period_count) == period[:, None]  # Items by periods.
    pieces_then = np.where(is_that_period, pieces[:, None], 0)
    cost_then = np.where(is_that_period, cost_per_piece[:, None], 0)
    return with_cost_below(curves, pieces_then, cost_then)


def _with_whole_kinks(curves: StockCostCurves) -> StockCostCurves:
    """Share each kink between the whole numbers on either side: of a kink at 7.25, 7 gets three quarters and 8 one.

    The cost stays the same at every whole number, and the relaxation is tighter between them.
    """
    below = np.floor(curves.breakpoints + CUT_NOISE)
    fraction = curves.breakpoints - below
    fraction[fraction <= CUT_NOISE] = 0
    if not fraction.any():
        return replace(curves, breakpoints=below)
    above = below + (fraction > 0)
    shares = np.dstack([1 - fraction, fraction])
    over = np.tile(curves.cost_per_piece_above, 2) * shares
    under = np.tile(curves.cost_per_piece_below, 2) * shares
    return StockCostCurves(np.dstack([below, above]), over, under, curves.base_cost)
