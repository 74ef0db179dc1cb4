"""This module draws many random whole runs at once. Each continues one of the beam's partial plans, its parent.

A run gets a leading item, a site, and a length at which that leader ends. The rest of its width is filled greedily.
A site is a roll on a machine in a period, and its room is the web length that is left for it. An item's deadline is
the first period whose need a plan has not met. Arrays are by run, or runs by the needed items, unless they say more.

To draw one of several choices, each choice's liking is multiplied by a random number, and the highest product wins.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.figures import NO_FAMILY, RunFigures
from multicut_xl.solve.search.whole_runs.filling import BegunRuns, Filling
from multicut_xl.solve.search.whole_runs.needs import QUANTITY_NOISE, Needs
from multicut_xl.solve.search.whole_runs.sites import Sites
from multicut_xl.solve.search.whole_runs.valuation import Valuation


class Samples(NamedTuple):
    """These are drawn runs. `made` is what a run and its parent make of each item together."""

    site: Ints
    length: Floats
    lanes: Floats
    made: Floats
    is_valid: Bools  # False for a run that breaks a rule, comes too late, or makes nothing of its leader.


class Sampler:
    """This draws runs for these needs and sites. `places_weighed` measures the work of filling them."""

    def __init__(
        self, figures: RunFigures, needs: Needs, sites: Sites, valuation: Valuation, rng: np.random.Generator
    ) -> None:
        self.figures = figures
        self.needs = needs
        self.sites = sites
        self.valuation = valuation
        self.rng = rng
        self.min_run = needs.model.mounts.min_run_length[sites.mount]  # By site.
        self.places_weighed = 0

    def draw(self, parents: Ints, made: Floats, room: Floats, roll_change_cost: Floats) -> Samples:
        """Draw a run for each of the `parents`, which are row numbers of the other three arrays.

        `made` is partial plans by items. `room` and `roll_change_cost` are partial plans by sites.
        """
        needs = self.needs
        # Needs to date never fall, so the count of those that are met is the number of the first that is not.
        deadlines = (made[:, None, :] >= needs.to_date).sum(axis=1)  # Plans by items.
        first_deadline = deadlines.min(axis=1)  # By plan.
        made_before = made[parents]
        each_run = np.arange(len(parents))

        leader = self._draw_leaders(parents, made, periods_to_spare=deadlines - first_deadline[:, None])
        site = self._draw_sites(parents, leader, first_deadline, room, roll_change_cost)
        period = self.sites.period[site]
        leader_made_before = made_before[each_run, leader]
        leader_pieces = self._draw_ends(leader, deadlines[parents, leader], period) - leader_made_before
        leader_lanes = self._draw_leader_lanes(site, leader, leader_pieces)
        length = np.ceil(leader_pieces / leader_lanes) * needs.cut_lengths[leader]
        length = _within_room(length, room[parents, site], self.min_run[site])

        cuts = np.floor(length[:, None] / needs.cut_lengths + QUANTITY_NOISE)
        useful_pieces = (self.valuation.most_useful[period] - made_before).clip(0)
        pieces_to_finish = (needs.total - made_before).clip(0)
        begun = BegunRuns(site, leader, leader_lanes, length, cuts, useful_pieces, pieces_to_finish)
        filling = Filling(self.figures, begun, self.rng)
        lanes = filling.fill()
        self.places_weighed += filling.places_weighed

        made_after = made_before + np.minimum(lanes * cuts, useful_pieces)
        is_in_time = period <= first_deadline[parents]
        makes_leader = made_after[each_run, leader] > leader_made_before
        is_valid = is_in_time & makes_leader & self._fits_machine(site, leader, lanes)
        return Samples(site, length, lanes, made_after, is_valid)

    def _draw_leaders(self, parents: Ints, made: Floats, periods_to_spare: Ints) -> Ints:
        """Draw each run's leader. An item is likelier if much of its area is left, and its deadline is near.

        `made` and `periods_to_spare` are partial plans by items.
        """
        pieces_left = (self.needs.total - made).clip(0)
        area_left = pieces_left * self.needs.cut_lengths * self.figures.least_lane_share
        area_power = self.rng.uniform(*tuning.LARGE_LEADER_BIAS)
        liking = area_left**area_power / (1 + periods_to_spare)
        draws = self.rng.random((len(parents), len(self.needs.items)), np.float32)
        return (draws * liking[parents]).argmax(axis=1)

    def _draw_sites(
        self, parents: Ints, leader: Ints, first_deadline: Ints, room: Floats, roll_change_cost: Floats
    ) -> Ints:
        """Draw for each run a site that can cut its leader, and is no later than its parent's `first_deadline`.

        A site is less likely if it is early, full, or needs a roll change. If none will do, the run gets site 0.
        """
        if len(self.sites) == 1:
            return np.zeros(len(parents), dtype=int)
        periods_early = first_deadline[:, None] - self.sites.period  # Plans by sites.
        liking_if_in_time = 1 / (1 + tuning.EARLY_DISLIKE * periods_early.clip(0))
        liking = np.where(periods_early >= 0, liking_if_in_time, 0)
        liking[roll_change_cost > 0] *= tuning.POOR_SITE_LIKING
        liking[room <= self.min_run] *= tuning.POOR_SITE_LIKING
        can_cut = (self.figures.family != NO_FAMILY).T  # Items by sites.
        draws = self.rng.random((len(parents), len(self.sites)))
        return (draws * liking[parents] * can_cut[leader]).argmax(axis=1)

    def _draw_ends(self, leader: Ints, deadline: Ints, period: Ints) -> Floats:
        """Draw the quantity at which each run's leader ends: one of its `Valuation.ends`, from its `deadline` on.

        The quantity is no more than is useful in the run's `period`, but at least meets the need at the deadline.
        """
        ends = self.valuation.ends
        # `ends` starts with a row for each period, so a deadline is also a row number. Its last rows suit any deadline.
        drawn_end = ends[self.rng.integers(deadline, len(ends)), leader]
        useful_end = np.minimum(drawn_end, self.valuation.most_useful[period, leader])
        return np.maximum(useful_end, self.needs.to_date[deadline, leader])

    def _draw_leader_lanes(self, site: Ints, leader: Ints, pieces: Floats) -> Floats:
        """Draw each leader's lanes, from 1 up to as many as fit or as it has `pieces` to make. Few are likelier."""
        figures = self.figures
        lanes_that_fit = np.minimum(
            figures.usable_width[site] // figures.lane_width[site, leader], figures.slitters[site]
        )
        most_lanes = np.minimum(lanes_that_fit, pieces)
        share = self.rng.random(len(site)) ** tuning.FEW_LANES_BIAS
        return np.floor(share * most_lanes) + 1

    def _fits_machine(self, site: Ints, leader: Ints, lanes: Floats) -> Bools:
        """Return whether each run's site can cut its leader, and holds its lanes within the limit on trim.

        The runs were filled in single precision, so their widths are checked again here in whole ticks.
        """
        figures = self.figures
        can_cut_leader = figures.family[site, leader] != NO_FAMILY
        # For each run r, this adds up lanes times width over the items i.
        used_width = np.einsum("ri,ri->r", lanes, figures.lane_width[site])
        unused_width = figures.usable_width[site] - used_width
        return can_cut_leader & (unused_width >= 0) & (unused_width <= figures.max_unused[site])


def _within_room(length: Floats, room: Floats, min_run: Floats) -> Floats:
    """Return each run's length, shortened to its `room` unless little would be left, and at least its `min_run`."""
    shortest_worth_running = np.maximum(min_run, tuning.LEAST_PART * length)
    is_shortened = (room < length) & (room > shortest_worth_running)
    length = np.where(is_shortened, room, length)
    return np.maximum(length, min_run)
