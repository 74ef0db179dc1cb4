"""What each order line asks for: its pieces, what has shipped of them, and the terms on which the rest ships."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.calendar import When
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.items import TOLERANCES, read_share
from multicut_xl.inputs.assembly.tolerances import read_tolerance, tolerance_column
from multicut_xl.inputs.cells.numbers import LARGEST, WEIGHTS, tonnes_in, written
from multicut_xl.inputs.cells.values import figure, label, name_of, shown
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import LINE_TABLES, Column
from multicut_xl.inputs.tables.rows import Line
from multicut_xl.inputs.tables.table import Row
from multicut_xl.problem.lines import HAIR
from multicut_xl.tables import TABLE_SPECS

# A table with one of these columns lists customers' lines, even if it has no dates.
LINE_ROLES = ("order", "customer", "priority", "shipped", "open", "late_cost")
_SPEC = TABLE_SPECS["orders"]
_MOST_OVER = 1.25  # A shipment up to so many times a line's weight may itself be a weight.


class Wanted(NamedTuple):
    """An order line before it has a period. `terms` holds further fields of an `OrderLine`, by name."""

    row: Row
    item: int
    quantity: float
    terms: dict[str, Any]
    is_closed: bool = False
    when: When = When("")


def with_open_as_quantity(numbers: Numbers) -> Numbers:
    """Let the column `open` stand for the quantity too, in a table that has no other."""
    table = numbers.table
    still_open = table.column("open")
    if not still_open or table.column("demand") or table.column("tonnes"):
        return numbers
    quantity = replace(still_open, role="tonnes" if still_open.unit in WEIGHTS else "demand")
    return replace(numbers, table=replace(table, columns=(*table.columns, quantity)))


@dataclass(frozen=True)
class TermsReader:
    """Reads the rows of one table. `quantities` are its columns of pieces and of tonnes; `underrun` is the setting."""

    numbers: Numbers
    quantities: Sequence[Column]
    catalogue: ItemCatalogue
    underrun: float

    @cached_property
    def _columns(self) -> dict[str, Column]:
        """Return the columns that hold a line's terms and are not empty, by role."""
        table = self.numbers.table
        columns = [table.column(role) for role in (*LINE_ROLES, *TOLERANCES)] + [tolerance_column(table)]
        return {column.role: column for column in columns if column and table.values(column)}

    def pieces(self, line: Line, item: int) -> list[float]:
        """Return a row's quantities in pieces. Where a row has both pieces and tonnes, the pieces count."""
        if not self.quantities or self.quantities[-1].role != "tonnes":
            return line.quantities
        tonnes = self._tonnes(line)
        if not tonnes or item < 0:
            return [sum(line.quantities[:-1])]
        return [_rounded_up(self._pieces_in(tonnes, line.row, self.quantities[-1], item))]

    def wanted(self, line: Line, item: int) -> Wanted:
        """Read one order line. Its `item` is -1 after a fault."""
        row = line.row
        (quantity,) = self.pieces(line, item)
        terms = self._labels(row) | self._tolerance(row)
        if tonnes := self._tonnes(line):
            terms["weight"] = (tonnes, self._own_grammage(row) or 0.0)
        if item < 0 or not ("shipped" in self._columns or "open" in self._columns):
            return Wanted(row, item, quantity, terms)
        quantity, shipped = self._ordered_and_shipped(line, item, quantity)
        underruns = (terms.get("underrun"), self.catalogue.items[item].underrun, self.underrun)
        underrun = next(share for share in underruns if share is not None)
        is_closed = shipped > 0 and shipped >= quantity * (1 - underrun) - HAIR
        return Wanted(row, item, quantity, terms | {"shipped": shipped}, is_closed)

    def _labels(self, row: Row) -> dict[str, Any]:
        """Return the line's order number, customer, priority and late cost, as far as it has them."""
        table = self.numbers.table
        terms: dict[str, Any] = {}
        for role in ("order", "customer"):
            column = self._columns.get(role)
            if column and table.name in LINE_TABLES:
                terms[role] = table.read(row, column, name_of, "")
            elif column:  # In an export it only labels the line, so nothing in it stops the job.
                terms[role] = label(row.get(column))[:255]
        if "priority" in self._columns:
            terms["priority"] = self.numbers.value(row, "priority", _SPEC["priority"]) or 1.0
        if "late_cost" in self._columns:
            terms["late_cost"] = self.numbers.value(row, "late_cost", _SPEC["late_cost"])
        return terms

    def _tolerance(self, row: Row) -> dict[str, float]:
        """Return the line's own overrun and underrun. Their own columns win over `tolerance`."""
        column = self._columns.get("tolerance")
        both = read_tolerance(self.numbers.table, row, column) if column else None
        shares = both._asdict() if both else {}
        for role in TOLERANCES:
            column = self._columns.get(role)
            share = self._share(row, column) if column else None
            if share is not None:
                shares[role] = share
        return shares

    def _share(self, row: Row, column: Column) -> float | None:
        share = read_share(self.numbers, row, column)
        if share == 1 and column.role == "underrun":
            text = "An underrun of 1 is 100%, so the line would need nothing. For 1%, write 1%."
            self.numbers.table.fault(row, column, text)
        return share

    def _ordered_and_shipped(self, line: Line, item: int, quantity: float) -> tuple[float, float]:
        """Return the whole quantity and the pieces that have shipped. What is `open` has the last word."""
        table = self.numbers.table
        shipped = self._part(line, "shipped", item)
        still_open = self._part(line, "open", item)
        if still_open is None:
            return quantity, shipped or 0.0
        column = self._columns["open"]
        if not quantity or column.at == self.quantities[0].at:
            return still_open + (shipped or 0.0), shipped or 0.0
        if still_open > quantity + 1:
            text = f"{figure(still_open)} pieces are open, but only {figure(quantity)} were ordered. Correct one."
            table.fault(line.row, column, text)
        gone = max(0.0, quantity - still_open)
        if shipped is not None and still_open and abs(shipped - gone) > 1:
            text = "What is open and what has shipped do not add up to the quantity. What is open was planned."
            table.note(line.row, column, text)
        return quantity, gone

    def _part(self, line: Line, role: str, item: int) -> float | None:
        """Return the pieces in the column `shipped` or `open`, which may give them as a weight."""
        row = line.row
        column = self._columns.get(role)
        if not column or row.get(column) is None:
            return None
        unit = written(label(row.get(column))).unit or row.unit(column)
        if unit in WEIGHTS:
            tonnes = self.numbers.read(row, replace(column, unit=unit, units_at=None), "tonnes")
            if not tonnes:
                return tonnes
            return _rounded_up(self._pieces_in(tonnes, row, column, item))
        if column.unit not in ("", "pieces"):
            self.numbers.check_header(column, "pieces")
        pieces = self.numbers.read(row, column, "pieces")
        if pieces and not unit and self._may_be_a_weight(pieces, line):
            text = f"The line is ordered by weight, so {shown(row.get(column))} could be a weight or pieces."
            self.numbers.table.fault(row, column, f"{text} Give its unit in the header, as in {role} (kg) or (pieces).")
        return pieces

    def _may_be_a_weight(self, amount: float, line: Line) -> bool:
        """Say whether a figure with no unit may be a weight. In a workbook's own table, the manual gives its unit."""
        if self.numbers.table.is_named_range:
            return False
        in_own_unit = self._tonnes(line) / WEIGHTS.get(line.row.unit(self.quantities[-1]), 1.0)
        return amount <= _MOST_OVER * in_own_unit

    def _tonnes(self, line: Line) -> float:
        """Return the tonnes of a line that was ordered by weight, and 0 for any other."""
        if not self.quantities or self.quantities[-1].role != "tonnes":
            return 0.0
        *pieces, tonnes = line.quantities
        return tonnes if tonnes > 0 and not any(pieces) else 0.0

    def _own_grammage(self, row: Row) -> float | None:
        return self.numbers.value(row, "grammage", _SPEC["grammage"])

    def _pieces_in(self, tonnes: float, row: Row, column: Column, item: int) -> float:
        return pieces_in(tonnes, self.numbers, row, column, self.catalogue, item, self._own_grammage(row))


def pieces_in(
    tonnes: float,
    numbers: Numbers,
    row: Row,
    column: Column,
    catalogue: ItemCatalogue,
    number: int,
    grammage: float | None = None,
) -> float:
    """Return how many pieces of an item weigh so much, or 0 after a fault. A `grammage` of None takes the item's."""
    item = catalogue.items[number]
    grammage = grammage or item.grammage
    if catalogue.winder and not item.reel_length:
        text = "Without a length, tonnes cannot be turned into reels, which this list counts."
        numbers.table.fault(row, column, f"{text} Give their number, or each item's reel_length.")
        return 0.0
    if not grammage:
        text = f"{item.name} has no grammage, so its tonnes cannot be turned into pieces."
        numbers.table.fault(row, column, f"{text} Give its grammage in g/m², or the pieces.")
        return 0.0
    pieces = tonnes / tonnes_in(item.width, item.length, grammage, numbers.notation.unit)
    if pieces > LARGEST:
        text = f"This is over a billion pieces of {item.name}. Check the weight and its unit."
        numbers.table.fault(row, column, text)
    return pieces if pieces <= LARGEST else 0.0  # A size that has a fault makes them NaN.


def _rounded_up(pieces: float) -> float:
    return float(math.ceil(pieces * (1 - 1e-12)))
