"""This module holds customers' order lines, and the terms on which each ships."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints

PIECE_EPSILON = 1e-6  # Counts of pieces that differ by less are equal: floating-point arithmetic may lose so much.


class DoneShipment(NamedTuple):
    """An order line has shipped with so many `pieces` in this done `period`."""

    period: int
    pieces: float


@dataclass(frozen=True)
class OrderLine:
    """A customer wants pieces of `problem.items[item]` by the end of `period`. `due` is that day as it was given.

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
    adds_to_forecast: bool = True
    tonnes_and_grammage: tuple[float, float] | None = field(default=None, compare=False)
    shipped: float = 0.0
    overrun: float | None = None
    underrun: float | None = None
    late_cost: float | None = None
    shipment_in_done_period: DoneShipment | None = None

    @property
    def open_pieces(self) -> float:
        """Return the pieces that are still to ship."""
        return max(0.0, self.quantity - self.shipped)

    def fewest_accepted(self, items_underrun: float) -> float:
        """Return the fewest further pieces that complete the line. Its own underrun wins over its item's.

        Of 100 ordered with an underrun of 0.1 and 30 shipped, that is 60. Rounding up never asks for more than is open.
        """
        underrun = items_underrun if self.underrun is None else self.underrun
        lacking = self.quantity * (1 - underrun) - self.shipped
        whole_pieces = max(0, math.ceil(lacking - PIECE_EPSILON))
        return min(self.open_pieces, float(whole_pieces))

    def most_accepted(self, items_overrun: float) -> float:
        """Return the most further pieces that the customer takes. The line's own overrun wins over its item's.

        Of 100 ordered with an overrun of 0.1 and 30 shipped, that is 80. Rounding down never allows less than is open.
        """
        overrun = items_overrun if self.overrun is None else self.overrun
        accepted = self.quantity * (1 + overrun) - self.shipped
        whole_pieces = math.floor(accepted + PIECE_EPSILON)
        return max(self.open_pieces, float(whole_pieces))


@dataclass(frozen=True, eq=False)
class LineArrays:
    """These arrays have a value for each order line, and say on what terms it ships.

    `wanted` is the pieces that are still open. With its underrun and overrun, the line accepts from `least` to `most`.
    `late_charge` is what each period of lateness costs, with the line's priority in it.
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
        """Return the lines' terms. A line with none of its own takes its item's tolerances, and this `late_cost`."""
        wanted = np.array([line.open_pieces for line in lines], dtype=float)
        least = np.array([line.fewest_accepted(underrun[line.item]) for line in lines], dtype=float)
        most = np.array([line.most_accepted(overrun[line.item]) for line in lines], dtype=float)
        for number, line in enumerate(lines):
            if line.shipment_in_done_period:  # What has left is settled, and can be neither more nor less.
                wanted[number] = least[number] = most[number] = line.shipment_in_done_period.pieces
        priority = np.array([line.priority for line in lines], dtype=float)
        late_costs = np.array([late_cost if line.late_cost is None else line.late_cost for line in lines], dtype=float)
        return cls(
            item=np.array([line.item for line in lines], dtype=np.int64),
            period=np.array([line.period for line in lines], dtype=np.int64),
            wanted_pieces=wanted,
            fewest_accepted=least,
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
