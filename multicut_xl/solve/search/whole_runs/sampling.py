"""Many random whole runs at once, each of which continues one of the beam's partial plans.

A run gets a leading item, a site, and a length at which the leader ends. The rest of its width is filled greedily.
Every array here has a row for each run, and most have a column for each item that is needed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.filling import NO_FAMILY, Begun, Filling, Terms
from multicut_xl.solve.search.whole_runs.needs import HAIR, Needs
from multicut_xl.solve.search.whole_runs.sites import Sites


class Samples(NamedTuple):
    """Runs, each with what is `made` of each item after it. One that breaks a rule is not `valid`."""

    site: Ints
    length: Floats
    lanes: Floats
    made: Floats
    valid: Bools


class Sampler:
    """Draws runs for these needs and sites. `places_weighed` measures its work."""

    def __init__(self, terms: Terms, needs: Needs, sites: Sites, rng: np.random.Generator) -> None:
        self.terms = terms
        self.needs = needs
        self.sites = sites
        self.rng = rng
        self.min_run = needs.model.mounts.min_run[sites.mount]
        self.places_weighed = 0

    def draw(self, parents: Ints, made: Floats, room: Floats, change_cost: Floats) -> Samples:
        """Return a run for each of these `parents`.

        They are rows of the partial plans' pieces `made`, and of each site's `room` and roll `change_cost` in them.
        """
        needs = self.needs
        deadlines = (made[:, None, :] >= needs.to_date).sum(axis=1)
        period_due = deadlines.min(axis=1)
        leader = self._leaders(parents, made, deadlines - period_due[:, None])
        site = self._sites(parents, leader, period_due, room, change_cost)
        period = self.sites.period[site]
        before = made[parents]
        rows = np.arange(len(parents))

        pieces = self._ends(leader, deadlines[parents, leader], period) - before[rows, leader]
        most_lanes = np.minimum(self.terms.room[site] // self.terms.width[site, leader], self.terms.slitters[site])
        few_first = self.rng.random(len(rows)) ** tuning.FEW_LANES_BIAS
        leader_lanes = np.floor(few_first * np.minimum(most_lanes, pieces)) + 1
        length = np.ceil(pieces / leader_lanes) * needs.lengths[leader]
        length = self._within_room(length, room[parents, site], self.min_run[site])

        cuts = np.floor(length[:, None] / needs.lengths + HAIR)
        useful = (needs.most[period] - before).clip(0)
        begun = Begun(site, leader, leader_lanes, length, cuts, useful, (needs.total - before).clip(0))
        filling = Filling(self.terms, begun, self.rng)
        lanes = filling.filled()
        self.places_weighed += filling.places_weighed
        unused = self.terms.room[site] - np.einsum("ri,ri->r", lanes, self.terms.width[site])
        after = before + np.minimum(lanes * cuts, useful)
        valid = (
            (period <= period_due[parents])
            & (self.terms.family[site, leader] != NO_FAMILY)
            & (unused >= 0)
            & (unused <= self.terms.max_unused[site])
            & (after[rows, leader] > before[rows, leader])
        )
        return Samples(site, length, lanes, after, valid)

    def _leaders(self, parents: Ints, made: Floats, periods_to_spare: Ints) -> Ints:
        """Draw the leading items. Large and urgent ones are likelier."""
        area = (self.needs.total - made).clip(0) * self.needs.lengths * self.terms.width_share
        liking = area ** self.rng.uniform(*tuning.LARGE_LEADER_BIAS) / (1 + periods_to_spare)
        return (self.rng.random((len(parents), made.shape[1]), np.float32) * liking[parents]).argmax(axis=1)

    def _sites(self, parents: Ints, leader: Ints, period_due: Ints, room: Floats, change_cost: Floats) -> Ints:
        """Draw sites that hold the leaders, no later than anything is due."""
        if len(self.sites) == 1:
            return np.zeros(len(parents), dtype=int)
        periods_early = period_due[:, None] - self.sites.period
        liking = np.where(periods_early >= 0, 1 / (1 + tuning.EARLY_DISLIKE * periods_early.clip(0)), 0)
        liking[change_cost > 0] *= tuning.POOR_SITE_LIKING
        liking[room <= self.min_run] *= tuning.POOR_SITE_LIKING
        holds = (self.terms.family != NO_FAMILY).T[leader]
        return (self.rng.random(holds.shape) * liking[parents] * holds).argmax(axis=1)

    def _ends(self, leader: Ints, deadline: Ints, period: Ints) -> Floats:
        """Draw the quantity at which each leader ends: at least its next lot."""
        needs = self.needs
        ends = needs.ends[self.rng.integers(deadline, len(needs.ends)), leader]
        return np.maximum(np.minimum(ends, needs.most[period, leader]), needs.to_date[deadline, leader])

    def _within_room(self, length: Floats, room: Floats, min_run: Floats) -> Floats:
        """Shorten each run to its site's room, unless little of it would be left."""
        is_shortened = (room < length) & (room > np.maximum(min_run, tuning.LEAST_PART * length))
        return np.maximum(np.where(is_shortened, room, length), min_run)
