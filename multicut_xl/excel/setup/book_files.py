"""A new workbook gets the inputs and the Log of the file that it is made from. That file stays as it is.

A "preset" is a way to fill in the costs that the planner leaves empty. The Log is a workbook's record of closed days
and imports. An "order list" is a file with nothing but orders.
"""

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
# A new workbook gets one of these presets, unless its settings name one.
PRESET_FOR_AN_ORDER_LIST = "mill"
PRESET_FOR_A_WORKBOOK = "research"  # The old workbook was planned at this default, and its plans must not change.


@dataclass(frozen=True)
class CarriedOver:
    """This is what a file holds besides its `Problem`, and hands on to a workbook that is made from it.

    `grids` are the cells of its input tables, and `log` the rows of its Log. The new workbook gets this `preset` unless
    the settings name one.
    """

    grids: Mapping[str, Grid]
    preset: str
    log: Log = ()

    @classmethod
    def of(cls, path: Path) -> CarriedOver:
        """Read what a file hands on. It is an order list, or a Multicut workbook, which may have a Log."""
        if path.suffix.lower() not in (".xlsm", ".xlsx", ".xls"):
            return cls(grids={}, preset=PRESET_FOR_AN_ORDER_LIST)
        source = read_source_file(path)
        has_named_items = source.grids["items"].is_named_range
        # An order list is given the current version by default, so any other version marks a Multicut workbook.
        has_other_version = source.format_version != FORMAT_VERSION
        is_multicut_workbook = has_named_items or has_other_version
        if not is_multicut_workbook:
            return cls(source.grids, preset=PRESET_FOR_AN_ORDER_LIST)
        log = _read_log(path) if source.format_version >= FIRST_FORMAT_WITH_LOG else ()
        return cls(source.grids, preset=PRESET_FOR_A_WORKBOOK, log=log)

    def cells_for_new_workbook(
        self, problem: Problem, new_log: Log, replaced_tables: Collection[str] = ()
    ) -> InputCells:
        """Return the cells that a new workbook is to hold: the problem, the preset, and the old Log with `new_log`.

        `replaced_tables` names the tables that were read from another file, so that their old rows are not wanted.
        """
        cells = input_cells_of(problem)
        # The problem lacks some rows of past demand, such as those of items not made just now. The grids have them.
        cells = with_unused_past_demand(cells, self.grids, replaced_tables)
        settings = {"preset": [self.preset]} | cells.settings
        return replace(cells, settings=settings, log_rows=[*self.log, *new_log])

    def notes_on_additions_not_copied(self, path: Path, problem: Problem) -> list[str]:
        """Return notes on the sheets, formulas and columns that the planner added to the old file.

        Those additions stay in the old file. `path` is that file, and `problem` is what was read from it.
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


def workbook_content(cells: InputCells, note: str, problem: Problem | None = None) -> bytes:
    """Return the bytes of a workbook with these input cells, and with the template's macros.

    `note` heads its Start sheet, and its Schedule has the plan that `problem` holds, if any.
    """
    from multicut_xl.excel.template.workbook import workbook_bytes

    with zipfile.ZipFile(template_path()) as template:
        macros = template.read(VBA_PART)
    sheets = schedule_sheet_if_planned(problem) if problem else []
    return workbook_bytes(cells, note, macros, sheets)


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


def schedule_sheet_if_planned(problem: Problem) -> list[Sheet]:
    """Return a list with the Schedule sheet of the plan that the problem holds, or an empty list if it holds none."""
    if not has_plan(problem):
        return []
    runs = planned_runs(problem)
    assert runs is not None  # It is None only without a plan.
    plan = Plan(problem, job="plan", runs=runs)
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
