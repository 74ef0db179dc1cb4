"""The search starts from valid plans that take no time to find: a heuristic's, and the previous plan.

A mount is a roll on a machine, and its number is `machine * roll_count + roll`. A slot is a period, a mount and a
pattern. Fixed runs are the planner's own. A cost curve gives an item's cost of stock and backlog by its pieces cut to
date, and its slope changes at its breakpoints. An item's target is the pieces to date that a heuristic aims for.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.from_problem import least_from_each_period_on, slot_if_roll_exists
from multicut_xl.solve.model.noise import COST_NOISE, CUT_NOISE, LIMIT_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.segments import breakpoints_and_slopes
from multicut_xl.solve.patterns.heuristics import MachineRolls, covering_runs, machine_rolls_widest_first

RUNS_DESPITE_DEADLINE = 2000  # So many runs take so little time to plan that no deadline stops them.
LEAST_WEB_LEFT = 1e-9  # A machine with less web length left than this is full.


class _Schedule:
    """This collects runs, and shortens each to the capacity, hours and paper that the earlier ones have left.

    All three are measured in web length. Hours count as the web that could be run in them.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.runs: list[Run] = []
        self.pieces_cut = np.zeros(model.item_count, dtype=np.int64)
        self.periods_and_mounts_used: set[tuple[int, int]] = set()
        self.paper_left = model.paper_supply_to_date.copy()  # Rolls by periods.
        self.capacity_left = model.capacity_left.tolist()  # By period.
        self.web_within_hours = self._web_within_hours_at_start()  # By machine and period.

    def _web_within_hours_at_start(self) -> list[list[float]]:
        """Return the web length that the hours leave beside the fixed runs, by machine and period.

        A period with fixed runs keeps the time for one more roll change, since new runs in the period before may take
        off the roll that its first fixed run needs.
        """
        model = self.model
        # A roll change takes a machine the same time whatever the roll, so its mount of roll 0 speaks for all.
        first_mounts = [model.mounts.mount_of(machine, roll=0) for machine in range(model.machine_count)]
        lost_to_roll_change = model.mounts.web_lost_to_roll_change[first_mounts]  # By machine.
        has_fixed_runs = model.fixed_runs_web > 0  # Machines by periods.
        held_back = np.where(has_fixed_runs, lost_to_roll_change[:, None], 0)
        # This takes both the fixed runs' length and their stops off the hours.
        left_by_fixed_runs = model.web_within_hours(stop_minutes=model.fixed_runs_stop_minutes)
        return (left_by_fixed_runs - held_back).tolist()

    def has_time_for_run(self, period: int, machine: int) -> bool:
        """Return whether the machine has the time in this period for a set-up and a shortest run."""
        mounts = self.model.mounts
        any_mount = mounts.mount_of(machine, roll=0)  # The figures below are the machine's, whatever the roll.
        web_after_setup = self.web_within_hours[machine][period] - mounts.web_lost_to_setup[any_mount]
        web_left = min(self.capacity_left[period], web_after_setup)
        return web_left >= max(mounts.min_run_length[any_mount], LEAST_WEB_LEFT)

    def add(self, period: int, mount: int, lane_groups: Iterable[LaneGroup]) -> Run | None:
        """Add as much of this run as the limits allow. Return the run that was added, or None if none fits."""
        model = self.model
        machine, roll = divmod(mount, model.mounts.roll_count)
        web_lost_to_stop = self._web_lost_to_stop(period, mount)
        web_after_stop = self.web_within_hours[machine][period] - web_lost_to_stop
        web_left = min(self.capacity_left[period], web_after_stop, self.paper_left[roll, period])
        if web_left < np.inf:
            lane_groups = [model.lane_shortened_to(group, web_left) for group in lane_groups]
        run = model.build_run(period, mount, lane_groups)
        # Padding to the machine's shortest run may have made it too long again.
        if run is None or run.length > web_left + LIMIT_NOISE:
            return None
        self._record(run, mount, web_lost_to_stop)
        return run

    def _web_lost_to_stop(self, period: int, mount: int) -> float:
        """Return the time that the machine stands still before a new run, as the web that it could have run.

        The order of the runs is not known yet. To be safe, a roll's first run in each period counts a roll change.
        """
        mounts = self.model.mounts
        if (period, mount) in self.periods_and_mounts_used:
            return mounts.web_lost_to_setup[mount]
        return mounts.web_lost_to_setup[mount] + mounts.web_lost_to_roll_change[mount]

    def _record(self, run: Run, mount: int, web_lost_to_stop: float) -> None:
        """Keep the run, count its pieces, and take what it uses off the capacity, the hours and the paper."""
        period = run.period
        machine, roll = divmod(mount, self.model.mounts.roll_count)
        self.runs.append(run)
        for group in run.lane_groups:
            self.pieces_cut[group.item] += group.lane_count * group.cuts_per_lane
        self.periods_and_mounts_used.add((period, mount))
        self.capacity_left[period] -= run.length
        self.web_within_hours[machine][period] -= run.length + web_lost_to_stop
        if self.paper_left[roll, period] < np.inf:  # If it is infinite now, it is in every later period too.
            self.paper_left[roll, period:] -= run.length
            # Paper that this run needs is no longer free in an earlier period either.
            self.paper_left[roll] = least_from_each_period_on(self.paper_left[roll])


def heuristic_runs(model: Model, heuristic: str, deadline: float = np.inf, first_runs: Sequence[Run] = ()) -> list[Run]:
    """Return as much of the `first_runs` as the limits allow, and then runs that catch up with each period's targets.

    The `heuristic` picks the patterns: "width", for example, takes the widest items first. Once a large plan is past
    the deadline, it hurries: all that it still needs is made as early as it can be.
    """
    schedule = _Schedule(model)
    for run in first_runs:
        schedule.add(run.period, model.mount_of(run), run.lane_groups)
    all_machine_rolls = _machine_rolls_to_try(model)

    # A period must also supply any periods after it in which nothing can be run, so its targets look that far ahead.
    for period, next_runnable_period in pairwise([*model.runnable_periods, model.period_count]):
        is_large = len(schedule.runs) > RUNS_DESPITE_DEADLINE
        if is_large and time.monotonic() > deadline:
            _finish_in_a_hurry(schedule, period, all_machine_rolls, heuristic)
            break
        targets = _targets(model, period, next_runnable_period)
        for machine_rolls in all_machine_rolls:
            _catch_up(schedule, period, machine_rolls, targets, heuristic, is_hurried=False)
    return schedule.runs


def _finish_in_a_hurry(
    schedule: _Schedule, first_period: int, all_machine_rolls: list[MachineRolls], heuristic: str
) -> None:
    """Add runs from this period on that aim straight for the last period's targets, which takes fewer runs."""
    model = schedule.model
    final_targets = _targets(model, model.runnable_periods[-1], model.period_count)
    periods_left = [period for period in model.runnable_periods if period >= first_period]
    for period in periods_left:
        for machine_rolls in all_machine_rolls:
            _catch_up(schedule, period, machine_rolls, final_targets, heuristic, is_hurried=True)


def _machine_rolls_to_try(model: Model) -> list[MachineRolls]:
    """Return every machine with its widest rolls, then every machine with its next widest, as far as is needed."""
    widest_first = machine_rolls_widest_first(model.pattern_space)
    if model.has_unlimited_paper and not model.pattern_space.has_trim_limit:  # The widest rolls can make everything.
        return widest_first[: model.machine_count]
    return widest_first


def _catch_up(
    schedule: _Schedule, period: int, machine_rolls: MachineRolls, targets: Ints, heuristic: str, is_hurried: bool
) -> None:
    """Add runs for the pieces that are short of the `targets`, on one machine with one roll of each grade.

    In a hurry, stop at the first run that does not fit.
    """
    model = schedule.model
    machine, rules = machine_rolls  # The rules say which patterns it can run, and allow only those rolls.
    pieces_short = (targets - schedule.pieces_cut).clip(0)
    for wanted_run in covering_runs(model.problem, rules, pieces_short, heuristic):
        if not schedule.has_time_for_run(period, machine):
            return
        mount = model.mounts.mount_of(machine, wanted_run.roll)
        added = schedule.add(period, mount, wanted_run.lane_groups)
        if is_hurried and added is None:
            return


def _targets(model: Model, period: int, end_period: int) -> Ints:
    """Return the pieces to date at which each item costs least, from this period until just before the `end_period`.

    A target is never below the `required_pieces`, which the `cut` job needs to cover its orders.
    """
    # Both arrays have a row for each item, which goes from its fewest pieces to its most.
    breakpoints, slopes = breakpoints_and_slopes(model.cost_curves, slice(period, end_period))
    slope_after_breakpoint = slopes[:, 1:]  # The first slope is that before all the breakpoints.
    if end_period == model.period_count:  # Overruns earn a credit in the last period, and must not be aimed for.
        slope_after_breakpoint = slope_after_breakpoint + _paper_cost_against_overruns(model)[:, None]
    has_stopped_falling = slope_after_breakpoint >= -COST_NOISE
    cheapest = has_stopped_falling.argmax(axis=1)  # The first such breakpoint. A convex curve never falls again.
    cheapest_pieces = breakpoints[np.arange(model.item_count), cheapest]
    whole_pieces = np.ceil(cheapest_pieces - CUT_NOISE)
    return np.maximum(whole_pieces, model.required_pieces).astype(np.int64)


def _paper_cost_against_overruns(model: Model) -> Floats:
    """Return, by item, a cost for each cut piece that just outweighs the credit for an overrun.

    Each good piece of an overrun earns a credit of a little less than `piece_paper_cost`. A cut piece yields only
    `unspoilt_share` of a good one, so it earns a little less than their product. An item with no tolerance gets 0.
    """
    problem = model.problem
    return np.where(problem.has_quantity_tolerance, problem.piece_paper_cost * problem.unspoilt_share, 0)


def runnable_previous_runs(model: Model) -> list[Run]:
    """Return the previous plan's runs that their machine can still run, and that have not been fixed since.

    A run loses the lanes of any item that can no longer be in a pattern.
    """
    fixed_slots = set(model.charges.fixed_slots)
    runs = []
    for previous in model.problem.previous_runs:
        # A run's `identity` is its period, machine, roll width and pattern.
        slot = slot_if_roll_exists(model.problem, model.mounts, previous.identity)
        if slot is None or slot in fixed_slots:  # Its roll is gone, or the planner has fixed it.
            continue
        period, mount, _ = slot
        run = _rebuilt_if_runnable(model, period, mount, previous.lane_groups)
        if run is not None:
            runs.append(run)
    return model.one_run_per_slot(runs)


def _rebuilt_if_runnable(model: Model, period: int, mount: int, lane_groups: Sequence[LaneGroup]) -> Run | None:
    """Return a run of the lanes whose items can still be made, or None if the mount cannot run them in the period."""
    if period >= model.period_count or not model.has_time_for_run[mount, period]:
        return None
    groups = [group for group in lane_groups if group.item in model.pattern_space.grade_of_makeable_item]
    if not groups or not model.pattern_space.allows(mount, groups):
        return None
    return model.build_run(period, mount, groups)
