from dataclasses import replace

import pytest

from multicut_xl.problem import Actual, Item
from multicut_xl.rolls import RollLot
from multicut_xl.studies.estimate import estimate
from tests.books import book


def test_two_sizes_that_fill_the_roll_save_a_third_on_the_single_cutter():
    found = estimate(book([(600, 1000), (400, 500)], [10, 20], roll_width=1000, slitters=2))
    # Alone, the first takes 10 m on one lane and the second 5 m on two. Together they take 10 m.
    assert (found.lengths["single_cutter"], found.lengths["width"], found.lower_bound) == (15, 10, 10)
    assert (found.saving["width"], found.trim_loss["single_cutter"]) == pytest.approx((1 / 3, 1 / 3))
    assert found.lengths[found.best_rule] == 10
    assert found.trim_loss[found.best_rule] == pytest.approx(0)


def test_it_covers_the_periods_and_the_backlog_less_stock_on_the_widest_roll_less_its_trim():
    item = Item("A", 500, 1000, stock=4, backlog=2)
    found = estimate(book([item], [[10, 12]], roll_width=[900, 1500], edge_trim=20))
    assert set(found.lengths.values()) == {10}  # 20 pieces on two lanes.
    assert found.best_rule != "single_cutter"


def test_grades_are_cut_apart():
    items = [Item("A", 600, 1000, "kraft"), Item("B", 400, 500, "liner")]
    assert set(estimate(book(items, [10, 20], roll_width=1000)).lengths.values()) == {15}


def test_no_orders_take_no_paper():
    found = estimate(book([(500, 800)], [0]))
    assert {*found.lengths.values(), *found.saving.values(), *found.trim_loss.values()} == {0}


def test_each_grade_is_cut_from_its_own_widest_roll_and_what_is_done_is_not_cut_again():
    items = [Item("A", 1000, 1000, "kraft"), Item("B", 500, 1000, "liner")]
    lots = RollLot("kraft", 2000), RollLot("kraft", 1000), RollLot("liner", 600)
    problem = book(items, [[10, 20], [0, 10]], roll_width=[2000, 1000, 600], done_periods=1)
    found = estimate(replace(problem, rolls_table=lots, actuals=(Actual(0, 0, made=10),)))
    # 10 m of two lanes on 2,000, and 10 m of one lane on 600.
    assert found.lengths[found.best_rule] == 20
    assert found.trim_loss[found.best_rule] == pytest.approx(100 / 2600)
