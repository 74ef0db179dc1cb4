"""This module says how long a run could be, within the capacity, the hours and the paper that the other runs leave.

A mount is a roll on a machine, and its number is `machine * roll_count + roll`. A slot is a period, a mount and a
pattern. The paper supply is rolls by periods, and counts all that has arrived to date.

The capacity limits a period's web on all machines together. The model's `binding_capacity` is that limit by period, but
is infinite where the machines could never reach it. The model's `charges` count the stops, which are set-ups and roll
changes, both in money and in minutes.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.runs import Run
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model


class Limits:
    """These are the limits on web length, once the runs in the `slots` have had their set-ups and roll changes.

    `web_used` is the web length of the runs, as mounts by periods. The caller keeps it up to date.
    """

    def __init__(self, model: Model, slots: Collection[Slot], web_used: Floats) -> None:
        self.model = model
        self.web_used = web_used
        # Counting stops is slow, and it is needless if no machine's hours are limited.
        slots_to_count = slots if model.charges.has_limited_hours else ()
        stop_minutes = model.charges.of_runs(slots_to_count).stop_minutes
        self.machine_web_limits = model.machine_web_limits(stop_minutes)  # Machines by periods.

    @classmethod
    def of(cls, model: Model, runs: Sequence[Run]) -> Limits:
        """Return the limits that these runs leave. The runs' slots matter only where hours are limited."""
        slots = [model.slot_of(run) for run in runs] if model.charges.has_limited_hours else []
        return cls(model, slots, model.web_used(runs))

    def web_left_for(self, period: int, mount: int) -> float:
        """Return the web length that is left for a run on this mount in this period.

        This is called very often, so it skips the sums for any limit that is infinite.
        """
        model = self.model
        roll_count = model.mounts.roll_count
        machine, roll = divmod(mount, roll_count)
        web_left = self.machine_web_limits[machine, period]
        if web_left < np.inf:
            machine_mounts = slice(machine * roll_count, (machine + 1) * roll_count)
            web_left -= self.web_used[machine_mounts, period].sum()
        if model.binding_capacity[period] < np.inf:
            capacity_left = model.binding_capacity[period] - self.web_used[:, period].sum()
            web_left = min(web_left, capacity_left)
        if model.paper_supply_to_date[roll, period] < np.inf:
            roll_mounts = slice(roll, None, roll_count)  # This roll on each machine.
            used_of_roll = self.web_used[roll_mounts].sum(axis=0)  # By period.
            paper_left = model.paper_supply_to_date[roll] - used_of_roll.cumsum()
            web_left = min(web_left, paper_left[period:].min())  # Later runs must still have their paper.
        return web_left

    def web_left_by_limit(self, period: int) -> Floats:
        """Return the web length that each limit leaves in this period.

        The array has an entry for each roll's paper, an entry for each machine, and one entry for the capacity.
        """
        model = self.model
        paper_used_to_date = model.mounts.sum_by_roll(self.web_used).cumsum(axis=1)
        paper_left = model.paper_supply_to_date - paper_used_to_date
        usable_paper = paper_left[:, period:].min(axis=1)  # Later runs must still have their paper.
        machine_loads = model.mounts.sum_by_machine(self.web_used)[:, period]
        left_by_machine = self.machine_web_limits[:, period] - machine_loads
        capacity_left = model.binding_capacity[period] - machine_loads.sum()
        return np.concatenate([usable_paper, left_by_machine, [capacity_left]])

    @property
    def period_web_limits(self) -> Floats:
        """Return the most web length in each period, on all machines together."""
        return np.minimum(self.machine_web_limits.sum(axis=0), self.model.binding_capacity)
