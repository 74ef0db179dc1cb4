"""What stock costs under each stance: always a convex, piecewise-linear curve of production to date."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.outcomes import outcomes
from multicut_xl.problem import Problem

ARMS = np.linspace(-3, 4.5, 26)  # Where the chords of the distribution-free curve end, as hyperbolic angles.


@dataclass(frozen=True)
class Curves:
    """By item and period, the cost of having made z: `floor + sum(over * (z - kinks)+ + under * (kinks - z)+)`.

    `floor` is items by periods; the other arrays have a third axis, the kinks.
    """

    kinks: Floats
    over: Floats
    under: Floats
    floor: Floats

    def cost(self, made_to_date: Floats) -> Floats:
        excess = made_to_date[..., None] - self.kinks
        return self.floor + np.maximum(self.over * excess, -self.under * excess).sum(axis=-1)


def protection(problem: Problem) -> Floats:
    """Return the worst deviation of demand to date that the stance guards against, by the study's (25)-(27)."""
    if problem.settings.stance == "nominal":
        return np.zeros_like(problem.deviation)
    if problem.settings.stance == "box":
        return problem.deviation.cumsum(axis=1)
    worst = np.zeros_like(problem.deviation)
    for t in range(len(problem.periods)):
        largest_first = -np.sort(-problem.deviation[:, : t + 1], axis=1)
        worst[:, t] = (largest_first * np.clip(problem.budget[:, [t]] - np.arange(t + 1), 0, 1)).sum(axis=1)
    return worst


def stock_curves(problem: Problem, lines_over: Floats | None = None) -> Curves:
    """Return the least that holding and backlog can cost under the stance, with each item's lines pooled.

    Backlog counts only beyond the underruns, and holding only beyond the lines' overruns. So the curves are exact
    unless an order line has a tolerance, or a higher priority than others of its item. A search that expects the lines
    to take less than they may gives its own `lines_over`.
    """
    extra = problem.lines_over if lines_over is None else lines_over
    return _curves(problem, extra, problem.allowed_under + extra)


def shipped_curves(problem: Problem) -> Curves:
    """Return the true curves, which take production to date less the `shift` of the lines' shipments."""
    return _curves(problem, np.zeros(problem.forecast.shape), problem.forecast_under)


def _curves(problem: Problem, extra: Floats, allowed: Floats) -> Curves:
    """Build the cost curves.

    Holding starts `extra` pieces above the demand, and backlog `allowed` pieces below that.
    """
    if problem.settings.stance == "expected":
        kinks = _expected(problem)
    elif problem.settings.stance == "distribution-free":
        kinks = _distribution_free(problem)
    else:
        kinks = _worst_case(problem, allowed)
    held = kinks.held + extra[..., None]
    over = problem.holding_cost[..., None] * kinks.share
    under = problem.backlog_cost[..., None] * kinks.share
    if not allowed.any():
        return Curves(held, over, under, kinks.floor)
    owed = kinks.owed + (extra - allowed)[..., None]
    return Curves(np.dstack([held, owed]), np.dstack([over, 0 * under]), np.dstack([0 * over, under]), kinks.floor)


class _Kinks(NamedTuple):
    """Holding starts at each of `held`, and backlog the underrun below each of `owed`, for a `share` of their cost."""

    held: Floats
    owed: Floats
    share: Floats
    floor: Floats


def _expected(problem: Problem) -> _Kinks:
    demand, chances = outcomes(problem)
    needed = demand - problem.opening[:, None, None]
    return _Kinks(needed, needed, chances, np.zeros(problem.forecast.shape))


def _distribution_free(problem: Problem) -> _Kinks:
    """Return the kinks of the distribution-free stance's cost.

    Scarf's bound is a hyperbola. These are its chords, between points that spread out along its arms.
    """
    variance = (problem.deviation**2).cumsum(axis=1)
    if problem.settings.distribution == "uniform":
        variance = variance / 3
    spread = np.sqrt(variance)
    heights = np.exp(ARMS) / 2
    slopes = np.diff(heights) / np.diff(np.sinh(ARMS))
    needed = problem.needed_to_date[..., None] + spread[..., None] * np.sinh(ARMS)
    floor = spread * (problem.holding_cost * heights[0] + problem.backlog_cost * np.exp(-ARMS[-1]) / 2)
    return _Kinks(needed, needed, np.diff(slopes, prepend=0, append=1), floor)


def _worst_case(problem: Problem, allowed: Floats) -> _Kinks:
    """Return the kinks of the cost in the worst case. max(h (net + A), k (A - net - allowed), 0) is a V, whose tip is
    cut off where the underrun exceeds 2 A.
    """
    holding = problem.holding_cost
    backlog = problem.backlog_cost
    worst = protection(problem)
    both = np.where(holding + backlog > 0, holding + backlog, 1)
    tip = (worst * (backlog - holding) - backlog * allowed) / both
    held = problem.needed_to_date + tip.clip(min=-worst)
    owed = problem.needed_to_date + (tip + allowed).clip(max=worst)
    floor = holding * backlog * (2 * worst - allowed).clip(0) / both
    return _Kinks(held[..., None], owed[..., None], np.ones(1), floor)
