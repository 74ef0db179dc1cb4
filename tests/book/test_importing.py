"""Exports replace their tables, and the planner is told what that changes."""

import pytest

import multicut_xl as mc
from multicut_xl.inputs import table_rows
from tests.book.mill import (
    FRI,
    MON,
    NEXT_MON,
    SUN,
    THU,
    TUE,
    WED,
    book,
    imported,
    lines,
    open_lines,
    runs,
    stock_of,
    table,
)

ORDERS = lines(("1", "A", TUE, 100), ("2", "A", THU, 300), ("3", "B", FRI, 80))
SIZES = "width,length,grade"
COUNT = table("item,stock", ("A", 30), ("A", 12))
ROLLS = table("width,available", (2800, 700), (2100, 50))


def forecast_of(orders):
    return orders.demand.set_index("item").loc["A"].to_dict()


def test_it_says_which_lines_are_new_changed_and_gone(tmp_path):
    export = lines(("2", "A", FRI, 250), ("3", "B", FRI, 80), ("4", "B", WED, 5))
    taken, _ = imported(book(ORDERS), tmp_path, erp=export)
    assert taken.sentences == (
        "erp.csv holds order lines.",
        f"New, 1 line: 4 (B), 5 for {WED}.",
        f"Changed, 1 line: 2 (A), 250 open in place of 300, due {FRI} in place of {THU}.",
        "Gone, 1 line: 1 (A), 100.",
    )


@pytest.mark.parametrize(
    ("stock", "export", "left"),
    [
        (150, ORDERS[1:], 50),
        (150, ORDERS.drop(1), 100),
        (100, ORDERS.drop(1), 100),
        (900, ORDERS[2:], 500),
        (150, ORDERS.assign(quantity=[100, 280, 80]), 130),
        (150, ORDERS.assign(quantity=[100, 400, 80]), 150),
        (100, ORDERS.assign(shipped=[0, 60, 0]), 40),
        (150, ORDERS.assign(shipped=[100, 0, 0]), 50),
    ],
)
def test_what_has_gone_from_a_line_leaves_the_stock_as_far_as_it_was_waiting_for_that_line(
    tmp_path, stock, export, left
):
    _, after = imported(book(ORDERS, stock=(stock, 0), plan=None), tmp_path, export=export)
    assert stock_of(after) == {"A": left}


def test_the_overrun_that_the_plan_gave_a_line_goes_with_it(tmp_path):
    before = book(ORDERS, stock=(108, 0), overrun=0.1, plan=[(THU, "A", 150)])
    assert stock_of(imported(before, tmp_path, export=ORDERS[1:])[1]) == {}


def test_a_count_beside_the_lines_stands_as_it_is(tmp_path):
    taken, after = imported(book(ORDERS, stock=(400, 70)), tmp_path, one=ORDERS[1:], two=COUNT)
    assert stock_of(after) == {"A": 42}
    assert taken.line_changes.taken_as_shipped == ()


def test_four_exports_are_told_apart_and_a_second_import_of_them_changes_nothing(tmp_path):
    forecast = table(f"item,{TUE},{WED}", ("A", 7, 9))
    exports = {"a": ROLLS, "b": forecast, "c": ORDERS[1:], "d": COUNT}
    first, once = imported(book(ORDERS, stock=(400, 0)), tmp_path, {"start_date": TUE}, **exports)
    second, twice = imported(once, tmp_path, {"start_date": TUE}, **exports)
    assert first.replaced_table_names == ("rolls", "demand", "orders", "stock")
    assert once.settings["roll_width"] == [2800, 2100]
    assert table_rows(twice._problem) == table_rows(once._problem)
    assert (any(second.line_changes), second.log_rows) == (False, ())


def test_it_names_the_deliveries_that_an_export_of_rolls_drops(tmp_path):
    on_order = table("width,available,from", (2800, 500, WED), (2100, 500, THU))
    export = table("width,available,from", (2800, 700, None), (2100, 400, FRI))
    taken, _ = imported(book(rolls=on_order), tmp_path, export=export)
    assert taken.sentences[-1].startswith("The new rolls have no delivery of 2800, so yours is dropped.")


def test_a_later_start_drops_the_days_before_it(tmp_path):
    before = book(ORDERS, forecast=[1, 2, 3, 4, 5], fixed_runs=runs((MON, "A", 5)), plan=[(MON, "A", 5), (THU, "B", 9)])
    _, after = imported(before, tmp_path, {"start_date": WED}, count=COUNT)
    assert forecast_of(after) == {WED: 3, THU: 4, FRI: 5, NEXT_MON: 0, "2031-03-11": 0}
    assert [line.period for line in after._problem.lines] == [-1, 1, 2]
    assert after._problem.fixed_runs == ()
    assert [run.period for run in after._problem.previous_named_runs] == [THU]


def test_a_start_that_is_no_date_is_a_fault(tmp_path):
    with pytest.raises(mc.InputError, match="Setting start_date"):
        imported(book(ORDERS), tmp_path, {"start_date": "soon"}, count=COUNT)


def test_a_line_beyond_the_last_day_brings_its_days_with_it(tmp_path):
    _, after = imported(book(ORDERS), tmp_path, export=lines(("9", "A", NEXT_MON, 10)))
    assert (after._problem.periods[0], after._problem.periods[-1]) == (MON, NEXT_MON)


@pytest.mark.parametrize("days", [[MON, TUE, WED], ["Mon", "Tue", "Wed"]])
def test_a_forecast_for_a_day_that_is_closed_is_left_out(tmp_path, days):
    tuesday = mc.close(book(forecast=[1, 1, 1, 1, 1]))
    taken, after = imported(tuesday, tmp_path, export=table(",".join(["item", *days]), ("A", 5, 6, 7)))
    assert forecast_of(after) == {TUE: 6, WED: 7, THU: 0, FRI: 0, NEXT_MON: 0}
    assert f"The forecast for {days[0]} is left out: the book starts on {TUE}." in taken.sentences


@pytest.mark.parametrize(("orders", "first"), [(None, NEXT_MON), (ORDERS, MON)])
def test_next_weeks_forecast_moves_the_book_on_unless_lines_are_due_before(tmp_path, orders, first):
    export = table(f"item,{NEXT_MON},2031-03-11", ("A", 5, 6))
    _, after = imported(book(orders, forecast=[1] * 5), tmp_path, export=export)
    assert after._problem.periods[0] == first
    assert {day: pieces for day, pieces in forecast_of(after).items() if pieces} == {NEXT_MON: 5, "2031-03-11": 6}


@pytest.mark.parametrize("work", [{"orders": lines(("1", "A", WED, 100))}, {"fixed_runs": runs((WED, "A", 50))}])
def test_a_day_of_work_stays_though_the_forecast_skips_it(tmp_path, work):
    export = table(f"item,{MON},{TUE},{THU},{NEXT_MON}", ("A", 5, 6, 7, 8))
    problem = imported(book(**work), tmp_path, export=export)[1]._problem
    assert problem.periods == (MON, TUE, WED, THU, NEXT_MON)
    assert problem.forecast[0].tolist() == [5, 6, 0, 7, 8]
    (line_or_run,) = problem.lines + problem.fixed_runs
    assert problem.periods[line_or_run.period] == WED


def test_a_forecast_that_skips_the_first_day_does_not_bring_back_the_day_before(tmp_path):
    export = table(f"item,{MON},{TUE},{THU}", ("A", 5, 6, 7))
    taken, after = imported(book(periods=[WED, THU, FRI], forecast=[1, 1, 1]), tmp_path, export=export)
    assert forecast_of(after) == {WED: 0, THU: 7, FRI: 0}
    assert f"The forecast for {MON} to {TUE} is left out: the book starts on {WED}." in taken.sentences


def test_a_book_of_weeks_gains_no_period_from_a_forecast_whose_weeks_start_on_another_day(tmp_path):
    before = book(lines(("1", "A", "2031-03-12", 100)), periods=[MON, NEXT_MON], forecast=[1, 1])
    weeks = ("2031-03-02", SUN, "2031-03-16")
    _, after = imported(before, tmp_path, export=table(",".join(["item", *weeks]), ("A", 5, 6, 7)))
    assert after._problem.periods == weeks


def test_a_list_brings_new_items_and_leaves_what_it_does_not_say_of_the_others(tmp_path):
    before = book(ORDERS, stock=(0, 25))
    export = lines(("3", "B", FRI, 80, 700, 1000), ("5", "C", FRI, 9, 900, 600), more="width,length")
    taken, after = imported(before, tmp_path, export=export)
    assert after.items[["item", "width", "stock"]].values.tolist() == [["A", 1400, 0], ["B", 700, 25], ["C", 900, 0]]
    assert taken.item_changes == ()
    assert "1 new item: C." in taken.sentences


def test_sizes_are_needed_only_on_the_lines_of_new_items(tmp_path):
    export = lines(("3", "B", FRI, 80, None, None), ("5", "C", FRI, 9, 900, 600), more="width,length")
    assert open_lines(imported(book(ORDERS), tmp_path, export=export)[1]) == [("3", 80), ("5", 9)]


def test_a_lists_own_column_of_stock_is_a_count(tmp_path):
    export = table(f"item,width,length,stock,{MON}", ("A", 1400, 1000, 0, 6))
    assert stock_of(imported(book(stock=(50, 25)), tmp_path, export=export)[1]) == {"B": 25}


def test_a_column_of_stock_that_goes_unused_is_no_count(tmp_path):
    without_lengths = ORDERS[1:].assign(width=[1400, 700], stock=[999, 0])
    _, after = imported(book(ORDERS, stock=(150, 0), plan=None), tmp_path, export=without_lengths)
    assert stock_of(after) == {"A": 150 - 100}  # The 100 of the line that has gone have shipped.


@pytest.mark.parametrize(
    ("export", "words"),
    [
        (table("colour,mood", ("red", "calm")), "export.csv"),
        (lines(("1", "Z", TUE, 5)), "export.csv row 2.*Z"),
        (table("item,2031-02-24", ("A", 5)), "The forecast ends with 2031-02-24"),
        (lines(("1", "Z", TUE, 5, 3000, 900), more="width,length"), "export.csv.*Z is 3000 mm wide"),
    ],
)
def test_an_export_that_does_not_fit_is_refused(tmp_path, export, words):
    with pytest.raises(mc.InputError, match=words):
        imported(book(ORDERS), tmp_path, export=export)


def test_done_periods_are_closed_before_an_export_is_taken_in(tmp_path):
    done = book(ORDERS, fixed_runs=runs((MON, "A", 80)), done_periods=2)
    _, after = imported(done, tmp_path, export=ORDERS[1:])
    assert (after._problem.periods[0], after._problem.done_period_count) == (WED, 0)
    assert stock_of(after) == {"A": 60}


def test_read_only_replaces_tables():
    after = mc.read(book(ORDERS, stock=(400, 0)), orders=ORDERS[2:], rolls=ROLLS)
    assert (open_lines(after), stock_of(after)) == ([("3", 80)], {"A": 400})


def test_paper_that_an_export_no_longer_lists_is_used_up_and_its_items_stay(tmp_path):
    orders = lines(("1", "A", MON, 10, 1400, 1000, "kraft"), ("2", "B", MON, 8, 700, 1000, "white"), more=SIZES)
    rolls = table("grade,width,available", ("kraft", 2800, 500), ("white", 2800, 400))
    taken, after = imported(mc.read(orders, rolls=rolls, slitters=7, cutters=3), tmp_path, paper=rolls[:1])
    assert after.tables["rolls"][["grade", "available"]].values.tolist() == [["kraft", 500], ["white", 0]]
    assert "paper.csv lacks these rolls, so they are taken to be used up: 2800 white." in taken.notes
    assert imported(after, tmp_path, paper=rolls[:1])[0].log_rows == ()


def test_a_start_date_lets_dated_lines_into_a_book_of_weekdays(tmp_path):
    before = book(periods=["Mon", "Tue", "Wed", "Thu", "Fri"], forecast=[1, 2, 3, 4, 5])
    _, after = imported(before, tmp_path, {"start_date": TUE}, export=ORDERS)
    assert forecast_of(after) == {"Tue": 2, "Wed": 3, "Thu": 4, "Fri": 5, "Mon": 0}
    assert [line.period for line in after._problem.lines] == [0, 2, 3]


def test_yesterdays_export_is_told_by_its_overdue_lines(tmp_path):
    wednesday = mc.close(mc.close(book(ORDERS, stock=(100, 0))))
    assert "Overdue, and so planned for the first day: 1 (A)." in " ".join(
        imported(wednesday, tmp_path, old=ORDERS)[0].sentences
    )


@pytest.mark.parametrize("spelling", ["004712", "4712.0", "4,712"])
def test_an_order_number_that_is_spelt_otherwise_is_the_same_line(tmp_path, spelling):
    before = book(lines(("4712", "A", TUE, 100)), stock=(100, 0))
    taken, after = imported(before, tmp_path, export=lines((spelling, "A", TUE, 100)))
    assert not any(taken.line_changes)
    assert stock_of(after) == {"A": 100}


@pytest.mark.parametrize(
    ("export", "left"),
    [
        (lines(("10", "A", TUE, 200), ("10", "A", FRI, 300)), 700),
        (lines(("10-1", "A", TUE, 200), ("10-2", "A", FRI, 300)), 700),
        (lines(("10", "A", TUE, 200), ("10", "A", FRI, 250)), 650),
        (lines(("101", "A", TUE, 500)), 200),
    ],
)
def test_pieces_that_move_to_another_delivery_of_their_order_have_not_shipped(tmp_path, export, left):
    _, after = imported(book(lines(("10", "A", TUE, 500)), stock=(700, 0)), tmp_path, export=export)
    assert stock_of(after) == {"A": left}


@pytest.mark.parametrize(
    ("old_orders", "new_order", "left"),
    [(("10-1", "10-2"), "10", 700), (("0010-1", "0010-2"), "0010", 700), (("SO-1", "SO-2"), "SO-3", 200)],
)
def test_deliveries_that_are_joined_into_their_order_have_not_shipped(tmp_path, old_orders, new_order, left):
    first, second = old_orders
    before = book(lines((first, "A", TUE, 200), (second, "A", FRI, 300)), stock=(700, 0))
    _, after = imported(before, tmp_path, export=lines((new_order, "A", TUE, 500)))
    assert stock_of(after) == {"A": left}


def test_an_export_in_capitals_changes_nothing(tmp_path):
    orders = lines(("so1", "Lid", MON, 10, 1400, 1000, "kraft", "North"), more=f"{SIZES},customer")
    before = mc.read(orders, rolls=table("grade,width", ("kraft", 2800)), slitters=7, cutters=3)
    taken, _ = imported(before, tmp_path, export=orders.map(lambda cell: str(cell).upper()))
    assert not any(taken.line_changes)
    assert taken.item_changes == ()


@pytest.mark.parametrize("sizes", [{}, {"width": [1400, 1400, 700], "length": 1000}])
def test_the_sheets_of_a_line_that_the_export_calls_cancelled_stay_in_stock(tmp_path, sizes):
    export = ORDERS.assign(status=["Cancelled", "Open", "Shipped"], **sizes)
    _, after = imported(book(ORDERS, stock=(100, 80)), tmp_path, export=export)
    assert (open_lines(after), stock_of(after)) == ([("2", 300)], {"A": 100})


def test_a_forecast_with_widths_but_no_lengths_is_not_said_to_hold_rolls(tmp_path):
    export = table(f"item,width,{MON},{TUE}", ("A", 1400, 5, 6))
    taken, _ = imported(book(ORDERS, rolls=ROLLS), tmp_path, forecast=export)
    assert taken.sentences == (
        "forecast.csv holds a forecast.",
        f"The forecast is 11 pieces for {MON} to {FRI}, in place of 0.",
    )
