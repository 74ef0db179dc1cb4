"""What a right answer is, worked out slowly and with none of the solver's code."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, product

import numpy as np
import pytest

from multicut_xl.plans import Plan
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.bound import lower_bound, trim_free_duals
from multicut_xl.solve.model.lanes import with_lanes_tidied
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.promising.rounds import search_for
from multicut_xl.solve.sequence import running_order


def searched(problem, job):
    """Run the search without its process, which takes longer to start than a small book takes to solve."""
    model = Model.of(problem, job)
    search = search_for(model, lower_bound(model, trim_free_duals(model)), lambda kind, content: None)
    search.run([], quick=False)
    return Plan(problem, job, running_order(model, with_lanes_tidied(model, search.runs), -np.inf), search.bound)


def planned(problem, job="plan"):
    plan = searched(problem, job)
    assert_valid(plan)
    return plan


def again(problem, plan, **settings):
    """Return the book with this as its previous plan."""
    return replace(problem, previous_named_runs=tuple(map(plan.problem.as_named_run, plan.runs))).with_settings(
        **settings
    )


@lru_cache(maxsize=None, typed=True)
def exact(number):
    return Fraction(str(number))


def fits(problem, pattern, roll, machine=0):
    """Return whether the machine can run the pattern on a roll of this width, in exact decimals."""
    machine = problem.machines[machine]
    across = sum(lanes for _, lanes in pattern)
    if across > machine.slitters:
        return False
    items = [problem.items[item] for item, _ in pattern]
    width = sum(exact(problem.items[item].width) * lanes for item, lanes in pattern)
    trim = exact(roll) - width - exact(machine.blade_width) * (across - 1)
    cutters = {item.length if machine.share_cutters == "yes" else item.name for item in items}
    return (
        0 < len(pattern) == len(dict(pattern))
        and len(cutters) <= machine.cutters
        and len({(item.grade, item.reel_length) for item in items}) == 1
        and trim >= exact(machine.edge_trim)
        and (machine.max_trim is None or trim <= exact(machine.max_trim))
        and roll <= (machine.max_roll_width or np.inf)
        and all(item.width >= machine.min_width for item in items)
        and all(machine.min_length <= item.length <= (machine.max_length or np.inf) for item in items)
        and all(not item.machines or machine.name in item.machines for item in items)
    )


def every_pattern(problem, roll, machine=0):
    counts = product(range(problem.machines[machine].slitters + 1), repeat=len(problem.items))
    patterns = (tuple((item, lanes) for item, lanes in enumerate(row) if lanes) for row in counts)
    return [pattern for pattern in patterns if fits(problem, pattern, roll, machine)]


def faults(plan):
    """Yield each rule that the plan breaks, counted afresh from its runs."""
    problem = plan.problem
    for run in plan.runs:
        yield from _run_faults(problem, run)
    yield from _paper_faults(plan)
    if plan.job == "plan":
        yield from _time_faults(plan)
    elif (
        plan.pieces_made[:, 0] < problem.needed_to_date[:, -1] - problem.allowed_underrun_to_date[:, -1] - 1e-6
    ).any():
        yield "an order not covered"


def _run_faults(problem, run):
    machine = problem.machines[run.machine]
    if not fits(problem, [lane[:2] for lane in run.lane_groups], run.roll_width, run.machine):
        yield "a pattern that does not fit"
    lengths = [problem.items[lane.item].length for lane in run.lane_groups]
    if machine.share_cutters == "yes" and len(list(groupby(lengths))) > machine.cutters:
        yield "a cutter's lanes apart"
    if run.length < machine.min_run and run not in problem.fixed_runs_to_come:
        yield "too short"
    for item, lanes, cuts in run.lane_groups:
        if not (type(lanes) is type(cuts) is int and min(lanes, cuts) >= 1):
            yield "no whole lanes and cuts"
        if cuts * problem.items[item].length > run.length * problem.settings.size_units_per_web_unit * (1 + 1e-12):
            yield "more cuts than fit"


def _roll(problem, run):
    return problem.items[run.lane_groups[0].item].grade, run.roll_width


def _paper_faults(plan):
    problem = plan.problem
    used = defaultdict(float)
    for run in problem.done_runs:
        used[_roll(problem, run)] += run.length
    for run in plan.runs:
        roll = _roll(problem, run)
        used[roll] += run.length
        lots = [lot for lot in problem.rolls_table if (lot.grade, lot.width) == roll]
        if not (lots if problem.rolls_table else run.roll_width in problem.settings.roll_width):
            yield "no such roll"
        arrived = sum(lot.available for lot in lots if lot.period <= run.period or plan.job == "cut")
        if lots and used[roll] > arrived + 1e-6:
            yield "paper that has not arrived"


def _time_faults(plan):
    problem = plan.problem
    minutes = np.zeros((len(problem.machines), plan.period_count))
    load = plan.blank_paper_length.copy()
    mounted = {run.machine: _roll(problem, run) for run in problem.done_runs}
    for run in plan.runs:
        machine = problem.machines[run.machine]
        stop = machine.setup_minutes
        if mounted.get(run.machine) != _roll(problem, run):
            stop += machine.roll_change_minutes
        mounted[run.machine] = _roll(problem, run)
        minutes[run.machine, run.period] += stop + run.length / (machine.speed or np.inf)
        load[run.period] += run.length
    if (load > np.where(problem.is_period_to_come, problem.capacity, 0) + 1e-6).any():
        yield "over capacity"
    spare = problem.working_minutes - minutes
    if (spare < -1e-6).any():
        yield "over the hours"
    elif (
        plan.blank_paper_length > np.array([machine.speed or 1 for machine in problem.machines]) @ spare + 1e-5
    ).any():
        yield "no time for the blank paper"
    for when in product(range(plan.period_count), range(len(problem.machines))):
        own = [run for run in problem.fixed_runs_to_come if (run.period, run.machine) == when]
        if [run for run in plan.runs if (run.period, run.machine) == when][: len(own)] != own:
            yield "a fixed run moved"


def assert_valid(plan):
    problem = plan.problem
    assert list(faults(plan)) == []
    turns = [(run.period, run.machine) for run in plan.runs]
    assert turns == sorted(turns)
    assert plan.lower_bound <= plan.objective + 1e-9 * (1 + abs(plan.objective))
    if plan.job == "plan" or problem.widest_roll_prices[0]:
        chosen = [run for run, fixed in zip(plan.runs, plan.is_run_fixed, strict=True) if not fixed]
        assert Model.of(problem, plan.job).true_cost(chosen) == pytest.approx(plan.objective, abs=1e-5)


def brute_force(problem, job, most):
    """The least cost of any plan that makes up to `most` of each item. No capacity, no balance, no uncertainty."""
    settings = problem.settings
    count = len(problem.items)
    states = list(product(range(most + 1), repeat=count))

    def cheapest(price):
        """The least cost of making exactly so many of each item in one period."""
        runs = {}
        for roll in settings.roll_width:
            for pattern in every_pattern(problem, roll):
                for cuts in product(*(range(1, most // lanes + 1) for _, lanes in pattern)):
                    made = [0] * count
                    length = settings.min_run
                    for (item, lanes), cut in zip(pattern, cuts, strict=True):
                        made[item] = lanes * cut
                        length = max(length, cut * problem.cut_lengths[item])
                    cost = settings.setup_cost + price * length * roll / max(settings.roll_width)
                    runs[tuple(made)] = min(cost, runs.get(tuple(made), np.inf))
        least = {states[0]: 0.0}
        for state in states[1:]:
            least[state] = min(least.get(less(state, made), np.inf) + cost for made, cost in runs.items())
        return least

    def less(state, made):
        return tuple(a - b for a, b in zip(state, made, strict=True))

    due = problem.demand.cumsum(axis=1) - problem.opening_net_stock[:, None]
    if job == "cut":
        return min(cost for state, cost in cheapest(settings.paper_cost[0]).items() if (state >= due[:, -1]).all())
    to_date = {states[0]: 0.0}
    for period, price in enumerate(problem.widest_roll_prices):
        today = cheapest(price)
        before = to_date
        to_date = {}
        for state in states:
            net = state - due[:, period]
            stock = np.maximum(settings.holding_cost * net, -settings.backlog_cost * net).sum()
            to_date[state] = stock + min(cost + today.get(less(state, old), np.inf) for old, cost in before.items())
    return min(cost + settings.shortfall_cost * (due[:, -1] - state).clip(0).sum() for state, cost in to_date.items())


def run_of(period, length, *lanes, roll=2800.0):
    return Run(period, roll, length, tuple(LaneGroup(*lane) for lane in lanes))
