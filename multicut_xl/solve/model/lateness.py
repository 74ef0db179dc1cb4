"""This module puts a penalty on the pieces that each order line lacks, and makes convex curves of those penalties.

A line is complete once it has the fewest pieces that it accepts. Until then it pays its late cost for each period in
which it is late. Penalties are lines by periods, for one good piece that a line lacks at the end of a period. A curve
gives an item's cost by its good pieces to date, and a breakpoint is a number of pieces at which its slope changes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.problem import Problem
from multicut_xl.solve.model.noise import CUT_NOISE
from multicut_xl.stances import StockCostCurves


class _Breakpoints(NamedTuple):
    """These are the breakpoints of one period. Each array is by breakpoint."""

    item: Ints
    index_within_item: Ints
    pieces: Floats
    cost_per_piece_below: Floats  # What this breakpoint adds to the cost of each piece short of it.


def can_be_late(problem: Problem) -> Bools:
    """Return, as lines by periods, where a line that has not shipped would be charged for as late."""
    lines = problem.line_arrays
    is_due = np.arange(len(problem.periods)) >= lines.period[:, None]
    is_open = (lines.fewest_accepted > 0) & ~_has_shipped(problem)
    return is_due & is_open[:, None] & problem.is_period_to_come


def late_charge_per_piece(problem: Problem) -> Floats:
    """Return penalties that spread each line's late cost evenly over its pieces, so that they never overstate it."""
    lines = problem.line_arrays
    pieces = lines.fewest_accepted.clip(min=CUT_NOISE)  # This only avoids dividing by 0. Such a line is never late.
    charge_per_piece = lines.late_cost_per_period / pieces
    return np.where(can_be_late(problem), charge_per_piece[:, None], 0)


def priority_premiums(problem: Problem) -> Floats:
    """Return the penalties that make up for a line's priority.

    The cost of stock already charges every missing piece at its item's lowest priority. A line of higher priority pays
    the difference: on the backlog cost in each period, and in the last one on the shortfall cost too.
    """
    lines = problem.line_arrays
    rates = problem.base_backlog_cost[lines.item]
    rates[:, -1] += problem.base_shortfall_cost[lines.item]
    extra_priority = lines.priority - problem.lowest_priority[lines.item]
    return np.where(can_be_late(problem), extra_priority[:, None] * rates, 0)


def missing_piece_curves(problem: Problem, penalties: Floats) -> StockCostCurves:
    """Return curves of what the lines' missing pieces cost at these penalties.

    An item's pieces go first to its lines with the highest penalties.
    """
    stock_left = _stock_after_done_shipments(problem)
    by_period = [_breakpoints_of_period(problem, line_penalties, stock_left) for line_penalties in penalties.T]

    all_indices = np.concatenate([breakpoints.index_within_item for breakpoints in by_period])
    most_breakpoints = all_indices.max() + 1 if len(all_indices) else 0
    item_count, period_count = problem.forecast.shape
    shape = item_count, period_count, most_breakpoints
    pieces = np.zeros(shape)
    cost_below = np.zeros(shape)
    for period, breakpoints in enumerate(by_period):
        entries = breakpoints.item, period, breakpoints.index_within_item
        pieces[entries] = breakpoints.pieces
        cost_below[entries] = breakpoints.cost_per_piece_below
    return StockCostCurves(  # Only missing pieces cost anything here.
        breakpoints=pieces,
        cost_per_piece_above=np.zeros(shape),
        cost_per_piece_below=cost_below,
        base_cost=np.zeros((item_count, period_count)),
    )


def _stock_after_done_shipments(problem: Problem) -> Floats:
    """Return each item's opening stock, less the pieces of the lines that shipped in done periods."""
    lines = problem.line_arrays
    has_shipped = _has_shipped(problem)
    shipped_pieces = lines.fewest_accepted[has_shipped]  # A line that has shipped accepts just what it shipped.
    shipped_by_item = np.bincount(lines.item[has_shipped], weights=shipped_pieces, minlength=len(problem.items))
    return problem.opening_stock - shipped_by_item


def _breakpoints_of_period(problem: Problem, line_penalties: Floats, stock_left: Floats) -> _Breakpoints:
    """Return a breakpoint wherever a line is complete, and the penalty falls to that of its item's next line, or to 0.

    Take an item with no stock, a line of 10 pieces with a penalty of 5, and a line of 20 pieces with a penalty of 2.
    The penalty falls by 3 at 10 pieces, and by 2 at 30 pieces.
    """
    all_lines = problem.line_arrays
    penalised = np.flatnonzero(line_penalties > 0)
    order = np.lexsort((-line_penalties[penalised], all_lines.item[penalised]))  # By item, the highest penalty first.
    lines = penalised[order]
    items = all_lines.item[lines]
    penalty = line_penalties[lines]
    # A line is complete once its item has the pieces of its earlier lines and its own, less the stock.
    pieces_to_complete = _running_total_within_item(items, all_lines.fewest_accepted[lines]) - stock_left[items]

    is_last_of_item = np.diff(items, append=len(problem.items)) != 0  # No item has the number that is appended.
    next_penalty = np.where(is_last_of_item, 0, np.roll(penalty, -1))
    fall = penalty - next_penalty
    is_breakpoint = fall > 0
    items = items[is_breakpoint]
    index_within_item = np.arange(len(items)) - _first_entry_of_item(items)
    return _Breakpoints(items, index_within_item, pieces_to_complete[is_breakpoint], fall[is_breakpoint])


def _running_total_within_item(sorted_items: Ints, amounts: Floats) -> Floats:
    """Return the running total of the amounts, starting afresh with each item."""
    total_before_entry = np.append(0, amounts.cumsum())
    total_with_entry = total_before_entry[1:]
    return total_with_entry - total_before_entry[_first_entry_of_item(sorted_items)]


def _first_entry_of_item(sorted_items: Ints) -> Ints:
    """Return, for each entry, the index of its item's first entry. For items 3, 3, 7, 7, 7 that is 0, 0, 2, 2, 2."""
    return sorted_items.searchsorted(sorted_items)


def _has_shipped(problem: Problem) -> Bools:
    """Return, for each line, whether it has already shipped in a done period."""
    return np.array([line.shipment_in_done_period is not None for line in problem.lines], dtype=bool)
