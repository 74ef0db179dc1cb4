"""A `Table` holds a header, its columns and the filled rows, and can report on any of its cells.

A column's `role` says what it holds. It is `NO_ROLE` if the header is unknown or a period, and "unused" if the column
is known but not read. The planner has other words for some roles: "ignore" for "unused", and "quantity" for what was
ordered. A column's reading is what the planner is shown of it: its header, its role and a few of its values.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from multicut_xl.columns import ColumnReading
from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.notes import RowNote, UnusedColumn
from multicut_xl.inputs.cells.numbers import LONGEST_NUMBER, WEIGHT_UNITS, parse_number, unit_named
from multicut_xl.inputs.cells.values import BadCell, Findings, cell_text, did_you_mean, quoted, tidy_cell
from multicut_xl.inputs.tables.headers import (
    NO_ROLE,
    ORDER_ROLES,
    OWN_ROLES_BY_TABLE,
    PIECES_ROLE,
    SHIPPED_AND_OPEN_ROLES,
    WEIGHT_ROLE,
    Column,
    has_order_roles,
    headerless_column,
    name_key,
)
from multicut_xl.settings import MAX_ITEMS, MAX_PERIODS

Value = TypeVar("Value")
Fallback = TypeVar("Fallback")

TOO_MANY_ITEMS = f"There are more than {MAX_ITEMS:,} items. Split the orders, by grade for example."
TOO_MANY_PERIODS = f"There are more than {MAX_PERIODS} periods. Plan fewer at a time, or make each one longer."
SAMPLE_ROWS = 200  # So many cells are enough to tell what kind of thing a column holds.
_PLANNERS_WORD_BY_ROLE = {PIECES_ROLE: "quantity", "size_unit": "unit"}
_EXAMPLES_SHOWN = 3
_LONGEST_EXAMPLE = 60  # Characters.
_MISSPELLING_CUTOFF = 0.75  # A header must be so like a role's name, with one wrong letter in four, to suggest it.


class Row(NamedTuple):
    """Holds a row's number in its sheet or file, and its filled cells by column number."""

    number: int
    cells: dict[int, Any]

    def get(self, column: Column | None) -> Any:
        """Return the row's cell in the column, or None if the cell is empty or there is no such column.

        Two `Column`s may share one column of the sheet: a width and a length share sizes such as 700 x 1000, and pieces
        and weights share quantities whose unit differs from row to row. Each `Column` then gets only its own part.
        """
        if column is None:
            return None
        cell = self.cells.get(column.number)
        if cell is not None and column.side_of_size is not None:
            return _side_of(cell_text(cell), column.side_of_size)
        if column.unit_column_number is not None and not self._has_unit_for(column):
            return None
        return cell

    def _has_unit_for(self, column: Column) -> bool:
        """Return whether the row's unit suits the column: kg suits a column of weights, and pcs one of pieces."""
        if column.role in SHIPPED_AND_OPEN_ROLES:  # These have no second `Column` for weights, so they take any unit.
            return True
        is_row_by_weight = self.unit(column) in WEIGHT_UNITS
        return is_row_by_weight if column.role == WEIGHT_ROLE else not is_row_by_weight

    def unit(self, column: Column) -> str:
        """Return the unit of the row's cell. The header's unit counts only if the column has no column of units."""
        if column.unit_column_number is None:
            return column.unit
        unit_cell = self.cells.get(column.unit_column_number)
        return unit_named(cell_text(unit_cell))

    def first_filled_column(self) -> Column:
        """Return the column of the row's first filled cell, without its header, for a message to point at."""
        return headerless_column(min(self.cells))


class Answer(NamedTuple):
    """Holds an answer that a question offers: the planner may settle it by giving this `column` this `role`."""

    column: Column
    role: str


def _side_of(size: str, side: int) -> str:
    """Return side 0 or side 1 of a size, with the unit that both share: side 0 of `70 x 100 cm` is `70 cm`.

    A size without exactly two sides, such as `70`, gives `70 x ?`, which is then refused as a number.
    """
    sides = re.split(r" ?[xX*\xd7] ?", size)
    if len(sides) != 2:
        return f"{size} x ?"
    text = sides[side]
    if parse_number(text).unit:
        return text
    shared_unit = parse_number(sides[-1]).unit
    return f"{text} {shared_unit}".strip()


@dataclass(frozen=True, eq=False)
class Table:
    """Holds one of the input's tables, such as "items" or "rolls". Its faults and notes go into `findings`."""

    name: str
    grid: Grid
    header: Row
    columns: tuple[Column, ...]
    rows: list[Row]
    findings: Findings

    @property
    def is_named_range(self) -> bool:
        """Return whether the table is a named range of a Multicut workbook, and not a file from another system."""
        return self.grid.is_named_range

    def column(self, role: str) -> Column | None:
        """Return the first column with this role, if there is one."""
        return self._first_column_by_role.get(role)

    @cached_property
    def _first_column_by_role(self) -> dict[str, Column]:
        """Return each role's first column, in the order of `columns`."""
        first_columns: dict[str, Column] = {}
        for column in self.columns:
            first_columns.setdefault(column.role, column)
        return first_columns

    def __getitem__(self, role: str) -> Column:
        """Return the first column with this role, which the table is known to have."""
        return self._first_column_by_role[role]

    def columns_of(self, *roles: str) -> list[Column]:
        """Return every column that has one of these roles, from left to right."""
        return [column for column in self.columns if column.role in roles]

    def period_columns(self) -> list[Column]:
        """Return the columns that are each for one period, such as `Mon` or `Week 3`."""
        return [column for column in self.columns if column.period_kind]

    def with_replaced_columns(self, replacements: Mapping[Column, Column]) -> Table:
        """Return the table with some columns replaced. `replacements` maps each old column to its new one."""
        columns = tuple(replacements.get(column, column) for column in self.columns)
        return replace(self, columns=columns)

    def with_marked_unused(self, columns: Iterable[Column]) -> Table:
        """Return the table with these columns given the role "unused". One whose role the planner chose keeps it."""
        unused = {column: replace(column, role="unused") for column in columns if not column.planners_choice}
        return self.with_replaced_columns(unused)

    def without_columns(self, columns: Container[Column]) -> Table:
        """Return the table with these columns removed altogether."""
        kept = tuple(column for column in self.columns if column not in columns)
        return replace(self, columns=kept)

    def add_fault(self, row: Row, column: Column, text: str) -> None:
        """Record a fault in the cell, which will stop the job.

        This raises `InputError` at once if the faults have become too many.
        """
        self.findings.add_fault(self.grid.message_at(row.number, column.number, text, column.label))

    def ask_planner(self, column: Column, text: str, *answers: tuple[Column, str]) -> None:
        """Record a question about the column, which will stop the job. Each answer is a column and a role for it."""
        columns_in_question = [column] + [answer_column for answer_column, _ in answers]
        for doubtful in columns_in_question:
            if doubtful.label:  # A column without a label is only a place to point at.
                reading = self._reading(doubtful, role="")  # It is shown with no role until the planner answers.
                self.findings.reading_by_column[self.name, doubtful.number] = replace(reading, was_asked_about=True)
        fault = self.grid.message_at(self.header.number, column.number, text, column.label)
        headers_and_roles = tuple((answer_column.label, role) for answer_column, role in answers)
        self.findings.add_fault(replace(fault, answers=headers_and_roles))

    def add_note(self, row: Row, column: Column, text: str) -> None:
        """Record a note on the cell, which goes with the job's result.

        The row's texts go with it, so that "Lid has no grade" and "Box has no grade" can later be merged into one note.
        """
        note = self.grid.message_at(row.number, column.number, text, column.label)
        row_text = ""
        if row is not self.header:
            row_text = " ".join(cell for cell in row.cells.values() if isinstance(cell, str))
        self.findings.notes.append(RowNote(note.text, note.where, note.sheet, note.cell, row_text=row_text))

    def note_not_planned(self, row: Row, column: Column, text: str) -> None:
        """Record a note that some demand may be missing from the plan. It comes before all other notes."""
        note = self.grid.message_at(row.number, column.number, f"NOT PLANNED: {text}", column.label)
        self.findings.notes.insert(0, note)

    def address_of(self, row: Row, column: Column) -> str:
        """Return where a cell is, such as `Items!C14`, for use in a message about another cell."""
        return self.grid.message_at(row.number, column.number, text="").where

    def parse_cell(self, row: Row, column: Column, parse: Callable[[Any], Value], if_bad: Fallback) -> Value | Fallback:
        """Return what `parse` makes of the cell. If it raises `BadCell`, record the fault and return `if_bad`."""
        try:
            return parse(row.get(column))
        except BadCell as bad:
            self.add_fault(row, column, str(bad))
            return if_bad

    def compute_or_blame_cell(
        self, row: Row, column: Column, compute: Callable[[], Value], if_bad: Fallback
    ) -> Value | Fallback:
        """Return `compute()`, which works out a value from more than this cell's own content.

        If it raises `BadCell`, record the fault at this cell and return `if_bad`.
        """
        try:
            return compute()
        except BadCell as bad:
            self.add_fault(row, column, str(bad))
            return if_bad

    def filled_cells(self, column: Column) -> list[Any]:
        """Return the column's filled cells."""
        return list(self._iter_filled_cells(column))

    def sample_cells(self, column: Column) -> list[Any]:
        """Return the column's first filled cells, up to `SAMPLE_ROWS` of them."""
        return list(islice(self._iter_filled_cells(column), SAMPLE_ROWS))

    def is_empty(self, column: Column) -> bool:
        """Return whether the column has no filled cell under its header."""
        return next(self._iter_filled_cells(column), None) is None

    def _iter_filled_cells(self, column: Column) -> Iterator[Any]:
        """Yield the column's filled cells, from the top down."""
        for row in self.rows:
            if column.number in row.cells:  # This test only saves time.
                cell = row.get(column)
                if cell is not None:
                    yield cell

    def most_cells_pass(self, column: Column, test: Callable[[Any], Any]) -> bool:
        """Return whether more than half of the cells in the column's `sample_cells` pass the test."""
        cells = self.sample_cells(column)
        passed = [cell for cell in cells if test(cell)]
        return len(passed) > len(cells) / 2

    def holds_only_text(self, column: Column) -> bool:
        """Return whether the column has text in it, and not one number, dash or error value."""
        if self.is_empty(column):
            return False
        return not any(_may_be_a_number(cell) for cell in self._iter_filled_cells(column))

    def report_role(self, column: Column, shown_role: str | None = None) -> None:
        """Record how the column was read, to be shown to the planner. A question about it is not overwritten.

        `shown_role`, if given, is shown in place of the column's role.
        """
        earlier = self.findings.reading_by_column.get((self.name, column.number))
        if earlier and earlier.was_asked_about:
            return
        if not shown_role:
            shown_role = _role_for_planner(self.name, column)
        self.findings.reading_by_column[self.name, column.number] = self._reading(column, shown_role)

    def _reading(self, column: Column, role: str) -> ColumnReading:
        """Return what the planner is shown of a column that was read in this role, with a few of its values."""
        whole_column = Column(column.number, column.label)  # This shows 700 x 1000, and not just one side.
        texts = [cell_text(cell)[:_LONGEST_EXAMPLE] for cell in self.sample_cells(whole_column)]
        different_texts = tuple(dict.fromkeys(texts))
        examples = different_texts[:_EXAMPLES_SHOWN]
        is_guessed = not column.planners_choice and not _header_spells_role(column, role)
        return ColumnReading(self.name, column.label, role, is_guessed, examples, file=self.grid.origin_name)

    def note_unused(self, column: Column, hint: str = "") -> None:
        """Note that the column was not used, and show its role to the planner as "ignore". Skip an empty column.

        `hint` is advice to end the note with. Without one, a header such as `Widht` gets " Did you mean width?".
        """
        if self.is_empty(column):
            return
        self.report_role(column, "ignore")
        if column.planners_choice:  # The planner decided this, and needs no advice.
            hint = ""
        elif not hint and column.role == NO_ROLE:
            roles_of_table = ORDER_ROLES if has_order_roles(self.name) else OWN_ROLES_BY_TABLE[self.name]
            hint = did_you_mean(column.label, roles_of_table, cutoff=_MISSPELLING_CUTOFF)
        header = quoted(column.label)
        text = f"The column {header} was not used.{hint}"
        note = self.grid.message_at(self.header.number, column.number, text, column.label)
        self.findings.notes.append(UnusedColumn(note.text, note.where, note.sheet, note.cell, header=header, hint=hint))

    def note_unused_except(self, roles: Container[str]) -> None:
        """Note each column that has none of these roles as not used."""
        for column in self.columns:
            if column.role not in roles:
                self.note_unused(column)


def _header_spells_role(column: Column, shown_role: str) -> bool:
    """Return whether the header itself says the role that is shown, as `Width` says width and `Mon` says period."""
    if shown_role == "ignore":  # No header asks to be ignored.
        return False
    if shown_role == "period" and column.role == NO_ROLE:
        return bool(column.period_kind)
    header = name_key(column.label)
    # The internal role counts too: `Pieces` spells it, though the planner is shown "quantity".
    return header == name_key(shown_role) or header == name_key(column.role)


def _role_for_planner(table_name: str, column: Column) -> str:
    """Return the column's role as the planner would type it: "ignore" for "unused", or "quantity" for pieces."""
    if column.role in ("unused", "total"):  # No figure of the plan comes from a column of totals.
        return "ignore"
    if column.planners_choice:
        return column.planners_choice.role_with_unit
    if column.side_of_size is not None:  # It is the width or the length out of sizes such as 700 x 1000.
        return "size"
    if column.role == NO_ROLE:
        # Tables such as the rolls have no columns for periods, whatever a header looks like.
        table_can_have_periods = has_order_roles(table_name)
        is_a_period = column.period_kind and table_can_have_periods
        return "period" if is_a_period else "ignore"
    if column.role == WEIGHT_ROLE:
        return _weight_role_for_planner(table_name, column)
    return _PLANNERS_WORD_BY_ROLE.get(column.role, column.role)


def _weight_role_for_planner(table_name: str, column: Column) -> str:
    """Return the role of a column of weights as the planner would type it, such as "tonnes" or "quantity (kg)"."""
    has_a_unit_on_each_row = column.unit_column_number is not None
    if has_a_unit_on_each_row:  # Only some rows may be weights, so the role that is shown names no unit.
        return "stock" if table_name == "stock" else "quantity"
    if column.unit in ("kg", "lb"):  # To show these as "tonnes" would hide their unit.
        amount = "available" if table_name == "rolls" else "quantity"
        return f"{amount} ({column.unit})"
    return "tonnes"


def _may_be_a_number(cell: Any) -> bool:
    """Return whether the cell is a number, or may stand in place of one, as a dash or #N/A does."""
    if isinstance(cell, str) and cell[0].isalpha():  # A word is settled quickly.
        return False
    return is_number(cell) or str(cell).startswith(("#", "-", "\u2013", "\u2014"))


def is_number(cell: Any) -> bool:
    """Return whether the cell is a number, or a text that can be read as one, such as "1.250" or "64 cm"."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    if cell.isascii() and cell.isdigit() and len(cell) < LONGEST_NUMBER:  # The commonest case is settled quickly.
        return True
    return parse_number(cell).is_number


def is_date(cell: Any) -> bool:
    """Return whether the cell is a date. A bare number such as 46461 is not, though Excel may store a date so."""
    return bool(possible_dates(cell)) and not is_number(cell)


def filled_rows(grid: Grid) -> Iterator[Row]:
    """Yield each row of the grid that has anything in it, with its cells tidied."""
    for row_number, cells in enumerate(grid.rows, start=grid.top):
        numbered_cells = cells.items() if isinstance(cells, dict) else enumerate(cells, start=grid.left)
        filled = {}
        for column_number, cell in numbered_cells:
            if cell is None:
                continue
            value = tidy_cell(cell)
            if value is not None:
                filled[column_number] = value
        if filled:
            yield Row(row_number, filled)
