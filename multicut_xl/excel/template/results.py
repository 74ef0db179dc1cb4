"""The empty result sheets, and what only the workbook adds to them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from multicut_xl import report
from multicut_xl.excel.live.memory import CHANGED
from multicut_xl.excel.template.cells import INPUT, add_button
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.xlsx import add_sheet

STALE = "The inputs have changed since this plan was made. Plan again to bring it up to date."
ALWAYS_SHOWN = ("Summary", "Schedule")
LOCK = "Every later plan keeps the runs that you have selected."
SAMPLE = (("Cover", 900, 1200, 400), ("Insert", 620, 880, 1500), ("Pad", 480, 700, 900))
MACHINE = (2800, 7, 3)
FORECASTS = (100, 120, 80, 150, 90)


def add_results(workbook: Any, results: Sequence[report.Sheet]) -> None:
    """Add every result sheet. One that is not among the `results` is empty, and most of those are hidden."""
    filled = {sheet.name: sheet for sheet in results}
    for empty in report.empty_sheets():
        sheet = add_sheet(workbook, filled.get(empty.name, empty))
        sheet.set_tab_color(look.TEAL)
        if empty.name == "Summary":
            warning = f'=IF({CHANGED},"{STALE}","")'
            sheet.write_formula(report.STALE_CELL, warning, workbook.add_format({"bold": True}), "")
        elif empty.name == "Schedule":
            add_button(sheet, "A1", "Lock runs", "LockRuns", LOCK, indent=300)
        elif empty.name == "Estimates":
            _add_formulas(workbook, sheet, report.Area.of(report.FORMULAS).top)
        if empty.name not in (*ALWAYS_SHOWN, *filled):
            sheet.hide()


def _add_formulas(workbook: Any, sheet: Any, top: int) -> None:
    """Write a sample for the worksheet functions from the row `top`, which counts from 1.

    The formulas are only spelt out, since a live one would start Python when the workbook opens.
    """

    def put(row: int, column: str, values: Any, *styles: Any) -> None:
        style = {key: value for one in styles for key, value in one.items()}
        sheet.write_row(f"{column}{row}", values, workbook.add_format(style))

    put(top, "A", ["Formulas for your own sheets", *[None] * 7], look.BAND)
    put(top + 1, "A", ["To try one on this sample, in Excel for Windows, type it into the cell below it."], look.NOTE)
    first = top + 3
    last = first + len(SAMPLE) - 1
    put(first - 1, "B", ["Item"], look.SUBHEAD)
    put(
        first - 1,
        "C",
        ["Width (mm)", "Length (mm)", "Pieces", "Roll (mm)", "Slitters", "Cutters"],
        look.SUBHEAD,
        look.RIGHT,
    )
    for row, order in enumerate(SAMPLE, first):
        put(row, "B", order, INPUT)
    put(first, "F", MACHINE, INPUT)
    put(last + 1, "B", ["Forecast for five days"])
    put(last + 1, "C", FORECASTS, INPUT)

    orders = ",".join([*(f"{c}{first}:{c}{last}" for c in "CDE"), *(f"{c}{first}" for c in "FGH")])
    shown = (
        ("Paper (m)", f"MC_LENGTH({orders})", "#,##0.0"),
        ("On a single cutter (m)", f'MC_LENGTH({orders},"single_cutter")', "#,##0.0"),
        ("Saving", f"MC_SAVING({orders})", "0.0%"),
        ("Trim loss", f"MC_TRIM_LOSS({orders})", "0.0%"),
        ("Least possible (m)", f"MC_LOWER_BOUND({orders})", "#,##0.0"),
        ("Pieces to make each day", f"MC_TARGET(C{last + 1}:G{last + 1})", "#,##0"),
        ("Patterns", f"MC_PATTERNS({orders},,,,,B{first}:B{last})", "General"),
    )
    for n, (label, call, number_format) in enumerate(shown):
        row = last + 3 + 2 * n
        style = {"align": "left", "num_format": number_format}
        sheet.write_string(f"B{row}", label, workbook.add_format({"bold": True, "top": 1, "top_color": look.RULE}))
        put(row, "C", [None] * 6, {"top": 1, "top_color": look.RULE})
        sheet.write_string(f"C{row}", f"={call}", workbook.add_format({**look.NOTE, "top": 1, "top_color": look.RULE}))
        # Blank cells in the same format, for an answer that spills.
        spills = call.startswith("MC_PATTERNS")
        for below in range(row + 1, row + (12 if spills else 2)):
            put(below, "B" if spills else "C", [None] * (7 if spills else 6), style)
