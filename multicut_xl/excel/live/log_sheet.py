"""The Log sheet says what each close and import did, and the Import sheet says what an import would do.

No plan depends on either. The buttons look at the Log only to tell whether the order book is in use already.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from multicut_xl.book.log import LOG_COLUMNS
from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.blocks import Blocks
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import LAST_ROW, Area, ColumnFormat, FormatRule, Layout, Row, Sheet, areas

NAME = "Log"
IMPORT_SHEET_NAME = "Import"
RANGE_NAME = "day_log"
IMPORT_COLUMNS = ("Day", "What", "Order", "Item", "Was", "Will be", "Details")
HEADER_ROW = 4

LAYOUT = Layout(
    NAME,
    areas("A1:G"),
    (
        ColumnFormat(90, look.LEFT),
        ColumnFormat(110, look.LEFT),
        ColumnFormat(100, look.LEFT),
        ColumnFormat(260, look.LEFT),
        ColumnFormat(80, look.number_style("[<1000]General;#,##0"), 2),
        ColumnFormat(380, {**look.LEFT, "indent": 1}),
    ),
    first_page_column_count=len(LOG_COLUMNS),
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A4:G4", look.HEADER),
        ("E4:F4", {"align": "right"}),
        ("G4", {"align": "left", "indent": 1}),
    ),
    row_heights={1: 32, 3: 6},
    format_rules=(FormatRule("A5:G", '=AND($A5<>"",$A5<>$A4)', {"top": 1, "top_color": look.GREY}),),
    header_row=HEADER_ROW,
    filter_cells="A4:G",
    landscape=True,
)
IMPORT_LAYOUT = replace(LAYOUT, name=IMPORT_SHEET_NAME)
BODY_AREA = Area(HEADER_ROW + 1, 1, LAST_ROW, len(LOG_COLUMNS))
WHAT_COLUMN = 2  # It says what happened, such as "Day closed".


def log_sheet(rows: Sequence[Row]) -> Sheet:
    """Return the Log sheet, with the rows below its header."""
    about = "What each close and import did, oldest first. No plan reads it, so you may delete old rows."
    return Sheet.from_blocks(LAYOUT, [[NAME], [about], [], LOG_COLUMNS, *rows])


def import_sheet(rows: Sequence[Row]) -> Sheet:
    """Return the Import sheet, with the rows below its header."""
    about = "What the files that you chose last bring. Nothing changes until you agree."
    return Sheet.from_blocks(IMPORT_LAYOUT, [[IMPORT_SHEET_NAME], [about], [], IMPORT_COLUMNS, *rows])


def count_rows(workbook: Any) -> int:
    """Count the rows below the header of the workbook's Log."""
    return blocks.filled_height(workbook, NAME, BODY_AREA)


def has_closed_day(workbook: Any) -> bool:
    """Return whether the workbook's Log says that any day was closed."""
    what_column = BODY_AREA._replace(left=WHAT_COLUMN, right=WHAT_COLUMN)
    events = [row[0] for row in blocks.read(workbook, NAME, what_column)]
    return "Day closed" in events


def block_to_append(workbook: Any, rows: Sequence[Row]) -> Blocks:
    """Return the block that puts the rows below those that the Log has."""
    if not rows:
        return {}
    free_area = BODY_AREA._replace(top=BODY_AREA.top + count_rows(workbook))
    return {free_area: [list(row) for row in rows]}
