"""This module finds the whole runs that a dive could best fix next: those that waste least, and finish most items.

The residual problem is the linear program for the pieces that are left, and its optimum gives each piece a price. A
pattern has some places, each of which holds one item with its lanes, or is empty. A mount is a roll on a machine. A
lane's bonus is the reward for finishing its item, less the cost of ending a few pieces over or under the target.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.noise import CUT_NOISE, LENGTH_NOISE
from multicut_xl.solve.patterns.catalogue import Catalogue, MountedPattern
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.dive.residual import Optimum, Residual

TINY = 1e-12  # This is added to a figure that must not be 0.
TIE_BREAK_SHARE = 1e-4  # Of the highest reduced cost. It is added to each, so that of two with none the shorter wins.


class Ending(NamedTuple):
    """This whole run has a `loss` at the optimum's prices and its own `cost`, and leaves the `pieces_left`."""

    run: Run
    loss: float
    cost: float
    pieces_left: Ints


class Endings:
    """These are the candidates for the next run. Each is a pattern, with a length at which one of its lanes ends.

    `used` has the length of each pattern in the residual problem's `optimum`, and `pool` has other good patterns. A
    candidate's loss is what its web costs, less the prices of its pieces and the bonuses for the items that it
    finishes. `cuts` and `bonus` are places by candidates.
    """

    def __init__(
        self, residual: Residual, optimum: Optimum, used: dict[MountedPattern, float], pool: Catalogue
    ) -> None:
        """List the candidates, give each lane its best cuts, and work out each candidate's `loss`."""
        self.model = residual.model
        self.costs = residual.costs
        self.pieces_left = residual.pieces_left
        self.prices = optimum.prices
        # `limit_numbers` has a row for each mount, with the positions in `residual.room` of its three limits: paper,
        # machine time and capacity. So this is by mount: the web length that its tightest limit leaves.
        self.room = residual.room[self.model.limit_indices_by_mount].min(axis=1)
        # The `used` patterns come first, in their own order, so `used_lengths` lines up with the first `patterns`.
        patterns = self._promising_patterns(optimum, used, pool)
        used_lengths = np.array(list(used.values()))
        pattern_numbers, most_lengths = self._candidate_lengths(patterns, used_lengths)
        self.candidates = patterns.take(pattern_numbers)
        self.cuts, self.bonus = self._cuts_and_bonuses(most_lengths)

        items = self.candidates.items
        mounts = self.candidates.mounts
        # A candidate is as long as its longest lane. It is impossible if it cuts nothing, or has no room.
        lengths = (self.cuts * self.model.cut_lengths[items]).max(axis=0)
        lane_earnings = self.prices[items] * self.cuts * self.candidates.lanes + self.bonus
        self.loss = optimum.web_cost[mounts] * lengths - lane_earnings.sum(axis=0)
        is_impossible = (lengths == 0) | (lengths > self.room[mounts])
        self.loss[is_impossible] = np.inf

        # A run no longer than its pattern's in the optimum leaves the rest of that optimum as it is.
        length_in_optimum = np.zeros(len(patterns))
        length_in_optimum[: len(used)] = used_lengths  # `_promising_patterns` put the used patterns first.
        self.is_part_of_optimum = lengths <= length_in_optimum[pattern_numbers] + LENGTH_NOISE

    def best(self) -> Iterator[Ending]:
        """Yield a few different runs, the least loss first.

        The best that is part of the optimum leads, since its loss is exact, and the others' may turn out to be more.
        """
        order = np.argsort(self.loss, kind="stable")[: tuning.ENDINGS_LOOKED_AT].tolist()
        exact_loss = np.where(self.is_part_of_optimum, self.loss, np.inf)
        if exact_loss.min() < np.inf:
            order.insert(0, int(exact_loss.argmin()))
        yielded: set[Run] = set()
        for candidate in order:
            if self.loss[candidate] == np.inf or len(yielded) >= tuning.ENDINGS_TRIED:
                return
            items = self.candidates.items[:, candidate].tolist()
            lane_counts = self.candidates.lanes[:, candidate].tolist()
            cuts = self.cuts[:, candidate].astype(int).tolist()
            lanes = list(map(LaneGroup, items, lane_counts, cuts))
            run = self.model.build_run(self.costs.period, int(self.candidates.mounts[candidate]), lanes)
            if run is None or run in yielded:
                continue
            if run.length <= self.room[self.model.mount_of(run)]:
                yielded.add(run)
                yield self._ending(run, lanes, candidate)

    def _ending(self, run: Run, lanes: list[LaneGroup], candidate: int) -> Ending:
        """Return the candidate's run with its cost, and the pieces that are left after it.

        An item with a bonus counts as finished even if it is a few pieces short. The run then pays for those pieces.
        """
        pieces_left = self.pieces_left.copy()
        cost = self.costs.web[self.model.mount_of(run)] * run.length
        # `lanes` has an entry for every place, even an empty one, so it lines up with the bonuses. `run.lanes` may not.
        for (item, lane_count, cuts), bonus in zip(lanes, self.bonus[:, candidate].tolist(), strict=True):
            if not cuts:
                continue
            pieces_left[item] -= lane_count * cuts
            if pieces_left[item] <= 0 or bonus > 0:
                # The bonus is net of the price of the pieces under or over, so that price is counted back in.
                cost += pieces_left[item] * self.prices[item] - bonus
                pieces_left[item] = 0
        return Ending(run, self.loss[candidate], cost, pieces_left)

    def _promising_patterns(self, optimum: Optimum, used: dict[MountedPattern, float], pool: Catalogue) -> Catalogue:
        """Return the `used` patterns, then those of the pool that would lose least until their first item is done."""
        model = self.model
        reduced_costs = optimum.web_cost[pool.mounts] - pool.pattern_values(self.prices / model.cut_lengths)
        # A pattern loses its reduced cost for each unit of web length, until the first of its lanes ends.
        length_in_one_lane = np.where(self.pieces_left > 0, self.pieces_left * model.cut_lengths, np.inf)
        lane_ends = length_in_one_lane[pool.items] / (pool.lanes + TINY)  # An empty place all but never ends.
        tie_break = TIE_BREAK_SHARE * reduced_costs.max(initial=0) + TINY
        losses = (reduced_costs.clip(0) + tie_break) * lane_ends.min(axis=0)
        # The used patterns must stay first, since the caller finds them by position.
        patterns = Catalogue.join(
            [model.pattern_space.catalogue_of(used), pool.with_lowest_scores(losses, tuning.NEAR_PATTERNS)]
        )
        return model.pattern_space.with_lanes_capped(patterns, self.pieces_left)

    def _candidate_lengths(self, patterns: Catalogue, used_lengths: Floats) -> tuple[Ints, Floats]:
        """Return each candidate's pattern, by its number, and its length. The first patterns have `used_lengths`."""
        # These are places by patterns.
        cut_lengths = self.model.cut_lengths[patterns.items]
        pieces_left = self.pieces_left[patterns.items]
        is_wanted = (patterns.lanes > 0) & (pieces_left > 0)

        # Either an item is just done, or a cut short of it, and no other is far past done.
        cuts_to_finish = np.where(is_wanted, pieces_left / patterns.lanes.clip(1), np.inf)
        just_short = np.floor(cuts_to_finish) * cut_lengths
        just_done = np.ceil(cuts_to_finish) * cut_lengths
        finishing_lengths = np.stack([just_short, just_done])  # Those two by places by patterns.
        latest_end = just_done.min(axis=0) + cut_lengths.max()
        is_finishing = is_wanted & (finishing_lengths <= latest_end)
        _, _, finishing_patterns = is_finishing.nonzero()

        # Or the run is a few cuts from its length in the optimum.
        used = slice(len(used_lengths))  # The used patterns are the first ones.
        cuts_in_optimum = np.floor(used_lengths / cut_lengths[:, used] + CUT_NOISE)
        cuts_taken_off = np.arange(*tuning.CUTS_TAKEN_OFF)[:, None, None]
        nearby_lengths = (cuts_in_optimum - cuts_taken_off) * cut_lengths[:, used]  # Those by places by used patterns.
        is_nearby = (nearby_lengths > 0) & is_wanted[:, used]
        _, _, nearby_patterns = is_nearby.nonzero()

        # `nonzero` and a mask go through an array in the same order, so each length lines up with its pattern.
        pattern_numbers = np.concatenate([finishing_patterns, nearby_patterns])
        return pattern_numbers, np.concatenate([finishing_lengths[is_finishing], nearby_lengths[is_nearby]])

    def _cuts_and_bonuses(self, lengths: Floats) -> tuple[Floats, Floats]:
        """Return each lane's best cuts within its candidate's length, and its bonus. Both are places by candidates."""
        items = self.candidates.items
        lanes = self.candidates.lanes
        pieces_left = self.pieces_left[items]
        price = self.prices[items]
        reward = self.costs.finish_reward
        # The loss counts every piece at its price, so these are the costs beyond that.
        over_cost = self.costs.over[items] + price
        # Where capacity binds, one item's price reaches its cost under target. That holds for only a few pieces.
        under_cost = np.maximum(self.costs.under[items] - price, tuning.TARGET_MARGIN * price)

        def bonus_at(cuts: Floats) -> Floats:
            """Return the reward for calling each lane's item done, less the cost of what it is then over or under."""
            pieces_short = pieces_left - cuts * lanes  # Negative for pieces over.
            if_short = (reward - pieces_short * under_cost).clip(0)  # An item that is far short is not called done.
            if_covered = reward + pieces_short * over_cost
            return np.where(pieces_short > 0, if_short, if_covered) * (cuts > 0)

        cuts_that_fit = np.floor(lengths / self.model.cut_lengths[items] + CUT_NOISE)
        cuts_to_finish = np.ceil(pieces_left / lanes.clip(1))
        cuts = np.minimum(cuts_that_fit, cuts_to_finish) * (lanes > 0)
        # To stop a cut short loses that cut's pieces, but may leave the item nearer to its target.
        one_less_is_better = bonus_at(cuts - 1) > bonus_at(cuts) + price * lanes
        cuts -= (cuts > 0) & one_less_is_better
        return cuts, bonus_at(cuts)
