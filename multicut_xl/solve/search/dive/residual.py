"""The relaxation of what one period has left to make, which a dive solves again after each run that it fixes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.objective import HAIR, Model
from multicut_xl.solve.patterns.catalogue import Catalogue, Placed
from multicut_xl.solve.patterns.plant import Patterns
from multicut_xl.solve.programs.linear import ENDLESS, Column, Linear
from multicut_xl.solve.search import tuning


@dataclass(frozen=True, eq=False)
class Goal:
    """A period's `web_cost` by mount, the cost of a piece `over` or `under` target, and the `reward` for a finish."""

    period: int
    web_cost: Floats
    over: Floats
    under: Floats
    reward: float


class Optimum(NamedTuple):
    """The least `cost`, the price of a piece of each item, and each mount's `web_cost` with its rents."""

    cost: float
    prices: Floats
    web_cost: Floats


class Residual:
    """So many pieces are `left` to make, within the `room` that `Limits.left` gives.

    The program has a row for each item and for each limit. Its first columns are the pieces that go short, and the rest
    are the `patterns`.
    """

    def __init__(self, model: Model, goal: Goal, left: Ints, room: Floats) -> None:
        self.model = model
        self.goal = goal
        self.items = np.flatnonzero(left)
        self.limited = np.flatnonzero(room < np.inf)
        rows = len(self.items) + len(self.limited)
        self.program = Linear(np.full(rows, -np.inf), np.full(rows, np.inf))
        self.program.add([([row], [1.0]) for row in range(len(self.items))], goal.under[self.items])
        self.item_rows = {item: row for row, item in enumerate(self.items.tolist())}
        limit_rows = {limit: row for row, limit in enumerate(self.limited.tolist(), len(self.items))}
        self.mount_rows = [
            [limit_rows[limit] for limit in limits if limit in limit_rows] for limits in model.limit_numbers.tolist()
        ]
        self.patterns: list[Placed] = []
        self.aim(left, room)

    def aim(self, left: Ints, room: Floats) -> None:
        self.program.floors[: len(self.items)] = left[self.items]
        self.program.limits[len(self.items) :] = room[self.limited].clip(0, ENDLESS)
        self.left = left
        self.room = room

    def add(self, patterns: list[Placed]) -> bool:
        """Add these patterns, and return whether any was new."""
        known = set(self.patterns)
        new = [(mount, lanes) for mount, lanes in dict.fromkeys(patterns) if lanes and (mount, lanes) not in known]
        if new:
            self.program.add([self._column(placed) for placed in new], [self.goal.web_cost[mount] for mount, _ in new])
            self.patterns += new
        return bool(new)

    def generate(self, source: Catalogue | Patterns) -> Optimum:
        """Return the optimum over the source's patterns."""
        while True:
            cost = self.program.solve()
            prices = np.zeros(len(self.left))
            rents = np.zeros(len(self.room))
            prices[self.items], rents[self.limited] = np.split(self.program.duals, [len(self.items)])
            prices = prices.clip(0) * (self.left > 0)
            web_cost = self.goal.web_cost - rents[self.model.limit_numbers].sum(axis=1)
            worth = prices / self.model.lengths
            found = source.with_lanes_capped(source.best(worth)[0], self.left) if isinstance(source, Patterns) else source
            if not self.add(found.profitable(worth, web_cost)):
                return Optimum(cost, prices, web_cost)

    def lengths(self) -> dict[Placed, float]:
        """Return the patterns that the last solve used. If the others crowd the program, drop them."""
        found = zip(self.patterns, self.program.x[len(self.items) :].tolist(), strict=True)
        used = {placed: length for placed, length in found if length > HAIR}
        if len(self.patterns) > tuning.DIVE_COLUMNS_PER_RUN * len(used) + tuning.DIVE_SPARE_COLUMNS:
            self._drop({placed for placed in self.patterns if placed not in used})
        return used

    def narrow(self) -> None:
        """Narrow the patterns that have more lanes of an item than it has pieces left: no whole run of them fits."""
        left = self.left.tolist()
        nearly_done = {item for item, pieces in enumerate(left) if 0 < pieces < self.model.patterns.slitters}
        if not nearly_done:
            return
        too_wide = [
            (mount, pattern)
            for mount, pattern in self.patterns
            if not self.model.patterns.trim_limited[mount]
            and any(item in nearly_done and left[item] < lanes for item, lanes in pattern)
        ]
        if too_wide:
            self._drop(set(too_wide))
            narrowed = [
                (mount, tuple((item, min(lanes, left[item])) for item, lanes in pattern if left[item]))
                for mount, pattern in too_wide
            ]
            self.add(narrowed)

    def _column(self, placed: Placed) -> Column:
        mount, pattern = placed
        wanted = [(item, lanes) for item, lanes in pattern if item in self.item_rows]
        rows = [self.item_rows[item] for item, _ in wanted]
        pieces = [lanes / self.model.lengths[item] for item, lanes in wanted]
        return rows + self.mount_rows[mount], pieces + [1.0] * len(self.mount_rows[mount])

    def _drop(self, unwanted: set[Placed]) -> None:
        columns = enumerate(self.patterns, len(self.items))
        self.program.delete([column for column, placed in columns if placed in unwanted])
        self.patterns = [placed for placed in self.patterns if placed not in unwanted]
