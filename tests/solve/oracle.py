"""What a right answer is, worked out slowly and with none of the solver's code."""

from collections import defaultdict
from fractions import Fraction
from itertools import groupby, product

import numpy as np
import pytest

from multicut_xl.plans import Plan
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.bound import area_prices, lower_bound
from multicut_xl.solve.model.lanes import finished
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.promising.rounds import search_for
from multicut_xl.solve.sequence import running_order


def searched(problem, job):
    """The search without its process, which takes longer to start than a small book takes to solve."""
    model = Model.of(problem, job)
    search = search_for(model, lower_bound(model, area_prices(model)), lambda kind, content: None)
    search.run([], quick=False)
    return Plan(problem, job, running_order(model, finished(model, search.runs), -np.inf), search.bound)


def fits(problem, pattern, roll):
    """In exact decimals."""
    settings = problem.settings
    width = sum(Fraction(str(problem.items[item].width)) * lanes for item, lanes in pattern)
    width += Fraction(str(settings.blade_width)) * (sum(lanes for _, lanes in pattern) - 1)
    shared = settings.share_cutters == "yes"
    return (
        0 < len(pattern) == len(dict(pattern))
        and len({problem.items[item].length if shared else item for item, _ in pattern}) <= settings.cutters
        and sum(lanes for _, lanes in pattern) <= settings.slitters
        and len({problem.items[item].grade for item, _ in pattern}) == 1
        and width <= Fraction(str(roll)) - Fraction(str(settings.edge_trim))
    )


def every_pattern(problem, roll):
    counts = product(range(problem.settings.slitters + 1), repeat=len(problem.items))
    patterns = (tuple((item, lanes) for item, lanes in enumerate(row) if lanes) for row in counts)
    return [pattern for pattern in patterns if fits(problem, pattern, roll)]


def faults(plan):
    """Each rule that the plan breaks, counted afresh from its runs."""
    problem, settings, weekly = plan.problem, plan.problem.settings, plan.job == "plan"
    load, minutes = np.zeros((2, plan.period_count))
    used, mounted = defaultdict(float), None
    for n, run in enumerate(problem.done_runs + plan.runs, -len(problem.done_runs)):
        roll = problem.items[run.lanes[0].item].grade, run.roll_width
        changed, mounted = roll != mounted, roll
        used[roll] += run.length
        if n < 0:
            continue
        load[run.period] += run.length
        minutes[run.period] += settings.setup_minutes + changed * settings.roll_change_minutes
        lots = [lot for lot in problem.lots if (lot.grade, lot.width) == roll]
        if not (lots if problem.lots else run.roll_width in settings.roll_width):
            yield "no such roll"
        if lots and used[roll] > sum(lot.available for lot in lots if lot.period <= run.period or not weekly) + 1e-6:
            yield "paper that has not arrived"
        if not fits(problem, [lane[:2] for lane in run.lanes], run.roll_width):
            yield "a pattern that does not fit"
        lengths = [problem.items[lane.item].length for lane in run.lanes]
        if settings.share_cutters == "yes" and len(list(groupby(lengths))) > settings.cutters:
            yield "a cutter's lanes apart"
        if run.length < settings.min_run and run not in problem.kept_runs:
            yield "too short"
        for item, lanes, cuts in run.lanes:
            if not (type(lanes) is type(cuts) is int and min(lanes, cuts) >= 1):
                yield "no whole lanes and cuts"
            if cuts * problem.items[item].length > run.length * settings.sizes_per_web * (1 + 1e-12):
                yield "more cuts than fit"
    if not weekly:
        if (plan.made[:, 0] < problem.needed_to_date[:, -1] - problem.allowed_under[:, -1] - 1e-6).any():
            yield "an order not covered"
        return
    if (load + plan.blank > np.where(problem.to_come, problem.capacity, 0) + 1e-6).any():
        yield "over capacity"
    if settings.hours and (minutes + (load + plan.blank) / settings.speed > problem.minutes[0] + 1e-6).any():
        yield "over the hours"
    for period in range(plan.period_count):
        own = [run for run in problem.kept_runs if run.period == period]
        if [run for run in plan.runs if run.period == period][: len(own)] != own:
            yield "a fixed run moved"


def assert_valid(plan):
    problem = plan.problem
    assert list(faults(plan)) == []
    assert [run.period for run in plan.runs] == sorted(run.period for run in plan.runs)
    assert plan.lower_bound <= plan.objective + 1e-9 * (1 + abs(plan.objective))
    if plan.job == "plan" or problem.paper_cost[0]:
        chosen = [run for run, fixed in zip(plan.runs, plan.is_fixed, strict=True) if not fixed]
        assert Model.of(problem, plan.job).true_cost(chosen) == pytest.approx(plan.objective, abs=1e-5)


def brute_force(problem, job, most):
    """The least cost of any plan that makes up to `most` of each item. No capacity, no balance, no uncertainty."""
    settings, count = problem.settings, len(problem.items)
    states = list(product(range(most + 1), repeat=count))

    def cheapest(price):
        """The least cost of making exactly so many of each item in one period."""
        runs = {}
        for roll in settings.roll_width:
            for pattern in every_pattern(problem, roll):
                for cuts in product(*(range(1, most // lanes + 1) for _, lanes in pattern)):
                    made, length = [0] * count, settings.min_run
                    for (item, lanes), cut in zip(pattern, cuts, strict=True):
                        made[item], length = lanes * cut, max(length, cut * problem.web_length[item])
                    cost = settings.setup_cost + price * length * roll / max(settings.roll_width)
                    runs[tuple(made)] = min(cost, runs.get(tuple(made), np.inf))
        least = {states[0]: 0.0}
        for state in states[1:]:
            least[state] = min(least.get(less(state, made), np.inf) + cost for made, cost in runs.items())
        return least

    def less(state, made):
        return tuple(a - b for a, b in zip(state, made, strict=True))

    due = problem.demand.cumsum(axis=1) - problem.opening[:, None]
    if job == "cut":
        return min(cost for state, cost in cheapest(settings.paper_cost[0]).items() if (state >= due[:, -1]).all())
    to_date = {states[0]: 0.0}
    for period, price in enumerate(problem.paper_cost):
        today, before, to_date = cheapest(price), to_date, {}
        for state in states:
            net = state - due[:, period]
            stock = np.maximum(settings.holding_cost * net, -settings.backlog_cost * net).sum()
            to_date[state] = stock + min(cost + today.get(less(state, old), np.inf) for old, cost in before.items())
    return min(cost + settings.shortfall_cost * (due[:, -1] - state).clip(0).sum() for state, cost in to_date.items())


def run_of(period, length, *lanes, roll=2800.0):
    return Run(period, roll, length, tuple(Lane(*lane) for lane in lanes))
