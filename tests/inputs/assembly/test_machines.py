"""The table of machines, and the limits that items and fixed runs must keep."""

import pytest

from multicut_xl.inputs import require_plannable
from tests.inputs.mill import WEEK, mill, planned
from tests.inputs.saving import notes, planner, read, refusal

TWO = (
    "machine,slitters,max_roll_width,min_width,max_length,max_trim,speed\nEast,6,,600,,,100\nWest,2,1500,,1000,100,50\n"
)
RUNS = "period,machine,run,roll_width,length,item,lanes\n"


def two(items=WEEK, **given):
    return require_plannable(mill(items, **{"machines": TWO, "roll_width": "2000;1050", "hours": 8} | given))


def test_an_empty_cell_takes_the_setting():
    east, west = mill(
        machines="Machine,Edge trim (cm),share_cutters,start_time\nEast,2,yes,7:30\nWest\n", edge_trim=9
    ).machines
    assert (east.edge_trim, east.share_cutters, east.start_time, east.slitters) == (20, "yes", "07:30", 4)
    assert (west.edge_trim, west.share_cutters, west.start_time, west.slitters) == (9, "no", "06:00", 4)


@pytest.mark.parametrize(
    ("header", "cell", "speed"),
    [
        ("Speed (ft/min)", 1000, 304.8), ("Speed (FPM)", 1000, 304.8), ("Speed (ft/min)", "1000", 304.8),
        ("Speed (ft/min)", "300 m/min", 300), ("Speed (m/min)", "300;", 300), ("Speed", 300, 300),
    ],
)  # fmt: skip
def test_a_speed_is_converted_from_the_unit_in_its_header(header, cell, speed):
    (machine,) = read(planner(format_version=3, machines=[["machine", header], ["East", cell]])).machines
    assert machine.speed == speed


@pytest.mark.parametrize(
    ("header", "units"),
    [
        ("Speed (m/h)", "hours, but speed counts it in minutes"),
        ("Speed [m/s]", "seconds, but speed counts it in minutes"),
        ("Hours (min)", "minutes, but hours counts it in hours"),
        ("Setup minutes (h)", "hours, but setup_minutes counts it in minutes"),
    ],
)
def test_a_header_with_another_unit_of_time_is_refused(header, units):
    fault = refusal(planner(format_version=3, speed=100, machines=[["machine", header], ["East", 9]]))
    assert f"The header counts time in {units}." in fault


def test_a_header_may_name_its_own_unit_of_time():
    (machine,) = read(planner(format_version=3, speed=100, machines=[["machine", "Hours (h)"], ["East", 9]])).machines
    assert machine.hours == (9,)


def test_a_total_or_a_footer_is_no_machine():
    problem = mill(machines="machine,cutters\nEast,2\nWest\nTotal,2\n\nPrinted on Monday\n")
    assert [machine.name for machine in problem.machines] == ["East", "West"]
    assert 'row 4, column A (machine): The row "Total" was not taken for a machine' in notes(problem)


def test_a_required_setting_is_not_needed_if_every_machine_has_its_own():
    assert [machine.slitters for machine in two(slitters=None).machines] == [6, 2]
    assert "slitters is missing" in refusal(WEEK, mill, machines="machine,slitters\nEast,6\nWest,\n", slitters=None)


def test_an_item_may_list_its_machines_in_any_case():
    problem = two("item,width,length,machines,Mon\nA,700,800,west; EAST,1\nB,700,800,West,1\nC,500,800,,1\n")
    assert problem.may_cut.tolist() == [[True, False, False], [True, True, True]]


def test_a_list_of_machines_is_noted_if_there_is_no_table_of_them():
    assert "There is no table of machines" in notes(mill("item,width,length,machines,Mon\nA,700,800,West,1\n"))


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (
            {"machines": "machine,speed\nEast,9\neast,9\n"},
            "machines.csv row 3, column A (machine): The machine east is",
        ),
        (
            {"machines": "speed\n9\n", "items": "item,width,length,machines,Mon\nA,700,800,East,1\n", "speed": 9},
            'No column is headed "machine"',
        ),
        ({"machines": "machine,speed\nEast,9\n,9\n"}, "row 3, column A (machine): The machine's name is missing"),
        ({"machines": "machine,speed,cutters\nEast,9,0\n"}, "row 2, column C (cutters): cutters is 0"),
        ({"machines": "machine,speed,edge_trim,max_trim\nEast,9,20,10\n"}, "column D (max_trim): max_trim is 10 mm"),
        (
            {"machines": "machine,speed,hours\nEast,9,\nWest,,4\n"},
            "row 3, column C (hours): Working hours need a speed",
        ),
        ({"machines": "machine,speed,hours\nEast,9,8;8\n"}, "column C (hours): hours has 2 values"),
        ({"periods": "period,machine,hours\nMon,Wets,0\n"}, 'column B (machine): There is no machine "Wets". Did you'),
        ({"periods": "period,machine,capacity\nMon,West,5\n"}, "column C (capacity): The capacity is for all machines"),
        ({"items": "item,width,length,machines,Mon\nA,700,800,North,1\n"}, "column D (machines): There is no machine"),
    ],
)
def test_a_fault_among_the_machines_names_its_cell(given, fault):
    (line,) = refusal(given.get("items", WEEK), two, **{k: v for k, v in given.items() if k != "items"}).splitlines()
    assert fault in line


@pytest.mark.parametrize(
    ("row", "reasons"),
    [
        (
            "500,1200,",
            ["On East: A is 500 mm wide, but min_width is 600", "On West: A is 1200 mm long, but max_length"],
        ),
        (
            "1100,800,West",
            ["None of the machines that are listed for A", "needs a roll of 2000 mm or more, but max_roll"],
        ),
    ],
)
def test_an_item_that_no_machine_can_cut_is_told_each_machines_limit(row, reasons):
    (line,) = refusal(f"item,width,length,machines,Mon\nA,{row},1\n", two).splitlines()
    assert line.startswith("items.csv row 2, column B (width)")
    for reason in reasons:
        assert reason in line


def test_the_limits_hold_for_the_one_machine_of_the_settings_too():
    assert "column C (length): Lid is 800 mm long, but min_length is 900 mm" in refusal(WEEK, mill, min_length=900)
    assert mill("item,width,qty\nReel,500,4\n", min_length=2000).is_winder


def test_each_machine_numbers_its_own_runs():
    problem = two(fixed_runs=f"{RUNS}Mon,West,1,1050,80,Lid,2\nMon,East,1,2000,90,Pad,3\n")
    assert [(run.machine, run.length) for run in problem.fixed_runs] == [(0, 90), (1, 80)]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Mon,,1,1050,80,Lid,2", "column B (machine): The machine is missing"),
        ("Mon,West,1,2000,80,Lid,2", "column D (roll_width): The roll is 2000 mm wide, but max_roll_width on West is"),
        ("Mon,West,1,1050,80,Lid,1", "column G (lanes): The run leaves 550 mm unused, but max_trim on West is 100"),
        ("Mon,West,1,1050,80,Tray,1", "column F (item): On West, Tray is 1250 mm long, but max_length is 1000"),
        ("Mon,East,1,2000,80,Lid,4", "column F (item): On East, Lid is 500 mm wide, but min_width is 600"),
        ("Mon,West,1,1050,30000,Lid,2", "fixed runs on West take 600.0 minutes with their stops, but it has 480"),
        ("Tue,West,1,1050,80,Lid,2", "column A (period): West has no hours on Tue"),
    ],
)
def test_a_fixed_run_that_breaks_a_limit_names_the_cell_and_the_limit(row, fault):
    assert fault in refusal(WEEK, two, fixed_runs=f"{RUNS}{row}\n", periods="period,machine,hours\nTue,West,0\n")


def test_a_machine_that_is_down_needs_no_speed():
    problem = planned(machines="machine\nEast\nWest\n", periods="period,machine,hours\nTue,West,0\n")
    assert problem.is_machine_working.tolist() == [[True, True, True], [True, False, True]]
