"""A list of every maximal pattern on a roll: every pattern to which no lane can be added."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Ints
from multicut_xl.solve.patterns.catalogue import Catalogue

# The patterns that are still growing are the rows of one array, since that is many times quicker than an object each.
# These are its first columns. The pattern's items follow, and then their lanes.
ROOM_LEFT = 0
LANES_LEFT = 1
CUTTERS_LEFT = 2
PLACES_USED = 3
NARROWEST_SHARER = 4  # The width of the narrowest item that the pattern's cutters could also take.
LAST_SHARER = 5  # The position of the last such item, in the order in which the items are added.
FIRST_ITEM = 6


class ListingRules(NamedTuple):
    """The fields of a machine's `PatternRules` that decide which patterns are maximal."""

    widths: Ints
    most: Ints
    cutter: Ints
    rooms: Ints
    slitters: int
    cutters: int
    places: int


def maximal_patterns(rules: ListingRules, items: Ints, roll: int, limit: int) -> Catalogue | None:
    """Return the maximal patterns of these items on the roll, or None if there are more than `limit`.

    Items are added widest first, so that the last on each cutter tells whether one more lane would fit there.
    """
    items = items[np.argsort(-rules.widths[items], kind="stable")]
    last_on_cutter = {cutter: n for n, cutter in enumerate(rules.cutter[items].tolist())}
    cutters_are_shared = len(last_on_cutter) < len(items)
    narrowest = rules.widths[items[-1]]
    first_lanes = FIRST_ITEM + rules.places

    growing = np.zeros((1, first_lanes + rules.places), dtype=np.int64)
    growing[0, ROOM_LEFT] = rules.rooms[roll]
    growing[0, LANES_LEFT] = rules.slitters
    growing[0, CUTTERS_LEFT] = rules.cutters
    growing[0, NARROWEST_SHARER] = np.iinfo(np.int64).max
    done = [growing[:0]]
    total = 0
    for position, item in enumerate(items.tolist()):
        width = int(rules.widths[item])
        last_sharer = last_on_cutter[rules.cutter[item]]
        most = np.minimum(growing[:, ROOM_LEFT] // width, growing[:, LANES_LEFT]).clip(max=rules.most[item])
        cutters_left = growing[:, CUTTERS_LEFT] - 1
        if cutters_are_shared:  # The item needs no cutter of its own where one takes its length already.
            same_cutter = rules.cutter[growing[:, FIRST_ITEM:first_lanes]] == rules.cutter[item]
            cutters_left += (same_cutter & (growing[:, first_lanes:] > 0)).any(axis=1)
            most[cutters_left < 0] = 0

        # Where nothing can follow the item, only as many lanes as fit make a maximal pattern.
        is_last = (cutters_left == 0) & (np.maximum(growing[:, LAST_SHARER], last_sharer) == position)
        choices = np.where(is_last, most > 0, most)
        if total + len(growing) + choices.sum() > limit:
            return None
        parent = np.arange(len(growing)).repeat(choices)
        index = np.arange(len(parent))
        lanes = (most + choices.cumsum() - choices)[parent] - index  # For each parent, from the most downwards.

        rows = growing[parent]
        rows[index, FIRST_ITEM + rows[:, PLACES_USED]] = item
        rows[index, first_lanes + rows[:, PLACES_USED]] = lanes
        rows[:, ROOM_LEFT] -= lanes * width
        rows[:, LANES_LEFT] -= lanes
        rows[:, CUTTERS_LEFT] = cutters_left[parent]
        rows[:, PLACES_USED] += 1
        rows[:, NARROWEST_SHARER] = rows[:, NARROWEST_SHARER].clip(max=rules.widths[items[last_sharer]])
        rows[:, LAST_SHARER] = rows[:, LAST_SHARER].clip(min=last_sharer)

        next_width = np.where(rows[:, CUTTERS_LEFT] > 0, narrowest, rows[:, NARROWEST_SHARER])
        is_full = (rows[:, LANES_LEFT] == 0) | (rows[:, ROOM_LEFT] < next_width)
        done.append(rows[is_full | (lanes == rules.most[item])])
        total += len(done[-1])
        growing = np.concatenate([growing, rows[~is_full & _can_grow(rows, position)]])
        if cutters_are_shared:
            growing = growing[_can_grow(growing, position)]
    columns = np.vstack(done).T
    return Catalogue(columns[FIRST_ITEM:first_lanes].copy(), columns[first_lanes:].copy(), np.full(total, roll))


def _can_grow(rows: Ints, position: int) -> Bools:
    """Return which patterns have a cutter for some item after this position."""
    return (rows[:, CUTTERS_LEFT] > 0) | (rows[:, LAST_SHARER] > position)
