"""This module reads which paper each row of the table `rolls` holds: its grade, its width and its grammage.

A typed grade may have been split by grammage. Items that were typed as kraft, at 80 and at 120 g/m², have the split
grades `kraft 80 g/m²` and `kraft 120 g/m²`. An item with no grammage keeps the typed grade.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.grades import (
    GRADE_LIKENESS,
    SAME_PAPER_TOLERANCE,
    assign_grade_to_roll,
    grades_typed_as,
)
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import cell_text, did_you_mean, number_text, parse_name, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.rolls import Roll
from multicut_xl.runs import WIDTH_DECIMALS


class RowPaper(NamedTuple):
    """This is what a row says about its paper. The grade is spelt as the items spell it."""

    grade: str
    width: float
    grammage: float | None

    @property
    def grade_and_width(self) -> Roll:
        """Return the grade and width as a key. The width is rounded, so that float noise cannot make two keys."""
        return Roll(self.grade, round(self.width, WIDTH_DECIMALS))

    @property
    def has_a_fault(self) -> bool:
        """Say whether the width or the grammage could not be read, which makes it NaN."""
        grammage_is_bad = self.grammage is not None and math.isnan(self.grammage)
        return grammage_is_bad or math.isnan(self.width)


def read_papers(reader: NumberReader, rows: Sequence[Row], catalogue: ItemCatalogue) -> list[RowPaper]:
    """Return each row's paper. A long table has few different ones, so each is read only once."""
    table = reader.table
    columns = table.columns_of("grade", "width", "grammage")
    papers_by_cells: dict[str, RowPaper] = {}
    papers = []
    for row in rows:
        key = repr([row.cells.get(column.number) for column in columns])  # As text, 1 and True are different keys.
        paper = papers_by_cells.get(key)
        if not paper:
            faults_before = len(table.findings.faults)
            grade = _read_grade(table, row, catalogue)
            width = reader.number_for_role(row, "width") or math.nan  # It is required, and NaN stands for a fault.
            grammage = reader.number_for_role(row, "grammage")
            paper = RowPaper(grade, width, grammage)
            if len(table.findings.faults) == faults_before:  # A faulty paper is read again, so each row gets its fault.
                papers_by_cells[key] = paper
        papers.append(paper)
    return papers


def _read_grade(table: Table, row: Row, catalogue: ItemCatalogue) -> str:
    """Return a row's grade, in the items' spelling if only letter case or spaces differ. A dash is no grade.

    A grade that no item has gets a note, if it looks like a slip for one that some item has.
    An empty cell is a fault if every item has a grade.
    """
    column = table.column("grade")
    if not column or cell_text(row.get(column)) in DASHES:
        return ""
    item_grades = catalogue.all_typed_grades
    all_items_have_grades = "" not in item_grades
    if row.get(column) is None and all_items_have_grades:
        table.add_fault(row, column, "The grade is missing, and every item has one. Type it on each row.")
    grade = table.parse_cell(row, column, parse_name, if_bad="")
    words = grade.casefold().split()
    spelt_alike = [item_grade for item_grade in item_grades if item_grade.casefold().split() == words]
    if len(spelt_alike) == 1:
        return spelt_alike[0]
    if not spelt_alike:
        # Board 220 is no slip for board 200.
        same_digits = [item_grade for item_grade in item_grades if _digits_in(item_grade) == _digits_in(grade)]
        hint = did_you_mean(grade, same_digits, GRADE_LIKENESS)
        if hint:
            table.add_note(row, column, f"No item is of the grade {quoted(grade)}, so this paper is not used.{hint}")
    return grade


def _digits_in(text: str) -> str:
    return re.sub(r"\D", "", text)


def note_mixed_grammages(
    table: Table, rows: Sequence[Row], papers: Sequence[RowPaper], catalogue: ItemCatalogue
) -> None:
    """Note the first row whose grammage is over 5% from the first one given for its grade.

    Only grades whose items have no grammage are checked, because nothing then keeps the two papers apart.
    """
    grades_without_grammage = {grade for grade, grammages in catalogue.grammages_by_grade.items() if not grammages}
    first_grammages: dict[str, float] = {}
    for row, paper in zip(rows, papers, strict=True):
        if not paper.grammage or paper.grade not in grades_without_grammage:
            continue
        first_grammage = first_grammages.setdefault(paper.grade, paper.grammage)
        if not math.isclose(first_grammage, paper.grammage, rel_tol=SAME_PAPER_TOLERANCE):
            this_paper = f"This paper of {number_text(paper.grammage)} g/m²"
            text = f"{this_paper} is used like its grade's {number_text(first_grammage)} g/m²."
            table.add_note(row, table["grammage"], f"{text} To keep it apart, give the items their grammage.")
            return


def rows_with_split_grades(
    table: Table, rows: Sequence[Row], papers: Sequence[RowPaper], catalogue: ItemCatalogue
) -> list[tuple[Row, RowPaper]]:
    """Return each row with its paper, in which a typed grade is replaced by the split grade that the grammage suits.

    A row with no grammage may stand for several papers, and is returned once for each. If it also gives an amount,
    that is a fault, because nobody knows which paper the amount is of.

    A grammage that suits no item makes a new grade, which is added to the catalogue's `typed_grades`.
    """
    meanings = _meanings_by_paper(papers, catalogue)
    amount_columns = table.columns_of("available", "tonnes", "reels")
    rows_and_papers = []
    for row, paper in zip(rows, papers, strict=True):
        papers_meant = meanings[paper]
        if len(papers_meant) > 1:
            has_an_amount = any(row.get(column) is not None for column in amount_columns)
            if has_an_amount:
                _add_fault_for_unclear_paper(table, row, papers_meant)
        rows_and_papers += [(row, meant) for meant in papers_meant]
    return rows_and_papers


def _meanings_by_paper(papers: Sequence[RowPaper], catalogue: ItemCatalogue) -> dict[RowPaper, list[RowPaper]]:
    """Return the papers that each row's paper could be.

    A row with no grammage borrows the grammages of the other rows that have its grade and width.
    """
    different_papers = dict.fromkeys(papers)
    grammages_by_grade_and_width: dict[Roll, set[float]] = {}
    for paper in different_papers:
        if paper.grammage:
            grammages_by_grade_and_width.setdefault(paper.grade_and_width, set()).add(paper.grammage)
    return {
        paper: _papers_meant_by(paper, grammages_by_grade_and_width.get(paper.grade_and_width, set()), catalogue)
        for paper in different_papers
    }


def _add_fault_for_unclear_paper(table: Table, row: Row, papers: Sequence[RowPaper]) -> None:
    """Add the fault that a row could be any of these papers."""
    # Even an empty grade is split by grammage. It stays empty only for the items that have no grammage.
    grades = [paper.grade if paper.grade else "of no grammage" for paper in papers]
    column = table.column("grammage") or table["width"]
    table.add_fault(row, column, f"This paper could be {' or '.join(grades)}. Give the roll's grammage in g/m².")


def _papers_meant_by(paper: RowPaper, grammages_of_like_rows: set[float], catalogue: ItemCatalogue) -> list[RowPaper]:
    """Return the papers that a row could be. Like rows are those with its typed grade and its width."""
    grammages = {paper.grammage} if paper.grammage else grammages_of_like_rows
    sound_grammages = [grammage for grammage in grammages if grammage > 0]  # One with a fault is NaN.
    # A grammage that suits no item makes a new grade, which this call records in the catalogue.
    grades = {assign_grade_to_roll(catalogue, paper.grade, grammage) for grammage in sound_grammages}
    if len(grades) == 1:
        return [paper._replace(grade=grades.pop())]
    # There is no grammage to go by, or the like rows lead to different grades.
    return _papers_of_unsettled_row(paper, catalogue, like_rows_have_grammages=bool(grammages_of_like_rows))


def _papers_of_unsettled_row(
    paper: RowPaper, catalogue: ItemCatalogue, like_rows_have_grammages: bool
) -> list[RowPaper]:
    """Return the papers that a row could be if no grammage settles its grade: usually one for each split grade."""
    item_grades = grades_typed_as(catalogue, paper.grade)
    grade_was_split = len(item_grades) > 1
    if not grade_was_split:
        return [paper]

    some_items_lack_grammage = paper.grade in item_grades  # Only items with no grammage keep the grade as typed.
    if like_rows_have_grammages and some_items_lack_grammage:
        # Other rows of this grade and width give grammages. So the planner left this one empty for those items.
        return [paper]

    papers = []
    for grade in item_grades:
        lightest = min(catalogue.grammages_by_grade[grade], default=None)  # A split grade is named for this grammage.
        papers.append(RowPaper(grade, paper.width, lightest))
    return papers
