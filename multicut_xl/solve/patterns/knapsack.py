"""Where patterns are too many to list, dynamic programming finds the best of them, and counts them.

Finding the best is a knapsack problem with three limits: cutters, lanes and width. A pattern here is a row with the
lanes of each item. Widths are in ticks, and a table has one cell for each so many ticks.
"""

from __future__ import annotations

from collections.abc import Iterator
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


def best_patterns(goods: Goods, rooms: list[int], slitters: int, cutters: int, max_unused: int | None) -> list[Answer]:
    """Return, for each of the ascending `rooms`, patterns among which is the best one for each item."""
    if max_unused is not None and len(rooms) > 1:  # The limit on trim falls on other cells in each room.
        return [best_patterns(goods, [room], slitters, cutters, max_unused)[0] for room in rooms]
    fits = goods.widths <= rooms[-1]
    if not fits.any():
        no_rows = np.zeros((0, len(fits)), dtype=np.int64)
        return [Answer(no_rows, 0.0)] * len(rooms)
    goods = goods.where(fits)
    unbounded_answers = _unbounded_knapsack(goods, rooms, slitters, cutters, max_unused)
    answers = []
    for room, (rows, ceiling) in zip(rooms, unbounded_answers, strict=True):
        lanes_that_fit = np.minimum(slitters, room // goods.widths)
        if (goods.most_lanes < lanes_that_fit).any():  # The unbounded answer may have too many lanes of an item.
            bounded_rows = bounded_knapsack(goods.values, goods.widths, goods.most_lanes, room, slitters, cutters)
            rows = np.vstack([np.minimum(rows, goods.most_lanes), bounded_rows])
        answers.append(Answer(_over_all_items(rows, fits), ceiling))
    return answers


# The unbounded knapsack: each cutter takes any block, so an item may come twice.


def _unbounded_knapsack(
    goods: Goods, rooms: list[int], slitters: int, cutters: int, max_unused: int | None
) -> Iterator[Answer]:
    """Yield each item's best pattern for each of the ascending `rooms`. With a `max_unused`, there is only one room.

    On a coarse grid, the patterns come from widths rounded up, so that they fit, and the ceiling from widths rounded
    down, so that it holds. A pattern may then leave a little more than `max_unused`, which the caller must check.
    """
    widest = rooms[-1]
    most_lanes = _lanes_that_fit(goods.widths, goods.most_lanes, widest, slitters)
    goods = goods._replace(most_lanes=most_lanes)
    blocks = _blocks(goods, widest, slitters, cutters, limits_trim=max_unused is not None)

    # The tables need not count lanes where the roll or the cutters run out before the slitters do.
    slitters_bind = cutters < slitters and slitters < widest // goods.widths.min()
    lanes = blocks.lanes if slitters_bind else np.zeros_like(blocks.lanes)
    lane_limit = slitters if slitters_bind else 0
    updates_per_cell = len(lanes) * max(1, cutters - 1) * (lane_limit + 1)
    cell_ticks = _cell_ticks(goods.widths, widest, updates_per_cell)
    cells_up = divided_up(blocks.width, cell_ticks)
    cells_down = blocks.width // cell_ticks
    cell_limit = widest // cell_ticks

    shape = lane_limit + 1, cell_limit + 1
    unused_cells = None if max_unused is None else (max_unused - widest % cell_ticks) // cell_ticks
    tables = _tables(blocks.worth, _Weights(lanes, cells_up.clip(max=cell_limit)), shape, cutters, unused_cells)
    ceiling_tables = tables
    if (cells_up > cells_down).any():
        if unused_cells is not None:  # Each block may seem up to a cell narrower than it is.
            unused_cells += cutters
        ceiling_tables = _tables(blocks.worth, _Weights(lanes, cells_down), shape, cutters, unused_cells)

    # A pattern is a first block, and the best that the other cutters can do in what that block leaves.
    for room in rooms:
        firsts = np.flatnonzero(blocks.width <= room)
        cells = room // cell_ticks
        lanes_left = lane_limit - lanes[firsts]
        ceilings = blocks.worth[firsts] + ceiling_tables[-1][lanes_left, cells - cells_down[firsts]]
        cells_left = (cells - cells_up[firsts]).clip(0)
        totals = blocks.worth[firsts] + tables[-1][lanes_left, cells_left]
        best = _best_of_each_item(blocks.main_item[firsts], totals)
        left = _Weights(lanes_left[best], cells_left[best])
        rows = _trace_blocks(blocks, _Weights(lanes, cells_up), most_lanes, tables, firsts[best], left)
        yield Answer(rows, float(ceilings.max(initial=0)))


def _best_of_each_item(items: Ints, totals: Floats) -> Ints:
    """Return the position of each item's highest total, highest first. An impossible total is minus infinity."""
    highest_first = np.argsort(-totals, kind="stable")
    _, first_of_each_item = np.unique(items[highest_first], return_index=True)
    best = highest_first[np.sort(first_of_each_item)]
    return best[totals[best] > -np.inf]


def _trace_blocks(
    blocks: Blocks, weights: _Weights, most_lanes: Ints, tables: list[Floats], firsts: Ints, left: _Weights
) -> Ints:
    """Return a pattern for each of the blocks `firsts`, letting each table in turn choose the next block.

    `left` is what each first block leaves of the lanes and the cells. The result is patterns by items.
    """
    rows = blocks.rows[firsts].astype(np.int64)
    lanes_left, cells_left = left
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


def _blocks(goods: Goods, room: int, slitters: int, cutters: int, limits_trim: bool) -> Blocks:
    """Return the blocks that one cutter can take. With a cutter for every lane, single lanes will do."""
    if cutters >= slitters:
        return _one_item_blocks(goods, np.minimum(goods.most_lanes, 1))
    one_item = _one_item_blocks(goods, goods.most_lanes)
    rows = _mixed_rows(goods, room, slitters, limits_trim)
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


def _mixed_rows(goods: Goods, room: int, slitters: int, limits_trim: bool) -> np.ndarray:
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
            must_rise = width[order] if limits_trim else np.maximum.accumulate(worth[order])
            is_unbeaten = np.diff(must_rise, prepend=0) > 0
            kept = order[is_unbeaten & (width[order] <= room)]

            block, added_lane = np.divmod(kept, len(lane_rows))
            rows = rows[block] + lane_rows[added_lane]
            width = width[kept]
            worth = worth[kept]
            mixed_rows.append(rows[np.count_nonzero(rows, axis=1) > 1])
    return np.vstack(mixed_rows).astype(np.int8)


def _tables(
    worth: Floats, weights: _Weights, shape: tuple[int, int], cutters: int, unused_cells: int | None
) -> list[Floats]:
    """Return tables, of which number c holds the most that c blocks are worth, as the lanes by the cells allowed.

    With a limit on trim, the blocks must leave no more than `unused_cells`, and minus infinity says that none do.
    Two blocks may be for one cutter: merged, they need a cutter less, so the pattern is still one that can be run.
    """
    no_block = np.zeros(shape)
    one_block = np.zeros(shape)
    np.maximum.at(one_block, (weights.lanes, weights.cells), worth)
    one_block = np.maximum.accumulate(one_block, axis=0)
    if unused_cells is None:
        one_block = np.maximum.accumulate(one_block, axis=1)
        tables = [no_block, one_block][:cutters]
    else:
        no_block[:, max(0, unused_cells + 1) :] = -np.inf
        tables = [no_block]

    is_unbeaten = worth >= one_block[weights.lanes, weights.cells]
    block_values = worth[is_unbeaten].tolist()
    block_lanes = weights.lanes[is_unbeaten].tolist()
    block_cells = weights.cells[is_unbeaten].tolist()
    lane_axis, cell_axis = shape
    while len(tables) < cutters:
        previous = tables[-1]
        table = previous.copy()
        for value, lanes, cells in zip(block_values, block_lanes, block_cells, strict=True):
            with_block = previous[: lane_axis - lanes, : cell_axis - cells] + value
            where_it_fits = table[lanes:, cells:]
            np.maximum(where_it_fits, with_block, out=where_it_fits)
        tables.append(table)
        if (table <= previous + WORTH_NOISE).all():  # More blocks would gain nothing.
            break
    return tables


# The bounded knapsack: each item comes once, with up to its most lanes.


def bounded_knapsack(values: Floats, widths: Ints, most_lanes: Ints, room: int, slitters: int, cutters: int) -> Ints:
    """Return for each item the best pattern of it and the items before it, as patterns by items.

    Some may be missing, but never the best of all. This is slower than the unbounded knapsack, whose tables let an item
    exceed its `most_lanes`, and so mislead it when few pieces are left.
    """
    fits = widths <= room
    if not fits.any():
        return np.zeros((0, len(values)), dtype=np.int64)
    if not fits.all():
        rows = bounded_knapsack(values[fits], widths[fits], most_lanes[fits], room, slitters, cutters)
        return _over_all_items(rows, fits)
    most_lanes = _lanes_that_fit(widths, most_lanes, room, slitters)
    unlimited = int(room // widths.min())  # No pattern has room for more lanes.
    cutters_bind = cutters < slitters
    slitters_bind = slitters < unlimited
    if slitters_bind:  # They seldom bind the best pattern, and a table without them is many times smaller.
        rows = bounded_knapsack(values, widths, most_lanes, room, unlimited, cutters if cutters_bind else unlimited)
        is_allowed = rows.sum(axis=1) <= slitters
        best = (rows @ values).argmax()
        if is_allowed[best]:
            return rows[is_allowed]

    # The table is cutters by lanes by cells. A limit that cannot bind is not counted, so its axis has one entry.
    cutter_axis = 1 + cutters if cutters_bind else 1
    lane_axis = 1 + slitters if slitters_bind else 1
    updates_per_cell = BOUNDED_SLOWNESS * int(most_lanes.sum()) * cutter_axis * lane_axis
    cell_ticks = _cell_ticks(widths, room, updates_per_cell)
    cell_limit = room // cell_ticks
    # These are items by their number of lanes, from none up: how far those lanes reach along each axis.
    lane_counts = np.arange(most_lanes.max() + 1)
    lanes = np.tile(lane_counts, (len(values), 1))
    cutters_taken = np.minimum(lanes, 1) if cutters_bind else np.zeros_like(lanes)
    lanes_taken = lanes if slitters_bind else np.zeros_like(lanes)
    cells_taken = np.minimum(divided_up(lanes * widths[:, None], cell_ticks), cell_limit)
    weights = np.dstack([cutters_taken, lanes_taken, cells_taken])
    return _solve_bounded(values, most_lanes, weights, (cutter_axis, lane_axis, cell_limit + 1))


def _solve_bounded(values: Floats, most_lanes: Ints, weights: Ints, shape: tuple[int, int, int]) -> Ints:
    """Fill a table of this `shape` item by item, and return for each item the best pattern that ends with it.

    `weights` is items by their number of lanes by the table's three axes. The result is patterns by items.
    """
    cutter_axis, lane_axis, cell_axis = shape
    table = np.zeros(shape)  # The most that the items so far are worth, within so many cutters, lanes and cells.
    lanes_chosen = np.zeros((len(values), *shape), dtype=np.int8)  # By item: its lanes in each entry of the table.
    best_lanes = []
    for item, value in enumerate(values.tolist()):
        without_item = table.copy()
        worth_on_whole_roll = []  # With one lane of the item, with two, and so on.
        for count in range(1, most_lanes[item] + 1):
            cutters, lanes, cells = weights[item, count].tolist()
            with_item = without_item[: cutter_axis - cutters, : lane_axis - lanes, : cell_axis - cells] + count * value
            where_it_fits = table[cutters:, lanes:, cells:]
            lanes_chosen[item, cutters:, lanes:, cells:][with_item > where_it_fits] = count
            np.maximum(where_it_fits, with_item, out=where_it_fits)
            worth_on_whole_roll.append(with_item[-1, -1, -1])
        best_lanes.append(int(np.argmax(worth_on_whole_roll)) + 1)

    # Each pattern ends with its item's best lanes. Read the items before it back from the table, last first.
    rows = np.diag(best_lanes)
    whole_roll = np.array(shape) - 1
    left = whole_roll - weights[np.arange(len(values)), best_lanes]  # Patterns by the table's axes.
    for item in reversed(range(len(values) - 1)):
        later = slice(item + 1, None)  # The patterns that end with a later item.
        cutters_left, lanes_left, cells_left = left[later].T
        counts = lanes_chosen[item, cutters_left, lanes_left, cells_left]
        rows[later, item] = counts
        left[later] -= weights[item, counts]
    return rows


# Counting, and what all the tables share


def count_maximal(widths: Ints, room: int, slitters: int, cutters: int) -> float:
    """Return the number of maximal patterns. It is exact, unless the widths are so fine as to need a coarse grid.

    Items are added widest first, and each pattern is counted when its narrowest item is added.
    """
    most_lanes = np.minimum(room // widths, slitters)
    updates_per_cell = int(most_lanes.sum()) * cutters * slitters
    cell_ticks = _cell_ticks(widths, room, updates_per_cell)
    cell_limit = room // cell_ticks
    item_cells = sorted(np.maximum(1, widths // cell_ticks).tolist(), reverse=True)
    narrowest = item_cells[-1]
    # This counts the patterns that have a cutter free, as the cutters by the lanes by the cells that they use.
    ways = np.zeros((cutters, slitters + 1, cell_limit + 1))
    ways[0, 0, 0] = 1
    total = 0.0
    for cells in item_cells:
        with_item = np.zeros_like(ways)  # Its first axis does not yet count the item's own cutter.
        for lanes in range(1, min(slitters, cell_limit // cells) + 1):
            with_item[:, lanes:, lanes * cells :] += ways[:, :-lanes, : -lanes * cells]
        no_lane_left = with_item[:, -1].sum()
        no_cutter_left = with_item[-1, :-1, -cells:].sum()  # Nor room for another lane of this item.
        no_room_left = with_item[:-1, :-1, -narrowest:].sum()
        total += no_lane_left + no_cutter_left + no_room_left
        ways[1:] += with_item[:-1]
    return float(total)


def divided_up(amount: Ints, divisor: Ints | int) -> Ints:
    """Divide whole numbers, and round up: 7 by 2 gives 4."""
    return -(-amount // divisor)


def _lanes_that_fit(widths: Ints, most_lanes: Ints, room: int, slitters: int) -> Ints:
    """Return each item's `most_lanes`, or as many as the slitters and the room allow if that is fewer."""
    return np.minimum(np.minimum(most_lanes, slitters), room // widths)


def _cell_ticks(widths: Ints, room: int, updates_per_cell: int) -> int:
    """Return the ticks in one cell: the widths' common divisor, or more if so fine a table would take too long."""
    affordable_cells = min(MOST_UPDATES // max(1, updates_per_cell), MOST_CELLS)
    most_cells = max(FEWEST_CELLS, affordable_cells)
    common_divisor = int(np.gcd.reduce(widths))
    if room // common_divisor <= most_cells:
        return common_divisor
    return room // most_cells


def _over_all_items(rows: Ints, is_kept: Bools) -> Ints:
    """Return rows with a column for every item, given rows with one only for each item that `is_kept`."""
    if is_kept.all():
        return rows
    wider = np.zeros((len(rows), len(is_kept)), dtype=np.int64)
    wider[:, is_kept] = rows
    return wider
