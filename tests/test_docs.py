"""The examples and links of the README and the manual, as they stand."""

import json
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

import multicut_xl as mc
from multicut_xl.cli import main

ROOT = Path(__file__).parents[1]
README, GUIDE, PYTHON = ROOT / "README.md", ROOT / "docs" / "guide.md", ROOT / "docs" / "python.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md"))]

pytestmark = pytest.mark.usefixtures("quick_solver")


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))


def run_commands(page, capsys):
    """Every `multicut` command, without the installing before it. Returns what the last printed."""
    for command in re.findall(r"\bmulticut (.*)", blocks(page, "sh")):
        capsys.readouterr()
        assert main(shlex.split(command)) == 0, command
    return capsys.readouterr().out


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "workbook_template.xlsm", tmp_path)
    Path("orders.csv").write_text(blocks(README, "csv"))
    Path("week.csv").write_text(blocks(PYTHON, "csv"))


def test_the_readmes_commands_make_the_files_that_it_names_and_the_guide_goes_on_to_tuesday(capsys):
    run_commands(README, capsys)
    assert all(Path(name).exists() for name in ("workbook_template-results.xlsx", "orders-results.xlsx", "mill.xlsm"))
    Path("ran.csv").write_text(blocks(GUIDE, "csv"))
    run_commands(GUIDE, capsys)
    assert "Changes" in openpyxl.load_workbook("next-results.xlsx").sheetnames
    cartons_sleeves_and_dividers = mc.read("next.xlsm").items
    assert cartons_sleeves_and_dividers["backlog"].tolist() == [900 - 3 * 250, 0, 0]
    assert cartons_sleeves_and_dividers["stock"].tolist() == [0, 4 * 725 - 1500, 849 - 700]


def test_the_manuals_commands_run(capsys):
    assert json.loads(run_commands(PYTHON, capsys))["job"] == "estimate"
    assert Path("plan.eml").exists()


@pytest.mark.parametrize(
    ("page", "texts"), [(README, ["roll_width", "Mon"]), (PYTHON, ["single_cutter", "realised_mean", "mm wide"])]
)
def test_the_python_runs(page, texts, capsys):
    exec(blocks(page, "python"), {})
    printed = capsys.readouterr().out
    assert all(text in printed for text in texts)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / (file or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
