"""What things are called: a sheeter cuts pieces out of web length, and a winder winds reels in sets."""

from __future__ import annotations

from typing import NamedTuple

from multicut_xl.problem import Problem


class Nouns(NamedTuple):
    """The words that a mill's results use for its pieces and its paper.

    `web` is the unit of a run's length, and `area` heads a column of paper by area.
    """

    web: str
    piece: str
    cuts: str
    area: str

    @property
    def pieces(self) -> str:
        return plural(self.piece)


def nouns(problem: Problem) -> Nouns:
    web = problem.settings.web_unit
    area = f"Area ({web}²)"
    if not problem.winder:
        return Nouns(web, "piece", "cuts", area)
    if counts_sets(problem):  # A set counts as one unit of web, so an area is the width of all the sets together.
        return Nouns("sets", "reel", "sets", f"Width ({web})")
    if all(item.reel_length == 1 for item in problem.items):  # The reels were ordered by weight, with no length.
        unit = "foot" if web == "ft" else "metre"
        return Nouns(web, f"lane {unit}", plural(unit), area)
    return Nouns(web, "reel", "sets", area)


def counts_sets(problem: Problem) -> bool:
    """Tell whether this is a winder's list whose reels have no known length, and so no known weight."""
    return problem.winder and not any(item.reel_length for item in problem.items)


def plural(noun: str) -> str:
    if noun.endswith("foot"):
        return noun.removesuffix("foot") + "feet"
    return f"{noun}s"
