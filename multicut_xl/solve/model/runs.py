"""This is the part of a `Model` that builds runs, and adds up what they make and use.

A mount is a roll on a machine, and its number is `machine * roll_count + roll`. A slot is a run without its length: a
period, a mount and a pattern. A lane group is one item's lanes in a run, with the cuts of each.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.data import ModelData
from multicut_xl.solve.model.noise import CUT_NOISE


class ModelRuns(ModelData):
    """These methods turn runs into the model's mounts, slots and arrays, and build runs from lane groups."""

    def mount_of(self, run: Run) -> int:
        """Return the number of the run's mount, which is its roll on its machine."""
        grade = self.problem.items[run.lane_groups[0].item].grade
        roll = self._roll_numbers[grade, run.roll_width]
        return run.machine * self.mounts.roll_count + roll

    def slot_of(self, run: Run) -> Slot:
        """Return the run's period, mount and pattern: all that there is to it but its length and its cuts."""
        pattern = tuple(sorted((item, lane_count) for item, lane_count, _cuts in run.lane_groups))
        return run.period, self.mount_of(run), pattern

    def build_run(self, period: int, mount: int, lane_groups: Iterable[LaneGroup]) -> Run | None:
        """Return the shortest run that makes these cuts, or None if they make nothing or leave too much trim.

        The run may be on another roll than the mount's: it takes the cheapest that holds it, if the model may choose
        any. A lane group with no cuts is dropped, unless the limit on trim needs it: it then gets one cut. A run that
        is shorter than the machine's `min_run` is padded to that length.
        """
        machine, roll = divmod(int(mount), self.mounts.roll_count)
        rules = self.pattern_space.rules_by_machine[machine]
        groups = rules.without_needless_idle_lanes(roll, sorted(lane_groups))
        if not any(group.cuts_per_lane > 0 for group in groups):
            return None
        if self.may_choose_any_roll:  # Paper is unlimited and roll changes are free, so only the price matters.
            roll = self._cheapest_roll(period, machine, groups, default=roll)
        has_trim_limit = rules.max_unused_ticks is not None  # That is the widest trim allowed.
        if has_trim_limit:
            if not rules.is_within_trim(roll, groups):
                return None
            # A lane that is there only to fill the width must be cut at least once.
            groups = tuple(group._replace(cuts_per_lane=max(1, group.cuts_per_lane)) for group in groups)
        longest_lane = max(group.cuts_per_lane * float(self.cut_lengths[group.item]) for group in groups)
        length = max(self.problem.machines[machine].min_run, longest_lane)
        return Run(period, self.problem.paper.rolls[roll].width, length, groups, machine)

    def _cheapest_roll(self, period: int, machine: int, lane_groups: Sequence[LaneGroup], default: int) -> int:
        """Return the cheapest roll on which the machine can run these lanes, or the `default` if there is no choice."""
        rules = self.pattern_space.rules_by_machine[machine]
        rolls_of_grade = rules.family_of_item[lane_groups[0].item].rolls
        if len(rolls_of_grade) == 1:  # This is the usual case, so it is kept quick.
            return default
        rolls = rules.rolls_that_hold(lane_groups)
        return min(rolls, key=lambda roll: self.web_price[self.mounts.mount_of(machine, roll), period], default=default)

    def with_lanes_if_runnable(self, run: Run, lane_groups: Iterable[LaneGroup]) -> Run:
        """Return the run rebuilt with these lane groups, or unchanged if they make nothing or leave too much trim."""
        changed = self.build_run(run.period, self.mount_of(run), lane_groups)
        return run if changed is None else changed

    def lane_shortened_to(self, group: LaneGroup, web_length: float) -> LaneGroup:
        """Return the lane group with no more cuts than fit in this web length."""
        cuts_that_fit = web_length / self.cut_lengths[group.item] + CUT_NOISE
        return group._replace(cuts_per_lane=int(min(group.cuts_per_lane, cuts_that_fit)))

    def one_run_per_slot(self, runs: Iterable[Run]) -> list[Run]:
        """Join the runs that share a slot by adding up their cuts. This never adds to the total web length."""
        run_by_slot: dict[Slot, Run] = {}
        for run in runs:
            slot = self.slot_of(run)
            if slot in run_by_slot:
                pairs = zip(sorted(run_by_slot[slot].lane_groups), sorted(run.lane_groups), strict=True)
                lane_groups = [
                    earlier._replace(cuts_per_lane=earlier.cuts_per_lane + later.cuts_per_lane)
                    for earlier, later in pairs
                ]
                run = self.with_lanes_if_runnable(run, lane_groups)
            run_by_slot[slot] = run
        return list(run_by_slot.values())

    def pieces_cut_to_date(self, runs: Iterable[Run]) -> Floats:
        """Return the pieces that the runs have cut by the end of each period, as items by periods."""
        # A model that only cuts the orders has one period, even if its problem has more.
        return self.problem.pieces_cut_by(runs)[:, : self.period_count].cumsum(axis=1)

    def web_used(self, runs: Sequence[Run]) -> Floats:
        """Return the runs' web length, as mounts by periods."""
        # Each run's cell is numbered as if the result were flat, so that one call adds up all the lengths.
        cells = [self.mount_of(run) * self.period_count + run.period for run in runs]
        lengths = [run.length for run in runs]
        mount_count = len(self.mounts)
        totals = np.bincount(np.array(cells, dtype=int), weights=lengths, minlength=mount_count * self.period_count)
        return totals.reshape(mount_count, self.period_count).astype(float)  # `bincount` gives integers if empty.

    @cached_property
    def _roll_numbers(self) -> dict[tuple[str, float], int]:
        """Return each roll's number by grade and width. Fixed runs' widths, which may be a little off, are keys too."""
        problem = self.problem
        numbers = {(roll.grade, roll.width): number for number, roll in enumerate(problem.paper.rolls)}
        for run in problem.fixed_runs:
            grade = problem.items[run.lane_groups[0].item].grade
            numbers[grade, run.roll_width] = problem.roll_index_of(run)
        return numbers
