"""A question is read against a book: lines to try, and settings to try."""

import math

import pytest

from multicut_xl.book.lengthening import with_more_periods
from multicut_xl.book.trial import read_trial
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, rebuild_and_check
from tests.inputs.mill import WEEK, mill

# 1 March 2027 is a Monday.
LINES = (
    "order,item,width,length,grade,due,qty\n1,Lid,500,800,kraft,2027-03-01,500\n2,Tray,900,700,kraft,2027-03-03,60\n"
)
CLOCK = {"hours": 16, "speed": 100}
MACHINES = "machine,hours,max_length\nEast,,1000\nWest,8,1200\n"
HEADER = ["order", "item", "due", "quantity", "width", "length", "grade"]


def sheet(*rows, header=HEADER):
    return Grid([header, *rows], "Try", height=len(rows) + 1, width=len(header))


def hours(problem):
    return (problem.working_minutes * problem.is_machine_working / 60).tolist()


def refusal(problem, *question, **more):
    with pytest.raises(InputError) as caught:
        read_trial(problem, *question, **more)
    return str(caught.value)


def test_trial_lines_and_their_new_sizes_follow_the_books_own():
    trial = read_trial(mill(LINES), sheet(["T1", "Pad", "2027-03-02", 40, 640, 800, "kraft"], ["T2", "lid", "Wed", 7]))
    assert [item.name for item in trial.problem_with_trial.items] == ["Lid", "Tray", "Pad"]
    assert trial.line_indexes == (2, 3)
    assert trial.problem_with_trial.demand.tolist() == [[500, 0, 7], [0, 0, 60], [0, 40, 0]]
    assert not trial.changes_settings


def test_a_line_after_the_last_period_lengthens_the_plan_by_the_calendars_rules():
    book = mill(LINES, periods="period,hours\nMon,16\nTue,16\nWed,16\nFri,8\n", working_days="Mon-Fri", speed=100)
    trial = read_trial(book, sheet(["T", "Lid", "2027-03-08", 5]))
    assert hours(trial.problem_with_trial) == [[16, 16, 16, 16, 8, 0, 0, 16]]
    assert trial.problem_with_trial.lines[-1].period == 7
    assert trial.problem_without_trial.periods == trial.problem_with_trial.periods


def test_lengthening_draws_in_later_lines_and_later_paper():
    rolls = "grade,width,available,from\nkraft,2000,5,\nkraft,2000,70,2027-03-05\nwhite,2000,,\n"
    book = mill(orders="item,due,quantity\nPad,2027-03-04,9\n", rolls=rolls, start_date="2027-03-01")
    longer = with_more_periods(book, 3)
    assert longer.periods == tuple(f"2027-03-0{day}" for day in (1, 2, 3, 4, 5, 8))
    assert longer.demand[2].tolist() == [300, 300, 300, 9, 0, 0]
    assert longer.paper.arrived_length_to_date[0].tolist() == [5, 5, 5, 5, 75, 75]


def test_periods_without_dates_are_lengthened_only_by_a_label_that_follows_them():
    assert with_more_periods(mill(), 3).periods == ("Mon", "Tue", "Wed")
    assert read_trial(mill(), sheet(["T", "Lid", "Thu", 5])).problem_with_trial.periods == ("Mon", "Tue", "Wed", "Thu")
    weeks = mill("item,width,length,Week 8,Week 9\nLid,500,800,1,2\n")
    assert read_trial(weeks, sheet(["T", "Lid", "Week 11", 5])).problem_with_trial.demand.tolist() == [[1, 2, 0, 5]]


@pytest.mark.parametrize(
    ("size", "reason"),
    [
        ([2100, 800, "kraft"], "is 2100 mm wide, but the roll of kraft is 2000 mm"),
        ([500, 1300, "kraft"], "On West: New is 1300 mm long, but max_length is 1200 mm"),
        ([500, 800, "foil"], 'There is no roll of the grade "foil"'),
        ([500, 800, "white"], "There is no paper for New"),
    ],
)
def test_a_size_that_cannot_be_had_is_an_answer_and_no_fault(size, reason):
    book = mill(LINES, rolls="grade,width,available\nkraft,2000,\nwhite,2000,0\n", machines=MACHINES, **CLOCK)
    trial = read_trial(book, sheet(["T", "New", "Tue", 5, *size], ["U", "Other", "Tue", 6, 400, 800, "kraft"]))
    assert [one.order for one in trial.impossible_lines] == ["T"]
    assert reason in trial.impossible_lines[0].reason
    assert [
        trial.problem_with_trial.items[trial.problem_with_trial.lines[line].item].name for line in trial.line_indexes
    ] == ["Other"]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (["T", "Lids", "Tue", 5], "Try!B2: Lids is not among the items"),
        (["T", "Lid", "Tue", 0], "Try!D2: This line asks for nothing"),
        (["T", "Lid", "2028-03-01", 5], "Try!C2: 2028-03-01 is too far ahead"),
        (["T", "Lid", "Tue", 5, 510, 800], "Try!E2: Lid has the width 510 here, but 500"),
        (["T", "New", "Tue", 5, 510, 800], "Try!G2: New is a new size, and needs a grade"),
    ],
)
def test_a_bad_trial_line_names_its_cell(row, fault):
    assert refusal(mill(LINES), sheet(row)).startswith(fault)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"hours": 20}, [[20, 0, 20], [8, 0, 8]]),
        ({"hours Wed": "12"}, [[16, 0, 12], [8, 0, 12]]),
        ({"hours West": 24}, [[16, 0, 16], [24, 0, 24]]),
        ({"hours (east, 2027-03-02)": 5}, [[16, 5, 16], [8, 0, 8]]),
        ({"hours": {"Mon": 0}}, [[0, 0, 16], [0, 0, 8]]),
    ],
)
def test_hours_can_be_tried_for_a_day_a_machine_or_both(settings, expected):
    book = mill(LINES, machines=MACHINES, periods="period,hours\nMon,16\n2027-03-02,0\nWed,16\n", speed=100)
    trial = read_trial(book, settings=settings)
    assert hours(trial.problem_with_trial) == expected
    assert hours(rebuild_and_check(trial.problem_with_trial)) == expected
    assert trial.changes_settings


def test_a_saturday_shift_opens_that_one_saturday():
    trial = read_trial(mill(LINES, working_days="Mon-Fri", **CLOCK), settings={"hours Sat": 6})
    assert hours(trial.problem_without_trial) == [[16, 16, 16, 16, 16, 0]]
    assert hours(with_more_periods(trial.problem_with_trial, 7)) == [[16, 16, 16, 16, 16, 6, 0, 16, 16, 16, 16, 16, 0]]


@pytest.mark.parametrize("start", [None, "2027-03-05"])
def test_a_saturday_that_the_book_skips_gets_a_period(start):
    book = mill("item,width,length,Fri,Mon\nLid,500,800,1,2\n", start_date=start, **CLOCK)
    trial = read_trial(book, settings={"hours Sat": 6})
    assert trial.problem_with_trial.periods == ("Fri", "Sat", "Mon")
    assert trial.problem_with_trial.demand.tolist() == [[1, 0, 2]]
    assert hours(trial.problem_without_trial) == [[16, 0, 16]]
    assert hours(trial.problem_with_trial) == [[16, 6, 16]]


def test_a_day_that_has_no_capacity_is_opened_by_its_hours():
    trial = read_trial(mill(periods="period,capacity\nWed,0\n", **CLOCK), settings={"hours Wed": 4})
    assert hours(trial.problem_with_trial) == [[16, 16, 4]]
    assert trial.problem_with_trial.capacity.tolist() == [math.inf] * 3


def test_trying_what_the_book_already_has_changes_nothing():
    book = mill(LINES, preset="mill", **CLOCK)
    trial = read_trial(book, settings={"speed": 100, "hours Tue": 16})
    assert not trial.changes_settings
    assert trial.problem_with_trial.lines == book.lines
    assert not trial.problem_with_trial.demand_deviation.any()


def test_a_table_of_settings_names_the_cell_of_each_fault():
    header = ["setting", "value", "period", "machine"]
    book = mill(LINES, machines=MACHINES, **CLOCK)
    trial = read_trial(book, settings_table=sheet(["Speed", 150, None, "west"], header=header))
    assert [machine.speed for machine in trial.problem_with_trial.machines] == [100, 150]
    rows = [["sped", 1], ["hours", "lots"], ["speed", 9, "Tue"], ["hours", 9, None, "North"], ["hours", 9, "Someday"]]
    faults = refusal(book, settings_table=sheet(*rows, header=header)).splitlines()
    assert [fault.partition(":")[0] for fault in faults] == ["Try!A2", "Try!B3", "Try!C4", "Try!D5", "Try!B6"]


def test_a_setting_that_does_not_suit_the_book_is_a_fault_of_that_setting():
    fault = refusal(mill(WEEK), settings={"max_length": 1000})
    assert fault.startswith("Setting max_length: With max_length = 1000: Tray is 1250 mm long")
