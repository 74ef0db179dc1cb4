"""The pages that LibreOffice really makes of the sheets."""

import re
import shutil
import subprocess
import zipfile
from io import BytesIO

import pytest

from multicut_xl import report
from multicut_xl.plans import Plan
from multicut_xl.problem import Item
from multicut_xl.report.drawing.xlsx import workbook_bytes
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.studies.estimate import estimate
from tests.books import book
from tests.report.reading import page_starts, results
from tests.report.weeks import comparison

PAPERS = {"A4": 9, "Letter": 1}


def busy_days(runs=22, days=2):
    """Each run is a pattern of its own, from a head through a long name to a tail."""
    names = ("head", "a name that is long enough to take three lines of its column", "tail")
    items = [Item(f"{name}-{n}", 900, 1000) for n in range(runs) for name in names]
    lanes = [tuple(LaneGroup(3 * n + k, 1, 10**7) for k in range(3)) for n in range(runs)]
    problem = book(items, [[10**7] * days] * len(items), scenarios=2)
    return Plan(problem, "plan", tuple(Run(day, 2800, 10.0**7, own) for day in range(days) for own in lanes))


def on_paper(content, size):
    """The file names no paper, so that each printer uses its own."""
    changed = BytesIO()
    with zipfile.ZipFile(BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<pageSetup ", b'<pageSetup paperSize="%d" ' % size))
    return changed.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    if not (shutil.which("soffice") and shutil.which("pdftotext")):
        pytest.skip("needs LibreOffice and pdftotext")
    folder = tmp_path_factory.mktemp("printed")
    plan = busy_days()
    studies = report.estimate_sheets(estimate(plan.problem)) + report.compare_sheets(comparison((9e9, 8e9, 7e9, 6e9)))
    content = workbook_bytes(report.plan_sheets(plan) + studies)
    for paper, size in PAPERS.items():
        (folder / f"{paper}.xlsx").write_bytes(on_paper(content, size))
    office = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "pdf"]
    subprocess.run([*office, *(f"{paper}.xlsx" for paper in PAPERS)], cwd=folder, check=True, timeout=300)
    return folder


@pytest.fixture(params=PAPERS)
def pages(request, folder):
    """The text of each page, by the sheet that its footer names."""
    printed = subprocess.check_output(["pdftotext", "-layout", folder / f"{request.param}.pdf", "-"], encoding="utf-8")
    pages = {}
    for page in printed.split("\f")[:-1]:
        pages.setdefault(re.search(r"(\w+) +Page \d+ of", page)[1], []).append(page)
    return pages


def test_even_huge_figures_print_without_hashes(pages):
    assert list(pages) == ["Summary", "Patterns", "Schedule", "Stock", "Estimates", "Risk"]
    assert [name for name, sheet in pages.items() if "##" in "".join(sheet)] == []


def test_every_page_has_its_last_column(pages):
    assert all("Knives that move" in page and "Period" in page for page in pages["Schedule"])
    assert all("Across the roll" in page and "Day 2" in page for page in pages["Patterns"])
    assert len(pages["Risk"]) == 2


@pytest.mark.parametrize("sheet", ["Schedule", "Patterns"])
def test_no_run_or_pattern_is_split_between_pages(pages, sheet):
    assert len(pages[sheet]) > 2
    for page in pages[sheet]:
        assert set(re.findall(r"head-(\d+)", page)) == set(re.findall(r"tail-(\d+)", page)) != set()


def test_no_page_of_the_schedule_mixes_two_days(pages):
    assert {len(set(re.findall(r"Day \d", page))) for page in pages["Schedule"]} == {1}


def test_a_schedule_too_long_for_excels_page_breaks_still_starts_a_page_for_each_day(monkeypatch):
    monkeypatch.setattr("multicut_xl.report.drawing.pages.MOST_BREAKS", 3)
    sheet = results(busy_days(), "Schedule")
    assert [sheet.cell(row, 1).value for row in page_starts(sheet)] == ["Day 2"]
