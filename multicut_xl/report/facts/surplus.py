"""This module works out what a plan's runs make beyond the orders or short of them, and why.

The overrun and the underrun are how much more and less than their orders customers accept. Filler is a size that may be
made for stock from paper that would be trim. A fixed run is one that the planner locked or typed. A stance is how
cautious a plan is about the forecast. `plan.net_stock` is items by periods, and is below 0 if an item is behind.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.problem.items import field_by_item
from multicut_xl.problem.lines import PIECE_EPSILON
from multicut_xl.report.facts import lateness
from multicut_xl.report.facts.deliveries import open_deliveries
from multicut_xl.stances import stock_curves_with_lines_as_ordered

SAFETY_STOCK = "as safety stock"
OVERRUN = "within the overrun"
FILLER = "as filler"
ROUNDING = "from rounding"
FIXED = "in fixed runs"
RUN_ON = "to fill out runs"
_SLOPE_EPSILON = 1e-12  # A flat stretch of a cost curve may come out this far below 0.


def surplus_pieces(plan: Plan) -> float:
    """Return the good pieces made beyond the demand. Opening stock that is left over is no part of them."""
    return float(_surplus_by_item(plan).sum())


def spoilt_pieces(plan: Plan) -> Floats:
    """Return the pieces of each item that the plan expects to be spoilt."""
    problem = plan.problem
    pieces_cut = problem.pieces_cut_by(plan.runs).sum(axis=1)
    return pieces_cut * (1 - problem.unspoilt_share)


def surplus_by_cause(plan: Plan) -> dict[str, float]:
    """Return the surplus pieces by cause, for the causes that have any.

    Each item's surplus is put down to one cause after another, up to the most that the cause can explain. Any rest is
    put down to `RUN_ON`: lanes that go on cutting until their run ends.
    """
    unexplained = _surplus_by_item(plan)
    pieces_by_cause = {}
    for cause, most_explained in _most_that_each_cause_explains(plan).items():
        explained = np.minimum(unexplained, most_explained)
        pieces_by_cause[cause] = float(explained.sum())
        unexplained = unexplained - explained
    pieces_by_cause[RUN_ON] = float(unexplained.sum())
    return {cause: pieces for cause, pieces in pieces_by_cause.items() if pieces >= lateness.HALF_A_PIECE}


def _most_that_each_cause_explains(plan: Plan) -> dict[str, Floats]:
    """Return, for each cause of a surplus, the most pieces of each item that it can explain.

    The causes are in the order in which they are tried. Rounding can explain one cut of each lane, because a run
    ends only after a whole cut.
    """
    problem = plan.problem
    filler = field_by_item(problem.items, "filler")  # These are the pieces of each item that may be made as filler.
    overrun_plus_filler = problem.forecast_overrun_and_filler  # So many pieces may be made beyond each forecast.
    # Filler is a cause of its own, so it is taken off. Only whole pieces count.
    forecast_overrun = np.floor(overrun_plus_filler - filler + PIECE_EPSILON)
    one_cut_of_each_lane = np.zeros(len(problem.items))
    for run in plan.runs:
        for lane_group in run.lane_groups:
            one_cut_of_each_lane[lane_group.item] += lane_group.lane_count
    fixed_runs = [run for run, is_fixed in zip(plan.runs, plan.is_run_fixed, strict=True) if is_fixed]
    return {
        SAFETY_STOCK: np.minimum(_closing_stock(plan), _safety_stock(plan)),
        OVERRUN: plan.shipping.pieces_over_orders + forecast_overrun,
        FILLER: filler,
        ROUNDING: one_cut_of_each_lane,
        FIXED: problem.good_pieces_made_by(fixed_runs).sum(axis=1),
    }


def pieces_unmade_within_underrun(plan: Plan) -> float:
    """Return how many ordered pieces are left unmade because customers accept an underrun."""
    return _underrun_of_lines(plan) + _underrun_of_forecasts(plan)


def _underrun_of_lines(plan: Plan) -> float:
    """Return by how many pieces the order lines that will ship fall short of their orders."""
    # A line that lacks more than its underrun never ships, and has no `ship_period`.
    will_ship = [delivery for delivery in open_deliveries(plan) if delivery.ship_period is not None]
    pieces_under_order = [delivery.open_pieces - delivery.delivered_pieces for delivery in will_ship]
    return sum(pieces for pieces in pieces_under_order if pieces > 0)


def _underrun_of_forecasts(plan: Plan) -> float:
    """Return by how many pieces the items end behind their forecasts. Only items within their underrun count."""
    # These are by item. The net stock has allowed for the order lines' underrun already.
    behind_at_the_end = np.maximum(0, -plan.net_stock[:, -1])
    backlog = lateness.rounded_backlog(plan)[:, -1]  # A backlog counts only what is missing beyond the underrun.
    is_within_underrun = backlog == 0
    return float(behind_at_the_end[is_within_underrun].sum())


def _surplus_by_item(plan: Plan) -> Floats:
    """Return each item's pieces that ship as overrun or end in stock, capped at what the plan's runs make."""
    made = plan.problem.good_pieces_made_by(plan.runs).sum(axis=1)
    return np.minimum(made, plan.shipping.pieces_over_orders + _closing_stock(plan))


def _closing_stock(plan: Plan) -> Floats:
    """Return each item's stock at the end of the last period."""
    return np.maximum(0, plan.net_stock[:, -1])


def _safety_stock(plan: Plan) -> Floats:
    """Return, by item, how many pieces beyond the demand the planner's stance on risk wants in stock at the end.

    The stance gives each item a curve of its cost against the pieces made to date. The safety stock is how far the
    lowest point of the last period's curve lies beyond the demand.
    """
    problem = plan.problem
    if not plan.horizon.has_uncertain_demand:
        return np.zeros(len(problem.items))
    # These curves assume that no order line ships more or fewer pieces than it ordered.
    # Their arrays are items by periods by breakpoints.
    curves = stock_curves_with_lines_as_ordered(problem)
    cheapest_quantity = _lowest_points(
        curves.breakpoints[:, -1], curves.cost_per_piece_below[:, -1], curves.cost_per_piece_above[:, -1]
    )
    beyond_demand = cheapest_quantity - problem.needed_to_date[:, -1]
    return np.ceil(beyond_demand - PIECE_EPSILON).clip(0)


def _lowest_points(breakpoints: Floats, cost_below: Floats, cost_above: Floats) -> Floats:
    """Return the number of pieces at which each item's cost curve is lowest. The arguments are items by breakpoints.

    A breakpoint is a number of pieces. It charges `cost_below` for each piece short of it, and `cost_above` for each
    piece beyond it. So a curve starts by falling, and bends upwards at each breakpoint. It is lowest at the first
    breakpoint after which it no longer falls.
    """
    left_to_right = breakpoints.argsort(axis=1)
    sorted_breakpoints = np.take_along_axis(breakpoints, left_to_right, axis=1)
    # Left of all breakpoints, each piece more saves every `cost_below`. Passing one adds its two costs to the slope.
    first_slope = -cost_below.sum(axis=1, keepdims=True)
    bends = np.take_along_axis(cost_above + cost_below, left_to_right, axis=1)
    slope_after_breakpoint = first_slope + bends.cumsum(axis=1)
    has_stopped_falling = slope_after_breakpoint >= -_SLOPE_EPSILON
    lowest_index = has_stopped_falling.argmax(axis=1)  # This finds the first True in each row.
    return sorted_breakpoints[np.arange(len(breakpoints)), lowest_index]
