"""Write sheets into a workbook, through XlsxWriter."""

from __future__ import annotations

from collections.abc import Iterable
from io import BytesIO
from itertools import product
from typing import Any

from multicut_xl.files import RESULTS_NAME
from multicut_xl.report.drawing import look, pages
from multicut_xl.report.drawing.charts import add_chart
from multicut_xl.report.drawing.layout import LAST_ROW, Area, Layout, Link, Sheet, Style, Value
from multicut_xl.version import VERSION


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    """Return an .xlsx of values, with no formulas, links or macros."""
    import xlsxwriter

    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.define_name(RESULTS_NAME, "=1")
        workbook.set_properties({"comments": f"Made by Multicut {VERSION}"})
        for sheet in sheets:
            add_sheet(workbook, sheet).print_area(sheet.print_area)
    return content.getvalue()


def add_sheet(workbook: Any, sheet: Sheet) -> Any:
    """Add the sheet, with its formats and charts, to an XlsxWriter workbook, and return the worksheet."""
    layout = sheet.layout
    worksheet = workbook.add_worksheet(layout.name)
    left = 0
    for pixels, style, repeat in layout.columns:
        right = left + repeat - 1
        column_format = workbook.add_format(dict(style))
        worksheet.set_column_pixels(left, right, pixels or 64, column_format, {"hidden": not pixels})
        left = right + 1
    _write_values(worksheet, sheet, _format_fixed_cells(workbook, worksheet, layout))
    for row, height in pages.row_heights(sheet).items():
        worksheet.set_row(row - 1, height)
    for cells, formula, style in layout.rules:
        rule = {"type": "formula", "criteria": formula, "format": workbook.add_format(style), "stop_if_true": True}
        worksheet.conditional_format(*_from_zero(cells), rule)
    for chart in layout.charts:
        add_chart(workbook, worksheet, sheet, chart)
    if layout.filtered:
        worksheet.autofilter(*_from_zero(layout.filtered))
    worksheet.hide_gridlines(2)
    worksheet.ignore_errors({"number_stored_as_text": f"A1:XFD{LAST_ROW}"})
    worksheet.set_tab_color(look.BLUE)
    _set_up_pages(worksheet, sheet)
    return worksheet


def _format_fixed_cells(workbook: Any, worksheet: Any, layout: Layout) -> dict[tuple[int, int], Any]:
    styles: dict[tuple[int, int], Style] = {}
    for cells, style in layout.styles:
        top, left, bottom, right = _from_zero(cells)
        for cell in product(range(top, bottom + 1), range(left, right + 1)):
            styles[cell] = {**styles.get(cell, {"valign": "vcenter"}), **style}
    keys = {cell: tuple(style.items()) for cell, style in styles.items()}
    shared = {key: workbook.add_format(dict(key)) for key in dict.fromkeys(keys.values())}
    formats = {cell: shared[key] for cell, key in keys.items()}
    for cell, cell_format in formats.items():
        worksheet.write_blank(*cell, None, cell_format)
    for top, left, bottom, right in map(_from_zero, layout.merged):
        worksheet.merge_range(top, left, bottom, right, "", formats[top, left])
    return formats


def _write_values(worksheet: Any, sheet: Sheet, formats: dict[tuple[int, int], Any]) -> None:
    for area, block in zip(sheet.layout.areas, sheet.blocks, strict=True):
        for row, values in enumerate(block, area.top - 1):
            for column, value in enumerate(values, area.left - 1):
                if value is not None:
                    write_entry(worksheet, row, column, value, formats.get((row, column)))


def write_entry(worksheet: Any, row: int, column: int, value: Value, cell_format: Any = None) -> None:
    """Write one cell. Text stays text whatever it looks like, and so does a link, whose target is in another file."""
    if value is None:
        worksheet.write_blank(row, column, None, cell_format)
    elif not isinstance(value, str | Link):
        worksheet.write_number(row, column, value, cell_format)
    elif str(value).startswith("<r>"):  # XlsxWriter would take it for rich text, and not escape it.
        parts = ["<", "r", str(value).removeprefix("<r")]
        if cell_format:
            parts.append(cell_format)
        worksheet.write_rich_string(row, column, *parts)
    else:
        worksheet.write_string(row, column, str(value), cell_format)


def _set_up_pages(worksheet: Any, sheet: Sheet) -> None:
    layout = sheet.layout
    if layout.landscape:
        worksheet.set_landscape()
    # A scale, because Excel may drop page breaks from a sheet that is set to fit the page.
    worksheet.set_print_scale(pages.print_scale(layout))
    worksheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
    worksheet.set_footer("&L&9&A&R&9Page &P of &N")
    worksheet.set_h_pagebreaks([row - 1 for row in pages.page_starts(sheet)])
    runs_on = any(layout.widths[layout.page :])  # There are further pages to the right.
    if runs_on:
        worksheet.set_v_pagebreaks([layout.page, *layout.more_pages])
    if layout.header:
        worksheet.freeze_panes(layout.header, 1 if runs_on else 0)
        worksheet.repeat_rows(0, layout.header - 1)
        if runs_on:
            worksheet.repeat_columns(0, 2)


def _from_zero(cells: str) -> tuple[int, ...]:
    return tuple(n - 1 for n in Area.of(cells))
