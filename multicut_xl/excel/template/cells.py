"""The template's own sheets share these styles, titles, buttons and checks on what is typed."""

from __future__ import annotations

import math
from typing import Any

from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Style
from multicut_xl.report.drawing.pages import LINE_POINTS
from multicut_xl.report.drawing.xlsx import FOOTER, HIDE_ON_SCREEN_AND_IN_PRINT, MARGIN_INCHES

INPUT: Style = {"font_color": "#1B4F9C", "bg_color": "#FFFCEF", "border": 1, "border_color": "#E4DFC8"}
UNSHADED: Style = {"valign": "vcenter"}  # For a row above input columns. An empty format would not outrank theirs.
# These two are pieces of Excel formulas. `unit` is the named cell on Settings.
SIZE_UNIT = "unit"
WEB_UNIT = 'IF(unit="in","ft","m")'


def add_titled_sheet(workbook: Any, name: str, title: str | None = None, tab_colour: str = look.SAND) -> Any:
    """Add and return a worksheet that prints one page wide. Its title in A1 is its name, unless another is given."""
    sheet = workbook.add_worksheet(name)
    sheet.hide_gridlines(HIDE_ON_SCREEN_AND_IN_PRINT)
    sheet.set_tab_color(tab_colour)
    sheet.fit_to_pages(width=1, height=0)  # A height of 0 allows any number of pages.
    sheet.set_margins(**MARGIN_INCHES)
    sheet.set_footer(FOOTER)
    sheet.set_row(row=0, height=32, cell_format=workbook.add_format(UNSHADED))
    sheet.write_string("A1", name if title is None else title, workbook.add_format(look.TITLE))
    return sheet


def add_button(sheet: Any, cell: str, caption: str, macro: str, purpose: str, indent: int = 0) -> None:
    """Put a button that runs a VBA macro in a sheet's title row, `indent` pixels into the cell."""
    place = {"width": 110, "height": 26, "x_offset": indent, "y_offset": 6}
    sheet.insert_button(cell, {"macro": macro, "caption": caption, "description": purpose, **place})


def write_unit_label(sheet: Any, row: int, column: int, text: str, size_unit: str, cell_format: Any) -> None:
    """Write a unit's text, such as "{web} a minute", so that {size} and {web} follow the unit chosen on Settings.

    Such a text becomes a formula: `=IF(unit="in","ft","m")&" a minute"`. The `size_unit`, such as "mm", decides what
    the cell shows until Excel recalculates.
    """
    if "{" not in text:
        sheet.write_string(row, column, text, cell_format)
        return
    # Each placeholder closes the quoted text, joins its own piece of formula on with &, and opens the quotes again.
    quoted_text = f'"{text}"'
    formula = quoted_text.format(size=f'"&{SIZE_UNIT}&"', web=f'"&{WEB_UNIT}&"')
    formula = formula.removeprefix('""&').removesuffix('&""')  # A placeholder at either end leaves an empty string.
    web_unit = "ft" if size_unit == "in" else "m"
    value = text.format(size=size_unit, web=web_unit)
    sheet.write_formula(row, column, formula, cell_format, value)


def text_height(text: str, letters_per_line: int) -> int:
    """Return about how tall a text is, in points, when it wraps after so many letters."""
    line_count = 1 + len(text) // letters_per_line
    return LINE_POINTS * line_count


def number_check(positive: bool = False, whole: bool = False, most: float = math.inf) -> dict[str, Any]:
    """Return XlsxWriter's options for a data validation that takes a number from 0, or above 0, up to `most`.

    Excel checks only what is typed, and not what is pasted, so Multicut's reader checks everything again.
    """
    wanted = "a whole number" if whole else "a number"
    wanted += " above 0" if positive else ", 0 or more"
    limits: dict[str, Any]
    if math.isfinite(most):
        wanted += f", and {most:,g} at most"
        # "between" includes both ends. So "above 0" starts at 1 for a whole number, and lets 0 through for any other.
        least = 1 if positive and whole else 0
        limits = {"criteria": "between", "minimum": least, "maximum": most}
    else:
        limits = {"criteria": ">" if positive else ">=", "value": 0}
    kind = "integer" if whole else "decimal"
    return {"validate": kind, **limits, "error_title": "Multicut", "error_message": f"Type {wanted}."}
