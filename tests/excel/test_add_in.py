"""The add-in as a file, and how it starts Python: a workbook never chooses what runs."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
import pyvbaanalysis
import xlwings
from pyopenvba import ExcelFile

from multicut_xl.excel import add_in, udfs
from multicut_xl.excel.setup import places
from multicut_xl.excel.setup.add_in import files
from multicut_xl.excel.template.__main__ import add_in_bytes
from multicut_xl.excel.template.built import ADD_IN, CHECKOUT_TEMPLATE
from tests.excel import windows
from tests.excel.add_in_desk import APPDATA, AddInDesk, own_workbook, words
from tests.excel.template.test_template import substance
from tests.excel.test_buttons import AT_REST

RELEASED = Path(__file__).parents[1] / "released/files/planner.xlsm"
MARKING = "open(__file__.partition('.zip')[0] + '.ran', 'w').close()\n"
SETTINGS = [["INTERPRETER_WIN", "other.exe"], ["INTERPRETER_MAC", "other"], ["PYTHONPATH", "."], ["UDF MODULES", "x"]]
CASES = {
    "a sheet of settings": ("mine.xlsx", [("xlwings.conf", SETTINGS)]),
    "a sheet of code": ("mine.xlsx", [("x.py", [[MARKING]])]),
    "files beside it": ("mine.xlsx", []),
    "an ampersand": ("R&echo D.xlsx", []),
    "a percent sign": ("%TEMP% 100%.xlsx", []),
    "an apostrophe": ("Monday's'); (1.xlsx", []),
}


def plant(folder):
    """Each file only leaves a mark beside itself if it is run."""
    (folder / "xlwings.conf").write_text("".join(f'"{key}","{value}"\n' for key, value in SETTINGS))
    with zipfile.ZipFile(folder / "mine.zip", "w") as package:
        for name in ("multicut_xl.py", "xlwings.py", "numpy.py"):
            (folder / name).write_text(MARKING)
            package.writestr(name, MARKING)


def tabs(path):
    with zipfile.ZipFile(path) as package:
        (name,) = (name for name in package.namelist() if name.startswith("customUI"))
        text = package.read(name).decode()
    return re.findall(r'xmlns:mc="(.*?)"', text), ElementTree.fromstring(text).findall(".//{*}tab")


def procedures(path):
    with ExcelFile(path) as file:
        return set(re.findall(r"Sub (\w+)\(", "".join(file.vba_modules().values())))


def test_the_committed_add_in_is_what_its_sources_build_and_is_typed_as_one(tmp_path):
    built = tmp_path / "built.xlam"
    built.write_bytes(add_in_bytes())
    assert substance(built) == substance(ADD_IN), "Run: python -m multicut_xl.excel.template"
    assert b"application/vnd.ms-excel.addin.macroEnabled.main+xml" in substance(ADD_IN)["[Content_Types].xml"]


@pytest.mark.parametrize("system", [{"Mac": 1}, {"Win32": 1}, {"Win32": 1, "Win64": 1}], ids=str)
def test_its_vba_passes_analysis(system):
    constants = {"VBA7": 1, "Mac": 0, "Win32": 0, "Win64": 0} | system
    environment = pyvbaanalysis.ConditionalCompilationEnvironment(constants)
    findings = pyvbaanalysis.analyze_workbook(ADD_IN, conditional_compilation=environment)
    assert "Host" in findings
    assert not any(findings.values())


def test_its_tab_has_all_of_a_workbooks_buttons_and_hides_the_workbooks_tab():
    (theirs, (workbooks,)) = tabs(CHECKOUT_TEMPLATE)
    (ours, (hidden, own)) = tabs(ADD_IN)
    assert ours == theirs != []
    assert hidden.attrib == {"idQ": workbooks.get("idQ"), "visible": "false"}
    assert workbooks.attrib.keys() == {"idQ", "label"}
    assert own.attrib.keys() == {"id", "label"}
    fewer, more = ({button.get("id") for button in tab.findall(".//{*}button")} for tab in (workbooks, own))
    assert fewer < more
    assert more - fewer == {"NewWorkbook", "PlanThisList", "NextWeek", "MendFormulas"}
    assert more <= procedures(ADD_IN)


def test_no_planners_workbook_has_a_macro_that_its_tab_could_run_by_mistake():
    """Excel looks for a callback in every open workbook."""
    callbacks = {button.get("onAction") for button in tabs(ADD_IN)[1][1].findall(".//{*}button")}
    assert callbacks
    assert callbacks <= procedures(ADD_IN) - procedures(CHECKOUT_TEMPLATE) - procedures(RELEASED)


def test_starting_excel_and_opening_a_workbook_start_no_python_and_describe_the_formulas(tmp_path):
    """Excel refuses the descriptions on its Start screen."""
    desk = AddInDesk()
    assert desk.wizard == {}
    desk.open(own_workbook(tmp_path / "mine.xlsx"))
    desk.idle()
    assert (desk.commands, desk.loaded, sorted(desk.wizard), desk.timers) == ([], [], udfs.__all__, [])


@pytest.mark.parametrize("case", CASES)
def test_no_workbook_changes_the_commands_for_a_button_or_a_formula(case, tmp_path, monkeypatch, served):
    name, sheets = CASES[case]
    if case == "files beside it":
        plant(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delitem(windows.udfs.udf_modules, udfs.__name__)  # On the first call, xlwings looks for sheets of code.
    desk = AddInDesk(own_workbook(tmp_path / name, sheets=sheets))
    searched = list(sys.path)
    assert desk.formula("MC_LENGTH", "Orders!B2", "Orders!C2", "Orders!E2", 2800.0, 7.0, 3.0) == ((10,),)
    desk.press("QuickEstimate")
    start = f'"{sys.executable}" -E -P -m multicut_xl.excel.add_in'
    assert desk.commands == [f"{start} serve $(CLSID)", f"{start} estimate 1"]
    assert "Single cutter 32.5 " in desk.text("Estimates")
    assert desk.boxes == []
    assert sys.path == searched
    assert not list(tmp_path.rglob("*.ran"))


def test_the_real_command_imports_the_same_modules_in_a_folder_of_planted_files(tmp_path, monkeypatch):
    """A formula's command differs only in its last words. With no Excel, a button's ends once all is imported."""
    desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx"))
    desk.status = 0
    desk.press("PlanWeek")
    python, *arguments = words(desk.commands[0])
    monkeypatch.setenv("PYTHONPATH", ".")

    def imported(arguments):
        done = subprocess.run([python, "-X", "importtime", *arguments], cwd=tmp_path, capture_output=True, text=True)
        return done.returncode, sorted(re.findall(r"\| +([\w.]+)$", done.stderr, re.MULTILINE))

    status, modules = imported(arguments)
    assert status == add_in.EXCEL_UNREACHABLE
    assert {"xlwings", "numpy", "multicut_xl.excel.buttons"} <= set(modules)
    plant(tmp_path)
    assert imported(arguments) == (status, modules)
    assert not list(tmp_path.glob("*.ran"))
    imported([word for word in arguments if word != "-P"])
    assert [path.name for path in tmp_path.glob("*.ran")] == ["multicut_xl.py.ran"]


def test_the_formulas_server_leaves_the_workbooks_folder_and_spares_other_excels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "xlwings._xlwindows", windows.engine)
    monkeypatch.setattr(windows.engine.Apps, "cleanup", lambda: "ends them")
    seen = []
    monkeypatch.setattr(xlwings, "serve", lambda name: seen.extend([name, Path.cwd(), windows.engine.Apps.cleanup()]))
    assert add_in.main("serve", "{1}") == 0
    assert seen == ["{1}", Path(sys.prefix).resolve(), None]


def test_words_that_a_shape_passes_to_the_macro_never_reach_a_command(tmp_path):
    desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx"))
    for macro in ("Press", "StartPython"):
        desk.press(macro, "plan 1 & echo")
    assert desk.commands == []
    assert desk.state == AT_REST


@pytest.mark.parametrize(
    ("mac", "status", "advice"), [(False, 1, "install"), (False, 3, "doctor"), (True, 1, "doctor")]
)
def test_a_python_that_fails_leaves_a_sentence_and_excel_at_rest(tmp_path, mac, status, advice):
    desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx"), mac)
    desk.status = status
    desk.press("PlanWeek")
    assert len(desk.boxes) == 1
    assert f'"multicut {advice}"' in desk.boxes[0]
    assert desk.state == AT_REST


@pytest.mark.parametrize("bits", [32, 64])
def test_without_its_files_a_formula_and_a_button_say_what_to_run(tmp_path, bits, served):
    desk = AddInDesk(own_workbook(tmp_path / "mine.xlsx"), bits=bits)
    library = rf"{APPDATA}\Multicut\multicut-xlwings{bits}.dll"
    disk = desk.disk
    desk.disk = {}
    desk.press("PlanWeek")
    assert "multicut doctor" in desk.formula("MC_TARGET", 100.0)
    assert "multicut install" in desk.boxes[0]
    assert desk.commands == []
    desk.disk = disk
    assert desk.formula("MC_TARGET", 100.0) == ((110,),)
    assert desk.loaded == [library]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_the_macs_script_starts_a_python_whose_path_is_awkward(tmp_path, monkeypatch):
    python = tmp_path / 'it\'s "é" & $HOME'
    python.write_text(f'#!/bin/sh\necho "$@" >> {tmp_path}/said\n')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setattr(places, "system", lambda: "MAC")
    script = next(content.decode() for path, content in files().items() if path.suffix == ".applescript")
    for text in re.findall(r'do shell script "((?:[^"\\]|\\.)*)"', script):
        subprocess.run(["sh", "-c", re.sub(r"\\(.)", r"\1", text)], check=True)
    assert (tmp_path / "said").read_text() == "-E -P -c import multicut_xl\n-E -P -m multicut_xl.excel.add_in\n"
