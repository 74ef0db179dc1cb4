"""Decide what ships when. A line ships once: when it is due, or in the first later period in which it is complete.

The plan's cost, the Deliveries sheet and closing a day all take their shipments from here.

A *claim* is a call on an item's pieces: an order line, or one period of its forecast. An item's *queue* holds all its
claims. A claim's *least* is the fewest pieces that satisfy it, which is its quantity less its underrun, and its *most*
is its quantity with its overrun. A line is *complete* once its least is there. An item's *supply* is its opening stock
and its good pieces so far, by period.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.claims import Claim, ClaimQueue, claim_queues_by_item
from multicut_xl.problem import Problem
from multicut_xl.problem.lines import PIECE_EPSILON


class Shipment(NamedTuple):
    """A shipment says what becomes of one order line. Periods are indices.

    It `ships` with `pieces`, which are all there from the period `ready`. For a line that is never complete, both
    periods are None, `pieces` wait for it in stock, and it is `short` of its least by the rest. `first_piece` counts
    the item's pieces that go to others before it, from the opening stock on.
    """

    ship_period: int | None
    ready_period: int | None
    pieces: float
    pieces_short: float
    is_late: bool
    pieces_taken_before: float


class ItemShipping(NamedTuple):
    """These are the shipments of one item's lines, by their number in `problem.lines`. `Shipping` explains the rest."""

    shipments: dict[int, Shipment]
    shift: Floats
    under: float
    over: float
    late_cost: float
    backlog_premium: float
    shortfall_premium: float


@dataclass(frozen=True, eq=False)
class Shipping:
    """This holds a `Shipment` for each of `problem.lines`, and what they add to the cost of each item's pooled demand.

    `shift` is items by periods: the pieces that the lines due so far take beyond what they ordered, or short of it.
    A line that is still waiting counts for its least. `under` and `over` are the two sides of that at the end, by item.
    The premiums are what late pieces cost beyond `problem.backlog_cost` and `problem.shortfall_cost`, where their
    line's priority is above the item's lowest.
    """

    shipments: tuple[Shipment, ...]
    shipped_less_ordered_to_date: Floats
    pieces_under_orders: Floats
    pieces_over_orders: Floats
    late_cost: float
    priority_backlog_cost: float
    priority_shortfall_cost: float


def ship_lines(problem: Problem, made: Floats) -> Shipping:
    """Ship every line, from the opening stock and the good pieces `made`, which are items by periods.

    With a single column for a problem of several periods, as for `cut`, everything is due at the end.
    """
    supply = problem.opening_stock[:, None] + made.cumsum(axis=1)  # Items by periods, to date.
    shift = np.zeros(made.shape)
    under = np.zeros(len(made))
    over = np.zeros(len(made))
    shipments: dict[int, Shipment] = {}
    period_count = made.shape[1]
    queues = claim_queues_by_item(problem, period_count)
    by_item = {item: _ship_item(queue, supply[item]) for item, queue in queues.items()}
    for item, item_shipping in by_item.items():
        shipments |= item_shipping.shipments
        shift[item] = item_shipping.shift
        under[item] = item_shipping.under
        over[item] = item_shipping.over
    line_numbers = range(len(problem.lines))
    return Shipping(
        shipments=tuple(shipments[number] for number in line_numbers),
        shipped_less_ordered_to_date=shift,
        pieces_under_orders=under,
        pieces_over_orders=over,
        late_cost=sum(item_shipping.late_cost for item_shipping in by_item.values()),
        priority_backlog_cost=sum(item_shipping.backlog_premium for item_shipping in by_item.values()),
        priority_shortfall_cost=sum(item_shipping.shortfall_premium for item_shipping in by_item.values()),
    )


def _ship_item(queue: ClaimQueue, supply: Floats) -> ItemShipping:
    """Return the shipments of one item's lines, and their totals: pieces over and under the orders, and late costs.

    `supply` is the item's opening stock and good pieces to date, by period.
    """
    timing = _cheapest_timing(queue, supply)
    lines_in_order = sorted(timing.ships, key=lambda claim: timing.ships[claim])
    pieces = _pieces_by_line(queue, lines_in_order, timing.ships, supply)

    never = len(supply)  # A line that never ships has the number of periods for its period.
    # `shift` is the pieces taken less the pieces ordered, to date. Until it ships, a line is taken to need its least.
    shift = queue.lines_fewest_to_date - queue.lines_wanted_to_date
    shipments = {}
    taken_by_earlier_lines = 0.0
    under = over = 0.0  # These add up the pieces that lines get below, and above, what they ordered.
    for claim in lines_in_order:
        period = timing.ships[claim]
        first_piece = taken_by_earlier_lines + queue.forecast_fewest_before_period[period]
        if period == never:
            short = timing.short[claim]
            shipment = Shipment(
                None, None, claim.fewest_accepted - short, short, is_late=True, pieces_taken_before=first_piece
            )
        else:
            shift[period:] += pieces[claim] - claim.fewest_accepted
            shipment = _complete_shipment(claim, period, pieces[claim], first_piece, supply)
        shipments[claim.line_index] = shipment
        taken_by_earlier_lines += shipment.pieces
        under += max(0.0, claim.wanted_pieces - pieces[claim])
        over += max(0.0, pieces[claim] - claim.wanted_pieces)
    return ItemShipping(
        shipments=shipments,
        shift=shift,
        under=under,
        over=over,
        late_cost=timing.late_cost,
        backlog_premium=timing.backlog_premium,
        shortfall_premium=timing.shortfall_premium,
    )


class _Timing(NamedTuple):
    """A timing says in which period each of an item's lines `ships`, and what their lateness costs.

    A line that never ships has the number of periods for its period, and is `short` of so many pieces at the end.
    """

    ships: dict[Claim, int]
    short: dict[Claim, float]
    late_cost: float = 0.0
    backlog_premium: float = 0.0
    shortfall_premium: float = 0.0

    @property
    def cost(self) -> float:
        """Return all that the lateness of the lines adds to the plan's cost."""
        return self.late_cost + self.backlog_premium + self.shortfall_premium


def _cheapest_timing(queue: ClaimQueue, supply: Floats) -> _Timing:
    """Return the timing with the claims served by due date, or by urgency if that makes lateness cost less."""
    by_date = _serve_in_order(queue, queue.by_date, supply)
    if by_date.cost > 0 and queue.by_urgency != queue.by_date:
        by_urgency = _serve_in_order(queue, queue.by_urgency, supply)
        if by_urgency.cost < by_date.cost:
            return by_urgency
    return by_date


def _serve_in_order(queue: ClaimQueue, claims: Sequence[Claim], supply: Floats) -> _Timing:
    """Return when each line ships, and what lateness costs, if the `claims` are served in this order.

    Each line takes its least, in the first period from its due one that has enough after the claims served before it. A
    piece taken in one period is gone from all later ones. So a period can spare only as many pieces as are unclaimed in
    it and in every later period.
    """
    unclaimed = supply.copy()  # Pieces to date, by period.
    ships = {}
    for claim in claims:
        available = _lowest_from_then_on(unclaimed)  # It never falls, so it can be searched as a sorted array.
        if claim.is_forecast:  # It takes its pieces one by one, as they come.
            unclaimed[claim.due_period :] -= available[claim.due_period :].clip(0, claim.fewest_accepted)
            continue
        if claim.done_ship_period is not None:  # It left in a done period.
            period = claim.done_ship_period
        elif claim.fewest_accepted:
            # If no period has enough, this is the number of periods, which stands for never.
            first_with_enough = int(available.searchsorted(claim.fewest_accepted - PIECE_EPSILON))
            period = max(claim.due_period, first_with_enough)
        else:  # It needs no pieces.
            period = claim.due_period
        ships[claim] = period
        unclaimed[period:] -= claim.fewest_accepted
    if all(period <= claim.due_period for claim, period in ships.items()):
        return _Timing(ships, short={})
    return _price_lateness(queue, claims, ships, supply)


def _price_lateness(queue: ClaimQueue, claims: Sequence[Claim], ships: dict[Claim, int], supply: Floats) -> _Timing:
    """Return what lateness costs if each of an item's order lines `ships` in the given period.

    The `claims` are its lines and its forecast, in the order in which they were served. So the pieces that the item
    lacks in a period are missing from the last of them first. A late line pays its charge for each period that it
    waits. The plan already pays for each missing piece at the item's lowest priority, so a line adds only the premium
    for its priority above that.
    """
    periods = np.arange(len(supply))
    needed = (
        queue.lines_fewest_to_date + queue.forecast_fewest_to_date
    )  # Pieces to date, by period, with the underruns taken off.
    lacking = (needed - supply).clip(0)
    short = {}
    late_cost = backlog_premium = shortfall_premium = 0.0
    for claim in reversed(claims):
        waits_until = ships.get(claim, len(supply))  # A forecast has no shipment, and may lack pieces to the end.
        is_on_time = waits_until <= claim.due_period
        if is_on_time:
            continue
        is_waiting = (periods >= claim.due_period) & (periods < waits_until)
        missing = np.minimum(lacking, claim.fewest_accepted) * is_waiting  # It cannot miss more pieces than it needs.
        lacking -= missing
        short[claim] = float(missing[-1])
        periods_late = int((is_waiting & queue.is_period_to_come).sum())  # Periods that are done cost nothing.
        late_cost += claim.late_cost_per_period * periods_late
        extra_priority = claim.priority - queue.lowest_priority
        backlog_premium += extra_priority * float(queue.base_backlog_cost @ missing)
        shortfall_premium += extra_priority * queue.base_shortfall_cost * short[claim]
    return _Timing(ships, short, late_cost, backlog_premium, shortfall_premium)


def _pieces_by_line(
    queue: ClaimQueue, lines_in_order: Sequence[Claim], ships: dict[Claim, int], supply: Floats
) -> dict[Claim, float]:
    """Return the pieces that each line gets, given the period in which it `ships`.

    Each gets the least that it accepts. The surplus is the pieces that nobody else needs. It brings the lines up to
    what they ordered, and then, as far as the safety stock allows, up to their overruns.
    """
    pieces = {claim: claim.fewest_accepted for claim in lines_in_order}
    surplus = supply - queue.lines_fewest_to_date - queue.forecast_wanted_to_date  # Pieces to date, by period.

    def top_up(claim: Claim, limit: float, kept_back: Floats | float) -> None:
        """Raise a line's pieces towards `limit` from the surplus, leaving `kept_back` pieces in it from then on."""
        period = ships[claim]
        does_ship = period < len(supply)
        if does_ship and pieces[claim] < limit:
            free_from_then_on = (surplus - kept_back)[period:].min()
            whole_pieces = math.floor(free_from_then_on + PIECE_EPSILON)
            extra = max(0.0, min(limit - pieces[claim], whole_pieces))
            pieces[claim] += extra
            surplus[period:] -= extra

    for claim in lines_in_order:
        top_up(claim, claim.wanted_pieces, kept_back=0.0)
    for claim in lines_in_order:
        top_up(claim, claim.most_accepted, kept_back=queue.safety_stock)
    return pieces


def _complete_shipment(claim: Claim, ships: int, pieces: float, first_piece: float, supply: Floats) -> Shipment:
    """Return the shipment of a line that leaves in the period `ships`: work out when it is ready, and if it is late.

    `first_piece` counts the pieces of the item's `supply` that go to others before it.
    """
    if not claim.fewest_accepted:  # A line that needs nothing is ready when it is due.
        ready = ships
        is_late = False
    elif ships > claim.due_period:  # A late line leaves as soon as it is ready.
        ready = ships
        is_late = True
    else:  # It is ready once the supply covers the others' pieces and its own, which may be before it is due.
        first_with_enough = int(supply.searchsorted(first_piece + claim.fewest_accepted - PIECE_EPSILON))
        ready = min(ships, first_with_enough)
        is_late = claim.was_due_before_start
    short = 0.0
    return Shipment(ships, ready, pieces, short, is_late, first_piece)


def _lowest_from_then_on(pieces: Floats) -> Floats:
    """Return, for each period, the fewest pieces in it or in any later one: 5, 2, 7 gives 2, 2, 7."""
    return np.minimum.accumulate(pieces[::-1])[::-1]
