"""This settles where a button puts a new workbook, and opens a file of results."""

from __future__ import annotations

import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from multicut_xl.excel.other_excels import is_mac


def documents_folder(app: Any) -> Path:
    """Return the folder in which Excel saves by default, or else the user's Documents, or else the home folder."""
    with suppress(Exception):  # Only Excel for Windows has a default folder to give, and it may be a URL.
        folder = Path(app.api.DefaultFilePath)
        if _is_local_folder(folder):
            return folder
    folder = Path.home() / "Documents"
    return folder if _is_local_folder(folder) else Path.home()


def folder_of(workbook: Any) -> Path:
    """Return the workbook's folder, or the documents folder if the workbook is unsaved or has only a URL."""
    with suppress(Exception):  # xlwings raises where it cannot turn a URL of OneDrive into a path.
        folder = Path(workbook.fullname).parent
        if _is_local_folder(folder):
            return folder
    return documents_folder(workbook.app)


def free_path(app: Any, path: Path) -> Path:
    """Return `path`, or one with a number such as `Plan 2.xlsm` if that file exists or its name is open in Excel.

    Excel cannot open two workbooks of one name, whatever their folders.
    """
    open_names = {workbook.name.casefold() for workbook in app.books}
    candidate = path
    number = 1
    while candidate.exists() or candidate.name.casefold() in open_names:
        number += 1
        candidate = path.with_stem(f"{path.stem} {number}")
    return candidate


def open_results(app: Any, file_name: str, content: bytes) -> None:
    """Save a workbook of results and open it, in such a way that Save does not leave it in a temporary folder.

    It is opened read-only, so that Save asks where. A Mac ignores that, so there it goes among the documents.
    """
    folder = documents_folder(app) if is_mac() else Path(tempfile.mkdtemp(prefix="multicut-"))
    path = free_path(app, folder / file_name)
    path.write_bytes(content)
    app.books.open(path, read_only=not is_mac())


def _is_local_folder(path: Path) -> bool:
    """Return whether the path is the full path of a folder that exists, which a URL is not."""
    return path.is_absolute() and path.is_dir()
