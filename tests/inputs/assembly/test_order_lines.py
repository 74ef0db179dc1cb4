"""Order lines, and their dates."""

from datetime import date, datetime, timedelta

import pytest

from tests.inputs.saving import notes, orders, read, refusal, xls, xlsx

HEADER = ["Product", "Width", "Length", "Due date", "Qty"]


def due(*dates):
    return "\n".join(["\t".join(HEADER), *(f"A\t800\t1200\t{day}\t{10**n}" for n, day in enumerate(dates))])


def test_lines_are_summed_by_day_with_the_empty_days_between():
    problem = read(due("2027-03-02", "2027-02-27", "2027-03-02") + "\nB\t600\t900\t2027-02-28\t7\nTotal\t\t\t\t118")
    assert problem.periods == ("2027-02-27", "2027-02-28", "2027-03-01", "2027-03-02")
    assert orders(problem) == [("A", 800, 1200, [10, 0, 0, 101]), ("B", 600, 900, [0, 7, 0, 0])]


def test_lines_are_firm_unless_the_planner_says_otherwise():
    text = due("2027-03-01", "2027-03-02")
    assert read(text).demand_deviation.tolist() == [[0, 0]]
    assert read(text, firm_periods=1).demand_deviation.tolist() == [[0, 3]]
    assert read(text, firm_periods=0).demand_deviation.tolist() == [[0.3, 3]]


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-15", "2027/3/15", "20270315", "15/03/2027", "3/15/2027", "15.3.27", "15-03-2027", "15-Mar-27",
        "15MAR2027", "March 15, 2027", "15th March 2027", "Mon 15 Mar 2027", "Monday, March 15, 2027", "15. März 2027",
        "15 mars 2027", "15 de marzo de 2027", "2027-03-15T23:30:00Z", "2027-03-15 00:00:00.000", "3/15/27 2:30 PM",
        "46461",
    ],
)  # fmt: skip
def test_a_date_is_read_in_any_common_spelling(text):
    assert read(due(text)).periods == ("2027-03-15",)


@pytest.mark.parametrize("save", [xlsx, xls, lambda sheets: xlsx(sheets, date_1904=True)])
def test_a_workbooks_own_dates_are_read_without_their_time(save):
    rows = [HEADER, ["A", 800, 1200, date(2027, 3, 1), 5], ["A", 800, 1200, datetime(2027, 3, 2, 18, 30), 6]]
    problem = read(save({"Lines": rows}))
    assert (problem.periods, problem.demand.tolist()) == (("2027-03-01", "2027-03-02"), [[5, 6]])


@pytest.mark.parametrize("dates", [("12/03/2027", "13/03/2027"), ("03/12/2027", "03/13/2027")])
def test_one_date_settles_day_and_month_for_the_whole_column(dates):
    problem = read(due(*dates))
    assert (problem.periods, problem.warnings) == (("2027-03-12", "2027-03-13"), ())


@pytest.mark.parametrize(
    ("dates", "order"),
    [(("01.03.2027", "02.03.2027"), "day"), (("1/3/2027", "9/3/2027"), "day"), (("3/1/2027", "3/9/2027"), "month")],
)
def test_an_order_of_day_and_month_that_is_only_likely_is_noted(dates, order):
    problem = read(due(*dates))
    assert problem.periods[0] == "2027-03-01"
    assert f"Dates were read {order} first" in notes(problem)


@pytest.mark.parametrize(
    ("dates", "words"),
    [
        (("01/03/2027", "02/03/2027"), 'row 2, column D (Due date): "01/03/2027" could be 1 March 2027 or 3 January'),
        (("13/03/2027", "03/14/2027"), 'row 3, column D (Due date): "03/14/2027" has the month first'),
        (("2027-03-01", "31/02/2027"), 'row 3, column D (Due date): "31/02/2027" is not a date'),
        (("2027-03-01", "ASAP"), '"ASAP" is not a date'),
        (("2027-03-01", ""), "row 3, column D (Due date): The date is missing"),
        (("2027-03-01", "2028-03-01"), "367 days, and the limit is 100 periods"),
    ],
)
def test_dates_that_cannot_be_trusted_are_refused(dates, words):
    assert words in refusal(due(*dates))


def test_dates_that_excel_half_converted_are_pointed_out():
    rows = [HEADER, ["A", 800, 1200, date(2027, 4, 3), 5], ["A", 800, 1200, "13/03/2027", 6]]
    assert "Lines!D2: This is the date 3 April 2027" in notes(read(xlsx({"Lines": rows})))


def test_the_date_of_the_order_is_not_its_due_date():
    problem = read("item,width,length,Order date,Delivery date,qty\nA,800,900,2027-01-20,2027-03-01,5\n")
    assert problem.periods == ("2027-03-01",)


def test_stock_repeated_on_each_line_is_counted_once():
    problem = read("item,width,length,stock,due,qty\nA,800,900,40,2027-03-01,50\nA,800,900,40,2027-03-02,50\n")
    assert problem.pieces_to_cut.tolist() == [60]
    assert "counted once" in notes(problem)


def test_a_column_of_dates_under_any_header_is_the_due_date():
    problem = read("item,width,length,Created on,Wk,Promised,Balance\nA,800,900,2027-01-20,9,2027-03-01,5\n")
    assert (problem.periods, problem.demand.tolist()) == (("2027-03-01",), [[5]])
    assert '"Promised" was taken for the due date' in notes(problem)


def test_two_columns_that_could_be_the_due_date_are_refused():
    text = "item,width,length,Wanted,Promised,qty\nA,800,900,2027-02-20,2027-03-01,5\n"
    assert '"Wanted" and "Promised" could both be the due date' in refusal(text)


@pytest.mark.parametrize("spelling", ["{0.day}-{0:%b}", "{0:%a %b} {0.day}", "{0:%d.%m.}"])
@pytest.mark.parametrize("days", [-40, 40])
def test_a_date_without_a_year_is_the_one_nearest_today(spelling, days):
    day = date.today() + timedelta(days)
    problem = read(due(spelling.format(day)))
    assert problem.periods == (str(day),)
    assert "has no year" in notes(problem)


@pytest.mark.parametrize(
    ("header", "early", "late"),
    [
        ("Day", "Mon", "Tue"),
        ("Week", "9", "10"),
        ("Period", "P9", "P10"),
        ("Week", "W52", "W1"),
        ("Wk", "2026-W52", "2027-W01"),
        ("Week", "Week 38 2026", "Week 1 2027"),
        ("Week", "Week 1 2027", "Week 45 2027"),
        ("Period", "P12/2026", "P1/2027"),
    ],
)
def test_rows_by_weekday_or_week_become_periods_that_are_not_firm(header, early, late):
    problem = read(f"item,width,length,{header},qty\nA,800,900,{late},5\nA,800,900,{early},6\nA,800,900,{late},7\n")
    assert (problem.periods, problem.demand.tolist(), problem.settings.firm_periods) == ((early, late), [[6, 12]], 0)


def test_an_items_sizes_need_be_on_its_first_line_only():
    assert read(due("2027-03-01") + "\nA\t\t\t2027-03-02\t5").demand.tolist() == [[1, 5]]


def test_a_dated_line_without_an_item_is_not_lost_as_a_total():
    assert read(due("2027-03-01") + "\n\t\t\t2027-03-02\t1").demand.tolist() == [[1, 1]]


@pytest.mark.parametrize("due", ["Required", "Delivery", "Promised date", "Wunschliefertermin"])
def test_a_bare_date_beside_a_delivery_date_is_not_the_due_date(due):
    assert read(f"item,width,length,Date,{due},qty\nA,800,1200,2027-02-01,2027-03-15,5\n").periods == ("2027-03-15",)


def test_an_amount_beside_a_number_of_sheets_is_not_the_demand():
    assert orders(read("item,width,length,Amount,Sheets ordered\nA,800,1200,98.5,400\n")) == [("A", 800, 1200, [400])]


def test_a_dated_line_without_item_or_sizes_belongs_to_the_item_above():
    problem = read(
        "item,width,length,due,qty\nA,800,1200,2027-03-01,5\n,,,2027-03-02,5\n,,,,10\nB,600,900,2027-03-01,7\n"
    )
    assert orders(problem) == [("A", 800, 1200, [5, 5]), ("B", 600, 900, [7, 0])]
    assert "row 3, column A (item): Lines with no item and no sizes" in notes(problem)


@pytest.mark.parametrize("rows", [",700,1000,2027-03-02,6", "\n,,,2027-03-02,6"])
def test_a_nameless_line_with_sizes_of_its_own_or_after_a_gap_is_refused(rows):
    assert "The item's name is missing" in refusal(f"item,width,length,due,qty\nA,800,1200,2027-03-01,5\n{rows}\n")
