"""Why a line is late, and what would cure it."""

from dataclasses import replace

import pytest

from multicut_xl.machines import MachineRow
from multicut_xl.plans import Plan
from multicut_xl.problem import Item, OrderLine
from multicut_xl.report.facts.cures import cure_text
from multicut_xl.report.facts.deliveries import deliveries, late_deliveries
from multicut_xl.rolls import RollLot
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve import solve
from tests.books import book
from tests.report.weeks import changed, ordered, two_machines


def advice(plan):
    (delivery,) = late_deliveries(plan)
    return delivery.why_late, cure_text(plan, delivery)


def test_a_line_that_is_on_time_needs_no_cure():
    plan = ordered([(0, 100)], [100])
    assert cure_text(plan, deliveries(plan)[0]) == ""


def test_a_full_day_needs_the_hours_of_a_run_for_the_missing_pieces():
    # Two lanes make the missing 220 pieces in 110 minutes, after a set-up of 10.
    plan = ordered([(0, 330)], [110, 220], speed=1, hours=(2, 8), setup_minutes=10)
    assert advice(plan) == ("No capacity", "Add about 2 hours by Day 1, or agree on Day 2.")


def test_the_blade_between_two_lanes_does_not_count_against_max_trim():
    # Two lanes of 1,390 mm and a blade fill the roll, so they make the missing 220 pieces in 110 minutes.
    plan = ordered([(0, 330)], [110, 220], speed=1, hours=(2, 8), setup_minutes=10, blade_width=20)
    plan = changed(plan, items=(Item("A", 1390, 1000),))
    plan = replace(plan, problem=plan.problem.with_settings(max_trim=10))
    assert advice(plan) == ("No capacity", "Add about 2 hours by Day 1, or agree on Day 2.")


def test_idle_hours_that_are_too_few_for_a_line_count_towards_its_cure():
    # The line takes 300 minutes, and the first day has 120 of them idle.
    plan = ordered([(0, 600)], [0, 600], speed=1, hours=(2, 12))
    assert advice(plan) == ("No capacity", "Add about 3 hours by Day 1, or agree on Day 2.")


def test_a_capacity_is_cured_in_web_length():
    plan = ordered([(0, 300)], [100], capacity=100)
    assert advice(plan) == ("No capacity", "Add about 100 m of capacity by Day 1.")


def test_a_closed_day_without_a_clock_is_cured_by_working_on_it():
    plan = ordered([(0, 100)], [0, 100], capacity=(0, 500))
    assert advice(plan) == ("No capacity", "Let the machine work on Day 1, or agree on Day 2.")


def test_a_lack_of_paper_names_the_roll_the_amount_and_the_day():
    plan = changed(ordered([(0, 1100)], [100], item={"grammage": 100}), rolls_table=(RollLot("", 2800, 1, 100),))
    assert advice(plan) == ("No paper", "Get about 500 m (0.14 t) more of 2,800 mm paper by Day 1.")


def test_a_line_that_lacks_both_paper_and_time_asks_for_both():
    plan = changed(ordered([(0, 300)], [60], speed=1, hours=1), rolls_table=(RollLot("", 2800, 1, 60),))
    assert advice(plan)[1] == "Get about 120 m more of 2,800 mm paper and add about 2 hours by Day 1."


def test_a_line_that_lacks_a_few_pieces_can_be_talked_over():
    assert "ask the customer to do without 5 pieces" in advice(ordered([(0, 1000)], [995]))[1]


def test_an_overdue_line_that_ships_at_once_needs_only_a_word_with_its_customer():
    assert advice(ordered([(-1, 100)], [100])) == ("Already overdue", "Tell the customer that it ships on Day 1.")


def test_a_line_that_could_have_been_on_time_needs_a_higher_priority():
    assert advice(ordered([(0, 100)], [0, 100])) == ("Cheaper later", "Raise the line's priority, or agree on Day 2.")


def test_only_the_machines_that_may_cut_an_item_count_for_its_cure():
    plan = two_machines()
    only_west = replace(plan.problem.items[1], machines=("West",))
    larger = replace(plan.problem.lines[2], quantity=270)
    plan = changed(plan, items=(plan.problem.items[0], only_west), lines=(*plan.problem.lines[:2], larger))
    # West has 20 minutes idle, of which a set-up takes 10. The other 110 pieces take 110 minutes and a set-up.
    assert advice(plan) == ("No capacity", "Add about 2 hours on West by Day 1.")


def test_hours_are_not_asked_for_on_a_machine_whose_paper_has_not_arrived():
    lots = [RollLot("", 2800), RollLot("", 2000, period=1)]
    problem = book([(1000, 1000)], [[0, 0]], lines=[OrderLine(0, 0, 240)], lots=lots)
    wide = MachineRow("Wide", {"speed": 1, "hours": (1,)})
    narrow = MachineRow("Narrow", {"speed": 4, "hours": (0, 1), "max_roll_width": 2000})
    plan = Plan(replace(problem, machines_table=(wide, narrow)), "plan", (Run(0, 2800, 60, (LaneGroup(0, 2, 60),), 0),))
    # Wide makes the missing 120 pieces on two lanes in 60 minutes. Narrow is faster, but has no roll until Day 2.
    assert advice(plan) == ("No capacity", "Add about 1 hour on Wide by Day 1.")


@pytest.mark.parametrize(
    ("settings", "why", "said", "cured"),
    [
        ({"speed": 1, "hours": 2, "setup_minutes": 10}, "No capacity", "Add about 3.4 hours", {"hours": (2 + 3.4,)}),
        ({"max_trim": 100}, "Too much trim", "Raise max_trim (alone, it leaves 800 mm;", {"max_trim": 800}),
    ],
)
@pytest.mark.usefixtures("quick_solver")
def test_planning_again_with_the_cure_brings_the_line_on_time(settings, why, said, cured):
    lines = [OrderLine(0, 0, 600)]
    problem = book([Item("A", 1000, 1000)], [0], lines=lines, late_cost=1000, shortfall_cost=10, **settings)
    reason, text = advice(solve(problem, "plan"))
    assert reason == why
    assert text.startswith(said)
    assert late_deliveries(solve(problem.with_settings(**cured), "plan")) == []
