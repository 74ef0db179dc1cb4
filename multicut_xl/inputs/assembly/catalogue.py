"""The items of a book, each with the row that it came from, so that other tables can name them."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.values import BadCell, Findings, name_of, suggestion
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import Item, Problem

_FAULTS_WITH_A_HINT = 20  # Each hint searches every name, so only the first faults get one.


class Origin(NamedTuple):
    """The first row that gives an item."""

    table: Table
    row: Row

    def column(self, role: str) -> Column:
        """Return the column of this role, or that of the width if the table has none."""
        return self.table.column(role) or self.table["width"]

    def fault(self, role: str, text: str) -> None:
        self.table.fault(self.row, self.column(role), text)

    def note(self, role: str, text: str) -> None:
        self.table.note(self.row, self.column(role), text)


@dataclass(frozen=True)
class ItemCatalogue:
    """The items. `origins` has each one's row by its number, unless the item is from a problem that was read before."""

    items: tuple[Item, ...]
    origins: dict[int, Origin]
    winder: bool
    found: Findings
    typed_grades: dict[str, str] = field(default_factory=dict)  # For each grade that a grammage has set apart.

    @classmethod
    def of(cls, problem: Problem, found: Findings) -> ItemCatalogue:
        return cls(problem.items, {}, problem.winder, found, dict(problem.typed_grades))

    @cached_property
    def index(self) -> dict[str, int]:
        """Return each item's number, by its name."""
        return {item.name: number for number, item in enumerate(self.items)}

    @cached_property
    def grades(self) -> dict[str, set[float]]:
        """Return the grammages that each grade's items have."""
        grades: dict[str, set[float]] = {item.grade: set() for item in self.items}
        for item in self.items:
            if item.grammage:
                grades[item.grade].add(item.grammage)
        return grades

    @cached_property
    def spelt_grades(self) -> set[str]:
        """Return the items' grades as they were typed."""
        return {self.typed_grades.get(grade, grade) for grade in self.grades}

    @cached_property
    def _in_any_case(self) -> dict[str, list[int]]:
        numbers: dict[str, list[int]] = {}
        for number, item in enumerate(self.items):
            numbers.setdefault(folded(item.name), []).append(number)
        return numbers

    def number_of(self, name: str) -> int | None:
        """Return the number of the item with this name, in any letter case if that leaves no doubt."""
        if name in self.index:
            return self.index[name]
        alike = self._in_any_case.get(folded(name), [])
        return alike[0] if len(alike) == 1 else None

    def find(self, cell: Any) -> int:
        """Return the number of the item that a cell in another table names."""
        name = item_name(cell)
        number = self.number_of(name)
        if number is not None:
            return number
        hint = suggestion(name, self.index) if len(self.found.faults) < _FAULTS_WITH_A_HINT else ""
        raise BadCell(f"{name} is not among the items.{hint} Correct the name, or add the item with its sizes.")


def folded(name: str) -> str:
    """Return what a name keeps in another letter case, or in full-width letters."""
    return unicodedata.normalize("NFKC", name).casefold()


def item_name(cell: Any) -> str:
    if cell is None:
        raise BadCell("The item's name is missing. Type it, or clear the row.")
    return name_of(cell)
