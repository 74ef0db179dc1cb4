"""The committed workbook: up to date, sound as a package, and with VBA that passes analysis."""

import os
import posixpath
import re
import shutil
import subprocess
import zipfile
from io import BytesIO
from xml.etree import ElementTree

import openpyxl
import pytest
import pyvbaanalysis
from openpyxl.worksheet.cell_range import CellRange
from pyopenvba import ExcelFile

from multicut_xl.excel.live.areas import address
from multicut_xl.excel.live.memory import COPY_INDEX_AREA
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE, VBA_PART
from multicut_xl.excel.template.__main__ import template_bytes
from multicut_xl.inputs import read_file
from multicut_xl.report import empty_sheets
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.solve import solve
from multicut_xl.tables import WORKBOOK_TABLES

MICROSOFT = "http://schemas.microsoft.com/office"


def parts(content):
    with zipfile.ZipFile(BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


PARTS = parts(CHECKOUT_TEMPLATE.read_bytes())


def substance(path):
    """Each part and each VBA module, without what tells only how and when the file was packed."""
    found = parts(path.read_bytes()) | {"docProps/core.xml": None, VBA_PART: None}
    with ExcelFile(path) as file:
        return found | {name: file.get_module(name) for name in file.module_names()}


def test_the_committed_template_is_what_its_sources_build(tmp_path):
    (tmp_path / "built.xlsm").write_bytes(template_bytes())
    built = substance(tmp_path / "built.xlsm")
    committed = substance(CHECKOUT_TEMPLATE)
    stale = sorted(name for name in built | committed if built.get(name) != committed.get(name))
    assert not stale, "Run: python -m multicut_xl.excel.template"


@pytest.mark.parametrize("mac", [False, True])
def test_the_vba_passes_analysis(mac):
    constants = {"VBA7": True, "Mac": mac, "Win32": not mac, "Win64": not mac}
    environment = pyvbaanalysis.ConditionalCompilationEnvironment(constants)
    findings = pyvbaanalysis.analyze_workbook(CHECKOUT_TEMPLATE, conditional_compilation=environment)
    assert "Buttons" in findings
    assert not any(findings.values())


def test_each_sheet_has_its_module_and_the_project_does_not_refer_to_the_add_in():
    code_names = {name.decode() for part in PARTS.values() for name in re.findall(rb'codeName="(\w+)"', part)}
    with ExcelFile(CHECKOUT_TEMPLATE) as file:
        modules = {name for name in file.module_names() if name.startswith(("Sheet", "ThisWorkbook"))}
        references = {reference.name for reference in file.vba_project().references}
    assert modules == code_names
    assert len(modules) == 1 + sum("worksheets/sheet" in name for name in PARTS)
    assert references <= {"stdole", "Office", "VBA", "Excel"}


def test_every_part_is_well_formed_typed_and_reached_by_a_relationship():
    types = {e.get("PartName") or e.get("Extension"): e.get("ContentType") for e in xml("[Content_Types].xml")}
    kinds = {}
    for name in PARTS:
        assert f"/{name}" in types or name.rpartition(".")[2] in types
        if name.endswith((".xml", ".vml")):
            xml(name)
        for link in xml(name) if name.endswith(".rels") else ():
            target = posixpath.join(name.partition("_rels/")[0], link.get("Target"))
            kinds[posixpath.normpath(target).lstrip("/")] = link.get("Type")
    assert kinds.keys() == {name for name in PARTS if not name.endswith((".rels", "[Content_Types].xml"))}
    assert types["/xl/workbook.xml"] == "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    assert types["bin"] == "application/vnd.ms-office.vbaProject"
    assert kinds[VBA_PART] == f"{MICROSOFT}/2006/relationships/vbaProject"
    (ribbon,) = (name for name, kind in kinds.items() if kind == f"{MICROSOFT}/2007/relationships/ui/extensibility")
    assert xml(ribbon).tag == f"{{{MICROSOFT}/2009/07/customui}}customUI"
    ids = [element.get("id") for element in xml(ribbon).iter() if element.get("id")]
    assert len(ids) == len(set(ids))


def xml(name):
    return ElementTree.fromstring(PARTS[name])


def test_every_input_has_its_name_and_every_setting_its_help_and_validation():
    workbook = openpyxl.load_workbook(CHECKOUT_TEMPLATE)
    assert {*WORKBOOK_TABLES, *SETTING_SPECS} - set(workbook.defined_names) == {"actuals", "done_periods"}
    sheet = workbook["Settings"]
    for name in SETTING_SPECS.keys() - {"done_periods"}:
        spec = SETTING_SPECS[name]
        cell = sheet[next(workbook.defined_names[name].destinations)[1].partition(":")[0]]
        assert spec.help in [other.value for other in sheet[cell.row]]
        assert any(cell.coordinate in check for check in sheet.data_validations.dataValidation)
    assert ("ADD_WORKBOOK_TO_PYTHONPATH", "false") in workbook["xlwings.conf"].values


def test_the_settings_for_a_first_plan_come_first():
    workbook = openpyxl.load_workbook(CHECKOUT_TEMPLATE)
    names = [cell.value for cell in workbook["Settings"]["F"] if cell.value in SETTING_SPECS]
    assert names[:3] == ["roll_width", "slitters", "cutters"]
    assert names.index("paper_cost") < names.index("min_run")


@pytest.mark.parametrize("folder", ["files", "format_2/files"])
def test_every_input_of_a_plan_is_watched_for_changes_and_those_of_older_formats_keep_their_rows(folder):
    old, new = (
        [
            cell.value
            for cell in openpyxl.load_workbook(path)["As planned"]["A"][6 : COPY_INDEX_AREA.bottom]
            if cell.value
        ]
        for path in (CHECKOUT_TEMPLATE.parent / "tests/released" / folder / "template.xlsm", CHECKOUT_TEMPLATE)
    )
    assert new[: len(old)] == old
    assert set(new) == {*WORKBOOK_TABLES, *SETTING_SPECS} - {"history", "columns"}


def test_opening_the_template_calls_no_worksheet_function():
    formulas = [formula for part in PARTS.values() for formula in re.findall(rb"<f[ >].*?</f>", part)]
    assert formulas
    assert not [formula for formula in formulas if b"MC_" in formula]
    assert b"fullCalcOnLoad" not in PARTS["xl/workbook.xml"]


def test_no_block_of_results_cuts_through_a_merged_cell():
    """Excel refuses to clear part of one."""
    workbook = openpyxl.load_workbook(CHECKOUT_TEMPLATE)
    met = [
        (CellRange(address(area)), merged)
        for sheet in empty_sheets()
        for area in sheet.layout.areas
        for merged in workbook[sheet.name].merged_cells.ranges
    ]
    assert met
    assert all(block.isdisjoint(merged) or block.issuperset(merged) for block, merged in met)


def test_the_example_week_can_be_run_and_leaves_no_order_short():
    problem = read_file(CHECKOUT_TEMPLATE)
    plan = solve(problem, "plan", quick=True)
    assert problem.lines
    assert problem.settings.change_cost
    assert plan.web_length_left.min() >= -1e-6
    assert len(problem.items) == 20
    assert problem.warnings == ()
    assert not plan.pieces_short_at_end.any()
    assert plan.length_by_period[problem.periods.index("Sun")] == 0
    assert len(plan.runs) <= 60


@pytest.mark.skipif(not shutil.which("soffice") and not os.environ.get("CI"), reason="LibreOffice is not installed")
def test_libreoffice_opens_the_template_and_shows_no_error_value(tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path, CHECKOUT_TEMPLATE]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    saved = tmp_path / "workbook_template.xlsx"
    cells = [cell for sheet in openpyxl.load_workbook(saved, data_only=True) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "e"]
    assert read_file(saved).items == read_file(CHECKOUT_TEMPLATE).items
