"""Cells, from any source, to a checked `Problem`. Each reader raises `InputError` with every fault at once.

`overrides` maps a setting's name to text, as `--set` gives it, or to a Python value. `tables` maps a table's name
to a file, a frame or a grid, which takes the place of the input's own. `columns` maps a header to its role, and
must suit some file. The roles that are `remembered` from other days need not.
"""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from multicut_xl.inputs.arguments import Overrides, Roles, Tables, first_findings, with_tables
from multicut_xl.inputs.assembly.assemble import Imported, Source, assemble
from multicut_xl.inputs.assembly.day_tables import Shipped
from multicut_xl.inputs.assembly.period_rules import on_calendar
from multicut_xl.inputs.assembly.week_checks import plannable
from multicut_xl.inputs.cells.grids import COLUMNS_BESIDE, INPUT_NAMES, ROWS_BELOW, SINCE, TABLES, Grid, is_input
from multicut_xl.inputs.formats.exports import Export, identify_exports
from multicut_xl.inputs.formats.files import file_source, read_sheets
from multicut_xl.inputs.formats.frames import columns_grid, frame_grid
from multicut_xl.inputs.formats.named_ranges import named_source
from multicut_xl.inputs.loose import Loose, loose_table, read_actuals, read_ran, read_shipments
from multicut_xl.inputs.rereading import read_again
from multicut_xl.inputs.retyping import Rows, lines_apart, table_rows, typed_settings
from multicut_xl.inputs.tables.choices import ROLE_CHOICES, check_choices, findings_with
from multicut_xl.problem import Problem

__all__ = [
    "COLUMNS_BESIDE", "INPUT_NAMES", "ROLE_CHOICES", "ROWS_BELOW", "SINCE", "TABLES", "Export", "Grid", "Imported",
    "Loose", "Rows", "Shipped", "check_choices", "findings_with", "identify_exports", "is_input", "lines_apart",
    "loose_table", "on_calendar", "plannable", "read_actuals", "read_again", "read_columns", "read_file", "read_frames",
    "read_import", "read_ran", "read_ranges", "read_sheets", "read_shipments", "table_rows", "typed_settings",
]  # fmt: skip


def read_file(
    path: str | PathLike[str],
    overrides: Overrides = None,
    tables: Tables = None,
    columns: Roles = None,
    remembered: Roles = None,
) -> Problem:
    """Read a workbook with named ranges, or one table in a workbook or a text file."""
    source = file_source(Path(path), first_findings(tables, columns, remembered))
    return assemble(with_tables(source, tables), overrides or {}).problem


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
    source = file_source(Path(path), first_findings(tables, columns, remembered))
    return assemble(with_tables(source, tables), overrides or {}, unit, needs_machine=False)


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
    return assemble(with_tables(source, given), overrides or {}).problem


def read_columns(
    widths: Any, lengths: Any, demands: Any, grades: Any = None, names: Any = None, **settings: Any
) -> Problem:
    """Read a worksheet function's arguments: each a row, a column or one value. Blank rows are skipped."""
    grid = columns_grid({"width": widths, "length": lengths, "demand": demands, "grade": grades}, names)
    return assemble(Source({"items": grid}), settings).problem
