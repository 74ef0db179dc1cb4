"""A week is annealed in parts, each of which is one grade or a few.

Grades meet only in the periods' room and in roll changes, so parts can be annealed side by side.
"""

from __future__ import annotations

import random
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.solve.model.charges import RunLengths
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.offers import pool_of

Part = tuple[int, ...]  # The numbers of some grades.


class Parts:
    """This holds what any part needs, in either process.

    `whole` is the part that has all the grades. `remaining` is what the relaxation makes of each item from each period
    on, as items by periods.
    """

    def __init__(self, model: Model, relaxed: RelaxedSolution, among: Catalogue | None) -> None:
        """Choose a pool of patterns for each grade, from `among` if that is given."""
        # The model is sent to the other process, so it goes without its long list of patterns.
        self.model = replace(model, pattern_space=model.pattern_space.without_cached_lists())
        self.grades = model.pattern_space.grades
        self.whole: Part = tuple(range(len(self.grades)))
        self.remaining = relaxed.pieces_by_period[:, ::-1].cumsum(axis=1)[:, ::-1]  # Summed from the last period back.
        self._pools = [pool_of(model, grade, relaxed, among) for grade in self.grades]

    def items(self, part: Part) -> Ints:
        """Return the numbers of the part's items."""
        return np.concatenate([self.grades[grade].items for grade in part])

    def item_count(self, part: Part) -> int:
        """Return how many items the part has."""
        return sum(len(self.grades[grade].items) for grade in part)

    def pool(self, part: Part) -> Catalogue:
        """Return the part's patterns, in arrays that have no more rows than the fullest pattern has items."""
        pool = Catalogue.join([self._pools[grade] for grade in part])
        # Each pattern fills its places from the first on, so the rows that no pattern uses come last.
        places = max(1, np.count_nonzero(pool.lanes.any(axis=1)))
        return Catalogue(pool.items[:places], pool.lanes[:places], pool.mounts)

    def split(self, part: Part, lengths: RunLengths) -> tuple[RunLengths, RunLengths]:
        """Return the runs of this part, and the other runs."""
        mounts = {mount for grade in part for mount in self.grades[grade].mounts}
        own = {}
        others = {}
        for slot, length in lengths.items():
            _, mount, _ = slot
            if mount in mounts:
                own[slot] = length
            else:
                others[slot] = length
        return own, others

    def drawn(self, in_pairs: bool, rng: random.Random) -> list[Part]:
        """Return the parts for a round, the largest first. With `in_pairs`, small grades are paired at random.

        If there is only one part, it comes twice, so that each core has a task.
        """
        parts: list[Part] = []
        for grade in rng.sample(self.whole, len(self.whole)):
            joined = (*parts[-1], grade) if parts else (grade,)
            if in_pairs and len(joined) == 2 and self.item_count(joined) <= tuning.PAIRED_ITEMS:
                parts[-1] = joined
            else:
                parts.append((grade,))
        if len(parts) == 1:
            return parts * 2
        return sorted(parts, key=self.item_count, reverse=True)

    def shares_of_work(self, parts: list[Part]) -> list[float]:
        """Return each part's share of a round. The first, the largest, gets at most half, or a core would wait."""
        items = np.array([self.item_count(part) for part in parts])
        # A part weighs its items times the steps of one solve, whose program has a row for each item and period.
        rows = items * len(self.model.runnable_periods)
        weights = items * (tuning.SOLVE_STEPS + rows / tuning.ROWS_PER_STEP)
        # `drawn` gives at least two parts, and the largest first.
        weights[0] = min(weights[0], weights[1:].sum())
        return (weights / weights.sum()).tolist()
