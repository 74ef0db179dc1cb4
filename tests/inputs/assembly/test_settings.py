"""Settings from cells and overrides, and those that cannot work."""

import math
from dataclasses import asdict

import pytest

from multicut_xl.faults import InputError
from multicut_xl.inputs import read_for_import
from multicut_xl.jobs import JOBS
from tests.inputs.saving import CSV, planner, read, read_as_saved, refusal

EVERY = {
    "roll_width": (300,), "slitters": 9, "cutters": 2, "unit": "cm", "edge_trim": 1.5, "min_run": 100,
    "capacity": (5000,), "paper_cost": (0.8,), "holding_cost": 0.01, "backlog_cost": 0.2, "shortfall_cost": 3,
    "balance_cost": 4, "setup_cost": 50, "stance": "box", "deviation": 0.1, "firm_periods": 1, "gamma": 0.25,
    "distribution": "normal", "method": "all-patterns", "time_limit": 5, "gap": 0.01, "scenarios": 20, "seed": 6,
    "blade_width": 0.3, "share_cutters": "yes", "speed": 200, "hours": (16,), "setup_minutes": 5, "overrun": 0.1,
    "roll_change_minutes": 15, "start_time": "05:30", "underrun": 0.05, "start_date": "2027-03-01", "split_cost": 7,
    "working_days": "Mon;Tue", "done_periods": 1, "roll_change_cost": 8, "change_cost": 9,
    "max_trim": 30, "max_roll_width": 320, "min_width": 20, "min_length": 30, "max_length": 200, "spoilage": 0.02,
    "late_cost": 11, "preset": "mill", "mounted_roll": "300",
}  # fmt: skip


def test_every_setting_is_read_from_its_cell_and_from_text():
    cells = {name: value[0] if isinstance(value, tuple) else value for name, value in EVERY.items()}
    items = [["item", "width", "length"], ["A", 80, 120], ["B", 60, 90]]
    workbook = planner(items=items, format_version=3, **cells | {"done_periods": 0})
    assert asdict(read_as_saved(workbook).settings) == EVERY | {"done_periods": 0}
    assert asdict(read(planner(items=items), **{name: str(value) for name, value in cells.items()}).settings) == EVERY


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("roll_width", "2800;2450;", (2800, 2450)), ("roll_width", "2.8 m", (2800,)), ("deviation", "15%", 0.15),
        ("gamma", "0,25", 0.25), ("capacity", "900;", (900,)), ("capacity", "none;0", (math.inf, 0)),
        ("min_run", "1.5 km", 1500), ("setup_cost", "€75", 75), ("stance", " Box ", "box"), ("unit", "MM", "mm"),
        ("method", "all patterns", "all-patterns"), ("time_limit", "30 s", 30), ("slitters", "7.0", 7),
    ],
)  # fmt: skip
def test_a_setting_is_read_as_people_write_it(name, text, value):
    assert getattr(read(CSV, **{name: text}).settings, name) == value


def test_only_an_older_workbook_has_done_periods():
    assert read(planner(format_version=2, done_periods=1)).done_period_count == 1
    assert read(planner(format_version=3), done_periods=1).done_period_count == 1
    assert refusal(planner(format_version=3, done_periods=1)).startswith("Done_Periods!A1: A workbook of this format")


def test_the_preset_fills_in_only_the_costs_that_were_not_given():
    problem = read(CSV, preset="mill", setup_cost=0)
    assert problem.settings.setup_cost == 0
    assert problem.settings.late_cost > 0
    assert "setup_cost" not in problem.preset_cost_names


def test_an_empty_cell_or_override_gives_the_default():
    assert read(planner(gamma=None)).settings.gamma == read(planner(gamma=0.9), gamma="").settings.gamma == 0.5


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"setup_cots": 5}, 'There is no setting "setup_cots". Did you mean setup_cost?'),
        ({"stance": "budjet"}, '"budjet" is no stance. Did you mean budget?'),
        ({"slitters": 0}, "slitters is 0. Give a number above 0"),
        ({"cutters": 2.5}, "Give a whole number"),
        ({"cutters": "2;3"}, "cutters has 2 values"),
        ({"cutters": True}, "is not a number"),
        ({"roll_width": ""}, "roll_width is empty"),
        ({"roll_width": "2,800"}, "could mean 2800 or 2.8"),
        ({"roll_width": "2800,2450"}, "Put ; between values"),
        ({"holding_cost": -1}, "is negative"),
        ({"holding_cost": math.inf}, "too large"),
        ({"spoilage": "100%"}, "Setting spoilage: spoilage is 1"),
        ({"max_trim": 10, "edge_trim": 20}, "max_trim is 10 mm, but it includes the edge trim of 20 mm"),
        ({"gamma": 50}, "the most is 1"),
        ({"capacity": "1;2;3"}, "capacity has 3 values, but the demand has 2 periods"),
        ({"edge_trim": 2800}, "An edge trim of 2800 mm leaves nothing of the 2800 mm roll"),
        ({"edge_trim": 2001}, "A is 800 mm wide, but the roll is 2800 mm, and the edge trim leaves 799"),
    ],
)
def test_a_setting_that_cannot_work_gets_one_clear_message(settings, words):
    (line,) = refusal(CSV, **settings).splitlines()
    assert words in line


def test_an_item_may_fill_the_roll_exactly():
    problem = read("item,width,length,demand\nA,64.4,40,1\n", unit="in", roll_width="64.6;30", edge_trim=0.2)
    assert problem.items[0].width == 64.4


def test_a_file_without_a_machine_names_all_three_settings():
    lines = refusal(CSV, read_as_saved).splitlines()
    assert [line.split()[2] for line in lines] == ["roll_width", "slitters", "cutters"]


def test_an_import_needs_no_machine_and_says_which_settings_were_given(tmp_path):
    path = tmp_path / "orders.csv"
    path.write_text("item,width (cm),length (cm),due,qty\nA,80,120,2027-03-01,5\n")
    problem, given = read_for_import(path, {"cutters": "2"}, unit="m")
    assert (problem.items[0].width, given) == (0.8, {"cutters", "firm_periods"})


def test_a_week_closed_in_the_periods_table_is_named_by_its_cell():
    problem = read(planner(periods=[["period", "capacity"], ["Mon", 0], ["Tue", 0]]))
    with pytest.raises(InputError) as caught:
        JOBS["check"].run(problem, None)
    assert [(fault.sheet, fault.cell) for fault in caught.value.faults] == [("Periods", "B1")]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"capacity": "0;0"}, "Every period is closed"),
        ({"capacity": "50;80", "min_run": 100}, "The shortest run, 100, is longer than any period's capacity"),
    ],
)
@pytest.mark.usefixtures("quick_solver")
def test_a_capacity_that_allows_no_run_stops_only_the_jobs_that_plan_by_period(settings, words):
    problem = read("item,width,length,Mon,Tue\nA,1400,1000,100,300\n", **settings)
    for job in ("plan", "compare", "check"):
        with pytest.raises(InputError, match=words):
            JOBS[job].run(problem, None)
    # 400 sheets of a metre, in two lanes.
    assert JOBS["estimate"].record(JOBS["estimate"].run(problem, None))["lengths"]["width"] == pytest.approx(200)
    assert JOBS["cut"].run(problem, None).objective == pytest.approx(200)
