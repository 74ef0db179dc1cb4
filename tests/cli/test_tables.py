"""Tables from files of their own, and what a mill's tables add to the results."""

import json
from pathlib import Path

import pytest

from tests.cli.conftest import MACHINE, files
from tests.inputs.saving import planner, xls, xlsx

pytestmark = pytest.mark.usefixtures("quick_solver")

KNIVES = MACHINE[2:]
ROLLS = [["width", "available", "price"], [2800, 1250, 0.5]]
READ = [(2800, 1250, 0.5)]


def rolls_read(multicut, file, source="week.csv"):
    tables = multicut("check", source, *KNIVES, "--table", f"rolls={file}", "--json", "-").json["tables"]
    return [(row["width"], row["available"], row["price"]) for row in tables["rolls"]]


@pytest.mark.parametrize(
    "content",
    [
        b"width,available,price\n2800,1250,0.5\n",
        "Stock, as of today\nwidth;available;price\n2.800;1.250;0,5\n".encode("utf-16"),
        xls({"Notes": [["Ask the warehouse"]], "Stock": ROLLS}),
        xlsx({"Items": [["item", "width"], ["A", 5]], "Rolls": ROLLS}),
        xlsx({"Old": [ROLLS[0], [1, 1, 1]], "New": ROLLS}, {"Rolls": "New!$A$1:$C$2"}),
    ],
    ids=["csv", "another notation", "the sheet with its header", "the sheet of its name", "the range of its name"],
)
def test_a_table_may_be_any_kind_of_file(multicut, orders, content):
    orders.write_text("item,width,length,demand\nA,812.5,1000,10\n")
    Path("a=b.dat").write_bytes(content)
    assert rolls_read(multicut, "a=b.dat") == READ


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["rolls"], "--table rolls: Write it as NAME=FILE"),
        (["rolls="], "Give one file"),
        (["rolls=a.csv", "--table", "Rolls=a.csv"], "Give one file"),
        (["roll=a.csv"], "Did you mean rolls?"),
        (["items=a.csv"], "The items are the input itself"),
        (["rolls=gone.csv"], "There is no file gone.csv"),
        (["rolls=a.csv"], "a.csv row 2, column B (available)"),
        (["rolls=a.xlsx"], "a.xlsx Stock!B2"),
        (["rolls=b.xlsx"], "b.xlsx has items, but no range or sheet named rolls"),
    ],
)
def test_a_wrong_table_is_refused_with_its_file_and_cell(multicut, flags, words):
    Path("a.csv").write_text("width,available\n2800,plenty\n")
    Path("a.xlsx").write_bytes(xlsx({"Stock": [["width", "available"], [2800, "plenty"]]}))
    Path("b.xlsx").write_bytes(planner())
    done = multicut("plan", "week.csv", *KNIVES, "--table", *flags)
    assert done.status == 2
    assert words in done.err


def test_results_never_replace_a_table(multicut):
    content = xlsx({"Stock": ROLLS})
    Path("stock.xlsx").write_bytes(content)
    assert multicut("estimate", "week.csv", *KNIVES, "--table", "rolls=stock.xlsx", "--out", "stock.xlsx").status == 2
    assert Path("stock.xlsx").read_bytes() == content


def test_new_takes_tables_too(multicut):
    Path("stock.xlsx").write_bytes(xlsx({"Stock": ROLLS}))
    assert multicut("new", "mill.xlsm", "--from", "week.csv", *KNIVES, "--table", "rolls=stock.xlsx").status == 0
    assert multicut("check", "mill.xlsm", "--json", "-").json["tables"]["rolls"][0]["available"] == 1250


def test_check_shows_each_table_and_counts_early_lines_as_backlog(multicut, orders):
    orders.write_text(
        "order,item,width,length,backlog,due,qty\n007,A,700,900,1,2091-03-01,5\n8,A,700,900,,2091-03-05,9"
    )
    Path("stock.xlsx").write_bytes(xlsx({"Stock": ROLLS}))
    flags = [orders, *KNIVES, "--table", "rolls=stock.xlsx", "--set", "start_date=2091-03-04", "--set", "capacity=0;9"]
    assert multicut("check", *flags, "--json", "-").json["items"][0]["backlog"] == 6
    rows = [line.split() for line in multicut("check", *flags).out.splitlines()]
    shown = [["A", "700", "900", "6", "9"], ["2091-03-04", "0", "closed"], ["2,800", "1,250", "0.5"]]
    assert all(row in rows for row in [*shown, ["007", "A", "2091-03-01", "5"]])


def test_with_too_little_paper_plan_runs_late_and_cut_names_the_grade(multicut, orders):
    orders.write_text("order,item,width,length,grade,due,qty\nSO-7,A,1400,1000,kraft,2091-03-05,40\n")
    Path("stock.csv").write_text("grade,width,available\nkraft,2800,15\n")
    flags = [orders, *KNIVES, "--table", "rolls=stock.csv"]
    refused = multicut("cut", *flags)
    assert refused.status == 2
    assert "kraft" in refused.err
    assert files() == ["stock.csv", "week.csv"]
    done = multicut("plan", *flags, "--json", "plan.json")
    assert "Late: SO-7, A" in done.out
    assert "kraft" in done.err
    plan = json.loads(Path("plan.json").read_text())
    assert plan["rolls"] == [{"grade": "kraft", "width": 2800, "used": 15, "left": 0}]
    wanted = {"order": "SO-7", "item": "A", "due": "2091-03-05", "quantity": 40, "ready": None, "short": 10}
    assert wanted.items() <= plan["orders"][0].items()
    assert "start" not in plan["runs"][0]


def test_score_sets_the_fixed_runs_beside_the_best_plan(multicut, orders):
    orders.write_text("item,width,length,Mon\nA,1400,1000,20\n")
    Path("mine.csv").write_text("period,run,roll_width,length,item,lanes\nMon,1,2800,20,A,1\n")
    flags = [orders, *MACHINE, "--set", "stance=nominal"]
    assert "no plan of yours" in multicut("score", *flags).err
    found = multicut("score", *flags, "--table", "fixed_runs=mine.csv", "--json", "-", "--out", "score.xlsx").json
    assert (found["job"], found["own"]["job"], found["saving"]) == ("score", "plan", pytest.approx(0.5))
    assert [[run["length"] for run in found[whose]["runs"]] for whose in ("own", "best")] == [[20], [10]]


def test_a_winders_list_is_checked_in_reels(multicut, orders):
    orders.write_text("width,qty\n700,8\n")
    shown = multicut("check", orders, *MACHINE).out
    assert "a demand of 8 reels" in shown
    assert "length" not in shown.splitlines()[0]


def test_a_column_is_given_its_role_and_check_shows_how_each_was_read(multicut):
    Path("erp.csv").write_text("item,width,length,a=b,note\nA,1400,1000,20,urgent\n")
    arguments = ["check", "erp.csv", *MACHINE, "--column", "a=b=quantity"]
    checked = multicut(*arguments, "--json", "-").json
    assert checked["items"][0]["demand"] == [20]
    assert {"table": "items", "header": "a=b", "role": "quantity", "guessed": False} in checked["columns"]
    assert ["items", "note", "ignore", "guessed", "urgent"] in map(str.split, multicut(*arguments).out.splitlines())


@pytest.mark.parametrize(("option", "words"), [("Mon", "HEADER=ROLE"), ("Mon=colour", "colour"), ("Sat=item", "Sat")])
def test_a_wrong_column_is_refused(multicut, option, words):
    said = multicut("check", "week.csv", *MACHINE, "--column", option)
    assert said.status == 2
    assert words in said.err
