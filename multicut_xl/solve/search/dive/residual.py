"""A dive chooses a period's runs one by one. The residual problem is the linear program for what is left to make.

A mount is a roll on a machine. A limit caps the web length that may be run, and each mount draws on three: its roll's
paper, its machine's time, and the period's capacity. `model.limit_indices_by_mount` has those three in each row.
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
    per_web: Floats  # By mount: a unit of web length, with what its time and paper are worth to the whole plan.
    per_piece_over: Floats  # By item: a piece more than are left to make.
    per_piece_under: Floats  # By item: a piece fewer.
    finish_reward: float  # What it is worth to have finished an item.


class Optimum(NamedTuple):
    """This is the residual problem's least cost, with its dual values."""

    cost: float
    piece_values: Floats  # By item: the dual value of a piece.
    lane_values: Floats  # By item: that of the pieces which one lane makes in a unit of web length.
    web_costs: Floats  # By mount: the cost of a unit of web length, with the dual values of its limits.


class Residual:
    """This linear program makes the `pieces_left` of each item, within the web length that is left of each limit.

    It has a row for each item, and then one for each finite limit. It has a column for each item's pieces that go
    short, and then one for the web length of each of the `patterns`.
    """

    def __init__(self, model: Model, costs: DiveCosts, pieces_left: Ints, web_left_by_limit: Floats) -> None:
        """Number the rows, and start with only the columns for going short, so that some answer always fits."""
        self.model = model
        self.costs = costs
        self.items = np.flatnonzero(pieces_left)
        self.finite_limits = np.flatnonzero(web_left_by_limit < np.inf)
        self.patterns: list[MountedPattern] = []

        self.row_of_item = {item: row for row, item in enumerate(self.items.tolist())}
        row_of_limit = {limit: row for row, limit in enumerate(self.finite_limits.tolist(), start=len(self.items))}
        self.limit_rows_of_mount = []  # For each mount, the rows of the finite limits that its runs draw on.
        for limits in model.limit_indices_by_mount.tolist():
            self.limit_rows_of_mount.append([row_of_limit[limit] for limit in limits if limit in row_of_limit])

        row_count = len(self.items) + len(self.finite_limits)
        self.program = LinearProgram(np.full(row_count, -np.inf), np.full(row_count, np.inf))  # `set_left` bounds them.
        shortages = [([row], [1.0]) for row in self.row_of_item.values()]
        self.program.add_columns(shortages, costs.per_piece_under[self.items])
        self.set_left(pieces_left, web_left_by_limit)

    def set_left(self, pieces_left: Ints, web_left_by_limit: Floats) -> None:
        """Let the next solve make these pieces, within this web length."""
        self.pieces_left = pieces_left
        self.web_left_by_limit = web_left_by_limit
        # The items' rows come first, and then those of the finite limits.
        self.program.row_lower[: len(self.items)] = pieces_left[self.items]
        web_left = web_left_by_limit[self.finite_limits]  # It is below 0 if a set-up took more time than was left.
        self.program.row_upper[len(self.items) :] = web_left.clip(0, CLP_INFINITY)

    def web_left_by_mount(self) -> Floats:
        """Return the web length that each mount's tightest limit leaves."""
        return self.web_left_by_limit[self.model.limit_indices_by_mount].min(axis=1)

    def add(self, patterns: list[MountedPattern]) -> bool:
        """Add those of the patterns that are new and not empty, and return whether there were any."""
        known = set(self.patterns)
        new = []
        for mount, pattern in dict.fromkeys(patterns):
            if pattern and (mount, pattern) not in known:
                new.append((mount, pattern))
        if not new:
            return False
        columns = [self._column(mounted_pattern) for mounted_pattern in new]
        self.program.add_columns(columns, [self.costs.per_web[mount] for mount, _ in new])
        self.patterns += new
        return True

    def solve_with_columns_from(self, source: Catalogue | PatternSpace) -> Optimum:
        """Solve by column generation, over a catalogue's patterns or over all that the machines' rules allow.

        The patterns that this adds stay in the program.
        """
        while True:
            optimum = self._solve()
            if isinstance(source, PatternSpace):
                best_patterns, _value_bounds = source.best_patterns(optimum.lane_values)
                # One cut of a pattern must not make more pieces of an item than are left.
                candidates = source.capped_catalogue(best_patterns, self.pieces_left)
            else:
                candidates = source
            any_was_new = self.add(candidates.profitable_patterns(optimum.lane_values, optimum.web_costs))
            if not any_was_new:
                return optimum

    def length_by_used_pattern(self) -> dict[MountedPattern, float]:
        """Return the web length of each pattern that the last solve used."""
        # After a column for each item's shortage come those of `self.patterns`, in the same order.
        all_lengths = zip(self.patterns, self.program.x[len(self.items) :].tolist(), strict=True)
        return {mounted_pattern: length for mounted_pattern, length in all_lengths if length > LENGTH_NOISE}

    def drop_unused_patterns(self, used: dict[MountedPattern, float]) -> None:
        """Drop the patterns that are not `used`, if they are so many that they slow each solve."""
        most_columns = tuning.DIVE_COLUMNS_PER_RUN * len(used) + tuning.DIVE_SPARE_COLUMNS
        if len(self.patterns) > most_columns:
            self._drop({mounted_pattern for mounted_pattern in self.patterns if mounted_pattern not in used})

    def cap_lanes_at_pieces_left(self) -> None:
        """Replace each pattern in which one cut would make more pieces of an unfinished item than are left.

        The new pattern has no more lanes of any item than it has pieces left. A mount with a trim limit is left alone.
        """
        space = self.model.pattern_space
        pieces_left = self.pieces_left.tolist()
        # Only an unfinished item with fewer pieces left than `max_lanes` can call for a replacement.
        nearly_finished = {item for item, pieces in enumerate(pieces_left) if 0 < pieces < space.max_lanes}
        if not nearly_finished:
            return
        replaced = set()
        narrowed = []
        for mount, pattern in self.patterns:
            if space.mount_has_trim_limit[mount]:  # Fewer lanes might leave too much trim.
                continue
            overshoots = any(item in nearly_finished and pieces_left[item] < lanes for item, lanes in pattern)
            if overshoots:
                replaced.add((mount, pattern))
                # The new pattern also leaves out the finished items.
                unfinished = [(item, lanes) for item, lanes in pattern if pieces_left[item]]
                narrower = tuple((item, min(lanes, pieces_left[item])) for item, lanes in unfinished)
                narrowed.append((mount, narrower))
        if replaced:
            self._drop(replaced)
            self.add(narrowed)

    def _solve(self) -> Optimum:
        """Solve with the patterns so far. A finished item has no value, and a limit that binds makes web dearer."""
        cost = self.program.solve()
        piece_values = np.zeros(self.model.item_count)
        piece_values[self.items] = self.program.duals[: len(self.items)]
        piece_values = piece_values.clip(0) * (self.pieces_left > 0)
        # A limit's dual is 0 or negative: one more unit of it would lower the cost. This counts only the scarcity
        # within the residual problem, which comes on top of `costs.per_web`.
        limit_duals = np.zeros(len(self.web_left_by_limit))
        limit_duals[self.finite_limits] = self.program.duals[len(self.items) :]
        web_costs = self.costs.per_web - limit_duals[self.model.limit_indices_by_mount].sum(axis=1)
        return Optimum(cost, piece_values, piece_values / self.model.cut_lengths, web_costs)

    def _column(self, mounted_pattern: MountedPattern) -> Column:
        """Return what a unit of the pattern's web length makes of each wanted item, and takes of each limit."""
        mount, pattern = mounted_pattern
        wanted = [(item, lanes) for item, lanes in pattern if item in self.row_of_item]
        item_rows = [self.row_of_item[item] for item, _ in wanted]
        pieces = [lanes / self.model.cut_lengths[item] for item, lanes in wanted]
        limit_rows = self.limit_rows_of_mount[mount]
        return item_rows + limit_rows, pieces + [1.0] * len(limit_rows)

    def _drop(self, unwanted: set[MountedPattern]) -> None:
        """Take these patterns out of the program."""
        # The patterns' columns follow those of the items' shortages.
        columns = enumerate(self.patterns, start=len(self.items))
        self.program.delete_columns([column for column, mounted_pattern in columns if mounted_pattern in unwanted])
        self.patterns = [mounted_pattern for mounted_pattern in self.patterns if mounted_pattern not in unwanted]
