"""The catalogue holds a problem's items, each with the row that it came from, so that other tables can name them.

A column's role is what the column holds, such as "width".
"""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.values import BadCell, Findings, did_you_mean, parse_name
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import Item, Problem

NO_ITEM = -1  # Stands for the index of a row's item, where the row has a fault in that place.
_MOST_FAULTS_WITH_A_HINT = 20  # Each hint searches every name, so only the first faults get one.


class ItemRow(NamedTuple):
    """This is the first row of the input that gives an item. Faults and notes about the item point there."""

    table: Table
    row: Row

    def column(self, role: str) -> Column:
        """Return the column of this role. If the table lacks that column, return the column of widths."""
        return self.table.column(role) or self.table["width"]

    def add_fault(self, role: str, text: str) -> None:
        """Add a fault at the item's cell in the column of this role."""
        self.table.add_fault(self.row, self.column(role), text)

    def add_note(self, role: str, text: str) -> None:
        """Add a note at the item's cell in the column of this role."""
        self.table.add_note(self.row, self.column(role), text)


@dataclass(frozen=True)
class ItemCatalogue:
    """The catalogue finds an item's index by its name.

    `input_rows` has each item's row by its index, unless the item is from a problem that was read before.
    `typed_grades` maps each grade that was split off by grammage, such as `kraft 120 g/m²`, to the typed `kraft`.
    """

    items: tuple[Item, ...]
    input_rows: dict[int, ItemRow]
    is_for_winder: bool
    findings: Findings
    typed_grades: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, findings: Findings) -> ItemCatalogue:
        """Return the catalogue of a problem that was read before, so its items have no input rows."""
        return cls(problem.items, {}, problem.is_winder, findings, dict(problem.typed_grade_of))

    @cached_property
    def index_by_name(self) -> dict[str, int]:
        """Return each item's index, by its name."""
        return {item.name: index for index, item in enumerate(self.items)}

    @cached_property
    def grammages_by_grade(self) -> dict[str, set[float]]:
        """Return the grammages that the items of each grade have. The set is empty if none of them gives one."""
        grammages: dict[str, set[float]] = {item.grade: set() for item in self.items}
        for item in self.items:
            if item.grammage:
                grammages[item.grade].add(item.grammage)
        return grammages

    def typed_grade(self, grade: str) -> str:
        """Return a grade as the planner typed it: `kraft` for `kraft 120 g/m²`, which was split off by grammage."""
        return self.typed_grades.get(grade, grade)

    @cached_property
    def all_typed_grades(self) -> set[str]:
        """Return the grades of all the items, as the planner typed them."""
        return {self.typed_grade(grade) for grade in self.grammages_by_grade}

    @cached_property
    def _indexes_by_caseless_name(self) -> dict[str, list[int]]:
        """Return the items' indexes by their `caseless` name, which several items may share."""
        indexes: dict[str, list[int]] = {}
        for index, item in enumerate(self.items):
            indexes.setdefault(caseless(item.name), []).append(index)
        return indexes

    def index_of(self, name: str) -> int | None:
        """Return the index of the item with this name, or None. Letter case may differ if only one item then fits."""
        if name in self.index_by_name:
            return self.index_by_name[name]
        indexes = self._indexes_by_caseless_name.get(caseless(name), [])
        return indexes[0] if len(indexes) == 1 else None

    def find_item(self, cell: Any) -> int:
        """Return the index of the item that a cell in another table names, or raise `BadCell`."""
        name = read_item_name(cell)
        index = self.index_of(name)
        if index is not None:
            return index
        hint = did_you_mean(name, self.index_by_name) if len(self.findings.faults) < _MOST_FAULTS_WITH_A_HINT else ""
        raise BadCell(f"{name} is not among the items.{hint} Correct the name, or add the item with its sizes.")


def caseless(name: str) -> str:
    """Return a name in lower case, with full-width letters made ordinary, so that two spellings can be compared."""
    return unicodedata.normalize("NFKC", name).casefold()


def read_item_name(cell: Any) -> str:
    """Return a cell as an item's name. Raise `BadCell` if it is empty, or damaged, as when Excel made 3-4 a date."""
    if cell is None:
        raise BadCell("The item's name is missing. Type it, or clear the row.")
    return parse_name(cell)
