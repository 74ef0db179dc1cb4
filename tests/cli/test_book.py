"""`multicut close` and `multicut import`, from one workbook to the next."""

import shutil
from pathlib import Path

import openpyxl
import pytest

import multicut_xl as mc
from multicut_xl.cli import main
from tests.cli.conftest import MACHINE, files

pytestmark = pytest.mark.usefixtures("quick_solver")

HEADER = "order,item,width,length,due,quantity\n"
LINES = HEADER + "007,A,1400,1000,2031-03-03,200\n=8,B,700,1000,2031-03-05,400\n"
PLAN = """{"runs": [
 {"period": "2031-03-03", "roll_width": 2800, "length": 100, "lanes": [{"item": "A", "lanes": 2, "cuts": 100}]},
 {"period": "2031-03-04", "roll_width": 2800, "length": 100, "lanes": [{"item": "B", "lanes": 4, "cuts": 100}]}]}"""


@pytest.fixture(scope="module")
def made_once(tmp_path_factory):
    """Return a folder with Monday's workbook and plan, and the workbook that closing Monday makes."""
    folder = tmp_path_factory.mktemp("book")
    for name, text in {"lines.csv": LINES, "rolls.csv": "width,available\n2800,1000\n", "plan.json": PLAN}.items():
        (folder / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        main(
            ["new", "monday.xlsm", "--from=lines.csv", "--table=rolls=rolls.csv", "--set=slitters=7", "--set=cutters=3"]
        )
        main(["close", "monday.xlsm", "--previous", "plan.json", "--out", "tuesday.xlsm"])
    return folder


@pytest.fixture(autouse=True)
def workbooks(made_once, orders):
    shutil.copytree(made_once, Path(), dirs_exist_ok=True)


def log_of(name):
    book = openpyxl.load_workbook(name, read_only=True)
    rows = [row[:4] for row in book["Log"].iter_rows(5, values_only=True) if row[0]]
    book.close()
    return rows


def test_a_closed_day_leaves_a_workbook_that_holds_its_plan_and_its_log_and_can_be_closed_again(multicut):
    before = Path("tuesday.xlsm").read_bytes()
    Path("made.csv").write_text("item,made\nB,390\n")
    said = multicut("close", "tuesday.xlsm", "--table", "actuals=made.csv", "--out", "wednesday.xlsm")
    assert "Closed 2031-03-04: 1 run of 100 m in all." in said.out
    assert said.err == ""
    assert Path("tuesday.xlsm").read_bytes() == before
    wednesday = mc.read("wednesday.xlsm")
    assert wednesday.items["stock"].tolist() == [0, 390]
    assert wednesday.tables["rolls"]["available"].tolist() == [800]
    assert wednesday.tables["orders"]["order"].tolist() == ["=8"]
    assert ("2031-03-03", "Shipped", "007", "A") in log_of("wednesday.xlsm")
    assert log_of("wednesday.xlsm")[-1] == ("2031-03-04", "Made", None, "B")


def test_the_costs_that_the_preset_chose_are_not_written_as_if_typed():
    tuesday = mc.read("tuesday.xlsm")._problem
    assert tuesday.settings.preset == "mill"
    assert {"setup_cost", "holding_cost", "late_cost"} <= tuesday.preset_cost_names


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("close tuesday.xlsm --out tuesday.xlsm", "is the input"),
        ("import tuesday.xlsm lines.csv --out tuesday.xlsm", "is the input"),
        ("close tuesday.xlsm --out monday.xlsm", "already exists"),
        ("close tuesday.xlsm --out next.xlsx", "must end in .xlsm"),
        ("close monday.xlsm --out next.xlsm", "no plan for 2031-03-03"),
        ("close tuesday.xlsm --table ran=monday-ran.csv --out next.xlsm", "monday-ran.csv row 2, column A"),
        ("close tuesday.xlsm --table shipments=trucks.csv --out next.xlsm", "trucks.csv row 2, column C"),
        ("close tuesday.xlsm --column Nothing=item --out next.xlsm", "Nothing"),
        ("import tuesday.xlsm plan.json --out next.xlsm", "plan.json"),
        ("import tuesday.xlsm wider.csv --out next.xlsm", "B was 700 x 1000 mm, and is now 710 x 1000 mm"),
    ],
)
def test_what_is_refused_changes_nothing(multicut, arguments, words):
    Path("monday-ran.csv").write_text("period,run,roll_width,length,item,lanes\n2031-03-03,1,2800,100,A,2\n")
    Path("trucks.csv").write_text("order,item,quantity\n=8,B,401\n")
    Path("wider.csv").write_text(HEADER + "=8,B,710,1000,2031-03-05,400\n")
    before = {name: Path(name).read_bytes() for name in files()}
    said = multicut(*arguments.split())
    assert said.status == 2
    assert words in said.err
    assert {name: Path(name).read_bytes() for name in files()} == before


def test_an_import_keeps_the_log_and_the_plan_and_remembers_what_a_column_means(multicut):
    Path("erp.csv").write_text("order,item,due,Xyzzy\n=8,B,2031-03-06,400\n9,A,2031-03-06,50\n")
    said = multicut("import", "tuesday.xlsm", "erp.csv", "--column", "Xyzzy=quantity", "--out", "one.xlsm")
    assert "New, 1 line: 9 (A), 50 for 2031-03-06." in said.out
    again = multicut("import", "one.xlsm", "erp.csv", "--out", "two.xlsm")
    assert "No order line is new, changed or gone." in again.out
    assert log_of("two.xlsm") == [*log_of("tuesday.xlsm"), ("2031-03-04", "Imported", None, None)]
    assert [run.period for run in mc.read("two.xlsm")._problem.previous_named_runs] == ["2031-03-04"]


def test_another_size_is_taken_in_once_that_is_asked_for(multicut):
    Path("wider.csv").write_text(HEADER + "=8,B,710,1000,2031-03-05,400\n")
    assert multicut("import", "tuesday.xlsm", "wider.csv", "--resize", "--out", "next.xlsm").status == 0
    assert mc.read("next.xlsm").items["width"].tolist() == [1400, 710]


def test_it_says_that_a_sheet_of_the_planners_own_is_not_carried(multicut):
    book = openpyxl.load_workbook("tuesday.xlsm", keep_vba=True)
    book.create_sheet("Mine")["A1"] = "notes"
    book.save("mine.xlsm")
    assert "stays in mine.xlsm: 1 sheet (Mine)." in multicut("close", "mine.xlsm", "--out", "next.xlsm").err


@pytest.mark.parametrize("plan", ["first.json", "first.xlsx"])
def test_a_line_gets_what_the_plan_gave_it_though_another_was_typed_before_the_day_was_closed(multicut, plan):
    first = HEADER + "1,A,1400,1000,2031-03-03,8000\n"
    Path("first.csv").write_text(first)
    Path("both.csv").write_text(first + "2,A,1400,1000,2031-03-05,300\n")
    settings = [*MACHINE, "--set", "underrun=0.05"]
    multicut("plan", "first.csv", *settings, "--json", "first.json", "--out", "first.xlsx")
    multicut("close", "both.csv", *settings, "--previous", plan, "--out", "next.xlsm")
    tuesday = mc.read("next.xlsm")
    assert tuesday._problem.opening_stock.tolist() == [0]
    assert tuesday.tables["orders"]["order"].tolist() == ["2"]


def test_a_count_in_a_book_that_starts_before_today_warns_against_closing_those_days(multicut):
    Path("old.csv").write_text(HEADER + "1,A,1400,1000,2025-03-03,80\n")
    Path("count.csv").write_text("item,stock\nA,40\n")
    said = multicut("import", "old.csv", "count.csv", *MACHINE, "--out", "next.xlsm")
    assert "before today. If these counts are this morning's, do not close" in said.err
