"""This module lists every maximal pattern on a roll: every pattern to which no lane can be added.

A pattern has some places, each of which holds one item with its lanes. Items with the same `cutter` number can share
one, and are called sharers. A roll's usable width is what lanes may take, and the slitters are the most lanes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Ints
from multicut_xl.solve.patterns.catalogue import Catalogue

# The patterns that are still growing are the rows of one array, since that is many times quicker than an object each.
# These are its first columns. The pattern's items follow, one column for each place, and then their lanes.
WIDTH_LEFT = 0
LANES_LEFT = 1
CUTTERS_LEFT = 2
PLACES_USED = 3
NARROWEST_SHARER = 4  # The width of the narrowest item that the pattern's cutters could also take.
LAST_SHARER = 5  # The position of the last such item, in the order in which the items are added.
FIRST_ITEM = 6


class ListingRules(NamedTuple):
    """These are the fields of a machine's `PatternRules` that decide which patterns are maximal."""

    lane_ticks: Ints
    max_lanes_of_item: Ints
    cutter_group_of_item: Ints
    usable_ticks: Ints
    max_lanes: int
    max_cutters: int
    max_items: int

    @property
    def item_columns(self) -> slice:
        """Return the columns of a growing pattern that hold its items."""
        return slice(FIRST_ITEM, FIRST_ITEM + self.max_items)

    @property
    def lane_columns(self) -> slice:
        """Return the columns of a growing pattern that hold its items' lanes."""
        return slice(FIRST_ITEM + self.max_items, FIRST_ITEM + 2 * self.max_items)


def maximal_patterns(rules: ListingRules, items: Ints, roll: int, limit: int) -> Catalogue | None:
    """Return the maximal patterns of these items on the roll, or None if there are more than `limit`.

    Each item in turn is added to every growing pattern, with each number of lanes that fits. Those are the pattern's
    children. A child that is full is maximal, and one that a later item could join goes on growing. Items are added
    widest first, so that the last sharer of each cutter tells whether one more lane would fit there.
    """
    items = items[np.argsort(-rules.lane_ticks[items], kind="stable")]
    last_on_cutter = {cutter: position for position, cutter in enumerate(rules.cutter_group_of_item[items].tolist())}
    cutters_are_shared = len(last_on_cutter) < len(items)
    # The items now go from the widest to the narrowest.
    narrowest = rules.lane_ticks[items[-1]]

    growing = _empty_pattern(rules, roll)
    maximal = [growing[:0]]  # An array with no rows, so that there is always one to stack.
    maximal_count = 0
    for position, item in enumerate(items.tolist()):
        last_sharer = last_on_cutter[rules.cutter_group_of_item[item]]
        cutters_left = growing[:, CUTTERS_LEFT] - 1
        if cutters_are_shared:  # The item needs no cutter of its own where one takes its length already.
            cutters_left += _has_cutter_for(rules, growing, item)
        most_lanes = _lanes_that_fit(rules, growing, item)
        most_lanes[cutters_left < 0] = 0

        # Where nothing can follow the item, only one child can be maximal: that with as many lanes as fit.
        no_sharer_follows = np.maximum(growing[:, LAST_SHARER], last_sharer) == position
        nothing_follows = (cutters_left == 0) & no_sharer_follows
        child_counts = np.where(nothing_follows, most_lanes > 0, most_lanes)
        if maximal_count + len(growing) + child_counts.sum() > limit:
            return None
        parent, lanes = _parents_and_lanes(child_counts, most_lanes)

        children = growing[parent]
        _add_lanes(rules, children, item, lanes)
        children[:, CUTTERS_LEFT] = cutters_left[parent]
        # As items are added widest first, a cutter's last sharer is also its narrowest.
        children[:, NARROWEST_SHARER] = children[:, NARROWEST_SHARER].clip(max=rules.lane_ticks[items[last_sharer]])
        children[:, LAST_SHARER] = children[:, LAST_SHARER].clip(min=last_sharer)

        is_full = _is_full(children, narrowest)
        # A child whose item may have no more lanes is listed too. It might never be full, but still be the best.
        has_all_lanes = lanes == rules.max_lanes_of_item[item]
        maximal.append(children[is_full | has_all_lanes])
        maximal_count += len(maximal[-1])
        growing = np.concatenate([growing, children[~is_full & _can_grow(children, position)]])
        if cutters_are_shared:  # Drop the older patterns whose last sharer has now passed.
            growing = growing[_can_grow(growing, position)]
    # Turned, the item columns and the lane columns are places by patterns, as a catalogue needs them.
    columns = np.vstack(maximal).T
    rolls = np.full(maximal_count, roll)
    return Catalogue(columns[rules.item_columns].copy(), columns[rules.lane_columns].copy(), rolls)


def _parents_and_lanes(child_counts: Ints, most_lanes: Ints) -> tuple[Ints, Ints]:
    """Return each child's parent and its lanes of the new item, which go from that parent's `most_lanes` downwards.

    Parents with 2 and 1 children, and with at most 2 and 4 lanes, give the parents 0, 0, 1 and the lanes 2, 1, 4.
    """
    parent = np.arange(len(child_counts)).repeat(child_counts)
    first_child = child_counts.cumsum() - child_counts  # By parent.
    elder_siblings = np.arange(len(parent)) - first_child[parent]
    return parent, most_lanes[parent] - elder_siblings


def _empty_pattern(rules: ListingRules, roll: int) -> Ints:
    """Return an array of one growing pattern, which has no lanes yet."""
    rows = np.zeros((1, rules.lane_columns.stop), dtype=np.int64)
    rows[0, WIDTH_LEFT] = rules.usable_ticks[roll]
    rows[0, LANES_LEFT] = rules.max_lanes
    rows[0, CUTTERS_LEFT] = rules.max_cutters
    rows[0, NARROWEST_SHARER] = np.iinfo(np.int64).max
    return rows


def _has_cutter_for(rules: ListingRules, rows: Ints, item: int) -> Bools:
    """Return, for each growing pattern, whether it has lanes under the item's cutter."""
    is_same_cutter = rules.cutter_group_of_item[rows[:, rules.item_columns]] == rules.cutter_group_of_item[item]
    is_filled = rows[:, rules.lane_columns] > 0
    return (is_same_cutter & is_filled).any(axis=1)


def _lanes_that_fit(rules: ListingRules, rows: Ints, item: int) -> Ints:
    """Return, for each growing pattern, the most lanes of the item that its width and its slitters allow."""
    by_width = rows[:, WIDTH_LEFT] // int(rules.lane_ticks[item])
    return np.minimum(by_width, rows[:, LANES_LEFT]).clip(max=rules.max_lanes_of_item[item])


def _add_lanes(rules: ListingRules, rows: Ints, item: int, lanes: Ints) -> None:
    """Put the item in each growing pattern's next place, with that pattern's number of `lanes`."""
    each_row = np.arange(len(rows))
    rows[each_row, rules.item_columns.start + rows[:, PLACES_USED]] = item
    rows[each_row, rules.lane_columns.start + rows[:, PLACES_USED]] = lanes
    rows[:, PLACES_USED] += 1
    rows[:, WIDTH_LEFT] -= lanes * int(rules.lane_ticks[item])
    rows[:, LANES_LEFT] -= lanes


def _is_full(rows: Ints, narrowest: int) -> Bools:
    """Return, for each growing pattern, whether no more lanes fit. `narrowest` is the least width of any item."""
    narrowest_with_a_cutter = np.where(rows[:, CUTTERS_LEFT] > 0, narrowest, rows[:, NARROWEST_SHARER])
    return (rows[:, LANES_LEFT] == 0) | (rows[:, WIDTH_LEFT] < narrowest_with_a_cutter)


def _can_grow(rows: Ints, position: int) -> Bools:
    """Return, for each growing pattern, whether it has a cutter for some item after this position."""
    return (rows[:, CUTTERS_LEFT] > 0) | (rows[:, LAST_SHARER] > position)
