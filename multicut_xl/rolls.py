"""This module holds the paper: which rolls there are, what each costs, and how much has arrived by each period."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.runs import WIDTH_DECIMALS


class Roll(NamedTuple):
    """A roll is one grade in one width, however many reels of it there are."""

    grade: str
    width: float

    @property
    def label(self) -> str:
        """Return the roll as the setting `mounted_roll` names it, such as `2800 Kraft`.

        A semicolon in the grade becomes a comma, since semicolons separate a setting's values.
        """
        grade_words = self.grade.replace(";", ",").split()
        return " ".join([f"{self.width:.12g}", *grade_words])


@dataclass(frozen=True)
class RollLot:
    """A lot is a row of the `rolls` table. `available` is a web length, and `price` is for one metre or foot of it.

    With no `price`, another row or the setting `paper_cost` gives it. `period` is the index of the first period in
    which the lot can be used. For paper that comes after the last one, it is the number of periods, and
    `arrival_after_plan` keeps the date.

    The last two fields hold the weight of one metre or foot. One is set if the amount was typed in tonnes,
    and the other if the price was typed by the tonne. They serve to write the row into a new workbook as it was typed.
    """

    grade: str
    width: float
    price: float | None = None
    available: float = math.inf
    period: int = 0
    grammage: float | None = None
    reel_length: float | None = None
    arrival_after_plan: str = ""
    tonnes_per_web_for_amount: float | None = field(default=None, compare=False)
    tonnes_per_web_for_price: float | None = field(default=None, compare=False)

    @property
    def roll(self) -> Roll:
        """Return the roll that this lot is paper of. Widths that differ only by rounding are one roll."""
        return Roll(self.grade, round(self.width, WIDTH_DECIMALS))


@dataclass(frozen=True, eq=False)
class Paper:
    """This holds the rolls on offer, sorted by grade and then by width, with their prices and web lengths.

    The prices, and the lengths that have arrived to date, are rolls by periods. `total_length_by_roll` counts every
    lot, whenever it comes. An infinite length means no limit.
    """

    rolls: tuple[Roll, ...]
    price_per_length: Floats
    arrived_length_to_date: Floats
    total_length_by_roll: Floats

    @classmethod
    def of(cls, lots: Iterable[RollLot], paper_cost: Floats) -> Paper:
        """Add up the lots by roll.

        `paper_cost` is the widest roll's price by period. A roll with no price of its own takes that price, scaled
        by its width.
        """
        lots = list(lots)
        rolls = tuple(sorted({lot.roll for lot in lots}))
        index_of_roll = {roll: index for index, roll in enumerate(rolls)}
        widths = np.array([roll.width for roll in rolls])
        price = np.outer(widths / widths.max(), paper_cost)  # Rolls by periods, as is `arrived`.
        arrived = np.zeros((len(rolls), len(paper_cost) + 1))  # The last column stands for any later time.
        for lot in lots:
            roll_index = index_of_roll[lot.roll]
            arrived[roll_index, lot.period :] += lot.available  # A lot counts from its arrival on.
            if lot.price is not None:
                # A roll has one price for all periods. Lots that disagree on it are refused when they are read.
                price[roll_index] = lot.price
        return cls(rolls, price, arrived_length_to_date=arrived[:, :-1], total_length_by_roll=arrived[:, -1])

    @cached_property
    def index_of_roll(self) -> dict[Roll, int]:
        """Return each roll's position in `rolls`."""
        return {roll: index for index, roll in enumerate(self.rolls)}

    @cached_property
    def roll_widths(self) -> Floats:
        """Return the width of each of the `rolls`."""
        return np.array([roll.width for roll in self.rolls])

    @cached_property
    def cheapest_roll_index(self) -> int:
        """Return the index of the roll that is cheapest over all the periods. A tie goes to the narrowest."""
        prices = self.price_per_length.sum(axis=1)
        return min(range(len(self.rolls)), key=lambda index: (prices[index], self.roll_widths[index]))

    @cached_property
    def lowest_area_price_by_grade(self) -> dict[str, float]:
        """Return each grade's lowest price by area, which is a roll's price for a unit of web divided by its width."""
        lowest_by_roll = self.price_per_length.min(axis=1).tolist()  # Over the periods.
        lowest: dict[str, float] = {}
        for roll, price in zip(self.rolls, lowest_by_roll, strict=True):
            lowest[roll.grade] = min(price / roll.width, lowest.get(roll.grade, math.inf))
        return lowest
