"""The paper: which rolls there are, what each costs, and how much of it has arrived by each period."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats


class Roll(NamedTuple):
    grade: str
    width: float

    @property
    def label(self) -> str:
        """Return the width and grade, as `mounted_roll` has them. A semicolon would part that setting's values."""
        return " ".join(f"{self.width:.12g} {self.grade}".replace(";", ",").split())


@dataclass(frozen=True)
class Lot:
    """A row of the `rolls` table, in web length. A `price` of None leaves it to another row, or to `paper_cost`.

    `period` is the index of the first period in which it can be used. For paper that comes after the last one, it is
    the number of periods, and `arrives` keeps the date. Where the amount or the price was given by weight, its
    `_weight` is the tonnes in one unit of web: no plan reads that, but a new workbook gets the row as it was typed.
    """

    grade: str
    width: float
    price: float | None = None
    available: float = math.inf
    period: int = 0
    grammage: float | None = None
    reel_length: float | None = None
    arrives: str = ""
    amount_weight: float | None = field(default=None, compare=False)
    price_weight: float | None = field(default=None, compare=False)

    @property
    def roll(self) -> Roll:
        return Roll(self.grade, round(self.width, 6))


@dataclass(frozen=True, eq=False)
class Paper:
    """The rolls on offer, with their prices and the web length that there is of each.

    `price` and `arrived` are rolls by periods; `total` counts every lot, whenever it comes. Infinite is no limit.
    """

    rolls: tuple[Roll, ...]
    price: Floats
    arrived: Floats
    total: Floats

    @classmethod
    def of(cls, lots: Iterable[Lot], paper_cost: Floats) -> Paper:
        """Gather the lots by roll. `paper_cost` is by period, for the widest roll."""
        lots = list(lots)
        rolls = tuple(sorted({lot.roll for lot in lots}))
        index = {roll: n for n, roll in enumerate(rolls)}
        widths = np.array([roll.width for roll in rolls])
        price = np.outer(widths / widths.max(), paper_cost)
        arrived = np.zeros((len(rolls), len(paper_cost) + 1))  # The last column stands for any later time.
        for lot in lots:
            arrived[index[lot.roll], lot.period :] += lot.available
            if lot.price is not None:
                price[index[lot.roll]] = lot.price
        return cls(rolls, price, arrived[:, :-1], arrived[:, -1])

    @cached_property
    def index(self) -> dict[Roll, int]:
        return {roll: n for n, roll in enumerate(self.rolls)}

    @cached_property
    def widths(self) -> Floats:
        return np.array([roll.width for roll in self.rolls])

    @cached_property
    def cheapest(self) -> int:
        """Return the roll that blank paper is taken from; of several, the narrowest."""
        return int(np.lexsort((self.widths, self.price.sum(axis=1)))[0])

    @cached_property
    def price_by_area(self) -> dict[str, float]:
        """Return each grade's lowest price for a unit of web length and of width."""
        lowest: dict[str, float] = {}
        for roll, price in zip(self.rolls, self.price.min(axis=1).tolist(), strict=True):
            lowest[roll.grade] = min(price / roll.width, lowest.get(roll.grade, math.inf))
        return lowest
