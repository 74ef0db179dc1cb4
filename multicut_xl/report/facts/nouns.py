"""This module says what things are called: a sheeter cuts pieces from web length, and a winder winds reels in sets."""

from __future__ import annotations

from typing import NamedTuple

from multicut_xl.problem import Problem


class Nouns(NamedTuple):
    """These are the words that a mill's results use for its pieces and its paper.

    `web` is the unit of a run's length, and `area` heads a column of paper by area.
    """

    length_unit: str
    piece: str
    cuts: str
    area_heading: str

    @property
    def pieces(self) -> str:
        return plural(self.piece)


def nouns(problem: Problem) -> Nouns:
    """Return the words that suit this problem: a sheeter's, or those of a winder and its way of counting."""
    unit = problem.settings.web_unit
    area = f"Area ({unit}²)"
    if not problem.is_winder:
        return Nouns(length_unit=unit, piece="piece", cuts="cuts", area_heading=area)
    if counts_paper_in_sets(
        problem
    ):  # A set counts as one unit of web, so an area is the width of all the sets together.
        return Nouns(length_unit="sets", piece="reel", cuts="sets", area_heading=f"Width ({unit})")
    # Reels that were ordered by weight, with no length, are planned as pieces of one unit of web each.
    is_ordered_by_weight = all(item.reel_length == 1 for item in problem.items)
    if is_ordered_by_weight:
        unit_in_full = "foot" if unit == "ft" else "metre"
        return Nouns(length_unit=unit, piece=f"lane {unit_in_full}", cuts=plural(unit_in_full), area_heading=area)
    return Nouns(length_unit=unit, piece="reel", cuts="sets", area_heading=area)


def counts_paper_in_sets(problem: Problem) -> bool:
    """Return whether this is a winder's list whose reels have no known length, and so no known weight."""
    return problem.is_winder and not any(item.reel_length for item in problem.items)


def plural(noun: str) -> str:
    """Return the plural of a noun. "Foot" is the only irregular one that the results use."""
    if noun.endswith("foot"):
        return noun.removesuffix("foot") + "feet"
    return f"{noun}s"
