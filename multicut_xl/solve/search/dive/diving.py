"""Rounding that pays for its choices: fix one whole run, solve the relaxation of what is left, and repeat.

Plain rounding loses about half a sheet in most lanes of every run. Among thousands of patterns that are nearly as
good there is usually one whose lanes end together, just as one of its items is done.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Run
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.dive.endings import Ending, Endings
from multicut_xl.solve.search.dive.residual import Goal, Residual


class Dive:
    """Makes whole runs for one period at a time, aiming at the relaxation's production. `among` limits the patterns.

    `fixings` counts the work, in runs fixed.
    """

    def __init__(self, model: Model, relaxed: Relaxed, among: Catalogue | None = None) -> None:
        self.model = model
        self.relaxed = relaxed
        self.among = among
        self.wanted = relaxed.made.cumsum(axis=1).round()
        self.over, self.under = _slopes(model, relaxed, self.wanted)
        self.fixings = 0
        self._fewest_unlisted = np.inf  # The fewest items left whose patterns were too many to list.
        _, self._machine_limit, _ = model.limit_numbers.T

    def complete(self, runs: Sequence[Run], period: int, eagerness: float) -> list[Run]:
        """Return the runs that this period lacks. To finish an item is worth a loss of `eagerness` sheets."""
        model = self.model
        left = (self.wanted[:, period] - model.made_to_date(runs)[:, period]).clip(0).astype(np.int64)
        if not left.any():
            return []
        room = Limits.of(model, runs).left(period)
        room[self._machine_limit] -= model.mounts.setup_web
        residual = Residual(model, self._goal(period, left, eagerness), left, room)
        residual.add([(mount, pattern) for when, mount, pattern in self.relaxed.lengths if when == period])

        fixed: list[Run] = []
        at_hand = model.patterns.catalogue([])
        items_at_refresh = np.inf
        while residual.left.any():
            residual.narrow()
            items_left = np.count_nonzero(residual.left)
            # With few pieces left, every run changes which patterns still fit.
            few_fit = len(at_hand) < tuning.FEW_AT_HAND or (model.counts_sets and model.patterns.listed is None)
            if few_fit or items_left < tuning.REFRESH_SHARE * items_at_refresh:
                at_hand = self._best_patterns(residual)
                items_at_refresh = float(items_left)
            at_hand = model.patterns.with_lanes_capped(at_hand, residual.left)
            self.fixings += 1
            run = self._fix_one(residual, at_hand)
            if run is None:
                break
            fixed.append(run)
        return fixed

    def _goal(self, period: int, left: Ints, eagerness: float) -> Goal:
        model = self.model
        prices = self.relaxed.prices
        rents = prices.load[model.mounts.machine, period].clip(0) + prices.paper[model.mounts.roll, period]
        web_cost = model.price[:, period] + 1e-9 + rents
        under = self.under[:, period]
        if prices.load[:, period].min() < 0:
            # Levelling makes this period's paper cheap, but only up to the level: spend it as if it were not.
            under = np.maximum(under, tuning.LEVELLED_SHORTAGE * web_cost.max() * model.lengths)
        reward = eagerness * web_cost.max() * model.lengths[left > 0].mean() + model.mounts.setup_cost.mean()
        return Goal(period, web_cost, self.over[:, period], under, reward)

    def _fix_one(self, residual: Residual, at_hand: Catalogue) -> Run | None:
        """Try a few whole runs, and fix the one after which the relaxation has lost least."""
        optimum = residual.generate(at_hand)
        used = residual.lengths()
        if not used:
            return None
        room = residual.room
        best: Ending | None = None
        least_loss = np.inf
        for ending in Endings(residual, optimum, used, at_hand).best():
            if ending.loss >= least_loss - tuning.WORTH_A_TRY * residual.goal.reward:
                break
            residual.aim(ending.left, self._room_after(room, ending.run))
            loss = ending.cost + residual.program.solve() - optimum.cost
            if best is None or loss < least_loss:
                best = ending
                least_loss = loss
        if best is None:
            return None
        residual.aim(best.left, self._room_after(room, best.run))
        return best.run

    def _room_after(self, room: Floats, run: Run) -> Floats:
        mount = self.model.mount(run)
        less = room.copy()
        less[self.model.limit_numbers[mount]] -= run.length
        less[self._machine_limit[mount]] -= self.model.mounts.setup_web[mount]
        return less

    def _best_patterns(self, residual: Residual) -> Catalogue:
        """Price every pattern for what is left, and return those of least reduced cost."""
        patterns = self.model.patterns
        is_listed = patterns.listed is not None
        items_left = np.count_nonzero(residual.left)
        # While most items are left, the whole list serves, and it is there already.
        if not is_listed or items_left < tuning.REFRESH_SHARE * len(residual.left):
            patterns = patterns.for_pieces(residual.left)
        # Listing takes long to fail, and will fail again until a good many more items are done.
        if not is_listed and items_left > tuning.RELISTING_SHARE * self._fewest_unlisted:
            patterns = patterns.without_list()
        elif patterns.listed is None:
            self._fewest_unlisted = float(items_left)
        found = self.among or patterns.listed
        optimum = residual.generate(patterns.with_lanes_capped(found, residual.left) if found else patterns)
        worth = optimum.prices / self.model.lengths
        if not found:
            found = patterns.good(worth, 0 if self.model.counts_sets else tuning.UNLISTED_AT_HAND)
            self.fixings += len(found) // tuning.PRICED_PER_FIXING
        return found.least(optimum.web_cost[found.mount] - found.worth(worth), tuning.AT_HAND)


def _slopes(model: Model, relaxed: Relaxed, wanted: Floats) -> tuple[Floats, Floats]:
    """Return the cost of a piece more, and of a piece less, to date. The next period's runs may make up for either."""
    prices = relaxed.prices.pieces
    at_target = model.curves.cost(wanted)
    over = model.curves.cost(wanted + 1) - at_target
    under = model.curves.cost(wanted - 1) - at_target
    for period in reversed(range(1, model.periods)):
        price = prices[:, period] if period in model.open_periods else np.inf
        over[:, period - 1] += np.where(relaxed.made[:, period] >= 1, -price, over[:, period])
        under[:, period - 1] += np.minimum(price, under[:, period])
    # Where the relaxation is indifferent, stay with its answer: the other periods count on it.
    margin = tuning.TARGET_MARGIN * prices + 1e-6
    return np.maximum(over, margin - prices), np.maximum(under, margin + prices)
