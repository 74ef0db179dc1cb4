"""This module puts the patterns of all the machines together.

A mount is a roll on a machine. Mounts are numbered machine by machine, so with one machine a mount is simply a roll. A
family is a group of items that may share a pattern, and ticks are tiny whole units of width. Where the patterns are few
enough, they are listed once. Otherwise knapsack tables find the best ones afresh for each set of prices.
"""

from __future__ import annotations

from collections import defaultdict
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
MOST_TRIALS = 40  # `good` prices the patterns so many times at most,
VALUE_NOISE = 0.01  # each time with the values changed at random by about this share.


class Grade(NamedTuple):
    """These `items` draw on one kind of paper, and each of the `mounts` can cut some of them."""

    items: Ints
    mounts: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Patterns:
    """This holds each machine's rules. Machines that can run the same patterns share one object, to be priced once."""

    machines: tuple[PatternRules, ...]

    @classmethod
    def of(cls, problem: Problem, wanted: Ints) -> Patterns:
        """Return the patterns for the `wanted` items.

        Under a limit on trim, any other item of their grades may have lanes beside them, to fill the width.
        """
        grades = {problem.items[item].grade for item in wanted}
        in_those_grades = np.flatnonzero([item.grade in grades for item in problem.items])
        rules_by_key: dict[object, PatternRules] = {}
        machines = []
        for machine, may_cut in zip(problem.machines, problem.may_cut, strict=True):
            items = wanted if machine.max_trim is None else in_those_grades
            rules = PatternRules.of(problem, machine, items[may_cut[items]])
            rules = replace(rules, list_share=1 / len(problem.machines))
            if rules.key not in rules_by_key:  # No earlier machine has the same rules.
                rules_by_key[rules.key] = rules
            machines.append(rules_by_key[rules.key])
        return cls(tuple(machines))

    @cached_property
    def distinct_rules(self) -> tuple[PatternRules, ...]:
        """Return the machines' rules, with those that several machines share only once."""
        return tuple(dict.fromkeys(self.machines))

    @cached_property
    def roll_count(self) -> int:
        """Return the number of rolls, which is also the number of mounts on each machine."""
        return len(self.machines[0].usable_widths)

    @cached_property
    def usable_widths(self) -> Ints:
        """Return the width that lanes may take on each mount, in ticks."""
        # Mounts are numbered machine by machine, and each machine has an entry for every roll.
        return np.concatenate([rules.usable_widths for rules in self.machines])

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
        """Return whether any machine has a limit on trim."""
        return bool(self.trim_limited.any())

    @cached_property
    def grades(self) -> tuple[Grade, ...]:
        """Return each grade's items and mounts, gathered from all the machines."""
        items_by_grade: dict[str, set[int]] = defaultdict(set)
        mounts_by_grade: dict[str, set[int]] = defaultdict(set)
        for machine, rules in enumerate(self.machines):
            for family in rules.families:
                items_by_grade[family.grade].update(family.items.tolist())
                mounts_by_grade[family.grade].update(self.mount(machine, roll) for roll in family.rolls)
        grades = []
        for name, items in items_by_grade.items():
            mounts = sorted(mounts_by_grade[name])
            grades.append(Grade(np.array(sorted(items)), tuple(mounts)))
        return tuple(grades)

    @cached_property
    def grade_of(self) -> dict[int, Grade]:
        """Return the grade of each item that may be in a pattern."""
        return {item: grade for grade in self.grades for item in grade.items.tolist()}

    def mount(self, machine: int, roll: int) -> int:
        """Return the number of the mount that is this roll on this machine."""
        return machine * self.roll_count + roll

    def rules(self, mount: int) -> PatternRules:
        """Return the rules of this mount's machine."""
        return self.machines[mount // self.roll_count]

    def families_on(self, mount: int) -> list[Ints]:
        """Return the items that can be cut on this mount, in groups that may share a pattern."""
        rules = self.rules(mount)
        roll = mount % self.roll_count
        groups = []
        for family in rules.families:
            if roll not in family.rolls:
                continue
            fits = rules.widths[family.items] <= self.usable_widths[mount]
            if fits.any():
                groups.append(family.items[fits])
        return groups

    def allows(self, mount: int, lanes: Lanes) -> bool:
        """Return whether these lanes can be run side by side on this mount."""
        return self.rules(mount).allows(mount % self.roll_count, lanes)

    def within_trim(self, mount: int, lanes: Lanes) -> bool:
        """Return whether these lanes leave no more of the mount's roll than its machine's `max_trim` allows."""
        return self.rules(mount).within_trim(mount % self.roll_count, lanes)

    def catalogue(self, patterns: Iterable[Placed]) -> Catalogue:
        """Return a catalogue of these patterns, with places enough for any machine."""
        return Catalogue.of(patterns, self.places)

    def only(self, grade: Grade) -> Patterns:
        """Return the patterns of one grade."""
        items = set(grade.items.tolist())

        def without_other_grades(rules: PatternRules) -> PatternRules:
            """Return a machine's rules with only the families of the grade. One item tells a family's grade."""
            families = tuple(family for family in rules.families if family.items[0] in items)
            return replace(rules, families=families)

        return self._with_each_machine(without_other_grades)

    def for_pieces(self, pieces: Ints) -> Patterns:
        """Return the patterns that have no more lanes of an item than it has `pieces` to make.

        They serve only one step of the search, so they are listed only if they are few.
        """
        share = STEP_LIST_SHARE / len(self.machines)
        return self._with_each_machine(lambda rules: replace(rules.for_pieces(pieces), list_share=share))

    def without_list(self) -> Patterns:
        """Return the same patterns, to be priced by tables, with no attempt at a list."""
        return self._with_each_machine(lambda rules: replace(rules, list_share=0))

    def fresh(self) -> Patterns:
        """Return the same patterns without what has been listed, which is much to send to another process."""
        return self._with_each_machine(replace)  # A copy has no cached list.

    def with_lanes_capped(self, patterns: Catalogue, most_lanes: Ints) -> Catalogue:
        """Return the same patterns, in order, with no more lanes of an item than `most_lanes`.

        Those with a limit on trim keep all their lanes.
        """
        lanes = np.minimum(patterns.lanes, most_lanes.take(patterns.items))
        if self.limits_trim:
            lanes = np.where(self.trim_limited[patterns.mount], patterns.lanes, lanes)
        return Catalogue(patterns.items, lanes, patterns.mount)

    def alone(self, grade: Grade) -> list[Placed]:
        """Return the patterns that make one of the grade's items on as many lanes as fit, where that is allowed."""
        patterns: list[Placed] = []
        for mount in grade.mounts:
            rules = self.rules(mount)
            for items in self.families_on(mount):
                most_lanes = np.minimum(rules.slitters, self.usable_widths[mount] // rules.widths[items])
                for item, lanes in zip(items.tolist(), most_lanes.tolist(), strict=True):
                    pattern = ((item, lanes),)
                    if self.within_trim(mount, pattern):
                        patterns.append((mount, pattern))
        return patterns

    @cached_property
    def listed(self) -> Catalogue | None:
        """Return every maximal pattern of every mount, or None where there are too many."""
        by_rules = {}
        for rules in self.distinct_rules:
            if rules.listed is None:
                return None
            by_rules[rules] = rules.listed
        return self._on_every_machine(by_rules)

    def count(self) -> float:
        """Return about how many maximal patterns there are, without listing them."""
        return sum(rules.count() for rules in self.machines)

    def best(self, lane_values: Floats) -> tuple[Catalogue, Floats]:
        """Return patterns among which are the most valuable, and for each mount a worth that no pattern on it exceeds.

        This is the pricing problem of column generation. `lane_values` are for one lane of each item.
        """
        patterns_by_rules = {}
        ceilings_by_rules = {}
        for rules in self.distinct_rules:
            patterns_by_rules[rules], ceilings_by_rules[rules] = rules.best(lane_values)
        # Each machine's ceilings are by roll, so joined in the machines' order they are by mount.
        ceilings = np.concatenate([ceilings_by_rules[rules] for rules in self.machines])
        if self.listed is not None:  # Every machine gave its whole list, and those are joined already.
            return self.listed, ceilings
        return self._on_every_machine(patterns_by_rules), ceilings

    def good(self, lane_values: Floats, count: int) -> Catalogue:
        """Return every pattern if they are listed, or else about `count` that are nearly the best at these values.

        Each trial changes the values a little at random, and finds the best pattern of each item on each mount.
        """
        if self.listed is not None:
            return self.listed
        patterns_per_trial = sum(len(grade.items) * len(grade.mounts) for grade in self.grades)
        trials = min(MOST_TRIALS, 1 + count // max(1, patterns_per_trial))
        rng = np.random.default_rng(0)  # The seed is fixed, so that the same input gives the same plan.
        factors = rng.lognormal(0, VALUE_NOISE, (trials, len(lane_values)))
        trial_values = lane_values * factors
        return self._on_every_machine({rules: rules.best_at_each(trial_values) for rules in self.distinct_rules})

    def _on_every_machine(self, by_rules: dict[PatternRules, Catalogue]) -> Catalogue:
        """Join the catalogue of each machine's rules into one, with the machine's rolls turned into mounts."""
        catalogues = []
        for machine, rules in enumerate(self.machines):
            catalogue = by_rules[rules].with_places(self.places)
            if machine > 0:  # The first machine's mounts have the numbers of their rolls.
                catalogue = replace(catalogue, mount=catalogue.mount + self.mount(machine, 0))
            catalogues.append(catalogue)
        return Catalogue.join(catalogues)

    def _with_each_machine(self, change: Callable[[PatternRules], PatternRules]) -> Patterns:
        """Return the patterns with each machine's rules changed. Machines that shared their rules still do."""
        changed = {rules: change(rules) for rules in self.distinct_rules}
        return Patterns(tuple(changed[rules] for rules in self.machines))


def beyond_max_trim(problem: Problem) -> list[int]:
    """Return the items that no pattern holds within `max_trim`, on any machine that may cut them."""
    if all(machine.max_trim is None for machine in problem.machines):
        return []
    patterns = Patterns.of(problem, np.arange(len(problem.items)))
    held: set[int] = set()
    for rules in patterns.distinct_rules:
        held |= rules.items_in_some_pattern()
    return [item for item in patterns.grade_of if item not in held]
