"""A new workbook gets all that the last file held, and that file stays as it is."""

from __future__ import annotations

import zipfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from multicut_xl.book.planned import has_plan, planned_runs
from multicut_xl.excel.live.entries import InputCells, input_cells_of
from multicut_xl.excel.live.leftovers import with_unused_past_demand
from multicut_xl.excel.live.own_work import notes_on_additions_in_file
from multicut_xl.excel.template.built import CHECKOUT_TEMPLATE, TEMPLATE_NAME, VBA_PART
from multicut_xl.faults import InputError
from multicut_xl.files import write_whole
from multicut_xl.inputs import Grid, read_sheets
from multicut_xl.inputs.formats.files import read_source_file
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report import Sheet
from multicut_xl.report.facts import wording
from multicut_xl.report.sheets.schedule import schedule_sheet
from multicut_xl.settings import FORMAT_VERSION

Log = Sequence[Sequence[Any]]
FIRST_FORMAT_WITH_LOG = 3
# A new workbook gets one of these presets, unless its book names one.
PRESET_FOR_A_LIST = "mill"
PRESET_FOR_A_WORKBOOK = "research"  # It was planned at the study's costs, and an upgrade must not change its plans.


@dataclass(frozen=True)
class CarriedOver:
    """This is what a file holds beside its book, and hands on to a workbook that is made from it.

    `grids` are the cells of its input tables, and `log` the rows of its Log. The new workbook gets this `preset` unless
    the book names one.
    """

    grids: Mapping[str, Grid]
    preset: str
    log: Log = ()

    @classmethod
    def of(cls, path: Path) -> CarriedOver:
        """Read the extras of a file: a bare list of orders, or a planner's workbook, which may have a Log."""
        if path.suffix.lower() not in (".xlsm", ".xlsx", ".xls"):
            return cls(grids={}, preset=PRESET_FOR_A_LIST)
        source = read_source_file(path)
        has_named_items = bool(source.grids["items"].height)  # Only a named range has a height.
        is_of_older_format = source.format_version != FORMAT_VERSION  # A bare list counts as of the present format.
        is_a_planners_workbook = has_named_items or is_of_older_format
        if not is_a_planners_workbook:
            return cls(source.grids, preset=PRESET_FOR_A_LIST)
        log = _read_log(path) if source.format_version >= FIRST_FORMAT_WITH_LOG else ()
        return cls(source.grids, preset=PRESET_FOR_A_WORKBOOK, log=log)

    def entries_for_new_workbook(self, book: Problem, new_log: Log, replaced: Collection[str] = ()) -> InputCells:
        """Return the cells that a new workbook is to hold: the book, its preset, and the old log followed by `new_log`.

        `with_leftovers` puts back, from `grids`, the rows of the `history` table that the reader left out of the book.
        It does not if `history` is in `replaced`, which names the tables that came from another file.
        """
        entries = with_unused_past_demand(input_cells_of(book), self.grids, replaced)
        settings = {"preset": [self.preset]} | entries.settings
        return replace(entries, settings=settings, log_rows=[*self.log, *new_log])

    def notes_on_work_left_behind(self, path: Path, problem: Problem) -> list[str]:
        """Return notes on which of the planner's own sheets, formulas and columns stay behind in the old file.

        `path` is that file, and `problem` is what was read from it.
        """
        return notes_on_additions_in_file(path, self.grids, problem.warnings)


def template_path() -> Path:
    """Return the template workbook: the copy in the installed package, or else the one in the checkout."""
    packaged = Path(__file__).with_name(TEMPLATE_NAME)
    return packaged if packaged.exists() else CHECKOUT_TEMPLATE


def check_workbook_path(path: Path) -> None:
    """Raise `InputError` unless the path ends in .xlsm, is in a folder that exists, and is not taken."""
    if path.suffix.lower() != ".xlsm":
        raise InputError(f"{path}: a workbook with buttons needs a name that ends in .xlsm.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}.")
    if path.exists():
        raise _name_taken_error(path)


def workbook_content(entries: InputCells, note: str, book: Problem | None = None) -> bytes:
    """Return the bytes of a workbook with these entries, and with the template's macros.

    `note` heads its Start sheet, and its Schedule has the plan that `book` holds, if any.
    """
    from multicut_xl.excel.template.workbook import workbook_bytes

    with zipfile.ZipFile(template_path()) as template:
        macros = template.read(VBA_PART)
    sheets = schedule_sheet_if_planned(book) if book else []
    return workbook_bytes(entries, note, macros, sheets)


def write_new_file(path: Path, content: bytes) -> None:
    """Write a new file whole, or raise `InputError` if a file of that name exists."""
    try:
        path.touch(exist_ok=False)  # An empty file claims the name, so that no other program takes it meanwhile.
    except FileExistsError:
        raise _name_taken_error(path) from None
    try:
        write_whole(path, content)
    except BaseException:  # Even after Ctrl-C, the empty file must not stay.
        path.unlink()
        raise


def _name_taken_error(path: Path) -> InputError:
    """Return the error for a new workbook whose name is taken."""
    return InputError(f"{path} already exists, and is left as it is. Choose another name.")


def schedule_sheet_if_planned(book: Problem) -> list[Sheet]:
    """Return a list with the Schedule sheet of the plan that the book holds, or an empty list if it holds none."""
    if not has_plan(book):
        return []
    runs = planned_runs(book)
    plan = Plan(book, "plan", runs if runs else ())
    return [schedule_sheet(plan, wording.timestamp_note_for(datetime.now()))]


def _read_log(path: Path) -> Log:
    """Return the rows under the header of a saved workbook's Log sheet, with None for an empty cell."""
    from multicut_xl.excel.live.log_sheet import BODY_AREA, NAME

    cells_by_row = read_sheets(path, [NAME]).get(NAME, {})
    column_numbers = range(BODY_AREA.left, BODY_AREA.right + 1)
    log = []
    for row_number, cells in sorted(cells_by_row.items()):
        if row_number >= BODY_AREA.top:
            log.append([cells.get(column) for column in column_numbers])
    return log
