"""Lagrangian relaxation gives a cost that no plan can beat.

Any prices at which no pattern makes a profit will do, so the bound holds even when column generation is cut short. A
rent is the dual price of a limit: what one more unit of time or paper would save. A mount is a roll on a machine. An
item pays a visit to each run that it is in. A kink is a number of pieces at which the slope of its cost changes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.heuristics import loosest_rules

MILLIONTHS = 1e6  # Lengths that are whole millionths of a web unit can have a common divisor.
MILLIONTH_NOISE = 1e-6  # A length that is so near to a whole number of millionths counts as one.
STEP_NOISE = 1e-9  # The share of the paper's cost that may be a rounding error, and so must not add a whole step.


class Duals(NamedTuple):
    """These are the dual prices: `pieces` for a piece, as items by periods, and two rents for a unit of web length.

    `load` is the rent for a machine's time, as machines by periods, with that for capacity and levelling in it. `paper`
    is the rent for scarce paper, as rolls by periods.
    """

    per_piece: Floats
    machine_time: Floats
    paper_supply: Floats

    def scarcity_cost_per_web(self, model: Model) -> Floats:
        """Return both rents together, as mounts by periods."""
        return self.machine_time[model.mounts.machine_of] + self.paper_supply[model.mounts.roll_of]

    def full_cost_per_web(self, model: Model) -> Floats:
        """Return what a unit of web length costs with its rents, as mounts by periods; infinite with no room."""
        web_cost = (model.web_price + self.scarcity_cost_per_web(model)).clip(0)
        return np.where(model.has_time_for_run, web_cost, np.inf)


def trim_free_duals(model: Model) -> Duals:
    """Return what each piece would cost in each period if no pattern left any trim. There are no rents."""
    patterns = model.pattern_space
    piece_areas = model.cut_lengths * patterns.lane_ticks
    pieces = np.zeros((len(model.cut_lengths), model.period_count))
    for grade in patterns.grades:
        mounts = list(grade.mounts)
        price_by_area = model.web_price[mounts] / patterns.usable_ticks[mounts, None].clip(1)  # Mounts by periods.
        pieces[grade.items] = np.outer(piece_areas[grade.items], price_by_area.min(axis=0))
    return Duals(
        pieces,
        machine_time=np.zeros(model.fixed_runs_web.shape),
        paper_supply=np.zeros(model.paper_supply_to_date.shape),
    )


def lower_bound(model: Model, prices: Duals, visit_prices: Floats | None = None) -> float:
    """Return the Lagrangian bound, in which each item plans alone and buys its pieces at `prices`.

    In every period in which an item is made, it also pays for a visit to a run: its `visit_prices`, or by default an
    equal share of a set-up. No run may earn a profit from its pieces and its visits together.
    """
    items = np.array(list(model.pattern_space.grade_of_makeable_item), dtype=np.int64)  # Those that can be made at all.
    visit_price = equal_visit_price(model) if visit_prices is None else visit_prices[items]
    item_costs = model.costs_if_none_made.copy()
    item_costs[items] = lot_sizing_costs(model, prices.per_piece, visit_price, items)
    fixed_charges = model.charges.of_runs([]).money  # With no new runs, only the fixed runs are charged.
    rent = _most_rent(model, prices)
    bound = float(item_costs.sum()) + model.fixed_runs_paper_cost + fixed_charges - rent
    bound += _first_roll_changes(model, savings=model.costs_if_none_made - item_costs)
    # Where visits have their own prices, those of the pieces pay for set-ups too, and so do not bound the paper.
    if model.is_cut_job and visit_prices is None:
        return max(bound, _whole_step_bound(model, prices))
    return bound


def equal_visit_price(model: Model) -> float:
    """Return a set-up's cost divided by the most items in a run, on the machine where that is least."""
    machines = zip(model.problem.machines, model.pattern_space.rules_by_machine, strict=True)
    return min(machine.setup_cost / rules.max_items for machine, rules in machines)


def lot_sizing_costs(model: Model, piece_prices: Floats, visit_price: Floats | float, items: Ints) -> Floats:
    """Return the least cost of each of these items, with its splits, if it buys its pieces and pays for each visit.

    This is lot sizing by dynamic programming. Some best answer has production to date at a kink in every period, so
    only those levels are tried.
    """
    kinks = model.cost_curves.breakpoints[items]
    every_kink = kinks.reshape(len(items), model.cost_curves.breakpoints[0].size).clip(0)
    nothing_made = np.zeros((len(items), 1))
    levels = np.sort(np.hstack([nothing_made, every_kink]), axis=1)  # Items by levels, from nothing upwards.
    # Every run of an item but its first is a split, and the first is already there if the item is in a fixed run.
    fixed_items = [lane.item for run in model.fixed_runs_to_come for lane in run.lane_groups]
    first_visit_saving = np.where(np.isin(items, fixed_items), 0, model.charges.split_cost)[:, None]
    visit_cost = np.reshape(visit_price + model.charges.split_cost, (-1, 1))

    cost_at_level = np.full(levels.shape, np.inf)  # So far, of having reached each level in one visit or more.
    cost_unmade = np.zeros((len(items), 1))  # So far, of having made nothing.
    for period in range(model.period_count):
        if period in model.runnable_periods:
            # To rise from level a to level b costs a visit, plus b's price, less a's. So the best start for b is the
            # least of cost less price among the levels up to b, which a running minimum gives for every b at once.
            level_price = piece_prices[items, period, None] * levels
            from_lower_level = np.minimum.accumulate(cost_at_level - level_price, axis=1)
            best_start = np.minimum(from_lower_level, cost_unmade - first_visit_saving)
            cost_at_level = np.minimum(cost_at_level, visit_cost + level_price + best_start)
        stock_cost = _stock_costs(model, items, period, levels)
        cost_at_level = cost_at_level + stock_cost
        cost_unmade = cost_unmade + stock_cost[:, :1]
    return np.minimum(cost_at_level.min(axis=1), cost_unmade[:, 0])


def _stock_costs(model: Model, items: Ints, period: int, levels: Floats) -> Floats:
    """Return the items' curves in this period at these `levels` of production to date. Both are items by levels."""
    curves = model.cost_curves
    # These are kinks by items by one column, which serves every level.
    kinks = curves.breakpoints[items, period].T[..., None]
    overs = curves.cost_per_piece_above[items, period].T[..., None]
    unders = curves.cost_per_piece_below[items, period].T[..., None]
    costs = curves.base_cost[items, period, None] + np.zeros(levels.shape)
    for kink, over, under in zip(kinks, overs, unders, strict=True):
        above_kink = levels - kink
        costs += np.maximum(over * above_kink, -under * above_kink)
    return costs


def paper_cost_step(model: Model) -> float:
    """Return an amount of which the paper of every plan costs a multiple, or 0 if none is known.

    A `cut` on equally priced rolls has one. With sheets of 0.6 m and 0.9 m, it is the price of 0.3 m.
    """
    prices = {float(model.web_price[mount, 0]) for grade in model.pattern_space.grades for mount in grade.mounts}
    if not model.is_cut_job or len(prices) != 1 or model.mounts.min_run_length.any():
        return 0.0
    (price,) = prices
    lengths = model.cut_lengths[list(model.pattern_space.grade_of_makeable_item)] * MILLIONTHS
    whole_lengths = lengths.round()
    if np.abs(lengths - whole_lengths).max() > MILLIONTH_NOISE:
        return 0.0
    common_divisor = np.gcd.reduce(whole_lengths.astype(np.int64))
    return float(common_divisor / MILLIONTHS * price)


def _whole_step_bound(model: Model, prices: Duals) -> float:
    """Return the bound of a `cut` with its paper rounded up to a `whole_step`, and the set-ups of its fewest runs.

    With no such step, or with tolerances, the result is minus infinity, which bounds nothing.
    """
    step = paper_cost_step(model)
    if not step or model.problem.has_quantity_tolerance.any():
        return -np.inf
    paper_cost = prices.per_piece[:, 0] @ model.required_pieces - _most_rent(
        model, prices
    )  # Of the pieces that must be cut.
    steps = np.ceil(paper_cost / step * (1 - STEP_NOISE))
    # Each group of items that can share a cutter needs one in some run. Items of different families share no run.
    rules = loosest_rules(model.problem, np.flatnonzero(model.required_pieces))
    fewest_runs = 0
    for family in rules.families:
        cutters_needed = len(np.unique(rules.cutter_group_of_item[family.items]))
        fewest_runs += math.ceil(cutters_needed / rules.max_cutters)
    return float(steps * step + fewest_runs * model.mounts.setup_cost.min())


def _first_roll_changes(model: Model, savings: Floats) -> float:
    """Return the least that it costs to mount each grade for the first time.

    A grade that is not on a machine or in a fixed run pays one roll change, or its items do without the `savings` that
    being made brings them.
    """
    ready_mounts = {mount for _, mount, _ in model.charges.fixed_slots}
    for machine, roll in enumerate(model.charges.starting_rolls):
        if roll is not None:
            ready_mounts.add(model.mounts.mount_of(machine, roll))
    total = 0.0
    for items, mounts in model.pattern_space.grades:
        if ready_mounts.isdisjoint(mounts):
            cheapest_change = model.mounts.roll_change_cost[list(mounts)].min()
            total += min(cheapest_change, savings[items].sum())
    return total


def _most_rent(model: Model, prices: Duals) -> float:
    """Return the most rent that any plan's web could come to, less the balance cost that the plan would pay.

    The prices of pieces include the rents, which no mill really pays. So the bound takes this off again.
    """
    # A period's rent for paper is the sum of the rents on the supply of that period and of each later one.
    supply_rents = -np.diff(prices.paper_supply, axis=1, append=0)
    is_scarce = supply_rents > 0
    rent = float(supply_rents[is_scarce] @ model.paper_supply_to_date[is_scarce])
    if not model.horizon.is_period_open.any():
        return rent
    # The rent for time has a part that all the machines share, for capacity and levelling, and each machine's own.
    common_rents = prices.machine_time.min(axis=0)  # By period.
    machine_rents = prices.machine_time - common_rents
    is_rented = machine_rents > 0
    rent += float(machine_rents[is_rented] @ model.loosest_machine_web_limits[is_rented])
    return rent + _most_common_rent(model, common_rents)


def _most_common_rent(model: Model, rents: Floats) -> float:
    """Return the most that the periods' loads come to at the `rents` that all machines share, less the balance cost.

    In the best answer, a period with a rent above zero is as busy as it can be, and any other is the quietest. The
    busiest and the quietest load are each 0 or some period's most, so every such pair is tried.
    """
    is_open = model.horizon.is_period_open
    rents = rents[is_open]
    kept_load = model.fixed_runs_web.sum(axis=0)[is_open]
    most_new_load = np.minimum(model.loosest_machine_web_limits.sum(axis=0), model.binding_capacity)[is_open]
    most_load = most_new_load + kept_load
    levels = np.unique([0, *most_load[np.isfinite(most_load)]])
    best = -np.inf
    for quietest in levels[levels <= most_load.min()]:
        for busiest in levels[levels >= quietest]:
            loads = np.where(rents > 0, np.minimum(most_load, busiest), quietest)
            rent = rents @ (loads - kept_load)
            balance_cost = model.uneven_load_cost * (busiest - quietest)
            best = max(best, float(rent - balance_cost))
    return best
