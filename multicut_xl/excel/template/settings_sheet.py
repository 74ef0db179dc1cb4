"""The Settings sheet: a named cell for each setting, as `settings.SPECS` declares it."""

from __future__ import annotations

from dataclasses import MISSING
from typing import Any

from xlsxwriter.utility import xl_range_abs

from multicut_xl.excel.live import memory
from multicut_xl.excel.live.entries import fit
from multicut_xl.excel.template.cells import INPUT, number_check, start_sheet, write_unit
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Style
from multicut_xl.report.drawing.xlsx import write_entry
from multicut_xl.settings import NOT_NUMBERS, SPECS, Spec

ROLLS = 4  # Cells for roll widths, unless more are entered.
HELP_LETTERS = 62  # On a line of the help column.
FIRST_GROUP = "For a first plan"
FIRST = ("roll_width", "slitters", "cutters", "unit", "edge_trim", "speed", "hours", "paper_cost")
NUMBER_FORMATS = {"date": "yyyy-mm-dd", "time": "hh:mm"}
LABEL, VALUE, IN_USE, UNIT, HELP, NAME = range(6)  # The columns.
PIXELS = (130, 130, 90, 150, 400, 130)


def add_settings(workbook: Any, entered: dict[str, list[Any]], unit: str) -> None:
    sheet = start_sheet(workbook, "Settings")
    for column, pixels in enumerate(PIXELS):
        sheet.set_column_pixels(column, column, pixels)
    note = "Type in the shaded cells. Only the first group is needed. Costs are in any one currency."
    sheet.write_string(1, 0, note, workbook.add_format(look.NOTE))
    row = 2
    for group, names in _groups().items():
        sheet.set_row(row, 8)
        _add_heading(workbook, sheet, row + 1, group, names)
        row += 2
        for name in names:
            values = entered.get(name, _default(name))
            values = fit(values, max(ROLLS, len(values)) if name == "roll_width" else 1)
            _add_setting(workbook, sheet, row, name, values, unit)
            row += len(values)


def _groups() -> dict[str, list[str]]:
    groups = {FIRST_GROUP: list(FIRST)}
    for name, spec in SPECS.items():
        if name not in (*FIRST, *memory.RETIRED):
            groups.setdefault(spec.group, []).append(name)
    return groups


def _add_heading(workbook: Any, sheet: Any, row: int, group: str, names: list[str]) -> None:
    in_use = "If empty" if set(names) & set(PRESET_COSTS) else ""
    places: dict[int, Style] = {VALUE: {"align": "right"}, IN_USE: {"align": "right"}, UNIT: {"indent": 1}}
    for column, text in enumerate((group, "Value", in_use, "Unit", "What it means", "Name in formulas")):
        sheet.write_string(row, column, text, workbook.add_format({**look.BAND, **places.get(column, {})}))


def _add_setting(workbook: Any, sheet: Any, first: int, name: str, values: list[Any], unit: str) -> None:
    """Write a setting from the row `first` on, with a row for each of its values."""
    spec = SPECS[name]
    last = first + len(values) - 1
    line = {**look.LINED, "valign": "vcenter"}
    quiet = {**line, **look.NOTE}
    typed = {**INPUT, **look.RIGHT, "num_format": NUMBER_FORMATS.get(spec.kind, "General")}
    for row, value in enumerate(values, first):
        is_first = row == first
        help = spec.help if is_first else ""
        sheet.set_row(row, 3 + 15 * (1 + len(help) // HELP_LETTERS))
        label_format = workbook.add_format({**line, "indent": 0 if is_first else 1})
        sheet.write_string(row, LABEL, spec.label if is_first else "or", label_format)
        write_entry(sheet, row, VALUE, value, workbook.add_format(typed))
        sheet.write_blank(row, IN_USE, None, workbook.add_format(line))
        write_unit(sheet, row, UNIT, spec.unit, unit, workbook.add_format({**quiet, "indent": 1}))
        sheet.write_string(row, HELP, help, workbook.add_format({**quiet, "text_wrap": True}))
        sheet.write_string(row, NAME, name if is_first else "", workbook.add_format({**quiet, "font_size": 9}))
    if name in PRESET_COSTS:
        formula = f'=IF({name}="",{memory.chosen_cost_cell(name)},"")'
        shown = memory.NOT_CHOSEN if values == [None] else ""
        sheet.write_formula(first, IN_USE, formula, workbook.add_format({**line, "align": "right"}), shown)
    sheet.data_validation(first, VALUE, last, VALUE, _check(spec))
    workbook.define_name(name, f"=Settings!{xl_range_abs(first, VALUE, last, VALUE)}")


def _check(spec: Spec) -> dict[str, Any]:
    if spec.kind not in NOT_NUMBERS:
        return number_check(spec.positive, spec.whole, spec.most)
    if not spec.choices:
        return {"validate": "any", "input_message": spec.help}
    message = f"Choose one of {', '.join(spec.choices)}."
    return {"validate": "list", "source": list(spec.choices), "error_title": "Multicut", "error_message": message}


def _default(name: str) -> list[Any]:
    """Return what a setting's cells hold where nothing was entered. A cost stays empty, for the preset to choose."""
    default = SPECS[name].default
    if name in PRESET_COSTS or default in (MISSING, ""):
        return []
    return list(default) if isinstance(default, tuple) else [default]
