"""Close the day and Undo, through the template's own buttons."""

import pytest

from multicut_xl.cli import main
from multicut_xl.excel.live import blocks
from multicut_xl.inputs import read_file
from multicut_xl.report import scheduled_runs
from tests.excel.daily.mill import MONDAY, RUNS, SETTINGS, TUESDAY, WEDNESDAY, Planner, planned_workbook

pytestmark = pytest.mark.usefixtures("quick_solver")

AS_PLANNED = (TUESDAY, {"A": 60, "B": 0}, 820, {"003": 160})


def test_a_day_as_planned_takes_one_confirmation_and_undo_takes_it_back(planner):
    before = planner.inputs()
    planner.press("CloseDay")
    (question,) = planner.boxes
    assert f"Did {MONDAY} go as planned?" in question
    assert planner.book_now() == AS_PLANNED
    assert planner.scheduled() == [RUNS[2]]
    assert f"{MONDAY} Shipped 001 A 200" in planner.text("Log")
    assert "Log" in planner.shown_tabs()

    planner.decline("CloseDay")
    assert planner.boxes[-1].startswith(f"{MONDAY} is closed already.")
    assert planner.book_now() == AS_PLANNED

    planner.press("UndoLast")
    assert planner.inputs() == before
    assert planner.scheduled() == list(RUNS)
    planner.press("UndoLast")
    assert "nothing to undo" in planner.boxes[-1]


def test_what_is_not_corrected_follows_from_what_is(planner):
    planner.decline("CloseDay")
    assert planner.active == "Day"
    planner[planner.day_cell("runs", "B")] = 20
    planner["Day!A8:G8"] = [3, "A", None, 2800, 1, None, 15]
    planner.decline("CloseDay")
    assert "Not shipped: 002" in planner.boxes[-1]
    assert planner[planner.day_cell("made", "A")].value == 275
    assert planner[planner.day_cell("made", "B")].value == 160

    planner[planner.day_cell("made", "A")] = 270
    planner[planner.day_cell("shipped", "003")] = 50
    planner.press("CloseDay")
    assert planner.book_now() == (TUESDAY, {"A": 20, "B": 160}, 1000 - 130 - 20 - 15, {"002": 400, "003": 110})


def test_the_command_heeds_the_corrections_on_a_saved_day_sheet(planner, tmp_path):
    planner.decline("CloseDay")
    planner[planner.day_cell("runs", "B")] = 20
    planner[planner.day_cell("shipped", "003")] = 50
    planner.excel.save(str(tmp_path / "saved.xlsm"))
    assert main(["close", str(tmp_path / "saved.xlsm"), "--out", str(tmp_path / "next.xlsm")]) == 0
    assert [item.stock for item in read_file(tmp_path / "next.xlsm").items] == [260 - 200 - 50, 160]


def test_a_shortened_run_loses_the_cuts_that_no_longer_fit_without_a_note(tmp_path):
    run = RUNS[0]._replace(lanes=(("A", 1, 130), ("B", 2, 200)))
    planner = Planner(planned_workbook(tmp_path, (run,)))
    planner.decline("CloseDay")
    planner[planner.day_cell("runs", "A")] = 40
    planner.press("CloseDay")
    assert "cuts fit" not in planner.boxes[-1]
    assert planner.book_now()[1] == {"A": 40, "B": 160}


def test_a_correction_that_makes_no_sense_names_its_cell_and_changes_nothing(planner):
    before = planner.inputs()
    planner.decline("CloseDay")
    slips = [
        ("shipped", "001", 261),
        ("made", "B", "many"),
        ("made", "B", -1),
        ("runs", "B", None),
        ("runs", "B", "long"),
    ]
    for section, name, typed in slips:
        cell = planner.day_cell(section, name)
        was = planner[cell].value
        planner[cell] = typed
        planner.press("CloseDay")
        assert cell in planner["Problems!B5"].formula
        planner[cell] = was
    assert len(planner.boxes) == 1
    assert planner.inputs() == before


def test_remarks_keep_their_lines_formulas_stay_and_a_new_size_joins_the_items(planner):
    planner["Orders!P4:P7"] = [["remark"], ["first"], [None], ["ring first"]]
    planner["Items!B5"] = "=700*2"
    planner["Items!F5"] = "=0*1"
    planner["Orders!A8:J8"] = ["'004", "West", "C", "'2031-03-10", 30, None, None, None, 900, 600]
    planner.press("CloseDay")
    assert planner["Orders!A5:A7"].value == ["003", "004", None]
    assert planner["Orders!P5:P7"].value == ["ring first", None, None]
    assert planner["Items!B5"].formula == "=700*2"
    assert "On Items, a figure takes the place of 1 formula" in planner.boxes[0]
    assert planner["Items!A7:C7"].value == ["C", 900, 600]
    assert "2031-03-10" in planner.problem().periods


def test_a_formula_does_not_pass_to_another_line_of_the_same_order(planner):
    planner["Orders!A5:E7"] = [
        ["'001", "North", "A", f"'{MONDAY}", "=100*2"],
        ["'001", "North", "B", f"'{WEDNESDAY}", 200],
        [None] * 5,
    ]
    planner.press("CloseDay")
    assert planner["Orders!C5"].value == "B"
    assert planner["Orders!E5"].formula == "200"
    assert "On Orders, a figure takes the place of 1 formula" in planner.boxes[0]


def test_a_close_says_so_before_it_replaces_the_planners_own_headings(planner):
    planner["Orders!E4"] = "Qty"
    planner.press("CloseDay")
    assert "take the place of Qty on Orders" in planner.boxes[0]
    assert planner.book_now() == AS_PLANNED


def test_a_count_stands_and_sheets_of_an_old_size_do_not_serve_the_new(planner):
    planner.press("CloseDay")
    planner["Items!F5"] = 55
    planner["Rolls!C5"] = 800
    assert planner.book_now() == (TUESDAY, {"A": 55, "B": 0}, 800, {"003": 160})

    planner["Items!B5"] = 1390
    planner.press("CloseDay")
    assert "Nothing was closed: A was 1400 x 1000" in planner.boxes[-1]
    planner.press("PlanWeek")
    assert "Take them off the stock?" in planner.boxes[-1]
    assert sum(lanes * cuts for run in planner.scheduled() for _, lanes, cuts in run.lanes) == 160


def test_a_close_that_fails_or_is_killed_halfway_loses_nothing(planner, monkeypatch):
    before = planner.inputs()
    failures = [True]
    planner.fail = lambda vba, call: (
        call == "ClearContents" and vba.sheet.name == "Rolls" and failures and failures.pop()
    )
    planner.press("CloseDay")
    assert "could not finish" in planner.boxes[-1]
    assert planner.inputs() == before

    replace = blocks._replace_block
    killed = []

    def replace_until_killed(sheet, *arguments):
        if sheet.name == "Rolls" or killed:
            killed.append(True)
            raise RuntimeError
        replace(sheet, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(blocks, "_replace_block", replace_until_killed)
        planner.press("CloseDay")
    assert planner.inputs() != before
    planner.press("PlanWeek")
    assert "cut off halfway" in planner.boxes[-1]
    planner.press("UndoLast")
    assert planner.inputs() == before


def test_undo_refuses_once_a_table_has_moved(planner):
    planner.press("CloseDay")
    planner.book.names["orders"].refers_to = "=Orders!$A$5:$O$999"
    planner.press("UndoLast")
    assert "cells on Orders have moved" in planner.boxes[-1]


def test_undo_notices_a_move_on_a_sheet_with_an_apostrophe_in_its_name(planner):
    planner.book.sheets["Orders"].name = "Bob's orders"
    planner.book.names["orders"].refers_to = "='Bob''s orders'!$A$4:$O$999"
    planner.press("CloseDay")
    planner.book.names["orders"].refers_to = "='Bob''s orders'!$A$5:$O$999"
    planner.press("UndoLast")
    assert "cells on Bob's orders have moved" in planner.boxes[-1]


def test_with_no_plan_the_first_press_closes_nothing(tmp_path):
    planner = Planner(planned_workbook(tmp_path, runs=None))
    planner.press("CloseDay")
    assert "Press Plan week first" in planner.boxes[-1]
    planner["Day!A6:G6"] = [1, "B", None, 2800, 4, None, 50]
    planner.press("CloseDay")
    assert planner.book_now() == (TUESDAY, {"A": 0, "B": 0}, 950, {"001": 200, "003": 160})


def test_mondays_runs_are_not_taken_for_the_next_mondays(desk):
    desk.enter([("A", 1400, 1000, 20, 0, 0, 0, 0, 0, 0)], ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"))
    desk.press("PlanWeek")
    desk.press("CloseDay")
    assert desk["demand"][0, 7].value == "Mon"
    assert scheduled_runs(desk.rows("Schedule")) == []
    assert desk["history"][1, 1:].value == ["A", 20, 20]


def test_two_days_on_two_machines_with_one_down_on_the_second(tmp_path):
    runs = [run._replace(machine=name) for run, name in zip(RUNS, ("East", "West", "East"), strict=True)]
    runs.sort(key=lambda run: (run.period, run.machine))
    settings = SETTINGS | {"speed": 10, "hours": 8}
    planner = Planner(planned_workbook(tmp_path, tuple(runs), settings, machines="machine\nEast\nWest\n"))
    assert "Machines" in planner.shown_tabs()
    planner.decline("CloseDay")
    assert planner["Day!C5:C7"].value == ["Machine", "East", "West"]
    planner[planner.day_cell("runs", "B")] = 25
    planner.press("CloseDay")
    assert planner.book_now() == (TUESDAY, {"A": 60, "B": 200}, 845, {"002": 400, "003": 160})

    row = len(planner.text("Periods").rstrip().splitlines()) + 1
    planner[f"Periods!A{row}:E{row}"] = [f"'{TUESDAY}", None, None, 0, "East"]
    planner.press("PlanWeek")
    tuesday = [run for run in planner.scheduled() if run.period == TUESDAY]
    assert {run.machine for run in tuesday} == {"West"}

    planner.book.sheets["Schedule"].api.Activate()
    planner["Schedule!A1:B99"].api.Select()
    planner.press("LockRuns")
    problem = planner.problem()
    assert [problem.as_named_run(run) for run in problem.fixed_runs] == planner.scheduled()
    planner.press("CloseDay")
    day, _, paper, lines = planner.book_now()
    assert day == WEDNESDAY
    assert paper == pytest.approx(845 - sum(run.length for run in tuesday))
    assert "002" not in lines


def close_a_day_with_a_forecast(desk, history_header):
    """Close a Monday on which 20 of A were expected, with this header on Past demand."""
    desk.enter([("A", 1400, 1000, 20, 0, 0, 0, 0, 0, 0)], ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"))
    desk["history"][0, :].value = history_header
    desk.press("PlanWeek")
    desk.press("CloseDay")


def test_past_demand_goes_under_headings_that_the_planner_has_renamed_and_moved(desk):
    close_a_day_with_a_forecast(desk, ["Product", "Forecast", "Actual", "Date"])
    assert desk["history"][0, :].value == ["Product", "Forecast", "Actual", "Date"]
    assert desk["history"][1, :3].value == ["A", 20, 20]


def test_past_demand_gets_its_header_back_if_the_planner_has_cleared_it(desk):
    close_a_day_with_a_forecast(desk, [None, None, None, None])
    assert desk["history"][0, :].value == ["date", "item", "forecast", "actual"]
    assert desk["history"][1, 1:].value == ["A", 20, 20]


def test_the_day_sheet_asks_for_the_total_ordered_of_an_item_with_a_forecast(desk):
    desk.enter([("A", 1400, 1000, 20, 0, 0, 0, 0, 0, 0)], ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"))
    desk.press("CloseDay")
    assert "The total that was ordered of each item that has a forecast." in desk.text("Day")
