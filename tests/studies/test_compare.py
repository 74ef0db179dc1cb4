"""One item as wide as the roll, for one day, on free paper: the newsvendor, whose costs are known by arithmetic."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from multicut_xl.faults import InputError
from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.stances import stock_curves_for_search
from multicut_xl.studies.compare import compare
from tests.books import book

SOLVE = "multicut_xl.studies.compare.solve"


def newsvendor(tables=None, **settings):
    return book([(2800, 1000)], [1000], tables, paper_cost=0, **settings)


def mean_cost(made):
    """Demand is even on 700 to 1,300."""
    return ((made - 700) ** 2 + 5 * (1300 - made) ** 2) / 1200


def plan_of(problem, pieces):
    return Plan(problem, "plan", (Run(0, 2800, pieces, (LaneGroup(0, 1, pieces),)),))


def by_trying_all(problem, job, **options):
    return plan_of(problem, int(stock_curves_for_search(problem).cost(np.arange(2000.0)[:, None, None]).argmin()))


@pytest.fixture(autouse=True)
def calls(monkeypatch):
    """Each solve's options. It runs here, as a dozen child processes would take seconds."""
    calls = []

    def solve(problem, job, **options):
        calls.append(options)
        return by_trying_all(problem, job)

    monkeypatch.setattr(SOLVE, solve)
    return calls


def test_each_stance_costs_what_arithmetic_says():
    stances = compare(newsvendor()).stances
    # A stance that guards against A pieces makes 2/3 A extra, and counts on a cost of 5/3 A.
    for stance, made, objective in (("nominal", 1000, 0), ("budget", 1100, 250), ("box", 1200, 500)):
        assert (stances[stance].plan.pieces_made.sum(), stances[stance].plan.objective) == pytest.approx(
            (made, objective)
        )
        assert stances[stance].simulation.mean_cost == pytest.approx(mean_cost(made), rel=0.01)
    assert stances["expected"].simulation.mean_cost == pytest.approx(mean_cost(1200), rel=0.01)


@pytest.mark.parametrize(("distribution", "sd"), [("uniform", 300 / 3**0.5), ("normal", 300)])
def test_the_distribution_free_stance_makes_and_costs_what_scarf_says(distribution, sd):
    plan = compare(newsvendor(distribution=distribution)).stances["distribution-free"].plan
    extra = plan.pieces_made.sum() - 1000
    assert extra == pytest.approx(sd / 2 * (5**0.5 - 5**-0.5), abs=0.2 * sd)
    bound = 6 * (np.hypot(sd, extra) - extra) / 2 + extra
    assert plan.objective == pytest.approx(bound, rel=0.01)
    assert bound == pytest.approx(sd * 5**0.5, rel=0.01)


def test_the_advice_knows_how_much_of_its_saving_is_paper_left_in_stock():
    # With free holding the box makes 1,300 and leaves 300 on average. Making 1,000 leaves 75, and owes 75.
    problem = book([(2800, 1000)], [1000], stance="box", holding_cost=0, paper_cost=2.5)
    found = compare(problem)
    assert found.stances["box"].simulation.end_stock_worth == pytest.approx(2.5 * 300, rel=0.01)
    advice = found.recommendation
    assert advice.stance == "nominal"
    assert (advice.saving, advice.in_stock) == pytest.approx((2.5 * 300 - 5 * 75, 2.5 * (300 - 75)), rel=0.02)


def test_order_lines_stay_firm_when_the_forecast_error_grows():
    problem = replace(newsvendor(), lines=(OrderLine(0, 0, 500),))
    assert compare(problem).out_of_sample[0.2]["nominal"] == pytest.approx(6 * 200 / (2 * np.pi) ** 0.5, rel=0.02)


def test_the_sweep_finds_the_cheapest_gamma():
    found = compare(newsvendor())
    means = {gamma: trial.simulation.mean_cost for gamma, trial in found.gamma_sweep.items()}
    assert means == pytest.approx({n / 10: mean_cost(1000 + 20 * n) for n in range(1, 10)}, rel=0.01)
    assert found.best_gamma == 0.9


def test_out_of_sample_demand_is_normal_whatever_the_planner_assumed():
    costs = compare(newsvendor(deviation=0.05)).out_of_sample
    for deviation in (0.1, 0.2, 0.3):
        assert costs[deviation]["nominal"] == pytest.approx(6 * 1000 * deviation / (2 * np.pi) ** 0.5, rel=0.02)


def test_all_plans_meet_the_same_scenarios():
    stances = compare(newsvendor()).stances
    extra = stances["box"].simulation.cost_by_scenario - stances["budget"].simulation.cost_by_scenario
    # 100 more pieces cost 100 where they are left over, and save 500 where all are needed.
    assert (extra.max(), extra.min()) == pytest.approx((100, -500))


def test_the_advice_is_to_change_only_for_a_clear_saving():
    advice = compare(newsvendor()).recommendation
    assert not advice.keep
    assert advice.stance in ("box", "expected")
    assert (advice.saving, advice.saving_share) == pytest.approx((300 - 250, 50 / 300), rel=0.05)
    advice = compare(newsvendor(gamma=0.95)).recommendation
    assert (advice.keep, advice.stance, advice.gamma, advice.saving) == (True, "budget", None, 0)


def test_certain_demand_takes_one_solve(calls):
    assert compare(newsvendor(firm_periods=1)).recommendation.certain
    assert len(calls) == 1


def test_later_solves_borrow_patterns_and_none_is_made_twice(calls):
    said = []
    compare(newsvendor(), lambda text: said.append((text, threading.current_thread())))
    assert [len(call["hints"]) for call in calls] == [0] * 2 + [2] * 11  # Gamma 0.5 is the budget stance.
    assert sum(call["quick"] for call in calls) == 8
    assert "0 of 13" in said[0][0]
    assert {thread for _, thread in said} == {threading.current_thread()}


def test_a_poor_quick_plan_gives_way_to_a_better_one_made_for_another_stance(monkeypatch):
    monkeypatch.setattr(SOLVE, lambda p, job, quick, **_: plan_of(p, 1) if quick else by_trying_all(p, job))
    assert compare(newsvendor()).gamma_sweep[0.4].plan.pieces_made.sum() == 1100


def test_a_stance_whose_search_was_cut_short_is_not_judged_by_that_plan(monkeypatch):
    def solve(problem, job, **_):
        hurried = problem.settings.stance == "box"
        return replace(plan_of(problem, 1), solver_warnings=("Cut short.",)) if hurried else by_trying_all(problem, job)

    monkeypatch.setattr(SOLVE, solve)
    assert compare(newsvendor()).stances["box"].plan.pieces_made.sum() == pytest.approx(1200, abs=20)


def test_the_sweep_sets_a_budgets_table_aside_and_says_so():
    found = compare(newsvendor({"budgets": [[0.25]]}))
    assert (found.stances["budget"].plan.pieces_made.sum(), found.gamma_sweep[0.5].plan.pieces_made.sum()) == (
        1050,
        1100,
    )
    assert "budgets table" in found.warnings[0]


def test_a_warning_from_many_solves_is_given_once(monkeypatch):
    monkeypatch.setattr(SOLVE, lambda p, job, **_: replace(by_trying_all(p, job), solver_warnings=("Cut short.",)))
    assert compare(newsvendor()).warnings == ("Cut short.",)


def test_a_refusal_from_one_solve_ends_the_other(monkeypatch):
    def solve(problem, job, progress, **options):
        if problem.settings.stance == "expected":
            raise InputError("Too many patterns.")
        for _ in range(1000):
            progress("Searching")
            threading.Event().wait(0.01)
        finished.append(problem)

    finished = []
    monkeypatch.setattr(SOLVE, solve)
    with pytest.raises(InputError, match="Too many"):
        compare(newsvendor())
    assert not finished


@pytest.mark.parametrize("firm_periods", [0, 1])
def test_the_histogram_holds_every_scenario(firm_periods):
    middles, shares = compare(newsvendor(firm_periods=firm_periods)).histogram(10)
    assert len(middles) == 10
    assert [share.sum() for share in shares.values()] == pytest.approx([1] * 5)
