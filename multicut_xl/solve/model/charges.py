"""What a set of runs costs whatever their lengths, in money and in minutes: set-ups, rolls, splits and new runs."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.mounts import Mounts
from multicut_xl.solve.model.roll_changes import Mountings, fewest_changes
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern

Slot = tuple[int, int, Pattern]  # A period, a mount and a pattern. It is a plain tuple, as the search makes millions.


class Charged(NamedTuple):
    """The charges of some runs, and the minutes of their `stops`, as machines by periods."""

    money: float
    stops: Floats


class _Tally(NamedTuple):
    """For each machine and period in turn: the number of `runs`, and the `rolls` that they use, as bits."""

    runs: list[int]
    rolls: list[int]


@dataclass(frozen=True, eq=False)
class Charges:
    """What a set of runs is charged beyond its paper.

    `fixed` are the planner's own runs to come, in running order. `mounted` is each machine's last roll, or None. The
    fixed runs and the previous plan's are `known`, and among the `free` slots. Any other slot pays `new`. `others` are
    runs that stay as they are while these are chosen.
    """

    mounts: Mounts
    periods: int
    mounted: tuple[int | None, ...]
    fixed: tuple[Slot, ...]
    known: frozenset[Slot]
    free: frozenset[Slot]
    new: float
    split: float
    others: tuple[Slot, ...] = ()

    def beside(self, others: Collection[Slot]) -> Charges:
        return replace(self, others=tuple(others))

    @cached_property
    def timed(self) -> bool:
        """Return whether some machine's hours limit the plan."""
        return any(self.mounts.timed)

    @cached_property
    def heeds_rolls(self) -> bool:
        """Return whether a roll change costs money or time on some machine."""
        return bool(self.mounts.roll_change_cost.any() or self.mounts.roll_change_web.any())

    @cached_property
    def any(self) -> bool:
        setups = self.mounts.setup_cost.any() or self.mounts.setup_web.any()
        return bool(setups or self.split or self.new or self.heeds_rolls)

    def of_one(self, slot: Slot) -> float:
        """Return a run's charges without its roll change, and as if each of its items were in another run too."""
        _, mount, pattern = slot
        money = self._setup_costs[mount] + self.split * len(pattern)
        return money if slot in self.free else money + self.new

    def of_each(self, patterns: Catalogue) -> Floats:
        """Return what `of_one` does for a new run of each of these patterns."""
        splits = self.split * np.count_nonzero(patterns.lanes, axis=0)
        return self.mounts.setup_cost[patterns.mount] + self.new + splits

    def of(self, slots: Collection[Slot]) -> Charged:
        """Return the charges of these runs together with the fixed runs and the others."""
        tally = self._with(self._settled, slots)
        money = self._splits_cost(slots) if self.split else 0.0
        if self.new:
            money += self.new * (self._new_others + sum(slot not in self.free for slot in slots))
        stops = []
        for number, machine in enumerate(self.mounts.machines):
            runs = tally.runs[self._cells[number]]
            changes = self._mountings(number, tally).changes if self.heeds_rolls else [0] * self.periods
            money += machine.setup_cost * sum(runs) + machine.roll_change_cost * sum(changes)
            each_period = zip(runs, changes, strict=True)
            stops.append([machine.setup_minutes * a + machine.roll_change_minutes * b for a, b in each_period])
        return Charged(money, np.array(stops, dtype=float))

    def last_rolls(self, slots: Collection[Slot]) -> list[tuple[int | None, ...]]:
        """Return, for each machine, the roll on which to end each period for the fewest changes."""
        tally = self._with(self._settled, slots)
        return [self._mountings(machine, tally).last_rolls for machine in range(len(self.mounted))]

    def _mountings(self, machine: int, tally: _Tally) -> Mountings:
        used = tuple(tally.rolls[self._cells[machine]])
        return fewest_changes(self.mounted[machine], self._fixed_rolls[machine], used)

    def _with(self, tally: _Tally, slots: Iterable[Slot]) -> _Tally:
        runs = tally.runs.copy()
        rolls = tally.rolls.copy()
        first_cells = self._first_cells
        bits = self._roll_bits
        for period, mount, _ in slots:
            cell = first_cells[mount] + period
            runs[cell] += 1
            rolls[cell] |= bits[mount]
        return _Tally(runs, rolls)

    def _splits_cost(self, slots: Collection[Slot]) -> float:
        items = [item for _, _, pattern in slots for item, _ in pattern]
        return self.split * (self._settled_splits + len(items) - len(set(items) - self._settled_items))

    @cached_property
    def _settled(self) -> _Tally:
        """Return the fixed runs and the others.

        The fixed runs' rolls are not among its bits, as their order is given.
        """
        nothing = [0] * (len(self.mounted) * self.periods)
        fixed = self._with(_Tally(nothing, nothing), self.fixed)
        return self._with(_Tally(fixed.runs, nothing), self.others)

    @cached_property
    def _settled_items(self) -> set[int]:
        """The items that are in a fixed run or one of the `others`, so that any further run of them is a split."""
        return {item for _, _, pattern in self.fixed + self.others for item, _ in pattern}

    @cached_property
    def _settled_splits(self) -> int:
        return sum(len(pattern) for _, _, pattern in self.fixed + self.others) - len(self._settled_items)

    @cached_property
    def _new_others(self) -> int:
        return sum(slot not in self.free for slot in self.others)

    @cached_property
    def _fixed_rolls(self) -> list[tuple[tuple[int, ...], ...]]:
        """Return, for each machine and period, the rolls of the fixed runs in running order."""
        rolls: list[list[list[int]]] = [[[] for _ in range(self.periods)] for _ in self.mounted]
        for period, mount, _ in self.fixed:
            rolls[self.mounts.machine[mount]][period].append(int(self.mounts.roll[mount]))
        return [tuple(map(tuple, by_period)) for by_period in rolls]

    # The rest are plain lists, which are quicker than arrays for one value at a time.

    @cached_property
    def _cells(self) -> list[slice]:
        """Return each machine's part of a tally."""
        return [slice(machine * self.periods, (machine + 1) * self.periods) for machine in range(len(self.mounted))]

    @cached_property
    def _first_cells(self) -> list[int]:
        return (self.mounts.machine * self.periods).tolist()

    @cached_property
    def _roll_bits(self) -> list[int]:
        """Each mount's roll as one bit, so that a set of rolls is a single number."""
        return [1 << roll for roll in self.mounts.roll.tolist()]

    @cached_property
    def _setup_costs(self) -> list[float]:
        return self.mounts.setup_cost.tolist()
