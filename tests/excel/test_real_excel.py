"""What a real Excel, or xlwings, does that a plain simulator would not show. `desk.py` models each of these."""

import re
import shutil
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter
import xlwings
from pyopenvba import ExcelFile

from multicut_xl.excel import buttons, pressing
from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.ranges import read_open_ranges
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE
from multicut_xl.inputs import read_ranges
from multicut_xl.report.drawing.layout import Area
from tests.excel.add_in_desk import AddInDesk, own_workbook
from tests.excel.daily.mill import HEADER, LINES, MONDAY, WEDNESDAY, Planner, planned_workbook, saved
from tests.excel.desk import ORDERS, Desk
from tests.released.format_2.stored import FILES

pytestmark = pytest.mark.usefixtures("quick_solver")

AT_REST = (False, True, "automatic")
READING, WRITING = "Multicut: Reading the inputs", "Multicut: Writing the results"
NO_DATE = 20300305


@pytest.fixture
def old(tmp_path):
    """Open a workbook of the second release, whose macros let clicks through. Monday is planned, and not yet closed."""
    return Desk(shutil.copy(FILES / "monday.xlsm", tmp_path))


def in_documents(desk, tmp_path):
    """Give Excel a default folder, and Python a temporary folder beside it."""
    for name in ("documents", "temporary"):
        (tmp_path / name).mkdir()
    desk.kept.DefaultFilePath = str(tmp_path / "documents")
    tempfile.tempdir = str(tmp_path / "temporary")  # The fixture for every test puts it back.
    return tmp_path / "documents"


@pytest.mark.parametrize("way", ["the workbook's macro", "a failed import", "the add-in"])
def test_on_a_mac_no_macro_is_sought_in_whatever_workbook_is_in_front(way, tmp_path, monkeypatch):
    if way == "the add-in":
        desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx"), mac=True)
    else:
        desk = Desk(shutil.copy(CHECKOUT_TEMPLATE, tmp_path / "Monday's plan.xlsm"), mac=True)
    if way == "a failed import":
        monkeypatch.setitem(sys.modules, "multicut_xl.excel.buttons", None)
    desk.press("CheckInputs")
    assert desk.unqualified == []
    assert len(desk.boxes) == (1 if way == "a failed import" else 0)
    assert desk.state == AT_REST


def test_on_a_mac_a_python_that_cannot_find_its_workbook_says_so_itself(monkeypatch):
    desk = Desk(CHECKOUT_TEMPLATE, mac=True)
    monkeypatch.setattr(xlwings.Book, "caller", lambda: 1 / 0)
    monkeypatch.setattr(xlwings, "apps", type("Apps", (), {"active": desk.book.app}))
    with pytest.raises(SystemExit):
        desk.press("CheckInputs")
    assert "could not reach the workbook" in desk.boxes[0]
    assert desk.state == AT_REST


def test_a_number_that_is_formatted_as_a_date_but_is_none_is_read_with_the_cells_around_it(old):
    old["Orders!D5:D7"] = [[datetime(2030, 3, 4)], [NO_DATE], [datetime(2030, 3, 6)]]
    old["Orders!D5:D7"].number_format = "yyyy-mm-dd"
    old["Orders!H5"].number_format = "$#,##0.00"
    old["Orders!H5"] = 1.00004
    with old.calling():
        lines = read_ranges(read_open_ranges(old.book)).lines
    assert [line.due for line in lines] == ["2030-03-04", "2030-03-05", "2030-03-06"]
    assert lines[0].priority == 1.00004


def test_such_a_number_that_makes_no_sense_is_a_fault_that_names_its_cell(small):
    small["Items!B6"].number_format = "yyyy-mm-dd"
    small["Items!B6"] = -693555
    small["Items!B7"] = "=NA()"
    small.press("CheckInputs")
    assert small.boxes == []
    assert "B6" in small.text("Problems")
    assert "B7" in small.text("Problems")


def test_an_export_with_such_dates_is_planned_as_a_list(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "export.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["item", "width", "length", "quantity", "due"])
        sheet.write_row(1, 0, ["A", 700, 1000, 4000])
        sheet.write_number(1, 4, NO_DATE, workbook.add_format({"num_format": "dd/mm/yyyy"}))
    desk = AddInDesk(tmp_path / "export.xlsx")
    desk.click("PlanThisList")
    assert "2030-03-05" in desk.text("Schedule")


def test_excel_takes_no_clicks_while_python_works_and_takes_them_again_afterwards(small):
    small.meanwhile[READING] = small.project.Close
    small.press("CheckInputs")
    assert small.boxes == []
    assert small.project in small.excel.workbooks()
    assert small.state == AT_REST


@pytest.mark.parametrize("ending", ["Python is killed", "every macro ends"])
def test_excel_is_unlocked_however_python_ends(small, monkeypatch, ending):
    locked = []

    def die(_):
        locked.append(not small.kept.Interactive)
        if ending == "every macro ends":
            small.end_every_macro()

    with monkeypatch.context() as patch:
        patch.setattr(buttons, "press", die)
        small.press("CheckInputs")
    assert locked == [True]
    assert small.state == AT_REST
    small.press("CheckInputs")
    assert "no faults" in small.text("Problems")


def test_a_second_press_in_an_old_workbook_is_refused_while_the_first_goes_on(old):
    old.meanwhile[READING] = lambda: old.excel.interpreter.run("CloseDay", [])
    old.press("CheckInputs")
    (box,) = old.boxes
    assert "still working" in box
    assert old["done_periods"].value == 0
    assert old.active == "Problems"
    assert old.state == AT_REST


def test_a_python_that_is_killed_at_work_holds_up_no_later_press(old):
    code = f"""
import tempfile, types
from multicut_xl.excel.pressing import work_and_show_message
tempfile.tempdir = {tempfile.gettempdir()!r}
work_and_show_message(types.SimpleNamespace(pid={old.book.app.pid}), lambda: input("working\\n"))
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes, text=True) as other:
        assert other.stdout.readline() == "working\n"
        old.press("CheckInputs")
        other.kill()
    old.press("CheckInputs")
    (box,) = old.boxes
    assert "still working" in box
    assert old.active == "Problems"


def test_an_edit_between_reading_and_writing_is_not_overwritten(old, monkeypatch):
    def agree_after_an_edit(app, text, *_, **__):
        if not old.boxes:
            old["Fixed runs!A5"] = ["'2030-03-06", 9, 2200, 100, "Pad", 2]
        old.boxes.append(text)
        return "yes"

    monkeypatch.setattr(xlwings.App, "alert", agree_after_an_edit)
    old.press("CloseDay")
    assert "was edited" in old.boxes[-1]
    assert old["Fixed runs!E5:E6"].value == ["Pad", None]
    assert old["done_periods"].value == 0


def test_a_workbook_that_is_closed_while_python_works_gets_a_plain_answer(old):
    old.open(own_workbook(Path(tempfile.gettempdir(), "other.xlsx")))
    app = old.book.app
    old.meanwhile[WRITING] = old.project.Close
    old.press("CheckInputs")
    assert old.boxes == ["monday.xlsm was closed before Multicut had finished. Open it, and press the button again."]
    assert (app.status_bar, app.screen_updating, app.calculation) == AT_REST


def test_plan_this_list_says_where_the_workbook_is_in_a_one_drive_that_xlwings_cannot_map(tmp_path):
    desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx"))
    documents = in_documents(desk, tmp_path)
    desk.one_drive = "https://example-mill-my.sharepoint.com/personal/planner/Documents"
    desk.click("PlanThisList")
    assert str(documents / "mine plan.xlsm") in desk.boxes[-1]


@pytest.mark.parametrize("mac", [False, True], ids=["Windows", "Mac"])
def test_results_cannot_be_saved_into_a_temporary_folder(tmp_path, mac):
    desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx"), mac)
    documents = in_documents(desk, tmp_path)
    desk.click("QuickEstimate")
    results = desk.opened[-1]
    assert results.name == "mine results.xlsx"
    assert results in desk.read_only or results.parent == documents


def test_a_box_is_shown_over_the_workbook_that_the_button_has_opened(tmp_path):
    desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx"))
    desk.click("PlanThisList")
    assert len(desk.boxes) == 1
    assert desk.hidden_boxes == []


def test_a_plan_makes_few_calls_to_excel_and_to_the_printer(desk):
    desk.enter(ORDERS)
    desk.press("PlanWeek")
    sheets = sum(bool(page.PrintArea) for page in desk.pages.values())
    assert sheets >= 5
    assert len(desk.calls) < 1800
    assert desk.printer_calls <= 2 * sheets


def test_what_a_block_held_can_be_written_back_beside_plain_values(small):
    small["Help!H1:J1"] = ["=1+1", "'=1+1", 0]
    area = Area.from_address("H1:K1")
    with small.calling():
        (row,) = blocks.read_verbatim(small.book, "Help", [area])[area]
        blocks.write(small.book, {"Help": {Area.from_address("H2:K2"): [[*row[:3], "007"]]}})
    assert small["Help!H2:K2"].value == [2, "=1+1", 0, "007"]
    assert small["Help!H2"].formula == "=1+1"


def test_every_button_that_starts_python_is_refused_while_another_works(desk):
    with ExcelFile(CHECKOUT_TEMPLATE) as file:
        macros = re.findall(r'Public Sub (\w+)\(\)(?:(?!End Sub).)*Press "', file.get_module("Buttons"), re.DOTALL)
    assert {"CloseDay", "ImportOrders", "UndoLast", "PlanWeek", "WhatIf", "AcceptTrial"} <= set(macros)
    desk.chosen_file = "orders.csv"

    def press_each():
        for macro in macros:
            desk.press(macro)
            assert [call for call in desk.calls if call.endswith("=")] == [], macro
        return ""

    with desk.calling():
        pressing.work_and_show_message(desk.book.app, press_each)
    assert desk.boxes == [pressing.STILL_WORKING] * len(macros)


@pytest.mark.parametrize("button", ["CloseDay", "ImportOrders"])
def test_on_a_mac_a_line_that_is_typed_while_a_daily_button_works_is_not_lost(tmp_path, monkeypatch, button):
    desk = Planner(planned_workbook(tmp_path), mac=True)
    desk.chosen_file = str(saved(tmp_path, "export.csv", HEADER + LINES[0]))

    def agree_after_an_edit(app, text, *_, **__):
        if not desk.boxes:
            desk["Orders!A8"] = ["'004", "West", "A", f"'{WEDNESDAY}", 70]
        desk.boxes.append(text)
        return "yes"

    monkeypatch.setattr(xlwings.App, "alert", agree_after_an_edit)
    desk.press(button)
    assert "Orders was edited" in desk.boxes[-1]
    assert desk.book_now() == (MONDAY, {"A": 0, "B": 0}, 1000, {"001": 200, "002": 400, "003": 160, "004": 70})


def test_a_day_is_closed_and_opened_again_with_a_due_date_that_is_only_formatted_as_one(tmp_path):
    desk = Planner(planned_workbook(tmp_path))
    desk["Orders!D7"].number_format = "yyyy-mm-dd"
    desk["Orders!D7"] = 20310305
    desk.press("CloseDay")
    assert [line.due for line in desk.problem().lines] == [WEDNESDAY]
    desk.press("UndoLast")
    assert desk["Orders!D7"].api.Value2 == 20310305
