"""A calendar keeps its rules, so that it can roll on."""

from datetime import date, timedelta

import pytest

from multicut_xl.inputs import rebuild_and_check, table_rows, with_period_labels_and_limits
from tests.inputs.mill import mill
from tests.inputs.saving import notes, planner, read, refusal

MONDAY = date(2027, 3, 1)


def days(first, count):
    return [str(MONDAY + timedelta(first + n)) for n in range(count)]


def book(count, **names):
    """Read a workbook whose periods are so many days from the Monday."""
    demand = [["item", *days(0, count)], ["A", *[1] * count], ["B", *[1] * count]]
    return read(planner(demand=demand, speed=100, format_version=3, **names))


def hours_from(problem, first, count):
    rolled = with_period_labels_and_limits(problem, days(first, count), MONDAY + timedelta(first))
    return (rolled.working_minutes * rolled.is_machine_working / 60).tolist()


def test_a_holiday_closes_one_friday_and_not_the_next():
    problem = book(5, hours=16, working_days="Mon-Fri", periods=[["period", "hours"], ["Fri", 8], ["2027-03-05", 0]])
    assert hours_from(problem, 0, 5) == [[16, 16, 16, 16, 0]]
    assert hours_from(rebuild_and_check(problem), 8, 6) == [[16, 16, 16, 8, 0, 0]]


def test_a_rule_for_a_day_that_the_plan_does_not_reach_waits_and_goes_when_it_is_past():
    problem = book(2, hours=16, periods=[["period", "hours"], ["Thu", 4], ["2027-03-05", 0]])
    assert problem.warnings == ()
    assert hours_from(problem, 2, 3) == [[16, 4, 0]]
    rolled = with_period_labels_and_limits(problem, days(5, 2), MONDAY + timedelta(5))
    assert table_rows(rolled, by_rule=True)["periods"][1:] == [["Thu", None, None, 4, None]]


def test_a_figure_for_each_period_gives_new_periods_that_of_their_weekday():
    problem = book(7, hours="16;0;16;16;8;4;0")
    assert hours_from(problem, 0, 7) == [[16, 0, 16, 16, 8, 4, 0]]
    assert hours_from(problem, 7, 7) == [[16, 16, 16, 16, 8, 4, 0]]


def test_a_short_day_is_short_for_every_machine_unless_it_has_a_row_for_that_day():
    machines = [["machine", "hours"], ["East", None], ["West", 8], ["South", 24]]
    periods = [["period", "hours", "machine"], ["Tue", 10], ["Wed", 0], ["Wed", 3, "West"], ["Thu", 20]]
    problem = book(4, hours=16, machines=machines, periods=periods)
    assert hours_from(problem, 0, 4) == [[16, 10, 0, 20], [8, 8, 3, 8], [24, 10, 0, 24]]


def test_a_machines_own_hours_win_over_a_list_in_the_setting():
    problem = mill(machines="machine,hours\nEast,\nWest,8\n", hours="16;16;4", speed=9)
    assert (rebuild_and_check(problem).working_minutes / 60).tolist() == [[16, 16, 4], [8, 8, 8]]


def test_an_override_that_hides_the_table_gets_a_note():
    problem = mill(periods="period,hours\nWed,8\n", hours=16, speed=9)
    assert "Setting hours: This replaces the hours in the table periods too" in notes(problem)


@pytest.mark.parametrize("again", ["Tue", "tuesday"])
def test_a_day_has_one_row_for_each_machine(again):
    periods = f"period,machine,hours\nTue,East,0\nTue,,0\n{again},East,4\n"
    fault = refusal("item,width,length,Tue\nA,500,800,1\n", mill, machines="machine\nEast\n", periods=periods, speed=9)
    assert fault.startswith(f"periods.csv row 4, column A (period): {again} is also at periods.csv row 2")


@pytest.mark.parametrize("day", ["2027-03-03", "2027-03-10"])
def test_a_rule_for_a_day_inside_any_week_is_refused(day):
    demand = [["item", "2027-03-01", "2027-03-08"], ["A", 1, 1], ["B", 1, 1]]
    content = planner(demand=demand, speed=100, format_version=3, periods=[["period", "hours"], [day, 0]])
    assert "The demand has no period" in refusal(content)
