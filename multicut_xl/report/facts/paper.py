"""This module adds up the paper that a plan takes, by grade and roll, which is what there is to order.

Blank paper runs through uncut, only to level the load between periods. A lot is a row of the `rolls` table. A web unit
is a metre or a foot, and a size unit is a millimetre or an inch.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from multicut_xl.plans import Plan
from multicut_xl.problem import Item, Problem
from multicut_xl.report.facts.nouns import counts_paper_in_sets
from multicut_xl.report.facts.wording import without_float_noise
from multicut_xl.rolls import Roll
from multicut_xl.runs import Run

SQUARE_METRES_IN_A_SQUARE_FOOT = 0.3048**2
GRAMS_IN_A_TONNE = 1e6
LEAST_LENGTH_SHOWN = 0.005  # Less web length than this is only rounding.


class PaperUse(NamedTuple):
    """This is an amount of paper, under a label such as its grade. `length` and `area` are in web units."""

    label: str
    roll_width: float | None
    run_count: int | None
    length: float
    area: float
    tonnes: float | None


def paper_to_order(plan: Plan) -> list[PaperUse]:
    """Return the paper by grade, the widest roll first, and then any blank paper."""
    problem = plan.problem
    runs_by_roll = defaultdict(list)
    for run in plan.runs:
        roll = problem.paper.rolls[problem.roll_index_of(run)]
        runs_by_roll[roll].append(run)

    has_grades = any(item.grade for item in problem.items)
    label_without_grade = "No grade" if has_grades else "All items"
    uses = []
    for roll in sorted(runs_by_roll, key=lambda roll: (roll.grade, -roll.width)):
        label = roll.grade if roll.grade else label_without_grade
        uses.append(total_use(label, _use_by_run(problem, roll, runs_by_roll[roll]), roll.width))

    blank_length = float(plan.blank_paper_length.sum())
    if blank_length >= LEAST_LENGTH_SHOWN:
        uses.append(_blank_paper(problem, blank_length))
    return uses


def _use_by_run(problem: Problem, roll: Roll, runs: list[Run]) -> list[PaperUse]:
    """Return the paper that each of these runs takes from the roll."""
    uses = []
    for run in runs:
        area = _area(problem, roll.width, run.length)
        run_tonnes = tonnes_of_web(problem, roll.width, run.length, _grammage_of_run(problem, roll, run))
        uses.append(PaperUse(roll.grade, roll.width, run_count=1, length=run.length, area=area, tonnes=run_tonnes))
    return uses


def _grammage_of_run(problem: Problem, roll: Roll, run: Run) -> float | None:
    """Return a run's grammage from the `rolls` table, or else from its own items, or else from its grade's items."""
    stated = _stated_grammage(problem, roll)
    if stated is not None:
        return stated
    items_grammages = _grammages(problem.items[lane_group.item] for lane_group in run.lane_groups)
    if items_grammages:
        return max(items_grammages)  # One web has one grammage. With the highest, the weight is never too low.
    return _only_grammage(item for item in problem.items if item.grade == roll.grade)


def _blank_paper(problem: Problem, length: float) -> PaperUse:
    """Return the paper that runs through blank, which is taken from the cheapest roll.

    With no `rolls` table to say which paper that is, it has a weight only if the items state just one grammage.
    """
    roll = problem.paper.rolls[problem.paper.cheapest_roll_index]
    grammage = grammage_of(problem, roll) if problem.rolls_table else _only_grammage(problem.items)
    area = _area(problem, roll.width, length)
    blank_tonnes = tonnes_of_web(problem, roll.width, length, grammage)
    return PaperUse("Blank paper", roll.width, run_count=None, length=length, area=area, tonnes=blank_tonnes)


def total_tonnes(plan: Plan) -> float | None:
    """Return the tonnes of all the paper that the plan takes, or None unless every grade has a grammage."""
    return total_use("All paper", paper_to_order(plan)).tonnes


def area_by_purpose(plan: Plan) -> dict[str, float]:
    """Return the areas of the product and of each kind of waste, in square metres or square feet."""
    size_units_per_web_unit = plan.problem.settings.size_units_per_web_unit
    # `plan.paper_areas` are in millimetres times metres, or inches times feet. So they are divided by 1,000, or by 12.
    return {purpose: without_float_noise(area / size_units_per_web_unit) for purpose, area in plan.paper_areas.items()}


def grammage_of(problem: Problem, roll: Roll) -> float | None:
    """Return the roll's grammage in the `rolls` table, or else the only one among the items of its grade, or None."""
    stated = _stated_grammage(problem, roll)
    if stated is not None:
        return stated
    return _only_grammage(item for item in problem.items if item.grade == roll.grade)


def tonnes_of_web(problem: Problem, width: float, length: float, grammage: float | None) -> float | None:
    """Return the weight of a web, or None if it cannot be worked out."""
    if not grammage:
        return None
    if counts_paper_in_sets(problem):  # A winder's reels have no stated length, so `length` is only a count of sets.
        return None
    area = _area(problem, width, length)
    is_in_square_feet = problem.settings.unit == "in"
    square_metres = area * SQUARE_METRES_IN_A_SQUARE_FOOT if is_in_square_feet else area
    return grammage * square_metres / GRAMS_IN_A_TONNE


def tonnes_of_roll(problem: Problem, roll: Roll, length: float) -> float | None:
    """Return the weight of so much web length of a roll, or None if that is not known."""
    return tonnes_of_web(problem, roll.width, length, grammage_of(problem, roll))


def total_use(label: str, uses: list[PaperUse], roll_width: float | None = None) -> PaperUse:
    """Add up the uses under a label. If any use has no weight, the total has none, because it would be too low."""
    weights = [use.tonnes for use in uses if use.tonnes is not None]
    is_all_weighed = bool(uses) and len(weights) == len(uses)
    return PaperUse(
        label=label,
        roll_width=roll_width,
        run_count=sum(use.run_count for use in uses if use.run_count is not None),
        length=sum(use.length for use in uses),
        area=sum(use.area for use in uses),
        tonnes=sum(weights) if is_all_weighed else None,
    )


def _area(problem: Problem, width: float, length: float) -> float:
    """Return a web's area: square metres from a width in millimetres, or square feet from one in inches."""
    return length * width / problem.settings.size_units_per_web_unit


def _stated_grammage(problem: Problem, roll: Roll) -> float | None:
    """Return the first grammage that the `rolls` table gives for this roll, or None if it gives none."""
    for lot in problem.rolls_table:
        if lot.grammage and lot.roll == roll:
            return lot.grammage
    return None


def _grammages(items: Iterable[Item]) -> set[float]:
    return {item.grammage for item in items if item.grammage}


def _only_grammage(items: Iterable[Item]) -> float | None:
    """Return the one grammage that these items state, or None if they state none or several."""
    grammages = _grammages(items)
    return grammages.pop() if len(grammages) == 1 else None
