"""Charges are what a set of runs costs whatever their lengths, in money and in minutes.

They are for set-ups, roll changes, splits and changes of plan. A split is each of an item's runs after its first. A
change of plan is a run that the previous plan lacked. A mount is a roll on a machine, and a pattern is pairs of an item
and its number of lanes. The staying runs are those that are in every set: the planner's fixed runs, and `other_slots`.
The web that is lost to a stop is time, not waste: it is the length that could have been run meanwhile.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.mounts import Mounts
from multicut_xl.solve.model.roll_changes import RollSequence, fewest_changes
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern

# These are plain tuples, since the search makes millions of them.
PeriodAndMount = tuple[int, int]  # A period and a mount.
Slot = tuple[int, int, Pattern]  # A period, a mount and a pattern: a run without its length.

RunLengths = dict[Slot, float]  # Some runs, as the web length of each slot.


class Charged(NamedTuple):
    """Some runs are charged so much `money`, and stop the machines for so many minutes."""

    money: float
    stop_minutes: Floats  # Machines by periods.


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
    slots_free_of_change_cost: frozenset[Slot]  # Those again, and any that are so like one that they are no change.
    plan_change_cost: float  # What any other slot pays, where there is a previous plan.
    split_cost: float
    other_slots: tuple[Slot, ...] = ()  # Runs that stay as they are while the rest are chosen.

    def with_other_runs(self, other_slots: Collection[Slot]) -> Charges:
        """Return a copy in which these runs are the `other_slots`."""
        return replace(self, other_slots=tuple(other_slots))

    @property
    def _machine_count(self) -> int:
        """Return the number of machines."""
        return len(self.mounts.machines)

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
        setups_matter = self.mounts.setup_cost.any() or self.mounts.web_lost_to_setup.any()
        return any([setups_matter, self.roll_changes_matter, self.split_cost, self.plan_change_cost])

    def cost_of_one_run(self, slot: Slot) -> float:
        """Return the charges that can be told from this run alone: its set-up, its splits and its change of plan.

        Which run is an item's first depends on the other runs, so here every item is charged a split.
        """
        _, mount, pattern = slot
        item_count = len(pattern)
        money = self._setup_costs[mount] + self.split_cost * item_count
        return money if slot in self.slots_free_of_change_cost else money + self.plan_change_cost

    def cost_of_each_new_run(self, patterns: Catalogue) -> Floats:
        """Return, for each pattern, the cost of a set-up, a change of plan, and a split for each of its items."""
        item_counts = np.count_nonzero(patterns.lanes, axis=0)  # A pattern's column has the lanes of each of its items.
        return self.mounts.setup_cost[patterns.mounts] + self.plan_change_cost + self.split_cost * item_counts

    def of_runs(self, slots: Collection[Slot]) -> Charged:
        """Return the charges of these runs together with the staying runs."""
        tally = self._tally_with(self._staying_tally, slots)
        money = 0.0
        if self.split_cost:
            money += self.split_cost * self._split_count(slots)
        if self.plan_change_cost:
            money += self.plan_change_cost * (self._plan_changes_among_others + self._plan_change_count(slots))
        stop_minutes = []
        for number, machine in enumerate(self.mounts.machines):
            # Both lists are by period.
            setups = tally.runs[self._entries_of_machine[number]]
            roll_changes: Sequence[int] = [0] * self.period_count
            if self.roll_changes_matter:
                roll_changes = self._best_roll_sequence(number, tally).changes
            money += machine.setup_cost * sum(setups) + machine.roll_change_cost * sum(roll_changes)
            minutes = [
                machine.setup_minutes * setup_count + machine.roll_change_minutes * change_count
                for setup_count, change_count in zip(setups, roll_changes, strict=True)
            ]
            stop_minutes.append(minutes)
        return Charged(money, np.array(stop_minutes, dtype=float))

    def of_roll_changes(self, periods_and_mounts: Collection[PeriodAndMount]) -> Charged:
        """Return the money and the minutes of all roll changes, for the staying runs plus some imagined ones.

        One run is imagined for each of the `periods_and_mounts`.
        """
        imagined_runs = [(period, mount, ()) for period, mount in periods_and_mounts]  # Their patterns are empty.
        tally = self._tally_with(self._staying_tally, imagined_runs)
        money = 0.0
        stop_minutes = []
        for number, machine in enumerate(self.mounts.machines):
            roll_changes = self._best_roll_sequence(number, tally).changes
            money += machine.roll_change_cost * sum(roll_changes)
            stop_minutes.append([machine.roll_change_minutes * count for count in roll_changes])
        return Charged(money, np.array(stop_minutes, dtype=float))

    def best_last_rolls(self, slots: Collection[Slot]) -> list[tuple[int | None, ...]]:
        """Return, for each machine, the roll on which to end each period for the fewest changes."""
        tally = self._tally_with(self._staying_tally, slots)
        return [self._best_roll_sequence(machine, tally).last_rolls for machine in range(self._machine_count)]

    def _best_roll_sequence(self, machine: int, tally: _Tally) -> RollSequence:
        """Return the sequence of this machine's rolls that takes the fewest changes."""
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
        """Return the number of splits in these runs and the staying ones together."""
        appearances = [item for _, _, pattern in slots for item, _ in pattern]
        first_appearances = len(set(appearances) - self._staying_items)
        return self._staying_splits + len(appearances) - first_appearances

    def _plan_change_count(self, slots: Iterable[Slot]) -> int:
        """Return how many of these runs are a change of plan."""
        return sum(slot not in self.slots_free_of_change_cost for slot in slots)

    # The staying runs are in every set, so they are counted only once.

    @cached_property
    def _staying_tally(self) -> _Tally:
        """Return a tally that counts all the staying runs, but holds the rolls of only the `other_slots`.

        A tally's rolls may be run in any order. The fixed runs' rolls may not, so `_fixed_rolls` holds those instead.
        """
        zeros = [0] * (self._machine_count * self.period_count)
        empty = _Tally(runs=zeros, rolls=zeros)
        fixed_run_counts = self._tally_with(empty, self.fixed_slots).runs
        return self._tally_with(empty._replace(runs=fixed_run_counts), self.other_slots)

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
    def _plan_changes_among_others(self) -> int:
        """Return how many of the `other_slots` are a change of plan."""
        return self._plan_change_count(self.other_slots)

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
            for machine in range(self._machine_count)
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
