"""Wrong calls, and files that cannot be written. `estimate` stands for every job, as it needs no solver."""

import errno
import json
import sys
from pathlib import Path

import openpyxl
import pytest

from tests.cli.conftest import MACHINE, ORDERS, files


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ([], "COMMAND"),
        (["plans", "week.csv"], "plans"),
        (["plan"], "INPUT"),
        (["plan", "week.csv"], "roll_width"),
        (["plan", "gone.csv", *MACHINE], "gone.csv"),
        (["plan", "~$week.xlsx", *MACHINE], "~$week.xlsx"),
        (["plan", "week.csv", *MACHINE, "--set", "gamma"], "NAME=VALUE"),
        (["plan", "week.csv", *MACHINE, "--set", "gama=0.3"], "gamma"),
        (["plan", "week.csv", *MACHINE, "--out", "plan.pdf"], ".xlsx"),
        (["plan", "week.csv", *MACHINE, "--json", "plan.json", "--out", "nowhere/plan.xlsx"], "nowhere"),
        (["plan", "week.csv", *MACHINE, "--json", "."], "folder"),
        (["plan", "week.csv", *MACHINE, "--json", "x" * 250 + ".json"], "cannot be written"),
        (["plan", "week.csv", *MACHINE, "--json", "mill.xlsm"], "--out"),
        (["plan", "week.csv", *MACHINE, "--json", "plan.xlsx", "--out", "plan.xlsx"], "--out"),
        (["share", "week.csv"], "--out"),
        (["share", "week.csv", "--out", "plan.eml"], "week.csv"),
        (["new", "mill.xlsx"], ".xlsm"),
        (["new", "mill.xlsm", "--from", "gone.csv"], "gone.csv"),
    ],
)
def test_a_wrong_call_is_named_and_nothing_is_written(multicut, arguments, named):
    refused = multicut(*arguments)
    assert (refused.status, refused.out, files()) == (2, "", ["week.csv"])
    assert named in refused.err


@pytest.mark.parametrize("command", ["plan", "cut", "estimate", "compare", "check"])
def test_every_fault_is_listed_and_earlier_results_are_kept(multicut, orders, command):
    orders.write_text("item,width,length,Mon\nA,3100,1000,10\nB,900,long,20\n")
    Path("last.xlsx").write_text("last week")
    refused = multicut(command, orders, *MACHINE, "--out", "last.xlsx", "--json", "-")
    assert (refused.status, refused.out, Path("last.xlsx").read_text()) == (2, "", "last week")
    assert "row 2" in refused.err
    assert "row 3" in refused.err


@pytest.mark.parametrize("flag", ["--out", "--json"])
@pytest.mark.parametrize("name", ["week.xlsx", "folder/../week.xlsx", "linked.xlsx"])
def test_the_input_is_never_the_output_by_any_name(multicut, orders, flag, name):
    source = orders.rename("week.xlsx")
    Path("folder").mkdir()
    Path("linked.xlsx").hardlink_to(source)
    refused = multicut("estimate", source, *MACHINE, flag, name)
    assert refused.status == 2
    assert "is the input" in refused.err
    assert source.read_text() == ORDERS


def lock_as_windows_does(monkeypatch):
    replace = Path.replace

    def refuse(source, target):
        if Path(target).name == "open.xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse)


def lock_with(mark):
    def lock(monkeypatch):
        if sys.platform == "win32":
            pytest.skip("Windows has a real lock, so no mark is looked for.")
        Path(mark).touch()

    return lock


def make_read_only(monkeypatch):
    Path("open.xlsx").chmod(0o444)


@pytest.mark.parametrize(
    "lock", [lock_as_windows_does, lock_with("~$open.xlsx"), lock_with(".~lock.open.xlsx#"), make_read_only]
)
def test_results_go_beside_a_file_that_is_open_or_read_only(multicut, monkeypatch, lock):
    for name in ("open.xlsx", "open-2.xlsx"):
        Path(name).write_text("old")
    lock(monkeypatch)
    done = multicut("estimate", "week.csv", *MACHINE, "--out", "open.xlsx")
    assert done.status == 1
    assert "open in Excel" in done.err
    assert "open-3.xlsx" in done.err
    assert Path("open.xlsx").read_text() == Path("open-2.xlsx").read_text() == "old"
    assert "Estimates" in openpyxl.load_workbook("open-3.xlsx").sheetnames


def test_a_solved_plan_still_reaches_standard_output_when_its_workbook_is_open(multicut, monkeypatch):
    Path("open.xlsx").write_text("old")
    lock_as_windows_does(monkeypatch)
    done = multicut("cut", "week.csv", *MACHINE, "--out", "open.xlsx", "--json", "-")
    assert (done.status, json.loads(done.out)["objective"]) == (1, pytest.approx(20))
    assert "Schedule" in openpyxl.load_workbook("open-2.xlsx").sheetnames


@pytest.mark.parametrize(
    ("mishap", "said"),
    [
        (OSError(errno.ENOSPC, "No space left"), "No space left"),
        (KeyboardInterrupt(), "Stopped"),
        (KeyError(7), "doctor"),
    ],
)
def test_a_write_that_stops_half_way_leaves_the_old_file_and_no_other(multicut, monkeypatch, mishap, said):
    Path("last.xlsx").write_text("last week")
    write = Path.write_bytes

    def stop(path, content):
        write(path, content[:100])
        raise mishap

    monkeypatch.setattr(Path, "write_bytes", stop)
    failed = multicut("estimate", "week.csv", *MACHINE, "--out", "last.xlsx")
    assert failed.status == 1
    assert said in failed.err
    assert (files(), Path("last.xlsx").read_text()) == (["last.xlsx", "week.csv"], "last week")


def test_a_results_file_is_not_taken_for_orders(multicut):
    assert multicut("cut", "week.csv", *MACHINE).status == 0
    refused = multicut("plan", "week-results.xlsx", *MACHINE)
    assert refused.status == 2
    assert "holds results, not orders" in refused.err


@pytest.mark.parametrize(("hours", "noted"), [("16", True), (";".join(["9"] * 7), False)])
def test_one_value_that_opens_a_closed_day_gets_a_note(multicut, hours, noted):
    multicut("new", "mill.xlsm")
    assert ("also opens Sun" in multicut("check", "mill.xlsm", "--set", f"hours={hours}").err) == noted
