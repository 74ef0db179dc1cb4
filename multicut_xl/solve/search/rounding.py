"""From the relaxation to whole cuts, and from there downhill, one run at a time."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning


def rounded(model: Model, relaxed: Relaxed, up: bool = False) -> list[Run]:
    """Return whole cuts near the relaxation's, with idle lanes taken off. A `cut` is always rounded `up`.

    Each run makes up for the rounding before it.
    """
    supply = np.zeros_like(relaxed.made)
    used = np.zeros(model.price.shape)
    for (period, mount, pattern), length in relaxed.lengths.items():
        used[mount, period] += length
        for item, lanes in pattern:
            supply[item, period] += lanes * length / model.lengths[item]
    busy_share = (relaxed.made / np.maximum(supply, 1e-9)).clip(max=1)
    limits = Limits(model, relaxed.lengths, used)
    to_whole = np.ceil if up or model.must_cover else np.round
    spare_cuts = 1 if model.must_cover else 0

    owed = np.zeros(len(supply))
    runs = []
    for slot in sorted(relaxed.lengths, key=lambda slot: (slot[0], -relaxed.lengths[slot])):
        period, mount, pattern = slot
        length = relaxed.lengths[slot]
        used[mount, period] -= length
        room = limits.room(period, mount)
        fewest = 1 if slot in model.charges.known else 0  # Without one of its lanes, it would be a new run.
        whole_lanes = []
        for item, lanes in pattern:
            cut_length = model.lengths[item]
            owed[item] += lanes * length / cut_length * busy_share[item, period]
            most = min(np.ceil(length / cut_length) + spare_cuts, room / cut_length + 1e-9)
            cuts = min(most, max(fewest, to_whole(owed[item] / lanes - 1e-7)))
            whole_lanes.append(Lane(item, lanes, int(cuts)))
        run = model.run(period, mount, whole_lanes)
        if run and run.length <= room + 1e-8:
            runs.append(run)
            used[mount, period] += run.length
            for item, lanes, cuts in run.lanes:
                owed[item] -= lanes * cuts
    return runs


def descend(model: Model, runs: list[Run], fresh: list[Run] | None = None) -> list[Run]:
    """Give each run in turn its best nearby length, and each lane its best count, until nothing moves.

    Where the other runs are known to be at rest, start from the items of the `fresh` ones.
    """
    runs = model.merged(runs)
    made = model.made_to_date(runs)
    limits = Limits.of(model, runs)

    def book(run: Run, sign: int) -> None:
        limits.used[model.mount(run), run.period] += sign * run.length
        for item, lanes, cuts in run.lanes:
            made[item, run.period :] += sign * lanes * cuts

    # The last sweep that must look at each item's runs.
    due_until = {lane.item: 0 for run in fresh or runs for lane in run.lanes}
    plan: list[Run | None] = list(runs)
    for sweep in range(tuning.SWEEPS):
        for n, old in enumerate(plan):
            if old is None or all(due_until.get(lane.item, -1) < sweep for lane in old.lanes):
                continue
            book(old, -1)
            better = _best_nearby(model, old, made, limits)
            plan[n] = better
            if better:
                book(better, 1)
            if better != old:
                due_until |= {lane.item: sweep + 1 for lane in old.lanes}
    return model.merged(run for run in plan if run)


class _LaneCosts:
    """What the stock of each of a run's items costs, by the cuts of its lanes. `made` leaves the run out."""

    def __init__(self, model: Model, run: Run, made: Floats) -> None:
        curves = model.curves
        self.items, self.lanes, _ = np.array(run.lanes).T
        shape = len(self.items), 1, -1
        self.kinks = (curves.kinks[self.items, run.period :] - made[self.items, run.period :, None]).reshape(shape)
        self.over = curves.over[self.items, run.period :].reshape(shape)
        self.under = curves.under[self.items, run.period :].reshape(shape)

    def of(self, cuts: Floats) -> Floats:
        """Return the cost for each of these cuts, which are lanes by options."""
        excess = (cuts * self.lanes[:, None])[..., None] - self.kinks
        return np.maximum(self.over * excess, -self.under * excess).sum(axis=2)

    def ideal_cuts(self, fewest: int) -> Floats:
        """Return each lane's cheapest cuts. They are next to a kink."""
        below = np.floor(self.kinks[:, 0] / self.lanes[:, None])
        options = np.sort(np.maximum(np.concatenate([below, below + 1], axis=1), fewest), axis=1)
        return options[np.arange(len(options)), self.of(options).round(9).argmin(axis=1)]


def _best_nearby(model: Model, run: Run, made: Floats, limits: Limits) -> Run | None:
    """Return the best run like this one, or None if no run is best. `made` and `limits` leave it out."""
    slot = model.slot(run)
    period, mount, _ = slot
    stock = _LaneCosts(model, run, made)
    cut_lengths = model.lengths[stock.items]
    min_run = model.mounts.min_run[mount]

    # The curves are convex, so a lane makes its ideal cuts, or as near to them as the run's length allows.
    ideal = stock.ideal_cuts(fewest=1 if slot in model.charges.known else 0)
    reach = np.arange(-tuning.NEARBY_CUTS, tuning.NEARBY_CUTS + 1)
    nearby = (np.floor(run.length / cut_lengths + 1e-9)[:, None] + reach) * cut_lengths[:, None]
    lengths = np.concatenate([[run.length, 0], nearby.ravel(), ideal * cut_lengths])
    lengths = np.maximum(lengths, min_run * (lengths > 0))
    cuts = np.minimum(np.floor(lengths / cut_lengths[:, None] + 1e-9), ideal[:, None])
    if model.patterns.trim_limited[mount]:  # A lane that the trim needs has at least one cut.
        is_needed = [not model.patterns.within_trim(mount, [*set(run.lanes) - {lane}]) for lane in run.lanes]
        cuts = np.maximum(cuts, np.outer(is_needed, cuts.any(axis=0)))
    lengths = (cuts * cut_lengths[:, None]).max(axis=0)
    is_run = lengths > 0
    lengths = np.maximum(lengths, min_run * is_run)

    cost = stock.of(cuts).sum(axis=0) + model.price[mount, period] * lengths + model.mounts.setup_cost[mount] * is_run
    cost[is_run & (lengths > limits.room(period, mount) + 1e-8)] = np.inf
    if model.balance:
        loads = limits.used.sum(axis=0) + lengths[:, None] * (np.arange(model.periods) == period)
        cost += model.levelling_cost(loads, limits.period_room)
    best = int((cost <= cost.min() + 1e-9).argmax())  # The first is the run's own length, so a tie stays put.
    lanes = map(Lane, stock.items.tolist(), stock.lanes.tolist(), cuts[:, best].astype(int).tolist())
    better = model.run(period, mount, lanes)
    if better and better.length > lengths[best] + 1e-8:  # Keeping to the limit on trim made it longer.
        return run
    return better
