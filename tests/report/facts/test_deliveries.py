"""Pieces going to order lines. Every figure is worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from multicut_xl.problem import Actual, OrderLine
from multicut_xl.report.facts.deliveries import deliveries, late_deliveries
from multicut_xl.report.facts.lateness import late_items, rounded_backlog
from multicut_xl.solve import solve
from tests.books import book
from tests.report.weeks import changed, ordered


def outcomes(plan):
    return [(delivery.delivered_pieces, delivery.pieces_short, delivery.ready_period) for delivery in deliveries(plan)]


def test_pieces_go_to_lines_by_due_date_then_by_priority_then_in_the_lists_order():
    lines = [
        (2, 40, "", "last due"),
        (1, 30, "", "usual"),
        (1, 30, "", "usual too"),
        (1, 50, "", "urgent", "", 2),
    ]
    plan = ordered(lines, [60, 30, 30])
    # To date there are 60, 90 and 120. In turn the lines need 50, 80, 110 and 150.
    assert outcomes(plan) == [(10, 30, None), (30, 0, 1), (30, 0, 2), (50, 0, 0)]
    assert [d.pieces_from_runs for d in deliveries(plan)] == [
        ((2, 10),),
        ((0, 10), (1, 20)),
        ((1, 10), (2, 20)),
        ((0, 50),),
    ]
    assert [d.line.order for d in late_deliveries(plan)] == ["last due", "usual too"]


def test_a_large_shortage_is_worse_than_an_urgent_line_that_lacks_a_piece():
    plan = ordered([(0, 100, "", "urgent", "", 3), (0, 500, "", "large")], [99])
    assert [d.line.order for d in late_deliveries(plan)] == ["large", "urgent"]


def test_with_too_few_hours_the_line_with_the_higher_priority_is_on_time():
    # Each line takes the whole 100 m that a day has time for.
    problem = book([(2800, 1000), (2799, 1000)], [[0, 0]] * 2, speed=1, hours=100 / 60, shortfall_cost=100)
    for urgent in (0, 1):
        lines = tuple(OrderLine(item, 0, 100, priority=3 if item == urgent else 1) for item in (0, 1))
        found = deliveries(solve(replace(problem, lines=lines), "plan"))
        assert (found[urgent].ready_period, found[urgent].why_late) == (0, "")
        assert (found[1 - urgent].ready_period, found[1 - urgent].why_late) == (1, "No capacity")


def test_old_backlog_comes_first_then_overdue_lines_by_their_dates_and_the_forecast_after_a_periods_lines():
    lines = [(-1, 10, "2027-02-20"), (-1, 10, "2027-02-01"), (0, 10, "2027-03-01"), (1, 10, "2027-03-02")]
    plan = ordered(lines, [0, 15, 40], forecast=[25, 0, 0], item={"stock": 20, "backlog": 5})
    # To date 20, 35 and 75. In turn: backlog 5, February 1st 15, February 20th 25, the line 35, the forecast 60, 70.
    assert [d.ready_period for d in deliveries(plan)] == [1, 0, 1, 2]
    assert [d.why_late for d in deliveries(plan)] == [
        "Cheaper later",
        "Already overdue",
        "Cheaper later",
        "Cheaper later",
    ]


def test_what_is_within_the_underrun_is_complete_and_only_the_rest_is_short():
    assert outcomes(ordered([(0, 100), (1, 100)], [90, 90], underrun=0.1)) == [(90, 0, 0), (90, 0, 1)]
    assert outcomes(ordered([(0, 100), (1, 100)], [100, 70], underrun=0.1)) == [(90, 0, 0), (80, 10, None)]


@pytest.mark.parametrize(("pieces", "made", "short"), [(1001, 951, 0), (1001, 950, 1), (1, 0, 1), (10, 9, 1)])
def test_a_line_is_short_until_it_has_the_whole_piece_at_the_edge_of_its_underrun(pieces, made, short):
    plan = ordered([(0, pieces)], [made], underrun=0.05)  # The edges are 950.95, 0.95 and 9.5.
    assert outcomes(plan) == [(made, short, None if short else 0)]
    assert sum(item.pieces_short for item in late_items(plan)) == short


def test_a_line_that_never_ships_comes_before_one_that_is_a_day_late():
    plan = ordered([(0, 500, "", "late"), (1, 1000, "", "all but one")], [0, 1499])
    assert [d.line.order for d in late_deliveries(plan)] == ["all but one", "late"]


def test_a_line_takes_its_overrun_only_once_the_others_are_full_and_the_rest_is_stock():
    assert outcomes(ordered([(0, 100), (0, 100)], [205], overrun=0.1)) == [(105, 0, 0), (100, 0, 0)]
    assert outcomes(ordered([(0, 100), (0, 100)], [300], item={"overrun": 0.1})) == [(110, 0, 0), (110, 0, 0)]


def test_a_line_ships_once_with_what_there_is_and_nothing_follows():
    tolerance = {"overrun": 0.1, "underrun": 0.1}
    assert outcomes(ordered([(0, 100), (1, 100)], [95, 105], **tolerance)) == [(95, 0, 0), (105, 0, 1)]
    assert outcomes(ordered([(0, 100)], [95, 5], **tolerance)) == [(95, 0, 0)]


def test_done_periods_count_with_what_they_really_made():
    plan = ordered([(0, 50), (0, 20), (1, 40)], [100, 30], done_periods=1)
    plan = changed(replace(plan, runs=plan.runs[1:]), fixed_runs=plan.runs[:1], actuals=(Actual(0, 0, 60),))
    assert outcomes(plan) == [(50, 0, 0), (20, 0, 1), (20, 20, None)]
    assert deliveries(plan)[1].pieces_from_runs == ((0, 10),)
    assert deliveries(plan)[1].why_late == "Already overdue"


def test_a_line_that_goes_ahead_of_a_late_forecast_takes_no_piece_that_is_cut_after_it_ships():
    plan = ordered([(1, 50)], [60, 0, 90], forecast=[100, 0, 0], late_cost=1000)
    (delivery,) = deliveries(plan)
    assert delivery.ship_period == 1
    assert delivery.pieces_from_runs == ((0, 50),)


def test_a_run_gives_a_line_only_its_good_pieces():
    (delivery,) = deliveries(ordered([(1, 150)], [100, 100], spoilage=0.1))
    assert delivery.pieces_from_runs == ((0, 90), (1, 60))
    assert delivery.completing_run_index == 1


def test_a_line_that_spoilage_leaves_a_part_of_a_piece_short_makes_its_item_late():
    plan = ordered([(0, 10)], [10], spoilage=0.02)
    assert [item.pieces_short for item in late_items(plan)] == [1]


def test_a_cut_covers_lines_whenever_they_are_due():
    plan = ordered([(-1, 10), (2, 30)], [40, 0, 0])
    assert [(d.delivered_pieces, d.is_late) for d in deliveries(replace(plan, job="cut"))] == [(10, False), (30, False)]


@pytest.mark.parametrize("seed", range(30))
def test_the_lines_agree_with_the_items_own_backlog_and_no_piece_is_given_twice(seed):
    rng = np.random.default_rng(seed)
    lines = list(zip(rng.integers(-1, 4, 6).tolist(), rng.integers(1, 200, 6).tolist(), strict=True))
    tolerance = {"overrun": rng.choice([0, 0.1]), "underrun": rng.choice([0, 0.07])}
    plan = ordered(lines, rng.integers(0, 300, 4).tolist(), item={"stock": 25}, **tolerance)
    found = deliveries(plan)
    assert (
        sum(d.pieces_short for d in found)
        == rounded_backlog(plan)[0, -1]
        == pytest.approx(plan.pieces_short_at_end[0], abs=1)
    )
    for t in range(4):
        assert any(d.line.period <= t and (d.ready_period is None or d.ready_period > t) for d in found) == (
            rounded_backlog(plan)[0, t] > 0
        )
    for n, run in enumerate(plan.runs):
        assert (
            sum(pieces for d in found for own, pieces in d.pieces_from_runs if own == n)
            <= run.lane_groups[0].cuts_per_lane
        )
    assert sum(d.delivered_pieces for d in found) <= 25 + plan.pieces_made.sum()
    assert all(d.delivered_pieces <= d.open_pieces * (1 + tolerance["overrun"]) for d in found)
