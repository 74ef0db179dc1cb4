"""The add-in's real VBA, with a second workbook open: a planner's, somebody's own, an order list or none."""

import zipfile
from datetime import datetime
from io import BytesIO

import openpyxl
import pytest
from pyopenvba.apps.excel._model import Range
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._values import EMPTY, VBAArray

from multicut_xl.excel import udfs
from multicut_xl.excel.template.example import EXAMPLE, NOTE
from multicut_xl.excel.template.workbook import workbook_bytes
from multicut_xl.inputs import read_file
from tests.excel.add_in_desk import LIST, AddInDesk, own_workbook
from tests.excel.desk import ORDERS, extend
from tests.excel.test_buttons import AT_REST

pytestmark = pytest.mark.usefixtures("quick_solver")


@pytest.fixture
def mine(tmp_path):
    return AddInDesk(own_workbook(tmp_path / "mine.xlsx"))


def test_every_button_and_formula_works_in_a_planners_workbook_that_has_lost_its_macros(tmp_path, opened, served):
    path = tmp_path / "Monday's plan = 100%.xlsx"
    path.write_bytes(workbook_bytes(EXAMPLE, NOTE, None))
    assert not any("vba" in name for name in zipfile.ZipFile(BytesIO(path.read_bytes())).namelist())
    desk = AddInDesk(path)
    desk.enter(ORDERS, scenarios=20, firm_periods=2)

    def press(button, sheet, boxes=0):
        desk.boxes.clear()
        desk.click(button)
        assert (len(desk.boxes), desk.state) == (boxes, AT_REST)
        assert "could not" not in "".join(desk.boxes)
        assert boxes or desk.active == sheet
        return desk.text(sheet)

    assert "no faults" in press("CheckInputs", "Problems")
    assert "Single cutter 32.5 " in press("QuickEstimate", "Estimates")
    assert " 30 m " in press("CutOrders", "Summary")
    assert " 30 m " in press("PlanWeek", "Summary")
    assert " 30.0 " in press("CompareRisk", "Risk")
    assert "MC_LENGTH" in press("ShowHelp", "Help")
    assert press("EmailResults", "Help")
    assert "Schedule" in openpyxl.load_workbook(opened[0].with_suffix(".xlsx"))

    # Two lanes of ten cuts of 1 m, which leave 400 mm of the roll.
    order = ("Items!B5", "Items!C5", "Demand!C5", 2800.0, 7.0, 3.0)
    answers = {name: desk.formula(name, *order)[-1][-1] for name in udfs.__all__ if name != "MC_TARGET"}
    expected = {"MC_LENGTH": 10, "MC_TRIM_LOSS": 1 / 7, "MC_SAVING": 0, "MC_PATTERNS": 400, "MC_LOWER_BOUND": 10}
    assert answers == pytest.approx(expected)
    assert desk.formula("MC_TARGET", 100.0) == ((110,),)

    desk.book.sheets["Schedule"].api.Activate()
    desk["Schedule!A1:B99"].api.Select()
    assert "Tue" in press("LockRuns", "Fixed runs", 1)
    assert " 30.0 30.0 " in press("ScorePlan", "Score")
    assert "Mon is closed" in press("CloseDay", "Day", 1)
    press("NextWeek", "Day", 1)
    assert "needs no next week" in desk.boxes[0]
    assert "Mon" in press("UndoLast", "Schedule", 2)

    desk.chosen_file = str(tmp_path / "orders.csv")
    (tmp_path / "orders.csv").write_text("item,width,length,Wed\nNew,800,600,12\n")
    assert "New 12" in press("ImportOrders", "Demand", 1)


@pytest.mark.parametrize("mac", [False, True])
def test_in_somebodys_own_workbook_results_open_apart_and_nothing_is_written(tmp_path, mac):
    desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx", sheets=[("Summary", [["My own"]])]), mac)
    own = desk.workbook
    for _ in range(2):
        own.Activate()
        desk.press("PlanWeek")
        assert " 30 m " in desk.text("Summary")
        assert (desk.boxes, desk.state) == ([], AT_REST)
        assert {call for call in desk.calls if call.endswith("=") or "Clear" in call} == {"StatusBar="}
    assert [book.name for book in desk.excel.workbooks()] == ["mine.xlsx", "mine results.xlsx", "mine results 2.xlsx"]
    assert own.saved
    assert desk.excel.sheet("Summary", workbook=own).rows() == [["My own"]]


def test_on_a_mac_the_button_serves_the_workbook_that_was_in_front_when_it_was_pressed(tmp_path):
    desk = AddInDesk(own_workbook(tmp_path / "empty.xlsx", [], named=False), mac=True)
    desk.excel.run("QuickEstimate")
    desk.open(own_workbook(tmp_path / "mine.xlsx"))
    desk.press("SetUpTrouble")  # Any macro, after which the waiting Python starts.
    assert "no range named items" in desk.boxes[0]
    assert len(desk.excel.workbooks()) == 2


def test_a_slip_in_somebodys_own_workbook_is_named_by_its_cell(mine):
    mine["Orders!B3"] = "wide"
    mine.press("CutOrders")
    assert "Orders!B3" in mine.boxes[0]
    assert len(mine.excel.workbooks()) == 1


@pytest.mark.parametrize("button", ["ImportOrders", "LockRuns", "CloseDay", "NextWeek", "ShowHelp"])
def test_a_button_that_needs_a_planners_workbook_says_how_to_get_one(mine, button):
    mine.press(button)
    assert "New workbook" in mine.boxes[0]
    assert mine.workbook.saved


def test_with_no_workbook_or_one_without_orders_a_button_says_what_to_do(tmp_path):
    desk = AddInDesk()
    for button in ("PlanWeek", "ImportOrders", "PlanThisList", "MendFormulas", "ShowHelp"):
        desk.press(button)
        assert "New workbook" in desk.boxes.pop()
    assert desk.commands == []
    desk.open(own_workbook(tmp_path / "empty.xlsx", [], named=False))
    for button, words in (("PlanWeek", "Plan this list"), ("PlanThisList", "no list"), ("EmailResults", "no results")):
        desk.press(button)
        assert words in desk.boxes.pop()
        assert desk.state == AT_REST


@pytest.mark.parametrize("mac", [False, True])
def test_new_workbook_needs_none_to_be_open_and_overwrites_nothing(tmp_path, mac):
    (tmp_path / "Multicut plan.xlsm").write_text("Last week's")
    desk = AddInDesk(mac=mac)
    desk.click("NewWorkbook")
    assert desk.boxes == []
    assert [book.name for book in desk.excel.workbooks()] == ["Multicut plan 2.xlsm"]
    assert desk.active == "Start"
    assert (tmp_path / "Multicut plan.xlsm").read_text() == "Last week's"
    desk.click("PlanThisList")
    assert "already: press Plan week" in desk.boxes[0]
    assert len(desk.excel.workbooks()) == 1


def test_plan_this_list_plans_the_selected_cells_in_a_new_workbook(tmp_path):
    header = ["item", "grade", "width", "length", "due", "quantity"]
    rows = [["Not this", 1], [], header, ["=1+1", "Kraft", 1400, 1000, None, 20], ["007", None, 700, 500, None, 40]]
    desk = AddInDesk(own_workbook(tmp_path / "R&D=1.xlsx", [*rows, ["Nor this", "Kraft", 1]], named=False))
    desk["Orders!E4"] = [[datetime(2099, 3, 2)]] * 2
    desk["Orders!A5"].api.EntireRow.Hidden = True
    desk["Orders!B4:B5"].api.Merge()
    desk["Orders!A3:F5"].api.Select()
    desk.click("PlanThisList")
    problem = read_file(tmp_path / "R-D-1 plan.xlsm")
    assert [(item.name, item.grade) for item in problem.items] == [("=1+1", "Kraft"), ("007", "Kraft")]
    assert problem.periods == ("2099-03-02",)
    # Twenty cuts of 1 m in one lane, with the other item beside it: a second set-up would cost more than it saves.
    assert desk.active == "Summary"
    assert " 20 m " in desk.text("Summary")
    assert "R-D-1 plan.xlsm" in desk.boxes[0]
    assert "your own roll_width" in desk.boxes[0]
    assert "Orders!A5: Rows that are hidden" in desk.boxes[0]


def test_a_list_with_a_slip_makes_no_workbook_and_an_untouched_csv_is_read_from_its_file(tmp_path):
    desk = AddInDesk(own_workbook(tmp_path / "list.xlsx", [LIST[0], [7, "wide", 1000, 2, 2]], named=False))
    desk.workbook.name = "list.csv"  # pyOpenVBA opens no text file.
    (tmp_path / "list.csv").write_text("item;width;length;Mon\n007;narrow;1000;2\n")
    desk.press("PlanThisList")
    assert "narrow" in desk.boxes[0]
    desk["Orders!D2"] = 3
    desk.press("PlanThisList")
    assert "Orders!B2" in desk.boxes[1]
    assert "wide" in desk.boxes[1]
    assert not list(tmp_path.glob("*.xlsm"))


def test_links_to_another_computers_multicut_are_mended_and_no_others(mine):
    here = mine.project.vba_get("FullName")
    theirs = [r"C:\Users\other\XLSTART\Multicut.xlam", "/Users/other/Excel/multicut.xlam"]
    others = [here, r"C:\x\not-multicut.xlam", r"C:\multicut.xlam\prices.xlsx", r"C:\x\multicut.xlam.xlsx"]
    links = [*theirs, *others]
    changed = []

    def refuse(*_):
        raise VBARuntimeError(1004, "The sheet is protected")

    extend(mine.workbook, LinkSources=lambda _: VBAArray([(1, len(links))], items=list(links)) if links else EMPTY)
    extend(mine.workbook, ChangeLink=lambda old, new, kind: changed.append((old, new)))
    mine.click("MendFormulas")
    extend(mine.workbook, ChangeLink=refuse)
    mine.press("MendFormulas")
    links.clear()
    mine.press("MendFormulas")
    assert changed == [(old, here) for old in theirs]
    assert mine.commands == []
    assert all(words in box for words, box in zip(("now use", "Unprotect", "No formula"), mine.boxes, strict=True))


def test_mending_enters_again_the_formulas_that_lost_their_function_and_no_others(mine, monkeypatch):
    formulas = ["=2*MC_TARGET(100)", "=OTHER(1)", "=EMC_X(1)", "=IF(FALSE,MC_TARGET(1),1/0)", "'=MC_TARGET(100)"]
    mine["Machine!C1"] = [[formula] for formula in formulas]
    entered = []
    assign = Range.vba_set
    extend(mine.workbook, LinkSources=lambda _: EMPTY)
    monkeypatch.setattr(Range, "vba_set", lambda cell, *a, **k: entered.append(a[:2]) or assign(cell, *a, **k))
    mine.click("MendFormulas")
    assert entered == [("Formula2", "=2*@MC_TARGET(100)")]
    assert "now use" in mine.boxes[0]


def test_email_from_a_workbook_of_results_attaches_them(mine, opened):
    mine.press("EmailResults")
    assert "in the workbook that shows the plan" in mine.boxes[0]
    assert opened == []
    mine.press("QuickEstimate")
    mine.press("EmailResults")
    assert openpyxl.load_workbook(opened[0].with_suffix(".xlsx")).sheetnames == ["Estimates"]
