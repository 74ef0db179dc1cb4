"""This module knows which patterns one machine can run, and which of them are worth most at given prices.

A pattern is maximal if no lane can be added to it. A catalogue holds many patterns as arrays. This module knows nothing
of other machines, so the `mount` of its catalogues is simply the roll.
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
from multicut_xl.runs import Lane
from multicut_xl.solve.patterns import knapsack
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.listing import ListingRules, maximal_patterns

TICKS_PER_UNIT = 10**8  # Widths are added as whole ticks, so that 0.1 + 0.2 fits 0.3 and nothing larger does.
TICKS_TOO_WIDE = 100  # An item may be so much wider than its roll, as after a change of units.
MOST_LISTED = 400_000  # Up to so many patterns, scoring a list of all of them beats the knapsack table.
Lanes = Sequence[tuple[int, ...]]  # A pattern, or a run's lanes: each starts with its item and its number of lanes.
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

    widths: Ints  # By item: the width of one lane.
    most_lanes: Ints  # By item.
    cutter: Ints  # By item. Items with the same number can share a cutter.
    families: tuple[Family, ...]
    usable_widths: Ints  # By roll: the width that lanes may take.
    slitters: int  # The most lanes in a pattern.
    cutters: int  # The most cutters that a pattern can use.
    places: int  # The most items in a pattern.
    max_unused: int | None  # The most of its usable width that a pattern may leave, or None without a `max_trim`.
    list_share: float = 1.0  # Of `MOST_LISTED`: less with several machines, or where the rules serve only one step.

    @classmethod
    def of(cls, problem: Problem, machine: Machine, items: Ints) -> PatternRules:
        """Return the machine's rules for these items, which it must be allowed to cut."""
        # There is one blade fewer than lanes. So each lane gets a blade's width added, and the roll gets one too.
        usable_widths = _ticks(problem.paper.widths - machine.edge_trim + machine.blade_width)
        widths = _ticks(problem.width + machine.blade_width).clip(1)
        families = _families(problem, machine, items, widths, usable_widths)
        for family in families:  # An item that is a few ticks too wide counts as exactly as wide as the roll.
            widest_usable = usable_widths[family.rolls[-1]]  # A family's rolls are narrowest first.
            widths[family.items] = widths[family.items].clip(max=widest_usable)

        if machine.share_cutters == "yes":
            _, cutter = np.unique(problem.length, return_inverse=True)  # One number for each length.
        else:
            cutter = np.arange(len(widths))
        lanes_that_fit = int(usable_widths.max() // widths.min())
        slitters = max(1, min(machine.slitters, lanes_that_fit))
        most_cutters, most_items = _most_cutters_and_items(machine, families, cutter)

        # `max_trim` counts the edge trim, which the usable widths leave out already.
        # A limit as wide as every roll is none.
        max_unused = None
        if machine.max_trim is not None and machine.max_trim < problem.paper.widths.max():
            max_unused = round((machine.max_trim - machine.edge_trim) * TICKS_PER_UNIT)
        return cls(
            widths=widths,
            most_lanes=np.full(len(widths), slitters),
            cutter=cutter,
            families=families,
            usable_widths=usable_widths,
            slitters=slitters,
            cutters=min(slitters, most_cutters),
            places=min(slitters, most_items),
            max_unused=max_unused,
        )

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Return a key for the machine's rules. Two machines with the same key can run the same patterns."""
        families = tuple((family.items.tobytes(), family.rolls) for family in self.families)
        arrays = self.widths.tobytes(), self.cutter.tobytes(), self.usable_widths.tobytes()
        return families, arrays, self.slitters, self.cutters, self.max_unused

    @cached_property
    def family_of(self) -> dict[int, Family]:
        """Return the family of each item that the machine can cut."""
        return {item: family for family in self.families for item in family.items.tolist()}

    def for_pieces(self, pieces: Ints) -> PatternRules:
        """Return these rules with no more lanes of an item than it has `pieces` to make.

        Under a limit on trim, a run may need lanes whose pieces nobody wants. So there every lane stays possible, and
        only the families with nothing to make are dropped.
        """
        families = [family for family in self.families if pieces[family.items].any()]
        if self.max_unused is not None:
            return replace(self, families=tuple(families))
        wanted_families = []
        for family in families:
            is_wanted = pieces[family.items] > 0
            wanted_families.append(family._replace(items=family.items[is_wanted]))
        return replace(self, most_lanes=np.minimum(self.most_lanes, pieces), families=tuple(wanted_families))

    def on_widest_rolls(self, skip: int = 0) -> PatternRules:
        """Return these rules with only the widest roll of each grade, and the items that fit it.

        With a `skip` of 1 the roll is the second widest, and so on.
        """
        families = []
        for grade, items, rolls in self.families:
            if len(rolls) <= skip:
                continue
            roll = rolls[-1 - skip]  # A family's rolls are narrowest first.
            fitting_items = items[self.widths[items] <= self.usable_widths[roll]]
            if len(fitting_items):
                families.append(Family(grade, fitting_items, (roll,)))
        return replace(self, families=tuple(families))

    def rolls_for(self, lanes: Lanes) -> list[int]:
        """Return the rolls that hold these lanes within the limit on trim, narrowest first."""
        width = self._width_of(lanes)
        most_usable_width = np.inf if self.max_unused is None else width + self.max_unused
        # All the lanes are of one family, so any item tells which.
        first_item = lanes[0][ITEM]
        return [
            roll for roll in self.family_of[first_item].rolls if width <= self.usable_widths[roll] <= most_usable_width
        ]

    def allows(self, roll: int, lanes: Lanes) -> bool:
        """Return whether the machine can run these lanes side by side on this roll."""
        items = [lane[ITEM] for lane in lanes]
        if len(set(items)) < len(items):  # An item stands twice.
            return False
        family = self.family_of.get(items[0])
        if family is None:
            return False
        if any(self.family_of.get(item) is not family for item in items):
            return False
        lane_count = sum(lane[LANE_COUNT] for lane in lanes)
        cutter_count = len(set(self.cutter[items].tolist()))
        return lane_count <= self.slitters and cutter_count <= self.cutters and roll in self.rolls_for(lanes)

    def within_trim(self, roll: int, lanes: Lanes) -> bool:
        """Return whether these lanes leave no more of the roll than `max_trim` allows."""
        if self.max_unused is None:
            return True
        return self.usable_widths[roll] - self._width_of(lanes) <= self.max_unused

    def needed_lanes(self, roll: int, lanes: Sequence[Lane]) -> tuple[Lane, ...]:
        """Return the lanes that have cuts, and as few of the idle ones as keep the trim within its limit."""
        if self.max_unused is None:
            return tuple(lane for lane in lanes if lane.lanes > 0 and lane.cuts > 0)
        kept = [lane for lane in lanes if lane.lanes > 0]
        idle_lanes = [lane for lane in kept if lane.cuts <= 0]
        for idle in idle_lanes:
            others = [lane for lane in kept if lane != idle]
            if self.within_trim(roll, others):
                kept = others
        return tuple(kept)

    def grouped_by_cutter(self, lanes: tuple[Lane, ...]) -> tuple[Lane, ...]:
        """Return the lanes in the same order, but with each moved up beside the first that shares its cutter."""
        cutters = [self.cutter[lane.item] for lane in lanes]
        if len(set(cutters)) == len(lanes):
            return lanes
        first_place_on_cutter = {lane.item: cutters.index(cutter) for lane, cutter in zip(lanes, cutters, strict=True)}
        return tuple(sorted(lanes, key=lambda lane: first_place_on_cutter[lane.item]))

    @cached_property
    def listed(self) -> Catalogue | None:
        """Return every maximal pattern of every roll, or None where there are too many.

        A lane more leaves less trim, so every pattern within `max_trim` is part of a maximal one that is within it too.
        """
        rules = ListingRules(
            self.widths, self.most_lanes, self.cutter, self.usable_widths, self.slitters, self.cutters, self.places
        )
        catalogues = [Catalogue.of([], self.places)]
        limit = int(MOST_LISTED * self.list_share)
        for family in self.families:
            for roll in reversed(family.rolls):  # The widest roll is the likeliest to have too many.
                maximal = maximal_patterns(rules, family.items, roll, limit)
                if maximal is None:
                    return None
                allowed = self._without_too_much_trim(maximal)
                catalogues.append(allowed)
                limit -= len(allowed)
        return Catalogue.join(catalogues)

    def count(self) -> float:
        """Count the maximal patterns without listing them. The count ignores shared cutters and `max_trim`."""
        total = 0.0
        for family in self.families:
            widths = self.widths[family.items]
            for roll in family.rolls:
                total += knapsack.count_maximal(widths, int(self.usable_widths[roll]), self.slitters, self.cutters)
        return total

    def best(self, lane_values: Floats) -> tuple[Catalogue, Floats]:
        """Return patterns among which are the most valuable, and for each roll a worth that no pattern on it exceeds.

        This is the pricing problem of column generation. `lane_values` are for one lane of each item. Where the
        patterns are few enough to be `listed`, all are returned. Otherwise a knapsack finds about one for each item on
        each roll.
        """
        ceilings = np.zeros(len(self.usable_widths))
        if self.listed is not None:
            np.maximum.at(ceilings, self.listed.mount, self.listed.worth(lane_values))
            return self.listed, ceilings
        catalogues = [Catalogue.of([], self.places)]
        for _, items, rolls in self.families:
            has_value = lane_values[items] > 0
            if not has_value.any():
                continue
            if self.max_unused is None:  # Otherwise a lane that is worth nothing may be needed.
                items = items[has_value]
            values = lane_values[items].clip(0)
            goods = knapsack.Goods(values, self.widths[items], self.most_lanes[items], self.cutter[items])
            usable_widths = self.usable_widths[list(rolls)].tolist()  # They ascend, as `best_patterns` needs.
            answers = knapsack.best_patterns(goods, usable_widths, self.slitters, self.cutters, self.max_unused)
            # There is an answer for each usable width, in the same order.
            for roll, answer in zip(rolls, answers, strict=True):
                patterns = self._catalogue_of_rows(items, answer.rows, roll)
                catalogues.append(self._without_too_much_trim(patterns))
                ceilings[roll] = max(ceilings[roll], answer.ceiling)
        return Catalogue.join(catalogues), ceilings

    def best_at_each(self, trial_values: Floats) -> Catalogue:
        """Return every pattern if they are listed, or else the `best` at each row of values, which are by item."""
        if self.listed is not None:
            return self.listed
        catalogues = []
        for lane_values in trial_values:
            patterns, _ = self.best(lane_values)
            catalogues.append(patterns)
        return Catalogue.join(catalogues)

    def items_in_some_pattern(self) -> set[int]:
        """Return the items that some pattern holds within the limit on trim."""
        if self.max_unused is None:
            return set(self.family_of)
        # If a lane is worth its width, each item's best pattern is its fullest. That is within the limit if any is.
        fullest, _ = self.best(self.widths.astype(float))
        items = fullest.items[fullest.lanes > 0]
        return set(np.unique(items).tolist())

    def _width_of(self, lanes: Lanes) -> int:
        """Return the ticks that these lanes take side by side."""
        return sum(self.widths[lane[ITEM]] * lane[LANE_COUNT] for lane in lanes)

    def _without_too_much_trim(self, patterns: Catalogue) -> Catalogue:
        """Return the patterns that leave no more of their roll than `max_trim` allows."""
        if self.max_unused is None:
            return patterns
        used_width = (self.widths[patterns.items] * patterns.lanes).sum(axis=0)
        return patterns.where(self.usable_widths[patterns.mount] - used_width <= self.max_unused)

    def _catalogue_of_rows(self, items: Ints, rows: Ints, roll: int) -> Catalogue:
        """Return a catalogue of the distinct `rows`. Each row is a pattern, with the lanes of each of these `items`."""
        distinct = {row.tobytes(): number for number, row in enumerate(rows)}
        rows = rows[list(distinct.values())]
        # These have an entry for each item of each pattern. `nonzero` sorts them by pattern, as `searchsorted` needs.
        pattern, column = rows.nonzero()
        first_entry_of_pattern = pattern.searchsorted(pattern)  # For patterns 0, 0, 1, 1, 1 this is 0, 0, 2, 2, 2.
        place = np.arange(len(pattern)) - first_entry_of_pattern

        item_in_place = np.zeros((self.places, len(rows)), dtype=np.int64)
        lanes_in_place = np.zeros_like(item_in_place)
        item_in_place[place, pattern] = items[column]
        lanes_in_place[place, pattern] = rows[pattern, column]
        return Catalogue(item_in_place, lanes_in_place, np.full(len(rows), roll))


def _ticks(widths: Floats) -> Ints:
    """Return the widths as whole ticks."""
    return np.round(widths * TICKS_PER_UNIT).astype(np.int64)


def _most_cutters_and_items(machine: Machine, families: tuple[Family, ...], cutter: Ints) -> tuple[int, int]:
    """Return the most cutters that one pattern could use, and the most items that it could hold, whatever its width.

    A pattern holds most items if each of the machine's cutters takes one of the largest groups that can share one.
    """
    most_cutters = 1
    most_items = 1
    for family in families:
        group_sizes = np.bincount(cutter[family.items])
        largest_groups = np.sort(group_sizes)[::-1][: machine.cutters]
        most_cutters = max(most_cutters, int(np.count_nonzero(largest_groups)))
        most_items = max(most_items, int(largest_groups.sum()))
    return most_cutters, most_items


def _families(problem: Problem, machine: Machine, items: Ints, widths: Ints, usable_widths: Ints) -> tuple[Family, ...]:
    """Group the items by grade and length of reel, leaving out those too wide for every roll that the machine takes."""
    groups: dict[tuple[str, float | None], list[int]] = {}
    for item in items.tolist():
        size = problem.items[item]
        groups.setdefault((size.grade, size.reel_length), []).append(item)
    families = []
    for (grade, _), members in groups.items():
        rolls = _rolls_that_fit(problem, machine, grade)
        if not rolls:
            continue
        most_width = usable_widths[rolls[-1]] + TICKS_TOO_WIDE  # The last roll is the widest.
        fitting_items = [item for item in members if widths[item] <= most_width]
        if fitting_items:
            families.append(Family(grade, np.array(fitting_items), rolls))
    return tuple(families)


def _rolls_that_fit(problem: Problem, machine: Machine, grade: str) -> tuple[int, ...]:
    """Return the numbers of the grade's rolls that the machine takes, narrowest first."""
    rolls = enumerate(problem.paper.rolls)
    return tuple(number for number, roll in rolls if roll.grade == grade and machine.takes_roll(roll.width))
