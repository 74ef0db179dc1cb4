"""This module is the reader's inverse: it turns a `Problem` into the rows and settings that a planner would type.

An order line is `beside` the forecast if it adds to it, as a row of the table `orders` does. Any other line is from a
list that was the main input, and such lines make up the forecast: it is their sum. A rule gives the hours, capacity or
paper cost of some periods. The `own` of a rule, or of a machine's row, has its values by the name of their setting.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.calendar import OVERDUE
from multicut_xl.inputs.assembly.given_settings import REQUIRED_SETTINGS
from multicut_xl.inputs.assembly.line_terms import PIECES_FLOAT_ERROR
from multicut_xl.inputs.assembly.period_rules import USUAL, all_period_rules
from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.numbers import tonnes_of_sheet
from multicut_xl.problem import Item, OrderLine, PeriodRule, Problem
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import SETTINGS_BY_PERIOD, TABLE_SPECS, WORKBOOK_TABLES

Rows = list[list[Any]]
_Record = dict[str, Any]  # The cells of one row, by the names of their columns.

# The reader works these out if they are not given: from dated lines, from the rolls or from the machines.
_DERIVED_SETTINGS = ("firm_periods", *REQUIRED_SETTINGS)
_COLUMNS_OF_EVERY_LIST = ("order", "customer", "item", "due", "quantity", "priority")


def table_rows(
    problem: Problem, sum_lines: bool = False, by_weight: bool = False, by_rule: bool = False
) -> dict[str, Rows]:
    """Return each table under its header, with None for an empty cell. With the settings, they read back as `problem`.

    Lines that make up the forecast go to `orders` if every period to come is firm, and otherwise to `demand`.
    With `sum_lines`, only their sums are given, in `demand` and as backlog: a workbook of format 1 holds no lines.
    With `by_weight`, orders and rolls that were given in tonnes are in tonnes again.
    With `by_rule`, the table `periods` has a row for each rule, such as Fri, and not a row for each period.
    """
    if sum_lines:
        return _all_tables(_with_overdue_lines_as_backlog(problem), by_weight, by_rule)
    periods_to_come = len(problem.periods) - problem.done_period_count
    is_firm = problem.settings.firm_periods >= periods_to_come
    if _lines_make_up_forecast(problem) and not is_firm:
        return table_rows_with_list_in_demand(problem, by_weight, by_rule)
    return _all_tables(with_lines_moved_out_of_forecast(problem), by_weight, by_rule)


def table_rows_with_list_in_demand(problem: Problem, by_weight: bool = True, by_rule: bool = True) -> dict[str, Rows]:
    """Return the tables as `table_rows` does, but lines that make up the forecast go to `demand`, firm or not."""
    if not _lines_make_up_forecast(problem):
        return _all_tables(with_lines_moved_out_of_forecast(problem), by_weight, by_rule)
    forecast_lines = [line for line in problem.lines + problem.completed_lines if not line.adds_to_forecast]
    tables = _all_tables(problem, by_weight, by_rule)
    tables["demand"] = _demand_as_lines(problem, forecast_lines, by_weight)
    return tables


def typed_settings(problem: Problem) -> dict[str, Any]:
    """Return the settings that the planner gave, or that have been changed since.

    A cost that the preset chose is not among them. Of a setting by period, only the usual value is.
    """
    usual_values = _usual_values(problem, machine="")
    settings: dict[str, Any] = {}
    for name, spec in SETTING_SPECS.items():
        if name in SETTINGS_BY_PERIOD:
            if name in usual_values and math.isfinite(usual_values[name]):
                settings[name] = (usual_values[name],)
            continue
        value = getattr(problem.settings, name)
        if name in problem.preset_cost_names or value in (None, ""):
            continue
        was_changed = name not in _DERIVED_SETTINGS and value != spec.default
        if name in problem.given_setting_names or was_changed:
            settings[name] = value
    return settings


def with_lines_moved_out_of_forecast(problem: Problem) -> Problem:
    """Return the problem with every order line standing beside the forecast, as on the Orders sheet.

    A forecast that was the sum of order lines becomes empty, so that nothing counts twice.
    """
    closed_lines = tuple(replace(line, adds_to_forecast=True) for line in problem.completed_lines)
    if not _lines_make_up_forecast(problem):
        return replace(problem, completed_lines=closed_lines)
    lines = tuple(replace(line, adds_to_forecast=True) for line in problem.lines)
    return replace(problem, forecast=np.zeros(problem.forecast.shape), lines=lines, completed_lines=closed_lines)


def _lines_make_up_forecast(problem: Problem) -> bool:
    """Say whether the forecast is the sum of order lines, as it is when a list of orders was the main input."""
    return any(not line.adds_to_forecast for line in problem.lines)


def _with_overdue_lines_as_backlog(problem: Problem) -> Problem:
    """Add each overdue line of the main list to its item's backlog, as no period of the forecast holds its pieces."""
    items = list(problem.items)
    for line in problem.lines:
        is_overdue = line.period < 0
        if is_overdue and not line.adds_to_forecast:
            item = items[line.item]
            items[line.item] = replace(item, backlog=item.backlog + line.open_pieces)
    return replace(problem, items=tuple(items))


def _all_tables(problem: Problem, by_weight: bool, by_rule: bool) -> dict[str, Rows]:
    """Return each of the book's tables under its header. Lines that make up the forecast appear only as their sum."""
    all_lines = problem.lines + problem.lines_due_later + problem.completed_lines
    records: dict[str, Iterable[_Record]] = {
        "items": [_item_record(problem, item) for item in problem.items],
        "orders": [_line_record(problem, line, by_weight) for line in all_lines if line.adds_to_forecast],
        "rolls": _lot_records(problem, by_weight),
        "machines": _machine_records(problem),
        "periods": _rule_records(all_period_rules(problem)) if by_rule else _period_records(problem),
        "fixed_runs": _fixed_run_records(problem),
        "actuals": _actual_records(problem),
        "history": [vars(observation) for observation in problem.history],
        "columns": [{"header": header, "role": role} for header, role in problem.chosen_role_by_header.items()],
    }
    arrays = {"demand": problem.forecast, **problem.item_period_tables}
    tables = {}
    for name in WORKBOOK_TABLES:
        spec = TABLE_SPECS[name]
        if spec.period_column:
            tables[name] = _rows_by_item_and_period(problem, arrays.get(name))
        else:
            tables[name] = _rows_under_header(spec.column_names, records.get(name, ()))
    return tables


def _demand_as_lines(problem: Problem, lines: Sequence[OrderLine], by_weight: bool) -> Rows:
    """Return the table `demand` with a row for each order line.

    Dated lines that go back into tonnes get every column of the table `orders`. Other lines get only those they need.
    """
    all_columns = TABLE_SPECS["orders"].column_names
    have_dates = any(line.due for line in lines)
    have_weights = any(line.tonnes_and_grammage for line in lines)
    if by_weight and have_weights and have_dates:
        records = [_line_record(problem, line, by_weight=True) for line in lines]
        return _rows_under_header(all_columns, records)

    records = [_line_record(problem, line, by_weight=False) for line in lines]
    columns = []
    for name in all_columns:
        is_filled = any(record.get(name) is not None for record in records)
        if is_filled or name in _COLUMNS_OF_EVERY_LIST:
            columns.append(name)
    if have_dates:
        return _rows_under_header(columns, records)

    # Lines with no dates are all in one period, whose label heads their quantities.
    columns.remove("due")
    header, *rows = _rows_under_header(columns, records)
    header[header.index("quantity")] = problem.periods[0]
    return [header, *rows]


def _rows_under_header(columns: Sequence[str], records: Iterable[_Record]) -> Rows:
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


def _empty_if_zero(number: float) -> float | None:
    return None if number == 0 else number


def _typed_grade(problem: Problem, grade: str) -> str:
    """Return a grade as the planner typed it: `kraft`, where the reader made `kraft 120 g/m²` of it."""
    return problem.typed_grade_of.get(grade, grade)


def _item_record(problem: Problem, item: Item) -> _Record:
    """Return the cells of an item's row in the table `items`."""
    return vars(item) | {
        "item": item.name,
        "length": None if problem.is_winder else item.length,
        "grade": _typed_grade(problem, item.grade),
        "stock": _empty_if_zero(item.stock),
        "backlog": _empty_if_zero(item.backlog),
        "filler": _empty_if_zero(item.filler),
        "machines": ";".join(item.machines),
    }


def _line_record(problem: Problem, line: OrderLine, by_weight: bool) -> _Record:
    """Return the cells of an order line's row. With `by_weight`, a line that was given in tonnes is in tonnes again."""
    record = vars(line) | {
        "item": problem.items[line.item].name,
        "due": _due_text(problem, line),
        "priority": None if line.priority == 1 else line.priority,  # An empty cell means 1.
        "shipped": _empty_if_zero(line.shipped),
    }
    if by_weight:
        record |= _cells_in_tonnes(problem, line)
    return record


def _due_text(problem: Problem, line: OrderLine) -> str:
    """Return when a line is due. An overdue one keeps its date only if the periods have dates to compare it with."""
    is_overdue = line.period < 0
    if not is_overdue:
        return line.due if line.due else problem.periods[line.period]
    periods_have_dates = problem.settings.start_date or possible_dates(problem.periods[0])
    if periods_have_dates and possible_dates(line.due):
        return line.due
    return OVERDUE.text


def _cells_in_tonnes(problem: Problem, line: OrderLine) -> _Record:
    """Return the cells that state a line in the tonnes that it was ordered in.

    Return no cells if it was ordered in pieces, if part of it has shipped, or if its pieces have changed since.
    """
    if not line.tonnes_and_grammage or line.shipped:
        return {}
    item = problem.items[line.item]
    tonnes, line_grammage = line.tonnes_and_grammage  # The grammage is 0 if the line has none of its own.
    grammage = line_grammage if line_grammage else item.grammage
    if not grammage:
        return {}
    tonnes_per_piece = tonnes_of_sheet(item.width, item.length, grammage, problem.settings.unit)
    if not tonnes_per_piece:
        return {}
    # The reader rounds these pieces up. The tonnes may stand for the line only if that gives its quantity again.
    pieces = tonnes / tonnes_per_piece * (1 - PIECES_FLOAT_ERROR)
    rounds_up_to_quantity = line.quantity - 1 < pieces <= line.quantity
    if not rounds_up_to_quantity:
        return {}
    return {"quantity": None, "tonnes": tonnes, "grammage": None if grammage == item.grammage else grammage}


def _lot_records(problem: Problem, by_weight: bool) -> Iterator[_Record]:
    """Yield the rows of the table `rolls`. With `by_weight`, what was given by the tonne is by the tonne again.

    A lot's `amount_weight` or `price_weight` is set only if that figure was given so. Each is the tonnes in one metre
    or foot of its web.
    """
    all_items_have_grades = all(_typed_grade(problem, item.grade) for item in problem.items)
    for lot in problem.rolls_table:
        grade = _typed_grade(problem, lot.grade)
        if not grade and all_items_have_grades:
            grade = "-"  # The reader would take an empty cell for a slip.
        record = vars(lot) | {"grade": grade}
        if lot.late_arrival_date:  # This is the date of paper that comes after the last period.
            record["from"] = lot.late_arrival_date
        elif lot.period > 0:
            record["from"] = problem.periods[lot.period]
        if by_weight and lot.tonnes_per_web_for_amount:
            record["available"] = None
            record["tonnes"] = _without_float_error(lot.available * lot.tonnes_per_web_for_amount)
        if by_weight and lot.tonnes_per_web_for_price and lot.price is not None:
            record["price"] = None
            record["price_per_tonne"] = _without_float_error(lot.price / lot.tonnes_per_web_for_price)
        yield record


def _without_float_error(number: float) -> float:
    """Round to 12 digits, so that 5 tonnes that were turned into metres and back are not 4.999999999999999."""
    return float(f"{number:.12g}")


def _usual_values(problem: Problem, machine: str) -> dict[str, float]:
    """Return the hours, capacity and paper cost that hold in a period with no rule of its own.

    They are the values of the named machine, or of the whole mill if `machine` is empty.
    """
    values: dict[str, float] = {}
    for rule in all_period_rules(problem):
        if rule.when == USUAL and rule.machine == machine:
            values.update(rule.values_by_setting)
    return values


def _with_no_limit_spelt_out(values: Mapping[str, float]) -> _Record:
    """Return the values with "no limit" for infinity. An empty cell would be read as the usual value instead."""
    return {name: "no limit" if math.isinf(value) else value for name, value in values.items()}


def _machine_records(problem: Problem) -> Iterator[_Record]:
    """Yield the rows of the table `machines`. Each has only its machine's usual hours; `periods` has the others."""
    for row in problem.machines_table:
        record = {"machine": row.name, **row.own_settings, "hours": None}
        usual_hours = _usual_values(problem, row.name)
        yield record | _with_no_limit_spelt_out(usual_hours)


def _rule_records(rules: Iterable[PeriodRule]) -> Iterator[_Record]:
    """Yield a row of the table `periods` for each rule, but not for the usual values, which are settings."""
    for rule in rules:
        if rule.when != USUAL:
            yield {"period": rule.when, "machine": rule.machine} | _with_no_limit_spelt_out(rule.values_by_setting)


def _period_records(problem: Problem) -> Iterator[_Record]:
    """Yield the rows of the table `periods`: one for each period, and then the rules of single machines.

    A setting that has one value for all periods is left out.
    """
    settings = {name: getattr(problem.settings, name) for name in SETTINGS_BY_PERIOD}
    for period, label in enumerate(problem.periods):
        figures = {name: values[period] for name, values in settings.items() if len(values) > 1}
        yield {"period": label} | figures
    machine_rules = [rule for rule in all_period_rules(problem) if rule.machine]
    yield from _rule_records(machine_rules)


def _fixed_run_records(problem: Problem) -> Iterator[_Record]:
    """Yield a row for each item of each fixed run. Each machine's runs are numbered from 1 in each period."""
    for (period, machine), runs in groupby(problem.fixed_runs, lambda run: (run.period, run.machine)):
        for run_number, run in enumerate(runs, 1):
            for lane in run.lane_groups:
                yield {
                    "period": problem.periods[period],
                    "machine": problem.machines[machine].name,
                    "run": run_number,
                    "roll_width": run.roll_width,
                    "length": run.length,
                    "item": problem.items[lane.item].name,
                    "lanes": lane.lane_count,
                    "cuts": lane.cuts_per_lane,
                }


def _actual_records(problem: Problem) -> Iterator[_Record]:
    """Yield the rows of the table `actuals`, which gives each period and item by its name."""
    for actual in problem.actuals:
        yield vars(actual) | {"period": problem.periods[actual.period], "item": problem.items[actual.item].name}
