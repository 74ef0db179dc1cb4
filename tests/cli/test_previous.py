"""The previous plan: from JSON, from results, or from the input workbook itself."""

import json
from pathlib import Path

import pytest

from multicut_xl import report
from multicut_xl.inputs import read_file
from multicut_xl.jobs import JOBS
from multicut_xl.jobs.reading import read_earlier_plan
from multicut_xl.plans import Plan
from multicut_xl.runs import LaneGroup, NamedRun, Run
from tests.cli.conftest import MACHINE
from tests.inputs.saving import xlsx

pytestmark = pytest.mark.usefixtures("quick_solver")

RELEASED = Path(__file__).parents[1] / "released" / "files"
RUN = Run(1, 2800, 10.125, (LaneGroup(0, 1, 10), LaneGroup(1, 1, 20), LaneGroup(2, 1, 40)))
NAMED = NamedRun("Tue", 2800, 10.125, (("A", 1, 10), ("B", 1, 20), ("C", 1, 40)))
FLAGS = [*MACHINE, "--set", "stance=nominal", "--json", "-"]


@pytest.fixture
def before(orders):
    """A plan with Tuesday's run alone."""
    return Plan(read_file(orders, {"roll_width": 2800, "slitters": 7, "cutters": 3}), "plan", (RUN,))


def holding(plan, change=lambda cell: cell):
    """A workbook with the orders, and a plan on its Schedule."""
    (schedule,) = (sheet for sheet in report.plan_sheets(plan) if sheet.name == "Schedule")
    rows = [line.split(",") for line in Path("week.csv").read_text().split()]
    cells = [[change(cell) for cell in row] for row in schedule.blocks[0]]
    Path("mill.xlsx").write_bytes(xlsx({"Orders": rows, "Schedule": cells}, {"items": "Orders!$A$1:$E$4"}))
    return "mill.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", None])
def test_a_plan_reads_back_from_its_json_however_saved_and_from_its_results(before, encoding):
    text = json.dumps(JOBS["plan"].record(before))
    Path("monday").write_bytes(text.encode(encoding) if encoding else JOBS["plan"].as_workbook_bytes(before))
    assert read_earlier_plan(Path("monday")).runs == (NAMED,)


def test_the_first_releases_results_and_json_give_the_same_runs():
    runs = read_earlier_plan(RELEASED / "results.xlsx").runs
    assert runs
    assert runs == read_earlier_plan(RELEASED / "plan.json").runs


def test_an_input_workbooks_own_plan_is_the_previous_one_unless_another_is_given(multicut, before):
    assert multicut("plan", holding(before), *FLAGS).json["changes"] == {"kept": 1, "new": 1, "dropped": 0}
    Path("none.json").write_text('{"runs": []}')
    assert multicut("plan", "mill.xlsx", *FLAGS, "--previous", "none.json").json["changes"]["new"] == 2


def test_a_held_plan_by_period_is_no_previous_plan_for_cut(multicut, before):
    assert multicut("cut", holding(before), *FLAGS, "--set", "change_cost=99").json["objective"] == pytest.approx(20)


def test_a_schedule_that_was_typed_over_stops_only_a_plan_that_depends_on_it(multicut, before):
    book = holding(before, lambda cell: "ten" if cell == 10.125 else cell)
    assert "last plan was not read" in multicut("check", book, *FLAGS).json["warnings"][0]
    refused = multicut("check", book, *FLAGS, "--set", "change_cost=1")
    assert refused.status == 2
    assert refused.err.startswith("Schedule!F")


RECORD = (
    '{"runs": [{"period": "Mon", "roll_width": 2800, "length": 5, "lanes": [{"item": "A", "lanes": 1, "cuts": 5}]}]}'
)


def test_another_weeks_plan_gets_a_note(multicut):
    Path("old.json").write_text(RECORD.replace("Mon", "Sun"))
    assert "Is it the right plan?" in multicut("check", "week.csv", *FLAGS, "--previous", "old.json").err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RECORD[:-5], "old.json is not whole JSON"),
        ("", "old.json is not whole JSON"),
        ('{"job": "compare"}', 'it has no "runs"'),
        (RECORD.replace("2800", '"wide"'), """run 1 has 'wide' for "roll_width\""""),
        (RECORD.replace('"lanes": 1', '"lanes": 1.5'), 'run 1 has 1.5 for "lanes"'),
        ("item,width\n", "old.json holds no plan"),
    ],
)
def test_a_previous_plan_that_is_none_is_refused_with_the_reason(multicut, text, words):
    Path("old.json").write_text(text)
    done = multicut("plan", "week.csv", *MACHINE, "--previous", "old.json")
    assert done.status == 2
    assert words in done.err
