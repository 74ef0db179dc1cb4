"""The unbounded knapsack gives each cutter a block, which is some lanes that can share a cutter.

It is quick, since any cutter may take any block. But an item may then come twice, and get more lanes than it may have.
A pattern here is a row with each item's number of lanes. A roll's usable width is the part that lanes may take. Widths
are in ticks, which are tiny whole units, and the tables measure them in cells of some ticks each.

A block may mix items of one sheet length. Its `main_item` is the item that has most of its lanes. Two blocks of a
pattern may have the same sheet length. That does no harm, because the pattern then needs one cutter less.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.patterns.knapsack.blocks import PricedItems, possible_blocks
from multicut_xl.solve.patterns.knapsack.grid import ceil_divide, choose_ticks_per_cell, lanes_that_fit

VALUE_NOISE = 1e-12  # A smaller gain is a rounding error.


class Answer(NamedTuple):
    """These are valuable `patterns` for one roll, and an `upper_bound` on the value of any pattern on it."""

    patterns: Ints  # Lanes, as patterns by items.
    upper_bound: float


class _Sizes(NamedTuple):
    """These are the `lanes` and the `cells` of width that each block takes."""

    lanes: Ints
    cells: Ints


class UnboundedKnapsack:
    """This holds tables of what blocks are worth together, which serve every usable width up to the `widest`.

    Table n is for up to n blocks. Its entry [l, c] is the most that they are worth within l lanes and c cells. Patterns
    come from tables with the blocks' widths rounded up to whole cells, so that they surely fit. The upper bound comes
    from tables with the widths rounded down, so that it surely holds.

    `max_unused` is the limit on trim, if any. With one, the tables serve only the `widest` itself.
    """

    def __init__(
        self, items: PricedItems, widest: int, max_lanes: int, max_cutters: int, max_unused: int | None
    ) -> None:
        """List the blocks, measure them in lanes and cells, and fill the tables."""
        self.max_lanes_of_item = lanes_that_fit(items.widths, items.max_lanes_of_item, widest, max_lanes)
        items = items._replace(max_lanes_of_item=self.max_lanes_of_item)
        self.blocks = possible_blocks(items, widest, max_lanes, max_cutters, has_trim_limit=max_unused is not None)

        # If lanes need no counting, every block takes 0 of 0 lanes, and a table has only one row.
        lanes_can_run_out = _can_lanes_run_out(items, widest, max_lanes, max_cutters)
        block_lanes = self.blocks.lane_count if lanes_can_run_out else np.zeros_like(self.blocks.lane_count)
        self.table_lanes = max_lanes if lanes_can_run_out else 0

        self.ticks_per_cell = _ticks_per_cell(items, widest, len(block_lanes), max_cutters, self.table_lanes)
        self.rounded_up = _Sizes(block_lanes, ceil_divide(self.blocks.width, self.ticks_per_cell))
        self.rounded_down = _Sizes(block_lanes, self.blocks.width // self.ticks_per_cell)

        # This comes last, because it uses the blocks and the sizes above.
        self.tables, self.bound_tables = self._both_sets_of_tables(widest, max_cutters, max_unused)

    def _rounded_up_within(self, table_cells: int) -> _Sizes:
        """Return the blocks' sizes rounded up, but to no more cells than the table has.

        A block that fits the roll can round up to one cell too many, and the table would then have no place for it.
        Clipped, it fills the table, so no other block can join it and overfill the roll.
        """
        return self.rounded_up._replace(cells=self.rounded_up.cells.clip(max=table_cells))

    def _both_sets_of_tables(
        self, widest: int, max_cutters: int, max_unused: int | None
    ) -> tuple[list[Floats], list[Floats]]:
        """Return the tables for patterns, with widths rounded up, and those for the bound, with them rounded down."""
        table_cells, ticks_beyond_last_cell = divmod(widest, self.ticks_per_cell)
        shape = self.table_lanes + 1, table_cells + 1
        max_unused_cells = None
        if max_unused is not None:  # The ticks beyond the last cell are always unused, so they come off the limit.
            max_unused_cells = (max_unused - ticks_beyond_last_cell) // self.ticks_per_cell

        sizes = self._rounded_up_within(table_cells)
        tables = _tables(self.blocks.value, sizes, shape, max_cutters, max_unused_cells)
        is_any_width_rounded = (self.rounded_up.cells > self.rounded_down.cells).any()
        if not is_any_width_rounded:
            return tables, tables
        # Rounded down, each cutter's block may seem to leave one more cell unused, so the bound must allow for that.
        looser_unused_cells = None if max_unused_cells is None else max_unused_cells + max_cutters
        return tables, _tables(self.blocks.value, self.rounded_down, shape, max_cutters, looser_unused_cells)

    def answer(self, usable_width: int) -> Answer:
        """Return some patterns for this usable width, and an upper bound on any pattern's value.

        A pattern is a first block, and the best that the other cutters can do in the lanes and cells that this block
        leaves. The last table has the value of that rest. For variety, each item gets one pattern: the best that starts
        with a block in which it is the main item.
        """
        blocks = self.blocks
        cells = usable_width // self.ticks_per_cell
        first_blocks = np.flatnonzero(blocks.width <= usable_width)
        # The arrays that follow are by first block. Rounded up, a block that fits may seem to leave -1 cells.
        lanes_left = self.table_lanes - self.rounded_up.lanes[first_blocks]
        cells_surely_left = (cells - self.rounded_up.cells[first_blocks]).clip(0)
        pattern_values = blocks.value[first_blocks] + self.tables[-1][lanes_left, cells_surely_left]
        best = _best_of_each_item(blocks.main_item[first_blocks], pattern_values)
        patterns = self._completed_patterns(first_blocks[best], lanes_left[best], cells_surely_left[best])
        return Answer(patterns, self._upper_bound(first_blocks, cells))

    def _upper_bound(self, first_blocks: Ints, cells: int) -> float:
        """Return a value that no pattern within so many `cells` can beat, if it starts with one of these blocks."""
        lanes_left = self.table_lanes - self.rounded_down.lanes[first_blocks]
        cells_perhaps_left = cells - self.rounded_down.cells[first_blocks]
        rest_table = self.bound_tables[-1]  # The last table is for all the blocks that may follow the first.
        upper_bounds = self.blocks.value[first_blocks] + rest_table[lanes_left, cells_perhaps_left]
        return float(upper_bounds.max(initial=0))

    def _completed_patterns(self, first_blocks: Ints, lanes_left: Ints, cells_left: Ints) -> Ints:
        """Complete a pattern from each first block, in the lanes and cells that it leaves. Return patterns by items.

        Each step adds one block to every pattern: the block that is worth most together with the best rest.
        """
        blocks = self.blocks
        sizes = self.rounded_up
        main_item_limit = self.max_lanes_of_item[blocks.main_item]
        patterns = blocks.lanes_by_item[first_blocks].astype(np.int64)
        lanes_left = lanes_left.copy()
        cells_left = cells_left.copy()
        # The last table valued the rest after the first block. After each further block, the table before it does.
        for rest_table in reversed(self.tables[:-1]):
            # These arrays are patterns by the blocks that could come next.
            cells_after = cells_left[:, None] - sizes.cells
            lanes_after = lanes_left[:, None] - sizes.lanes
            # The tables ignore each item's limit on lanes. Checking just the main item is quick, and mostly enough.
            keeps_item_limit = patterns[:, blocks.main_item] + blocks.main_item_lanes <= main_item_limit
            fits = (cells_after >= 0) & (lanes_after >= 0) & keeps_item_limit
            rest_value = rest_table[lanes_after * fits, cells_after * fits]  # A block that does not fit reads [0, 0].
            total_value = np.where(fits, blocks.value + rest_value, -np.inf)

            can_grow = total_value.max(axis=1) > -np.inf  # By pattern. If no block fits, it stays as it is.
            next_blocks = total_value.argmax(axis=1)[can_grow]
            patterns[can_grow] += blocks.lanes_by_item[next_blocks]
            cells_left[can_grow] -= sizes.cells[next_blocks]
            lanes_left[can_grow] -= sizes.lanes[next_blocks]
        return patterns


def _ticks_per_cell(items: PricedItems, widest: int, block_count: int, max_cutters: int, table_lanes: int) -> int:
    """Return the size of a cell. The more work each cell takes, the coarser the cells must be."""
    tables_to_fill = max(1, max_cutters - 1)  # A pattern's first block needs no table.
    updates_per_cell = block_count * tables_to_fill * (table_lanes + 1)
    return choose_ticks_per_cell(items.widths, widest, updates_per_cell)


def _can_lanes_run_out(items: PricedItems, widest: int, max_lanes: int, max_cutters: int) -> bool:
    """Return whether a pattern could have more than `max_lanes`, if only its cutters and its width were counted."""
    # With a cutter for every lane, `possible_blocks` makes only blocks of one lane. Counting cutters then counts lanes.
    if max_cutters >= max_lanes:
        return False
    most_lanes_by_width = widest // items.widths.min()
    return most_lanes_by_width > max_lanes


def _best_of_each_item(items: Ints, values: Floats) -> Ints:
    """Return the index of each item's highest value, highest first. Minus infinity means impossible, so is left out."""
    highest_first = np.argsort(-values, kind="stable")
    _, first_of_each_item = np.unique(items[highest_first], return_index=True)
    best = highest_first[np.sort(first_of_each_item)]
    return best[values[best] > -np.inf]


def _tables(
    values: Floats, sizes: _Sizes, shape: tuple[int, int], max_cutters: int, max_unused_cells: int | None
) -> list[Floats]:
    """Return the table for no block, that for up to one block, and so on, given each block's value and size.

    The list stops one block short of `max_cutters`, because a pattern's first block is chosen apart. An entry is minus
    infinity if no blocks can fill it to within `max_unused_cells`.
    """
    has_trim_limit = max_unused_cells is not None
    best_value_by_size = _best_block_table(values, sizes, shape, has_trim_limit)  # Of one block, as lanes by cells.
    tables = [_no_block_table(shape, max_unused_cells)]
    if not has_trim_limit and max_cutters > 1:
        tables.append(best_value_by_size)  # No entry is ruled out by its trim, so this is the table for one block.

    # A block need not be tried if another is worth more in the same room.
    is_undominated = values >= best_value_by_size[sizes.lanes, sizes.cells]
    undominated_sizes = _Sizes(sizes.lanes[is_undominated], sizes.cells[is_undominated])
    while len(tables) < max_cutters:
        previous = tables[-1]
        table = _with_one_more_block(previous, values[is_undominated], undominated_sizes)
        tables.append(table)
        if (table <= previous + VALUE_NOISE).all():  # More blocks would gain nothing.
            break
    return tables


def _no_block_table(shape: tuple[int, int], max_unused_cells: int | None) -> Floats:
    """Return the table for no block: 0, or minus infinity where leaving all of an entry's cells is too much trim."""
    table = np.zeros(shape)
    if max_unused_cells is not None:
        # The limit is negative if the roll's ticks beyond its last cell are already too much trim.
        fewest_cells_ruled_out = max(0, max_unused_cells + 1)
        table[:, fewest_cells_ruled_out:] = -np.inf
    return table


def _best_block_table(values: Floats, sizes: _Sizes, shape: tuple[int, int], has_trim_limit: bool) -> Floats:
    """Return, as lanes by cells, the value of the best block that could stand in for a block of that size."""
    table = np.zeros(shape)
    np.maximum.at(table, (sizes.lanes, sizes.cells), values)  # The best block of exactly each size.
    table = np.maximum.accumulate(table, axis=0)  # A block with fewer lanes will do as well.
    if has_trim_limit:  # A narrower block will not do, because it leaves more trim.
        return table
    return np.maximum.accumulate(table, axis=1)


def _with_one_more_block(previous: Floats, values: Floats, sizes: _Sizes) -> Floats:
    """Return the next table: each entry is the previous one, or some block's value plus the entry that it leaves."""
    lane_entries, cell_entries = previous.shape
    table = previous.copy()
    for value, lanes, cells in zip(values.tolist(), sizes.lanes.tolist(), sizes.cells.tolist(), strict=True):
        with_block = previous[: lane_entries - lanes, : cell_entries - cells] + value
        where_it_fits = table[lanes:, cells:]
        np.maximum(where_it_fits, with_block, out=where_it_fits)
    return table
