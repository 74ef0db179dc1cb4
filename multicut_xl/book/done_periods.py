"""The done periods of a book: which lines shipped in each, and with how many pieces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.lines import turn_of
from multicut_xl.book.shipping import ship
from multicut_xl.problem import Actual, Problem
from multicut_xl.problem.lines import PIECE_EPSILON, DoneShipment


def with_done_shipments(problem: Problem) -> Problem:
    """Close each done period in turn, and mark the lines that shipped in it. Nothing follows for those lines."""
    if not problem.done or not problem.lines or any(line.done_shipment for line in problem.lines):
        return problem
    problem = with_lines_as_ordered(problem)
    return shipped_in_turn(problem, offers_without_a_plan(problem, problem.made_by(problem.kept_runs)))


def with_whole_pieces(problem: Problem) -> Problem:
    """Round each done period's good pieces up, where spoilage leaves a fraction.

    Rounding down could leave a line one piece short of what the plan promised it.
    """
    made = problem.already_made
    actuals = {(actual.period, actual.item): actual for actual in problem.actuals}
    for item, period in np.argwhere(made % 1 > 0).tolist():
        actual = actuals.get((period, item), Actual(period, item))
        if actual.made is None:
            actuals[period, item] = replace(actual, made=float(math.ceil(made[item, period] - PIECE_EPSILON)))
    return replace(problem, actuals=tuple(actuals.values()))


def with_lines_as_ordered(problem: Problem) -> Problem:
    """Cut down the last lines of a done period, where the actuals say that less was ordered in all."""
    ordered = {
        (actual.period, actual.item): actual.ordered
        for actual in problem.actuals
        if actual.ordered is not None and actual.period < problem.done
    }
    lines = list(problem.lines)
    for number in sorted(range(len(lines)), key=lambda number: turn_of(lines[number])):
        line = lines[number]
        left = ordered.get((line.period, line.item))
        if left is None:
            continue
        if left < line.open:
            lines[number] = replace(line, quantity=line.shipped + left)
        ordered[line.period, line.item] = max(0.0, left - line.open)
    return replace(problem, lines=tuple(lines))


def offers_without_a_plan(problem: Problem, made_later: Floats) -> list[float]:
    """Offer each line what it ordered, and an overrun only of pieces that nobody else is waiting for."""
    shipments = ship(problem, problem.already_made + made_later).shipments
    return [max(line.open, shipment.pieces) for line, shipment in zip(problem.lines, shipments, strict=True)]


def shipped_in_turn(problem: Problem, offers: Sequence[float]) -> Problem:
    """Go through the done periods, and give a `done_shipment` to each line that is due and complete."""
    for period in range(problem.done):
        if any(line.period <= period and not line.done_shipment for line in problem.lines):
            lines = list(problem.lines)
            for number, pieces in _shipped_in(problem, period, offers).items():
                lines[number] = replace(lines[number], done_shipment=DoneShipment(period, pieces))
            problem = replace(problem, lines=tuple(lines))
    return problem


def _shipped_in(problem: Problem, period: int, offers: Sequence[float]) -> dict[int, float]:
    """Return the pieces of each line that ships in a done period: its least, and up to its offer while stock lasts."""
    made = problem.already_made.copy()
    there = problem.stock + made[:, : period + 1].sum(axis=1)
    # With plenty to come tomorrow, nothing is held back today for a line that is due later.
    made[:, period + 1 :] = problem.needed_to_date[:, -1:].clip(0) + 1
    shipments = ship(problem, made).shipments
    terms = problem.terms
    leaving = [number for number, one in enumerate(shipments) if one.ships is not None and one.ships <= period]
    spare = there - problem.forecast_to_date[:, period]
    np.subtract.at(spare, terms.item[leaving], terms.least[leaving])

    shipped = {}
    for number in sorted(leaving, key=lambda number: turn_of(problem.lines[number])):
        line = problem.lines[number]
        if not line.done_shipment:
            wanted_more = min(offers[number], terms.most[number]) - terms.least[number]
            more = max(0.0, min(wanted_more, math.floor(spare[line.item] + PIECE_EPSILON)))
            spare[line.item] -= more
            shipped[number] = float(terms.least[number] + more)
    return shipped
