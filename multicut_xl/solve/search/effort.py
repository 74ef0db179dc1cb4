"""This module sets how much work each stage of the search gets, from the problem's size and the time limit.

Annealing is counted in steps of about a millisecond. A dive fixes one run after another, and is counted in those runs.
A redive takes some runs out of a plan, and dives for their pieces. Charges are a run's costs apart from its paper, such
as its set-up. A mount is a roll on a machine. The `cut` job covers a list of orders in one period, with no stock. If
all its items have a single length, it is classic cutting stock.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning


class RediveBudget(NamedTuple):
    """Redives end after `most_work`, or once the plan's gap is within `gap_share` times the setting `gap`."""

    most_work: float
    gap_share: float


class Effort:
    """This is the effort of one search, which gets its `effort_share` of the usual effort."""

    def __init__(self, model: Model, effort_share: float = 1.0) -> None:
        self.model = model
        self.effort_share = effort_share
        self.settings = model.problem.settings
        # A time limit above the default buys more of every kind of work.
        self.work_factor = effort_share * max(1, self.settings.time_limit / tuning.DEFAULT_TIME_LIMIT)
        self.item_count = len(model.makeable_items)
        # The size stands for the work of solving: items times periods, and more if many items slow each solve.
        solve_slowness = max(1, self.item_count / tuning.ITEMS_THAT_SLOW_A_SOLVE)
        self.problem_size = self.item_count * len(model.runnable_periods) * solve_slowness
        self.is_large = self.problem_size > tuning.LARGE_SIZE
        # An extra run costs something if it has charges, or must be padded to a minimum length.
        self.wants_few_runs = bool(model.charges.has_any or model.mounts.min_run_length.any())
        # This cost is 0 unless there is a previous plan, and the planner has put a price on changing it.
        self.starts_from_previous_plan = bool(model.charges.plan_change_cost)

    @property
    def pricing_rounds_if_large(self) -> float:
        """Return the rounds of column generation for a large problem. The larger it is, the slower is each round.

        So a problem of four times the size gets half as many.
        """
        size_factor = (tuning.LARGE_SIZE / self.problem_size) ** 0.5
        return tuning.PRICING_ROUNDS_AT_LARGE_SIZE * self.work_factor * size_factor

    @property
    def deserves_helper_process(self) -> bool:
        """Return whether there is enough annealing to pay for starting a second process."""
        anneals = self.wants_few_runs  # Only a search that wants few runs anneals at all.
        return anneals and self._wanted_steps() > tuning.HELPER_STEPS

    @property
    def allowed_steps(self) -> float:
        """Return the most steps of annealing that the time limit allows."""
        return tuning.STEPS_PER_SECOND * self.settings.time_limit * self.effort_share

    @property
    def planned_steps(self) -> float:
        """Return the steps of annealing that are spent whether or not they gain."""
        return min(self._wanted_steps(), self.allowed_steps)

    @property
    def allows_choosing_rolls(self) -> bool:
        """Return whether the rolls of each period may be chosen afresh, before the runs are.

        That is too slow for a large problem or a short search. A previous plan should keep its rolls.
        """
        is_short_search = self.effort_share < tuning.LEAST_EFFORT_TO_CHOOSE_ROLLS
        return not (self.is_large or is_short_search or self.starts_from_previous_plan)

    def allows_dive(self, runs: Sequence[Run]) -> bool:
        """Return whether a dive is quick enough, and one more run like these is cheap enough.

        A dive saves a few sheets by adding a short run. So such a run must cost no more than a few sheets.
        """
        model = self.model
        if self._size_for_a_dive() > tuning.LARGE_SIZE:
            return False
        # In the `cut` job the annealing fits runs to whole sheets well, so a dive pays only if runs are nearly free.
        most_sheets = tuning.DIVE_SHEETS_IN_CUT_JOB if model.is_cut_job else tuning.DIVE_SHEETS
        return bool(self._cost_of_extra_run_as_web(runs) <= most_sheets * model.cut_lengths.mean())

    def _cost_of_extra_run_as_web(self, runs: Sequence[Run]) -> float:
        """Return about what one more short run would cost, as the web length that has the same price."""
        model = self.model
        slots = [model.slot_of(run) for run in runs]  # A slot is a run without its length.
        all_charges = model.charges.of_runs(slots).money  # The minutes that the machines stop for are left out.
        mean_charge = all_charges / max(1, len(runs))
        web_price = model.web_price.mean() or 1  # Free paper is taken to cost 1.
        padded_length = model.mounts.min_run_length.min()  # However little a run makes, it uses this much web.
        return max(mean_charge / web_price, padded_length)  # A run pays both, but the larger will do as an estimate.

    @property
    def is_dive_quick(self) -> bool:
        """Return whether one dive takes so little time that it is worth making even for a plan that is good enough."""
        return self._size_for_a_dive() < tuning.QUICK_DIVE_SIZE

    def redive_budgets(self) -> list[RediveBudget]:
        """Return the usual budget for redives, and perhaps a second one for a plan that is still far from its bound.

        Work is counted in the runs that the dives fix.
        """
        work = tuning.DIVE_WORK * self.work_factor
        if self.model.is_single_length_cut_job:
            # With one length, a plan improves only by saving a whole cut, which is hard to find.
            work *= tuning.DIVE_WORK_FACTOR_FOR_ONE_LENGTH
        share_for_few_items = min(1, self.item_count / tuning.FEW_ITEMS_TO_DIVE)  # Few items leave little to try.
        usual_budget = RediveBudget(work * share_for_few_items, tuning.GAP_SHARE_OF_REDIVES)
        if self.wants_few_runs:  # Such a search also anneals, which uses up the spare time.
            return [usual_budget]
        if self.item_count < tuning.FEW_ITEMS_TO_DIVE:  # The usual budget tries most of what there is to try.
            return [usual_budget]
        solve_speed = tuning.ITEMS_THAT_SLOW_A_SOLVE / self.item_count  # The more items, the less work is allowed.
        second_work = work * min(tuning.MOST_FACTOR_FOR_SECOND_BUDGET, solve_speed)
        return [usual_budget, RediveBudget(second_work, tuning.GAP_SHARE_OF_SECOND_BUDGET)]

    @property
    def most_nodes(self) -> int:
        """Return how many nodes CBC may search in the whole integer program."""
        nodes = tuning.NODES * self.work_factor
        are_nodes_cheap = self.model.is_single_length_cut_job  # The program is then plain cutting stock.
        planner_wants_optimum = not self.settings.gap
        if are_nodes_cheap or planner_wants_optimum:
            nodes *= tuning.MORE_NODES_FACTOR
        return int(nodes)

    def _wanted_steps(self) -> float:
        """Return the steps of annealing that the problem's size and rules call for. They may exceed those allowed."""
        steps = tuning.ANNEALING_STEPS * self.work_factor
        if self.item_count < tuning.SMALL_ITEM_COUNT:
            steps *= (self.item_count / tuning.SMALL_ITEM_COUNT) ** tuning.SMALL_PROBLEM_EXPONENT
        if self.item_count > tuning.BIG_ITEM_COUNT:
            steps *= (self.item_count / tuning.BIG_ITEM_COUNT) ** tuning.BIG_PROBLEM_EXPONENT
        return steps * self._extra_steps_factor()

    def _extra_steps_factor(self) -> float:
        """Return by how much the problem's rules raise the steps of annealing. Only one reason counts."""
        # A cost for each roll change, or for splitting an item over several runs, leaves more to choose.
        has_more_to_choose = self.model.charges.roll_changes_matter or self.model.charges.split_cost
        if has_more_to_choose and self.starts_from_previous_plan:  # It is a good start, so a little more will do.
            return tuning.FACTOR_FOR_REPLANNING
        if has_more_to_choose:  # Each item adds to the choices.
            return np.clip(self.item_count / tuning.ITEMS_PER_USUAL_EFFORT, 1, tuning.MOST_FACTOR_FOR_MORE_CHOICE)
        # Two annealers work side by side, on different grades. With one grade they overlap, so each needs more steps.
        if len(self.model.pattern_space.grades) == 1:
            return tuning.FACTOR_FOR_ONE_GRADE
        return 1.0

    def _size_for_a_dive(self) -> float:
        """Return the problem's size, scaled by how slow a dive is and by how much work is allowed."""
        are_patterns_listed = bool(self.model.pattern_space.all_maximal_patterns)  # They may be too many to list.
        slowness = tuning.DIVE_SLOWNESS if are_patterns_listed else tuning.UNLISTED_DIVE_SLOWNESS
        return self.problem_size * slowness / self.work_factor
