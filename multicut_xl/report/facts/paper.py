"""The paper that a plan takes, by grade and roll: what there is to order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from multicut_xl.plans import Plan
from multicut_xl.problem import Item, Problem
from multicut_xl.report.facts.nouns import counts_sets
from multicut_xl.rolls import Roll

SQUARE_FOOT = 0.3048**2  # In square metres.
SOME = 0.005  # Less web than this is only rounding.


class PaperUse(NamedTuple):
    """Paper of one grade and width. `length` and `area` are in web units. `tonnes` is None without a grammage."""

    grade: str
    roll_width: float | None
    runs: int | None
    length: float
    area: float
    tonnes: float | None


def paper_to_order(plan: Plan) -> list[PaperUse]:
    """Return the paper by grade, the widest roll first, and then any blank paper."""
    problem = plan.problem
    paper = problem.paper
    usual = {roll: grammage_of(problem, roll) for roll in paper.rolls}
    stated = {lot.roll for lot in problem.lots if lot.grammage}

    def use(grade: str, width: float, runs: int | None, length: float, grammage: float | None) -> PaperUse:
        area = length * width / problem.settings.sizes_per_web
        return PaperUse(grade, width, runs, length, area, tonnes(problem, width, length, grammage))

    by_roll = defaultdict(list)
    for run in plan.runs:
        roll = paper.rolls[problem.roll_of(run)]
        grammage = usual[roll]
        if roll not in stated:  # A run is one web, so an item with no grammage takes that of its neighbours.
            grammage = max(problem.items[lane.item].grammage or 0 for lane in run.lanes) or grammage
        by_roll[roll].append(use(roll.grade, roll.width, 1, run.length, grammage))
    unnamed = "No grade" if any(item.grade for item in problem.items) else "All items"
    rolls = sorted(by_roll, key=lambda roll: (roll.grade, -roll.width))
    uses = [total(roll.grade or unnamed, by_roll[roll], roll.width) for roll in rolls]
    blank = float(plan.blank.sum())
    if blank >= SOME:
        roll = paper.rolls[paper.cheapest]
        grammage = usual[roll] if problem.lots else _only_grammage(problem.items)
        uses.append(use("Blank paper", roll.width, None, blank, grammage))
    return uses


def weight(plan: Plan) -> float | None:
    """Return the tonnes of all the paper that the plan takes, if every grade has a grammage."""
    return total("", paper_to_order(plan)).tonnes


def areas(plan: Plan) -> dict[str, float]:
    """Return `plan.areas` in square metres or square feet."""
    return {cause: round(area / plan.problem.settings.sizes_per_web, 6) for cause, area in plan.areas.items()}


def grammage_of(problem: Problem, roll: Roll) -> float | None:
    """Return the grammage in the `rolls` table, or else the only one among the items of the roll's grade."""
    stated = (lot.grammage for lot in problem.lots if lot.grammage and lot.roll == roll)
    return next(stated, None) or _only_grammage(item for item in problem.items if item.grade == roll.grade)


def tonnes(problem: Problem, width: float, length: float, grammage: float | None) -> float | None:
    """Return the weight of a web, or None where its grammage or its real length is not known."""
    if not grammage or counts_sets(problem):
        return None
    area = length * width / problem.settings.sizes_per_web
    square_metres = area * SQUARE_FOOT if problem.settings.unit == "in" else area
    return grammage * square_metres / 1e6


def total(name: str, uses: list[PaperUse], roll_width: float | None = None) -> PaperUse:
    """Add up the uses. The total has no weight unless every part has one, since a part would pass for the whole."""
    weights = [use.tonnes for use in uses if use.tonnes is not None]
    all_weighed = bool(uses) and len(weights) == len(uses)
    return PaperUse(
        grade=name,
        roll_width=roll_width,
        runs=sum(use.runs or 0 for use in uses),
        length=sum(use.length for use in uses),
        area=sum(use.area for use in uses),
        tonnes=sum(weights) if all_weighed else None,
    )


def _only_grammage(items: Iterable[Item]) -> float | None:
    known = {item.grammage for item in items if item.grammage}
    return known.pop() if len(known) == 1 else None
