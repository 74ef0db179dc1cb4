"""This module opens a file of any kind, going by what is in it and not by its extension.

`findings` brings the roles that the planner gave to columns, and collects the faults and the notes. Each format's
reader is imported only when it is needed, which keeps a quick check quick.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from multicut_xl.faults import InputError
from multicut_xl.inputs.assembly.assemble import Source
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.formats.decoding import decode
from multicut_xl.inputs.formats.text_files import text_grid

if TYPE_CHECKING:
    from multicut_xl.inputs.formats.workbooks import SavedRow, SavedSheet, Workbook

MAX_BYTES = 500_000_000
_LONGEST_CAUSE = 300  # A message quotes so many letters of a library's error.
# Within `parsed_once`, this holds the workbooks that have been opened, by their bytes.
_PARSED_WORKBOOKS: ContextVar[dict[bytes, Workbook]] = ContextVar("workbooks")

# A workbook starts with one of these signatures. Old order systems write an .xls as bare records, with no container.
_ZIP_START = b"PK\x03\x04"
_XLS_CONTAINER_START = b"\xd0\xcf\x11\xe0"
_BARE_XLS_STARTS = b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08"
_WORKBOOK_STARTS = (_ZIP_START, _XLS_CONTAINER_START, *_BARE_XLS_STARTS)
_MARKUP_START = re.compile(r"\s*<(\?xml|!doctype|!--|html|head|meta|style|body|div|table|workbook)", re.IGNORECASE)

_PASSWORD_MARK = "EncryptedPackage".encode("utf-16-le")  # Excel wraps a protected .xlsx in a stream of this name.
_PARTS_OF_OTHER_SPREADSHEETS = {"content.xml", "xl/workbook.bin", "Index/Document.iwa"}  # .ods, .xlsb and .numbers
_END_OF_FILE_PADDING = "\x1a\x00"
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1a]")


def read_source_file(path: Path, findings: Findings | None = None) -> Source:
    """Return the input that a file holds: a text file's one table, or a workbook's tables and settings.

    Raise `InputError` if the file cannot be opened or is damaged.
    """
    if findings is None:
        findings = Findings()
    with _open_text_or_workbook(path, findings) as content:
        if isinstance(content, str):
            items = text_grid(content, "items", path.name, findings)
            return Source({"items": items}, findings)
        from multicut_xl.inputs.formats.workbook_grids import workbook_source

        return workbook_source(content, path.name, findings)


def read_table_file(table_name: str, path: Path, findings: Findings) -> Grid:
    """Return the cells of one table, such as `rolls`, from a file of its own.

    Raise `InputError` if the file cannot be opened, is damaged, or leaves in doubt where the table is.
    """
    with _open_text_or_workbook(path, findings) as content:
        if isinstance(content, str):
            grid = text_grid(content, table_name, path.name, findings)
        else:
            from multicut_xl.inputs.formats.workbook_grids import table_grid

            grid = table_grid(content, table_name, path.name, findings.column_choices)
    return replace(grid, file=path.name)


def read_sheets(path: Path, names: Container[str]) -> dict[str, dict[int, dict[int, Any]]]:
    """Return the filled cells of the sheets with these names, by row and column from 1."""
    return {sheet.name: dict(sheet.rows) for sheet in saved_sheets(path) if sheet.name in names}


def saved_sheets(path: Path) -> list[SavedSheet]:
    """Return a workbook's sheets, whose rows are read when they are asked for. A text file has none."""
    with _open_text_or_workbook(path, Findings()) as content:
        return [] if isinstance(content, str) else content.sheets


@contextmanager
def parsed_once() -> Iterator[None]:
    """Parse each workbook only once within this `with` block, however often a job opens it.

    This sets up an empty store, in which `_open_text_or_workbook` keeps each workbook that it parses.
    """
    token = _PARSED_WORKBOOKS.set({})
    try:
        yield
    finally:
        _PARSED_WORKBOOKS.reset(token)


@contextmanager
def _open_text_or_workbook(path: Path, findings: Findings) -> Iterator[str | Workbook]:
    """Give the `with` block a text file's text, or else the file's workbook.

    A workbook is read bit by bit, so damage may show only in the block. That too is raised as an `InputError`.
    """
    content = _read_bytes(path)
    markup = None
    if not content.startswith(_WORKBOOK_STARTS):
        text = _checked_text(content, path.name, findings)
        if not _MARKUP_START.match(text):  # A web page or XML is text too, but is read as a workbook.
            yield text
            return
        markup = text
    parsed_workbooks = _PARSED_WORKBOOKS.get({})  # Outside `parsed_once`, this is a new dict that is thrown away.
    with _damage_as_input_error(path.name):
        if content not in parsed_workbooks:
            workbook = _parse_workbook(content, markup, path.name)
            parsed_workbooks[content] = _with_guarded_rows(workbook, path.name)
        yield parsed_workbooks[content]


def _read_bytes(path: Path) -> bytes:
    """Return a file's bytes, or raise an `InputError` that says why they cannot be had."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the file itself.")
        _check_size(path.stat().st_size, path.name)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}). Close it elsewhere, or use a copy.") from None


def _checked_text(content: bytes, file_name: str, findings: Findings) -> str:
    """Return the bytes as text. Raise `InputError` if the file is a PDF, is damaged or is empty."""
    advice = "Save it again from Excel, as a workbook or as CSV UTF-8."
    if content.startswith(b"%PDF"):
        raise InputError(f"{file_name} is a PDF. Export the table as a workbook or as CSV.")
    try:
        text = decode(content, file_name, findings).rstrip(_END_OF_FILE_PADDING)
    except UnicodeDecodeError:
        raise InputError(f"{file_name} is damaged: part of it is not text. {advice}") from None
    if _CONTROL_CHARACTER.search(text):
        raise InputError(f"{file_name} is damaged, or is neither text nor a workbook. {advice}")
    if not text or text.isspace():
        raise InputError(f"{file_name} is empty. Give it a header row, and fill it in.")
    return text


def _parse_workbook(content: bytes, markup: str | None, file_name: str) -> Workbook:
    """Open the workbook with its format's reader. `markup` is the file's text if it is a web page or XML."""
    if markup:
        from multicut_xl.inputs.formats.markup import open_markup

        return open_markup(markup)
    if content.startswith(_ZIP_START):
        from multicut_xl.inputs.formats.xlsx import open_xlsx

        return open_xlsx(_open_archive(content, file_name))
    if _PASSWORD_MARK in content:
        raise _password_error(file_name)
    from multicut_xl.inputs.formats.xls import open_xls

    return open_xls(content)


def _open_archive(content: bytes, file_name: str) -> zipfile.ZipFile:
    """Open the zip archive of an .xlsx file. Refuse one that is too large unpacked, or is another kind of file."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except zipfile.BadZipFile as error:
        # `_damage_as_input_error` catches this, and quotes it to the planner as the cause of the damage.
        raise ValueError("the list of parts at its end is missing, as in a file that was cut short") from error
    declared_size = sum(part.file_size for part in archive.infolist())  # zipfile unpacks no more than is declared.
    _check_size(declared_size, file_name)
    if any(part in _PARTS_OF_OTHER_SPREADSHEETS for part in archive.namelist()):
        raise InputError(f"{file_name} is a kind of spreadsheet that cannot be read here. Save it as .xlsx.")
    return archive


def _check_size(byte_count: int, file_name: str) -> None:
    """Raise `InputError` if the file is too large to read."""
    if byte_count > MAX_BYTES:
        sizes = f"{byte_count / 1e6:,.0f} MB unpacked, and the limit is {MAX_BYTES / 1e6:.0f} MB"
        raise InputError(f"{file_name} takes {sizes}. Copy the table into a new file.")


def _password_error(file_name: str) -> InputError:
    return InputError(f"{file_name} is protected by a password, so save a copy without one and use that.")


@contextmanager
def _damage_as_input_error(file_name: str) -> Iterator[None]:
    """Turn any error in the `with` block into an `InputError`, which says that the file is damaged or has a password.

    Damage makes zipfile, zlib, the XML parser and xlrd raise errors of almost every type.
    """
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if "encrypted" in str(error):  # zipfile and xlrd both use this word of a file that has a password.
            raise _password_error(file_name) from None
        on_one_line = " ".join(str(error).split())
        cause = on_one_line[:_LONGEST_CAUSE].rstrip(".")
        if not cause:  # zipfile raises an EOFError with no text when its data runs out.
            cause = "it ends early"
        advice = "Open it in Excel and save it again, or get a new copy."
        raise InputError(f"{file_name} is damaged or is not a workbook: {cause}. {advice}") from error


def _with_guarded_rows(workbook: Workbook, file_name: str) -> Workbook:
    """Return the workbook with sheets that raise `InputError` for damage, however late their rows are read."""
    from multicut_xl.inputs.formats.workbooks import CachedStream

    sheets = []
    for sheet in workbook.sheets:
        rows = CachedStream(_guarded_rows(sheet.rows, file_name))
        sheets.append(sheet._replace(rows=rows))
    return replace(workbook, sheets=sheets)


def _guarded_rows(rows: Iterable[SavedRow], file_name: str) -> Iterator[SavedRow]:
    """Yield a sheet's rows, and turn any error in reading them into an `InputError`."""
    with _damage_as_input_error(file_name):
        yield from rows
