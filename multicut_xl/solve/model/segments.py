"""This module cuts the cost curves into straight segments, for the linear and the integer programs.

A curve gives an item's cost in a period by its pieces made to date. Each of its breakpoints adds a cost for every piece
above it, and a cost for every piece below it. The curves' arrays are items by periods by breakpoints.

A stage is a period in which runs can be made, with the periods after it in which none can. Production to date is the
same throughout a stage, so its periods' curves are added up. An interval is the range of pieces before, between or
after breakpoints. A segment is one interval, or several neighbours with the same slope.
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

    An item `is_tempted_to_fall` if its cheapest production to date is lower in some stage than in the stage before.
    Only for such an item does a program have to be told that production to date never falls.
    """

    item: Ints  # By segment.
    stage: Ints  # By segment.
    size: Floats  # By segment: the pieces that it spans. A curve's last segment is infinite.
    slope: Floats  # By segment: the cost of each of those pieces.
    is_tempted_to_fall: Bools  # By item.

    @classmethod
    def of(cls, curves: StockCostCurves, runnable_periods: list[int]) -> Segments:
        """Return the segments of these curves, with a stage for each of the periods in which runs can be made."""
        items = []
        stages = []
        sizes = []
        slopes = []
        cheapest_production = np.zeros((len(curves.breakpoints), len(runnable_periods)))  # Items by stages.
        stage_ends = [*runnable_periods[1:], None]  # The last stage goes on to the end.
        for stage, (start, end) in enumerate(zip(runnable_periods, stage_ends, strict=True)):
            breakpoints, interval_slopes = breakpoints_and_slopes(curves, slice(start, end))
            interval_ends = _merged_ends(breakpoints, interval_slopes)  # Items by intervals, as are the slopes.
            cheapest_production[:, stage] = _cheapest_production(interval_ends, interval_slopes)

            interval_sizes = np.diff(interval_ends, axis=1, prepend=0)
            item, interval = (interval_sizes > 0).nonzero()  # Each interval that merging left non-empty is a segment.
            items.append(item)
            stages.append(np.full(len(item), stage))
            sizes.append(interval_sizes[item, interval])
            slopes.append(interval_slopes[item, interval])
        change_by_stage = np.diff(cheapest_production, axis=1, prepend=0)
        return cls(
            item=np.concatenate(items),
            stage=np.concatenate(stages),
            size=np.concatenate(sizes),
            slope=np.concatenate(slopes),
            is_tempted_to_fall=change_by_stage.min(axis=1) < -CUT_NOISE,  # A smaller fall is a rounding error.
        )


def _cheapest_production(interval_ends: Floats, slopes: Floats) -> Floats:
    """Return the pieces at which each item's cost is least: the end of its last interval that slopes down, or 0."""
    slopes_down = slopes < -SLOPE_NOISE
    return np.where(slopes_down, interval_ends, 0).max(axis=1)


def _merged_ends(breakpoints: Floats, slopes: Floats) -> Floats:
    """Return the pieces at which each interval ends, once neighbours of one slope are merged into the last of them.

    Each row is an item's curve. Breakpoints at 4 and 9, with slopes of -1, -1 and 2, give ends at 0, 9 and infinity.
    So the first interval is left empty.
    """
    unmerged_ends = _interval_ends(breakpoints)
    # A segment ends where the slope rises. An infinite slope is appended, so that the last interval ends one too.
    ends_a_segment = np.diff(slopes, axis=1, append=np.inf) > SLOPE_NOISE
    segment_ends = np.where(ends_a_segment, unmerged_ends, 0)
    # Each 0 takes the end before it, which leaves its interval empty.
    return np.maximum.accumulate(segment_ends, axis=1)


def _interval_ends(breakpoints: Floats) -> Floats:
    """Return the pieces at which each interval ends, as items by intervals. The last one ends at infinity."""
    # A breakpoint is negative if stock already covers its demand. It then counts as 0.
    interval_sizes = np.diff(breakpoints.clip(min=0), axis=1, prepend=0, append=np.inf)
    return interval_sizes.cumsum(axis=1)


def breakpoints_and_slopes(curves: StockCostCurves, periods: slice) -> tuple[Floats, Floats]:
    """Add up each item's curves over these periods, and return the sum's sorted breakpoints and its slopes.

    Both have a row for each item. There is a slope before each breakpoint, and one more after the last.
    """
    # The sum has the breakpoints of all the periods, so their two axes become one.
    item_count = len(curves.breakpoints)
    breakpoints = curves.breakpoints[:, periods].reshape(item_count, -1)
    cost_above = curves.cost_per_piece_above[:, periods].reshape(item_count, -1)
    cost_below = curves.cost_per_piece_below[:, periods].reshape(item_count, -1)
    order = breakpoints.argsort(axis=1)

    # Below all the breakpoints, one more piece saves every cost below. Past each, it loses that saving, and pays the
    # cost above.
    first_slope = -cost_below.sum(axis=1, keepdims=True)
    rise_to_breakpoint = np.take_along_axis(cost_above + cost_below, order, axis=1).cumsum(axis=1)
    slopes = first_slope + np.hstack([np.zeros((item_count, 1)), rise_to_breakpoint])
    slopes[:, -1] = slopes[:, -1].clip(0)  # A rounding error must not let endless production pay.
    return np.take_along_axis(breakpoints, order, axis=1), slopes
