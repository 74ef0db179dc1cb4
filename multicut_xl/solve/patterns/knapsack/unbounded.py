"""The unbounded knapsack gives each cutter a block, which is some lanes that can share a cutter.

It is quick, since any cutter may take any block. But an item may then come twice, and get more lanes than it may have.
A pattern here is a row with each item's number of lanes. A roll's usable width is the part that lanes may take. Widths
are in ticks, which are tiny whole units, and the tables measure them in cells of some ticks each.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.patterns.knapsack.blocks import Goods, possible_blocks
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

    def __init__(self, goods: Goods, widest: int, max_lanes: int, max_cutters: int, max_unused: int | None) -> None:
        """List the blocks, measure them in lanes and cells, and fill the tables."""
        self.max_lanes_of_item = lanes_that_fit(goods.widths, goods.max_lanes_of_item, widest, max_lanes)
        goods = goods._replace(max_lanes_of_item=self.max_lanes_of_item)
        self.blocks = possible_blocks(goods, widest, max_lanes, max_cutters, has_trim_limit=max_unused is not None)

        # If the cutters or the width run out before the lanes do, lanes need no counting. Every block then takes 0 of
        # 0 lanes, and a table has only one row.
        lanes_can_run_out = max_cutters < max_lanes and max_lanes < widest // goods.widths.min()
        block_lanes = self.blocks.lane_count if lanes_can_run_out else np.zeros_like(self.blocks.lane_count)
        self.table_lanes = max_lanes if lanes_can_run_out else 0

        tables_to_fill = max(1, max_cutters - 1)
        updates_per_cell = len(block_lanes) * tables_to_fill * (self.table_lanes + 1)
        self.ticks_per_cell = choose_ticks_per_cell(goods.widths, widest, updates_per_cell)
        self.rounded_up = _Sizes(block_lanes, ceil_divide(self.blocks.width, self.ticks_per_cell))
        self.rounded_down = _Sizes(block_lanes, self.blocks.width // self.ticks_per_cell)
        self.tables, self.bound_tables = self._both_sets_of_tables(widest, max_cutters, max_unused)

    def _both_sets_of_tables(
        self, widest: int, max_cutters: int, max_unused: int | None
    ) -> tuple[list[Floats], list[Floats]]:
        """Return the tables for patterns, with widths rounded up, and those for the bound, with them rounded down."""
        table_cells, ticks_beyond_last_cell = divmod(widest, self.ticks_per_cell)
        shape = self.table_lanes + 1, table_cells + 1
        max_unused_cells = None
        if max_unused is not None:  # The ticks beyond the last cell are always unused, so they come off the limit.
            max_unused_cells = (max_unused - ticks_beyond_last_cell) // self.ticks_per_cell

        # Rounding up can push a block that fits the roll one cell past the table's end, so pull it back.
        sizes = self.rounded_up._replace(cells=self.rounded_up.cells.clip(max=table_cells))
        tables = _tables(self.blocks.value, sizes, shape, max_cutters, max_unused_cells)
        is_any_width_rounded = (self.rounded_up.cells > self.rounded_down.cells).any()
        if not is_any_width_rounded:
            return tables, tables
        if max_unused_cells is not None:  # Rounded down, each cutter's block may seem to leave one more cell unused.
            max_unused_cells += max_cutters
        return tables, _tables(self.blocks.value, self.rounded_down, shape, max_cutters, max_unused_cells)

    def answer(self, usable_width: int) -> Answer:
        """Return each item's best pattern for this usable width, and an upper bound on any pattern's value.

        A pattern is a first block, and the best that the other cutters can do in the lanes and cells that this block
        leaves. The last table has the value of that rest.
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

        cells_perhaps_left = cells - self.rounded_down.cells[first_blocks]
        upper_bounds = blocks.value[first_blocks] + self.bound_tables[-1][lanes_left, cells_perhaps_left]
        return Answer(patterns, float(upper_bounds.max(initial=0)))

    def _completed_patterns(self, first_blocks: Ints, lanes_left: Ints, cells_left: Ints) -> Ints:
        """Complete a pattern from each first block, in the lanes and cells that it leaves. Return patterns by items.

        Each step adds one block to every pattern: the block that is worth most together with the best rest.
        """
        blocks = self.blocks
        sizes = self.rounded_up
        main_item_limit = self.max_lanes_of_item[blocks.main_item]
        patterns = blocks.lanes_by_item[first_blocks].astype(np.int64)
        # The last table valued the rest after the first block. After each further block, the table before it does.
        for rest_table in reversed(self.tables[:-1]):
            # These arrays are patterns by the blocks that could come next.
            cells_after = cells_left[:, None] - sizes.cells
            lanes_after = lanes_left[:, None] - sizes.lanes
            main_item_lanes_after = patterns[:, blocks.main_item] + blocks.main_item_lanes
            fits = (cells_after >= 0) & (lanes_after >= 0) & (main_item_lanes_after <= main_item_limit)
            rest_value = rest_table[lanes_after * fits, cells_after * fits]  # A block that does not fit reads [0, 0].
            total_value = np.where(fits, blocks.value + rest_value, -np.inf)

            next_block = total_value.argmax(axis=1)
            has_next_block = total_value.max(axis=1) > -np.inf  # A pattern that has none stays as it is.
            patterns += blocks.lanes_by_item[next_block] * has_next_block[:, None]
            cells_left = cells_left - sizes.cells[next_block] * has_next_block
            lanes_left = lanes_left - sizes.lanes[next_block] * has_next_block
        return patterns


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

    They stop one block short of `max_cutters`, as a pattern's first block is chosen apart, or sooner if more blocks
    gain nothing. An entry is minus infinity if no blocks can fill it to within `max_unused_cells`.
    """
    no_block = np.zeros(shape)
    one_block = np.zeros(shape)
    np.maximum.at(one_block, (sizes.lanes, sizes.cells), values)  # The best block of exactly each size.
    one_block = np.maximum.accumulate(one_block, axis=0)  # A block with fewer lanes will do as well.
    if max_unused_cells is None:
        one_block = np.maximum.accumulate(one_block, axis=1)  # So will a narrower one, as any trim is allowed.
        tables = [no_block, one_block] if max_cutters > 1 else [no_block]
    else:
        # With no block, all of an entry's cells are unused. A limit below 0 rules out even the entry for 0 cells.
        no_block[:, max(0, max_unused_cells + 1) :] = -np.inf
        tables = [no_block]  # `one_block` ignores the limit, so here it serves only to weed out blocks.

    is_undominated = values >= one_block[sizes.lanes, sizes.cells]  # No other block need be tried.
    undominated_sizes = _Sizes(sizes.lanes[is_undominated], sizes.cells[is_undominated])
    while len(tables) < max_cutters:
        previous = tables[-1]
        table = _with_one_more_block(previous, values[is_undominated], undominated_sizes)
        tables.append(table)
        if (table <= previous + VALUE_NOISE).all():  # More blocks would gain nothing.
            break
    return tables


def _with_one_more_block(previous: Floats, values: Floats, sizes: _Sizes) -> Floats:
    """Return the next table: each entry is the previous one, or some block's value plus the entry that it leaves.

    Two blocks may be of one length. Merged, they would need a cutter less, so the pattern can still be run.
    """
    lane_entries, cell_entries = previous.shape
    table = previous.copy()
    for value, lanes, cells in zip(values.tolist(), sizes.lanes.tolist(), sizes.cells.tolist(), strict=True):
        with_block = previous[: lane_entries - lanes, : cell_entries - cells] + value
        where_it_fits = table[lanes:, cells:]
        np.maximum(where_it_fits, with_block, out=where_it_fits)
    return table
