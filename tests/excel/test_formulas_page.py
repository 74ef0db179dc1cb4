"""docs/formulas.md says what the functions do."""

import inspect
import re
from pathlib import Path

import pytest

from multicut_xl.excel import udfs

PAGE = (Path(__file__).parents[2] / "docs/formulas.md").read_text(encoding="utf-8")


def cells(line):
    texts = (text.strip() for text in line.split("|")[1:-1])
    return [float(text) if re.fullmatch(r"[\d.]+", text) else text for text in texts]


def worked_out(formula):
    sheet = [cells(line)[1:] for line in PAGE.splitlines() if line.startswith("| **")]

    def argument(text):
        found = re.fullmatch(r"(\w)(\d):(\w)(\d)", text)
        if not found:
            return text.strip('"')
        left, right = ("ABCDEF".index(letter) for letter in found.group(1, 3))
        return [row[left : right + 1] for row in sheet[int(found[2]) - 1 : int(found[4])]]

    name, arguments = re.fullmatch(r"=(\w+)\((.*)\)", formula).groups()
    return getattr(udfs, name)(*map(argument, arguments.split(",")))


def test_each_example_gives_what_the_page_shows():
    examples = re.findall(r"^\| `(=MC_.*?)` \| (.*?) \|", PAGE, re.MULTILINE)
    assert len(examples) == 6
    for formula, shown in examples:
        answer = worked_out(formula)
        figures = answer[0] if isinstance(answer, list) else [answer]
        decimals = len(shown.partition(".")[2])
        assert ", ".join(f"{figure:.{decimals}f}" for figure in figures) == shown
    formula, table = re.search(r"`(=MC_PATTERNS.*?)`.*?\n\n(.*?)\n\n", PAGE, re.DOTALL).groups()
    assert worked_out(formula) == [pytest.approx(cells(line)) for line in table.splitlines() if "---" not in line]


@pytest.mark.parametrize("name", udfs.__all__)
def test_the_page_lists_each_functions_arguments_in_order(name):
    parameters = inspect.signature(getattr(udfs, name)).parameters.values()
    listed = re.search(rf"^{name}\((.*)\)$", PAGE, re.MULTILINE)[1]
    for short, meaning in re.findall(r"^([A-Z]+): (.*)$", PAGE, re.MULTILINE):
        listed = listed.replace(short, meaning)
    assert listed.split(", ") == [one.name if one.default is one.empty else f"[{one.name}]" for one in parameters]
