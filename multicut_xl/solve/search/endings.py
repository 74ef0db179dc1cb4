"""The whole runs worth fixing next in a dive: those that waste least, and finish most items."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue, Placed

NEAR = 400  # Patterns outside the relaxation's answer that are tried.
SHORTER = np.arange(-1, 4)[:, None, None]  # Cuts taken off the relaxation's lengths.
TRIES = 3


@dataclass(frozen=True, eq=False)
class Goal:
    """A period's `costs` by mount, the cost of a piece `over` or `under` target, and the `reward` for an item done."""

    period: int
    costs: Floats
    over: Floats
    under: Floats
    reward: float


def promising(
    model: Model,
    goal: Goal,
    left: Ints,
    room: Floats,
    basis: dict[Placed, float],
    at_hand: Catalogue,
    prices: Floats,
    costs: Floats,
) -> Iterator[tuple[float, Run, float, Ints]]:
    """A few runs, each with its loss at today's prices, its own cost, and the pieces that it leaves to make.

    `room` is by roll. The first run is part of the relaxation's answer, so its loss is exact. The others' losses are at
    best as guessed.
    """
    if not basis:
        return
    reduced = costs[at_hand.mount] - at_hand.worth(prices / model.lengths)
    patterns, index, ends = _candidates(model, left, basis, at_hand, reduced)
    items, lanes = patterns.items[:, index], patterns.lanes[:, index]
    wanted, price, lengths = left[items], prices[items], model.lengths[items]
    # Where capacity binds, one item's price reaches its cost under target. That holds for a few pieces, not for all.
    over, under = goal.over[items] + price, np.maximum(goal.under[items] - price, 0.1 * price)

    def finishing(cuts: Floats) -> Floats:
        """The reward for calling each lane's item done, less the cost of what it is then over or under."""
        rest = wanted - cuts * lanes
        return np.where(rest > 0, (goal.reward - rest * under).clip(0), goal.reward + rest * over) * (cuts > 0)

    cuts = np.minimum(np.floor(ends / lengths + 1e-9), np.ceil(wanted / lanes.clip(1))) * (lanes > 0)
    cuts -= (cuts > 0) & (finishing(cuts - 1) > finishing(cuts) + price * lanes)
    bonus, ends = finishing(cuts), (cuts * lengths).max(axis=0)
    loss = costs[patterns.mount[index]] * ends - (price * cuts * lanes + bonus).sum(axis=0)
    loss[(ends == 0) | (ends > room[patterns.mount[index]])] = np.inf
    within = np.where(ends <= np.append(list(basis.values()), np.zeros(len(patterns)))[index] + 1e-7, loss, np.inf)

    tried: set[Run] = set()
    for n in [int(within.argmin())] * bool(within.min() < np.inf) + np.argsort(loss, kind="stable")[:40].tolist():
        if loss[n] == np.inf or len(tried) > TRIES:
            return
        made = list(map(Lane, items[:, n].tolist(), lanes[:, n].tolist(), cuts[:, n].astype(int).tolist()))
        run = model.run(goal.period, int(patterns.mount[index[n]]), made)
        if run and run not in tried and run.length <= room[model.mount(run)]:
            tried.add(run)
            after, cost = left.copy(), goal.costs[model.mount(run)] * run.length
            for (item, count, cut), gain in zip(made, bonus[:, n].tolist(), strict=True):
                after[item] -= count * cut
                if cut and (after[item] <= 0 or gain > 0):
                    cost += after[item] * prices[item] - gain
                    after[item] = 0
            yield loss[n], run, cost, after


def _candidates(
    model: Model, left: Ints, basis: dict[Placed, float], at_hand: Catalogue, reduced: Floats
) -> tuple[Catalogue, Ints, Floats]:
    """Patterns, the basis first, and pairs of a pattern's index and a length at which one of its lanes ends."""
    lasts = np.where(left > 0, left * model.lengths, np.inf)[at_hand.items] / (at_hand.lanes + 1e-12)
    near = at_hand.least((reduced.clip(0) + 1e-4 * reduced.max(initial=0) + 1e-12) * lasts.min(axis=0), NEAR)
    patterns = model.patterns.capped(Catalogue.join([model.patterns.catalogue(basis), near]), left)
    lengths, busy = model.lengths[patterns.items], (patterns.lanes > 0) & (left[patterns.items] > 0)
    # Either an item is done, or nearly, and none is far past done; or the run is about as long as in the basis.
    to_finish = np.where(busy, left[patterns.items] / patterns.lanes.clip(1), np.inf)
    finished = np.stack([np.floor(to_finish), np.ceil(to_finish)]) * lengths
    early = busy & (finished <= finished[1].min(axis=0) + lengths.max())
    own = lengths[:, : len(basis)]
    relaxed = (np.floor(np.array(list(basis.values())) / own + 1e-9) - SHORTER) * own
    real = (relaxed > 0) & busy[:, : len(basis)]
    index = np.concatenate([early.nonzero()[-1], real.nonzero()[-1]])
    return patterns, index, np.concatenate([finished[early], relaxed[real]])
