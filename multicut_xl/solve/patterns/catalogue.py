"""A catalogue holds many patterns as arrays, so that all of them can be priced at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints

Pattern = tuple[tuple[int, int], ...]  # Pairs of an item and its number of lanes, sorted by item.
MountedPattern = tuple[int, Pattern]  # A mount, which is a roll on a machine, and the pattern on it.
PROFIT_NOISE = 1e-7  # A profit below this share of the largest price is a rounding error.
LEAST_PRICE = 1e-9  # The largest price counts as at least this.
EMPTY_PLACE = 0, 0  # No lanes of item 0.
NO_PATTERN = -1


@dataclass(frozen=True, eq=False)
class Catalogue:
    """These are many patterns, each on a mount. A pattern has some places, each for one item with its lanes.

    `items` and `lanes` are places by patterns. A place that a pattern does not need holds 0 lanes of item 0.
    """

    items: Ints
    lanes: Ints
    mounts: Ints  # By pattern.

    @classmethod
    def of(cls, patterns: Iterable[MountedPattern], place_count: int) -> Catalogue:
        """Return a catalogue of these patterns, each padded to so many places."""
        mounts = []
        padded = []
        for mount, pattern in patterns:
            mounts.append(mount)
            padding = (EMPTY_PLACE,) * (place_count - len(pattern))
            padded.append(pattern + padding)
        pairs = np.array(padded, dtype=np.int64).reshape(-1, place_count, 2)  # Patterns by places by (item, lanes).
        items, lanes = pairs.T  # Turning reverses all three axes, so each is places by patterns.
        return cls(items.copy(), lanes.copy(), np.array(mounts, dtype=np.int64))

    @staticmethod
    def join(catalogues: list[Catalogue]) -> Catalogue:
        """Return the patterns of all these catalogues, which must have the same number of places."""
        if len(catalogues) == 1:
            return catalogues[0]
        items = np.hstack([catalogue.items for catalogue in catalogues])
        lanes = np.hstack([catalogue.lanes for catalogue in catalogues])
        mounts = np.concatenate([catalogue.mounts for catalogue in catalogues])
        return Catalogue(items, lanes, mounts)

    def __len__(self) -> int:
        return len(self.mounts)

    @property
    def place_count(self) -> int:
        """Return the number of places in each pattern, empty ones included."""
        return len(self.items)

    def __getitem__(self, number: int) -> MountedPattern:
        """Return the mount and the pattern with this number, without the empty places."""
        places = zip(self.items[:, number].tolist(), self.lanes[:, number].tolist(), strict=True)
        pattern = sorted((item, lanes) for item, lanes in places if lanes)
        return int(self.mounts[number]), tuple(pattern)

    def take(self, numbers: Ints) -> Catalogue:
        """Return the patterns with these numbers, in this order."""
        return Catalogue(self.items.take(numbers, axis=1), self.lanes.take(numbers, axis=1), self.mounts[numbers])

    def where(self, is_kept: Bools) -> Catalogue:
        """Return the patterns for which `is_kept` is true."""
        return self.take(np.flatnonzero(is_kept))

    def with_lowest_scores(self, scores: Floats, count: int) -> Catalogue:
        """Return the `count` patterns with the lowest scores, in their present order."""
        if len(self) <= count:
            return self
        lowest = scores.argpartition(count)[:count]
        return self.take(np.sort(lowest))

    def padded_to(self, place_count: int) -> Catalogue:
        """Return the same patterns, padded with empty places to so many."""
        extra_places = place_count - self.place_count
        if not extra_places:
            return self
        padding = (0, extra_places), (0, 0)  # Before and after the places, and before and after the patterns.
        return Catalogue(np.pad(self.items, padding), np.pad(self.lanes, padding), self.mounts)

    def holds_item(self, item: int) -> Bools:
        """Return, for each pattern, whether it has a lane of this item."""
        return ((self.items == item) & (self.lanes > 0)).any(axis=0)

    def pattern_values(self, lane_values: Floats) -> Floats:
        """Return each pattern's value, given the value of one lane of each item."""
        # For each pattern (column j), this adds up value times lanes over its places (rows i).
        return np.einsum("ij,ij->j", lane_values.take(self.items), self.lanes)

    def most_profitable_of_each_item(self, profit: Floats) -> list[int]:
        """Return the number of each item's most profitable pattern, where that has a `profit` above zero.

        This gives more variety than the best few patterns overall, which are much alike. An empty place counts as one
        more item, so the most profitable pattern that has one is returned too.
        """
        gaining = np.flatnonzero(profit > 0)
        gain = profit[gaining]
        # Empty places get an item number of their own, so that they do not count for item 0.
        no_item = self.items.max(initial=0) + 1
        is_filled = self.lanes.take(gaining, axis=1) > 0
        items = np.where(is_filled, self.items.take(gaining, axis=1), no_item)  # Places by gaining patterns.

        # First find each item's highest gain, and then a pattern of the item that has this gain.
        best_gain = np.zeros(no_item + 1)  # By item.
        for items_in_place in items:
            np.maximum.at(best_gain, items_in_place, gain)
        best_pattern = np.full(no_item + 1, NO_PATTERN)  # By item.
        for items_in_place in items:
            is_best = gain == best_gain[items_in_place]
            best_pattern[items_in_place[is_best]] = gaining[is_best]
        numbers = best_pattern[best_pattern != NO_PATTERN]
        return sorted(set(numbers.tolist()))

    def profitable_patterns(self, lane_values: Floats, web_costs: Floats) -> list[MountedPattern]:
        """Return each item's most profitable pattern, among those whose lanes are worth more than their web costs.

        Both arguments are for a unit of web length: `lane_values` by item, and `web_costs` by mount.
        """
        dearest_web = web_costs[web_costs < np.inf].max(initial=0)
        noise = PROFIT_NOISE * max(dearest_web, lane_values.max(), LEAST_PRICE)
        profit = self.pattern_values(lane_values) - web_costs[self.mounts] - noise
        return [self[number] for number in self.most_profitable_of_each_item(profit)]
