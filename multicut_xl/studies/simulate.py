"""What a plan really costs when demand strays from the forecast."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem

BLOCK = 50_000  # Items times scenarios held at once.
QUANTILE_BITS = 12
# Square roots of primes have no common measure, so their multiples modulo 1 fill a cube evenly: one for each period.
STRIDES = np.sqrt([n for n in range(2, 550) if all(n % divisor for divisor in range(2, n))]) % 1
Scenarios = Iterable[tuple[slice, Iterable[Floats]]]


@dataclass(frozen=True, eq=False)
class Simulation:
    """What a plan costs over many possible outcomes of demand.

    `totals` is the cost in each scenario, and `costs` its mean by part. The parts are the plan's own, less `risk`. For
    a plan that stays as it is, only holding and backlog vary: shortfall and tolerance are counted against the forecast.
    `fill_rate` is the share of the demand to come that is delivered, within its underrun, in the period in which it was
    ordered. `in_stock` is the mean worth of the paper in the pieces that are left at the end: it is paid for in
    `totals`, though a later week could use it. `owed` is the mean of the pieces that are still late then, whose paper
    is not.
    """

    totals: Floats
    costs: dict[str, float]
    fill_rate: float
    in_stock: float = 0.0
    owed: float = 0.0

    @property
    def mean(self) -> float:
        return float(self.totals.mean())

    @property
    def sd(self) -> float:
        return float((self.totals - self.totals[0]).std())  # Exactly 0 where every scenario is the same.

    @property
    def p95(self) -> float:
        """Return the cost that only one scenario in twenty exceeds."""
        return float(np.percentile(self.totals, 95))


def simulate(plan: Plan, world: Problem | None = None) -> Simulation:
    """Run a weekly plan through the scenarios of `world`, by default its own problem.

    The scenarios depend on the seed and the demand, never on the plan, so plans are compared like for like.
    """
    world = world or plan.problem
    return play(world, [plan], [plan.costs], _scenarios(world))


def demands(world: Problem, scenarios: Ints) -> Floats:
    """Return what `simulate` draws in these scenarios, as scenarios by items by periods."""
    blocks = [[demand[:, scenarios] for demand in periods] for _, periods in _scenarios(world)]
    return np.concatenate(blocks, axis=1).T


def play(
    world: Problem, plans: Sequence[Plan], costs: Sequence[Mapping[str, float]], scenarios: Scenarios
) -> Simulation:
    """Play the scenarios out. There is one plan with its `costs` for all of them, or one for each."""
    made = np.stack([plan.made for plan in plans], axis=-1)
    # What the lines take above or below their orders leaves the stock with them.
    made = made - np.stack([np.diff(plan.shipping.shift, prepend=0) for plan in plans], axis=-1)
    holding: Any = 0.0
    backlog: Any = np.array([plan.shipping.backlog_premium for plan in plans])
    ordered = late = in_stock = still_owed = 0.0
    # Pieces that the customers take as their overrun have been credited already.
    sold = np.stack([plan.net[:, -1].clip(0, plan.problem.forecast_over) for plan in plans], axis=-1)
    for items, periods in scenarios:
        net = world.opening[items, None]
        for t, demand in enumerate(periods):
            net = net + made[items, t] - demand
            owed = np.maximum(0, -net - world.forecast_under[items, t, None])
            holding = holding + world.holding_cost[items, t] @ np.maximum(0, net)
            backlog = backlog + world.backlog_cost[items, t] @ owed
            if t >= world.done:
                ordered += demand.sum()
                late += np.minimum(owed, demand).sum()  # Older orders ship first.
        in_stock += float((world.piece_paper[items] @ np.maximum(0, net - sold[items])).mean())
        still_owed += float(owed.sum(axis=0).mean())
    parts = {part: np.array([own[part] for own in costs]) for part in costs[0] if part != "risk"}
    parts |= {"holding": holding, "backlog": backlog}
    means = {part: float(cost.mean()) for part, cost in parts.items()}
    fill_rate = float(1 - late / ordered) if ordered else 1.0
    fill_rate = min(fill_rate, float(np.mean([_share_not_in_late_lines(plan) for plan in plans])))
    return Simulation(sum(parts.values(), np.zeros(1)), means, fill_rate, in_stock, still_owed)


def _share_not_in_late_lines(plan: Plan) -> float:
    """Return the share of the demand that is not in a late order line.

    A late line ships nothing on time, however few pieces it lacks. An overdue one counts among the demand.
    """
    problem = plan.problem
    overdue = late = 0.0
    for line, shipment in zip(problem.lines, plan.shipping.shipments, strict=True):
        if shipment.late and not line.done_shipment:
            late += line.open
            if line.period < problem.done:
                overdue += line.open
    return 1 - late / (problem.demand[:, problem.done :].sum() + overdue) if late else 1.0


def _scenarios(world: Problem) -> Scenarios:
    """Yield blocks of items, each with its demand period after period, as items by scenarios.

    A few large items carry most of the cost, and 500 independent draws can miss its mean by several percent. So each
    item's scenarios are spread evenly over its possible weeks (randomised quasi-Monte Carlo). A random shift makes
    any one of them a fair draw, and shuffling them item by item keeps the items independent.
    """
    settings = world.settings
    rng = np.random.default_rng(settings.seed)
    noise = _quantiles(settings.distribution)
    strides = (STRIDES * 2**32).astype(np.uint32)  # Unsigned arithmetic wraps round, which is a quick modulo 1.

    def periods(items: slice) -> Iterator[Floats]:
        forecast = world.demand[items]
        deviation = world.deviation[items]
        firm = (forecast - world.forecast[items]).clip(0)  # Order lines beside the forecast do not deviate.
        order = rng.permuted(np.tile(np.arange(settings.scenarios, dtype=np.uint32), (len(forecast), 1)), axis=1)
        shifts = rng.integers(2**32, size=forecast.shape, dtype=np.uint32)
        for t in range(len(world.periods)):
            quantile = (order * strides[t] + shifts[:, [t]]) >> (32 - QUANTILE_BITS)
            yield np.maximum(firm[:, [t]], forecast[:, [t]] + deviation[:, [t]] * noise[quantile])

    step = max(1, BLOCK // settings.scenarios)
    for first in range(0, len(world.items), step):
        yield slice(first, first + step), periods(slice(first, first + step))


@cache
def _quantiles(distribution: str) -> Floats:
    """Return equally likely values of the noise, in deviations. They rise and then fall, so a shift makes no jump."""
    count = 2**QUANTILE_BITS
    shares = (np.r_[0:count:2, count - 1 : 0 : -2] + 0.5) / count
    return 2 * shares - 1 if distribution == "uniform" else np.array([NormalDist().inv_cdf(share) for share in shares])
