"""Under each stance, the cost of stock and backlog is a convex, piecewise-linear curve of production to date.

A stance is the way in which a plan guards against a wrong forecast. A kink is a number of pieces at which a curve's
slope changes. The underrun and the overrun are how far below and above the order a delivery may be.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.outcomes import demand_outcomes
from multicut_xl.problem import Problem

CHORD_ANGLES = np.linspace(-3, 4.5, 26)  # The chords of the distribution-free curve end at these hyperbolic angles.


@dataclass(frozen=True)
class StockCostCurves:
    """For each item and period, a curve gives the cost of stock and backlog from the pieces made to date.

    The cost is `floor`, plus `over` for each piece above a kink and `under` for each piece below it, over all the
    `kinks`. `floor` is items by periods; the other arrays have a third axis, the kinks.
    """

    breakpoints: Floats
    cost_per_piece_above: Floats
    cost_per_piece_below: Floats
    base_cost: Floats

    def cost(self, made_to_date: Floats) -> Floats:
        """Return the cost of having made so many pieces to date. Both are items by periods."""
        above_kink = made_to_date[..., None] - self.breakpoints  # Negative below the kink.
        cost_by_kink = np.maximum(self.cost_per_piece_above * above_kink, -self.cost_per_piece_below * above_kink)
        return self.base_cost + cost_by_kink.sum(axis=-1)


def guarded_deviation(problem: Problem) -> Floats:
    """Return the worst deviation of demand to date that the stance guards against, in pieces as items by periods.

    `nominal` guards against none, and `box` against all. Any other stance adds up the largest deviations so far, and
    `problem.budget` says how many: with 2.5, the two largest and half of the third. These are the study's (25)-(27).
    """
    if problem.settings.stance == "nominal":
        return np.zeros_like(problem.demand_deviation)
    if problem.settings.stance == "box":
        return problem.demand_deviation.cumsum(axis=1)
    worst = np.zeros_like(problem.demand_deviation)
    for period in range(len(problem.periods)):
        deviations_so_far = problem.demand_deviation[:, : period + 1]
        largest_first = -np.sort(-deviations_so_far, axis=1)
        # Each deviation uses up 1 of the budget. With 2.5, the shares are 1, 1, 0.5, 0 and so on.
        budget_left = problem.uncertainty_budget[:, [period]] - np.arange(period + 1)
        share_counted = budget_left.clip(0, 1)
        worst[:, period] = (largest_first * share_counted).sum(axis=1)
    return worst


def stock_curves_for_search(problem: Problem, line_overrun_to_date: Floats | None = None) -> StockCostCurves:
    """Return the cost curves for a search, which does not know yet with how many pieces each order line will ship.

    An item's lines count as one demand. Backlog costs only beyond all the underruns, and stock only beyond the lines'
    overruns. So the curves never overstate a cost, and are exact unless a line has a tolerance, or a higher priority
    than others of its item.

    `lines_over` is the pieces that the lines take beyond their orders, as items by periods to date. By default, that is
    all that they may take.
    """
    if line_overrun_to_date is None:
        line_overrun_to_date = problem.line_overrun_to_date
    return _curves(
        problem, free_over=line_overrun_to_date, free_range=problem.allowed_underrun_to_date + line_overrun_to_date
    )


def stock_curves_given_shipments(problem: Problem) -> StockCostCurves:
    """Return the exact cost curves of stock and backlog for a plan whose shipments are known.

    The curves allow for the forecast's underrun, but not for the order lines' tolerances. The caller allows for those:
    it subtracts `Shipping.shift` (pieces shipped less pieces ordered) from the pieces made, and looks up the result.
    """
    return _curves(problem, free_over=np.zeros(problem.forecast.shape), free_range=problem.forecast_underrun_to_date)


def _curves(problem: Problem, free_over: Floats, free_range: Floats) -> StockCostCurves:
    """Build the cost curves for the problem's stance.

    Tolerances let production miss the demand at no cost. `free_over` is the pieces by which it may exceed the demand,
    and `free_range` is those plus the pieces by which it may fall short. Both are items by periods. If 95 to 110 pieces
    will do for a demand of 100, they are 10 and 15: holding costs start above 110, and backlog costs below 95.
    """
    if problem.settings.stance == "expected":
        kinks = _expected_kinks(problem)
    elif problem.settings.stance == "distribution-free":
        kinks = _distribution_free_kinks(problem)
    else:
        kinks = _worst_case_kinks(problem, free_range)
    holding_kinks = kinks.holding + free_over[..., None]
    holding_slopes = problem.holding_cost[..., None] * kinks.share
    backlog_slopes = problem.backlog_cost[..., None] * kinks.share
    if not free_range.any():  # Backlog ends where holding starts, so the two share their kinks.
        return StockCostCurves(
            holding_kinks,
            cost_per_piece_above=holding_slopes,
            cost_per_piece_below=backlog_slopes,
            base_cost=kinks.floor,
        )
    backlog_kinks = kinks.backlog + (free_over - free_range)[..., None]
    # The two sets of kinks are joined. A holding kink costs nothing below it, and a backlog kink nothing above it.
    flat = np.zeros_like(holding_slopes)
    return StockCostCurves(
        breakpoints=np.dstack([holding_kinks, backlog_kinks]),
        cost_per_piece_above=np.dstack([holding_slopes, flat]),
        cost_per_piece_below=np.dstack([flat, backlog_slopes]),
        base_cost=kinks.floor,
    )


class _Kinks(NamedTuple):
    """These are a stance's kinks, as items by periods by kinks, before `_curves` moves them by the tolerances.

    A `share` of the holding cost starts above each `holding` kink, and that share of the backlog cost below each
    `backlog` kink. `floor` is the cost that no production avoids, as items by periods.
    """

    holding: Floats
    backlog: Floats
    share: Floats
    floor: Floats


def _expected_kinks(problem: Problem) -> _Kinks:
    """Return a kink at each value that the demand to date may take, whose share is the chance of that value."""
    demand, chances = demand_outcomes(problem)
    needed = (
        demand - problem.opening_net_stock[:, None, None]
    )  # The opening stock, less the opening backlog, need not be made.
    return _Kinks(holding=needed, backlog=needed, share=chances, floor=np.zeros(problem.forecast.shape))


def _distribution_free_kinks(problem: Problem) -> _Kinks:
    """Return the kinks of the expected cost under the worst distribution that has the demand's mean and variance.

    By Scarf's bound, that cost is a hyperbola, which is replaced here by its chords. In standard deviations, making
    sinh(angle) more than the mean leaves an expected stock of exp(angle) / 2, and a backlog of exp(-angle) / 2.
    """
    variance = (problem.demand_deviation**2).cumsum(axis=1)
    if problem.settings.distribution == "uniform":
        variance = variance / 3  # A uniform distribution from -d to d has the variance d² / 3.
    standard_deviation = np.sqrt(variance)  # Of the demand to date, as items by periods.
    # The next two have a value for each kink, in standard deviations. A slope is that of the chord between two kinks.
    above_mean = np.sinh(CHORD_ANGLES)
    expected_stock = np.exp(CHORD_ANGLES) / 2
    slopes = np.diff(expected_stock) / np.diff(above_mean)
    # The stock's slope goes from 0, far below the mean, to 1 far above. A kink's share is the part gained there.
    slope_steps = np.diff(slopes, prepend=0, append=1)
    kinks = problem.needed_to_date[..., None] + standard_deviation[..., None] * above_mean
    # The stock is least at the first kink and the backlog at the last, but neither falls to 0.
    least_holding = problem.holding_cost * expected_stock[0]
    least_backlog = problem.backlog_cost * np.exp(-CHORD_ANGLES[-1]) / 2
    floor = standard_deviation * (least_holding + least_backlog)
    return _Kinks(holding=kinks, backlog=kinks, share=slope_steps, floor=floor)


def _worst_case_kinks(problem: Problem, free_range: Floats) -> _Kinks:
    """Return the kinks of the cost if demand strays by the stance's full `protection`, whichever way costs more.

    Say that demand may stray by `worst` pieces, and `net` pieces are made beyond the point where holding would start
    if it did not stray. `_curves` explains `free_range`. The cost is the larger of these two, and never below 0:

        if demand is low:   holding * (net + worst)
        if demand is high:  backlog * (worst - net - free_range)

    The two make a V, with its tip where they are equal. Where `free_range` is over twice `worst`, the tip would be
    below 0, and the V has a flat bottom between two kinks.
    """
    holding = problem.holding_cost
    backlog = problem.backlog_cost
    worst = guarded_deviation(problem)
    cost_sum = np.where(holding + backlog > 0, holding + backlog, 1)  # The 1 avoids a division by 0.
    net_at_tip = (worst * (backlog - holding) - backlog * free_range) / cost_sum
    uncovered_range = (2 * worst - free_range).clip(0)  # Of the demand's range, what the tolerances do not absorb.
    cost_at_tip = holding * backlog * uncovered_range / cost_sum
    # Both kinks are at the tip. But a flat bottom ends where each cost is 0, and the two clips put the kinks there.
    holding_kink = problem.needed_to_date + net_at_tip.clip(min=-worst)
    backlog_kink = problem.needed_to_date + (net_at_tip + free_range).clip(max=worst)  # `_curves` takes the range off.
    return _Kinks(holding_kink[..., None], backlog_kink[..., None], share=np.ones(1), floor=cost_at_tip)
