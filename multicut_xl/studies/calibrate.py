"""What past forecasts and orders say about the deviation and gamma. The figures are offered, never applied."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.problem import Problem
from multicut_xl.stances import stock_curves

LONG_ENOUGH = 10  # Observations. With fewer, an item's own deviation is uncertain by a quarter or more.
GAMMAS = tuple(tenths / 10 for tenths in range(11))


@dataclass(frozen=True)
class ItemCalibration:
    """One item's errors, as shares of its forecast.

    A `bias` of 0.1 means that orders ran 10% above the forecast, and `deviation` is the error that is left.
    `current` is the deviation that the planner has now. A `pooled` item has too little history for figures of its
    own, and takes those of all the items together.
    """

    item: str
    observations: int
    pooled: bool
    current: float
    deviation: float
    bias: float


@dataclass(frozen=True)
class Calibration:
    """What the history says about how far orders stray from their forecast.

    `deviation` and `bias` are of all items together. Deviations are in the sense of the `distribution` setting. A gamma
    goes with the deviations that it multiplies: `gamma` would have cost least with the planner's own, and
    `gamma_if_adopted` with those offered here. Either is None where gamma would have made no difference.
    """

    items: tuple[ItemCalibration, ...]
    observations: int
    deviation: float
    bias: float
    gamma: float | None
    gamma_if_adopted: float | None


def calibrate(problem: Problem) -> Calibration | None:
    """Return None unless the history has at least two observations of items that had a forecast."""
    rows = defaultdict(list)
    for past in sorted(problem.history, key=lambda past: past.date):
        rows[past.item].append((past.forecast, past.actual))
    history = {item: np.array(pairs) for item, pairs in rows.items() if any(forecast for forecast, _ in pairs)}
    count = sum(map(len, history.values()))
    if count < 2:
        return None

    problem = problem.with_settings(done_periods=0)  # The past is replayed in whole weeks.
    # A uniform distribution reaches the square root of 3 standard deviations to each side.
    reach = 3**0.5 if problem.settings.distribution == "uniform" else 1.0
    # Scaled to its own forecasts, an item counts by the length of its history, and not by its volume.
    together = _errors(np.concatenate([pairs / pairs[:, 0].mean() for pairs in history.values()]), reach)
    items = []
    for item, current in zip(problem.items, _current_deviations(problem), strict=True):
        pooled = len(history.get(item.name, ())) < LONG_ENOUGH
        figures = together if pooled else _errors(history[item.name], reach)
        items.append(ItemCalibration(item.name, len(rows[item.name]), pooled, current, *figures))
    gamma = _cheapest_gamma(problem, history, [item.current for item in items])
    gamma_if_adopted = _cheapest_gamma(problem, history, [item.deviation for item in items])
    return Calibration(tuple(items), count, *together, gamma, gamma_if_adopted)


def _errors(pairs: Floats, reach: float) -> tuple[float, float]:
    """Return the deviation and the bias. Both are ratios of sums, so a tiny forecast cannot swamp the rest."""
    forecast, actual = pairs.T
    ratio = actual.sum() / forecast.sum()
    variance = ((actual - ratio * forecast) ** 2).sum() / (forecast**2).sum() * len(pairs) / (len(pairs) - 1)
    return float(reach * variance**0.5), float(ratio - 1)


def _current_deviations(problem: Problem) -> list[float]:
    """Return each item's deviation as a share of its forecast, whether a setting, a column or a table gave it."""
    pieces = problem.with_settings(firm_periods=0).deviation.sum(axis=1)
    stated = [problem.settings.deviation if item.deviation is None else item.deviation for item in problem.items]
    forecast = problem.forecast.sum(axis=1)
    return np.divide(pieces, forecast, out=np.array(stated, dtype=float), where=forecast > 0).tolist()


def _cheapest_gamma(problem: Problem, history: dict[str, Floats], deviations: list[float]) -> float | None:
    """Replay the history in stretches as long as the plan, each making the budget stance's target from no stock."""
    length = len(problem.periods)
    stretches = []
    for index, item in enumerate(problem.items):
        pairs = history.get(item.name, np.zeros((0, 2)))
        stretches += [(index, pairs[first : first + length]) for first in range(0, len(pairs), length)]
    if not stretches:
        return None
    owners = [index for index, _ in stretches]
    padded = np.zeros((len(stretches), length, 2))
    for row, (_, pairs) in zip(padded, stretches, strict=True):
        row[: len(pairs)] = pairs
    forecast, actual = np.moveaxis(padded, -1, 0)
    actual = np.where(np.arange(length) < problem.settings.firm_periods, forecast, actual)
    observed = np.arange(length) < np.array([[len(pairs)] for _, pairs in stretches])
    holding = problem.holding_cost[owners]
    backlog = problem.backlog_cost[owners]

    bare = [replace(item, stock=0, backlog=0, deviation=d) for item, d in zip(problem.items, deviations, strict=True)]
    tables = {"holding_costs": holding, "backlog_costs": backlog}
    past = Problem(problem.settings, tuple(bare[index] for index in owners), problem.periods, forecast, tables)
    costs = []
    for gamma in GAMMAS:
        target = stock_curves(past.with_settings(stance="budget", gamma=gamma)).kinks[..., 0] * observed
        made = np.maximum.accumulate(np.maximum(0, target), axis=1)
        net = (made - actual.cumsum(axis=1)) * observed
        stock = np.maximum(holding * net, -backlog * (net + past.allowed_under)).clip(0).sum()
        costs.append(stock + problem.piece_paper[owners] @ made[:, -1])
    return None if np.allclose(costs, costs[0]) else GAMMAS[int(np.argmin(costs))]
