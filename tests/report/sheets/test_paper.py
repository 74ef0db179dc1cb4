from dataclasses import replace

import numpy as np
import pytest

from multicut_xl.problem import Item
from multicut_xl.report.facts.warnings import warnings_of
from multicut_xl.rolls import RollLot
from tests.report.reading import results, table, text
from tests.report.weeks import changed, mill_week, single

KRAFT = Item("A", 2000, 1000, "kraft", 100)  # A metre of the 2,000 mm roll makes a piece, and weighs 0.2 kg.


def stocked(demand, made, *lots, **settings):
    plan = single(demand, made, size=KRAFT, roll_width=2000, shortfall_cost=100, **settings)
    return changed(plan, rolls_table=tuple(RollLot("kraft", 2000, 1, *lot) for lot in lots))


def under_title(sheet, title):
    """The rows of a table, from the reels on."""
    rows = [row[:11] for row in sheet.values]
    start = [row[0] for row in rows].index(title) + 2
    end = next((n for n in range(start, len(rows)) if rows[n][2] is None), len(rows))
    return [[round(v, 6) if isinstance(v, float) else v for v in row[3:]] for row in rows[start:end]]


def test_each_day_says_what_to_fetch_and_what_is_then_left_in_length_tonnes_and_reels():
    sheet = results(stocked([0] * 3, [1500, 400, 1000], (2000, 0, None, 1000), (3000, 2, None, 500)), "Paper")
    assert under_title(sheet, "Day 1") == [[2, 1500, 0.3, 1.5, 500, 0.1, 0.5, None]]
    assert under_title(sheet, "Day 2") == [[0, 400, 0.08, 0.4, 100, 0.02, 0.1, None]]  # Monday's part reel serves.
    assert under_title(sheet, "Day 3") == [[2, 1000, 0.2, 1.9, 2100, 0.42, 4.2, "Arrives: 3,000 m."]]
    assert "only paper that is in stock or on its way. No roll runs out." in text(sheet)


def test_only_what_the_stock_lacks_is_bought_and_by_the_day_that_needs_it():
    sheet = results(mill_week(), "Paper")
    assert table(sheet, "Reels to buy", "Length (m)", "Weight (t)", "Cost", "Needed by") == [(1, 50, 0.028, 100, "Tue")]
    assert sheet["A3"].value.startswith("Buy 50 m (0.03 t) of paper, the first of it by Tue.")


def test_the_summary_says_when_the_plan_counts_on_paper_that_is_still_to_be_bought():
    assert "Buy 50 m (0.03 t) of paper, the first of it by Tue." in text(results(mill_week(), "Summary"))
    assert "Buy" not in text(results(stocked([100], [100], (500,)), "Summary"))


def test_more_paper_is_wanted_by_a_day_on_which_it_can_be_run():
    plan = replace(
        stocked([1500, 0], [1000, 0], (1000,), capacity=(5000, 0)), paper_shadow_prices=np.array([[0.03, 0.03]])
    )
    assert "One more tonne by Day 1 would save about 150" in text(results(plan, "Paper"))


def test_a_delivery_that_comes_too_late_does_not_spare_a_purchase():
    sheet = results(stocked([0, 0], [300, 100], (100,), (np.inf,), (900, 1)), "Paper")
    assert table(sheet, "Length (m)", "Needed by") == [(200, "Day 1")]


def test_a_roll_that_runs_out_is_named_with_what_a_tonne_would_save_and_who_waits():
    plan = replace(stocked([600, 900], [600, 400], (1000,)), paper_shadow_prices=np.array([[0.03, 0.03]]))
    said = "kraft at 2,000 mm runs out on Day 2. Late for want of it: A. One more tonne by Day 2 would save about 150"
    assert said in text(results(plan, "Paper"))
    assert results(plan, "Paper")["A3"].value.startswith("There is too little paper for the orders.")
    assert "That takes at least" in text(results(plan, "Paper"))
    assert table(results(plan, "Summary"), "Item", "Short at end", "Why") == [("A", 500, "No paper")]
    assert warnings_of(plan) == [
        "There is too little of kraft at 2,000 mm, so A will end short, by 500 pieces in all. "
        "That takes at least 500 m (0.1 t) more of kraft at 2,000 mm."
    ]


def test_an_item_that_waits_for_a_delivery_is_late_for_want_of_paper():
    plan = stocked([100, 0], [0, 100], (500, 1))
    assert "kraft at 2,000 mm is not in stock until Day 2. Late for want of it: A." in text(results(plan, "Paper"))
    assert "will run late. Have it come sooner." in warnings_of(plan)[0]


@pytest.mark.parametrize(("other", "why"), [(1999, "No paper"), (2400, "Not worth a run")])
def test_paper_is_to_blame_only_if_no_roll_that_is_wide_enough_has_any(other, why):
    plan = stocked([200], [100], (100,))
    plan = changed(plan, rolls_table=(*plan.problem.rolls_table, RollLot("kraft", other, 1, 5000)))
    assert table(results(plan, "Summary"), "Item", "Why") == [("A", why)]


def test_a_remnant_that_cannot_cover_what_is_short_still_leaves_the_paper_to_blame():
    plan = stocked([1500], [900], (1000,))
    assert "A will end short, by 600 pieces in all. That takes at least 500 m" in warnings_of(plan)[0]
    assert "kraft at 2,000 mm has too little left. Late for want of it: A." in text(results(plan, "Paper"))


def test_a_dated_period_is_given_its_weekday():
    plan = changed(stocked([10], [10], (1000,)), periods=("2027-03-02",))
    assert "Tuesday 2027-03-02" in text(results(plan, "Paper"))
    assert "2027-03-02 Tuesday. 1 run" in text(results(plan, "Schedule"))


def test_a_done_day_has_used_its_paper_and_is_no_part_of_the_plans_total():
    plan = stocked([0, 0], [300, 100], (1000,), done_periods=1)
    sheet = results(changed(replace(plan, runs=plan.runs[1:]), fixed_runs=plan.runs[:1]), "Paper")
    assert under_title(sheet, "Day 1 (done)")[0][1::3] == [300, 700, None]
    assert under_title(sheet, "Every roll, at the end of the plan")[0][1::3] == [100, 600, None]
