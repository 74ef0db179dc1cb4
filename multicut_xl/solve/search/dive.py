"""Rounding that pays for its choices: fix one whole run, solve the relaxation of what is left, and repeat.

Plain rounding loses about half a sheet in most lanes of every run. Among thousands of patterns that are nearly as
good there is usually one whose lanes end together, just as one of its items is done.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Run
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue, Placed
from multicut_xl.solve.patterns.plant import Patterns
from multicut_xl.solve.programs.linear import ENDLESS, Linear
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search.endings import Goal, promising

AT_HAND = 2500  # The patterns of least reduced cost, which are priced at every step.
CROWDED = 4  # Columns for each one in use, past which the others are dropped.


class Dive:
    """Whole runs for one period at a time, aiming at the relaxation's production. `among` limits the patterns."""

    def __init__(self, model: Model, relaxed: Relaxed, among: Catalogue | None = None) -> None:
        self.model, self.relaxed, self.among = model, relaxed, among
        self.wanted = relaxed.made.cumsum(axis=1).round()
        self.over, self.under = _slopes(model, relaxed, self.wanted)
        self.unlisted = np.inf  # The fewest items left whose patterns were too many to list.
        self.steps = 0  # The work done so far. A step is one run fixed, where the patterns are listed.

    def complete(self, runs: Sequence[Run], period: int, eagerness: float) -> list[Run]:
        """The runs that this period lacks. `eagerness` is the loss, in sheets, worth taking to finish an item."""
        model, relaxed = self.model, self.relaxed
        left = (self.wanted[:, period] - model.made_to_date(runs)[:, period]).clip(0).astype(np.int64)
        if not left.any():
            return []
        prices = relaxed.prices
        rents = prices.load[model.mounts.machine, period].clip(0) + prices.paper[model.mounts.roll, period]
        costs = model.price[:, period] + 1e-9 + rents
        under = self.under[:, period]
        if prices.load[:, period].min() < 0:
            # Levelling makes this period's paper cheap, but only up to the level: spend it as if it were not.
            under = np.maximum(under, 1.5 * costs.max() * model.lengths)
        reward = eagerness * costs.max() * model.lengths[left > 0].mean() + model.mounts.setup_cost.mean()
        goal, limits = Goal(period, costs, self.over[:, period], under, reward), Limits.of(model, runs)
        room, machine_limits = limits.left(period), model.limit_numbers[:, 1]
        room[machine_limits] -= model.mounts.setup_web
        rest = _Rest(model, goal, left, room)
        rest.add([slot[1:] for slot in relaxed.lengths if slot[0] == period])
        fixed: list[Run] = []
        at_hand, refreshed = model.patterns.catalogue([]), np.inf
        while rest.left.any():
            rest.retire()
            # With few pieces left, every run changes which patterns still fit.
            few = len(at_hand) < AT_HAND / 10 or (model.counts_sets and model.patterns.listed is None)
            if few or np.count_nonzero(rest.left) < 0.6 * refreshed:
                at_hand, refreshed = self._refresh(rest), int(np.count_nonzero(rest.left))
            self.steps += 1
            at_hand = model.patterns.capped(at_hand, rest.left)
            before, worth, costs = rest.generate(at_hand)
            basis = rest.basis()
            left, room, best = rest.left, rest.room, None
            for guess, run, cost, after in promising(
                model, goal, left, room[model.limit_numbers].min(axis=1), basis, at_hand, worth, costs
            ):
                if best and guess >= best[0] - 0.1 * reward:
                    break
                less = room.copy()
                mount = model.mount(run)
                less[model.limit_numbers[mount]] -= run.length
                less[machine_limits[mount]] -= model.mounts.setup_web[mount]
                rest.aim(after, less)
                loss = cost + rest.program.solve() - before
                if best is None or loss < best[0]:
                    best = loss, run, after, less
            if best is None:
                break
            fixed.append(best[1])
            rest.aim(*best[2:])
        return fixed

    def _refresh(self, rest: _Rest) -> Catalogue:
        """Price every pattern for what is left, and keep the best at hand."""
        machine = self.model.patterns
        # While most items are left, the whole machine's list serves, and it is there already.
        if np.count_nonzero(rest.left) < 0.6 * len(rest.left) or machine.listed is None:
            machine = machine.fitting(rest.left)
        # Listing takes long to fail, and will fail again until a good many more items are done.
        if np.count_nonzero(rest.left) > 0.85 * self.unlisted and self.model.patterns.listed is None:
            machine = machine.unlisted()
        elif machine.listed is None:
            self.unlisted = float(np.count_nonzero(rest.left))
        found = self.among or machine.listed
        _, prices, costs = rest.generate(machine.capped(found, rest.left) if found else machine)
        worth = prices / self.model.lengths
        if not found:
            found = machine.good(worth, 0 if self.model.counts_sets else AT_HAND // 3)
            self.steps += len(found) // 10
        return found.least(costs[found.mount] - found.worth(worth), AT_HAND)


def _slopes(model: Model, relaxed: Relaxed, wanted: Floats) -> tuple[Floats, Floats]:
    """The cost of a piece more, and of a piece less, to date. The next period's runs may make up for either."""
    at_target = model.curves.cost(wanted)
    over, under = model.curves.cost(wanted + 1) - at_target, model.curves.cost(wanted - 1) - at_target
    for period in reversed(range(1, model.periods)):
        price = relaxed.prices.pieces[:, period] if period in model.open_periods else np.inf
        over[:, period - 1] += np.where(relaxed.made[:, period] >= 1, -price, over[:, period])
        under[:, period - 1] += np.minimum(price, under[:, period])
    # Where the relaxation is indifferent, stay with its answer: the other periods count on it.
    prices = relaxed.prices.pieces
    margin = 0.1 * prices + 1e-6
    return np.maximum(over, margin - prices), np.maximum(under, margin + prices)


class _Rest:
    """The relaxation of what one period has `left` to make, within the `room` that `Limits.left` gives."""

    def __init__(self, model: Model, goal: Goal, left: Ints, room: Floats) -> None:
        self.model, self.goal, self.items = model, goal, np.flatnonzero(left)
        self.limited, count = np.flatnonzero(room < np.inf), len(self.items)
        self.program = Linear(*np.full((2, count + len(self.limited)), [[-np.inf], [np.inf]]))
        self.program.add([([row], [1.0]) for row in range(count)], goal.under[self.items])
        self.rows = {item: row for row, item in enumerate(self.items.tolist())}
        rows = {limit: row for row, limit in enumerate(self.limited.tolist(), count)}
        self.limits = [[rows[n] for n in numbers if n in rows] for numbers in model.limit_numbers.tolist()]
        self.columns: list[Placed] = []
        self.aim(left, room)

    def add(self, patterns: list[Placed]) -> bool:
        """Returns whether any was new."""
        known, lengths, columns = set(self.columns), self.model.lengths, []
        new = [placed for placed in dict.fromkeys(patterns) if placed[1] and placed not in known]
        for mount, pattern in new:
            lanes = {self.rows[item]: count / lengths[item] for item, count in pattern if item in self.rows}
            columns.append(([*lanes, *self.limits[mount]], [*lanes.values(), *[1.0] * len(self.limits[mount])]))
        if new:
            self.program.add(columns, [self.goal.costs[mount] for mount, _ in new])
            self.columns += new
        return bool(new)

    def basis(self) -> dict[Placed, float]:
        """The lengths of the last solve."""
        lengths = zip(self.columns, self.program.x[len(self.items) :].tolist(), strict=True)
        basis = {placed: length for placed, length in lengths if length > 1e-7}
        if len(self.columns) > CROWDED * len(basis) + 60:
            self._drop({placed for placed in self.columns if placed not in basis})
        return basis

    def retire(self) -> None:
        """Narrow the patterns that have more lanes of an item than it has pieces left: no whole run of them fits."""
        left = self.left.tolist()
        short = {item for item, pieces in enumerate(left) if 0 < pieces < self.model.patterns.slitters}
        free = (placed for placed in self.columns if not self.model.patterns.trim_limited[placed[0]])
        if wide := short and [p for p in free if any(i in short and left[i] < n for i, n in p[1])]:
            self._drop(set(wide))
            self.add([(mount, tuple((i, min(n, left[i])) for i, n in pattern if left[i])) for mount, pattern in wide])

    def aim(self, left: Ints, room: Floats) -> None:
        self.program.floors[: len(self.items)] = left[self.items]
        self.program.limits[len(self.items) :] = room[self.limited].clip(0, ENDLESS)
        self.left, self.room = left, room

    def generate(self, source: Catalogue | Patterns) -> tuple[float, Floats, Floats]:
        """The optimum over the source's patterns, each piece's price, and each roll's cost with its rents."""
        while True:
            cost, prices, rents = self.program.solve(), np.zeros(len(self.left)), np.zeros(len(self.room))
            prices[self.items], rents[self.limited] = np.split(self.program.duals, [len(self.items)])
            prices, costs = (
                prices.clip(0) * (self.left > 0),
                self.goal.costs - rents[self.model.limit_numbers].sum(axis=1),
            )
            worth = prices / self.model.lengths
            found = source.capped(source.best(worth)[0], self.left) if isinstance(source, Patterns) else source
            if not self.add(found.profitable(worth, costs)):
                return cost, prices, costs

    def _drop(self, unwanted: set[Placed]) -> None:
        self.program.delete([n for n, placed in enumerate(self.columns, len(self.items)) if placed in unwanted])
        self.columns = [placed for placed in self.columns if placed not in unwanted]
