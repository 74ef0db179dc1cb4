"""This writes a button's sheets onto the open workbook, and unhides sheets and columns once they are in use.

A block is an area of a sheet, with the rows to write there.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from multicut_xl import report
from multicut_xl.excel.live import blocks, undo
from multicut_xl.excel.live.areas import enclosing_area, values_within
from multicut_xl.excel.live.blocks import Blocks
from multicut_xl.excel.live.contents import WorkbookContents
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.report.drawing.pages import page_starts
from multicut_xl.tables import WORKBOOK_TABLES

# By table, the heading of its column about machines. The template hides these from a mill with one machine.
MACHINE_HEADING_BY_TABLE = {"items": "machines", "periods": "machine", "fixed_runs": "machine"}
MACHINE_COLUMN_WIDTH = 14  # In letters.


def write_and_show(
    workbook: Any, sheets: Sequence[report.Sheet], other_blocks: Mapping[str, Blocks] = {}, undo_as: str = ""
) -> None:
    """Write the sheets and `other_blocks`, all or none. Then bring the first sheet to the front.

    `other_blocks` go by their sheet's name. If `undo_as` names the change, such as "the close of Mon", the Undo button
    can take it all back.
    """
    blocks_by_sheet = {sheet.name: blocks_of(sheet) for sheet in sheets}
    blocks_by_sheet.update(other_blocks)
    if undo_as:
        undo.write_undoably(workbook, undo_as, blocks_by_sheet)
    else:
        blocks.write(workbook, blocks_by_sheet)
    _set_pages(workbook, sheets)
    if sheets:
        bring_to_front(workbook, sheets[0].name)


def offer_to_undo(workbook: Any) -> str:
    """Undo the last change once the planner has agreed. Return what to tell the planner, or "" if they did not.

    Refuse if there is nothing to undo, or if cells have moved since the change.
    """
    change = undo.name_of_last_change(workbook)
    restored_names = undo.undo_last(workbook)  # This asks the planner first.
    if not restored_names:
        return ""
    restored_results = []  # The result sheets among them need their print areas set again.
    for sheet in report.empty_sheets():  # Only their names and layouts are used.
        if sheet.name in restored_names:
            cells = blocks.read(workbook, sheet.name, enclosing_area(sheet.layout.areas))
            restored_results.append(report.Sheet.from_grid(sheet.layout, cells))
    _set_pages(workbook, restored_results)
    return f"The workbook is as it was before {change}."


def bring_to_front(workbook: Any, sheet_name: str) -> None:
    """Bring the sheet to the front, at its first cell, if Excel allows that."""
    with suppress(Exception):
        blocks.run_macro(workbook, "TurnTo", sheet_name)


def unhide(workbook: Any, sheet_names: Iterable[str]) -> None:
    """Make the sheets visible, unless the workbook's structure is protected."""
    for sheet_name in sheet_names:
        with suppress(Exception):
            workbook.sheets[sheet_name].visible = True


def unhide_inputs_in_use(contents: WorkbookContents) -> None:
    """Bring out each hidden sheet whose table has rows, and each column about machines that the mill needs."""
    tables_in_use = [name for name in WORKBOOK_TABLES if contents.has_rows(name)]
    unhide(contents.workbook, [contents.grids[name].sheet for name in tables_in_use])
    for table_name, heading in MACHINE_HEADING_BY_TABLE.items():
        rows = contents.filled_rows(table_name)
        if not rows or heading not in rows[0]:
            continue
        index = rows[0].index(heading)
        has_machine_name = any(cell_text(row[index]) for row in rows[1:])
        if "machines" in tables_in_use or has_machine_name:
            _unhide_machine_column(contents, table_name, index)


def blocks_of(sheet: report.Sheet) -> Blocks:
    """Return the blocks of values that make up a result sheet, by their areas.

    Excel takes a filter away if its whole header is cleared at once. So on a sheet with a filter, the first area is
    split into four blocks, two of which share the header.
    """
    layout = sheet.layout
    rows_by_area = dict(zip(layout.areas, sheet.blocks, strict=True))
    if not layout.filter_cells:
        return rows_by_area
    whole = layout.areas[0]
    rows = rows_by_area.pop(whole)
    header = whole._replace(top=layout.header_row, bottom=layout.header_row)
    above_header = whole._replace(bottom=header.top - 1)
    first_heading = header._replace(right=whole.left)
    other_headings = header._replace(left=whole.left + 1)
    below_header = whole._replace(top=header.top + 1)
    for area in (above_header, first_heading, other_headings, below_header):
        rows_by_area[area] = values_within(area, whole, rows)
    return rows_by_area


def _set_pages(workbook: Any, sheets: Sequence[report.Sheet]) -> None:
    """Set the sheets' print areas and page breaks. The values are in by now, so a failure here is not reported."""
    with suppress(Exception):
        for sheet in sheets:
            layout = sheet.layout
            first_rows_of_pages = ",".join(map(str, page_starts(sheet)))
            # The header and the rows in `row_heights` keep their heights. The macro autofits the rows below them.
            last_fixed_height_row = max([layout.header_row, *layout.row_heights.keys()])
            blocks.run_macro(
                workbook,
                "SetPages",
                sheet.name,
                sheet.print_area,
                first_rows_of_pages,
                last_fixed_height_row,
                layout.first_page_column_count,
            )


def _unhide_machine_column(contents: WorkbookContents, table_name: str, index: int) -> None:
    """Give a table's column a width if it is hidden, unless its sheet is protected. `index` counts from 0."""
    grid = contents.grids[table_name]
    with suppress(Exception):
        sheet = contents.workbook.sheets[grid.sheet]
        heading_cell = sheet.range((grid.top, grid.left + index))
        if not heading_cell.column_width:
            heading_cell.column_width = MACHINE_COLUMN_WIDTH
