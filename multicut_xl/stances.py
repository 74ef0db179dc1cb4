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
    The curves are exact unless a line has a tolerance, or a higher priority than others of its item.

    `line_overrun_to_date` is those overruns in pieces, as items by periods. The default is all that lines accept.
    """
    if line_overrun_to_date is None:
        line_overrun_to_date = problem.line_overrun_to_date
    free_range = problem.allowed_underrun_to_date + line_overrun_to_date
    return _curves(problem, free_over=line_overrun_to_date, free_range=free_range)


def stock_curves_given_shipments(problem: Problem) -> StockCostCurves:
    """Return the exact cost curves of stock and backlog for a plan whose shipments are known.

    The curves allow for the forecast's underrun, but count each order line as it was ordered. So the pieces that lines
    ship beyond their orders must be taken off the pieces made, before a cost is looked up.
    """
    return _curves(problem, free_over=np.zeros(problem.forecast.shape), free_range=problem.forecast_underrun_to_date)


def _curves(problem: Problem, free_over: Floats, free_range: Floats) -> StockCostCurves:
    """Build the cost curves for the problem's stance.

    Tolerances let production miss the demand at no cost. `free_over` is the pieces by which it may exceed the demand,
    and `free_range` is those plus the pieces by which it may fall short. Both are items by periods. If 95 to 110 pieces
    will do for a demand of 100, they are 10 and 15: holding costs start above 110, and backlog costs below 95.
    """
    if problem.settings.stance == "expected":
        breakpoints = _expected_breakpoints(problem)
    elif problem.settings.stance == "distribution-free":
        breakpoints = _distribution_free_breakpoints(problem)
    else:
        breakpoints = _worst_case_breakpoints(problem, free_range)
    holding_breakpoints = breakpoints.holding + free_over[..., None]
    holding_slopes = problem.holding_cost[..., None] * breakpoints.share
    backlog_slopes = problem.backlog_cost[..., None] * breakpoints.share
    if not free_range.any():  # Backlog ends where holding starts, so the two share their breakpoints.
        return StockCostCurves(
            holding_breakpoints,
            cost_per_piece_above=holding_slopes,
            cost_per_piece_below=backlog_slopes,
            base_cost=breakpoints.base_cost,
        )
    free_under = free_range - free_over
    backlog_breakpoints = breakpoints.backlog - free_under[..., None]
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
    `backlog` one. `base_cost` is the cost that no production avoids, as items by periods.
    """

    holding: Floats
    backlog: Floats
    share: Floats
    base_cost: Floats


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
    variance = (problem.demand_deviation**2).cumsum(axis=1)
    if problem.settings.distribution == "uniform":
        variance = variance / 3  # A uniform distribution from -d to d has the variance d² / 3.
    standard_deviation = np.sqrt(variance)  # Of the demand to date, as items by periods.
    # The next two have a value for each breakpoint, in standard deviations. A slope is that of a chord between two.
    above_mean = np.sinh(CHORD_ANGLES)
    expected_stock = np.exp(CHORD_ANGLES) / 2
    slopes = np.diff(expected_stock) / np.diff(above_mean)
    # The stock's slope goes from 0, far below the mean, to 1 far above. A breakpoint's share is its step in that.
    slope_steps = np.diff(slopes, prepend=0, append=1)
    breakpoints = problem.needed_to_date[..., None] + standard_deviation[..., None] * above_mean
    # The stock is least at the first breakpoint and the backlog at the last, but neither falls to 0.
    least_holding = problem.holding_cost * expected_stock[0]
    least_backlog = problem.backlog_cost * np.exp(-CHORD_ANGLES[-1]) / 2
    base_cost = standard_deviation * (least_holding + least_backlog)
    return _Breakpoints(holding=breakpoints, backlog=breakpoints, share=slope_steps, base_cost=base_cost)


def _worst_case_breakpoints(problem: Problem, free_range: Floats) -> _Breakpoints:
    """Return the breakpoints of the cost if demand strays as far as the stance guards against, whichever way is worse.

    Demand may stray by `worst` pieces either way, and the tolerances absorb `free_range` pieces. If `net` pieces are
    made beyond the most that the tolerances allow, the cost is the larger of these two, and never below 0:

        if demand is low:   holding * (net + worst)                 which is 0 at net = -worst
        if demand is high:  backlog * (worst - net - free_range)    which is 0 at net = worst - free_range

    The two make a V, with both breakpoints at its tip. If the tip would be below 0, the V has a flat bottom instead,
    with a breakpoint at each of the two zeros.
    """
    holding = problem.holding_cost
    backlog = problem.backlog_cost
    worst = guarded_deviation(problem)
    cost_sum = np.where(holding + backlog > 0, holding + backlog, 1)  # The 1 avoids a division by 0.
    net_at_tip = (worst * (backlog - holding) - backlog * free_range) / cost_sum  # Here the two costs are equal.
    uncovered_range = (2 * worst - free_range).clip(0)  # Of the demand's range, what the tolerances do not absorb.
    cost_at_tip = holding * backlog * uncovered_range / cost_sum
    # Holding starts at the tip, or at its zero if that is further right.
    holding_start = net_at_tip.clip(min=-worst)
    # Backlog ends at the tip, or at its zero if that is further left. A backlog breakpoint is counted from the fewest
    # pieces that the tolerances allow, which are `free_range` below the most. So its zero is at `worst`.
    backlog_end = (net_at_tip + free_range).clip(max=worst)
    return _Breakpoints(
        holding=(problem.needed_to_date + holding_start)[..., None],
        backlog=(problem.needed_to_date + backlog_end)[..., None],
        share=np.ones(1),
        base_cost=cost_at_tip,
    )
