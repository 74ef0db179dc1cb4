"""This module fills the width of many runs at once, greedily and with noise.

Each run starts with its length and one item, its leader. Then one item is added at a time: the one whose pieces are
worth most, counting the width that it leaves as nearly filled if another item can follow.

Arrays are runs by items. One that has a single figure for each run has a single column, which serves every item. This
is where the beam search spends its time, so it works in single precision, and masks arrays by multiplying them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.figures import RunFigures, Singles, as_singles

SINGLE_NOISE = 1e-6  # Of a roll's width or of a lane: what single precision may lose of an exact fit.
MOST_EAGERNESS = 2  # A run values finishing an item at between 0 and so many times what that saves.
SHARING_CHANCE = 0.5  # That an item which could share its cutter counts on another item to join it there.


class BegunRuns(NamedTuple):
    """These runs have only their leader's lanes so far. The first four arrays are by run."""

    site: Ints
    leader: Ints
    leader_lanes: Floats
    length: Floats
    cuts: Floats  # Runs by items: the cuts that fit in the run's length.
    useful_pieces: Floats  # Runs by items: any more pieces from this run are worth nothing.
    pieces_to_finish: Floats  # Runs by items: the pieces that are still needed.


class Filling:
    """This holds the runs as they fill. Widths are shares of the roll.

    `places_weighed` measures the work: it counts each time that an item is weighed for a place in a run.
    """

    def __init__(self, figures: RunFigures, begun: BegunRuns, rng: np.random.Generator) -> None:
        """Draw the lanes that each item asks for and each run's bonuses and noise, and give each run its leader."""
        site = begun.site
        run_count = len(site)
        self.figures = figures
        self.each_run = np.arange(run_count)
        self.cuts = as_singles(begun.cuts)
        self.useful_pieces = as_singles(begun.useful_pieces)
        self.pieces_to_finish = as_singles(begun.pieces_to_finish)
        self.lane_share = figures.lane_share[site]
        self.paper_cost = as_singles(begun.length * figures.web_cost[site])[:, None]
        self.places_weighed = 0

        # Each run starts empty, with all of its roll, its slitters and its cutters free.
        self.lanes = np.zeros(self.cuts.shape)
        self.free_width = np.full((run_count, 1), 1 + SINGLE_NOISE, np.float32)
        self.free_slitters = as_singles(figures.slitters[site, None])
        self.cutters = _Cutters(figures, site, rng)

        # An item may join a run if it is of the leader's family, and one cut of it fits in the run's length.
        leader_family = figures.family[site, begun.leader][:, None]
        may_join = (figures.family[site] == leader_family) & (self.cuts > 0)
        lanes_per_piece = may_join / np.maximum(self.cuts, 1)  # An item that may not join gets 0, and so no lanes.
        self.useful_lanes = np.ceil(self.useful_pieces * lanes_per_piece - SINGLE_NOISE)
        lanes_to_finish = np.ceil(self.pieces_to_finish * lanes_per_piece - SINGLE_NOISE)
        self.drawn_lanes = self._draw_lanes(lanes_to_finish, rng)

        # Each run has its own eagerness to finish items, and its own strength of noise, both between 0 and 1.
        eagerness, noise_strength = rng.random((2, run_count, 1), np.float32)
        finish_worth = MOST_EAGERNESS * eagerness * as_singles(figures.finish_worth)
        # To finish an item saves its share of a later set-up, and a split.
        self.finish_bonus = (finish_worth + figures.split_cost) * (self.pieces_to_finish > 0)
        mean_finish_worth = float(figures.finish_worth.mean())
        most_noise = tuning.NOISE_BY_FINISH * mean_finish_worth + tuning.NOISE_BY_PAPER * self.paper_cost
        self.noise = rng.random(self.cuts.shape, np.float32) * (noise_strength * most_noise)
        self._add(begun.leader, begun.leader_lanes)

    def fill(self) -> Floats:
        """Give every run its most valuable item, place after place, and return each run's lanes of each item."""
        for _ in range(self.figures.places - 1):  # The leader has the first place.
            has_cutter, can_be_followed = self.cutters.options()
            lanes = self._next_lanes(has_cutter, can_be_followed)
            if not lanes.any():
                break
            self.places_weighed += lanes.size
            worth = self._worth(lanes, can_be_followed)
            best_item = worth.argmax(axis=1)
            pays_for_its_split = worth[self.each_run, best_item] > self.figures.split_cost
            self._add(best_item, lanes[self.each_run, best_item] * pays_for_its_split)
        return self.lanes

    def _next_lanes(self, has_cutter: Bools, can_be_followed: Bools) -> Singles:
        """Return the lanes that each item would get if it were added next: those that it asks for, as far as they fit.

        An item asks for its drawn lanes. But if no other can follow it, it asks for all the lanes that it can use.
        """
        asked = self.drawn_lanes
        if not can_be_followed.all():
            asked = np.where(can_be_followed, self.drawn_lanes, self.useful_lanes)
        lanes = np.floor(self.free_width / self.lane_share)
        np.minimum(lanes, self.free_slitters * has_cutter, out=lanes)
        np.minimum(lanes, asked, out=lanes)
        return lanes

    def _worth(self, lanes: Singles, can_be_followed: Bools) -> Singles:
        """Return what it is worth to add each item next, with these lanes; 0 for an item with no lanes.

        That is the price of its useful pieces, and a bonus if they finish it. If another item can follow, it is also
        the paper in the width that others could still fill, and some noise.
        """
        pieces = lanes * self.cuts
        worth = np.minimum(pieces, self.useful_pieces) * self.figures.piece_price
        worth += self.finish_bonus * (pieces >= self.pieces_to_finish)
        if can_be_followed.any():
            narrowest_lane = self.figures.lane_share.min()
            widest_lane = self.figures.lane_share.max()
            width_left = self.free_width - lanes * self.lane_share
            fillable_width = np.minimum(width_left, (self.free_slitters - lanes) * widest_lane)
            fillable_width *= width_left >= narrowest_lane
            worth += (tuning.LIKELY_FILL * self.paper_cost * fillable_width + self.noise) * can_be_followed
        return worth * (lanes > 0)

    def _add(self, items: Ints, lanes: Singles) -> None:
        """Add one item to each run, and bar it from coming again. `items` and `lanes` are by run; lanes may be 0."""
        cells = self.each_run, items
        self.lanes[cells] += lanes
        self.free_width[:, 0] -= lanes * self.lane_share[cells]
        self.free_slitters[:, 0] -= lanes
        self.useful_lanes[cells] = 0
        self.drawn_lanes[cells] = 0
        self.cutters.take(items, is_added=lanes > 0)

    def _draw_lanes(self, lanes_to_finish: Singles, rng: np.random.Generator) -> Singles:
        """Draw the lanes that each item asks for: mostly enough to finish it, or else any number that it can use.

        One random number settles both. Below `FINISHING_CHANCE` the item is to be finished. The rest of the range is
        stretched to run from 0 to 1, and gives the share of its possible lanes that the item asks for.
        """
        draw = rng.random(lanes_to_finish.shape, np.float32)
        share = (draw - tuning.FINISHING_CHANCE) / (1 - tuning.FINISHING_CHANCE)
        is_finishing = share < 0
        possible_lanes = np.minimum(self.useful_lanes, np.floor(self.free_width / self.lane_share))
        # Each of these two is 0 or less where the other applies.
        random_lanes = np.ceil(share * possible_lanes)
        finishing_lanes = np.minimum(self.useful_lanes, lanes_to_finish) * is_finishing
        return np.maximum(finishing_lanes, random_lanes)


class _Cutters:
    """This counts each run's `free` cutters. Where cutters are shared, an item may join one that is busy already."""

    def __init__(self, figures: RunFigures, site: Ints, rng: np.random.Generator) -> None:
        """Start with every cutter free, and draw which items count on a later item to share their cutter."""
        self.each_run = np.arange(len(site))
        self.free = figures.cutters[site, None]
        self.are_shared = bool(figures.can_share_cutter.any())
        if self.are_shared:
            self.cutter = figures.cutter[site]
            self.can_join_busy_cutter = np.zeros(self.cutter.shape, dtype=bool)
            is_hopeful = rng.random(self.cutter.shape) < SHARING_CHANCE
            self.expects_a_sharer = figures.can_share_cutter[site] & is_hopeful

    def options(self) -> tuple[Bools, Bools]:
        """Return whether each item would have a cutter if it were added next, and whether another could follow it."""
        if not self.are_shared:
            # Both have a single column, which serves every item.
            return self.free > 0, self.free > 1
        needs_own_cutter = ~self.can_join_busy_cutter
        free_afterwards = self.free - needs_own_cutter
        has_cutter = free_afterwards >= 0
        can_be_followed = (free_afterwards > 0) | self.expects_a_sharer
        return has_cutter, can_be_followed

    def take(self, items: Ints, is_added: Bools) -> None:
        """Give each run's new item a cutter. `items` is by run, and `is_added` says whether the item got any lanes."""
        if not self.are_shared:
            self.free[:, 0] -= is_added
            return
        needs_own_cutter = ~self.can_join_busy_cutter[self.each_run, items]
        self.free[:, 0] -= is_added & needs_own_cutter
        taken_cutter = self.cutter[self.each_run, items][:, None]
        self.can_join_busy_cutter |= (self.cutter == taken_cutter) & is_added[:, None]
