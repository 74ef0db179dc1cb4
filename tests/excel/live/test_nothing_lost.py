"""What a new plan, or a failed one, leaves of the planner's work."""

import sys
from datetime import datetime

import pytest

from multicut_xl import report
from multicut_xl.excel.live import contents
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE
from tests.excel.desk import ORDERS, Desk
from tests.released.format_2.stored import FILES

pytestmark = pytest.mark.usefixtures("quick_solver")

PLAN = ("Summary", "Patterns", "Schedule", "Stock")


def plan_in(desk):
    return [desk.result(name).blocks for name in PLAN]


def test_a_smaller_plan_replaces_the_larger_and_spares_the_inputs_and_the_planners_formulas(desk):
    desk.enter([*ORDERS, *((f"Gone {n}", 500 + 90 * n, 800, 30, 30) for n in range(6))], gap=0.5)
    desk.press("PlanWeek")
    assert all("Gone 5" in desk.text(name) for name in PLAN[1:])
    desk.enter(ORDERS, gap=0.001)
    desk.excel.workbook.vba_get("Worksheets").vba_get("Add").vba_set("Name", "Mine")
    desk["Mine!A1"] = '=SUMPRODUCT(--(Stock!A1:B200="Gone 5"))'
    desk["Mine!A2"] = "=Summary!C7*2"
    desk["Items!F5"] = "=0*5"
    inputs = [desk.rows(name) for name in ("Items", "Demand", "Periods", "Settings")]
    assert desk["Mine!A1"].value > 0

    desk.press("PlanWeek")
    assert not any("Gone" in desk.text(name) for name in PLAN)
    assert desk["Mine!A1:A2"].value == [0, 60]
    assert [desk.rows(name) for name in ("Items", "Demand", "Periods", "Settings")] == inputs
    assert (desk["Items!F5"].formula, desk["Mine!A2"].formula) == ("=0*5", "=Summary!C7*2")


def test_the_summary_shows_each_kind_of_change_to_the_inputs_until_it_is_undone(small):
    warning = small[f"Summary!{report.STALE_NOTE_CELL}"]
    assert warning.value is None
    small.press("CutOrders")
    edits = {"Demand!B5": 11, "Demand!D5": 1, "Items!A5": "a", "Items!B6": None, "Items!A900": "Z", "Budgets!B9": 1}
    for cell, value in (edits | {"setup_cost": 9, "capacity": 0}).items():
        before = small[cell].value
        assert warning.value is None
        small[cell] = value
        assert "inputs have changed" in warning.value, cell
        small[cell] = before
    small["Demand!B5"] = 11
    small.press("QuickEstimate")
    assert "inputs have changed" in warning.value


@pytest.mark.parametrize("mac", [False, True])
def test_a_failed_run_leaves_the_last_plan_and_excel_as_they_were(mac, monkeypatch, tmp_path, capsys):
    desk = Desk(CHECKOUT_TEMPLATE, mac)
    desk.enter(ORDERS)
    desk.press("CutOrders")
    before = plan_in(desk)
    failures = [True]
    desk["Demand!B5"] = 500
    desk.book.app.calculation = "semiautomatic"

    desk.fail = lambda vba, call: call == "Value=" and vba.sheet.name == "Stock" and failures and failures.pop()
    desk.press("CutOrders")
    assert not failures
    assert "Excel is busy" in (tmp_path / "multicut-error.txt").read_text()

    monkeypatch.setattr(contents, "read_ranges", lambda ranges: print("noise", file=sys.stderr) or 1 / 0)
    desk.press("CutOrders")
    assert plan_in(desk) == before
    assert desk["inputs_changed"].value is True
    assert desk.state == (False, True, "semiautomatic")
    assert [box.startswith("Multicut could not finish.") and "Traceback" not in box for box in desk.boxes] == [True] * 2
    assert capsys.readouterr().err == ""


def test_faults_leave_the_last_plan_and_are_cleared_by_the_next(small):
    small.press("CutOrders")
    before = plan_in(small)
    small["Items!B5"] = 3100
    small.press("CutOrders")
    assert small.active == "Problems"
    assert "3100" in small.text("Problems")
    assert plan_in(small) == before
    small["Items!B5"] = 1200
    small.press("QuickEstimate")
    assert "3100" not in small.text("Problems")


@pytest.mark.parametrize("slip", ["renamed", "protected"])
def test_a_result_sheet_that_cannot_be_written_is_named_before_any_other_is_touched(small, slip):
    before = small.rows("Summary")
    sheet = small.book.sheets["Stock"].api
    sheet.Protect() if slip == "protected" else setattr(sheet, "Name", "Lager")
    small.press("CutOrders")
    assert "Stock" in small.boxes[0]
    assert slip in small.boxes[0]
    assert small.rows("Summary") == before


def test_a_filter_on_a_result_sheet_hides_nothing_from_the_next_plan(small):
    small.press("CutOrders")
    assert [small.book.sheets[name].api.AutoFilterMode for name in ("Stock", "Deliveries")] == [True, True]
    small["Stock!A4:J7"].api.AutoFilter(1, "B")
    assert small.book.sheets["Stock"].api.FilterMode
    small.enter([(f"New {item}", *rest) for item, *rest in ORDERS])
    small.press("CutOrders")
    assert small["Stock!A5:A7"].value == ["New A", "New B", "New C"]


def test_compare_risk_offers_what_the_history_suggests_and_changes_no_input(desk):
    desk.enter(ORDERS[:1], scenarios=20, deviation=0.37)
    desk["Past demand!A5"] = [[datetime(2027, 1, day), "A", 100, 100 + 10 * (-1) ** day] for day in range(1, 21)]
    before = [desk.rows(name) for name in ("Items", "Settings")]
    desk.press("CompareRisk")
    (row,) = (row for row in desk.rows("Risk") if "A" in row)
    # Errors of 10% either way have the spread of a uniform error within 17%.
    assert pytest.approx(0.37) in row
    assert pytest.approx(0.1 * 3**0.5, abs=0.01) in row
    assert [desk.rows(name) for name in ("Items", "Settings")] == before


def test_with_calculation_off_the_inputs_are_worked_out_first_and_it_stays_off(small):
    small["Demand!B5"] = "=Help!H1"
    small.book.app.calculation = "manual"
    small["Help!H1"] = 12
    small.press("QuickEstimate")
    assert "Single cutter 33.5 " in small.text("Estimates")
    assert small.state == (False, True, "manual")


def test_an_import_that_fails_puts_back_the_formulas_and_leaves_text_as_text(tmp_path):
    small = Desk(FILES / "template.xlsm")  # Only an older format lets an import type over an error value.
    small.enter(ORDERS)
    small["Items!A5:C7"] = [["'=1+1", "=1000+200", 1000], ["'007", 900, "=C5/2"], ["C", 700.00004, "=NA()"]]
    small["Items!B7"].number_format = "$#,##0.00"
    small["Demand!B5"].formula2 = "=SEQUENCE(1,2,10,10)"
    small["Demand!C5"].clear_contents()

    def held():
        return [(cells.api.Value2, cells.formula2) for cells in (small["Items!A4:D9"], small["Demand!A4:D9"])]

    before = held()
    failures = [True]
    small.chosen_file = str(tmp_path / "orders.csv")
    (tmp_path / "orders.csv").write_text("item,width,length,Wed\nNew,800,600,12\n")
    small.fail = lambda vba, call: call == "Value=" and vba.sheet.name == "Demand" and failures and failures.pop()
    small.press("ImportOrders")
    assert not failures
    assert "could not finish" in small.boxes[-1]
    assert held() == before
    assert small["Items!A5:B6"].value == [["=1+1", 1200], ["007", 900]]
    assert small["Demand!B5:C5"].value == [10, 20]
