"""Files dropped on the bundle's script, with the planner's answers on standard input."""

import io
import sys

import pytest

from multicut_xl import cli
from multicut_xl.bundle.dropping import SETTINGS_FILE, plan_dropped
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE
from multicut_xl.faults import InputError
from multicut_xl.inputs import read_file
from tests.released.format_2.stored import FILES


@pytest.fixture
def orders(tmp_path):
    path = tmp_path / "März list.csv"
    path.write_text("item,width,length,demand\nA,1400,1000,20\n")
    return path


@pytest.fixture
def drop(tmp_path, monkeypatch):
    """Drop files, and return the settings that each file was to be planned with, or None where it was refused."""

    def read_only(arguments):
        overrides = dict(flag.removeprefix("--set=").split("=") for flag in arguments if flag.startswith("--set="))
        try:
            read.append(read_file(arguments[1], overrides).settings)
        except InputError:
            read.append(None)
        return cli.DONE if read[-1] else cli.REFUSED

    def dropped(*files, typed=""):
        read.clear()
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        plan_dropped([*map(str, files)], tmp_path / "Multicut", lambda results: None)
        return list(read)

    read = []
    monkeypatch.setattr(cli, "main", read_only)
    return dropped


def test_the_results_are_saved_beside_the_list_and_shown(orders, tmp_path, monkeypatch, quick_solver):
    monkeypatch.setattr(sys, "stdin", io.StringIO("2800\n7\n3\n"))
    shown = []
    assert plan_dropped([str(orders)], tmp_path / "Multicut", shown.append) == 0
    assert shown == [tmp_path / "März list-results.xlsx"]
    assert shown[0].exists()


def test_the_machine_is_asked_for_once_and_is_not_forced_on_a_workbook(drop, orders, capsys):
    drop(orders, typed="3000\n5\n2\n")
    again, workbook = drop(orders, CHECKOUT_TEMPLATE)
    assert (again.roll_width, again.slitters, again.cutters) == ((3000,), 5, 2)
    assert "roll_width=3000" in capsys.readouterr().out
    assert workbook == read_file(CHECKOUT_TEMPLATE).settings


@pytest.mark.parametrize("typed", ["wide\n7\n3\n", "280\n7\n3\n", "\n\n\n", "2800\n", ""])
def test_a_slip_or_no_answer_is_refused_and_not_kept(drop, orders, typed):
    assert drop(orders, typed=typed) == [None]
    assert drop(orders, typed="2900\n7\n3\n")[0].roll_width == (2900,)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_added_in_notepad_are_used_and_kept(drop, orders, tmp_path, encoding):
    kept = tmp_path / "Multicut" / SETTINGS_FILE
    kept.parent.mkdir()
    kept.write_text("# Maschine für Karton\nSetup cost = 50\n\nroll width=3000", encoding=encoding)
    drop(orders, typed="7\n3\n")
    (settings,) = drop(orders)
    assert (settings.setup_cost, settings.roll_width, settings.slitters) == (50, (3000,), 7)


def test_a_list_is_planned_at_a_mills_costs_and_an_old_workbook_at_its_own(drop, orders, tmp_path):
    listed, workbook = drop(orders, FILES / "monday.xlsm", typed="2800\n7\n3\n")
    assert listed.preset == "mill"
    assert workbook.preset == "research"
    with (tmp_path / "Multicut" / SETTINGS_FILE).open("a") as kept:
        kept.write("preset=research\n")
    assert drop(orders)[0].preset == "research"


def test_a_file_that_is_lost_does_not_stop_the_others(drop, orders, capsys):
    assert len(drop("R", orders, typed="2800\n7\n3\n")) == 1
    assert "There is no file R." in capsys.readouterr().err


def test_a_double_click_says_what_to_do(drop, capsys):
    assert drop() == []
    assert "Drag a saved workbook" in capsys.readouterr().err


@pytest.mark.parametrize("unit", ["in", "cm"])
def test_a_roll_width_in_a_flags_unit_is_asked_for_in_that_unit_and_not_kept(drop, tmp_path, capsys, unit):
    small = tmp_path / "small.csv"
    small.write_text("item,width,length,demand\nA,40,30,20\n")
    (settings,) = drop(small, f"--set=unit={unit}", typed="110\n7\n3\n")
    assert settings.roll_width == (110,)
    assert f"Roll width ({unit}):" in capsys.readouterr().out
    (without_the_flag,) = drop(small, typed="2800\n7\n3\n")
    assert without_the_flag.roll_width == (2800,)


def test_settings_kept_in_millimetres_are_asked_for_again_in_inches(drop, tmp_path, capsys):
    small = tmp_path / "small.csv"
    small.write_text("item,width,length,demand\nA,40,30,20\n")
    kept = tmp_path / "Multicut" / SETTINGS_FILE
    kept.parent.mkdir()
    kept.write_text("roll_width=2800\nslitters=7\ncutters=3\nedge_trim=20\nmin_run=100\n")
    (settings,) = drop(small, "--set=unit=in", typed="110\n0.75\n330\n")
    assert (settings.roll_width, settings.edge_trim, settings.min_run, settings.slitters) == ((110,), 0.75, 330, 7)
    assert "Shortest run (ft):" in capsys.readouterr().out
    (without_the_flag,) = drop(small)
    assert without_the_flag.roll_width == (2800,)
