"""Where a button puts a new workbook."""

from __future__ import annotations

import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from multicut_xl.excel.other_excels import is_mac


def documents(app: Any) -> Path:
    """Where Excel saves by default. Only Excel for Windows says, and it may name a URL."""
    with suppress(Exception):
        if _is_folder(folder := Path(app.api.DefaultFilePath)):
            return folder
    return next(filter(_is_folder, [Path.home() / "Documents"]), Path.home())


def folder_of(book: Any) -> Path:
    """A workbook that is unsaved has no folder, and one in OneDrive may have only a URL."""
    with suppress(Exception):  # xlwings raises where it cannot turn a URL into a path.
        if _is_folder(folder := Path(book.fullname).parent):
            return folder
    return documents(book.app)


def free_path(app: Any, path: Path) -> Path:
    """`path`, numbered if need be. Excel cannot open two workbooks of one name, whatever their folders."""
    taken = {book.name.casefold() for book in app.books}
    paths = (path.with_stem(f"{path.stem} {n}") if n > 1 else path for n in count(1))
    return next(free for free in paths if not free.exists() and free.name.casefold() not in taken)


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
