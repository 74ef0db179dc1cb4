"""A valid plan comes back whatever happens to the solver's process."""

import itertools
import sys
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest

from multicut_xl import child
from multicut_xl.faults import InputError
from multicut_xl.solve import solve, supervisor, team
from multicut_xl.solve.model import start
from multicut_xl.solve.model.bound import lower_bound
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.start import heuristic_runs
from multicut_xl.solve.programs.relaxation import Relaxation
from multicut_xl.solve.search import steps as search
from tests.books import random_book
from tests.solve.oracle import assert_valid, searched
from tests.solve.test_launcher import staying

WEEK = random_book(1, 12, 4)
METHODS = ["auto", "heuristic-patterns", "all-patterns"]


def sabotage(monkeypatch, code):
    """Run `code` in the solver's process before it starts work."""
    script = f"import os, sys, time\n{code}\nfrom multicut_xl.solve.worker import main\nmain()"
    monkeypatch.setattr(child, "WORKER", [sys.executable, "-c", script])


def after_rounding(action):
    return f"from multicut_xl.solve.search import steps\nsteps.Dive = lambda *arguments: {action}"


@pytest.fixture
def children():
    """Lists the processes that this test has started."""
    before = {process.pid for process in psutil.Process().children(recursive=True)}
    return lambda: [process for process in psutil.Process().children(recursive=True) if process.pid not in before]


def first_cost(problem):
    model = Model.of(problem, "plan")
    return model.cost_by_curves(heuristic_runs(model, "width"))


def test_the_same_input_gives_the_same_plan_without_a_warning_or_any_output(capfd):
    problem = random_book(2, 5, 2, setup_cost=20.0)
    first = solve(problem, "plan")
    second = solve(problem, "plan")
    assert (first.runs, first.solver_warnings) == (second.runs, ())
    assert capfd.readouterr() == ("", "")


def test_a_solve_that_cannot_reach_its_gap_stops_of_itself(monkeypatch):
    sabotage(monkeypatch, "from multicut_xl.solve.search import tuning\ntuning.NODES, tuning.DIVE_WORK = 3, 50")
    plan = solve(random_book(2, 14, gap=0.0), "cut")
    assert plan.gap > 0
    assert not plan.solver_warnings


def test_a_killed_solver_leaves_its_best_plan_and_a_warning(monkeypatch):
    sabotage(monkeypatch, after_rounding("os.abort()"))
    plan = solve(WEEK, "plan")
    assert_valid(plan)
    assert plan.objective < first_cost(WEEK)
    assert "ended unexpectedly" in plan.solver_warnings[0]


def test_a_hung_solver_is_ended_at_the_time_limit(monkeypatch, children):
    sabotage(monkeypatch, after_rounding("time.sleep(3600)"))
    monotonic = time.monotonic
    skipped = [0]
    monkeypatch.setattr(supervisor.time, "monotonic", lambda: monotonic() + skipped[0])
    seen = []

    def run_the_clock_out(text):
        seen.append(text)
        if len(seen) > 1 and text == seen[-2] and text.startswith("Fitting") and seen.count(text) > 2:
            skipped[0] = 59.7

    plan = solve(WEEK, "plan", progress=run_the_clock_out)
    assert_valid(plan)
    assert "time limit of 60 s" in plan.solver_warnings[0]
    assert not staying(children())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("job", ["plan", "cut"])
def test_a_limit_too_short_to_start_the_solver_still_gives_a_valid_plan(method, job, monkeypatch):
    sabotage(monkeypatch, "time.sleep(3600)")
    plan = solve(WEEK.with_settings(method=method, time_limit=0.05), job)
    assert_valid(plan)
    assert plan.pieces_made.sum() >= WEEK.demand.sum()
    assert "cut the search short" in plan.solver_warnings[0]


def test_when_cbc_will_not_load_the_plan_is_a_heuristics_and_says_why(monkeypatch):
    sabotage(monkeypatch, "sys.modules['cbcbox'] = None")
    plan = solve(WEEK, "plan")
    assert plan.objective == pytest.approx(first_cost(WEEK), rel=1e-3)
    assert plan.lower_bound > 0
    assert "cbcbox" in plan.solver_warnings[0]
    assert "multicut doctor" in plan.solver_warnings[0]


def test_an_interrupt_leaves_no_process(monkeypatch, children):
    sabotage(monkeypatch, "time.sleep(3600)")

    def interrupt(text):
        assert children()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(WEEK, "plan", progress=interrupt)
    assert not staying(children())


@pytest.mark.parametrize("rules", [{}, {"capacity": [900, 2500, 0, 1500], "balance_cost": 0.4}], ids=str)
def test_the_bound_is_true_after_every_round_of_column_generation(rules):
    model = Model.of(random_book(5, 20, 4, stance="expected", **rules), "plan")
    relaxation = Relaxation(model)
    relaxation.add_slots(map(model.slot_of, heuristic_runs(model, "width")))
    *early, (last, bound) = ((relaxed, lower_bound(model, prices)) for relaxed, prices in relaxation.generate_columns())
    assert len(early) > 1
    assert early[0][0].cost > last.cost * 1.001
    assert all(sooner <= last.cost * (1 + 1e-9) for _, sooner in early)
    assert bound == pytest.approx(last.cost)


def test_column_generation_leaves_time_for_rounding_and_says_so(brief, monkeypatch):
    clock = itertools.count(step=1000)
    said = {}
    monkeypatch.setattr(search.time, "monotonic", lambda: next(clock))
    hurried = search.Search(Model.of(WEEK, "plan"), 0.0, said.__setitem__)
    hurried.run([], quick=True)
    assert "hurried" in said
    assert np.isfinite(hurried.cost)
    monkeypatch.undo()
    assert hurried.bound <= searched(WEEK, "plan").lower_bound


def test_all_patterns_holds_over_70000_and_heuristic_patterns_still_bounds_them_all():
    problem = random_book(1, 72, gap=0.004)
    assert len(Model.of(problem, "cut").pattern_space.all_maximal_patterns) > 70_000
    full, few = (solve(problem.with_settings(method=method), "cut", quick=True) for method in METHODS[:0:-1])
    assert_valid(full)
    assert_valid(few)
    assert few.lower_bound <= full.objective < few.objective


def test_all_patterns_refuses_too_many_with_their_count():
    problem = random_book(1, 72, 7, method="all-patterns")
    with pytest.raises(
        InputError,
        match=f"{len(Model.of(problem, 'plan').pattern_space.all_maximal_patterns):,} patterns for each of 7",
    ):
        solve(problem, "plan")


def test_the_plan_is_the_same_with_a_second_process_without_one_and_when_it_fails(brief, monkeypatch, children):
    items = [replace(item, grade="AB"[n % 2]) for n, item in enumerate(WEEK.items)]
    model = Model.of(replace(WEEK, items=tuple(items)).with_settings(setup_cost=60.0, roll_change_cost=40.0), "plan")
    monkeypatch.setattr(team.os, "cpu_count", lambda: 2)

    def runs(helped):
        found = search.Search(model, 0.0, lambda kind, content: None, helped)
        found.run()
        return found.runs

    alone = runs(False)
    assert runs(True) == alone
    sabotage(monkeypatch, "os.abort()")
    assert runs(True) == alone
    assert not staying(children())


def test_past_its_deadline_a_large_book_still_gets_all_its_orders(monkeypatch):
    monkeypatch.setattr(start, "RUNS_DESPITE_DEADLINE", 0)
    model = Model.of(WEEK.with_settings(stance="nominal"), "plan")
    runs = heuristic_runs(model, "width", deadline=-np.inf)
    assert {run.period for run in runs} == {0, 1}
    assert (model.pieces_cut_to_date(runs) >= WEEK.demand.cumsum(axis=1)).all()
