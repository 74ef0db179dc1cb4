"""What several machines add to the sheets, and what one machine never sees."""

from dataclasses import replace
from itertools import pairwise

import pytest

from multicut_xl import report
from multicut_xl.machines import MachineRow
from multicut_xl.plans import Plan
from multicut_xl.runs import LaneGroup, NamedRun, Run
from multicut_xl.studies.score import Score
from tests.report.reading import MADE, cells, charted, page_starts, results, table, text, written
from tests.report.weeks import AWKWARD, changed, mill_week, single, two_machines


@pytest.fixture(scope="module")
def book():
    return written(report.plan_sheets(two_machines(), MADE))


def pages(sheet):
    """Return the text of each printed page."""
    starts = [5, *page_starts(sheet), sheet.max_row + 1]
    return [
        " ".join(str(cell.value) for cell in cells(sheet) if start <= cell.row < end) for start, end in pairwise(starts)
    ]


def test_each_machine_has_its_own_pages_and_every_page_names_it(book):
    printed = pages(book["Schedule"])
    assert [page.partition(".")[0] for page in printed] == ["Machine East", "Machine East", "Machine West"]
    assert "West" not in printed[0] + printed[1]
    assert "East" not in printed[2]


def test_each_machine_has_its_own_clock_and_edges(book):
    east, _, west = pages(book["Schedule"])
    assert "06:00 to 08:40." in east
    assert "07:00 to 09:40." in west
    assert "Work ends at 10:40." in west
    assert "The first lane starts at 20 mm." in west
    assert "1320 | 2620" in west


def test_each_machine_fetches_its_own_reels_and_keeps_its_part_reel(book):
    first_day, second_day, west = pages(book["Schedule"])
    assert "Fetch 2 reels of 2,800 mm paper, for 300 m." in first_day
    assert "Fetch no more 2,800 mm paper" in second_day
    assert "Fetch 1 reel of 2,800 mm paper, for 200 m." in west
    assert "East: 300 m, fetch 2 reels. West: 200 m, fetch 1 reel." in text(book["Paper"])


def test_a_part_reel_on_each_machine_is_two_reels_to_buy():
    plan = two_machines()
    runs = tuple(Run(0, 2800, 50, (LaneGroup(0, 2, 50),), machine) for machine in (0, 1))
    assert table(results(replace(plan, runs=runs), "Paper"), "Reels to buy") == [(2,)]


@pytest.mark.parametrize("names", [("East", "West"), ("=1+1", "page on line 2"), AWKWARD[3:5]])
def test_the_schedule_is_read_back_with_each_runs_machine_in_the_plans_order(names):
    plan = two_machines(names)
    found = report.scheduled_runs(list(results(plan, "Schedule").values))
    assert [one.run for one in found] == [plan.problem.as_named_run(run) for run in plan.runs]
    assert [one.number for one in found] == [1, 1, 2, 1]


def test_the_summary_gives_each_machines_load_and_names_the_bottleneck(book):
    assert table(book["Summary"], "Machine", "Runs", "Load (m)", "Busy", "Open (h)", "Worked (h)") == [
        ("East", 2, 400, "23%", 16, round(220 / 60, 6)),
        ("West", 2, 200, "46%", 8, round(220 / 60, 6)),
    ]
    assert "West is the bottleneck: it is busy for 46% of its 8 hours." in book["Summary"]["A4"].value


def test_hours_gives_each_machine_in_all_and_day_by_day(book):
    assert table(book["Hours"], "Machine and period", "Runs", "Ends", "Note") == [
        ("East", 2, None, "In all"),
        ("Day 1", 1, "08:40", None),
        ("Day 2", 1, "07:00", None),
        ("West", 2, None, "Bottleneck"),
        ("Day 1", 2, "10:40", None),
        ("Day 2", 0, None, None),
    ]
    assert charted(book["Hours"])["Idle"] == [12.33, 4.33]


def test_the_same_lanes_on_another_machine_are_another_pattern(book):
    assert table(book["Patterns"], "Pattern", "Machine and grade", "Item") == [
        (1, "East", "A"),
        (2, "West", "B"),
        (3, "West", "A"),
    ]


def test_a_line_is_ready_when_the_last_of_its_machines_has_finished(book):
    assert table(book["Deliveries"], "Order", "Ready", "Runs")[0] == (
        "4711",
        "Day 1 10:40",
        "Day 1 East: 1\nDay 1 West: 2",
    )


def test_changes_say_what_moved_to_another_machine():
    plan = two_machines()
    before = [plan.problem.as_named_run(run) for run in plan.runs[:3]]
    before.append(NamedRun("Day 2", 2800, 100, (("A", 2, 100),), "West"))
    sheet = results(changed(plan, previous_named_runs=tuple(before)), "Changes")
    assert sheet["A3"].value.endswith("3 runs kept, 1 new and 1 dropped. Work on 1 item moves from West to East.")
    assert table(sheet, "Was on", "Now on", "Item", "Pieces") == [("West", "East", "A", 200)]


def test_score_compares_each_machines_load():
    own = two_machines()
    best = Plan(own.problem, "plan", tuple(run._replace(machine=0) for run in own.runs))
    sheet = written(report.score_sheets(Score(own, best)))["Score"]
    assert table(sheet, "Machine", "Yours", "The best") == [("East", 400, 600), ("West", 200, 0)]
    assert "Day 1, on East" in text(sheet)


def test_a_table_of_one_machine_shows_the_same_as_its_figures_in_the_settings():
    def shown(plan):
        sheets = written(report.plan_sheets(plan, MADE, format_version=3))
        return [[(cell.coordinate, cell.value) for cell in cells(sheet)] for sheet in sheets]

    figures = {"speed": 3, "edge_trim": 30, "start_time": "05:00", "setup_minutes": 7, "setup_cost": 4}
    in_settings = changed(mill_week(**figures), previous_named_runs=None)
    in_a_row = changed(mill_week(), previous_named_runs=None, machines_table=(MachineRow("Only", figures),))
    assert shown(in_a_row) == shown(in_settings)


def test_a_mills_only_machine_is_still_read_back_by_its_name():
    plan = changed(single([5, 5], [5, 5]), machines_table=(MachineRow("Only"),))
    found = report.scheduled_runs(list(results(plan, "Schedule").values))
    assert [one.run.machine for one in found] == ["Only", "Only"]


def test_a_lane_that_only_keeps_the_trim_within_its_limit_says_so():
    plan = two_machines(max_trim=200)
    run = Run(0, 2800, 300, (LaneGroup(0, 1, 300), LaneGroup(1, 1, 1)))
    assert text(results(replace(plan, runs=(run,)), "Schedule")).count("only there to keep the trim") == 1
