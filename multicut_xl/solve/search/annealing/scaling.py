"""A first set of runs, by slope scaling: spread each run's charges over its length, solve, and repeat."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.bound import Prices
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import Relaxation
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import Lengths


def scaled_lengths(model: Model, start: Lengths, pool: Catalogue, remaining: Floats) -> Lengths:
    """Return few runs for the week. `remaining` is what is to be made of each item from each period on.

    Roll changes are left out: annealing does better to start with too many, and drop them, than with too few.
    """
    relaxation = Relaxation(model)
    start = {slot: length for slot, length in start.items() if model.usable[slot[1], slot[0]]}
    lane_lengths = remaining * model.lengths[:, None]
    longest = [_first_end(pool, lane_lengths[:, period]) for period in range(model.periods)]
    guesses = {}
    for slot, length in start.items():
        period, _, pattern = slot
        guesses[slot] = max(length, min(lane_lengths[item, period] / lanes for item, lanes in pattern))

    best = start
    best_cost = np.inf
    for done in range(tuning.SCALING_ROUNDS):
        cost, lengths = _solve(relaxation, guesses)
        money, stops = model.charges.of(lengths)
        if cost + money < best_cost or done < tuning.UNTIMED_ROUNDS:
            best = lengths
            best_cost = cost + money
        elif done > tuning.HOPEFUL_ROUNDS:
            break
        if done >= tuning.HOPEFUL_ROUNDS:
            guesses |= lengths
        for slot, length in _profitable(model, relaxation.prices(), pool, longest).items():
            guesses.setdefault(slot, length)
        relaxation.set_room(model.room(stops))
    return best


def _first_end(pool: Catalogue, lane_lengths: Floats) -> Floats:
    """Return the length at which each pattern has made all that remains of one of its items."""
    return np.where(pool.lanes > 0, lane_lengths[pool.items] / pool.lanes.clip(1), np.inf).min(axis=0)


def _cost_by_length(model: Model, mounts: Ints, price: Floats, charge: Floats, length: Floats) -> Floats:
    return (price * np.maximum(length, model.mounts.min_run[mounts]) + charge) / np.maximum(length, 1e-3)


def _solve(relaxation: Relaxation, guesses: Lengths) -> tuple[float, Lengths]:
    """Solve with each slot's charges spread over its guessed length. Return the cost without charges, and the runs."""
    model = relaxation.model
    relaxation.add(guesses)
    slots = list(relaxation.slots)
    periods = np.array([period for period, _, _ in slots], dtype=int)
    mounts = np.array([mount for _, mount, _ in slots], dtype=int)
    price = model.price[mounts, periods]
    charge = np.array([model.charges.of_one(slot) for slot in slots])
    spread = _cost_by_length(model, mounts, price, charge, np.array([guesses[slot] for slot in slots]))
    relaxation.program.costs[relaxation.first :] = spread
    cost = relaxation.optimum(primal=True)
    lengths = relaxation.program.x[relaxation.first :]
    paper = np.where(lengths > LENGTH_NOISE, np.maximum(lengths, model.mounts.min_run[mounts]), 0)
    used = {slot: length for slot, length in zip(slots, lengths.tolist(), strict=True) if length > LENGTH_NOISE}
    return cost - spread @ lengths + price @ paper, used


def _profitable(model: Model, prices: Prices, pool: Catalogue, longest: list[Floats]) -> Lengths:
    """Return each item's most profitable slot in each period, if it runs for as long as it could."""
    web_cost = prices.of_web(model).clip(max=tuning.PROHIBITIVE)
    charges = model.charges.of_each(pool)
    found = {}
    for period in model.open_periods:
        costs = _cost_by_length(model, pool.mount, web_cost[pool.mount, period], charges, longest[period])
        profit = pool.worth(prices.pieces[:, period] / model.lengths) - costs
        for n in pool.best_for_each(profit):
            found[(period, *pool[n])] = longest[period][n]
    return found
