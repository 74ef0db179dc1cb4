"""This module gives each order line's shipment the runs that make its pieces, and the reason why it is late.

To tell which run serves which line, think of an item's good pieces as standing in one queue: the opening stock first,
and then each run's pieces as the run ends. A run fills a stretch of that queue, and a line takes a stretch of it.

A line is complete once it has the fewest pieces that its customer accepts: its quantity, less the underrun. That is in
its `ready_period`, and it ships then or later. If it is never complete, its `ready_period` and `ship_period` are None.
The `cut` job takes all orders as one period, with no days. A done period is one that is over. The problem and the
plan's horizon have the same `done_period_count`, except in the `cut` job, where the horizon's is always 0.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from multicut_xl.book.shipping import Shipment
from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.problem.lines import PIECE_EPSILON
from multicut_xl.report.facts import lateness


class PiecesFromRun(NamedTuple):
    """A line gets so many good `pieces` from one of `plan.runs`."""

    run_index: int
    pieces: float


@dataclass(frozen=True, eq=False)
class Delivery:
    """A delivery is what becomes of one order line.

    Pieces that come from no run were in stock, or were made in a done period. The completing run brings the line up to
    the fewest pieces that its customer accepts.
    """

    line: OrderLine
    ship_period: int | None
    ready_period: int | None
    delivered_pieces: float
    pieces_short: float  # The line still lacks these when the plan ends.
    is_late: bool
    start_in_queue: float  # So many of the item's pieces go to others before this line's.
    pieces_from_runs: tuple[PiecesFromRun, ...]  # These are in the order in which the runs end.
    completing_run_index: int | None
    pieces_awaited: float  # The line lacks these while it is late, even if it gets them in the end.
    why_late: str

    @property
    def open_pieces(self) -> float:
        """Return the pieces that were ordered, less any that shipped before this plan."""
        return self.line.open_pieces

    @property
    def pieces_over_order(self) -> float:
        """Return the pieces delivered beyond the open ones, which are negative for an underrun."""
        return self.delivered_pieces - self.open_pieces

    @property
    def periods_late(self) -> float:
        """Return how many periods after its due period the line ships. That is infinite if it is never complete."""
        if self.ship_period is None:
            return math.inf
        if not self.is_late:
            return 0
        return self.ship_period - self.line.period


class _Batch(NamedTuple):
    """A batch is the stretch of an item's queue that one run fills, from the piece `start` to the piece `end`."""

    run_index: int
    start: float
    end: float


class _Lateness(NamedTuple):
    """This says why a line is late, and how many pieces it lacks while it waits."""

    why_late: str
    pieces_awaited: float


_ON_TIME = _Lateness(why_late="", pieces_awaited=0.0)


@lru_cache(maxsize=2)  # Most sheets ask for this, and one sheet compares two plans.
def deliveries(plan: Plan) -> tuple[Delivery, ...]:
    """Return a delivery for each of `problem.lines`, in their order."""
    batches_by_item = _batches_by_item(plan)
    starts = _starts_in_queue(plan)
    return tuple(
        _delivery(plan, line_index, starts[line_index], batches_by_item[line.item])
        for line_index, line in enumerate(plan.problem.lines)
    )


def is_late(plan: Plan, shipment: Shipment) -> bool:
    """Return whether a shipment is late. The `cut` job has no days, so only its short lines count as late."""
    if plan.horizon.is_plan_job:
        return shipment.is_late
    return shipment.ship_period is None


def has_shipped(plan: Plan, delivery: Delivery) -> bool:
    """Return whether the line shipped in a done period, and so has left the mill."""
    return delivery.ship_period is not None and delivery.ship_period < plan.horizon.done_period_count


def open_deliveries(plan: Plan) -> list[Delivery]:
    """Return the deliveries that have not left the mill yet."""
    return [delivery for delivery in deliveries(plan) if not has_shipped(plan, delivery)]


def late_deliveries(plan: Plan) -> list[Delivery]:
    """Return the late deliveries that have not left the mill yet, the worst first."""
    late = [delivery for delivery in open_deliveries(plan) if delivery.is_late]
    return sorted(late, key=_badness, reverse=True)


def _badness(delivery: Delivery) -> tuple[float, float]:
    """Rank a late delivery by how late it is, and then by its late pieces times its priority."""
    late_pieces = delivery.pieces_short if delivery.pieces_short else delivery.open_pieces
    return delivery.periods_late, delivery.line.priority * late_pieces


def has_only_firm_orders(problem: Problem) -> bool:
    """Return whether all of the demand is order lines, with no forecast and no uncertainty."""
    has_uncertain_demand = problem.forecast_to_date.any() or problem.demand_deviation.any()
    return bool(problem.lines) and not has_uncertain_demand


def first_period_to_ship(plan: Plan, line: OrderLine) -> int:
    """Return the first period in which the line could still ship.

    Usually that is its due period. An overdue line must wait for the first period in which the mill can still run. If
    the mill can run in none, the last period is returned.
    """
    is_overdue = line.period < plan.problem.done_period_count
    if not is_overdue:
        return line.period if plan.horizon.is_plan_job else 0  # The `cut` job has only one period.
    workable_periods = np.flatnonzero(plan.horizon.is_period_open)
    if len(workable_periods) == 0:
        return plan.period_count - 1
    return int(workable_periods[0])


def _batches_by_item(plan: Plan) -> dict[int, list[_Batch]]:
    """Return each item's batches, in the order in which their runs end."""
    problem = plan.problem
    # Each item's queue starts with its opening stock and what the done periods made.
    queue_lengths = (problem.opening_stock + problem.made_in_done_periods.sum(axis=1)).tolist()
    batches = defaultdict(list)
    for run_index in _runs_in_order_of_ending(plan):
        for item, lane_count, cuts_per_lane in plan.runs[run_index].lane_groups:
            start = queue_lengths[item]
            end = start + float(lane_count * cuts_per_lane * problem.unspoilt_share[item])
            batches[item].append(_Batch(run_index, start, end))
            queue_lengths[item] = end
    return batches


def _runs_in_order_of_ending(plan: Plan) -> list[int]:
    """Return the indexes of `plan.runs` by period, and within a period by the minute of their end if that is known."""
    indexes = range(len(plan.runs))
    periods = [run.period for run in plan.runs]
    if not plan.start_and_end_minutes:
        return sorted(indexes, key=lambda index: periods[index])
    end_minutes = [end for _start, end in plan.start_and_end_minutes]
    return sorted(indexes, key=lambda index: (periods[index], end_minutes[index]))


def _starts_in_queue(plan: Plan) -> list[float]:
    """Return, for each line, how many pieces stand before its own in its item's queue.

    A line normally stands behind all earlier lines and forecast. It moves forward if too few pieces exist when it
    ships. For example, a line of 40 behind a forecast of 100 starts at 80 if only 120 pieces exist.
    """
    shipments = plan.shipping.shipments
    supply_by_line = _supply_when_lines_ship(plan)
    starts = [float(shipment.pieces_taken_before) for shipment in shipments]
    # A line that moves forward may push those in front of it, so the lines are placed from the back.
    last_in_queue_first = sorted(range(len(shipments)), key=lambda index: starts[index], reverse=True)
    lowest_start_by_item: dict[int, float] = {}  # From this piece on, the queue belongs to lines already placed.
    for line_index in last_in_queue_first:
        pieces = shipments[line_index].pieces
        item = plan.problem.lines[line_index].item
        # The line's pieces must exist when it ships, and must not belong to a line behind it.
        highest_end = min(supply_by_line[line_index], lowest_start_by_item.get(item, math.inf))
        starts[line_index] = min(starts[line_index], highest_end - pieces)
        if pieces:  # A line that gets nothing takes no room in the queue.
            lowest_start_by_item[item] = starts[line_index]
    return starts


def _supply_when_lines_ship(plan: Plan) -> list[float]:
    """Return, for each line, its item's opening stock plus all the pieces made by the time the line ships.

    For a line that never ships, the pieces are counted to the end of the plan.
    """
    supply_to_date = plan.problem.opening_stock[:, None] + plan.pieces_made.cumsum(axis=1)  # This is items by periods.
    supplies = []
    for line, shipment in zip(plan.problem.lines, plan.shipping.shipments, strict=True):
        period = plan.period_count - 1 if shipment.ship_period is None else shipment.ship_period
        supplies.append(float(supply_to_date[line.item, period]))
    return supplies


def _delivery(plan: Plan, line_index: int, start_in_queue: float, batches: list[_Batch]) -> Delivery:
    """Return a line's delivery. `batches` are the stretches that runs fill of its item's queue."""
    line = plan.problem.lines[line_index]
    shipment = plan.shipping.shipments[line_index]
    fewest_accepted = float(plan.problem.line_arrays.fewest_accepted[line_index])
    completing_run_index = None
    if fewest_accepted > 0:
        completing_piece = start_in_queue + fewest_accepted
        completing_run_index = _completing_run_index(plan, batches, completing_piece, shipment.ready_period)
    late = is_late(plan, shipment)
    why_late, pieces_awaited = _explain_lateness(plan, line, shipment, fewest_accepted) if late else _ON_TIME
    return Delivery(
        line=line,
        ship_period=shipment.ship_period,
        ready_period=shipment.ready_period,
        delivered_pieces=float(shipment.pieces),
        pieces_short=float(shipment.pieces_short),
        is_late=late,
        start_in_queue=start_in_queue,
        pieces_from_runs=_pieces_from_runs(batches, start=start_in_queue, end=start_in_queue + shipment.pieces),
        completing_run_index=completing_run_index,
        pieces_awaited=pieces_awaited,
        why_late=why_late,
    )


def _pieces_from_runs(batches: list[_Batch], start: float, end: float) -> tuple[PiecesFromRun, ...]:
    """Return how many pieces each run makes of the stretch of an item's queue from `start` to `end`."""
    from_runs = []
    for batch in batches:
        overlap = min(batch.end, end) - max(batch.start, start)
        if overlap > PIECE_EPSILON:
            from_runs.append(PiecesFromRun(batch.run_index, overlap))
    return tuple(from_runs)


def _completing_run_index(plan: Plan, batches: list[_Batch], piece: float, ready_period: int | None) -> int | None:
    """Return the run that makes this `piece` of the item's queue, and so completes a line. Return None if none does.

    A piece that was made before the line's `ready_period` has waited in stock, so its run does not count.
    """
    for batch in batches:
        has_the_piece = batch.start < piece - PIECE_EPSILON <= batch.end
        if has_the_piece and plan.runs[batch.run_index].period == ready_period:
            return batch.run_index
    return None


def _explain_lateness(plan: Plan, line: OrderLine, shipment: Shipment, fewest_accepted: float) -> _Lateness:
    """Return why a line is late, and how many pieces it lacks while it waits."""
    first_period = first_period_to_ship(plan, line)
    is_overdue = line.period < plan.problem.done_period_count
    ships_at_first_chance = shipment.ship_period is not None and shipment.ship_period <= first_period
    if is_overdue and ships_at_first_chance:  # No plan could ship it sooner.
        return _Lateness(lateness.OVERDUE, pieces_awaited=0.0)

    # The line is taken to lack its item's largest backlog while it waits. A line that never ships waits to the end.
    backlog_while_waiting = plan.backlog_pieces[line.item, first_period : shipment.ship_period]
    pieces_awaited = min(fewest_accepted, float(backlog_while_waiting.max(initial=0)))
    if pieces_awaited == 0:  # With no backlog, the line waits because the pieces are kept for a more urgent line.
        pieces_awaited = fewest_accepted
    ends_short = shipment.ship_period is None
    why_late = lateness.resources_of(plan).why_late(line.item, pieces_awaited, first_period, ends_short)
    return _Lateness(why_late, pieces_awaited)
