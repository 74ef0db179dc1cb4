"""A cost that no plan can beat, from any prices at all: so it holds even when column generation is cut short."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.heuristics import loosest_rules

MICRO = 1e6  # Lengths that are whole millionths of a web unit can have a common divisor.


class Prices(NamedTuple):
    """The price of a piece, as items by periods, and two rents for a unit of web length.

    `load` is the rent for a machine's time, as machines by periods, with that for capacity and levelling in it. `paper`
    is the rent for scarce paper, as rolls by periods.
    """

    pieces: Floats
    load: Floats
    paper: Floats

    def rents(self, model: Model) -> Floats:
        """Return both rents together, as mounts by periods."""
        return self.load[model.mounts.machine] + self.paper[model.mounts.roll]

    def of_web(self, model: Model) -> Floats:
        """Return what a unit of web length costs with its rents, as mounts by periods; infinite with no room."""
        return np.where(model.usable, (model.price + self.rents(model)).clip(0), np.inf)


def area_prices(model: Model) -> Prices:
    """Return what each piece would cost in each period if no pattern left any trim."""
    patterns = model.patterns
    pieces = np.zeros((len(model.lengths), model.periods))
    for items, mounts in patterns.grades:
        per_tick = (model.price[list(mounts)] / patterns.rooms[list(mounts), None].clip(1)).min(axis=0)
        pieces[items] = np.outer((model.lengths * patterns.widths)[items], per_tick)
    return Prices(pieces, np.zeros(model.kept_load.shape), np.zeros(model.supply.shape))


def lower_bound(model: Model, prices: Prices, visits: Floats | None = None) -> float:
    """Return the Lagrangian bound. No run may earn a profit at `prices`, once each of its items has paid for a visit.

    Each item then plans alone, buying pieces at those prices, and paying for a visit in every period in which it is
    made. By default that is the share of a set-up that leaves none over for a run of the most items.
    """
    wanted = np.array(list(model.patterns.grade_of), dtype=np.int64)
    visit = equal_visit(model) if visits is None else visits[wanted]
    costs = model.idle_costs.copy()
    costs[wanted] = costs_alone(model, prices.pieces, visit, wanted)
    bound = float(costs.sum()) + model.constant + model.charges.of([]).money - _rent(model, prices)
    bound += _first_roll_changes(model, gains=model.idle_costs - costs)
    if model.must_cover and visits is None:
        return max(bound, _whole_lengths(model, prices))
    return bound


def equal_visit(model: Model) -> float:
    """Return the most that each item of a run can pay without their paying more than its set-up, on any machine."""
    machines = zip(model.problem.machines, model.patterns.machines, strict=True)
    return min(machine.setup_cost / rules.places for machine, rules in machines)


def costs_alone(model: Model, prices: Floats, visit: Floats | float, items: Ints) -> Floats:
    """Return the least cost of each of these items, with its splits, if it buys its pieces at these prices."""
    curves = model.curves
    kinks = curves.kinks[items]
    over = curves.over[items]
    under = curves.under[items]
    # Some best answer has production to date at a kink in every period.
    every_kink = kinks.reshape(len(items), curves.kinks[0].size).clip(0)
    levels = np.sort(np.hstack([np.zeros((len(items), 1)), every_kink]), axis=1)
    # Every run of an item but its first is a split, and the first is already there if the item is in a fixed run.
    in_fixed_run = np.isin(items, [lane.item for run in model.kept for lane in run.lanes])
    first_saves = np.where(in_fixed_run, 0, model.charges.split)[:, None]
    each_visit = np.reshape(visit + model.charges.split, (-1, 1))

    cost = np.full(levels.shape, np.inf)  # So far, of having reached each level in one visit or more.
    idle = np.zeros((len(items), 1))  # So far, of having made nothing.
    for period in range(model.periods):
        if period in model.open_periods:
            bought = prices[items, period, None] * levels
            before = np.minimum(np.minimum.accumulate(cost - bought, axis=1), idle - first_saves)
            cost = np.minimum(cost, each_visit + bought + before)
        today = curves.floor[items, period, None] + np.zeros(levels.shape)
        for kink in range(kinks.shape[-1]):
            excess = levels - kinks[:, [period], kink]
            today += np.maximum(over[:, [period], kink] * excess, -under[:, [period], kink] * excess)
        cost = cost + today
        idle = idle + today[:, :1]
    return np.minimum(cost.min(axis=1), idle[:, 0])


def whole_step(model: Model) -> float:
    """Return what the paper of any `cut` on equally priced rolls costs a multiple of, or 0: cuts and sets are whole."""
    lengths = model.lengths[list(model.patterns.grade_of)] * MICRO
    prices = {float(model.price[mount, 0]) for grade in model.patterns.grades for mount in grade.mounts}
    if not model.must_cover or len(prices) != 1 or model.mounts.min_run.any():
        return 0.0
    if np.abs(lengths - lengths.round()).max() > 1e-6:
        return 0.0
    return float(np.gcd.reduce(lengths.round().astype(np.int64)) / MICRO * prices.pop())


def _first_roll_changes(model: Model, gains: Floats) -> float:
    """Return the least that first roll changes cost.

    A grade is mounted at least once, unless it is already, or its items do without their `gains` from being made.
    """
    there = {mount for _, mount, _ in model.charges.fixed}
    for machine, roll in enumerate(model.charges.mounted):
        if roll is not None:
            there.add(model.mounts.number(machine, roll))
    total = 0.0
    for items, mounts in model.patterns.grades:
        if there.isdisjoint(mounts):
            total += min(model.mounts.roll_change_cost[list(mounts)].min(), gains[items].sum())
    return total


def _rent(model: Model, prices: Prices) -> float:
    """Return the most that any plan could collect at these rents, less the balance cost that it would pay."""
    paper_rents = -np.diff(prices.paper, axis=1, append=0)
    rent = float(paper_rents[paper_rents > 0] @ model.supply[paper_rents > 0])
    if not model.horizon.is_open.any():
        return rent
    common = prices.load.min(axis=0)
    own = prices.load - common
    rent += float(own[own > 0] @ model.most_room[own > 0])
    return rent + _common_rent(model, common)


def _common_rent(model: Model, rents: Floats) -> float:
    """Return the most that the periods' loads collect at the rents that all machines share, less the balance cost."""
    is_open = model.horizon.is_open
    rents = rents[is_open]
    kept = model.kept_load.sum(axis=0)[is_open]
    most = np.minimum(model.most_room.sum(axis=0), model.capacity)[is_open] + kept
    # The best loads are the quietest or the busiest, as far as they can be. Those two levels are 0 or a period's most.
    levels = np.unique([0, *most[np.isfinite(most)]])
    best = -np.inf
    for low in levels[levels <= most.min()]:
        for high in levels[levels >= low]:
            loads = np.where(rents > 0, np.minimum(most, high), low)
            best = max(best, float(rents @ (loads - kept) - model.balance * (high - low)))
    return best


def _whole_lengths(model: Model, prices: Prices) -> float:
    """Return the bound of a `cut` whose paper comes in whole steps, with the set-ups of the fewest runs it can have."""
    step = whole_step(model)
    if not step or model.problem.tolerant.any():
        return -np.inf
    paper = prices.pieces[:, 0] @ model.least - _rent(model, prices)
    rules = loosest_rules(model.problem, np.flatnonzero(model.least))
    cutters_needed = (len(set(rules.cutter[family.items].tolist())) for family in rules.families)
    runs = sum(-(-cutters // rules.cutters) for cutters in cutters_needed)
    return float(np.ceil(paper / step * (1 - 1e-9)) * step + runs * model.mounts.setup_cost.min())
