"""Customers' order lines, and the terms on which each ships."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints

PIECE_EPSILON = 1e-6  # Counts of pieces that differ by less are equal: floating-point arithmetic may lose so much.
HAIR = PIECE_EPSILON


class DoneShipment(NamedTuple):
    """The one shipment of a line that left in a done period."""

    period: int
    pieces: float


@dataclass(frozen=True)
class OrderLine:
    """A customer's order for pieces of `problem.items[item]`, wanted by the end of `period`; `due` is as it was given.

    A `period` of -1 is before the first, so the line is opening backlog, on top of the item's own. Any other line adds
    to the forecast if it stands `beside` it, in the `orders` table; otherwise the forecast is the sum of such lines.
    `weight` is the tonnes, and the grammage or 0 for the item's, of a line that was given by weight.

    The customer has had `shipped` of the `quantity` already. A tolerance is a share of the whole quantity, and None
    takes the item's. A `late_cost` of None takes the setting.
    """

    item: int
    period: int
    quantity: float
    due: str = ""
    order: str = ""
    customer: str = ""
    priority: float = 1.0
    beside: bool = True
    weight: tuple[float, float] | None = field(default=None, compare=False)
    shipped: float = 0.0
    overrun: float | None = None
    underrun: float | None = None
    late_cost: float | None = None
    done_shipment: DoneShipment | None = None

    @property
    def open(self) -> float:
        """Return the pieces that are still to ship."""
        return max(0.0, self.quantity - self.shipped)

    def least(self, items_underrun: float) -> float:
        """Return the fewest further pieces that complete the line."""
        underrun = items_underrun if self.underrun is None else self.underrun
        whole = math.ceil(self.quantity * (1 - underrun) - self.shipped - PIECE_EPSILON)
        return min(self.open, max(0.0, float(whole)))

    def most(self, items_overrun: float) -> float:
        """Return the most further pieces that the customer takes."""
        overrun = items_overrun if self.overrun is None else self.overrun
        whole = math.floor(self.quantity * (1 + overrun) - self.shipped + PIECE_EPSILON)
        return max(self.open, float(whole))


@dataclass(frozen=True, eq=False)
class LineTerms:
    """The lines as arrays. Each takes from `least` to `most` pieces, and has ordered `wanted` of them.

    `late_charge` is what each period of lateness costs, with the line's priority in it.
    """

    item: Ints
    period: Ints
    wanted: Floats
    least: Floats
    most: Floats
    priority: Floats
    late_charge: Floats

    @classmethod
    def of(cls, lines: Sequence[OrderLine], underrun: Floats, overrun: Floats, late_cost: float) -> LineTerms:
        """Work out the terms from the items' tolerances and the setting `late_cost`."""
        wanted = np.array([line.open for line in lines], dtype=float)
        least = np.array([line.least(underrun[line.item]) for line in lines], dtype=float)
        most = np.array([line.most(overrun[line.item]) for line in lines], dtype=float)
        for number, line in enumerate(lines):
            if line.done_shipment:  # What has left is settled, and can be neither more nor less.
                wanted[number] = least[number] = most[number] = line.done_shipment.pieces
        priority = np.array([line.priority for line in lines], dtype=float)
        late_costs = np.array([late_cost if line.late_cost is None else line.late_cost for line in lines], dtype=float)
        return cls(
            item=np.array([line.item for line in lines], dtype=np.int64),
            period=np.array([line.period for line in lines], dtype=np.int64),
            wanted=wanted,
            least=least,
            most=most,
            priority=priority,
            late_charge=late_costs * priority,
        )

    def to_date(self, values: Floats, shape: tuple[int, ...]) -> Floats:
        """Add up a value of each line, as items by periods, over the lines that are due by each period."""
        totals = np.zeros(shape)
        np.add.at(totals, (self.item, self.period.clip(0)), values)
        return totals.cumsum(axis=1)
