"""Opens a file of any kind, going by what is in it and not by its extension."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Container, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from multicut_xl.faults import InputError
from multicut_xl.inputs.assembly.assemble import Source
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.formats.decoding import decode
from multicut_xl.inputs.formats.text_files import text_grid

if TYPE_CHECKING:
    from multicut_xl.inputs.formats.workbooks import SavedSheet, Workbook

T = TypeVar("T")

_KEPT: ContextVar[dict[bytes, Workbook]] = ContextVar("workbooks")  # By their content; see `parsed_once`.
MAX_BYTES = 500_000_000
# How each kind of workbook starts.
_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_BARE_XLS = b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08"  # As old order systems write.
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|!--|html|head|meta|style|body|div|table|workbook)", re.IGNORECASE)


def file_source(path: Path, found: Findings | None = None) -> Source:
    """Return the input that a file holds. `found` brings the planner's choices of columns."""
    found = found or Findings()
    with _opened(path, found) as content:
        if isinstance(content, str):
            return Source({"items": text_grid(content, "items", path.name, found)}, found)
        from multicut_xl.inputs.formats.workbook_grids import workbook_source

        return workbook_source(content, path.name, found)


def file_grid(table: str, path: Path, found: Findings) -> Grid:
    """Return one table, from a file of its own."""
    with _opened(path, found) as content:
        if isinstance(content, str):
            return replace(text_grid(content, table, path.name, found), file=path.name)
        from multicut_xl.inputs.formats.workbook_grids import table_grid

        return replace(table_grid(content, table, path.name, found.choices), file=path.name)


def read_sheets(path: Path, names: Container[str]) -> dict[str, dict[int, dict[int, Any]]]:
    """Return the filled cells of the sheets with these names, by row and column from 1."""
    return {sheet.name: dict(sheet.rows) for sheet in saved_sheets(path) if sheet.name in names}


def saved_sheets(path: Path) -> list[SavedSheet]:
    """Return a workbook's sheets, whose rows are read when they are asked for. A text file has none."""
    with _opened(path, Findings()) as content:
        return [] if isinstance(content, str) else content.sheets


@contextmanager
def parsed_once() -> Iterator[None]:
    """Keep each workbook that is opened within this block, for a job that reads several of its parts in turn."""
    token = _KEPT.set({})
    try:
        yield
    finally:
        _KEPT.reset(token)


@contextmanager
def _opened(path: Path, found: Findings) -> Iterator[str | Workbook]:
    """Give the file's text, or its workbook. Damage that shows while the workbook is read is an `InputError`."""
    name = path.name
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the file itself.")
        _check_size(path.stat().st_size, name)
        content = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}). Close it elsewhere, or use a copy.") from None
    text = "" if content.startswith((_ZIP, _COMPOUND, *_BARE_XLS)) else _text(content, name, found)
    if text and not _MARKUP.match(text):
        yield text
        return
    from multicut_xl.inputs.formats.workbooks import Replay

    kept = _KEPT.get({})
    with _guard(name):
        if content not in kept:
            book = _workbook(content, text, name)
            sheets = [sheet._replace(rows=Replay(_guarded(iter(sheet.rows), name))) for sheet in book.sheets]
            kept[content] = replace(book, sheets=sheets)
        yield kept[content]


def _text(content: bytes, name: str, found: Findings) -> str:
    resave = "Save it again from Excel, as a workbook or as CSV UTF-8."
    if content.startswith(b"%PDF"):
        raise InputError(f"{name} is a PDF. Export the table as a workbook or as CSV.")
    try:
        text = decode(content, name, found).rstrip("\x1a\x00")
    except UnicodeDecodeError:
        raise InputError(f"{name} is damaged: part of it is not text. {resave}") from None
    if re.search(r"[\x00-\x08\x0e-\x1a]", text):
        raise InputError(f"{name} is damaged, or is neither text nor a workbook. {resave}")
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Give it a header row, and fill it in.")
    return text


def _workbook(content: bytes, markup: str, name: str) -> Workbook:
    """Open the workbook with its format's reader.

    Each format's library is loaded only when it is needed, which keeps a quick check quick.
    """
    if markup:
        from multicut_xl.inputs.formats.markup import open_markup

        return open_markup(markup)
    if content.startswith(_ZIP):
        from multicut_xl.inputs.formats.xlsx import open_xlsx

        return open_xlsx(_package(content, name))
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise _locked(name)
    from multicut_xl.inputs.formats.xls import open_xls

    return open_xls(content)


def _package(content: bytes, name: str) -> zipfile.ZipFile:
    try:
        package = zipfile.ZipFile(io.BytesIO(content))
    except zipfile.BadZipFile as error:
        raise ValueError("the list of parts at its end is missing, as in a file that was cut short") from error
    _check_size(sum(part.file_size for part in package.infolist()), name)  # zipfile unpacks no more than is declared.
    if {"content.xml", "xl/workbook.bin", "Index/Document.iwa"} & set(package.namelist()):
        raise InputError(f"{name} is a kind of spreadsheet that cannot be read here. Save it as .xlsx.")
    return package


def _check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        limit = f"{size / 1e6:,.0f} MB unpacked, and the limit is {MAX_BYTES / 1e6:.0f} MB"
        raise InputError(f"{name} takes {limit}. Copy the table into a new file.")


def _locked(name: str) -> InputError:
    return InputError(f"{name} is protected by a password, so save a copy without one and use that.")


@contextmanager
def _guard(name: str) -> Iterator[None]:
    """Turn any error in reading the file into a fault.

    Damage makes zipfile, zlib, the XML parser and xlrd raise errors of almost every type.
    """
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if "encrypted" in str(error):
            raise _locked(name) from None
        cause = " ".join(str(error).split())[:300].rstrip(".") or "it ends early"
        advice = "Open it in Excel and save it again, or get a new copy."
        raise InputError(f"{name} is damaged or is not a workbook: {cause}. {advice}") from error


def _guarded(rows: Iterator[T], name: str) -> Iterator[T]:
    """Sheets are read as late as possible, so damage may show only then."""
    with _guard(name):
        yield from rows
