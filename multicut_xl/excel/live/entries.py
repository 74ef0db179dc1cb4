"""This turns a problem into what a planner would type into a workbook's tables and settings.

A workbook's `version` is its format, from 1 up to today's `FORMAT_VERSION`. `SINCE` has the format that brought each
table and setting. A preset is a set of usual costs, which fills in those that the planner leaves empty.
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

    `example` lists what came with the example week, for `inputs.assembly.example_rows`. `log` has the log's rows,
    without a header.
    """

    tables: dict[str, Rows]
    settings: dict[str, list[Any]]
    example_row_keys: tuple[str, ...] = ()
    log_rows: Sequence[Sequence[Any]] = ()


def input_cells_of(problem: Problem, given: Collection[str] = (), format_version: int = FORMAT_VERSION) -> InputCells:
    """Return the entries that read back as `problem`, as far as a workbook of that format `version` can hold it.

    The settings are those that the planner typed, and any others that are named as `given`. A cost that the preset
    chose is never among them.
    """
    if format_version < FORMAT_VERSION:
        problem = _with_open_quantities(problem)
    settings = _setting_entries(problem, given, format_version)
    return InputCells(_table_entries(problem, format_version), settings)


def fit_to_cells(values: list[Any], cell_count: int) -> list[Any]:
    """Spread a setting's values over exactly so many cells. The last cell takes any that are left, as `2400; 2200`."""
    if len(values) <= cell_count:
        empty_cells = [None] * (cell_count - len(values))
        return values + empty_cells
    in_own_cells = values[: cell_count - 1]
    left_over = values[cell_count - 1 :]
    last_cell = "; ".join(f"{value:.12g}" for value in left_over)
    return [*in_own_cells, last_cell]


def _setting_entries(problem: Problem, given: Collection[str], format_version: int) -> dict[str, list[Any]]:
    """Return the cells of each setting that was typed or is `given`, if a workbook of that format has the setting."""
    values = {name: getattr(problem.settings, name) for name in given if name not in problem.preset_cost_names}
    values |= typed_settings(problem)
    entries = {}
    for name in SETTING_SPECS:
        if name in values and FIRST_FORMAT_BY_INPUT[name] <= format_version:
            entries[name] = _setting_cells(name, values[name])
    return entries


def _setting_cells(name: str, setting: Any) -> list[Any]:
    """Return a cell for each of a setting's values. For "" and for infinity, which means no limit, it is empty."""
    values = list(setting) if isinstance(setting, tuple) else [setting]
    if (
        name in SETTINGS_BY_PERIOD and len(values) > 1
    ):  # Its one cell stays empty, as its values are in the periods table.
        return []
    return [None if value in ("", math.inf) else value for value in values]


def _table_entries(problem: Problem, format_version: int) -> dict[str, Rows]:
    """Return the rows of each table that a workbook of that format has."""
    has_no_orders_table = format_version < FIRST_FORMAT_BY_INPUT["orders"]
    # With no Orders sheet, the lines are summed into the demand. Tonnes and the calendar's rules stay as typed.
    tables = table_rows(problem, sum_lines=has_no_orders_table, by_weight=True, by_rule=True)
    tables["demand"] = [_without_zeros(row) for row in tables["demand"]]
    entries = {}
    for name, rows in tables.items():
        if FIRST_FORMAT_BY_INPUT[name] <= format_version:
            entries[name] = _without_later_columns(name, rows, format_version)
    return entries


def _without_zeros(row: list[Any]) -> list[Any]:
    """Return the row with an empty cell in place of each 0."""
    return [cell if cell else None for cell in row]


def _without_later_columns(table_name: str, rows: Rows, format_version: int) -> Rows:
    """Return a table's rows without the columns that came in a later format than `version`."""
    later_columns = {column.name for column in TABLE_SPECS[table_name].columns if column.since_format > format_version}
    kept_indexes = [index for index, heading in enumerate(rows[0]) if heading not in later_columns]
    kept_rows = []
    for row in rows:
        kept_rows.append([row[index] for index in kept_indexes])
    return kept_rows


def _with_open_quantities(problem: Problem) -> Problem:
    """Give each order line only what is still to ship, since an older workbook has no column for what has shipped."""
    lines = tuple(map(_open_part, problem.lines))
    later_lines = tuple(map(_open_part, problem.lines_due_later))
    return replace(problem, lines=lines, lines_due_later=later_lines, completed_lines=())


def _open_part(line: OrderLine) -> OrderLine:
    """Return the line as if only its open pieces had been ordered, and none had shipped."""
    return replace(line, quantity=line.open_pieces, shipped=0.0)
