"""This module writes sheets into a workbook, through XlsxWriter, which counts rows and columns from 0."""

from __future__ import annotations

from collections.abc import Iterable
from io import BytesIO
from itertools import product
from typing import Any

from multicut_xl.files import RESULTS_MARKER_NAME
from multicut_xl.report.drawing import look, pages
from multicut_xl.report.drawing.charts import add_chart
from multicut_xl.report.drawing.layout import LAST_ROW, Area, Layout, Link, Sheet, Style, Value
from multicut_xl.version import VERSION

HIDE_ON_SCREEN_AND_IN_PRINT = 2  # XlsxWriter's code for `hide_gridlines`.
DEFAULT_COLUMN_PIXELS = 64
FOOTER = "&L&9&A&R&9Page &P of &N"  # In 9 points: the sheet's name at the left, and the page at the right.
MARGIN_INCHES = {"left": 0.4, "right": 0.4, "top": 0.5, "bottom": 0.65}

CellFormats = dict[tuple[int, int], Any]  # XlsxWriter's formats, by row and column from 0.


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    """Return an .xlsx file that has these sheets as values, with no formulas, links or macros."""
    import xlsxwriter  # Up at the top, it would load with this module even when no file is written.

    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.define_name(RESULTS_MARKER_NAME, "=1")  # By this name, Multicut knows a results file of its own.
        workbook.set_properties({"comments": f"Made by Multicut {VERSION}"})
        for sheet in sheets:
            worksheet = add_sheet(workbook, sheet)
            worksheet.print_area(sheet.print_area)
    return content.getvalue()


def add_sheet(workbook: Any, sheet: Sheet) -> Any:
    """Add the sheet, with its formats and charts, to an XlsxWriter workbook, and return the worksheet."""
    layout = sheet.layout
    worksheet = workbook.add_worksheet(layout.name)
    _format_columns(workbook, worksheet, layout)
    formats = _cell_formats(workbook, layout)
    _format_and_merge_cells(worksheet, layout, formats)
    _write_values(worksheet, sheet, formats)
    for row, height in pages.row_heights(sheet).items():
        worksheet.set_row(row - 1, height)
    _add_conditional_formats(workbook, worksheet, layout)
    for chart in layout.charts:
        add_chart(workbook, worksheet, sheet, chart)
    if layout.filter_cells:
        worksheet.autofilter(*_corners_from_zero(layout.filter_cells))
    worksheet.hide_gridlines(HIDE_ON_SCREEN_AND_IN_PRINT)
    # An item may be called "007", which Excel would flag with a green corner.
    worksheet.ignore_errors({"number_stored_as_text": f"A1:XFD{LAST_ROW}"})
    worksheet.set_tab_color(look.BLUE)
    _set_up_pages(worksheet, sheet)
    if layout.header_row:
        _keep_headings_in_sight(worksheet, layout)
    return worksheet


def _add_conditional_formats(workbook: Any, worksheet: Any, layout: Layout) -> None:
    """Add the layout's format rules. If several hold for a cell, only the first one counts."""
    for rule in layout.format_rules:
        rule_format = workbook.add_format(rule.style)
        options = {"type": "formula", "criteria": rule.formula, "format": rule_format, "stop_if_true": True}
        worksheet.conditional_format(*_corners_from_zero(rule.cells), options)


def _format_columns(workbook: Any, worksheet: Any, layout: Layout) -> None:
    """Give each column its width and style, and hide those that have a width of 0."""
    first = 0
    for column in layout.columns:
        last = first + column.repeat - 1
        is_hidden = column.pixels == 0
        pixels = DEFAULT_COLUMN_PIXELS if is_hidden else column.pixels  # It has this width if it is unhidden.
        column_format = workbook.add_format(dict(column.style))
        worksheet.set_column_pixels(first, last, pixels, column_format, {"hidden": is_hidden})
        first = last + 1


def _cell_formats(workbook: Any, layout: Layout) -> CellFormats:
    """Return a format for each cell that `layout.styles` names. Cells that look the same share one format."""
    cell_styles: dict[tuple[int, int], Style] = {}
    for cells, style in layout.styles:
        top, left, bottom, right = _corners_from_zero(cells)
        for cell in product(range(top, bottom + 1), range(left, right + 1)):
            style_so_far = cell_styles.get(cell, {"valign": "vcenter"})
            cell_styles[cell] = {**style_so_far, **style}

    formats_by_properties = {}
    formats = {}
    for cell, style in cell_styles.items():
        properties = tuple(style.items())
        if properties not in formats_by_properties:
            formats_by_properties[properties] = workbook.add_format(dict(style))
        formats[cell] = formats_by_properties[properties]
    return formats


def _format_and_merge_cells(worksheet: Any, layout: Layout, formats: CellFormats) -> None:
    """Give the cells their `formats` while they are still empty, and merge those that the layout merges."""
    for (row, column), cell_format in formats.items():
        worksheet.write_blank(row, column, None, cell_format)
    for cells in layout.merged_cells:
        top, left, bottom, right = _corners_from_zero(cells)
        worksheet.merge_range(top, left, bottom, right, "", formats[top, left])


def _write_values(worksheet: Any, sheet: Sheet, formats: CellFormats) -> None:
    """Write each block's values into its area. A cell that has none of the `formats` takes its column's."""
    for area, block in zip(sheet.layout.areas, sheet.blocks, strict=True):
        for row, values in enumerate(block, area.top - 1):
            for column, value in enumerate(values, area.left - 1):
                if value is not None:
                    write_entry(worksheet, row, column, value, formats.get((row, column)))


def write_entry(worksheet: Any, row: int, column: int, value: Value, cell_format: Any = None) -> None:
    """Write one cell. Text stays text, whatever it looks like.

    A link is written as its text, since the cell that it leads to is in another file.
    """
    if value is None:
        worksheet.write_blank(row, column, None, cell_format)
    elif not isinstance(value, str | Link):
        worksheet.write_number(row, column, value, cell_format)
    elif str(value).startswith("<r>"):
        # XlsxWriter would take such text for its own rich-text XML, and write it unescaped. So it is given as rich text
        # in three fragments, which are escaped and which spell the same text.
        arguments = ["<", "r", str(value).removeprefix("<r")]
        if cell_format:
            arguments.append(cell_format)
        worksheet.write_rich_string(row, column, *arguments)
    else:
        worksheet.write_string(row, column, str(value), cell_format)


def _set_up_pages(worksheet: Any, sheet: Sheet) -> None:
    """Set how the sheet prints: its orientation, scale, margins, footer and page breaks."""
    layout = sheet.layout
    if layout.landscape:
        worksheet.set_landscape()
    # A scale, because Excel may drop page breaks from a sheet that is set to fit the page.
    worksheet.set_print_scale(pages.print_scale(layout))
    worksheet.set_margins(**MARGIN_INCHES)
    worksheet.set_footer(FOOTER)
    worksheet.set_h_pagebreaks([row - 1 for row in pages.page_starts(sheet)])
    if _is_wider_than_a_page(layout):
        worksheet.set_v_pagebreaks([layout.first_page_column_count, *layout.later_page_ends])


def _keep_headings_in_sight(worksheet: Any, layout: Layout) -> None:
    """Freeze the rows down to the header, and repeat them on each printed page. On a wide sheet, keep columns too."""
    worksheet.repeat_rows(0, layout.header_row - 1)
    if not _is_wider_than_a_page(layout):
        worksheet.freeze_panes(layout.header_row, 0)
        return
    # The only wide sheet with a header row is Patterns. Its columns A to C have a pattern's number, grade and roll.
    worksheet.freeze_panes(layout.header_row, 1)  # On the screen, only the number stays.
    worksheet.repeat_columns("A:C")  # A printed page cannot be scrolled back, so it gets all three.


def _is_wider_than_a_page(layout: Layout) -> bool:
    """Tell whether any visible column lies to the right of the first printed page."""
    widths_beyond_first_page = layout.column_widths[layout.first_page_column_count :]
    return any(width > 0 for width in widths_beyond_first_page)


def _corners_from_zero(cells: str) -> tuple[int, int, int, int]:
    """Return the top, left, bottom and right of an address, counted from 0: (1, 1, 8, 3) for `B2:D9`."""
    area = Area.from_address(cells)
    return area.top - 1, area.left - 1, area.bottom - 1, area.right - 1
