"""The commands, flags and JSON keys, on the workbooks and results that the release stored."""

from email import message_from_bytes, policy
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest

from tests.released.format_2.stored import FILES, FREE, released
from tests.released.meaning import assert_holds, in_any_order
from tests.released.test_commands import public_procedures, record, status

MACHINE = ("--set=roll_width=2800", "--set=slitters=7", "--set=cutters=3")
PLAN_SHEETS = {"Summary", "Patterns", "Schedule", "Stock", "Deliveries", "Paper", "Hours", "Changes"}


def as_flags(settings):
    for name, value in settings.items():
        if isinstance(value, list):
            yield f"--set={name}={';'.join(map(str, value))}"
        elif value not in (None, ""):
            yield f"--set={name}={value}"


@pytest.mark.parametrize("job", ["plan", "cut", "estimate", "check"])
def test_each_job_gives_its_released_json_for_a_week_with_a_closed_day(job):
    assert_holds(in_any_order(record(job, "tuesday.xlsm")), in_any_order(released(job)), where=job, free=FREE)
    assert Path("tuesday.xlsm").read_bytes() == (FILES / "tuesday.xlsm").read_bytes()


def test_score_gives_both_plans():
    new = record("score", "tuesday.xlsm")
    old = released("score")
    assert new.keys() >= old.keys()
    assert_holds(in_any_order(new["best"]), in_any_order(old["best"]), where="best", free=FREE)
    assert_holds(new["own"]["runs"], old["own"]["runs"], where="own", free=FREE)
    assert new["saving"] == pytest.approx(1 - new["best"]["objective"] / new["own"]["objective"])


@pytest.mark.parametrize("previous", ["monday-plan.json", "results.xlsx"])
def test_tables_come_from_files_and_stored_results_are_a_previous_plan(previous):
    old = released("monday-plan")
    tables = [f"--table={name}={name}.csv" for name in ("orders", "rolls", "periods")]
    settings = {name: value for name, value in old["settings"].items() if name not in ("roll_width", "hours")}
    new = record("plan", "items.csv", *tables, *as_flags(settings), "--previous", previous, "--out", "new.xlsx")
    del old["changes"]
    assert_holds(in_any_order(new), in_any_order(old), free=FREE)
    # The results are Tuesday's, so they lack Monday's two runs.
    assert new["changes"]["kept"] == {"monday-plan.json": 6, "results.xlsx": 4}[previous]
    assert set(openpyxl.load_workbook("new.xlsx").sheetnames) >= PLAN_SHEETS


def test_the_released_template_reads_as_it_did():
    assert_holds(record("check", "template.xlsm"), released("example"))


def test_the_defaults_and_the_choices_are_the_released_ones():
    defaults = {
        "blade_width": 0, "share_cutters": "no", "speed": None, "hours": None, "setup_minutes": 0,
        "roll_change_minutes": 0, "start_time": "06:00", "overrun": 0, "underrun": 0, "start_date": "",
        "working_days": "", "done_periods": 0, "roll_change_cost": 0, "split_cost": 0, "change_cost": 0,
    }  # fmt: skip
    assert_holds(record("check", "items.csv", *MACHINE)["settings"], defaults)
    chosen = {"stance": "distribution-free", "share_cutters": "yes", "blade_width": 2, "overrun": 0.1, "split_cost": 3}
    assert_holds(record("check", "items.csv", *MACHINE, *as_flags(chosen))["settings"], chosen)
    assert status("uninstall", "--help") == 0


@pytest.mark.parametrize("source", ["results.xlsx", "tuesday.xlsm"])
def test_stored_results_are_shared_whole(source):
    assert status("share", source, "--out", "draft.eml") == 0
    mail = message_from_bytes(Path("draft.eml").read_bytes(), policy=policy.default)
    attached = openpyxl.load_workbook(BytesIO(next(mail.iter_attachments()).get_content()))
    assert "4,420" in mail.get_body("plain").get_content()
    assert set(attached.sheetnames) == PLAN_SHEETS
    stored = openpyxl.load_workbook(source, data_only=True, read_only=True)
    for name in PLAN_SHEETS:
        old = {cell.coordinate: cell.value for row in stored[name].iter_rows() for cell in row if cell.value}
        assert_holds({cell: attached[name][cell].value for cell in old}, old, where=name)
    stored.close()


def test_a_new_workbook_from_a_week_with_a_closed_day_starts_where_that_day_ended():
    assert status("new", "new.xlsm", "--from", "tuesday.xlsm") == 0
    new = record("check", "new.xlsm")
    old = released("next")
    assert new["periods"][:2] == old["periods"][:2]
    for item in (*new["items"], *old["items"]):
        item["demand"] = item["demand"][:2]
    assert_holds(new["items"], old["items"])
    assert_holds(new["tables"], old["tables"])
    del old["settings"]["hours"]  # There is one for each period, and a later release may look further ahead.
    assert_holds(new["settings"], old["settings"])


def test_a_new_workbook_has_the_released_macros_and_worksheet_functions():
    assert status("new", "new.xlsm") == 0
    old = public_procedures("template.xlsm")
    new = public_procedures("new.xlsm")
    assert len(old) == 18
    assert old.keys() <= new.keys()
    for name, arguments in old.items():
        assert new[name][: len(arguments)] == arguments, name
        assert all(added.startswith("Optional") for added in new[name][len(arguments) :]), name
