"""Which columns say what paper an item is of. To miss one is to cut two papers in one run."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import label, name_of, shown
from multicut_xl.inputs.tables.headers import GUESSED, NO_ROLE, Column, mentions, name_key, read_header
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.vocabulary import FREE_TEXT, PAPER_HEADERS, PAPER_TRAITS, PAPERS, SHADE_HEADERS, SHADES

_GRAMMAGES = range(30, 1001)
_MOST_WORDS = 3  # In a paper's name. More are a description.


def with_paper_columns(table: Table) -> Table:
    """Find the columns of a list that tell its papers apart, whatever their headers, and ask where there is doubt."""
    if table.is_named_range:  # A planner's own workbook says what it means.
        return table
    for column in table.columns:
        if column.choice or column.period or column.role not in (NO_ROLE, "unused", "item"):
            continue
        grades = table.columns_of("grade")
        header = shown(column.label)
        if column.role == "item":
            if not grades and _names_papers(table, column) and _splits(table, column, grades):
                text = f"{header} looks like the paper, but could be the item's name. Which is it?"
                table.ask(column, text, (column, "grade"), (column, "item"))
        elif not grades and _names_papers(table, column) and _splits(table, column, grades):
            table = table.with_columns({column: replace(column, role="grade", rank=GUESSED)})
        elif _hints_at_papers(table, column) and _splits(table, column, table.columns_of("grade", "grammage")):
            text = f"Lines that differ in {header} would be cut from one roll. Does it tell papers apart?"
            table.ask(column, text, (column, "grade"), (column, "ignore"))
    return table


def _names_papers(table: Table, column: Column) -> bool:
    """Return whether both the header and the cells say that the column is the paper."""
    by_header = read_header(column.at, column.label, table.name)
    if by_header.role == "grade" and by_header.rank < GUESSED:  # It lost that role to another column.
        return True
    if by_header.role == "item" and name_key(column.label) != "material":  # A material's number names an item.
        return False
    if not mentions(column.label, PAPER_HEADERS) or mentions(column.label, FREE_TEXT) or not table.holds_text(column):
        return False
    return table.mostly(column, lambda cell: mentions(label(cell), PAPERS)) or _end_in_grammages(table, column)


def _hints_at_papers(table: Table, column: Column) -> bool:
    """Return whether the column may be the paper: a paper's shade, or a paper's name under an unknown header."""
    if _names_papers(table, column):
        return True
    if mentions(column.label, SHADE_HEADERS):
        return table.mostly(column, lambda cell: mentions(label(cell), SHADES))
    may_name_the_items = column == table.columns[0] and not table.column("item")
    if column.role or may_name_the_items or table.column("grade") or mentions(column.label, FREE_TEXT):
        return False
    names = set(map(label, table.sample(column)))
    papers = [name for name in names if mentions(name, PAPERS) and len(name.split()) <= _MOST_WORDS]
    return bool(papers) and 2 * len(papers) >= len(names)


def _end_in_grammages(table: Table, column: Column) -> bool:
    """Return whether the cells are like `Testa 125` and `WT140`, and not a series like `SK101` and `SK102`."""
    names = [re.fullmatch(r"(\D{2,}?)(\d{2,4})", label(cell)) for cell in table.sample(column)]
    papers = [name for name in names if name and int(name[2]) in _GRAMMAGES]
    if len(papers) < len(names):
        return False
    return len({name[1] for name in papers}) > 1 and any(int(name[2]) % 5 == 0 for name in papers)


def may_part_papers(table: Table, column: Column) -> bool:
    """Return whether an unused column, such as a colour, could be what tells two papers of one grade apart."""
    if not mentions(column.label, f"{PAPER_HEADERS}|{SHADE_HEADERS}|{PAPER_TRAITS}"):
        return False
    return _splits(table, column, table.columns_of("grade", "grammage"))


def _splits(table: Table, column: Column, grades: Sequence[Column]) -> bool:
    """Return whether the column has two values on rows that are alike in all the columns of `grades`."""
    first_values: dict[tuple[str, ...], str] = {}
    for row in table.rows:
        value = label(row.get(column)).casefold()
        if value and row.get(table.column("width")) is not None:
            grade = tuple(label(row.get(other)) for other in grades)
            if first_values.setdefault(grade, value) != value:
                return True
    return False


def with_one_grade(table: Table) -> Table:
    """Join several columns of the grade into one.

    The parts are in the order in which the planner chose them, so that they join alike in every file.
    """
    grades = table.columns_of("grade")
    if len(grades) < 2:
        return table
    chosen = [None, *table.found.choices.values()]
    first, *others = sorted(grades, key=lambda column: chosen.index(column.choice))
    for row in table.rows:
        parts = [table.read(row, column, name_of, "") for column in (first, *others)]
        for column in grades:
            row.cells.pop(column.at, None)
        grade = " ".join(part for part in parts if part and part not in DASHES)
        if grade:
            row.cells[first.at] = grade
    return replace(table, columns=tuple(column for column in table.columns if column not in others))
