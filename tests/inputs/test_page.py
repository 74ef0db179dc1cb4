"""The manual's page on inputs says what the reader does."""

import re
from dataclasses import MISSING
from pathlib import Path

import pytest

from multicut_xl.settings import FORMAT_VERSION, MAX_ITEMS, SETTING_SPECS
from multicut_xl.tables import TABLE_SPECS
from tests.inputs.mill import planned
from tests.inputs.saving import orders, read

PAGE = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
FORECAST, LINES, MACHINES, PERIODS = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)
MARKS = {1: "", 2: "†", 3: "‡"}
HEADINGS = {"actuals": "Closing a day", "shipments": "Closing a day", "trial_settings": "What if"}
TOLD_ELSEWHERE = ("columns", "ran", "trial")


def section(heading):
    return re.split(r"\n#+ ", PAGE.partition(f"# {heading}\n")[2])[0]


def rows_under(heading):
    return [line for line in section(heading).splitlines() if line.startswith(("| `", "| **`"))]


def settings_row(name, spec):
    values = spec.default if isinstance(spec.default, tuple) else [spec.default]
    default = ";".join(str(value).removesuffix(".0") for value in values if value is not None)
    default = "required" if spec.default is MISSING else default or "none"
    return f"| `{name}`{MARKS[spec.since_format]} | {default} | {spec.help} |"


def marked(column, table):
    name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
    return name + MARKS[column.since_format] if column.since_format > table.since_format else name


def test_the_table_of_settings_is_in_step_with_their_declarations():
    assert rows_under("Settings") == [settings_row(name, spec) for name, spec in SETTING_SPECS.items()]


def test_each_choice_of_a_setting_is_named():
    for name, spec in SETTING_SPECS.items():
        assert [choice for choice in spec.choices if choice not in settings_row(name, spec)] == []


@pytest.mark.parametrize(
    "name", [name for name, spec in TABLE_SPECS.items() if not spec.period_column and name not in TOLD_ELSEWHERE]
)
def test_each_tables_columns_are_in_step_with_their_declarations(name):
    table = TABLE_SPECS[name]
    heading = HEADINGS.get(name, name)
    columns = table.columns_by_name.values()
    assert [column.name for column in columns if marked(column, table) not in section(heading)] == []
    assert set(rows_under(heading)) <= {f"| {marked(column, table)} | {column.help} |" for column in columns}


def test_every_table_is_listed_with_its_limit_and_its_format():
    cells = [row.strip("| ").split(" | ") for row in rows_under("Tables")]
    limits = {name: "".join(own[2:]) for own in cells for name in own[0].split(", ")}
    declared = {
        f"`{name}`{MARKS[spec.since_format]}": f"{spec.max_rows:,}" if spec.since_format > 1 else ""
        for name, spec in TABLE_SPECS.items()
    }
    assert limits == declared | {"`items`": f"{MAX_ITEMS:,}"}
    assert f"`format_version` is {FORMAT_VERSION}." in PAGE


def test_the_examples_read_as_they_stand():
    by_period = read(FORECAST)
    lines = read(LINES)
    assert orders(by_period) == [("Lid", 640, 900, [1400, 0, 950]), ("Tray", 812.5, 1250, [300, 320, 0])]
    assert orders(lines) == [("Lid", 640, 900, [1400, 0, 0]), ("Tray", 812.5, 1250, [0, 0, 300])]
    assert by_period.warnings == lines.warnings == ()


def test_the_example_machines_have_the_hours_that_the_page_says():
    problem = planned(LINES, machines=MACHINES, periods=PERIODS)
    assert (problem.working_minutes[1] / 60).tolist() == [8, 0, 8]
