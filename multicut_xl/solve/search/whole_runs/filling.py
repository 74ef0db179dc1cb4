"""This module fills the width of many runs at once, greedily and with noise.

Each run starts with its length, its mount-period (a roll on a machine in one period) and one item, its leader. Then one
item is added at a time: the one whose pieces are worth most, counting the width that it leaves as nearly filled if
another item can follow. An item pays the split cost for each run that it is in. It is finished once it needs no more.

Only items of one family may share a run. A family is the items of a grade, or on a winder those of one reel length.

Arrays are runs by items. One that has a figure for each run has just one column, which serves every item. This is where
the beam search spends its time, so it works in float32, and masks arrays by multiplying them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.run_tables import Float32s, RunTables, as_float32

FLOAT32_NOISE = 1e-6  # Of a roll's width or of a lane: what float32 may lose of an exact fit.
MOST_BONUS_FACTOR = 2  # A run values finishing an item at between 0 and so many times the set-up cost that it saves.
CUTTER_PARTNER_CHANCE = 0.5  # That an item which could share its cutter counts on another item to join it there.


class BegunRuns(NamedTuple):
    """These runs have only their leader's lanes so far. The first four arrays are by run."""

    mount_period: Ints
    leader: Ints
    leader_lanes: Floats
    length: Floats
    cuts: Floats  # Runs by items: the cuts that fit in the run's length.
    useful_pieces: Floats  # Runs by items: any more pieces from this run are worth nothing.
    pieces_to_finish: Floats  # Runs by items: the pieces that are still needed.


class Filling:
    """This holds the runs as they fill. Widths are fractions of the roll's.

    `filling_work` measures the work: it counts each time that an item is valued for a run.
    """

    def __init__(self, tables: RunTables, begun: BegunRuns, rng: np.random.Generator) -> None:
        """Set up the runs with only their leaders, and make the random draws that let each fill differently."""
        run_count = len(begun.leader)
        self.tables = tables
        self.each_run = np.arange(run_count)
        self.cuts = as_float32(begun.cuts)
        self.useful_pieces = as_float32(begun.useful_pieces)
        self.pieces_to_finish = as_float32(begun.pieces_to_finish)
        self.lane_width = tables.lane_share_of_roll[begun.mount_period]
        self.paper_cost = as_float32(begun.length * tables.cost_per_web_length[begun.mount_period])[:, None]  # By run.
        self.filling_work = 0

        # Each run starts empty, with all of its width, its lanes and its cutters free.
        self.lanes = np.zeros(self.cuts.shape)  # Those that each item has been given.
        self.free_width = np.full((run_count, 1), 1 + FLOAT32_NOISE, np.float32)
        self.free_lanes = as_float32(tables.max_lanes[begun.mount_period, None])  # By run.
        self.cutters = _Cutters(tables, begun.mount_period, rng)

        # `useful_lanes` is the most that each item could use. `drawn_lanes` is how many of those it will ask for.
        self.useful_lanes, lanes_to_finish = self._useful_and_finishing_lanes(begun)
        lanes_that_fit = np.floor(self.free_width / self.lane_width)
        self.drawn_lanes = _draw_lanes(self.useful_lanes, lanes_to_finish, lanes_that_fit, rng)
        self.finish_bonus, self.noise = self._draw_finish_bonus_and_noise(rng)

        # The leaders are placed last, because that updates the arrays above.
        self._add(begun.leader, begun.leader_lanes)

    def _useful_and_finishing_lanes(self, begun: BegunRuns) -> tuple[Float32s, Float32s]:
        """Return the lanes that make each item's useful pieces, and those that finish it; 0 if it may not join the run.

        Only items of one family may share a run. So an item must be of the leader's, and one cut of it must fit.
        """
        family = self.tables.family_of_item[begun.mount_period]  # Runs by items.
        leader_family = family[self.each_run, begun.leader][:, None]
        may_join = (family == leader_family) & (self.cuts > 0)
        lanes_per_piece = may_join / np.maximum(self.cuts, 1)  # That is 1 / cuts, or 0 for an item that may not join.
        useful_lanes = np.ceil(self.useful_pieces * lanes_per_piece - FLOAT32_NOISE)
        lanes_to_finish = np.ceil(self.pieces_to_finish * lanes_per_piece - FLOAT32_NOISE)
        return useful_lanes, lanes_to_finish

    def _draw_finish_bonus_and_noise(self, rng: np.random.Generator) -> tuple[Float32s, Float32s]:
        """Draw each item's bonus for being finished, and the noise on its value. Each run has its own strengths."""
        tables = self.tables
        bonus_strength, noise_strength = rng.random((2, len(self.each_run), 1), np.float32)  # From 0 to 1.
        # A finished item needs no later run, and so saves its share of that run's set-up, and a split cost.
        setup_bonus = MOST_BONUS_FACTOR * bonus_strength * as_float32(tables.setup_cost_share_by_item)
        finish_bonus = (setup_bonus + tables.split_cost) * (self.pieces_to_finish > 0)
        # The noise must be about as large as the differences between items, or it would never change which one wins.
        # Items differ by their bonuses, and by their trim, which costs a small share of the run's paper.
        noise_for_bonus = tuning.NOISE_SHARE_OF_FINISH_BONUS * float(tables.setup_cost_share_by_item.mean())
        noise_for_trim = tuning.NOISE_SHARE_OF_PAPER * self.paper_cost
        noise = rng.random(self.cuts.shape, np.float32) * (noise_strength * (noise_for_bonus + noise_for_trim))
        return finish_bonus, noise

    def fill(self) -> Floats:
        """Give every run its most valuable item, again and again, and return each run's lanes of each item."""
        for _ in range(self.tables.max_items - 1):  # The leader is the first item.
            has_cutter, can_be_followed = self.cutters.options()
            lanes = self._next_lanes(has_cutter, can_be_followed)
            if not lanes.any():
                break
            self.filling_work += lanes.size
            values = self._values(lanes, can_be_followed)
            best_item = values.argmax(axis=1)
            is_worth_adding = values[self.each_run, best_item] > self.tables.split_cost
            self._add(best_item, lanes[self.each_run, best_item] * is_worth_adding)
        return self.lanes

    def _next_lanes(self, has_cutter: Bools, can_be_followed: Bools) -> Float32s:
        """Return the lanes that each item would get if it were added next: those that it asks for, as far as they fit.

        An item asks for its drawn lanes. But if no other can follow it, it asks for all the lanes that it can use.
        """
        asked = self.drawn_lanes
        if not can_be_followed.all():
            asked = np.where(can_be_followed, self.drawn_lanes, self.useful_lanes)
        lanes = np.floor(self.free_width / self.lane_width)
        np.minimum(lanes, self.free_lanes * has_cutter, out=lanes)
        np.minimum(lanes, asked, out=lanes)
        return lanes

    def _values(self, lanes: Float32s, can_be_followed: Bools) -> Float32s:
        """Return what it is worth to add each item next, with these lanes; 0 for an item with no lanes.

        The value is what its useful pieces would cost to make later, plus a bonus if they finish it. If another item
        can follow, the width that is left to fill adds a share of its paper cost, and some noise is added.
        """
        pieces = lanes * self.cuts
        values = np.minimum(pieces, self.useful_pieces) * self.tables.paper_cost_per_piece
        values += self.finish_bonus * (pieces >= self.pieces_to_finish)
        if can_be_followed.any():
            narrowest_lane = self.tables.lane_share_of_roll.min()
            widest_lane = self.tables.lane_share_of_roll.max()
            width_left = self.free_width - lanes * self.lane_width
            most_width_of_lanes_left = (self.free_lanes - lanes) * widest_lane
            fillable_width = np.minimum(width_left, most_width_of_lanes_left)
            fillable_width *= width_left >= narrowest_lane  # A gap that no lane fits counts as 0.
            values += (tuning.LIKELY_FILL_SHARE * self.paper_cost * fillable_width + self.noise) * can_be_followed
        return values * (lanes > 0)

    def _add(self, items: Ints, lanes: Float32s) -> None:
        """Add one item to each run, and bar it from coming again. `items` and `lanes` are by run; lanes may be 0."""
        cells = self.each_run, items
        self.lanes[cells] += lanes
        self.free_width[:, 0] -= lanes * self.lane_width[cells]
        self.free_lanes[:, 0] -= lanes
        self.useful_lanes[cells] = 0
        self.drawn_lanes[cells] = 0
        self.cutters.take(items, is_added=lanes > 0)


def _draw_lanes(
    useful_lanes: Float32s, lanes_to_finish: Float32s, lanes_that_fit: Float32s, rng: np.random.Generator
) -> Float32s:
    """Draw the lanes that each item asks for: mostly enough to finish it, or else any number that it can use.

    One random number settles both. Below `FINISHING_CHANCE` the item is to be finished. The rest of the range is
    stretched to run from 0 to 1, and gives the fraction of its possible lanes that the item asks for.
    """
    draw = rng.random(lanes_to_finish.shape, np.float32)
    fraction = (draw - tuning.FINISHING_CHANCE) / (1 - tuning.FINISHING_CHANCE)
    is_finishing = fraction < 0  # The draw is below `FINISHING_CHANCE`.
    random_lanes = np.ceil(fraction * np.minimum(useful_lanes, lanes_that_fit))  # 0 or less if finishing.
    finishing_lanes = np.minimum(useful_lanes, lanes_to_finish) * is_finishing  # 0 if not finishing.
    return np.maximum(finishing_lanes, random_lanes)  # So this picks the one that applies.


class _Cutters:
    """This counts each run's free cutters. Where cutters are shared, an item may join one that its group has taken."""

    def __init__(self, tables: RunTables, mount_period: Ints, rng: np.random.Generator) -> None:
        """Start with every cutter free. `mount_period` is by run."""
        self.each_run = np.arange(len(mount_period))
        self.free_count = tables.max_cutters[mount_period, None]
        self.are_shared = bool(tables.can_share_cutter.any())
        if self.are_shared:
            self.cutter_group = tables.cutter_group[mount_period]  # Items of one group can share a cutter.
            self.can_join_busy_cutter = np.zeros(self.cutter_group.shape, dtype=bool)
            # An item on the last cutter may leave width for a partner, or fill it alone. Chance tries both.
            is_drawn = rng.random(self.cutter_group.shape) < CUTTER_PARTNER_CHANCE
            self.expects_a_partner = tables.can_share_cutter[mount_period] & is_drawn

    def options(self) -> tuple[Bools, Bools]:
        """Return whether each item would have a cutter if it were added next, and whether another could follow it."""
        if not self.are_shared:
            # Both have just one column, which serves every item.
            return self.free_count > 0, self.free_count > 1
        needs_own_cutter = ~self.can_join_busy_cutter
        free_afterwards = self.free_count - needs_own_cutter
        has_cutter = free_afterwards >= 0
        can_be_followed = (free_afterwards > 0) | self.expects_a_partner
        return has_cutter, can_be_followed

    def take(self, items: Ints, is_added: Bools) -> None:
        """Give each run's new item a cutter. `items` is by run, and `is_added` says whether the item got any lanes."""
        if not self.are_shared:
            self.free_count[:, 0] -= is_added
            return
        needs_own_cutter = ~self.can_join_busy_cutter[self.each_run, items]
        self.free_count[:, 0] -= is_added & needs_own_cutter
        added_group = self.cutter_group[self.each_run, items][:, None]
        self.can_join_busy_cutter |= (self.cutter_group == added_group) & is_added[:, None]
