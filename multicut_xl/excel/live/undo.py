"""This writes changes so that the Undo button can take them back, since a macro empties Excel's own undo list.

The hidden Undo sheet keeps a record of what the cells held before the last change, and that change's unique id. Both
are written first. The id is repeated on the hidden sheet As planned, and that is written last. So even a Python that is
killed halfway loses nothing, and the two ids then differ.

The record is JSON with three keys. `what` names the change, `places` has the inputs' addresses at that time, and
`cells` has each sheet's old blocks. A block is an area of a sheet, with its rows.
"""

from __future__ import annotations

import json
import string
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from uuid import uuid4

from multicut_xl.excel.live import blocks, day_sheet, memory
from multicut_xl.excel.live.areas import Rows
from multicut_xl.excel.live.blocks import Blocks, Refusal, Verbatim
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.report.drawing.layout import LAST_ROW, Area
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import WORKBOOK_TABLES

SHEET = "Undo"
FIRST_CELL_NAME = "multicut_undo"  # The name of its first cell.
CHANGE_ID_AREA = Area(1, 1, 1, 1)
RECORD_AREA = Area(2, 1, LAST_ROW, 1)
LAST_SETTING = list(SETTING_SPECS)[-1]  # It moves with any row that is inserted on Settings.
LETTERS_IN_A_CELL = 4000  # Excel refuses a block in which a text has more than about 8,000.
NOTHING_TO_UNDO = "There is nothing to undo. This button takes back the last close or import, once."
UNFINISHED = "The last close or import was cut off halfway. Press Undo to have the workbook as it was, then try again."


def write_undoably(workbook: Any, change: str, blocks_by_sheet: Mapping[str, Blocks]) -> None:
    """Replace the blocks of each sheet, all or none, and keep a record of the old ones if the workbook has Undo.

    `change` is what the planner will hear it called, such as "the close of Mon".
    """
    if not has_undo(workbook):
        blocks.write(workbook, blocks_by_sheet)
        return
    # `blocks.write` does this too, but only later. Here it is done before the old cells are read for the record.
    blocks.unfilter_and_require_writable(workbook, blocks_by_sheet)
    record = _record_of_old_cells(workbook, change, blocks_by_sheet)
    change_id = [[f"change {uuid4().hex}"]]  # This is a block of one cell.

    # The blocks are written in this order: the record and its id first, and the id's repeat last.
    in_order: dict[str, Blocks] = {SHEET: {RECORD_AREA: split_into_cells(record), CHANGE_ID_AREA: change_id}}
    in_order.update(blocks_by_sheet)
    as_planned_blocks = in_order.pop(memory.AS_PLANNED_SHEET, {})  # That sheet moves to the end.
    in_order[memory.AS_PLANNED_SHEET] = {**as_planned_blocks, memory.LAST_CHANGE_ID_AREA: change_id}
    blocks.write(workbook, in_order)


def _record_of_old_cells(workbook: Any, change: str, blocks_by_sheet: Mapping[str, Blocks]) -> str:
    """Return the record of a change as JSON, with what is now typed in the cells that its blocks will overwrite."""
    old_cells = {}
    for sheet_name, new_blocks in blocks_by_sheet.items():
        old_blocks = blocks.read_verbatim(workbook, sheet_name, list(new_blocks))
        old_cells[sheet_name] = list(old_blocks.items())
    return json.dumps({"what": change, "places": _input_addresses(workbook), "cells": old_cells})


def split_into_cells(text: str) -> Rows:
    """Cut a long text into a column of cells that Excel accepts."""
    starts = range(0, len(text), LETTERS_IN_A_CELL)
    return [[text[start : start + LETTERS_IN_A_CELL]] for start in starts]


def join_cells(rows: Rows) -> str:
    """Return the text that `split_into_cells` cut into these rows."""
    return "".join(row[0] for row in rows)


def undo_last(workbook: Any) -> list[str]:
    """Take back the last change once the planner has agreed, and return the names of the sheets that are restored.

    Return [] if the planner says No. Refuse if there is nothing to undo, or if cells have moved since the change.
    """
    record = _read_record(workbook)
    if not record:
        raise Refusal(NOTHING_TO_UNDO)
    _refuse_if_cells_moved(workbook, record)
    # The question leaves out As planned and the Day sheet, which hold none of the planner's tables.
    sheets_to_name = [name for name in record["cells"] if name not in (memory.AS_PLANNED_SHEET, day_sheet.NAME)]
    question = (
        f"Undo {record['what']}?\n\nThe sheets {', '.join(sheets_to_name)} go back to how they were. Anything that you "
        "have typed in their tables since then is lost."
    )
    if not planner_agrees(workbook, question, title="Undo"):
        return []
    old_blocks = _blocks_to_restore(record)
    emptied_record: Blocks = {CHANGE_ID_AREA: [], RECORD_AREA: []}
    blocks.write(workbook, {**old_blocks, SHEET: emptied_record})
    return list(old_blocks)


def name_of_last_change(workbook: Any) -> str:
    """Return the name of the change that Undo would take back, or "" if there is none."""
    record = _read_record(workbook)
    return str(record.get("what", ""))


def has_undo(workbook: Any) -> bool:
    """Return whether the workbook has Multicut's Undo sheet. An older one lacks it, but may have its own "Undo"."""
    return bool(FIRST_CELL_NAME in workbook.names)


def require_last_change_finished(workbook: Any) -> None:
    """Refuse if the last change was cut off halfway: its id was written, but not the id's repeat."""
    if not has_undo(workbook):
        return
    change_id = blocks.read(workbook, SHEET, CHANGE_ID_AREA)
    if not change_id:
        return
    repeated_id = blocks.read(workbook, memory.AS_PLANNED_SHEET, memory.LAST_CHANGE_ID_AREA)
    if change_id != repeated_id:
        raise Refusal(UNFINISHED)


def _read_record(workbook: Any) -> dict[str, Any]:
    """Return the record of the last change, which is empty if there is nothing to undo."""
    if not has_undo(workbook):
        return {}
    text = join_cells(blocks.read(workbook, SHEET, RECORD_AREA))
    return json.loads(text) if text else {}


def _refuse_if_cells_moved(workbook: Any, record: Mapping[str, Any]) -> None:
    """Refuse if an input has moved on a sheet that the record would restore. Its old cells would land askew."""
    addresses_now = _input_addresses(workbook)
    for name, address_then in record["places"].items():
        sheet_name = _sheet_name_in(address_then)
        has_moved = addresses_now.get(name) != address_then
        if has_moved and sheet_name in record["cells"]:
            raise Refusal(
                f"Nothing was undone: cells on {sheet_name} have moved since {record['what']}. Delete the rows or "
                "columns that you have inserted there, or put back those that you have deleted. Then press Undo again."
            )


def _blocks_to_restore(record: Mapping[str, Any]) -> dict[str, dict[Area, Rows]]:
    """Return the record's old blocks by sheet.

    The first block empties the cell that repeats the id, so that an undo that is cut off halfway is noticed too.
    """
    blocks_by_sheet: dict[str, dict[Area, Rows]] = {memory.AS_PLANNED_SHEET: {memory.LAST_CHANGE_ID_AREA: []}}
    for sheet_name, old_blocks in record["cells"].items():
        for edges, rows in old_blocks:
            sheets_blocks = blocks_by_sheet.setdefault(sheet_name, {})
            sheets_blocks[Area(*edges)] = [list(map(Verbatim, row)) for row in rows]
    return blocks_by_sheet


def _input_addresses(workbook: Any) -> dict[str, str]:
    """Return the address of each table and of the last setting, by name.

    Rows come and go in a table, so the number of its last row is left off: `=Items!$A$4:$M$`. The last setting stands
    for all the settings, because it moves if a row is inserted anywhere above it.
    """
    addresses = {}
    for name in (*WORKBOOK_TABLES, LAST_SETTING):
        with suppress(Exception):  # The planner may have deleted the name.
            address = workbook.names[name].refers_to
            if name != LAST_SETTING:
                address = address.rstrip(string.digits)
            addresses[name] = address
    return addresses


def _sheet_name_in(address: str) -> str:
    """Return the sheet's name in an address: `Past demand` in `='Past demand'!$A$4`. Excel doubles an apostrophe."""
    before_cells, _, _ = address.rpartition("!")
    return before_cells.strip("='").replace("''", "'")
