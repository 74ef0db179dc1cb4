"""Sheets that a button has worked out, onto the open workbook; and the hidden sheets that have something to say."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from multicut_xl import report
from multicut_xl.excel.live import blocks, undo
from multicut_xl.excel.live.blocks import Blocks
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.inputs.cells.values import label
from multicut_xl.report.drawing.pages import page_starts
from multicut_xl.tables import BOOK_TABLES

MACHINE_COLUMNS = {"items": "machines", "periods": "machine", "fixed_runs": "machine"}  # By table.
MACHINE_COLUMN_WIDTH = 14  # In letters.


def show(book: Any, sheets: Sequence[report.Sheet], others: Mapping[str, Blocks] = {}, undo_as: str = "") -> None:
    """Write the sheets and any `others`, all or none, and turn to the first sheet.

    With `undo_as`, such as "the close of Mon", the Undo button can take it all back.
    """
    written = {**{sheet.name: blocks_of(sheet) for sheet in sheets}, **others}
    if undo_as:
        undo.write_undoably(book, undo_as, written)
    else:
        blocks.write(book, written)
    _set_pages(book, sheets)
    if sheets:
        turn_to(book, sheets[0].name)


def take_back(book: Any) -> str:
    """Undo the last change once the planner has agreed. Return what to tell the planner, or "" if they did not."""
    what = undo.last_change(book)
    restored = undo.undo_last(book)
    if not restored:
        return ""
    layouts = [sheet.layout for sheet in report.empty_sheets() if sheet.name in restored]
    grids = [blocks.read(book, layout.name, blocks.around(layout.areas)) for layout in layouts]
    _set_pages(book, list(map(report.Sheet.from_grid, layouts, grids)))
    return f"The workbook is as it was before {what}."


def _set_pages(book: Any, sheets: Sequence[report.Sheet]) -> None:
    """Set the print areas and page breaks. The values are in by now, so a failure here is not reported."""
    with suppress(Exception):
        for sheet in sheets:
            layout = sheet.layout
            breaks = ",".join(map(str, page_starts(sheet)))
            fixed_rows = max([layout.header, *layout.heights])
            blocks.macro(book, "SetPages", sheet.name, sheet.print_area, breaks, fixed_rows, layout.page)


def turn_to(book: Any, name: str) -> None:
    with suppress(Exception):
        blocks.macro(book, "TurnTo", name)


def unhide(book: Any, names: Iterable[str]) -> None:
    for name in names:
        with suppress(Exception):  # The workbook's structure may be protected.
            book.sheets[name].visible = True


def unhide_inputs(planners: PlannersBook) -> None:
    """Bring out each hidden sheet that holds an input, and the columns about machines for a mill that has several."""
    filled = [name for name in BOOK_TABLES if planners.filled_rows(name)[1:]]
    unhide(planners.book, [planners.grids[name].sheet for name in filled])
    for name, heading in MACHINE_COLUMNS.items():
        header, *rows = planners.filled_rows(name) or [[]]
        if heading not in header:
            continue
        at = header.index(heading)
        if "machines" in filled or any(label(row[at]) for row in rows):
            grid = planners.grids[name]
            with suppress(Exception):  # The sheet may be protected.
                cell = planners.book.sheets[grid.sheet].range((grid.top, grid.left + at))
                if not cell.column_width:
                    cell.column_width = MACHINE_COLUMN_WIDTH


def blocks_of(sheet: report.Sheet) -> Blocks:
    """Return a sheet's blocks by their areas.

    Excel takes a filter away if its whole header is cleared at once, so that row is written in two parts.
    """
    found = dict(zip(sheet.layout.areas, sheet.blocks, strict=True))
    if sheet.layout.filtered:
        whole = sheet.layout.areas[0]
        rows = found.pop(whole)
        header = whole._replace(top=sheet.layout.header, bottom=sheet.layout.header)
        above = whole._replace(bottom=header.top - 1)
        below = whole._replace(top=header.top + 1)
        for part in (above, header._replace(right=whole.left), header._replace(left=whole.left + 1), below):
            found[part] = blocks.part(rows, whole, part)
    return found
