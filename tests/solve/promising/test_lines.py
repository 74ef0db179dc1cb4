"""Orders ship whole: each rule by arithmetic, and all together against a ledger and against brute force."""

from dataclasses import replace

import numpy as np
import pytest

from multicut_xl.preset import with_preset_costs
from multicut_xl.problem import Item, OrderLine
from multicut_xl.rolls import RollLot
from tests.books import book
from tests.solve.brute import cheapest_sequence
from tests.solve.ledger import assert_ships_whole
from tests.solve.mills import any_mill, with_lines, with_machines
from tests.solve.oracle import again, assert_valid, planned, searched

pytestmark = pytest.mark.usefixtures("brief")
FULL = 2800, 1000  # A sheet of this size takes a metre of the whole web.


def lines_book(sizes, lines, periods, **settings):
    """Return a book of these lines alone, at a mill's costs."""
    problem = book(sizes, [[0] * periods] * len(sizes), lines=lines, preset="mill", **settings)
    return with_preset_costs(problem, given=settings)


def ships(plan):
    return [shipment.ship_period for shipment in plan.shipping.shipments]


@pytest.mark.parametrize("small_width", [2800, 1500])
def test_where_one_large_line_or_five_small_ones_must_be_late_it_is_the_large_one(small_width):
    # The day has 6,000 m. The large line takes 5,500 of them, and the small ones 1,000 each.
    sizes = [FULL, *[(small_width, 1000)] * 5]
    lines = [OrderLine(0, 0, 5500), *(OrderLine(item, 0, 1000) for item in range(1, 6))]
    assert ships(planned(lines_book(sizes, lines, 2, speed=100.0, hours=1))) == [1, 0, 0, 0, 0, 0]


def test_a_large_line_whose_priority_outweighs_the_small_ones_is_on_time():
    lines = [OrderLine(0, 0, 5500, priority=4), OrderLine(1, 0, 600), OrderLine(2, 0, 600)]
    problem = lines_book([FULL] * 3, lines, 2, speed=100.0, hours=1, backlog_cost=0.0)
    assert ships(planned(problem)) == [0, 1, 1]


def test_a_line_of_six_sheets_is_on_time_though_it_needs_a_roll_and_a_run_of_its_own():
    items = [Item("Lid", 900, 1000, "kraft"), Item("Sample", 500, 700, "liner")]
    plan = planned(lines_book(items, [OrderLine(0, 1, 30_000), OrderLine(1, 0, 6)], 2, min_run=150.0))
    assert ships(plan) == [1, 0]


@pytest.mark.parametrize(("late_cost", "runs"), [(30.0, 1), (70.0, 2)])
def test_a_line_is_left_late_only_if_its_late_cost_is_less_than_the_run_that_it_needs(late_cost, runs):
    costs = {
        "setup_cost": 50.0,
        "holding_cost": 1.0,
        "backlog_cost": 0.0,
        "shortfall_cost": 9.0,
        "late_cost": late_cost,
    }
    problem = book([FULL], [[0, 0]], lines=[OrderLine(0, 0, 10), OrderLine(0, 1, 1000)], **costs)
    assert len(planned(problem).runs) == runs


def test_a_line_that_cannot_be_on_time_ships_as_soon_as_its_paper_is_there():
    lots = [RollLot("", 2800, 1.0, 900), RollLot("", 2800, 1.0, 5000, period=2)]
    assert ships(planned(lines_book([FULL], [OrderLine(0, 0, 1000)], 4, lots=lots))) == [2]


def test_nothing_is_cut_for_a_line_that_has_shipped_within_its_underrun():
    # Monday has time for 9,600 of the 10,000. On Friday a lane beside the other item would be free.
    lines = [OrderLine(0, 0, 10_000, underrun=0.05, overrun=0.05), OrderLine(1, 4, 5000)]
    plan = planned(lines_book([(1400, 1000), (1401, 1000)], lines, 5, speed=80.0, hours=1, slitters=2))
    assert plan.pieces_made[0].tolist() == [9600, 0, 0, 0, 0]


def test_a_later_line_gets_no_pieces_for_the_tolerance_of_an_earlier_one():
    lines = [OrderLine(0, 0, 10_000, underrun=0.1, overrun=0.1), OrderLine(0, 2, 500), OrderLine(1, 2, 5000)]
    plan = planned(lines_book([(1390, 1000), (1401, 1000)], lines, 3, holding_cost=0.05))
    assert plan.pieces_made[0].sum() == sum(shipment.pieces for shipment in plan.shipping.shipments[:2])


def test_planning_again_takes_a_cancelled_lines_lane_out_of_its_run_at_no_cost():
    sizes = [(2000, 1000), (800, 1000)]
    first = planned(lines_book(sizes, [OrderLine(0, 0, 5000), OrderLine(1, 0, 5000)], 1))
    second = planned(again(lines_book(sizes, [OrderLine(0, 0, 5000)], 1), first))
    assert [run.lane_groups for run in second.runs] == [((0, 1, 5000),)]
    assert second.costs["changes"] == 0


def test_a_line_that_has_had_a_part_gets_the_rest_with_the_tolerance_of_its_whole_quantity():
    lines = [OrderLine(0, 0, 1000, shipped=800, underrun=0.1)]
    plan = planned(lines_book([FULL], lines, 1, capacity=150.0))
    assert plan.shipping.shipments[0][:3] == (0, 0, 150)


@pytest.mark.parametrize("job", ["plan", "cut"])
def test_spoilage_is_cut_on_top_of_the_order(job):
    plan = planned(lines_book([FULL], [OrderLine(0, 0, 1000)], 1, spoilage=0.03), job)
    assert plan.runs[0].lane_groups[0].cuts_per_lane == 1031  # 1,030 would give only 999.1 good ones.


@pytest.mark.parametrize(("width", "made"), [(2000, 700), (1400, 0)])
def test_filler_is_cut_only_from_paper_that_would_be_trim(width, made):
    items = [Item("Order", width, 1000), Item("Stock size", 700, 1000, filler=700)]
    assert planned(lines_book(items, [OrderLine(0, 0, 10_000)], 1)).pieces_made[1].sum() == made


def test_a_forecast_is_made_beside_the_lines_of_its_item():
    problem = lines_book([FULL], [OrderLine(0, 0, 1000, overrun=0.1)], 2, deviation=0.0)
    plan = planned(replace(problem, forecast=np.array([[0.0, 300.0]])))
    assert plan.pieces_made.sum() == 1300


@pytest.mark.parametrize("seed", range(16))
def test_no_short_sequence_of_runs_beats_the_plan_or_its_bound_on_a_tiny_book_of_lines(seed):
    problem = with_lines(any_mill(seed, 2, 2, 2), seed, 3, 2)
    least = cheapest_sequence(problem, "plan", most_runs=2, most_cuts=2)
    plan = searched(problem, "plan")
    assert_valid(plan)
    assert plan.lower_bound <= least + 1e-6
    assert plan.objective <= least + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_any_book_of_lines_on_any_machines_ships_whole_and_is_above_its_bound(seed):
    problem = with_lines(any_mill(seed, 3 + seed % 4, 2 + seed % 3, 200), seed, 5 + seed % 6, 200)
    assert_ships_whole(planned(with_machines(problem, seed, 1 + seed % 3, 200)))
