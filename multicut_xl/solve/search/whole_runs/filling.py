"""Filling the width of many runs at once, greedily and with noise.

One item is added at a time: the one whose pieces are worth most, counting the width that it leaves as nearly filled if
another item can follow. This is where the beam search spends its time, so it works in single precision.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.needs import Needs
from multicut_xl.solve.search.whole_runs.sites import Sites

Singles = NDArray[Any]
SINGLE_HAIR = 1e-6  # Of a roll's width: what single precision may lose of an exact fit.
NO_FAMILY = -1


class MountRules:
    """The rules for patterns, as arrays by mount, or as mounts by items. Widths are in ticks.

    Items may share a run if they have the same `family`, and share a cutter if they have the same `cutter`.
    """

    def __init__(self, model: Model) -> None:
        patterns = model.patterns
        rules = [patterns.rules(mount) for mount in range(len(model.mounts))]
        self.room = patterns.rooms.astype(float)
        self.slitters = np.array([own.slitters for own in rules], dtype=float)
        self.cutters = np.array([own.cutters for own in rules])
        self.max_unused = np.array([np.inf if own.max_unused is None else own.max_unused for own in rules])
        self.width = np.array([own.widths for own in rules], dtype=float)
        self.cutter = np.array([own.cutter for own in rules])
        self.family = np.full(self.width.shape, NO_FAMILY)
        for mount in range(len(rules)):
            for number, items in enumerate(patterns.families_on(mount)):
                self.family[mount, items] = number


class Terms:
    """What holds for every run of one beam search, as arrays by site, or as sites by the items that are needed.

    `width_share` is the least share of a roll that a lane of each item takes, and `finish_worth` is about what it saves
    to be done with the item.
    """

    def __init__(self, rules: MountRules, needs: Needs, sites: Sites, rng: np.random.Generator) -> None:
        own = np.ix_(sites.mount, needs.items)
        self.width = rules.width[own]
        self.family = rules.family[own]
        self.cutter = rules.cutter[own]
        self.room = rules.room[sites.mount]
        self.slitters = rules.slitters[sites.mount]
        self.cutters = rules.cutters[sites.mount]
        self.max_unused = rules.max_unused[sites.mount]
        self.web_cost = sites.web_cost
        self.price = _single(needs.price)
        self.places = needs.model.patterns.places
        self.split_cost = float(needs.model.charges.split)
        # Whether another item could join each one's cutter.
        self.has_peer = (self.cutter[:, :, None] == self.cutter[:, None, :]).sum(axis=2) > 1
        self.shares = _single(self.width / self.room[:, None])
        self.width_share = (self.width / self.room[:, None]).min(axis=0)
        run_share = np.maximum(tuning.LANES_OF_AN_ITEM * self.width_share, 1 / self.cutters.max())
        self.finish_worth = sites.setup_cost.min() * run_share * rng.uniform(*tuning.FINISH_WORTH_RANGE)


class Begun(NamedTuple):
    """Runs that have only their leader's lanes, one to a row.

    By item: so many `cuts` fit the run, so many pieces are `useful`, and so many are `left` to make.
    """

    site: Ints
    leader: Ints
    leader_lanes: Floats
    length: Floats
    cuts: Floats
    useful: Floats
    left: Floats


class Filling:
    """The runs as they fill. Widths are shares of the roll. `places_weighed` measures the work."""

    def __init__(self, terms: Terms, begun: Begun, rng: np.random.Generator) -> None:
        site = begun.site
        self.terms = terms
        self.rows = np.arange(len(site))
        self.cuts = _single(begun.cuts)
        self.useful = _single(begun.useful)
        self.left = _single(begun.left)
        self.width = terms.shares[site]
        self.lanes = np.zeros(self.cuts.shape)
        self.unused = np.full((len(site), 1), 1 + SINGLE_HAIR, np.float32)
        self.free_slitters = _single(terms.slitters[site, None])
        self.cutters = _Cutters(terms, site, rng)
        self.places_weighed = 0

        may_join = (terms.family[site] == terms.family[site, begun.leader][:, None]) & (self.cuts > 0)
        per_cut = may_join / np.maximum(self.cuts, 1)
        self.most_lanes = np.ceil(self.useful * per_cut - SINGLE_HAIR)
        self.drawn_lanes = self._drawn_lanes(np.ceil(self.left * per_cut - SINGLE_HAIR), rng)
        # Each run has its own eagerness to finish items, and its own strength of noise.
        eagerness, unrest = rng.random((2, len(site), 1), np.float32)
        self.paper = _single(begun.length * terms.web_cost[site])[:, None]
        self.bonus = (2 * eagerness * _single(terms.finish_worth) + terms.split_cost) * (self.left > 0)
        noise = tuning.NOISE_BY_FINISH * float(terms.finish_worth.mean()) + tuning.NOISE_BY_PAPER * self.paper
        self.noise = rng.random(self.cuts.shape, np.float32) * (unrest * noise)
        self._add(begun.leader, begun.leader_lanes)

    def filled(self) -> Floats:
        """Give every run its most valuable item, place after place, and return each run's lanes of each item."""
        for _ in range(self.terms.places - 1):
            has_cutter, is_followed = self.cutters.options()
            lanes = np.minimum(np.floor(self.unused / self.width), self.free_slitters * has_cutter)
            # An item that comes last takes all the lanes that it can use.
            asked = self.drawn_lanes if is_followed.all() else np.where(is_followed, self.drawn_lanes, self.most_lanes)
            np.minimum(lanes, asked, out=lanes)
            if not lanes.any():
                break
            self.places_weighed += lanes.size
            worth = self._worth(lanes, is_followed)
            best = worth.argmax(axis=1)
            pays = worth[self.rows, best] > self.terms.split_cost
            self._add(best, lanes[self.rows, best] * pays)
        return self.lanes

    def _worth(self, lanes: Singles, is_followed: Bools) -> Singles:
        pieces = lanes * self.cuts
        worth = np.minimum(pieces, self.useful) * self.terms.price + self.bonus * (pieces >= self.left)
        if is_followed.any():
            rest = self.unused - lanes * self.width
            fillable = np.minimum(rest, (self.free_slitters - lanes) * self.terms.shares.max())
            fillable *= rest >= self.terms.shares.min()
            worth += (tuning.LIKELY_FILL * self.paper * fillable + self.noise) * is_followed
        return worth * (lanes > 0)

    def _add(self, items: Ints, lanes: Singles) -> None:
        """Give each run so many lanes of its item, which it then cannot have again."""
        cells = self.rows, items
        self.lanes[cells] += lanes
        self.unused[:, 0] -= lanes * self.width[cells]
        self.free_slitters[:, 0] -= lanes
        self.most_lanes[cells] = 0
        self.drawn_lanes[cells] = 0
        self.cutters.take(items, lanes > 0)

    def _drawn_lanes(self, to_finish: Singles, rng: np.random.Generator) -> Singles:
        """Draw the lanes that each item asks for: mostly enough to finish it, or else any number that it can use."""
        chance = rng.random(to_finish.shape, np.float32)
        any_share = (chance - tuning.FINISHING_CHANCE) / (1 - tuning.FINISHING_CHANCE)
        any_lanes = np.ceil(any_share * np.minimum(self.most_lanes, np.floor(self.unused / self.width)))
        return np.maximum(np.minimum(self.most_lanes, to_finish) * (any_share < 0), any_lanes)


class _Cutters:
    """The cutters that each run has free, and the items that could join one that it uses."""

    def __init__(self, terms: Terms, site: Ints, rng: np.random.Generator) -> None:
        self.rows = np.arange(len(site))
        self.free = terms.cutters[site, None]
        self.are_shared = bool(terms.has_peer.any())
        if self.are_shared:
            self.cutter = terms.cutter[site]
            self.joins = np.zeros(self.cutter.shape, dtype=bool)
            self.awaits_peer = terms.has_peer[site] & (rng.random(self.cutter.shape) < 0.5)

    def options(self) -> tuple[Bools, Bools]:
        """Return whether each item has a cutter, and whether another item may follow it."""
        if not self.are_shared:
            return self.free > 0, self.free > 1
        free_after = self.free - ~self.joins
        return free_after >= 0, (free_after > 0) | self.awaits_peer

    def take(self, items: Ints, is_added: Bools) -> None:
        if self.are_shared:
            self.free[:, 0] -= is_added & ~self.joins[self.rows, items]
            self.joins |= (self.cutter == self.cutter[self.rows, items][:, None]) & is_added[:, None]
        else:
            self.free[:, 0] -= is_added


def _single(numbers: ArrayLike) -> Singles:
    return np.array(numbers, dtype=np.float32)
