"""The built zip, from set-up to removal, in that order. It changes this user's Excel, so only `.ci/windows` runs it."""

import json
import os
import shutil
import subprocess
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from multicut_xl.bundle import DRAG_AND_DROP_SCRIPT, REMOVE_SCRIPT
from multicut_xl.excel.template.built import ADD_IN
from multicut_xl.version import VERSION

if not os.environ.get("MULTICUT_BUNDLE"):
    pytest.skip("needs Wine and the zip: run .ci/windows", allow_module_level=True)

import winreg

from multicut_xl.bundle import computer
from tests.excel.formula_server import formula_server

SET_UP = "Set up Multicut.cmd"
PROGRAM = Path(os.environ["LOCALAPPDATA"], "Programs/Multicut")
DOCUMENTS = Path.home() / "Documents/Multicut"
CONFIG = Path.home() / ".xlwings/xlwings.conf"
RELEASED = Path(__file__).parents[1] / "released"
STARTUP = Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART")
OWN_PATH = r"%USERPROFILE%\tools"


def run(script, *arguments, typed="", **variables):
    """Start a script as File Explorer does, and return its exit status and what it said."""
    line = " ".join(f'"{part}"' for part in (script, *arguments))
    done = subprocess.run(f'cmd /c "{line}"', input=typed.encode(), capture_output=True, env=os.environ | variables)
    return done.returncode, (done.stdout + done.stderr).decode("cp1252", "replace")


def multicut(*arguments):
    """Run the command that set-up installed, and return what it said."""
    status, said = run(PROGRAM / "commands/multicut.cmd", *arguments)
    assert status == 0, said
    return said


def record(folder, *arguments):
    multicut(*arguments, "--json", folder / "record.json")
    return json.loads((folder / "record.json").read_text())


def users_path():
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        return winreg.QueryValueEx(key, "Path")


@pytest.fixture(scope="module", autouse=True)
def path_of_the_users_own():
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        winreg.SetValueEx(key, "Path", 0, winreg.REG_EXPAND_SZ, OWN_PATH)


@pytest.fixture(scope="module")
def unzipped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle") / "Téléchargements (mon PC)"
    with zipfile.ZipFile(os.environ["MULTICUT_BUNDLE"]) as archive:
        archive.extractall(folder)
    return folder / "Multicut"


def test_every_requirement_is_inside_with_its_licence(unzipped):
    inside = list(metadata.distributions(path=[str(unzipped / "python/Lib/site-packages")]))
    versions = {package.name.lower().replace("_", "-"): package.version for package in inside}
    assert "multicut-xl" in versions
    for package in inside:
        assert any((unzipped / "licences" / package.name).iterdir())
        for needed in map(Requirement, package.requires or []):
            if not needed.marker or needed.marker.evaluate({"extra": ""}):
                assert versions[needed.name.lower().replace("_", "-")] in needed.specifier
    assert (unzipped / "licences/python/LICENSE").exists()
    assert not list(unzipped.rglob("xlwings/pro"))


def test_a_list_dropped_before_any_set_up_is_planned_whatever_other_python_there_is(unzipped, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError")
    # Side by side the three fill the roll, and end together after 1,000 m.
    orders = tmp_path / "Aufträge für März.csv"
    orders.write_text("item,width,length,demand\nA,1200,1000,1000\nB,900,500,2000\nC,700,250,4000\n")
    flags = ["--json", tmp_path / "plan.json", "--set", "stance=nominal"]
    another = {"PYTHONPATH": str(tmp_path), "PYTHONHOME": str(tmp_path)}
    status, said = run(unzipped / DRAG_AND_DROP_SCRIPT, orders, *flags, typed="2800\n7\n3\n", **another)
    assert status == 0, said
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert [one["length"] for one in plan["runs"]] == [1000]
    assert plan["settings"]["preset"] == "mill"
    assert plan["warnings"] == []
    assert (tmp_path / "Aufträge für März-results.xlsx").exists()


@pytest.mark.skipif("MULTICUT_RELEASED_BUNDLE" not in os.environ, reason="needs the last release in git's history")
def test_the_last_release_is_set_up_first(tmp_path):
    with zipfile.ZipFile(os.environ["MULTICUT_RELEASED_BUNDLE"]) as archive:
        archive.extractall(tmp_path)
    status, said = run(tmp_path / "Multicut" / SET_UP)
    assert status == 0, said
    assert "multicut 0.1.0" in multicut("--version")
    assert (STARTUP / "multicut.xlam").read_bytes() == (RELEASED / "format_2/files/multicut.xlam").read_bytes()


def test_set_up_replaces_an_older_multicut_connects_excel_and_makes_a_new_workbook(unzipped):
    stale = "python/Lib/site-packages/multicut_xl-0.0.1.dist-info/METADATA"
    for older in (PROGRAM / stale, unzipped / stale, DOCUMENTS / "Plan.xlsm"):
        older.parent.mkdir(parents=True, exist_ok=True)
        older.write_text("older")
    status, said = run(unzipped / SET_UP)
    assert status == 0, said
    assert "ok    The solver" in said
    assert not (PROGRAM / stale).exists()
    assert [path.name for path in PROGRAM.parent.glob("Multicut*")] == ["Multicut"]
    assert sorted(path.name for path in STARTUP.iterdir()) == ["multicut.xlam"]
    assert (STARTUP / "multicut.xlam").read_bytes() == ADD_IN.read_bytes()
    assert f"multicut {VERSION}" in multicut("--version")
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, computer.APPS_KEY) as key:
        assert winreg.QueryValueEx(key, "DisplayVersion")[0] == VERSION
    assert f'"INTERPRETER_WIN","{PROGRAM}\\python\\python.exe"' in CONFIG.read_text()
    assert (DOCUMENTS / "Plan.xlsm").read_text() == "older"
    assert zipfile.is_zipfile(DOCUMENTS / "Plan 2.xlsm")
    assert users_path() == (f"{OWN_PATH};{PROGRAM}\\commands", winreg.REG_EXPAND_SZ)


def test_the_example_week_is_planned_by_the_script_beside_it(tmp_path):
    status, said = run(DOCUMENTS / DRAG_AND_DROP_SCRIPT, DOCUMENTS / "Plan 2.xlsm", "--json", tmp_path / "plan.json")
    assert status == 0, said
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert 0.9 * plan["objective"] < plan["lower_bound"] <= plan["objective"]
    assert (DOCUMENTS / "Plan 2-results.xlsx").exists()


@pytest.mark.parametrize(("folder", "workbook"), [("files", "planner.xlsm"), ("format_2/files", "tuesday.xlsm")])
def test_a_workbook_of_an_earlier_format_still_plans(tmp_path, folder, workbook):
    released = json.loads((RELEASED / folder / "plan.json").read_text())
    plan = record(tmp_path, "plan", RELEASED / folder / workbook)
    assert plan["objective"] == pytest.approx(released["objective"])


def test_a_day_is_closed_an_export_is_imported_and_a_trial_line_is_answered(tmp_path):
    """Monday ships the 2,000 pads that are due. Two lanes of pads fit, and white paper arrives on Wednesday."""
    monday = RELEASED / "format_2/files/monday.xlsm"
    tuesday = tmp_path / "Dienstag, März.xlsm"
    imported = tmp_path / "imported.xlsm"
    multicut("close", monday, "--out", tuesday)
    book = record(tmp_path, "check", tuesday)
    assert book["periods"][0] == "2030-03-05"
    assert [line["order"] for line in book["tables"]["orders"]] == ["SO-2", "SO-3"]

    header = "order,customer,item,due,quantity\n"
    (tmp_path / "export.csv").write_text(f"{header}SO-2,Example Footwear,Pad,2030-03-05,2500\n")
    multicut("import", tuesday, tmp_path / "export.csv", "--out", imported)
    book = record(tmp_path, "check", imported)
    assert [(line["order"], line["quantity"]) for line in book["tables"]["orders"]] == [("SO-2", 2500)]

    (tmp_path / "trial.csv").write_text(f"{header}T-1,Example Bakeries,Pad,2030-03-05,2000\n")
    answer = record(tmp_path, "whatif", imported, "--table", f"trial={tmp_path / 'trial.csv'}")
    # The 1,400 m that Monday left make 3,500 pads, and the two lines want 4,500.
    assert [promise["earliest"] for promise in answer["promises"]] == ["2030-03-06"]


def test_what_the_add_in_was_given_starts_a_button_and_answers_a_formula(tmp_path):
    given = Path(os.environ["APPDATA"], "Multicut")
    command = f'"{(given / "python.txt").read_text("utf-16")}" -E -P -m multicut_xl.excel.add_in'
    assert subprocess.run(f"{command} plan 1").returncode == 3  # All is loaded, but no Excel has that window.
    library = shutil.copyfile(given / "multicut-xlwings64.dll", tmp_path / "held.dll")  # It stays loaded.
    with formula_server(library, f"{command} serve $(CLSID)") as call:
        assert call("MC_LENGTH", 1400, 1000, 20, 2800, 7, 3) == 10  # Two lanes of ten cuts of 1 m.


def test_the_command_passes_on_its_exit_status():
    status, said = run(PROGRAM / "commands/multicut.cmd", "check", DOCUMENTS / "lost.csv")
    assert status == 2
    assert "lost.csv" in said


def test_removal_leaves_only_the_planners_own():
    status, said = run(PROGRAM / REMOVE_SCRIPT)
    assert status == 0, said
    assert not list(PROGRAM.glob("*"))
    assert not list(STARTUP.iterdir())
    assert "INTERPRETER" not in CONFIG.read_text()
    assert users_path() == (OWN_PATH, winreg.REG_EXPAND_SZ)
    assert (DOCUMENTS / "Plan 2.xlsm").exists()
    assert not (DOCUMENTS / DRAG_AND_DROP_SCRIPT).exists()
    with pytest.raises(FileNotFoundError):
        winreg.OpenKey(winreg.HKEY_CURRENT_USER, computer.APPS_KEY)
