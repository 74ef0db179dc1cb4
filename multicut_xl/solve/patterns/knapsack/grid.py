"""The tables of dynamic programming measure width on a grid of cells. A cell is some ticks, which are tiny units.

A roll's usable width is the part that lanes may take. All widths are whole numbers of ticks.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Bools, Ints

MOST_UPDATES = 3 * 10**8  # The work that one table may take, in updates of its entries.
FEWEST_CELLS = 1000  # A roll may always have this many cells, whatever the work,
MOST_CELLS = 30_000  # and needs no more than this many. Rounding a cell down to whole ticks may add some.


def choose_ticks_per_cell(widths: Ints, usable_width: int, updates_per_cell: int) -> int:
    """Return the size of a cell: the widths' common divisor, or more if so fine a table would take too long."""
    affordable_cells = min(MOST_UPDATES // max(1, updates_per_cell), MOST_CELLS)
    most_cells = max(FEWEST_CELLS, affordable_cells)
    common_divisor = int(np.gcd.reduce(widths))
    if usable_width // common_divisor <= most_cells:
        return common_divisor
    return usable_width // most_cells


def ceil_divide(amount: Ints, divisor: Ints | int) -> Ints:
    """Divide whole numbers, and round up: 7 by 2 gives 4."""
    return -(-amount // divisor)


def lanes_that_fit(widths: Ints, max_lanes_of_item: Ints, usable_width: int, max_lanes: int) -> Ints:
    """Return the most lanes that each item can have, within its own limit, the pattern's limit and the width."""
    return np.minimum(np.minimum(max_lanes_of_item, max_lanes), usable_width // widths)


def with_all_item_columns(patterns: Ints, is_kept: Bools) -> Ints:
    """Widen an array of patterns by kept items into one of patterns by all items. The others get no lanes."""
    if is_kept.all():
        return patterns
    widened = np.zeros((len(patterns), len(is_kept)), dtype=np.int64)
    widened[:, is_kept] = patterns
    return widened
