"""This sets how much work each step of the search gets, from the size of the book and the time limit.

A dive fixes one whole run after another, and each of those is a fixing. `tuning.py` explains every figure.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning


class Redives(NamedTuple):
    """A stage of diving again may make so many `fixings`, and ends once the plan is within `gap_share` of the gap."""

    fixings: float
    gap_share: float


class Effort:
    """This is the effort of one search, which gets a `share` of the usual effort.

    `scale` is that share, raised in proportion by a time limit above the default. `size` is the items times the open
    periods, and more for a book of so many items that each solve is slow.
    """

    def __init__(self, model: Model, share: float = 1.0) -> None:
        self.model = model
        self.share = share
        self.settings = model.problem.settings
        self.scale = share * max(1, self.settings.time_limit / tuning.USUAL_SECONDS)
        self.items = len(model.pattern_space.grade_of_makeable_item)
        self.size = self.items * len(model.runnable_periods) * max(1, self.items / tuning.SLOWING_ITEMS)
        self.is_large = self.size > tuning.LARGE
        self.is_charged = bool(
            model.charges.has_any or model.mounts.min_run_length.any()
        )  # Whether fewer runs can be cheaper.

    @property
    def pricing_rounds(self) -> float:
        """Return the rounds of column generation for a large book. They fall with the root of its size."""
        return tuning.PRICING_ROUNDS * self.scale * (tuning.LARGE / self.size) ** 0.5

    @property
    def deserves_helper(self) -> bool:
        """Return whether there is enough annealing to pay for starting a second process."""
        return self.is_charged and self._wanted_steps() > tuning.HELPER_STEPS

    @property
    def allowed_steps(self) -> float:
        """Return the most steps of annealing that the time limit allows."""
        return tuning.STEPS_PER_SECOND * self.settings.time_limit * self.share

    @property
    def planned_steps(self) -> float:
        """Return the steps of annealing that are spent whether or not they gain."""
        return min(self._wanted_steps(), self.allowed_steps)

    @property
    def allows_siting(self) -> bool:
        """Return whether the rolls of each period are to be chosen afresh, before the runs are.

        That is too slow for a large book or a short search, and a plan that is made again should keep its rolls.
        """
        is_replanning = bool(self.model.charges.plan_change_cost)
        return not self.is_large and not is_replanning and self.share >= tuning.LEAST_EFFORT_FOR_SITING

    def allows_dive(self, runs: Sequence[Run]) -> bool:
        """Return whether a dive is quick enough, and whole sheets lose more than the charges of these runs cost.

        A dive adds short runs that finish items exactly. Those pay only where a run's charges, and the shortest run,
        come to no more than a few sheets.
        """
        model = self.model
        if self._dive_size() > tuning.LARGE:
            return False
        all_charges = model.charges.of_runs([model.slot_of(run) for run in runs]).money
        charge_of_a_run = all_charges / max(1, len(runs))
        paper_price = model.web_price.mean() or 1  # Free paper is taken to cost 1.
        web_for_a_run = max(charge_of_a_run / paper_price, model.mounts.min_run_length.min())
        sheets = tuning.DIVE_SHEETS_OF_A_CUT if model.is_cut_job else tuning.DIVE_SHEETS
        return bool(web_for_a_run <= sheets * model.cut_lengths.mean())

    @property
    def dives_quickly(self) -> bool:
        """Return whether one dive takes so little time that it is worth making even within the gap."""
        return self._dive_size() < tuning.QUICK_DIVE_SIZE

    def redives(self) -> list[Redives]:
        """Return the stages of diving again."""
        fixings = tuning.FIXINGS * self.scale
        if self.model.is_single_length_cut_job:
            fixings *= tuning.FIXINGS_FOR_SETS
        share_for_few_items = min(1, self.items / tuning.FEW_ITEMS)
        stages = [Redives(fixings * share_for_few_items, tuning.GAP_OF_REDIVES)]
        if not self.is_charged and self.items >= tuning.FEW_ITEMS:
            # Small orders lose most to whole sheets, and a book of few items has the time to win it back.
            times_longer = min(tuning.MOST_LONGER_REDIVES, tuning.SLOWING_ITEMS / self.items)
            stages.append(Redives(fixings * times_longer, tuning.GAP_OF_LONGER_REDIVES))
        return stages

    @property
    def nodes(self) -> int:
        """Return how many nodes CBC may search in the whole integer program."""
        nodes = tuning.NODES * self.scale
        if self.model.is_single_length_cut_job or not self.settings.gap:
            nodes *= tuning.MORE_NODES
        return int(nodes)

    def _wanted_steps(self) -> float:
        """Return the steps of annealing that a book of this size and these rules wants, whatever the time limit."""
        charges = self.model.charges
        steps = tuning.ANNEALING_STEPS * self.scale
        if self.items < tuning.SMALL_BOOK:
            steps *= (self.items / tuning.SMALL_BOOK) ** 2
        if self.items > tuning.BIG_BOOK:
            steps *= (self.items / tuning.BIG_BOOK) ** tuning.BIG_BOOK_GROWTH

        has_more_to_choose = charges.roll_changes_matter or charges.split_cost
        if has_more_to_choose and charges.plan_change_cost:
            return steps * tuning.MORE_TO_REPLAN
        if has_more_to_choose:
            return steps * np.clip(self.items / tuning.ITEMS_PER_SHARE, 1, tuning.MORE_FOR_ROLLS)
        if len(self.model.pattern_space.grades) == 1:
            return steps * tuning.MORE_FOR_ONE_GRADE
        return steps

    def _dive_size(self) -> float:
        """Return the book's size as a dive feels it, which is slower if the patterns are too many to list."""
        slowness = (
            tuning.DIVE_SLOWNESS if self.model.pattern_space.all_maximal_patterns else tuning.UNLISTED_DIVE_SLOWNESS
        )
        return self.size * slowness / self.scale
