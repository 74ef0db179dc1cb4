"""Which patterns one machine can run, and which of them are worth most at given prices.

This module knows nothing of other machines, so the `mount` of its catalogues is simply the roll.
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

TICKS = 10**8  # Widths are added as whole ticks, so that 0.1 + 0.2 fits 0.3 and nothing larger does.
HAIR = 100  # Ticks by which an item may be wider than its roll, as after a change of units.
LISTED = 400_000  # Up to here, scoring a list of every pattern beats the knapsack table.
Lanes = Sequence[tuple[int, ...]]  # A pattern, or a run's lanes: each starts with its item and its number of lanes.


class Family(NamedTuple):
    """Items that may share a pattern on a machine, and the rolls of their grade that fit it, narrowest first.

    A grade has one family, or on a winder one for each length of reel.
    """

    grade: str
    items: Ints
    rolls: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class PatternRules:
    """The rules of one machine. Items' `widths` and rolls' `rooms` are in ticks, each with one blade added.

    `most` caps each item's lanes. Items with the same `cutter` number share one. A pattern has room for `places` items,
    and may leave `max_unused` ticks of its room, or any if that is None. `list_share` is the share of `LISTED` that is
    worth listing: less where there are several machines, or where these rules serve only one step.
    """

    widths: Ints
    most: Ints
    cutter: Ints
    families: tuple[Family, ...]
    rooms: Ints
    slitters: int
    cutters: int
    places: int
    max_unused: int | None
    list_share: float = 1.0

    @classmethod
    def of(cls, problem: Problem, machine: Machine, items: Ints) -> PatternRules:
        """Return the machine's rules for these items, which it must be allowed to cut."""
        rooms = _ticks(problem.paper.widths - machine.edge_trim + machine.blade_width)
        widths = _ticks(problem.width + machine.blade_width).clip(1)
        members: dict[tuple[str, float | None], list[int]] = {}
        for item in items.tolist():
            sheet = problem.items[item]
            members.setdefault((sheet.grade, sheet.reel_length), []).append(item)
        families = []
        for (grade, _), own in members.items():
            rolls = _rolls_that_fit(problem, machine, grade)
            fitting = [item for item in own if rolls and widths[item] <= rooms[rolls[-1]] + HAIR]
            if fitting:
                widths[fitting] = widths[fitting].clip(max=rooms[rolls[-1]])
                families.append(Family(grade, np.array(fitting), rolls))

        if machine.share_cutters == "yes":
            cutter = np.unique(problem.length, return_inverse=True)[1]
        else:
            cutter = np.arange(len(widths))
        slitters = max(1, min(machine.slitters, int(rooms.max() // widths.min())))
        # For each family, the number of items under each of its busiest cutters.
        sharing = [np.sort(np.bincount(cutter[family.items]))[::-1][: machine.cutters] for family in families]
        cutters = min(slitters, max((np.count_nonzero(sizes) for sizes in sharing), default=1))
        places = min(slitters, max((int(sizes.sum()) for sizes in sharing), default=1))
        max_unused = None
        if machine.max_trim is not None and machine.max_trim < problem.paper.widths.max():
            max_unused = round((machine.max_trim - machine.edge_trim) * TICKS)
        most = np.full(len(widths), slitters)
        return cls(widths, most, cutter, tuple(families), rooms, slitters, int(cutters), places, max_unused)

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Return a key for the machine's rules. Two machines with the same key can run the same patterns."""
        families = tuple((family.items.tobytes(), family.rolls) for family in self.families)
        arrays = tuple(array.tobytes() for array in (self.widths, self.cutter, self.rooms))
        return families, arrays, self.slitters, self.cutters, self.max_unused

    @cached_property
    def family_of(self) -> dict[int, Family]:
        return {item: family for family in self.families for item in family.items.tolist()}

    def fitting(self, pieces: Ints) -> PatternRules:
        """Return these rules with no more lanes of an item than there are pieces to make.

        Under a limit on trim, a run may need lanes whose pieces nobody wants, so there every lane stays possible.
        """
        if self.max_unused is not None:
            return replace(self, families=tuple(family for family in self.families if pieces[family.items].any()))
        families = (family._replace(items=family.items[pieces[family.items] > 0]) for family in self.families)
        wanted = tuple(family for family in families if len(family.items))
        return replace(self, most=np.minimum(self.most, pieces), families=wanted)

    def widest(self, skip: int = 0) -> PatternRules:
        """Return these rules with only the widest roll of each grade, after skipping so many, and its items."""
        families = []
        for grade, items, rolls in self.families:
            if len(rolls) > skip:
                roll = rolls[-1 - skip]
                families.append(Family(grade, items[self.widths[items] <= self.rooms[roll]], (roll,)))
        return replace(self, families=tuple(family for family in families if len(family.items)))

    def rolls_for(self, lanes: Lanes) -> list[int]:
        """Return the rolls that hold these lanes within the limit on trim, narrowest first."""
        width = sum(self.widths[lane[0]] * lane[1] for lane in lanes)
        widest = np.inf if self.max_unused is None else width + self.max_unused
        return [roll for roll in self.family_of[lanes[0][0]].rolls if width <= self.rooms[roll] <= widest]

    def allows(self, roll: int, lanes: Lanes) -> bool:
        items = [lane[0] for lane in lanes]
        family = self.family_of.get(items[0])
        return (
            family is not None
            and all(self.family_of.get(item) is family for item in items)
            and roll in self.rolls_for(lanes)
            and sum(lane[1] for lane in lanes) <= self.slitters
            and len(set(items)) == len(items)
            and len(set(self.cutter[items].tolist())) <= self.cutters
        )

    def within_trim(self, roll: int, lanes: Lanes) -> bool:
        """Return whether these lanes leave no more of the roll than `max_trim` allows."""
        if self.max_unused is None:
            return True
        return self.rooms[roll] - sum(self.widths[lane[0]] * lane[1] for lane in lanes) <= self.max_unused

    def needed_lanes(self, roll: int, lanes: Sequence[Lane]) -> tuple[Lane, ...]:
        """Return the lanes that have cuts, and as few of the idle ones as keep the trim within its limit."""
        if self.max_unused is None:
            return tuple(lane for lane in lanes if lane.lanes > 0 and lane.cuts > 0)
        kept = [lane for lane in lanes if lane.lanes > 0]
        for idle in [lane for lane in kept if lane.cuts <= 0]:
            others = [lane for lane in kept if lane != idle]
            if self.within_trim(roll, others):
                kept = others
        return tuple(kept)

    def side_by_side(self, lanes: tuple[Lane, ...]) -> tuple[Lane, ...]:
        """Return the lanes in the same order, but with those of one cutter together."""
        cutters = [self.cutter[lane.item] for lane in lanes]
        if len(set(cutters)) == len(lanes):
            return lanes
        return tuple(sorted(lanes, key=lambda lane: cutters.index(self.cutter[lane.item])))

    @cached_property
    def listed(self) -> Catalogue | None:
        """Return every maximal pattern of every roll, or None where there are too many.

        A lane more leaves less trim, so every pattern within `max_trim` is part of a maximal one that is within it too.
        """
        parts = [Catalogue.of([], self.places)]
        rules = ListingRules(self.widths, self.most, self.cutter, self.rooms, self.slitters, self.cutters, self.places)
        for family in self.families:
            for roll in reversed(family.rolls):
                limit = int(LISTED * self.list_share) - sum(map(len, parts))
                part = maximal_patterns(rules, family.items, roll, limit)
                if part is None:
                    return None
                parts.append(self._without_too_much_trim(part))
        return Catalogue.join(parts)

    def count(self) -> float:
        """Return the number of maximal patterns with no list. Shared cutters make more, and `max_trim` fewer."""
        return sum(
            knapsack.count(self.widths[family.items], int(self.rooms[roll]), self.slitters, self.cutters)
            for family in self.families
            for roll in family.rolls
        )

    def best(self, values: Floats) -> tuple[Catalogue, Floats]:
        """Return patterns among which are the most valuable, and for each roll a worth that no pattern on it exceeds.

        `values` are for one lane of each item.
        """
        ceilings = np.zeros(len(self.rooms))
        if self.listed is not None:
            np.maximum.at(ceilings, self.listed.mount, self.listed.worth(values))
            return self.listed, ceilings
        parts = [Catalogue.of([], self.places)]
        for _, items, rolls in self.families:
            if not (values[items] > 0).any():
                continue
            if self.max_unused is None:  # Otherwise a lane that is worth nothing may be needed.
                items = items[values[items] > 0]
            goods = knapsack.Goods(values[items].clip(0), self.widths[items], self.most[items], self.cutter[items])
            rooms = self.rooms[list(rolls)].tolist()
            filled = knapsack.best_patterns(goods, rooms, self.slitters, self.cutters, self.max_unused)
            for roll, (rows, ceiling) in zip(rolls, filled, strict=True):
                parts.append(self._without_too_much_trim(self._from_rows(items, rows, roll)))
                ceilings[roll] = max(ceilings[roll], ceiling)
        return Catalogue.join(parts), ceilings

    def good(self, trials: Floats) -> Catalogue:
        """Return every pattern if they are listed, or else the best at each of these rows of values."""
        if self.listed is not None:
            return self.listed
        return Catalogue.join([self.best(values)[0] for values in trials])

    def held_items(self) -> set[int]:
        """Return the items that are in some pattern."""
        if self.max_unused is None:
            return set(self.family_of)
        found, _ = self.best(self.widths.astype(float))
        return set(np.unique(found.items[found.lanes > 0]).tolist())

    def _without_too_much_trim(self, found: Catalogue) -> Catalogue:
        if self.max_unused is None:
            return found
        used = (self.widths[found.items] * found.lanes).sum(axis=0)
        return found.where(self.rooms[found.mount] - used <= self.max_unused)

    def _from_rows(self, items: Ints, rows: Ints, roll: int) -> Catalogue:
        """Return the patterns in these rows of lanes by item, each once."""
        distinct = {row.tobytes(): n for n, row in enumerate(rows)}
        rows = rows[list(distinct.values())]
        pattern, item = rows.nonzero()
        place = np.arange(len(pattern)) - pattern.searchsorted(pattern)
        found_items, found_lanes = np.zeros((2, self.places, len(rows)), dtype=np.int64)
        found_items[place, pattern] = items[item]
        found_lanes[place, pattern] = rows[pattern, item]
        return Catalogue(found_items, found_lanes, np.full(len(rows), roll))


def _ticks(widths: Floats) -> Ints:
    return np.round(widths * TICKS).astype(np.int64)


def _rolls_that_fit(problem: Problem, machine: Machine, grade: str) -> tuple[int, ...]:
    rolls = enumerate(problem.paper.rolls)
    return tuple(n for n, roll in rolls if roll.grade == grade and machine.takes_roll(roll.width))
