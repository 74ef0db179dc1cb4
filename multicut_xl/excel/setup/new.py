"""`multicut new` makes a planner's workbook, with the example week, a file's orders, or an older workbook's book."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from multicut_xl.book.closing import close_done_periods
from multicut_xl.excel.live.entries import InputCells, input_cells_of
from multicut_xl.excel.setup.book_files import (
    PRESET_FOR_A_LIST,
    PRESET_FOR_A_WORKBOOK,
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
from multicut_xl.inputs.assembly.example_rows import LEFT_OUT_ENDING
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
    """Make a workbook, never over another file, and return what the planner should know about it.

    Without a `source` it holds the example week, unless it is to be `blank`.
    """
    path = Path(path)
    check_workbook_path(path)
    if tables is None:
        tables = {}
    notes: list[str] = []
    if blank:
        settings: dict[str, list[Any]] = {**example.MACHINE, "preset": [PRESET_FOR_A_LIST]}  # Orders come by import.
        content = workbook_content(InputCells({}, settings), BLANK_NOTE)
    elif source:
        content, notes = _workbook_from_file(Path(source), overrides, tables, columns)
    elif overrides or tables:
        content, notes = _workbook_from_example(overrides, tables, columns)
    else:
        content = template_path().read_bytes()
    write_new_file(path, content)
    return notes


def upgrade_open_workbook(path: Path, problem: Problem, grids: Mapping[str, Grid], name: str) -> list[str]:
    """Save the book of the open workbook `name` at `path`, with its done periods closed, and return notes on them.

    `problem` and `grids`, the cells of its input tables, were read from the open workbook. If it names no preset, the
    new one gets the study's costs, at which it was planned. `new_workbook` does the same for a saved workbook.
    """
    closed = close_done_periods(problem, date.today())
    extras = CarriedOver(grids, PRESET_FOR_A_WORKBOOK)
    entries = extras.entries_for_new_workbook(closed.problem, closed.log_rows)
    start_note = f"This book follows {name}. {closed.order_book_summary}"
    write_new_file(path, workbook_content(entries, start_note, closed.problem))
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
    extras = CarriedOver.of(source)
    entries = extras.entries_for_new_workbook(closed.problem, closed.log_rows, replaced=tables)
    notes = [*problem.warnings, *closed.notes, *extras.notes_on_work_left_behind(source, problem)]
    missing = _missing_machine_settings(problem)
    if missing:
        entries = replace(entries, settings=entries.settings | _example_settings(problem, missing))
        advice = f"Enter your own {', '.join(missing)} on the Settings sheet: any figure there is only an example."
        notes.append(advice)
        start_note = f"The orders are from {source.name}. {advice}"
    elif problem.done_period_count:  # Some periods were over, and have just been closed.
        start_note = f"This book follows {source.name}. {closed.order_book_summary}"
    else:
        start_note = f"The orders are from {source.name}. Check the Settings before you plan."
    return workbook_content(entries, start_note, closed.problem), notes


def _missing_machine_settings(problem: Problem) -> list[str]:
    """Return which of `roll_width`, `slitters` and `cutters` neither a setting nor a table gave. A plan needs them."""
    missing = []
    for name in example.MACHINE:
        is_in_rolls = name == "roll_width" and bool(problem.rolls_table)  # The lots are the rows of the `rolls` table.
        is_in_machines = bool(problem.machines_table) and all(
            name in row.own_settings for row in problem.machines_table
        )
        if not (name in problem.given_setting_names or is_in_rolls or is_in_machines):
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
    """Return the bytes of the example workbook with other settings or tables, and the notes for the planner."""
    try:
        problem = read_for_import(template_path(), overrides, tables=tables, columns=columns).problem
    except InputError as error:
        is_example_at_fault = any(fault.sheet == "Items" for fault in error.faults)
        if not is_example_at_fault:
            raise
        # The planner cannot correct the example's cells, so one plain fault replaces all that point to a sheet.
        other_faults = [fault for fault in error.faults if not fault.sheet]
        raise InputError([*other_faults, Fault(EXAMPLE_DOES_NOT_FIT)]) from None
    entries = example.with_changes(input_cells_of(problem), tables)  # This marks the example's rows as such again.
    # The reader notes the example's rows that it left out beside the planner's own. The new workbook has none of them.
    notes = [warning for warning in problem.warnings if LEFT_OUT_ENDING not in warning]
    return workbook_content(entries, example.NOTE), notes
