"""Which slots a cheaper plan could use. Where they are few, CBC is given the whole integer program."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import Relaxed

WHOLE = 250  # Most slots in a program that is given whole; ten times as many where each is just a number of sets.


def hopeful_slots(model: Model, relaxed: Relaxed, among: Catalogue | None, cost: float) -> list[Slot] | None:
    """Every slot that a plan of at most this `cost` could use, or None if they are too many.

    `relaxed` is the optimum over all patterns: any plan costs at least that, plus its runs' reduced costs.
    """
    if (found := among or model.patterns.listed) is None:
        return None
    charges, costs, gap = model.charges, relaxed.prices.of_web(model), cost - relaxed.cost + 1e-6
    # Spare pieces are free in `cut`. In `plan` they cost, so a pattern may be better with fewer lanes, or items.
    exact = bool(model.problem.settings.split_cost or charges.new or model.patterns.limits_trim)
    fewer = (model.job == "plan" or exact) and model.problem.settings.method != "heuristic-patterns"
    most = WHOLE * (10 if model.counts_sets and not (charges.any or model.mounts.min_run.any()) else 1)

    def slots() -> Iterator[Slot]:
        for period in model.open_periods:
            worth, seen = relaxed.prices.pieces[:, period] / model.lengths, set()
            shortest = np.where(found.lanes > 0, model.lengths[found.items], np.inf).min(axis=0)
            shortest = np.maximum(shortest, model.mounts.min_run[found.mount])
            for n in np.flatnonzero((costs[found.mount, period] - found.worth(worth)) * shortest < gap).tolist():
                mount, full = found[n]
                options = (
                    [(item, n) for n in range(lanes, -exact if fewer else lanes - 1, -1)] for item, lanes in full
                )
                for lanes in product(*options):
                    pattern = tuple(lane for lane in lanes if lane[1])
                    reduced = costs[mount, period] - sum(worth[item] * count for item, count in pattern)
                    length = max(
                        model.mounts.min_run[mount], min((model.lengths[item] for item, _ in pattern), default=0)
                    )
                    if pattern and (mount, pattern) not in seen and reduced * length < gap:
                        seen.add((mount, pattern))
                        if model.patterns.within_trim(mount, pattern):
                            yield period, mount, pattern

    if fewer and (found.lanes + 1.0).prod(axis=0).sum() > 200 * most:
        return None
    hopeful = list(islice(slots(), most + 1))
    return hopeful if len(hopeful) <= most else None
