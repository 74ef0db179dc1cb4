"""Cells, from any source, to a checked `Problem`. Each reader raises `InputError` with every fault at once.

`overrides` maps a setting's name to text, as `--set` gives it, or to a Python value. `tables` maps a table's name
to a file, a frame or a grid, which takes the place of the input's own. `columns` maps a header to its role, and
must suit some file. The roles that are `remembered` from other days need not.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Generic, TypeVar

from multicut_xl.columns import ColumnReading
from multicut_xl.faults import InputError
from multicut_xl.inputs.assembly.assemble import Imported, Source, assemble
from multicut_xl.inputs.assembly.day_tables import Shipped, actuals_of_the_day, runs_of_the_day, shipments_of_the_day
from multicut_xl.inputs.assembly.given_tables import read_choices
from multicut_xl.inputs.assembly.period_rules import on_calendar
from multicut_xl.inputs.assembly.week_checks import plannable
from multicut_xl.inputs.cells.grids import COLUMNS_BESIDE, INPUT_NAMES, ROWS_BELOW, SINCE, TABLES, Grid, is_input
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import Findings, suggestion
from multicut_xl.inputs.formats.exports import Export, identify_exports
from multicut_xl.inputs.formats.files import file_grid, file_source, read_sheets
from multicut_xl.inputs.formats.frames import columns_grid, frame_grid
from multicut_xl.inputs.formats.named_ranges import named_source
from multicut_xl.inputs.retyping import Rows, rows_as_read, table_rows, typed_settings
from multicut_xl.inputs.tables.choices import ROLE_CHOICES, check_choices, findings_with
from multicut_xl.inputs.tables.decimal_mark import decimal_mark
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.problem import Actual, Problem
from multicut_xl.runs import Run
from multicut_xl.tables import TABLE_SPECS

__all__ = [
    "COLUMNS_BESIDE", "INPUT_NAMES", "ROLE_CHOICES", "ROWS_BELOW", "SINCE", "TABLES",
    "Export", "Grid", "Imported", "Loose", "Rows", "Shipped",
    "check_choices", "findings_with", "identify_exports",
    "is_input", "loose_table", "on_calendar", "plannable", "read_actuals", "read_again", "read_columns", "read_file",
    "read_frames", "read_import", "read_ran", "read_ranges", "read_sheets", "read_shipments", "table_rows",
    "typed_settings",
]  # fmt: skip

T = TypeVar("T")
Overrides = Mapping[str, Any] | None
Tables = Mapping[str, Any] | None
Roles = Mapping[Any, Any] | None


@dataclass(frozen=True)
class Loose(Generic[T]):
    """The rows of a table that was read against a problem, what the reader noticed, and how it read each column."""

    rows: tuple[T, ...]
    notes: tuple[str, ...]
    columns: tuple[ColumnReading, ...]


def read_file(
    path: str | PathLike[str],
    overrides: Overrides = None,
    tables: Tables = None,
    columns: Roles = None,
    remembered: Roles = None,
) -> Problem:
    """Read a workbook with named ranges, or one table in a workbook or a text file."""
    source = file_source(Path(path), _findings(tables, columns, remembered))
    return assemble(_with_tables(source, tables), overrides or {}).problem


def read_import(
    path: str | PathLike[str],
    overrides: Overrides = None,
    unit: str = "mm",
    tables: Tables = None,
    columns: Roles = None,
    remembered: Roles = None,
) -> Imported:
    """Read any file for copying into a planner's workbook, so the machine may be missing.

    Sizes are in `unit` unless the file or `overrides` gives that setting.
    """
    source = file_source(Path(path), _findings(tables, columns, remembered))
    return assemble(_with_tables(source, tables), overrides or {}, unit, needs_machine=False)


def read_ranges(
    ranges: Mapping[str, Grid | None], overrides: Overrides = None, columns: Roles = None, remembered: Roles = None
) -> Problem:
    """Read an open workbook.

    `ranges` has every name and table in it, as Excel spells them (`Sheet1!items` if scoped to a sheet). A name maps
    to None if it is broken, or if it is not `is_input`.
    """
    return assemble(named_source(ranges, found=findings_with(columns, remembered)), overrides or {}).problem


def read_frames(
    items: Any, demand: Any = None, overrides: Overrides = None, columns: Roles = None, **tables: Any
) -> Problem:
    """Read pandas frames that are shaped like the named ranges. Without `demand`, `items` is like a one-table file."""
    given = {name: table for name, table in {"demand": demand, **tables}.items() if table is not None}
    source = Source({"items": frame_grid("items", items)}, findings_with(columns))
    return assemble(_with_tables(source, given), overrides or {}).problem


def read_columns(
    widths: Any, lengths: Any, demands: Any, grades: Any = None, names: Any = None, **settings: Any
) -> Problem:
    """Read a worksheet function's arguments: each a row, a column or one value. Blank rows are skipped."""
    grid = columns_grid({"width": widths, "length": lengths, "demand": demands, "grade": grades}, names)
    return assemble(Source({"items": grid}), settings).problem


def read_again(problem: Problem, overrides: Overrides = None, tables: Tables = None, columns: Roles = None) -> Problem:
    """Read a problem from its own rows and settings, so that a change to it is checked against all the rest.

    The result is as if the `overrides` and the `tables` had been given at first. It keeps the previous plan and notes.
    """
    grids = {name: _own_grid(name, rows) for name, rows in rows_as_read(problem).items()}
    for name, value in typed_settings(problem).items():
        grids[name] = _own_grid(f"Setting {name}", [list(value) if isinstance(value, tuple) else [value]])
    # As remembered choices, they spare the problem's own headers.
    found = _findings(tables, None, {**problem.column_choices, **findings_with(columns).chosen_roles()})
    new = assemble(_with_tables(Source(grids, found), tables), overrides or {}, problem.settings.unit).problem
    replaced = tables or {}
    readings = [reading for reading in problem.columns if reading.table not in replaced]
    readings += [reading for reading in new.columns if reading.table in replaced]
    check_choices(columns, readings)
    said = set(map(_without_place, problem.warnings))
    unsaid = [warning for warning in new.warnings if _without_place(warning) not in said]
    return replace(new, warnings=(*problem.warnings, *unsaid), columns=tuple(readings), previous=problem.previous)


def read_ran(problem: Problem, table: Any, remembered: Roles = None) -> Loose[Run]:
    """Read the runs of the day that is being closed: the first that is not done. No rows mean that nothing ran."""
    return _read_loose("ran", table, problem, remembered, runs_of_the_day)


def read_actuals(problem: Problem, table: Any, remembered: Roles = None) -> Loose[Actual]:
    """Read what was made and ordered on the day that is being closed."""
    return _read_loose("actuals", table, problem, remembered, actuals_of_the_day)


def read_shipments(problem: Problem, table: Any, remembered: Roles = None) -> Loose[Shipped]:
    """Read what shipped on the day that is being closed. Each line is in the result once at most."""
    return _read_loose("shipments", table, problem, remembered, shipments_of_the_day)


def loose_table(name: str, given: Any, problem: Problem, found: Findings) -> Numbers | None:
    """Return a table that is to be read against a problem, or None if it has no rows or no header."""
    table = read_table(name, _grid(name, given, found), found)
    if not table or not table.rows:
        return None
    unit = problem.settings.unit
    return Numbers(table, Notation(decimal_mark([table], [], unit), unit))


def _read_loose(
    name: str, given: Any, problem: Problem, remembered: Roles, read: Callable[[Problem, Numbers], tuple[T, ...]]
) -> Loose[T]:
    found = findings_with(remembered={**problem.column_choices, **(remembered or {})})
    numbers = loose_table(name, given, problem, found)
    rows = read(problem, numbers) if numbers else ()
    if found.faults:
        raise found.error()
    return Loose(rows, found.warnings(), found.column_readings())


def _findings(tables: Tables, columns: Roles, remembered: Roles) -> Findings:
    """Start a reading with all the planner's choices of columns, as they decide how the other files are read."""
    found = findings_with(columns, remembered)
    if tables and "columns" in tables:
        read_choices(_grid("columns", tables["columns"], found), found)
    return found


def _own_grid(source: str, rows: Rows) -> Grid:
    """Return a problem's own rows as a named range, in which nothing has to be guessed."""
    return Grid(rows, top=0, height=len(rows), width=len(rows[0]), source=source)


def _without_place(warning: str) -> str:
    return warning.partition(": ")[2] or warning


def _grid(name: str, table: Any, found: Findings) -> Grid:
    if isinstance(table, Grid):
        return table
    if isinstance(table, str | PathLike):
        return file_grid(name, Path(table), found)
    return frame_grid(name, table)


def _with_tables(source: Source, tables: Tables) -> Source:
    known = [name for name, spec in TABLE_SPECS.items() if name != "items" and not spec.loose]
    grids = dict(source.grids)
    for name, table in (tables or {}).items():
        if name not in known:
            raise InputError(f"No table can be given as {name}.{_hint(name, known)} The tables are {', '.join(known)}.")
        if name != "columns":
            grids[name] = _grid(name, table, source.found)
    return replace(source, grids=grids)


def _hint(name: str, known: list[str]) -> str:
    if name == "items":
        return " The items are the input itself."
    if name in TABLE_SPECS:
        return f" It goes only with {'whatif' if name.startswith('trial') else 'close'}."
    return suggestion(name, known)
