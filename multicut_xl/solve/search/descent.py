"""From the relaxation to whole cuts, and from there downhill, one run at a time."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import Relaxed

REACH = np.arange(-3, 4)  # Cuts either side of a run's length at which it may end instead.
SWEEPS = 8


def rounded(model: Model, relaxed: Relaxed, up: bool = False) -> list[Run]:
    """Whole cuts near the relaxation's, idle lanes taken off. Each run makes up for the rounding before it.

    A `cut` is always rounded `up`.
    """
    supply, used = np.zeros_like(relaxed.made), np.zeros(model.price.shape)
    for (period, mount, pattern), length in relaxed.lengths.items():
        used[mount, period] += length
        for item, lanes in pattern:
            supply[item, period] += lanes * length / model.lengths[item]
    busy, owed, runs = (relaxed.made / np.maximum(supply, 1e-9)).clip(max=1), np.zeros(len(supply)), []
    limits, whole = Limits(model, relaxed.lengths, used), np.ceil if up or model.job == "cut" else np.round
    for slot, length in sorted(relaxed.lengths.items(), key=lambda entry: (entry[0][0], -entry[1])):
        (period, mount, pattern), made = slot, []
        used[mount, period] -= length
        room, fewest = limits.room(period, mount), slot in model.charges.known
        for item, lanes in pattern:
            owed[item] += lanes * length / model.lengths[item] * busy[item, period]
            fit = min(np.ceil(length / model.lengths[item]) + (model.job == "cut"), room / model.lengths[item] + 1e-9)
            made.append(Lane(item, lanes, int(min(fit, max(fewest, whole(owed[item] / lanes - 1e-7))))))
        run = model.run(period, mount, made)
        if run and run.length <= room + 1e-8:
            runs.append(run)
            used[mount, period] += run.length
            for item, lanes, cuts in run.lanes:
                owed[item] -= lanes * cuts
    return runs


def descend(model: Model, runs: list[Run], fresh: list[Run] | None = None) -> list[Run]:
    """Give each run in turn its best nearby length and each lane its best count, until nothing moves.

    Starts from the items of the `fresh` runs, where the others are known to be at rest.
    """
    runs = model.merged(runs)
    plan: list[Run | None] = list(runs)
    made, limits = model.made_to_date(runs), Limits.of(model, runs)
    changed = [-1] * len(made)  # The last sweep in which each item's production changed.

    def book(run: Run, sign: int) -> None:
        limits.used[model.mount(run), run.period] += sign * run.length
        for item, lanes, cuts in run.lanes:
            made[item, run.period :] += sign * lanes * cuts

    for run in fresh or runs:
        for lane in run.lanes:
            changed[lane.item] = 0
    for sweep in range(SWEEPS):
        for n, old in enumerate(plan):
            if old and max(changed[lane.item] for lane in old.lanes) >= sweep:
                book(old, -1)
                plan[n] = better = _best_nearby(model, old, made, limits)
                if better:
                    book(better, 1)
                for lane in old.lanes if better != old else ():
                    changed[lane.item] = sweep + 1
    return model.merged(filter(None, plan))


def _best_nearby(model: Model, run: Run, made: Floats, limits: Limits) -> Run | None:
    """The best run like this one, or None if none is best. `made` and `limits` leave it out."""
    (period, mount, _), curves = (slot := model.slot(run)), model.curves
    items, lanes, _ = np.array(run.lanes).T
    min_run, setup = model.mounts.min_run[mount], model.mounts.setup_cost[mount]
    lengths = model.lengths[items]
    kinks = (curves.kinks[items, period:] - made[items, period:, None]).reshape(len(items), 1, -1)
    over, under = (slopes[items, period:].reshape(kinks.shape) for slopes in (curves.over, curves.under))

    def stock_cost(counts: Floats) -> Floats:
        excess = (counts * lanes[:, None])[..., None] - kinks
        return np.maximum(over * excess, -under * excess).sum(axis=2)

    # The curves are convex, so a lane makes its ideal count, or as near to it as the run allows.
    turns = np.floor(kinks[:, 0] / lanes[:, None])
    turns = np.sort(np.maximum(np.concatenate([turns, turns + 1], axis=1), slot in model.charges.known), axis=1)
    ideal = turns[np.arange(len(items)), stock_cost(turns).round(9).argmin(axis=1)]
    near = (np.floor(run.length / lengths + 1e-9)[:, None] + REACH) * lengths[:, None]
    ends = np.concatenate([[run.length, 0], near.ravel(), ideal * lengths])
    counts = np.minimum(np.floor(np.maximum(ends, min_run * (ends > 0)) / lengths[:, None] + 1e-9), ideal[:, None])
    if model.patterns.trim_limited[mount]:  # A lane that the trim needs has at least one cut.
        needed = [not model.patterns.within_trim(mount, [*set(run.lanes) - {lane}]) for lane in run.lanes]
        counts = np.maximum(counts, np.outer(needed, counts.any(axis=0)))
    ends = (counts * lengths[:, None]).max(axis=0)
    ends = np.maximum(ends, min_run * (ends > 0))
    cost = stock_cost(counts).sum(axis=0) + model.price[mount, period] * ends + setup * (ends > 0)
    cost[(ends > limits.room(period, mount) + 1e-8) & (ends > 0)] = np.inf
    if model.balance:
        loads = limits.used.sum(axis=0) + ends[:, None] * (np.arange(model.periods) == period)
        cost += model.levelling_cost(loads, limits.period_room)
    best = int((cost <= cost.min() + 1e-9).argmax())  # The first is this length, so a tie stays put.
    cuts = counts[:, best].astype(int).tolist()
    better = model.run(period, mount, map(Lane, items.tolist(), lanes.tolist(), cuts))
    return run if better and better.length > ends[best] + 1e-8 else better  # Keeping to max_trim made it longer.
