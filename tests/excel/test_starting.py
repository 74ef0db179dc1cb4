"""How a workbook's own macros start Python, and what they leave when that goes wrong."""

import atexit
import sys

import pytest
import xlwings
from pyopenvba.interpreter._objects import VBAObject

from multicut_xl.excel import buttons
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE
from tests.excel import windows
from tests.excel.desk import Desk, compiling, extend
from tests.excel.test_buttons import AT_REST


@pytest.mark.parametrize("button", ["PlanWeek", "ImportOrders"])
@pytest.mark.parametrize(("lack", "value"), [("add_in", False), ("python", ""), ("python", r"C:\gone\python.exe")])
def test_without_the_add_in_or_python_a_button_says_what_to_run(desk, button, lack, value):
    setattr(desk, lack, value)
    desk.press(button)
    (box,) = desk.boxes
    assert '"multicut install"' in box
    assert ". " not in box
    assert desk.calls == desk.sought == []
    assert desk.state == AT_REST


def test_a_python_that_cannot_load_multicut_says_what_to_run_and_spares_other_excels(desk, monkeypatch):
    cancelled = []
    monkeypatch.setattr(atexit, "unregister", cancelled.append)
    monkeypatch.setattr(xlwings, "_xlwindows", windows.engine)
    monkeypatch.setitem(sys.modules, "multicut_xl.excel.buttons", None)
    desk.press("PlanWeek")
    (box,) = desk.boxes
    assert '"multicut install"' in box
    assert desk.state == AT_REST
    assert cancelled == [windows.engine.cleanup]


def test_a_workbook_name_that_xlwings_would_cut_short_is_refused(desk):
    desk.excel.workbook.name = "week=12.xlsm"
    desk.press("PlanWeek")
    assert "without =" in desk.boxes[0]
    assert desk.calls == []


def test_a_workbook_name_may_hold_an_apostrophe(small):
    small.excel.workbook.name = "Monday's plan (2).xlsm"
    small.press("CheckInputs")
    assert small.boxes == []
    assert "no faults" in small.text("Problems")


def test_on_a_mac_a_double_click_starts_one_python_and_a_third_click_another():
    desk = Desk(CHECKOUT_TEMPLATE, mac=True)
    desk.excel.run("PlanWeek")
    desk.excel.run("PlanWeek")
    assert len(desk.waiting) == 1
    assert "still working" in desk.boxes[0]
    desk.excel.run("PlanWeek")
    assert len(desk.waiting) == 2


def test_on_a_mac_the_windows_branches_are_left_out_though_not_mac_is_true_there():
    desk = Desk(CHECKOUT_TEMPLATE, mac=True)
    with compiling(mac=True):
        desk.excel.add_module("Function Taken()\n#If Not Mac Then\nTaken = True\n#End If\nEnd Function", name="Trap")
    assert desk.excel.run("Taken") is True
    desk.python = "/hidden/by/the/sandbox/python"
    desk.excel.run("ThisWorkbook.Workbook_Open")
    desk.excel.run("PlanWeek")
    assert (desk.boxes, desk.wizard, len(desk.waiting), desk.state[0]) == ([], {}, 1, "Running...")


@pytest.mark.parametrize("mac", [False, True])
def test_an_error_inside_xlwings_leaves_excel_at_rest_and_the_button_alive(mac):
    desk = Desk(CHECKOUT_TEMPLATE, mac)
    for desk.broken in ("GetConfig", "RunPython"):
        desk.press("CheckInputs")
        assert (desk.boxes, desk.commands, desk.state) == ([], [], AT_REST)
    desk.broken = ""
    desk.press("CheckInputs")
    assert desk.boxes == []
    assert "no faults" in desk.text("Problems")


def test_so_does_an_error_there_after_python_has_died_in_mid_write(desk, monkeypatch):
    def die(_):
        app = desk.book.app
        app.status_bar = "Multicut: Writing"
        app.screen_updating = False
        app.calculation = "manual"
        desk.kept.Cursor = 2
        desk.end_every_macro()

    monkeypatch.setattr(buttons, "press", die)
    desk.book.app.calculation = "semiautomatic"
    desk.press("PlanWeek")
    assert (*desk.state, desk.kept.Cursor) == (False, True, "semiautomatic", -4143)


def test_opening_the_workbook_starts_nothing_and_no_cell_would(desk):
    desk.excel.run("ThisWorkbook.Workbook_Open")
    formulas = [cell.formula for sheet in desk.project.sheets_ for cell in sheet.cells_.values() if cell.formula]
    assert desk.commands == []
    assert formulas
    assert not any("MC_" in formula for formula in formulas)


def test_a_formula_does_not_ask_xlwings_for_python_while_another_workbook_is_in_front(served, desk):
    stranger = desk.excel.add_workbook()
    assert "Needs Python" in desk.formula("MC_TARGET", 100.0)
    assert desk.commands == desk.sought == []
    desk.others["multicut.xlam!FormulaServer"] = lambda: extend(VBAObject(), CallUDF=lambda *_: "the add-in's")
    assert desk.formula("MC_TARGET", 100.0) == "the add-in's"
    assert desk.commands == []
    desk.project.Activate()
    assert desk.formula("MC_TARGET", 100.0) == ((110,),)
    stranger.Activate()
    assert desk.formula("MC_TARGET", 100.0) == ((110,),)
    assert desk.commands == [f"serve for {desk.project.name}"]


@pytest.mark.parametrize("mac", [False, True])
def test_without_xlwings_add_in_a_workbooks_buttons_and_formulas_go_through_multicuts(mac):
    desk = Desk(CHECKOUT_TEMPLATE, mac)
    desk.add_in = False
    desk.project.name = "week=12.xlsm"
    trouble = ["Excel cannot find Python", ""]
    pressed = []
    desk.others |= {
        "multicut.xlam!Obstacle": lambda: trouble.pop(0),
        "multicut.xlam!Press": lambda job: pressed.append((job, desk.excel.workbook.name, desk.book.app.status_bar)),
        "multicut.xlam!FormulaServer": lambda: extend(VBAObject(), CallUDF=lambda *_: "the add-in's"),
    }
    assert mac or desk.formula("MC_TARGET", 100.0) == "the add-in's"
    desk.excel.add_workbook()
    desk.press("PlanWeek")
    desk.press("CutOrders")
    assert desk.boxes == ["Excel cannot find Python"]
    assert pressed == [("cut", "week=12.xlsm", False)]
    assert desk.commands == desk.sought == []
