"""The best `cut` of a few pieces, from a table of what it costs to make at least so many of each item."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.plant import Grade
from multicut_xl.solve.programs.relaxation import Relaxed

CELLS, WORK = 500_000, 300_000_000  # Of a table, and of all its updates.
Option = tuple[float, Ints, Run]  # A run's cost, and the useful pieces that it makes of each of its grade's items.


def best_of_few_pieces(model: Model, relaxed: Relaxed, cost: float) -> list[Run] | None:
    """The optimum, given a plan of this `cost`; None where the table would be too large, or grades depend on more."""
    rolls_matter = model.charges.heeds_rolls and (any(len(rolls) > 1 for _, rolls in model.patterns.grades))
    unlimited = np.isinf(model.supply).all() and not (model.charges.new or model.problem.settings.split_cost)
    if (
        model.job != "cut"
        or not unlimited
        or rolls_matter
        or model.patterns.limits_trim
        or not all(model.least[g.items].any() for g in model.patterns.grades)
    ):
        return None
    useful, runs = np.ceil(model.curves.kinks.max(axis=(1, 2))).astype(np.int64).clip(0), []
    for grade in model.patterns.grades:
        cells = (useful[grade.items] + 1.0).prod()
        options = _options(model, grade, useful, relaxed, cost - relaxed.cost) if cells <= CELLS else None
        if options is None or cells * sum(map(len, options)) > WORK or cells * len(options) > WORK / 15:
            return None
        runs += _cheapest(model, grade, useful[grade.items], options)
    return runs


def _options(model: Model, grade: Grade, useful: Ints, relaxed: Relaxed, gap: float) -> list[list[Option]] | None:
    """For each pattern, the runs that lose no more than the `gap` at the relaxation's prices.

    Two runs of a pattern are never cheaper than one, so a plan takes at most one from each list.
    """
    if (listed := model.patterns.only(grade).fitting(useful).listed) is None or len(listed) > 3000:
        return None
    found = []
    for mount, pattern in map(listed.__getitem__, range(len(listed))):
        items, lanes = np.array(pattern).T
        lengths, most = model.lengths[items], -(-useful[items] // lanes)
        ends = np.concatenate([np.arange(1, top + 1) * each for top, each in zip(most, lengths, strict=True)])
        ends = np.unique(ends.clip(model.mounts.min_run[mount]))
        cuts = np.minimum((ends[:, None] / lengths + 1e-9).astype(np.int64), most)
        made = np.zeros((len(ends), len(useful)), dtype=np.int64)
        made[:, items] = np.minimum(cuts * lanes, useful[items])
        costs = model.mounts.setup_cost[mount] + model.price[mount, 0] * ends
        options = [
            (costs[n], made[n, grade.items], run)
            for n in np.flatnonzero(costs - made @ relaxed.prices.pieces[:, 0] <= gap + 1e-6)
            if (run := model.run(0, mount, map(Lane, items.tolist(), lanes.tolist(), cuts[n].tolist())))
        ]
        found += [options] * bool(options)
    return found


def _cheapest(model: Model, grade: Grade, useful: Ints, options: list[list[Option]]) -> list[Run]:
    tables = [np.full(useful + 1, np.inf)]
    tables[0].flat[0] = 0
    for runs in options:
        table = tables[-1].copy()
        for cost, made, _ in runs:
            before = tables[-1]
            for axis in made.nonzero()[0].tolist():
                before = before.take((np.arange(useful[axis] + 1) - made[axis]).clip(0), axis)
            np.minimum(table, before + cost, out=table)
        tables.append(table)

    total: Floats = tables[-1]
    curves = model.curves
    for axis, item in enumerate(grade.items):
        pieces = np.arange(useful[axis] + 1)
        settled = (curves.kinks[item, 0] - pieces[:, None]).clip(0) @ curves.under[item, 0]
        settled[pieces < model.least[item]] = np.inf
        total = total + settled.reshape(-1, *[1] * (len(useful) - axis - 1))
    left, chosen = np.array(np.unravel_index(total.argmin(), total.shape)), list[Run]()
    for runs, table, after in zip(options[::-1], tables[-2::-1], tables[:0:-1], strict=True):
        if table[tuple(left)] > after[tuple(left)]:
            _, made, run = min(runs, key=lambda option: option[0] + table[tuple((left - option[1]).clip(0))])
            left, chosen = (left - made).clip(0), [*chosen, run]
    return chosen
