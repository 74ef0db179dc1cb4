"""This module puts a penalty on the pieces that each order line lacks, and makes convex curves of those penalties.

A line is complete once it has the fewest pieces that it accepts. Until then it pays its late cost for each period in
which it is late. Penalties are lines by periods, for one good piece that a line lacks at the end of a period. A curve
gives an item's cost by its good pieces to date, and a breakpoint is a number of pieces at which its slope changes.
A done period is one that is over.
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
    """Return, as lines by periods, whether the line counts as late in that period if it is still incomplete."""
    lines = problem.line_arrays
    is_due = np.arange(len(problem.periods)) >= lines.period[:, None]
    is_outstanding = (lines.fewest_accepted > 0) & ~_has_shipped(problem)
    return is_due & is_outstanding[:, None] & problem.is_period_to_come


def late_charge_per_piece(problem: Problem) -> Floats:
    """Return penalties that spread each line's late cost evenly over its pieces, so that they never overstate it."""
    lines = problem.line_arrays
    pieces = lines.fewest_accepted.clip(min=CUT_NOISE)  # This only avoids dividing by 0. Such a line is never late.
    charge_per_piece = lines.late_cost_per_period / pieces
    return np.where(can_be_late(problem), charge_per_piece[:, None], 0)


def priority_premiums(problem: Problem) -> Floats:
    """Return the penalties that make up for a line's priority.

    An item's backlog and shortfall costs are charged elsewhere, at the lowest priority among its lines. A line with a
    higher priority pays the difference here.
    """
    lines = problem.line_arrays
    # This is what a missing piece costs at a priority of 1, as lines by periods. Shortfall is paid only at the end.
    base_cost = problem.base_backlog_cost[lines.item]
    base_cost[:, -1] += problem.base_shortfall_cost[lines.item]
    extra_priority = lines.priority - problem.lowest_priority[lines.item]
    return np.where(can_be_late(problem), extra_priority[:, None] * base_cost, 0)


def missing_piece_curves(problem: Problem, penalties: Floats) -> StockCostCurves:
    """Return curves of what the lines' missing pieces cost at these penalties.

    An item's pieces go first to its lines with the highest penalties.
    """
    stock_left = _stock_after_done_shipments(problem)
    by_period = [_breakpoints_of_period(problem, line_penalties, stock_left) for line_penalties in penalties.T]
    return _as_curves(problem, by_period)


def _as_curves(problem: Problem, by_period: list[_Breakpoints]) -> StockCostCurves:
    """Pack each period's breakpoints into arrays of items by periods by breakpoints.

    Some items have fewer breakpoints than others. Those are padded with zeros: breakpoints that cost nothing.
    """
    all_indices = np.concatenate([breakpoints.index_within_item for breakpoints in by_period])
    most_breakpoints = all_indices.max() + 1 if len(all_indices) else 0
    item_count, period_count = problem.forecast.shape
    shape = item_count, period_count, most_breakpoints
    pieces = np.zeros(shape)
    cost_below = np.zeros(shape)
    for period, breakpoints in enumerate(by_period):
        positions = breakpoints.item, period, breakpoints.index_within_item
        pieces[positions] = breakpoints.pieces
        cost_below[positions] = breakpoints.cost_per_piece_below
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
    lines = problem.line_arrays
    queue = _penalised_lines_in_turn(lines.item, line_penalties)
    # These arrays have an entry for each line in the queue.
    items = lines.item[queue]
    # A line is complete once its item has the pieces of its earlier lines and its own, less the stock.
    pieces_to_complete = _running_total_within_item(items, lines.fewest_accepted[queue]) - stock_left[items]
    fall = _fall_to_next_line(items, line_penalties[queue])

    is_breakpoint = fall > 0
    breakpoint_items = items[is_breakpoint]
    index_within_item = np.arange(len(breakpoint_items)) - _first_entry_of_item(breakpoint_items)
    return _Breakpoints(breakpoint_items, index_within_item, pieces_to_complete[is_breakpoint], fall[is_breakpoint])


def _penalised_lines_in_turn(item_of_line: Ints, line_penalties: Floats) -> Ints:
    """Return the indexes of the lines that have a penalty, sorted by item and then with the highest penalty first."""
    penalised = np.flatnonzero(line_penalties > 0)
    return penalised[np.lexsort((-line_penalties[penalised], item_of_line[penalised]))]  # The last key sorts first.


def _fall_to_next_line(sorted_items: Ints, penalties: Floats) -> Floats:
    """Return by how much each line's penalty exceeds that of its item's next line. A last line's falls to 0."""
    no_item = -1
    is_last_of_item = np.diff(sorted_items, append=no_item) != 0
    next_penalties = np.where(is_last_of_item, 0, np.roll(penalties, -1))
    return penalties - next_penalties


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
