"""Where a button puts a new workbook."""

from __future__ import annotations

import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from multicut_xl.excel.other_excels import is_mac


def documents(app: Any) -> Path:
    """Return the folder in which Excel saves by default. Only Excel for Windows says, and it may name a URL."""
    with suppress(Exception):
        folder = Path(app.api.DefaultFilePath)
        if _is_folder(folder):
            return folder
    folder = Path.home() / "Documents"
    return folder if _is_folder(folder) else Path.home()


def folder_of(book: Any) -> Path:
    """Return the workbook's folder, or else the documents. An unsaved one has none, and OneDrive may give a URL."""
    with suppress(Exception):  # xlwings raises where it cannot turn a URL into a path.
        folder = Path(book.fullname).parent
        if _is_folder(folder):
            return folder
    return documents(book.app)


def free_path(app: Any, path: Path) -> Path:
    """Return `path`, numbered if need be. Excel cannot open two workbooks of one name, whatever their folders."""
    taken = {book.name.casefold() for book in app.books}
    free = path
    number = 1
    while free.exists() or free.name.casefold() in taken:
        number += 1
        free = path.with_stem(f"{path.stem} {number}")
    return free


def open_results(app: Any, name: str, content: bytes) -> None:
    """Open a file of results in such a way that Save does not leave it in a temporary folder.

    It is opened read-only, so that Save asks where. A Mac ignores that, so there it goes among the documents.
    """
    folder = documents(app) if is_mac() else Path(tempfile.mkdtemp(prefix="multicut-"))
    path = free_path(app, folder / name)
    path.write_bytes(content)
    app.books.open(path, read_only=not is_mac())


def _is_folder(path: Path) -> bool:
    return path.is_absolute() and path.is_dir()
