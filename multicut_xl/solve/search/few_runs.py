"""The best `cut` of a few items of one length, where set-ups are so dear that it has only a few runs.

For so many runs and so many sets in all, each way to share the sets among the runs is tried. With the sets known, an
item has only a few ways to get its lanes, and little paper may be wasted, so trying them all is quick.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model

ITEMS, RUNS = 12, 5
WORK = 60_000_000  # Numbers handled in all, a call to numpy counting as `CALL` of them.
CALL = 2000


class FewRuns:
    """`proved` says, once `plans` has ended, that nothing is cheaper than its last plan or the one to beat."""

    def __init__(self, model: Model) -> None:
        self.model, self.work, self.proved = model, 0, False

    def plans(self, cost: float, least_paper: float) -> Iterator[list[Run]]:
        """Ever cheaper plans below this `cost`. None takes paper for less than `least_paper`."""
        model, patterns = self.model, self.model.patterns
        others = model.charges.split or model.charges.new or model.problem.tolerant.any() or patterns.limits_trim
        if not (model.counts_sets and len(patterns.grades) == 1) or others:
            return
        (items, (mount, *more)), cost = patterns.grades[0], cost - 1e-7 * cost
        machine, setup, roll = patterns.rules(mount), model.mounts.setup_cost[mount], model.mounts.roll[mount]
        if more or len(items) > ITEMS or model.supply[roll, 0] < np.inf:
            return
        if not setup or model.mounts.min_run[mount] or len(machine.families) > 1:
            return
        items = items[np.argsort(-machine.widths[items] * model.least[items])]
        each = model.price[mount, 0] * model.lengths[items[0]]
        mounting, fewest = (
            model.mounts.roll_change_cost[mount] * (roll != model.charges.mounted[model.mounts.machine[mount]]),
            np.ceil(least_paper / each - 1e-6),
        )
        for count in range(1, RUNS + 2):
            if (sets := int((cost - mounting - count * setup) // each)) < fewest:
                self.proved = True
                return
            if count == 1:
                sets = min(sets, int(model.least.max()))
            while count <= RUNS and sets >= fewest and (runs := self._of(items, mount, count, sets)):
                yield runs
                cost = model.cost(runs) * (1 - 1e-7)
                sets = int((cost - mounting - count * setup) // each)
            if self.work > WORK:
                return

    def _of(self, items: Ints, mount: int, count: int, total: int) -> list[Run]:
        for sets in _shares(total, count, total):
            if self.work > WORK:
                break
            if (lanes := self._lanes(items, mount, np.array(sets))) is not None:
                made = (
                    map(Lane, items.tolist(), row, [n] * len(items))
                    for row, n in zip(lanes.T.tolist(), sets, strict=True)
                )
                return [run for some in made if (run := self.model.run(0, mount, some))]
        return []

    def _lanes(self, items: Ints, mount: int, sets: Ints) -> Ints | None:
        """Items by runs, for runs of so many sets."""
        room = self.model.patterns.rooms[mount]
        machine, least = self.model.patterns.rules(mount), self.model.least.astype(np.int64)
        spare, ways = float(room) * sets.sum() - machine.widths[items] @ least[items].astype(float), []
        for item in items:
            most = np.minimum(-(-least[item] // sets), min(machine.slitters, room // machine.widths[item]))
            first = np.indices(most[:-1] + 1).reshape(len(sets) - 1, int((most[:-1] + 1).prod())).T
            lanes = np.column_stack([first, (-((first @ sets[:-1] - least[item]) // sets[-1])).clip(0)])
            over = lanes @ sets - least[item]
            waste = over * float(machine.widths[item])
            good = (lanes[:, -1] <= most[-1]) & (waste <= spare) & ((lanes == 0) | (sets > over[:, None])).all(axis=1)
            self.work += lanes.size + 8 * CALL
            if not good.any():
                return None
            spare -= waste[good].min()
            ways.append((lanes[good], waste[good] - waste[good].min()))
        limits = np.repeat([room, machine.slitters, machine.places], len(sets))
        used, wasted, paths = np.zeros((1, len(limits)), dtype=np.int64), np.zeros(1), np.zeros((1, 0), dtype=np.int64)
        for item, (lanes, waste) in zip(items, ways, strict=True):
            self.work += len(used) * len(lanes) + 4 * CALL
            if self.work > WORK or len(used) * len(lanes) > WORK / 20:
                self.work = WORK + 1
                return None
            takes, fit = np.hstack([lanes * machine.widths[item], lanes, lanes > 0]), wasted[:, None] + waste <= spare
            for n, limit in enumerate(limits):
                fit &= used[:, [n]] <= limit - takes[:, n]
            old, new = fit.nonzero()
            if not len(old):
                return None
            used, wasted, paths = used[old] + takes[new], wasted[old] + waste[new], np.column_stack([paths[old], new])
        return np.array([lanes[n] for (lanes, _), n in zip(ways, paths[0], strict=True)])


def _shares(total: int, count: int, most: int) -> Iterator[tuple[int, ...]]:
    """Each way to write `total` as so many numbers, the largest first, none above `most`."""
    if count == 1:
        yield (total,)
        return
    for first in range(-(-total // count), min(most, total - count + 1) + 1):
        yield from ((first, *rest) for rest in _shares(total - first, count - 1, first))
