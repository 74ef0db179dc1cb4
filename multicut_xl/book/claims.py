"""Queue up the claims on each item's pieces: its order lines, its forecast and its own backlog.

An item's *own backlog* is the pieces that were owed at the start with no order line. The *fewest* pieces that satisfy a
claim are those that it wants, less the underrun that is allowed.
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

NO_LINE = -1  # A claim of the forecast has this in place of a line's index.
_DATE = re.compile(r"\d{4}-\d\d-\d\d")  # For example, 2031-03-04.


@dataclass(frozen=True, eq=False)
class Claim:
    """A claim on an item's pieces is an order line, by its index in `problem.lines`, or one period of a forecast.

    A line has ordered `wanted_pieces`, and accepts from `fewest_accepted` to `most_accepted`. Its `due_period` is 0 if
    it `was_due_before_start`. It has a `done_ship_period` if it shipped in a period that is over.

    A claim of the forecast, or of the item's own backlog, sets only `due_period` and `fewest_accepted`.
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
    def has_no_line(self) -> bool:
        """Tell whether this is a claim of the forecast or of the item's own backlog, and not an order line."""
        return self.line_index == NO_LINE


@dataclass(frozen=True, eq=False)
class ClaimQueue:
    """A queue holds all the claims on one item. Each array is by period.

    The four arrays `..._to_date` add up the pieces that are due by each period. At priority 1, a missing piece costs
    `base_backlog_cost` in each period, and `base_shortfall_cost` at the end. `lowest_priority` is the lowest of any
    claim.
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
        # It is not yet known in which periods a claim would wait, so the dearest period stands for them all.
        backlog_cost = float(self.base_backlog_cost.max())

        def urgency(claim: Claim) -> float:
            """Return what a period of lateness costs for each of the claim's pieces."""
            if claim.done_ship_period is not None or not claim.fewest_accepted:
                return np.inf
            return claim.late_cost_per_period / claim.fewest_accepted + claim.priority * backlog_cost

        return tuple(sorted(self.by_date, key=urgency, reverse=True))

    @cached_property
    def forecast_fewest_before_period(self) -> Floats:
        """Return, by period, the fewest pieces that the forecast takes in all the earlier periods.

        There is one more entry than there are periods. That last entry is the forecast's total.
        """
        return np.append(0.0, self.forecast_fewest_to_date)


@lru_cache(maxsize=4)  # A search ships the same lines many times over.
def claim_queues_by_item(problem: Problem, period_count: int) -> dict[int, ClaimQueue]:
    """Return the queue of each item that has order lines.

    `period_count` is the problem's number of periods, or 1 for the `cut` job, where everything is due at the end.
    """
    if not problem.lines:
        return {}
    line_arrays = problem.line_arrays
    shape = problem.forecast.shape
    last_periods = slice(-period_count, None)  # These are all the periods, or for the `cut` job only the last.
    # These four arrays are pieces to date, as items by periods.
    lines_fewest = line_arrays.sum_to_date_by_item(line_arrays.fewest_accepted, shape)[:, last_periods]
    lines_wanted = line_arrays.sum_to_date_by_item(line_arrays.wanted_pieces, shape)[:, last_periods]
    forecast_wanted = problem.forecast_to_date[:, last_periods]
    forecast_fewest = forecast_wanted - problem.forecast_underrun_to_date[:, last_periods]
    safety_stock = _safety_stock(problem, period_count)

    queues = {}
    for item, line_indexes in _line_indexes_by_item(problem).items():
        claims = _claims_by_date(problem, item, line_indexes, forecast_fewest[item])
        queues[item] = ClaimQueue(
            by_date=tuple(claims),
            lines_fewest_to_date=lines_fewest[item],
            lines_wanted_to_date=lines_wanted[item],
            forecast_fewest_to_date=forecast_fewest[item],
            forecast_wanted_to_date=forecast_wanted[item],
            safety_stock=safety_stock[item],
            is_period_to_come=problem.is_period_to_come[last_periods],
            base_backlog_cost=problem.base_backlog_cost[item, last_periods],
            base_shortfall_cost=float(problem.base_shortfall_cost[item]),
            lowest_priority=float(problem.lowest_priority[item]),
        )
    return queues


def _line_indexes_by_item(problem: Problem) -> dict[int, list[int]]:
    """Return the indexes of each item's order lines. An item that has none is left out."""
    line_indexes = defaultdict(list)
    for index, line in enumerate(problem.lines):
        line_indexes[line.item].append(index)
    return line_indexes


def _safety_stock(problem: Problem, period_count: int) -> Floats:
    """Return the pieces to keep in hand in case demand exceeds the forecast, as items by `period_count` periods."""
    are_periods_merged = period_count != len(problem.periods)
    if are_periods_merged:  # The `cut` job has merged several periods into one batch, which keeps no safety stock.
        return np.zeros((len(problem.items), period_count))
    return guarded_deviation(problem)  # This is the most extra demand that the planner has chosen to guard against.


def _claims_by_date(problem: Problem, item: int, line_indexes: list[int], forecast_fewest: Floats) -> Iterator[Claim]:
    """Yield the claims on one item in order of date. `forecast_fewest` is what its forecast needs by each period.

    Lines that have shipped come first, and then the item's own backlog. In each period, lines precede the forecast.
    """
    waiting_by_period = defaultdict(list)
    for index in _sorted_by_date(problem, line_indexes):
        claim = _claim_of_line(problem, index, period_count=len(forecast_fewest))
        if claim.done_ship_period is None:
            waiting_by_period[claim.due_period].append(claim)
        else:
            yield claim

    # `forecast_fewest` is a running total that includes the item's own backlog. That backlog is the first claim, and
    # each rise after it is one more.
    fewest_of_backlog = problem.items[item].backlog * (1 - problem.underrun_share[item])
    claimed_so_far = min(fewest_of_backlog, forecast_fewest[0])  # The total is rounded, and so may be slightly less.
    if claimed_so_far > PIECE_EPSILON:
        yield Claim(NO_LINE, due_period=0, fewest_accepted=claimed_so_far)
    for period, fewest_to_date in enumerate(forecast_fewest.tolist()):
        yield from waiting_by_period[period]
        if fewest_to_date > claimed_so_far + PIECE_EPSILON:
            yield Claim(NO_LINE, due_period=period, fewest_accepted=fewest_to_date - claimed_so_far)
            claimed_so_far = fewest_to_date


def _sorted_by_date(problem: Problem, line_indexes: list[int]) -> list[int]:
    """Sort lines by period, then by due date if they all have one, and then with the highest priority first."""
    lines = problem.lines
    all_have_dates = all(_DATE.fullmatch(lines[index].due) for index in line_indexes)

    def sort_key(index: int) -> tuple[int, str, float]:
        """Return the line's period, its date, and its priority negated so that the highest comes first."""
        line = lines[index]
        due_date = line.due if all_have_dates else ""
        return line.period, due_date, -line.priority

    return sorted(line_indexes, key=sort_key)


def _claim_of_line(problem: Problem, index: int, period_count: int) -> Claim:
    """Return the claim of the line at this index. For the `cut` job, `period_count` is 1 and every period becomes 0."""
    line = problem.lines[index]
    line_arrays = problem.line_arrays
    last_period = period_count - 1
    is_overdue = line.period < 0
    due_period = 0 if is_overdue else min(line.period, last_period)
    done_ship_period = min(line.shipment_in_done_period.period, last_period) if line.shipment_in_done_period else None
    return Claim(
        line_index=index,
        due_period=due_period,
        fewest_accepted=float(line_arrays.fewest_accepted[index]),
        wanted_pieces=float(line_arrays.wanted_pieces[index]),
        most_accepted=float(line_arrays.most_accepted[index]),
        priority=line.priority,
        late_cost_per_period=float(line_arrays.late_cost_per_period[index]),
        was_due_before_start=is_overdue,
        done_ship_period=done_ship_period,
    )
