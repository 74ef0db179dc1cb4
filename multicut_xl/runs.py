"""A run is one pattern on one roll, for some length."""

from __future__ import annotations

from typing import NamedTuple


class LaneGroup(NamedTuple):
    """This is one item's part of a run: `lanes` side by side of `problem.items[item]`, each chopped `cuts` times."""

    item: int
    lane_count: int
    cuts_per_lane: int


class RunIdentity(NamedTuple):
    """Runs with the same identity are the same run in two plans. `pattern` holds sorted pairs of item and lanes."""

    period: int
    roll_width: float
    pattern: tuple[tuple[int, int], ...]
    machine: int


class Run(NamedTuple):
    """A run takes `length` of web from one roll, and has its lanes in order across the roll.

    `period` is an index, and 0 for `cut`. `machine` is an index of `problem.machines`.
    """

    period: int
    roll_width: float
    length: float
    lane_groups: tuple[LaneGroup, ...]
    machine: int = 0

    @property
    def identity(self) -> RunIdentity:
        """Return what tells this run from others: its period, roll width, pattern and machine.

        A run stays the same if only its length, its cuts or the order of its lanes changes.
        """
        pattern = tuple(sorted((lane.item, lane.lane_count) for lane in self.lane_groups))
        return RunIdentity(self.period, round(self.roll_width, 6), pattern, self.machine)


class NamedRun(NamedTuple):
    """This is a run of an earlier plan. It has names for indices, since its period, items or machine may be gone.

    Each lane is an item's name, its lanes and its cuts.
    """

    period: str | None
    roll_width: float
    length: float
    lanes: tuple[tuple[str, int, int], ...]
    machine: str = ""
