"""This module counts the maximal patterns on a roll: those to which no lane can be added.

A roll's usable width is the part that lanes may take. Widths are in ticks, which are tiny whole units, and the count
measures them in cells of some ticks each. Each item in a pattern takes one cutter, however many lanes it has.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.patterns.knapsack.grid import choose_ticks_per_cell

# An axis of the counts goes by how much of a limit is used. These pick its last entry, and all the others.
NONE_LEFT = -1
SOME_LEFT = slice(None, -1)


def count_maximal(widths: Ints, usable_width: int, max_lanes: int, max_cutters: int) -> float:
    """Return the number of maximal patterns. It is exact, unless the widths are too fine for the cells.

    Items are added widest first, and each pattern is counted when its narrowest item is added.
    """
    ticks_per_cell = _affordable_ticks_per_cell(widths, usable_width, max_lanes, max_cutters)
    roll_cells = usable_width // ticks_per_cell
    cells_of_items = sorted(np.maximum(1, widths // ticks_per_cell).tolist(), reverse=True)
    # Entry [u, l, c] counts the patterns so far that use u cutters, l lanes and c cells, and have a cutter free.
    open_patterns = np.zeros((max_cutters, max_lanes + 1, roll_cells + 1))
    open_patterns[0, 0, 0] = 1  # The empty pattern.
    total = 0.0
    for item_cells in cells_of_items:
        with_item = _with_item_added(open_patterns, item_cells)
        total += _count_full(with_item, item_cells, narrowest_cells=cells_of_items[-1])
        # Now count the item's own cutter, which moves each pattern up one entry. Those with none left go no further.
        open_patterns[1:] += with_item[:-1]
    return float(total)


def _affordable_ticks_per_cell(widths: Ints, usable_width: int, max_lanes: int, max_cutters: int) -> int:
    """Return the size of a cell. The more work each cell takes, the coarser the cells must be."""
    lanes_that_fit = np.minimum(usable_width // widths, max_lanes)  # By item.
    # The table of counts is cutters by lanes by cells. Each lane count of each item takes one pass over it.
    passes = int(lanes_that_fit.sum())
    updates_per_cell = passes * max_cutters * max_lanes
    return choose_ticks_per_cell(widths, usable_width, updates_per_cell)


def _with_item_added(counts: Floats, item_cells: int) -> Floats:
    """Count the patterns that come of adding one or more lanes of an item to these. Its cutter is not counted yet."""
    _, lane_entries, cell_entries = counts.shape
    most_lanes = min(lane_entries - 1, (cell_entries - 1) // item_cells)
    with_item = np.zeros_like(counts)
    for lanes in range(1, most_lanes + 1):
        cells = lanes * item_cells
        with_item[:, lanes:, cells:] += counts[:, :-lanes, :-cells]  # Each pattern gains these lanes and cells.
    return with_item


def _count_full(counts: Floats, item_cells: int, narrowest_cells: int) -> float:
    """Return how many of these patterns can take no more lanes, of the item just added or of a narrower one.

    `counts` is cutters by lanes by cells used. The cutters are those of the earlier items, from 0 to all but one. In
    the last of those entries, the item just added took the last cutter. The three cases below do not overlap.
    """
    too_full_for_item = slice(-item_cells, None)  # Fewer than `item_cells` are free.
    too_full_for_any_item = slice(-narrowest_cells, None)
    no_lane_left = counts[:, NONE_LEFT, :].sum()
    # If the item took the last cutter, no other item can join. So only a further lane of this one must not fit.
    no_cutter_left = counts[NONE_LEFT, SOME_LEFT, too_full_for_item].sum()
    # With a cutter free, any item could join. So even the narrowest must not fit.
    no_width_left = counts[SOME_LEFT, SOME_LEFT, too_full_for_any_item].sum()
    return no_lane_left + no_cutter_left + no_width_left
