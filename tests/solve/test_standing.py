"""The previous plan stands while it can be run, and planning again is never dearer."""

from dataclasses import replace

import pytest

from multicut_xl.plans import Plan
from multicut_xl.rolls import RollLot
from multicut_xl.solve import solve, standing_plan
from tests.books import book, random_book
from tests.solve.oracle import again, planned, run_of

CLOCK = {"speed": 10.0, "hours": 1, "setup_minutes": 5.0}
BOOK = book([(1400, 1000), (700, 500)], [[100, 0], [400, 400]], **CLOCK)
RUNS = run_of(0, 120, (1, 2, 200), (0, 1, 100)), run_of(0, 5, (0, 2, 5)), run_of(1, 50, (1, 4, 100))
STANDING = again(BOOK, Plan(BOOK, "plan", RUNS))


def test_the_previous_plan_stands_with_its_own_lengths_and_order():
    assert standing_plan(STANDING).runs == RUNS


def test_no_plan_stands_where_there_was_none():
    assert standing_plan(BOOK) is None


def test_a_run_that_has_been_fixed_since_comes_first_and_only_once():
    assert standing_plan(replace(STANDING, fixed_runs=RUNS[1:2])).runs == (RUNS[1], RUNS[0], RUNS[2])


def test_the_runs_of_a_done_period_are_left_out():
    assert standing_plan(STANDING.with_settings(done_periods=1)).runs == RUNS[2:]


@pytest.mark.parametrize(
    "change",
    [
        {"slitters": 3}, {"cutters": 1}, {"edge_trim": 1.0}, {"min_run": 6.0}, {"min_width": 701.0},
        {"roll_width": (2801.0,)}, {"hours": (0.37,)}, {"hours": (1.0, 0.0)}, {"capacity": (124.0,)},
    ],
    ids=str,
)  # fmt: skip
def test_it_no_longer_stands_once_it_breaks_a_setting(change):
    assert standing_plan(STANDING.with_settings(**change)) is None


@pytest.mark.parametrize("change", [{"name": "Renamed"}, {"length": 1201}, {"width": 1401}], ids=str)
def test_it_no_longer_stands_once_an_item_has_changed(change):
    assert standing_plan(replace(STANDING, items=(replace(BOOK.items[0], **change), BOOK.items[1]))) is None


def test_it_no_longer_stands_without_its_paper():
    assert standing_plan(replace(STANDING, rolls_table=(RollLot("", 2800, 1.0, 174),))) is None


@pytest.mark.parametrize("job", ["plan", "cut"])
@pytest.mark.parametrize("change_cost", [0.0, 0.01])
def test_a_search_with_no_time_at_all_gives_back_the_cheaper_previous_plan(job, change_cost, brief):
    problem = random_book(2, 4, 2, setup_cost=40.0)
    first = planned(problem, job)
    hurried = solve(problem.with_settings(time_limit=0.001), job)
    second = solve(again(problem, first, time_limit=0.001, change_cost=change_cost), job)
    assert hurried.objective > first.objective
    assert second.runs == first.runs
