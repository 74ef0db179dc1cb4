"""Slips in an open workbook, each named by its cell, and the live reader against the file's."""

from datetime import date, datetime

import numpy as np
import pytest
from pyopenvba.interpreter._values import VBAErrorValue

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.ranges import read_open_ranges
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE
from multicut_xl.inputs import read_file, read_ranges
from multicut_xl.jobs.records import check_record
from tests.excel.add_in_desk import AddInDesk, own_workbook
from tests.excel.desk import ORDERS

pytestmark = pytest.mark.usefixtures("quick_solver")


def listed(desk):
    desk.press("CheckInputs")
    assert desk.boxes == []
    return desk.text("Problems")


def live(desk):
    return read_ranges(read_open_ranges(desk.book))


def test_the_open_template_reads_as_its_file_does(desk):
    assert check_record(live(desk)) == check_record(read_file(CHECKOUT_TEMPLATE))


def test_every_slip_is_listed_at_once_with_a_link_to_its_cell(desk):
    slips = {
        "Items!C6": ("=1/0", "#DIV/0!"),
        "Demand!D9": ("=NA()", "#N/A"),
        "Demand!A7": ("Detergent 3 kg", "Detergent 2 kg"),
        "Items!B25": (800, "780"),
        "Periods!B6": ("lots", "lots"),
        "stance": ("budgit", "Did you mean budget?"),
    }
    desk["Items!A25"] = ["Shoe box", 780, 1120]
    for cell, (typed, _) in slips.items():
        desk[cell] = typed
    desk["Demand!C12"].api.vba.vba_set("Value", VBAErrorValue(2045))
    lines = listed(desk).splitlines()
    formulas = {formula for row in desk.book.sheets["Problems"].used_range.formula for formula in row}
    for cell, (_, words) in (slips | {"Demand!C12": (None, "#SPILL!")}).items():
        sheet = desk[cell].sheet.name
        address = desk[cell].address.replace("$", "")
        assert any(f"{sheet}!{address} " in line and words in line for line in lines), cell
        assert f'=HYPERLINK("#\'{sheet}\'!{address}","{sheet}!{address}")' in formulas


@pytest.mark.parametrize(
    ("name", "refers_to", "words"),
    [
        ("slitters", None, "slitters is missing"),
        ("demand", "=#REF!", "demand is broken"),
        ("items", "=Items!$A$4:$C$10,Items!$A$12:$C$24", "items is broken"),
        ("items", "=Items!$A$4:$K$23", "Items!A24"),
        ("format_version", "=99", "newer release"),
    ],
)
def test_a_slip_in_a_name_is_a_fault(desk, name, refers_to, words):
    desk.book.names[name].delete()
    if refers_to:
        desk.book.names.add(name, refers_to)
    assert words in listed(desk)
    assert "no faults" not in desk.text("Problems")


def test_a_misspelt_name_is_a_fault_and_one_scoped_to_a_sheet_is_a_note(desk):
    desk.book.names["cutters"].delete()
    desk.book.sheets["Help"].names.add("cutters", "=Help!$H$1")
    desk["Help!H1"] = 2
    assert live(desk).settings.cutters == 2
    assert any("Help!H1" in note and "scoped" in note for note in live(desk).warnings)
    desk.book.names["edge_trim"].delete()
    desk.book.names.add("edge_trm", "=Help!$H$2")
    assert "Did you mean edge_trim?" in listed(desk)


def test_sizes_in_the_wrong_unit_are_pointed_out(desk):
    desk.enter([("A", 1.2, 1, 10, 20), ("B", 0.9, 0.5, 20, 40)])
    assert "Items!B5" in listed(desk)


def test_rows_and_periods_that_a_planner_adds_are_read_with_the_optional_tables(small):
    small["Items!A150"] = [1001, 500, 400]
    small["Demand!A8"] = ["'1001", None, 7, 8]
    small["Demand!B4"] = [datetime(2027, 3, day) for day in (1, 2, 3)]
    small["Periods!A5"] = [datetime(2027, 3, 3), 0]
    small["Past demand!A5"] = [datetime(2027, 1, 4), "A", 10, 12]
    small["Deviations!A4"] = [["item", *small["Demand!B4:D4"].value], ["B", 3, None, None]]
    small["firm_periods"] = 0
    problem = live(small)
    assert [item.name for item in problem.items] == ["A", "B", "C", "1001"]
    assert problem.periods == ("2027-03-01", "2027-03-02", "2027-03-03")
    assert problem.demand[3].tolist() == [0, 7, 8]
    assert (problem.capacity[2], problem.demand_deviation[1, 0], problem.history[0].actual) == (0, 3, 12)


def test_periods_may_be_week_numbers(small):
    small["Demand!B4"] = [14, 15]
    small["Periods!A5"] = [15, 0]
    problem = live(small)
    assert problem.periods == ("14", "15")
    assert problem.capacity[1] == 0


@pytest.mark.parametrize("totals", [False, True])
def test_an_excel_table_may_stand_for_a_named_range(small, totals):
    small.book.names["periods"].delete()
    small["Periods!A5"] = ["Tue", 0]
    table = small["Periods!A4:C5"].api.Worksheet.ListObjects.Add(1, small["Periods!A4:C5"].api, None, 1)
    table.Name = "Periods"
    table.ShowTotals = totals
    assert live(small).capacity[1] == 0
    small.press("CutOrders")
    assert small["inputs_changed"].value is False
    small["Periods!B5"] = 9
    assert small["inputs_changed"].value is True


def test_an_item_code_keeps_the_zeros_that_its_format_gives_it(small):
    for cell in ("Items!A5", "Demand!A5"):
        small[cell].number_format = "00000"
        small[cell] = 120
    small.press("CutOrders")
    assert "00120" in small.text("Schedule")
    assert small["inputs_changed"].value is False


def test_a_format_means_in_the_open_workbook_what_it_does_in_the_saved_one(small, tmp_path):
    small.enter([*ORDERS, ("007", 1000, 1000, 0, 0)], speed=10)
    tonnes = small["Orders!A5"].offset(0, small["orders"][0, :].value.index("tonnes")).address
    typed = {
        "Orders!C5": (7, "000"),
        f"Orders!{tonnes}": (30, '0 "kg"'),
        "Orders!E6": (5, '0 "pcs"'),
        "hours": (7.5 / 24, "[h]:mm"),
    }
    small["Orders!A5"] = [["X", None, None, "Mon"], ["Y", None, "'007", "Tue"]]
    small["Items!A8"].offset(0, small["items"][0, :].value.index("grammage")).value = 100
    for cell, (value, code) in typed.items():
        small[cell] = value
        small[cell].number_format = code
    problem = live(small)
    saved = read_file(small.excel.save(tmp_path / "saved.xlsm"))
    # A sheet of 1 m² weighs 100 g.
    assert problem.demand[3].tolist() == [300, 5]
    assert problem.settings.hours == saved.settings.hours
    assert problem.lines == saved.lines
    assert 7.5 in np.ravel(problem.settings.hours)
    small.press("CutOrders")
    assert small.active == "Summary"
    assert small["inputs_changed"].value is False
    small["Demand!B6"].number_format = '#,##0 "kg"'
    assert 'Demand!B6 "20 kg" is in the wrong unit' in listed(small)


def test_a_cost_that_is_formatted_as_currency_is_not_rounded(desk):
    desk["holding_cost"] = 0.00004
    desk["setup_cost"] = 75
    desk["holding_cost"].number_format = "$#,##0.00000"
    desk["setup_cost"].number_format = "$#,##0.00"
    assert desk["holding_cost"].value == 0
    assert (live(desk).settings.holding_cost, live(desk).settings.setup_cost) == (0.00004, 75)


def test_a_name_over_whole_columns_costs_only_its_filled_rows(desk):
    desk.book.names["items"].refers_to = "=Items!$A$4:$K$1048576"
    desk["Items!K900000"].number_format = "0.0"
    assert len(read_open_ranges(desk.book)["items"].rows) == 21


def test_merged_cells_read_as_in_the_saved_file(small, tmp_path):
    small["Items!D5"] = "Kraft"
    small["Items!D5:D6"].api.Merge()
    small["Items!D7"] = "Liner"
    assert small["Items!D4"].value == "grade"
    assert [item.grade for item in live(small).items] == ["Kraft", "Kraft", "Liner"]
    assert live(small).items == read_file(small.excel.save(tmp_path / "saved.xlsm")).items


def test_a_date_that_lost_its_format_counts_from_1904_in_a_workbook_that_does(tmp_path):
    """Excel's `Value` allows for 1904 by itself where a cell is formatted as a date; pyOpenVBA's does not."""
    day = (date(2027, 3, 1) - date(1904, 1, 1)).days
    rows = [["item", "width", "length", "due", "quantity"], ["A", 1400, 1000, day, day]]
    path = own_workbook(tmp_path / "old mac.xlsx", rows, date_1904=True)
    desk = AddInDesk(path)
    with blocks.using_add_in_macros():
        problem = live(desk)
    assert problem.periods == read_file(path).periods == ("2027-03-01",)
    assert problem.demand.sum() == day
