"""This module decides which passes of simulated annealing are made, where each starts, and how many steps it gets.

A pass cools the plan once, and a step is about a millisecond of work. The planned passes come first. Extra passes may
follow, until too many in a row are idle, which means that they gain too little.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import RunSet
from multicut_xl.solve.search.annealing.passes import PlanAnnealing
from multicut_xl.solve.search.effort import Effort


class Pass(NamedTuple):
    """A pass cools from its `start`, in so many `steps`."""

    start: RunSet
    steps: float


def schedule_for(annealing: PlanAnnealing, effort: Effort) -> PassSchedule:
    """Return the schedule for this problem. It depends on whether each grade's pieces all fall due in one period."""
    if annealing.has_one_due_period_per_grade:
        return _OneDuePeriodSchedule(annealing, effort)
    return _SpreadDueDatesSchedule(annealing, effort)


class PassSchedule(ABC):
    """This hands out the passes, makes them, and counts the idle ones."""

    def __init__(self, annealing: PlanAnnealing, effort: Effort) -> None:
        self.annealing = annealing
        self.effort = effort
        self._steps_spent = 0.0
        self._steps_of_last_pass = 0.0
        self._idle_passes_in_a_row = 0

    @abstractmethod
    def planned_passes(self) -> Iterator[Pass]:
        """Yield the passes that are always made. Each must be made before the next is asked for."""

    @abstractmethod
    def _was_worthwhile(self, gain: float, gain_in_second_half: float) -> bool:
        """Return whether the pass that has just lowered the best cost by so much was worth its time."""

    @abstractmethod
    def _most_idle_passes(self) -> int:
        """Return how many idle passes in a row end the search."""

    def make_pass(self, one_pass: Pass) -> None:
        """Make the pass, which may improve `annealing.best`, and note whether it was idle."""
        best_cost_before = self.annealing.best.cost
        best_cost_halfway = self.annealing.run_pass(one_pass.start, one_pass.steps)
        best_cost = self.annealing.best.cost
        if self._was_worthwhile(best_cost_before - best_cost, best_cost_halfway - best_cost):
            self._idle_passes_in_a_row = 0
        else:
            self._idle_passes_in_a_row += 1
        self._steps_spent += one_pass.steps
        self._steps_of_last_pass = one_pass.steps

    def allows_extra_pass(self) -> bool:
        """Return whether passes still gain, and the time limit has steps left for another as long as the last."""
        is_gaining = self._idle_passes_in_a_row < self._most_idle_passes()
        return is_gaining and self._steps_spent + self._steps_of_last_pass <= self.effort.allowed_steps

    def extra_pass(self) -> Pass:
        """Return a pass from the best runs, as long as the last one."""
        return Pass(self.annealing.best, self._steps_of_last_pass)

    def _start_count(self, steps_per_item: float) -> int:
        """Return how many fresh starts the planned steps pay for, if each needs so many steps for each item."""
        affordable = self.effort.planned_steps // (steps_per_item * self.effort.item_count)
        return int(np.clip(affordable, 1, tuning.MOST_STARTS))


class _OneDuePeriodSchedule(PassSchedule):
    """With no timing to choose, gains are rare and small. So this makes several fresh starts, and is patient."""

    def planned_passes(self) -> Iterator[Pass]:
        """Yield a pass from the first runs, and then some from runs that are rebuilt."""
        pass_count = self._start_count(tuning.STEPS_PER_ITEM_OF_A_RESTART)
        steps = self.effort.planned_steps / pass_count
        yield Pass(self.annealing.best, steps)
        for _ in range(pass_count - 1):
            yield Pass(self.annealing.rebuilt_start(), steps)

    def _was_worthwhile(self, gain: float, gain_in_second_half: float) -> bool:
        """Judge a pass by its whole gain. The first pass is sure to gain at once, so only its second half counts."""
        is_first_pass = self._steps_spent == 0
        judged_gain = gain_in_second_half if is_first_pass else gain
        return judged_gain > tuning.WORTHWHILE_GAIN_SHARE_IF_ONE_DUE_PERIOD * abs(self.annealing.best.cost)

    def _most_idle_passes(self) -> int:
        """Allow one idle pass for every so many seconds of the time limit, because a gain may still come."""
        size_share = min(1, self.effort.item_count / tuning.SMALL_ITEM_COUNT)  # A small problem is exhausted sooner.
        seconds = self.effort.settings.time_limit * size_share
        return max(tuning.IDLE_PASSES_IF_ONE_DUE_PERIOD, int(seconds / tuning.SECONDS_PER_IDLE_PASS))


class _SpreadDueDatesSchedule(PassSchedule):
    """This is for pieces that fall due in several periods."""

    def planned_passes(self) -> Iterator[Pass]:
        """Yield one long pass. But if roll changes have a cost, and the effort allows it, choose the rolls first."""
        if self.annealing.roll_change_cost > 0 and self.effort.allows_choosing_rolls:
            yield from self._passes_after_choosing_rolls()
        else:
            yield Pass(self.annealing.best, self.effort.planned_steps)

    def _passes_after_choosing_rolls(self) -> Iterator[Pass]:
        """Make several choices of which rolls run where and when, and yield a short trial of each of the cheapest.

        A long pass from the best runs follows. If the steps pay for only one trial, that trial gets them all.
        """
        trial_count = self._start_count(tuning.STEPS_PER_ITEM_OF_A_TRIAL)
        choice_count = tuning.ROLL_CHOICES_PER_TRIAL * trial_count
        steps_for_choosing = tuning.ROLL_CHOICE_SHARE * self.effort.planned_steps
        steps_for_passes = (1 - tuning.ROLL_CHOICE_SHARE) * self.effort.planned_steps
        cheapest_first = self.annealing.starts_with_rolls_chosen(choice_count, steps_for_choosing / choice_count)
        if trial_count == 1:
            yield Pass(cheapest_first[0], steps_for_passes)
            return
        for start in cheapest_first[:trial_count]:
            yield Pass(start, tuning.TRIALS_SHARE * steps_for_passes / trial_count)
        yield Pass(self.annealing.best, (1 - tuning.TRIALS_SHARE) * steps_for_passes)

    def _was_worthwhile(self, gain: float, gain_in_second_half: float) -> bool:
        """Judge a pass by its second half. The first half nearly always gains, because most starts are rough."""
        return gain_in_second_half > tuning.WORTHWHILE_GAIN_SHARE * abs(self.annealing.best.cost)

    def _most_idle_passes(self) -> int:
        """Return the same number for any time limit."""
        return tuning.IDLE_PASSES
