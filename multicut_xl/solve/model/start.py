"""The search starts from valid plans that take no time: a heuristic's, and the previous plan.

A mount is a roll on a machine. A pass is one machine with one roll of each grade.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.noise import COST_NOISE, CUT_NOISE, LIMIT_NOISE
from multicut_xl.solve.model.objective import Model, least_from_each_period_on, slot_if_roll_exists
from multicut_xl.solve.model.segments import breakpoints_and_slopes
from multicut_xl.solve.patterns.heuristics import MachineRolls, covering_runs, machine_rolls_widest_first

RUNS_DESPITE_DEADLINE = 2000  # So many runs take so little time to plan that no deadline stops them.
LEAST_ROOM = 1e-9  # A machine with less web length left than this is full.


class _Schedule:
    """This collects runs, and shortens each to the capacity, hours and paper that the earlier ones have left."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.runs: list[Run] = []
        self.made = np.zeros(len(model.cut_lengths), dtype=np.int64)  # Pieces, by item.
        self.mounted: set[tuple[int, int]] = set()  # The period and the mount of each run.
        # What is left is all in web length: by roll and period, by period, and by machine and period.
        self.paper_left = model.paper_supply_to_date.copy()
        self.capacity_left = model.capacity_left.tolist()
        self.clock_left = self._clock_at_the_start()

    def _clock_at_the_start(self) -> list[list[float]]:
        """Return the web length that the hours leave beside the fixed runs, by machine and period.

        A period with fixed runs keeps the time for one more roll change, since new runs in the period before may take
        off the roll that its first fixed run needs.
        """
        model = self.model
        first_mounts = slice(None, None, model.mounts.roll_count)  # One for each machine.
        roll_change_web = model.mounts.web_lost_to_roll_change[first_mounts, None]
        has_fixed_runs = model.fixed_runs_web > 0
        return (model.web_within_hours(model.fixed_runs_stop_minutes) - roll_change_web * has_fixed_runs).tolist()

    def has_room(self, period: int, machine: int) -> bool:
        """Return whether the machine has the time in this period for a set-up and a shortest run."""
        mounts = self.model.mounts
        any_mount = mounts.mount_of(machine, 0)
        clock_after_setup = self.clock_left[machine][period] - mounts.web_lost_to_setup[any_mount]
        room = min(self.capacity_left[period], clock_after_setup)
        return room >= max(mounts.min_run_length[any_mount], LEAST_ROOM)

    def add(self, period: int, mount: int, lanes: Iterable[LaneGroup]) -> Run | None:
        """Add as much of this run as there is room for. Return the run that was added, or None if none fits."""
        model = self.model
        machine, roll = divmod(mount, model.mounts.roll_count)
        stop_web = model.mounts.web_lost_to_setup[
            mount
        ]  # The stop's minutes, as the web length that could be run in them.
        if (period, mount) not in self.mounted:
            stop_web += model.mounts.web_lost_to_roll_change[mount]
        clock_after_stop = self.clock_left[machine][period] - stop_web
        room = min(self.capacity_left[period], clock_after_stop, self.paper_left[roll, period])
        if room < np.inf:
            lanes = [model.lane_shortened_to(lane, room) for lane in lanes]
        run = model.build_run(period, mount, lanes)
        if run is None or run.length > room + LIMIT_NOISE:
            return None

        self.runs.append(run)
        for lane in run.lane_groups:
            self.made[lane.item] += lane.lane_count * lane.cuts_per_lane
        self.mounted.add((period, mount))
        self.capacity_left[period] -= run.length
        self.clock_left[machine][period] -= run.length + stop_web
        if self.paper_left[roll, period] < np.inf:
            self.paper_left[roll, period:] -= run.length
            self.paper_left[roll] = least_from_each_period_on(self.paper_left[roll])
        return run


def heuristic_runs(model: Model, heuristic: str, deadline: float = np.inf, first_runs: Sequence[Run] = ()) -> list[Run]:
    """Return runs that catch up with each item's target in each period, as far as the limits allow.

    The `rule` picks the patterns, on each grade's widest roll that is left. Once a large book is past the deadline, all
    that it still needs is made as early as it can be. In a `cut`, the runs that are `begun` come first.
    """
    schedule = _Schedule(model)
    for run in first_runs:
        schedule.add(run.period, model.mount_of(run), run.lane_groups)
    roll_passes = machine_rolls_widest_first(model.pattern_space)
    if model.has_unlimited_paper and not model.pattern_space.has_trim_limit:
        # The widest rolls can then make everything, so each machine needs only its first pass.
        roll_passes = roll_passes[: len(model.problem.machines)]
    is_hurried = False
    boundaries = [
        *model.runnable_periods,
        model.period_count,
    ]  # The end of the plan stands for the period after the last.
    for period, next_open_period in pairwise(boundaries):
        is_large = len(schedule.runs) > RUNS_DESPITE_DEADLINE
        if not is_hurried and is_large and time.monotonic() > deadline:
            is_hurried = True
            targets = _targets(
                model, model.runnable_periods[-1], model.period_count
            )  # The final targets serve from now on.
        if not is_hurried:
            targets = _targets(model, period, next_open_period)
        for roll_pass in roll_passes:
            _catch_up(schedule, period, roll_pass, targets, heuristic, is_hurried)
    return schedule.runs


def _catch_up(
    schedule: _Schedule, period: int, roll_pass: MachineRolls, targets: Ints, rule: str, is_hurried: bool
) -> None:
    """Add runs for the pieces that are short of the `targets`, on the pass's machine and its one roll of each grade.

    In a hurry, stop at the first run that does not fit.
    """
    model = schedule.model
    pieces_short = (targets - schedule.made).clip(0)
    for asked in covering_runs(model.problem, roll_pass.rules, pieces_short, rule):
        if not schedule.has_room(period, roll_pass.machine):
            return
        mount = model.mounts.mount_of(roll_pass.machine, asked.roll)
        added = schedule.add(period, mount, asked.lanes)
        if is_hurried and added is None:
            return


def _targets(model: Model, period: int, next_open_period: int) -> Ints:
    """Return each item's production to date that costs least from this period until the next open one.

    That is at a kink, where the slope of the item's cost changes. At the end, a piece of an item with a tolerance must
    also pay for its paper. The target is then what was ordered, and not the top of the tolerance.
    """
    problem = model.problem
    kinks, slopes = breakpoints_and_slopes(model.cost_curves, slice(period, next_open_period))  # Items by kinks.
    paper = np.zeros(len(kinks))  # By item: what one more piece must pay for.
    if next_open_period == model.period_count:
        paper = problem.piece_paper_cost * problem.has_quantity_tolerance * problem.unspoilt_share
    slope_after_kink = slopes[:, 1:] + paper[:, None]  # The first slope is that before all the kinks.
    cheapest_kink = (slope_after_kink >= -COST_NOISE).argmax(axis=1)  # The first after which the cost stops falling.
    cheapest_pieces = kinks[np.arange(len(kinks)), cheapest_kink]
    whole_pieces = np.ceil(cheapest_pieces - CUT_NOISE)
    return np.maximum(whole_pieces, model.required_pieces).astype(np.int64)  # A `cut` must at least cover its orders.


def runnable_previous_runs(model: Model) -> list[Run]:
    """Return the previous plan's runs that their machine can still run, and that have not been fixed since.

    A run loses the lanes of any item that can no longer be in a pattern.
    """
    fixed_slots = set(model.charges.fixed_slots)
    runs = []
    for previous in model.problem.previous_runs:
        slot = slot_if_roll_exists(model.problem, model.mounts, previous.identity)
        if slot is None or slot in fixed_slots:  # Its roll is gone, or the planner has fixed it.
            continue
        period, mount, _ = slot
        if (
            period >= model.period_count or not model.has_time_for_run[mount, period]
        ):  # There is no longer any time for it.
            continue
        lanes = [lane for lane in previous.lane_groups if lane.item in model.pattern_space.grade_of_makeable_item]
        if not lanes or not model.pattern_space.allows(mount, lanes):
            continue
        run = model.build_run(period, mount, lanes)
        if run is not None:
            runs.append(run)
    return model.one_run_per_slot(runs)
