"""Finds the columns that say what paper an item is of. To miss one is to cut two papers in one run.

A role says what a column holds. A column with `NO_ROLE` is unknown, and one that is "unused" is known but not read.
The planner says "ignore" for a column that is not to be read.
"""

from __future__ import annotations

import re
from dataclasses import replace

from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import cell_text, parse_name, quoted
from multicut_xl.inputs.tables.headers import GUESSED_RANK, NO_ROLE, Column, mentions, name_key, read_header
from multicut_xl.inputs.tables.table import Answer, Table
from multicut_xl.inputs.tables.vocabulary import (
    FREE_TEXT_HEADERS,
    PAPER_HEADERS,
    PAPER_NAMES,
    PAPER_TRAIT_HEADERS,
    SHADE_HEADERS,
    SHADE_NAMES,
)

_LIKELY_GRAMMAGES = range(30, 1001)
_MOST_WORDS_IN_A_PAPER = 3  # More words are a description.
_NAME_AND_NUMBER = re.compile(r"(?P<name>\D{2,}?)(?P<number>\d{2,4})")  # "Testa 125" or "WT140".


def with_grade_found(table: Table) -> Table:
    """Find the columns of an export that tell its papers apart under other headers than `Grade`.

    The planner is asked about a column that is in doubt.
    """
    if table.is_named_range:  # Nothing is guessed in a Multicut workbook's own ranges.
        return table
    for column in table.columns:
        is_a_period_column = bool(column.period_kind)
        is_settled = column.planners_choice or is_a_period_column
        if is_settled or column.role not in (NO_ROLE, "unused", "item"):
            continue
        header = quoted(column.label)
        if column.role == "item":
            if _is_the_missing_grade(table, column):  # For example, `Material` holds kraft and white top.
                text = f"{header} looks like the paper, but could be the item's name. Which is it?"
                table.ask_planner(column, text, Answer(column, "grade"), Answer(column, "item"))
        elif _is_the_missing_grade(table, column):  # For example, `Substrate` holds kraft and white top.
            grade = replace(column, role="grade", claim_rank=GUESSED_RANK)
            table = table.with_replaced_columns({column: grade})
        elif _hints_at_papers(table, column) and _varies_within(table, column, "grade", "grammage"):
            # For example, `Colour` holds white and brown within one grade.
            text = f"Lines that differ in {header} would be cut from one roll. Does it tell papers apart?"
            table.ask_planner(column, text, Answer(column, "grade"), Answer(column, "ignore"))
    return table


def _is_the_missing_grade(table: Table, column: Column) -> bool:
    """Return whether the table has no grade, and this column names two or more papers, such as kraft and FBB."""
    if table.column("grade"):
        return False
    return _is_clearly_the_paper(table, column) and _varies_within(table, column)


def _is_clearly_the_paper(table: Table, column: Column) -> bool:
    """Return whether the column clearly names the paper.

    A header that surely means the grade is enough. One that only mentions paper needs cells that agree, such as kraft.
    """
    # Of two headers such as `Grade` and `Paper`, the second has been marked unused, so the header is read afresh.
    by_header = read_header(column.number, column.label, table.name)
    if by_header.role == "grade" and not by_header.has_guessed_role:
        return True
    if by_header.role == "item" and name_key(column.label) != "material":
        return False  # `Material no.` names an item. Only a bare `Material` may be either the item or its paper.
    is_headed_as_paper = mentions(column.label, PAPER_HEADERS) and not mentions(column.label, FREE_TEXT_HEADERS)
    if not is_headed_as_paper or not table.holds_only_text(column):
        return False
    has_paper_names = table.most_cells_pass(column, lambda cell: mentions(cell_text(cell), PAPER_NAMES))
    return has_paper_names or _cells_end_in_grammages(table, column)


def _hints_at_papers(table: Table, column: Column) -> bool:
    """Return whether the column may tell papers apart, as a `Colour` with white and brown may."""
    if _is_clearly_the_paper(table, column):
        return True
    if mentions(column.label, SHADE_HEADERS):
        return table.most_cells_pass(column, lambda cell: mentions(cell_text(cell), SHADE_NAMES))
    # From here on, the cells are the only evidence. Any of these three signs outweighs them.
    has_known_header = column.role != NO_ROLE
    if has_known_header or table.column("grade") or mentions(column.label, FREE_TEXT_HEADERS):
        return False
    may_name_the_items = column == table.columns[0] and not table.column("item")
    return not may_name_the_items and _holds_mostly_paper_names(table, column)


def _holds_mostly_paper_names(table: Table, column: Column) -> bool:
    """Return whether at least half of the column's different cells are short names of papers, such as kraft."""
    texts = {cell_text(cell) for cell in table.sample_cells(column)}
    papers = [text for text in texts if _is_a_short_paper_name(text)]
    return bool(papers) and len(papers) >= len(texts) / 2


def _is_a_short_paper_name(text: str) -> bool:
    """Return whether the text is like `white top 140`, and no description such as `Lid for the kraft box`."""
    return mentions(text, PAPER_NAMES) and len(text.split()) <= _MOST_WORDS_IN_A_PAPER


def _cells_end_in_grammages(table: Table, column: Column) -> bool:
    """Return whether the cells are like `Testa 125` and `WT140`, and not a series like `SK101` and `SK102`.

    Every cell must end in a likely grammage. The names must differ, and some grammage must be a multiple of 5.
    """
    names = set()
    grammages = set()
    for cell in table.sample_cells(column):
        match = _NAME_AND_NUMBER.fullmatch(cell_text(cell))
        if not match:
            return False
        names.add(match["name"])
        grammages.add(int(match["number"]))
    are_likely = grammages.issubset(_LIKELY_GRAMMAGES)
    has_a_round_one = any(grammage % 5 == 0 for grammage in grammages)
    return len(names) > 1 and are_likely and has_a_round_one


def may_tell_papers_apart(table: Table, column: Column) -> bool:
    """Return whether an unused column could tell two papers of one grade apart, as `Finish` with matt and gloss may."""
    if not mentions(column.label, f"{PAPER_HEADERS}|{SHADE_HEADERS}|{PAPER_TRAIT_HEADERS}"):
        return False
    return _varies_within(table, column, "grade", "grammage")


def _varies_within(table: Table, column: Column, *roles: str) -> bool:
    """Return whether two items differ in the column, though they are alike in all the columns of these roles.

    `Colour` varies within the grade if one kraft item is white and another brown. With no roles, any two items count.
    """
    width = table.column("width")
    group_columns = table.columns_of(*roles)
    first_value_by_group: dict[tuple[str, ...], str] = {}
    for row in table.rows:
        value = cell_text(row.get(column)).casefold()
        if not value or row.get(width) is None:  # A row without a width is a total or a remark.
            continue
        group = tuple(cell_text(row.get(group_column)) for group_column in group_columns)
        first_value = first_value_by_group.setdefault(group, value)
        if value != first_value:
            return True
    return False


def join_grade_columns(table: Table) -> Table:
    """Join several columns of the role grade into one: `kraft` and `white` make the grade `kraft white`.

    The rows are changed in place, and a bad name gets a fault. The table is returned with only the joined grade column.
    """
    grade_columns = table.columns_of("grade")
    if len(grade_columns) < 2:
        return table
    # The names must join in the same order in every file, wherever its columns stand.
    grade_columns.sort(key=lambda column: _position_among_choices(table, column))
    kept_column, *other_columns = grade_columns
    for row in table.rows:
        names = [table.parse_cell(row, column, parse_name, if_bad="") for column in grade_columns]
        for column in grade_columns:
            row.cells.pop(column.number, None)
        joined_name = " ".join(name for name in names if name and name not in DASHES)
        if joined_name:
            row.cells[kept_column.number] = joined_name
    return table.without_columns(other_columns)


def _position_among_choices(table: Table, column: Column) -> int:
    """Return the position of the column's choice among all the planner's choices, from 1, or 0 if it has none.

    A choice is a role that the planner gave to a header, such as `Colour=grade`.
    """
    if column.planners_choice is None:
        return 0
    choices_in_order = list(table.findings.column_choices.values())  # No two are equal, so `index` is safe.
    return 1 + choices_in_order.index(column.planners_choice)
