"""The best `cut` of a few items of one length, where set-ups are so dear that it has only a few runs.

For so many runs and so many sets in all, each way to share the sets among the runs is tried. With the sets known, an
item has only a few ways to get its lanes, and little paper may be wasted, so trying them all is quick.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning


class LaneWays(NamedTuple):
    """An item's ways to get its pieces: `lanes` is ways by runs, and `waste` is each way's area above the least."""

    lanes: Ints
    waste: Floats


def has_few_runs(model: Model) -> bool:
    """Return whether `FewRuns` can solve this model: a few items on one roll, with set-ups and no other rule."""
    patterns = model.patterns
    if not model.counts_sets or len(patterns.grades) != 1 or len(patterns.grades[0].mounts) != 1:
        return False
    items, (mount,) = patterns.grades[0]
    has_other_rules = (
        model.charges.split
        or model.charges.new
        or model.problem.tolerant.any()
        or patterns.limits_trim
        or model.mounts.min_run[mount]
        or model.supply[model.mounts.roll[mount], 0] < np.inf
        or len(patterns.rules(mount).families) > 1
    )
    return bool(model.mounts.setup_cost[mount]) and len(items) <= tuning.FEW_RUNS_ITEMS and not has_other_rules


class FewRuns:
    """Once `plans` has ended, `proved` says that nothing is cheaper than its last plan or the one to beat."""

    def __init__(self, model: Model) -> None:
        items, (self.mount,) = model.patterns.grades[0]
        self.model = model
        self.rules = model.patterns.rules(self.mount)
        self.room = model.patterns.rooms[self.mount]
        self.demand = model.least.astype(np.int64)
        self.items = items[np.argsort(-self.rules.widths[items] * model.least[items])]
        self.set_cost = model.price[self.mount, 0] * model.lengths[items[0]]
        self.work = 0
        self.proved = False

    def plans(self, cost: float, least_paper: float) -> Iterator[list[Run]]:
        """Yield ever cheaper plans below this `cost`. No plan gets its paper for less than `least_paper`."""
        fewest_sets = np.ceil(least_paper / self.set_cost - 1e-6)
        for count in range(1, tuning.FEW_RUNS + 2):
            sets = self._most_sets(cost, count)
            if sets < fewest_sets:
                self.proved = True
                return
            if count == 1:
                sets = min(sets, int(self.demand.max()))
            while count <= tuning.FEW_RUNS and sets >= fewest_sets:
                runs = self._plan(count, sets)
                if not runs:
                    break
                yield runs
                cost = self.model.cost(runs)
                sets = self._most_sets(cost, count)
            if self.work > tuning.FEW_RUNS_WORK:
                return

    def _most_sets(self, cost: float, count: int) -> int:
        """Return the most sets with which a plan of so many runs costs less than this."""
        mounts = self.model.mounts
        charges = count * mounts.setup_cost[self.mount]
        if mounts.roll[self.mount] != self.model.charges.mounted[mounts.machine[self.mount]]:
            charges += mounts.roll_change_cost[self.mount]
        return int((cost * (1 - 1e-7) - charges) // self.set_cost)

    def _plan(self, count: int, total: int) -> list[Run]:
        """Return so many runs with so many sets in all, or none if they cannot cover the orders."""
        for sets in _shares(total, count, total):
            if self.work > tuning.FEW_RUNS_WORK:
                break
            lanes = self._lanes(np.array(sets))
            if lanes is not None:
                runs = []
                for counts, cuts in zip(lanes.T.tolist(), sets, strict=True):
                    pairs = zip(self.items.tolist(), counts, strict=True)
                    runs.append(self.model.run(0, self.mount, [Lane(item, across, cuts) for item, across in pairs]))
                return [run for run in runs if run]
        return []

    def _lanes(self, sets: Ints) -> Ints | None:
        """Return the lanes, as items by runs, for runs of so many sets."""
        spare_area = float(self.room) * sets.sum() - self.rules.widths[self.items] @ self.model.least[self.items]
        all_ways = []
        for item in self.items:
            lanes, waste = self._ways(item, sets, spare_area)
            if not len(lanes):
                return None
            spare_area -= waste.min()
            all_ways.append(LaneWays(lanes, waste - waste.min()))
        return self._fit_together(all_ways, len(sets), spare_area)

    def _ways(self, item: int, sets: Ints, spare_area: float) -> tuple[Ints, Floats]:
        """Return the item's ways that have no lane too many, and the area that each makes beyond the order."""
        width = self.rules.widths[item]
        most = np.minimum(_divided_up(self.demand[item], sets), min(self.rules.slitters, self.room // width))
        # Any lanes in the other runs settle those in the last.
        shape = (most[:-1] + 1).tolist()
        others = np.indices(shape).reshape(len(shape), math.prod(shape)).T
        last = _divided_up(self.demand[item] - others @ sets[:-1], sets[-1]).clip(0)
        lanes = np.column_stack([others, last])
        surplus = lanes @ sets - self.demand[item]
        waste = surplus * float(width)
        all_needed = ((lanes == 0) | (sets > surplus[:, None])).all(axis=1)
        is_good = (last <= most[-1]) & (waste <= spare_area) & all_needed
        self.work += lanes.size + tuning.WORK_OF_WAYS
        return lanes[is_good], waste[is_good]

    def _fit_together(self, all_ways: list[LaneWays], count: int, spare_area: float) -> Ints | None:
        """Return a way for each item such that each run keeps within its width, its slitters and its cutters."""
        limits = np.repeat([self.room, self.rules.slitters, self.rules.places], count)
        # These have a row for each choice of ways for the items so far.
        used = np.zeros((1, len(limits)), dtype=np.int64)
        wasted = np.zeros(1)
        chosen = np.zeros((1, 0), dtype=np.int64)
        for item, ways in zip(self.items, all_ways, strict=True):
            pairs = len(used) * len(ways.lanes)
            self.work += pairs + tuning.WORK_OF_FITTING
            if self.work > tuning.FEW_RUNS_WORK or pairs > tuning.FEW_RUNS_PAIRS:
                self.work = tuning.FEW_RUNS_WORK + 1
                return None
            takes = np.hstack([ways.lanes * self.rules.widths[item], ways.lanes, ways.lanes > 0])
            fits = wasted[:, None] + ways.waste <= spare_area
            for n, limit in enumerate(limits):
                fits &= used[:, [n]] <= limit - takes[:, n]
            rows, way = fits.nonzero()
            if not len(rows):
                return None
            used = used[rows] + takes[way]
            wasted = wasted[rows] + ways.waste[way]
            chosen = np.column_stack([chosen[rows], way])
        return np.array([ways.lanes[n] for ways, n in zip(all_ways, chosen[0], strict=True)])


def _divided_up(pieces: Ints, sets: Ints) -> Ints:
    return -(-pieces // sets)


def _shares(total: int, count: int, most: int) -> Iterator[tuple[int, ...]]:
    """Yield each way to write `total` as so many numbers, the largest first, and none above `most`."""
    if count == 1:
        yield (total,)
        return
    for first in range(math.ceil(total / count), min(most, total - count + 1) + 1):
        for rest in _shares(total - first, count - 1, first):
            yield first, *rest
