"""On small books the plan is the best there is, by brute force and by the study's model as printed."""

import numpy as np
import pytest

from benchmarks.printed import on_cbc, printed_model
from multicut_xl.problem import Item
from multicut_xl.solve.model.bound import lower_bound
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import Relaxation
from multicut_xl.solve.programs.visits import setup_bound
from multicut_xl.solve.search import tuning
from tests.books import book
from tests.solve.oracle import assert_valid, brute_force, every_pattern, searched

RULES = [{}, {"setup_cost": 9.0}, {"min_run": 45.0}, {"roll_width": [80, 55], "edge_trim": 3.0}, {"cutters": 1}]


def tiny(rng, count, demand, **settings):
    sizes = zip(rng.integers(14, 50, count).tolist(), rng.integers(8, 35, count).tolist(), strict=True)
    machine = {"roll_width": 80, "slitters": 3, "cutters": 2, "unit": "m", "gap": 0.0}
    return book(list(sizes), demand, **machine | settings)


def assert_optimal(problem, job, optimum):
    plan = searched(problem, job)
    assert_valid(plan)
    assert plan.objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rules", RULES, ids=str)
def test_cut_equals_brute_force(seed, rules):
    rng = np.random.default_rng(seed)
    problem = tiny(rng, 3, rng.integers(1, 5, 3), **rules)
    assert_optimal(problem, "cut", brute_force(problem, "cut", 6))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rules", [*RULES, {"shortfall_cost": 30.0, "backlog_cost": 2.0}], ids=str)
def test_plan_equals_brute_force(seed, rules):
    rng = np.random.default_rng(seed)
    costs = {"stance": "nominal", "holding_cost": 2.0, "backlog_cost": 14.0, "paper_cost": [1, 0.7, 1.2]}
    problem = tiny(rng, 2, rng.integers(0, 3, (2, 3)), **costs | rules)
    assert_optimal(problem, "plan", brute_force(problem, "plan", 8))


@pytest.mark.parametrize("stance", ["nominal", "budget", "box"])
@pytest.mark.parametrize("balance_cost", [0.0, 0.05, 3.0])
def test_plan_equals_the_printed_model_with_its_dual_variables(stance, balance_cost):
    rng = np.random.default_rng(len(stance))
    items = [Item("A", 35, 30, stock=2), Item("B", 22, 20, backlog=3)]
    tables = {
        "holding_costs": rng.uniform(0.5, 2, (2, 3)),
        "backlog_costs": rng.uniform(3, 9, (2, 3)),
        "deviations": rng.uniform(0, 3, (2, 3)),
        "budgets": rng.uniform(0, 1, (2, 3)).cumsum(axis=1),
    }
    machine = {"roll_width": 80, "slitters": 3, "unit": "m", "gap": 0.0, "paper_cost": [0.1, 0.14, 0.08]}
    problem = book(items, rng.integers(1, 6, (2, 3)), tables, stance=stance, balance_cost=balance_cost, **machine)
    assert_optimal(problem, "plan", on_cbc(printed_model(problem, every_pattern(problem, 80)), 600, 0))


@pytest.mark.parametrize("seed", range(8))
def test_few_runs_of_one_length_are_the_best_there_are(seed, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_CELLS_IN_A_TABLE", 0)
    rng = np.random.default_rng(seed)
    sizes = [(width, 10) for width in rng.integers(14, 50, 3).tolist()]
    machine = {"roll_width": 80, "slitters": 3, "cutters": 2 + seed % 2, "unit": "m"}
    problem = book(sizes, rng.integers(1, 6, 3), setup_cost=float(rng.choice([3, 12, 40])), **machine)
    plan = searched(problem, "cut")
    optimum = brute_force(problem, "cut", 7)
    assert_valid(plan)
    assert (plan.objective, plan.lower_bound) == pytest.approx((optimum, optimum))


def bounds_with_set_ups(problem, job):
    """Return the bounds with equal shares of a set-up, and with prices for visits."""
    model = Model.of(problem, job)
    relaxation = Relaxation(model)
    *_, (relaxed, prices) = relaxation.generate_columns()
    return lower_bound(model, prices), setup_bound(model, prices, relaxed.pieces_by_period.sum(axis=1))


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_with_set_ups_is_never_above_brute_force(seed):
    rng = np.random.default_rng(seed)
    costs = {"stance": "nominal", "holding_cost": 2.0, "backlog_cost": 30.0, "setup_cost": float(rng.integers(5, 60))}
    problem = tiny(rng, 2, rng.integers(0, 3, (2, 3)), **costs | RULES[seed % 5] | {"cutters": 2})
    for job in "plan", "cut":
        assert bounds_with_set_ups(problem, job)[1] <= brute_force(problem, job, 8) + 1e-6


def test_an_item_that_runs_best_alone_pays_its_whole_set_up_in_the_bound():
    # Two runs of 100 m cost 2 x 150. Equal shares give each item only half of a set-up.
    plain, tight = bounds_with_set_ups(book([(2800, 1000), (1400, 1000)], [100, 200], setup_cost=50.0), "cut")
    assert plain == pytest.approx(250)
    assert 298 < tight <= 300
