"""The distribution of each item's demand to date, by numerical convolution: nothing is sampled."""

from __future__ import annotations

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.problem import Problem

NORMAL = NormalDist()
# Probabilities that crowd into the tails: where backlog costs far more than holding, the best plan lies there.
EDGES = np.array([0, *map(NORMAL.cdf, np.linspace(-3.3, 3.7, 31)), 1])
LEVELS = np.array([0, *map(NORMAL.cdf, np.linspace(-2.0, 3.2, 15)), 1])
CHANCES = np.diff(EDGES)
# Once a sum has the variance of so many of its largest term, a further term no longer changes its shape.
MANY_TERMS = 6.5
LARGE_BOOK = 50_000  # With more items times periods than this, half as many terms must do.


@lru_cache(maxsize=2)  # A solve and its plan both ask.
def outcomes(problem: Problem) -> tuple[Floats, Floats]:
    """Return a few values of demand to date and their chances, by item and period.

    The expected stock or backlog that they give is right at each of the values, and a straight line between them.
    """
    items, periods = problem.demand.shape
    noise = _noise(problem.settings.distribution)
    many_terms = MANY_TERMS if problem.demand.size <= LARGE_BOOK else MANY_TERMS / 2
    certain = (problem.demand - problem.forecast).clip(0)  # Order lines do not deviate.

    to_date = np.zeros((items, len(CHANCES)))  # Equally fine for every sum, so that the next period can be added.
    variance = np.zeros(items)
    largest_term = np.zeros(items)
    values = np.zeros((items, periods, len(LEVELS)))
    chances = np.zeros((items, periods, len(LEVELS)))
    chances[:, :, 0] = 1
    for t in range(periods):
        demand = np.maximum(certain[:, [t]], problem.demand[:, [t]] + problem.deviation[:, [t]] * noise)
        mean = demand @ CHANCES[:, None]
        term = np.where(problem.deviation[:, t] > 0, (demand - mean) ** 2 @ CHANCES, 0)
        largest_term = np.maximum(largest_term, term)
        reshaped = np.flatnonzero((term > 0) & (variance < many_terms * largest_term))
        sums = to_date[reshaped, :, None] + demand[reshaped, None, :]

        # Most sums keep their shape, and only move and widen.
        mean_before = to_date @ CHANCES[:, None]
        widening = np.sqrt(1 + term / np.where(variance > 0, variance, 1))[:, None]
        period_before = max(0, t - 1)
        to_date = mean_before + mean + (to_date - mean_before) * widening
        values[:, t] = mean_before + mean + (values[:, period_before] - mean_before) * widening
        chances[:, t] = chances[:, period_before]
        variance = variance + term

        if len(reshaped):
            convolved = _Convolved(sums.reshape(len(reshaped), -1))
            to_date[reshaped] = convolved.coarse()
            values[reshaped, t], chances[reshaped, t] = convolved.kinks()
    return values, chances


def _noise(distribution: str) -> Floats:
    """Return the mean of the noise between each two `EDGES`, in deviations."""
    if distribution == "uniform":
        return EDGES[1:] + EDGES[:-1] - 1
    densities = [NORMAL.pdf(NORMAL.inv_cdf(edge)) for edge in EDGES[1:-1]]
    return -np.diff([0, *densities, 0]) / CHANCES


class _Convolved:
    """The distribution of a sum of two: for each item, every pair of their outcomes, sorted about their mean."""

    def __init__(self, sums: Floats) -> None:
        chances = np.outer(CHANCES, CHANCES).ravel()
        order = sums.argsort(axis=1)
        self.mean = sums @ chances[:, None]
        self.values = np.take_along_axis(sums - self.mean, order, axis=1)
        chances = chances[order]
        self.spread = np.sqrt((chances * self.values**2).sum(axis=1, keepdims=True))
        self.chance_up_to = chances.cumsum(axis=1)
        self.total_up_to = (chances * self.values).cumsum(axis=1)

    def coarse(self) -> Floats:
        """Return the mean between each two `EDGES`. Averaging takes a little of the spread, so it is put back."""
        _, totals = self._at(EDGES)
        means = np.diff(totals, axis=1) / CHANCES
        return self.mean + means * self.spread / np.sqrt(means**2 @ CHANCES[:, None]).clip(1e-9)

    def kinks(self) -> tuple[Floats, Floats]:
        """Return the value at each of the `LEVELS`, and chances that give the true expected stock at each value."""
        values, totals = self._at(LEVELS)
        expected_stock = values * LEVELS - totals
        slopes = np.diff(expected_stock, axis=1) / np.diff(values, axis=1).clip(1e-9)
        slopes = slopes.clip(LEVELS[:-1], LEVELS[1:])
        return self.mean + values, np.diff(slopes, axis=1, prepend=0, append=1)

    def _at(self, levels: Floats) -> tuple[Floats, Floats]:
        """Return the value at each level of probability, and the sum of chance times value up to there."""
        index: Ints = np.array([row[:-1].searchsorted(levels) for row in self.chance_up_to])
        values = np.take_along_axis(self.values, index, axis=1)
        excess_chance = np.take_along_axis(self.chance_up_to, index, axis=1) - levels
        totals = np.take_along_axis(self.total_up_to, index, axis=1)
        return values, totals - excess_chance * values
