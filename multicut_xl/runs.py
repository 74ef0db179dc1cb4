"""A run: one pattern on one roll, for some length."""

from __future__ import annotations

from typing import NamedTuple


class Lane(NamedTuple):
    """One item's part of a run: `lanes` side by side of `problem.items[item]`, each chopped `cuts` times."""

    item: int
    lanes: int
    cuts: int


class Identity(NamedTuple):
    """What makes a run the same run in another plan. `pattern` pairs each item with its lanes, in order of item."""

    period: int
    roll_width: float
    pattern: tuple[tuple[int, int], ...]
    machine: int


class Run(NamedTuple):
    """`length` of web on one roll, with its lanes in order across it.

    `period` is an index, and 0 for `cut`. `machine` is an index of `problem.machines`.
    """

    period: int
    roll_width: float
    length: float
    lanes: tuple[Lane, ...]
    machine: int = 0

    @property
    def identity(self) -> Identity:
        """Return what tells this run from the others.

        It stays the same run if only its length, its cuts or the order of its lanes changes.
        """
        pattern = tuple(sorted((lane.item, lane.lanes) for lane in self.lanes))
        return Identity(self.period, round(self.roll_width, 6), pattern, self.machine)


class NamedRun(NamedTuple):
    """A run of an earlier plan, whose period, items or machine may be gone.

    Each lane is an item's name, its lanes and its cuts.
    """

    period: str | None
    roll_width: float
    length: float
    lanes: tuple[tuple[str, int, int], ...]
    machine: str = ""
