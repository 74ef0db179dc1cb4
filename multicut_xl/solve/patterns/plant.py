"""The patterns of all the machines together.

A mount is a roll on a machine. Mounts are numbered machine by machine, so with one machine a mount is simply a roll.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.problem import Problem
from multicut_xl.solve.patterns.catalogue import Catalogue, Placed
from multicut_xl.solve.patterns.rules import Lanes, PatternRules

STEP_LIST_SHARE = 0.1  # Of the usual list, for patterns that serve only one step of the search.
MOST_SHAKES = 40
SHAKE = 0.01  # The share by which `good` changes the values, to find other patterns that are nearly the best.


class Grade(NamedTuple):
    """The items that draw on one kind of paper, and the mounts on which some of them can be cut."""

    items: Ints
    mounts: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Patterns:
    """Each machine's rules. Machines that can run the same patterns share one object, and so the work of pricing."""

    machines: tuple[PatternRules, ...]

    @classmethod
    def of(cls, problem: Problem, wanted: Ints) -> Patterns:
        """Return the patterns for the `wanted` items. Under a limit on trim, others may have lanes beside them."""
        grades = {problem.items[item].grade for item in wanted}
        alike = np.array([n for n, item in enumerate(problem.items) if item.grade in grades], dtype=np.int64)
        distinct: dict[object, PatternRules] = {}
        machines = []
        for machine, may_cut in zip(problem.machines, problem.may_cut, strict=True):
            items = wanted if machine.max_trim is None else alike
            rules = PatternRules.of(problem, machine, items[may_cut[items]])
            rules = replace(rules, list_share=1 / len(problem.machines))
            machines.append(distinct.setdefault(rules.key, rules))
        return cls(tuple(machines))

    @cached_property
    def roll_count(self) -> int:
        return len(self.machines[0].rooms)

    @cached_property
    def rooms(self) -> Ints:
        """Return the ticks that each mount has for lanes."""
        return np.concatenate([rules.rooms for rules in self.machines])

    @cached_property
    def widths(self) -> Ints:
        """Return the ticks that a lane of each item takes, with the thinnest blade."""
        return np.min([rules.widths for rules in self.machines], axis=0)

    @cached_property
    def slitters(self) -> int:
        """Return the most lanes in any pattern."""
        return max(rules.slitters for rules in self.machines)

    @cached_property
    def places(self) -> int:
        """Return the most items in any pattern."""
        return max(rules.places for rules in self.machines)

    @cached_property
    def trim_limited(self) -> Bools:
        """Return, for each mount, whether its machine has a limit on trim."""
        return np.repeat([rules.max_unused is not None for rules in self.machines], self.roll_count)

    @cached_property
    def limits_trim(self) -> bool:
        return bool(self.trim_limited.any())

    @cached_property
    def grades(self) -> tuple[Grade, ...]:
        items: dict[str, set[int]] = {}
        mounts: dict[str, set[int]] = {}
        for machine, rules in enumerate(self.machines):
            for family in rules.families:
                items.setdefault(family.grade, set()).update(family.items.tolist())
                mounts.setdefault(family.grade, set()).update(self.mount(machine, roll) for roll in family.rolls)
        return tuple(Grade(np.array(sorted(items[name])), tuple(sorted(mounts[name]))) for name in items)

    @cached_property
    def grade_of(self) -> dict[int, Grade]:
        """Return the grade of each item that may be in a pattern."""
        return {item: grade for grade in self.grades for item in grade.items.tolist()}

    def mount(self, machine: int, roll: int) -> int:
        return machine * self.roll_count + roll

    def rules(self, mount: int) -> PatternRules:
        """Return the rules of this mount's machine."""
        return self.machines[mount // self.roll_count]

    def families_on(self, mount: int) -> list[Ints]:
        """Return the items that can be cut on this mount, in groups that may share a pattern."""
        rules = self.rules(mount)
        families = (family.items for family in rules.families if mount % self.roll_count in family.rolls)
        fitting = (items[rules.widths[items] <= self.rooms[mount]] for items in families)
        return [items for items in fitting if len(items)]

    def allows(self, mount: int, lanes: Lanes) -> bool:
        return self.rules(mount).allows(mount % self.roll_count, lanes)

    def within_trim(self, mount: int, lanes: Lanes) -> bool:
        return self.rules(mount).within_trim(mount % self.roll_count, lanes)

    def catalogue(self, patterns: Iterable[Placed]) -> Catalogue:
        return Catalogue.of(patterns, self.places)

    def only(self, grade: Grade) -> Patterns:
        """Return the patterns of one grade."""
        items = set(grade.items.tolist())

        def narrowed(rules: PatternRules) -> PatternRules:
            return replace(rules, families=tuple(family for family in rules.families if family.items[0] in items))

        return self._with(narrowed)

    def fitting(self, pieces: Ints) -> Patterns:
        """Return the patterns that have no more lanes of an item than there are pieces to make, for one step."""
        share = STEP_LIST_SHARE / len(self.machines)
        return self._with(lambda rules: replace(rules.fitting(pieces), list_share=share))

    def unlisted(self) -> Patterns:
        """Return the same patterns, to be priced by tables, with no attempt at a list."""
        return self._with(lambda rules: replace(rules, list_share=0))

    def fresh(self) -> Patterns:
        """Return the same patterns without what has been listed, which is much to send to another process."""
        return self._with(replace)

    def capped(self, found: Catalogue, most: Ints) -> Catalogue:
        """Return these patterns with no more lanes of each item than `most`, unless a limit on trim may need them."""
        lanes = np.minimum(found.lanes, most.take(found.items))
        if self.limits_trim:
            lanes = np.where(self.trim_limited[found.mount], found.lanes, lanes)
        return Catalogue(found.items, lanes, found.mount)

    def alone(self, grade: Grade) -> list[Placed]:
        """Return the patterns that make one of the grade's items on as many lanes as fit, where that is allowed."""
        found = []
        for mount in grade.mounts:
            rules = self.rules(mount)
            for items in self.families_on(mount):
                lanes = np.minimum(rules.slitters, self.rooms[mount] // rules.widths[items])
                found += [(mount, (lane,)) for lane in zip(items.tolist(), lanes.tolist(), strict=True)]
        return [placed for placed in found if self.within_trim(*placed)]

    @cached_property
    def listed(self) -> Catalogue | None:
        """Return every maximal pattern of every mount, or None where there are too many."""
        parts = []
        for machine, rules in enumerate(self.machines):
            if rules.listed is None:
                return None
            parts.append(self._on(machine, rules.listed))
        return Catalogue.join(parts)

    def count(self) -> float:
        """Return about how many maximal patterns there are, without listing them."""
        return sum(rules.count() for rules in self.machines)

    def best(self, values: Floats) -> tuple[Catalogue, Floats]:
        """Return patterns among which are the most valuable, and for each mount a worth that no pattern on it exceeds.

        `values` are for one lane of each item.
        """
        priced = {rules: rules.best(values) for rules in dict.fromkeys(self.machines)}
        ceilings = np.concatenate([priced[rules][1] for rules in self.machines])
        if self.listed is not None:
            return self.listed, ceilings
        parts = [self._on(machine, priced[rules][0]) for machine, rules in enumerate(self.machines)]
        return Catalogue.join(parts), ceilings

    def good(self, values: Floats, count: int) -> Catalogue:
        """Return every pattern if they are listed, or else about `count` that are best at values a little off these."""
        if self.listed is not None:
            return self.listed
        each_time = sum(len(items) * len(mounts) for items, mounts in self.grades)
        shakes = min(MOST_SHAKES, 1 + count // max(1, each_time))
        shaken = values * np.random.default_rng(0).lognormal(0, SHAKE, (shakes, len(values)))
        found = {rules: rules.good(shaken) for rules in dict.fromkeys(self.machines)}
        return Catalogue.join([self._on(machine, found[rules]) for machine, rules in enumerate(self.machines)])

    def _on(self, machine: int, found: Catalogue) -> Catalogue:
        """Return a machine's own catalogue with its rolls turned into mounts."""
        padded = found.with_places(self.places)
        return replace(padded, mount=padded.mount + self.mount(machine, 0)) if machine else padded

    def _with(self, change: Callable[[PatternRules], PatternRules]) -> Patterns:
        changed = {rules: change(rules) for rules in dict.fromkeys(self.machines)}
        return Patterns(tuple(changed[rules] for rules in self.machines))


def beyond_max_trim(problem: Problem) -> list[int]:
    """Return the items that no pattern holds within `max_trim`, on any machine that may cut them."""
    if all(machine.max_trim is None for machine in problem.machines):
        return []
    patterns = Patterns.of(problem, np.arange(len(problem.items)))
    held: set[int] = set()
    for rules in dict.fromkeys(patterns.machines):
        held |= rules.held_items()
    return [item for item in patterns.grade_of if item not in held]
