"""Slope scaling finds a first set of few runs, though a linear program cannot pay a fixed cost for a run.

A run's charges are its set-up and other fixed costs. Each run pays them as a surcharge on every unit of web length,
spread over a guessed length. The program is solved, the guesses are replaced by the lengths that it chose, and so on.
Short runs thus grow dear and drop out.

A mount is a roll on a machine. A slot is a run without its length: a period, a mount and a pattern. The array
`pieces_still_to_make` is items by periods: the pieces to be made in that period and the later ones.
"""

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


class Surcharger:
    """This adds runs with surcharges to a relaxation. New runs come from the `pool` of patterns.

    A new run is guessed to end once it has made the `piece_share` of one item's `pieces_still_to_make`.
    """

    def __init__(
        self, relaxation: Relaxation, pool: Catalogue, pieces_still_to_make: Floats, piece_share: float = 1.0
    ) -> None:
        """Guess a length for each pattern of the pool in each period, and work out its surcharge."""
        model = relaxation.model
        self.model = model
        self.relaxation = relaxation
        self.pool = pool
        # Items by periods: the guessed length of a run that has a single lane of the item.
        self.one_lane_lengths = piece_share * pieces_still_to_make * model.cut_lengths[:, None]
        pool_charges = model.charges.cost_of_each_new_run(pool)
        # These three are periods by patterns.
        self.pool_guesses = np.array([_lengths_to_first_finish(pool, by_item) for by_item in self.one_lane_lengths.T])
        web_prices = model.web_price[pool.mounts].T
        self.pool_surcharges = self._surcharges(pool.mounts, web_prices, pool_charges, self.pool_guesses)

    def guessed_length(self, slot: Slot) -> float:
        """Return the guessed length of a new run in this slot. It ends when the first of its items is finished."""
        period, _, pattern = slot
        return min(self.one_lane_lengths[item, period] / lanes for item, lanes in pattern)

    def add_or_reprice_runs(self, run_lengths: RunLengths) -> None:
        """Give each run a column, which costs its paper's price plus its charges spread over the given length."""
        relaxation = self.relaxation
        slots = list(run_lengths)
        relaxation.add_slots(slots)
        periods = [period for period, _, _ in slots]
        mounts = np.array([mount for _, mount, _ in slots], dtype=int)
        web_prices = self.model.web_price[mounts, periods]
        charges = [self.model.charges.cost_of_one_run(slot) for slot in slots]
        surcharges = self._surcharges(mounts, web_prices, charges, np.array(list(run_lengths.values())))
        columns = [relaxation.column_of_slot[slot] for slot in slots]
        relaxation.program.costs[columns] = web_prices + surcharges

    def add_profitable_runs(self, is_open: Bools) -> bool:
        """Add each item's best run in each period, if that run has a profit at the last solve's dual values.

        `is_open` says, as mounts by periods, where runs may go. Return whether any run was new.
        """
        duals = self.relaxation.duals()
        # Mounts by periods: the paper's price, plus the dual values of scarce paper and hours.
        web_costs = np.where(is_open, duals.full_cost_per_web(self.model), np.inf)
        new_runs = {}
        for period in np.flatnonzero(is_open.any(axis=0)).tolist():
            lane_values = duals.per_piece[:, period] / self.model.cut_lengths  # What a lane earns per unit of web.
            earnings = self.pool.pattern_values(lane_values)
            profits = earnings - web_costs[self.pool.mounts, period] - self.pool_surcharges[period]
            for index in self.pool.most_profitable_of_each_item(profits):
                slot = (period, *self.pool[index])
                if slot not in self.relaxation.column_of_slot:
                    new_runs[slot] = self.pool_guesses[period, index]
        if new_runs:
            self.add_or_reprice_runs(new_runs)
        return bool(new_runs)

    def true_cost(self, surcharged_cost: float, run_lengths: RunLengths) -> float:
        """Turn the last solve's cost into what its runs truly cost.

        Each run then pays its charges in full, and buys at least the paper of its machine's minimum run length.
        """
        model = self.model
        cost = surcharged_cost + model.charges.of_runs(run_lengths).money
        for slot, length in run_lengths.items():
            period, mount, _ = slot
            # Take off what the solve charged for the run, surcharge and all, and count its true paper instead.
            cost -= self.relaxation.program.costs[self.relaxation.column_of_slot[slot]] * length
            cost += model.web_price[mount, period] * max(length, model.mounts.min_run_length[mount])
        return cost

    def _surcharges(self, mounts: Ints, web_prices: Floats, charges: ArrayLike, run_lengths: Floats) -> Floats:
        """Return each run's fixed cost per unit of length: its charges, and any paper that pads it to its minimum."""
        blank_lengths = (self.model.mounts.min_run_length[mounts] - run_lengths).clip(0)
        return (web_prices * blank_lengths + charges) / np.maximum(run_lengths, SHORTEST_GUESS)


def runs_by_slope_scaling(
    model: Model, start: RunLengths, pool: Catalogue, pieces_still_to_make: Floats, is_open: Bools
) -> RunLengths:
    """Return few runs for the whole plan, going on from those of `start`. Roll changes get no surcharge.

    `is_open` says, as mounts by periods, where runs may go.
    """
    relaxation = Relaxation(model)
    surcharger = Surcharger(relaxation, pool, pieces_still_to_make)
    surcharger.add_or_reprice_runs(_first_guesses(surcharger, start, is_open))

    best_runs: RunLengths = {}
    best_cost = np.inf
    has_real_lengths = False  # Whether the surcharges rest on solved lengths, and no longer on guessed ones.
    for round_index in range(tuning.SCALING_ROUNDS):
        surcharged_cost = relaxation.solve_for_cost(primal=True)
        run_lengths = relaxation.run_lengths()
        cost = surcharger.true_cost(surcharged_cost, run_lengths)
        # The first rounds leave too little time for set-ups, and look too cheap. So each replaces the one before.
        is_warming_up = round_index < tuning.WARM_UP_ROUNDS
        if is_warming_up or cost < best_cost:
            best_runs = run_lengths
            best_cost = cost
        elif has_real_lengths:  # Real lengths brought no gain, so stop.
            break

        surcharger.add_profitable_runs(is_open)
        # The long guessed lengths stay at first, so that good runs are added before short ones are priced out.
        if round_index >= tuning.ROUNDS_WITH_GUESSED_LENGTHS:
            surcharger.add_or_reprice_runs(run_lengths)
            has_real_lengths = True
        stop_minutes = model.charges.of_runs(run_lengths).stop_minutes
        relaxation.set_machine_web_limits(model.machine_web_limits(stop_minutes))  # Leave time for these set-ups.
    return best_runs


def _first_guesses(surcharger: Surcharger, start: RunLengths, is_open: Bools) -> RunLengths:
    """Return a guessed length for each run of `start` whose mount is open in its period."""
    guesses = {}
    for slot, length in start.items():
        period, mount, _ = slot
        if is_open[mount, period]:
            # A short run gets the same guess as a new run would. Otherwise its surcharge would rule it out at once.
            guesses[slot] = max(length, surcharger.guessed_length(slot))
    return guesses


def _lengths_to_first_finish(pool: Catalogue, one_lane_lengths: Floats) -> Floats:
    """Return the length at which each pattern first finishes an item, given what each item needs in a single lane."""
    # A column of `pool.items` and `pool.lanes` is one pattern, padded with entries that have no lanes.
    lengths_to_finish = one_lane_lengths[pool.items] / pool.lanes.clip(1)
    return np.where(pool.lanes > 0, lengths_to_finish, np.inf).min(axis=0)
