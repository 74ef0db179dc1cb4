"""Reads a table's cells as numbers, in the notation of its file.

A column's role says what it holds, such as "width". A number's kind says what it measures, such as "size" or "pieces".
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from multicut_xl.inputs.cells.declared import declared_number, web_unit_of_speed
from multicut_xl.inputs.cells.numbers import Notation, raise_if_wrong_unit
from multicut_xl.inputs.cells.values import BadCell, cell_text, quoted
from multicut_xl.inputs.tables.headers import WEIGHT_ROLE, Column
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.settings import Kind
from multicut_xl.tables import TABLE_SPECS, ColumnSpec

MANY_TONNES = 1000  # That is weeks of a slitter's work.


@dataclass(frozen=True)
class NumberReader:
    """Reads the cells of `table` as numbers, and records their faults with that table."""

    table: Table
    notation: Notation

    def number_in(self, row: Row, column: Column, kind: Kind) -> float | None:
        """Return the cell as a number of this kind, or None if it is empty. A bad cell gives a fault, and NaN."""
        cell = row.get(column)
        try:
            return self.notation.number(cell, kind, row.unit(column))
        except BadCell as bad:
            text = str(bad)
            # The column may be one side of sizes such as 700 x 1000. For a lone 700, `Row.get` then gives "700 x ?".
            lacks_a_side = column.side_of_size is not None and cell_text(cell).endswith("?")
            if lacks_a_side:
                size = row.cells.get(column.number)
                text = f"{quoted(size)} is not a width and a length. Write it as 700 x 1000."
            self.table.add_fault(row, column, text)
            return math.nan

    def number_for_role(self, row: Row, role: str, spec: ColumnSpec | None = None) -> float | None:
        """Return the row's number in the column of this role, or None if the cell is empty or there is no such column.

        The number must suit `spec`, which by default is the table's own declaration of the role. A bad cell gives a
        fault and NaN, and so does an empty one in a required column.
        """
        column = self.table.column(role)
        if not column:
            return None
        if spec is None:
            spec = TABLE_SPECS[self.table.name].columns_by_name[role]
        unit = web_unit_of_speed(column.label) if spec.kind == "speed" else row.unit(column)
        try:
            value = declared_number(role, spec, row.get(column), self.notation, unit)
        except BadCell as bad:
            self.table.add_fault(row, column, str(bad))
            return math.nan
        if value is None and spec.required:
            self.table.add_fault(row, column, f"The {role.replace('_', ' ')} is missing. Type it, or clear the row.")
            return math.nan
        return value

    def kind_of(self, column: Column) -> Kind:
        """Return the kind of number that the column holds."""
        declaration = TABLE_SPECS[self.table.name].columns_by_name.get(column.role)
        if declaration:
            return declaration.kind
        # A table does not declare its columns of demand, such as `Mon` or `Qty`. These hold weights or pieces.
        return "tonnes" if column.role == WEIGHT_ROLE else "pieces"

    def number_without_faults(self, row: Row, column: Column) -> float:
        """Return the cell as a number without recording any fault: 0 if it is empty, and NaN if it is bad.

        This serves for a row that may yet turn out to be a total or a footnote.
        """
        unit = row.unit(column) if column.role == WEIGHT_ROLE else ""  # Only a weight is converted, as from kg.
        try:
            value = self.notation.number(row.get(column), self.kind_of(column), unit)
        except BadCell:
            return math.nan
        return 0.0 if value is None else value

    def check_unit_in_header(self, column: Column, kind: Kind) -> None:
        """Record a fault if a filled column's header names the wrong unit for its kind, as `Width (kg)` does."""
        if self.table.is_empty(column):
            return
        try:
            raise_if_wrong_unit(column.unit, kind, column.label)
        except BadCell as bad:
            self.table.add_fault(self.table.header, column, str(bad))

    def note_if_tonnes_may_be_kg(self) -> None:
        """Note the first weight of `MANY_TONNES` or more: 2500 under `Tonnes` may well be kilograms."""
        column = self.table.column(WEIGHT_ROLE)
        if not column or column.unit not in ("", "t"):
            return
        for row in self.table.rows:
            if self.number_without_faults(row, column) >= MANY_TONNES:
                text = f"{quoted(row.get(column))} was read as tonnes."
                self.table.add_note(row, column, f"{text} If it is kilograms, correct it, or head the column Qty (kg).")
                return
