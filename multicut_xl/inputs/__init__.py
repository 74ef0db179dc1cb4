"""This package reads cells from any source into a checked `Problem`. A reader raises all its faults together.

`overrides` maps a setting's name to text, as `--set` gives it, or to a Python value. `tables` maps a table's name
to a file, a frame or a grid, which takes the place of the input's own. `columns` maps a header to its role, and
it is a fault if no file has that header. `remembered` holds such roles from other days, whose headers may be absent.
"""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from multicut_xl.inputs.arguments import Overrides, Roles, Tables, findings_with_all_choices, with_tables
from multicut_xl.inputs.assembly.assemble import Imported, Source, assemble
from multicut_xl.inputs.assembly.day_tables import Shipped
from multicut_xl.inputs.assembly.period_rules import on_calendar
from multicut_xl.inputs.assembly.week_checks import require_plannable
from multicut_xl.inputs.cells.grids import COLUMNS_BESIDE, INPUT_NAMES, ROWS_BELOW, SINCE, TABLES, Grid, is_input
from multicut_xl.inputs.formats.exports import Export, identify_exports
from multicut_xl.inputs.formats.files import file_source, read_sheets
from multicut_xl.inputs.formats.frames import columns_grid, frame_grid
from multicut_xl.inputs.formats.named_ranges import named_source
from multicut_xl.inputs.loose import Loose, loose_table, read_actuals, read_ran, read_shipments
from multicut_xl.inputs.rereading import read_again
from multicut_xl.inputs.retyping import Rows, table_rows, typed_settings, with_lines_beside_forecast
from multicut_xl.inputs.tables.choices import ROLE_CHOICES, check_choices, findings_with
from multicut_xl.problem import Problem

__all__ = [
    "COLUMNS_BESIDE", "INPUT_NAMES", "ROLE_CHOICES", "ROWS_BELOW", "SINCE", "TABLES", "Export", "Grid", "Imported",
    "Loose", "Rows", "Shipped", "check_choices", "findings_with", "identify_exports", "is_input", "loose_table",
    "on_calendar", "read_actuals", "read_again", "read_columns", "read_file", "read_frames", "read_import", "read_ran",
    "read_ranges", "read_sheets", "read_shipments", "require_plannable", "table_rows", "typed_settings",
    "with_lines_beside_forecast",
]  # fmt: skip


def read_file(
    path: str | PathLike[str],
    overrides: Overrides = None,
    tables: Tables = None,
    columns: Roles = None,
    remembered: Roles = None,
) -> Problem:
    """Read a workbook with named ranges, or one table in a workbook or a text file."""
    source = file_source(Path(path), findings_with_all_choices(tables, columns, remembered))
    source = with_tables(source, tables)
    return assemble(source, overrides or {}).problem


def read_import(
    path: str | PathLike[str],
    overrides: Overrides = None,
    unit: str = "mm",
    tables: Tables = None,
    columns: Roles = None,
    remembered: Roles = None,
) -> Imported:
    """Read any file for copying into a planner's workbook, so the machine's settings may be missing.

    Sizes are in `unit` unless the file or `overrides` gives that setting.
    """
    source = file_source(Path(path), findings_with_all_choices(tables, columns, remembered))
    source = with_tables(source, tables)
    return assemble(source, overrides or {}, unit, needs_machine=False)


def read_ranges(
    ranges: Mapping[str, Grid | None], overrides: Overrides = None, columns: Roles = None, remembered: Roles = None
) -> Problem:
    """Read an open workbook.

    `ranges` has every name and table in it, as Excel spells them (`Sheet1!items` if scoped to a sheet). A name maps
    to None if it is broken, or if it is not `is_input`.
    """
    source = named_source(ranges, found=findings_with(columns, remembered))
    return assemble(source, overrides or {}).problem


def read_frames(
    items: Any, demand: Any = None, overrides: Overrides = None, columns: Roles = None, **tables: Any
) -> Problem:
    """Read pandas frames that are shaped like the named ranges. Without `demand`, `items` is like a one-table file."""
    tables = {"demand": demand, **tables}
    given_tables = {name: table for name, table in tables.items() if table is not None}
    source = Source({"items": frame_grid("items", items)}, findings_with(columns))
    source = with_tables(source, given_tables)
    return assemble(source, overrides or {}).problem


def read_columns(
    widths: Any, lengths: Any, demands: Any, grades: Any = None, names: Any = None, **settings: Any
) -> Problem:
    """Read a worksheet function's arguments: each a row, a column or one value. Blank rows are skipped."""
    grid = columns_grid({"width": widths, "length": lengths, "demand": demands, "grade": grades}, names)
    return assemble(Source({"items": grid}), settings).problem
