"""The Import orders button, and `multicut new`."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from multicut_xl.excel.live.ranges import read_open_ranges
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE, new_workbook
from multicut_xl.faults import InputError
from multicut_xl.inputs import FIRST_FORMAT_BY_INPUT, read_file, read_ranges
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.problem import ITEM_PERIOD_TABLES
from tests.excel.desk import ORDERS, Desk

MACHINE = {"roll_width": 2800, "slitters": 7, "cutters": 3}
AWKWARD = (
    "SKU;Width;Length;Grade;Stock;1/2;Week 2\n00123;700,5;1000;007;5;10;2,5\n=1+1;900;800;007;;0;7\n3-4;610;940;;;4;\n"
)
LINES = "item,width,length,due,qty\nA,700,1000,2027-03-01,10\nA,700,1000,2027-03-01,5\nB,900,800,2027-03-03,7\n"
NAMED = (
    "order,customer,priority,item,width,length,due,qty\n00123,=1+1,2,A,700,1000,2027-03-01,10\n"
    "3-4,Example Ltd,,A,700,1000,2027-03-01,5\n,,,B,900,800,2027-03-03,7\n"
)
RELEASED = Path(__file__).parents[2] / "released/files"
INPUTS = ("Items", "Demand", "Orders", "Rolls", "Periods", "Settings")


def saved(folder, text, name="orders & co.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def imported(desk, path):
    desk.chosen_file = str(path)
    desk.press("ImportOrders")
    return read_ranges(read_open_ranges(desk.book))


def content(problem):
    tables = {name: np.nan_to_num(table, nan=-1).tolist() for name, table in problem.item_period_tables.items()}
    lines = [replace(line, is_on_top_of_forecast=True) for line in problem.lines]
    orders = problem.items, problem.periods, problem.demand.tolist(), problem.demand_deviation.tolist(), lines
    settings = replace(problem.settings, firm_periods=0)  # The deviations show its effect.
    return settings, orders, problem.rolls_table, tables, problem.history


def typed(workbook, name):
    """What a name's rows hold, without the empty cells."""
    ((sheet, cells),) = workbook.defined_names[name].destinations
    left, top, right, bottom = openpyxl.utils.range_boundaries(cells)
    rows = workbook[sheet].iter_rows(top, min(bottom, top + 100), left, right, values_only=True)
    filled_rows = [[cell_text(cell) if isinstance(cell, date) else cell for cell in row if cell] for row in rows]
    return [row for row in filled_rows if row]


@pytest.fixture
def full_workbook(tmp_path):
    """A planner's workbook in inches, with every optional table and five rolls."""
    path = tmp_path / "full.xlsm"
    source = saved(tmp_path, "item,width,length,Mon,Tue\n007,30.125,40,5,6\nB,22,17,0,9\n")
    settings = {"unit": "in", "roll_width": "96;90;84;80;72", "capacity": "inf;0", "paper_cost": "1;2", "gamma": 0.2}
    new_workbook(path, source, MACHINE | settings)
    desk = Desk(path)
    for sheet in ("Holding costs", "Backlog costs", "Deviations", "Budgets"):
        desk[f"{sheet}!A4"] = [["item", "Mon", "Tue"], ["'007", 1, None], ["B", None, len(sheet) / 10]]
    desk["Past demand!A5"] = ["2027-01-04", "B", 10, 12]
    desk.excel.save(path)
    problem = read_file(path)
    assert (len(problem.item_period_tables), len(problem.history), problem.settings.roll_width[4]) == (4, 1, 72)
    return path


def test_import_replaces_the_orders_and_keeps_the_machine(desk, tmp_path):
    problem = imported(desk, saved(tmp_path, AWKWARD))
    items = [(item.name, item.width, item.grade, item.stock) for item in problem.items]
    assert items == [("00123", 700.5, "007", 5), ("=1+1", 900, "007", 0), ("3-4", 610, "", 0)]
    assert problem.periods == ("1/2", "Week 2")
    assert problem.demand.tolist() == [[10, 2.5], [0, 7], [4, 0]]
    assert (problem.settings.roll_width, problem.settings.edge_trim) == ((2800, 2450), 20)
    (question,) = desk.boxes
    assert "3 items" in question
    assert "Demand, Orders, Rolls, Periods?" in question
    assert "hours" in question
    assert problem.rolls_table == problem.lines == ()
    assert "example" not in desk.text("Problems")
    assert desk.active == "Problems"
    assert "no faults" in desk.text("Problems")


def test_import_keeps_the_hours_of_the_same_periods(desk, tmp_path):
    problem = imported(
        desk, saved(tmp_path, "item,width,length,Mon,Tue,Wed,Thu,Fri,Sat,Sun\nB1 sheet,700,1000,1,2,3,4,5,6,\n")
    )
    assert problem.settings.hours[4:] == (16, 8, 0)
    assert "Periods" not in desk.boxes[0]
    assert (len(problem.items), problem.opening_net_stock.tolist(), problem.lines) == (
        1,
        [0],
        (),
    )  # Nothing of the example's.


def test_import_keeps_the_hours_of_each_period_that_stays(desk, tmp_path):
    problem = imported(desk, saved(tmp_path, "item,width,length,SAT,Sun,Next Mon\nA,700,1000,1,2,3\n"))
    assert problem.settings.hours == (8, 0, np.inf)
    assert "1 new period" in desk.boxes[0]


def test_imported_order_lines_keep_their_columns_on_the_orders_sheet_and_are_firm(desk, tmp_path):
    problem = imported(desk, saved(tmp_path, NAMED))
    assert desk["orders"][1:4, :8].value == [
        ["00123", "=1+1", "A", "2027-03-01", 10, None, None, 2],
        ["3-4", "Example Ltd", "A", "2027-03-01", 5, None, None, None],
        [None, None, "B", "2027-03-03", 7, None, None, None],
    ]
    assert problem.demand.tolist() == [[15, 0, 0], [0, 0, 7]]
    assert not problem.demand_deviation.any()
    assert problem.settings.hours == (16, 16, 16)
    assert "Periods" not in desk.boxes[0]


def test_an_import_into_a_workbook_of_format_2_takes_its_closed_days_into_the_stock(tmp_path):
    old = Desk(RELEASED.parent / "format_2/files/template.xlsm")
    old.enter(ORDERS, start_date="'2027-03-01", done_periods=1)
    old["Items!F5"] = 14
    old["Orders!A5"] = [["shipped", None, "C", "Mon", 3], ["cancelled", None, "B", "Tue", 9]]
    old["Fixed runs!A5"] = ["Mon", 1, 2800, 10, "C", 4]
    problem = imported(old, saved(tmp_path, "order,item,width,length,due,qty\nnew,A,1200,1000,2027-03-02,6\n"))
    assert "cannot be undone" in old.boxes[0]
    assert [(line.order, line.period) for line in problem.lines] == [("new", 0)]
    assert (problem.done_period_count, problem.fixed_runs, problem.settings.start_date) == (0, (), "2027-03-02")
    # Monday took 10 of A, 20 of B and 43 of C, and made 160 of C.
    assert problem.opening_net_stock.tolist() == [4, -20, 117]
    assert problem.forecast[:, 0].tolist() == [20, 40, 80]


def test_an_import_that_fails_half_way_puts_back_formulas(small, tmp_path):
    small["Items!B5"] = "=600*2"
    failures = [True]
    before = [small.text(name).rstrip() for name in INPUTS]
    small.fail = lambda vba, call: call == "Value=" and vba.sheet.name == "Demand" and failures and failures.pop()
    imported(small, saved(tmp_path, AWKWARD))
    assert not failures
    assert "could not finish" in small.boxes[-1]
    assert [small.text(name).rstrip() for name in INPUTS] == before
    assert small["Items!B5"].formula == "=600*2"


@pytest.mark.parametrize("how", ["cancelled", "declined", "faulty", "too large"])
def test_an_import_that_does_not_go_ahead_changes_no_input(desk, tmp_path, how):
    before = [desk.rows(name) for name in INPUTS]
    desk.agrees = how != "declined"
    desk.chosen_file = how != "cancelled" and str(
        saved(tmp_path, LINES.replace("900", "wide" if how == "faulty" else "900"))
    )
    if how == "too large":
        desk.book.names["demand"].refers_to = "=Demand!$A$4:$B$24"
    desk.press("ImportOrders")
    assert [desk.rows(name) for name in INPUTS] == before
    said = {
        "cancelled": "",
        "declined": "Replace",
        "faulty": "row 4, column B",
        "too large": "demand needs 3 rows and 4",
    }
    assert said[how] in "".join(desk.boxes) + desk.text("Problems")
    assert len(desk.boxes) == (how in ("declined", "too large"))


def test_a_whole_workbook_loses_nothing_by_import_or_by_new(desk, full_workbook, tmp_path):
    original = content(read_file(full_workbook))
    assert content(imported(desk, full_workbook)) == original
    assert desk.book.sheets["Budgets"].visible
    assert content(imported(desk, CHECKOUT_TEMPLATE))[:-1] == content(read_file(CHECKOUT_TEMPLATE))[:-1]
    new_workbook(tmp_path / "copy.xlsm", full_workbook)
    assert content(read_file(tmp_path / "copy.xlsm")) == original


@pytest.mark.parametrize(
    "text",
    [AWKWARD, NAMED, NAMED.replace("2027-03-01", "Mon").replace("2027-03-03", "Wed"), "width,qty\n700,4\n900,3\n"],
    ids=["awkward names", "order lines", "lines by weekday", "a winder's"],
)
def test_a_new_workbook_reads_back_as_its_source(tmp_path, text):
    source = saved(tmp_path, text)
    path = tmp_path / "week.xlsm"
    new_workbook(path, source, MACHINE)
    assert content(read_file(path)) == content(read_file(source, MACHINE | {"preset": "mill"}))


@pytest.mark.parametrize("name", ["planner.xlsm", "template.xlsm"])
def test_a_workbook_of_the_first_format_is_upgraded_with_every_input(tmp_path, name):
    old = RELEASED / name
    path = tmp_path / "new.xlsm"
    assert [note.rpartition(": ")[2] for note in new_workbook(path, old)] == ["1 sheet (Mine)."] * ("planner" in name)
    before, after = (openpyxl.load_workbook(file, data_only=True) for file in (old, path))
    assert typed(after, "format_version") == [[3]]
    assert content(read_file(path)) == content(read_file(old))
    for name in FIRST_FORMAT_BY_INPUT.keys() & before.defined_names.keys() - {
        "format_version",
        "capacity",
        *ITEM_PERIOD_TABLES,
    }:
        first = int(name in ("items", "periods"))  # Its header has gained columns.
        assert typed(after, name)[first:] == typed(before, name)[first:], name


@pytest.mark.parametrize("header", ["forecast", "forecast (sheets)"])
def test_an_upgrade_keeps_the_history_that_no_plan_reads_just_now(tmp_path, header):
    old = openpyxl.load_workbook(RELEASED / "template.xlsm")
    old["Past demand"]["C4"] = header
    rows = [["2027-01-04", "Gone", 5, 6], ["2027-01-05", "Shoe box", 7]]
    for row in rows:
        old["Past demand"].append([date.fromisoformat(row[0]), *row[1:]])
    old.save(tmp_path / "old.xlsx")
    new_workbook(tmp_path / "new.xlsm", tmp_path / "old.xlsx")
    assert typed(openpyxl.load_workbook(tmp_path / "new.xlsm"), "history")[1:] == rows


def test_an_undated_list_keeps_its_order_numbers(desk, tmp_path):
    problem = imported(desk, saved(tmp_path, "order,item,width,length,qty\n007,A,700,1000,10\n008,A,700,1000,5\n"))
    assert [(line.order, line.quantity) for line in problem.lines] == [("007", 10), ("008", 5)]
    assert problem.demand.tolist() == [[15]]


def test_a_new_workbook_says_that_its_machine_is_only_an_example_and_its_buttons_work(tmp_path):
    notes = new_workbook(tmp_path / "week.xlsm", saved(tmp_path, LINES))
    desk = Desk(tmp_path / "week.xlsm")
    assert "roll_width, slitters, cutters" in notes[-1]
    assert notes[-1] in desk.text("Start")
    desk.press("QuickEstimate")
    assert "Single cutter 6.4 " in desk.text("Estimates")  # 4 cuts of 1 m, and 3 of 0.8 m.


def test_new_copies_the_template_and_never_overwrites(tmp_path):
    path = tmp_path / "week.xlsm"
    new_workbook(path)
    with pytest.raises(InputError, match="already exists"):
        new_workbook(path, saved(tmp_path, LINES))
    assert path.read_bytes() == CHECKOUT_TEMPLATE.read_bytes()


@pytest.mark.parametrize(("name", "text"), [("week.xlsx", LINES), ("no/week.xlsm", LINES), ("week.xlsm", "a,b\n1,2\n")])
def test_a_refused_new_workbook_leaves_no_file(tmp_path, name, text):
    source = saved(tmp_path, text)
    with pytest.raises(InputError):
        new_workbook(tmp_path / name, source)
    assert list(tmp_path.iterdir()) == [source]


def test_a_machine_that_the_example_does_not_fit_is_not_blamed_on_the_examples_cells(tmp_path):
    with pytest.raises(InputError) as refusal:
        new_workbook(tmp_path / "mill.xlsm", None, {"unit": "in", "roll_width": "110"})
    assert "--from" in str(refusal.value)
    assert "Items!" not in str(refusal.value)
