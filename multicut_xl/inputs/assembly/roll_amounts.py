"""This module reads how much web each row of the table `rolls` holds, and at what price, by length or by weight.

A lot is what one row holds. A row's paper is its grade, width and grammage. A column's role is what the column holds,
such as "price". In a name, `per_web` means for each metre or foot of the roll.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.grades import GRADE_LIKENESS
from multicut_xl.inputs.assembly.roll_papers import RowPaper
from multicut_xl.inputs.cells.numbers import LENGTH_UNITS, WEIGHT_UNITS, tonnes_of_sheet
from multicut_xl.inputs.cells.values import did_you_mean, number_text, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.rolls import RollLot
from multicut_xl.settings import Kind

_MOST_DISAGREEMENT = 0.1  # A row's length and its weight may differ by this share, and so may its two prices.
_MOST_NOTES_WITH_A_HINT = 100  # Each hint searches every grade, so only the first notes get one.


class _WebValue(NamedTuple):
    """This is a web length, or a price for a unit of web.

    If it was worked out from a weight, it keeps `tonnes_per_web`, so that it can be written out in tonnes again.
    """

    value: float | None
    tonnes_per_web: float | None = None


class LotReader:
    """This reads each row's length and price. A unit of web is a metre or a foot of the roll."""

    def __init__(self, reader: NumberReader, catalogue: ItemCatalogue, papers: Sequence[RowPaper]) -> None:
        """Work out what a unit of web weighs, once for each different paper, to turn tonnes into lengths."""
        self.reader = reader
        self.table = reader.table
        self.catalogue = catalogue
        different_papers = dict.fromkeys(papers)
        # A row with no grammage borrows that of another row with its grade and width.
        self.grammage_by_grade_and_width = {
            paper.grade_and_width: paper.grammage for paper in different_papers if paper.grammage
        }
        self.tonnes_per_web_by_paper = {paper: self._tonnes_in_one_unit(paper) for paper in different_papers}

    def _tonnes_in_one_unit(self, paper: RowPaper) -> float:
        """Return the tonnes in one unit of the paper's web, or NaN if nothing gives its grammage."""
        notation = self.reader.notation
        length_of_one_unit = notation.size_units_per_web_unit  # Such as 1000 mm, for a metre.
        return tonnes_of_sheet(paper.width, length_of_one_unit, self._grammage_of(paper), notation.size_unit)

    def _grammage_of(self, paper: RowPaper) -> float:
        """Return the grammage in the paper's own row, or else in another row of the same grade and width.

        Failing that, return the grammage of the grade's items if they have just one, and otherwise NaN.
        """
        if paper.grammage:
            return paper.grammage
        if paper.grade_and_width in self.grammage_by_grade_and_width:
            return self.grammage_by_grade_and_width[paper.grade_and_width]
        item_grammages = list(self.catalogue.grammages_by_grade.get(paper.grade, ()))
        return item_grammages[0] if len(item_grammages) == 1 else math.nan

    def read_lot(self, row: Row, paper: RowPaper) -> RollLot | None:
        """Return the row's lot, with its amount and its price by the unit of web. With no amount, it has no limit.

        Return None, with a note, for a row whose weight cannot be converted and whose grade no item has.
        If such a row has no grade, or has an item's grade, add a fault instead.
        """
        reel_length = self.reader.number_for_role(row, "reel_length")
        length, tonnes = self._read_length_and_tonnes(row, reel_length)
        price_per_web = self._read_price(row, "price")
        price_per_tonne = self._read_price(row, "price_per_tonne")

        tonnes_per_web = self.tonnes_per_web_by_paper[paper]
        lacks_grammage = math.isnan(tonnes_per_web) and not paper.has_a_fault  # Such a fault is reported already.
        weight_column = _column_that_needs_grammage(self.table, length, tonnes, price_per_web, price_per_tonne)
        if lacks_grammage and weight_column:
            if self._no_item_needs(paper):
                self._note_row_left_out(row, weight_column, paper.grade)
                return None
            self._add_fault_for_missing_grammage(row, weight_column, paper.grade)  # Reading goes on with NaN.

        amount = self._web_length(row, length, tonnes, tonnes_per_web)
        price = self._web_price(row, price_per_web, price_per_tonne, tonnes_per_web)
        available = math.inf if amount.value is None else amount.value
        return RollLot(
            paper.grade,
            paper.width,
            price.value,
            available,
            grammage=paper.grammage,
            reel_length=reel_length if reel_length else self._length_of_one_reel(row, available),
            tonnes_per_web_for_amount=amount.tonnes_per_web,
            tonnes_per_web_for_price=price.tonnes_per_web,
        )

    def _no_item_needs(self, paper: RowPaper) -> bool:
        """Say whether the paper has a grade, and no item is of that grade."""
        item_grades = self.catalogue.grammages_by_grade.keys()  # Even a grade with no grammages is among them.
        return paper.grade != "" and paper.grade not in item_grades

    def _read_length_and_tonnes(self, row: Row, reel_length: float | None) -> tuple[float | None, float | None]:
        """Return the row's length and its tonnes. Each is None if the row does not give it.

        If the row gives neither, its reels may give the length. A numbered reel with no amount at all adds a fault.
        """
        length = self.reader.number_for_role(row, "available")
        tonnes = self.reader.number_for_role(row, "tonnes")
        if length is None and tonnes is None:
            length = self._length_of_reels(row, reel_length)
            if length is None:
                self._add_fault_if_numbered_reel(row)
        return length, tonnes

    def _add_fault_if_numbered_reel(self, row: Row) -> None:
        """Add a fault if a row with no amount is a numbered reel.

        Any other row with no amount is paper that can be bought without limit.
        """
        amount_columns = self.table.columns_of("available", "tonnes")
        if amount_columns and self._has_serial_number(row):
            text = "This reel has no length and no weight. Give one, or clear the row."
            self.table.add_fault(row, amount_columns[0], text)

    def _has_serial_number(self, row: Row) -> bool:
        """Say whether the row gives a reel's serial number."""
        serial_number_column = self.table.column("reel")
        return row.get(serial_number_column) is not None  # `get` gives None if there is no such column.

    def _note_row_left_out(self, row: Row, column: Column, grade: str) -> None:
        """Note that a row was left out, because its weight has no grammage and no item is of its grade."""
        hint = ""
        if len(self.table.findings.notes) < _MOST_NOTES_WITH_A_HINT:
            hint = did_you_mean(grade, self.catalogue.grammages_by_grade, GRADE_LIKENESS)
        text = f"No item is of the grade {quoted(grade)}, and the row has no grammage, so it was left out."
        self.table.add_note(row, column, text + hint)

    def _add_fault_for_missing_grammage(self, row: Row, column: Column, grade: str) -> None:
        """Add the fault that a row gives tonnes, or a price for them, but no grammage is known for its paper."""
        if self.catalogue.grammages_by_grade.get(grade):
            reason = "the grade's items have several"
        else:
            reason = "neither this row nor the grade's items have one"
        self.table.add_fault(row, column, f"Tonnes need a grammage, and {reason}. Give the roll's grammage in g/m².")

    def _web_length(self, row: Row, length: float | None, tonnes: float | None, tonnes_per_web: float) -> _WebValue:
        """Return the row's length, or else the length that its tonnes make. If the two disagree, add a note."""
        if tonnes is None:
            return _WebValue(length)
        from_tonnes = tonnes / tonnes_per_web if tonnes else 0.0  # 0 tonnes need no grammage.
        if length is None:
            return _from_a_weight(from_tonnes, tonnes_per_web)
        if _disagree(length, from_tonnes):
            text = f"This makes {from_tonnes:.5g}, but the row also says {number_text(length)} for the length"
            self.table.add_note(row, self.table["tonnes"], f"{text}, which was used.")
        return _WebValue(length)

    def _web_price(
        self, row: Row, price_per_web: float | None, price_per_tonne: float | None, tonnes_per_web: float
    ) -> _WebValue:
        """Return the row's price for a unit of web, or else what its price per tonne makes.

        If the row gives both prices and they disagree, add a fault.
        """
        if price_per_tonne is None:
            return _WebValue(price_per_web)
        from_tonnes = price_per_tonne * tonnes_per_web if price_per_tonne else 0.0  # A price of 0 needs no grammage.
        if price_per_web is None:
            return _from_a_weight(from_tonnes, tonnes_per_web)
        if _disagree(price_per_web, from_tonnes):
            text = f"This makes {from_tonnes:.5g}, but the row also says {number_text(price_per_web)} for the price."
            self.table.add_fault(row, self.table["price_per_tonne"], f"{text} Keep one of the two.")
        return _WebValue(price_per_web)

    def _read_price(self, row: Row, role: str) -> float | None:
        """Return the row's `price` for a unit of web, or its `price_per_tonne`, whatever unit the header names.

        Under the header "price per kg", 0.9 gives 900 a tonne.
        """
        price = self.reader.number_for_role(row, role)
        if not price:
            return price
        header_unit = self.table[role].unit
        if header_unit not in LENGTH_UNITS and header_unit not in WEIGHT_UNITS:
            return price
        kind: Kind = "web" if role == "price" else "tonnes"
        amount_priced = self.reader.notation.number(1, kind, header_unit)  # Such as 0.001 tonnes, for 1 kg.
        assert amount_priced  # Only an empty cell gives None.
        return price / amount_priced

    def _length_of_reels(self, row: Row, reel_length: float | None) -> float | None:
        """Return the row's number of reels times their length: None if it counts no reels, and NaN after a fault."""
        column = self.table.column("reels")
        if not column:
            return None
        reel_count = self.reader.number_in(row, column, "plain")
        if reel_count is None:
            return None
        if not reel_length:
            text = "Reels need a reel_length. Give that, or the length available, or the tonnes."
            self.table.add_fault(row, column, text)
            return math.nan
        return reel_count * reel_length

    def _length_of_one_reel(self, row: Row, available: float) -> float | None:
        """Return the length of one reel, or None if that is not known.

        If the table has a column `reels`, that count decides. Otherwise a row with a reel's number is one reel.
        """
        if not 0 < available < math.inf:
            return None
        count_column = self.table.column("reels")
        if count_column:
            # The count is optional here, so a bad cell is no fault. It gives NaN, and an empty one gives 0.
            reel_count = self.reader.number_without_faults(row, count_column)
            return available / reel_count if reel_count > 0 else None
        return available if self._has_serial_number(row) else None


def _from_a_weight(value: float, tonnes_per_web: float) -> _WebValue:
    """Return a value that was worked out from a weight. With no grammage, there is no `tonnes_per_web` to keep."""
    return _WebValue(value, tonnes_per_web if tonnes_per_web > 0 else None)


def _column_that_needs_grammage(
    table: Table, length: float | None, tonnes: float | None, price_per_web: float | None, price_per_tonne: float | None
) -> Column | None:
    """Return the column in which a row gives its amount or its price by weight alone, or None if it does neither."""
    if tonnes and length is None:
        return table["tonnes"]
    if price_per_tonne and price_per_web is None:
        return table["price_per_tonne"]
    return None


def _disagree(stated: float, from_tonnes: float) -> bool:
    """Say whether a stated value and the one worked out from a weight are over 10% apart. A 0 agrees with any."""
    if not stated or not from_tonnes:
        return False
    return abs(from_tonnes / stated - 1) > _MOST_DISAGREEMENT
