"""Queue up the claims on each item's pieces: its order lines, its forecast and its own backlog.

A claim's *least* is the fewest pieces that satisfy it: what was ordered, less the underrun that is allowed.
"""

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
from multicut_xl.stances import guarded_deviation

FORECAST = -1  # A claim of the forecast has this in place of a line's number.
_DATE = re.compile(r"\d{4}-\d\d-\d\d")  # For example, 2031-03-04.


@dataclass(frozen=True, eq=False)
class Claim:
    """A claim on an item's pieces is an order line, by its number in `problem.lines`, or one period of a forecast.

    It is due in `period`, which is 0 for a line that is `overdue`. It has ordered `wanted` pieces, and accepts from
    `least` to `most`. Each period of lateness costs its `late_charge`, beside the backlog cost of its missing pieces.
    `shipped_in` is the done period in which it shipped, if it has.
    """

    line_index: int
    due_period: int
    fewest_accepted: float
    wanted_pieces: float = 0.0
    most_accepted: float = 0.0
    priority: float = 1.0
    late_cost_per_period: float = 0.0
    was_due_before_start: bool = False
    done_ship_period: int | None = None

    @property
    def is_forecast(self) -> bool:
        """Tell whether this is a claim of the forecast or of the item's own backlog, and not an order line."""
        return self.line_index == FORECAST


@dataclass(frozen=True, eq=False)
class ClaimQueue:
    """A queue holds all the claims on one item, with the item's figures by period.

    `lines_least` and `lines_wanted` add up the order lines that are due by each period. `forecast_least` and
    `forecast_wanted` do so for the forecast. `to_come` marks the periods that are not done. At priority 1, a missing
    piece costs `backlog_rate` in each period, and `shortfall_rate` at the end.
    """

    by_date: tuple[Claim, ...]
    lines_fewest_to_date: Floats
    lines_wanted_to_date: Floats
    forecast_fewest_to_date: Floats
    forecast_wanted_to_date: Floats
    safety_stock: Floats
    is_period_to_come: Bools
    base_backlog_cost: Floats
    base_shortfall_cost: float
    lowest_priority: float

    @cached_property
    def by_urgency(self) -> tuple[Claim, ...]:
        """Return the claims in order of urgency.

        Those that have shipped or need nothing come first, and then those whose lateness costs most for each piece.
        """
        backlog_rate = float(self.base_backlog_cost.max())

        def urgency(claim: Claim) -> float:
            """Return what a period of lateness costs for each of the claim's pieces."""
            if claim.done_ship_period is not None or not claim.fewest_accepted:
                return np.inf
            return claim.late_cost_per_period / claim.fewest_accepted + claim.priority * backlog_rate

        return tuple(sorted(self.by_date, key=urgency, reverse=True))

    @cached_property
    def forecast_fewest_before_period(self) -> Floats:
        """Return, by period, the least that the forecast takes in all earlier periods. A last entry has its total."""
        return np.append(0.0, self.forecast_fewest_to_date)


@lru_cache(maxsize=4)  # A search ships the same lines many times over.
def claim_queues_by_item(problem: Problem, period_count: int) -> dict[int, ClaimQueue]:
    """Return the queue of each item that has order lines.

    `period_count` is the problem's number of periods, or 1 for `cut`, where everything is due at the end.
    """
    if not problem.lines:
        return {}
    terms = problem.line_arrays
    shape = problem.forecast.shape
    last_periods = slice(-period_count, None)  # These are all the periods, or for `cut` only the last.
    # These arrays are pieces to date, as items by periods. `Queue` explains them.
    lines_least = terms.sum_to_date_by_item(terms.fewest_accepted, shape)[:, last_periods]
    lines_wanted = terms.sum_to_date_by_item(terms.wanted_pieces, shape)[:, last_periods]
    forecast_wanted = problem.forecast_to_date[:, last_periods]
    forecast_least = forecast_wanted - problem.forecast_underrun_to_date[:, last_periods]
    # The safety stock is the extra demand that the stance guards against. There is none if all is due at the end.
    has_every_period = period_count == len(problem.periods)
    safety_stock = guarded_deviation(problem) if has_every_period else np.zeros(lines_least.shape)

    lines_by_item = defaultdict(list)
    for number, line in enumerate(problem.lines):
        lines_by_item[line.item].append(number)
    queues = {}
    for item, line_numbers in lines_by_item.items():
        claims = _claims_by_date(problem, item, line_numbers, forecast_least[item])
        queues[item] = ClaimQueue(
            by_date=tuple(claims),
            lines_fewest_to_date=lines_least[item],
            lines_wanted_to_date=lines_wanted[item],
            forecast_fewest_to_date=forecast_least[item],
            forecast_wanted_to_date=forecast_wanted[item],
            safety_stock=safety_stock[item],
            is_period_to_come=problem.is_period_to_come[last_periods],
            base_backlog_cost=problem.base_backlog_cost[item, last_periods],
            base_shortfall_cost=float(problem.base_shortfall_cost[item]),
            lowest_priority=float(problem.lowest_priority[item]),
        )
    return queues


def _claims_by_date(problem: Problem, item: int, line_numbers: list[int], forecast_least: Floats) -> Iterator[Claim]:
    """Yield the claims on one item in order of date. `forecast_least` is what its forecast needs by each period.

    Lines that have shipped come first, and then the item's own backlog. In each period, lines precede the forecast.
    """
    waiting_by_period = defaultdict(list)
    for number in _sorted_by_date(problem, line_numbers):
        claim = _claim_of_line(problem, number, period_count=len(forecast_least))
        if claim.done_ship_period is None:
            waiting_by_period[claim.due_period].append(claim)
        else:
            yield claim

    # `forecast_least` is a running total that starts with the item's own backlog. Each rise in it is one claim.
    least_of_backlog = problem.items[item].backlog * (1 - problem.underrun_share[item])
    claimed_so_far = min(least_of_backlog, forecast_least[0])
    if claimed_so_far > PIECE_EPSILON:
        yield Claim(FORECAST, due_period=0, fewest_accepted=claimed_so_far)
    for period, least_to_date in enumerate(forecast_least.tolist()):
        yield from waiting_by_period[period]
        if least_to_date > claimed_so_far + PIECE_EPSILON:
            yield Claim(FORECAST, period, fewest_accepted=least_to_date - claimed_so_far)
            claimed_so_far = least_to_date


def _sorted_by_date(problem: Problem, line_numbers: list[int]) -> list[int]:
    """Sort lines by period, then by due date if they all have one, and then with the highest priority first."""
    lines = problem.lines
    all_have_dates = all(_DATE.fullmatch(lines[number].due) for number in line_numbers)

    def sort_key(number: int) -> tuple[int, str, float]:
        """Return the line's period, its date, and its priority negated so that the highest comes first."""
        line = lines[number]
        due_date = line.due if all_have_dates else ""
        return line.period, due_date, -line.priority

    return sorted(line_numbers, key=sort_key)


def _claim_of_line(problem: Problem, number: int, period_count: int) -> Claim:
    """Return the claim of the line with this number. A period beyond the first `period_count` counts as the last."""
    line = problem.lines[number]
    terms = problem.line_arrays
    last_period = period_count - 1
    is_overdue = line.period < 0
    due_period = 0 if is_overdue else min(line.period, last_period)
    shipped_in = min(line.shipment_in_done_period.period, last_period) if line.shipment_in_done_period else None
    return Claim(
        line_index=number,
        due_period=due_period,
        fewest_accepted=float(terms.fewest_accepted[number]),
        wanted_pieces=float(terms.wanted_pieces[number]),
        most_accepted=float(terms.most_accepted[number]),
        priority=line.priority,
        late_cost_per_period=float(terms.late_cost_per_period[number]),
        was_due_before_start=is_overdue,
        done_ship_period=shipped_in,
    )
