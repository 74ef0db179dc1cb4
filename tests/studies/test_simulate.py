from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from multicut_xl.plans import Plan
from multicut_xl.problem import Actual, Item, OrderLine
from multicut_xl.rolls import RollLot
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.studies.simulate import scenario_demands_of, simulate
from tests.books import book, random_book

SHEET = [(2800, 1000)]  # A piece takes 1 m of paper, which costs 1.


def making(problem, pieces):
    """The plan that makes these pieces by item and period, each in a run of its own."""
    made = np.array(pieces, dtype=int).reshape(problem.demand.shape)
    runs = [Run(t, 2800, n * problem.cut_lengths[i], (LaneGroup(i, 1, n),)) for (i, t), n in np.ndenumerate(made) if n]
    return Plan(problem, "plan", tuple(runs))


def test_uniform_demand_costs_what_arithmetic_says():
    # Demand is even on 70 to 130, and 110 are made. Stock is even on 0 to 40 two times in three; else 0 to 20 are owed.
    outcome = simulate(making(book(SHEET, [100]), [110]))
    holding = 2 / 3 * 20
    owed = 1 / 3 * 10
    parts = [outcome.mean_cost_by_part[part] for part in ("paper", "holding", "backlog")]
    assert parts == pytest.approx([110, holding, 5 * owed], rel=0.01)
    assert outcome.mean_cost == pytest.approx(140, rel=0.002)
    assert outcome.mean_cost == pytest.approx(sum(outcome.mean_cost_by_part.values()))
    assert outcome.cost_sd == pytest.approx((2 / 3 * 40**2 / 3 + 1 / 3 * 100**2 / 3 - 30**2) ** 0.5, rel=0.01)
    assert outcome.cost_p95 == pytest.approx(110 + 5 * (127 - 110), rel=0.01)
    assert outcome.fill_rate == pytest.approx(1 - owed / 100, abs=0.001)
    assert (outcome.end_stock_worth, outcome.pieces_owed_at_end) == pytest.approx((holding, owed), rel=0.01)


def test_normal_errors_add_up_over_the_periods():
    outcome = simulate(making(book(SHEET, [[100] * 3], deviation=0.1, distribution="normal"), [100] * 3))
    to_each_side = sum(10 * t**0.5 * NormalDist().pdf(0) for t in (1, 2, 3))
    assert (outcome.mean_cost_by_part["holding"], outcome.mean_cost_by_part["backlog"]) == pytest.approx(
        (to_each_side, 5 * to_each_side), 0.03
    )


def test_demand_never_falls_below_zero():
    # Even on -100 to 300 and cut off at 0, its mean is 3/4 of 150.
    outcome = simulate(making(book(SHEET, [100], deviation=2), [0]))
    assert (outcome.mean_cost_by_part["holding"], outcome.mean_cost_by_part["backlog"]) == pytest.approx(
        (0, 5 * 112.5), rel=0.01
    )


def test_firm_orders_cost_the_same_in_every_scenario():
    item = Item("A", 2800, 1000, stock=5, backlog=15)
    tables = {"holding_costs": [[1, 2, 1]]}
    problem = book([item], [[10, 10, 30]], tables, firm_periods=3, setup_cost=7, shortfall_cost=3, balance_cost=0.5)
    outcome = simulate(making(problem, [16, 24, 0]))  # The periods end at -4, +10 and -20.
    assert outcome.mean_cost_by_part == {
        "paper": 40,
        "setups": 14,
        "holding": 20,
        "backlog": 120,
        "shortfall": 60,
        "balance": 12,
    }
    assert (outcome.mean_cost, outcome.cost_sd, outcome.cost_p95, outcome.fill_rate) == (266, 0, 266, 1 - 24 / 50)


def test_what_is_within_the_underrun_is_neither_late_nor_charged():
    # Demand is even on 70 to 130, so it exceeds the 100 made and the 10 let off one time in three, by 10 on average.
    outcome = simulate(making(book(SHEET, [100], underrun=0.1), [100]))
    assert (outcome.mean_cost_by_part["holding"], outcome.mean_cost_by_part["backlog"]) == pytest.approx(
        (7.5, 5 * 10 / 3), rel=0.01
    )
    assert outcome.fill_rate == pytest.approx(1 - 10 / 3 / 100, abs=0.001)


def test_done_periods_count_only_for_the_stock_that_they_leave():
    problem = book(SHEET, [[100, 50]], done_periods=1, firm_periods=1)
    done = Run(0, 2800, 100, (LaneGroup(0, 1, 100),))
    problem = replace(problem, fixed_runs=(done,), actuals=(Actual(0, 0, made=90, ordered=120),))
    outcome = simulate(making(problem, [0, 70]))  # 30 are owed, and then 10 of the 50.
    assert (outcome.mean_cost, outcome.cost_sd, outcome.fill_rate) == (70 + 5 * 10, 0, 0.8)


def test_order_lines_do_not_deviate_and_their_priority_weighs_on_their_own_backlog():
    # The forecast's part is even on -100 to 300 and cut off at 0, so its mean is 112.5.
    problem = replace(book(SHEET, [100], deviation=2), lines=(OrderLine(0, 0, 400, priority=3),))
    assert scenario_demands_of(problem, np.arange(500)).min() == 400
    assert simulate(making(problem, [0])).mean_cost == pytest.approx(5 * (3 * 400 + 112.5), rel=0.002)


def test_paper_still_in_stock_is_at_its_grades_price_and_leaves_out_the_overrun():
    items = [Item("A", 1400, 1000, "kraft"), Item("B", 2800, 1000, "white", overrun=0.1)]
    problem = replace(
        book(items, [100, 100], deviation=0), rolls_table=(RollLot("kraft", 2800, 3), RollLot("white", 2800, 7))
    )
    assert simulate(making(problem, [120, 130])).end_stock_worth == pytest.approx(20 * 3 / 2 + (30 - 10) * 7)


def test_the_demands_that_are_handed_out_are_those_that_were_simulated():
    problem = random_book(1, 230, 3, paper_cost=0)
    picked = np.array([7, 499, 0])
    net = (problem.demand - scenario_demands_of(problem, picked)).cumsum(axis=2)
    totals = simulate(making(problem, problem.demand)).cost_by_scenario
    assert totals[picked] == pytest.approx(np.maximum(net, -5 * net).sum(axis=(1, 2)))


def test_no_demand_is_all_met():
    outcome = simulate(making(book(SHEET, [0]), [0]))
    assert (outcome.mean_cost, outcome.fill_rate) == (0, 1)


def test_the_scenarios_depend_on_the_seed_and_not_on_the_plan():
    problem = book(SHEET, [[100, 50]])
    ample = simulate(making(problem, [300, 0]))
    more = simulate(making(problem.with_settings(stance="box"), [310, 0]))
    assert more.cost_by_scenario - ample.cost_by_scenario == pytest.approx(10 + 2 * 10)
    assert not np.allclose(
        simulate(making(problem.with_settings(seed=1), [300, 0])).cost_by_scenario, ample.cost_by_scenario
    )


def test_a_plan_can_be_tried_on_other_demand():
    problem = book(SHEET, [100], firm_periods=1)
    assert simulate(making(problem, [100]), replace(problem, forecast=np.array([[120.0]]))).mean_cost == 100 + 5 * 20


@pytest.mark.parametrize(
    ("items", "periods", "distribution"), [(12, 7, "uniform"), (120, 3, "normal"), (10, MAX_PERIODS, "uniform")]
)
def test_it_agrees_with_many_independent_draws(items, periods, distribution):
    problem = random_book(3, items, periods, distribution=distribution, paper_cost=0)
    rng = np.random.default_rng(1)
    shape = (6000, items, periods)
    noise = rng.uniform(-1, 1, shape) if distribution == "uniform" else rng.standard_normal(shape)
    net = (problem.demand - np.maximum(0, problem.demand * (1 + 0.3 * noise))).cumsum(axis=2)
    totals = np.maximum(net, -5 * net).sum(axis=(1, 2))
    outcome = simulate(making(problem, problem.demand))
    assert outcome.mean_cost == pytest.approx(totals.mean(), rel=0.02)
    assert outcome.cost_sd == pytest.approx(totals.std(), rel=0.12)


def test_a_line_that_is_late_for_one_piece_fills_nothing():
    problem = replace(book(SHEET, [0], deviation=0), lines=(OrderLine(0, 0, 300), OrderLine(0, 0, 100)))
    assert simulate(making(problem, [399])).fill_rate == 0.75
