"""This module knows which patterns one machine can run, and which of them are worth most at given values.

A pattern is maximal if no lane can be added to it. Widths are in ticks, which are tiny whole units. A catalogue holds
many patterns: its `items` and `lanes` have a column for each pattern, and a row (a place) for each item in it. Its
`mounts` are here simply the patterns' rolls.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.machines import Machine
from multicut_xl.problem import Problem
from multicut_xl.runs import LaneGroup
from multicut_xl.solve.patterns import knapsack
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.listing import ListingRules, maximal_patterns

TICKS_PER_UNIT = 10**8  # Widths are added as whole ticks, so that 0.1 + 0.2 fits 0.3 and nothing larger does.
TICKS_TOO_WIDE = 100  # An item may be so much wider than its roll, as after a change of units.
MOST_LISTED = 400_000  # Up to so many patterns, valuing a list of all of them is quicker than a knapsack.
Lanes = Sequence[tuple[int, ...]]  # A pattern, or a run's lane groups. Each starts with an item and its lane count.
ITEM = 0
LANE_COUNT = 1


class Family(NamedTuple):
    """These items may share a pattern on a machine. `rolls` are those of their grade that fit it, narrowest first.

    A grade has one family, or on a winder one for each length of reel.
    """

    grade: str
    items: Ints
    rolls: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class PatternRules:
    """These are the rules that one machine's patterns keep. Widths are in ticks, each with one blade added."""

    lane_ticks: Ints  # By item: the width of one lane.
    max_lanes_of_item: Ints
    cutter_group_of_item: Ints  # By item. Items with the same number can share a cutter.
    families: tuple[Family, ...]
    usable_ticks: Ints  # By roll: the width that lanes may take.
    max_lanes: int  # The most lanes in a pattern.
    max_cutters: int  # The most cutters that a pattern can use.
    max_items: int  # The most items in a pattern.
    max_unused_ticks: int | None  # The most of its usable width that a pattern may leave, or None without a `max_trim`.
    share_of_list_limit: float = 1.0  # The share of `MOST_LISTED` patterns that these rules may list.

    @classmethod
    def of(cls, problem: Problem, machine: Machine, items: Ints) -> PatternRules:
        """Return the machine's rules for these items, which it must be allowed to cut."""
        # There is one blade fewer than lanes. So each lane gets a blade's width added, and the roll gets one too.
        usable_ticks = _ticks(problem.paper.roll_widths - machine.edge_trim + machine.blade_width)
        lane_ticks = _ticks(problem.item_widths + machine.blade_width).clip(min=1)  # Never 0, because it is divided by.
        families = _families(problem, machine, items, lane_ticks, usable_ticks)
        lane_ticks = _clipped_to_widest_roll(lane_ticks, families, usable_ticks)

        lanes_that_fit = int(usable_ticks.max() // lane_ticks.min())
        max_lanes = max(1, min(machine.slitters, lanes_that_fit))  # The setting `slitters` is the most lanes.
        cutter_groups = _cutter_groups(problem, machine)
        cutters_at_any_width, items_at_any_width = _most_cutters_and_items(machine, families, cutter_groups)
        return cls(
            lane_ticks=lane_ticks,
            max_lanes_of_item=np.full(len(lane_ticks), max_lanes),
            cutter_group_of_item=cutter_groups,
            families=families,
            usable_ticks=usable_ticks,
            max_lanes=max_lanes,
            max_cutters=min(max_lanes, cutters_at_any_width),
            max_items=min(max_lanes, items_at_any_width),
            max_unused_ticks=_max_unused_ticks(problem, machine),
        )

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Return a key for rules that come from `of`. Two machines with the same key can run the same patterns.

        In such rules, `max_lanes_of_item` and `max_items` follow from the other fields.
        """
        families = tuple((family.items.tobytes(), family.rolls) for family in self.families)
        arrays = self.lane_ticks.tobytes(), self.cutter_group_of_item.tobytes(), self.usable_ticks.tobytes()
        return families, arrays, self.max_lanes, self.max_cutters, self.max_unused_ticks

    @cached_property
    def family_of_item(self) -> dict[int, Family]:
        """Return the family of each item that the machine can cut."""
        return {item: family for family in self.families for item in family.items.tolist()}

    def with_lanes_at_most(self, pieces: Ints) -> PatternRules:
        """Return these rules with no more lanes of an item than it has `pieces` to make. An item with none is dropped.

        Under a limit on trim, a run may need lanes whose pieces nobody wants. In that case all lanes stay possible, and
        only the families with nothing to make are dropped.
        """
        families = [family for family in self.families if pieces[family.items].any()]
        if self.max_unused_ticks is not None:
            return replace(self, families=tuple(families))
        wanted_families = []
        for family in families:
            is_wanted = pieces[family.items] > 0
            wanted_families.append(family._replace(items=family.items[is_wanted]))
        max_lanes_of_item = np.minimum(self.max_lanes_of_item, pieces)
        return replace(self, max_lanes_of_item=max_lanes_of_item, families=tuple(wanted_families))

    def on_widest_rolls(self, rolls_to_skip: int = 0) -> PatternRules:
        """Return these rules with only the widest roll of each grade, and the items that fit it.

        If `rolls_to_skip` is 1, the roll is the second widest, and so on.
        """
        families = []
        for grade, items, rolls in self.families:
            if len(rolls) <= rolls_to_skip:
                continue
            roll = rolls[-1 - rolls_to_skip]  # A family's rolls are narrowest first.
            fitting_items = items[self.lane_ticks[items] <= self.usable_ticks[roll]]
            if len(fitting_items):
                families.append(Family(grade, fitting_items, (roll,)))
        return replace(self, families=tuple(families))

    def rolls_that_hold(self, lanes: Lanes) -> list[int]:
        """Return the rolls that hold these lanes within the limit on trim, narrowest first."""
        width = self._width_of(lanes)
        most_usable_width = np.inf if self.max_unused_ticks is None else width + self.max_unused_ticks
        # All the lanes are of one family, so any item tells which.
        first_item = lanes[0][ITEM]
        rolls = self.family_of_item[first_item].rolls
        return [roll for roll in rolls if width <= self.usable_ticks[roll] <= most_usable_width]

    def allows(self, roll: int, lanes: Lanes) -> bool:
        """Return whether the machine can run these lanes side by side on this roll."""
        items = [group[ITEM] for group in lanes]
        if len(set(items)) < len(items):  # An item stands twice.
            return False
        family = self.family_of_item.get(items[0])
        if family is None:
            return False
        if any(self.family_of_item.get(item) is not family for item in items):
            return False
        lane_count = sum(group[LANE_COUNT] for group in lanes)
        cutter_count = len(set(self.cutter_group_of_item[items].tolist()))
        return lane_count <= self.max_lanes and cutter_count <= self.max_cutters and roll in self.rolls_that_hold(lanes)

    def is_within_trim(self, roll: int, lanes: Lanes) -> bool:
        """Return whether these lanes leave no more of the roll than `max_trim` allows."""
        if self.max_unused_ticks is None:
            return True
        return self.usable_ticks[roll] - self._width_of(lanes) <= self.max_unused_ticks

    def without_needless_idle_lanes(self, roll: int, lane_groups: Sequence[LaneGroup]) -> tuple[LaneGroup, ...]:
        """Drop the idle lane groups, which have no cuts, but keep any that is needed to keep the trim in its limit."""
        if self.max_unused_ticks is None:
            return tuple(group for group in lane_groups if group.lane_count > 0 and group.cuts_per_lane > 0)
        kept = [group for group in lane_groups if group.lane_count > 0]
        idle_groups = [group for group in kept if group.cuts_per_lane <= 0]
        for idle in idle_groups:
            others = [group for group in kept if group != idle]
            if self.is_within_trim(roll, others):
                kept = others
        return tuple(kept)

    def grouped_by_cutter(self, lane_groups: tuple[LaneGroup, ...]) -> tuple[LaneGroup, ...]:
        """Return the lane groups in order, but with each moved up beside the first that shares its cutter."""
        cutters = [self.cutter_group_of_item[group.item] for group in lane_groups]
        if len(set(cutters)) == len(lane_groups):  # No cutter is shared.
            return lane_groups
        first_index_on_cutter = {}  # By item.
        for group, cutter in zip(lane_groups, cutters, strict=True):
            first_index_on_cutter[group.item] = cutters.index(cutter)
        return tuple(sorted(lane_groups, key=lambda group: first_index_on_cutter[group.item]))

    @cached_property
    def all_maximal_patterns(self) -> Catalogue | None:
        """Return every maximal pattern of every roll, or None where there are too many.

        A lane more leaves less trim, so every pattern within `max_trim` is part of a maximal one that is within it too.
        """
        rules = ListingRules(
            self.lane_ticks,
            self.max_lanes_of_item,
            self.cutter_group_of_item,
            self.usable_ticks,
            self.max_lanes,
            self.max_cutters,
            self.max_items,
        )
        catalogues = [Catalogue.of([], self.max_items)]  # An empty start, so that there is always one to join.
        limit = int(MOST_LISTED * self.share_of_list_limit)
        for family in self.families:
            for roll in reversed(family.rolls):  # The widest roll is the likeliest to have too many.
                maximal = maximal_patterns(rules, family.items, roll, limit)
                if maximal is None:
                    return None
                allowed = self._without_too_much_trim(maximal)
                catalogues.append(allowed)
                limit -= len(allowed)
        return Catalogue.join(catalogues)

    def estimated_count(self) -> float:
        """Count the maximal patterns without listing them. The count ignores shared cutters and `max_trim`."""
        total = 0.0
        for family in self.families:
            widths = self.lane_ticks[family.items]
            for roll in family.rolls:
                total += knapsack.count_maximal(widths, int(self.usable_ticks[roll]), self.max_lanes, self.max_cutters)
        return total

    def best_patterns(self, lane_values: Floats) -> tuple[Catalogue, Floats]:
        """Return some patterns that include the most valuable, and for each roll an upper bound on a pattern's value.

        This is the pricing problem of column generation. `lane_values` are for one lane of each item. If the patterns
        are few enough to list, all are returned. Otherwise a knapsack finds about one for each item on each roll.
        """
        upper_bounds = np.zeros(len(self.usable_ticks))
        all_patterns = self.all_maximal_patterns
        if all_patterns is not None:
            np.maximum.at(upper_bounds, all_patterns.mounts, all_patterns.pattern_values(lane_values))
            return all_patterns, upper_bounds
        catalogues = [Catalogue.of([], self.max_items)]  # An empty start, so that there is always one to join.
        for _grade, items, rolls in self.families:
            has_value = lane_values[items] > 0
            if not has_value.any():
                continue
            may_need_worthless_lanes = self.max_unused_ticks is not None  # To fill the roll within the limit on trim.
            if not may_need_worthless_lanes:
                items = items[has_value]
            answers = self._knapsack_answers(items, rolls, lane_values)
            for roll, answer in zip(rolls, answers, strict=True):
                patterns = self._catalogue_of_lane_counts(items, answer.patterns, roll)
                catalogues.append(self._without_too_much_trim(patterns))
                upper_bounds[roll] = max(upper_bounds[roll], answer.upper_bound)
        return Catalogue.join(catalogues), upper_bounds

    def best_patterns_of_trials(self, value_sets: Floats) -> Catalogue:
        """Return all patterns if they can be listed, or else the `best_patterns` of each trial.

        A trial is one row of `value_sets`, which gives a value to one lane of each item.
        """
        if self.all_maximal_patterns is not None:
            return self.all_maximal_patterns
        catalogues = []
        for lane_values in value_sets:
            patterns, _upper_bounds = self.best_patterns(lane_values)
            catalogues.append(patterns)
        return Catalogue.join(catalogues)

    def items_in_some_pattern(self) -> set[int]:
        """Return the items that some pattern holds within the limit on trim."""
        if self.max_unused_ticks is None:
            return set(self.family_of_item)
        # If a lane is worth its width, each item's best pattern is its fullest. That is within the limit if any is.
        fullest, _upper_bounds = self.best_patterns(self.lane_ticks.astype(float))
        items = fullest.items[fullest.lanes > 0]
        return set(np.unique(items).tolist())

    def _width_of(self, lanes: Lanes) -> int:
        """Return the ticks that these lanes take side by side."""
        return sum(self.lane_ticks[group[ITEM]] * group[LANE_COUNT] for group in lanes)

    def _knapsack_answers(self, items: Ints, rolls: tuple[int, ...], lane_values: Floats) -> list[knapsack.Answer]:
        """Return the knapsack's best patterns of these items on each of the rolls, which must be narrowest first."""
        priced = knapsack.PricedItems(
            values=lane_values[items].clip(0),
            widths=self.lane_ticks[items],
            max_lanes_of_item=self.max_lanes_of_item[items],
            cutter_groups=self.cutter_group_of_item[items],
        )
        usable_widths = self.usable_ticks[list(rolls)].tolist()
        return knapsack.best_patterns(priced, usable_widths, self.max_lanes, self.max_cutters, self.max_unused_ticks)

    def _without_too_much_trim(self, patterns: Catalogue) -> Catalogue:
        """Return the patterns that leave no more of their roll than `max_trim` allows."""
        if self.max_unused_ticks is None:
            return patterns
        used_width = (self.lane_ticks[patterns.items] * patterns.lanes).sum(axis=0)  # Added up over the places.
        return patterns.where(self.usable_ticks[patterns.mounts] - used_width <= self.max_unused_ticks)

    def _catalogue_of_lane_counts(self, items: Ints, lane_counts: Ints, roll: int) -> Catalogue:
        """Return a catalogue of these patterns, without repeats. `lane_counts` is patterns by `items`."""
        index_by_bytes = {counts.tobytes(): index for index, counts in enumerate(lane_counts)}  # Repeats share a key.
        distinct = lane_counts[list(index_by_bytes.values())]
        # Each item of a pattern takes that pattern's next place. These arrays have an entry for each such item.
        pattern, column = distinct.nonzero()  # The patterns come sorted, such as 0, 0, 1, 1, 1.
        first_entry_of_pattern = pattern.searchsorted(pattern)  # 0, 0, 2, 2, 2.
        place = np.arange(len(pattern)) - first_entry_of_pattern  # 0, 1, 0, 1, 2.

        # A catalogue's arrays are places by patterns.
        item_in_place = np.zeros((self.max_items, len(distinct)), dtype=np.int64)
        lanes_in_place = np.zeros_like(item_in_place)
        item_in_place[place, pattern] = items[column]
        lanes_in_place[place, pattern] = distinct[pattern, column]
        return Catalogue(item_in_place, lanes_in_place, np.full(len(distinct), roll))


def _ticks(widths: Floats) -> Ints:
    """Return the widths as whole ticks."""
    return np.round(widths * TICKS_PER_UNIT).astype(np.int64)


def _clipped_to_widest_roll(lane_ticks: Ints, families: tuple[Family, ...], usable_ticks: Ints) -> Ints:
    """Return the lanes' widths, with an item that is up to `TICKS_TOO_WIDE` too wide made just as wide as its roll."""
    clipped = lane_ticks.copy()
    for family in families:
        widest_usable = usable_ticks[family.rolls[-1]]  # A family's rolls are narrowest first.
        clipped[family.items] = lane_ticks[family.items].clip(max=widest_usable)
    return clipped


def _cutter_groups(problem: Problem, machine: Machine) -> Ints:
    """Return a number for each item. Items of one length get the same number, if the machine shares its cutters."""
    if machine.share_cutters != "yes":
        return np.arange(len(problem.items))
    _, length_numbers = np.unique(problem.item_lengths, return_inverse=True)
    return length_numbers


def _max_unused_ticks(problem: Problem, machine: Machine) -> int | None:
    """Return the most of its usable width that a pattern may leave, or None if `max_trim` limits nothing."""
    if machine.max_trim is None or machine.max_trim >= problem.paper.roll_widths.max():
        return None
    # `max_trim` counts the edge trim, which the usable width leaves out already.
    return round((machine.max_trim - machine.edge_trim) * TICKS_PER_UNIT)


def _most_cutters_and_items(machine: Machine, families: tuple[Family, ...], cutter_groups: Ints) -> tuple[int, int]:
    """Return the most cutters that one pattern could use, and the most items that it could hold, whatever its width.

    A pattern holds most items if each of the machine's cutters takes one of the largest groups that can share one.
    """
    most_cutters = 1
    most_items = 1
    for family in families:
        group_sizes = np.bincount(cutter_groups[family.items])
        largest_groups = np.sort(group_sizes)[::-1][: machine.cutters]
        most_cutters = max(most_cutters, int(np.count_nonzero(largest_groups)))
        most_items = max(most_items, int(largest_groups.sum()))
    return most_cutters, most_items


def _families(
    problem: Problem, machine: Machine, items: Ints, lane_ticks: Ints, usable_ticks: Ints
) -> tuple[Family, ...]:
    """Group the items by grade and length of reel, leaving out those too wide for every roll that the machine takes."""
    groups: dict[tuple[str, float | None], list[int]] = {}
    for item in items.tolist():
        details = problem.items[item]
        groups.setdefault((details.grade, details.reel_length), []).append(item)
    families = []
    for (grade, _), members in groups.items():
        rolls = _rolls_that_fit(problem, machine, grade)
        if not rolls:
            continue
        most_width = usable_ticks[rolls[-1]] + TICKS_TOO_WIDE  # The last roll is the widest.
        fitting_items = [item for item in members if lane_ticks[item] <= most_width]
        if fitting_items:
            families.append(Family(grade, np.array(fitting_items), rolls))
    return tuple(families)


def _rolls_that_fit(problem: Problem, machine: Machine, grade: str) -> tuple[int, ...]:
    """Return the numbers of the grade's rolls that the machine takes, narrowest first."""
    rolls = enumerate(problem.paper.rolls)  # Each grade's rolls are sorted by width already.
    return tuple(number for number, roll in rolls if roll.grade == grade and machine.takes_roll(roll.width))
