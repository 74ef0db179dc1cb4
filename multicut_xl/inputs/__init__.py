"""This package reads cells from any source into a checked `Problem`. A reader raises all its faults together.

`overrides` maps a setting's name to text, as `--set` gives it, or to a Python value. `tables` maps a table's name to a
file, a frame or a grid, which takes the place of the input's own. `columns` maps a header to its role, which is what
the column holds, such as "width". It is a fault if no file has that header. `remembered` holds such roles from earlier
files, whose headers may be absent.

The findings of a reading collect its faults and notes, and carry those roles to each table.
"""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from multicut_xl.inputs.arguments import Overrides, RolesByHeader, Tables, new_findings_with_chosen_roles, with_tables
from multicut_xl.inputs.assembly.assemble import ImportedProblem, Source, assemble
from multicut_xl.inputs.assembly.day_tables import ReportedShipment
from multicut_xl.inputs.assembly.period_rules import with_period_labels_and_limits
from multicut_xl.inputs.assembly.week_checks import require_plannable
from multicut_xl.inputs.cells.grids import (
    FIRST_FORMAT_BY_INPUT,
    INPUT_NAMES,
    MARGIN_COLUMNS_BESIDE,
    MARGIN_ROWS_BELOW,
    TABLE_NAMES,
    Grid,
    is_input_name,
)
from multicut_xl.inputs.formats.exports import Export, identify_exports
from multicut_xl.inputs.formats.files import read_sheets, read_source_file
from multicut_xl.inputs.formats.frames import grid_of_frame, grid_of_ranges
from multicut_xl.inputs.formats.named_ranges import source_from_named_ranges
from multicut_xl.inputs.loose import ReadTable, open_separate_table, read_actuals, read_runs_of_the_day, read_shipments
from multicut_xl.inputs.rereading import rebuild_and_check
from multicut_xl.inputs.retyping.settings import typed_settings
from multicut_xl.inputs.retyping.tables import Rows, table_rows, with_lines_moved_out_of_forecast
from multicut_xl.inputs.tables.choices import DROP_DOWN_ROLES, new_findings, raise_if_choices_unused
from multicut_xl.problem import Problem

__all__ = [
    "DROP_DOWN_ROLES",
    "FIRST_FORMAT_BY_INPUT",
    "INPUT_NAMES",
    "MARGIN_COLUMNS_BESIDE",
    "MARGIN_ROWS_BELOW",
    "TABLE_NAMES",
    "Export",
    "Grid",
    "ImportedProblem",
    "ReadTable",
    "ReportedShipment",
    "Rows",
    "identify_exports",
    "is_input_name",
    "new_findings",
    "open_separate_table",
    "raise_if_choices_unused",
    "read_actuals",
    "read_columns",
    "read_file",
    "read_for_import",
    "read_frames",
    "read_ranges",
    "read_runs_of_the_day",
    "read_sheets",
    "read_shipments",
    "rebuild_and_check",
    "require_plannable",
    "table_rows",
    "typed_settings",
    "with_lines_moved_out_of_forecast",
    "with_period_labels_and_limits",
]


def read_file(
    path: str | PathLike[str],
    overrides: Overrides = None,
    tables: Tables = None,
    columns: RolesByHeader = None,
    remembered: RolesByHeader = None,
) -> Problem:
    """Read a workbook with named ranges, or one table in a workbook or a text file."""
    source = _read_source(path, tables, columns, remembered)
    return assemble(source, overrides or {}).problem


def read_for_import(
    path: str | PathLike[str],
    overrides: Overrides = None,
    unit: str = "mm",
    tables: Tables = None,
    columns: RolesByHeader = None,
    remembered: RolesByHeader = None,
) -> ImportedProblem:
    """Read any file for copying into a planner's workbook, so the machine's settings may be missing.

    Sizes are in `unit` unless the file or `overrides` gives that setting.
    """
    source = _read_source(path, tables, columns, remembered)
    return assemble(source, overrides or {}, unit, needs_machine=False)


def _read_source(
    path: str | PathLike[str], tables: Tables, columns: RolesByHeader, remembered: RolesByHeader
) -> Source:
    """Return the cells of the file. Each of the caller's `tables` replaces the file's table of that name."""
    # One of the `tables` may be a list of roles, and those must be known before any other file is read.
    findings = new_findings_with_chosen_roles(tables, columns, remembered)
    source = read_source_file(Path(path), findings)
    return with_tables(source, tables)


def read_ranges(
    ranges: Mapping[str, Grid | None],
    overrides: Overrides = None,
    columns: RolesByHeader = None,
    remembered: RolesByHeader = None,
) -> Problem:
    """Read an open workbook.

    `ranges` has every name and table in it, as Excel spells them (`Sheet1!items` if scoped to a sheet). A name maps
    to None if it is broken, or if it names no table or setting of Multicut's.
    """
    findings = new_findings(columns, remembered)
    source = source_from_named_ranges(ranges, findings=findings)
    return assemble(source, overrides or {}).problem


def read_frames(
    items: Any, demand: Any = None, overrides: Overrides = None, columns: RolesByHeader = None, **tables: Any
) -> Problem:
    """Read pandas frames that are shaped like the named ranges. Without `demand`, `items` is like a one-table file."""
    tables = {"demand": demand, **tables}
    given_tables = {name: table for name, table in tables.items() if table is not None}
    source = Source({"items": grid_of_frame("items", items)}, new_findings(columns))
    source = with_tables(source, given_tables)
    return assemble(source, overrides or {}).problem


def read_columns(
    widths: Any, lengths: Any, demands: Any, grades: Any = None, names: Any = None, **settings: Any
) -> Problem:
    """Read a worksheet function's arguments: each a row, a column or one value. Blank rows are skipped."""
    grid = grid_of_ranges({"width": widths, "length": lengths, "demand": demands, "grade": grades}, names)
    return assemble(Source({"items": grid}), settings).problem
