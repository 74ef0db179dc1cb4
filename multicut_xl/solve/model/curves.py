"""Every rule that prices an item's production becomes part of one convex curve on the pieces that new runs cut to date.

A breakpoint is a number of pieces at which a curve's slope changes. A curve is its base cost plus, for each breakpoint,
a cost for every piece above it and a cost for every piece below it. The base cost is items by periods, and the other
arrays are items by periods by breakpoints.

Good pieces are those that are not spoilt. The solver counts cut pieces, good or spoilt, so spoilage stretches a curve.
The `plan` job plans period by period. The `cut` job has one period, in which it must cover all the orders. A stance is
how cautious a plan is about the forecast. New runs are those that the search chooses, beside the planner's fixed runs.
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

STANCES_WITH_FEW_BREAKPOINTS = "nominal", "budget", "box"


class Tolerance(NamedTuple):
    """Each item wants `wanted` good pieces by its `period`, and accepts up to `most`. Each array is by item."""

    period: Ints
    wanted: Floats
    most: Floats


def plan_job_curves(problem: Problem) -> StockCostCurves:
    """Return curves that give a lower bound on the `plan` job's costs of stock, shortfall, tolerance and lateness.

    Each item's order lines are added up, and a line's late cost is spread evenly over its pieces. So where lines have
    tolerances, priorities or a late cost, a plan may cost more than these curves say.
    """
    curves = stock_curves_for_search(problem)
    curves = with_shortfall(curves, problem)
    curves = with_tolerance(curves, problem, _pooled_tolerance(problem, period=len(problem.periods) - 1))
    if problem.lines:
        # In each period, every piece that a late line lacks pays its share of the line's late cost. If the line has a
        # higher priority than others of its item, the piece also pays a premium on top of the item's backlog cost.
        penalties = late_charge_per_piece(problem) + priority_premiums(problem)
        curves = add_curves(curves, missing_piece_curves(problem, penalties))
    curves = in_cut_pieces(curves, problem, made=good_pieces_without_new_runs(problem))
    return with_whole_breakpoints_if_few(curves, problem)


def cut_job_curves(problem: Problem, missing_cost: Floats) -> StockCostCurves:
    """Return the `cut` job's curves. `missing_cost` is by item, for each cut piece short of `least_pieces_to_cut`."""
    made = problem.made_in_done_periods.sum(axis=1, keepdims=True)  # The `cut` job has no fixed runs to add.
    unspoilt_share = problem.unspoilt_share[:, None]
    no_breakpoints = np.zeros((len(problem.items), 1, 0))  # One period, with no breakpoints yet.
    curves = StockCostCurves(
        breakpoints=no_breakpoints,
        cost_per_piece_above=no_breakpoints,
        cost_per_piece_below=no_breakpoints,
        base_cost=np.zeros((len(problem.items), 1)),
    )
    # The curves are built on good pieces, because tolerances count those. `in_cut_pieces` then converts them back.
    good_pieces_needed = least_pieces_to_cut(problem)[:, None] * unspoilt_share + made
    curves = with_cost_below(curves, good_pieces_needed, missing_cost[:, None] / unspoilt_share)
    curves = with_tolerance(curves, problem, _pooled_tolerance(problem, period=0))
    curves = in_cut_pieces(curves, problem, made)
    return _with_whole_breakpoints(curves)  # A tolerance's breakpoints may be fractions.


def least_pieces_to_cut(problem: Problem) -> Floats:
    """Return the whole pieces of each item that the `cut` job has still to cut, with extra ones for spoilage."""
    good_pieces_left = _fewest_good_pieces_at_end(problem) - problem.made_in_done_periods.sum(axis=1)
    pieces_to_cut = good_pieces_left.clip(0) / problem.unspoilt_share
    return np.ceil(pieces_to_cut - PIECE_NOISE) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def good_pieces_without_new_runs(problem: Problem) -> Floats:
    """Return the good pieces that the done periods and the fixed runs make to date, as items by periods."""
    return (problem.made_in_done_periods + problem.good_pieces_made_by(problem.fixed_runs_to_come)).cumsum(axis=1)


def with_whole_breakpoints_if_few(curves: StockCostCurves, problem: Problem) -> StockCostCurves:
    """Split each breakpoint into the two whole numbers beside it, which tightens the relaxation.

    That doubles the breakpoints, so it is done only for the stances that have few.
    """
    if problem.settings.stance in STANCES_WITH_FEW_BREAKPOINTS:
        return _with_whole_breakpoints(curves)
    return curves


def in_cut_pieces(curves: StockCostCurves, problem: Problem, made: Floats) -> StockCostCurves:
    """Turn curves on all good pieces to date into curves on the pieces still to be cut, of which some are spoilt.

    `made` is the good pieces that are there already. With 20 of those and a fifth spoilt, a breakpoint at 100 good
    pieces is one at (100 - 20) / 0.8 cut pieces.
    """
    unspoilt_share = problem.unspoilt_share[:, None, None]
    breakpoints = (curves.breakpoints - made[..., None]) / unspoilt_share
    cost_above = curves.cost_per_piece_above * unspoilt_share
    cost_below = curves.cost_per_piece_below * unspoilt_share
    return StockCostCurves(breakpoints, cost_above, cost_below, curves.base_cost)


def with_shortfall(curves: StockCostCurves, problem: Problem, extra_cost: Floats | float = 0.0) -> StockCostCurves:
    """Charge each piece by which an item ends short of the fewest that it accepts.

    Such a piece costs the `shortfall_cost` plus the `extra_cost`, which is by item.
    """
    last_period = np.full(len(problem.items), len(problem.periods) - 1)
    cost_per_piece = problem.shortfall_cost + extra_cost
    return _with_cost_below_in_one_period(curves, last_period, _fewest_good_pieces_at_end(problem), cost_per_piece)


def with_tolerance(curves: StockCostCurves, problem: Problem, tolerance: Tolerance) -> StockCostCurves:
    """Add the cost of an underrun and the credit for an overrun, for the items that have a tolerance.

    Each piece short of `wanted` costs a little more than its paper. Each piece beyond, up to `most`, earns a little
    less than its paper.
    """
    period, wanted, most = tolerance
    paper_cost = np.where(problem.has_quantity_tolerance, problem.piece_paper_cost, 0)
    overrun_credit = OVERRUN_CREDIT_FACTOR * paper_cost
    # A credit for each piece gained up to `most` is written as an equal cost for each piece short of `most`.
    # A piece short of `wanted` pays that too, so it needs only the rest of its underrun cost.
    rest_of_underrun_cost = (UNDERRUN_COST_FACTOR - OVERRUN_CREDIT_FACTOR) * paper_cost
    curves = _with_cost_below_in_one_period(curves, period, wanted, rest_of_underrun_cost)
    curves = _with_cost_below_in_one_period(curves, period, most, overrun_credit)
    # Making just `wanted` must cost nothing, so take off what it now pays. Any period will do, as they are added up.
    base_cost = curves.base_cost.copy()
    base_cost[:, -1] -= overrun_credit * (most - wanted)
    return replace(curves, base_cost=base_cost)


def with_cost_below(curves: StockCostCurves, pieces: Floats, cost_per_piece: Floats) -> StockCostCurves:
    """Add a cost for each piece by which production to date is short of `pieces`. Both are items by periods."""
    if not cost_per_piece.any():
        return curves
    zeros = np.zeros(pieces.shape)
    one_breakpoint = StockCostCurves(
        breakpoints=pieces[..., None],
        cost_per_piece_above=zeros[..., None],
        cost_per_piece_below=cost_per_piece[..., None],
        base_cost=zeros,
    )
    return add_curves(curves, one_breakpoint)


def add_curves(first: StockCostCurves, second: StockCostCurves) -> StockCostCurves:
    """Return the sum of two sets of curves, which has the breakpoints of both."""
    breakpoints = np.dstack([first.breakpoints, second.breakpoints])
    cost_above = np.dstack([first.cost_per_piece_above, second.cost_per_piece_above])
    cost_below = np.dstack([first.cost_per_piece_below, second.cost_per_piece_below])
    return StockCostCurves(breakpoints, cost_above, cost_below, first.base_cost + second.base_cost)


def without_needless_breakpoints(curves: StockCostCurves) -> StockCostCurves:
    """Return the same curves in smaller arrays, by dropping breakpoints at which the slope does not change.

    Every item and period keeps as many breakpoints as the one that needs most.
    """
    changes_slope = (curves.cost_per_piece_above > 0) | (curves.cost_per_piece_below > 0)
    most_needed = max(1, changes_slope.sum(axis=2).max())
    needed_first = np.argsort(~changes_slope, axis=2, kind="stable")
    kept = needed_first[..., :most_needed]
    breakpoints = np.take_along_axis(curves.breakpoints, kept, axis=2)
    cost_above = np.take_along_axis(curves.cost_per_piece_above, kept, axis=2)
    cost_below = np.take_along_axis(curves.cost_per_piece_below, kept, axis=2)
    return StockCostCurves(breakpoints, cost_above, cost_below, curves.base_cost)


def _fewest_good_pieces_at_end(problem: Problem) -> Floats:
    """Return the good pieces that each item needs by the end, less its underruns."""
    return problem.needed_to_date[:, -1] - problem.allowed_underrun_to_date[:, -1]


def _pooled_tolerance(problem: Problem, period: int) -> Tolerance:
    """Return the tolerance of each item's whole demand, to be judged in this period."""
    needed = problem.needed_to_date[:, -1]
    most = needed + problem.allowed_overrun_and_filler  # Filler is pieces for stock, which use up spare width.
    return Tolerance(np.full(len(needed), period), wanted=needed, most=most)


def _with_cost_below_in_one_period(
    curves: StockCostCurves, period: Ints, pieces: Floats, cost_per_piece: Floats
) -> StockCostCurves:
    """Add a cost for each piece by which an item is short of `pieces` in its one `period`. All three are by item."""
    period_count = curves.base_cost.shape[1]
    is_that_period = np.arange(period_count) == period[:, None]  # Items by periods.
    pieces_then = np.where(is_that_period, pieces[:, None], 0)
    cost_then = np.where(is_that_period, cost_per_piece[:, None], 0)
    return with_cost_below(curves, pieces_then, cost_then)


def _with_whole_breakpoints(curves: StockCostCurves) -> StockCostCurves:
    """Replace each breakpoint by two, at the whole numbers on either side, which share its costs.

    For a breakpoint at 7.25, three quarters of its costs go to 7, and one quarter to 8. The curve stays the same at
    every whole number, and the relaxation is tighter between them.
    """
    rounded_down = np.floor(curves.breakpoints + CUT_NOISE)
    fraction = curves.breakpoints - rounded_down
    fraction[fraction <= CUT_NOISE] = 0
    if not fraction.any():  # All are whole already, but for rounding errors.
        return replace(curves, breakpoints=rounded_down)
    rounded_up = np.where(fraction > 0, rounded_down + 1, rounded_down)
    above = curves.cost_per_piece_above
    below = curves.cost_per_piece_below
    return StockCostCurves(
        breakpoints=np.dstack([rounded_down, rounded_up]),
        cost_per_piece_above=np.dstack([above * (1 - fraction), above * fraction]),
        cost_per_piece_below=np.dstack([below * (1 - fraction), below * fraction]),
        base_cost=curves.base_cost,
    )
