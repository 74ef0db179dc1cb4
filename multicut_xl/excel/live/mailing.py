"""The Email results button: save a draft and its attachment, and open the draft. Nothing is sent."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from multicut_xl.excel.live import blocks
from multicut_xl.faults import InputError
from multicut_xl.report import RESULTS
from multicut_xl.report.drawing.layout import Area
from multicut_xl.report.mail.share import draft_from_cells


def email_results(book: Any) -> str:
    """Make the draft and open it. Return what to tell the planner if that fails."""
    blocks.bring_up_to_date(book.app)
    names = [sheet.name for sheet in book.sheets if sheet.name in RESULTS]
    cells = {name: blocks.read(book, name, blocks.around([Area.of("A1"), *RESULTS[name].areas])) for name in names}
    try:
        draft = draft_from_cells(cells)
    except InputError as error:
        return str(error)
    # Not beside the workbook, whose folder is a URL in OneDrive.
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
