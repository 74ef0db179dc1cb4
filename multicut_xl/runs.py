"""A run is one pattern on one roll, for some length."""

from __future__ import annotations

from typing import NamedTuple

WIDTH_DECIMALS = 6  # Widths that agree to so many decimals are the same.


class LaneGroup(NamedTuple):
    """This is one item's part of a run: lanes of `problem.items[item]` that lie side by side, and are cut alike."""

    item: int
    lane_count: int
    cuts_per_lane: int


class RunIdentity(NamedTuple):
    """Runs with the same identity are the same run in two plans. `pattern` has sorted pairs of item and lane count."""

    period: int
    roll_width: float
    pattern: tuple[tuple[int, int], ...]
    machine: int


class Run(NamedTuple):
    """A run takes `length` of web from one roll, and has its lane groups in order across the roll.

    `period` is an index of `problem.periods`, and `machine` one of `problem.machines`.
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
        pattern = tuple(sorted((group.item, group.lane_count) for group in self.lane_groups))
        width = round(self.roll_width, WIDTH_DECIMALS)  # Floating-point noise must not tell two widths apart.
        return RunIdentity(self.period, width, pattern, self.machine)


class NamedRun(NamedTuple):
    """This is a run of an earlier plan. It has names in place of indexes, as its period, items or machine may be gone.

    Each of the `lanes` is an item's name, its lane count and its cuts per lane.
    """

    period: str | None
    roll_width: float
    length: float
    lanes: tuple[tuple[str, int, int], ...]
    machine: str = ""
