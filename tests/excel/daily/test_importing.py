"""The morning's exports, and the columns that they are read by, through the buttons."""

import pytest

from tests.excel.add_in_desk import AddInDesk, own_workbook
from tests.excel.daily.mill import HEADER, LINES, MONDAY, TUESDAY, WEDNESDAY, saved
from tests.released.format_2.stored import FILES

pytestmark = pytest.mark.usefixtures("quick_solver")

NEW_LINE = f"004,West,C,900,600,{WEDNESDAY},30\n"
UNKNOWN = ["=Tilaus", "Tuote", "Lev.", "Pit.", "Toim.", "Kpl-maara"]
ROLES = ["order", "item", "width", "length", "due", "quantity"]


def test_several_exports_replace_their_tables_once_and_can_be_undone(planner, tmp_path):
    before = planner.inputs()
    exports = (
        saved(tmp_path, "open.csv", HEADER + LINES[1].replace(",400", ",300") + LINES[2] + NEW_LINE),
        saved(tmp_path, "count.csv", "item,stock\nA,7\nA,2\nC,1\n"),
        saved(tmp_path, "paper.csv", "width,available\n2800,640\n"),
    )
    planner.agrees = False
    planner.import_files(*exports)
    assert planner.inputs() == before
    assert [row[1:3] for row in planner.rows("Import")[4:7]] == [["New", "004"], ["Changed", "002"], ["Gone", "001"]]

    planner.agrees = True
    planner.import_files(*exports)
    assert planner.book_now() == (MONDAY, {"A": 9, "B": 0, "C": 1}, 640, {"002": 300, "003": 160, "004": 30})
    assert planner.active == "Orders"
    after = planner.inputs()
    planner.import_files(*exports)
    assert planner.inputs() == after
    planner.press("UndoLast")
    assert planner.inputs() == before


def test_without_a_count_a_line_that_has_gone_takes_its_sheets_with_it(planner, tmp_path):
    planner.press("CloseDay")
    planner.import_files(saved(tmp_path, "open.csv", HEADER + NEW_LINE))
    assert "Taken to have shipped" in planner.boxes[-1]
    assert planner.book_now() == (TUESDAY, {"A": 0, "B": 0, "C": 0}, 820, {"004": 30})


def test_a_later_start_date_drops_the_days_before_it(planner, tmp_path):
    planner["start_date"] = f"'{TUESDAY}"
    planner.import_files(saved(tmp_path, "open.csv", HEADER + LINES[2]), saved(tmp_path, "s.csv", "item,stock\nA,60\n"))
    assert planner.book_now() == (TUESDAY, {"A": 60, "B": 0}, 1000, {"003": 160})


def test_an_export_that_fits_no_table_changes_nothing(planner, tmp_path):
    before = planner.inputs()
    planner.import_files(saved(tmp_path, "staff.csv", "name,telephone\nNight shift,none\n"))
    assert "staff.csv" in planner.text("Problems") + "".join(planner.boxes)
    assert planner.inputs() == before


def test_a_fault_in_the_workbook_stops_an_import_that_would_lose_its_stock(planner, tmp_path):
    planner["Items!F5"] = "many"
    planner.import_files(saved(tmp_path, "open.csv", HEADER + NEW_LINE))
    assert planner.boxes == []
    assert "Items!F5" in planner["Problems!B6"].formula


def test_a_workbook_of_format_2_comes_in_with_its_closed_day_and_its_plan(planner):
    planner.import_files(FILES / "tuesday.xlsm")
    day, stock, _, lines = planner.book_now()
    assert (day, list(stock.values()), list(lines)) == ("2030-03-05", [100, 200, 400, 200], ["SO-2", "SO-3"])
    assert {run.period for run in planner.scheduled()} == {"2030-03-05", "2030-03-06"}
    assert "2030-03-04 Day closed" in planner.text("Log")
    assert planner.problem().settings.preset == "research"


def test_after_a_fault_in_an_export_only_the_exports_columns_are_listed(planner, tmp_path):
    planner.import_files(saved(tmp_path, "paper.csv", "width,available\n2800,plenty\n"))
    assert planner.active == "Problems"
    assert planner["Columns!A5:A7"].value == ["width", "available", None]


def test_a_column_that_was_misread_is_corrected_after_the_import(planner, tmp_path):
    text = f"order,item,width,length,due,quantity,Rest\n001,A,1400,1000,{MONDAY},200,150\n"
    planner.import_files(saved(tmp_path, "open.csv", text))
    headers = planner["Columns!A5:A11"].value
    planner[f"Columns!B{5 + headers.index('quantity')}"] = "ignore"
    planner[f"Columns!B{5 + headers.index('Rest')}"] = "amount"
    planner.press("ImportAgain")
    assert f"Columns!B{5 + headers.index('Rest')}" in planner["Problems!B5"].formula
    planner[f"Columns!B{5 + headers.index('Rest')}"] = "quantity"
    planner.press("ImportAgain")
    assert planner.book_now()[-1] == {"001": 150}
    assert planner.text("Log").count("Imported") == 1


def test_a_list_with_unknown_headers_is_planned_after_one_round_of_answers_and_the_next_with_none(tmp_path):
    rows = [UNKNOWN, ["T1", "A", 1400, 1000, MONDAY, 200], ["T2", "B", 700, 500, MONDAY, 40]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    desk = AddInDesk(own_workbook(tmp_path / "first.xlsx", rows, named=False, strings_to_formulas=False))
    desk.click("PlanThisList")
    assert desk.active == "Columns"
    assert desk["Columns!A5:A10"].value == UNKNOWN
    assert "1400" in desk["Columns!E7"].value

    desk["Columns!B5:B10"] = [[role] for role in ROLES]
    desk.press("ImportAgain")
    desk.click("PlanWeek")
    assert desk.active == "Summary"
    assert desk["Orders!E5:E6"].value == [200, 40]

    desk.chosen_file = str(saved(tmp_path, "second.csv", text.replace(",200", ",180")))
    desk.click("ImportOrders")
    assert desk["Orders!E5:E6"].value == [180, 40]

    desk.open(own_workbook(tmp_path / "third.xlsx", rows, named=False, strings_to_formulas=False))
    desk.click("PlanThisList")
    assert desk.active == "Summary"
