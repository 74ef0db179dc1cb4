"""This is the part of a `Model` that says how much web the new runs may take.

Three things limit it: each machine's hours, each period's capacity for all machines together, and each roll's paper.
All are measured in web length. A mount is a roll on a machine. Stop minutes are those of set-ups and roll changes.
Unless a docstring says otherwise, an array is machines by periods.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.runs import ModelRuns


class ModelWebLimits(ModelRuns):
    """These are the limits on the new runs, once the planner's fixed runs have had their share."""

    @cached_property
    def fixed_runs_web(self) -> Floats:
        """Return the web length of the fixed runs, leaving out any in periods that are over."""
        return self.mounts.sum_by_machine(self.web_used(self.fixed_runs_to_come))

    @cached_property
    def fixed_runs_stop_minutes(self) -> Floats:
        """Return the minutes of the fixed runs' set-ups and roll changes."""
        no_new_runs: list[Slot] = []  # The charges always count the fixed runs as well.
        return self.charges.of_runs(no_new_runs).stop_minutes

    def web_within_hours(self, stop_minutes: Floats) -> Floats:
        """Return the web length that the hours leave for new runs after these stops. It is negative in an overload."""
        return self.horizon.length_within_hours(stop_minutes) - self.fixed_runs_web

    @cached_property
    def capacity_left(self) -> Floats:
        """Return the web length that the setting `capacity` leaves for new runs in each period."""
        return self.horizon.capacity - self.fixed_runs_web.sum(axis=0)

    def machine_web_limits(self, stop_minutes: Floats) -> Floats:
        """Return the most web that new runs may take on each machine, within its hours and the period's capacity."""
        return np.minimum(self.web_within_hours(stop_minutes), self.capacity_left)

    @cached_property
    def loosest_machine_web_limits(self) -> Floats:
        """Return the `machine_web_limits` at the fewest stop minutes that any plan could have.

        At best, new runs add no stops. They can even save a period one roll change: a new run in the period before may
        mount the roll that its first fixed run needs.
        """
        change_minutes = np.array([machine.roll_change_minutes for machine in self.problem.machines])
        has_fixed_runs = self.fixed_runs_web > 0
        stop_minutes = self.fixed_runs_stop_minutes - np.where(has_fixed_runs, change_minutes[:, None], 0)
        return self.machine_web_limits(stop_minutes.clip(min=0)).clip(min=0)

    @cached_property
    def binding_capacity(self) -> Floats:
        """Return each period's `capacity_left`, but infinity where the machines could not use it all anyway."""
        capacity_left = self.capacity_left.clip(0)
        can_bind = capacity_left < self.loosest_machine_web_limits.sum(axis=0)
        return np.where(can_bind, capacity_left, np.inf)

    @cached_property
    def fixed_runs_overload(self) -> Floats:
        """Return the web length by which the fixed runs alone exceed each machine's limit. They are run even so."""
        return (-self.machine_web_limits(self.fixed_runs_stop_minutes)).clip(0)

    @cached_property
    def has_time_for_run(self) -> Bools:
        """Return, as mounts by periods, whether the machine's limit leaves enough web for its shortest run."""
        web_limits = self.loosest_machine_web_limits[self.mounts.machine_of]
        return (web_limits > 0) & (web_limits >= self.mounts.min_run_length[:, None])

    @cached_property
    def runnable_periods(self) -> list[int]:
        """Return the periods in which some machine has the time for a new run."""
        return np.flatnonzero(self.has_time_for_run.any(axis=0)).tolist()

    @cached_property
    def limit_indices_by_mount(self) -> Ints:
        """Return the indices of the three limits that each mount draws on, as mounts by (paper, machine, capacity).

        A period's limits are numbered thus: first each roll's paper, then each machine's limit, and last the capacity.
        """
        mounts = self.mounts
        paper_limit = mounts.roll_of
        machine_limit = mounts.roll_count + mounts.machine_of
        capacity_limit = np.full(len(mounts), mounts.roll_count + len(mounts.machines))
        return np.column_stack([paper_limit, machine_limit, capacity_limit])

    def is_within_limits(self, web_used: Floats, machine_web_limits: Floats) -> bool:
        """Return whether new runs that use this web, as mounts by periods, keep all three kinds of limit."""
        # An overload that the fixed runs cause by themselves is allowed, or no plan at all would be within the limits.
        allowed_web = machine_web_limits + self.fixed_runs_overload
        within_hours = self.mounts.sum_by_machine(web_used) <= allowed_web + LENGTH_NOISE
        within_capacity = web_used.sum(axis=0) <= self.binding_capacity + LENGTH_NOISE
        paper_used_to_date = self.mounts.sum_by_roll(web_used).cumsum(axis=1)
        within_paper = paper_used_to_date <= self.paper_supply_to_date + LENGTH_NOISE
        return bool(within_hours.all() and within_capacity.all() and within_paper.all())
