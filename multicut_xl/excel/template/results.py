"""This module makes the workbook's result sheets, with what a results file lacks: formulas and a button."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from multicut_xl import report
from multicut_xl.excel.live.memory import INPUTS_CHANGED_NAME
from multicut_xl.excel.template.cells import INPUT, add_button
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Row, Style
from multicut_xl.report.drawing.xlsx import add_sheet

STALE = "The inputs have changed since this plan was made. Plan again to bring it up to date."
ALWAYS_SHOWN = ("Summary", "Schedule")
LOCK_PURPOSE = "Every later plan keeps the runs that you have selected."
TITLE_PIXELS = 300  # A button leaves this much room for the sheet's title on its left.

# The worksheet functions are shown on this sample.
SAMPLE_HEADINGS = ("Width (mm)", "Length (mm)", "Pieces", "Roll (mm)", "Slitters", "Cutters")
SAMPLE_ORDERS = (("Cover", 900, 1200, 400), ("Insert", 620, 880, 1500), ("Pad", 480, 700, 900))
SAMPLE_MACHINE = (2800, 7, 3)
SAMPLE_FORECASTS = (100, 120, 80, 150, 90)
_LINE_ABOVE = {"top": 1, "top_color": look.LIGHT_GREY}


class _SampleFormula(NamedTuple):
    """This is a formula to try on the sample. Its answer may spill over the cells that are formatted below it."""

    label: str
    text: str
    number_format: str
    answer_rows: int = 1
    answer_columns: str = "CDEFGH"


def add_results(workbook: Any, results: Sequence[report.Sheet]) -> None:
    """Add every result sheet. One that `results` lacks is added empty, and hidden unless it is `ALWAYS_SHOWN`."""
    filled_by_name = {sheet.name: sheet for sheet in results}
    for empty_sheet in report.empty_sheets():
        name = empty_sheet.name
        sheet = add_sheet(workbook, filled_by_name.get(name, empty_sheet))
        sheet.set_tab_color(look.TEAL)
        if name == "Summary":
            # INPUTS_CHANGED_NAME names a hidden cell, which is true once an input differs from what was planned.
            stale_warning = f'=IF({INPUTS_CHANGED_NAME},"{STALE}","")'
            sheet.write_formula(report.STALE_NOTE_CELL, stale_warning, workbook.add_format({"bold": True}), value="")
        elif name == "Schedule":
            add_button(sheet, "A1", "Lock runs", "LockRuns", LOCK_PURPOSE, indent=TITLE_PIXELS)
        elif name == "Estimates":
            _add_formula_guide(workbook, sheet)
        if name not in ALWAYS_SHOWN and name not in filled_by_name:
            sheet.hide()


def _add_formula_guide(workbook: Any, sheet: Any) -> None:
    """Write a small sample of orders at the foot of Estimates, and below it a formula for each worksheet function.

    The formulas are only spelt out as text, because a live one would start Python when the workbook opens.
    """

    def write_row(first_cell: str, values: Row, style: Style) -> None:
        """Write the values side by side, from this cell on, all in one style."""
        sheet.write_row(first_cell, values, workbook.add_format(style))

    title_row = report.Area.from_address(report.FORMULA_GUIDE_CELLS).top  # No results are ever written there.
    how_to_try = "To try one on this sample, in Excel for Windows, type it into the cell below it."
    band_from_b_to_h = [None] * 7
    write_row(f"A{title_row}", ["Formulas for your own sheets", *band_from_b_to_h], look.BAND)
    write_row(f"A{title_row + 1}", [how_to_try], look.NOTE)

    header_row = title_row + 2
    first_order_row = header_row + 1
    forecast_row = first_order_row + len(SAMPLE_ORDERS)
    write_row(f"B{header_row}", ["Item"], look.SUBHEAD)
    write_row(f"C{header_row}", SAMPLE_HEADINGS, {**look.SUBHEAD, **look.RIGHT})
    for row, order in enumerate(SAMPLE_ORDERS, first_order_row):
        write_row(f"B{row}", order, INPUT)
    write_row(f"F{first_order_row}", SAMPLE_MACHINE, INPUT)
    write_row(f"B{forecast_row}", ["Forecast for five days"], {})
    write_row(f"C{forecast_row}", SAMPLE_FORECASTS, INPUT)

    row = forecast_row + 2
    for formula in _sample_formulas(first_order_row, forecast_row):
        _write_sample_formula(workbook, sheet, row, formula)
        row += 1 + formula.answer_rows


def _sample_formulas(first_order_row: int, forecast_row: int) -> list[_SampleFormula]:
    """Return the formulas that read the sample, whose orders stand from `first_order_row` down to the forecasts."""
    last_order_row = forecast_row - 1
    names = f"B{first_order_row}:B{last_order_row}"
    widths_lengths_and_pieces = [f"{column}{first_order_row}:{column}{last_order_row}" for column in "CDE"]
    roll_slitters_and_cutters = [f"{column}{first_order_row}" for column in "FGH"]
    arguments = ",".join(widths_lengths_and_pieces + roll_slitters_and_cutters)
    # The empty arguments of MC_PATTERNS skip its optional ones, to reach the items' names.
    return [
        _SampleFormula("Paper (m)", f"=MC_LENGTH({arguments})", "#,##0.0"),
        _SampleFormula("On a single cutter (m)", f'=MC_LENGTH({arguments},"single_cutter")', "#,##0.0"),
        _SampleFormula("Saving", f"=MC_SAVING({arguments})", "0.0%"),
        _SampleFormula("Trim loss", f"=MC_TRIM_LOSS({arguments})", "0.0%"),
        _SampleFormula("Least possible (m)", f"=MC_LOWER_BOUND({arguments})", "#,##0.0"),
        _SampleFormula("Pieces to make each day", f"=MC_TARGET(C{forecast_row}:G{forecast_row})", "#,##0"),
        _SampleFormula(
            "Patterns", f"=MC_PATTERNS({arguments},,,,,{names})", "General", answer_rows=11, answer_columns="BCDEFGH"
        ),
    ]


def _write_sample_formula(workbook: Any, sheet: Any, row: int, formula: _SampleFormula) -> None:
    """Write a formula's label and text, and format the empty cells below for its answer. `row` counts from 1."""
    sheet.write_string(f"B{row}", formula.label, workbook.add_format({"bold": True, **_LINE_ABOVE}))
    sheet.write_string(f"C{row}", formula.text, workbook.add_format({**look.NOTE, **_LINE_ABOVE}))
    for column in "DEFGH":
        sheet.write_blank(f"{column}{row}", None, workbook.add_format(_LINE_ABOVE))
    answer_format = workbook.add_format({"align": "left", "num_format": formula.number_format})
    for answer_row in range(row + 1, row + 1 + formula.answer_rows):
        for column in formula.answer_columns:
            sheet.write_blank(f"{column}{answer_row}", None, answer_format)
