"""This module reads what an order line asks for: its pieces, what has shipped, and the terms for the rest.

A column's role is what the column holds. The role "open" is the part of a quantity that is still to ship. The underrun
is the share of an order that the customer will do without.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.calendar import DateOrLabel
from multicut_xl.inputs.assembly.catalogue import NO_ITEM, ItemCatalogue
from multicut_xl.inputs.assembly.items import TOLERANCE_ROLES, read_share
from multicut_xl.inputs.assembly.tolerances import find_tolerance_column, read_tolerance
from multicut_xl.inputs.cells.numbers import LARGEST_NUMBER, WEIGHT_UNITS, parse_number, tonnes_of_sheet
from multicut_xl.inputs.cells.values import cell_text, number_text, parse_name, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import ORDER_LINE_TABLES, PIECES_ROLE, WEIGHT_ROLE, Column
from multicut_xl.inputs.tables.rows import QuantityRow
from multicut_xl.inputs.tables.table import Row
from multicut_xl.problem.lines import PIECE_EPSILON
from multicut_xl.tables import TABLE_SPECS

# These columns hold a line's own details. A table with one of them lists customers' lines, even if it has no dates.
ORDER_LINE_ROLES = ("order", "customer", "priority", "shipped", "open", "late_cost")
PIECES_FLOAT_ERROR = 1e-12  # The pieces that are worked out from a weight may be too many by this share.
_NORMAL_PRIORITY = 1.0  # A priority multiplies the cost of lateness. A typed one must be above 0.
_ORDERS_SPEC = TABLE_SPECS["orders"]
_LARGEST_SHIPPED_SHARE = 1.25  # A shipment up to so many times a line's weight may itself be a weight.
_LONGEST_NAME = 255
_ROUNDING_PIECES = 1  # Two figures of a line may differ by this, because a weight is rounded up to whole pieces.


class DraftLine(NamedTuple):
    """A draft is an order line before it has a period. `terms` holds further fields of an `OrderLine`, by name."""

    row: Row
    item: int
    quantity: float
    terms: dict[str, Any]
    is_completed: bool = False
    due: DateOrLabel = DateOrLabel("")


def with_open_column_as_fallback(reader: NumberReader) -> NumberReader:
    """If a table has a column `open` but no quantity, return it with that column standing for the quantity too."""
    table = reader.table
    open_column = table.column("open")
    if not open_column or table.columns_of(PIECES_ROLE, WEIGHT_ROLE):
        return reader
    role = WEIGHT_ROLE if open_column.unit in WEIGHT_UNITS else PIECES_ROLE
    quantity_column = replace(open_column, role=role)
    table = replace(table, columns=(*table.columns, quantity_column))
    return replace(reader, table=table)


@dataclass(frozen=True)
class TermsReader:
    """This reads the rows of one table of demand.

    Each `QuantityRow` has a number for each of the `quantity_columns`. Those are either a column for each period, or a
    column of pieces, of tonnes or of both, with the tonnes last.
    """

    reader: NumberReader
    quantity_columns: Sequence[Column]
    catalogue: ItemCatalogue
    default_underrun: float

    @cached_property
    def _term_columns(self) -> dict[str, Column]:
        """Return the columns that hold a line's terms and are not empty, by role."""
        table = self.reader.table
        columns = [table.column(role) for role in (*ORDER_LINE_ROLES, *TOLERANCE_ROLES)]
        columns.append(find_tolerance_column(table))
        return {column.role: column for column in columns if column and table.filled_cells(column)}

    @cached_property
    def _has_tonnes_column(self) -> bool:
        return bool(self.quantity_columns) and self.quantity_columns[-1].role == WEIGHT_ROLE

    def quantities_in_pieces(self, quantity_row: QuantityRow, item_index: int) -> list[float]:
        """Return a row's pieces in each period, or its one quantity. If it gives pieces and tonnes, the pieces win."""
        if not self._has_tonnes_column:
            return quantity_row.quantities
        tonnes = self._tonnes_ordered(quantity_row)
        if tonnes and item_index != NO_ITEM:
            return [self._whole_pieces_in(tonnes, quantity_row.row, self.quantity_columns[-1], item_index)]
        *pieces, _ = quantity_row.quantities  # Before the tonnes stands one column of pieces, or none.
        return [sum(pieces)]

    def draft_line(self, quantity_row: QuantityRow, item_index: int) -> DraftLine:
        """Read one order line. It is completed once all but its underrun has shipped.

        `item_index` is `NO_ITEM` if the row's item has a fault. Shipments are then not read: they depend on the item.
        """
        row = quantity_row.row
        (quantity,) = self.quantities_in_pieces(quantity_row, item_index)
        terms = self._read_order_details(row) | self._read_tolerances(row)
        tonnes = self._tonnes_ordered(quantity_row)
        if tonnes:  # The weight is kept so that the line can be written out in tonnes again.
            grammage = self._line_grammage(row) or 0.0  # 0 stands for the item's own grammage.
            terms["tonnes_and_grammage"] = (tonnes, grammage)
        tells_of_shipments = "shipped" in self._term_columns or "open" in self._term_columns
        if item_index == NO_ITEM or not tells_of_shipments:
            return DraftLine(row, item_index, quantity, terms)

        quantity, shipped = self._ordered_and_shipped(quantity_row, item_index, quantity)
        terms["shipped"] = shipped
        least_accepted = quantity * (1 - self._underrun_of(terms, item_index))
        is_completed = shipped > 0 and shipped >= least_accepted - PIECE_EPSILON
        return DraftLine(row, item_index, quantity, terms, is_completed)

    def _underrun_of(self, terms: dict[str, Any], item_index: int) -> float:
        """Return the underrun in a line's own terms, or else its item's, or else the default."""
        underrun = terms.get("underrun", self.catalogue.items[item_index].underrun)
        return self.default_underrun if underrun is None else underrun

    def _read_order_details(self, row: Row) -> dict[str, Any]:
        """Return the line's order number, customer, priority and late cost, as far as the table has such columns."""
        table = self.reader.table
        details: dict[str, Any] = {}
        for role in ("order", "customer"):
            column = self._term_columns.get(role)
            if not column:
                continue
            if table.name in ORDER_LINE_TABLES:
                details[role] = table.parse_cell(row, column, parse_name, if_bad="")
            else:  # In the tables `items` and `demand`, the cell only labels the line, so nothing in it is a fault.
                details[role] = cell_text(row.get(column))[:_LONGEST_NAME]
        if "priority" in self._term_columns:
            priority = self.reader.number_for_role(row, "priority", _ORDERS_SPEC["priority"])
            details["priority"] = priority if priority else _NORMAL_PRIORITY
        if "late_cost" in self._term_columns:
            details["late_cost"] = self.reader.number_for_role(row, "late_cost", _ORDERS_SPEC["late_cost"])
        return details

    def _read_tolerances(self, row: Row) -> dict[str, float]:
        """Return the line's own overrun and underrun, if any. The columns of those names win over `tolerance`.

        An underrun of 100% adds a fault.
        """
        table = self.reader.table
        shares = {}
        if "tolerance" in self._term_columns:
            tolerance = read_tolerance(table, row, self._term_columns["tolerance"])
            if tolerance:
                shares = {"overrun": tolerance.overrun, "underrun": tolerance.underrun}
        for role in TOLERANCE_ROLES:
            column = self._term_columns.get(role)
            if not column:
                continue
            share = read_share(self.reader, row, column)
            if role == "underrun" and share == 1:
                table.add_fault(
                    row, column, "An underrun of 1 is 100%, so the line would need nothing. For 1%, write 1%."
                )
            if share is not None:
                shares[role] = share
        return shares

    def _ordered_and_shipped(self, quantity_row: QuantityRow, item_index: int, quantity: float) -> tuple[float, float]:
        """Return a line's whole quantity and the pieces that have shipped, so that quantity = shipped + open.

        Figures that contradict each other get a fault or a note.
        """
        stated_shipped = self._read_pieces(quantity_row, "shipped", item_index)
        still_open = self._read_pieces(quantity_row, "open", item_index)
        shipped = 0.0 if stated_shipped is None else stated_shipped
        if still_open is None:
            return quantity, shipped

        # In a table with no column of quantities, the column `open` was put in that place too.
        open_stands_for_quantity = self._term_columns["open"].number == self.quantity_columns[0].number
        if not quantity or open_stands_for_quantity:
            return still_open + shipped, shipped

        # The row gives the quantity and what is open. Their difference has shipped, whatever the column `shipped` says.
        no_longer_open = max(0.0, quantity - still_open)
        self._check_open_pieces(quantity_row.row, quantity, still_open, stated_shipped)
        return quantity, no_longer_open

    def _check_open_pieces(self, row: Row, quantity: float, still_open: float, stated_shipped: float | None) -> None:
        """Add a fault if more is open than was ordered, and a note if open and shipped pieces miss the quantity."""
        table = self.reader.table
        open_column = self._term_columns["open"]
        if still_open > quantity + _ROUNDING_PIECES:
            text = f"{number_text(still_open)} pieces are open, but only {number_text(quantity)} were ordered."
            table.add_fault(row, open_column, f"{text} Correct one.")

        no_longer_open = max(0.0, quantity - still_open)
        disagree = stated_shipped is not None and abs(stated_shipped - no_longer_open) > _ROUNDING_PIECES
        if still_open and disagree:  # A line with nothing open is not planned, and may well have shipped over or under.
            text = "What is open and what has shipped do not add up to the quantity. What is open was planned."
            table.add_note(row, open_column, text)

    def _read_pieces(self, quantity_row: QuantityRow, role: str, item_index: int) -> float | None:
        """Return the pieces in the column `shipped` or `open`, or None if it is empty. It may give them as a weight."""
        row = quantity_row.row
        column = self._term_columns.get(role)
        if not column or row.get(column) is None:
            return None
        # A cell such as "900 kg" has its own unit. Otherwise a column of units, or the header, may give one.
        unit = parse_number(cell_text(row.get(column))).unit or row.unit(column)
        if unit in WEIGHT_UNITS:
            return self._read_weight_as_pieces(row, column, unit, item_index)
        return self._read_count(quantity_row, column, has_a_unit=bool(unit))

    def _read_count(self, quantity_row: QuantityRow, column: Column, has_a_unit: bool) -> float | None:
        """Return the pieces in a cell that is not given as a weight. A bare number that may yet be one is a fault."""
        row = quantity_row.row
        # A header in kg or m² does not suit pieces, and is a fault even if the cell says "900 pcs".
        if column.unit not in ("", "pieces"):
            self.reader.check_unit_in_header(column, "pieces")
        pieces = self.reader.number_in(row, column, "pieces")
        if pieces and not has_a_unit and self._may_be_a_weight(pieces, quantity_row):
            text = f"The line is ordered by weight, so {quoted(row.get(column))} could be a weight or pieces."
            advice = f"Give its unit in the header, as in {column.role} (kg) or (pieces)."
            self.reader.table.add_fault(row, column, f"{text} {advice}")
        return pieces

    def _read_weight_as_pieces(self, row: Row, column: Column, unit: str, item_index: int) -> float | None:
        """Return the pieces of the item that make a cell's weight in `unit`, or None if the cell holds no number."""
        # The unit is settled, so a column of units beside this one must not be asked again.
        column_in_that_unit = replace(column, unit=unit, unit_column_number=None)
        tonnes = self.reader.number_in(row, column_in_that_unit, "tonnes")
        if tonnes is None:
            return None
        if tonnes == 0:
            return 0.0  # No weight is no pieces, even for an item with no grammage.
        return self._whole_pieces_in(tonnes, row, column, item_index)

    def _may_be_a_weight(self, amount: float, quantity_row: QuantityRow) -> bool:
        """Say whether an amount with no unit may be a weight: on a line of 1000 kg, 900 may mean 900 kg."""
        if self.reader.table.is_named_range:
            return False  # This is the workbook's own table and no export, so it counts pieces, as the manual says.
        tonnes = self._tonnes_ordered(quantity_row)
        if not tonnes:
            return False  # The line was ordered in pieces.
        typed_unit = quantity_row.row.unit(self.quantity_columns[-1])
        tonnes_per_typed_unit = WEIGHT_UNITS.get(typed_unit, 1.0)  # With no unit, the weight was typed in tonnes.
        weight_as_typed = tonnes / tonnes_per_typed_unit
        return amount <= _LARGEST_SHIPPED_SHARE * weight_as_typed

    def _tonnes_ordered(self, quantity_row: QuantityRow) -> float:
        """Return the tonnes of a line that was ordered by weight alone, and 0 for any other line."""
        if not self._has_tonnes_column:
            return 0.0
        *pieces, tonnes = quantity_row.quantities
        return tonnes if tonnes > 0 and not any(pieces) else 0.0

    def _line_grammage(self, row: Row) -> float | None:
        """Return the grammage in the line's own row, or None if it gives none."""
        return self.reader.number_for_role(row, "grammage", _ORDERS_SPEC["grammage"])

    def _whole_pieces_in(self, tonnes: float, row: Row, column: Column, item_index: int) -> float:
        """Return how many pieces of the item weigh `tonnes`, rounded up. A fault would point at the row and column."""
        grammage = self._line_grammage(row)
        pieces = pieces_in_tonnes(tonnes, self.reader, row, column, self.catalogue, item_index, grammage)
        return float(math.ceil(pieces * (1 - PIECES_FLOAT_ERROR)))  # So 100.00000000000001 pieces are 100, and not 101.


def pieces_in_tonnes(
    tonnes: float,
    reader: NumberReader,
    row: Row,
    column: Column,
    catalogue: ItemCatalogue,
    item_index: int,
    grammage: float | None = None,
) -> float:
    """Return how many pieces of an item weigh `tonnes`. If that cannot be told, add a fault at the cell and return 0.

    With no `grammage`, the item's own is used.
    """
    item = catalogue.items[item_index]
    if not grammage:
        grammage = item.grammage
    if catalogue.is_for_winder and not item.reel_length:
        text = "Without a length, tonnes cannot be turned into reels, which this list counts."
        reader.table.add_fault(row, column, f"{text} Give their number, or each item's reel_length.")
        return 0.0
    if not grammage:
        text = f"{item.name} has no grammage, so its tonnes cannot be turned into pieces."
        reader.table.add_fault(row, column, f"{text} Give its grammage in g/m², or the pieces.")
        return 0.0
    # On a winder, `item.length` was set from the `reel_length`, so one "sheet" is one reel.
    pieces = tonnes / tonnes_of_sheet(item.width, item.length, grammage, reader.notation.size_unit)
    if math.isnan(pieces):  # One of the figures has a fault already.
        return 0.0
    if pieces > LARGEST_NUMBER:
        text = f"This is over a billion pieces of {item.name}. Check the weight and its unit."
        reader.table.add_fault(row, column, text)
        return 0.0
    return pieces
