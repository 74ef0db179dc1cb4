"""Work out which order lines shipped in each *done* period, one that is over, and with how many pieces.

A line is *ready*, and ships when due, once the fewest pieces that it accepts are there. Its *target* is the pieces
that it then gets, if there are enough. An *actual* reports the pieces of an item that were really made or ordered.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.lines import due_date_key
from multicut_xl.book.shipping import ship_lines
from multicut_xl.problem import Actual, Problem
from multicut_xl.problem.lines import PIECE_EPSILON, DoneShipment


def with_done_shipments(problem: Problem) -> Problem:
    """Set `shipment_in_done_period` on each line that shipped in a done period, unless that has been done already.

    Lines are first reduced, where the planner reports that less was really ordered.
    """
    is_marked_already = any(line.shipment_in_done_period for line in problem.lines)
    if not problem.done_period_count or not problem.lines or is_marked_already:
        return problem
    problem = with_lines_reduced_to_actual_orders(problem)
    made_later = problem.good_pieces_made_by(problem.fixed_runs_to_come)
    return ship_done_periods(problem, target_pieces_from_runs(problem, made_later))


def with_done_pieces_rounded_up(problem: Problem) -> Problem:
    """Round each done period's good pieces up, where spoilage leaves a fraction.

    Rounding down could leave a line one piece short of what the plan promised it.
    """
    made = problem.made_in_done_periods
    actuals = {(actual.period, actual.item): actual for actual in problem.actuals}
    has_fraction = made % 1 > 0  # Items by periods.
    for item, period in np.argwhere(has_fraction).tolist():
        actual = actuals.get((period, item), Actual(period, item))
        if actual.made is None:  # A figure that the planner reported stays as it is.
            whole_pieces = math.ceil(made[item, period] - PIECE_EPSILON)
            actuals[period, item] = replace(actual, made=float(whole_pieces))
    return replace(problem, actuals=tuple(actuals.values()))


def with_lines_reduced_to_actual_orders(problem: Problem) -> Problem:
    """Where an actual says how much of an item was ordered in a done period, shrink that period's lines to fit.

    The lines share those pieces by due date: if 120 were ordered, two lines of 100 become 100 and 20.
    """
    left_to_share = {
        (actual.period, actual.item): actual.ordered
        for actual in problem.actuals
        if actual.ordered is not None and actual.period < problem.done_period_count
    }
    lines = list(problem.lines)
    for index in _by_due_date(problem, range(len(lines))):
        line = lines[index]
        pieces_left = left_to_share.get((line.period, line.item))
        if pieces_left is None:  # Nothing was reported for its item in its period.
            continue
        if pieces_left < line.open_pieces:
            lines[index] = replace(line, quantity=line.shipped + pieces_left)
        left_to_share[line.period, line.item] = max(0.0, pieces_left - line.open_pieces)
    return replace(problem, lines=tuple(lines))


def target_pieces_from_runs(problem: Problem, made_later: Floats) -> list[float]:
    """Return each line's target: its open pieces, and any overrun that no other demand needs.

    `made_later` has the good pieces of the runs still to come, as items by periods.
    """
    # A shipment has more than the open pieces only if the runs make some that nothing else needs.
    shipments = ship_lines(problem, problem.made_in_done_periods + made_later).shipments
    return [max(line.open_pieces, shipment.pieces) for line, shipment in zip(problem.lines, shipments, strict=True)]


def ship_done_periods(problem: Problem, target_pieces: Sequence[float]) -> Problem:
    """Go through the done periods, and set `shipment_in_done_period` on each line that is due and ready."""
    for period in range(problem.done_period_count):
        is_any_line_due = any(line.period <= period and not line.shipment_in_done_period for line in problem.lines)
        if is_any_line_due:
            lines = list(problem.lines)
            for index, pieces in _pieces_shipped_in(problem, period, target_pieces).items():
                lines[index] = replace(lines[index], shipment_in_done_period=DoneShipment(period, pieces))
            problem = replace(problem, lines=tuple(lines))
    return problem


def _pieces_shipped_in(problem: Problem, period: int, target_pieces: Sequence[float]) -> dict[int, float]:
    """Return the pieces of each line that ships in a done period, by the line's index.

    Each line gets the fewest pieces that it accepts. Then, in order of due date, any surplus tops each line up to its
    target, as far as its overrun allows.
    """
    line_arrays = problem.line_arrays
    line_indexes = _lines_shipped_by(problem, period)
    surplus = _surplus_by_item(problem, period, line_indexes)
    shipped = {}
    for index in _by_due_date(problem, line_indexes):
        line = problem.lines[index]
        if line.shipment_in_done_period:  # It left in an earlier period.
            continue
        extra_wanted = min(target_pieces[index], line_arrays.most_accepted[index]) - line_arrays.fewest_accepted[index]
        whole_surplus = math.floor(surplus[line.item] + PIECE_EPSILON)
        extra = max(0.0, min(extra_wanted, whole_surplus))
        surplus[line.item] -= extra
        shipped[index] = float(line_arrays.fewest_accepted[index] + extra)
    return shipped


def _surplus_by_item(problem: Problem, period: int, line_indexes: Iterable[int]) -> Floats:
    """Return the pieces that are left after a done period, once the forecast and these lines have what they need."""
    made_so_far = problem.made_in_done_periods[:, : period + 1].sum(axis=1)
    surplus = problem.opening_stock + made_so_far - problem.forecast_to_date[:, period]
    for index in line_indexes:
        line = problem.lines[index]
        shipment = line.shipment_in_done_period
        surplus[line.item] -= shipment.pieces if shipment else problem.line_arrays.fewest_accepted[index]
    return surplus


def _lines_shipped_by(problem: Problem, period: int) -> list[int]:
    """Return the indexes of the lines that have shipped by the end of a done period."""
    # Pretend that plenty comes in each later period, so that nothing is held back for a line that is due later.
    plenty = problem.needed_to_date[:, -1:].clip(0) + 1  # This is more than each item needs in the whole plan.
    made = problem.made_in_done_periods.copy()  # Items by periods.
    made[:, period + 1 :] = plenty
    shipments = ship_lines(problem, made).shipments
    return [
        index
        for index, shipment in enumerate(shipments)
        if shipment.ship_period is not None and shipment.ship_period <= period
    ]


def _by_due_date(problem: Problem, line_indexes: Iterable[int]) -> list[int]:
    """Sort the indexes of lines by the lines' due dates, and then by their priorities."""
    return sorted(line_indexes, key=lambda index: due_date_key(problem.lines[index]))
