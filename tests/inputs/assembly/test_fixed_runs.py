"""The week under way: the planner's own runs, and what really happened."""

import pytest

from multicut_xl.problem import Actual
from multicut_xl.runs import LaneGroup, Run
from tests.inputs.mill import WEEK, mill, planned
from tests.inputs.saving import notes, refusal

HEADER = "period,run,roll_width,length,item,lanes,cuts\n"
PAIR = "Tue,1,2000,100,Lid,2,\nTue,1,2000,100,Tray,1,70\n"
ROLLS = "grade,width,available,from\nkraft,2000,150,\nkraft,2000,100,Wed\nwhite,1300,,\n"
CLOCK = {"speed": 10, "setup_minutes": 5, "roll_change_minutes": 15}


@pytest.mark.parametrize(
    "second", ["Tue,1,2000,100,Tray,1,70", "Tue,\uff11,2000,100,Tray,1,70", "Tue,1,,,Tray,1,70", ",,,,Tray,1,70"]
)
def test_rows_make_runs_in_running_order_with_as_many_cuts_as_fit(second):
    problem = planned(fixed_runs=f"{HEADER}Tue,1,2000,100,Lid,2,\n{second}\n,2,2000,8,Pad,3,\nMon,1,2000,2.4,Lid,4,\n")
    assert problem.fixed_runs == (
        Run(0, 2000, 2.4, (LaneGroup(0, 4, 3),)),
        Run(1, 2000, 100, (LaneGroup(0, 2, 125), LaneGroup(1, 1, 70))),
        Run(1, 2000, 8, (LaneGroup(2, 3, 10),)),
    )
    assert problem.warnings == ()


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (PAIR, {"blade_width": 1}, "row 3, column F (lanes): The run's lanes take 2002 mm with the blades"),
        (PAIR, {"edge_trim": 10}, "row 3, column F (lanes): The run's lanes take 2000 mm, but the roll has 1990"),
        (PAIR, {"slitters": 2}, "row 3, column F (lanes): The run has 3 lanes"),
        (PAIR, {"cutters": 1, "share_cutters": "yes"}, "row 3, column E (item): The run needs 2 cutters"),
        (PAIR, {"roll_width": 2100}, "row 2, column C (roll_width): There is no 2000 kraft roll, only 2100"),
        (PAIR.replace("Tray", "Pad"), {}, 'row 3, column E (item): Pad is of the grade "white"'),
        (PAIR.replace("70", "81"), {}, "row 3, column G (cuts): 81 cuts of Tray take 101.25 m"),
        ("Tue,1,2000,1,Tray,1,\n", {}, "row 2, column D (length): One cut of Tray takes 1.25 m"),
        (PAIR.replace("Tray", "Lid"), {}, "row 3, column E (item): Lid is in this run already"),
        (PAIR.replace("100,Tray", "90,Tray"), {}, 'row 3, column D (length): This run has the length "90" here'),
        ("Sat,1,2000,9,Lid,1,\n", {}, 'row 2, column A (period): The demand has no period "Sat"'),
        ("Tue,,2000,9,Lid,1,\n", {}, "row 2, column B (run): The run's number is missing"),
        ("Tue,1,2000,,Lid,1,\n", {}, "row 2, column D (length): The length is missing"),
        ("Tue,1,2000,9,Lid,1.5,\n", {}, "row 2, column F (lanes): lanes is 1.5"),
        ("Tue,1,2000,9,Lid,1,0\n", {}, "row 2, column G (cuts): cuts is 0"),
    ],
)
def test_a_run_that_the_machine_cannot_run_is_refused_by_its_cell(rows, settings, words):
    (line,) = refusal(WEEK, mill, fixed_runs=HEADER + rows, **settings).splitlines()
    assert line.startswith(f"fixed_runs.csv {words}")


def test_items_that_share_a_cutter_must_lie_side_by_side():
    items = "item,width,length,Mon\nA,500,800,1\nB,400,900,1\nC,300,800,1\n"
    runs = {order: HEADER + "".join(f"Mon,1,2000,9,{item},1,\n" for item in order) for order in ("ACB", "ABC")}
    assert len(mill(items, fixed_runs=runs["ACB"], share_cutters="yes").fixed_runs) == 1
    assert "side by side" in refusal(items, mill, fixed_runs=runs["ABC"], share_cutters="yes")
    assert "needs 3 cutters" in refusal(items, mill, fixed_runs=runs["ACB"])


@pytest.mark.parametrize(
    ("enough", "too_little", "words"),
    [
        ({"working_days": "Mon"}, {"working_days": "Tue"}, "row 2, column A (period): Mon is closed"),
        ({"capacity": 150}, {"capacity": 149}, "row 3, column D (length): With this, Mon's fixed runs take 150 m"),
        # 15 minutes of running, two set-ups, and one change of roll.
        (
            {"hours": "0:40", **CLOCK},
            {"hours": "0:39", **CLOCK},
            "row 3, column D (length): With this, Mon's fixed runs take 40.0",
        ),
        (
            {"rolls": ROLLS},
            {"rolls": ROLLS.replace("150", "149")},
            "row 3, column D (length): With this, the runs take 150 m",
        ),
    ],
)
def test_runs_that_do_not_fit_their_period_stop_only_a_plan_by_period(enough, too_little, words):
    runs = f"{HEADER}Mon,1,2000,100,Lid,4,\nMon,2,2000,50,Tray,2,\n"
    assert len(planned(fixed_runs=runs, min_run=120, **enough).fixed_runs_to_come) == 2
    assert len(mill(fixed_runs=runs, **too_little).fixed_runs_to_come) == 2
    assert words in refusal(WEEK, planned, fixed_runs=runs, **too_little)


def test_a_done_run_counts_although_it_broke_the_rules():
    problem = planned(fixed_runs=f"{HEADER}Mon,1,2000,400,Lid,5,\n", rolls=ROLLS, capacity="0;9;9", done_periods=1)
    assert problem.made_in_done_periods[0].tolist() == [2500, 0, 0]
    assert "The run has 5 lanes" in notes(problem)
    assert "check the stock of that roll" in notes(problem)


def test_a_failed_run_is_corrected_in_one_cell():
    rows = "Mon,1,2000,40,Lid,4,125\nMon,2,2000,0,Tray,2,80\nMon,3,2000,8,Pad,3,0\n"
    problem = planned(fixed_runs=HEADER + rows, done_periods=1)
    assert (problem.made_in_done_periods[:, 0].tolist(), [run.length for run in problem.done_runs]) == (
        [200, 0, 0],
        [40, 8],
    )
    assert "row 2, column G (cuts): Only 50 cuts fit" in notes(problem)


@pytest.mark.parametrize("run_to_come", ["", PAIR])
def test_a_done_run_on_an_unknown_roll_is_refused_by_its_cell(run_to_come):
    runs = f"{HEADER}Mon,1,2800,40,Lid,4,\n{run_to_come}"
    (line,) = refusal(WEEK, mill, fixed_runs=runs, done_periods=1).splitlines()
    assert line.startswith("fixed_runs.csv row 2, column C (roll_width): There is no 2800 kraft roll, only 2000")


def test_a_done_run_on_an_unknown_roll_does_not_hide_other_faults():
    runs = f"{HEADER}Mon,1,2800,40,Lid,4,\n"
    assert "many" in refusal(WEEK.replace("600", "many"), mill, fixed_runs=runs, done_periods=1)


def test_actuals_replace_what_was_planned_in_done_periods_only():
    actuals = "period,item,made,ordered\nMon,Lid,0,\n,Pad,,250\nMon,Tray,,\nTue,Tray,7,\n"
    problem = planned(actuals=actuals, fixed_runs=f"{HEADER}Mon,1,2000,80,Lid,4,\n", done_periods=1)
    assert problem.actuals == (Actual(0, 0, 0), Actual(0, 2, None, 250), Actual(1, 1, 7))
    assert (problem.made_in_done_periods.sum(), problem.demand[2].tolist()) == (0, [250, 300, 300])
    assert "row 5, column A (period): Actuals of periods that are not done yet" in notes(problem)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Mon,Lid,1\nMon,Lid,2", "row 3, column B (item): Lid is also at actuals.csv row 2"),
        ("Mon,Cap,1", "row 2, column B (item): Cap is not among the items"),
        ("Sun,Lid,1", 'row 2, column A (period): The demand has no period "Sun"'),
        ("Mon,Lid,-", "row 2, column C (made): A dash could mean none or as planned"),
        ("Mon,Lid,2 t", 'row 2, column C (made): "2 t" is in the wrong unit'),
    ],
)
def test_an_actual_that_cannot_be_trusted_is_refused_by_its_cell(rows, words):
    (line,) = refusal(WEEK, mill, actuals=f"period,item,made\n{rows}\n", done_periods=1).splitlines()
    assert line.startswith(f"actuals.csv {words}")


def test_a_week_that_is_over_is_read_but_not_planned():
    assert mill(done_periods=3).done_period_count == 3
    assert "The week is over" in refusal(WEEK, planned, done_periods=3)
    assert "done_periods is 4, but there are only 3" in refusal(WEEK, mill, done_periods=4)


@pytest.mark.parametrize("header", ["Run length", "Metres"])
def test_the_runs_length_is_not_the_sheets_beside_it(header):
    problem = mill(fixed_runs=f"Day,Run,Roll,Item,Width,Length,Lanes,{header}\nMon,1,2000,Lid,500,800,4,100\n")
    assert problem.fixed_runs == (Run(0, 2000, 100, (LaneGroup(0, 4, 125),)),)


def test_a_sheets_length_typed_for_the_runs_gets_a_note():
    assert "the length of one sheet of Lid" in notes(mill(fixed_runs=f"{HEADER}Mon,1,2000,800,Lid,4,\n"))


def test_what_was_made_is_the_good_pieces():
    problem = mill(actuals="Day,Item,Produced,Good,Unit\nMon,Lid,850,800,pcs\n", done_periods=1)
    assert problem.actuals == (Actual(0, 0, 800, None),)
    assert 'The unit "kg" is not pieces' in refusal(WEEK, mill, actuals="Day,Item,Made,Unit\nMon,Lid,80,kg\n")
