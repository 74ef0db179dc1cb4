"""Which columns say what paper an item is of. To miss one is to cut two papers in one run."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import label, name_of, shown
from multicut_xl.inputs.tables.headers import GUESSED, Column, mentions, name_key, read_header
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.vocabulary import PAPER_HEADERS, PAPER_TRAITS, PAPERS

_GRAMMAGES = range(30, 1001)


def with_paper_columns(table: Table) -> Table:
    """Find the columns of a list that tell its papers apart, whatever their headers, and ask where there is doubt."""
    if table.is_named_range:  # A planner's own workbook says what it means.
        return table
    for column in table.columns:
        if not _may_name_papers(table, column):
            continue
        grades = table.columns_of("grade")
        if not _splits(table, column, grades):
            continue
        if column.role == "item":
            if not grades:
                text = f"{shown(column.label)} looks like the paper, but could be the item's name. Which is it?"
                table.ask(column, text, (column, "grade"), (column, "item"))
        elif grades:
            text = f"{shown(column.label)} differs within one {shown(grades[0].label)}. Is it part of the grade?"
            table.ask(column, text, (column, "grade"), (column, "ignore"))
        else:
            table = table.with_columns({column: replace(column, role="grade", rank=GUESSED)})
    return table


def _may_name_papers(table: Table, column: Column) -> bool:
    if column.choice or column.role not in ("", "unused", "item") or column.period:
        return False
    by_header = read_header(column.at, column.label, table.name)
    if by_header.role == "grade" and by_header.rank < GUESSED:  # It lost that role to another column.
        return True
    if by_header.role == "item" and name_key(column.label) != "material":  # A material's number names an item.
        return False
    if not mentions(column.label, PAPER_HEADERS) or not table.holds_text(column):
        return False
    return table.mostly(column, lambda cell: mentions(label(cell), PAPERS)) or _end_in_grammages(table, column)


def _end_in_grammages(table: Table, column: Column) -> bool:
    """Return whether the cells are like `Testa 125` and `WT140`, and not a series like `SK101` and `SK102`."""
    names = [re.fullmatch(r"(\D{2,}?)(\d{2,4})", label(cell)) for cell in table.sample(column)]
    papers = [name for name in names if name and int(name[2]) in _GRAMMAGES]
    if len(papers) < len(names):
        return False
    return len({name[1] for name in papers}) > 1 and any(int(name[2]) % 5 == 0 for name in papers)


def may_part_papers(table: Table, column: Column) -> bool:
    """Return whether an unused column, such as a colour, could be what tells two papers of one grade apart."""
    if not mentions(column.label, f"{PAPER_HEADERS}|{PAPER_TRAITS}"):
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
