"""This module draws many random runs at once. Each continues one of a beam search's partial plans, its parent.

A run gets a leading item, a mount-period (a roll on a machine in one period), and a length at which the leader reaches
a total worth stopping at. The rest of its width is filled greedily. An item's deadline is the first period whose need a
plan has not met. Arrays are by run, or runs by the needed items, unless they say more. Widths are in ticks, which are
tiny whole units.

An item's useful pieces are those that save more than they cost. They are fewer in an early period, because they must be
held in stock. In the last period they are the whole need, or more if the customer takes an overrun.

To draw one of several choices, each choice's weight is multiplied by a random number, and the highest product wins.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.filling import BegunRuns, Filling
from multicut_xl.solve.search.whole_runs.mount_periods import MountPeriods
from multicut_xl.solve.search.whole_runs.needs import QUANTITY_NOISE, Needs
from multicut_xl.solve.search.whole_runs.run_tables import RunTables
from multicut_xl.solve.search.whole_runs.valuation import Valuation


class Samples(NamedTuple):
    """These are drawn runs. `made_after` is what a run and its parent make of each item together."""

    mount_period: Ints
    length: Floats
    lanes: Floats
    made_after: Floats
    is_valid: Bools  # False for a run that breaks a rule, comes too late, or makes nothing of its leader.


class Sampler:
    """This draws runs for these needs and mount-periods. `filling_work` counts the items tried in the runs."""

    def __init__(
        self,
        tables: RunTables,
        needs: Needs,
        mount_periods: MountPeriods,
        valuation: Valuation,
        rng: np.random.Generator,
    ) -> None:
        self.tables = tables
        self.needs = needs
        self.mount_periods = mount_periods
        self.valuation = valuation
        self.rng = rng
        self.min_run_length = needs.model.mounts.min_run_length[mount_periods.mount]  # By mount-period.
        self.filling_work = 0

    def draw(self, parents: Ints, made: Floats, web_left: Floats, roll_change_cost: Floats) -> Samples:
        """Draw a run for each of the `parents`, which are row numbers of the other three arrays.

        `made` is partial plans by items. `web_left` and `roll_change_cost` are partial plans by mount-periods.
        """
        deadlines = self._deadlines(made)  # Plans by items.
        first_deadline = deadlines.min(axis=1)  # By plan.
        leader = self._draw_leaders(parents, made, periods_to_spare=deadlines - first_deadline[:, None])
        mount_period = self._draw_mount_periods(parents, leader, first_deadline, web_left, roll_change_cost)
        made_before = made[parents]
        begun = self._begin_runs(
            mount_period, leader, deadlines[parents, leader], made_before, web_left[parents, mount_period]
        )

        filling = Filling(self.tables, begun, self.rng)
        lanes = filling.fill()
        self.filling_work += filling.filling_work

        pieces = np.minimum(lanes * begun.cuts, begun.useful_pieces)  # A lane stops at its useful pieces.
        is_valid = self._is_valid(begun, lanes, pieces, latest_period=first_deadline[parents])
        return Samples(mount_period, begun.length, lanes, made_before + pieces, is_valid)

    def _deadlines(self, made: Floats) -> Ints:
        """Return each item's deadline in each plan. `made` and the result are plans by items."""
        is_met = made[:, None, :] >= self.needs.pieces_to_date  # Plans by periods by items.
        # Needs to date never fall, so the count of those that are met is the index of the first that is not.
        return is_met.sum(axis=1)

    def _draw_leaders(self, parents: Ints, made: Floats, periods_to_spare: Ints) -> Ints:
        """Draw each run's leader. An item is likelier if much of its area is left, and its deadline is near.

        `made` and `periods_to_spare` are partial plans by items.
        """
        pieces_left = (self.needs.total_pieces - made).clip(0)
        # Widths are taken as shares of one roll, which will do because only the ratios between items matter.
        area_left = pieces_left * self.needs.cut_lengths * self.tables.lane_share_of_widest_roll
        # How much the large items are favoured varies from call to call, because no one strength suits every problem.
        exponent = self.rng.uniform(*tuning.AREA_EXPONENT_RANGE)
        weights = area_left**exponent / (1 + periods_to_spare)
        draws = self.rng.random((len(parents), len(self.needs.items)), np.float32)  # It is quicker for so many numbers.
        return (draws * weights[parents]).argmax(axis=1)

    def _draw_mount_periods(
        self, parents: Ints, leader: Ints, first_deadline: Ints, web_left: Floats, roll_change_cost: Floats
    ) -> Ints:
        """Draw for each run a mount-period that can cut its leader, and is no later than its parent's first deadline.

        One that is early, full, or needs a roll change is less likely. If none will do, the run gets mount-period 0.
        """
        if len(self.mount_periods) == 1:
            return np.zeros(len(parents), dtype=int)
        periods_early = first_deadline[:, None] - self.mount_periods.period  # Plans by mount-periods.
        weights_if_in_time = 1 / (1 + tuning.PENALTY_PER_PERIOD_EARLY * periods_early.clip(0))
        weights = np.where(periods_early >= 0, weights_if_in_time, 0)
        weights[roll_change_cost > 0] *= tuning.POOR_MOUNT_PERIOD_WEIGHT
        weights[web_left <= self.min_run_length] *= tuning.POOR_MOUNT_PERIOD_WEIGHT
        can_cut_leader = self.tables.can_cut.T[leader]  # Runs by mount-periods.
        draws = self.rng.random((len(parents), len(self.mount_periods)))
        return (draws * weights[parents] * can_cut_leader).argmax(axis=1)

    def _begin_runs(
        self, mount_period: Ints, leader: Ints, leader_deadline: Ints, made_before: Floats, web_left: Floats
    ) -> BegunRuns:
        """Draw each leader's pieces and lanes, which set the run's length, and work out what each item could get.

        `made_before` is runs by items. The other arguments are by run.
        """
        needs = self.needs
        period = self.mount_periods.period[mount_period]
        leader_made_before = made_before[np.arange(len(leader)), leader]
        leader_pieces = self._draw_target_totals(leader, leader_deadline, period) - leader_made_before
        leader_lanes = self._draw_leader_lanes(mount_period, leader, leader_pieces)
        length = np.ceil(leader_pieces / leader_lanes) * needs.cut_lengths[leader]
        min_run_length = self.min_run_length[mount_period]
        length = _shortened_if_worthwhile(length, web_left, min_run_length)
        length = np.maximum(length, min_run_length)

        # These are runs by items: the cuts that fit, the most pieces that pay, and the fewest that finish the item.
        cuts = np.floor(length[:, None] / needs.cut_lengths + QUANTITY_NOISE)
        useful_pieces = (self.valuation.max_useful_total[period] - made_before).clip(0)
        pieces_to_finish = (needs.total_pieces - made_before).clip(0)
        return BegunRuns(mount_period, leader, leader_lanes, length, cuts, useful_pieces, pieces_to_finish)

    def _draw_target_totals(self, leader: Ints, deadline: Ints, period: Ints) -> Floats:
        """Draw the total that each leader is to have after its run: at least its need by its `deadline`."""
        # A run that stops at one of these totals meets a need in full, or takes an overrun that pays. The rows are each
        # period's need to date, then the cheapest total that finishes the item, then the most that is worth making.
        # The needs before the deadline are met already, so the draw starts at the deadline's row.
        totals = self.valuation.totals_worth_stopping_at
        drawn_total = totals[self.rng.integers(deadline, len(totals)), leader]
        capped_total = np.minimum(drawn_total, self.valuation.max_useful_total[period, leader])
        # An early period's cap may be below the need at the deadline. The leader must still reach that need.
        return np.maximum(capped_total, self.needs.pieces_to_date[deadline, leader])

    def _draw_leader_lanes(self, mount_period: Ints, leader: Ints, pieces: Floats) -> Floats:
        """Draw each leader's lanes, from 1 up to as many as fit, but no more than its `pieces`. Few are likelier."""
        tables = self.tables
        roll_width = tables.usable_ticks[mount_period]
        lane_width = tables.lane_ticks[mount_period, leader]
        lanes_in_width = roll_width // lane_width
        lanes_that_fit = np.minimum(lanes_in_width, tables.max_lanes[mount_period])
        most_lanes = np.minimum(lanes_that_fit, pieces)
        fraction = self.rng.random(len(leader)) ** tuning.FEW_LANES_BIAS
        return np.floor(fraction * most_lanes) + 1

    def _is_valid(self, runs: BegunRuns, lanes: Floats, pieces: Floats, latest_period: Ints) -> Bools:
        """Return whether each filled run is in time, makes some of its leader, and keeps its machine's rules."""
        tables = self.tables
        # The first two fail for a run that found no suitable mount-period.
        is_in_time = self.mount_periods.period[runs.mount_period] <= latest_period
        can_cut_leader = tables.can_cut[runs.mount_period, runs.leader]
        makes_leader = pieces[np.arange(len(pieces)), runs.leader] > 0
        # The runs were filled in float32, so their widths are checked again in ticks, which are tiny whole units.
        used_ticks = np.einsum("ri,ri->r", lanes, tables.lane_ticks[runs.mount_period])  # Summed over the items, i.
        unused_ticks = tables.usable_ticks[runs.mount_period] - used_ticks
        fits_width = (unused_ticks >= 0) & (unused_ticks <= tables.max_unused_ticks[runs.mount_period])
        return is_in_time & can_cut_leader & makes_leader & fits_width


def _shortened_if_worthwhile(length: Floats, web_left: Floats, min_run_length: Floats) -> Floats:
    """Return each run's length, shortened to the `web_left` if that leaves a run worth making.

    Otherwise the run stays too long, and the beam search charges it for the excess.
    """
    shortest_worth_running = np.maximum(min_run_length, tuning.LEAST_SHARE_AFTER_SHORTENING * length)
    is_shortened = (web_left < length) & (web_left > shortest_worth_running)
    return np.where(is_shortened, web_left, length)
