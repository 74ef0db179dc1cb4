"""Papers that only their grammage tells apart each become a grade of their own, such as `kraft 120 g/m²`.

The typed grade of such a paper is the one that the planner gave: `kraft`.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.cells.values import number_text
from multicut_xl.problem import Item, Problem

SAME_PAPER_TOLERANCE = 0.05  # Within a grade, grammages may be this share apart, because reels vary a little.
GRADE_LIKENESS = 0.8  # A grade must be spelt this much like another to be taken for a slip of the pen.
_WEIGHING_TOLERANCE = 0.01  # With no grade at all, a reel of 79.6 g/m² is still paper of 80.
_GRAMMAGE_EPSILON = 1e-9  # A change of units may move a grammage by this share.


def with_grades_split_by_grammage(catalogue: ItemCatalogue) -> ItemCatalogue:
    """Split each grade whose items are of several papers, and note the splits.

    An item with no grammage keeps the grade as it was typed.
    """
    new_grades: dict[tuple[str, float | None], str] = {}  # By typed grade and grammage.
    typed_grades = {}
    for grade, grammages in catalogue.grammages_by_grade.items():
        papers = _group_into_papers(grade, grammages)
        if len(papers) < 2:
            continue
        for grammages_of_paper in papers:
            new_grade = _grade_with_grammage(grade, min(grammages_of_paper))
            typed_grades[new_grade] = grade
            for grammage in grammages_of_paper:
                new_grades[grade, grammage] = new_grade
    items = []
    for item in catalogue.items:
        grade = new_grades.get((item.grade, item.grammage), item.grade)
        items.append(replace(item, grade=grade))
    _note_split_grades(catalogue, split_grades={grade for grade, _ in new_grades})
    return replace(catalogue, items=tuple(items), typed_grades=typed_grades)


def grades_typed_as(catalogue: ItemCatalogue, typed_grade: str) -> list[str]:
    """Return the items' grades that the planner typed as this one: `kraft 80 g/m²` and `kraft 120 g/m²` for `kraft`."""
    return [grade for grade in catalogue.grammages_by_grade if catalogue.typed_grade(grade) == typed_grade]


def assign_grade_to_roll(catalogue: ItemCatalogue, typed_grade: str, grammage: float) -> str:
    """Return the items' grade that suits a roll: kraft of 118 g/m² gives `kraft 120 g/m²`.

    A roll that suits no item gets a new grade, which is added to the catalogue's `typed_grades`.
    """
    item_grammages = catalogue.grammages_by_grade
    candidates = [grade for grade in grades_typed_as(catalogue, typed_grade) if item_grammages[grade]]
    if not candidates:  # No item says which grammage it needs.
        return typed_grade
    suited = [grade for grade in candidates if _is_same_paper_as_all(typed_grade, grammage, item_grammages[grade])]
    if not suited:  # With no grade the test above is exact, but a roll's grammage may have been measured.
        suited = [grade for grade in candidates if _is_within_weighing_error(grammage, item_grammages[grade])]
    if suited:
        # Of several, take the grade whose lightest grammage is nearest to the roll's.
        distances = {grade: abs(min(item_grammages[grade]) - grammage) for grade in suited}
        return min(suited, key=lambda grade: distances[grade])
    new_grade = _grade_with_grammage(typed_grade, grammage)
    catalogue.typed_grades[new_grade] = typed_grade
    return new_grade


def with_grade_from_problem(problem: Problem, item: Item) -> Item:
    """Give a new item the grade that its paper has in a problem. A paper that the problem lacks gets its own grade."""
    grammages_by_grade = _grammages_of_grades_typed_as(problem, item.grade)
    if not grammages_by_grade:
        return item  # The grade is new to the problem.
    if not item.grammage:  # It takes the problem's grade only if there is just one to choose from.
        grades = list(grammages_by_grade)
        return replace(item, grade=grades[0]) if len(grades) == 1 else item
    with_grammages = [grade for grade in grammages_by_grade if grammages_by_grade[grade]]
    # Any paper suits a grade with no grammages, so those are tried last.
    without_grammages = [grade for grade in grammages_by_grade if not grammages_by_grade[grade]]
    for grade in with_grammages + without_grammages:
        if _is_same_paper_as_all(item.grade, item.grammage, grammages_by_grade[grade]):
            return replace(item, grade=grade)
    return replace(item, grade=_grade_with_grammage(item.grade, item.grammage))


def _grammages_of_grades_typed_as(problem: Problem, typed_grade: str) -> dict[str, set[float]]:
    """Return the problem's grades that were typed as this one, in any letter case, with the grammages of each.

    Both the items and the rolls count. The grades are in alphabetical order.
    """
    papers = {(item.grade, item.grammage) for item in problem.items}
    papers |= {(lot.grade, lot.grammage) for lot in problem.rolls_table}
    grammages: dict[str, set[float]] = {}
    for grade, grammage in papers:
        as_typed = problem.typed_grade_of.get(grade, grade)
        if as_typed.casefold() == typed_grade.casefold():
            grammages.setdefault(grade, set())
            if grammage:
                grammages[grade].add(grammage)
    return {grade: grammages[grade] for grade in sorted(grammages)}


def _is_same_paper(typed_grade: str, grammage: float, other_grammage: float) -> bool:
    """Say whether two grammages are one paper.

    They may be 5% apart if a grade was typed. With no grade, they must be equal.
    """
    tolerance = SAME_PAPER_TOLERANCE if typed_grade else 0
    return math.isclose(grammage, other_grammage, rel_tol=tolerance + _GRAMMAGE_EPSILON)


def _is_same_paper_as_all(typed_grade: str, grammage: float, other_grammages: Iterable[float]) -> bool:
    """Say whether a grammage is the same paper as each of the others."""
    return all(_is_same_paper(typed_grade, grammage, other) for other in other_grammages)


def _is_within_weighing_error(grammage: float, other_grammages: Iterable[float]) -> bool:
    """Say whether a grammage is within 1% of any of the others."""
    return any(math.isclose(grammage, other, rel_tol=_WEIGHING_TOLERANCE) for other in other_grammages)


def _group_into_papers(grade: str, grammages: Collection[float]) -> list[list[float]]:
    """Group a grade's grammages into papers, from the lightest up: 80, 82 and 120 give [80, 82] and [120]."""
    papers: list[list[float]] = []
    for grammage in sorted(grammages):
        if papers and _is_same_paper(grade, min(papers[-1]), grammage):
            papers[-1].append(grammage)
        else:
            papers.append([grammage])
    return papers


def _grade_with_grammage(typed_grade: str, grammage: float) -> str:
    """Return a grade's name such as `kraft 120 g/m²`, or `120 g/m²` if no grade was typed."""
    return f"{typed_grade} {number_text(grammage)} g/m²".strip()


def _note_split_grades(catalogue: ItemCatalogue, split_grades: set[str]) -> None:
    """Add a note on each named grade that was split, and on each item of a split grade that has no grammage."""
    noted_grades = set()
    for item_index, item in enumerate(catalogue.items):
        if item.grade not in split_grades:
            continue
        item_row = catalogue.input_rows[item_index]
        if not item.grammage:
            text = f"{item.name} has no grammage, so it shares patterns only with other items that have none."
            item_row.add_note("grammage", text)
        elif item.grade and item.grade not in noted_grades:
            noted_grades.add(item.grade)
            grammages = sorted(catalogue.grammages_by_grade[item.grade])
            text = f"{item.grade} comes in {', '.join(map(number_text, grammages))} g/m²."
            rule = f"Those that are over {SAME_PAPER_TOLERANCE:.0%} apart are kept apart."
            item_row.add_note("grammage", f"{text} {rule}")
