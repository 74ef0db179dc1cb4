"""This module lists every maximal pattern on a roll: every pattern to which no lane can be added.

A pattern has some places, each of which holds one item with its lanes. Items of one cutter group can share a cutter. A
pattern's sharers are all the items in the cutter groups that it uses, which could join it without another cutter.
Widths are in ticks, which are tiny whole units. A roll's usable ticks are those that lanes may take.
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
NARROWEST_SHARER = 4  # The width of the pattern's narrowest sharer.
LAST_SHARER = 5  # The position of its last sharer, in the order in which the items are added.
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


class _Newcomer(NamedTuple):
    """This `item` is being added to the growing patterns, at this `position` in the order of adding."""

    item: int
    position: int
    last_sharer_position: int  # That of the last item of its cutter group.
    narrowest_sharer_ticks: int  # That item's width, which is the group's least, since items are added widest first.


def maximal_patterns(rules: ListingRules, items: Ints, roll: int, limit: int) -> Catalogue | None:
    """Return the maximal patterns of these items on the roll, or None if the work takes more than `limit` patterns.

    Each item in turn is added to every growing pattern, which gives that pattern's children. A child that is full is
    listed, and one that a later item could join goes on growing. Where items have their own limits on lanes, some
    patterns that are not maximal are listed too. They can be run, so they do no harm.
    """
    newcomers = _newcomers(rules, items)
    narrowest = rules.lane_ticks[items].min()
    cutter_group_count = len(np.unique(rules.cutter_group_of_item[items]))
    cutters_are_shared = cutter_group_count < len(items)

    growing = _empty_pattern(rules, roll)
    listed = [growing[:0]]  # An array with no rows, so that there is always one to stack.
    listed_count = 0
    for newcomer in newcomers:
        most_children = limit - listed_count - len(growing)
        children_and_lanes = _children(rules, growing, newcomer, cutters_are_shared, most_children)
        if children_and_lanes is None:
            return None

        children, new_lanes = children_and_lanes
        is_full = _is_full(children, narrowest)
        # `_is_full` ignores each item's own limit on lanes. A child at that limit may be maximal too, so list it.
        has_all_allowed_lanes = new_lanes == rules.max_lanes_of_item[newcomer.item]
        listed.append(children[is_full | has_all_allowed_lanes])
        listed_count += len(listed[-1])
        growing_children = children[~is_full & _can_grow(children, newcomer.position)]
        growing = _still_growing(growing, growing_children, newcomer.position, cutters_are_shared)
    return _as_catalogue(rules, np.vstack(listed), roll)


def _still_growing(older: Ints, children: Ints, position: int, cutters_are_shared: bool) -> Ints:
    """Return the older patterns and their growing children, less those that no item after this position can join."""
    growing = np.concatenate([older, children])
    if cutters_are_shared:  # Otherwise every growing pattern has a free cutter.
        # An older pattern with no free cutter is dropped once its last sharer has had its turn.
        growing = growing[_can_grow(growing, position)]
    return growing


def _newcomers(rules: ListingRules, items: Ints) -> list[_Newcomer]:
    """Return the items in the order in which they are added, which is widest first."""
    items = items[np.argsort(-rules.lane_ticks[items], kind="stable")]
    cutter_groups = rules.cutter_group_of_item[items].tolist()
    # A later position overwrites an earlier one, so each group is left with its last.
    last_position_of_group = {group: position for position, group in enumerate(cutter_groups)}
    newcomers = []
    for position, item in enumerate(items.tolist()):
        last_position = last_position_of_group[cutter_groups[position]]
        newcomers.append(_Newcomer(item, position, last_position, rules.lane_ticks[items[last_position]]))
    return newcomers


def _as_catalogue(rules: ListingRules, rows: Ints, roll: int) -> Catalogue:
    """Return these rows of patterns as a catalogue, whose arrays have a column for each pattern instead."""
    columns = rows.T
    rolls = np.full(len(rows), roll)
    return Catalogue(columns[rules.item_columns].copy(), columns[rules.lane_columns].copy(), rolls)


def _children(
    rules: ListingRules, growing: Ints, newcomer: _Newcomer, cutters_are_shared: bool, most_children: int
) -> tuple[Ints, Ints] | None:
    """Add the newcomer to each growing pattern, once with each lane count that fits.

    Return those children, and each one's lanes of the newcomer. Return None if there are more than `most_children`.
    """
    # These arrays are by growing pattern.
    cutters_left = _cutters_left_after(rules, growing, newcomer.item, cutters_are_shared)
    fitting_lanes = _lanes_that_fit(rules, growing, newcomer.item)
    fitting_lanes[cutters_left < 0] = 0  # These patterns have no cutter for the newcomer.
    last_sharer_position = np.maximum(growing[:, LAST_SHARER], newcomer.last_sharer_position)

    # A later item needs a free cutter, or one to share. With neither, only the child with most lanes can be maximal.
    no_sharer_is_to_come = last_sharer_position == newcomer.position
    no_item_can_follow = (cutters_left == 0) & no_sharer_is_to_come
    # Children are made from the most lanes downwards, so a count of 1 keeps just that child.
    child_counts = np.where(no_item_can_follow, np.minimum(fitting_lanes, 1), fitting_lanes)
    if child_counts.sum() > most_children:
        return None

    parent, lanes = _parents_and_lanes(child_counts, fitting_lanes)
    children = growing[parent]
    _add_lanes(rules, children, newcomer.item, lanes)
    children[:, CUTTERS_LEFT] = cutters_left[parent]
    children[:, LAST_SHARER] = last_sharer_position[parent]
    children[:, NARROWEST_SHARER] = np.minimum(children[:, NARROWEST_SHARER], newcomer.narrowest_sharer_ticks)
    return children, lanes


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
    # It has no sharers yet. These two values give way to those of the first item that is added.
    rows[0, NARROWEST_SHARER] = np.iinfo(np.int64).max
    rows[0, LAST_SHARER] = 0
    return rows


def _cutters_left_after(rules: ListingRules, rows: Ints, item: int, cutters_are_shared: bool) -> Ints:
    """Return each growing pattern's free cutters once the item has joined it, or -1 if it has none for the item."""
    cutters_left = rows[:, CUTTERS_LEFT]
    if not cutters_are_shared:  # This only saves the work below.
        return cutters_left - 1
    item_in_place = rows[:, rules.item_columns]  # Patterns by places, as are the next two.
    is_same_cutter = rules.cutter_group_of_item[item_in_place] == rules.cutter_group_of_item[item]
    is_filled = rows[:, rules.lane_columns] > 0  # An empty place holds 0, which would pass for item 0.
    can_share = (is_same_cutter & is_filled).any(axis=1)
    return np.where(can_share, cutters_left, cutters_left - 1)


def _lanes_that_fit(rules: ListingRules, rows: Ints, item: int) -> Ints:
    """Return, for each growing pattern, the most lanes of the item that fit in the width and the lanes left."""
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
    # With a free cutter, any item could join. Without one, only a sharer could.
    narrowest_that_could_join = np.where(rows[:, CUTTERS_LEFT] > 0, narrowest, rows[:, NARROWEST_SHARER])
    return (rows[:, LANES_LEFT] == 0) | (rows[:, WIDTH_LEFT] < narrowest_that_could_join)


def _can_grow(rows: Ints, position: int) -> Bools:
    """Return, for each growing pattern, whether it has a cutter for some item after this position."""
    return (rows[:, CUTTERS_LEFT] > 0) | (rows[:, LAST_SHARER] > position)
