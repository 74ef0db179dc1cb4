"""The paper's rules, against plans worked out by hand."""

import pytest

from multicut_xl.solve import solve
from multicut_xl.solve.patterns.heuristics import HEURISTICS, heuristic_plan, web_length_lower_bound
from tests.books import book, random_book
from tests.solve.oracle import assert_valid, brute_force, run_of

PAPER = {"sizes": [(18, 30), (25, 20), (15, 11)], "roll_width": 80, "slitters": 4, "unit": "m"}


def test_the_papers_pattern_run_for_60_gives_2_3_and_5_cuts():
    plan = solve(book(demand=[2, 3, 10], **PAPER | {"setup_cost": 1.0}), "cut")
    (run,) = plan.runs
    assert (run.length, sorted(run.lane_groups)) == (60, [(0, 1, 2), (1, 1, 3), (2, 2, 5)])


def test_the_single_cutter_runs_each_item_alone_on_as_many_lanes_as_fit():
    plan = heuristic_plan(book(demand=[9, 7, 9], **PAPER), "single_cutter")
    assert plan.runs == tuple(run_of(0, *run, roll=80) for run in [(90, (0, 4, 3)), (60, (1, 3, 3)), (33, (2, 4, 3))])


@pytest.mark.parametrize(("rule", "first"), [("area", 0), ("demand", 2), ("length", 0), ("width", 1)])
def test_each_ordering_starts_from_its_largest_item(rule, first):
    assert heuristic_plan(book(demand=[9, 7, 12], **PAPER), rule).runs[0].lane_groups[0].item == first


def test_a_pattern_runs_until_its_first_item_is_done():
    problem = book([(30, 10), (20, 7)], [4, 9], roll_width=80, slitters=4, unit="m")
    expected = [(20, (0, 2, 2), (1, 1, 2)), (14, (1, 4, 2))]
    assert heuristic_plan(problem, "width").runs == tuple(run_of(0, *run, roll=80) for run in expected)


def test_the_knapsack_rule_starts_with_the_pattern_that_uses_most_width():
    problem = book([(45, 10), (30, 10), (25, 10)], [9] * 3, roll_width=80, slitters=4, unit="m")
    assert [lane[:2] for lane in heuristic_plan(problem, "knapsack").runs[0].lane_groups] == [(1, 1), (2, 2)]


@pytest.mark.parametrize("rule", HEURISTICS)
def test_every_rule_covers_the_orders(rule):
    assert_valid(heuristic_plan(random_book(1, 25, 3, edge_trim=40.0), rule))


@pytest.mark.parametrize("demand", [[2, 3, 4], [4, 0, 1], [1, 1, 1]])
def test_the_quick_bound_is_below_the_optimum(demand):
    problem = book(demand=demand, **PAPER)
    assert 0 < web_length_lower_bound(problem) <= brute_force(problem, "cut", 6)
