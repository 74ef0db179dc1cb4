"""This module lays a problem out as the tables that a planner would type.

An order line `is_on_top_of_forecast` if it stands in the table `orders`, on top of the forecast. Any other line is from
the order list, which was the main input, and whose sum is the forecast. A problem's `lines` are open and due by its
last period. Its `lines_due_later` are due after that, and its `completed_lines` have shipped. A period is firm if its
demand is certain.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.period_rules import all_period_rules
from multicut_xl.inputs.retyping.records import (
    Record,
    actual_records,
    fixed_run_records,
    item_record,
    line_record,
    lot_records,
    machine_records,
    period_records,
    rule_records,
)
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.tables import TABLE_SPECS, WORKBOOK_TABLES

Rows = list[list[Any]]
_COLUMNS_OF_EVERY_ORDER_LIST = ("order", "customer", "item", "due", "quantity", "priority")


def table_rows(
    problem: Problem, sum_lines: bool = False, by_weight: bool = False, by_rule: bool = False
) -> dict[str, Rows]:
    """Return each table under its header, with None for an empty cell. These and the settings describe the problem.

    `sum_lines` gives the order list only as its sums, for a workbook of format 1, which holds no order lines.

    `by_weight` keeps orders and rolls in tonnes if they were typed so.

    `by_rule` gives the table `periods` a row for each rule, such as Fri, and not a row for each period.
    """
    if sum_lines:  # The forecast is that sum already. It lacks only the overdue lines.
        return _tables_with_forecast_by_period(_with_overdue_lines_as_backlog(problem), by_weight, by_rule)
    periods_to_come = len(problem.periods) - problem.done_period_count
    all_periods_are_firm = problem.settings.firm_periods >= periods_to_come
    if _order_list_has_open_lines(problem) and not all_periods_are_firm:
        # In the table `demand`, lines after the firm periods stay uncertain. In `orders`, all would be certain.
        return table_rows_with_list_in_demand(problem, by_weight, by_rule)
    # Here the order list has no open lines, or they are all certain. So it can go to the table `orders`.
    return _tables_with_forecast_by_period(with_lines_moved_out_of_forecast(problem), by_weight, by_rule)


def table_rows_with_list_in_demand(problem: Problem, by_weight: bool, by_rule: bool) -> dict[str, Rows]:
    """Return each table under its header. If the order list has open lines, `demand` has a row for each line."""
    if not _order_list_has_open_lines(problem):
        # Any completed lines of it go to `orders`, so that they are not lost.
        return _tables_with_forecast_by_period(with_lines_moved_out_of_forecast(problem), by_weight, by_rule)
    list_lines = [line for line in problem.lines + problem.completed_lines if not line.is_on_top_of_forecast]
    tables = _tables_with_forecast_by_period(problem, by_weight, by_rule)
    have_dates = any(line.due for line in list_lines)
    if have_dates:
        tables["demand"] = _rows_of_dated_list(problem, list_lines, by_weight)
    else:
        tables["demand"] = _rows_of_undated_list(problem, list_lines)
    return tables


def with_lines_moved_out_of_forecast(problem: Problem) -> Problem:
    """Return the problem with the order list's lines, open or completed, as lines of the table `orders`.

    A forecast that was the sum of the open ones becomes empty, so that nothing counts twice. The `lines_due_later` have
    `is_on_top_of_forecast` set already.
    """
    completed_lines = tuple(replace(line, is_on_top_of_forecast=True) for line in problem.completed_lines)
    if not _order_list_has_open_lines(problem):
        return replace(problem, completed_lines=completed_lines)
    lines = tuple(replace(line, is_on_top_of_forecast=True) for line in problem.lines)
    return replace(problem, forecast=np.zeros(problem.forecast.shape), lines=lines, completed_lines=completed_lines)


def _order_list_has_open_lines(problem: Problem) -> bool:
    return any(not line.is_on_top_of_forecast for line in problem.lines)


def _with_overdue_lines_as_backlog(problem: Problem) -> Problem:
    """Add each overdue line of the order list to its item's backlog, because no period's forecast holds its pieces."""
    items = list(problem.items)
    for line in problem.lines:
        is_overdue = line.period < 0
        if is_overdue and not line.is_on_top_of_forecast:
            item = items[line.item]
            items[line.item] = replace(item, backlog=item.backlog + line.open_pieces)
    return replace(problem, items=tuple(items))


def _tables_with_forecast_by_period(problem: Problem, by_weight: bool, by_rule: bool) -> dict[str, Rows]:
    """Return each of a workbook's tables under its header. `demand` has the forecast; the order list has no rows."""
    all_lines = problem.lines + problem.lines_due_later + problem.completed_lines
    records: dict[str, Iterable[Record]] = {
        "items": [item_record(problem, item) for item in problem.items],
        "orders": [line_record(problem, line, by_weight) for line in all_lines if line.is_on_top_of_forecast],
        "rolls": lot_records(problem, by_weight),
        "machines": machine_records(problem),
        "periods": rule_records(all_period_rules(problem)) if by_rule else period_records(problem),
        "fixed_runs": fixed_run_records(problem),
        "actuals": actual_records(problem),
        "history": [vars(observation) for observation in problem.history],
        "columns": [{"header": header, "role": role} for header, role in problem.chosen_role_by_header.items()],
    }
    arrays = {"demand": problem.forecast, **problem.item_period_tables}  # Each is items by periods.
    tables = {}
    for name in WORKBOOK_TABLES:
        spec = TABLE_SPECS[name]
        if spec.period_column:  # The table has a column for each period.
            tables[name] = _rows_by_item_and_period(problem, arrays.get(name))
        else:
            tables[name] = _rows_under_header(spec.column_names, records.get(name, ()))
    return tables


def _rows_of_dated_list(problem: Problem, lines: Sequence[OrderLine], by_weight: bool) -> Rows:
    """Return a row for each line, with its due date. With `by_weight`, lines ordered in tonnes are in tonnes again."""
    records = [line_record(problem, line, by_weight) for line in lines]
    has_weights = by_weight and any(line.tonnes_and_grammage for line in lines)
    all_columns = TABLE_SPECS["orders"].column_names
    columns = all_columns if has_weights else _needed_columns(records)
    return _rows_under_header(columns, records)


def _rows_of_undated_list(problem: Problem, lines: Sequence[OrderLine]) -> Rows:
    """Return a row for each line, in pieces. All the lines are in one period, whose label heads their quantities."""
    records = [line_record(problem, line, by_weight=False) for line in lines]
    columns = _needed_columns(records)
    columns.remove("due")
    header, *rows = _rows_under_header(columns, records)
    header[header.index("quantity")] = problem.periods[0]
    return [header, *rows]


def _needed_columns(line_records: Sequence[Record]) -> list[str]:
    """Return the columns of the table `orders` that some record fills, or that every order list has."""
    columns = []
    for name in TABLE_SPECS["orders"].column_names:
        is_filled = any(record.get(name) is not None for record in line_records)
        if is_filled or name in _COLUMNS_OF_EVERY_ORDER_LIST:
            columns.append(name)
    return columns


def _rows_under_header(columns: Sequence[str], records: Iterable[Record]) -> Rows:
    """Return a header of the columns' names, and under it a row for each record."""
    rows: Rows = [list(columns)]
    for record in records:
        rows.append([_as_cell(record.get(name)) for name in columns])
    return rows


def _rows_by_item_and_period(problem: Problem, array: Floats | None) -> Rows:
    """Return an array of items by periods as rows, under the periods' labels. With no array, return only the header."""
    rows: Rows = [["item", *problem.periods]]
    if array is None:
        return rows
    for item, values in zip(problem.items, array.tolist(), strict=True):
        cells = [_as_cell(value) for value in values]
        rows.append([item.name, *cells])
    return rows


def _as_cell(value: Any) -> Any:
    """Return the value as a cell holds it: empty text, NaN and infinity all become None, the empty cell."""
    if value == "":
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
