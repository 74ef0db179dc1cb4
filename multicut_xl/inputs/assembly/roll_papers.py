"""Which paper each row of the `rolls` table holds: its grade, its width and its grammage."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.grades import SAME_PAPER, grade_of_roll, grades_within
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import figure, label, name_of, shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.rolls import Roll


class RowPaper(NamedTuple):
    """What a row says about its paper. The grade is spelt as the items spell it."""

    grade: str
    width: float
    grammage: float | None

    @property
    def roll(self) -> Roll:
        return Roll(self.grade, round(self.width, 6))


def papers_of_rows(numbers: Numbers, rows: Sequence[Row], catalogue: ItemCatalogue) -> list[RowPaper]:
    """Return each row's paper. A long list has few different ones, so each that is sound is read only once."""
    table = numbers.table
    columns = table.columns_of("grade", "width", "grammage")
    known: dict[str, RowPaper] = {}
    papers = []
    for row in rows:
        cells = repr([row.cells.get(column.at) for column in columns])
        paper = known.get(cells)
        if not paper:
            faults_before = len(table.found.faults)
            grade = _grade(table, row, catalogue)
            paper = RowPaper(grade, numbers.value(row, "width") or math.nan, numbers.value(row, "grammage"))
            if len(table.found.faults) == faults_before:
                known[cells] = paper
        papers.append(paper)
    return papers


def _grade(table: Table, row: Row, catalogue: ItemCatalogue) -> str:
    column = table.column("grade")
    if not column or label(row.get(column)) in DASHES:
        return ""
    if row.get(column) is None and "" not in catalogue.spelt_grades:
        table.fault(row, column, "The grade is missing, and every item has one. Type it on each row.")
    grade = table.read(row, column, name_of, "")
    alike = [own for own in catalogue.spelt_grades if own.casefold().split() == grade.casefold().split()]
    if not alike:
        # Board 220 is no slip for board 200.
        with_its_digits = [own for own in catalogue.spelt_grades if _digits(own) == _digits(grade)]
        hint = suggestion(grade, with_its_digits, 0.8)
        if hint:
            table.note(row, column, f"No item is of the grade {shown(grade)}, so this paper is not used.{hint}")
    return alike[0] if len(alike) == 1 else grade


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def note_mixed_grammages(
    table: Table, rows: Sequence[Row], papers: Sequence[RowPaper], catalogue: ItemCatalogue
) -> None:
    """Note unlike papers that count as one, because none of their grade's items has a grammage."""
    firsts: dict[str, float] = {}
    for row, paper in zip(rows, papers, strict=True):
        if paper.grammage and catalogue.grades.get(paper.grade) == set():
            first = firsts.setdefault(paper.grade, paper.grammage)
            if not math.isclose(first, paper.grammage, rel_tol=SAME_PAPER):
                text = f"This paper of {figure(paper.grammage)} g/m² is used like its grade's {figure(first)} g/m²."
                table.note(row, table["grammage"], f"{text} To keep it apart, give the items their grammage.")
                return


def graded_by_grammage(
    table: Table, rows: Sequence[Row], papers: Sequence[RowPaper], catalogue: ItemCatalogue
) -> list[tuple[Row, RowPaper]]:
    """Give each row's paper the grade of the items that its grammage suits. A row may stand for several papers."""
    different = dict.fromkeys(papers)
    of_rolls: dict[Roll, set[float]] = {}
    for paper in different:
        if paper.grammage:
            of_rolls.setdefault(paper.roll, set()).add(paper.grammage)
    graded = {paper: _graded(paper, of_rolls.get(paper.roll, set()), catalogue) for paper in different}
    amounts = table.columns_of("available", "tonnes", "reels")
    pairs = []
    for row, paper in zip(rows, papers, strict=True):
        own = graded[paper]
        if len(own) > 1 and any(row.get(column) is not None for column in amounts):
            text = f"This paper could be {' or '.join(one.grade or 'of no grammage' for one in own)}."
            table.fault(row, table.column("grammage") or table["width"], f"{text} Give the roll's grammage in g/m².")
        pairs += [(row, one) for one in own]
    return pairs


def _graded(paper: RowPaper, of_its_roll: set[float], catalogue: ItemCatalogue) -> list[RowPaper]:
    """Return the papers that a row could be. With no grammage, it is of its roll's, or else of any that is needed."""
    grammages = {paper.grammage} if paper.grammage else of_its_roll
    grades = {grade_of_roll(catalogue, paper.grade, grammage) for grammage in grammages if grammage > 0}
    if len(grades) == 1:
        return [paper._replace(grade=grades.pop())]
    needed = grades_within(catalogue, paper.grade)
    if len(needed) < 2 or (of_its_roll and paper.grade in needed):
        return [paper]
    return [RowPaper(grade, paper.width, min(catalogue.grades[grade], default=None)) for grade in needed]
