"""From one file to the next: a new workbook gets all that the last one held, and that one stays as it is."""

from __future__ import annotations

import zipfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from multicut_xl.book.planned import has_plan, planned_runs
from multicut_xl.excel.live.entries import Entries, entries_of
from multicut_xl.excel.live.leftovers import with_leftovers
from multicut_xl.excel.live.own_work import left_in_file
from multicut_xl.excel.template.built import CHECKOUT_TEMPLATE, TEMPLATE_NAME, VBA_PART
from multicut_xl.faults import InputError
from multicut_xl.files import write_whole
from multicut_xl.inputs import Grid, read_sheets
from multicut_xl.inputs.formats.files import file_source
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report import Sheet
from multicut_xl.report.facts import wording
from multicut_xl.report.sheets.schedule import schedule_sheet
from multicut_xl.settings import FORMAT_VERSION

Log = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class FileExtras:
    """What a file holds beside its book. `preset` is the one that a workbook made from it gets, if it names none."""

    grids: Mapping[str, Grid]
    preset: str
    log: Log = ()

    @classmethod
    def of(cls, path: Path) -> FileExtras:
        if path.suffix.lower() not in (".xlsm", ".xlsx", ".xls"):
            return cls({}, "mill")
        source = file_source(path)
        is_a_list = source.version == FORMAT_VERSION and not source.grids["items"].height
        if is_a_list:
            return cls(source.grids, "mill")
        # Its plans were made at the study's costs, and must not change by an upgrade.
        return cls(source.grids, "research", _log_in(path) if source.version >= 3 else ())

    def entries(self, book: Problem, new_log: Log, replaced: Collection[str] = ()) -> Entries:
        """Return the book's entries with all that it inherits. Nothing is kept of the tables that were `replaced`."""
        entries = with_leftovers(entries_of(book), self.grids, replaced)
        return replace(entries, settings={"preset": [self.preset]} | entries.settings, log=[*self.log, *new_log])

    def left_behind(self, path: Path, read: Problem) -> list[str]:
        """Say which of the planner's own sheets, formulas and columns stay in the file that was `read`."""
        return left_in_file(path, self.grids, read.warnings)


def template_path() -> Path:
    packaged = Path(__file__).with_name(TEMPLATE_NAME)
    return packaged if packaged.exists() else CHECKOUT_TEMPLATE


def check_name(path: Path) -> None:
    """Refuse a name under which no new workbook can be made."""
    if path.suffix.lower() != ".xlsm":
        raise InputError(f"{path}: a workbook with buttons needs a name that ends in .xlsm.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}.")
    if path.exists():
        raise _already_there(path)


def content_of(entries: Entries, note: str, book: Problem | None = None) -> bytes:
    """Return a workbook's file. `note` heads its Start sheet, and its Schedule has the plan that `book` holds."""
    from multicut_xl.excel.template.workbook import workbook_bytes

    with zipfile.ZipFile(template_path()) as package:
        return workbook_bytes(entries, note, package.read(VBA_PART), schedule_to_come(book) if book else ())


def create(path: Path, content: bytes) -> None:
    """Write a new file whole, and never over another."""
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise _already_there(path) from None
    try:
        write_whole(path, content)
    except BaseException:
        path.unlink()
        raise


def _already_there(path: Path) -> InputError:
    return InputError(f"{path} already exists, and is left as it is. Choose another name.")


def schedule_to_come(book: Problem) -> list[Sheet]:
    """Return the Schedule of the plan that the book holds, if it holds one."""
    if not has_plan(book):
        return []
    plan = Plan(book, "plan", planned_runs(book) or ())
    return [schedule_sheet(plan, wording.made(datetime.now()))]


def _log_in(path: Path) -> Log:
    from multicut_xl.excel.live.log_sheet import BODY, NAME

    cells = read_sheets(path, [NAME]).get(NAME, {})
    rows = (cells[number] for number in sorted(cells) if number >= BODY.top)
    return [[row.get(column) for column in range(BODY.left, BODY.right + 1)] for row in rows]
