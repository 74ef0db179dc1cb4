"""What ships when. A line ships once: when it is due, or in the first later period in which it is complete.

The plan's cost, the Deliveries sheet and closing a day all take their shipments from here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.claims import Claim, Queue, queues_of
from multicut_xl.problem import Problem
from multicut_xl.problem.lines import PIECE_EPSILON


class Shipment(NamedTuple):
    """What becomes of one order line. Periods are indices.

    It `ships` with `pieces`, which are all there from the period `ready`. For a line that is never complete, both
    periods are None, `pieces` wait for it in stock, and it is `short` of its least by the rest. `first_piece` counts
    the item's pieces that go to others before it, from the opening stock on.
    """

    ships: int | None
    ready: int | None
    pieces: float
    short: float
    late: bool
    first_piece: float


class ItemShipping(NamedTuple):
    """The shipments of one item's lines, by their number in `problem.lines`. See `Shipping` for the rest."""

    shipments: dict[int, Shipment]
    shift: Floats
    under: float
    over: float
    late_cost: float
    backlog_premium: float
    shortfall_premium: float


@dataclass(frozen=True, eq=False)
class Shipping:
    """A `Shipment` for each of `problem.lines`, and what they add to the cost of each item's pooled demand.

    `shift` is items by periods: the pieces that the lines due so far take beyond what they ordered, or short of it.
    A line that is still waiting counts for its least. `under` and `over` are the two sides of that at the end, by item.
    The premiums are what late pieces cost beyond `problem.backlog_cost` and `problem.shortfall_cost`, where their
    line's priority is above the item's lowest.
    """

    shipments: tuple[Shipment, ...]
    shift: Floats
    under: Floats
    over: Floats
    late_cost: float
    backlog_premium: float
    shortfall_premium: float


def ship(problem: Problem, made: Floats) -> Shipping:
    """Ship every line, from the opening stock and the good pieces `made`, which are items by periods.

    With a single column for a problem of several periods, as for `cut`, everything is due at the end.
    """
    supply = problem.stock[:, None] + made.cumsum(axis=1)
    shift = np.zeros(made.shape)
    under = np.zeros(len(made))
    over = np.zeros(len(made))
    shipments: dict[int, Shipment] = {}
    by_item = {item: ship_item(problem, item, supply[item]) for item in queues_of(problem, made.shape[1])}
    for item, own in by_item.items():
        shipments |= own.shipments
        shift[item] = own.shift
        under[item] = own.under
        over[item] = own.over
    return Shipping(
        shipments=tuple(shipments[number] for number in range(len(problem.lines))),
        shift=shift,
        under=under,
        over=over,
        late_cost=sum(own.late_cost for own in by_item.values()),
        backlog_premium=sum(own.backlog_premium for own in by_item.values()),
        shortfall_premium=sum(own.shortfall_premium for own in by_item.values()),
    )


def ship_item(problem: Problem, item: int, supply: Floats) -> ItemShipping:
    """Ship the lines of an item that has some. `supply` is its opening stock and good pieces to date, by period.

    The lines are served by due date. If that leaves one late, they are served by urgency where that costs less.
    """
    queue = queues_of(problem, len(supply))[item]
    served = _serve(queue, queue.by_date, supply)
    if served.cost > 0 and queue.by_urgency != queue.by_date:
        served = min(served, _serve(queue, queue.by_urgency, supply), key=lambda one: one.cost)
    in_turn = sorted(served.ships, key=served.ships.__getitem__)
    pieces = _topped_up(queue, {claim: served.ships[claim] for claim in in_turn}, supply)

    periods = len(supply)
    shift = queue.least_to_date - queue.wanted_to_date
    shipments = {}
    gone = 0.0
    for claim in in_turn:
        ships = served.ships[claim]
        first_piece = gone + queue.forecast_before[ships]
        if ships == periods:
            short = served.short[claim]
            shipment = Shipment(None, None, claim.least - short, short, True, first_piece)
        else:
            shift[ships:] += pieces[claim] - claim.least
            shipment = _shipment(claim, ships, pieces[claim], first_piece, supply)
        shipments[claim.line] = shipment
        gone += shipment.pieces
    return ItemShipping(
        shipments=shipments,
        shift=shift,
        under=sum(max(0.0, claim.wanted - pieces[claim]) for claim in in_turn),
        over=sum(max(0.0, pieces[claim] - claim.wanted) for claim in in_turn),
        late_cost=served.late_cost,
        backlog_premium=served.backlog_premium,
        shortfall_premium=served.shortfall_premium,
    )


class _Served(NamedTuple):
    """The period in which each line ships, which is the number of periods if it never does, and what lateness costs."""

    ships: dict[Claim, int]
    short: dict[Claim, float]
    late_cost: float = 0.0
    backlog_premium: float = 0.0
    shortfall_premium: float = 0.0

    @property
    def cost(self) -> float:
        return self.late_cost + self.backlog_premium + self.shortfall_premium


def _serve(queue: Queue, claims: Sequence[Claim], supply: Floats) -> _Served:
    """Give each claim its least in turn, as early as that takes nothing from those before it."""
    free = supply.copy()
    ships = {}
    for claim in claims:
        there = _lasting(free)
        if claim.is_forecast:  # It takes its pieces one by one, as they come.
            free[claim.period :] -= there[claim.period :].clip(0, claim.least)
            continue
        if claim.left_in is not None:
            ships[claim] = claim.left_in
        elif claim.least:
            ships[claim] = max(claim.period, int(there.searchsorted(claim.least - PIECE_EPSILON)))
        else:
            ships[claim] = claim.period
        free[ships[claim] :] -= claim.least
    if all(period <= claim.period for claim, period in ships.items()):
        return _Served(ships, {})
    return _with_lateness(queue, claims, ships, supply)


def _with_lateness(queue: Queue, claims: Sequence[Claim], ships: dict[Claim, int], supply: Floats) -> _Served:
    """Price the late lines. The pieces that the item lacks in a period are missing from the last in turn."""
    periods = np.arange(len(supply))
    lacking = (queue.least_to_date + queue.forecast_least - supply).clip(0)
    short = {}
    late_cost = backlog_premium = shortfall_premium = 0.0
    for claim in reversed(claims):
        end = ships.get(claim, len(supply))
        if end <= claim.period:
            continue
        waiting = (periods >= claim.period) & (periods < end)
        missing = np.minimum(lacking, claim.least) * waiting
        lacking -= missing
        short[claim] = float(missing[-1])
        premium = claim.priority - queue.lowest_priority
        late_cost += claim.late_charge * int((waiting & queue.to_come).sum())
        backlog_premium += premium * float(queue.backlog_rate @ missing)
        shortfall_premium += premium * queue.shortfall_rate * short[claim]
    return _Served(ships, short, late_cost, backlog_premium, shortfall_premium)


def _topped_up(queue: Queue, ships: dict[Claim, int], supply: Floats) -> dict[Claim, float]:
    """Return each line's pieces. What nobody else needs first fills the lines, and then their overruns."""
    pieces = {claim: claim.least for claim in ships}
    spare = supply - queue.least_to_date - queue.forecast_wanted

    def fill(claim: Claim, limit: float, kept_back: Floats | float) -> None:
        period = ships[claim]
        if period < len(supply) and pieces[claim] < limit:
            whole = math.floor((spare - kept_back)[period:].min() + PIECE_EPSILON)
            more = max(0.0, min(limit - pieces[claim], whole))
            pieces[claim] += more
            spare[period:] -= more

    for claim in ships:
        fill(claim, claim.wanted, 0.0)
    for claim in ships:
        fill(claim, claim.most, queue.safety_stock)
    return pieces


def _shipment(claim: Claim, ships: int, pieces: float, first_piece: float, supply: Floats) -> Shipment:
    if not claim.least:  # A line that needs nothing is ready when it is due.
        return Shipment(ships, ships, pieces, 0.0, False, first_piece)
    if ships > claim.period:
        return Shipment(ships, ships, pieces, 0.0, True, first_piece)
    ready = min(ships, int(supply.searchsorted(first_piece + claim.least - PIECE_EPSILON)))
    return Shipment(ships, ready, pieces, 0.0, claim.overdue, first_piece)


def _lasting(free: Floats) -> Floats:
    """Return, for each period, the pieces that are free then and in every later period."""
    return np.minimum.accumulate(free[::-1])[::-1]
