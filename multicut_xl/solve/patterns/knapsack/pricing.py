"""This module solves the pricing problem of column generation, with an unbounded and a bounded knapsack.

A pattern here is a row with each item's number of lanes. A roll's usable width is the part that lanes may take.
A pattern has at most `max_lanes` lanes and `max_cutters` cutters, and each item has its own `max_lanes_of_item` too.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.solve.patterns.knapsack.blocks import PricedItems
from multicut_xl.solve.patterns.knapsack.bounded import bounded_knapsack
from multicut_xl.solve.patterns.knapsack.grid import with_all_item_columns
from multicut_xl.solve.patterns.knapsack.unbounded import Answer, UnboundedKnapsack


def best_patterns(
    items: PricedItems, usable_widths: list[int], max_lanes: int, max_cutters: int, max_unused: int | None
) -> list[Answer]:
    """Return, for each of the ascending `usable_widths`, some valuable patterns and an upper bound on their value.

    There is about one pattern for each item. The knapsacks round widths up, so they may miss a very tight fit.
    `max_unused` is the limit on trim, if there is one. The search aims to keep it, but the caller must still check it.
    """
    if max_unused is not None and len(usable_widths) > 1:  # With a limit on trim, a knapsack serves only one width.
        return [best_patterns(items, [width], max_lanes, max_cutters, max_unused)[0] for width in usable_widths]
    widest = usable_widths[-1]  # They ascend.
    item_fits = items.widths <= widest
    if not item_fits.any():
        no_patterns = np.zeros((0, len(item_fits)), dtype=np.int64)
        return [Answer(no_patterns, upper_bound=0.0)] * len(usable_widths)
    items = items.where(item_fits)
    unbounded = UnboundedKnapsack(items, widest, max_lanes, max_cutters, max_unused)
    answers = []
    for usable_width in usable_widths:
        patterns, upper_bound = unbounded.answer(usable_width)
        lanes_that_fit = np.minimum(max_lanes, usable_width // items.widths)
        may_have_too_many_lanes = (lanes_that_fit > items.max_lanes_of_item).any()
        if may_have_too_many_lanes:  # Cut the excess off, and ask the slower bounded knapsack too.
            cut_down = np.minimum(patterns, items.max_lanes_of_item)
            bounded = bounded_knapsack(
                items.values, items.widths, items.max_lanes_of_item, usable_width, max_lanes, max_cutters
            )
            patterns = np.vstack([cut_down, bounded])
        # The items that were too wide get their columns back, with no lanes.
        answers.append(Answer(with_all_item_columns(patterns, item_fits), upper_bound))
    return answers
