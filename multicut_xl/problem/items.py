"""Items are the sheet sizes that are ordered, kept in stock and cut."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from multicut_xl.arrays import Floats


@dataclass(frozen=True)
class Item:
    """An item is a sheet size. A cost, a deviation, a tolerance or a spoilage of None takes the setting's value.

    `filler` pieces may be made for stock, beyond all demand. `machines` names those that may cut the item, and is
    empty if any may. A winder's reel may have a `reel_length` of web, and reels of different lengths never share a run.
    """

    name: str
    width: float
    length: float
    grade: str = ""
    grammage: float | None = None
    stock: float = 0.0
    backlog: float = 0.0
    holding_cost: float | None = None
    backlog_cost: float | None = None
    shortfall_cost: float | None = None
    deviation: float | None = None
    overrun: float | None = None
    underrun: float | None = None
    spoilage: float | None = None
    filler: float = 0.0
    machines: tuple[str, ...] = ()
    reel_length: float | None = None


def field_by_item(items: Sequence[Item], name: str, default: Floats | float = 0.0) -> Floats:
    """Return each item's field `name`, or the `default` where the item has no value of its own."""
    own = np.array([getattr(item, name) for item in items], dtype=float)  # None becomes NaN.
    return np.where(np.isnan(own), default, own)
