"""Every rule that prices an item's production, as one convex curve on the pieces that new runs have cut to date.

The solver counts cut pieces throughout. Spoilage only stretches the curves.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.problem import OVER_WORTH, UNDER_WORTH, Problem
from multicut_xl.solve.model.lateness import even_prices, missing_pieces, priority_premiums
from multicut_xl.stances import Curves, stock_curves

WHOLE_STANCES = "nominal", "budget", "box"  # Their curves have so few kinks that each can be doubled.


class Settlement(NamedTuple):
    """By item: in its `period`, each piece up to `wanted` earns 1.1 times its paper, and up to `most` 0.9 times."""

    period: Ints
    wanted: Floats
    most: Floats


def week_curves(problem: Problem) -> Curves:
    """Return the least that any production can cost: stock under the stance, shortfall, tolerance and late lines.

    Each item's lines are pooled, and a late line's charge is spread evenly over its pieces. So where lines have
    tolerances, priorities or a late cost, a plan may cost more than these curves say.
    """
    curves = with_shortfall(stock_curves(problem), problem)
    curves = settled(curves, problem, _at_the_end(problem, len(problem.periods)))
    if problem.lines:
        curves = joined(curves, missing_pieces(problem, even_prices(problem) + priority_premiums(problem)))
    return for_new_runs(curves, problem)


def order_curves(problem: Problem, missing: Floats) -> Curves:
    """Return the curves of `cut`: one period, in which each piece short of `least_orders` costs `missing`."""
    made = problem.already_made.sum(axis=1, keepdims=True)
    good = problem.good_share[:, None]
    no_kinks = np.zeros((len(problem.items), 1, 0))
    nothing = Curves(no_kinks, no_kinks, no_kinks, no_kinks.sum(axis=2))
    curves = with_kink(nothing, least_orders(problem)[:, None] * good + made, missing[:, None] / good)
    curves = settled(curves, problem, _at_the_end(problem, 1))
    return _at_whole_pieces(in_cut_pieces(curves, problem, made))


def least_orders(problem: Problem) -> Floats:
    """Return the whole pieces that `cut` must cut."""
    left = problem.needed_to_date[:, -1] - problem.allowed_under[:, -1] - problem.already_made.sum(axis=1)
    return np.ceil(left.clip(0) / problem.good_share - 1e-7) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def made_without_new_runs(problem: Problem) -> Floats:
    """Return the good pieces that the done periods and the fixed runs make to date."""
    return (problem.already_made + problem.made_by(problem.kept_runs)).cumsum(axis=1)


def for_new_runs(curves: Curves, problem: Problem) -> Curves:
    """Turn a week's curves on all good pieces to date into curves on the pieces that new runs cut."""
    curves = in_cut_pieces(curves, problem, made_without_new_runs(problem))
    return _at_whole_pieces(curves) if problem.settings.stance in WHOLE_STANCES else curves


def in_cut_pieces(curves: Curves, problem: Problem, made: Floats) -> Curves:
    """Turn curves on all good pieces to date into curves on the pieces that are cut beyond those `made`."""
    good = problem.good_share[:, None, None]
    return Curves((curves.kinks - made[..., None]) / good, curves.over * good, curves.under * good, curves.floor)


def with_shortfall(curves: Curves, problem: Problem, extra: Floats | float = 0.0) -> Curves:
    """Let each piece that an item lacks at the end, beyond its underruns, cost its shortfall and an `extra`."""
    least = problem.needed_to_date[:, -1] - problem.allowed_under[:, -1]
    last = np.full(len(least), len(problem.periods) - 1)
    return _with_kink_in(curves, last, least, problem.shortfall_cost + extra)


def settled(curves: Curves, problem: Problem, settlement: Settlement) -> Curves:
    """Add what the items that have a tolerance earn by their paper."""
    period, wanted, most = settlement
    worth = problem.piece_paper * problem.tolerant
    curves = _with_kink_in(curves, period, wanted, (UNDER_WORTH - OVER_WORTH) * worth)
    curves = _with_kink_in(curves, period, most, OVER_WORTH * worth)
    floor = curves.floor.copy()
    floor[:, -1] -= OVER_WORTH * worth * (most - wanted)
    return Curves(curves.kinks, curves.over, curves.under, floor)


def with_kink(curves: Curves, at: Floats, below: Floats) -> Curves:
    """Let each piece that is lacking of `at` cost `below` more. Both are items by periods."""
    if not below.any():
        return curves
    zeros = np.zeros(at.shape)
    return joined(curves, Curves(at[..., None], zeros[..., None], below[..., None], zeros))


def joined(one: Curves, other: Curves) -> Curves:
    """Return the sum of two curves."""
    kinks = np.dstack([one.kinks, other.kinks])
    over = np.dstack([one.over, other.over])
    under = np.dstack([one.under, other.under])
    return Curves(kinks, over, under, one.floor + other.floor)


def packed(curves: Curves) -> Curves:
    """Return the same curves without the kinks at which no slope changes, as far as the busiest period allows."""
    bends = (curves.over > 0) | (curves.under > 0)
    order = np.argsort(~bends, axis=2, kind="stable")[..., : max(1, bends.sum(axis=2).max())]
    kinks, over, under = (np.take_along_axis(part, order, axis=2) for part in (curves.kinks, curves.over, curves.under))
    return Curves(kinks, over, under, curves.floor)


def _at_the_end(problem: Problem, periods: int) -> Settlement:
    needed = problem.needed_to_date[:, -1]
    return Settlement(np.full(len(needed), periods - 1), needed, needed + problem.allowed_over)


def _with_kink_in(curves: Curves, period: Ints, at: Floats, below: Floats) -> Curves:
    """Give each item one more kink, in one period only."""
    then = np.arange(curves.floor.shape[1]) == period[:, None]
    return with_kink(curves, np.where(then, at[:, None], 0), np.where(then, below[:, None], 0))


def _at_whole_pieces(curves: Curves) -> Curves:
    """Put two kinks around each, for the same cost at every whole number and a tighter relaxation between them."""
    below = np.floor(curves.kinks + 1e-9)
    fraction = curves.kinks - below
    fraction[fraction <= 1e-9] = 0
    if not fraction.any():
        return Curves(below, curves.over, curves.under, curves.floor)
    weights = np.dstack([1 - fraction, fraction])
    kinks = np.dstack([below, below + (fraction > 0)])
    return Curves(kinks, np.tile(curves.over, 2) * weights, np.tile(curves.under, 2) * weights, curves.floor)
