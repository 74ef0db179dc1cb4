"""What stock costs under each stance."""

import numpy as np
import pytest

from multicut_xl.stances import guarded_deviation, stock_curves_for_search
from tests.books import book


@pytest.mark.parametrize(
    ("stance", "worst"), [("nominal", [0, 0, 0]), ("budget", [15, 90, 120]), ("box", [30, 120, 180])]
)
def test_the_protection_is_the_largest_deviations_that_the_budget_allows(stance, worst):
    assert guarded_deviation(book([(500, 900)], [[100, 300, 200]], stance=stance))[0] == pytest.approx(worst)


@pytest.mark.parametrize("made", [0, 95, 110, 140])
def test_a_robust_curve_is_the_worse_of_holding_and_backlog(made):
    curves = stock_curves_for_search(book([(500, 900)], [100], holding_cost=2.0, backlog_cost=7.0))
    assert curves.cost(np.array([[made]])) == pytest.approx(max(2 * (made - 100 + 15), 7 * (100 + 15 - made)))


@pytest.mark.parametrize("distribution", ["uniform", "normal"])
@pytest.mark.parametrize("backlog_cost", [1.0, 5.0, 250.0])
def test_the_least_expected_cost_agrees_with_sampling(distribution, backlog_cost):
    settings = {"stance": "expected", "distribution": distribution, "deviation": 0.6, "backlog_cost": backlog_cost}
    problem = book([(500, 900)], [[100, 20, 300, 0, 150]], **settings)
    rng = np.random.default_rng(1)
    shape = (400_000, 5)
    noise = rng.uniform(-1, 1, shape) if distribution == "uniform" else rng.standard_normal(shape)
    demand = (problem.demand * (1 + 0.6 * noise)).clip(0).cumsum(axis=1)
    best = np.quantile(demand, backlog_cost / (1 + backlog_cost), axis=0)  # The newsvendor's rule.
    sampled = np.maximum(best - demand, backlog_cost * (demand - best)).mean(axis=0)
    curves = stock_curves_for_search(problem)
    least = np.min([curves.cost(np.full((1, 5), made))[0] for made in range(1500)], axis=0)
    assert least == pytest.approx(sampled, rel=0.025)


def test_with_nothing_uncertain_the_expected_cost_is_the_nominal():
    curves = stock_curves_for_search(book([(500, 900)], [[100, 20]], stance="expected", firm_periods=2))
    assert curves.cost(np.array([[103, 110]]))[0] == pytest.approx([3, 50])
