"""The sheets for a book of order lines, with part shipments, spoilage, filler and the preset."""

from dataclasses import replace

import pytest

from multicut_xl import report
from multicut_xl.preset import with_preset_costs
from multicut_xl.problem import OrderLine
from multicut_xl.version import VERSION
from tests.report.reading import MADE, beside, cells, results, table, text, under, written
from tests.report.weeks import comparison, mill_week, ordered, single, week


def late_book(**settings):
    """The second of two lines is 40 pieces short on its day, and ships a day late. A metre weighs 2.8 kg."""
    usual = {"speed": 1, "hours": (3, 8), "setup_minutes": 10, "setup_cost": 30, "late_cost": 500, "holding_cost": 0}
    lines = [(0, 100, "", "4711"), (0, 110, "", "4712", "Bluebox")]
    return ordered(lines, [170, 40], item={"grammage": 1000}, **(usual | settings))


@pytest.fixture(scope="module")
def book():
    return written(report.plan_sheets(late_book(), MADE))


def test_the_summary_opens_with_lines_on_time_tonnes_yield_runs_and_hours(book):
    tiles = [under(book["Summary"], label) for label in ("Order lines on time", "Paper (t)", "Yield", "Runs")]
    assert tiles == ["1 of 2", pytest.approx(0.588), 0.5, 2]
    assert under(book["Summary"], "Machine hours") == 3.8
    assert book["Summary"]["A4"].value == (
        "1 of 2 order lines will be late. Cut 210 m (0.59 t) of paper in 2 runs and 3.8 hours, at a yield of 50.0%."
    )


def test_without_a_grammage_or_a_speed_other_figures_open_the_summary():
    sheet = results(single([90, 10], [90, 0]), "Summary", format_version=3)
    assert [under(sheet, label) for label in ("Items on time", "Paper (m)", "Knife moves")] == ["0 of 1", 90, 1]


def test_a_late_line_is_named_with_its_cause_and_cure_on_the_summary_and_on_deliveries(book):
    cure = "Add about 30 minutes by Day 1, or agree on Day 2."
    assert f"4712, Bluebox, A: due Day 1, ships Day 2. No capacity. {cure}" in text(book["Summary"])
    assert table(book["Deliveries"], "Order", "Why late", "What would cure it")[0] == ("4712", "No capacity", cure)


def test_money_spent_stands_apart_from_the_prices_that_steer_the_search(book):
    sheet = book["Summary"]
    assert table(sheet, "Money spent", "Cost") == [("In all", 270), ("Paper", 210), ("Set-ups", 60)]
    assert table(sheet, "For", "Cost") == [
        ("Late lines", 500),
        ("Late pieces", 5 * 40),
        ("Planned cost, with the money spent", 970),
    ]


@pytest.mark.parametrize(
    "word", ["fill rate", "simulated", "stance", "gamma", "risk", "forecast", "spoil", "filler", "shipped before"]
)
def test_firm_orders_see_nothing_of_what_they_do_not_use(book, word):
    assert [sheet.title for sheet in book if word in text(sheet).lower()] == []


def test_a_forecast_keeps_its_simulation_in_todays_summary():
    sheet = results(single([100], [100]), "Summary", format_version=3)
    assert beside(sheet, "Of that, money spent") == pytest.approx(100 + 7.5, rel=0.01)
    assert beside(sheet, "Fill rate (demand met on time)") == "92.5%"


@pytest.mark.parametrize("line", [(0, 100_001), (-1, 100_000)], ids=["a piece short", "overdue"])
def test_the_fill_rate_is_never_shown_as_full_beside_a_late_line(line):
    sheet = results(ordered([line], [100_000, 1]), "Summary", format_version=2)
    assert round(beside(sheet, "Fill rate (demand met on time)"), 3) < 1


def test_a_late_lines_pieces_wait_in_stock_until_it_ships(book):
    figures = (f"{name} (pieces)" for name in ("Ordered", "Production", "Shipped", "Inventory", "Backlog"))
    assert table(book["Stock"], *figures) == [(210, 170, 100, 70, 40), (0, 40, 110, 0, 0)]


def test_an_overrun_leaves_the_stock_with_its_line():
    sheet = results(ordered([OrderLine(0, 0, 100, overrun=0.1)], [115]), "Stock")
    assert table(sheet, "Shipped (pieces)", "Inventory (pieces)") == [(110, 5)]


def test_a_part_shipment_shows_what_is_still_open_and_what_has_gone():
    sheet = results(ordered([OrderLine(0, 0, 100, shipped=30)], [70]), "Deliveries")
    headers = "Status", "Still open (pieces)", "Delivered (pieces)", "Over or under (pieces)"
    assert table(sheet, *headers) == [("On time; 30 shipped before", 70, 70, 0)]


def test_spoilage_shows_on_the_summary_the_schedule_and_the_stock():
    sheets = written(report.plan_sheets(ordered([(0, 180, "", "4711")], [200], spoilage=0.1)))
    assert "It allows for 20 spoilt pieces, 10.0% of all that it cuts." in text(sheets["Summary"])
    assert beside(sheets["Summary"], "Of those, to be spoilt") == 20 * 1.4
    assert "180 for 4711;  20 allowed for spoilage" in text(sheets["Schedule"])
    assert table(sheets["Stock"], "Production (pieces)", "Spoilt (pieces)") == [(180, 20)]


def test_filler_is_counted_apart_from_other_surplus():
    assert beside(results(ordered([(0, 100)], [130], item={"filler": 50}), "Summary"), "As filler") == 30


def test_the_summary_lists_the_costs_that_the_preset_chose_and_no_other():
    plan = late_book(preset="mill")
    problem = with_preset_costs(plan.problem, given={"setup_cost"})
    chosen, _, given = text(results(replace(plan, problem=problem), "Summary")).partition("Settings used")
    chosen = chosen.partition("Costs that the preset chose")[2]
    assert "late_cost" in chosen
    assert "setup_cost" not in chosen
    assert "setup_cost" in given
    assert "late_cost" not in given


def test_a_results_file_has_no_risk_tables_for_firm_orders():
    found = replace(comparison((900,) * 4), problem=late_book().problem)
    sheet = written(report.compare_sheets(found, MADE))["Risk"]
    assert [cell.value for cell in cells(sheet)][2:] == [report.NO_RISK_MESSAGE]


def test_a_results_file_keeps_the_former_cells_for_a_forecast_at_the_studys_costs():
    assert results(week(), "Summary")["E6"].value == "Planned cost"
    assert results(week(preset="mill"), "Summary")["E6"].value == "Yield"


def test_only_the_sheets_with_results_say_something():
    def saying(sheets):
        return [sheet.name for sheet in sheets if report.holds_results(sheet)]

    assert saying(report.plan_sheets(week(), format_version=3)) == ["Summary", "Patterns", "Schedule", "Stock"]
    assert len(saying(report.plan_sheets(mill_week(), format_version=3))) == 8
    assert saying(report.empty_sheets() + report.check_sheets([])) == []
    assert saying(report.check_sheets([], ["A note."])) == ["Problems"]


def test_the_results_name_the_version_that_made_them(book):
    assert book["Summary"]["A2"].value.endswith(f"Multicut {VERSION}.")
    assert book.properties.description == f"Made by Multicut {VERSION}"
