"""Papers that only their grammage tells apart. Each becomes a grade of its own, such as `kraft 120 g/m²`."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.cells.values import figure
from multicut_xl.problem import Item, Problem

SAME_PAPER = 0.05  # Within a grade, grammages may be this share apart, as each reel strays a little.
_AS_WEIGHED = 0.01  # With no grade at all, a reel of 79.6 g/m² is still paper of 80.


def is_same_paper(typed_grade: str, one: float, other: float) -> bool:
    """Say whether two grammages are one paper. With no grade to vouch for that, they must be equal."""
    return math.isclose(one, other, rel_tol=(SAME_PAPER if typed_grade else 0) + 1e-9)


def with_grammages_apart(catalogue: ItemCatalogue) -> ItemCatalogue:
    """Split each grade whose items are of several papers. An item with no grammage keeps the grade as it was typed."""
    names: dict[tuple[str, float | None], str] = {}
    for grade, grammages in catalogue.grades.items():
        papers = _papers(grade, grammages)
        if len(papers) > 1:
            names |= {(grade, grammage): _name(grade, paper[0]) for paper in papers for grammage in paper}
    items = tuple(replace(item, grade=names.get((item.grade, item.grammage), item.grade)) for item in catalogue.items)
    typed_grades = {name: grade for (grade, _), name in names.items()}
    _note_split(catalogue, items)
    return replace(catalogue, items=items, typed_grades=typed_grades)


def grades_within(catalogue: ItemCatalogue, typed_grade: str) -> list[str]:
    """Return the items' grades that were all typed as this one."""
    return [grade for grade in catalogue.grades if catalogue.typed_grades.get(grade, grade) == typed_grade]


def grade_of_roll(catalogue: ItemCatalogue, typed_grade: str, grammage: float) -> str:
    """Return the grade of the items that such paper suits. If it suits none, it gets a grade that no item has.

    That grade is added to the catalogue's `typed_grades`.
    """
    own = {grade: catalogue.grades[grade] for grade in grades_within(catalogue, typed_grade)}
    suited = [grade for grade, weights in own.items() if weights and _suits(typed_grade, grammage, weights)]
    suited = suited or [grade for grade, weights in own.items() if _is_as_weighed(grammage, weights)]
    if suited:
        return min(suited, key=lambda grade: abs(min(own[grade]) - grammage))
    if not any(own.values()):  # No item says what it needs.
        return typed_grade
    grade = _name(typed_grade, grammage)
    catalogue.typed_grades[grade] = typed_grade
    return grade


def with_grade_in(problem: Problem, item: Item) -> Item:
    """Give a new item the grade that its paper has in a problem, or a grade of its own if the paper is new to it."""
    known: dict[str, set[float]] = {}
    papers = {(one.grade, one.grammage) for one in problem.items} | {(lot.grade, lot.grammage) for lot in problem.lots}
    for grade, grammage in sorted(papers, key=lambda paper: paper[0]):
        if problem.typed_grades.get(grade, grade).casefold() == item.grade.casefold():
            known.setdefault(grade, set()).update([grammage] if grammage else [])
    if not item.grammage:
        return replace(item, grade=next(iter(known))) if len(known) == 1 else item
    for grade, grammages in sorted(known.items(), key=lambda one: not one[1]):
        if _suits(item.grade, item.grammage, grammages):
            return replace(item, grade=grade)
    return replace(item, grade=_name(item.grade, item.grammage)) if known else item


def _suits(typed_grade: str, grammage: float, others: Iterable[float]) -> bool:
    return all(is_same_paper(typed_grade, grammage, other) for other in others)


def _is_as_weighed(grammage: float, others: Iterable[float]) -> bool:
    return any(math.isclose(grammage, other, rel_tol=_AS_WEIGHED) for other in others)


def _papers(grade: str, grammages: Collection[float]) -> list[list[float]]:
    """Group a grade's grammages into papers, from the lightest up."""
    papers: list[list[float]] = []
    for grammage in sorted(grammages):
        if papers and is_same_paper(grade, papers[-1][0], grammage):
            papers[-1].append(grammage)
        else:
            papers.append([grammage])
    return papers


def _name(typed_grade: str, grammage: float) -> str:
    return f"{typed_grade} {figure(grammage)} g/m²".strip()


def _note_split(catalogue: ItemCatalogue, items: tuple[Item, ...]) -> None:
    """Note a named grade that was split, and an item that its lack of a grammage leaves on its own."""
    split = {typed.grade for typed, item in zip(catalogue.items, items, strict=True) if typed.grade != item.grade}
    noted = set()
    for number, item in enumerate(catalogue.items):
        if item.grade not in split:
            continue
        if not item.grammage:
            text = f"{item.name} has no grammage, so it shares patterns only with other items that have none."
            catalogue.origins[number].note("grammage", text)
        elif item.grade and item.grade not in noted:
            noted.add(item.grade)
            grammages = ", ".join(map(figure, sorted(catalogue.grades[item.grade])))
            text = f"{item.grade} comes in {grammages} g/m². Those that are over {SAME_PAPER:.0%} apart are kept apart."
            catalogue.origins[number].note("grammage", text)
