"""Two items fill the roll side by side for 100 m. One to a run, they take 100 m and 50 m."""

from dataclasses import replace

import pytest

from multicut_xl.faults import InputError
from multicut_xl.plans import Plan
from multicut_xl.runs import LaneGroup, NamedRun, Run
from multicut_xl.studies.score import score
from tests.books import book

APART = Run(1, 2800, 100, (LaneGroup(0, 1, 100),)), Run(1, 2800, 50, (LaneGroup(1, 2, 50),))
TOGETHER = (Run(1, 2800, 100, (LaneGroup(0, 1, 100), LaneGroup(1, 1, 100))),)


def typed(runs, **settings):
    problem = book([(1800, 1000), (1000, 1000)], [[0, 100], [0, 100]], stance="nominal", setup_cost=10, **settings)
    return replace(problem, fixed_runs=runs)


def solving_to(monkeypatch, runs):
    monkeypatch.setattr("multicut_xl.studies.score.solve", lambda problem, job, **_: Plan(problem, job, runs, 100))


def test_the_best_plan_is_free_of_the_planners_runs_and_of_any_previous_plan():
    previous = (NamedRun("Day 2", 2800, 100, (("S1", 1, 100),)),)
    found = score(replace(typed(APART, change_cost=1000), previous_named_runs=previous))
    assert (found.own_plan.objective, found.best_plan.objective, found.saving_share) == pytest.approx(
        (170, 110, 60 / 170)
    )


def test_what_is_done_counts_for_both_plans(monkeypatch):
    solving_to(monkeypatch, APART[1:])
    found = score(typed((APART[0]._replace(period=0), APART[1]._replace(length=60)), done_periods=1))
    assert (found.own_plan.objective, found.best_plan.objective) == (70, 60)


def test_the_planners_plan_is_the_best_if_the_search_finds_none_cheaper(monkeypatch):
    solving_to(monkeypatch, APART)
    found = score(typed(TOGETHER))
    assert (found.best_plan.runs, found.saving_share, found.own_plan.lower_bound, found.warnings) == (
        TOGETHER,
        0,
        100,
        (),
    )


def test_a_plan_that_wins_by_runs_shorter_than_allowed_is_told_so(monkeypatch):
    solving_to(monkeypatch, (TOGETHER[0]._replace(length=210),))
    found = score(typed(TOGETHER, min_run=210))
    assert found.saving_share == -1
    assert found.own_plan.lower_bound == 0
    assert "shorter than min_run" in found.warnings[0]


def test_with_no_runs_to_come_there_is_nothing_to_score():
    with pytest.raises(InputError, match="Fixed runs"):
        score(typed((APART[0]._replace(period=0),), done_periods=1))
