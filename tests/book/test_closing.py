"""What a closed day leaves to the next, worked out by hand."""

import math
from dataclasses import replace
from datetime import date

import pytest

import multicut_xl as mc
from multicut_xl.book.closing import close_done_periods
from multicut_xl.book.reports import close_as_reported
from multicut_xl.problem import Observation
from tests.book.mill import (
    FRI,
    MON,
    NEXT_MON,
    SAT,
    SUN,
    THU,
    TUE,
    WED,
    book,
    lines,
    open_lines,
    runs,
    stock_of,
    table,
)

pytestmark = pytest.mark.usefixtures("quick_solver")

TODAY = date(2031, 3, 7)


def shipments(*rows):
    return table("order,item,quantity", *rows)


def made(pieces):
    return table("item,made", ("A", pieces))


def test_a_day_as_planned_moves_stock_paper_lines_forecast_and_plan_on():
    monday = book(
        lines(("1", "A", MON, 60), ("2", "B", WED, 400)),
        forecast=[10, 20, 30, 0, 0],
        stock=(5, 0),
        plan=[(MON, "A", 50), (MON, "B", 25), (TUE, "B", 75)],
        rolls=table("width,available", (2800, 1000)),
    )
    tuesday = mc.close(monday)
    assert stock_of(tuesday) == {"A": 5 + 100 - 60 - 10, "B": 100}
    assert open_lines(tuesday) == [("2", 400)]
    assert tuesday.tables["rolls"]["available"].tolist() == [925]
    assert tuesday.demand.set_index("item").loc["A"].to_dict() == {TUE: 20, WED: 30, THU: 0, FRI: 0, NEXT_MON: 0}
    assert [(run.period, run.length) for run in tuesday._problem.previous_named_runs] == [(TUE, 75)]


def test_closing_what_plan_returned_keeps_the_rest_of_that_plan():
    plan = mc.plan(book(lines(("1", "A", MON, 60), ("2", "B", WED, 400)), plan=None))
    assert mc.plan(mc.close(plan)).changes.to_dict() == {"kept": 1, "new": 0, "dropped": 0}


def test_lines_ship_by_date_and_priority_and_one_that_is_not_complete_waits_whole():
    orders = lines(("a", "A", MON, 20, 1), ("b", "A", MON, 30, 1), ("c", "A", MON, 10, 2), more="priority")
    tuesday = mc.close(book(orders, stock=(5, 0), plan=None), ran=runs((MON, "A", 20)))
    assert open_lines(tuesday) == [("b", 30)]
    assert stock_of(tuesday) == {"A": 15}
    assert tuesday.tables["orders"]["due"].tolist() == [MON]


@pytest.mark.parametrize(("good", "left"), [(1040, 0), (1100, 60), (1010, 0), (960, 0), (940, 940)])
def test_a_line_gets_what_the_plan_gave_it_as_far_as_the_stock_allows(good, left):
    monday = book(lines(("1", "A", MON, 1000)), plan=[(MON, "A", 520)], overrun=0.1, underrun=0.05)
    assert stock_of(mc.close(monday, actuals=made(good))).get("A", 0) == left


@pytest.mark.parametrize(("pieces", "still_open"), [(0, [("1", 100)]), (70, [("1", 30)]), (96, []), (104, [])])
def test_a_reported_shipment_stands_and_the_other_lines_ship_as_planned(pieces, still_open):
    monday = book(lines(("1", "A", MON, 100), ("2", "A", MON, 40)), stock=(150, 0), underrun=0.05)
    tuesday = mc.close(monday, shipments=shipments(("1", "A", pieces)))
    assert open_lines(tuesday) == still_open
    assert stock_of(tuesday) == {"A": 150 - 40 - pieces}


def test_a_line_beyond_the_last_period_can_ship_early():
    monday = book(lines(("1", "A", "2031-04-01", 100)), forecast=[0, 0, 0, 0, 8], stock=(100, 0))
    tuesday = mc.close(monday, shipments=shipments(("1", "A", 100)))
    assert (open_lines(tuesday), stock_of(tuesday)) == ([], {})


@pytest.mark.parametrize(
    ("report", "place", "words"),
    [
        ({"shipments": shipments(("1", "A", 121))}, "shipments row 1", "only 120"),
        ({"shipments": shipments(("7", "A", 5))}, "shipments row 1", "7"),
        ({"shipments": table("order,item,Ship date,quantity", ("1", "A", "2031-02-28", 5))}, "shipments row 1", MON),
        ({"ran": runs((TUE, "A", 5))}, "ran row 1", TUE),
        ({"actuals": table("period,item,made", ("2031-03-02", "A", 5))}, "actuals row 1", "2031-03-02"),
    ],
)
def test_a_wrong_report_names_its_cell(report, place, words):
    with pytest.raises(mc.InputError) as error:
        mc.close(book(lines(("1", "A", MON, 100)), stock=(20, 0), plan=[(MON, "A", 50)]), **report)
    (fault,) = error.value.faults
    assert fault.where.startswith(place)
    assert words in fault.text


def test_a_day_cannot_be_closed_without_a_plan_or_its_runs():
    with pytest.raises(mc.InputError, match=f"no plan for {MON}"):
        mc.close(book(forecast=[2] * 5, plan=None))
    with pytest.raises(mc.InputError, match="A cut has no days"):
        mc.close(mc.cut(book(forecast=[2] * 5, plan=None)))


def test_a_plan_for_another_size_is_not_taken_for_what_ran():
    monday = book(plan=[(MON, "A", 50)])
    longer = mc.read(monday.items.assign(length=1100), monday.demand, **monday.settings)
    with pytest.raises(mc.InputError, match="no longer fits"):
        mc.close(type(longer)(replace(longer._problem, previous_named_runs=monday._problem.previous_named_runs), ()))


def test_a_fixed_run_counts_once_and_as_the_planner_last_typed_it():
    fixed = runs((MON, "A", 40), (MON, "B", 5), (WED, "B", 7))
    tuesday = mc.close(book(plan=[(MON, "A", 50)], fixed_runs=fixed))
    assert stock_of(tuesday) == {"A": 80, "B": 20}
    assert tuesday.tables["fixed_runs"][["period", "length"]].values.tolist() == [[WED, 7]]


def test_spoilage_never_leaves_a_line_one_piece_short_of_what_was_planned():
    # 202 and 204 sheets are cut, of which 199.576 and 201.552 are good.
    monday = book(lines(("1", "A", TUE, 401)), plan=[(MON, "A", 101), (TUE, "A", 102)], spoilage=0.012)
    tuesday = mc.close(monday)
    assert stock_of(tuesday) == {"A": 200}
    assert open_lines(mc.close(tuesday)) == []


@pytest.mark.parametrize(("later", "good", "owed"), [(0, 95, 0), (0, 94, 6), (10, 95, 5)])
def test_a_forecast_that_is_short_within_the_underrun_is_settled_when_it_ends(later, good, owed):
    tuesday = mc.close(book(forecast=[100, later, 0, 0, 0], underrun=0.05), actuals=made(good))
    assert tuesday._problem.opening_backlog.tolist() == [owed, 0]


def test_fewer_pieces_ordered_than_were_due_cut_the_line_down():
    monday = book(lines(("1", "A", MON, 100)), stock=(100, 0))
    tuesday = mc.close(monday, actuals=table("item,ordered", ("A", 70)))
    assert (open_lines(tuesday), stock_of(tuesday)) == ([], {"A": 30})


def test_paper_in_stock_is_used_before_any_is_bought_and_a_later_delivery_is_left_whole():
    rolls = table(
        "width,available,from,price", (2800, 30, None, 2), (2800, None, None, None), (2800, 50, TUE, None),
        (2800, 70, WED, None), (2000, 0, None, 3),
    )  # fmt: skip
    wednesday = mc.close(mc.close(book(plan=[(MON, "A", 45), (TUE, "A", 20)], rolls=rolls)))
    lots = [(lot.width, lot.available, lot.period) for lot in wednesday._problem.rolls_table]
    assert lots == [(2800, math.inf, 0), (2800, 30, 0), (2800, 70, 0), (2000, 0, 0)]
    assert wednesday._problem.paper.price_per_length[:, 0].tolist() == [3, 2]


def test_paper_and_lines_that_were_beyond_the_last_period_come_within_reach():
    rolls = table("width,available,from", (2800, 10, None), (2800, 60, NEXT_MON))
    tuesday = mc.close(book(lines(("1", "A", NEXT_MON, 100)), forecast=[0, 2, 0, 0, 0], rolls=rolls))
    assert tuesday._problem.paper.arrived_length_to_date.tolist() == [[10, 10, 10, 10, 70]]
    assert [line.period for line in tuesday._problem.lines] == [4]


def test_the_roll_that_is_left_on_the_machine_needs_no_change():
    tuesday = mc.close(book(lines(("1", "A", TUE, 200)), plan=[(MON, "A", 50)], roll_change_cost=9))
    assert mc.plan(tuesday).costs["roll_changes"] == 0


def test_friday_closes_with_the_weekend_and_its_lines():
    orders = lines(("1", "A", SUN, 40), ("2", "A", NEXT_MON, 60))
    friday = book(orders, periods=[FRI, SAT, SUN, NEXT_MON], plan=[(FRI, "A", 50)], working_days="Mon-Fri")
    monday = mc.close(friday)
    assert monday._problem.periods[0] == NEXT_MON
    assert (open_lines(monday), stock_of(monday)) == ([("2", 60)], {"A": 60})


def test_a_book_of_one_friday_is_followed_by_monday():
    assert mc.close(book(periods=[FRI], working_days="Mon-Fri"))._problem.periods == (NEXT_MON,)


def test_last_mondays_runs_are_not_taken_for_next_mondays():
    days = ["Mon", "Tue", "Wed", "Thu", "Fri"]
    plan = mc.plan(book(periods=days, forecast=[20, 40, 0, 0, 0], plan=None))
    for tuesday in (mc.close(plan), mc.read(mc.close(plan), previous=plan)):
        assert [run.period for run in tuesday._problem.previous_named_runs] == ["Tue"]


@pytest.mark.parametrize(
    ("periods", "following"),
    [
        ("Mon,Tue,Wed", "Wed,Thu,Fri"),
        ("Thu,Fri,Mon", "Mon,Tue,Wed"),
        ("Mo,Di,Mi,Do,Fr", "Mi,Do,Fr,Mo,Di"),
        ("L,M,X,J,V", "Wed,Thu,Fri,Mon,Tue"),
        ("Week 08,Week 09,Week 10", "Week 10,Week 11,Week 12"),
        ("early,late,night", "night,early,late"),
        ("2031-03-03,2031-03-05,2031-03-07", "2031-03-07,2031-03-10,2031-03-12"),
        ("18.03.2031,19.03.2031,20.03.2031", "2031-03-20,2031-03-21,2031-03-24"),
        ("2031-03-03,2031-03-10,2031-03-17", "2031-03-17,2031-03-24,2031-03-31"),
        ("2031-01-01,2031-02-01,2031-03-01", "2031-03-01,2031-04-01,2031-05-01"),
    ],
)
def test_each_closed_period_makes_room_for_a_new_one(periods, following):
    periods = periods.split(",")
    third = mc.close(mc.close(book(periods=periods, forecast=[1] * len(periods))))
    assert ",".join(third._problem.periods) == following


def test_hours_that_were_given_day_by_day_come_round_again_with_their_weekday():
    wednesday = mc.close(mc.close(book(forecast=[2] * 5, speed=9, hours=[11, 12, 13, 14, 8])))
    assert wednesday.settings["hours"] == [13, 14, 8, 11, 12]


@pytest.mark.parametrize(
    ("periods", "before", "dates"),
    [
        ("Mon,Tue", [], [MON, TUE]),
        ("Thu,Fri", [], [THU, FRI]),
        ("Mon,Tue", [TUE], [NEXT_MON, "2031-03-11"]),
        ("early,late", [], [THU, FRI]),
        ("2031-01-06,2031-01-07", [], ["2031-01-06", "2031-01-07"]),
        ("Mon,Tue", ["0041"], ["0042", "0043"]),
    ],
)
def test_the_past_demand_gains_each_forecast_and_what_came_of_it_without_the_order_lines(periods, before, dates):
    periods = periods.split(",")
    done = book(
        lines(("1", "A", periods[1], 6)),
        periods=periods,
        forecast=[10, 20],
        done_periods=2,
        actuals=table("period,item,ordered", (periods[1], "A", 31)),
        history=table("date,item,forecast,actual", *((day, "A", 1, 1) for day in before)),
    )
    history = close_done_periods(done._problem, TODAY).problem.history
    assert history[len(before) :] == (Observation(dates[0], "A", 10, 10), Observation(dates[1], "A", 20, 25))


def test_done_periods_close_as_the_same_days_do_one_by_one():
    orders = lines(("1", "A", MON, 100), ("2", "A", TUE, 100), ("3", "B", MON, 90), ("4", "A", FRI, 50))
    ran = [(MON, "A", 48), (TUE, "A", 70), (TUE, "B", 20)]
    settings = {"underrun": 0.05, "rolls": table("width,available", (2800, 500)), "plan": None}
    at_once = close_done_periods(
        book(orders, fixed_runs=runs(*ran), done_periods=2, **settings)._problem, TODAY
    ).problem
    in_turn = mc.close(mc.close(book(orders, **settings), ran=runs(*ran[:1])), ran=runs(*ran[1:]))._problem
    assert at_once.opening_stock.tolist() == [40, 80]
    for part in ("items", "lines", "rolls_table", "periods"):
        assert getattr(at_once, part) == getattr(in_turn, part), part


def test_a_plan_with_done_periods_still_says_what_each_line_had():
    done = book(lines(("1", "A", MON, 100)), fixed_runs=runs((MON, "A", 48)), done_periods=1, underrun=0.05, plan=None)
    (line,) = mc.plan(done).to_dict()["orders"]
    assert (line["quantity"], line["delivered"], line["ready"], line["late"]) == (100, 96, MON, False)


def test_the_log_sets_what_happened_beside_what_was_planned():
    orders = lines(("1", "A", MON, 100, "North"), ("2", "B", MON, 40, "South"), more="customer")
    monday = book(orders, plan=[(MON, "A", 50), (MON, "B", 10)])
    closed = close_as_reported(monday._problem, {"ran": runs((MON, "A", 30))}, TODAY)
    assert [row[1:6] for row in closed.log_rows] == [
        ("Day closed", None, None, None, None),
        ("Run", None, "2 x A", 50, 30),
        ("Run", None, "4 x B", 10, 0),
        ("Made", None, "A", 100, 60),
        ("Made", None, "B", 40, 0),
        ("Not shipped", "1", "A", 100, 0),
        ("Not shipped", "2", "B", 40, 0),
    ]
    assert "Now overdue: 1 (A); 2 (B)." in closed.notes


def test_the_hours_of_a_weekday_wait_while_it_is_beyond_the_last_period():
    today = book(periods=["Mon", "Tue", "Wed"], forecast=[2] * 3, speed=9, hours=[8, 16, 16])
    for _ in range(3):
        today = mc.close(today)
    assert today._problem.periods == ("Thu", "Fri", "Mon")
    assert today.settings["hours"] == [16, 16, 8]


def test_a_due_line_is_not_held_back_for_later_ones_that_the_plan_does_not_know():
    orders = lines(("large", "A", MON, 3000), *((f"small {n}", "A", FRI, 500) for n in range(3)))
    tuesday = mc.close(book(orders, stock=(3000, 0), late_cost=1000))
    assert "large" not in dict(open_lines(tuesday))


def test_a_line_that_the_plan_holds_back_on_purpose_stays():
    orders = lines(("large", "A", MON, 3000), *((f"small {n}", "A", TUE, 500) for n in range(5)))
    no_paper = table("width,available", (2800, 0))
    plan = mc.plan(book(orders, periods=[MON, TUE], stock=(3000, 0), late_cost=1000, rolls=no_paper, plan=None))
    assert plan.orders["late"].tolist() == [True] + [False] * 5
    assert "large" in dict(open_lines(mc.close(plan)))


def test_more_good_pieces_than_were_cut_and_more_shipped_than_was_ordered_get_a_warning():
    monday = book(lines(("1", "A", MON, 100)), plan=[(MON, "A", 50)])
    tuesday = mc.close(monday, actuals=made(1000), shipments=shipments(("1", "A", 900)))
    assert tuesday.warnings[0].startswith("More pieces are good than the runs cut: A, 1,000 of 100.")
    assert tuesday.warnings[1].startswith("More has shipped than the overrun allows: 1 (A), 900 for 100.")


@pytest.mark.parametrize(
    ("months", "next_month"),
    [
        (["2031-07-31", "2031-08-31"], "2031-09-30"),
        (["2031-01-31", "2031-02-28", "2031-03-31"], "2031-04-30"),
        (["2031-12-30", "2032-01-30"], "2032-02-29"),
        (["2031-11-01", "2031-12-01"], "2032-01-01"),
    ],
)
def test_a_closed_month_is_replaced_by_the_next_however_short_that_is(months, next_month):
    problem = book(periods=months, forecast=[10] * len(months), done_periods=1)._problem
    assert close_done_periods(problem, date(2031, 3, 3)).problem.periods == (*months[1:], next_month)


def test_a_close_tells_the_forecasts_backlog():
    monday = book(forecast=[100, 0, 0, 0, 0], plan=[(MON, "A", 30)])
    closed = close_as_reported(monday._problem, {}, TODAY)
    assert closed.order_book_summary.endswith(f"The forecast has a backlog of {100 - 2 * 30} pieces.")
