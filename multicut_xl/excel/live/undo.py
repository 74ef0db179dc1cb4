"""Changes to a workbook that the Undo button can take back, since a macro empties Excel's own list.

A hidden sheet keeps what the cells held before the last change, as JSON. That record is written first. A cell of
another sheet is written last, and repeats the change's mark. So even a Python that is killed halfway loses nothing.
"""

from __future__ import annotations

import json
import string
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from uuid import uuid4

from multicut_xl.excel.live import blocks, day_sheet, memory
from multicut_xl.excel.live.blocks import Blocks, Refusal, Rows
from multicut_xl.report.drawing.layout import LAST_ROW, Area
from multicut_xl.settings import SPECS
from multicut_xl.tables import BOOK_TABLES

SHEET = "Undo"
SHEET_MARK = "multicut_undo"  # The name of its first cell.
MARK = Area(1, 1, 1, 1)
RECORD = Area(2, 1, LAST_ROW, 1)
LAST_SETTING = list(SPECS)[-1]  # It moves with any row that is inserted on Settings.
CELL_LETTERS = 4000  # Excel refuses a block in which a text has more than about 8,000.
NOTHING = "There is nothing to undo. This button takes back the last close or import, once."
UNFINISHED = "The last close or import was cut off halfway. Press Undo to have the workbook as it was, then try again."


def write_undoably(book: Any, what: str, sheets: Mapping[str, Blocks]) -> None:
    """Replace the blocks of each sheet, all or none. `what` names the change, such as "the close of Mon"."""
    if not has_undo(book):
        blocks.write(book, sheets)
        return
    blocks.require_writable(book, sheets)
    cells = {name: list(blocks.held(book, name, list(areas)).items()) for name, areas in sheets.items()}
    text = json.dumps({"what": what, "places": _places(book), "cells": cells})
    record = in_cells(text)
    mark = [[f"change {uuid4().hex}"]]
    in_order = {SHEET: {RECORD: record, MARK: mark}, **sheets}
    notes = in_order.pop(memory.SHEET, {})
    in_order[memory.SHEET] = {**notes, memory.LAST_CHANGE: mark}
    blocks.write(book, in_order)


def in_cells(text: str) -> Rows:
    """Cut a long text into a column of cells that Excel accepts."""
    return [[text[start : start + CELL_LETTERS]] for start in range(0, len(text), CELL_LETTERS)]


def undo_last(book: Any) -> list[str]:
    """Take back the last change once the planner has agreed, and return the names of the sheets that are restored."""
    record = _record(book)
    if not record:
        raise Refusal(NOTHING)
    places = _places(book)
    moved = [_sheet_in(place) for name, place in record["places"].items() if places.get(name) != place]
    moved = [sheet for sheet in moved if sheet in record["cells"]]
    if moved:
        raise Refusal(
            f"Nothing was undone: cells on {moved[0]} have moved since {record['what']}. Delete the rows or columns "
            "that you have inserted there, or put back those that you have deleted. Then press Undo again."
        )
    shown = [name for name in record["cells"] if name not in (memory.SHEET, day_sheet.NAME)]
    question = (
        f"Undo {record['what']}?\n\nThe sheets {', '.join(shown)} go back to how they were. Anything that you have "
        "typed in their tables since then is lost."
    )
    if book.app.alert(question, "Undo", buttons="yes_no") != "yes":
        return []
    sheets: dict[str, dict[Area, Rows]] = {memory.SHEET: {memory.LAST_CHANGE: []}}
    for name, held in record["cells"].items():
        for area, rows in held:
            sheets.setdefault(name, {})[Area(*area)] = [[blocks.Typed(text) for text in row] for row in rows]
    blocks.write(book, {**sheets, SHEET: {MARK: [], RECORD: []}})
    return list(sheets)


def last_change(book: Any) -> str:
    """Return the name of the change that Undo would take back, or "" if there is none."""
    return str(_record(book).get("what", ""))


def has_undo(book: Any) -> bool:
    """Say whether the workbook has our sheet. An older one lacks it, but may have its own of that name."""
    return bool(SHEET_MARK in book.names)


def require_finished(book: Any) -> None:
    mark = blocks.read(book, SHEET, MARK) if has_undo(book) else []
    if mark and mark != blocks.read(book, memory.SHEET, memory.LAST_CHANGE):
        raise Refusal(UNFINISHED)


def _record(book: Any) -> dict[str, Any]:
    if not has_undo(book):
        return {}
    text = "".join(row[0] for row in blocks.read(book, SHEET, RECORD))
    return json.loads(text) if text else {}


def _places(book: Any) -> dict[str, str]:
    """Return the address of each table and of the last setting. A table's last row is left off, as rows come and go."""
    places = {}
    for name in (*BOOK_TABLES, LAST_SETTING):
        with suppress(Exception):  # The planner may have deleted the name.
            address = book.names[name].refers_to
            places[name] = address if name == LAST_SETTING else address.rstrip(string.digits)
    return places


def _sheet_in(address: str) -> str:
    return address.rpartition("!")[0].strip("='")
