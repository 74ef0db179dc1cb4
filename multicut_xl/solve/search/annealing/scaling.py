"""Slope scaling finds a first set of runs: it spreads each run's charges over its length, solves, and repeats."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.charges import RunLengths, Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import Relaxation
from multicut_xl.solve.search import tuning

SHORTEST_GUESS = 1e-3  # Charges are never spread over less web length than this.


class SpreadRelaxation:
    """This is a relaxation in which each run pays its charges by the unit of web length, over a guessed length.

    New runs come from the `pool`. `remaining` is what is to be made of each item from each period on. A new run is
    guessed to last for `length_share` of the length at which it would have made all that remains of one of its items.
    """

    def __init__(self, relaxation: Relaxation, pool: Catalogue, remaining: Floats, length_share: float = 1.0) -> None:
        """Guess a length for each pattern of the pool in each period, and spread its charges over that length."""
        model = relaxation.model
        self.model = model
        self.relaxation = relaxation
        self.pool = pool
        # Items by periods: the web length in which a single lane would make that share of what remains.
        self.lane_lengths = length_share * remaining * model.cut_lengths[:, None]
        # These are periods by patterns: the guessed length, and for a unit of it the paper's price and the surcharge.
        self.pool_guesses = np.array([_first_ends(pool, lengths) for lengths in self.lane_lengths.T])
        pool_prices = model.web_price[pool.mounts].T
        self.pool_surcharges = self._surcharges(
            pool.mounts, pool_prices, model.charges.cost_of_each_new_run(pool), self.pool_guesses
        )

    def first_end(self, slot: Slot) -> float:
        """Return the length that a new run in this slot is guessed to have."""
        period, _, pattern = slot
        return min(self.lane_lengths[item, period] / lanes for item, lanes in pattern)

    def spread(self, guesses: RunLengths) -> None:
        """Let these slots be run, each with its charges spread over the length that is given for it."""
        relaxation = self.relaxation
        relaxation.add_slots(guesses)
        mounts = np.array([mount for _, mount, _ in guesses], dtype=int)
        prices = self.model.web_price[mounts, [period for period, _, _ in guesses]]
        charges = [self.model.charges.cost_of_one_run(slot) for slot in guesses]
        surcharges = self._surcharges(mounts, prices, charges, np.array(list(guesses.values())))
        columns = [relaxation.column_of_slot[slot] for slot in guesses]
        relaxation.program.costs[columns] = prices + surcharges

    def add_profitable(self, is_open: Bools) -> bool:
        """Add each item's most profitable run in each period, and return whether any was new.

        `is_open` says, as mounts by periods, where runs may go.
        """
        prices = self.relaxation.duals()
        web_cost = np.where(is_open, prices.full_cost_per_web(self.model), np.inf)
        new = {}
        for period in np.flatnonzero(is_open.any(axis=0)).tolist():
            worth = self.pool.pattern_values(prices.per_piece[:, period] / self.model.cut_lengths)
            profit = worth - web_cost[self.pool.mounts, period] - self.pool_surcharges[period]
            for number in self.pool.most_profitable_of_each_item(profit):
                slot = (period, *self.pool[number])
                if slot not in self.relaxation.column_of_slot:
                    new[slot] = self.pool_guesses[period, number]
        if new:
            self.spread(new)
        return bool(new)

    def true_cost(self, spread_cost: float, lengths: RunLengths) -> float:
        """Return the cost of the last solve's `lengths`, with each run's full charges, and at least its `min_run`."""
        model = self.model
        cost = spread_cost + model.charges.of_runs(lengths).money
        for slot, length in lengths.items():
            period, mount, _ = slot
            # Take off what the solve charged for the run, surcharge and all, and count its true paper instead.
            cost -= self.relaxation.program.costs[self.relaxation.column_of_slot[slot]] * length
            cost += model.web_price[mount, period] * max(length, model.mounts.min_run_length[mount])
        return cost

    def _surcharges(self, mounts: Ints, prices: Floats, charges: ArrayLike, lengths: Floats) -> Floats:
        """Return each run's charges, plus the blank paper that pads it to `min_run`, for a unit of its length."""
        blank = (self.model.mounts.min_run_length[mounts] - lengths).clip(0)
        return (prices * blank + charges) / np.maximum(lengths, SHORTEST_GUESS)


def scaled_lengths(model: Model, start: RunLengths, pool: Catalogue, remaining: Floats, is_open: Bools) -> RunLengths:
    """Return few runs for the week, on the mounts and in the periods that `is_open` marks. Roll changes are free."""
    relaxation = Relaxation(model)
    scaled = SpreadRelaxation(relaxation, pool, remaining)
    best = {}
    for slot, length in start.items():
        period, mount, _ = slot
        if is_open[mount, period]:
            best[slot] = length
    scaled.spread({slot: max(length, scaled.first_end(slot)) for slot, length in best.items()})

    best_cost = np.inf
    # Each round solves, adds profitable runs, and leaves time for the answer's stops. The first rounds leave too little
    # time, so their costs do not count. Later rounds spread each run's charges over the length that it really got.
    for round_number in range(tuning.SCALING_ROUNDS):
        spread_cost = relaxation.solve_for_cost(primal=True)
        lengths = relaxation.run_lengths()
        cost = scaled.true_cost(spread_cost, lengths)
        if cost < best_cost or round_number < tuning.UNTIMED_ROUNDS:
            best = lengths
            best_cost = cost
        elif round_number > tuning.HOPEFUL_ROUNDS:
            break
        scaled.add_profitable(is_open)
        if round_number >= tuning.HOPEFUL_ROUNDS:
            scaled.spread(lengths)
        relaxation.set_machine_web_limits(model.machine_web_limits(model.charges.of_runs(lengths).stop_minutes))
    return best


def _first_ends(pool: Catalogue, lane_lengths: Floats) -> Floats:
    """Return the length at which each pattern first ends an item, if one lane of each item needs `lane_lengths`."""
    # This is places by patterns.
    ends = lane_lengths[pool.items] / pool.lanes.clip(1)
    return np.where(pool.lanes > 0, ends, np.inf).min(axis=0)
