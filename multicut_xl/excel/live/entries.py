"""This turns a problem into what a planner would type into a workbook's tables and settings.

Each release gave workbooks a new format, from 1 up to today's `FORMAT_VERSION`. A preset is a set of usual costs, which
fills in those that the planner leaves empty.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from multicut_xl.inputs import FIRST_FORMAT_BY_INPUT, Rows, table_rows, typed_settings
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.settings import FORMAT_VERSION, SETTING_SPECS
from multicut_xl.tables import SETTINGS_BY_PERIOD, TABLE_SPECS


@dataclass(frozen=True)
class InputCells:
    """These are a workbook's inputs by name. A table starts with its header, and a setting has a value for each cell.

    `example_row_keys` identify the rows that came with the example week. `log_rows` are the Log's, without a header.
    """

    tables: dict[str, Rows]
    settings: dict[str, list[Any]]
    example_row_keys: tuple[str, ...] = ()
    log_rows: Sequence[Sequence[Any]] = ()


def input_cells_of(
    problem: Problem, extra_setting_names: Collection[str] = (), format_version: int = FORMAT_VERSION
) -> InputCells:
    """Return the cells that read back as `problem`, as far as a workbook of that format can hold it.

    The settings are those that the planner typed, and those in `extra_setting_names`. A cost that the preset chose is
    never among them.
    """
    has_shipped_column = format_version >= TABLE_SPECS["orders"]["shipped"].since_format
    if not has_shipped_column:
        problem = _with_open_quantities(problem)
    settings = _cells_by_setting(problem, extra_setting_names, format_version)
    return InputCells(_rows_by_table(problem, format_version), settings)


def fit_to_cells(values: list[Any], cell_count: int) -> list[Any]:
    """Spread a setting's values over exactly so many cells. The last cell takes any that are left, as `2400; 2200`."""
    if len(values) <= cell_count:
        empty_cells = [None] * (cell_count - len(values))
        return values + empty_cells
    single_values = values[: cell_count - 1]
    remaining_values = values[cell_count - 1 :]
    last_cell = "; ".join(f"{value:.12g}" for value in remaining_values)  # Only numbers come several to a setting.
    return [*single_values, last_cell]


def _cells_by_setting(
    problem: Problem, extra_setting_names: Collection[str], format_version: int
) -> dict[str, list[Any]]:
    """Return the cells of each setting that was typed or is named as extra, if a workbook of that format has it.

    A cost that the preset chose is left out, even if it is named as extra.
    """
    values = {
        name: getattr(problem.settings, name) for name in extra_setting_names if name not in problem.preset_cost_names
    }
    values |= typed_settings(problem)
    cells_by_setting = {}
    for name in SETTING_SPECS:
        if name in values and FIRST_FORMAT_BY_INPUT[name] <= format_version:
            cells_by_setting[name] = _setting_cells(name, values[name])
    return cells_by_setting


def _setting_cells(name: str, setting: Any) -> list[Any]:
    """Return a cell for each of a setting's values. The cell is empty for "", and for infinity (no limit)."""
    values = list(setting) if isinstance(setting, tuple) else [setting]
    varies_by_period = name in SETTINGS_BY_PERIOD and len(values) > 1
    if varies_by_period:  # Its cell stays empty, because its values are in the table `periods`.
        return []
    return [None if value in ("", math.inf) else value for value in values]


def _rows_by_table(problem: Problem, format_version: int) -> dict[str, Rows]:
    """Return the rows of each table that a workbook of that format has."""
    has_no_orders_table = format_version < FIRST_FORMAT_BY_INPUT["orders"]
    tables = table_rows(
        problem,
        sum_lines=has_no_orders_table,  # The order lines are then summed into the demand.
        by_weight=True,  # What was typed in tonnes stays in tonnes.
        by_rule=True,  # A row of `periods` such as Fri stays one row, and does not become one for each Friday.
    )
    tables["demand"] = [_without_zeros(row) for row in tables["demand"]]
    kept_tables = {}
    for name, rows in tables.items():
        if FIRST_FORMAT_BY_INPUT[name] <= format_version:
            kept_tables[name] = _without_later_columns(name, rows, format_version)
    return kept_tables


def _without_zeros(row: list[Any]) -> list[Any]:
    """Return the row with an empty cell in place of each 0."""
    return [cell if cell else None for cell in row]


def _without_later_columns(table_name: str, rows: Rows, format_version: int) -> Rows:
    """Return a table's rows without the columns that came in a later format than `format_version`."""
    later_columns = {column.name for column in TABLE_SPECS[table_name].columns if column.since_format > format_version}
    kept_indexes = [index for index, heading in enumerate(rows[0]) if heading not in later_columns]
    kept_rows = []
    for row in rows:
        kept_rows.append([row[index] for index in kept_indexes])
    return kept_rows


def _with_open_quantities(problem: Problem) -> Problem:
    """Give each order line only what is still to ship, since an older workbook has no column for what has shipped."""
    lines = tuple(map(_open_part, problem.lines))
    lines_due_later = tuple(map(_open_part, problem.lines_due_later))
    return replace(problem, lines=lines, lines_due_later=lines_due_later, completed_lines=())


def _open_part(line: OrderLine) -> OrderLine:
    """Return the line as if only its open pieces had been ordered, and none had shipped."""
    return replace(line, quantity=line.open_pieces, shipped=0.0)
