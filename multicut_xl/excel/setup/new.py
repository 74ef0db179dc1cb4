"""`multicut new`: a planner's workbook, with the example week, a file's orders, or an older workbook's book."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from multicut_xl.book.closing import closed_up
from multicut_xl.excel.live.entries import Entries, entries_of
from multicut_xl.excel.setup.book_files import FileExtras, check_name, content_of, create, template_path
from multicut_xl.excel.template import example
from multicut_xl.excel.template.built import CHECKOUT_TEMPLATE, VBA_PART
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import Grid, read_import
from multicut_xl.inputs.assembly.example_rows import LEFT_OUT
from multicut_xl.jobs.reading import with_plan_in
from multicut_xl.problem import Problem

__all__ = ["CHECKOUT_TEMPLATE", "VBA_PART", "new_next_week", "new_workbook", "template_path"]

MISFIT = (
    "The example's sheets, which are in mm, do not fit these settings. Give your own orders with --from FILE, or "
    "leave out --set and change the settings in the workbook."
)
BLANK = "Press Import to bring in your orders. Enter your own machine on the Settings sheet: this one is an example."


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
    check_name(path)
    notes: list[str] = []
    if blank:
        content = content_of(Entries({}, {**example.MACHINE, "preset": ["mill"]}), BLANK)
    elif source:
        content, notes = _from_file(Path(source), overrides, tables or {}, columns)
    elif overrides or tables:
        content, notes = _changed_example(overrides, tables or {}, columns)
    else:
        content = template_path().read_bytes()
    create(path, content)
    return notes


def new_next_week(path: Path, problem: Problem, grids: Mapping[str, Grid], name: str) -> list[str]:
    """Upgrade the open workbook `name`, which has done periods, as `new_workbook` does a saved one."""
    closed = closed_up(problem, date.today())
    entries = FileExtras(grids, "research").entries(closed.problem, closed.log)
    create(path, content_of(entries, f"This book follows {name}. {closed.notes[1]}", closed.problem))
    return closed.notes


def _from_file(
    source: Path, overrides: Mapping[str, Any], tables: Mapping[str, Path], columns: Mapping[str, str] | None
) -> tuple[bytes, list[str]]:
    problem = read_import(source, overrides, tables=tables, columns=columns).problem
    closed = closed_up(with_plan_in(source, problem), date.today())
    book = closed.problem
    extras = FileExtras.of(source)
    entries = extras.entries(book, closed.log, tables)
    notes = [*problem.warnings, *closed.notes, *extras.left_behind(source, problem)]
    note = f"The orders are from {source.name}. Check the Settings before you plan."
    if problem.done:
        note = f"This book follows {source.name}. {closed.notes[1]}"
    missing = _missing_machine(problem)
    if missing:
        entries = replace(entries, settings=entries.settings | _stand_ins(problem, missing))
        notes.append(f"Enter your own {', '.join(missing)} on the Settings sheet: any figure there is only an example.")
        note = f"The orders are from {source.name}. {notes[-1]}"
    return content_of(entries, note, book), notes


def _missing_machine(problem: Problem) -> list[str]:
    """Return the settings that a first plan needs, and that neither a setting nor a table gave."""
    known = set(problem.given)
    if problem.lots:
        known.add("roll_width")
    if problem.machine_rows:
        known |= set.intersection(*(set(row.own) for row in problem.machine_rows))
    return [setting for setting in example.MACHINE if setting not in known]


def _stand_ins(problem: Problem, missing: list[str]) -> dict[str, list[Any]]:
    """Return the example's machine, which lets a newcomer try the buttons. Its roll serves only items that fit it."""
    stand_ins = {setting: example.MACHINE[setting][:1] for setting in missing}
    if problem.settings.unit != "mm" or problem.width.max() > example.MACHINE["roll_width"][0]:
        stand_ins.pop("roll_width", None)
    return stand_ins


def _changed_example(
    overrides: Mapping[str, Any], tables: Mapping[str, Path], columns: Mapping[str, str] | None
) -> tuple[bytes, list[str]]:
    try:
        problem = read_import(template_path(), overrides, tables=tables, columns=columns).problem
    except InputError as error:
        if not any(fault.sheet == "Items" for fault in error.faults):
            raise
        # The example's cells are nothing that the planner could correct.
        raise InputError([*(fault for fault in error.faults if not fault.sheet), Fault(MISFIT)]) from None
    entries = example.with_changes(entries_of(problem), tables)
    return content_of(entries, example.NOTE), [note for note in problem.warnings if LEFT_OUT not in note]
