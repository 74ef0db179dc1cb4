"""The bounded knapsack takes each item once, with a cutter of its own and no more lanes than the item may have.

It is slower than the unbounded knapsack, which ignores those limits, and so is misled when few pieces are left. A
pattern here is a row with each item's number of lanes. A roll's usable width is the part that lanes may take. Widths
are in ticks, which are tiny whole units, and the table measures them in cells of some ticks each.

The table's axes are cutters, lanes and cells. An entry is the most that items are worth within so many of each.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.patterns.knapsack.grid import (
    ceil_divide,
    choose_ticks_per_cell,
    lanes_that_fit,
    with_all_item_columns,
)

SLOWNESS = 30  # An entry here takes about this many times as long to update as one of the unbounded knapsack.
TableShape = tuple[int, int, int]


def bounded_knapsack(
    values: Floats, widths: Ints, max_lanes_of_item: Ints, usable_width: int, max_lanes: int, max_cutters: int
) -> Ints:
    """Return up to one valuable pattern for each item, as patterns by items.

    The best of all is among them, unless it fits so tightly that rounding its widths up to whole cells loses it.
    Every item must be allowed at least one lane.
    """
    fits = widths <= usable_width
    if not fits.any():
        return np.zeros((0, len(values)), dtype=np.int64)
    if not fits.all():  # Solve without the items that are too wide.
        patterns = bounded_knapsack(
            values[fits], widths[fits], max_lanes_of_item[fits], usable_width, max_lanes, max_cutters
        )
        return with_all_item_columns(patterns, fits)

    max_lanes_of_item = lanes_that_fit(widths, max_lanes_of_item, usable_width, max_lanes)
    cutter_limit = max_cutters if max_cutters < max_lanes else None  # With a cutter for every lane, none run out.
    # First leave a pattern's lanes uncounted. That table is many times smaller, and its best is mostly allowed.
    patterns = _solve(values, widths, max_lanes_of_item, usable_width, cutter_limit, lane_limit=None)
    is_allowed = patterns.sum(axis=1) <= max_lanes
    best = (patterns @ values).argmax()
    if is_allowed[best]:
        return patterns[is_allowed]
    return _solve(values, widths, max_lanes_of_item, usable_width, cutter_limit, lane_limit=max_lanes)


def _solve(
    values: Floats,
    widths: Ints,
    max_lanes_of_item: Ints,
    usable_width: int,
    cutter_limit: int | None,
    lane_limit: int | None,
) -> Ints:
    """Return, for each item, the best pattern in which it is the last item. A limit that is None is not counted."""
    # An axis has an entry for each amount from 0 up to its limit. If it is not counted, it has only the entry for 0.
    cutter_entries = 1 if cutter_limit is None else 1 + cutter_limit
    lane_entries = 1 if lane_limit is None else 1 + lane_limit
    # The more work each cell takes, the coarser the cells must be for the table to be filled in good time.
    updates_per_cell = SLOWNESS * int(max_lanes_of_item.sum()) * cutter_entries * lane_entries
    ticks_per_cell = choose_ticks_per_cell(widths, usable_width, updates_per_cell)
    shape = cutter_entries, lane_entries, 1 + usable_width // ticks_per_cell

    room_taken = _room_taken(widths, max_lanes_of_item.max(), ticks_per_cell, shape)
    lanes_chosen, lanes_if_last = _fill_table(values, max_lanes_of_item, room_taken, shape)
    return _trace_back(lanes_chosen, lanes_if_last, room_taken)


def _room_taken(widths: Ints, most_lanes: int, ticks_per_cell: int, shape: TableShape) -> Ints:
    """Return an array whose entry [item, n] is the cutters, the lanes and the cells that n lanes of the item take."""
    # These arrays are items by n, from 0 up to `most_lanes`.
    lanes = np.tile(np.arange(most_lanes + 1), (len(widths), 1))
    cutters = np.minimum(lanes, 1)
    cells = ceil_divide(lanes * widths[:, None], ticks_per_cell)
    cutter_entries, lane_entries, cell_entries = shape
    # A limit that is not counted has only the entry for 0, so nothing is taken of it.
    cutters = cutters.clip(max=cutter_entries - 1)
    lanes = lanes.clip(max=lane_entries - 1)
    cells = cells.clip(max=cell_entries - 1)  # A width that is rounded up past the roll's counts as the whole roll.
    return np.dstack([cutters, lanes, cells])


def _fill_table(
    values: Floats, max_lanes_of_item: Ints, room_taken: Ints, shape: TableShape
) -> tuple[np.ndarray, list[int]]:
    """Add the items to the table one by one, and return the lane counts that were best.

    `room_taken[item, count]` is the cutters, lanes and cells that so many lanes of the item take. The results are:
    - `lanes_chosen[item]` has the table's shape, and holds the item's best lane count in each entry.
    - `lanes_if_last[item]` is its best lane count, 1 or more, in a pattern on the whole roll with no later item.
    """
    cutter_entries, lane_entries, cell_entries = shape
    table = np.zeros(shape)
    lanes_chosen = np.zeros((len(values), *shape), dtype=np.int8)  # No machine may have over 127 lanes.
    lanes_if_last = []
    for item, value in enumerate(values.tolist()):
        without_item = table.copy()
        values_on_whole_roll = []  # With one lane of the item, with two, and so on.
        for count in range(1, max_lanes_of_item[item] + 1):
            cutters, lanes, cells = room_taken[item, count].tolist()
            # With these lanes, entry [u, l, c] is worth their value plus entry [u - cutters, l - lanes, c - cells].
            # The two slices below line those entries up.
            rest = without_item[: cutter_entries - cutters, : lane_entries - lanes, : cell_entries - cells]
            with_item = rest + count * value
            table_view = table[cutters:, lanes:, cells:]
            is_better = with_item > table_view
            lanes_chosen[item, cutters:, lanes:, cells:][is_better] = count
            np.maximum(table_view, with_item, out=table_view)  # This updates `table`.
            values_on_whole_roll.append(with_item[-1, -1, -1])  # The last entry is the whole roll.
        lanes_if_last.append(int(np.argmax(values_on_whole_roll)) + 1)
    return lanes_chosen, lanes_if_last


def _trace_back(lanes_chosen: np.ndarray, lanes_if_last: list[int], room_taken: Ints) -> Ints:
    """Return, for each item, the best pattern that ends with it, as patterns by items.

    Pattern n starts with `lanes_if_last[n]` lanes of item n. Each earlier item, last first, then gets the lanes that
    were chosen for it in the entry for the cutters, lanes and cells that are still left.
    """
    item_count, *table_shape = lanes_chosen.shape
    patterns = np.diag(lanes_if_last)
    whole_roll = np.array(table_shape) - 1
    # This is patterns by (cutters, lanes, cells).
    room_left = whole_roll - room_taken[np.arange(item_count), lanes_if_last]
    for item in reversed(range(item_count - 1)):
        later = slice(item + 1, None)  # The patterns that end with a later item.
        cutters_left, lanes_left, cells_left = room_left[later].T
        counts = lanes_chosen[item, cutters_left, lanes_left, cells_left]
        patterns[later, item] = counts
        room_left[later] -= room_taken[item, counts]
    return patterns
