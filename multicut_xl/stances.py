"""Under each stance, the cost of stock and backlog is a convex, piecewise-linear curve of production to date.

A stance is the way in which a plan guards against a wrong forecast. A breakpoint is a number of pieces at which a
curve's slope changes. The underrun and the overrun are how far below and above the order a delivery may be. "The study"
is the research article behind the model.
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

    The cost is `base_cost`, plus a cost for each piece above or below each of the `breakpoints`. `base_cost` is items
    by periods. The other arrays are items by periods by breakpoints.
    """

    breakpoints: Floats
    cost_per_piece_above: Floats
    cost_per_piece_below: Floats
    base_cost: Floats

    def cost(self, made_to_date: Floats) -> Floats:
        """Return the cost of having made so many pieces to date. Both are items by periods."""
        pieces_above = made_to_date[..., None] - self.breakpoints  # Negative below the breakpoint.
        # On either side of a breakpoint, the other side's product is negative, so the maximum picks the right one.
        costs = np.maximum(self.cost_per_piece_above * pieces_above, -self.cost_per_piece_below * pieces_above)
        return self.base_cost + costs.sum(axis=-1)


def guarded_deviation(problem: Problem) -> Floats:
    """Return the worst deviation of demand to date that the stance guards against, in pieces as items by periods.

    `nominal` guards against none, and `box` against all. Any other stance adds up the largest deviations so far, and
    the uncertainty budget says how many: with 2.5, the two largest and half of the third. These are the study's
    equations (25)-(27).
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

    The curves give every line the benefit of the doubt, so they never overstate a cost. A missing piece is charged only
    beyond the underruns of the lines and the forecast. A spare piece is charged only beyond the lines' overruns.

    `line_overrun_to_date` is the pieces by which the lines may overrun, as items by periods. It defaults to the
    problem's own.
    """
    if line_overrun_to_date is None:
        line_overrun_to_date = problem.line_overrun_to_date
    tolerance_width = problem.allowed_underrun_to_date + line_overrun_to_date
    return _curves(problem, allowed_over=line_overrun_to_date, tolerance_width=tolerance_width)


def stock_curves_with_lines_as_ordered(problem: Problem) -> StockCostCurves:
    """Return the exact cost curves of stock and backlog for a plan whose shipments are known.

    The curves allow for the forecast's underrun, but count each order line as it was ordered. So the pieces that lines
    ship beyond their orders must be taken off the pieces made, before a cost is looked up.
    """
    no_overrun = np.zeros(problem.forecast.shape)
    return _curves(problem, allowed_over=no_overrun, tolerance_width=problem.forecast_underrun_to_date)


def _curves(problem: Problem, allowed_over: Floats, tolerance_width: Floats) -> StockCostCurves:
    """Build the cost curves for the problem's stance.

    Production may exceed the demand by `allowed_over` pieces at no cost. `tolerance_width` is those pieces plus the
    ones by which it may fall short. If 95 to 110 pieces will do for a demand of 100, the two are 10 and 15: holding
    costs start above 110, and backlog costs below 95. Both arguments are items by periods.
    """
    breakpoints = _breakpoints_for_stance(problem, tolerance_width)
    holding_breakpoints = breakpoints.holding + allowed_over[..., None]
    holding_slopes = problem.holding_cost[..., None] * breakpoints.share
    backlog_slopes = problem.backlog_cost[..., None] * breakpoints.share
    if not tolerance_width.any():  # Backlog ends where holding starts, so the two share their breakpoints.
        return StockCostCurves(
            holding_breakpoints,
            cost_per_piece_above=holding_slopes,
            cost_per_piece_below=backlog_slopes,
            base_cost=breakpoints.base_cost,
        )
    allowed_under = tolerance_width - allowed_over
    backlog_breakpoints = breakpoints.backlog - allowed_under[..., None]
    # The two sets are joined. A holding breakpoint costs nothing below it, and a backlog breakpoint nothing above it.
    flat = np.zeros_like(holding_slopes)
    return StockCostCurves(
        breakpoints=np.dstack([holding_breakpoints, backlog_breakpoints]),
        cost_per_piece_above=np.dstack([holding_slopes, flat]),
        cost_per_piece_below=np.dstack([flat, backlog_slopes]),
        base_cost=breakpoints.base_cost,
    )


class _Breakpoints(NamedTuple):
    """These are a stance's breakpoints, as items by periods by breakpoints, before the tolerances move them apart.

    A `share` of the holding cost starts above each `holding` breakpoint, and that share of the backlog cost below each
    `backlog` one. If all items and periods have the same shares, `share` is only by breakpoint. `base_cost` is the cost
    that no production avoids, as items by periods.
    """

    holding: Floats
    backlog: Floats
    share: Floats
    base_cost: Floats


def _breakpoints_for_stance(problem: Problem, tolerance_width: Floats) -> _Breakpoints:
    """Return the breakpoints of the stance that the settings name."""
    if problem.settings.stance == "expected":
        return _expected_breakpoints(problem)
    if problem.settings.stance == "distribution-free":
        return _distribution_free_breakpoints(problem)
    return _worst_case_breakpoints(problem, tolerance_width)


def _expected_breakpoints(problem: Problem) -> _Breakpoints:
    """Return a breakpoint at each value that the demand to date may take, whose share is the chance of that value."""
    demand, chances = demand_outcomes(problem)  # Items by periods by values.
    needed = demand - problem.opening_net_stock[:, None, None]  # What is in stock need not be made.
    return _Breakpoints(holding=needed, backlog=needed, share=chances, base_cost=np.zeros(problem.forecast.shape))


def _distribution_free_breakpoints(problem: Problem) -> _Breakpoints:
    """Return the breakpoints of the expected cost under the worst distribution with the demand's mean and variance.

    By Scarf's bound, that cost is a hyperbola, which is replaced here by its chords. In standard deviations, making
    sinh(angle) more than the mean leaves an expected stock of exp(angle) / 2, and a backlog of exp(-angle) / 2.
    """
    standard_deviation = _standard_deviation_to_date(problem)
    # These two have a value for each breakpoint, in standard deviations. Both rise, as the angles do.
    above_mean = np.sinh(CHORD_ANGLES)
    expected_stock = np.exp(CHORD_ANGLES) / 2
    breakpoints = problem.needed_to_date[..., None] + standard_deviation[..., None] * above_mean
    # Backlog is the stock less the pieces made above the mean. So its slope takes the same steps as the stock's does.
    shares = _slope_steps(above_mean, expected_stock)
    # The stock is least at the first breakpoint and the backlog at the last, but neither falls to 0.
    least_holding = problem.holding_cost * expected_stock[0]
    least_backlog = problem.backlog_cost * np.exp(-CHORD_ANGLES[-1]) / 2
    base_cost = standard_deviation * (least_holding + least_backlog)
    return _Breakpoints(holding=breakpoints, backlog=breakpoints, share=shares, base_cost=base_cost)


def _standard_deviation_to_date(problem: Problem) -> Floats:
    """Return the standard deviation of the demand to date, as items by periods. The periods are independent."""
    variance = (problem.demand_deviation**2).cumsum(axis=1)
    if problem.settings.distribution == "uniform":
        variance = variance / 3  # A uniform distribution from -d to d has the variance d² / 3.
    return np.sqrt(variance)


def _slope_steps(made: Floats, stock: Floats) -> Floats:
    """Join the points (`made`, `stock`) by straight lines, and return how much the slope rises at each point.

    Before the first point the slope is 0, because one more piece is sure to be sold. After the last point it is 1,
    because one more piece is sure to stay in stock.
    """
    slopes = np.diff(stock) / np.diff(made)
    return np.diff(slopes, prepend=0, append=1)


def _worst_case_breakpoints(problem: Problem, tolerance_width: Floats) -> _Breakpoints:
    """Return the breakpoints of the cost if demand strays as far as the stance guards against, whichever way is worse.

    Say that 95 (the bottom) to 110 (the top) pieces will do, so `tolerance_width` is 15, and that demand may stray by
    `worst` = 30. With holding at 1 and backlog at 4, the cost is the larger of these two, and never below 0:

        if demand is low:   holding * (made - (top - worst))      = 1 * (made - 80)
        if demand is high:  backlog * ((bottom + worst) - made)   = 4 * (125 - made)

    They make a V. Both breakpoints are at its tip, where the two are equal: at 116 (6 above the top), at a cost of 36.
    """
    holding = problem.holding_cost
    backlog = problem.backlog_cost
    worst = guarded_deviation(problem)
    cost_sum = np.where(holding + backlog > 0, holding + backlog, 1)  # The 1 avoids a division by 0.
    # The tip is the x = made - top that solves: holding * (x + worst) = backlog * (worst - tolerance_width - x).
    tip_above_top = (worst * (backlog - holding) - backlog * tolerance_width) / cost_sum
    tip_above_bottom = tip_above_top + tolerance_width
    uncovered_range = (2 * worst - tolerance_width).clip(0)  # The part of the demand's range beyond the tolerances.
    cost_at_tip = holding * backlog * uncovered_range / cost_sum  # This is holding * (x + worst), or 0 if that is less.
    # The clips act only if tolerance_width > 2 * worst, when the V dips below a cost of 0. The cost is then 0 from
    # (bottom + worst) to (top - worst), and the breakpoints move to those two ends.
    holding_start_above_top = tip_above_top.clip(min=-worst)
    backlog_end_above_bottom = tip_above_bottom.clip(max=worst)
    # Both distances are added to the bare demand, because the tolerances are added later.
    return _Breakpoints(
        holding=(problem.needed_to_date + holding_start_above_top)[..., None],
        backlog=(problem.needed_to_date + backlog_end_above_bottom)[..., None],
        share=np.ones(1),
        base_cost=cost_at_tip,
    )
