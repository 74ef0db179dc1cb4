"""A table's cells as numbers, in the notation of its file."""

from __future__ import annotations

import math
from dataclasses import dataclass

from multicut_xl.inputs.cells.declared import declared_number
from multicut_xl.inputs.cells.numbers import Notation, refuse_unit
from multicut_xl.inputs.cells.values import BadCell, label, shown
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.settings import Kind
from multicut_xl.tables import TABLE_SPECS, ColumnSpec

MANY_TONNES = 1000  # Weeks of a slitter's work.


@dataclass(frozen=True)
class Numbers:
    """Reads a table's cells as numbers: None if empty, and NaN after a fault."""

    table: Table
    notation: Notation

    def read(self, row: Row, column: Column, kind: Kind) -> float | None:
        """Return the cell as a number of this kind."""
        try:
            return self.notation.number(row.get(column), kind, row.unit(column))
        except BadCell as bad:
            text = str(bad)
            if column.side is not None and label(row.get(column)).endswith("?"):
                text = f"{shown(row.cells.get(column.at))} is not a width and a length. Write it as 700 x 1000."
            self.table.fault(row, column, text)
            return math.nan

    def value(self, row: Row, role: str, spec: ColumnSpec | None = None) -> float | None:
        """Return the row's value in a declared column, which the table need not have.

        An empty cell is a fault if the column is `required`.
        """
        column = self.table.column(role)
        if not column:
            return None
        spec = spec or TABLE_SPECS[self.table.name][role]
        try:
            value = declared_number(role, spec, row.get(column), self.notation, row.unit(column))
        except BadCell as bad:
            self.table.fault(row, column, str(bad))
            return math.nan
        if value is None and spec.required:
            self.table.fault(row, column, f"The {role.replace('_', ' ')} is missing. Type it, or clear the row.")
            return math.nan
        return value

    def kind(self, column: Column) -> Kind:
        """Return the kind of number in a column that adds up."""
        declared = TABLE_SPECS[self.table.name].readable.get(column.role)
        if declared:
            return declared.kind
        return "tonnes" if column.role == "tonnes" else "pieces"

    def peek(self, row: Row, column: Column) -> float:
        """Return a cell that may turn out not to matter: 0 if empty, and NaN, with no fault, if it is no quantity."""
        unit = row.unit(column) if column.role == "tonnes" else ""
        try:
            return self.notation.number(row.get(column), self.kind(column), unit) or 0.0
        except BadCell:
            return math.nan

    def check_header(self, column: Column, kind: Kind) -> None:
        """Refuse a column whose header names a unit that this kind of number cannot have."""
        if self.table.sample(column):
            self.table.read(self.table.header, column, lambda _: refuse_unit(column.unit, kind, column.label), None)

    def check_tonnes(self) -> None:
        """Note a weight that may be kilograms under a heading of tonnes, and so a thousand times too much."""
        column = self.table.column("tonnes")
        if not column or column.unit not in ("", "t"):
            return
        for row in self.table.rows:
            if self.peek(row, column) >= MANY_TONNES:
                text = f"{shown(row.get(column))} was read as tonnes."
                self.table.note(row, column, f"{text} If it is kilograms, correct it, or head the column Qty (kg).")
                return
