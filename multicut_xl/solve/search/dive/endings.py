"""The whole runs worth fixing next in a dive: those that waste least, and finish most items."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import HAIR
from multicut_xl.solve.patterns.catalogue import Catalogue, Placed
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.dive.residual import Optimum, Residual


class Ending(NamedTuple):
    """A whole run, with its `loss` at today's prices, its own `cost`, and the pieces that are `left` after it."""

    run: Run
    loss: float
    cost: float
    left: Ints


class Endings:
    """The candidates for the next run: pairs of a pattern and a length at which one of its lanes ends.

    Most arrays here are places by candidates.
    """

    def __init__(self, residual: Residual, optimum: Optimum, used: dict[Placed, float], at_hand: Catalogue) -> None:
        self.model = residual.model
        self.goal = residual.goal
        self.left = residual.left
        self.prices = optimum.prices
        self.room = residual.room[self.model.limit_numbers].min(axis=1)
        patterns = self._patterns(optimum, used, at_hand)
        used_lengths = np.array(list(used.values()))
        numbers, lengths = self._candidates(patterns, used_lengths)
        self.candidates = patterns.take(numbers)
        self.cuts, self.bonus = self._cuts(lengths)

        items = self.candidates.items
        mounts = self.candidates.mount
        lengths = (self.cuts * self.model.lengths[items]).max(axis=0)
        earnings = (self.prices[items] * self.cuts * self.candidates.lanes + self.bonus).sum(axis=0)
        self.loss = optimum.web_cost[mounts] * lengths - earnings
        self.loss[(lengths == 0) | (lengths > self.room[mounts])] = np.inf
        self.is_in_optimum = lengths <= np.append(used_lengths, np.zeros(len(patterns)))[numbers] + HAIR

    def best(self) -> Iterator[Ending]:
        """Yield a few. The first is part of the relaxation's answer, so its loss is exact; the others' may be more."""
        order = np.argsort(self.loss, kind="stable")[: tuning.ENDINGS_LOOKED_AT].tolist()
        exact_loss = np.where(self.is_in_optimum, self.loss, np.inf)
        if exact_loss.min() < np.inf:
            order.insert(0, int(exact_loss.argmin()))
        tried: set[Run] = set()
        for n in order:
            if self.loss[n] == np.inf or len(tried) >= tuning.ENDINGS_TRIED:
                return
            items = self.candidates.items[:, n].tolist()
            counts = self.candidates.lanes[:, n].tolist()
            lanes = list(map(Lane, items, counts, self.cuts[:, n].astype(int).tolist()))
            run = self.model.run(self.goal.period, int(self.candidates.mount[n]), lanes)
            if run and run not in tried and run.length <= self.room[self.model.mount(run)]:
                tried.add(run)
                yield self._ending(run, lanes, n)

    def _ending(self, run: Run, lanes: list[Lane], candidate: int) -> Ending:
        left = self.left.copy()
        cost = self.goal.web_cost[self.model.mount(run)] * run.length
        for (item, count, cuts), bonus in zip(lanes, self.bonus[:, candidate].tolist(), strict=True):
            left[item] -= count * cuts
            if cuts and (left[item] <= 0 or bonus > 0):  # The item is called done.
                cost += left[item] * self.prices[item] - bonus
                left[item] = 0
        return Ending(run, self.loss[candidate], cost, left)

    def _patterns(self, optimum: Optimum, used: dict[Placed, float], at_hand: Catalogue) -> Catalogue:
        """Return the patterns that are used, and then those that would lose least until their first item is done."""
        model = self.model
        reduced_costs = optimum.web_cost[at_hand.mount] - at_hand.worth(self.prices / model.lengths)
        lane_lengths = np.where(self.left > 0, self.left * model.lengths, np.inf)
        first_end = (lane_lengths[at_hand.items] / (at_hand.lanes + 1e-12)).min(axis=0)
        tie_break = 1e-4 * reduced_costs.max(initial=0) + 1e-12
        near = at_hand.least((reduced_costs.clip(0) + tie_break) * first_end, tuning.NEAR_PATTERNS)
        return model.patterns.with_lanes_capped(Catalogue.join([model.patterns.catalogue(used), near]), self.left)

    def _candidates(self, patterns: Catalogue, used_lengths: Floats) -> tuple[Ints, Floats]:
        """Return each candidate's pattern and length."""
        cut_lengths = self.model.lengths[patterns.items]
        is_busy = (patterns.lanes > 0) & (self.left[patterns.items] > 0)
        # Either an item is done, or nearly, and none is far past done.
        cuts_to_finish = np.where(is_busy, self.left[patterns.items] / patterns.lanes.clip(1), np.inf)
        just_short = np.floor(cuts_to_finish) * cut_lengths
        just_done = np.ceil(cuts_to_finish) * cut_lengths
        finishing = np.stack([just_short, just_done])
        is_early = is_busy & (finishing <= just_done.min(axis=0) + cut_lengths.max())
        # Or the run is about as long as in the relaxation.
        used = len(used_lengths)
        fewer_cuts = np.arange(*tuning.CUTS_TAKEN_OFF)[:, None, None]
        relaxed = (np.floor(used_lengths / cut_lengths[:, :used] + 1e-9) - fewer_cuts) * cut_lengths[:, :used]
        is_real = (relaxed > 0) & is_busy[:, :used]
        numbers = np.concatenate([is_early.nonzero()[-1], is_real.nonzero()[-1]])
        return numbers, np.concatenate([finishing[is_early], relaxed[is_real]])

    def _cuts(self, lengths: Floats) -> tuple[Floats, Floats]:
        """Return each lane's best cuts within these lengths, and its bonus."""
        items = self.candidates.items
        lanes = self.candidates.lanes
        wanted = self.left[items]
        price = self.prices[items]
        over = self.goal.over[items] + price
        # Where capacity binds, one item's price reaches its cost under target. That holds for only a few pieces.
        under = np.maximum(self.goal.under[items] - price, tuning.TARGET_MARGIN * price)

        def bonus(cuts: Floats) -> Floats:
            """Return the reward for calling each lane's item done, less the cost of what it is then over or under."""
            rest = wanted - cuts * lanes
            reward = self.goal.reward
            return np.where(rest > 0, (reward - rest * under).clip(0), reward + rest * over) * (cuts > 0)

        fitting = np.floor(lengths / self.model.lengths[items] + 1e-9)
        cuts = np.minimum(fitting, np.ceil(wanted / lanes.clip(1))) * (lanes > 0)
        cuts -= (cuts > 0) & (bonus(cuts - 1) > bonus(cuts) + price * lanes)
        return cuts, bonus(cuts)
