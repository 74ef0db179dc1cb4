from dataclasses import replace

from multicut_xl.plans import Plan
from multicut_xl.problem import Item, OrderLine
from multicut_xl.report.sheets.score import score_sheet
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.studies.score import Score
from tests.books import book
from tests.report.reading import cells, table, text, written

ITEMS = Item("A", 1800, 1000), Item("=1+1", 1000, 1000)
# Both orders are for the first day. The planner cuts the second a day late, alone.
PROBLEM = replace(
    book(ITEMS, [[0, 0], [0, 0]], setup_cost=10), lines=(OrderLine(0, 0, 100), OrderLine(1, 0, 100, order="00123"))
)
OWN = Plan(PROBLEM, "plan", (Run(0, 2800, 100, (LaneGroup(0, 1, 100),)), Run(1, 2800, 50, (LaneGroup(1, 2, 50),))))
BEST = Plan(PROBLEM, "plan", (Run(0, 2800, 100, (LaneGroup(0, 1, 100), LaneGroup(1, 1, 100))),))


def shown(own, best):
    return written([score_sheet(Score(own, best), "Made today.")])["Score"]


def test_the_two_plans_stand_side_by_side_in_paper_runs_late_orders_and_cost():
    sheet = shown(OWN, BEST)
    rows = {label: figures for label, *figures in sheet.iter_rows(1, 28, 2, 5, values_only=True)}
    assert rows["Paper used (m)"] == [150, 100, -50]
    assert rows["Runs"] == [2, 1, -1]
    assert rows["Late order lines"] == [1, 0, -1]
    assert rows["Prices on lateness"] == [500, 0, -500]
    assert rows["Money spent"] == [170, 110, -60]
    assert rows["Planned cost"] == [670, 110, -560]
    assert "is 110, 83.6% less than yours" in sheet["A3"].value
    assert "lines: 0, against your 1" in sheet["A3"].value
    assert "late: 00123" in text(sheet)
    assert "1 x A + 1 x =1+1" in text(sheet)
    assert not any(cell.data_type == "f" for cell in cells(sheet))


def test_firm_orders_get_no_simulated_cost_and_no_row_of_zeros():
    labels = {cell.value for cell in cells(shown(OWN, BEST))}
    assert not labels & {"Simulated cost", "Paper still in stock", "Other steering prices", "Holding", "Late items"}


def test_the_verdict_gives_the_money_before_the_prices_on_lateness():
    assert shown(OWN, BEST)["A3"].value.startswith("The best plan spends 110, against your 170.")


def test_a_workbook_of_format_2_keeps_each_cost_in_its_row():
    sheet = score_sheet(Score(OWN, BEST), "", format_2=True)
    assert [sheet[f"C{row}"] for row in range(18, 26)] == [150, 20, 0, 500, 0, 0, 670, 670]


def test_where_demand_is_uncertain_the_saving_to_expect_stands_beside_the_planned_one():
    # Demand is even on 700 to 1,300. Making 1,000 costs 450 on average and 1,500 at worst; 1,200 costs 250 and 500.
    problem = book([(2800, 1000)], [1000], stance="box", paper_cost=0)
    said = shown(*(Plan(problem, "plan", (Run(0, 2800, n, (LaneGroup(0, 1, n),)),)) for n in (1000, 1200)))["A3"].value
    assert "66.7% less than yours" in said
    assert "expect it to cost 44." in said


def test_the_best_plans_runs_are_numbered_by_day_as_on_the_schedule():
    assert table(shown(BEST, OWN), "Period", "Run") == [("Day 1", 1), ("Day 2", 1)]


def test_it_says_why_its_cost_lacks_the_summarys_charge_for_new_runs():
    steady = replace(BEST, problem=PROBLEM.with_settings(change_cost=50))
    assert "change of plan" in text(shown(steady, steady))
    assert "change of plan" not in text(shown(BEST, BEST))


def test_a_plan_as_good_as_the_best_is_said_to_be():
    assert shown(BEST, BEST)["A3"].value == "Your plan costs 110, and is as good as any that Multicut found."


def test_a_plan_that_leaves_much_of_the_orders_unmade_is_first_said_to_be_incomplete():
    assert shown(replace(OWN, runs=OWN.runs[:1]), BEST)["A3"].value.startswith("Yours leaves 100 pieces more unmade")
    assert "unmade" not in shown(OWN, BEST)["A3"].value
