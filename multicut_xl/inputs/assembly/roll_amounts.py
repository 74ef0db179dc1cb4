"""How much web each row of the `rolls` table holds, and at what price, whether given by length or by weight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.roll_papers import RowPaper
from multicut_xl.inputs.cells.numbers import LENGTHS, WEIGHTS, tonnes_in
from multicut_xl.inputs.cells.values import figure, shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row
from multicut_xl.rolls import Lot

_MOST_DISAGREEMENT = 0.1  # Between a row's length and its weight, or between its two prices.


class _Measure(NamedTuple):
    """An amount or a price, for web length. If it was given by weight, `weight` is the tonnes in one unit of web."""

    value: float | None
    weight: float | None = None


class LotReader:
    """Works out each row's length and price, which a weight gives by the grammage."""

    def __init__(self, numbers: Numbers, catalogue: ItemCatalogue, papers: Sequence[RowPaper]) -> None:
        self.numbers = numbers
        self.table = numbers.table
        self.catalogue = catalogue
        of_rolls = {paper.roll: paper.grammage for paper in dict.fromkeys(papers) if paper.grammage}
        self.weights = {paper: self._weight(paper, of_rolls.get(paper.roll)) for paper in set(papers)}

    def _weight(self, paper: RowPaper, of_its_roll: float | None) -> float:
        """Return the tonnes in one unit of the paper's web, or NaN if nothing gives its grammage."""
        of_its_items = self.catalogue.grades.get(paper.grade, set())
        grammage = paper.grammage or of_its_roll or (min(of_its_items) if len(of_its_items) == 1 else math.nan)
        notation = self.numbers.notation
        return tonnes_in(paper.width, notation.sizes_per_web, grammage, notation.unit)

    def lot(self, row: Row, paper: RowPaper) -> Lot | None:
        """Return the row's lot, or None if it is left out."""
        reel_length = self.numbers.value(row, "reel_length")
        length = self.numbers.value(row, "available")
        tonnes = self.numbers.value(row, "tonnes")
        if length is None and tonnes is None:
            length = self._length_of_reels(row, reel_length)
            if length is None:
                self._refuse_endless_reel(row)
        per_web = self._price(row, "price")
        per_tonne = self._price(row, "price_per_tonne")

        weight = self.weights[paper]
        has_a_fault = math.isnan(paper.width) or math.isnan(paper.grammage or 0)
        if math.isnan(weight) and not has_a_fault:
            by_weight = _given_only_by_weight(length, tonnes, per_web, per_tonne)
            if by_weight and not self._refuse_weight(row, self.table[by_weight], paper.grade):
                return None
        amount = self._amount(row, length, tonnes, weight)
        price = self._web_price(row, per_web, per_tonne, weight)
        available = math.inf if amount.value is None else amount.value
        return Lot(
            paper.grade, paper.width, price.value, available, grammage=paper.grammage,
            reel_length=reel_length or self._one_reel(row, available),
            amount_weight=amount.weight, price_weight=price.weight,
        )  # fmt: skip

    def _refuse_endless_reel(self, row: Row) -> None:
        """Add a fault if a numbered reel has no amount.

        A row with no amount is paper that can be bought, but a numbered reel cannot be without limit.
        """
        amounts = self.table.columns_of("available", "tonnes")
        if amounts and row.get(self.table.column("reel")) is not None:
            self.table.fault(row, amounts[0], "This reel has no length and no weight. Give one, or clear the row.")

    def _refuse_weight(self, row: Row, column: Column, grade: str) -> bool:
        """Add the fault that a weight has no grammage. Return False instead if the row can just be left out."""
        grades = self.catalogue.grades
        if grade and grade not in grades:
            hint = suggestion(grade, grades, 0.8) if len(self.table.found.notes) < 100 else ""  # Each is a search.
            text = f"No item is of the grade {shown(grade)}, and the row has no grammage, so it was left out."
            self.table.note(row, column, text + hint)
            return False
        why = (
            "the grade's items have several" if grades.get(grade) else "neither this row nor the grade's items have one"
        )
        self.table.fault(row, column, f"Tonnes need a grammage, and {why}. Give the roll's grammage in g/m².")
        return True

    def _amount(self, row: Row, length: float | None, tonnes: float | None, weight: float) -> _Measure:
        if tonnes is None:
            return _Measure(length)
        by_weight = tonnes / weight if tonnes else 0.0
        if length is None:
            return _Measure(by_weight, weight if weight > 0 else None)
        if _disagree(length, by_weight):
            text = f"This makes {by_weight:.5g}, but the row also says {figure(length)} for the length, which was used."
            self.table.note(row, self.table["tonnes"], text)
        return _Measure(length)

    def _web_price(self, row: Row, per_web: float | None, per_tonne: float | None, weight: float) -> _Measure:
        if per_tonne is None:
            return _Measure(per_web)
        by_weight = per_tonne * weight if per_tonne else 0.0
        if per_web is None:
            return _Measure(by_weight, weight if weight > 0 else None)
        if _disagree(per_web, by_weight):
            text = f"This makes {by_weight:.5g}, but the row also says {figure(per_web)} for the price."
            self.table.fault(row, self.table["price_per_tonne"], f"{text} Keep one of the two.")
        return _Measure(per_web)

    def _price(self, row: Row, role: str) -> float | None:
        """Return the price of a unit of web length, or of a tonne, whatever unit its header names."""
        price = self.numbers.value(row, role)
        if not price:
            return price
        unit = self.table[role].unit
        if unit not in LENGTHS and unit not in WEIGHTS:
            return price
        return price / (self.numbers.notation.number(1, "web" if role == "price" else "tonnes", unit) or 1)

    def _length_of_reels(self, row: Row, reel_length: float | None) -> float | None:
        column = self.table.column("reels")
        reels = self.numbers.read(row, column, "plain") if column else None
        if not column or reels is None:
            return None
        if not reel_length:
            self.table.fault(
                row, column, "Reels need a reel_length. Give that, or the length available, or the tonnes."
            )
        return reels * (reel_length or math.nan)

    def _one_reel(self, row: Row, available: float) -> float | None:
        """Return the length of one reel, if the row counts its reels or is a numbered reel itself."""
        if not 0 < available < math.inf:
            return None
        count = self.table.column("reels")
        if count:
            reels = self.numbers.peek(row, count)
            return available / reels if reels > 0 else None
        return None if row.get(self.table.column("reel")) is None else available


def _given_only_by_weight(
    length: float | None, tonnes: float | None, per_web: float | None, per_tonne: float | None
) -> str:
    """Return the role of a cell that cannot be used without a grammage, or "" if there is none."""
    if tonnes and length is None:
        return "tonnes"
    return "price_per_tonne" if per_tonne and per_web is None else ""


def _disagree(given: float, by_weight: float) -> bool:
    return bool(given and by_weight) and abs(by_weight / given - 1) > _MOST_DISAGREEMENT
