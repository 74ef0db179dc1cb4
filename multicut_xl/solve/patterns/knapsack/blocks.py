"""A block is the lanes that one cutter takes. This module lists the blocks from which patterns are put together."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints


class PricedItems(NamedTuple):
    """These are the items that a knapsack chooses from. Each array is by item."""

    values: Floats  # Of one lane. All are 0 or more.
    widths: Ints  # Of one lane.
    max_lanes_of_item: Ints
    cutter_groups: Ints  # Items with the same number can share a cutter.

    def where(self, is_kept: Bools) -> PricedItems:
        """Return the items for which `is_kept` is true."""
        return PricedItems(
            self.values[is_kept], self.widths[is_kept], self.max_lanes_of_item[is_kept], self.cutter_groups[is_kept]
        )


class Blocks(NamedTuple):
    """These are some blocks. Each array is by block."""

    lanes_by_item: np.ndarray  # Blocks by items.
    main_item: Ints  # The item with the most lanes.
    main_item_lanes: Ints
    lane_count: Ints  # Of all the items together.
    width: Ints
    value: Floats


def possible_blocks(
    items: PricedItems, usable_width: int, max_lanes: int, max_cutters: int, has_trim_limit: bool
) -> Blocks:
    """Return the blocks that one cutter can take: those of one item, and then those of several."""
    if max_cutters >= max_lanes:  # Every lane can have its own cutter, so blocks of one lane are enough.
        return _one_item_blocks(items, np.minimum(items.max_lanes_of_item, 1))
    one_item = _one_item_blocks(items, items.max_lanes_of_item)
    lanes_by_item = _lanes_of_mixed_blocks(items, usable_width, max_lanes, has_trim_limit)
    if not len(lanes_by_item):
        return one_item
    mixed = Blocks(
        lanes_by_item,
        main_item=lanes_by_item.argmax(axis=1),
        main_item_lanes=lanes_by_item.max(axis=1),
        lane_count=lanes_by_item.sum(axis=1),
        width=lanes_by_item @ items.widths,
        value=lanes_by_item @ items.values,
    )
    joined_fields = [np.concatenate(fields) for fields in zip(one_item, mixed, strict=True)]
    return Blocks(*joined_fields)


def _one_item_blocks(items: PricedItems, most_lanes: Ints) -> Blocks:
    """Return for each item a block of one lane, a block of two lanes, and so on up to its `most_lanes`."""
    # If `most_lanes` is 2, 3, then the blocks' items are 0, 0, 1, 1, 1, and their lanes are 1, 2, 1, 2, 3.
    item = np.arange(len(most_lanes)).repeat(most_lanes)
    block = np.arange(len(item))
    first_block_of_item = most_lanes.cumsum() - most_lanes
    lanes = block - first_block_of_item[item] + 1
    lanes_by_item = np.zeros((len(item), len(most_lanes)), dtype=np.int8)
    lanes_by_item[block, item] = lanes
    width = items.widths[item] * lanes
    value = items.values[item] * lanes
    return Blocks(lanes_by_item, main_item=item, main_item_lanes=lanes, lane_count=lanes, width=width, value=value)


def _lanes_of_mixed_blocks(items: PricedItems, usable_width: int, max_lanes: int, has_trim_limit: bool) -> np.ndarray:
    """Return the lanes, as blocks by items, of the blocks that have several items under one cutter."""
    item_count = len(items.values)
    mixed = [np.zeros((0, item_count), dtype=np.int8)]  # An empty start, so that there is always something to stack.
    groups_of_several_items = np.flatnonzero(np.bincount(items.cutter_groups) > 1)
    for group in groups_of_several_items:
        single_lanes = np.eye(item_count, dtype=np.int8)[items.cutter_groups == group]  # A block for each item.
        for blocks in _grown_blocks(items, single_lanes, usable_width, max_lanes, has_trim_limit):
            has_several_items = np.count_nonzero(blocks, axis=1) > 1
            mixed.append(blocks[has_several_items])
    return np.vstack(mixed).astype(np.int8)


def _grown_blocks(
    items: PricedItems, single_lanes: np.ndarray, usable_width: int, max_lanes: int, has_trim_limit: bool
) -> Iterator[np.ndarray]:
    """Yield the useful blocks of two of these `single_lanes`, then of three, and so on. All are blocks by items.

    An item's own limit on lanes is ignored here. Any excess is cut down once the patterns are complete.
    """
    lane_widths = single_lanes @ items.widths
    lane_values = single_lanes @ items.values
    blocks = single_lanes
    widths = lane_widths
    values = lane_values
    for _ in range(max_lanes - 1):
        # Try every block with every lane added. Both arrays are blocks by added lanes, flattened.
        grown_widths = np.add.outer(widths, lane_widths).ravel()
        grown_values = np.add.outer(values, lane_values).ravel()
        kept = _undominated(grown_widths, grown_values, has_trim_limit)
        kept = kept[grown_widths[kept] <= usable_width]

        block, added_lane = np.divmod(kept, len(single_lanes))  # This undoes the flattening.
        blocks = blocks[block] + single_lanes[added_lane]
        widths = grown_widths[kept]
        values = grown_values[kept]
        yield blocks


def _undominated(widths: Ints, values: Floats, has_trim_limit: bool) -> Ints:
    """Return the indices of the blocks that no other block makes needless, narrowest first."""
    order = np.lexsort((-values, widths))  # Narrowest first, and of one width the most valuable first.
    if has_trim_limit:  # Any width may be needed to fill the roll, so keep the best block of each width.
        is_first_of_its_width = np.diff(widths[order], prepend=0) > 0
        return order[is_first_of_its_width]
    # A block is of use only if it is worth more than 0, and more than every narrower block.
    best_value_so_far = np.maximum.accumulate(values[order])
    is_new_best = np.diff(best_value_so_far, prepend=0) > 0
    return order[is_new_best]
