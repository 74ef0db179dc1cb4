"""This module says what things are called: a sheeter cuts pieces from web length, and a winder winds reels in sets."""

from __future__ import annotations

from typing import NamedTuple

from multicut_xl.problem import Problem

STAND_IN_REEL_LENGTH = 1  # Reels that are ordered by weight are planned as pieces of one metre or foot each.


class Nouns(NamedTuple):
    """These are the words that a mill's results use for its pieces and its paper."""

    length_unit: str  # A run's length is in this unit.
    piece: str
    cuts: str
    area_heading: str

    @property
    def pieces(self) -> str:
        return plural(self.piece)


def nouns(problem: Problem) -> Nouns:
    """Return the words that suit this problem. For a winder, they depend on how its reels are ordered."""
    unit = problem.settings.web_unit
    area = f"Area ({unit}²)"
    if not problem.is_winder:
        return Nouns(length_unit=unit, piece="piece", cuts="cuts", area_heading=area)
    if counts_paper_in_sets(problem):
        # The reels have no length, so there is no area. The total width of the sets is shown instead.
        return Nouns(length_unit="sets", piece="reel", cuts="sets", area_heading=f"Width ({unit})")
    is_ordered_by_weight = all(item.reel_length == STAND_IN_REEL_LENGTH for item in problem.items)
    if is_ordered_by_weight:
        # Such orders are planned by the metre or foot. A piece is one metre of a lane, and a cut is one metre of a run.
        unit_in_full = "foot" if unit == "ft" else "metre"
        return Nouns(length_unit=unit, piece=f"lane {unit_in_full}", cuts=plural(unit_in_full), area_heading=area)
    return Nouns(length_unit=unit, piece="reel", cuts="sets", area_heading=area)


def counts_paper_in_sets(problem: Problem) -> bool:
    """Return whether a winder's reels are ordered by count, with no length. Runs are then measured in sets of reels."""
    return problem.is_winder and not any(item.reel_length for item in problem.items)


def plural(noun: str) -> str:
    """Return the plural of a noun. "Foot" is the only irregular one that the results use."""
    if noun.endswith("foot"):
        return noun.removesuffix("foot") + "feet"
    return f"{noun}s"
