"""`multicut install` and `doctor`, in a home folder of the test's own."""

import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import pytest
import xlwings

from multicut_xl.excel.setup import defender, doctor, excel_check, install, places
from multicut_xl.excel.setup.doctor import Finding
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE
from tests.excel.add_in_desk import AddInDesk
from tests.excel.desk import Desk

ADD_IN = Path(xlwings.__file__).parent / "addin/xlwings.xlam"
# Where xlwings' own command puts the add-in, and where the add-in looks for its settings.
PLACES = {
    "WIN": ("Roaming/Microsoft/Excel/XLSTART/xlwings.xlam", ".xlwings/xlwings.conf"),
    "MAC": (
        "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/xlwings.xlam",
        "Library/Containers/com.microsoft.Excel/Data/xlwings.conf",
    ),
}


@pytest.fixture
def pretend(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setattr(doctor, "_check_excel", lambda: Finding(True, "Excel was tried."))
    return lambda system: monkeypatch.setattr(places, "system", lambda: system)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("system", PLACES)
def test_install_keeps_other_settings_and_changes_nothing_the_second_time(pretend, system, tmp_path):
    pretend(system)
    add_in, config = (tmp_path / place for place in PLACES[system])
    config.parent.mkdir(parents=True)
    config.write_bytes(f'"PYTHONPATH","caf\xe9"\n"Interpreter_{system}","old"\n'.encode("latin-1"))
    install.install()
    assert add_in.read_bytes() == ADD_IN.read_bytes()
    assert config.read_bytes().decode("latin-1").splitlines() == [
        '"PYTHONPATH","caf\xe9"',
        f'"INTERPRETER_{system}_BEFORE_MULTICUT","old"',
        f'"INTERPRETER_{system}","{places.python_path_for_excel()}"',
    ]
    script = tmp_path / f"Library/Application Scripts/com.microsoft.Excel/xlwings-{xlwings.__version__}.applescript"
    assert script.exists() == (system == "MAC")
    once = files(tmp_path)
    install.install()
    assert files(tmp_path) == once


@pytest.mark.parametrize("system", PLACES)
@pytest.mark.parametrize("before", ["", "old"])
def test_uninstall_leaves_only_what_someone_who_used_xlwings_still_needs(pretend, system, before, tmp_path):
    pretend(system)
    add_in, config = (tmp_path / place for place in PLACES[system])
    lines = ['"SHOW CONSOLE","True"', *([f'"INTERPRETER_{system}","old"'] if before else [])]
    config.parent.mkdir(parents=True)
    config.write_text("\n".join(lines))
    install.install()
    install.uninstall()
    assert config.read_text().splitlines() == lines
    assert add_in.exists() == bool(before)
    assert all("xlwings" in path.name for path in files(tmp_path))
    assert before or list(files(tmp_path)) == [config]


def test_the_bundle_adds_no_xlwings_add_in_but_keeps_one_up_to_date(pretend, tmp_path):
    pretend("WIN")
    add_in = tmp_path / PLACES["WIN"][0]
    install.install(xlwings_too=False)
    assert [path.name for path in add_in.parent.iterdir()] == ["multicut.xlam"]
    add_in.write_bytes(b"another version")
    install.install(xlwings_too=False)
    assert add_in.read_bytes() == ADD_IN.read_bytes()


def test_uninstall_leaves_alone_what_another_python_has_installed_since(pretend, tmp_path, monkeypatch):
    pretend("MAC")
    install.install()
    installed = files(tmp_path)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "older"))
    assert "another Python" in install.uninstall()[0]
    assert files(tmp_path) == installed


@pytest.mark.parametrize("button_works", [True, False])
def test_doctor_names_defenders_rule_unless_excel_gets_through(pretend, monkeypatch, button_works):
    pretend("MAC")
    monkeypatch.setattr(defender, "obstacles", lambda: [defender.BLOCKS_PYTHON])
    monkeypatch.setattr(doctor, "_check_solver", lambda: Finding(True, ""))
    monkeypatch.setattr(doctor, "_check_excel", lambda: Finding(button_works, ""))
    install.install()
    named = [line for line in doctor.doctor()[1] if "D4F940AB-401B-4EFC-AADC-AD5F3C50688A" in line]
    assert [line[:4] for line in named] == ([] if button_works else ["MEND"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
def test_on_a_mac_a_python_with_a_space_in_its_path_gets_a_launcher(pretend, tmp_path, monkeypatch):
    pretend("MAC")
    (tmp_path / "my python").symlink_to(sys.executable)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "my python"))
    install.install()
    unquoted = f'{places.read_config("INTERPRETER_MAC")} -c "print(6 * 7)"'
    assert subprocess.run(unquoted, shell=True, capture_output=True, text=True).stdout == "42\n"


def test_uninstall_removes_the_mac_launcher(pretend, tmp_path, monkeypatch):
    pretend("MAC")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "my python"))
    install.install()
    assert (tmp_path / ".multicut/python").exists()
    install.uninstall()
    assert not (tmp_path / ".multicut").exists()


def test_doctor_finds_what_install_mends_and_then_tries_excel(pretend, tmp_path, monkeypatch):
    pretend("MAC")
    monkeypatch.setattr(doctor, "_check_solver", lambda: Finding(True, ""))
    well, lines = doctor.doctor()
    assert not well
    assert sum(line.startswith("MEND") and "multicut install" in line for line in lines) == 4
    install.install()
    well, lines = doctor.doctor()
    assert well
    assert f"version {xlwings.__version__}" in lines[2]
    assert "Excel was tried." in lines[-1]
    (tmp_path / PLACES["MAC"][0]).write_bytes(b"another version")
    well, lines = doctor.doctor()
    assert not well
    assert f"is not version {xlwings.__version__}" in lines[2]
    install.install()
    (tmp_path / PLACES["MAC"][0]).with_name("multicut.xlam").write_bytes(b"another version")
    well, lines = doctor.doctor()
    assert not well
    assert "multicut.xlam is for another Python, or another version" in lines[-1]


def test_on_windows_doctor_looks_for_the_dll_where_the_add_in_does(pretend, tmp_path, monkeypatch):
    pretend("WIN")
    python = tmp_path / "env/Scripts/python.exe"
    python.parent.mkdir(parents=True)
    python.touch()
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setattr(doctor, "_check_solver", lambda: Finding(True, ""))
    install.install()
    assert ["DLL" in line for line in doctor.doctor()[1] if line.startswith("MEND")] == [True]
    (tmp_path / f"env/xlwings64-{xlwings.__version__}.dll").touch()
    install.install()
    assert doctor.doctor()[0]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [("maxsize", 2**31 - 1, "32-bit"), ("base_prefix", r"C:\Program Files\WindowsApps\Python", "Microsoft Store")],
)
def test_doctor_finds_a_python_that_will_not_do(pretend, monkeypatch, name, value, words):
    pretend("")
    monkeypatch.setattr(doctor, "_check_solver", lambda: Finding(True, ""))
    with patch.object(sys, name, value):
        well, lines = doctor.doctor()
    assert not well
    assert lines[0].startswith("MEND")
    assert words in lines[0]


def test_without_excel_both_say_what_works(pretend, tmp_path):
    pretend("")
    well, lines = doctor.doctor()
    assert well
    assert "`multicut plan`" in lines[-1]
    assert "`multicut plan`" in install.install()[-1]
    assert files(tmp_path) == {}


def test_doctor_finds_a_solver_that_does_not_load(pretend, monkeypatch, tmp_path):
    pretend("")
    (tmp_path / "mip.py").write_text("raise OSError('no libCbc')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    well, lines = doctor.doctor()
    assert not well
    assert lines[1].startswith("MEND")
    assert "no libCbc" in lines[1]
    assert "reinstall" in lines[1]


@pytest.mark.parametrize(
    ("system", "formula", "add_in", "verdict"),
    [
        ("WIN", "=5*2", True, (True, "worked out MC_LENGTH")),
        ("WIN", '="Needs Python"', True, (False, "Needs Python")),
        ("MAC", "", True, (True, "need Excel for Windows")),
        ("WIN", "", False, (False, "add-in is missing")),
    ],
)
def test_the_trial_in_excel_presses_a_button_and_judges_a_formula(pretend, system, formula, add_in, verdict):
    pretend(system)
    desk = Desk(CHECKOUT_TEMPLATE)
    desk.add_in = add_in
    with desk.calling(), patch.object(excel_check, "FORMULA", formula):  # pyOpenVBA's cells cannot call VBA.
        well, text = excel_check.try_workbook(desk.book)
    assert well == verdict[0]
    assert verdict[1] in text
    assert ("Single cutter" in desk.text("Estimates") and "about" in desk.text("Estimates")) == add_in


@pytest.mark.parametrize(("status", "works"), [(None, True), (1, False)])
def test_the_trial_presses_the_add_ins_button_too(monkeypatch, status, works):
    monkeypatch.setattr(excel_check, "WAIT_SECONDS", 0)
    desk = AddInDesk(CHECKOUT_TEMPLATE)
    desk.status = status
    with desk.calling():
        assert excel_check.try_add_in(desk.book)[0] == works
    assert len(desk.commands) == 1
