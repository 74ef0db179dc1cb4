"""This module works out the distribution of each item's demand to date, by convolution: nothing is sampled.

A distribution is cut into slices of probability at the `EDGES`, and held as the mean demand within each slice. So the
slices' `CHANCES` are always the same. A "level" is a cumulative chance: demand is below its value at the level 0.9 nine
times in ten. A period's "deviation" is how far its demand may stray: the half-width of a uniform distribution,
or the standard deviation of a normal one.
"""

from __future__ import annotations

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.problem import Problem

NORMAL = NormalDist()
# Both lists of probabilities crowd into the tails: where backlog costs far more than holding, the best plan lies there.
EDGES = np.array([0, *map(NORMAL.cdf, np.linspace(-3.3, 3.7, 31)), 1])  # These part the slices.
LEVELS = np.array([0, *map(NORMAL.cdf, np.linspace(-2.0, 3.2, 15)), 1])  # The cost curves have their breakpoints here.
CHANCES = np.diff(EDGES)
LEAST_DIVISOR = 1e-9  # A certain demand has no spread, and must not cause a division by 0.
# Once a sum's variance is this many times that of its most uncertain period, further periods hardly change its shape.
SETTLED_VARIANCE_RATIO = 6.5
LARGE_PROBLEM = 50_000  # With more items times periods than this, that ratio is halved to save time.


@lru_cache(maxsize=2)  # A solve and its plan both ask.
def demand_outcomes(problem: Problem) -> tuple[Floats, Floats]:
    """Return a few values that the demand to date may take, and their chances, as items by periods by `LEVELS`.

    They stand in for the whole distribution. Where the pieces made equal one of the values, the expected stock and
    backlog come out as under the whole distribution. Between two values, both are interpolated in a straight line.
    """
    item_count, period_count = problem.demand.shape
    is_large = problem.demand.size > LARGE_PROBLEM
    settled_variance_ratio = SETTLED_VARIANCE_RATIO / 2 if is_large else SETTLED_VARIANCE_RATIO
    noise = _noise_by_slice(problem.settings.distribution)
    in_order_lines = (problem.demand - problem.forecast).clip(0)  # Order lines do not deviate.

    total = _DemandToDate(item_count, settled_variance_ratio)
    values = np.zeros((item_count, period_count, len(LEVELS)))
    chances = np.zeros((item_count, period_count, len(LEVELS)))
    for period in range(period_count):
        # Indexing by `[period]` keeps a column of items, which `noise` spreads out into items by slices.
        deviation = problem.demand_deviation[:, [period]]
        demand_by_slice = problem.demand[:, [period]] + deviation * noise
        # However low the forecast turns out, the order lines are still wanted.
        demand_by_slice = np.maximum(in_order_lines[:, [period]], demand_by_slice)
        total.add_period(demand_by_slice, is_uncertain=deviation[:, 0] > 0)
        values[:, period] = total.values
        chances[:, period] = total.chances
    return values, chances


class _DemandToDate:
    """This is the distribution of each item's demand, summed over the periods that have been added so far.

    `by_slice` is items by slices, which is fine enough to add a further period to. `values` and `chances` say the same
    more coarsely, as items by `LEVELS`.
    """

    def __init__(self, item_count: int, settled_variance_ratio: float) -> None:
        """Start with a demand that is certain to be 0.

        The sum's shape counts as settled once its variance is `settled_variance_ratio` times that of its most uncertain
        period.
        """
        self.settled_variance_ratio = settled_variance_ratio
        self.by_slice: Floats = np.zeros((item_count, len(CHANCES)))
        self.values: Floats = np.zeros((item_count, len(LEVELS)))
        self.chances: Floats = np.zeros((item_count, len(LEVELS)))
        self.chances[:, 0] = 1  # All the values are 0, and the first has the whole chance.
        # By item: the variance of the sum, and the largest of any one period in it. `add_period` compares the two.
        self.variance: Floats = np.zeros(item_count)
        self.largest_period_variance: Floats = np.zeros(item_count)

    def add_period(self, demand: Floats, is_uncertain: Bools) -> None:
        """Add one period's `demand`, which is items by slices. `is_uncertain` says, by item, whether it may stray.

        The exact way is a convolution, which is slow. So it is used only for the items whose distribution would change
        its shape. For the others, it is enough to raise the mean and the variance.
        """
        mean = demand @ CHANCES[:, None]  # A column, with each item's mean demand in this period.
        squared_errors = (demand - mean) ** 2
        variance = np.where(is_uncertain, squared_errors @ CHANCES, 0)
        self.largest_period_variance = np.maximum(self.largest_period_variance, variance)
        # While one period makes up much of the variance, a further period can still change the shape of the sum.
        may_change_shape = self.variance < self.settled_variance_ratio * self.largest_period_variance
        items_to_convolve = np.flatnonzero((variance > 0) & may_change_shape)

        before = self.by_slice[items_to_convolve]  # Taken now, because `_move_and_widen` replaces `by_slice`.
        # Every item is moved and widened. For the items to convolve, the exact result then replaces that one.
        self._move_and_widen(mean[:, 0], variance)
        if len(items_to_convolve):
            self._convolve(items_to_convolve, before, added=demand[items_to_convolve])

    def _convolve(self, items: Ints, before: Floats, added: Floats) -> None:
        """Set the distribution of these `items` to that of the sum of two demands, which are both items by slices."""
        pair_sums = before[:, :, None] + added[:, None, :]  # Items by slices by slices.
        convolution = _Convolution(pair_sums.reshape(len(items), -1))
        self.by_slice[items] = convolution.slice_means()
        self.values[items], self.chances[items] = convolution.values_and_chances()

    def _move_and_widen(self, added_mean: Floats, added_variance: Floats) -> None:
        """Raise the mean and the variance of each item's distribution, and keep its shape. Both arguments are by item.

        Variance grows with the square of the distances from the mean. So each distance is multiplied by the square root
        of new variance / old variance.
        """
        old_mean = self.by_slice @ CHANCES[:, None]  # A column, with a row for each item.
        new_mean = old_mean + added_mean[:, None]
        divisor = np.where(self.variance > 0, self.variance, 1)  # The 1 avoids a division by 0.
        widening = np.sqrt(1 + added_variance / divisor)[:, None]
        self.by_slice = new_mean + (self.by_slice - old_mean) * widening
        self.values = new_mean + (self.values - old_mean) * widening
        self.variance = self.variance + added_variance


def _noise_by_slice(distribution: str) -> Floats:
    """Return how far demand lies from the forecast, on average in each slice of probability, in deviations."""
    if distribution == "uniform":  # A slice's mean is its middle.
        middles = (EDGES[1:] + EDGES[:-1]) / 2
        return 2 * middles - 1  # The edges run from 0 to 1, and the noise from -1 to 1.
    # In a normal distribution, a slice's mean is the fall in density across the slice, divided by its chance.
    densities = [NORMAL.pdf(NORMAL.inv_cdf(edge)) for edge in EDGES[1:-1]]
    return -np.diff([0, *densities, 0]) / CHANCES


class _Convolution:
    """This is the distribution of the sum of two demands. Each array has a row for each item.

    `offsets` are the sums less their mean, in rising order. `chance_up_to` adds up their chances, and
    `partial_expectation` adds up chance times offset.
    """

    def __init__(self, pair_sums: Floats) -> None:
        """Take the sum of each slice of the one demand with each slice of the other, as items by pairs."""
        # The two demands are independent, so a pair's chance is the product of its slices' chances.
        pair_chances = np.outer(CHANCES, CHANCES).ravel()
        # Each item's pairs are sorted by their sums, so that `_quantiles` can search the running totals below.
        rising_order = pair_sums.argsort(axis=1)
        chances = pair_chances[rising_order]
        self.mean = pair_sums @ pair_chances[:, None]  # One column, as is the standard deviation.
        self.offsets = np.take_along_axis(pair_sums - self.mean, rising_order, axis=1)
        variance = (chances * self.offsets**2).sum(axis=1, keepdims=True)
        self.standard_deviation = np.sqrt(variance)
        self.chance_up_to = chances.cumsum(axis=1)
        self.partial_expectation = (chances * self.offsets).cumsum(axis=1)

    def slice_means(self) -> Floats:
        """Return the sum's mean in each slice of probability, as items by slices.

        Averaging within a slice loses a little of the spread, so the means are stretched to give it back.
        """
        _, partial_expectation = self._quantiles(EDGES)
        # A slice's mean is the sum of chance times offset between its two edges, divided by its chance.
        offsets = np.diff(partial_expectation, axis=1) / CHANCES
        spread_of_slice_means = np.sqrt(offsets**2 @ CHANCES[:, None]).clip(LEAST_DIVISOR)
        return self.mean + offsets * self.standard_deviation / spread_of_slice_means

    def values_and_chances(self) -> tuple[Floats, Floats]:
        """Return the demand at each of the `LEVELS`, and a chance for each such value, both as items by levels."""
        quantiles, partial_expectation = self._quantiles(LEVELS)
        # An offset is a demand less the mean. If the mill produces mean + q pieces, where q is a quantile, then
        #   expected stock = sum of chance * (q - offset) over the offsets below q = q * level - partial expectation.
        expected_stock = quantiles * LEVELS - partial_expectation
        chances = _chances_that_give(expected_stock, quantiles)
        return self.mean + quantiles, chances

    def _quantiles(self, levels: Floats) -> tuple[Floats, Floats]:
        """Return two arrays of items by levels: the quantile at each level, and the sum of chance times offset below.

        The quantile at the level 0.9 is the offset that demand stays under with a chance of 90%.
        """
        # Find the first offset at which the chances add up to each level. The last one serves if none before it does.
        positions: Ints = np.array([row[:-1].searchsorted(levels) for row in self.chance_up_to])
        quantiles = np.take_along_axis(self.offsets, positions, axis=1)
        chance_up_to = np.take_along_axis(self.chance_up_to, positions, axis=1)
        partial_expectation = np.take_along_axis(self.partial_expectation, positions, axis=1)
        # Those sums overshoot the level by a part of the quantile's own chance, so that part is taken off.
        overshoot = chance_up_to - levels
        return quantiles, partial_expectation - overshoot * quantiles


def _chances_that_give(expected_stock: Floats, values: Floats) -> Floats:
    """Return a chance for each of the demand's `values`, such that making each value leaves its `expected_stock`.

    One more piece stays in stock only if demand is lower, so the slope of the expected stock is the chance of a lower
    demand. That slope is 0 before the first value and 1 after the last, and at each value it rises by the value's own
    chance. All the arrays are items by `LEVELS`.
    """
    steps = np.diff(values, axis=1).clip(LEAST_DIVISOR)
    slopes = np.diff(expected_stock, axis=1) / steps
    # A true slope lies between the levels at its two ends. The division can miss that where two values coincide.
    slopes = slopes.clip(LEVELS[:-1], LEVELS[1:])
    return np.diff(slopes, axis=1, prepend=0, append=1)
