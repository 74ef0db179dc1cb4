"""What if and Accept trial, through the workbook's own buttons."""

import json

import openpyxl
import pytest

from multicut_xl.cli import main
from tests.excel.daily.mill import TUESDAY, planned_workbook

pytestmark = pytest.mark.usefixtures("quick_solver")
SHEET = "What if"
NEW_SIZE = ["'=1+1", "East", "C", TUESDAY, 120, None, 2800, 1000]


def other_sheets(planner):
    return {sheet.name: planner.text(sheet.name) for sheet in planner.book.sheets if sheet.name != SHEET}


def test_a_trial_touches_no_other_sheet_until_it_is_accepted_and_can_then_be_undone(planner):
    untouched = other_sheets(planner)
    inputs = planner.inputs()
    runs = planner.scheduled()
    planner["What if!B7:I7"] = [NEW_SIZE]
    planner["What if!B17:C17"] = [["cutters", 3]]
    planner.press("WhatIf")
    assert planner["What if!A3"].value.startswith("Yes, order =1+1 can ship on Tue 2031-03-04")
    assert other_sheets(planner) == untouched
    assert "was not read" not in planner.text(SHEET)

    planner.press("AcceptTrial")
    assert planner.book_now()[3]["=1+1"] == 120
    assert planner.problem().settings.cutters == 3
    assert [run.length for run in planner.scheduled() if run.lanes[0][0] == "C"] == [120]
    assert planner["Summary!A3"].value in (None, "")
    accepted = planner.inputs()
    planner.press("AcceptTrial")
    assert planner.inputs() == accepted

    planner.press("UndoLast")
    assert planner.inputs() == inputs
    assert planner.scheduled() == runs


def test_a_trial_is_refused_once_the_book_has_changed(planner):
    planner["What if!B17:C17"] = [["cutters", 2]]
    planner.press("WhatIf")
    planner["Items!F5"] = 7
    inputs = planner.inputs()
    planner.press("AcceptTrial")
    assert "has changed since the answer" in planner.boxes[-1]
    assert planner.inputs() == inputs


def test_the_first_press_shows_the_sheet_and_a_slip_is_named_there(planner):
    planner.press("WhatIf")
    assert planner.active == SHEET
    untouched = other_sheets(planner)
    planner["What if!B7:F7"] = [["T", None, "A", TUESDAY, "lots"]]
    planner.press("WhatIf")
    assert "!F7" in planner.text(SHEET)
    assert other_sheets(planner) == untouched


def test_the_command_takes_the_trial_that_a_saved_workbook_holds(tmp_path, capsys):
    path = planned_workbook(tmp_path)
    workbook = openpyxl.load_workbook(path, data_only=True)
    for column, value in enumerate(["T", None, "C", TUESDAY, 5, None, 2900, 1000], 2):
        workbook[SHEET].cell(7, column, value)
    path = path.with_suffix(".xlsx")
    workbook.save(path)
    assert main(["whatif", str(path), "--json", "-"]) == 0
    assert json.loads(capsys.readouterr().out)["promises"] == [
        {"order": "T", "item": "C", "due": TUESDAY, "earliest": None}
    ]
