"""The Summary of a forecast, which has the cells of formats 1 and 2, and the lists that every Summary has."""

from dataclasses import replace

import pytest

from multicut_xl.plans import Plan
from multicut_xl.problem import Item
from multicut_xl.settings import SETTING_SPECS
from tests.report.reading import beside, cells, charted, find, results, table, text, under
from tests.report.weeks import changed, mill_week, single, week


def summary(plan):
    return results(plan, "Summary")


@pytest.fixture(scope="module")
def sheet():
    return summary(week())


def test_the_summary_says_when_it_was_made_and_then_gives_the_answer(sheet):
    title, made, answer = (cell.value for cell in cells(sheet)[:3])
    assert title == "Cutting plan: Mon to Wed"
    assert made.startswith("Made 2027-03-05 at 14:07.")
    assert answer == (
        "Cut 400 m (0.19 t) of paper in 3 runs, at a yield of 88.6%. 1 item will end short, by 50 pieces in all. "
        "It makes 50 pieces (5.6%) beyond the orders: 2 from rounding, 48 to fill out runs."
    )
    assert under(sheet, "Paper used (m)") == 100 + 200 + 100
    assert under(sheet, "Yield") == pytest.approx(930 / 1050)
    assert under(sheet, "Items that end short") == 1


def test_waste_is_split_by_cause_and_adds_up_to_the_paper(sheet):
    assert beside(sheet, "Finished sheets") == pytest.approx(300 * 2 + 250 * 0.6 + 400 * 0.45)
    assert beside(sheet, "Waste: edge trim") == pytest.approx(400 * 0.02)
    assert beside(sheet, "Waste: side trim") == pytest.approx(300 * 0.18 + 100 * 0.28)
    assert beside(sheet, "Waste: idle lanes") == pytest.approx(50 * 0.6)
    assert beside(sheet, "All paper") == pytest.approx(300 * 2.8 + 100 * 2.1)


def test_the_cost_is_split_by_part(sheet):
    parts = {
        "Paper": 2 * (300 + 100 * 2100 / 2800),
        "Set-ups": 3 * 10,
        "Holding": 50 + 100 + 50 + 50,
        "Backlog": 5 * 50,
    }
    assert {part: beside(sheet, part) for part in parts} == parts
    assert beside(sheet, "Total") == under(sheet, "Planned cost") == 1280


def test_the_new_charges_share_a_row_and_are_listed_one_by_one():
    sheet = results(mill_week(roll_change_cost=100, split_cost=7, change_cost=1000), "Summary", format_version=2)
    assert table(sheet, "For", "How many", "Cost")[1:4] == [
        ("Set-ups", 3, 30),
        ("Roll changes", 2, 200),
        ("Split orders", 2, 14),
    ]
    assert find(sheet, "Runs not in the previous plan").offset(column=3).value == 1000
    assert beside(sheet, "Set-ups and changes") == 1244
    assert beside(sheet, "Paper") == 300 * 2 + 100 * 1
    assert beside(sheet, "Total") == under(sheet, "Planned cost")


def test_runs_patterns_and_knife_moves_are_counted(sheet):
    assert [beside(sheet, label) for label in ("Runs", "Patterns", "Knife moves")] == [3, 2, 2 + 3 + 2]


def test_paper_is_ordered_by_grade_and_roll_in_tonnes(sheet):
    assert table(sheet, "Grade", "Roll (mm)", "Length (m)", "Weight (t)") == [
        ("Board", 2800, 300, 840 * 200 / 1e6),
        ("Kraft", 2100, 100, 210 * 100 / 1e6),
        ("Total", None, 400, 0.189),
    ]


def test_part_of_the_weight_never_passes_for_the_total():
    plan = week()
    items = (*plan.problem.items[:2], replace(plan.problem.items[2], grammage=None))
    sheet = summary(replace(plan, problem=replace(plan.problem, items=items)))
    assert table(sheet, "Grade", "Weight (t)") == [("Board", 0.168), ("Kraft", None), ("Total", None)]


def test_inches_give_feet_and_still_weigh_in_tonnes():
    sheet = summary(single([500], [500], size=Item("A", 30, 24, grammage=100), unit="in", roll_width=60))
    tonnes = round(5000 * 0.3048**2 * 100 / 1e6, 6)
    assert table(sheet, "Grade", "Roll (in)", "Length (ft)", "Area (ft²)", "Weight (t)") == [
        ("All items", 60, 1000, 5000, tonnes)
    ]
    assert "(m" not in text(sheet)


def test_short_capacity_names_the_late_items_and_the_days_that_bind(sheet):
    assert table(sheet, "Item", "First late", "Most owed", "Short at end", "Why") == [
        ("B", "Wed", 50, 50, "No capacity")
    ]
    assert table(sheet, "Period", "Load (m)", "Capacity (m)") == [("Mon", 300, 400), ("Tue", 100, 100), ("Wed", 0, 0)]
    assert "Capacity is used up on Tue, so B will run late." in text(sheet)


def test_the_chart_shows_the_load_of_each_day_against_its_capacity(sheet):
    assert list(charted(sheet).values()) == [[300, 100, 0], [400, 100, 0]]


@pytest.mark.parametrize(
    ("demand", "made", "settings", "why", "cure"),
    [
        ([10], [0], {"paper_cost": 11}, "Paper too dear", "shortfall_cost"),  # 5.5 a piece, against a backlog of 5.
        ([10], [0], {"setup_cost": 100}, "Not worth a run", "shortfall_cost"),
        ([10, 10], [0, 20], {"setup_cost": 100}, "Cheaper later", "backlog_cost"),
        ([10, 10], [0, 20], {"capacity": (0, 100)}, "No capacity", "Add capacity"),
    ],
)
def test_a_late_item_gets_its_reason_and_its_cure(demand, made, settings, why, cure):
    sheet = summary(single(demand, made, **settings))
    assert table(sheet, "Item", "Most owed", "Why") == [("S1", 10, why)]
    assert cure in text(sheet).partition("Settings used")[0]


def test_safety_stock_is_what_is_made_beyond_the_forecast_and_never_old_stock():
    label = "Of which safety stock (pieces)"
    assert beside(summary(single([100], [112], stance="budget")), label) == 12
    assert beside(summary(single([100], [0], size=Item("A", 1400, 1000, stock=500), stance="budget")), label) == 0


def test_blank_paper_has_its_own_figure_and_a_warning():
    sheet = summary(single([100, 40], [100, 40], balance_cost=1000))
    assert beside(sheet, "Blank paper (m)") == 60
    assert under(sheet, "Paper used (m)") == 200
    assert "60 m of paper, 30.0% of all that is used, runs through blank" in text(sheet)


def test_the_warnings_of_the_reader_and_of_the_solver_are_shown():
    plan = single([10], [10])
    problem = replace(plan.problem, warnings=("The column Notes is not used.",))
    said = text(summary(replace(plan, problem=problem, solver_warnings=("The search was cut short.",))))
    assert "2 warnings" in said
    assert "The column Notes is not used. The search was cut short." in said


def test_a_weekly_plan_shows_its_simulated_cost_and_fill_rate():
    # Demand is uniform from 70 to 130, so on average 7.5 pieces are left over and 7.5 are owed.
    sheet = summary(single([100], [100]))
    assert beside(sheet, "Simulated cost, on average") == pytest.approx(100 + 7.5 * 1 + 7.5 * 5, rel=0.01)
    assert beside(sheet, "Fill rate (demand met on time)") == pytest.approx(1 - 7.5 / 100, rel=0.01)


def test_the_summary_says_how_far_from_the_best_the_plan_is_at_most():
    assert "0.50%" in text(summary(single([200], [200], lower_bound=199)))
    assert "No plan can cost less than this one" in text(summary(single([200], [200], lower_bound=200)))


def test_a_tiny_gap_is_rounded_up_and_never_passes_for_a_proof():
    assert "No plan can be more than 0.01% cheaper" in text(summary(single([200], [200], lower_bound=199.999)))


def test_the_gap_holds_only_for_plans_that_keep_the_fixed_runs():
    plan = single([200], [200], lower_bound=200)
    assert "No plan that keeps the fixed runs can" in text(summary(changed(plan, fixed_runs=plan.runs)))


def test_a_wide_gap_is_said_to_be_unproved_and_is_no_warning():
    said = text(summary(single([200], [200], setup_cost=200, lower_bound=300)))
    assert "has not proved how much of that could really be saved" in said
    assert "warning" not in said.lower()


def test_a_wide_gap_is_not_explained_away_when_the_search_was_cut_short():
    plan = replace(
        single([200], [200], setup_cost=200, lower_bound=300), solver_warnings=("The search was cut short.",)
    )
    assert "No plan can be more than 25.00% cheaper" in text(summary(plan))


def test_the_settings_are_listed_with_their_values_but_not_the_rules_that_are_not_in_use(sheet):
    assert set(SETTING_SPECS) & {cell.value for cell in cells(sheet)} == {
        n for n, spec in SETTING_SPECS.items() if spec.since_format == 1
    }
    assert beside(summary(mill_week()), "Speed (m a minute)") == 2
    assert [beside(sheet, label) for label in ("Edge trim (mm)", "Set-up (per run)", "Stance")] == [20, 10, "nominal"]


def test_a_cut_speaks_of_no_periods_and_no_risk():
    sheet = summary(single([60, 40], [100], job="cut"))
    assert "Cut 100 m of paper in 1 run, at a yield of 50.0%. Every order is covered." in text(sheet)
    assert not {"Load by period", "gamma", "Simulated cost, on average"} & {cell.value for cell in cells(sheet)}


def test_no_demand_is_nothing_to_cut():
    sheet = summary(Plan(single([0, 0], []).problem, "plan", ()))
    assert "There is nothing to cut." in text(sheet)
    assert under(sheet, "Paper used (m)") == 0


@pytest.mark.parametrize(
    ("plan", "answer"),
    [
        (single([10], [0], size=Item("A", 1400, 1000, stock=10)), "Opening stock covers all the demand."),
        (single([10], [0]), "The plan cuts nothing. 1 item will end short, by 10 pieces in all."),
        (single([10, 10], [7, 13]), "No item ends short; 1 item will run late on the way, by 3 pieces at most."),
        (single([9.7], [10]), "The whole forecast is met on time."),
    ],
)
def test_the_answer_says_whether_the_orders_ship(plan, answer):
    assert answer in summary(plan)["A4"].value


def test_free_set_ups_are_pointed_out_with_the_shortest_run():
    assert "the shortest run is 4 m. For fewer runs, give a setup_cost." in text(summary(single([90, 4], [90, 4])))
    assert "For fewer runs" not in text(summary(single([90, 4], [90, 4], setup_cost=1)))


def test_the_first_sentence_rounds_a_half_up_as_excel_does_in_the_figure_below_it():
    sheet = summary(single([201], [201], size=(1400, 500)))
    assert under(sheet, "Paper used (m)") == 100.5
    assert "Cut 101 m" in text(sheet)


def test_a_shortage_on_a_full_day_does_not_claim_that_the_whole_week_is_full():
    sheet = summary(single([0, 150], [0, 100], capacity=(100, 100), holding_cost=50))
    assert "by 50 pieces in all: the machine has no time left when the orders fall due." in text(sheet)
