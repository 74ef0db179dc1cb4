"""The week under way, in a workbook of format 2, through its own buttons."""

import shutil
from collections import Counter
from pathlib import Path

import pytest

from multicut_xl import report
from multicut_xl.excel import buttons
from multicut_xl.excel.live import blocks, memory, showing
from multicut_xl.excel.live.ranges import read_open_ranges
from multicut_xl.inputs import read_file, read_ranges
from multicut_xl.plans import Plan
from multicut_xl.runs import LaneGroup, Run
from tests.excel.desk import ORDERS, Desk
from tests.released.format_2.stored import FILES

pytestmark = pytest.mark.usefixtures("quick_solver")

INPUTS = ("Items", "Demand", "Orders", "Rolls", "Fixed runs", "Past demand", "Settings")
RUNS = (
    Run(0, 2800, 10, (LaneGroup(0, 1, 10), LaneGroup(1, 1, 17))),
    Run(0, 2800, 2.5, (LaneGroup(2, 4, 10),)),
    Run(1, 2800, 10, (LaneGroup(0, 2, 10),)),
    Run(1, 2800, 7, (LaneGroup(1, 3, 14),)),
)


@pytest.fixture
def desk(tmp_path):
    return Desk(shutil.copy(FILES / "template.xlsm", tmp_path / "week 09.xlsm"))


def problem_in(desk):
    return read_ranges(read_open_ranges(desk.book))


def show(desk, runs, job="plan"):
    sheets = report.plan_sheets(Plan(problem_in(desk), job, runs), format_version=2)
    with desk.calling():
        showing.write_and_show(desk.book, [sheet for sheet in sheets if sheet.name == "Schedule"])


def schedule(desk):
    return report.scheduled_runs(desk.rows("Schedule"))


def lock(desk, *numbers):
    runs = schedule(desk)
    sheet = desk.book.sheets["Schedule"]
    sheet.api.Activate()
    sheet.api.Range(",".join(f"H{runs[n].sheet_rows[-1]}" for n in numbers)).Select()
    desk.press("LockRuns")


def fixed_rows(desk):
    """A run's number is in a column of text, so it may come back as either."""
    return [[day, int(run), *rest] for day, run, *rest in desk["fixed_runs"][1:60, :].value if day]


def test_a_run_is_recorded_once_however_often_it_is_locked_or_its_day_closed(desk):
    desk.enter(ORDERS)
    show(desk, RUNS)
    desk.press("LockRuns")
    lock(desk, 0, 3)
    lock(desk, 0)
    assert fixed_rows(desk) == [
        ["Mon", 1, 2800, 10, "A", 1, None],
        ["Mon", 1, None, None, "B", 1, 17],
        ["Tue", 2, 2800, 7, "B", 3, None],
    ]
    assert "select a cell" in desk.boxes[0]
    assert "Locked 2 runs" in desk.boxes[1]
    assert "locked already" in desk.boxes[2]

    desk["Fixed runs!G6"] = 15  # Changed since it was locked, and still the Schedule's first run.
    before = fixed_rows(desk)
    failures = [True]
    desk.fail = lambda vba, call: call == "Value=" and vba.sheet.name == "Settings" and failures and failures.pop()
    desk.press("CloseDay")
    assert not failures
    assert (fixed_rows(desk), desk["done_periods"].value) == (before, 0)
    desk.press("CloseDay")
    assert "Close Mon, and record 2 runs of 12.5" in desk.boxes[-2]
    assert desk.active == "Fixed runs"

    desk.agrees = False
    desk.press("CloseDay")
    assert desk.boxes[-1].startswith("Mon is closed already.")
    assert "Close Tue" in desk.boxes[-1]
    lock(desk, 1)
    assert "Mon is no longer to come" in desk.boxes[-1]
    assert fixed_rows(desk) == [*before[:2], ["Mon", 2, 2800, 2.5, "C", 4, None], before[2]]
    assert desk["done_periods"].value == 1


def test_runs_are_recorded_in_the_schedules_order_whichever_was_locked_first(desk):
    desk.enter(ORDERS)
    show(desk, RUNS)
    for number in (3, 1, 2):
        lock(desk, number)
    desk.press("CloseDay")
    assert problem_in(desk).fixed_runs == RUNS


@pytest.mark.parametrize(("cell", "typed"), [("D5", "=5/2"), ("J5", "Ask the night shift")])
def test_a_run_with_a_formula_or_a_remark_keeps_its_row(desk, cell, typed):
    desk.enter(ORDERS)
    show(desk, RUNS)
    lock(desk, 1)
    desk[f"Fixed runs!{cell}"] = typed
    desk.press("CloseDay")
    assert desk[f"Fixed runs!{cell}"].formula == typed
    assert problem_in(desk).done_runs == (RUNS[1], RUNS[0])


def test_locking_skips_hidden_runs_and_calls_for_a_new_plan_only_if_something_else_has_changed(desk):
    desk.enter(ORDERS)
    show(desk, RUNS)
    with desk.calling():
        blocks.write(desk.book, {memory.AS_PLANNED_SHEET: memory.copies_of_inputs(read_open_ranges(desk.book))})
    sheet = desk.book.sheets["Schedule"].api
    hidden = schedule(desk)[1].sheet_rows
    sheet.Range(f"A{hidden[0]}:A{hidden[-1]}").EntireRow.Hidden = True
    sheet.Activate()
    sheet.Range(f"H1:H{schedule(desk)[2].sheet_rows[-1]}").Select()
    desk.press("LockRuns")
    assert problem_in(desk).fixed_runs == (RUNS[0], RUNS[2])
    assert desk["inputs_changed"].value is False
    desk["Demand!B5"] = 11
    lock(desk, 3)
    assert desk["inputs_changed"].value is True


def test_closing_a_day_says_so_if_the_schedule_has_no_plan_for_it(desk):
    desk.enter(ORDERS)
    desk["Fixed runs!A5"] = ["Mon", 1, 2800, 10, "A", 2]
    desk.press("CloseDay")
    assert "record 1 run" in desk.boxes[0]
    assert "The Schedule has no plan" in desk.boxes[0]


def test_cut_orders_asks_before_it_replaces_a_week_under_way(desk):
    desk.enter(ORDERS)
    show(desk, RUNS)
    lock(desk, 0)
    before = schedule(desk)
    desk.agrees = False
    desk.press("CutOrders")
    assert "Replace the week's plan?" in desk.boxes[-1]
    assert schedule(desk) == before


def test_a_day_off_closes_with_the_working_day_beside_it(desk):
    desk.enter([(*order, 0, 0) for order in ORDERS], ("Sat", "Sun", "Mon", "Tue"), capacity="99;0;99;0", done_periods=1)
    show(desk, RUNS[:1], "cut")
    desk.press("CloseDay")
    assert "Press Plan week first" in desk.boxes.pop()
    show(desk, (RUNS[0]._replace(period=2),))
    desk["Items!A5"] = desk["Demand!A5"] = "Renamed"
    desk.press("CloseDay")
    assert "A is no longer an item" in desk.boxes[-1]
    assert desk["done_periods"].value == 1
    desk["Items!A5"] = desk["Demand!A5"] = "A"
    desk.boxes.clear()
    desk.press("CloseDay")
    assert "Close Sun, Mon, Tue, and record 1 run" in desk.boxes[0]
    assert "Next week" in desk.boxes[1]
    desk.press("CloseDay")
    assert "Every day is closed" in desk.boxes[2]
    assert len(problem_in(desk).fixed_runs) == 1


def test_on_a_workbook_of_the_first_format_the_buttons_say_how_to_upgrade():
    desk = Desk(Path(__file__).parents[1] / "released/files/planner.xlsm")
    with desk.calling():
        for button in ("lock", "close", "next", "score"):
            buttons.press(button)
    assert ["multicut new NEW.xlsm --from" in box for box in desk.boxes] == [True] * 4


def test_a_whole_week_accounts_for_every_piece_and_every_metre(desk, tmp_path):
    """The books are kept here as the mill would keep them: from the printed Schedule, and from what went wrong."""
    items = ("A", 1400, 1000, 100, 100, 100), ("B", 900, 500, 300, 0, 300), ("C", 700, 2000, 0, 0, 0)
    desk.enter(items, ("Mon", "Tue", "Wed"), setup_cost=5, change_cost=5, speed=10, gap=0.5, scenarios=10)
    desk["Items!F5"] = 20
    desk["Rolls!B5"] = [[2800, 300, None, None], [2800, 400, None, "Tue"]]
    desk["Orders!A5"] = [["007", "Example Ltd", "C", "Tue", 40], ["008", "Example Ltd", "C", "Wed", 80]]
    pieces = Counter(A=20 - 300, B=-600, C=-120)
    paper = 700.0

    def close(day, skipped=lambda run: False):
        nonlocal paper
        for run in (entry.run for entry in schedule(desk) if entry.run.period == day and not skipped(entry.run)):
            pieces.update({item: lanes * cuts for item, lanes, cuts in run.lanes})
            paper -= run.length
        desk.press("CloseDay")
        assert f"Closed {day}." in desk.boxes[-1]

    def plan(first_day):
        desk.press("PlanWeek")
        assert desk.active == "Summary"
        assert desk["inputs_changed"].value is False
        assert schedule(desk)[0].run.period == first_day

    # Monday: a run for Wednesday is promised, and 30 good pieces of A are all that the day gives.
    plan("Mon")
    desk.press("NextWeek")
    assert "No day is closed yet" in desk.boxes[-1]
    promised = schedule(desk)[-1].run
    lock(desk, -1)
    before = pieces["A"]
    close("Mon")
    desk["Actuals!A5"] = ["Mon", "A", 30]
    pieces["A"] = before + 30
    assert desk["inputs_changed"].value is True

    # Tuesday: 50 of B are ordered out of the blue.
    plan("Tue")
    close("Tue")
    desk["Actuals!A6"] = ["Tue", "B", None, 50]
    pieces["B"] -= 50

    # Wednesday: the cutter for C breaks down, and no run with C is made.
    plan("Wed")
    assert (promised, True) in [(entry.run, entry.is_fixed) for entry in schedule(desk)]
    close("Wed", lambda run: "C" in [lane[0] for lane in run.lanes])
    rows = fixed_rows(desk)
    for broken in [row[:2] for row in rows if (row[0], row[4]) == ("Wed", "C")]:
        desk["fixed_runs"][1 + [row[:2] for row in rows].index(broken), 3].value = 0

    desk["Demand!B5"] = "=2*50"
    old = [desk.rows(name) for name in INPUTS]
    desk.press("NextWeek")
    assert "stays in week 09.xlsm: 1 formula (Demand!B5)." in desk.boxes[-1]
    (path,) = desk.opened
    written = path.read_bytes()
    desk.press("NextWeek")
    assert path == tmp_path / "week 10.xlsm"
    assert "exists already" in desk.boxes[-1]
    assert path.read_bytes() == written
    assert [desk.rows(name) for name in INPUTS] == old

    following = read_file(path)
    assert following.opening_net_stock.tolist() == [pieces[name] for name in "ABC"]
    assert pieces["C"] < 0
    assert following.paper.arrived_length_to_date[0].tolist() == pytest.approx([paper] * 3)
    assert paper < 450
    assert [(line.order, line.period, line.quantity) for line in following.lines] == [("008", -1, -pieces["C"])]
    assert sorted((past.item, past.forecast, past.actual) for past in following.history) == [
        *[("A", 100, 100)] * 3, ("B", 0, 50), ("B", 300, 300), ("B", 300, 300),
    ]  # fmt: skip
    assert (following.done_period_count, following.fixed_runs, following.actuals) == (0, (), ())


def test_score_my_plan_sets_the_fixed_runs_beside_the_best_and_leaves_the_schedule(desk):
    desk.enter([order[:4] for order in ORDERS], ("Mon",), scenarios=10)
    desk["Fixed runs!A5"] = [["Mon", n, 2800, 10, item, 1] for n, item in enumerate("ABC", 1)]
    desk.press("ScorePlan")
    # Three runs of 10 m, where one would do.
    assert desk.active == "Score"
    assert "66.7%" in desk.text("Score")
    assert schedule(desk) is None
