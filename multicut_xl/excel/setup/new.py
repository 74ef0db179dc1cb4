"""`multicut new` makes a planner's workbook, with the example week, a file's orders, or an older workbook's data.

A "done" period is over, and a new workbook keeps none: it is closed, and its pieces go into stock. A "preset" is a way
to fill in the costs that the planner leaves empty.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from multicut_xl.book.closing import close_done_periods
from multicut_xl.excel.live.entries import InputCells, input_cells_of
from multicut_xl.excel.setup.book_files import (
    PRESET_FOR_A_WORKBOOK,
    PRESET_FOR_AN_ORDER_LIST,
    CarriedOver,
    check_workbook_path,
    template_path,
    workbook_content,
    write_new_file,
)
from multicut_xl.excel.template import example
from multicut_xl.excel.template.built import CHECKOUT_TEMPLATE, VBA_PART
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import Grid, read_for_import
from multicut_xl.inputs.assembly.example_rows import EXAMPLE_LEFT_OUT_TEXT
from multicut_xl.jobs.reading import with_plan_from_file
from multicut_xl.problem import Problem

__all__ = ["CHECKOUT_TEMPLATE", "VBA_PART", "new_workbook", "template_path", "upgrade_open_workbook"]

EXAMPLE_DOES_NOT_FIT = (
    "The example's sheets, which are in mm, do not fit these settings. Give your own orders with --from FILE, or "
    "leave out --set and change the settings in the workbook."
)
BLANK_NOTE = (
    "Press Import to bring in your orders. Enter your own machine on the Settings sheet: this one is an example."
)


def new_workbook(
    path: str | Path,
    source: str | Path | None = None,
    overrides: Mapping[str, Any] = {},
    tables: Mapping[str, Path] | None = None,
    columns: Mapping[str, str] | None = None,
    blank: bool = False,
) -> list[str]:
    """Make a workbook at `path`, never over another file, and return what the planner should know about it.

    It holds the orders in `source`, or else the example week. `overrides` has settings by name, `tables` has a file for
    any table, and `columns` says what headers mean. A `blank` workbook has no orders, and ignores those four.

    Raise `InputError` if `path` is taken or unsuitable, or if the input is refused.
    """
    path = Path(path)
    check_workbook_path(path)
    if tables is None:
        tables = {}
    notes: list[str] = []
    if blank:
        # Its orders will be imported, so it gets the same preset as a workbook that is made from a file of orders.
        settings: dict[str, list[Any]] = {**example.MACHINE, "preset": [PRESET_FOR_AN_ORDER_LIST]}
        content = workbook_content(InputCells(tables={}, settings=settings), BLANK_NOTE)
    elif source:
        content, notes = _workbook_from_file(Path(source), overrides, tables, columns)
    elif overrides or tables:
        content, notes = _workbook_from_example(overrides, tables, columns)
    else:
        content = template_path().read_bytes()
    write_new_file(path, content)
    return notes


def upgrade_open_workbook(path: Path, problem: Problem, grids: Mapping[str, Grid], name: str) -> list[str]:
    """Write a new workbook at `path` with the data of an older one that is open in Excel.

    The old workbook is called `name`. `problem` and `grids`, the cells of its input tables, were read from it. Its done
    periods are closed on the way, and the notes on that are returned.
    """
    closed = close_done_periods(problem, date.today())
    carried_over = CarriedOver(grids, preset=PRESET_FOR_A_WORKBOOK)  # This preset keeps the costs as they were.
    cells = carried_over.cells_for_new_workbook(closed.problem, closed.log_rows)
    start_note = f"This book follows {name}. {closed.order_book_summary}"
    write_new_file(path, workbook_content(cells, start_note, closed.problem))
    return closed.notes


def _workbook_from_file(
    source: Path, overrides: Mapping[str, Any], tables: Mapping[str, Path], columns: Mapping[str, str] | None
) -> tuple[bytes, list[str]]:
    """Return the bytes of a workbook that holds the orders in `source`, and the notes for the planner.

    Any done periods are closed on the way, and the example's machine stands in for settings that are missing.
    """
    problem = read_for_import(source, overrides, tables=tables, columns=columns).problem
    with_its_plan = with_plan_from_file(source, problem)  # A workbook may hold a plan on its Schedule sheet.
    closed = close_done_periods(with_its_plan, date.today())
    carried_over = CarriedOver.of(source)  # The old file's Log and other cells that are no part of the problem.
    cells = carried_over.cells_for_new_workbook(closed.problem, closed.log_rows, replaced_tables=tables)
    notes = [*problem.warnings, *closed.notes, *carried_over.notes_on_additions_not_copied(source, problem)]

    missing = _missing_machine_settings(problem)
    if missing:
        cells = replace(cells, settings=cells.settings | _example_settings(problem, missing))
        advice = f"Enter your own {', '.join(missing)} on the Settings sheet: any figure there is only an example."
        notes.append(advice)
        start_note = f"The orders are from {source.name}. {advice}"
    elif problem.done_period_count:  # `problem` is the book as it was read, before its done periods were closed.
        start_note = f"This book follows {source.name}. {closed.order_book_summary}"
    else:
        start_note = f"The orders are from {source.name}. Check the Settings before you plan."
    return workbook_content(cells, start_note, closed.problem), notes


def _missing_machine_settings(problem: Problem) -> list[str]:
    """Return which of `roll_width`, `slitters` and `cutters` neither a setting nor a table gave. A plan needs them."""
    machine_rows = problem.machines_table
    missing = []
    for name in example.MACHINE:
        is_in_rolls_table = name == "roll_width" and bool(problem.rolls_table)
        is_in_every_machine_row = bool(machine_rows) and all(name in row.own_settings for row in machine_rows)
        if not (name in problem.given_setting_names or is_in_rolls_table or is_in_every_machine_row):
            missing.append(name)
    return missing


def _example_settings(problem: Problem, names: list[str]) -> dict[str, list[Any]]:
    """Return the example's first value for each of these settings, so that a newcomer can try the buttons.

    The example's roll width is left out unless the problem is in mm, and all its items fit that roll.
    """
    settings = {name: example.MACHINE[name][:1] for name in names}
    example_roll_width = example.MACHINE["roll_width"][0]
    if problem.settings.unit != "mm" or problem.item_widths.max() > example_roll_width:
        settings.pop("roll_width", None)
    return settings


def _workbook_from_example(
    overrides: Mapping[str, Any], tables: Mapping[str, Path], columns: Mapping[str, str] | None
) -> tuple[bytes, list[str]]:
    """Return the bytes of the example workbook with other settings or tables, and the notes for the planner.

    Raise `InputError` if those settings or tables are refused, or do not suit the example.
    """
    try:
        problem = read_for_import(template_path(), overrides, tables=tables, columns=columns).problem
    except InputError as error:
        # Settings or tables that do not suit the example show up as faults on its sheet Items.
        is_example_at_fault = any(fault.sheet == "Items" for fault in error.faults)
        if not is_example_at_fault:
            raise
        # The planner cannot correct the example, so one plain fault replaces every fault that points to a sheet.
        faults_without_sheet = [fault for fault in error.faults if not fault.sheet]
        raise InputError([*faults_without_sheet, Fault(EXAMPLE_DOES_NOT_FIT)]) from None
    # The workbook must be able to tell the example's rows from the planner's, which a `Problem` does not record.
    cells = example.with_example_rows_marked(input_cells_of(problem), tables)
    # The planner never saw the example's rows, so need not hear that some were left out.
    notes = [warning for warning in problem.warnings if EXAMPLE_LEFT_OUT_TEXT not in warning]
    return workbook_content(cells, example.NOTE), notes
