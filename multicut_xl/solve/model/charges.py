"""Charges are what a set of runs costs whatever their lengths, in money and in minutes.

They are for set-ups, roll changes, items that are split over several runs, and runs that the previous plan lacked. A
mount is a roll on a machine.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.mounts import Mounts
from multicut_xl.solve.model.roll_changes import RollSequence, fewest_changes
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern

# These are plain tuples, since the search makes millions of them.
MountPeriod = tuple[int, int]  # A period and a mount.
Slot = tuple[int, int, Pattern]  # A period, a mount and a pattern: a run without its length.

RunLengths = dict[Slot, float]  # Some runs, as the web length of each slot.


class Charged(NamedTuple):
    """Some runs are charged so much `money`, and stop for so many minutes. `stops` is machines by periods."""

    money: float
    stop_minutes: Floats


class _Tally(NamedTuple):
    """A tally has one entry for each machine and period, machine after machine.

    `runs` counts the runs there. `rolls` holds the rolls that they use, as a number with one bit for each roll.
    """

    runs: list[int]
    rolls: list[int]


@dataclass(frozen=True, eq=False)
class Charges:
    """This works out what a set of runs is charged beyond its paper."""

    mounts: Mounts
    period_count: int
    starting_rolls: tuple[int | None, ...]  # The roll that is on each machine at the start, if that is known.
    fixed_slots: tuple[Slot, ...]  # The planner's own runs that are still to come, in running order.
    fixed_or_previous_slots: frozenset[Slot]  # The fixed runs, and those of the previous plan.
    slots_free_of_change_cost: frozenset[
        Slot
    ]  # The known slots, and those that are so like one that they do not count as new.
    plan_change_cost: float  # What any other slot pays, where there is a previous plan.
    split_cost: float  # What an item pays for each of its runs after the first.
    other_slots: tuple[Slot, ...] = ()  # Runs that stay as they are while the rest are chosen.

    def with_other_runs(self, others: Collection[Slot]) -> Charges:
        """Return charges that always count these other runs too."""
        return replace(self, other_slots=tuple(others))

    @cached_property
    def has_limited_hours(self) -> bool:
        """Return whether some machine's hours limit the plan."""
        return any(self.mounts.has_limited_hours)

    @cached_property
    def roll_changes_matter(self) -> bool:
        """Return whether a roll change costs money or time on some machine."""
        return bool(self.mounts.roll_change_cost.any() or self.mounts.web_lost_to_roll_change.any())

    @cached_property
    def has_any(self) -> bool:
        """Return whether a run can cost any money or time beyond its paper."""
        heeds_setups = self.mounts.setup_cost.any() or self.mounts.web_lost_to_setup.any()
        return any([heeds_setups, self.roll_changes_matter, self.split_cost, self.plan_change_cost])

    def cost_of_one_run(self, slot: Slot) -> float:
        """Return a run's charges without its roll change, and as if each of its items were in another run too."""
        _, mount, pattern = slot
        money = self._setup_costs[mount] + self.split_cost * len(pattern)
        return money if slot in self.slots_free_of_change_cost else money + self.plan_change_cost

    def cost_of_each_new_run(self, patterns: Catalogue) -> Floats:
        """Return the charges of a new run of each of these patterns, counted as `of_one` counts them."""
        splits = self.split_cost * np.count_nonzero(patterns.lanes, axis=0)
        return self.mounts.setup_cost[patterns.mounts] + self.plan_change_cost + splits

    def of_runs(self, slots: Collection[Slot]) -> Charged:
        """Return the charges of these runs together with the fixed runs and the `others`."""
        tally = self._tally_with(self._staying_tally, slots)
        money = 0.0
        if self.split_cost:
            money += self.split_cost * self._split_count(slots)
        if self.plan_change_cost:
            money += self.plan_change_cost * (self._new_among_others + self._new_count(slots))
        stops = []
        for number, machine in enumerate(self.mounts.machines):
            # Both lists are by period.
            setups = tally.runs[self._entries_of_machine[number]]
            roll_changes = (
                self._mountings(number, tally).changes if self.roll_changes_matter else [0] * self.period_count
            )
            money += machine.setup_cost * sum(setups) + machine.roll_change_cost * sum(roll_changes)
            minutes = [
                machine.setup_minutes * setup_count + machine.roll_change_minutes * change_count
                for setup_count, change_count in zip(setups, roll_changes, strict=True)
            ]
            stops.append(minutes)
        return Charged(money, np.array(stops, dtype=float))

    def of_roll_changes(self, sites: Collection[MountPeriod]) -> Charged:
        """Return the money and the minutes of the roll changes alone, if each of these sites has a run."""
        empty_runs = [(period, mount, ()) for period, mount in sites]
        tally = self._tally_with(self._staying_tally, empty_runs)
        money = 0.0
        stops = []
        for number, machine in enumerate(self.mounts.machines):
            roll_changes = self._mountings(number, tally).changes
            money += machine.roll_change_cost * sum(roll_changes)
            stops.append([machine.roll_change_minutes * count for count in roll_changes])
        return Charged(money, np.array(stops, dtype=float))

    def best_last_rolls(self, slots: Collection[Slot]) -> list[tuple[int | None, ...]]:
        """Return, for each machine, the roll on which to end each period for the fewest changes."""
        tally = self._tally_with(self._staying_tally, slots)
        return [self._mountings(machine, tally).last_rolls for machine in range(len(self.starting_rolls))]

    def _mountings(self, machine: int, tally: _Tally) -> RollSequence:
        """Return the order of this machine's rolls that takes the fewest changes."""
        rolls_by_period = tuple(tally.rolls[self._entries_of_machine[machine]])
        return fewest_changes(self.starting_rolls[machine], self._fixed_rolls[machine], rolls_by_period)

    def _tally_with(self, tally: _Tally, slots: Iterable[Slot]) -> _Tally:
        """Return a copy of the tally that counts these runs too."""
        runs = tally.runs.copy()
        rolls = tally.rolls.copy()
        first_entry_of_mount = self._first_entry_of_mount
        bit_of_mount = self._bit_of_mount
        for period, mount, _ in slots:
            entry = first_entry_of_mount[mount] + period
            runs[entry] += 1
            rolls[entry] |= bit_of_mount[mount]
        return _Tally(runs, rolls)

    def _split_count(self, slots: Collection[Slot]) -> int:
        """Return the splits of these runs and the staying ones. Each of an item's runs after its first is a split."""
        appearances = [item for _, _, pattern in slots for item, _ in pattern]
        first_appearances = len(set(appearances) - self._staying_items)
        return self._staying_splits + len(appearances) - first_appearances

    def _new_count(self, slots: Iterable[Slot]) -> int:
        """Return how many of these runs pay for being new."""
        return sum(slot not in self.slots_free_of_change_cost for slot in slots)

    # The staying runs are the fixed ones and the `others`. They are in every set, so they are counted only once.

    @cached_property
    def _staying_tally(self) -> _Tally:
        """Return the tally of the staying runs. It leaves out the fixed runs' rolls, since their order is given."""
        zeros = [0] * (len(self.starting_rolls) * self.period_count)
        fixed = self._tally_with(_Tally(runs=zeros, rolls=zeros), self.fixed_slots)
        return self._tally_with(_Tally(runs=fixed.runs, rolls=zeros), self.other_slots)

    @cached_property
    def _staying_items(self) -> set[int]:
        """Return the items that are in a staying run, so that any further run of them is a split."""
        return {item for _, _, pattern in self.fixed_slots + self.other_slots for item, _ in pattern}

    @cached_property
    def _staying_splits(self) -> int:
        """Return the splits among the staying runs alone."""
        appearances = sum(len(pattern) for _, _, pattern in self.fixed_slots + self.other_slots)
        return appearances - len(self._staying_items)

    @cached_property
    def _new_among_others(self) -> int:
        """Return how many of the `others` pay for being new."""
        return self._new_count(self.other_slots)

    @cached_property
    def _fixed_rolls(self) -> list[tuple[tuple[int, ...], ...]]:
        """Return, for each machine and period, the rolls of the fixed runs in running order."""
        rolls: list[list[tuple[int, ...]]] = [[()] * self.period_count for _ in self.starting_rolls]
        for period, mount, _ in self.fixed_slots:
            machine = self.mounts.machine_of[mount]
            rolls[machine][period] += (int(self.mounts.roll_of[mount]),)
        return [tuple(by_period) for by_period in rolls]

    # The rest are plain lists, which are quicker than arrays for one value at a time.

    @cached_property
    def _entries_of_machine(self) -> list[slice]:
        """Return each machine's part of a tally."""
        return [
            slice(machine * self.period_count, (machine + 1) * self.period_count)
            for machine in range(len(self.starting_rolls))
        ]

    @cached_property
    def _first_entry_of_mount(self) -> list[int]:
        """Return, for each mount, where its machine's part of a tally begins."""
        return (self.mounts.machine_of * self.period_count).tolist()

    @cached_property
    def _bit_of_mount(self) -> list[int]:
        """Return each mount's roll as one bit, so that a set of rolls is a single number."""
        return [1 << roll for roll in self.mounts.roll_of.tolist()]

    @cached_property
    def _setup_costs(self) -> list[float]:
        """Return the cost of a set-up on each mount."""
        return self.mounts.setup_cost.tolist()
