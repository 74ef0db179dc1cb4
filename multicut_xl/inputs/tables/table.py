"""A table: its header, its columns and its filled rows, with the means to point at any of its cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from multicut_xl.columns import ColumnReading
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.notes import RowNote, UnusedColumn
from multicut_xl.inputs.cells.numbers import LONGEST_NUMBER, WEIGHTS, unit_named, written
from multicut_xl.inputs.cells.values import BadCell, Findings, label, shown, suggestion, tidy
from multicut_xl.inputs.tables.headers import ORDER_ROLES, ROLES, Column, name_key
from multicut_xl.settings import MAX_ITEMS, MAX_PERIODS

T = TypeVar("T")
U = TypeVar("U")

TOO_MANY_ITEMS = f"There are more than {MAX_ITEMS:,} items. Split the orders, by grade for example."
TOO_MANY_PERIODS = f"There are more than {MAX_PERIODS} periods. Plan fewer at a time, or make each one longer."
SAMPLE_ROWS = 200  # So many cells are enough to tell what kind of thing a column holds.
_VALUES_SHOWN = 3


class Row(NamedTuple):
    """The filled cells of row `at`, by column."""

    at: int
    cells: dict[int, Any]

    def get(self, column: Column | None) -> Any:
        """Return the row's cell in the column, or None if it is empty or there is no such column."""
        if column is None:
            return None
        cell = self.cells.get(column.at)
        if cell is not None and column.side is not None:
            return _side(label(cell), column.side)
        if column.units_at is not None and column.role not in ("shipped", "open"):
            is_a_weight = self.unit(column) in WEIGHTS
            return cell if is_a_weight == (column.role == "tonnes") else None
        return cell

    def unit(self, column: Column) -> str:
        """Return the unit of the row's cell: the one in the column of units, or else that of the header."""
        if column.units_at is None:
            return column.unit
        return unit_named(label(self.cells.get(column.units_at)))


def _side(size: str, side: int) -> str:
    """Return one side of a size such as 70 x 100 cm, with the unit that both share."""
    sides = re.split(r" ?[xX*\xd7] ?", size)
    if len(sides) != 2:
        return f"{size} x ?"
    if written(sides[side]).unit:
        return sides[side]
    return f"{sides[side]} {written(sides[1]).unit}".strip()


@dataclass(frozen=True, eq=False)
class Table:
    """One of the input's tables. Its faults and notes go into `found`."""

    name: str
    grid: Grid
    header: Row
    columns: tuple[Column, ...]
    rows: list[Row]
    found: Findings

    @property
    def is_named_range(self) -> bool:
        return self.grid.height is not None

    def column(self, role: str) -> Column | None:
        """Return the first column with this role, if there is one."""
        return self._by_role.get(role)

    @cached_property
    def _by_role(self) -> dict[str, Column]:
        return {column.role: column for column in reversed(self.columns)}

    def __getitem__(self, role: str) -> Column:
        """Return a column that the table is known to have."""
        return self._by_role[role]

    def columns_of(self, *roles: str) -> list[Column]:
        """Return every column that has one of these roles, from left to right."""
        return [column for column in self.columns if column.role in roles]

    def with_columns(self, changed: Mapping[Column, Column]) -> Table:
        return replace(self, columns=tuple(changed.get(column, column) for column in self.columns))

    def without(self, columns: Iterable[Column]) -> Table:
        """Return the table with these columns unused, but for those whose role the planner chose."""
        return self.with_columns({column: replace(column, role="unused") for column in columns if not column.choice})

    def fault(self, row: Row, column: Column, text: str) -> None:
        self.found.add(self.grid.fault(row.at, column.at, text, column.label))

    def ask(self, column: Column, text: str, *answers: tuple[Column, str]) -> None:
        """Stop the job with a question about the column. Each answer is a column, and a role that would settle it."""
        for asked in (column, *(answered for answered, _ in answers)):
            if asked.label:
                self.found.readings[self.name, asked.at] = replace(self._reading(asked, ""), asked=True)
        fault = self.grid.fault(self.header.at, column.at, text, column.label)
        self.found.add(replace(fault, answers=tuple((answered.label, role) for answered, role in answers)))

    def note(self, row: Row, column: Column, text: str) -> None:
        note = self.grid.fault(row.at, column.at, text, column.label)
        cells = "" if row is self.header else " ".join(cell for cell in row.cells.values() if isinstance(cell, str))
        self.found.notes.append(RowNote(note.text, note.where, note.sheet, note.cell, cells=cells))

    def warn(self, row: Row, column: Column, text: str) -> None:
        """Add a note that comes before all others, as demand may be missing from the plan."""
        self.found.notes.insert(0, self.grid.fault(row.at, column.at, f"NOT PLANNED: {text}", column.label))

    def place(self, row: Row, column: Column) -> str:
        """Return where a cell is, for a message about another cell."""
        return self.grid.fault(row.at, column.at, "").where

    def read(self, row: Row, column: Column, parse: Callable[[Any], T], if_bad: U) -> T | U:
        """Return what `parse` makes of the cell. If it refuses the cell, add the fault and return `if_bad`."""
        try:
            return parse(row.get(column))
        except BadCell as bad:
            self.fault(row, column, str(bad))
            return if_bad

    def read_as(self, row: Row, column: Column, parse: Callable[[], T], if_bad: U) -> T | U:
        """Do as `read` does, for a cell that has been partly read already."""
        return self.read(row, column, lambda _: parse(), if_bad)

    def values(self, column: Column) -> list[Any]:
        """Return the column's filled cells."""
        return list(self._filled(column))

    def sample(self, column: Column) -> list[Any]:
        """Return the first of the column's filled cells."""
        return [cell for cell, _ in zip(self._filled(column), range(SAMPLE_ROWS), strict=False)]

    def _filled(self, column: Column) -> Iterator[Any]:
        cells = (row.get(column) for row in self.rows if column.at in row.cells)
        return (cell for cell in cells if cell is not None)

    def mostly(self, column: Column, test: Callable[[Any], Any]) -> bool:
        """Return whether more than half of the column's first cells pass the test."""
        cells = self.sample(column)
        return 2 * sum(1 for cell in cells if test(cell)) > len(cells)

    def holds_text(self, column: Column) -> bool:
        """Return whether the column has text in it, and not one number, dash or error value."""
        if not self.sample(column):
            return False
        return not any(_may_be_a_number(cell) for cell in self._filled(column))

    def record(self, column: Column, role: str = "") -> None:
        """Record how the column was read, to be shown to the planner. `role` is for one that its own does not tell."""
        earlier = self.found.readings.get((self.name, column.at))
        if not (earlier and earlier.asked):
            self.found.readings[self.name, column.at] = self._reading(column, role or _role_shown(self.name, column))

    def _reading(self, column: Column, role: str) -> ColumnReading:
        whole = Column(column.at, column.label)
        values = tuple(dict.fromkeys(label(cell)[:60] for cell in self.sample(whole)))[:_VALUES_SHOWN]
        is_its_name = name_key(column.label) in (name_key(role), name_key(column.role))
        is_plain = bool(column.period) if role == "period" and not column.role else is_its_name and role != "ignore"
        file = self.grid.file or self.grid.source
        return ColumnReading(self.name, column.label, role, not (column.choice or is_plain), values, file=file)

    def leave_out(self, column: Column, hint: str = "") -> None:
        """Say that the column was not used, unless it is empty."""
        if not self.sample(column):
            return
        self.record(column, "ignore")
        if column.choice:
            hint = ""
        elif not hint and not column.role:
            hint = suggestion(column.label, ROLES.get(self.name, ORDER_ROLES), 0.75)
        header = shown(column.label)
        note = self.grid.fault(self.header.at, column.at, f"The column {header} was not used.{hint}", column.label)
        self.found.notes.append(UnusedColumn(note.text, note.where, note.sheet, note.cell, header=header, hint=hint))

    def leave_out_all_but(self, roles: Container[str]) -> None:
        for column in self.columns:
            if column.role not in roles:
                self.leave_out(column)


def _role_shown(table: str, column: Column) -> str:
    """Return the column's role as the planner would give it."""
    if column.role in ("unused", "total"):
        return "ignore"
    if column.choice:
        return column.choice.spelling
    if column.side is not None:
        return "size"
    if not column.role:
        return "period" if column.period and table not in ROLES else "ignore"
    if column.role == "tonnes" and column.units_at is not None:
        return {"stock": "stock"}.get(table, "quantity")
    if column.role == "tonnes" and column.unit in ("kg", "lb"):
        return f"{'available' if table == 'rolls' else 'quantity'} ({column.unit})"
    return {"demand": "quantity", "size_unit": "unit"}.get(column.role, column.role)


def _may_be_a_number(cell: Any) -> bool:
    if isinstance(cell, str) and cell[0].isalpha():
        return False
    return is_number(cell) or str(cell)[0] in "#-\u2013\u2014"


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return (cell.isascii() and cell.isdigit() and len(cell) < LONGEST_NUMBER) or bool(written(cell).values)
    return isinstance(cell, int | float)


def filled_rows(grid: Grid) -> Iterator[Row]:
    """Yield each row that has anything in it, with its cells tidied."""
    for at, cells in enumerate(grid.rows, grid.top):
        placed = cells.items() if isinstance(cells, dict) else enumerate(cells, grid.left)
        filled = {}
        for column, cell in placed:
            value = None if cell is None else tidy(cell)
            if value is not None:
                filled[column] = value
        if filled:
            yield Row(at, filled)
