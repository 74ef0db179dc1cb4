"""A first choice of runs when each is charged for: spread that charge over each run's length, solve, and repeat."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import Relaxation

ROUNDS = 12
HOPEFUL = 3  # Rounds in which every run is taken to be as long as it could be.


def scaled_lengths(
    relaxation: Relaxation, start: dict[Slot, float], pool: Catalogue, remaining: Floats
) -> dict[Slot, float]:
    """`remaining` is what is still to be made of each item from each period on.

    Roll changes are left out: a walk does better to start with too many, and drop them, than with too few.
    """
    model, best = relaxation.model, (np.inf, start)
    lasts = remaining * model.lengths[:, None]
    relaxation.add(start)
    guesses = {slot: max(y, min(lasts[i, slot[0]] / lanes for i, lanes in slot[2])) for slot, y in start.items()}
    charges = model.charges.of_each(pool)
    ends = [np.where(pool.lanes > 0, at[pool.items] / pool.lanes.clip(1), np.inf).min(axis=0) for at in lasts.T]

    def per_length(price: Floats, charge: Floats, length: Floats, min_run: Floats) -> Floats:
        return (price * np.maximum(length, min_run) + charge) / np.maximum(length, 1e-3)

    for round_ in range(ROUNDS):
        slots = list(relaxation.slots)
        periods, mounts = np.array([slot[:2] for slot in slots], dtype=int).reshape(-1, 2).T
        price, charge = model.price[mounts, periods], np.array([*map(model.charges.of_one, slots)])
        charged = per_length(price, charge, np.array([guesses[slot] for slot in slots]), model.mounts.min_run[mounts])
        relaxation.program.costs[relaxation.first :] = charged
        cost, x = relaxation.optimum(primal=True), relaxation.program.x[relaxation.first :]
        lengths = {slot: y for slot, y in zip(slots, x.tolist(), strict=True) if y > 1e-7}
        money, stops = model.charges.of(lengths)
        cost += price @ (np.maximum(x, model.mounts.min_run[mounts]) * (x > 1e-7)) - charged @ x + money
        if cost < best[0] or round_ < 2:  # Until then, too few minutes went to the stops.
            best = cost, lengths
        elif round_ > HOPEFUL:
            break
        if round_ >= HOPEFUL:
            guesses |= lengths
        prices = relaxation.prices()
        relaxation.set_room(model.room(stops))
        web, new = prices.of_web(model), {}
        for period in model.open_periods:
            costs = per_length(web[pool.mount, period], charges, ends[period], model.mounts.min_run[pool.mount])
            for n in pool.best_for_each(pool.worth(prices.pieces[:, period] / model.lengths) - costs):
                new[(period, *pool[n])] = ends[period][n]
        relaxation.add(new)
        guesses = new | guesses
    return best[1]
