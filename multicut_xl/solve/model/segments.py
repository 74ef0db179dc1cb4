"""This module cuts the cost curves into straight segments, for the linear and the integer programs.

A curve gives an item's cost in a period by its pieces made to date. A kink is a number of pieces at which its slope
changes. Nothing is made in a closed period, so the curves of an open period and of the closed ones after it are added
up. Those periods together are a stage.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.noise import CUT_NOISE
from multicut_xl.stances import StockCostCurves

SLOPE_NOISE = 1e-12  # A slope, or a change of slope, below this is none.


class Segments(NamedTuple):
    """These are the segments of every item's curve in every stage. A curve's segments go from nothing made upwards.

    `falls` marks the items whose cheapest production to date is lower in some stage than in the stage before. Only for
    those does a program have to be told that production to date never falls.
    """

    item: Ints  # By segment.
    stage: Ints  # By segment.
    size: Floats  # By segment: the pieces that it spans. A curve's last segment is infinite.
    slope: Floats  # By segment: the cost of each of those pieces.
    is_tempted_to_fall: Bools  # By item.

    @classmethod
    def of(cls, curves: StockCostCurves, open_periods: list[int]) -> Segments:
        """Return the segments of these curves, with a stage for each of the open periods."""
        items = []
        stages = []
        sizes = []
        slopes = []
        cheapest_production = np.zeros((len(curves.breakpoints), len(open_periods)))  # Items by stages.
        stage_ends = [*open_periods[1:], None]  # The last stage goes on to the end.
        for stage, (start, end) in enumerate(zip(open_periods, stage_ends, strict=True)):
            # These are items by the stretches before, between and after the kinks.
            kinks, stretch_slopes = breakpoints_and_slopes(curves, slice(start, end))
            stretch_ends = _merged_ends(kinks, stretch_slopes)
            stretch_sizes = np.diff(stretch_ends, axis=1, prepend=0)

            item, stretch = (stretch_sizes > 0).nonzero()
            items.append(item)
            stages.append(np.full(len(item), stage))
            sizes.append(stretch_sizes[item, stretch])
            slopes.append(stretch_slopes[item, stretch])
            is_downhill = stretch_slopes < -SLOPE_NOISE
            cheapest_production[:, stage] = np.where(is_downhill, stretch_ends, 0).max(axis=1)
        change_by_stage = np.diff(cheapest_production, axis=1, prepend=0)
        falls = change_by_stage.min(axis=1) < -CUT_NOISE
        return cls(np.concatenate(items), np.concatenate(stages), np.concatenate(sizes), np.concatenate(slopes), falls)


def _merged_ends(kinks: Floats, slopes: Floats) -> Floats:
    """Return the pieces at which each stretch of a curve ends, with neighbours of one slope merged into the last.

    Each row is an item's curve. Kinks at 4 and 9 with slopes of -1, -1 and 2 give ends at 0, 9 and infinity, so that
    the first stretch is empty.
    """
    sizes = np.diff(kinks.clip(0), axis=1, prepend=0, append=np.inf)
    ends = sizes.cumsum(axis=1)
    slope_rises_after = np.diff(slopes, axis=1, append=np.inf) > SLOPE_NOISE
    true_ends = np.where(slope_rises_after, ends, 0)
    return np.maximum.accumulate(true_ends, axis=1)  # Any other stretch ends where the one before it does.


def breakpoints_and_slopes(curves: StockCostCurves, periods: slice) -> tuple[Floats, Floats]:
    """Add up each item's curves over these periods, and return the sum's sorted kinks and its slopes.

    Both have a row for each item. There is a slope before each kink, and one more after the last. Below all the kinks,
    each piece saves every kink's `under`. At each kink, the slope then rises by its `over` plus its `under`.
    """
    item_count = len(curves.breakpoints)
    kinks = curves.breakpoints[:, periods].reshape(item_count, -1)
    over = curves.cost_per_piece_above[:, periods].reshape(item_count, -1)
    under = curves.cost_per_piece_below[:, periods].reshape(item_count, -1)
    order = kinks.argsort(axis=1)
    rise_after_kink = np.take_along_axis(over + under, order, axis=1).cumsum(axis=1)
    rise_so_far = np.hstack([np.zeros((item_count, 1)), rise_after_kink])
    slopes = rise_so_far - under.sum(axis=1, keepdims=True)
    slopes[:, -1] = slopes[:, -1].clip(0)  # A rounding error must not let endless production pay.
    return np.take_along_axis(kinks, order, axis=1), slopes
