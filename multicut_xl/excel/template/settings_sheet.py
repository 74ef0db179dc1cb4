"""The Settings sheet has a named cell for each setting, as `SETTING_SPECS` declares it.

The "preset" is Multicut's own choice of a cost. It fills in each of the `PRESET_COSTS` that the planner leaves empty.
`size_unit` is the workbook's unit of sizes, such as "mm".
"""

from __future__ import annotations

from dataclasses import MISSING
from typing import Any

from xlsxwriter.utility import xl_range_abs

from multicut_xl.excel.live import memory
from multicut_xl.excel.live.entries import fit_to_cells
from multicut_xl.excel.template.cells import INPUT, add_titled_sheet, number_check, text_height, write_unit_label
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Style
from multicut_xl.report.drawing.xlsx import write_entry
from multicut_xl.settings import NON_NUMERIC_KINDS, SETTING_SPECS, SettingSpec

ROLL_WIDTH_CELLS = 4  # There are more only if more widths are entered.
HELP_LETTERS_PER_LINE = 62
FIRST_GROUP = "For a first plan"
FIRST_SETTINGS = ("roll_width", "slitters", "cutters", "unit", "edge_trim", "speed", "hours", "paper_cost")
NUMBER_FORMATS = {"date": "yyyy-mm-dd", "time": "hh:mm"}
# XlsxWriter counts columns and rows from 0. The column "If empty" shows the cost that the preset chose.
LABEL_COLUMN, VALUE_COLUMN, IF_EMPTY_COLUMN, UNIT_COLUMN, HELP_COLUMN, NAME_COLUMN = range(6)
COLUMN_PIXELS = {
    LABEL_COLUMN: 130,
    VALUE_COLUMN: 130,
    IF_EMPTY_COLUMN: 90,
    UNIT_COLUMN: 150,
    HELP_COLUMN: 400,
    NAME_COLUMN: 130,
}
_PLAIN: Style = {**look.LINED, "valign": "vcenter"}
_GREY: Style = {**_PLAIN, **look.NOTE}


def add_settings(workbook: Any, entered: dict[str, list[Any]], size_unit: str) -> None:
    """Add the Settings sheet. `entered` has values by setting, and any other setting shows its default."""
    sheet = add_titled_sheet(workbook, "Settings")
    for column, pixels in COLUMN_PIXELS.items():
        sheet.set_column_pixels(column, column, pixels)
    note = "Type in the shaded cells. Only the first group is needed. Costs are in any one currency."
    sheet.write_string("A2", note, workbook.add_format(look.NOTE))
    row = 2
    for group, names in _names_by_group().items():
        sheet.set_row(row, 8)  # A low, empty row keeps the groups apart.
        _add_group_header(workbook, sheet, row + 1, group, names)
        row += 2
        for name in names:
            values = _cell_values(name, entered)
            _add_setting(workbook, sheet, row, name, values, size_unit)
            row += len(values)


def _names_by_group() -> dict[str, list[str]]:
    """Return the names of the settings under each heading. Those that a first plan needs are a group of their own."""
    groups = {FIRST_GROUP: list(FIRST_SETTINGS)}
    for name, spec in SETTING_SPECS.items():
        is_only_in_older_workbooks = name in memory.FORMAT_2_ONLY_INPUTS
        if name not in FIRST_SETTINGS and not is_only_in_older_workbooks:
            groups.setdefault(spec.group, []).append(name)
    return groups


def _cell_values(name: str, entered: dict[str, list[Any]]) -> list[Any]:
    """Return a value for each of a setting's cells: what was entered, or else the default. None is an empty cell."""
    values = entered.get(name, _default_values(name))
    cell_count = max(ROLL_WIDTH_CELLS, len(values)) if name == "roll_width" else 1
    return fit_to_cells(values, cell_count)


def _default_values(name: str) -> list[Any]:
    """Return what a setting's cells hold where nothing was entered. A cost stays empty, for the preset to choose."""
    default = SETTING_SPECS[name].default
    has_no_default = default is MISSING or default == ""
    if has_no_default or name in PRESET_COSTS:
        return []
    return list(default) if isinstance(default, tuple) else [default]


def _add_group_header(workbook: Any, sheet: Any, row: int, group: str, names: list[str]) -> None:
    """Write the dark row above a group of settings. Only a group with preset costs has the heading "If empty"."""

    def write_heading(column: int, text: str, **alignment: Any) -> None:
        """Write one column's heading. `alignment` has XlsxWriter's format properties, such as `indent`."""
        sheet.write_string(row, column, text, workbook.add_format({**look.BAND, **alignment}))

    has_preset_costs = any(name in PRESET_COSTS for name in names)
    write_heading(LABEL_COLUMN, group)
    write_heading(VALUE_COLUMN, "Value", align="right")
    write_heading(IF_EMPTY_COLUMN, "If empty" if has_preset_costs else "", align="right")
    write_heading(UNIT_COLUMN, "Unit", indent=1)
    write_heading(HELP_COLUMN, "What it means")
    write_heading(NAME_COLUMN, "Name in formulas")


def _add_setting(workbook: Any, sheet: Any, first_row: int, name: str, values: list[Any], size_unit: str) -> None:
    """Write a setting with a row for each of its values, give its cells their name, and check what is typed in them."""
    for row, value in enumerate(values, first_row):
        _write_setting_row(workbook, sheet, row, name, value, size_unit, is_first=row == first_row)
    if name in PRESET_COSTS:
        _write_preset_cost(workbook, sheet, first_row, name, is_empty=values == [None])
    last_row = first_row + len(values) - 1
    sheet.data_validation(first_row, VALUE_COLUMN, last_row, VALUE_COLUMN, _validation(SETTING_SPECS[name]))
    workbook.define_name(name, f"=Settings!{xl_range_abs(first_row, VALUE_COLUMN, last_row, VALUE_COLUMN)}")


def _write_preset_cost(workbook: Any, sheet: Any, row: int, name: str, is_empty: bool) -> None:
    """Write the formula that shows, while a cost's cell is empty, what the preset chose for it in the last plan."""
    formula = f'=IF({name}="",{memory.preset_cost_address(name)},"")'  # A hidden cell keeps the preset's figure.
    # XlsxWriter cannot calculate, so it is given the formula's first result. There is no figure before the first plan.
    first_result = memory.NO_PRESET_FIGURE_TEXT if is_empty else ""
    cost_format = workbook.add_format({**_PLAIN, "align": "right"})
    sheet.write_formula(row, IF_EMPTY_COLUMN, formula, cost_format, first_result)


def _write_setting_row(
    workbook: Any, sheet: Any, row: int, name: str, value: Any, size_unit: str, is_first: bool
) -> None:
    """Write one value of a setting. Only its first row has its label, help and name; a further row says "or"."""
    spec = SETTING_SPECS[name]
    label = spec.label if is_first else "or"
    label_indent = 0 if is_first else 1
    help_text = spec.help if is_first else ""
    shown_name = name if is_first else ""
    value_style = {**INPUT, **look.RIGHT, "num_format": NUMBER_FORMATS.get(spec.kind, "General")}
    sheet.set_row(row, 3 + text_height(help_text, HELP_LETTERS_PER_LINE))  # The 3 points are padding.
    sheet.write_string(row, LABEL_COLUMN, label, workbook.add_format({**_PLAIN, "indent": label_indent}))
    write_entry(sheet, row, VALUE_COLUMN, value, workbook.add_format(value_style))
    sheet.write_blank(row, IF_EMPTY_COLUMN, None, workbook.add_format(_PLAIN))
    write_unit_label(sheet, row, UNIT_COLUMN, spec.unit_label, size_unit, workbook.add_format({**_GREY, "indent": 1}))
    sheet.write_string(row, HELP_COLUMN, help_text, workbook.add_format({**_GREY, "text_wrap": True}))
    sheet.write_string(row, NAME_COLUMN, shown_name, workbook.add_format({**_GREY, "font_size": 9}))


def _validation(spec: SettingSpec) -> dict[str, Any]:
    """Return XlsxWriter's options for checking a setting's cell: as a number, against its choices, or not at all."""
    holds_a_number = spec.kind not in NON_NUMERIC_KINDS
    if holds_a_number:
        return number_check(spec.positive, spec.takes_whole_numbers, spec.max_value)
    if spec.choices:
        message = f"Choose one of {', '.join(spec.choices)}."
        return {"validate": "list", "source": list(spec.choices), "error_title": "Multicut", "error_message": message}
    return {"validate": "any", "input_message": spec.help}
