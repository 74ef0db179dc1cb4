"""How much work each step of the search gets, from the size of the book and the time limit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning


class Schedule(NamedTuple):
    """Annealing makes so many `passes` of so many `steps`.

    It may go on to `most_passes`, until `patience` passes in a row have gained less than the
    `worthwhile_gain`, which is a share of the cost.
    """

    steps: float
    passes: int
    most_passes: int
    patience: int
    worthwhile_gain: float


class Effort:
    """How much work each step of the search gets.

    `share` scales the usual effort. A time limit above the default buys more in proportion.
    """

    def __init__(self, model: Model, share: float = 1.0) -> None:
        self.model = model
        self.share = share
        self.settings = model.problem.settings
        self.scale = share * max(1, self.settings.time_limit / tuning.USUAL_SECONDS)
        self.items = len(model.patterns.grade_of)
        self.size = self.items * len(model.open_periods) * max(1, self.items / tuning.SLOWING_ITEMS)
        self.is_large = self.size > tuning.LARGE
        self.is_charged = bool(model.charges.any or model.mounts.min_run.any())

    @property
    def pricing_rounds(self) -> float:
        """Return the rounds of column generation for a large book."""
        return tuning.PRICING_ROUNDS * self.scale * (tuning.LARGE / self.size) ** 0.5

    @property
    def deserves_helper(self) -> bool:
        """Return whether there is enough annealing to pay for starting a second process."""
        return self.is_charged and self._annealing_steps() > tuning.HELPER_STEPS

    def schedule(self, is_list: bool) -> Schedule:
        """Return the passes of annealing. In a list, each grade's items are all due together."""
        allowed = tuning.STEPS_PER_SECOND * self.settings.time_limit * self.share
        planned = min(self._annealing_steps(), allowed)
        passes = int(np.clip(planned // (tuning.PASS_STEPS_PER_ITEM * self.items), 1, tuning.MOST_PLANNED_PASSES))
        steps = planned / passes
        most_passes = max(passes, int(allowed / steps))
        if is_list:
            seconds = self.settings.time_limit * min(1, self.items / tuning.SMALL_BOOK)
            patience = max(tuning.PATIENCE_WITH_A_LIST, int(seconds / tuning.SECONDS_PER_IDLE_PASS))
            return Schedule(steps, passes, most_passes, patience, tuning.WORTHWHILE_FOR_A_LIST)
        return Schedule(steps, passes, most_passes, tuning.PATIENCE, tuning.WORTHWHILE)

    def allows_dive(self, runs: Sequence[Run]) -> bool:
        """Return whether a dive is quick enough, and whole sheets lose more than the charges of these runs cost."""
        model = self.model
        if self._dive_size() > tuning.LARGE:
            return False
        charge = model.charges.of([model.slot(run) for run in runs]).money / max(1, len(runs))
        least_length = max(charge / (model.price.mean() or 1), model.mounts.min_run.min())
        sheets = tuning.DIVE_SHEETS_OF_A_CUT if model.must_cover else tuning.DIVE_SHEETS
        return bool(least_length <= sheets * model.lengths.mean())

    @property
    def dives_quickly(self) -> bool:
        return self._dive_size() < tuning.QUICK_DIVE_SIZE

    def redives(self) -> list[tuple[float, float]]:
        """Return each stage of diving again: the runs that may be fixed in all, and the share of `gap` that ends it."""
        fixings = tuning.FIXINGS * self.scale
        if self.model.is_cut_of_one_length:
            fixings *= tuning.FIXINGS_FOR_SETS
        stages = [(fixings * min(1, self.items / tuning.FEW_ITEMS), tuning.GAP_OF_REDIVES)]
        if not self.is_charged and self.items >= tuning.FEW_ITEMS:
            # Small orders lose most to whole sheets, and a book of few items has the time to win it back.
            longer = min(tuning.MOST_LONGER_REDIVES, tuning.SLOWING_ITEMS / self.items)
            stages.append((fixings * longer, tuning.GAP_OF_LONGER_REDIVES))
        return stages

    @property
    def nodes(self) -> int:
        """CBC's nodes for the whole integer program."""
        nodes = tuning.NODES * self.scale
        if self.model.is_cut_of_one_length or not self.settings.gap:
            nodes *= tuning.MORE_NODES
        return int(nodes)

    def _annealing_steps(self) -> float:
        model = self.model
        steps = tuning.ANNEALING_STEPS * self.scale
        steps *= min(1, self.items / tuning.SMALL_BOOK) ** 2
        steps *= max(1, self.items / tuning.BIG_BOOK) ** tuning.BIG_BOOK_GROWTH
        if model.charges.heeds_rolls or model.charges.split_cost:
            if model.charges.change_cost:
                return steps * tuning.MORE_TO_REPLAN
            return steps * np.clip(self.items / tuning.ITEMS_PER_SHARE, 1, tuning.MORE_FOR_ROLLS)
        if len(model.patterns.grades) == 1:
            return steps * tuning.MORE_FOR_ONE_GRADE
        return steps

    def _dive_size(self) -> float:
        slowness = tuning.DIVE_SLOWNESS if self.model.patterns.listed else tuning.UNLISTED_DIVE_SLOWNESS
        return self.size * slowness / self.scale
