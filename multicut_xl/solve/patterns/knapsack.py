"""Where patterns are too many to list, dynamic programming finds the best of them, and counts them.

Finding the best is a knapsack problem with three limits: cutters, lanes and width. A pattern here is a row with the
lanes of each item, and a roll's usable width is what lanes may take. The slitters are the most lanes in a pattern.
Widths are in ticks, which are tiny whole units, and a table has one cell for each so many ticks.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints

MOST_UPDATES = 3 * 10**8  # Of the cells of one table. Past that, widths go on a coarser grid.
FEWEST_CELLS = 1000
MOST_CELLS = 30_000
BOUNDED_SLOWNESS = 30  # A cell of the bounded knapsack takes about this many times as long as one of the unbounded.
WORTH_NOISE = 1e-12  # A smaller gain is a rounding error.


class Goods(NamedTuple):
    """Each item has the value and the width of one lane, the most lanes that it may have, and its cutter's number."""

    values: Floats
    widths: Ints
    most_lanes: Ints
    cutter: Ints

    def where(self, is_kept: Bools) -> Goods:
        """Return the items for which `is_kept` is true."""
        return Goods(self.values[is_kept], self.widths[is_kept], self.most_lanes[is_kept], self.cutter[is_kept])


class Answer(NamedTuple):
    """`rows` holds good patterns for one roll, as patterns by items. No pattern on it is worth more than `ceiling`."""

    rows: Ints
    ceiling: float


class Blocks(NamedTuple):
    """A block is one cutter's share of a pattern. Each array has an entry for each block."""

    rows: np.ndarray  # The lanes, as blocks by items.
    main_item: Ints  # The item with the most lanes.
    main_lanes: Ints  # The lanes of that item.
    lanes: Ints  # The lanes of all the items.
    width: Ints
    worth: Floats


class _Weights(NamedTuple):
    """Each block takes so many `lanes` and so many `cells` of width in a table."""

    lanes: Ints
    cells: Ints


def best_patterns(
    goods: Goods, usable_widths: list[int], slitters: int, cutters: int, max_unused: int | None
) -> list[Answer]:
    """Return good patterns for each of the ascending `usable_widths`: about one for each item, including the best.

    The quick unbounded knapsack gives patterns and the ceiling. Where items may have fewer lanes than would fit, those
    patterns are cut down to that many, and the slower bounded knapsack adds its own. A pattern may leave at most
    `max_unused` of its usable width, which the caller must still check.
    """
    if max_unused is not None and len(usable_widths) > 1:  # The limit on trim falls on other cells of each roll.
        return [
            best_patterns(goods, [usable_width], slitters, cutters, max_unused)[0] for usable_width in usable_widths
        ]
    # The usable widths ascend, so the last is the widest.
    fits = goods.widths <= usable_widths[-1]
    if not fits.any():
        no_rows = np.zeros((0, len(fits)), dtype=np.int64)
        return [Answer(no_rows, 0.0)] * len(usable_widths)
    goods = goods.where(fits)
    unbounded = _UnboundedKnapsack(goods, usable_widths[-1], slitters, cutters, max_unused)
    answers = []
    for usable_width in usable_widths:
        rows, ceiling = unbounded.answer(usable_width)
        lanes_that_fit = np.minimum(slitters, usable_width // goods.widths)
        if (goods.most_lanes < lanes_that_fit).any():  # The unbounded answer may have too many lanes of an item.
            bounded_rows = bounded_knapsack(
                goods.values, goods.widths, goods.most_lanes, usable_width, slitters, cutters
            )
            rows = np.vstack([np.minimum(rows, goods.most_lanes), bounded_rows])
        answers.append(Answer(_over_all_items(rows, fits), ceiling))
    return answers


# The unbounded knapsack: each cutter takes any block, so an item may come twice.


class _UnboundedKnapsack:
    """This holds tables of what blocks are worth together, which serve every usable width up to the `widest`.

    On a coarse grid, the patterns come from widths rounded up, so that they fit, and the ceiling from widths rounded
    down, so that it holds. A pattern may then leave a little more than `max_unused`. With that limit, the tables serve
    only the `widest` itself.
    """

    def __init__(self, goods: Goods, widest: int, slitters: int, cutters: int, max_unused: int | None) -> None:
        """List the blocks, choose the grid, and fill the tables."""
        self.most_lanes = _lanes_that_fit(goods.widths, goods.most_lanes, widest, slitters)
        goods = goods._replace(most_lanes=self.most_lanes)
        blocks = _blocks(goods, widest, slitters, cutters, limits_trim=max_unused is not None)
        self.blocks = blocks

        # The tables need not count lanes where the roll or the cutters run out before the slitters do.
        slitters_bind = cutters < slitters and slitters < widest // goods.widths.min()
        lanes = blocks.lanes if slitters_bind else np.zeros_like(blocks.lanes)
        self.lane_limit = slitters if slitters_bind else 0
        updates_per_cell = len(lanes) * max(1, cutters - 1) * (self.lane_limit + 1)
        self.cell_ticks = _cell_ticks(goods.widths, widest, updates_per_cell)
        self.rounded_up = _Weights(lanes, ceil_divide(blocks.width, self.cell_ticks))
        self.rounded_down = _Weights(lanes, blocks.width // self.cell_ticks)
        # A table has a row for each number of lanes, and a column for each number of cells up to those of the `widest`.
        cell_limit, ticks_beyond_last_cell = divmod(widest, self.cell_ticks)

        shape = self.lane_limit + 1, cell_limit + 1
        # The ticks beyond the last whole cell are always trim, so they come off the trim that is allowed.
        unused_cells = None if max_unused is None else (max_unused - ticks_beyond_last_cell) // self.cell_ticks
        within_table = _Weights(lanes, self.rounded_up.cells.clip(max=cell_limit))
        self.tables = _tables(blocks.worth, within_table, shape, cutters, unused_cells)
        # The ceiling needs tables of its own only if some block's width is no whole number of cells.
        self.ceiling_tables = self.tables
        is_coarse = (self.rounded_up.cells > self.rounded_down.cells).any()
        if is_coarse:
            if unused_cells is not None:  # Each block may seem up to a cell narrower than it is.
                unused_cells += cutters
            self.ceiling_tables = _tables(blocks.worth, self.rounded_down, shape, cutters, unused_cells)

    def answer(self, usable_width: int) -> Answer:
        """Return each item's best pattern for this usable width.

        A pattern is a first block, and the best that the other cutters can do in the lanes and cells that this block
        leaves. The last table has the worth of that rest.
        """
        blocks = self.blocks
        cells = usable_width // self.cell_ticks
        first_blocks = np.flatnonzero(blocks.width <= usable_width)
        # These are by first block.
        lanes_left = self.lane_limit - self.rounded_up.lanes[first_blocks]
        least_cells_left = (cells - self.rounded_up.cells[first_blocks]).clip(0)
        most_cells_left = cells - self.rounded_down.cells[first_blocks]
        totals = blocks.worth[first_blocks] + self.tables[-1][lanes_left, least_cells_left]
        ceilings = blocks.worth[first_blocks] + self.ceiling_tables[-1][lanes_left, most_cells_left]

        best = _best_of_each_item(blocks.main_item[first_blocks], totals)
        left = _Weights(lanes_left[best], least_cells_left[best])
        rows = _trace_blocks(blocks, self.rounded_up, self.most_lanes, self.tables, first_blocks[best], left)
        return Answer(rows, float(ceilings.max(initial=0)))


def _best_of_each_item(items: Ints, totals: Floats) -> Ints:
    """Return the position of each item's highest total, highest first. An impossible total is minus infinity."""
    highest_first = np.argsort(-totals, kind="stable")
    _, first_of_each_item = np.unique(items[highest_first], return_index=True)
    best = highest_first[np.sort(first_of_each_item)]
    return best[totals[best] > -np.inf]


def _trace_blocks(
    blocks: Blocks, weights: _Weights, most_lanes: Ints, tables: list[Floats], firsts: Ints, left: _Weights
) -> Ints:
    """Complete a pattern from each of the blocks `firsts`, and return those as patterns by items.

    `left` is what each first block leaves of the lanes and the cells. Each step adds the block whose worth is highest
    together with that of the rest, which the table for one block fewer gives. A block is passed over if it would give
    its main item more than its `most_lanes`.
    """
    rows = blocks.rows[firsts].astype(np.int64)
    lanes_left, cells_left = left
    # Table c is for up to c blocks. The caller used the last one to choose the first blocks.
    for table in reversed(tables[:-1]):
        # These are patterns by the blocks that could come next.
        cells_after = cells_left[:, None] - weights.cells
        lanes_after = lanes_left[:, None] - weights.lanes
        within_most_lanes = rows[:, blocks.main_item] + blocks.main_lanes <= most_lanes[blocks.main_item]
        is_allowed = (cells_after >= 0) & (lanes_after >= 0) & within_most_lanes
        rest_worth = table[lanes_after * is_allowed, cells_after * is_allowed]  # What is not allowed reads cell 0.
        totals = np.where(is_allowed, blocks.worth + rest_worth, -np.inf)

        next_block = totals.argmax(axis=1)
        has_next_block = totals.max(axis=1) > -np.inf
        rows += blocks.rows[next_block] * has_next_block[:, None]
        cells_left = cells_left - weights.cells[next_block] * has_next_block
        lanes_left = lanes_left - weights.lanes[next_block] * has_next_block
    return rows


def _blocks(goods: Goods, usable_width: int, slitters: int, cutters: int, limits_trim: bool) -> Blocks:
    """Return the blocks that one cutter can take. With a cutter for every lane, single lanes will do."""
    if cutters >= slitters:
        return _one_item_blocks(goods, np.minimum(goods.most_lanes, 1))
    one_item = _one_item_blocks(goods, goods.most_lanes)
    rows = _mixed_rows(goods, usable_width, slitters, limits_trim)
    if not len(rows):
        return one_item
    mixed = Blocks(
        rows=rows,
        main_item=rows.argmax(axis=1),
        main_lanes=rows.max(axis=1),
        lanes=rows.sum(axis=1),
        width=rows @ goods.widths,
        worth=rows @ goods.values,
    )
    # Put the mixed blocks after the others, in each field.
    joined_fields = [np.concatenate(fields) for fields in zip(one_item, mixed, strict=True)]
    return Blocks(*joined_fields)


def _one_item_blocks(goods: Goods, most_lanes: Ints) -> Blocks:
    """Return for each item a block of one lane, a block of two lanes, and so on up to its `most_lanes`."""
    item = np.arange(len(most_lanes)).repeat(most_lanes)
    block = np.arange(len(item))
    first_block = most_lanes.cumsum() - most_lanes  # By item.
    lanes = block - first_block[item] + 1
    rows = np.zeros((len(item), len(most_lanes)), dtype=np.int8)
    rows[block, item] = lanes
    width = goods.widths[item] * lanes
    worth = goods.values[item] * lanes
    return Blocks(rows, main_item=item, main_lanes=lanes, lanes=lanes, width=width, worth=worth)


def _mixed_rows(goods: Goods, usable_width: int, slitters: int, limits_trim: bool) -> np.ndarray:
    """Return the lanes, as blocks by items, of the blocks that have several items under one cutter.

    Blocks grow by a lane at a time. Among those with as many lanes, one is dropped if another is no wider and worth as
    much. Where the machine `limits_trim`, each width may be needed, so the best block of each width stays.
    """
    item_count = len(goods.values)
    mixed_rows = [np.zeros((0, item_count), dtype=np.int8)]
    shared_cutters = np.flatnonzero(np.bincount(goods.cutter) > 1)
    for cutter in shared_cutters:
        lane_rows = np.eye(item_count, dtype=np.int8)[goods.cutter == cutter]  # One lane of each of the cutter's items.
        lane_width = lane_rows @ goods.widths
        lane_worth = lane_rows @ goods.values
        rows = lane_rows
        width = lane_width
        worth = lane_worth
        for _ in range(slitters - 1):
            # These have an entry for each block with each lane added.
            width = np.add.outer(width, lane_width).ravel()
            worth = np.add.outer(worth, lane_worth).ravel()
            order = np.lexsort((-worth, width))  # Narrowest first, and of one width the most valuable first.
            if limits_trim:  # The first block of each width stays.
                is_unbeaten = np.diff(width[order], prepend=0) > 0
            else:  # A block stays if it is worth more than every one before it.
                best_worth_so_far = np.maximum.accumulate(worth[order])
                is_unbeaten = np.diff(best_worth_so_far, prepend=0) > 0
            kept = order[is_unbeaten & (width[order] <= usable_width)]

            # The outer sums were flattened block by block, so a position tells the block and the added lane.
            block, added_lane = np.divmod(kept, len(lane_rows))
            rows = rows[block] + lane_rows[added_lane]
            width = width[kept]
            worth = worth[kept]
            mixed_rows.append(rows[np.count_nonzero(rows, axis=1) > 1])
    return np.vstack(mixed_rows).astype(np.int8)


def _tables(
    worth: Floats, weights: _Weights, shape: tuple[int, int], cutters: int, unused_cells: int | None
) -> list[Floats]:
    """Return tables, of which number c holds the most that up to c blocks are worth, as lanes by cells allowed.

    They go up to one block fewer than the `cutters`, since the caller adds a pattern's first block. With a limit on
    trim, the blocks must leave no more than `unused_cells`, and minus infinity says that none do. Two blocks may be
    for one cutter: merged, they need a cutter less, so the pattern is still one that can be run.
    """
    no_block = np.zeros(shape)
    one_block = np.zeros(shape)
    np.maximum.at(one_block, (weights.lanes, weights.cells), worth)  # The best block of exactly each size.
    one_block = np.maximum.accumulate(one_block, axis=0)  # A block with fewer lanes will do as well.
    if unused_cells is None:
        one_block = np.maximum.accumulate(one_block, axis=1)  # So will a narrower one, if any trim is allowed.
        tables = [no_block, one_block][:cutters]
    else:
        no_block[:, max(0, unused_cells + 1) :] = -np.inf
        tables = [no_block]

    is_unbeaten = worth >= one_block[weights.lanes, weights.cells]  # No other block need be tried.
    unbeaten_weights = _Weights(weights.lanes[is_unbeaten], weights.cells[is_unbeaten])
    while len(tables) < cutters:
        previous = tables[-1]
        table = _with_one_more_block(previous, worth[is_unbeaten], unbeaten_weights)
        tables.append(table)
        if (table <= previous + WORTH_NOISE).all():  # More blocks would gain nothing.
            break
    return tables


def _with_one_more_block(previous: Floats, worth: Floats, weights: _Weights) -> Floats:
    """Return the next table: each entry is the previous one, or some block's worth plus the entry that it leaves."""
    lane_axis, cell_axis = previous.shape
    table = previous.copy()
    for value, lanes, cells in zip(worth.tolist(), weights.lanes.tolist(), weights.cells.tolist(), strict=True):
        with_block = previous[: lane_axis - lanes, : cell_axis - cells] + value
        where_it_fits = table[lanes:, cells:]
        np.maximum(where_it_fits, with_block, out=where_it_fits)
    return table


# The bounded knapsack: each item comes once, with up to its most lanes.


def bounded_knapsack(
    values: Floats, widths: Ints, most_lanes: Ints, usable_width: int, slitters: int, cutters: int
) -> Ints:
    """Return for each item the best pattern of it and the items before it, as patterns by items.

    Some may be missing, but never the best of all. This is slower than the unbounded knapsack, whose tables let an item
    exceed its `most_lanes`, and so mislead it when few pieces are left.
    """
    fits = widths <= usable_width
    if not fits.any():
        return np.zeros((0, len(values)), dtype=np.int64)
    if not fits.all():  # Solve without the items that are too wide.
        rows = bounded_knapsack(values[fits], widths[fits], most_lanes[fits], usable_width, slitters, cutters)
        return _over_all_items(rows, fits)
    most_lanes = _lanes_that_fit(widths, most_lanes, usable_width, slitters)
    unlimited = int(usable_width // widths.min())  # No more lanes fit in any pattern.
    cutters_bind = cutters < slitters
    slitters_bind = slitters < unlimited
    if slitters_bind:
        # First try as if the slitters were unlimited. That table is many times smaller, and its best mostly fits.
        cutter_limit = cutters if cutters_bind else unlimited
        rows = bounded_knapsack(values, widths, most_lanes, usable_width, unlimited, cutter_limit)
        is_allowed = rows.sum(axis=1) <= slitters
        best = (rows @ values).argmax()
        if is_allowed[best]:
            return rows[is_allowed]

    # The table is cutters by lanes by cells. A limit that cannot bind is not counted, so its axis has one entry.
    cutter_axis = 1 + cutters if cutters_bind else 1
    lane_axis = 1 + slitters if slitters_bind else 1
    updates_per_cell = BOUNDED_SLOWNESS * int(most_lanes.sum()) * cutter_axis * lane_axis
    cell_ticks = _cell_ticks(widths, usable_width, updates_per_cell)
    cell_limit = usable_width // cell_ticks
    # These are items by their number of lanes, from none up: how far those lanes reach along each axis.
    lane_counts = np.arange(most_lanes.max() + 1)
    lanes = np.tile(lane_counts, (len(values), 1))
    cutters_taken = np.minimum(lanes, 1) if cutters_bind else np.zeros_like(lanes)
    lanes_taken = lanes if slitters_bind else np.zeros_like(lanes)
    cells_taken = np.minimum(ceil_divide(lanes * widths[:, None], cell_ticks), cell_limit)
    weights = np.dstack([cutters_taken, lanes_taken, cells_taken])
    shape = cutter_axis, lane_axis, cell_limit + 1
    lanes_chosen, last_lanes = _choose_lanes(values, most_lanes, weights, shape)
    return _trace_lanes(lanes_chosen, last_lanes, weights)


def _choose_lanes(
    values: Floats, most_lanes: Ints, weights: Ints, shape: tuple[int, int, int]
) -> tuple[np.ndarray, list[int]]:
    """Fill a table of this `shape` item by item, and return the choices that were best.

    An entry is the most that the items so far are worth within so many cutters, lanes and cells. With the next item, it
    is the best of the old entry and, for each number of lanes, their value plus the old entry for what they leave.
    `weights` is what they take: items by their number of lanes by the table's three axes.

    The results are each item's lanes in each entry, and each item's best lanes as the last item on the whole roll.
    """
    cutter_axis, lane_axis, cell_axis = shape
    table = np.zeros(shape)
    lanes_chosen = np.zeros((len(values), *shape), dtype=np.int8)
    last_lanes = []
    for item, value in enumerate(values.tolist()):
        without_item = table.copy()
        worth_on_whole_roll = []  # With one lane of the item, with two, and so on.
        for count in range(1, most_lanes[item] + 1):
            cutters, lanes, cells = weights[item, count].tolist()
            with_item = without_item[: cutter_axis - cutters, : lane_axis - lanes, : cell_axis - cells] + count * value
            where_it_fits = table[cutters:, lanes:, cells:]
            is_better = with_item > where_it_fits
            lanes_chosen[item, cutters:, lanes:, cells:][is_better] = count
            np.maximum(where_it_fits, with_item, out=where_it_fits)
            worth_on_whole_roll.append(with_item[-1, -1, -1])
        last_lanes.append(int(np.argmax(worth_on_whole_roll)) + 1)
    return lanes_chosen, last_lanes


def _trace_lanes(lanes_chosen: np.ndarray, last_lanes: list[int], weights: Ints) -> Ints:
    """Return for each item the best pattern that ends with it, as patterns by items, from what `_choose_lanes` gave.

    Pattern n starts with the `last_lanes` of item n. Each earlier item, last first, then gets the lanes that were
    chosen for it in the entry for the cutters, lanes and cells that are still left.
    """
    item_count, *table_shape = lanes_chosen.shape
    rows = np.diag(last_lanes)
    whole_roll = np.array(table_shape) - 1
    left = whole_roll - weights[np.arange(item_count), last_lanes]  # Patterns by the table's three axes.
    for item in reversed(range(item_count - 1)):
        later = slice(item + 1, None)  # The patterns that end with a later item.
        cutters_left, lanes_left, cells_left = left[later].T
        counts = lanes_chosen[item, cutters_left, lanes_left, cells_left]
        rows[later, item] = counts
        left[later] -= weights[item, counts]
    return rows


# Counting, and what all the tables share


def count_maximal(widths: Ints, usable_width: int, slitters: int, cutters: int) -> float:
    """Return the number of patterns to which no lane can be added. It is exact, unless the grid has to be coarse.

    Items are added widest first, and each pattern is counted when its narrowest item is added. It is then maximal in
    one of three ways: it has no lane left; or it has no cutter left, nor width for another lane of that item; or it
    has no width left for a lane of any item.
    """
    most_lanes = np.minimum(usable_width // widths, slitters)
    updates_per_cell = int(most_lanes.sum()) * cutters * slitters
    cell_ticks = _cell_ticks(widths, usable_width, updates_per_cell)
    cell_limit = usable_width // cell_ticks
    item_cells = sorted(np.maximum(1, widths // cell_ticks).tolist(), reverse=True)
    narrowest = item_cells[-1]
    # This counts the patterns that have a cutter free, as the cutters by the lanes by the cells that they use.
    ways = np.zeros((cutters, slitters + 1, cell_limit + 1))
    ways[0, 0, 0] = 1
    total = 0.0
    for cells in item_cells:
        with_item = np.zeros_like(ways)  # Its first axis does not yet count the item's own cutter.
        for lanes in range(1, min(slitters, cell_limit // cells) + 1):
            # Each pattern so far moves on by these lanes and their cells.
            with_item[:, lanes:, lanes * cells :] += ways[:, :-lanes, : -lanes * cells]
        # On each axis, the last entry has all of it used. So the last n cells have less than n cells free.
        no_lane_left = with_item[:, -1].sum()
        no_cutter_left = with_item[-1, :-1, -cells:].sum()
        no_width_left = with_item[:-1, :-1, -narrowest:].sum()
        total += no_lane_left + no_cutter_left + no_width_left
        ways[1:] += with_item[:-1]
    return float(total)


def ceil_divide(amount: Ints, divisor: Ints | int) -> Ints:
    """Divide whole numbers, and round up: 7 by 2 gives 4."""
    return -(-amount // divisor)


def _lanes_that_fit(widths: Ints, most_lanes: Ints, usable_width: int, slitters: int) -> Ints:
    """Return each item's `most_lanes`, or as many as the slitters and the usable width allow if that is fewer."""
    return np.minimum(np.minimum(most_lanes, slitters), usable_width // widths)


def _cell_ticks(widths: Ints, usable_width: int, updates_per_cell: int) -> int:
    """Return the ticks in one cell: the widths' common divisor, or more if so fine a table would take too long."""
    affordable_cells = min(MOST_UPDATES // max(1, updates_per_cell), MOST_CELLS)
    most_cells = max(FEWEST_CELLS, affordable_cells)
    common_divisor = int(np.gcd.reduce(widths))
    if usable_width // common_divisor <= most_cells:
        return common_divisor
    return usable_width // most_cells


def _over_all_items(rows: Ints, is_kept: Bools) -> Ints:
    """Return rows with a column for every item, given rows with one only for each item that `is_kept`."""
    if is_kept.all():
        return rows
    wider = np.zeros((len(rows), len(is_kept)), dtype=np.int64)
    wider[:, is_kept] = rows
    return wider
