"""Customers' order lines, in a list of their own or beside a forecast."""

import pytest

from multicut_xl.problem import OrderLine
from tests.inputs.mill import SIZES, WEEK, mill
from tests.inputs.saving import notes, planner, read, refusal

LIST = """Order no,Customer,item,width,length,due,qty,priority
00123,=1+1,Lid,500,800,2027-03-01,100,
7,Boxworks,Lid,500,800,2027-03-03,50,3
7,Boxworks,Tray,1000,1250,2027-03-04,20,
"""
DATED = WEEK.replace("Mon,Tue,Wed", "2027-03-04,2027-03-05,2027-03-08")


def test_a_lists_lines_keep_their_order_customer_and_priority():
    problem = mill(LIST)
    assert problem.lines[:2] == (
        OrderLine(0, 0, 100, "2027-03-01", "00123", "=1+1", 1, is_on_top_of_forecast=False),
        OrderLine(0, 2, 50, "2027-03-03", "7", "Boxworks", 3, is_on_top_of_forecast=False),
    )
    assert (problem.demand.tolist(), problem.warnings) == ([[100, 0, 50, 0], [0, 0, 0, 20]], ())
    assert problem.line_arrays.priority.tolist() == [1, 3, 1]


def test_a_list_without_dates_has_lines_only_if_it_names_orders():
    assert mill("item,width,length,qty\nLid,500,800,5\n").lines == ()
    problem = mill("order,item,width,length,qty\nA1,Lid,500,800,5\nA2,Lid,500,800,6\n")
    assert ([line.order for line in problem.lines], problem.demand.tolist()) == (["A1", "A2"], [[11]])


@pytest.mark.parametrize("priorities", [("high", "low"), (0, 1)])
def test_a_priority_that_is_a_class_or_a_flag_changes_no_cost(priorities):
    problem = mill("item,width,length,qty,priority\nA,500,800,5,{}\nB,600,800,6,{}\n".format(*priorities))
    assert problem.lowest_priority.tolist() == [1, 1]
    assert '"priority" was not used' in notes(problem)


def test_lines_due_before_the_start_date_are_opening_backlog():
    problem = mill(LIST, start_date="2027-03-02")
    assert (problem.periods[0], problem.opening_backlog.tolist(), problem.demand[0].tolist()) == (
        "2027-03-02",
        [100, 0],
        [0, 50, 0],
    )
    assert mill(LIST, start_date="2027-02-27").demand[0].tolist() == [0, 0, 100, 0, 50, 0]
    assert mill(LIST, start_date="2027-04-01").opening_backlog.tolist() == [150, 20]


@pytest.mark.parametrize(
    ("header", "cells", "pieces"),
    [
        ("tonnes", "2", 20_000), ("tonnes", "0.00011", 2), ("Qty (kg)", "300", 3000), ("Tons", "700 kg", 7000),
        ("qty,tonnes", ",2", 20_000), ("qty,tonnes", "5,2", 5), ("Qty,UoM", "2,TO", 20_000), ("Qty,UoM", "2,KG", 20),
    ],
)  # fmt: skip
def test_a_weight_is_rounded_up_to_whole_sheets_of_100_g(header, cells, pieces):
    assert mill(f"item,width,length,grammage,{header}\nLid,500,800,250,{cells}\n").demand.tolist() == [[pieces]]


def test_tonnes_without_a_grammage_are_refused_by_their_cell():
    text = "item,width,length,grammage,tonnes\nLid,500,800,250,1\nPad,500,800,,1\n"
    assert refusal(text, mill).startswith("items.csv row 3, column E (tonnes): Pad has no grammage")


def test_orders_add_to_the_forecast_and_do_not_deviate():
    orders = "order,item,due,quantity,tonnes,grammage\n1,Lid,Tue,40,,\n2,lid,wed,,0.1,\n"
    orders += "3,Pad,Mon,,0.0512,100\n4,Pad,overdue,9,,\n"
    problem = mill(orders=orders)
    assert problem.demand.tolist() == [[1000, 40, 3000], [0, 600, 0], [1300, 300, 300]]
    assert (problem.demand_deviation[0].tolist(), problem.opening_backlog.tolist()) == ([300, 0, 600], [0, 0, 9])
    assert problem.warnings == ()


def test_an_order_falls_into_the_last_period_that_starts_by_its_date():
    days = ("2027-03-01", "2027-03-04", "2027-03-07", "8/3/2027", "2027-03-09")
    problem = mill(DATED, orders="item,due,quantity\n" + "".join(f"Lid,{day},5\n" for day in days))
    assert [line.period for line in problem.lines] == [-1, 0, 1, 2]
    assert [line.due for line in problem.lines_due_later] == ["2027-03-09"]
    assert "row 6, column B (due): NOT PLANNED: Lines due after 2027-03-08" in problem.warnings[0]


@pytest.mark.parametrize(
    ("demand", "start", "periods"),
    [
        (None, None, "2027-03-02 2027-03-03"),
        ("item\n", None, "2027-03-02 2027-03-03"),
        ("item,Mon,Tue\nLid,,\n", None, "2027-03-02 2027-03-03"),
        ("item,Mon,Tue,Wed,Thu\n", "2027-03-01", "Mon Tue Wed Thu"),
        ("item,Mon,Tue\n", "2027-03-01", "2027-03-01 2027-03-02 2027-03-03"),
        ("item,2027-03-01,2027-03-02\nLid,0,0\n", None, "2027-03-01 2027-03-02 2027-03-03"),
        ("item,2027-02-01,2027-02-02\n", None, "2027-03-02 2027-03-03"),
    ],
)
def test_with_an_empty_forecast_the_orders_make_the_periods(demand, start, periods):
    orders = "item,due,quantity\nLid,2027-03-02,5\nTray,2027-03-03,6\n"
    problem = mill(SIZES, orders=orders, start_date=start, **{"demand": demand} if demand else {})
    assert (" ".join(problem.periods), problem.pieces_to_cut.tolist(), problem.demand_deviation.sum()) == (
        periods,
        [5, 6],
        0,
    )


def test_an_item_that_is_only_on_order_needs_no_row_in_the_demand():
    given = {"demand": "item,Mon\nLid,4\n", "orders": "item,due,quantity\nTray,Mon,6\n"}
    assert mill(SIZES, **given).demand.tolist() == [[4], [6]]
    assert "Pad has no row in demand and no order" in notes(mill(f"{SIZES}Pad,640,800,\n", **given))
    assert "Tray has no row in demand" in refusal(SIZES, mill, demand=given["demand"])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Lidd,Mon,5,", "column A (item): Lidd is not among the items. Did you mean Lid?"),
        ("Lid,Sat,5,", 'column B (due): The demand has no period "Sat"'),
        ("Lid,,5,", "column B (due): The period is missing"),
        ("Lid,2027-03-01,5,", "or set start_date to the date of Mon"),
        ("Lid,Mon,,", "column C (quantity): The quantity is missing"),
        ("Lid,Mon,5,0", "column D (priority): priority is 0"),
        ("Lid,Mon,5,high", 'column D (priority): "high" is not a number'),
    ],
)
def test_an_order_that_cannot_be_placed_is_refused_by_its_cell(row, words):
    (line,) = refusal(WEEK, mill, orders=f"item,due,quantity,priority\n{row}\n").splitlines()
    assert line.startswith("orders.csv row 2")
    assert words in line


@pytest.mark.parametrize(
    ("text", "unit", "length"),
    [
        ("item,width,quantity\nR,12,9", "mm", 1000),
        ("width,reels\n12,9", "in", 12),
        ("item,width,length,Mon\nR,12,,9", "cm", 100),
        ("Roll width,50\nitem,width,qty\nR,12,9", "mm", 1000),
        ("Order,Customer,Width,Reels\n00123,Printco,12,9", "mm", 1000),
        ("Order,Reel width,No. of reels\n00123,12,9", "mm", 1000),
        ("Roll width (mm),Rolls,Diameter,Due\n12,9,1200,2027-03-01", "mm", 1000),
    ],
)
def test_a_list_without_lengths_is_a_winders_with_one_unit_of_web_to_a_set(text, unit, length):
    problem = mill(text, unit=unit, roll_width=50)
    assert (problem.is_winder, problem.item_lengths.tolist(), problem.demand.tolist()) == (True, [length], [[9]])
    assert "taken for a winder's list" in notes(problem)


@pytest.mark.parametrize(
    "text",
    [
        "item,width,lenght,qty\nA,500,800,5", "item,width,Abschnitt,qty\nA,500,800,5",
        "item,width,Abschnitt,Mon\nA,500,800,5", "item,width,length,qty\nA,500,800,5\nB,500,,5",
    ],
)  # fmt: skip
def test_a_length_that_is_misnamed_or_forgotten_makes_no_winders_list(text):
    assert "length" in refusal(text, mill)


def test_an_items_own_tolerance_is_read_unless_the_workbook_is_of_format_1():
    items = [["item", "width", "length", "overrun"], ["A", 800, 1200, 0.1], ["B", 600, 900, None]]
    assert read(planner(items=items, format_version=2), overrun=0.5).allowed_overrun_and_filler.tolist() == [3, 750]
    items[1][3] = "ask Sales"
    old = read(planner(items=items, format_version=1))
    assert not old.has_quantity_tolerance.any()
    assert 'Items!D1: The column "overrun" was not used' in notes(old)
    items[1][3] = 5
    assert "An overrun of 5 is 500%" in refusal(planner(items=items, format_version=2), read)


def test_rows_of_a_forecast_that_differ_in_their_tolerance_give_their_item_the_tighter_one():
    problem = mill("item,width,length,qty,overrun,underrun\nA,500,800,100,10%,2%\nA,500,800,100,5%,8%\n")
    assert (problem.items[0].overrun, problem.items[0].underrun) == (0.05, 0.02)
    assert "The smaller was used" in notes(problem)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("qty\n7,A,500,800,5\n7,A,500,800,5", "row 3, column A (order): This line is the same as the one at"),
        ("tonnes,gsm\n7,A,500,800,2500,120", '"2500" was read as tonnes. If it is kilograms'),
        ("qty,Tolerance\n7,A,500,800,5,±2 mm", 'The column "Tolerance" was not used'),
        ("Cartons\n7,A,500,800,5", 'The column "Cartons" was taken for the demand'),
    ],
)
def test_a_likely_slip_in_a_list_gets_a_note(rows, words):
    assert words in notes(mill(f"order,item,width,length,{rows}\n"))


def test_two_lines_of_one_order_that_differ_get_no_note():
    assert mill("order,item,width,length,qty\n7,A,500,800,5\n7,A,500,800,6\n").warnings == ()


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Priority", "A1"), ("Priority", "-1"), ("Overrun", "10"), ("Overrun", "yes"), ("Underrun", "500")],
)
def test_a_column_of_a_lists_own_under_a_name_that_has_a_meaning_is_left_out(header, cell):
    problem = mill(f"item,width,length,qty,{header}\nA,500,800,5,{cell}\nB,500,900,6,1\n")
    assert problem.demand.tolist() == [[5], [6]]
    assert not problem.has_quantity_tolerance.any()
    assert f'The column "{header}" was not used' in notes(problem)


@pytest.mark.parametrize(("header", "cell"), [("Overrun (%)", "10"), ("Overrun", "10 %"), ("Overrun", '"0,1"')])
def test_a_share_however_written_is_a_tolerance(header, cell):
    assert mill(f"item,width,length,qty,{header}\nA,500,800,5,{cell}\nB,500,900,6,-\n").items[0].overrun == 0.1


def test_pieces_under_a_name_of_the_planners_own_count_before_their_weight():
    assert mill("item,width,length,gsm,Required,Tonnes\nA,500,800,250,1040,0.1\n").demand.tolist() == [[1040]]


def test_columns_for_customers_are_demand():
    assert mill("item,width,length,Customer A,Customer B\nA,500,800,10,20\n").demand.tolist() == [[10, 20]]


@pytest.mark.parametrize("none", ["0", "-", ""])
def test_an_order_by_weight_counts_however_its_lack_of_pieces_is_written(none):
    problem = mill(orders=f"item,due,qty,tonnes\nTray,Mon,7,0\nLid,Tue,{none},0.1\n")
    assert [line.quantity for line in problem.lines] == [7, 1000]


@pytest.mark.parametrize(("first", "second"), [("04/03/2027", "05/03/2027"), ("03/04/2027", "03/05/2027")])
def test_the_periods_settle_whether_the_day_comes_first(first, second):
    problem = mill(DATED, orders=f"item,due,qty\nLid,{first},5\nLid,{second},6\n")
    assert [line.period for line in problem.lines] == [0, 1]
    assert "Dates were read" in notes(problem)


def test_a_day_outside_the_week_is_not_called_a_slip_for_another():
    assert "Did you mean" not in refusal(WEEK, mill, orders="item,due,qty\nLid,Thu,5\n")
