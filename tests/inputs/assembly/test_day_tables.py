"""The tables that report a day are read against the book."""

import pytest

from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, read_actuals, read_runs_of_the_day, read_shipments
from multicut_xl.problem import Actual
from multicut_xl.runs import LaneGroup, Run
from tests.inputs.mill import SIZES, mill

# The plan runs from one Monday to the next, and only on Mondays and Thursdays.
ORDERS = """order,item,due,quantity,shipped
007,Lid,2027-03-08,10,
007,Lid,2027-03-01,20,
007,Tray,2027-03-01,30,
8,Tray,2027-03-04,40,
,Lid,2027-03-04,50,
9,Lid,2027-03-01,60,60
"""
SHIPMENTS = ["order", "item", "quantity", "due"]


@pytest.fixture(scope="module")
def book():
    return mill(SIZES, orders=ORDERS, working_days="Mon;Thu")


def sheet(*rows):
    return Grid(list(rows), "Day")


def refusal(read, book, *rows):
    with pytest.raises(InputError) as caught:
        read(book, sheet(*rows))
    return str(caught.value)


@pytest.mark.parametrize(("period", "meant"), [("Mon", 0), ("2027-03-01", 0), (None, 0), ("Tue", 1)])
def test_a_period_means_the_day_that_is_being_closed_or_a_day_off_after_it(book, period, meant):
    table = sheet(["period", "item", "made"], [period, "Lid", 5])
    assert read_actuals(book, table).rows == (Actual(meant, 0, 5),)


@pytest.mark.parametrize("period", ["2027-02-26", "Thu", "2027-03-08"])
def test_a_row_for_another_day_is_refused(book, period):
    fault = refusal(read_actuals, book, ["period", "item", "made"], [period, "Lid", 5])
    assert fault.startswith(f'Day!A2: This row is for "{period}", but the day that is being closed is 2027-03-01')


def test_runs_are_taken_as_they_were_run(book):
    header = ["run", "roll_width", "length", "item", "lanes", "cuts"]
    ran = read_runs_of_the_day(book, sheet(header, [1, 2000, 8, "Lid", 5, 99], [2, 2000, 0, "Tray", 1]))
    assert ran.rows == (Run(0, 2000, 8, (LaneGroup(0, 5, 10),)),)
    assert "Day!E2: The run's lanes take 2500 mm, but the roll has 2000. The run is done" in "\n".join(ran.notes)
    assert read_runs_of_the_day(book, sheet(header)).rows == ()
    assert refusal(read_runs_of_the_day, book, header, [1, 1900, 8, "Lid", 1]).startswith("Day!B2: There is no 1900")


@pytest.mark.parametrize(
    ("rows", "shipped"),
    [
        ([[7, "Lid", 19]], {1: 19}),
        ([["8.0", "TRAY", 19]], {3: 19}),
        ([["007", "Lid", 19], ["007", "Lid", 4], ["007", "Lid", 5]], {1: 19, 0: 9}),
        ([["007", "Lid", 4, "8 March 2027"]], {0: 4}),
        ([[8, None, 0], [None, "Lid", 50]], {3: 0, 4: 50}),
        ([[8, None, 20], ["007", "Tray", 20], ["Total", None, 40]], {3: 20, 2: 20}),
        ([[8, None, 20], [None, "Lid", 20]], {3: 20, 4: 20}),
    ],
)
def test_each_shipment_goes_to_the_line_that_is_due_next(book, rows, shipped):
    assert {one.line_index: one.pieces for one in read_shipments(book, sheet(SHIPMENTS, *rows)).rows} == shipped


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ([6, "Lid", 1], 'Day!A2: There is no open order "6"'),
        ([9, "Lid", 1], "Day!A2: Order 9 has shipped already"),
        ([8, "Lid", 1], "Day!A2: Order 8 has no open line for Lid"),
        ([7, None, 1], "Day!A2: Order 7 has open lines for several items"),
        ([None, "Tray", 1], "Day!A2: The order is missing"),
        ([8, "Box", 1], "Day!B2: Box is not among the items"),
        ([8, "Tray", None], "Day!C2: The quantity is missing"),
        (["A-8", "Tray", None], "Day!A2: There is no open order"),
        ([7, "Lid", 1, "2027-03-02"], "Day!D2: No such line is due"),
    ],
)
def test_a_shipment_that_fits_no_line_names_its_cell(book, row, fault):
    assert fault in refusal(read_shipments, book, SHIPMENTS, row)
