"""This module tells a beam search what it is worth to have made so many pieces of a needed item by some period.

Some runs of a plan are kept, and the needs are what the search's new runs must make beside them. The arrays of `Needs`
are by item, or periods by items. A quantity counts only the new runs' pieces, and an item is finished once that reaches
its total need. Its tolerance is the underrun and overrun that its customers accept. Costs are worked out at a few
quantities of each item, its points, and are taken to be straight in between.

A mount-period is a roll on a machine in one period. The model's cost curves are items by periods by breakpoints. Each
breakpoint has a cost for each piece to date above it, and another for each piece below it.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.mount_periods import MountPeriods
from multicut_xl.solve.search.whole_runs.needs import QUANTITY_NOISE, Needs


class Valuation:
    """This values the `needs`, where what is left of them will be made on these mount-periods."""

    def __init__(self, needs: Needs, mount_periods: MountPeriods) -> None:
        """Work out each item's cost at each of its points, and from those where its lanes should stop."""
        paper_costs_to_date = _least_paper_costs_to_date(needs, mount_periods)  # Periods by items.
        # By item. The least cost up to the last period is that on the cheapest mount-period of all.
        self.paper_cost_per_piece = paper_costs_to_date[-1]
        points = _points(needs)  # Items by points.
        costs, best_final_quantity = _costs_and_best_final_quantities(
            needs, points, paper_costs_to_date, self.paper_cost_per_piece
        )
        self._cost_by_quantity = _CurvesEndToEnd(points, costs)

        # Periods by items: a run in that period should not take the item past this quantity.
        self.max_useful_total = _max_useful_totals(needs, mount_periods, points, costs, self.paper_cost_per_piece)
        # Each row is by item. A run may aim for any of these totals.
        self.totals_worth_stopping_at = np.vstack(
            [
                needs.pieces_to_date,  # A row for each period.
                best_final_quantity,  # The cheapest total that finishes the item.
                self.max_useful_total[-1],  # The most that is worth making in the last period.
            ]
        )

    def cost_of_making(self, periods: Ints, items: Ints, before: Floats, after: Floats) -> Floats:
        """Return the cost of each lane that, in its period, raises its item's quantity from `before` to `after`.

        The cost is that of the added stock, less the paper that no later run need spend. So it is mostly negative. No
        quantity may be above the item's highest `max_useful_total`.
        """
        return self._cost_by_quantity.rise(periods, items, before, after)


class _CurvesEndToEnd:
    """This lays a curve for each period and item along one axis, so that one interpolation serves any mix of them.

    `points` is items by points, and `costs` is periods by items by points.
    """

    def __init__(self, points: Floats, costs: Floats) -> None:
        period_count, item_count, _ = costs.shape
        curve_numbers = np.arange(period_count * item_count).reshape(period_count, item_count)
        spacing = points.max() + 1  # So far apart, no two curves overlap.
        self.origins = spacing * curve_numbers  # Where each curve's quantity 0 lies on the axis.
        # Each item's points are sorted, so the whole axis ascends, as `np.interp` needs.
        self.axis = (self.origins[:, :, None] + points).ravel()
        self.costs = costs.ravel()

    def rise(self, periods: Ints, items: Ints, before: Floats, after: Floats) -> Floats:
        """Return by how much the curve of each of these periods and items rises from `before` to `after`.

        No quantity may lie beyond its item's last point, because the next curve begins there.
        """
        origins = self.origins[periods, items]
        cost_before, cost_after = np.interp([origins + before, origins + after], self.axis, self.costs)
        return cost_after - cost_before


def _costs_and_best_final_quantities(
    needs: Needs, points: Floats, paper_costs_to_date: Floats, paper_cost_per_piece: Floats
) -> tuple[Floats, Floats]:
    """Return the cost of having made each point's quantity by each period, and each item's cheapest finished total.

    The costs are periods by items by points. They count stock, and the later run that an unfinished item needs.
    """
    stock_costs = _stock_costs(needs, points)  # Periods by items by points.
    last_stock_costs = stock_costs[-1]  # Those of the last period.
    # Both are by item. The gain is what the best allowed overrun saves, against making just the need.
    best_final_quantity, overrun_gain = _best_final_quantities(needs, points, last_stock_costs, paper_cost_per_piece)

    # An unfinished item needs a later run, which pays for the missing paper and earns that gain.
    # A finished item's gain is in its stock cost already.
    paper_to_come = _paper_to_come(needs, points, paper_costs_to_date)  # Items by points.
    cost_of_later_run = paper_to_come - overrun_gain[:, None]
    is_finished = points >= needs.total_pieces[:, None]
    costs = stock_costs + np.where(is_finished, 0, cost_of_later_run)
    return costs, best_final_quantity


def _least_paper_costs_to_date(needs: Needs, mount_periods: MountPeriods) -> Floats:
    """Return about what a piece costs on the cheapest mount-period up to each period, as periods by items.

    A period that comes before all the mount-periods gets the cost on the dearest mount-period.
    """
    model = needs.model
    space = model.pattern_space  # Its widths are in ticks, which are tiny whole units.
    cost_per_area = mount_periods.cost_per_web_length / space.usable_ticks[mount_periods.mount]  # By mount-period.
    is_in_time = mount_periods.period <= np.arange(model.period_count)[:, None]  # Periods by mount-periods.
    least_cost_per_area = np.where(is_in_time, cost_per_area, cost_per_area.max()).min(axis=1)
    bare_area = space.lane_ticks[needs.items] * needs.cut_lengths
    # The trim factor is what the LP relaxation would pay for a piece, divided by the cost of its bare area.
    area = bare_area * needs.trim_factor
    common_margin = tuning.FUTURE_PAPER_FACTOR  # Real runs waste a little more than the relaxation does.
    return common_margin * np.outer(least_cost_per_area, area)


def _points(needs: Needs) -> Floats:
    """Return the sorted quantities at which each item's cost may bend, as items by points.

    They are 0, each need to date, just short of finished, and the breakpoints of the last period's curve, which are
    where a tolerance starts and ends.
    """
    nothing_made = np.zeros(len(needs.items))
    # A finished item needs no later run, so its cost jumps at the total. Costs are straight lines between points.
    # Without a point just before the total, the jump would be spread over many pieces.
    nearly_finished = needs.total_pieces - 0.5
    last_breakpoints = needs.model.cost_curves.breakpoints[needs.items, -1]  # Items by breakpoints.
    # A breakpoint counts the pieces of all the runs, so those of the kept runs are taken off.
    total_from_kept_runs = needs.kept_pieces_to_date[-1]
    breakpoint_quantities = (last_breakpoints - total_from_kept_runs[:, None]).clip(0)
    points = np.column_stack([nothing_made, needs.pieces_to_date.T, nearly_finished, breakpoint_quantities])
    return np.sort(points, axis=1)


def _stock_costs(needs: Needs, points: Floats) -> Floats:
    """Return the cost of stock and shortage from each period to the end, as periods by items by points.

    The new runs have made the point's quantity by that period, and make any further needs just when they are due.
    """
    from_new_runs = np.maximum(points[:, None, :], needs.pieces_to_date.T[:, :, None])  # Items by periods by points.
    made = _useful_pieces_of_kept_runs(needs)[:, :, None] + from_new_runs
    cost_in_period = _costs_by_curves(needs, made).transpose(1, 0, 2)  # Periods by items by points.
    return cost_in_period[::-1].cumsum(axis=0)[::-1]  # Each period's cost, with those of all the later ones.


def _costs_by_curves(needs: Needs, made: Floats) -> Floats:
    """Return what the model's curves charge for having `made` these pieces. Both are items by periods by points."""
    curves = needs.model.cost_curves
    # These have a fourth axis, for the breakpoints. The curves are the same for every point.
    pieces_above = made[..., None] - curves.breakpoints[needs.items, :, None, :]
    pieces_below = -pieces_above
    cost_above = curves.cost_per_piece_above[needs.items, :, None, :] * pieces_above
    cost_below = curves.cost_per_piece_below[needs.items, :, None, :] * pieces_below
    # Only one side of a breakpoint applies. The other side has a negative count of pieces, and so the lower cost.
    return np.maximum(cost_above, cost_below).sum(axis=3)


def _useful_pieces_of_kept_runs(needs: Needs) -> Floats:
    """Return the kept runs' pieces to date, as items by periods, without any that are of no use.

    A lane can stop before its run ends, so such a surplus need not be cut, and must not be charged as stock.
    In the last period, an overrun within the tolerance is kept too. The highest breakpoint is where the tolerance ends.
    """
    # Items by periods: the most pieces worth making, by kept and new runs together.
    enough = needs.worth_making_to_date.T.copy()
    end_of_tolerance = needs.model.cost_curves.breakpoints[needs.items, -1].max(axis=1)
    enough[:, -1] = np.maximum(enough[:, -1], end_of_tolerance)
    return np.minimum(needs.kept_pieces_to_date.T, enough)


def _paper_to_come(needs: Needs, points: Floats, paper_costs_to_date: Floats) -> Floats:
    """Return the cost of the needed pieces that each point still lacks, as items by points.

    Each piece has the least cost up to the period in which it is due. `paper_costs_to_date` is periods by items.
    """
    short_to_date = needs.pieces_to_date[:, :, None] - points  # Periods by items by points.
    short_in_period = np.clip(short_to_date, 0, needs.pieces_due_in_period[:, :, None])
    return (short_in_period * paper_costs_to_date[:, :, None]).sum(axis=0)


def _best_final_quantities(
    needs: Needs, points: Floats, last_stock_costs: Floats, paper_cost_per_piece: Floats
) -> tuple[Floats, Floats]:
    """Return the whole quantity at which each item is cheapest once finished, and what that saves over its bare need.

    `last_stock_costs` is for the last period, as items by points. Pieces beyond the need pay for their paper.
    """
    beyond_need = points - needs.total_pieces[:, None]
    costs = last_stock_costs + paper_cost_per_piece[:, None] * beyond_need
    best_point = np.where(beyond_need >= 0, costs, np.inf).argmin(axis=1)
    each_item = np.arange(len(points))
    # The stock costs assume that the need is always made. So the cost at the first point, 0, is that at the need.
    cost_at_need = last_stock_costs[:, 0]
    best_quantity = np.ceil(points[each_item, best_point] - QUANTITY_NOISE)
    return best_quantity, cost_at_need - costs[each_item, best_point]


def _max_useful_totals(
    needs: Needs, mount_periods: MountPeriods, points: Floats, costs: Floats, paper_cost_per_piece: Floats
) -> Floats:
    """Return, as periods by items, the quantity at which a lane that runs in the period had best stop.

    `costs` is periods by items by points. It leaves set-ups out, because the beam search counts those itself.
    """
    # An unfinished item will need another run, so it can pay to go on a little and save a share of that set-up.
    is_finished = points >= needs.total_pieces[:, None]
    setup_to_come = np.where(is_finished, 0, tuning.SETUP_SHARE_TO_FINISH * mount_periods.setup_cost.mean())
    cheapest = _cheapest_quantities(points, costs + setup_to_come, paper_cost_per_piece)
    return np.maximum(cheapest, needs.pieces_to_date)  # The need must be met in any case.


def _cheapest_quantities(points: Floats, costs: Floats, paper_cost_per_piece: Floats) -> Floats:
    """Return the whole quantity of least cost, as periods by items. `costs` is periods by items by points."""
    # Of two equal costs, the fewer pieces win.
    tie_break_share = QUANTITY_NOISE  # Any tiny number will do.
    tie_break_cost = tie_break_share * paper_cost_per_piece[:, None] * points
    cheapest_point = (costs + tie_break_cost).argmin(axis=2)
    quantities = points[np.arange(len(points)), cheapest_point]
    # Round down, so that no point passes the allowed overrun, and a point just short of the need stays unfinished.
    return np.floor(quantities + QUANTITY_NOISE)
