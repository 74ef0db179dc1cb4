"""The curves as straight pieces, for the linear and the integer programs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.stances import Curves

FLAT = 1e-12  # A slope, or a change of slope, below this is none.


class Pieces(NamedTuple):
    """Each curve's pieces, from nothing made upwards. A stage is an open period with the closed ones after it.

    `falls` marks the items that are best made less of by some stage than by the one before. Only for those does a
    program have to be told that production to date never falls.
    """

    item: Ints
    stage: Ints
    size: Floats
    slope: Floats
    falls: Bools

    @classmethod
    def of(cls, curves: Curves, open_periods: list[int]) -> Pieces:
        parts = []
        cheapest_level = np.zeros((len(curves.kinks), len(open_periods)))
        for stage, (first, end) in enumerate(zip(open_periods, [*open_periods[1:], None], strict=True)):
            kinks, slopes = bends(curves, slice(first, end))
            ends = np.diff(kinks.clip(0), axis=1, prepend=0, append=np.inf).cumsum(axis=1)
            # Pieces of one slope are one piece, which ends where the slope rises.
            rises = np.diff(slopes, axis=1, append=np.inf) > FLAT
            ends = np.maximum.accumulate(np.where(rises, ends, 0), axis=1)
            sizes = np.diff(ends, axis=1, prepend=0)
            item, piece = (sizes > 0).nonzero()
            parts.append((item, np.full(len(item), stage), sizes[item, piece], slopes[item, piece]))
            cheapest_level[:, stage] = np.where(slopes < -FLAT, ends, 0).max(axis=1)
        items, stages, sizes, slopes = map(np.concatenate, zip(*parts, strict=True))
        falls = np.diff(cheapest_level, axis=1, prepend=0).min(axis=1) < -1e-9
        return cls(items, stages, sizes, slopes, falls)


def bends(curves: Curves, periods: slice) -> tuple[Floats, Floats]:
    """Return each item's sorted kinks in these periods together, and the slope before each kink and after the last."""
    count = len(curves.kinks)
    kinks, over, under = (part[:, periods].reshape(count, -1) for part in (curves.kinks, curves.over, curves.under))
    order = kinks.argsort(axis=1)
    rises = np.take_along_axis(over + under, order, axis=1).cumsum(axis=1)
    slopes = np.hstack([np.zeros((count, 1)), rises]) - under.sum(axis=1, keepdims=True)
    slopes[:, -1] = slopes[:, -1].clip(0)
    return np.take_along_axis(kinks, order, axis=1), slopes
