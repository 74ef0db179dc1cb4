"""Every rule that prices an item's production, as one convex curve on the pieces that new runs have cut to date.

The solver counts cut pieces throughout. Spoilage only stretches the curves.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.problem import OVER_WORTH, UNDER_WORTH, Problem
from multicut_xl.stances import Curves, stock_curves


def week_curves(problem: Problem) -> Curves:
    """Return the cost of stock under the stance, and of the shortfall and the tolerance at the end."""
    least = problem.needed_to_date[:, -1] - problem.allowed_under[:, -1]
    curves = _settled(stock_curves(problem), problem, least, problem.shortfall_cost)
    curves = in_cut_pieces(curves, problem, made_without_new_runs(problem))
    if problem.settings.stance in ("nominal", "budget", "box"):
        return _at_whole_pieces(curves)
    return curves


def order_curves(problem: Problem, missing: Floats) -> Curves:
    """Return the curves of `cut`: one period, in which each piece short of `least_orders` costs `missing`."""
    made = problem.already_made.sum(axis=1)
    no_kinks = np.zeros((len(problem.items), 1, 0))
    nothing = Curves(no_kinks, no_kinks, no_kinks, no_kinks.sum(axis=2))
    least = least_orders(problem) * problem.good_share + made
    curves = _settled(nothing, problem, least, missing / problem.good_share)
    return _at_whole_pieces(in_cut_pieces(curves, problem, made[:, None]))


def least_orders(problem: Problem) -> Floats:
    """Return the whole pieces that `cut` must cut."""
    left = problem.needed_to_date[:, -1] - problem.allowed_under[:, -1] - problem.already_made.sum(axis=1)
    return np.ceil(left.clip(0) / problem.good_share - 1e-7) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def made_without_new_runs(problem: Problem) -> Floats:
    """Return the good pieces that the done periods and the fixed runs make to date."""
    return (problem.already_made + problem.made_by(problem.kept_runs)).cumsum(axis=1)


def in_cut_pieces(curves: Curves, problem: Problem, made: Floats) -> Curves:
    """Turn curves on all good pieces to date into curves on the pieces that are cut beyond those `made`."""
    good = problem.good_share[:, None, None]
    return Curves((curves.kinks - made[..., None]) / good, curves.over * good, curves.under * good, curves.floor)


def _settled(curves: Curves, problem: Problem, least: Floats, short: Floats) -> Curves:
    """Add the last period's kinks: a piece below the `least` costs `short`, and a tolerance is settled in paper."""
    needed = problem.needed_to_date[:, -1]
    worth = problem.piece_paper * problem.tolerant
    curves = _with_last_kink(curves, least, short)
    curves = _with_last_kink(curves, needed, (UNDER_WORTH - OVER_WORTH) * worth)
    curves = _with_last_kink(curves, needed + problem.allowed_over, OVER_WORTH * worth)
    floor = curves.floor.copy()
    floor[:, -1] -= OVER_WORTH * worth * problem.allowed_over
    return Curves(curves.kinks, curves.over, curves.under, floor)


def _with_last_kink(curves: Curves, at: Floats, below: Floats) -> Curves:
    """Let each piece that an item lacks of `at` in the last period cost so much more."""
    kinks, slopes = np.zeros((2, *curves.floor.shape))
    kinks[:, -1] = at
    slopes[:, -1] = below
    return with_kink(curves, kinks, slopes)


def with_kink(curves: Curves, at: Floats, below: Floats) -> Curves:
    """Let each piece that is lacking of `at` cost `below` more. Both are items by periods."""
    if not below.any():
        return curves
    over = np.dstack([curves.over, np.zeros(at.shape)])
    return Curves(np.dstack([curves.kinks, at]), over, np.dstack([curves.under, below]), curves.floor)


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
