"""The files that Excel must open without offering to repair them: the template, the add-in and a file of results."""

import re
import zipfile
from collections import Counter
from itertools import combinations
from xml.etree import ElementTree

import pytest
from openpyxl.worksheet.cell_range import CellRange
from openxml_audit import FileFormat, OpenXmlValidator
from pyopenvba import formula

from multicut_xl.cli import main
from multicut_xl.excel.template.built import ADD_IN, CHECKOUT_TEMPLATE
from tests.released.format_2.stored import FILES

FORMULAS = ("f", "formula", "formula1", "formula2", "definedName")
# Excel's limits, in characters, on a data validation's texts.
LONGEST = {"promptTitle": 32, "errorTitle": 32, "prompt": 255, "error": 255}


def by_the_validator(path):
    return [error.description for error in OpenXmlValidator(file_format=FileFormat.MICROSOFT_365).validate(path).errors]


def by_our_own_checks(path):
    """Return what Excel would refuse, though the schemas allow it."""
    found = []
    with zipfile.ZipFile(path) as package:
        for name in package.namelist():
            if name.startswith("customUI/") and name.endswith(".xml"):
                found += repeated_ids(ElementTree.fromstring(package.read(name)))
            elif re.fullmatch(r"xl/(workbook|worksheets/\w+|charts/chart\w+)\.xml", name):
                part = ElementTree.fromstring(package.read(name))
                found += [*overlapping_merges(part), *malformed_formulas(part), *long_texts(part), *hidden_front(part)]
    return found


def repeated_ids(ribbon):
    ids = Counter(element.get("id") for element in ribbon.iter() if element.get("id"))
    return [f"repeated id {name}" for name, times in ids.items() if times > 1]


def overlapping_merges(sheet):
    merges = [CellRange(element.get("ref")) for element in sheet.iterfind(".//{*}mergeCell")]
    return [f"overlapping merges {one} {other}" for one, other in combinations(merges, 2) if not one.isdisjoint(other)]


def malformed_formulas(part):
    for text in {element.text for tag in FORMULAS for element in part.iterfind(f".//{{*}}{tag}") if element.text}:
        try:
            formula.parse(f"=({text})")  # In brackets, a name may list several areas.
        except formula.FormulaError:
            yield f"malformed formula {text}"


def long_texts(sheet):
    for check in sheet.iterfind(".//{*}dataValidation"):
        yield from (f"too long {name}" for name, most in LONGEST.items() if len(check.get(name, "")) > most)
        if re.fullmatch('".{256,}"', check.findtext("{*}formula1", "")):
            yield "too long list"


def hidden_front(workbook):
    for view in workbook.iterfind(".//{*}workbookView"):
        if workbook.findall(".//{*}sheet")[int(view.get("activeTab", 0))].get("state"):
            yield "hidden sheet in front"


def damaged(folder, part, old, new):
    """Copy the template, with the first match of `old` in each part that is named like `part` replaced."""
    path = folder / "damaged.xlsm"
    changes = 0
    with zipfile.ZipFile(CHECKOUT_TEMPLATE) as sound, zipfile.ZipFile(path, "w") as copy:
        for name in sound.namelist():
            content = sound.read(name)
            if part in name and not changes:
                content, changes = re.subn(old.encode(), new.encode(), content, count=1)
            copy.writestr(name, content)
    assert changes
    return path


@pytest.mark.parametrize("path", [CHECKOUT_TEMPLATE, ADD_IN], ids=["template", "add-in"])
def test_the_built_files_are_sound(path):
    assert by_the_validator(path) == []
    assert by_our_own_checks(path) == []


def test_a_file_of_results_is_sound(tmp_path, quick_solver):
    assert main(["plan", str(FILES / "monday.xlsm"), "--out", str(tmp_path / "results.xlsx")]) == 0
    assert by_the_validator(tmp_path / "results.xlsx") == []
    assert by_our_own_checks(tmp_path / "results.xlsx") == []


def test_the_validator_refuses_a_damaged_workbook(tmp_path):
    findings = by_the_validator(damaged(tmp_path, "worksheets/sheet", "<sheetData>", "<sheetData><nonsense/>"))
    assert "nonsense" in " ".join(findings)


@pytest.mark.parametrize(
    ("part", "old", "new", "finding"),
    [
        ("customUI14.xml", 'id="CheckInputs"', 'id="PlanWeek"', "repeated id"),
        ("worksheets/sheet", "<mergeCell ", '<mergeCell ref="A1:ZZ999"/><mergeCell ', "overlapping merges"),
        ("worksheets/sheet", "<f>", "<f>SUM((", "malformed formula"),
        ("worksheets/sheet", "<formula1>[^<]*", f'<formula1>"{"a," * 200}"', "too long list"),
        ("workbook.xml", "<sheet ", '<sheet state="hidden" ', "hidden sheet in front"),
    ],
    ids=lambda value: value[:20],
)
def test_our_own_checks_refuse_what_the_schemas_allow(tmp_path, part, old, new, finding):
    findings = by_our_own_checks(damaged(tmp_path, part, old, new))
    assert findings != []
    assert [one for one in findings if not one.startswith(finding)] == []
