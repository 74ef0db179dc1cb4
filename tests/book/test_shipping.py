"""What ships when, against arithmetic."""

from dataclasses import replace

import numpy as np
import pytest

from multicut_xl.plans import Plan
from multicut_xl.problem import DoneShipment, Item, OrderLine
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.curves import plan_job_curves
from tests.books import book

SHEET = Item("A", 2800, 1000)  # One piece takes a metre of the whole roll, so its paper costs 1.


def making(pieces, lines, forecast=None, item=SHEET, **settings):
    problem = book([item], [forecast or [0] * len(pieces)], lines=lines, **{"deviation": 0} | settings)
    runs = tuple(Run(t, 2800.0, float(count), (LaneGroup(0, 1, count),)) for t, count in enumerate(pieces) if count)
    return Plan(problem, "plan", runs)


def shipped(plan):
    return [(one.ship_period, one.pieces) for one in plan.shipping.shipments]


def test_a_line_waits_for_its_day_and_is_ready_when_its_last_piece_is_cut():
    (shipment,) = making([60, 40, 0], [OrderLine(0, 2, 100)]).shipping.shipments
    assert (shipment.ready_period, shipment.ship_period, shipment.is_late) == (1, 2, False)


def test_a_line_that_lacks_one_piece_is_late_as_a_whole():
    plan = making([99, 0, 1], [OrderLine(0, 0, 100, priority=2)], late_cost=7)
    assert shipped(plan) == [(2, 100)]
    assert plan.costs["late"] == 2 * 2 * 7
    assert plan.costs["backlog"] == 2 * 2 * 5


def test_a_line_that_is_never_complete_is_late_until_the_plan_ends():
    plan = making([0, 70, 0], [OrderLine(0, 1, 100, late_cost=3)], late_cost=7, shortfall_cost=2)
    assert plan.shipping.shipments[0][:5] == (None, None, 70, 30, True)
    assert plan.costs["late"] == 2 * 3
    assert plan.costs["shortfall"] == 30 * 2


def test_nothing_follows_a_line_that_shipped_within_its_underrun():
    plan = making([95, 5], [OrderLine(0, 0, 100, underrun=0.05)])
    assert shipped(plan) == [(0, 95)]
    assert plan.net_stock.tolist() == [[0, 5]]
    assert plan.costs["tolerance"] == pytest.approx(5 * 1.1)


def test_each_line_has_its_own_tolerance():
    lines = [OrderLine(0, 0, 100, overrun=0.1), OrderLine(0, 0, 100), OrderLine(0, 0, 100, overrun=0)]
    plan = making([400], lines, overrun=0.05)
    assert shipped(plan) == [(0, 110), (0, 105), (0, 100)]
    assert plan.costs["tolerance"] == pytest.approx(-15 * 0.9)


def test_a_tolerance_is_a_share_of_the_whole_quantity_whatever_has_shipped():
    line = OrderLine(0, 0, 1000, shipped=600, overrun=0.1, underrun=0.1)
    assert shipped(making([300], [line])) == [(0, 300)]
    assert shipped(making([299], [line])) == [(None, 299)]
    assert shipped(making([900], [line])) == [(0, 500)]


def test_a_line_takes_no_more_than_its_least_from_pieces_that_a_later_line_needs():
    lines = [OrderLine(0, 0, 100), OrderLine(0, 1, 100)]
    assert shipped(making([185, 0], lines, underrun=0.1, overrun=0.1)) == [(0, 95), (1, 90)]


@pytest.mark.parametrize("small_ones_due", [0, 1])
def test_one_large_line_is_late_rather_than_five_small_ones(small_ones_due):
    lines = [OrderLine(0, 0, 500), *[OrderLine(0, small_ones_due, 100)] * 5]
    assert shipped(making([500, 0, 500], lines, late_cost=50)) == [(2, 500), *[(small_ones_due, 100)] * 5]


def test_a_line_pays_its_own_priority_and_not_that_of_another():
    plan = making([100, 0, 100], [OrderLine(0, 0, 100, priority=9), OrderLine(0, 1, 100)])
    assert plan.costs["backlog"] == 100 * 5


def test_spoilt_pieces_neither_ship_nor_count_as_stock():
    plan = making([110], [OrderLine(0, 0, 100)], spoilage=0.1)
    assert plan.shipping.shipments[0].pieces_short == pytest.approx(1)


def test_filler_earns_nine_tenths_of_its_paper_up_to_its_limit():
    plan = making([150], [OrderLine(0, 0, 100)], item=replace(SHEET, filler=30))
    assert shipped(plan) == [(0, 100)]
    assert plan.costs["tolerance"] == pytest.approx(-30 * 0.9)


def test_an_overrun_leaves_the_forecasts_safety_stock_alone():
    plan = making([230], [OrderLine(0, 0, 100, overrun=0.5)], forecast=[100], deviation=0.2, stance="box")
    assert shipped(plan) == [(0, 110)]


def test_pieces_that_left_in_a_done_period_are_not_promised_again():
    gone = OrderLine(0, 0, 100, underrun=0.1, shipment_in_done_period=DoneShipment(0, 100))
    plan = making([0, 0], [gone, OrderLine(0, 1, 10)], item=replace(SHEET, stock=100), done_periods=1)
    assert shipped(plan) == [(0, 100), (None, 0)]


@pytest.mark.parametrize("seed", range(40))
def test_no_way_of_shipping_costs_less_than_the_pooled_curves_that_the_bound_uses(seed):
    rng = np.random.default_rng(seed)
    lines = [
        OrderLine(0, int(rng.integers(-1, 3)), float(rng.integers(1, 90)), priority=float(rng.integers(1, 4)),
                  overrun=rng.choice([0, 0.2]), underrun=rng.choice([0, 0.2]))
        for _ in range(4)
    ]  # fmt: skip
    forecast = rng.integers(0, 40 * (seed % 2) + 1, 3).tolist()
    stance = ("budget", "expected", "distribution-free")[seed % 3]
    plan = making(rng.integers(0, 130, 3).tolist(), lines, forecast, stance=stance, deviation=0.3, shortfall_cost=4)
    pooled = plan_job_curves(plan.problem).cost(plan.pieces_made.cumsum(axis=1)).sum() + plan.costs["paper"]
    assert pooled <= plan.objective + 1e-6
