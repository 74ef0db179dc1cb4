"""Each order line's shipment, with the runs that make its pieces and the reason why it is late."""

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


class FromRun(NamedTuple):
    """The good pieces that one of `plan.runs` gives to a line."""

    run: int
    pieces: float


@dataclass(frozen=True, eq=False)
class Delivery:
    """An order line and its `Shipment`, whose fields mean the same here. `delivered` is the shipment's pieces.

    What is delivered beyond its `runs` was in stock, or made in a done period. `last_run` completes the line within
    its underrun, if a run does. A late line is `missing` so many pieces while it waits, and has a `why`.
    """

    line: OrderLine
    ships: int | None
    ready: int | None
    delivered: float
    short: float
    late: bool
    first_piece: float
    runs: tuple[FromRun, ...]
    last_run: int | None
    missing: float
    why: str

    @property
    def quantity(self) -> float:
        """Return the pieces that were still to ship."""
        return self.line.open

    @property
    def over(self) -> float:
        """Return the pieces delivered beyond the quantity, which are negative for an underrun."""
        return self.delivered - self.quantity

    @property
    def periods_late(self) -> float:
        """Return the periods from its due period to its shipment, which are infinite if it is never complete."""
        if self.ships is None:
            return math.inf
        return self.ships - self.line.period if self.late else 0


class _Batch(NamedTuple):
    """The pieces that a run makes of an item, counted on from the item's opening stock."""

    run: int
    start: float
    end: float


@lru_cache(maxsize=2)  # Most sheets and sentences ask, and Score has two plans.
def deliveries(plan: Plan) -> tuple[Delivery, ...]:
    """Return a delivery for each of `problem.lines`, in their order."""
    batches = _batches(plan)
    firsts = _first_pieces(plan)
    lines = enumerate(plan.problem.lines)
    return tuple(_delivery(plan, number, firsts[number], batches[line.item]) for number, line in lines)


def is_late(plan: Plan, shipment: Shipment) -> bool:
    """Return whether the line is late. A `cut` has no days, so its only late lines are those that it leaves short."""
    return shipment.late if plan.horizon.has_days else shipment.ships is None


def has_left(plan: Plan, delivery: Delivery) -> bool:
    """Tell whether the line shipped in a done period."""
    return delivery.ships is not None and delivery.ships < plan.horizon.done


def open_deliveries(plan: Plan) -> list[Delivery]:
    return [delivery for delivery in deliveries(plan) if not has_left(plan, delivery)]


def late_deliveries(plan: Plan) -> list[Delivery]:
    """Return the late lines that have not left yet: the latest first, and among equals the largest by priority."""

    def badness(delivery: Delivery) -> tuple[float, float]:
        return delivery.periods_late, delivery.line.priority * (delivery.short or delivery.quantity)

    return sorted((delivery for delivery in open_deliveries(plan) if delivery.late), key=badness, reverse=True)


def only_firm_orders(problem: Problem) -> bool:
    """Tell whether all of the demand is order lines that cannot stray."""
    return bool(problem.lines) and not problem.forecast_to_date.any() and not problem.deviation.any()


def first_chance(plan: Plan, line: OrderLine) -> int:
    """Return the first period in which the line could still ship: its own, or the first open one if it is overdue."""
    problem = plan.problem
    if line.period >= problem.done:
        return plan.horizon.period_of(line.period)
    open_periods = np.flatnonzero(plan.horizon.is_open)
    return int(open_periods[0]) if len(open_periods) else plan.period_count - 1


def _batches(plan: Plan) -> dict[int, list[_Batch]]:
    """Return each item's batches, in the order in which their runs end."""
    problem = plan.problem
    ends = [end for _, end in plan.times] or [0.0] * len(plan.runs)
    counted = (problem.stock + problem.already_made.sum(axis=1)).tolist()
    batches = defaultdict(list)
    for number in sorted(range(len(plan.runs)), key=lambda number: (plan.runs[number].period, ends[number])):
        for item, lanes, cuts in plan.runs[number].lanes:
            start = counted[item]
            counted[item] += float(lanes * cuts * problem.good_share[item])
            batches[item].append(_Batch(number, start, counted[item]))
    return batches


def _first_pieces(plan: Plan) -> list[float]:
    """Return how many of its item's pieces go to others before each line.

    A shipment's `first_piece` counts all of the earlier forecast. A line that goes ahead of a forecast starts sooner.
    """
    shipments = plan.shipping.shipments
    supply = plan.problem.stock[:, None] + plan.made.cumsum(axis=1)
    firsts = [float(shipment.first_piece) for shipment in shipments]
    next_first: dict[int, float] = {}
    for number in sorted(range(len(firsts)), key=firsts.__getitem__, reverse=True):
        shipment = shipments[number]
        item = plan.problem.lines[number].item
        there = float(supply[item, -1 if shipment.ships is None else shipment.ships])
        latest_start = min(there, next_first.get(item, math.inf)) - shipment.pieces
        firsts[number] = min(firsts[number], latest_start)
        if shipment.pieces:
            next_first[item] = firsts[number]
    return firsts


def _delivery(plan: Plan, number: int, first: float, batches: list[_Batch]) -> Delivery:
    """Work out which runs make a line's pieces, and why it is late if it is."""
    line = plan.problem.lines[number]
    shipment = plan.shipping.shipments[number]
    least = float(plan.problem.terms.least[number])
    parts = []
    last_run = None
    for batch in batches:
        pieces = min(batch.end, first + shipment.pieces) - max(batch.start, first)
        if pieces > PIECE_EPSILON:
            parts.append(FromRun(batch.run, pieces))
        completes = least > 0 and batch.start < first + least - PIECE_EPSILON <= batch.end
        if completes and plan.runs[batch.run].period == shipment.ready:
            last_run = batch.run

    missing = 0.0
    why = ""
    late = is_late(plan, shipment)
    if late:
        since = first_chance(plan, line)
        if line.period < plan.problem.done and shipment.ships is not None and shipment.ships <= since:
            why = lateness.OVERDUE
        else:
            most_owed = float(plan.owed[line.item, since : shipment.ships].max(initial=0))
            missing = min(least, most_owed) or least  # With nothing owed, its pieces are kept for a more urgent line.
            why = lateness.causes_in(plan).why(line.item, since, shipment.ships is None, missing)
    return Delivery(
        line=line,
        ships=shipment.ships,
        ready=shipment.ready,
        delivered=float(shipment.pieces),
        short=float(shipment.short),
        late=late,
        first_piece=first,
        runs=tuple(parts),
        last_run=last_run,
        missing=missing,
        why=why,
    )
