"""The costs that `preset=mill` works out, and the plans that they give."""

from dataclasses import replace

import pytest

from multicut_xl.preset import with_preset_costs
from multicut_xl.problem import Item, OrderLine
from tests.books import book
from tests.solve.oracle import planned


def at_a_mills_costs(sizes, demand, **settings):
    return with_preset_costs(book(sizes, demand, preset="mill", **settings), given=settings)


def test_the_costs_follow_the_price_of_the_paper():
    problem = at_a_mills_costs([(1400, 1000)], [100_000], paper_cost=0.5)
    assert (problem.settings.setup_cost, problem.settings.roll_change_cost) == (30, 70)
    assert problem.base_backlog_cost[0, 0] == pytest.approx(0.2 * 0.25)
    assert problem.base_shortfall_cost[0] == pytest.approx(5 * 0.25)


def test_a_small_order_is_dearer_to_leave_unmade_but_no_dearer_to_hold():
    problem = at_a_mills_costs([(1400, 1000)], [10])
    assert problem.base_shortfall_cost[0] == pytest.approx(5 * (60 + 140) / 10)
    assert problem.holding_cost[0, 0] == pytest.approx(0.001 * 0.5)


def test_a_cost_that_is_given_stays_as_given():
    problem = at_a_mills_costs([(1400, 1000)], [10], setup_cost=7.0, shortfall_cost=0.1)
    assert problem.settings.setup_cost == 7
    assert problem.base_shortfall_cost.tolist() == [0.1]


def test_in_inches_a_set_up_costs_the_feet_in_60_metres():
    assert at_a_mills_costs([(50, 40)], [1000], unit="in", roll_width=110).settings.setup_cost == 197


@pytest.mark.parametrize(("reel_length", "length", "setup_cost"), [(None, 1e3, 0.5), (5000, 5e6, 2500), (1, 1e3, 60)])
def test_on_a_winder_a_set_up_costs_half_a_set_unless_it_is_planned_by_the_metre(reel_length, length, setup_cost):
    problem = replace(book([Item("Reel", 700, length, reel_length=reel_length)], [20], preset="mill"), is_winder=True)
    assert with_preset_costs(problem, given=()).settings.setup_cost == setup_cost


@pytest.mark.parametrize(("pieces", "late_cost"), [(100, 1000), (10_000, 15_000)])
def test_a_late_line_costs_1000_metres_or_three_average_lines(pieces, late_cost):
    problem = at_a_mills_costs([(1400, 1000)], [0], lines=[OrderLine(0, 0, pieces)])
    assert problem.settings.late_cost == late_cost


def test_a_forecast_of_a_few_sheets_is_made_though_its_paper_is_worth_less_than_a_set_up():
    plan = planned(at_a_mills_costs([(1200, 1000), (700, 250)], [[3, 5], [0, 9]], deviation=0.0))
    assert not plan.pieces_short_at_end.any()


def test_a_narrow_item_is_made_though_it_leaves_most_of_the_web_empty():
    assert not planned(at_a_mills_costs([(200, 1000)], [50_000], slitters=2, deviation=0.0)).pieces_short_at_end.any()
