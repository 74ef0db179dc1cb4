"""One item as wide as the roll, whose demand is even on 700 to 1,300 in each period."""

import numpy as np
import pytest

from multicut_xl.plans import Plan
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve import quick_plans
from multicut_xl.studies.replan import simulate_replanning
from multicut_xl.studies.simulate import simulate
from tests.books import book

QUICK_PLANS = "multicut_xl.studies.replan.quick_plans"


def runs_of(pieces):
    return tuple(Run(t, 2800, n, (LaneGroup(0, 1, n),)) for t, n in enumerate(map(round, pieces)))


def again(pieces, items=1, **settings):
    problem = book([(2800, 1000)] * items, [[1000] * len(pieces)] * items, stance="expected", **settings)
    first = Plan(problem, "plan", runs_of(pieces))
    return simulate_replanning(first, simulate(first), lambda text: None), simulate(first)


def test_on_free_paper_every_period_costs_what_the_first_does():
    # Each plan fills the stock up to 1,200, which costs (500 ** 2 + 5 * 100 ** 2) / 1200 = 250 a period.
    found, fixed = again([1200, 1000, 1000], paper_cost=0, time_limit=600)
    assert found.simulation.mean_cost == pytest.approx(3 * 250, rel=0.06)
    assert found.unchanged_mean_cost == pytest.approx(fixed.mean_cost, rel=0.05)
    assert found.simulation.mean_cost < 0.85 * fixed.mean_cost


def test_a_plan_that_is_never_changed_costs_what_it_does_in_the_same_scenarios(monkeypatch):
    monkeypatch.setattr(QUICK_PLANS, lambda first, demands, _: [(first.runs, 0)] * len(demands))
    found, fixed = again([1200, 1000], setup_cost=7, scenarios=20)
    assert found.simulation.cost_by_scenario == pytest.approx(np.sort(fixed.cost_by_scenario))
    assert found.scenario_count == 20
    assert (found.simulation.fill_rate, found.simulation.end_stock_worth) == pytest.approx(
        (fixed.fill_rate, fixed.end_stock_worth)
    )


def test_each_plan_pays_for_its_paper_set_ups_and_changes_and_is_short_only_of_what_it_knew(monkeypatch):
    def make_up_all_but_ten(first, demands, progress):
        seen.append(demands)
        return [(runs_of([1000, demand[0, 0] - 10]), 2) for demand in demands]

    seen = []
    monkeypatch.setattr(QUICK_PLANS, make_up_all_but_ten)
    costs = again([1000, 1000], setup_cost=7, change_cost=30, shortfall_cost=100)[0].simulation.mean_cost_by_part
    assert (costs["setups"], costs["changes"]) == (14, 60)
    assert costs["paper"] == pytest.approx(990 + seen[0][:, 0, 0].mean(), abs=0.5)
    assert costs["shortfall"] == pytest.approx(100 * 10, rel=0.05)


@pytest.mark.parametrize(("pieces", "firm"), [([1200], 0), ([1000, 1200], 1)])
def test_where_nothing_is_learnt_in_time_no_plan_is_made_again(monkeypatch, pieces, firm):
    monkeypatch.setattr(QUICK_PLANS, None)
    found, fixed = again(pieces, firm_periods=firm)
    assert (found.simulation.mean_cost, found.scenario_count) == (fixed.mean_cost, 500)


def test_there_is_no_figure_for_too_long_a_plan_or_from_a_solver_that_fails_or_hangs(monkeypatch):
    def hang(first, demands, progress):
        monkeypatch.setattr("time.monotonic", lambda: float("inf"))
        progress("Planning again")

    for stand_in, size in ((None, 60), (lambda *_: [], 2), (hang, 2)):
        monkeypatch.setattr(QUICK_PLANS, stand_in)
        assert again([1000] * size, items=size)[0] is None


def test_weeks_that_differ_only_from_some_period_on_have_the_same_runs_up_to_and_in_it():
    problem = book([(2800, 1000)], [[1000] * 3], stance="expected", paper_cost=0)
    weeks = np.array([[[900, 800, 700]], [[900, 1300, 1300]], [[900, 800, 1300]]], dtype=float)
    low, high, late = (runs for runs, _ in quick_plans(Plan(problem, "plan", runs_of([1200, 1000, 1000])), weeks))
    assert low == late
    assert low[:2] == high[:2]
    assert high[2].length - low[2].length == pytest.approx(500, abs=1)
