"""Every rule that prices an item's production, as one convex curve on what new runs have made of it to date."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.problem import OVER_WORTH, UNDER_WORTH, Problem
from multicut_xl.stances import Curves, stock_curves


def week_curves(problem: Problem) -> Curves:
    """Stock under the stance, then shortfall and tolerance at the end. Done periods and fixed runs move the origin."""
    stock = stock_curves(problem)
    whole = problem.settings.stance in ("nominal", "budget", "box")
    curves = _settled(
        stock, problem, problem.needed_to_date[:, -1] - problem.allowed_under[:, -1], problem.shortfall_cost
    )
    made = (problem.already_made + problem.made_by(problem.kept_runs)).cumsum(axis=1)
    curves = Curves(curves.kinks - made[..., None], curves.over, curves.under, curves.floor)
    return _at_whole_pieces(curves) if whole else curves


def order_curves(problem: Problem, missing: Floats) -> Curves:
    """For `cut`: one period, in which each piece short of the least that a customer accepts costs `missing`."""
    made, none = problem.already_made.sum(axis=1), np.zeros((len(problem.items), 1, 0))
    curves = _settled(Curves(none, none, none, none.sum(axis=2)), problem, least_orders(problem) + made, missing)
    return _at_whole_pieces(Curves(curves.kinks - made[:, None, None], curves.over, curves.under, curves.floor))


def least_orders(problem: Problem) -> Floats:
    """The whole pieces that `cut` must make."""
    left = problem.needed_to_date[:, -1] - problem.allowed_under[:, -1] - problem.already_made.sum(axis=1)
    return np.ceil(left.clip(0) - 1e-7) + 0.0


def _settled(curves: Curves, problem: Problem, least: Floats, short: Floats) -> Curves:
    """Add the last period's kinks: a piece below the `least` costs `short`, and a tolerance is settled in paper."""
    due, worth = problem.needed_to_date[:, -1], problem.piece_paper * problem.tolerant
    ends = [(least, short), (due, (UNDER_WORTH - OVER_WORTH) * worth), (due + problem.allowed_over, OVER_WORTH * worth)]
    kinks, over, under, floor = curves.kinks, curves.over, curves.under, curves.floor.copy()
    for at, slope in ends:
        if slope.any():
            kink, extra = np.zeros((2, *floor.shape))
            kink[:, -1], extra[:, -1] = at, slope
            kinks, over, under = np.dstack([kinks, kink]), np.dstack([over, 0 * extra]), np.dstack([under, extra])
    floor[:, -1] -= OVER_WORTH * worth * problem.allowed_over
    return Curves(kinks, over, under, floor)


def _at_whole_pieces(curves: Curves) -> Curves:
    """Two kinks around each give the same cost at every whole number, and a tighter relaxation between them."""
    below = np.floor(curves.kinks + 1e-9)
    if not (above := (curves.kinks - below) * (curves.kinks - below > 1e-9)).any():
        return Curves(below, curves.over, curves.under, curves.floor)
    weights, kinks = np.dstack([1 - above, above]), np.dstack([below, below + (above > 0)])
    return Curves(kinks, np.tile(curves.over, 2) * weights, np.tile(curves.under, 2) * weights, curves.floor)
