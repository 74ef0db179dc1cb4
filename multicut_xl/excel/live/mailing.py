"""The Email results button saves a draft and its attachment, and opens the draft. Nothing is sent."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.areas import Rows, enclosing_area
from multicut_xl.faults import InputError
from multicut_xl.report import RESULT_LAYOUTS
from multicut_xl.report.drawing.layout import Area
from multicut_xl.report.mail.share import draft_from_cells


def email_results(workbook: Any) -> str:
    """Make a draft email of the result sheets, and open it. Return "", or what to tell the planner if that fails."""
    blocks.recalculate_if_manual(workbook.app)
    cells_by_sheet = _read_result_sheets(workbook)
    try:
        draft = draft_from_cells(cells_by_sheet)
    except InputError as error:
        return str(error)
    # The files do not go beside the workbook, since its folder is a URL in OneDrive.
    folder = Path(tempfile.mkdtemp(prefix="multicut-"))
    mail = folder / f"{draft.name}.eml"
    attachment = folder / f"{draft.name}.xlsx"
    mail.write_bytes(draft.eml)
    attachment.write_bytes(draft.xlsx)
    if open_file(mail):
        return ""
    open_file(folder)
    return f"No mail program opened the draft. Attach {attachment.name} to an email of your own. It is in {folder}"


def open_file(path: Path) -> bool:
    """Open a file as a double click would, and return whether that worked."""
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            subprocess.run(["/usr/bin/open", path], check=True, capture_output=True, timeout=60)
    except (OSError, subprocess.SubprocessError):
        return False
    return True


def _read_result_sheets(workbook: Any) -> dict[str, Rows]:
    """Return the values of each result sheet that the workbook has, from A1 on, by the sheet's name."""
    sheet_names = [sheet.name for sheet in workbook.sheets if sheet.name in RESULT_LAYOUTS]
    cells_by_sheet = {}
    for sheet_name in sheet_names:
        area = enclosing_area([Area.from_address("A1"), *RESULT_LAYOUTS[sheet_name].areas])
        cells_by_sheet[sheet_name] = blocks.read(workbook, sheet_name, area)
    return cells_by_sheet
