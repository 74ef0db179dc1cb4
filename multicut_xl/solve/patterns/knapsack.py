"""Tables over cutters, lanes and width: the best patterns, and their number, where there are too many to list.

A pattern is a row of lanes by item. Widths are in ticks, and a table has a cell for each `step` of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints

WORK = 3 * 10**8  # Cell updates allowed for one table; past that, widths go on a coarser grid.
FEWEST_CELLS = 1000
MOST_CELLS = 30_000
SLOWER = 30  # A cell of `fill_within` takes about this many times as long as one of `fill`.


class Goods(NamedTuple):
    """For each item: the worth and the width of a lane, the most lanes that it may have, and its cutter's number."""

    values: Floats
    widths: Ints
    most: Ints
    cutter: Ints

    def where(self, kept: Bools) -> Goods:
        return Goods(self.values[kept], self.widths[kept], self.most[kept], self.cutter[kept])


class Filled(NamedTuple):
    """Good patterns for one roll, and a worth that no pattern on it exceeds."""

    rows: Ints
    ceiling: float


class Blocks(NamedTuple):
    """A block is one cutter's share of a pattern. `content` is its row, of which `item` has the most lanes: `own`."""

    content: np.ndarray
    item: Ints
    own: Ints
    lanes: Ints
    width: Ints
    worth: Floats


def best_patterns(goods: Goods, rooms: list[int], slitters: int, cutters: int, max_unused: int | None) -> list[Filled]:
    """Return, for each of the ascending `rooms`, patterns among which is the best one for each item."""
    if max_unused is not None and len(rooms) > 1:  # The limit on trim falls on other cells in each room.
        return [best_patterns(goods, [room], slitters, cutters, max_unused)[0] for room in rooms]
    fits = goods.widths <= rooms[-1]
    if not fits.any():
        return [Filled(np.zeros((0, len(fits)), dtype=np.int64), 0.0)] * len(rooms)
    goods = goods.where(fits)
    found = []
    for room, (rows, ceiling) in zip(rooms, fill(goods, rooms, slitters, cutters, max_unused), strict=True):
        if (goods.most < np.minimum(slitters, room // goods.widths)).any():
            within = fill_within(goods.values, goods.widths, goods.most, room, slitters, cutters)
            rows = np.vstack([np.minimum(rows, goods.most), within])
        found.append(Filled(_spread(rows, fits), ceiling))
    return found


def fill(goods: Goods, rooms: list[int], slitters: int, cutters: int, max_unused: int | None) -> Iterator[Filled]:
    """Yield each item's best pattern for each of the ascending `rooms`. With a `max_unused`, there is only one room.

    On a coarse grid, the patterns come from widths rounded up, so that they fit, and the ceiling from widths rounded
    down, so that it holds. A pattern may then leave a little more than `max_unused`, which the caller must check.
    """
    widest = rooms[-1]
    most = np.minimum(np.minimum(goods.most, slitters), widest // goods.widths)
    blocks = _blocks(goods._replace(most=most), widest, slitters, cutters, exact_widths=max_unused is not None)
    # Lanes need no axis of their own where the roll or the cutters run out before the slitters do.
    lanes_bind = widest // goods.widths.min() > slitters > cutters
    lanes = blocks.lanes if lanes_bind else np.zeros_like(blocks.lanes)
    most_lanes = slitters if lanes_bind else 0
    step = _step(goods.widths, widest, len(lanes) * max(1, cutters - 1) * (most_lanes + 1))
    up = -(-blocks.width // step)
    down = blocks.width // step

    shape = most_lanes + 1, widest // step + 1
    slack = None if max_unused is None else (max_unused - widest % step) // step
    tables = _tables(blocks.worth, up.clip(max=widest // step), lanes, shape, cutters, slack)
    loose = tables
    if (up > down).any():  # Each block may seem up to a cell narrower than it is.
        loose = _tables(blocks.worth, down, lanes, shape, cutters, None if slack is None else slack + cutters)

    for room in rooms:
        cells = room // step
        fit = np.flatnonzero(blocks.width <= room)
        cells_left = (cells - up[fit]).clip(0)
        lanes_left = most_lanes - lanes[fit]
        ceiling = (blocks.worth[fit] + loose[-1][lanes_left, cells - down[fit]]).max(initial=0)

        # Start from each item's best block, and let each table in turn choose the next block.
        totals = blocks.worth[fit] + tables[-1][lanes_left, cells_left]
        ranked = np.argsort(-totals, kind="stable")
        first = ranked[np.sort(np.unique(blocks.item[fit][ranked], return_index=True)[1])]
        first = first[totals[first] > -np.inf]
        rows = blocks.content[fit[first]].astype(np.int64)
        cells_left = cells_left[first]
        lanes_left = lanes_left[first]
        for table in reversed(tables[:-1]):
            cells_after = cells_left[:, None] - up
            lanes_after = lanes_left[:, None] - lanes
            allowed = (cells_after >= 0) & (lanes_after >= 0) & (rows[:, blocks.item] + blocks.own <= most[blocks.item])
            totals = np.where(allowed, blocks.worth + table[lanes_after * allowed, cells_after * allowed], -np.inf)
            chosen = totals.argmax(axis=1)
            taken = totals.max(axis=1) > -np.inf
            rows += blocks.content[chosen] * taken[:, None]
            cells_left = cells_left - up[chosen] * taken
            lanes_left = lanes_left - lanes[chosen] * taken
        yield Filled(rows, float(ceiling))


def _blocks(goods: Goods, room: int, slitters: int, cutters: int, exact_widths: bool) -> Blocks:
    """Return what one cutter can take. With a cutter for every lane, single lanes will do."""
    counts = goods.most if cutters < slitters else np.minimum(goods.most, 1)
    # Each item has a block of one lane, one of two lanes, and so on up to its count.
    item = np.arange(len(counts)).repeat(counts)
    first_block = counts.cumsum() - counts
    own = np.arange(len(item)) - first_block[item] + 1
    content = np.zeros((len(item), len(counts)), dtype=np.int8)
    content[np.arange(len(item)), item] = own
    plain = Blocks(content, item, own, lanes=own, width=goods.widths[item] * own, worth=goods.values[item] * own)
    if cutters >= slitters:
        return plain
    rows = _mixed_rows(goods, room, slitters, exact_widths)
    if not len(rows):
        return plain
    mixed = Blocks(
        content=rows,
        item=rows.argmax(axis=1),
        own=rows.max(axis=1),
        lanes=rows.sum(axis=1),
        width=rows @ goods.widths,
        worth=rows @ goods.values,
    )
    return Blocks(*(np.concatenate(pair) for pair in zip(plain, mixed, strict=True)))


def _mixed_rows(goods: Goods, room: int, slitters: int, exact_widths: bool) -> np.ndarray:
    """Return the blocks of several items under one cutter that no other block of as many lanes beats.

    A narrower block that is worth as much beats a wider one, unless `exact_widths` matter for a limit on trim.
    """
    found = [np.zeros((0, len(goods.values)), dtype=np.int8)]
    for shared in np.flatnonzero(np.bincount(goods.cutter) > 1):
        single = np.eye(len(goods.values), dtype=np.int8)[goods.cutter == shared]
        rows = single
        width = single @ goods.widths
        worth = single @ goods.values
        for _ in range(slitters - 1):
            width = np.add.outer(width, single @ goods.widths).ravel()
            worth = np.add.outer(worth, single @ goods.values).ravel()
            order = np.lexsort((-worth, width))
            rising = width[order] if exact_widths else np.maximum.accumulate(worth[order])
            order = order[(np.diff(rising, prepend=0) > 0) & (width[order] <= room)]
            rows = rows[order // len(single)] + single[order % len(single)]
            width = width[order]
            worth = worth[order]
            found.append(rows[np.count_nonzero(rows, axis=1) > 1])
    return np.vstack(found).astype(np.int8)


def _tables(
    worth: Floats, sizes: Ints, lanes: Ints, shape: tuple[int, int], cutters: int, slack: int | None
) -> list[Floats]:
    """Return tables, of which number c holds the most that c blocks are worth within so many lanes and cells.

    With a `slack`, the blocks must leave no more than so many of those cells, and minus infinity says that none do.
    Two blocks may be for one cutter: merged, they need a cutter less, so the pattern is still one that can be run.
    """
    single = np.zeros(shape)
    np.maximum.at(single, (lanes, sizes), worth)
    single = np.maximum.accumulate(single, axis=0)
    empty = np.zeros(shape)
    if slack is None:
        single = np.maximum.accumulate(single, axis=1)
        tables = [empty, single][:cutters]
    else:
        empty[:, max(0, slack + 1) :] = -np.inf
        tables = [empty]
    useful = worth >= single[lanes, sizes]
    blocks = list(zip(worth[useful].tolist(), sizes[useful].tolist(), lanes[useful].tolist(), strict=True))
    while len(tables) < cutters:
        last = tables[-1]
        table = last.copy()
        for value, size, count in blocks:
            target = table[count:, size:]
            np.maximum(target, last[: shape[0] - count, : shape[1] - size] + value, out=target)
        tables.append(table)
        if (table <= last + 1e-12).all():
            break
    return tables


def fill_within(values: Floats, widths: Ints, most: Ints, room: int, slitters: int, cutters: int) -> Ints:
    """Return for each item the best pattern of it and the items before it, with no more lanes of any than `most`.

    Some may be missing, but never the best of all. This is slower than `fill`, whose tables let an item come twice,
    and so mislead it when few pieces are left.
    """
    fits = widths <= room
    if not fits.any():
        return np.zeros((0, len(values)), dtype=np.int64)
    if not fits.all():
        return _spread(fill_within(values[fits], widths[fits], most[fits], room, slitters, cutters), fits)
    most = np.minimum(np.minimum(most, slitters), room // widths)
    unlimited = int(room // widths.min())  # No pattern has room for more lanes.
    # The table needs an axis only for a limit that can bind.
    cutters_bind = cutters < slitters
    slitters_bind = unlimited > slitters
    if slitters_bind:  # They seldom bind the best pattern, and a table without them is many times smaller.
        rows = fill_within(values, widths, most, room, unlimited, cutters if cutters_bind else unlimited)
        allowed = rows.sum(axis=1) <= slitters
        if allowed[(rows @ values).argmax()]:
            return rows[allowed]
    axes = (1 + cutters if cutters_bind else 1), (1 + slitters if slitters_bind else 1)
    step = _step(widths, room, SLOWER * int(most.sum()) * axes[0] * axes[1])
    table = np.zeros((*axes, room // step + 1))
    taken = np.zeros((len(values), *table.shape), dtype=np.int8)

    @cache
    def need(item: int, lanes: int) -> Ints:
        """Return how far these lanes reach along each axis of the table."""
        if not lanes:
            return np.zeros(3, dtype=np.int64)
        cells = min(-(-lanes * widths[item] // step), room // step)
        return np.array([int(cutters_bind), lanes if slitters_bind else 0, cells])

    best_lanes = []
    for item, value in enumerate(values.tolist()):
        before = table.copy()
        options = []
        for lanes in range(1, most[item] + 1):
            c, n, w = need(item, lanes)
            worth = before[: axes[0] - c, : axes[1] - n, : table.shape[2] - w] + lanes * value
            taken[item, c:, n:, w:][worth > table[c:, n:, w:]] = lanes
            np.maximum(table[c:, n:, w:], worth, out=table[c:, n:, w:])
            options.append(worth[-1, -1, -1])
        best_lanes.append(int(np.argmax(options)) + 1)

    # Each pattern ends with its item's best lanes. Read the items before it back from the table, last first.
    rows = np.diag(best_lanes)
    full = np.array(table.shape) - 1
    left = np.array([full - need(item, lanes) for item, lanes in enumerate(best_lanes)])
    for item in reversed(range(len(values) - 1)):
        chosen = taken[(item, *left[item + 1 :].T)]
        rows[item + 1 :, item] = chosen
        left[item + 1 :] -= np.array([need(item, lanes) for lanes in range(most[item] + 1)])[chosen]
    return rows


def count(widths: Ints, room: int, slitters: int, cutters: int) -> float:
    """Return the number of maximal patterns. It is exact, unless the widths are so fine as to need a coarse grid."""
    step = _step(widths, room, int(np.minimum(room // widths, slitters).sum()) * cutters * slitters)
    sizes = np.sort(np.maximum(1, widths // step))[::-1].tolist()
    cells = room // step
    ways = np.zeros((cutters, slitters + 1, cells + 1))  # By the cutters, the lanes and the cells that are used.
    ways[0, 0, 0] = 1
    total = 0.0
    for size in sizes:
        added = np.zeros_like(ways)
        for lanes in range(1, min(slitters, cells // size) + 1):
            added[:, lanes:, lanes * size :] += ways[:, :-lanes, : -lanes * size]
        no_lane_left = added[:, -1].sum()
        no_cutter_left = added[-1, :-1, -size:].sum()
        no_room_left = added[:-1, :-1, -sizes[-1] :].sum()
        total += no_lane_left + no_cutter_left + no_room_left
        ways[1:] += added[:-1]
    return float(total)


def _step(widths: Ints, room: int, passes: int) -> int:
    """Return the ticks in a cell: the widths' common divisor, unless so many passes over that table take too long."""
    exact = int(np.gcd.reduce(widths))
    cells = max(FEWEST_CELLS, min(WORK // max(1, passes), MOST_CELLS))
    return exact if room // exact <= cells else room // cells


def _spread(rows: Ints, kept: Bools) -> Ints:
    """Return rows over all the items, given rows over those that were `kept`."""
    if kept.all():
        return rows
    spread = np.zeros((len(rows), len(kept)), dtype=np.int64)
    spread[:, kept] = rows
    return spread
