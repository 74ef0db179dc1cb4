"""Who waits for each item's pieces, and in what turn: its order lines, its forecast and its own backlog."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.problem import Problem
from multicut_xl.problem.lines import PIECE_EPSILON
from multicut_xl.stances import protection

FORECAST = -1  # In place of a line's number.
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True, eq=False)
class Claim:
    """An order line, by its number in `problem.lines`, or one period of a forecast.

    It is due in `period`, which is 0 for a line that is `overdue`. `left_in` is the done period in which it shipped.
    """

    line: int
    period: int
    least: float
    wanted: float = 0.0
    most: float = 0.0
    priority: float = 1.0
    late_charge: float = 0.0
    overdue: bool = False
    left_in: int | None = None

    @property
    def is_forecast(self) -> bool:
        return self.line == FORECAST


@dataclass(frozen=True, eq=False)
class Queue:
    """All who wait for one item. The arrays are by period, and the pieces in them are to date."""

    by_date: tuple[Claim, ...]
    least_to_date: Floats
    wanted_to_date: Floats
    forecast_least: Floats
    forecast_wanted: Floats
    safety_stock: Floats
    to_come: Bools
    backlog_rate: Floats
    shortfall_rate: float
    lowest_priority: float

    @cached_property
    def by_urgency(self) -> tuple[Claim, ...]:
        """Put the claims in order of urgency.

        The claims whose lateness costs most for each piece come first, after those that have left already.
        """
        rate = float(self.backlog_rate.max())

        def urgency(claim: Claim) -> float:
            if claim.left_in is not None or not claim.least:
                return np.inf
            return claim.late_charge / claim.least + claim.priority * rate

        return tuple(sorted(self.by_date, key=urgency, reverse=True))

    @cached_property
    def forecast_before(self) -> Floats:
        """Return the least that the forecast takes before each period, and lastly in all."""
        return np.append(0.0, self.forecast_least)


@lru_cache(maxsize=4)  # A search ships the same lines many times over.
def queues_of(problem: Problem, periods: int) -> dict[int, Queue]:
    """Return the queue of each item that has order lines. With fewer `periods` than the problem's, all is due last."""
    if not problem.lines:
        return {}
    terms = problem.terms
    shape = problem.forecast.shape
    least = terms.to_date(terms.least, shape)[:, -periods:]
    wanted = terms.to_date(terms.wanted, shape)[:, -periods:]
    forecast_wanted = problem.forecast_to_date[:, -periods:]
    forecast_least = forecast_wanted - problem.forecast_under[:, -periods:]
    safety_stock = protection(problem) if periods == shape[1] else np.zeros(least.shape)
    lines_by_item = defaultdict(list)
    for number, line in enumerate(problem.lines):
        lines_by_item[line.item].append(number)
    return {
        item: Queue(
            by_date=tuple(_by_date(problem, item, numbers, forecast_least[item])),
            least_to_date=least[item],
            wanted_to_date=wanted[item],
            forecast_least=forecast_least[item],
            forecast_wanted=forecast_wanted[item],
            safety_stock=safety_stock[item],
            to_come=problem.to_come[-periods:],
            backlog_rate=problem.backlog_rate[item, -periods:],
            shortfall_rate=float(problem.shortfall_rate[item]),
            lowest_priority=float(problem.priority[item]),
        )
        for item, numbers in lines_by_item.items()
    }


def _by_date(problem: Problem, item: int, numbers: list[int], forecast_least: Floats) -> Iterator[Claim]:
    """Put the claims in order of date.

    Lines that have left come first, and then the item's own backlog. In each period, lines precede the forecast.
    """
    lines = problem.lines
    dated = all(_DATE.fullmatch(lines[number].due) for number in numbers)

    def turn(number: int) -> tuple[int, str, float]:
        line = lines[number]
        return line.period, line.due if dated else "", -line.priority

    by_period = defaultdict(list)
    for number in sorted(numbers, key=turn):
        claim = _claim(problem, number, len(forecast_least))
        if claim.left_in is None:
            by_period[claim.period].append(claim)
        else:
            yield claim
    claimed = min(problem.items[item].backlog * (1 - problem.underrun[item]), forecast_least[0])
    if claimed > PIECE_EPSILON:
        yield Claim(FORECAST, 0, claimed)
    for period, to_date in enumerate(forecast_least.tolist()):
        yield from by_period[period]
        if to_date > claimed + PIECE_EPSILON:
            yield Claim(FORECAST, period, to_date - claimed)
            claimed = to_date


def _claim(problem: Problem, number: int, periods: int) -> Claim:
    line = problem.lines[number]
    terms = problem.terms
    last = periods - 1
    return Claim(
        line=number,
        period=min(max(line.period, 0), last),
        least=float(terms.least[number]),
        wanted=float(terms.wanted[number]),
        most=float(terms.most[number]),
        priority=line.priority,
        late_charge=float(terms.late_charge[number]),
        overdue=line.period < 0,
        left_in=min(line.done_shipment.period, last) if line.done_shipment else None,
    )
