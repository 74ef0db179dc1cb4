"""The rolls of each day are chosen before the runs, where a roll change is dear."""

from dataclasses import replace

import pytest

from multicut_xl.problem import Item
from multicut_xl.rolls import RollLot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import Relaxation
from multicut_xl.solve.search.annealing.grade_groups import GradeGroups
from multicut_xl.solve.search.annealing.roll_choice import RollChooser
from tests.books import book
from tests.solve.mills import any_mill, with_machines
from tests.solve.oracle import assert_valid, searched

DAYS = 4
ROLL_CHANGE_COST = 50.0


def two_grades(**settings):
    """Return a week in which each of two grades wants 100 m of one item every day, with no trim."""
    items = [Item("A1", 1000, 1000, "A"), Item("B1", 1000, 1000, "B")]
    costs = {"setup_cost": 1.0, "roll_change_cost": ROLL_CHANGE_COST, "backlog_cost": 20.0, "shortfall_cost": 50.0}
    return book(items, [[200] * DAYS] * 2, roll_width=2000, stance="nominal", **costs | settings)


def rolls_chosen(problem):
    """Return the model, and the mount-periods that are chosen, starting from making each grade every day."""
    model = Model.of(problem, "plan")
    *_, (relaxed, _) = Relaxation(model).generate_columns()
    daily = {(day, item, ((item, 2),)): 100.0 for day in range(DAYS) for item in range(2)}
    chooser = RollChooser(GradeGroups(model, relaxed, None), daily, steps=200, roll_change_cost=ROLL_CHANGE_COST)
    lengths = chooser(seed=0)
    return model, {(period, mount) for period, mount, _ in lengths}


def roll_changes(model, mount_periods):
    return model.charges.of_roll_changes(mount_periods).money / ROLL_CHANGE_COST


def test_each_roll_is_mounted_only_once_where_stock_is_cheap():
    model, mount_periods = rolls_chosen(two_grades(holding_cost=0.001))
    assert roll_changes(model, mount_periods) == 2


def test_both_rolls_run_every_day_where_a_day_of_stock_costs_more_than_a_roll_change():
    model, mount_periods = rolls_chosen(two_grades(holding_cost=1.0))
    assert len(mount_periods) == 2 * DAYS
    assert roll_changes(model, mount_periods) == DAYS + 1  # Each later day begins on the roll that is mounted already.


def test_a_roll_is_mounted_again_when_the_rest_of_its_paper_arrives():
    lots = [RollLot(grade, 2000, None, 200.0, period) for grade in "AB" for period in (0, 2)]
    model, mount_periods = rolls_chosen(two_grades(holding_cost=0.001, lots=lots))
    assert roll_changes(model, mount_periods) == 3


def test_the_whole_search_mounts_each_roll_once_and_runs_each_item_once():
    plan = searched(two_grades(holding_cost=0.001), "plan")
    assert_valid(plan)
    paper = 2 * DAYS * 100
    stock = 2 * 0.001 * (600 + 400 + 200)
    assert plan.objective == pytest.approx(paper + 2 * 1.0 + 2 * ROLL_CHANGE_COST + stock)


@pytest.mark.parametrize("seed", range(6))
def test_a_week_with_dear_roll_changes_keeps_every_rule_on_several_machines(seed, brief):
    problem = replace(with_machines(any_mill(seed, 8, 4, 200), seed, 2, 200), previous_named_runs=None)
    assert_valid(searched(problem.with_settings(roll_change_cost=300.0, gap=0.01), "plan"))
