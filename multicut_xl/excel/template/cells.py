"""What the template's own sheets share: their styles, their headings, and the checks on what is typed."""

from __future__ import annotations

import math
from typing import Any

from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Style

INPUT: Style = {"font_color": "#1B4F9C", "bg_color": "#FFFCEF", "border": 1, "border_color": "#E4DFC8"}
UNSHADED: Style = {"valign": "vcenter"}  # For a row above input columns. An empty format would not outrank theirs.
SIZE_UNIT = "unit"
WEB_UNIT = 'IF(unit="in","ft","m")'


def start_sheet(workbook: Any, name: str, title: str = "", tab: str = look.SAND) -> Any:
    sheet = workbook.add_worksheet(name)
    sheet.hide_gridlines(2)
    sheet.set_tab_color(tab)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
    sheet.set_footer("&L&9&A&R&9Page &P of &N")
    sheet.set_row(0, 32, workbook.add_format(UNSHADED))
    sheet.write_string(0, 0, title or name, workbook.add_format(look.TITLE))
    return sheet


def add_button(sheet: Any, cell: str, caption: str, macro: str, purpose: str, indent: int = 0) -> None:
    """Put a button in a sheet's title row, `indent` pixels into the cell."""
    place = {"width": 110, "height": 26, "x_offset": indent, "y_offset": 6}
    sheet.insert_button(cell, {"macro": macro, "caption": caption, "description": purpose, **place})


def write_unit(sheet: Any, row: int, column: int, text: str, unit: str, style: Any) -> None:
    """Write a text in which {size} and {web} follow the workbook's unit, which is now `unit`."""
    if "{" not in text:
        sheet.write_string(row, column, text, style)
        return
    formula = f'"{text}"'.format(size=f'"&{SIZE_UNIT}&"', web=f'"&{WEB_UNIT}&"')
    formula = formula.removeprefix('""&').removesuffix('&""')
    shown = text.format(size=unit, web="ft" if unit == "in" else "m")
    sheet.write_formula(row, column, formula, style, shown)


def number_check(positive: bool = False, whole: bool = False, most: float = math.inf) -> dict[str, Any]:
    """Return a data validation. It only sees what is typed, so the reader checks everything again."""
    wanted = ("a whole number" if whole else "a number") + (" above 0" if positive else ", 0 or more")
    check: dict[str, Any] = {"criteria": ">" if positive else ">=", "value": 0}
    if math.isfinite(most):
        wanted += f", and {most:,g} at most"
        check = {"criteria": "between", "minimum": 1 if positive and whole else 0, "maximum": most}
    return {
        "validate": "integer" if whole else "decimal",
        **check,
        "error_title": "Multicut",
        "error_message": f"Type {wanted}.",
    }
