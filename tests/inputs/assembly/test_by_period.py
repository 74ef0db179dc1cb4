"""The clock's settings, and the days that they close."""

import math
from datetime import datetime, time, timedelta

import pytest

from tests.inputs.mill import WEEK, mill, planned
from tests.inputs.saving import notes, planner, read, refusal


def lines(*days):
    return "item,width,length,due,qty\n" + "".join(f"A,500,800,{day},1\n" for day in days)


@pytest.mark.parametrize(
    ("name", "value", "spellings"),
    [
        (
            "start_time",
            "06:00",
            [time(6), 0.25, 6, 6.0, "6:00", "0600", "6 am", datetime(1899, 12, 30, 6), timedelta(hours=6)],
        ),
        ("start_time", "14:30", ["14.30", "2:30 PM", "14h30", "14:30:00", 14.5 / 24]),
        ("start_time", "00:00", [0, time(0), "24:00", "12 am"]),
        ("hours", (7.5,), [7.5, "7,5", "7:30", "7.5 h", "450 min", time(7, 30), timedelta(hours=7.5)]),
        ("hours", (24,), [timedelta(1), "24:00", datetime(1899, 12, 31), datetime(1900, 1, 1)]),
        ("hours", (0, 8, math.inf), ["0;8;none", [time(0), 8, None]]),
        ("setup_minutes", 15, ["15 min", "0:15", "0.25 h", time(0, 15)]),
        ("speed", 304.8, ["304.8 m/min", "1000 fpm", "1000 ft / min"]),
        ("share_cutters", "yes", [True, 1, 1.0, "Y", "TRUE", "ja"]),
        ("share_cutters", "no", [False, 0, "No", "nein"]),
        (
            "working_days",
            "Mon;Tue;Wed",
            ["Mon-Wed", "Wed, Tue, Mon", "Mo;Di;Mi", ["Monday", "tue", "Wed"], "Mon to Wed"],
        ),
        ("working_days", "Mon;Sat;Sun", ["Sat - Mon"]),
        ("start_date", "2027-03-01", [datetime(2027, 3, 1), 46447, "1.3.2027", "1 March 2027"]),
    ],
)
def test_a_setting_is_read_as_people_write_it_and_as_excel_stores_it(name, value, spellings):
    assert {getattr(mill(**{name: one}).settings, name) for one in spellings} == {value}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"start_time": "25:00"}, "is not a time of day"),
        ({"start_time": 6.5}, "is not a time of day"),
        ({"start_date": "01/03/2027"}, "could be 1 March 2027 or 3 January 2027"),
        ({"start_date": "soon"}, "is not a date"),
        ({"working_days": "Mon;Tus"}, '"Tus" is not a weekday'),
        ({"share_cutters": "maybe"}, "Choose from no, yes"),
        ({"setup_minutes": "15:00"}, "could be hours or minutes"),
        ({"hours": "16,16", "speed": 9}, "Put ; between values"),
        ({"hours": "8;8", "speed": 9}, "hours has 2 values, but the demand has 3 periods"),
        ({"hours": 8}, "Setting hours: Working hours need a speed"),
        ({"hours": 0, "speed": 9}, "Every period is closed, as its hours are 0"),
        ({"hours": "8;0;0", "speed": 9, "done_periods": 1}, "Every period still to come is closed"),
        ({"hours": 1, "speed": 10, "min_run": 700}, "The shortest run takes 70 minutes"),
        ({"working_days": "Sun"}, "is no working day"),
    ],
)
def test_a_setting_that_cannot_work_gets_one_clear_message(settings, words):
    (line,) = refusal(WEEK, planned, **settings).splitlines()
    assert words in line


def test_hours_in_the_periods_table_win_over_the_settings_cell():
    periods = [["period", "hours"], ["Tue", (1 / 3, "h:mm")]]
    assert read(planner(periods=periods, hours=16, speed=9, format_version=2)).working_minutes.tolist() == [[960, 480]]
    assert read(planner(periods=periods, format_version=1)).settings.hours == ()


def test_a_weekdays_hours_apply_to_each_such_date_unless_it_has_its_own():
    periods = "period,hours\n2027-03-15,1\nMon,8\nTue,4\n"
    assert mill(lines("2027-03-01", "2027-03-15"), periods=periods).settings.hours[::7] == (8, 8, 1)


def test_days_that_are_not_worked_are_closed():
    assert mill(lines("2027-03-05", "2027-03-08"), working_days="Mon-Fri").is_period_open.tolist() == [1, 0, 0, 1]
    assert mill(working_days="Mon;Wed").days_off == (1,)


@pytest.mark.parametrize("header", ["Week 1,Week 2,Week 3", "2027-03-07,2027-03-14,2027-03-21"])
def test_weeks_have_no_days_off(header):
    problem = mill(WEEK.replace("Mon,Tue,Wed", header), working_days="Mon-Fri")
    assert problem.days_off == ()
    assert "The working days were not used" in notes(problem)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"start_date": "2027-03-02"}, "The start date, Tue 2027-03-02, was not used"),
        ({"setup_minutes": 5}, "as there is no speed"),
        ({"hours": 2 / 3, "speed": 9}, "not as a time"),
        ({"hours": 80, "speed": 9}, "A day has 80 working hours"),
        ({"done_periods": 1}, "nothing was made in them"),
    ],
)
def test_a_setting_that_has_no_effect_or_looks_wrong_gets_a_note(settings, words):
    assert words in notes(planned(**settings))


def test_a_plan_that_starts_before_today_gets_a_note_until_those_days_are_done():
    text = lines("2025-12-31", "2026-01-02")
    assert "The plan starts on 2025-12-31, which is before today" in notes(mill(text))
    assert "before today" not in notes(mill(text, done_periods=1)) + notes(mill(text, start_date="2026-01-01"))
