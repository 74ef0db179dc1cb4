"""The schedule says which passes of annealing are made, where each starts, and how many steps it gets."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import RunSet
from multicut_xl.solve.search.annealing.passes import Passes
from multicut_xl.solve.search.effort import Effort


class Pass(NamedTuple):
    """A pass cools from its `start`, in so many `steps`."""

    start: RunSet
    steps: float


class Schedule:
    """This hands out the passes, and keeps count of those that were idle: that gained too little to be worth it."""

    def __init__(self, annealing: Passes, effort: Effort) -> None:
        self.annealing = annealing
        self.effort = effort
        self._steps_spent = 0.0
        self._idle_in_a_row = 0
        self._last_steps = 0.0

    def planned(self) -> Iterator[Pass]:
        """Yield the passes that are always made. Each must be made before the next is asked for."""
        if self.annealing.is_list:
            return self._for_a_list()
        if self.annealing.change_worth > 0 and self.effort.allows_siting:
            return self._with_siting()
        return iter([Pass(self.annealing.best, self.effort.planned_steps)])

    def further(self) -> Iterator[Pass]:
        """Yield more passes from the best runs, while they gain and the time limit has steps left for them."""
        while self._idle_in_a_row < self._patience():
            if self._steps_spent + self._last_steps > self.effort.allowed_steps:
                return
            yield Pass(self.annealing.best, self._last_steps)

    def make(self, one_pass: Pass) -> None:
        """Make the pass, and note whether it was idle.

        A list is a book in which each grade is due all together. A list's first pass is sure to gain, and so are a
        week's passes, which mostly start from runs that were hardly annealed. So only their second half is judged.
        """
        annealing = self.annealing
        is_first = self._steps_spent == 0
        cost_before = annealing.best.cost
        cost_halfway = annealing.run_pass(one_pass.start, one_pass.steps)
        if annealing.is_list and not is_first:
            gain = cost_before - annealing.best.cost
        else:
            gain = cost_halfway - annealing.best.cost
        worthwhile = tuning.WORTHWHILE_FOR_A_LIST if annealing.is_list else tuning.WORTHWHILE
        if gain > worthwhile * abs(annealing.best.cost):
            self._idle_in_a_row = 0
        else:
            self._idle_in_a_row += 1
        self._steps_spent += one_pass.steps
        self._last_steps = one_pass.steps

    def _for_a_list(self) -> Iterator[Pass]:
        """Yield a pass from the first runs, and then some from runs that the beam search builds anew."""
        count = self._start_count(tuning.STEPS_PER_ITEM_OF_A_LIST)
        steps = self.effort.planned_steps / count
        yield Pass(self.annealing.best, steps)
        for _ in range(count - 1):
            yield Pass(self.annealing.rebuilt_start(), steps)

    def _with_siting(self) -> Iterator[Pass]:
        """Yield a short trial from each of the cheapest sets of sites, and then a long pass from the best runs.

        A large week has steps for only one pass, which starts from the cheapest set.
        """
        count = self._start_count(tuning.STEPS_PER_ITEM_OF_A_TRIAL)
        site_sets = tuning.SITE_SETS_PER_TRIAL * count
        siting_steps = tuning.SITING_SHARE * self.effort.planned_steps / site_sets
        starts = self.annealing.sited_starts(site_sets, siting_steps)[:count]
        steps = (1 - tuning.SITING_SHARE) * self.effort.planned_steps
        if count == 1:
            yield Pass(starts[0], steps)
            return
        for start in starts:
            yield Pass(start, tuning.TRIALS_SHARE * steps / count)
        yield Pass(self.annealing.best, (1 - tuning.TRIALS_SHARE) * steps)

    def _start_count(self, steps_per_item: float) -> int:
        """Return how many fresh starts the planned steps pay for, if each needs so many steps for each item."""
        affordable = self.effort.planned_steps // (steps_per_item * self.effort.items)
        return int(np.clip(affordable, 1, tuning.MOST_STARTS))

    def _patience(self) -> int:
        """Return how many idle passes in a row end the search."""
        if not self.annealing.is_list:
            return tuning.PATIENCE
        effort = self.effort
        # A longer time limit waits for more idle passes. A small book counts only a share of that limit.
        seconds = effort.settings.time_limit * min(1, effort.items / tuning.SMALL_BOOK)
        return max(tuning.PATIENCE_WITH_A_LIST, int(seconds / tuning.SECONDS_PER_IDLE_PASS))
