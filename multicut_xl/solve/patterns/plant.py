"""This module puts the patterns of all the machines together.

A mount is a roll on a machine. Mounts are numbered machine by machine, so with one machine a mount is simply a roll. A
family is a group of items that may share a pattern, and ticks are tiny whole units of width. A pattern is maximal if no
lane can be added to it. If those are few enough, they are listed once. Otherwise a knapsack finds the best ones afresh
for each set of values.

A catalogue holds many patterns. Its `items` and `lanes` have a column for each pattern, and a row (a place) for each
item in it.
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
from multicut_xl.solve.patterns.catalogue import Catalogue, MountedPattern
from multicut_xl.solve.patterns.rules import Lanes, PatternRules

SHORT_LIVED_LIST_SHARE = 0.1  # A list that is used only briefly may be this share of the usual limit long.
MOST_TRIALS = 40  # `near_best_patterns` looks for the best patterns so many times at most,
VALUE_NOISE = 0.01  # each time with the values changed at random by about this share.


class Grade(NamedTuple):
    """These `items` draw on one kind of paper, and each of the `mounts` can cut some of them."""

    items: Ints
    mounts: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class PatternSpace:
    """This is the set of patterns that the mill can run, given by each machine's rules.

    Machines that can run the same patterns share one object of rules, so that its patterns are found only once.
    """

    rules_by_machine: tuple[PatternRules, ...]

    @classmethod
    def of(cls, problem: Problem, wanted_items: Ints) -> PatternSpace:
        """Return the patterns for these items.

        Under a limit on trim, any other item of their grades may have lanes beside them, to fill the width.
        """
        grades = {problem.items[item].grade for item in wanted_items}
        items_of_those_grades = np.flatnonzero([item.grade in grades for item in problem.items])
        share_of_list_limit = 1 / len(problem.machines)  # The machines share one limit on how many patterns are listed.
        rules_by_key: dict[object, PatternRules] = {}
        rules_by_machine = []
        for machine, may_cut_item in zip(problem.machines, problem.may_cut, strict=True):
            items = wanted_items if machine.max_trim is None else items_of_those_grades
            cuttable_items = items[may_cut_item[items]]
            rules = PatternRules.of(problem, machine, cuttable_items)
            rules = replace(rules, share_of_list_limit=share_of_list_limit)
            if rules.key not in rules_by_key:  # No earlier machine has the same rules.
                rules_by_key[rules.key] = rules
            rules_by_machine.append(rules_by_key[rules.key])
        return cls(tuple(rules_by_machine))

    @cached_property
    def distinct_rules(self) -> tuple[PatternRules, ...]:
        """Return the machines' rules, with those that several machines share only once."""
        return tuple(dict.fromkeys(self.rules_by_machine))

    @cached_property
    def roll_count(self) -> int:
        """Return the number of rolls, which is also the number of mounts on each machine."""
        return len(self.rules_by_machine[0].usable_ticks)

    @cached_property
    def usable_ticks(self) -> Ints:
        """Return the width that lanes may take on each mount, in ticks."""
        # Mounts are numbered machine by machine, and each machine has an entry for every roll.
        return np.concatenate([rules.usable_ticks for rules in self.rules_by_machine])

    @cached_property
    def lane_ticks(self) -> Ints:
        """Return, by item, the least ticks that a lane takes on any machine. A lane includes its machine's blade."""
        return np.min([rules.lane_ticks for rules in self.rules_by_machine], axis=0)

    @cached_property
    def max_lanes(self) -> int:
        """Return the most lanes in any pattern."""
        return max(rules.max_lanes for rules in self.rules_by_machine)

    @cached_property
    def max_items(self) -> int:
        """Return the most items in any pattern."""
        return max(rules.max_items for rules in self.rules_by_machine)

    @cached_property
    def mount_has_trim_limit(self) -> Bools:
        """Return, for each mount, whether its machine has a limit on trim."""
        return np.repeat([rules.max_unused_ticks is not None for rules in self.rules_by_machine], self.roll_count)

    @cached_property
    def has_trim_limit(self) -> bool:
        """Return whether any machine has a limit on trim."""
        return bool(self.mount_has_trim_limit.any())

    @cached_property
    def grades(self) -> tuple[Grade, ...]:
        """Return each grade's items and mounts, gathered from all the machines."""
        items_by_grade: dict[str, set[int]] = defaultdict(set)
        mounts_by_grade: dict[str, set[int]] = defaultdict(set)
        for machine, rules in enumerate(self.rules_by_machine):
            for family in rules.families:
                items_by_grade[family.grade].update(family.items.tolist())
                mounts_by_grade[family.grade].update(self.mount_of(machine, roll) for roll in family.rolls)
        grades = []
        for name, items in items_by_grade.items():
            mounts = sorted(mounts_by_grade[name])
            grades.append(Grade(np.array(sorted(items)), tuple(mounts)))
        return tuple(grades)

    @cached_property
    def grade_of_makeable_item(self) -> dict[int, Grade]:
        """Return the grade of each item that may be in a pattern."""
        return {item: grade for grade in self.grades for item in grade.items.tolist()}

    def mount_of(self, machine: int, roll: int) -> int:
        """Return the number of the mount that is this roll on this machine."""
        return machine * self.roll_count + roll

    def rules_of_mount(self, mount: int) -> PatternRules:
        """Return the rules of this mount's machine."""
        return self.rules_by_machine[mount // self.roll_count]

    def families_on(self, mount: int) -> list[Ints]:
        """Return the items that can be cut on this mount, in groups that may share a pattern."""
        rules = self.rules_of_mount(mount)
        roll = mount % self.roll_count
        groups = []
        for family in rules.families:
            if roll not in family.rolls:
                continue
            fits = rules.lane_ticks[family.items] <= self.usable_ticks[mount]
            if fits.any():
                groups.append(family.items[fits])
        return groups

    def allows(self, mount: int, lanes: Lanes) -> bool:
        """Return whether these lanes can be run side by side on this mount."""
        return self.rules_of_mount(mount).allows(mount % self.roll_count, lanes)

    def is_within_trim(self, mount: int, lanes: Lanes) -> bool:
        """Return whether these lanes leave no more of the mount's roll than its machine's `max_trim` allows."""
        return self.rules_of_mount(mount).is_within_trim(mount % self.roll_count, lanes)

    def catalogue_of(self, patterns: Iterable[MountedPattern]) -> Catalogue:
        """Return a catalogue of these patterns, with places enough for any machine."""
        return Catalogue.of(patterns, self.max_items)

    def for_grade(self, grade: Grade) -> PatternSpace:
        """Return the space with only the patterns of this grade."""
        items = set(grade.items.tolist())

        def without_other_grades(rules: PatternRules) -> PatternRules:
            """Return a machine's rules with only the families of the grade. One item tells a family's grade."""
            families = tuple(family for family in rules.families if family.items[0] in items)
            return replace(rules, families=families)

        return self._with_each_machine(without_other_grades)

    def with_lanes_at_most(self, pieces: Ints) -> PatternSpace:
        """Return the space in which a pattern has no more lanes of an item than the item has `pieces` to make.

        The search uses such a space only briefly, so its patterns are listed only if they are very few.
        """
        share = SHORT_LIVED_LIST_SHARE / len(self.rules_by_machine)
        return self._with_each_machine(
            lambda rules: replace(rules.with_lanes_at_most(pieces), share_of_list_limit=share)
        )

    def without_listing(self) -> PatternSpace:
        """Return the same space, but never to be listed, so that the knapsack finds its best patterns."""
        return self._with_each_machine(lambda rules: replace(rules, share_of_list_limit=0))

    def without_cached_lists(self) -> PatternSpace:
        """Return a copy without the patterns that have been listed, which are slow to send to another process."""
        return self._with_each_machine(replace)  # With no changes, `replace` copies the fields but no cached list.

    def capped_catalogue(self, catalogue: Catalogue, max_lanes_of_item: Ints) -> Catalogue:
        """Return the catalogue's patterns, in order, with each item's lanes cut down to `max_lanes_of_item`.

        A pattern on a machine with a limit on trim keeps all its lanes, since fewer might leave too much trim.
        """
        lanes = np.minimum(catalogue.lanes, max_lanes_of_item.take(catalogue.items))  # Places by patterns.
        if self.has_trim_limit:
            keeps_all_lanes = self.mount_has_trim_limit[catalogue.mounts]  # By pattern.
            lanes = np.where(keeps_all_lanes, catalogue.lanes, lanes)
        return Catalogue(catalogue.items, lanes, catalogue.mounts)

    def single_item_patterns(self, grade: Grade) -> list[MountedPattern]:
        """Return the patterns that make one of the grade's items on as many lanes as fit, where that is allowed."""
        patterns: list[MountedPattern] = []
        for mount in grade.mounts:
            rules = self.rules_of_mount(mount)
            for items in self.families_on(mount):
                most_lanes = np.minimum(rules.max_lanes, self.usable_ticks[mount] // rules.lane_ticks[items])
                for item, lanes in zip(items.tolist(), most_lanes.tolist(), strict=True):
                    pattern = ((item, lanes),)
                    if self.is_within_trim(mount, pattern):
                        patterns.append((mount, pattern))
        return patterns

    @cached_property
    def all_maximal_patterns(self) -> Catalogue | None:
        """Return every maximal pattern of every mount, or None where there are too many."""
        by_rules = {}
        for rules in self.distinct_rules:
            if rules.all_maximal_patterns is None:
                return None
            by_rules[rules] = rules.all_maximal_patterns
        return self._on_every_machine(by_rules)

    def estimated_count(self) -> float:
        """Return about how many maximal patterns there are, without listing them."""
        return sum(rules.estimated_count() for rules in self.rules_by_machine)

    def best_patterns(self, lane_values: Floats) -> tuple[Catalogue, Floats]:
        """Return some patterns that include the most valuable, and by mount an upper bound on a pattern's value.

        This is the pricing problem of column generation. `lane_values` are for one lane of each item.
        """
        patterns_by_rules = {}
        bounds_by_rules = {}
        for rules in self.distinct_rules:
            patterns_by_rules[rules], bounds_by_rules[rules] = rules.best_patterns(lane_values)
        # Each machine's bounds are by roll, so joined in the machines' order they are by mount.
        upper_bounds = np.concatenate([bounds_by_rules[rules] for rules in self.rules_by_machine])
        # Rules that can list all their patterns return that whole list. If all rules can, reuse the cached join.
        if self.all_maximal_patterns is not None:
            return self.all_maximal_patterns, upper_bounds
        return self._on_every_machine(patterns_by_rules), upper_bounds

    def near_best_patterns(self, lane_values: Floats, count: int) -> Catalogue:
        """Return all patterns if they can be listed, or else about `count` that are nearly the best at these values.

        Each trial changes the values a little at random, and finds the best pattern of each item on each mount. There
        is always one trial, even for a `count` of 0.
        """
        if self.all_maximal_patterns is not None:
            return self.all_maximal_patterns
        patterns_per_trial = sum(len(grade.items) * len(grade.mounts) for grade in self.grades)
        trials = min(MOST_TRIALS, 1 + count // max(1, patterns_per_trial))
        rng = np.random.default_rng(0)  # The seed is fixed, so that the same input gives the same plan.
        factors = rng.lognormal(0, VALUE_NOISE, (trials, len(lane_values)))
        trial_values = lane_values * factors
        by_rules = {rules: rules.best_patterns_of_trials(trial_values) for rules in self.distinct_rules}
        return self._on_every_machine(by_rules)

    def _on_every_machine(self, by_rules: dict[PatternRules, Catalogue]) -> Catalogue:
        """Join the catalogue of each machine's rules into one, with the machine's rolls turned into mounts."""
        catalogues = []
        for machine, rules in enumerate(self.rules_by_machine):
            catalogue = by_rules[rules].padded_to(self.max_items)
            if machine > 0:  # The first machine's mounts have the numbers of their rolls.
                catalogue = replace(catalogue, mounts=catalogue.mounts + self.mount_of(machine, 0))
            catalogues.append(catalogue)
        return Catalogue.join(catalogues)

    def _with_each_machine(self, change: Callable[[PatternRules], PatternRules]) -> PatternSpace:
        """Return the space with each machine's rules changed. Machines that shared their rules still do."""
        changed = {rules: change(rules) for rules in self.distinct_rules}
        return PatternSpace(tuple(changed[rules] for rules in self.rules_by_machine))


def items_beyond_max_trim(problem: Problem) -> list[int]:
    """Return the items that no pattern holds within `max_trim`, on any machine that may cut them."""
    if all(machine.max_trim is None for machine in problem.machines):
        return []
    space = PatternSpace.of(problem, np.arange(len(problem.items)))
    held: set[int] = set()
    for rules in space.distinct_rules:
        held |= rules.items_in_some_pattern()
    return [item for item in space.grade_of_makeable_item if item not in held]
