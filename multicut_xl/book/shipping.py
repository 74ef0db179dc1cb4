"""Decide what ships when. A line ships once: when it is due, or in the first later period in which it is complete.

The plan's cost, the Deliveries sheet and closing a day all take their shipments from here.

A *claim* is a call on an item's pieces: an order line, or one period of its forecast. An item's *queue* holds all its
claims. A claim has ordered its `wanted_pieces`. It accepts fewer by its underrun, and more by its overrun. A line is
*complete* once its fewest pieces are there. An item's *supply* is its opening stock and its good pieces so far, by
period.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.book.claims import Claim, ClaimQueue, claim_queues_by_item
from multicut_xl.problem import Problem
from multicut_xl.problem.lines import PIECE_EPSILON


class Shipment(NamedTuple):
    """A shipment says what becomes of one order line.

    The line leaves in `ship_period` with `pieces`, which are all there from `ready_period`. If it is never complete,
    both periods are None, `pieces` wait for it in stock, and it needs `pieces_short` more. `pieces_taken_before` counts
    the item's pieces that go to other claims before this one, from the opening stock on.
    """

    ship_period: int | None
    ready_period: int | None
    pieces: float
    pieces_short: float
    is_late: bool
    pieces_taken_before: float


class _ItemShipping(NamedTuple):
    """This is one item's part of `Shipping`. Its shipments are by their line's index in `problem.lines`."""

    shipments: dict[int, Shipment]
    shipped_less_ordered_to_date: Floats
    pieces_under_orders: float
    pieces_over_orders: float
    late_cost: float
    priority_backlog_cost: float
    priority_shortfall_cost: float


@dataclass(frozen=True, eq=False)
class Shipping:
    """This holds a `Shipment` for each of `problem.lines`, and the totals that a plan's cost needs.

    `shipped_less_ordered_to_date` is items by periods: what the lines due so far take, less what they ordered. A line
    that is still waiting counts for its fewest pieces. `pieces_under_orders` and `pieces_over_orders` are by item. The
    two priority costs are what late pieces cost extra because their line's priority is above its item's lowest.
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

    With a single column for a problem of several periods, as for the `cut` job, everything is due at the end.
    """
    supply = problem.opening_stock[:, None] + made.cumsum(axis=1)  # Items by periods, to date.
    shipped_less_ordered_to_date = np.zeros(made.shape)
    pieces_under_orders = np.zeros(len(made))
    pieces_over_orders = np.zeros(len(made))
    shipments: dict[int, Shipment] = {}
    period_count = made.shape[1]
    queues = claim_queues_by_item(problem, period_count)
    by_item = {item: _ship_item(queue, supply[item]) for item, queue in queues.items()}
    for item, item_shipping in by_item.items():
        shipments |= item_shipping.shipments
        shipped_less_ordered_to_date[item] = item_shipping.shipped_less_ordered_to_date
        pieces_under_orders[item] = item_shipping.pieces_under_orders
        pieces_over_orders[item] = item_shipping.pieces_over_orders
    line_indexes = range(len(problem.lines))
    return Shipping(
        shipments=tuple(shipments[index] for index in line_indexes),
        shipped_less_ordered_to_date=shipped_less_ordered_to_date,
        pieces_under_orders=pieces_under_orders,
        pieces_over_orders=pieces_over_orders,
        late_cost=sum(item_shipping.late_cost for item_shipping in by_item.values()),
        priority_backlog_cost=sum(item_shipping.priority_backlog_cost for item_shipping in by_item.values()),
        priority_shortfall_cost=sum(item_shipping.priority_shortfall_cost for item_shipping in by_item.values()),
    )


def _ship_item(queue: ClaimQueue, supply: Floats) -> _ItemShipping:
    """Return the shipments of one item's lines, and their totals: pieces over and under the orders, and late costs.

    `supply` is the item's opening stock and good pieces to date, by period.
    """
    timing = _cheapest_timing(queue, supply)
    shipping_order = sorted(timing.ship_periods, key=lambda claim: timing.ship_periods[claim])
    pieces = _pieces_by_line(queue, shipping_order, timing.ship_periods, supply)
    pieces_under_orders = pieces_over_orders = 0.0
    for claim in shipping_order:
        pieces_under_orders += max(0.0, claim.wanted_pieces - pieces[claim])
        pieces_over_orders += max(0.0, pieces[claim] - claim.wanted_pieces)
    return _ItemShipping(
        shipments=_shipments_by_line(queue, shipping_order, timing, pieces, supply),
        shipped_less_ordered_to_date=_taken_less_ordered_to_date(queue, timing, pieces),
        pieces_under_orders=pieces_under_orders,
        pieces_over_orders=pieces_over_orders,
        late_cost=timing.late_cost,
        priority_backlog_cost=timing.priority_backlog_cost,
        priority_shortfall_cost=timing.priority_shortfall_cost,
    )


def _taken_less_ordered_to_date(queue: ClaimQueue, timing: _Timing, pieces: dict[Claim, float]) -> Floats:
    """Return, by period, the pieces that the lines due so far take, less those that they ordered.

    A line counts for its fewest pieces while it waits, and for all its `pieces` once it has shipped.
    """
    difference = queue.lines_fewest_to_date - queue.lines_wanted_to_date
    for claim, pieces_of_line in pieces.items():
        ship_period = timing.ship_periods[claim]  # It is past the end if the line never ships.
        difference[ship_period:] += pieces_of_line - claim.fewest_accepted
    return difference


def _shipments_by_line(
    queue: ClaimQueue, shipping_order: Sequence[Claim], timing: _Timing, pieces: dict[Claim, float], supply: Floats
) -> dict[int, Shipment]:
    """Return the shipment of each of an item's lines, by the line's index, given when it ships and its `pieces`."""
    never = len(supply)  # A line that never ships has the number of periods for its period.
    shipments = {}
    taken_by_earlier_lines = 0.0
    for claim in shipping_order:
        period = timing.ship_periods[claim]
        taken_by_forecast = queue.forecast_fewest_before_period[period]  # This array has an extra entry for `never`.
        taken_before = taken_by_earlier_lines + taken_by_forecast
        if period == never:
            shipment = _shipment_of_incomplete_line(claim, timing.pieces_short[claim], taken_before)
        else:
            shipment = _shipment_of_complete_line(claim, period, pieces[claim], taken_before, supply)
        shipments[claim.line_index] = shipment
        taken_by_earlier_lines += shipment.pieces
    return shipments


class _Timing(NamedTuple):
    """A timing says in which period each of an item's lines ships, and what their lateness costs.

    A line that never ships has the number of periods for its period, and lacks its `pieces_short` at the end.
    """

    ship_periods: dict[Claim, int]
    pieces_short: dict[Claim, float]
    late_cost: float = 0.0
    priority_backlog_cost: float = 0.0
    priority_shortfall_cost: float = 0.0

    @property
    def cost(self) -> float:
        """Return all that the lateness of the lines adds to the plan's cost."""
        return self.late_cost + self.priority_backlog_cost + self.priority_shortfall_cost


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

    A piece that is taken in one period is gone from all later ones. So a period has only as many pieces available as
    are unclaimed in it and in every later period.
    """
    unclaimed = supply.copy()  # Pieces to date, by period.
    ship_periods = {}
    for claim in claims:
        available = _lowest_from_then_on(unclaimed)
        if claim.has_no_line:  # A forecast need not be complete. By each period, it has taken what it can get.
            taken_to_date = available[claim.due_period :].clip(0, claim.fewest_accepted)
            unclaimed[claim.due_period :] -= taken_to_date
        else:  # A line takes its fewest pieces all at once.
            period = _ship_period(claim, available)
            ship_periods[claim] = period
            unclaimed[period:] -= claim.fewest_accepted
    are_all_on_time = all(period <= claim.due_period for claim, period in ship_periods.items())
    if are_all_on_time:
        return _Timing(ship_periods, pieces_short={})
    return _price_lateness(queue, claims, ship_periods, supply)


def _ship_period(line: Claim, available: Floats) -> int:
    """Return the first period in which a line is due and has enough pieces, or the number of periods for never.

    `available` is by period and never falls, so it can be searched as a sorted array.
    """
    if line.done_ship_period is not None:  # It has left already, in a period that is over.
        return line.done_ship_period
    if not line.fewest_accepted:
        return line.due_period
    first_with_enough = int(available.searchsorted(line.fewest_accepted - PIECE_EPSILON))
    return max(line.due_period, first_with_enough)


def _price_lateness(
    queue: ClaimQueue, claims: Sequence[Claim], ship_periods: dict[Claim, int], supply: Floats
) -> _Timing:
    """Return the timing in which an item's lines ship in their `ship_periods`, with what their lateness costs.

    A late line pays its late cost for each period that it waits. A *base* cost is per missing piece at priority 1.
    The plan already pays for each such piece at the item's lowest priority, so a claim adds only the cost of its
    priority above that. A forecast has priority 1 and no late cost.
    """
    pieces_short = {}
    late_cost = priority_backlog_cost = priority_shortfall_cost = 0.0
    for claim, is_waiting, missing_by_period in _late_claims(queue, claims, ship_periods, supply):
        pieces_short[claim] = float(missing_by_period[-1])
        periods_late = int((is_waiting & queue.is_period_to_come).sum())  # Periods that are over cost nothing.
        late_cost += claim.late_cost_per_period * periods_late
        extra_priority = claim.priority - queue.lowest_priority
        backlog_cost_at_priority_1 = float(queue.base_backlog_cost @ missing_by_period)  # For all pieces and periods.
        priority_backlog_cost += extra_priority * backlog_cost_at_priority_1
        priority_shortfall_cost += extra_priority * queue.base_shortfall_cost * pieces_short[claim]
    return _Timing(ship_periods, pieces_short, late_cost, priority_backlog_cost, priority_shortfall_cost)


def _late_claims(
    queue: ClaimQueue, claims: Sequence[Claim], ship_periods: dict[Claim, int], supply: Floats
) -> Iterator[tuple[Claim, Bools, Floats]]:
    """Yield each claim that may be late, with two arrays by period: whether it is waiting, and the pieces it lacks.

    The `claims` are in the order in which they were served. So the last of them is the first to go short.
    """
    periods = np.arange(len(supply))
    needed = queue.lines_fewest_to_date + queue.forecast_fewest_to_date  # By period.
    item_lacks = (needed - supply).clip(0)
    for claim in reversed(claims):
        waits_until = ship_periods.get(claim, len(supply))  # A forecast has no shipment, and may wait to the end.
        if waits_until > claim.due_period:
            is_waiting = (periods >= claim.due_period) & (periods < waits_until)
            claim_lacks = np.minimum(item_lacks, claim.fewest_accepted) * is_waiting
            item_lacks -= claim_lacks  # The rest is missing from claims that were served earlier.
            yield claim, is_waiting, claim_lacks


def _pieces_by_line(
    queue: ClaimQueue, shipping_order: Sequence[Claim], ship_periods: dict[Claim, int], supply: Floats
) -> dict[Claim, float]:
    """Return the pieces that each line gets, given the period in which it ships.

    Each first gets the fewest that it accepts. Any surplus then brings the lines up to what they ordered. Last, any
    surplus above the safety stock brings them up to their overruns.
    """
    pieces = {claim: claim.fewest_accepted for claim in shipping_order}
    # These are pieces to date, by period. The forecast gets all that it wants before any line is topped up.
    surplus = supply - queue.lines_fewest_to_date - queue.forecast_wanted_to_date

    def top_up(claim: Claim, limit: float, kept_back: Floats | float) -> None:
        """Raise a line's pieces towards `limit` from the surplus, leaving `kept_back` pieces in it from then on."""
        period = ship_periods[claim]
        does_ship = period < len(supply)
        if does_ship and pieces[claim] < limit:
            free_from_then_on = (surplus - kept_back)[period:].min()
            whole_pieces = math.floor(free_from_then_on + PIECE_EPSILON)
            extra = max(0.0, min(limit - pieces[claim], whole_pieces))
            pieces[claim] += extra
            surplus[period:] -= extra

    for claim in shipping_order:
        top_up(claim, claim.wanted_pieces, kept_back=0.0)
    for claim in shipping_order:
        top_up(claim, claim.most_accepted, kept_back=queue.safety_stock)
    return pieces


def _shipment_of_complete_line(
    claim: Claim, ship_period: int, pieces: float, pieces_taken_before: float, supply: Floats
) -> Shipment:
    """Return the shipment of a line that leaves in `ship_period`: work out when it is ready, and whether it is late.

    `pieces_taken_before` counts the pieces of the item's `supply` that go to other claims before this one.
    """
    if not claim.fewest_accepted:  # A line that needs nothing is ready when it is due.
        ready_period = ship_period
        is_late = False
    elif ship_period > claim.due_period:  # A late line leaves as soon as it is ready.
        ready_period = ship_period
        is_late = True
    else:  # It is ready once the supply covers the others' pieces and its own, which may be before it is due.
        first_with_enough = int(supply.searchsorted(pieces_taken_before + claim.fewest_accepted - PIECE_EPSILON))
        ready_period = min(ship_period, first_with_enough)
        is_late = claim.was_due_before_start  # Such a line is late even if it ships in the first period.
    pieces_short = 0.0
    return Shipment(ship_period, ready_period, pieces, pieces_short, is_late, pieces_taken_before)


def _shipment_of_incomplete_line(claim: Claim, pieces_short: float, pieces_taken_before: float) -> Shipment:
    """Return the shipment of a line that never ships. The pieces that it has by the end wait for it in stock."""
    return Shipment(
        ship_period=None,
        ready_period=None,
        pieces=claim.fewest_accepted - pieces_short,
        pieces_short=pieces_short,
        is_late=True,
        pieces_taken_before=pieces_taken_before,
    )


def _lowest_from_then_on(pieces: Floats) -> Floats:
    """Return, for each period, the fewest pieces in it or in any later one: 5, 2, 7 gives 2, 2, 7."""
    return np.minimum.accumulate(pieces[::-1])[::-1]
