"""Each button's real VBA, and the Python command that it sends, against the cells that they leave."""

import re
import zipfile
from email import message_from_bytes, policy
from io import BytesIO

import openpyxl
import pytest
from pyopenvba.interpreter._values import NOTHING

from multicut_xl.excel.live import mailing
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE
from multicut_xl.inputs import read_file
from multicut_xl.jobs import JOBS
from multicut_xl.preset import WEB_METRES
from multicut_xl.report import RESULT_LAYOUTS, Sheet
from tests.excel.desk import ORDERS, Desk

pytestmark = pytest.mark.usefixtures("quick_solver")

AT_REST = (False, True, "automatic")
BUTTONS = (
    "PlanWeek", "CutOrders", "QuickEstimate", "CompareRisk", "CheckInputs", "EmailResults", "ImportOrders", "ShowHelp",
    "ScorePlan", "LockRuns", "CloseDay", "UndoLast", "WhatIf", "AcceptTrial",
)  # fmt: skip
MORE_SHEETS = {
    "ShowRolls": "Rolls", "ShowPeriods": "Periods", "ShowMachines": "Machines", "ShowFixedRuns": "Fixed runs",
    "ShowPastDemand": "Past demand",
}  # fmt: skip


def shown_tabs(desk):
    return {sheet.name for sheet in desk.book.sheets if sheet.visible}


def without_times(sheet):
    def plain(value):
        return re.sub(r"\d{4}-\d\d-\d\d at \d\d:\d\d", "", value) if isinstance(value, str) else value

    return [[[plain(value) for value in row] for row in block] for block in sheet.blocks]


def test_the_start_sheet_and_the_ribbon_have_exactly_the_buttons_that_are_tested_here():
    with zipfile.ZipFile(CHECKOUT_TEMPLATE) as package:
        text = "".join(package.read(name).decode() for name in package.namelist() if re.search(r"vml|customUI", name))
    assert set(re.findall(r"<x:FmlaMacro>\[0\]!(\w+)<", text)) == {*BUTTONS, *MORE_SHEETS, "ImportAgain"}
    assert sorted(re.findall(r'onAction="(\w+)"', text)) == sorted(f"Ribbon{button}" for button in BUTTONS)


@pytest.mark.parametrize("mac", [False, True], ids=["start sheet on Windows", "ribbon on a Mac"])
def test_every_button_leaves_its_answer_in_the_cells(mac, tmp_path, opened):
    desk = Desk(CHECKOUT_TEMPLATE, mac)
    desk.enter(ORDERS, scenarios=20, firm_periods=2)

    def press(button, sheet):
        desk.press(f"Ribbon{button}", NOTHING) if mac else desk.press(button)
        assert (desk.boxes, desk.active, desk.state) == ([], sheet, AT_REST)
        return desk.text(sheet)

    assert "no faults" in press("CheckInputs", "Problems")
    # Alone on the roll: 15 cuts of 1 m, 20 of 0.5 m and 30 of 0.25 m.
    assert "Single cutter 32.5 " in press("QuickEstimate", "Estimates")
    assert " 30 m " in press("CutOrders", "Summary")
    assert "Tue" not in desk.text("Schedule")
    assert " 30 m " in press("PlanWeek", "Summary")
    assert "Tue" in desk.text("Schedule")
    # With firm periods each of the five stances makes the same plan, which costs its paper and no more.
    assert len(re.findall(r"\b30\.0\b", press("CompareRisk", "Risk"))) >= 5
    assert "MC_LENGTH" in press("ShowHelp", "Help")
    press("EmailResults", "Help")
    assert " 30 m " in message_from_bytes(opened[0].read_bytes(), policy=policy.default).get_body("plain").get_content()

    desk.chosen_file = str(tmp_path / "orders.csv")
    (tmp_path / "orders.csv").write_text("item,width,length,Wed\nNew,800,600,12\n")
    desk.press("RibbonImportOrders", NOTHING) if mac else desk.press("ImportOrders")
    assert desk["demand"][0, :3].value == ["item", "Wed", None]
    assert desk["demand"][1:5, :2].value == [["A", None], ["B", None], ["C", None], ["New", 12]]


def test_plan_week_fills_the_example_as_the_results_file_has_it(desk):
    desk["gap"] = 0.05
    desk.press("PlanWeek")
    job = JOBS["plan"]
    file = openpyxl.load_workbook(
        BytesIO(job.as_workbook_bytes(job.run(read_file(CHECKOUT_TEMPLATE, {"gap": 0.05}), None)))
    )
    for sheet in file:
        expected = without_times(Sheet.from_grid(RESULT_LAYOUTS[sheet.title], list(sheet.values)))
        live = without_times(desk.result(sheet.title))
        for block, expected_block in zip(live, expected, strict=True):
            assert block == [pytest.approx(row) for row in expected_block]
        assert desk.pages[sheet.title].rows == [page.id + 1 for page in sheet.row_breaks.brk]
        assert desk.pages[sheet.title].Zoom == 90
    assert len(desk.pages["Schedule"].rows) >= 2
    assert {"Multicut: Reading the inputs", "Multicut: Writing the results"} < set(desk.statuses)


def test_a_sheet_appears_when_it_is_asked_for_has_something_to_say_or_holds_an_input(small):
    new = shown_tabs(small)
    assert len(new) <= 10
    small["Budgets!A4"] = [["item", "Mon", "Tue"], ["A", 1, 1]]
    small.press("PlanWeek")
    assert {"Budgets", "Patterns", "Stock"} <= shown_tabs(small)
    assert not {"Deliveries", "Hours", "Machines", "Log", "Risk"} & shown_tabs(small)

    assert small["Periods!E1"].api.EntireColumn.Hidden
    for macro, sheet in MORE_SHEETS.items():
        small.press(macro)
        assert small.active == sheet
    assert not small["Periods!E1"].api.EntireColumn.Hidden


def test_settings_shows_what_the_preset_chose_until_the_planner_types_over_it(small):
    small["preset"] = "mill"
    small["setup_cost"].clear_contents()
    small["paper_cost"] = 2
    small.press("PlanWeek")
    beside = small["setup_cost"].offset(0, 1)
    assert beside.value == 2 * WEB_METRES["setup_cost"]
    small["setup_cost"] = 5
    assert beside.value is None


def test_the_plan_on_the_schedule_is_the_previous_plan_of_the_next(small):
    small.press("PlanWeek")
    assert "Since the previous plan" not in small.text("Summary") + small.text("Changes")
    small["Demand!C5:C7"] = [[0]] * 3
    small.press("PlanWeek")
    assert "1 run kept, 0 new and 1 dropped" in small.text("Changes")


def test_the_number_of_calls_to_excel_does_not_grow_with_the_items():
    def calls(items):
        desk = Desk(CHECKOUT_TEMPLATE)
        desk.enter([(f"I{n}", 400 + 17 * n, 500 + 9 * n, 10, 20) for n in range(items)], gap=0.5)
        desk.press("CutOrders")
        assert f"I{items - 1} " in desk.text("Schedule")
        return sum(call != "StatusBar=" for call in desk.calls)

    assert calls(40) == calls(4)


def test_names_that_excel_would_retype_stay_text_in_the_sheets_and_the_email(desk, opened):
    names = ["=1+1", "00123", "3-4", "TRUE", "'quoted", "<b>é</b>"]
    desk["Help!H1"] = names[:4]
    assert not any(isinstance(typed, str) for typed in desk["Help!H1:K1"].value)
    desk.enter([(name, 700, 1000, 4) for name in names], periods=["'1/2"])
    desk.press("PlanWeek")
    desk.press("EmailResults")
    mail = message_from_bytes(opened[0].read_bytes(), policy=policy.default)
    attached = openpyxl.load_workbook(BytesIO(next(mail.iter_attachments()).get_content()))
    assert mail["X-Unsent"] == "1"
    assert {*names} <= {cell for row in desk.rows("Stock") for cell in row}
    assert {*names} <= {cell.value for row in attached["Stock"] for cell in row if cell.data_type == "s"}
    assert desk["inputs_changed"].value is False


def test_email_shows_the_saved_files_where_no_mail_program_opens(small, monkeypatch, tmp_path):
    monkeypatch.setattr(mailing, "open_file", lambda path: False)
    small.press("QuickEstimate")
    small.press("EmailResults")
    (attachment,) = tmp_path.glob("multicut-*/*.xlsx")
    assert attachment.name in small.boxes[0]
    assert str(attachment.parent) in small.boxes[0]
    assert openpyxl.load_workbook(attachment).sheetnames == ["Estimates"]


def test_email_before_any_plan_says_so_and_opens_nothing(desk, opened):
    desk.press("EmailResults")
    assert "no results" in desk.boxes[0]
    assert opened == []
