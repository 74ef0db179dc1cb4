"""Days on which a book that pools its orders, or keeps Monday's figures all week, would mislead the planner."""

import pandas as pd
import pytest

import multicut_xl as mc
from tests.book.mill import (
    FRI,
    MACHINE,
    MON,
    NEXT_MON,
    SAT,
    SUN,
    THU,
    TUE,
    WED,
    book,
    imported,
    lines,
    open_lines,
    pieces_cut,
    runs,
    stock_of,
    table,
)

pytestmark = pytest.mark.usefixtures("quick_solver")


@pytest.fixture(params=["closed", "done_periods"])
def after_monday(request):
    """Return a function that gives Tuesday's book, by closing Monday or by calling it done. `later` lines come then."""

    def tuesday(first, later, length, **settings):
        both = pd.concat([first, later])
        if request.param == "done_periods":
            return book(both, plan=None, fixed_runs=runs((MON, "A", length)), done_periods=1, **settings)
        closed = mc.close(book(first, plan=[(MON, "A", length)], **settings))
        return mc.read(closed, orders=pd.concat([closed.tables.get("orders"), later]))

    return tuesday


def test_sheets_that_have_left_are_not_taken_back_for_a_new_order(after_monday):
    tuesday = after_monday(lines(("1", "A", MON, 8000)), lines(("2", "A", WED, 300)), 4000, underrun=0.05)
    assert 285 <= pieces_cut(mc.plan(tuesday)) <= 300


def test_a_line_that_shipped_within_its_underrun_is_closed():
    monday = book(lines(("1", "A", MON, 50_000), ("2", "A", NEXT_MON, 700)), plan=[(MON, "A", 25_000)], underrun=0.05)
    tuesday = mc.close(monday, actuals=table("item,made", ("A", 48_200)))
    assert open_lines(tuesday) == [("2", 700)]
    assert tuesday._problem.opening_backlog.sum() == 0
    assert stock_of(tuesday) == {}


def test_a_line_that_missed_its_day_and_was_moved_is_cut_once(tmp_path):
    tuesday = mc.close(book(lines(("1", "A", MON, 3000)), plan=[(MON, "A", 1500)]), ran=runs())
    taken, tuesday = imported(tuesday, tmp_path, export=lines(("1", "A", WED, 3000)))
    assert [change.order for change in taken.line_changes.changed] == ["1"]
    assert pieces_cut(mc.plan(tuesday)) == 3000


@pytest.mark.parametrize(
    "export",
    [
        lines(("1", "A", THU, 6400)),
        lines(("1", "A", THU, 26_400, 20_000), more="shipped"),
        lines(("1", "A", THU, 26_400, 6400), more="open"),
    ],
)
@pytest.mark.parametrize("reported", [None, table("order,item,quantity", ("1", "A", 20_000))])
def test_a_part_that_shipped_early_is_not_promised_again(tmp_path, export, reported):
    tuesday = mc.close(book(lines(("1", "A", THU, 26_400)), plan=[(MON, "A", 10_000)]), shipments=reported)
    _, tuesday = imported(tuesday, tmp_path, export=export)
    assert stock_of(tuesday) == {}
    assert open_lines(tuesday) == [("1", 6400)]


def test_a_new_order_does_not_get_the_sheets_of_a_line_that_shipped_early(tmp_path):
    tuesday = mc.close(book(lines(("1", "A", THU, 2000)), plan=[(MON, "A", 1000)]))
    taken, tuesday = imported(tuesday, tmp_path, export=lines(("2", "A", FRI, 1800)))
    assert "Taken to have shipped from the stock, 2,000 pieces: 1 (A), 2,000." in " ".join(taken.sentences)
    assert pieces_cut(mc.plan(tuesday)) == 1800


def test_two_overdue_lines_with_no_numbers_both_stay(tmp_path):
    export = table("customer,item,due,quantity", ("North", "A", MON, 500), ("South", "A", MON, 500))
    tuesday = mc.close(book(export), ran=runs())
    taken, tuesday = imported(tuesday, tmp_path, export=export)
    assert [line.customer for line in tuesday._problem.lines] == ["North", "South"]
    assert not any(taken.line_changes)


def test_a_count_of_sheets_and_of_paper_stands_on_any_day():
    rolls = table("width,available", (2800, 9000))
    monday = book(lines(("1", "A", FRI, 9000)), plan=[(MON, "A", 1200), (TUE, "A", 900)], rolls=rolls)
    wednesday = mc.close(mc.close(monday))
    counted = mc.read(wednesday, stock=table("item,stock", ("A", 4150)), rolls=rolls.assign(available=6850))
    thursday = mc.close(counted)
    assert stock_of(thursday) == {"A": 4150}
    assert thursday.tables["rolls"]["available"].tolist() == [6850]


def test_sheets_of_an_old_size_are_never_given_for_a_new_one(tmp_path):
    tuesday = mc.close(book(lines(("1", "A", FRI, 5000)), plan=[(MON, "A", 2000), (TUE, "A", 500)]))
    export = lines(("1", "A", FRI, 5000, 1400, 950), more="width,length")
    taken, resized = imported(tuesday, tmp_path, export=export)
    assert [(one.old_description, one.new_description, one.old_stock) for one in taken.item_changes] == [
        ("1400 x 1000 mm", "1400 x 950 mm", 4000)
    ]
    assert pieces_cut(mc.plan(resized)) == 5000
    with pytest.raises(mc.InputError, match="950"):
        mc.read(tuesday, orders=export)


def test_a_plan_that_ran_from_thursday_to_monday_is_followed_by_tuesday():
    orders = lines(("1", "A", THU, 10, 1400, 1000), ("2", "A", NEXT_MON, 10, 1400, 1000), more="width,length")
    today = mc.read(orders, **MACHINE, roll_width=2800, working_days="Mon-Fri")
    starts = []
    for _ in range(3):
        today = mc.close(today, ran=runs())
        starts.append(today.settings["start_date"])
    assert starts == [FRI, NEXT_MON, "2031-03-11"]


@pytest.mark.parametrize("periods", [[WED, THU, FRI, SAT, SUN], ["Mon", "Tue", "Wed", "Thu", "Fri"]])
def test_a_holiday_does_not_close_the_next_friday(periods):
    start = MON if periods[0] == "Mon" else WED
    rules = table("period,hours", ("Fri", 8), (FRI, 0))
    today = mc.read(
        book(periods=periods, start_date=start, speed=10, hours=16, working_days="Mon-Fri", forecast=[2] * 5),
        periods=rules,
    )
    while today.settings["start_date"] < "2031-03-14":
        today = mc.close(today)
    assert today.settings["start_date"] == "2031-03-14"
    assert today._problem.working_minutes[0, 0] == 8 * 60


def test_the_priority_of_a_line_that_has_shipped_does_not_pass_to_the_next(after_monday):
    first = lines(("1", "A", MON, 200, 9), more="priority")
    tuesday = after_monday(first, lines(("2", "A", TUE, 100, 1), more="priority"), 100)
    plan = mc.plan(tuesday, capacity={TUE: 0}, backlog_cost=2)
    assert plan.costs["backlog"] == pytest.approx(100 * 2)


def test_nothing_follows_a_line_that_shipped_within_its_underrun(after_monday):
    tuesday = after_monday(lines(("1", "A", MON, 40_000)), lines(("2", "B", FRI, 400)), 19_100, underrun=0.05)
    assert set(mc.plan(tuesday).lanes["item"]) == {"B"}


def test_a_weekday_in_a_report_means_the_day_that_is_being_closed():
    monday = book(lines(("1", "A", NEXT_MON, 900)), plan=[(MON, "A", 450)])
    assert monday._problem.periods[-1] == NEXT_MON
    tuesday = mc.close(monday, actuals=table("period,item,made", ("Mon", "A", 850)))
    assert stock_of(tuesday) == {"A": 850}


def test_an_earlier_start_for_a_book_that_was_read_adds_no_safety_stock_to_firm_orders():
    orders = lines(("1", "A", THU, 600, 1400, 1000), ("2", "A", FRI, 400, 1400, 1000), more="width,length")
    settings = MACHINE | {"roll_width": 2800, "stance": "box"}
    in_two_calls = mc.plan(mc.read(orders, **settings), start_date=MON)
    assert pieces_cut(in_two_calls) == 1000
    assert in_two_calls.objective == pytest.approx(mc.plan(orders, **settings, start_date=MON).objective)
