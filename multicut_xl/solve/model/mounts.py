"""A mount is a roll on a machine. Its paper goes by its roll, and its hours and set-ups go by its machine."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.horizons import Horizon
from multicut_xl.machines import Machine
from multicut_xl.problem import Problem


@dataclass(frozen=True, eq=False)
class Mounts:
    """This holds the figures of each mount as arrays. Mounts are numbered machine by machine."""

    machines: tuple[Machine, ...]
    roll_count: int
    has_limited_hours: tuple[bool, ...]  # By machine.

    @classmethod
    def of(cls, problem: Problem, horizon: Horizon) -> Mounts:
        """Return a mount for every roll on every machine. Hours limit only the `plan` job, as `cut` has no calendar."""
        has_limited_hours = tuple(horizon.is_plan_job and bool(machine.hours) for machine in problem.machines)
        return cls(problem.machines, len(problem.paper.rolls), has_limited_hours)

    def __len__(self) -> int:
        return len(self.machines) * self.roll_count

    def mount_of(self, machine: int, roll: int) -> int:
        """Return the number of the mount that is this roll on this machine."""
        return machine * self.roll_count + roll

    @cached_property
    def roll_of(self) -> Ints:
        """Return each mount's roll."""
        return np.arange(len(self)) % self.roll_count

    @cached_property
    def machine_of(self) -> Ints:
        """Return each mount's machine."""
        return np.arange(len(self)) // self.roll_count

    @cached_property
    def setup_cost(self) -> Floats:
        """Return the cost of a set-up on each mount."""
        return self._of_machine("setup_cost")

    @cached_property
    def roll_change_cost(self) -> Floats:
        """Return the cost of changing to each mount's roll."""
        return self._of_machine("roll_change_cost")

    @cached_property
    def min_run_length(self) -> Floats:
        """Return the shortest web length that a run on each mount may have."""
        return self._of_machine("min_run")

    @cached_property
    def web_lost_to_setup(self) -> Floats:
        """Return the web length that could be run in the time of one set-up, where time is limited."""
        return self._of_machine("setup_minutes") * self._speed_if_hours_limited

    @cached_property
    def web_lost_to_roll_change(self) -> Floats:
        """Return the web length that could be run in the time of one roll change, where time is limited."""
        return self._of_machine("roll_change_minutes") * self._speed_if_hours_limited

    def sum_by_roll(self, by_mount: Floats) -> Floats:
        """Add up an array of mounts by periods over the machines, which gives rolls by periods."""
        return by_mount.reshape(len(self.machines), self.roll_count, -1).sum(axis=0)

    def sum_by_machine(self, by_mount: Floats) -> Floats:
        """Add up an array of mounts by periods over the rolls, which gives machines by periods."""
        return by_mount.reshape(len(self.machines), self.roll_count, -1).sum(axis=1)

    @cached_property
    def _speed_if_hours_limited(self) -> Floats:
        """Return the speed of each mount's machine, or 0 where its hours are no limit."""
        return np.where(np.array(self.has_limited_hours)[self.machine_of], self._of_machine("speed"), 0)

    def _of_machine(self, name: str) -> Floats:
        """Return, for each mount, its machine's figure of this name. One that is not set counts as 0."""
        figures = [getattr(machine, name) for machine in self.machines]
        by_machine = np.array([0.0 if figure is None else figure for figure in figures], dtype=float)
        return by_machine[self.machine_of]
