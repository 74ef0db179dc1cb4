"""Many patterns at once, as arrays."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints

Pattern = tuple[tuple[int, int], ...]  # (item, lanes), by item.
Placed = tuple[int, Pattern]  # A mount, which is a roll on a machine, and the pattern on it.
NOISE = 1e-7  # A profit below this share of the largest price is a rounding error.


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Many patterns, held as arrays.

    `items` and `lanes` are places by patterns, padded with no lanes of item 0. Each pattern has its `mount`.
    """

    items: Ints
    lanes: Ints
    mount: Ints

    @classmethod
    def of(cls, patterns: Iterable[Placed], places: int) -> Catalogue:
        patterns = list(patterns)
        padded = [pattern + ((0, 0),) * (places - len(pattern)) for _, pattern in patterns]
        items, lanes = np.array(padded, dtype=np.int64).reshape(-1, places, 2).T
        return cls(items.copy(), lanes.copy(), np.array([mount for mount, _ in patterns], dtype=np.int64))

    @staticmethod
    def join(parts: list[Catalogue]) -> Catalogue:
        """Return the patterns of all these parts, which must have the same number of places."""
        if len(parts) == 1:
            return parts[0]
        items = np.hstack([part.items for part in parts])
        lanes = np.hstack([part.lanes for part in parts])
        return Catalogue(items, lanes, np.concatenate([part.mount for part in parts]))

    def __len__(self) -> int:
        return len(self.mount)

    def __getitem__(self, n: int) -> Placed:
        pairs = zip(self.items[:, n].tolist(), self.lanes[:, n].tolist(), strict=True)
        return int(self.mount[n]), tuple(sorted(pair for pair in pairs if pair[1]))

    def take(self, chosen: Ints) -> Catalogue:
        return Catalogue(self.items.take(chosen, axis=1), self.lanes.take(chosen, axis=1), self.mount[chosen])

    def where(self, kept: Bools) -> Catalogue:
        return self.take(np.flatnonzero(kept))

    def least(self, scores: Floats, count: int) -> Catalogue:
        """Return the `count` patterns with the lowest scores, in their present order."""
        if len(self) <= count:
            return self
        return self.take(np.sort(scores.argpartition(count)[:count]))

    def with_places(self, places: int) -> Catalogue:
        """Return the same patterns, padded to so many places."""
        if places == len(self.items):
            return self
        padding = (0, places - len(self.items)), (0, 0)
        return Catalogue(np.pad(self.items, padding), np.pad(self.lanes, padding), self.mount)

    def holding(self, item: int) -> Bools:
        """Return, for each pattern, whether it has a lane of this item."""
        return ((self.items == item) & (self.lanes > 0)).any(axis=0)

    def worth(self, values: Floats) -> Floats:
        """Return each pattern's worth, given that of one lane of each item."""
        return np.einsum("cp,cp->p", values.take(self.items), self.lanes)

    def best_for_each(self, profit: Floats) -> list[int]:
        """Return, for each item, the most profitable pattern that holds it. The best few overall are much alike."""
        gaining = np.flatnonzero(profit > 0)
        profit = profit[gaining]
        no_item = self.items.max(initial=0) + 1
        items = np.where(self.lanes.take(gaining, axis=1) > 0, self.items.take(gaining, axis=1), no_item)
        best = np.zeros(no_item + 1)
        for place in items:
            np.maximum.at(best, place, profit)
        chosen = np.full(no_item + 1, -1)
        for place in items:
            is_best = profit == best[place]
            chosen[place[is_best]] = gaining[is_best]
        return sorted(set(chosen[chosen >= 0].tolist()))

    def profitable(self, worth: Floats, costs: Floats) -> list[Placed]:
        """Return patterns that earn more, with lanes of this worth, than the web on their mounts costs."""
        noise = NOISE * max(costs[costs < np.inf].max(initial=0), worth.max(), 1e-9)
        return [self[n] for n in self.best_for_each(self.worth(worth) - costs[self.mount] - noise)]
