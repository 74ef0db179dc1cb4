"""The order list that is open or selected, as a file, so that it is read just as any other list is."""

from __future__ import annotations

from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import xlsxwriter

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.meanings import counts_from_1904
from multicut_xl.excel.live.ranges import input_cells
from multicut_xl.inputs.cells.values import Percent
from multicut_xl.report.drawing.layout import Area

FORMATS = {datetime: "yyyy-mm-dd", time: "hh:mm", timedelta: "[h]:mm", Percent: "0%"}


def list_file(book: Any, folder: Path, stem: str) -> Path:
    """Return a file with a selection of several rows and columns, or else with the active sheet.

    Each cell stays at its address, so that a fault names the cell that the planner sees.
    """
    blocks.bring_up_to_date(book.app)
    sheet = book.sheets.active
    area = _selected(book)
    text_file = None if area else _unchanged_text_file(book)
    if text_file:
        return text_file
    area = area or blocks.area_of(sheet.used_range)
    rows, merged = input_cells(book, sheet.name, area)
    if not rows:
        raise Refusal("There is no list here. Open an order list, or select one with its header row, and try again.")
    path = folder / f"{stem}.xlsx"
    with xlsxwriter.Workbook(path, {"date_1904": counts_from_1904(book), "remove_timezone": True}) as workbook:
        copy = workbook.add_worksheet(sheet.name)
        formats = {kind: workbook.add_format({"num_format": code}) for kind, code in FORMATS.items()}
        for block in merged:
            copy.merge_range(*(edge - 1 for edge in block), None)
        for r, row in enumerate(rows, area.top - 1):
            for c, value in enumerate(row, area.left - 1):
                write = copy.write_string if isinstance(value, str) else copy.write
                write(r, c, value, formats.get(type(value)))
        for number in blocks.hidden_rows(book, sheet.name, blocks.filled(area, rows)):
            copy.set_row(number - 1, options={"hidden": True})
    return path


def _selected(book: Any) -> Area | None:
    cells = book.app.selection
    if cells is None or cells.sheet.book.name != book.name:
        return None
    if "," in cells.address or ";" in cells.address:
        raise Refusal("Select the list as one block with its header row, or just one cell for the whole sheet.")
    return blocks.area_of(cells) if min(cells.shape) > 1 else None


def _unchanged_text_file(book: Any) -> Path | None:
    """Return the text file that the workbook was opened from, unless it has been edited.

    In opening one, Excel drops a code's zeros, takes 3-4 for a date, and may leave each line in one cell.
    """
    if Path(book.name).suffix.lower() in (".csv", ".tsv", ".txt") and blocks.macro(book, "IsSaved"):
        with suppress(Exception):  # Its path may be a URL.
            path = Path(book.fullname)
            with path.open("rb"):
                return path
    return None
