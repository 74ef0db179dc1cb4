"""Lagrangian relaxation gives a cost that no plan can beat.

Any dual values at which no pattern makes a profit will do, so the bound holds even when column generation is cut short.
Each item then plans alone: it buys its pieces at their dual values, and pays the cost of its stock and backlog.

That cost is a convex curve on its pieces cut to date, whose slope changes at its breakpoints. The curves' arrays are
items by periods by breakpoints. An item visits each run that it is in, and each visit after its first is a split. A
mount is a roll on a machine. Fixed runs are the planner's own. The `cut` job has one period, and must cover its orders.
Charges are what runs cost whatever their lengths, such as set-ups and roll changes, in money and in minutes stopped.

A period's load is its web on all machines. Uneven load is the busiest period's load less the quietest's, and has a
cost. The linear program may run blank (uncut) paper to raise a quiet period's load.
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
    """These are the dual values of the linear program: what one more piece, or one more unit of web, would save."""

    per_piece: Floats  # Items by periods.
    machine_time: Floats  # Machines by periods. It includes capacity, and uneven load, which can make it negative.
    paper_supply: Floats  # Rolls by periods. Paper that is run in one period is gone in all the later ones too.

    def scarcity_cost_per_web(self, model: Model) -> Floats:
        """Return the dual value of the time and the paper that a unit of web takes, as mounts by periods."""
        return self.machine_time[model.mounts.machine_of] + self.paper_supply[model.mounts.roll_of]

    def full_cost_per_web(self, model: Model) -> Floats:
        """Return a unit of web's price plus its scarcity cost, as mounts by periods; infinite where no run fits."""
        # Only a rounding error can make this sum negative. If web cost less than nothing, the linear program would
        # have run more blank paper.
        web_cost = (model.web_price + self.scarcity_cost_per_web(model)).clip(0)
        return np.where(model.has_time_for_run, web_cost, np.inf)


def trim_free_duals(model: Model) -> Duals:
    """Return dual values at which a piece is worth just the paper in it, and neither time nor paper is scarce."""
    space = model.pattern_space
    piece_areas = model.cut_lengths * space.lane_ticks  # Ticks are tiny units of width.
    per_piece = np.zeros((model.item_count, model.period_count))
    for grade in space.grades:
        mounts = list(grade.mounts)
        usable_ticks = space.usable_ticks[mounts, None].clip(min=1)  # Never 0, because it is divided by.
        price_by_area = model.web_price[mounts] / usable_ticks  # Mounts by periods.
        per_piece[grade.items] = np.outer(piece_areas[grade.items], price_by_area.min(axis=0))
    return Duals(
        per_piece,
        machine_time=np.zeros((model.machine_count, model.period_count)),
        paper_supply=np.zeros((model.mounts.roll_count, model.period_count)),
    )


def lower_bound(model: Model, duals: Duals, visit_prices: Floats | None = None) -> float:
    """Return a cost that no plan can beat. The caller must ensure that no run makes a profit at these prices.

    An item pays the `duals` for its pieces, and pays for one visit in each period in which it is made. `visit_prices`
    is by item. Without it, every visit costs an equal share of a set-up.
    """
    bound = _lagrangian_bound(model, duals, visit_prices)
    # The rounded bound needs dual values that pay for paper alone. Those that come with `visit_prices` pay for part of
    # the set-ups too.
    if model.is_cut_job and visit_prices is None:
        return max(bound, _rounded_up_bound(model, duals))
    return bound


def _lagrangian_bound(model: Model, duals: Duals, visit_prices: Floats | None) -> float:
    """Return what the items pay if each plans alone, with the costs that no plan can avoid."""
    item_costs = _least_item_costs(model, duals, visit_prices)
    fixed_runs_charges = model.charges.of_runs([]).money  # With no new runs, only the fixed runs are charged.
    items_and_fixed_runs = float(item_costs.sum()) + model.fixed_runs_paper_cost + fixed_runs_charges
    roll_change_cost = _cost_of_first_roll_changes(model, savings=model.costs_if_none_made - item_costs)
    scarcity_cost = _worth_of_limits(model, duals)  # The items paid for scarce time and paper, but no mill does.
    return items_and_fixed_runs - scarcity_cost + roll_change_cost


def _least_item_costs(model: Model, duals: Duals, visit_prices: Floats | None) -> Floats:
    """Return each item's least cost if it plans alone. An item that cannot be made pays the cost of making none."""
    makeable = np.array(model.makeable_items, dtype=np.int64)
    price_per_visit = equal_visit_price(model) if visit_prices is None else visit_prices[makeable]
    item_costs = model.costs_if_none_made.copy()
    item_costs[makeable] = lot_sizing_costs(model, duals.per_piece, price_per_visit, makeable)
    return item_costs


def equal_visit_price(model: Model) -> float:
    """Return a set-up's cost divided by the most items in a run, on the machine where that is least."""
    machines = zip(model.problem.machines, model.pattern_space.rules_by_machine, strict=True)
    return min(machine.setup_cost / rules.max_items for machine, rules in machines)


def lot_sizing_costs(model: Model, piece_prices: Floats, visit_price: Floats | float, items: Ints) -> Floats:
    """Return the least cost of each of these items, if it buys its pieces and pays for each visit and each split.

    This is lot sizing by dynamic programming over the periods. A level is a number of pieces cut to date.
    """
    levels = _levels_worth_trying(model, items)
    visit_cost, first_visit_refund = _visit_costs(model, visit_price, items)
    # These are the least costs so far. The first is items by levels, and the second is one column.
    cost_at_level = np.full(levels.shape, np.inf)  # Of having reached each level in one visit or more.
    cost_unmade = np.zeros((len(items), 1))  # Of having made nothing.
    for period in range(model.period_count):
        if period in model.runnable_periods:
            price_of_level = piece_prices[items, period, None] * levels  # Of that many pieces, bought now.
            from_nothing = cost_unmade - first_visit_refund  # An item's first visit is no split.
            # A later visit buys only the pieces that it adds. So it takes off the price of the level that it starts
            # from, and the running minimum picks the best such start for every level at once.
            from_lower_level = np.minimum.accumulate(cost_at_level - price_of_level, axis=1)
            cost_with_visit = visit_cost + price_of_level + np.minimum(from_lower_level, from_nothing)
            cost_at_level = np.minimum(cost_at_level, cost_with_visit)
        stock_cost = _stock_costs(model, items, period, levels)
        cost_at_level = cost_at_level + stock_cost
        cost_unmade = cost_unmade + stock_cost[:, :1]  # The first level is 0 pieces.
    return np.minimum(cost_at_level.min(axis=1), cost_unmade[:, 0])


def _levels_worth_trying(model: Model, items: Ints) -> Floats:
    """Return 0 and all of each item's breakpoints, sorted, as items by levels. Some best plan keeps to these."""
    _, period_count, breakpoints_per_period = model.cost_curves.breakpoints.shape
    breakpoints = model.cost_curves.breakpoints[items].reshape(len(items), period_count * breakpoints_per_period)
    nothing_made = np.zeros((len(items), 1))
    return np.sort(np.hstack([nothing_made, breakpoints.clip(min=0)]), axis=1)  # Production cannot be negative.


def _visit_costs(model: Model, visit_price: Floats | float, items: Ints) -> tuple[Floats, Floats]:
    """Return the cost of a visit, and the refund for an item's first visit. Each is a column, by item or for all.

    Every visit is charged as a split. The first is not a split, so it is refunded, unless a fixed run has the item.
    """
    split_cost = model.charges.split_cost
    visit_cost = np.reshape(visit_price + split_cost, (-1, 1))
    fixed_items = [group.item for run in model.fixed_runs_to_come for group in run.lane_groups]
    first_visit_refund = np.where(np.isin(items, fixed_items), 0, split_cost)
    return visit_cost, first_visit_refund[:, None]


def _stock_costs(model: Model, items: Ints, period: int, levels: Floats) -> Floats:
    """Return what the items' curves cost in this period at these `levels` of pieces to date. Both are items by levels.

    A curve is its base cost plus, for each breakpoint, a cost for every piece by which the level is above or below it.
    """
    curves = model.cost_curves
    # These are items by breakpoints.
    breakpoints = curves.breakpoints[items, period]
    cost_above = curves.cost_per_piece_above[items, period]
    cost_below = curves.cost_per_piece_below[items, period]
    costs = np.zeros(levels.shape)
    costs += curves.base_cost[items, period, None]
    for index in range(breakpoints.shape[1]):
        pieces_above = levels - breakpoints[:, index, None]  # Negative below the breakpoint.
        costs += np.maximum(cost_above[:, index, None] * pieces_above, -cost_below[:, index, None] * pieces_above)
    return costs


def paper_cost_step(model: Model) -> float:
    """Return a step such that every plan's paper cost is a whole number of steps, or 0 if none is known.

    The `cut` job has one if all its rolls have one price. With sheets of 0.6 m and 0.9 m, every run is a multiple of
    0.3 m long, so the step is the price of 0.3 m.
    """
    prices = {float(model.web_price[mount, 0]) for grade in model.pattern_space.grades for mount in grade.mounts}
    has_min_run = model.mounts.min_run_length.any()  # A run that is padded to that length is no such multiple.
    if not model.is_cut_job or len(prices) != 1 or has_min_run:
        return 0.0
    (price,) = prices
    lengths = model.cut_lengths[model.makeable_items] * MILLIONTHS
    whole_lengths = lengths.round()
    if np.abs(lengths - whole_lengths).max() > MILLIONTH_NOISE:
        return 0.0
    common_divisor = np.gcd.reduce(whole_lengths.astype(np.int64))
    return float(common_divisor / MILLIONTHS * price)


def _rounded_up_bound(model: Model, duals: Duals) -> float:
    """Return a bound for the `cut` job: its least paper cost, rounded up to a `paper_cost_step`, plus its set-ups.

    Return minus infinity (no bound) if there is no step, or if an item has a tolerance, as overruns earn money back.
    """
    step = paper_cost_step(model)
    if not step or model.problem.has_quantity_tolerance.any():
        return -np.inf
    # No pattern makes a profit. So the pieces are worth no more than their paper plus the scarce limits that it uses.
    worth_of_required_pieces = duals.per_piece[:, 0] @ model.required_pieces
    least_paper_cost = worth_of_required_pieces - _worth_of_limits(model, duals)
    steps = np.ceil(least_paper_cost / step * (1 - STEP_NOISE))
    return float(steps * step + _fewest_runs(model) * model.mounts.setup_cost.min())


def _fewest_runs(model: Model) -> int:
    """Return a number of runs that the required pieces need at least, since a run has only so many cutters."""
    rules = loosest_rules(model.problem, np.flatnonzero(model.required_pieces))
    fewest_runs = 0
    for family in rules.families:  # A family is items that may share a run.
        cutters_needed = len(np.unique(rules.cutter_group_of_item[family.items]))  # A group can share one cutter.
        fewest_runs += math.ceil(cutters_needed / rules.max_cutters)
    return fewest_runs


def _cost_of_first_roll_changes(model: Model, savings: Floats) -> float:
    """Return the least that it costs to mount each grade for the first time.

    A grade that is neither on a machine nor in a fixed run has a choice. It pays for one roll change, or it is not made
    and loses its items' `savings`, which are what being made takes off their cost.
    """
    ready_mounts = {mount for _period, mount, _pattern in model.charges.fixed_slots}  # Those of the fixed runs.
    for machine, roll in enumerate(model.charges.starting_rolls):
        if roll is not None:
            ready_mounts.add(model.mounts.mount_of(machine, roll))
    total = 0.0
    for items, mounts in model.pattern_space.grades:
        if ready_mounts.isdisjoint(mounts):
            cheapest_change = model.mounts.roll_change_cost[list(mounts)].min()
            total += min(cheapest_change, savings[items].sum())
    return total


def _worth_of_limits(model: Model, duals: Duals) -> float:
    """Return the most that the paper and the time of any plan could be worth at their dual values.

    The pieces' dual values include this scarcity cost, which no mill really pays. So a bound must take it off again.
    """
    worth = _worth_of_paper(model, duals)
    if not model.horizon.is_period_open.any():  # There is no time to be worth anything.
        return worth
    # All machines share a period's capacity and its cost of uneven load. The period's lowest dual value is the price
    # of those. Whatever a machine has beyond that is the price of its own hours.
    shared_duals = duals.machine_time.min(axis=0)  # By period.
    hours_duals = duals.machine_time - shared_duals  # Machines by periods.
    most_web = model.loosest_machine_web_limits  # What each machine could run if new runs needed no stops.
    is_scarce = hours_duals > 0  # A limit that is not scarce may be infinite, so it must stay out of the sum.
    worth += float(hours_duals[is_scarce] @ most_web[is_scarce])
    return worth + _worth_of_shared_time(model, shared_duals)


def _worth_of_paper(model: Model, duals: Duals) -> float:
    """Return the worth of the paper supply: each period's limit on a roll, times that limit's own dual value."""
    # A period's entry adds up the dual values of its own limit and of all later ones. So take off the next period's.
    limit_duals = -np.diff(duals.paper_supply, axis=1, append=0)
    is_scarce = limit_duals > 0  # A supply that is not scarce may be infinite, so it must stay out of the sum.
    return float(limit_duals[is_scarce] @ model.paper_supply_to_date[is_scarce])


def _worth_of_shared_time(model: Model, duals_by_period: Floats) -> float:
    """Return the maximum, over all loads, of `duals @ new web - uneven_load_price * (busiest - quietest)`.

    Each pair of a quietest and a busiest load is tried. A period with a positive dual value takes the highest load that
    it can, and any other takes the quietest.
    """
    is_open = model.horizon.is_period_open
    # These arrays are by open period.
    duals = duals_by_period[is_open]
    fixed_web = model.fixed_runs_web.sum(axis=0)[is_open]  # Added up over the machines.
    highest_loads = _most_new_web(model)[is_open] + fixed_web
    # As `quietest` or `busiest` rises from 0, the formula bends only at one of the `highest_loads`. So only those and 0
    # are tried. Infinity is left out: if endless web paid, the linear program would have had no optimum.
    candidates = np.unique([0, *highest_loads[np.isfinite(highest_loads)]])
    best = -np.inf
    for quietest in candidates[candidates <= highest_loads.min()]:  # Every period must be able to reach it.
        for busiest in candidates[candidates >= quietest]:
            loads = np.where(duals > 0, np.minimum(highest_loads, busiest), quietest)
            # A load below the fixed web is impossible, but allowing it can only lower the bound.
            worth = duals @ (loads - fixed_web)
            cost_of_uneven_load = model.uneven_load_price * (busiest - quietest)
            best = max(best, float(worth - cost_of_uneven_load))
    return best


def _most_new_web(model: Model) -> Floats:
    """Return the most web that new runs could take in each period, within the machines' hours and the capacity."""
    within_hours = model.loosest_machine_web_limits.sum(axis=0)  # Added up over the machines.
    capacity_left = model.binding_capacity  # After the fixed runs. It is infinite where the hours run out first.
    return np.minimum(within_hours, capacity_left)
