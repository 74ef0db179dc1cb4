"""The residual problem is the relaxation of what one period has left to make. A dive solves it after each run.

A mount is a roll on a machine, and a placed pattern is a mount with a pattern on it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue, MountedPattern
from multicut_xl.solve.patterns.plant import PatternSpace
from multicut_xl.solve.programs.linear import CLP_INFINITY, Column, LinearProgram
from multicut_xl.solve.search import tuning


@dataclass(frozen=True, eq=False)
class DiveCosts:
    """These are the costs by which a dive chooses one period's runs."""

    period: int
    web: Floats  # By mount: a unit of web length, with its rents.
    over: Floats  # By item: a piece above the target.
    under: Floats  # By item: a piece below the target.
    finish_reward: float  # What it is worth to be done with an item.


class Optimum(NamedTuple):
    """The residual problem has this least `cost`, these `prices` of a piece by item, and this `web_cost` by mount."""

    cost: float
    prices: Floats
    web_cost: Floats


class Residual:
    """This linear program makes the `pieces_left` of each item, within the `room`: the web length left of each limit.

    It has a row for each item, and then one for each finite limit. It has a column for each item's pieces that go
    short, and then one for the web length of each of the `patterns`.
    """

    def __init__(self, model: Model, costs: DiveCosts, pieces_left: Ints, room: Floats) -> None:
        """Number the rows, and start with only the columns for going short, so that some answer always fits."""
        self.model = model
        self.costs = costs
        self.items = np.flatnonzero(pieces_left)
        self.finite_limits = np.flatnonzero(room < np.inf)
        self.patterns: list[MountedPattern] = []

        self.row_of_item = {item: row for row, item in enumerate(self.items.tolist())}
        row_of_limit = {limit: row for row, limit in enumerate(self.finite_limits.tolist(), start=len(self.items))}
        self.rows_of_mount = []  # For each mount, the rows of the finite limits that its runs draw on.
        for limits in model.limit_indices_by_mount.tolist():
            self.rows_of_mount.append([row_of_limit[limit] for limit in limits if limit in row_of_limit])

        row_count = len(self.items) + len(self.finite_limits)
        self.program = LinearProgram(np.full(row_count, -np.inf), np.full(row_count, np.inf))
        shortages = [([row], [1.0]) for row in self.row_of_item.values()]
        self.program.add_columns(shortages, costs.under[self.items])
        self.set_left(pieces_left, room)

    def set_left(self, pieces_left: Ints, room: Floats) -> None:
        """Let the next solve make these pieces, within this room."""
        self.pieces_left = pieces_left
        self.room = room
        # The items' rows come first, and then those of the finite limits.
        self.program.row_lower[: len(self.items)] = pieces_left[self.items]
        self.program.row_upper[len(self.items) :] = room[self.finite_limits].clip(0, CLP_INFINITY)

    def add(self, patterns: list[MountedPattern]) -> bool:
        """Add those of the patterns that are new and not empty, and return whether there were any."""
        known = set(self.patterns)
        new = []
        for mount, pattern in dict.fromkeys(patterns):
            if pattern and (mount, pattern) not in known:
                new.append((mount, pattern))
        if not new:
            return False
        columns = [self._column(placed) for placed in new]
        self.program.add_columns(columns, [self.costs.web[mount] for mount, _ in new])
        self.patterns += new
        return True

    def generate(self, source: Catalogue | PatternSpace) -> Optimum:
        """Return the optimum, by column generation over the patterns of a catalogue, or over all that rules allow."""
        while True:
            optimum = self._solve()
            lane_values = optimum.prices / self.model.cut_lengths
            if isinstance(source, PatternSpace):
                best, _ = source.best_patterns(lane_values)
                candidates = source.with_lanes_capped(best, self.pieces_left)
            else:
                candidates = source
            any_was_new = self.add(candidates.profitable_patterns(lane_values, optimum.web_cost))
            if not any_was_new:
                return optimum

    def used_lengths(self) -> dict[MountedPattern, float]:
        """Return the web length of each pattern that the last solve used."""
        # After a column for each item's shortage come those of `self.patterns`, in the same order.
        lengths = self.program.x[len(self.items) :].tolist()
        return {placed: length for placed, length in zip(self.patterns, lengths, strict=True) if length > LENGTH_NOISE}

    def drop_unused(self, used: dict[MountedPattern, float]) -> None:
        """Drop the patterns that are not `used`, if they are so many that they slow each solve."""
        most_columns = tuning.DIVE_COLUMNS_PER_RUN * len(used) + tuning.DIVE_SPARE_COLUMNS
        if len(self.patterns) > most_columns:
            self._drop({placed for placed in self.patterns if placed not in used})

    def narrow_patterns(self) -> None:
        """Take lanes off the patterns that have more of an item than it has pieces left: no whole run of them fits.

        Patterns under a limit on trim stay as they are.
        """
        patterns = self.model.pattern_space
        left = self.pieces_left.tolist()
        nearly_done = {item for item, pieces in enumerate(left) if 0 < pieces < patterns.max_lanes}
        if not nearly_done:
            return
        too_wide = set()
        narrowed = []
        for mount, pattern in self.patterns:
            if patterns.mount_has_trim_limit[mount]:
                continue
            if any(item in nearly_done and left[item] < lanes for item, lanes in pattern):
                too_wide.add((mount, pattern))
                unfinished = [(item, lanes) for item, lanes in pattern if left[item]]
                narrower = tuple((item, min(lanes, left[item])) for item, lanes in unfinished)
                narrowed.append((mount, narrower))
        if too_wide:
            self._drop(too_wide)
            self.add(narrowed)

    def _solve(self) -> Optimum:
        """Solve with the patterns so far. A finished item has no price, and a limit that binds makes web dearer."""
        cost = self.program.solve()
        prices = np.zeros(len(self.pieces_left))
        # The duals are by row: first the items, and then the finite limits.
        prices[self.items] = self.program.duals[: len(self.items)]
        prices = prices.clip(0) * (self.pieces_left > 0)
        limit_duals = np.zeros(len(self.room))  # Each is a rent with its sign turned.
        limit_duals[self.finite_limits] = self.program.duals[len(self.items) :]
        # `limit_numbers` has each mount's three limits in a row, so this adds up each mount's rents.
        web_cost = self.costs.web - limit_duals[self.model.limit_indices_by_mount].sum(axis=1)
        return Optimum(cost, prices, web_cost)

    def _column(self, placed: MountedPattern) -> Column:
        """Return what a unit of the pattern's web length makes of each wanted item, and takes of each limit."""
        mount, pattern = placed
        wanted = [(item, lanes) for item, lanes in pattern if item in self.row_of_item]
        item_rows = [self.row_of_item[item] for item, _ in wanted]
        pieces = [lanes / self.model.cut_lengths[item] for item, lanes in wanted]
        limit_rows = self.rows_of_mount[mount]
        return item_rows + limit_rows, pieces + [1.0] * len(limit_rows)

    def _drop(self, unwanted: set[MountedPattern]) -> None:
        """Take these patterns out of the program."""
        # The patterns' columns follow those of the items' shortages.
        columns = enumerate(self.patterns, start=len(self.items))
        self.program.delete_columns([column for column, placed in columns if placed in unwanted])
        self.patterns = [placed for placed in self.patterns if placed not in unwanted]
