"""How much longer a run could be, within the capacity, the hours and the paper that the other runs leave."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.runs import Run
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model


class Limits:
    """The limits for runs in these slots, whose stops take their minutes.

    The caller keeps `used` current: the web length of the runs, as mounts by periods.
    """

    def __init__(self, model: Model, slots: Collection[Slot], used: Floats) -> None:
        self.model = model
        self.used = used
        self.machine_room = model.room(model.charges.of(slots if model.charges.timed else ()).stops)

    @classmethod
    def of(cls, model: Model, runs: Sequence[Run]) -> Limits:
        slots = [model.slot(run) for run in runs] if model.charges.timed else []
        return cls(model, slots, model.used(runs))

    def room(self, period: int, mount: int) -> float:
        """Return the web length that is left for a run on this mount."""
        model = self.model
        rolls = model.mounts.roll_count
        machine, roll = divmod(mount, rolls)
        room = self.machine_room[machine, period]
        if room < np.inf:
            room -= self.used[machine * rolls : (machine + 1) * rolls, period].sum()
        if model.capacity[period] < np.inf:
            room = min(room, model.capacity[period] - self.used[:, period].sum())
        if model.supply[roll, period] < np.inf:
            paper = model.supply[roll] - self.used[roll::rolls].sum(axis=0).cumsum()
            room = min(room, paper[period:].min())
        return room

    def left(self, period: int) -> Floats:
        """Return the web length that is left of each roll, then on each machine, and last of the period's capacity.

        `model.limit_numbers` says which of these a mount draws on.
        """
        model = self.model
        paper = (model.supply - model.mounts.by_roll(self.used).cumsum(axis=1))[:, period:].min(axis=1)
        loads = model.mounts.by_machine(self.used)[:, period]
        return np.concatenate([paper, self.machine_room[:, period] - loads, [model.capacity[period] - loads.sum()]])

    @property
    def period_room(self) -> Floats:
        """Return the most web length in each period, on all machines together."""
        return np.minimum(self.machine_room.sum(axis=0), self.model.capacity)
