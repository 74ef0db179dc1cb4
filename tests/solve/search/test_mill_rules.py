"""Rolls, the clock, tolerances and the week under way: each by arithmetic, and all together against brute force."""

import numpy as np
import pytest

from multicut_xl.faults import InputError
from multicut_xl.problem import Actual, Item, OrderLine
from multicut_xl.rolls import RollLot
from multicut_xl.solve import solve
from multicut_xl.solve.patterns import rules
from tests.books import book, random_book
from tests.solve.brute import cheapest_sequence
from tests.solve.mills import any_mill
from tests.solve.oracle import again, assert_valid, planned, run_of, searched

FIRM = {"stance": "nominal"}


@pytest.mark.parametrize(("share", "metres"), [("yes", 10_000), ("no", 15_000)])
def test_items_of_one_length_can_share_a_cutter(share, metres):
    problem = book([(1200, 1000), (880, 1000)], [10_000] * 2, roll_width=2100, cutters=1, share_cutters=share)
    assert planned(problem, "cut").length_by_period.sum() == pytest.approx(metres)


@pytest.mark.parametrize(("blade_width", "lanes"), [(10.0, 4), (10.1, 3)])
def test_a_blade_takes_its_width_between_each_two_lanes(blade_width, lanes):
    plan = planned(book([(500, 1000)], [120], roll_width=2030, blade_width=blade_width), "cut")
    assert plan.length_by_period.sum() == 120 / lanes


def test_the_cheap_roll_is_used_up_first_and_one_more_metre_of_it_saves_the_difference():
    lots = [RollLot("", 1000, price=1, available=30), RollLot("", 1100, price=1.5)]
    plan = solve(book([(1000, 1000)], [100], lots=lots, **FIRM), "plan")
    assert sorted((run.roll_width, run.length) for run in plan.runs) == [(1000, 30), (1100, 70)]
    assert plan.paper_shadow_prices[:, 0] == pytest.approx([0.5, 0])


def test_a_plan_runs_late_until_its_paper_arrives_but_a_cut_counts_it_all():
    problem = book([(1000, 1000)], [[100, 0, 0]], lots=[RollLot("", 1000, 1, 40), RollLot("", 1000, 1, 60, 2)], **FIRM)
    assert planned(problem).length_by_period.tolist() == [40, 0, 60]
    assert planned(problem, "cut").length_by_period.tolist() == [100]


def test_a_cut_with_too_little_paper_names_the_grade():
    items = [Item("A", 1000, 1000, "kraft"), Item("B", 1000, 1000, "liner")]
    with pytest.raises(InputError, match=r"too little paper of liner.*99 m.*B would be short") as error:
        solve(book(items, [100, 100], lots=[RollLot("kraft", 1000, 1, 100), RollLot("liner", 1000, 1, 99)]), "cut")
    assert "kraft" not in str(error.value)


def test_set_ups_and_roll_changes_take_their_minutes_from_the_hours():
    clock = {"speed": 10.0, "hours": 1, "setup_minutes": 5.0, "roll_change_minutes": 15.0}
    plan = planned(book([(2800, 1000)], [[1000, 0]], **clock | FIRM))
    assert plan.length_by_period.tolist() == [400, 550]
    assert plan.start_and_end_minutes == ((0, 60), (0, 60))


@pytest.mark.parametrize(("cost", "changes"), [(1.0, 2), (50.0, 1)])
def test_a_roll_is_changed_only_where_the_paper_saved_pays_for_it(cost, changes):
    # The narrow roll saves half of 40 m.
    problem = book([(2000, 1000), (1000, 1000)], [40, 40], roll_width=[2000, 1000], slitters=1, roll_change_cost=cost)
    assert planned(problem, "cut").needs_roll_change.sum() == changes


@pytest.mark.parametrize(("tolerance", "runs"), [(0.0, 2), (0.1, 1)])
def test_a_tolerance_saves_a_run_but_makes_no_more_or_less_for_its_own_sake(tolerance, runs):
    settings = {"overrun": tolerance, "underrun": tolerance, "setup_cost": 1.0, "cutters": 2}
    assert len(planned(book([(1500, 1000), (1300, 1000)], [1000, 1080], **settings), "cut").runs) == runs
    assert planned(book([(1400, 1000)], [1000], **settings), "cut").pieces_made.sum() == 1000


def test_with_too_few_hours_the_item_of_higher_priority_is_on_time():
    for urgent in 0, 1:
        lines = [OrderLine(item, 0, 60, priority=1 + (item == urgent)) for item in (0, 1)]
        problem = book([(2800, 1000)] * 2, [[0, 0]] * 2, lines=lines, speed=1.0, hours=1)
        assert planned(problem).pieces_made[urgent].tolist() == [60, 0]


@pytest.mark.parametrize(("pieces", "lanes", "cuts"), [(3, 3, 1), (5, 3, 2), (7, 4, 2)])
def test_no_lane_is_cut_that_nobody_needs(pieces, lanes, cuts):
    plan = planned(book([(600, 1000)], [pieces], setup_cost=1.0), "cut")
    assert [run.lane_groups for run in plan.runs] == [((0, lanes, cuts),)]


def test_on_a_full_day_an_order_gets_its_last_sheet_at_the_expense_of_one_that_is_late_anyway():
    items = [Item("Pad", 900, 1000, "kraft", backlog_cost=5.5), Item("Lid", 900, 1000, "liner")]
    plan = planned(book(items, [30_001, 90_000], capacity=20_000, **FIRM))
    assert plan.pieces_short_at_end.tolist() == [0, 90_000 - 3 * 9_999]


def test_the_rest_of_the_week_starts_from_what_was_really_made_and_ordered_and_keeps_the_fixed_runs():
    fixed = [run_of(0, 50, (0, 1, 50)), run_of(2, 7.5, (0, 1, 7))]
    week = {"fixed_runs": fixed, "actuals": [Actual(0, 0, made=45, ordered=60)], "done_periods": 1, "min_run": 10.0}
    plan = planned(book([(2800, 1000)], [[50, 20, 30]], **week | FIRM))
    assert plan.runs == (run_of(1, 35, (0, 1, 35)), fixed[1], run_of(2, 23, (0, 1, 23)))
    assert plan.objective == pytest.approx(35 + 7.5 + 23)


@pytest.mark.parametrize("change_cost", [0.5, 50.0])
def test_with_a_cost_for_change_and_nothing_changed_planning_again_adds_no_run(change_cost, brief):
    problem = random_book(6, 8, 3, setup_cost=20.0, holding_cost=0.02, backlog_cost=0.5, gap=0.02)
    assert not planned(again(problem, planned(problem), change_cost=change_cost)).is_run_new.any()


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("job", ["plan", "cut"])
def test_under_any_mix_of_rules_no_short_sequence_of_runs_beats_the_plan_or_its_bound(seed, job):
    problem = any_mill(seed, 2, 2, 2)
    least = cheapest_sequence(problem, job, most_runs=2, most_cuts=2 + (job == "cut"))
    plan = searched(problem, job)
    assert plan.lower_bound <= least + 1e-6 or least == np.inf
    if least < np.inf:
        assert_valid(plan)
        assert plan.objective <= least + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_a_mills_rules_gives_a_valid_week_above_its_bound(seed, brief, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(rules, "MOST_LISTED", 0)
    planned(any_mill(seed, 3 + seed % 6, 1 + seed % 4, 200))
