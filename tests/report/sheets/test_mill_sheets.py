"""Deliveries, Hours and Changes, and what a mill's week adds to the other sheets."""

from dataclasses import replace

import numpy as np
import pytest

from multicut_xl.plans import Plan
from multicut_xl.problem import Item, OrderLine
from multicut_xl.report.facts.verdicts import texts_below_headline
from multicut_xl.rolls import RollLot
from multicut_xl.runs import LaneGroup, NamedRun, Run
from tests.books import book
from tests.report.reading import beside, charted, results, table, text
from tests.report.weeks import changed, mill_week, single


def tuesday():
    plan = mill_week(done_periods=1)
    return changed(replace(plan, runs=plan.runs[2:]), fixed_runs=plan.runs[:2])


def test_an_order_number_leads_to_when_it_ships_and_how_much_and_the_late_come_first():
    headers = "Order", "Due", "Ships", "Status", "Delivered (pieces)", "Over or under (pieces)", "Ready", "Runs"
    assert table(results(mill_week(), "Deliveries"), *headers, "Why late") == [
        ("4713", "Wed", None, "Short by 50", 0, -50, "Not in this plan", None, "No capacity"),
        ("4711", "Mon", "Mon", "On time", 100, 0, "Mon 09:30", "Mon: 2", None),
        ("4712", "Tue", "Tue", "On time", 150, 0, "Tue 07:00", "Mon: 2; Tue: 1", None),
    ]
    assert results(mill_week(), "Summary")["A4"].value.startswith("1 of 3 order lines will be late.")


def test_the_later_a_line_is_the_higher_it_stands_and_one_due_after_the_plan_is_still_listed():
    lines = OrderLine(0, 1, 10, "", "a day"), OrderLine(0, 0, 10, "", "two days")
    plan = changed(
        single([0] * 3, [0, 0, 20]), lines=lines, lines_due_later=(OrderLine(0, 3, 5, "2027-04-01", "April"),)
    )
    assert table(results(plan, "Deliveries"), "Order", "Status") == [
        ("two days", "Late by 2"),
        ("a day", "Late by 1"),
        ("April", "Not yet due"),
    ]


def test_a_line_says_how_many_days_it_is_late_and_when_the_part_of_a_short_one_is_ready():
    days = "2027-01-08", "2027-01-11", "2027-01-12"

    def row(made):
        plan = changed(single([0] * 3, made, underrun=0.1), periods=days, lines=(OrderLine(0, 0, 100, days[0]),))
        return table(results(plan, "Deliveries"), "Ships", "Status", "Ready")[0]

    assert row([0, 100, 0]) == (days[1], "Late by 3 days", days[1])
    assert row([92, 0, 8]) == (days[0], "On time", days[0])
    assert row([40, 30, 0]) == (None, "Short by 20", f"Part by\n{days[1]}")


def test_the_terminal_says_what_is_left_unmade_and_what_to_buy_by_which_weekday():
    plan = single([100, 100], [100, 85], underrun=0.1)
    plan = changed(
        plan, periods=("2027-01-11", "2027-01-12"), rolls_table=(RollLot("", 2800, available=150), RollLot("", 2800))
    )
    assert texts_below_headline(plan) == [
        "It leaves 15 pieces (7.5%) of the orders unmade, within the underrun.",
        "Buy 35 m of paper, the first of it by Tue 2027-01-12.",
    ]


def test_the_summary_says_when_the_holding_cost_dwarfs_the_rolls_prices():
    def summary(cost):  # A piece is half a metre of the roll, so its paper costs 0.1.
        plan = single([10, 10], [10, 10], holding_cost=cost)
        return text(results(changed(plan, rolls_table=(RollLot("", 2800, 0.2),)), "Summary"))

    assert "Check holding_cost" in summary(1)
    assert "Check holding_cost" not in summary(0.01)


def test_the_schedule_gives_times_marks_fixed_and_new_runs_and_names_each_lanes_orders():
    # At 2 m a minute, after 10 minutes to set up and 20 more to change the roll.
    rows = [row[1] if isinstance(row[1], str) else row[6] for row in results(mill_week(), "Schedule").values][4:]
    assert [words for words in rows if isinstance(words, str)] == [
        "2 runs, 300 m, 5 knife moves. Work ends at 09:30.",
        "06:00 to 07:20. Fixed run. Change the roll first.",
        "07:20 to 09:30. Change the roll first.",
        "100 for 4711 (Northfold);  50 for 4712 (Bluebox)",
        "1 run, 100 m, 2 knife moves. Work ends at 07:00.",
        "06:00 to 07:00. New run.",
        "100 for 4712 (Bluebox)",
        "Closed.",
    ]


def test_the_schedule_does_not_send_the_pieces_of_an_unnamed_order_to_stock():
    # Monday's 150 pieces of B are 100 for order 4711, and 50 for a line with no number and no customer.
    schedule = text(results(mill_week(orders=("4711", "", "4713"), customers=("Northfold", "")), "Schedule"))
    assert "100 for 4711 (Northfold)" in schedule
    assert "to stock" not in schedule


def test_work_that_passes_midnight_ends_on_the_next_day():
    assert "22:00 to 01:00 +1." in text(results(single([180], [180], speed=1, start_time="22:00"), "Schedule"))


def test_the_hours_of_each_day_are_running_set_ups_roll_changes_and_idle_time():
    sheet = results(mill_week(), "Hours")
    assert table(sheet, "Period", "Ends", "Note") == [
        ("Mon", "09:30", None),
        ("Tue", "07:00", "Full"),
        ("Wed", None, "Closed"),
    ]
    assert charted(sheet) == {
        "Running": [2.5, 0.83, 0], "Set-ups": [0.33, 0.17, 0], "Roll changes": [0.67, 0, 0], "Idle": [4.5, 0.5, 0],
    }  # fmt: skip


def test_a_day_whose_hours_are_used_up_is_to_blame_for_what_is_late():
    sheet = results(single([100, 0], [50, 50], speed=1, hours=1, setup_minutes=10), "Summary")
    assert table(sheet, "Item", "Why") == [("S1", "No capacity")]


def test_changes_list_the_orders_that_move_and_the_new_dropped_and_kept_runs():
    sheet = results(mill_week(), "Changes")
    assert sheet["A3"].value == "Since the previous plan: 2 runs kept, 1 new and 1 dropped. That moves 2 order lines."
    assert table(sheet, "Order", "Was ready", "Now ready") == [("4713", "Mon", "50 short"), ("4712", "Mon", "Tue")]
    runs = [
        (row[1], row[3].replace("\N{MULTIPLICATION SIGN}", "x"), *row[5:8]) for row in sheet.values if row[2] == "Board"
    ]
    assert runs == [
        ("Tue, run 1", "1 x B, 2 x A", 100, None, None),
        ("Mon", "4 x B", 40, None, None),
        ("Mon, run 2", "2 x A, 1 x B", 200, 180, None),
    ]


def test_a_run_whose_item_is_gone_is_dropped_but_not_one_whose_period_is_over_or_gone():
    before = [NamedRun(period, 2800, 50, (("Gone", 1, 50),)) for period in ("Mon", "Tue", "Last Friday")]
    said = results(changed(tuesday(), previous_named_runs=tuple(before)), "Changes")["A3"].value
    assert "0 runs kept, 1 new and 1 dropped" in said


def test_a_done_period_is_shown_as_done_and_counts_in_no_figure_of_the_plan():
    plan = tuesday()
    summary = results(plan, "Summary", format_version=2)
    assert summary["A1"].value == "Cutting plan: Tue to Wed"
    assert [beside(summary, label) for label in ("Runs", "Made (pieces)", "Needed, less stock (pieces)")] == [
        1,
        200,
        250,
    ]
    assert charted(summary)["Cutting"] == [100, 0]
    assert "Mon Done: 2 runs, 300 m." in text(results(plan, "Schedule"))
    assert table(results(plan, "Deliveries"), "Order", "Status")[-1] == ("4711", "Done")
    assert "Mon (done)" in text(results(plan, "Patterns"))
    assert "Up to Mon, the figures are what really happened." in text(results(plan, "Stock"))


@pytest.mark.parametrize(("shared", "cutters", "colours"), [("yes", [1, 1, 2], "ab"), ("no", [1, 2, 3], "abc")])
def test_lanes_of_one_length_share_a_cutter_and_blades_move_the_knives(shared, cutters, colours):
    problem = book([(900, 1000), (800, 1000), (700, 500)], [10] * 3, share_cutters=shared, blade_width=4)
    plan = Plan(problem, "cut", (Run(0, 2800, 10, tuple(LaneGroup(n, 1, 10) for n in range(3))),))
    assert table(results(plan, "Schedule"), "Cutter", "Knife positions (mm)") == [
        *zip(cutters, ("900", "1704", "2408"), strict=True)
    ]
    assert set(results(plan, "Patterns")["EA5"].value.lower()) == {*colours, "."}


def test_a_winders_results_speak_of_sets_and_reels():
    plan = changed(single([15], [15], job="cut", size=Item("R1", 2800, 1000, grammage=80)), is_winder=True)
    said = {
        name: text(results(plan, name)).partition("Settings used")[0]
        for name in ("Summary", "Patterns", "Schedule", "Stock")
    }
    assert "Wind 15 sets in 1 run" in said["Summary"]
    assert table(results(plan, "Schedule"), "Item", "Sets", "Reels") == [("R1", 15, 15)]
    assert [word for word in ("piece", "Piece", "sheet", "Cutter", "Cuts", "(t)", "m²") if word in str(said)] == []


def test_a_winders_reels_with_a_length_give_real_metres_and_tonnes():
    reel = Item("R1", 2800, 4_000_000, grammage=80, reel_length=4000)
    plan = changed(single([15], [15], job="cut", size=reel), is_winder=True)
    assert "Wind 60,000 m (13.44 t) of paper in 1 run" in text(results(plan, "Summary"))
    headers = "Run length (m)", "Reel length (m)", "Sets", "Reels"
    assert table(results(plan, "Schedule"), *headers) == [(60_000, 4000, 15, 15)]


def test_reels_that_were_ordered_by_weight_are_counted_by_the_metre_of_a_lane():
    plan = changed(single([500], [500], job="cut", size=Item("R1", 2800, 1000, reel_length=1)), is_winder=True)
    assert table(results(plan, "Schedule"), "Run length (m)", "Lane metres") == [(500, 500)]


def test_runs_that_are_counted_in_numpys_numbers_give_the_same_schedule():
    plan = mill_week()
    runs = tuple(
        run._replace(lane_groups=tuple(LaneGroup(*np.array(lane)) for lane in run.lane_groups)) for run in plan.runs
    )
    assert "100 for 4712 (Bluebox)" in text(results(replace(plan, runs=runs), "Schedule"))
