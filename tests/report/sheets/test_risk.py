from dataclasses import replace

import numpy as np
import pytest

from multicut_xl.report.sheets.risk import risk_sheet
from multicut_xl.report.sheets.risk_layout import LAYOUT
from multicut_xl.settings import STANCES
from multicut_xl.studies.calibrate import Calibration, ItemCalibration
from multicut_xl.studies.compare import OUT_OF_SAMPLE_DEVIATIONS, SWEEP_GAMMAS, Comparison, SimulatedPlan
from multicut_xl.studies.replan import Replanned
from multicut_xl.studies.simulate import Simulation
from tests.report.reading import cells, charted, table, text, written
from tests.report.weeks import week

DEAR_BUDGET = 1500, 1200, 1600, 900, 950


def outcome(mean, fill_rate, in_stock=0):
    costs = {"paper": 750, "setups": 30, "holding": mean - 800, "backlog": 15, "shortfall": 2, "splits": 3}
    return Simulation(np.array([mean - 100.0, mean + 100.0]), costs, fill_rate, in_stock)


def comparison(means, at_best_gamma=1000, calibration=None, in_stock=(0,) * 5, **settings):
    """The stances cost `means`, each 100 more or less, and a gamma costs more the further it is from 0.3."""
    plan = week(**({"stance": "budget"} | settings))
    outcomes = map(outcome, means, (0.8, 0.9, 0.99, 0.95, 0.94), in_stock)
    stances = {name: SimulatedPlan(plan, found) for name, found in zip(STANCES, outcomes, strict=True)}
    sweep = {g: SimulatedPlan(plan, outcome(round(at_best_gamma + 1000 * abs(g - 0.3)), 0.85)) for g in SWEEP_GAMMAS}
    normal = {
        sd: {name: mean + 1000 * sd for name, mean in zip(STANCES, means, strict=True)}
        for sd in OUT_OF_SAMPLE_DEVIATIONS
    }
    return Comparison(plan.problem, stances, sweep, normal, calibration, Replanned(outcome(840, 0.97, 11), 905))


def shown(found, released=False):
    return written([risk_sheet(found, "Made today.", 1 if released else 3)])["Risk"]


def risk(*arguments, **settings):
    return shown(comparison(*arguments, **settings))


def test_each_stance_shows_its_mean_spread_bad_case_and_fill_rate():
    rows = table(risk(DEAR_BUDGET), "Simulated\ncost", "Spread\n(sd)", "Bad case\n(1 in 20)", "Fill rate")
    assert rows[:2] == [(1500, 100, 1590, 0.8), (1200, 100, 1290, 0.9)]


def test_the_advice_says_what_to_type_and_what_it_saves():
    advice = risk(DEAR_BUDGET)["A3"].value
    assert "Stance to “expected”" in advice
    assert "saves 300, or 25.0% of the cost, and meets 95.0% of demand on time, against 90.0% now" in advice
    assert "gamma" not in advice.lower()


def test_advice_that_needs_gamma_says_what_gamma_is():
    assert "Gamma (the dial for safety stock) to 0.3" in risk(DEAR_BUDGET, at_best_gamma=850)["A3"].value


def test_a_saving_within_the_noise_is_not_worth_a_change():
    assert risk((1500, 1000, 1600, 995, 1010))["A3"].value.startswith("Keep your settings")
    assert risk((900,) * 5, deviation=0)["A3"].value.startswith("Change nothing")


def test_the_four_charts_show_parts_distribution_gamma_and_forecast_error():
    sheet = risk(DEAR_BUDGET)
    parts, distribution, gamma, error = (charted(sheet, n) for n in range(4))
    assert [sum(stance) for stance in zip(*parts.values(), strict=True)] == list(DEAR_BUDGET)
    assert [sum(shares) for shares in distribution.values()] == [1] * 5
    assert gamma["Simulated"] == [1200, 1100, 1000, 1100, 1200, 1300, 1400, 1500, 1600]
    assert gamma["Cheapest"] == [None, None, 1000, *[None] * 6]
    assert error["box"] == [1700, 1800, 1900, 2000, 2100]


def test_the_cheapest_choices_and_the_planners_own_are_marked():
    sheet = risk(DEAR_BUDGET)
    marked = [
        (sheet.cell(cell.row, 2).value, cell.value) for cell in cells(sheet) if cell.value in ("Cheapest", "Yours")
    ]
    assert [(str(name).partition(":")[0], mark) for name, mark in marked] == [
        ("budget", "Yours"), ("expected", "Cheapest"), ("0.3", "Cheapest"), ("0.5", "Yours"),
    ]  # fmt: skip


def test_what_the_history_suggests_stands_beside_the_planners_values():
    items = ItemCalibration("A", 20, False, 0.3, 0.12, 0.05), ItemCalibration("B", 2, True, 0.3, 0.2, -0.04)
    sheet = risk(DEAR_BUDGET, calibration=Calibration(items, 22, 0.2, -0.04, 0.2, 0.6))
    assert table(sheet, "Item", "Your deviation", "From history", "Bias") == [
        ("A", 0.3, 0.12, 0.05),
        ("B", 0.3, 0.2, -0.04),
    ]
    assert all(words in text(sheet) for words in ("4.0% below the forecast", "amma 0.2", "amma 0.6", "Pooled"))


@pytest.mark.parametrize(
    ("seen", "observations", "warned"), [(0.6, 40, True), (0.1, 40, True), (0.35, 40, False), (0.6, 3, False)]
)
def test_advice_that_rests_on_a_deviation_which_the_history_belies_comes_with_a_warning(seen, observations, warned):
    item = ItemCalibration("A", observations, False, 0.3, seen, 0)
    sheet = risk(DEAR_BUDGET, calibration=Calibration((item,), observations, seen, 0, None, None))
    assert bool(sheet["A4"].value) == warned
    assert (f"30% on average, as right, but your history shows {seen:.0%}" in text(sheet)) == warned


def test_the_advice_says_when_its_saving_comes_from_stock_that_next_week_could_use():
    def advice(yours):
        return risk(DEAR_BUDGET, in_stock=(0, yours, 0, 50, 0))["A3"].value

    assert "in stock" not in advice(60)
    assert "Of that saving, 200 is only less paper in stock" in advice(250)
    assert "only if stock left at the end is lost" in advice(450)
    assert "400 more in paper" in advice(450)


def test_planning_again_stands_below_the_stances_and_says_how_it_was_simulated():
    sheet = risk(DEAR_BUDGET, in_stock=(1, 2, 3, 4, 5))
    rows = table(sheet, "Simulated\ncost", "Paper still in stock")
    assert rows[:6] == [*zip(DEAR_BUDGET, range(1, 6), strict=True), (840, 11)]
    assert all(words in sheet["A12"].value for words in ("7% less than the expected", "30% less than yours", "over 2 "))
    assert "not be simulated" in shown(replace(comparison(DEAR_BUDGET), replanned=None))["A12"].value


def test_where_planning_again_costs_more_because_it_makes_up_late_orders_that_is_said():
    found = comparison(DEAR_BUDGET, stance="expected")
    found.stances["expected"] = replace(
        found.stances["expected"], simulation=replace(outcome(900, 0.9), pieces_owed_at_end=70)
    )
    said = shown(replace(found, replanned=Replanned(replace(outcome(990, 0.99), pieces_owed_at_end=5), 900)))[
        "A12"
    ].value
    assert "10% more than the expected plan left as it is." in said
    assert "owing 5 pieces, not 70" in said


def test_a_workbook_of_format_1_has_the_fifth_stance_and_the_rest_below_its_tables():
    found = comparison((1500, 1200, 1600, 900, 850), in_stock=(1, 2, 3, 4, 5))
    old = shown(found, released=True)
    new = shown(found)
    assert [len(charted(old, n)) for n in (1, 3)] == [4, 4]
    assert "distribution-free" in old["A3"].value
    assert all(words in " ".join(text(old).split()) for words in ("costs 850", "840 on average", "box 3, expected 4"))
    for sheet, version in ((old, 1), (new, 3)):
        assert LAYOUT.layout_of_grid(list(sheet.values)) is risk_sheet(found, "", version).layout
