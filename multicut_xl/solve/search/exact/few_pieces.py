"""The best `cut` of a few pieces, from a table of what it costs to make at least so many of each item."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Placed
from multicut_xl.solve.patterns.plant import Grade
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning


class Option(NamedTuple):
    """A run, with its cost and the useful pieces that it has `made` of each of its grade's items."""

    cost: float
    made: Ints
    run: Run


def best_of_few_pieces(model: Model, relaxed: Relaxed, cost: float) -> list[Run] | None:
    """Return the optimum, given a plan of this `cost`; None where a table would be too large, or cannot say it all."""
    if not _only_pieces_count(model):
        return None
    useful = np.ceil(model.curves.kinks.max(axis=(1, 2))).astype(np.int64).clip(0)
    runs = []
    for grade in model.patterns.grades:
        cells = (useful[grade.items] + 1.0).prod()
        if cells > tuning.TABLE_CELLS:
            return None
        listed = model.patterns.only(grade).for_pieces(useful).listed
        if listed is None or len(listed) > tuning.TABLE_PATTERNS:
            return None
        by_pattern = (_options(model, grade, listed[n], useful, relaxed, cost) for n in range(len(listed)))
        options = [some for some in by_pattern if some]
        if cells * sum(map(len, options)) > tuning.TABLE_UPDATES or cells * len(options) > tuning.KEPT_CELLS:
            return None
        runs += _cheapest(model, grade, useful[grade.items], options)
    return runs


def _only_pieces_count(model: Model) -> bool:
    """Return whether a run costs the same, and is possible, whatever the other runs are."""
    grades = model.patterns.grades
    charges = model.charges
    rolls_matter = charges.heeds_rolls and any(len(grade.mounts) > 1 for grade in grades)
    return (
        model.must_cover
        and bool(np.isinf(model.supply).all())
        and not (charges.new or charges.split or rolls_matter or model.patterns.limits_trim)
        and all(model.least[grade.items].any() for grade in grades)
    )


def _options(model: Model, grade: Grade, placed: Placed, useful: Ints, relaxed: Relaxed, cost: float) -> list[Option]:
    """Return the pattern's runs that could be in a plan of this `cost`, going by the relaxation's prices.

    Two runs of a pattern are never cheaper than one, so a plan takes at most one of them.
    """
    mount, pattern = placed
    items, lanes = np.array(pattern).T
    cut_lengths = model.lengths[items]
    most_cuts = np.ceil(useful[items] / lanes).astype(np.int64)
    ends = [np.arange(1, most + 1) * length for most, length in zip(most_cuts, cut_lengths, strict=True)]
    lengths = np.unique(np.concatenate(ends).clip(model.mounts.min_run[mount]))
    cuts = np.minimum((lengths[:, None] / cut_lengths + 1e-9).astype(np.int64), most_cuts)
    made = np.zeros((len(lengths), len(useful)), dtype=np.int64)
    made[:, items] = np.minimum(cuts * lanes, useful[items])
    costs = model.mounts.setup_cost[mount] + model.price[mount, 0] * lengths
    losses = costs - made @ relaxed.prices.pieces[:, 0]
    options = []
    for n in np.flatnonzero(losses <= cost - relaxed.cost + 1e-6):
        run = model.run(0, mount, map(Lane, items.tolist(), lanes.tolist(), cuts[n].tolist()))
        if run:
            options.append(Option(costs[n], made[n, grade.items], run))
    return options


def _cheapest(model: Model, grade: Grade, useful: Ints, options: list[list[Option]]) -> list[Run]:
    """Return the best runs. Each table holds the least cost with one more pattern, and has an axis for each item."""
    tables = [np.full(useful + 1, np.inf)]
    tables[0].flat[0] = 0
    for of_pattern in options:
        tables.append(_with_one_of(tables[-1], of_pattern))

    total = tables[-1] + _settlement(model, grade, useful)
    left = np.array(np.unravel_index(total.argmin(), total.shape))
    chosen = []
    for n in reversed(range(len(options))):
        before = tables[n]
        if before[tuple(left)] > tables[n + 1][tuple(left)]:
            costs = [option.cost + before[tuple((left - option.made).clip(0))] for option in options[n]]
            best = options[n][int(np.argmin(costs))]
            chosen.append(best.run)
            left = (left - best.made).clip(0)
    return chosen


def _with_one_of(table: Floats, options: list[Option]) -> Floats:
    better = table.copy()
    for option in options:
        rest = table
        for axis in option.made.nonzero()[0].tolist():
            rest = rest.take((np.arange(table.shape[axis]) - option.made[axis]).clip(0), axis)
        np.minimum(better, rest + option.cost, out=better)
    return better


def _settlement(model: Model, grade: Grade, useful: Ints) -> Floats:
    """Return, as a table, what the tolerances cost for each number of pieces; infinite where an order is short."""
    curves = model.curves
    table = np.zeros(())
    for item, most in zip(grade.items, useful, strict=True):
        pieces = np.arange(most + 1)
        cost = (curves.kinks[item, 0] - pieces[:, None]).clip(0) @ curves.under[item, 0]
        cost[pieces < model.least[item]] = np.inf
        table = np.add.outer(table, cost)
    return table
