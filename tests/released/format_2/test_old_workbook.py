"""A saved workbook, or an installed add-in, keeps its VBA and its result areas, and calls today's Python."""

import re
from pathlib import Path
from unittest.mock import patch

import pytest
from pyopenvba import ExcelFile

from multicut_xl.excel import add_in
from multicut_xl.excel.template.built import ADD_IN
from multicut_xl.report import scheduled_runs
from tests.excel.add_in_desk import AddInDesk, own_workbook
from tests.excel.desk import Desk
from tests.released.format_2.stored import FILES, released, saved_cells
from tests.released.meaning import assert_holds
from tests.released.test_commands import public_procedures, record
from tests.released.test_old_workbook import cut_out, in_words

AREAS = {sheet: [tuple(map(int, area.split())) for area in areas] for sheet, areas in released("areas").items()}
# The figures that a planner's formulas, or the workbook's charts, can point at. Empty cells may gain figures.
FIXED = {
    "Summary": "A7:H7 C10:C11 C13:C16 G10:H16 C19:C19 G19:H26 K5:M18",
    "Stock": "A5:J16 N4:Q19",
    "Hours": "B23:B24 F23:G24",
}
# Lists whose order is free, and the columns that do not depend on it.
LISTS = {"Schedule": ("D5:F99", "H5:M99"), "Deliveries": ("A5:F99", "H5:J99"), "Paper": ("E5:J99",)}
ACTUALS = [["'Lid", None, 900], ["'00123", None, 1800], ["'=1+1", None, 3600], ["'Pad", 1700, None]]
INPUTS = ("Items", "Demand", "Orders", "Rolls", "Periods", "Settings")


def rows_with_figures(rows):
    return sorted((row for row in rows if any(isinstance(value, int | float) for value in row)), key=in_words)


def assert_shows_tuesdays_plan(desk):
    saved = saved_cells("tuesday.xlsm")
    for sheet, areas in FIXED.items():
        shown = desk.rows(sheet)
        for cells in areas.split():
            for new, old in zip(cut_out(shown, cells), cut_out(saved[sheet], cells), strict=True):
                figures = {column: value for column, value in enumerate(old) if value is not None}
                assert_holds(dict(enumerate(new)), figures, where=f"{sheet}!{cells}")
    for sheet, areas in LISTS.items():
        shown = desk.rows(sheet)
        for cells in areas:
            new = rows_with_figures(cut_out(shown, cells))
            assert_holds(new, rows_with_figures(cut_out(saved[sheet], cells)), where=f"{sheet}!{cells}")


def select_wednesdays_kraft(desk):
    row = max(number for number, cells in enumerate(desk.rows("Schedule"), 1) if "Lid" in cells)
    desk.book.sheets["Schedule"].api.Activate()
    desk.book.sheets["Schedule"].api.Range(f"H{row}").Select()


def cells_beside_the_results(desk):
    """Return the empty cell to the right of each area's first row, where no other area lies."""
    cells = []
    for sheet, areas in AREAS.items():
        for row, _, _, last in areas:
            taken = any(top <= row <= bottom and left <= last + 1 <= right for top, left, bottom, right in areas)
            cell = desk.book.sheets[sheet].range((row, last + 1))
            if not taken and not cell.formula:
                cells.append(cell)
    return cells


def test_mondays_workbook_locks_a_run_closes_the_day_plans_again_and_opens_the_next_week():
    desk = Desk("monday.xlsm")
    sheets = [sheet.name for sheet in desk.book.sheets]
    planners_own = cells_beside_the_results(desk)
    for cell in planners_own:
        cell.value = "mine"

    select_wednesdays_kraft(desk)
    desk.press("LockRuns")
    desk.press("CloseDay")
    assert desk["done_periods"].value == 1
    desk["actuals"][1, 0].value = [["'2030-03-04", *row] for row in ACTUALS]
    inputs = [desk.rows(sheet) for sheet in INPUTS]
    desk.press("PlanWeek")

    assert desk.active == "Summary"
    assert desk.state == (False, True, "automatic")
    assert desk["inputs_changed"].value is False
    assert [desk.rows(sheet) for sheet in INPUTS] == inputs
    assert [sheet.name for sheet in desk.book.sheets] == sheets
    assert len(planners_own) >= len(AREAS) - 1
    assert [cell for cell in planners_own if cell.value != "mine"] == []
    assert_shows_tuesdays_plan(desk)

    desk.press("NextWeek")
    (path,) = desk.opened
    following = record("check", str(path))
    assert [item["stock"] for item in following["items"]] == [100, 200, 400, 200]
    assert_holds(following["tables"], released("next")["tables"])


def test_tuesdays_workbook_keeps_its_other_buttons_on_a_mac(tmp_path):
    desk = Desk("tuesday.xlsm", mac=True)
    with patch("os.startfile", create=True), patch("subprocess.run"):
        desk.press("EmailResults")
    assert len(list(tmp_path.rglob("*.eml"))) == 1

    for macro, sheet in (("CheckInputs", "Problems"), ("QuickEstimate", "Estimates"), ("ScorePlan", "Score")):
        desk.press(macro)
        assert desk.active == sheet
    assert desk.boxes == []

    desk.press("CutOrders")
    assert desk["Summary!E7"].value == pytest.approx(released("cut")["objective"])


def test_the_released_template_imports_a_list():
    desk = Desk("template.xlsm")
    desk.chosen_file = "items.csv"
    desk.press("ImportOrders")
    assert desk["items"][1:5, 0].value == ["Lid", "00123", "=1+1", "Pad"]
    assert desk["demand"][1, :4].value == ["Lid", 1000, 2000, 1000]


def test_the_released_add_in_plans_a_released_workbook():
    desk = AddInDesk("tuesday.xlsm", add_in_file=FILES / "multicut.xlam")
    desk["Summary!E7"] = "stale"
    desk.click("PlanWeek")
    assert desk.boxes == []
    assert_shows_tuesdays_plan(desk)


def test_the_released_add_in_plans_a_list_in_a_new_workbook():
    desk = AddInDesk(own_workbook(Path("list.xlsx")), add_in_file=FILES / "multicut.xlam")
    desk.click("PlanThisList")
    assert desk.workbook.name == "list plan.xlsm"
    assert {lane[0] for one in scheduled_runs(desk.rows("Schedule")) for lane in one.run.lanes} == {"A", "B", "C"}


def test_the_released_add_in_can_start_the_formulas_server(monkeypatch):
    served = []
    monkeypatch.setattr(add_in.xlwings, "serve", served.append, raising=False)
    assert add_in.main("serve", "{CLSID}") == 0
    assert served == ["{CLSID}"]


def test_todays_add_in_has_the_released_macros_and_what_a_saved_workbook_calls():
    old = public_procedures("multicut.xlam")
    new = public_procedures(ADD_IN)
    assert {name: new[name][: len(arguments)] for name, arguments in old.items()} == old
    with ExcelFile(ADD_IN) as file:
        source = "".join(file.vba_modules().values())
    assert re.search(r"Public Sub Press\(ByVal job As String[,)]", source)
    assert "Public Function Obstacle() As String" in source
    assert "Public Function FormulaServer() As Object" in source
