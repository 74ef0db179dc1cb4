"""A mount is a roll on a machine. Paper goes by its roll; hours, stops and their charges go by its machine."""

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
    """The figures of each mount, as arrays. Mounts are numbered machine by machine, as in `Patterns`.

    `timed` says, for each machine, whether its hours limit the plan.
    """

    machines: tuple[Machine, ...]
    roll_count: int
    timed: tuple[bool, ...]

    @classmethod
    def of(cls, problem: Problem, horizon: Horizon) -> Mounts:
        timed = tuple(horizon.has_days and bool(machine.hours) for machine in problem.machines)
        return cls(problem.machines, len(problem.paper.rolls), timed)

    def __len__(self) -> int:
        return len(self.machines) * self.roll_count

    def number(self, machine: int, roll: int) -> int:
        return machine * self.roll_count + roll

    @cached_property
    def roll(self) -> Ints:
        return np.arange(len(self)) % self.roll_count

    @cached_property
    def machine(self) -> Ints:
        return np.arange(len(self)) // self.roll_count

    @cached_property
    def setup_cost(self) -> Floats:
        return self._of_machine("setup_cost")

    @cached_property
    def roll_change_cost(self) -> Floats:
        return self._of_machine("roll_change_cost")

    @cached_property
    def min_run(self) -> Floats:
        return self._of_machine("min_run")

    @cached_property
    def setup_web(self) -> Floats:
        """Return the web length that could be run in the time of one set-up, where time is limited."""
        return self._of_machine("setup_minutes") * self._timed_speed

    @cached_property
    def roll_change_web(self) -> Floats:
        """Return the web length that could be run in the time of one roll change, where time is limited."""
        return self._of_machine("roll_change_minutes") * self._timed_speed

    def by_roll(self, by_mount: Floats) -> Floats:
        """Add up an array of mounts by periods over the machines."""
        return by_mount.reshape(len(self.machines), self.roll_count, -1).sum(axis=0)

    def by_machine(self, by_mount: Floats) -> Floats:
        """Add up an array of mounts by periods over the rolls."""
        return by_mount.reshape(len(self.machines), self.roll_count, -1).sum(axis=1)

    @cached_property
    def _timed_speed(self) -> Floats:
        return self._of_machine("speed") * np.array(self.timed)[self.machine]

    def _of_machine(self, name: str) -> Floats:
        figures = [getattr(machine, name) or 0.0 for machine in self.machines]
        return np.array(figures, dtype=float)[self.machine]
