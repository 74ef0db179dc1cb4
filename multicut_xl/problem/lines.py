"""This module holds customers' order lines, one by one and as arrays.

The underrun and the overrun are the shares by which a delivery may be below and above the order. A "done" period is one
of the plan's periods that is over.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints

PIECE_EPSILON = 1e-6  # Counts of pieces that differ by less are equal: floating-point arithmetic may lose so much.


class DoneShipment(NamedTuple):
    """An order line has shipped with so many `pieces`, in the done period with this index."""

    period: int
    pieces: float


@dataclass(frozen=True)
class OrderLine:
    """A customer wants pieces of `problem.items[item]` by the end of `period`. `due` is that day as it was typed.

    A `period` of -1 is before the first, so the line is overdue. A line of the `orders` table `is_on_top_of_forecast`.
    If the demand itself was given as order lines, the forecast is their sum, and they do not add to it.

    The customer had `shipped` of the `quantity` before the first period. If the rest has gone out since, that is the
    `shipment_in_done_period`. An overrun or underrun of None takes the item's, and a `late_cost` of None the setting.
    """

    item: int
    period: int
    quantity: float
    due: str = ""
    order: str = ""
    customer: str = ""
    priority: float = 1.0
    is_on_top_of_forecast: bool = True
    # Only a line that was ordered by weight has these. A grammage of 0 stands for the item's.
    tonnes_and_grammage: tuple[float, float] | None = field(default=None, compare=False)
    shipped: float = 0.0
    overrun: float | None = None
    underrun: float | None = None
    late_cost: float | None = None
    shipment_in_done_period: DoneShipment | None = None

    @property
    def open_pieces(self) -> float:
        """Return the pieces that were still to ship when the first period began."""
        return max(0.0, self.quantity - self.shipped)

    def fewest_accepted(self, item_underrun: float) -> float:
        """Return the fewest further pieces that complete the line. Its own underrun wins over its item's.

        Of 100 ordered with an underrun of 0.1 and 30 shipped, that is 60. Rounding up never asks for more than is open.
        """
        underrun = item_underrun if self.underrun is None else self.underrun
        lacking = self.quantity * (1 - underrun) - self.shipped
        whole_pieces = max(0, math.ceil(lacking - PIECE_EPSILON))
        return min(self.open_pieces, float(whole_pieces))

    def most_accepted(self, item_overrun: float) -> float:
        """Return the most further pieces that the customer takes. The line's own overrun wins over its item's.

        Of 100 ordered with an overrun of 0.1 and 30 shipped, that is 80. Rounding down never allows less than is open.
        """
        overrun = item_overrun if self.overrun is None else self.overrun
        accepted = self.quantity * (1 + overrun) - self.shipped
        whole_pieces = math.floor(accepted + PIECE_EPSILON)
        return max(self.open_pieces, float(whole_pieces))


@dataclass(frozen=True, eq=False)
class LineArrays:
    """These arrays have a value for each order line.

    `wanted_pieces` are a line's open pieces, or the pieces of its shipment in a done period if it has one.
    `late_cost_per_period` is already multiplied by the line's priority.
    """

    item: Ints
    period: Ints
    wanted_pieces: Floats
    fewest_accepted: Floats
    most_accepted: Floats
    priority: Floats
    late_cost_per_period: Floats

    @classmethod
    def of(cls, lines: Sequence[OrderLine], underrun: Floats, overrun: Floats, late_cost: float) -> LineArrays:
        """Make arrays of the lines.

        `underrun`, `overrun` and `late_cost` are the defaults for a line that lacks its own. The first two are by item.
        """
        wanted = np.array([line.open_pieces for line in lines], dtype=float)
        fewest = np.array([line.fewest_accepted(underrun[line.item]) for line in lines], dtype=float)
        most = np.array([line.most_accepted(overrun[line.item]) for line in lines], dtype=float)
        for index, line in enumerate(lines):
            if line.shipment_in_done_period:  # A line that has shipped takes exactly the pieces that went out.
                wanted[index] = fewest[index] = most[index] = line.shipment_in_done_period.pieces
        priority = np.array([line.priority for line in lines], dtype=float)
        late_costs = np.array([late_cost if line.late_cost is None else line.late_cost for line in lines], dtype=float)
        return cls(
            item=np.array([line.item for line in lines], dtype=np.int64),
            period=np.array([line.period for line in lines], dtype=np.int64),
            wanted_pieces=wanted,
            fewest_accepted=fewest,
            most_accepted=most,
            priority=priority,
            late_cost_per_period=late_costs * priority,
        )

    def sum_to_date_by_item(self, values: Floats, shape: tuple[int, ...]) -> Floats:
        """Add up `values`, one for each line, over the lines that are due by each period.

        The result has this `shape`, which is items by periods. An overdue line counts from the first period.
        """
        totals = np.zeros(shape)
        np.add.at(totals, (self.item, self.period.clip(min=0)), values)  # An overdue line has the period -1.
        return totals.cumsum(axis=1)
