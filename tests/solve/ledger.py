"""A week's shipments, checked and costed line by line in plain Python, with none of the product's arrays."""

import math
from collections import Counter
from typing import NamedTuple

import pytest

HAIR = 1e-6


class Terms(NamedTuple):
    least: float
    wanted: float
    most: float
    late_charge: float


def first_given(*values):
    return next(value for value in values if value is not None)


def terms_of(problem, line):
    item = problem.items[line.item]
    settings = problem.settings
    underrun = first_given(line.underrun, item.underrun, settings.underrun)
    overrun = first_given(line.overrun, item.overrun, settings.overrun)
    return Terms(
        least=max(0, math.ceil(line.quantity * (1 - underrun) - line.shipped - HAIR)),
        wanted=line.quantity - line.shipped,
        most=math.floor(line.quantity * (1 + overrun) - line.shipped + HAIR),
        late_charge=first_given(line.late_cost, settings.late_cost) * line.priority,
    )


def stock_by_period(plan):
    """Return each item's good pieces that are in the mill at the end of each period, if only lines take any."""
    problem = plan.problem
    moved = Counter()
    for run in plan.runs:
        for item, lanes, cuts in run.lane_groups:
            spoilage = first_given(problem.items[item].spoilage, problem.settings.spoilage)
            moved[item, run.period] += lanes * cuts * (1 - spoilage)
    for line, shipment in zip(problem.lines, plan.shipping.shipments, strict=True):
        if shipment.ship_period is not None:
            moved[line.item, shipment.ship_period] -= shipment.pieces
    periods = range(len(problem.periods))
    return [
        [item.stock + sum(moved[n, t] for t in range(period + 1)) for period in periods]
        for n, item in enumerate(problem.items)
    ]


def assert_ships_whole(plan):
    """Each line ships once, within its tolerance, from pieces that are there. It pays for each late period."""
    problem = plan.problem
    stock = stock_by_period(plan)
    assert min(map(min, stock)) >= -HAIR
    late_cost = 0.0
    for line, shipment in zip(problem.lines, plan.shipping.shipments, strict=True):
        terms = terms_of(problem, line)
        due = max(0, line.period)
        ships = first_given(shipment.ship_period, len(problem.periods))
        assert ships >= due
        late_cost += terms.late_charge * (ships - due)
        if shipment.ship_period is not None:
            assert terms.least - HAIR <= shipment.pieces <= terms.most + HAIR
        if ships > due and not problem.forecast[line.item].any():  # It could not have left a period sooner.
            given_back = 0 if shipment.ship_period is None else shipment.pieces
            later = [pieces + given_back for pieces in stock[line.item][ships:]]
            assert min(stock[line.item][ships - 1], *later, math.inf) < terms.least
    assert plan.costs.get("late", 0) == pytest.approx(late_cost)
