"""This module turns what a script gives, be it paths, frames, results or `Orders`, into checked `Orders`.

`Orders` is the public wrapper of a `Problem`: an order book, with the files that it was read from.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from multicut_xl import inputs
from multicut_xl.api.orders import ChosenByPreset, Orders
from multicut_xl.api.results import PlanResult
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.cells.values import BadCell, tidy_cell
from multicut_xl.jobs.reading import (
    EarlierPlan,
    earlier_plan_from_record,
    read_earlier_plan,
    read_input,
    with_earlier_plan,
)
from multicut_xl.jobs.saving import typed_path
from multicut_xl.problem import Problem
from multicut_xl.tables import SETTINGS_BY_PERIOD

Table = str | os.PathLike[str] | pd.DataFrame
Source = Table | Orders
Previous = str | os.PathLike[str] | PlanResult | Mapping[str, Any]
TABLE_KEYWORDS = (*inputs.TABLE_NAMES, "lines")
_LINES_UNUSED = "The table lines was not used, as demand is not its sum. To plan from the lines, leave demand out."


@dataclass(frozen=True)
class _Request:
    """This is what a script gives beside the items: settings, further tables, and what headers mean."""

    settings: dict[str, Any]
    tables: dict[str, Any]
    columns: Mapping[str, str] | None = None


def read_orders(
    source: Source, previous: Previous | None, columns: Mapping[str, str] | None, keywords: Mapping[str, Any]
) -> Orders:
    """Read and check an order book. `keywords` are its tables and settings."""
    if not isinstance(columns, Mapping | None):
        raise InputError(f'columns must be a dict such as {{"Menge": "quantity"}}, not {type(columns).__name__}.')
    tables, settings = _tables_and_settings(keywords)
    # A setting that names periods, such as `capacity={"Wed": 0}`, has to wait until the periods have been read.
    settings_by_period, other_settings = _split_off_settings_by_period(settings)
    previous_plan = None if previous is None else _read_previous_plan(previous)
    orders = _read_source(source, _Request(other_settings, tables, columns), previous_plan)
    problem = _with_settings_by_period(orders, settings_by_period)
    return Orders(problem, (*orders._sources, *paths_among(tables)))


def _tables_and_settings(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Sort a script's keywords into the tables and the settings that it gives.

    `Orders.settings` marks each cost that Multicut filled in as `ChosenByPreset`. If a script hands such a cost back,
    it is dropped here, so that Multicut works it out afresh.
    """
    given = {name: value for name, value in keywords.items() if not isinstance(value, ChosenByPreset)}
    tables, settings = split_keywords(given, TABLE_KEYWORDS)
    return given_tables(tables), settings


def _split_off_settings_by_period(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the settings whose values name their periods, and then all the others."""
    names = [name for name in SETTINGS_BY_PERIOD if _is_keyed_by_period(settings.get(name))]
    return split_keywords(settings, names)


def split_keywords(keywords: Mapping[str, Any], names: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the keywords that have one of these `names`, and then all the others."""
    named = {name: keywords[name] for name in names if name in keywords}
    others = {name: value for name, value in keywords.items() if name not in names}
    return named, others


def given_tables(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tables that are not None, with a `Path` in place of each file's name."""
    given: dict[str, Any] = {}
    for name, table in tables.items():
        if isinstance(table, str | os.PathLike):
            given[name] = typed_path(table)
        elif table is not None:
            given[name] = table
    return given


def paths_among(tables: Mapping[str, Any]) -> list[Path]:
    """Return the absolute path of each table that is a file, and not a frame."""
    return [table.absolute() for table in tables.values() if isinstance(table, Path)]


def _read_source(source: Source, request: _Request, previous: EarlierPlan | None) -> Orders:
    """Read an order book from a path, a frame or other `Orders`, and give it the `previous` plan if there is one."""
    if isinstance(source, str | os.PathLike):
        path = typed_path(source)
        problem = read_input(path, request.settings, request.tables, previous, request.columns)
        return Orders(problem, (path.absolute(),))
    if isinstance(source, pd.DataFrame):
        orders = Orders(_from_frames(source, request), ())
    elif isinstance(source, Orders):
        orders = replace(source, _problem=_read_with_changes(source, request))
    else:
        raise InputError(f"The items must be a path, a DataFrame or what read() returned, not {type(source).__name__}.")
    if previous is None:
        return orders
    return replace(orders, _problem=with_earlier_plan(orders._problem, previous))


def _from_frames(items: pd.DataFrame, request: _Request) -> Problem:
    """Read a problem from the frame of its items, with the request's tables and settings."""

    def read_tables(tables: dict[str, Any]) -> Problem:
        """Read the items together with these tables."""
        return inputs.read_frames(items, overrides=request.settings, columns=request.columns, **tables)

    return _from_lines_or_sum(read_tables, request.tables)


def _read_with_changes(orders: Orders, request: _Request) -> Problem:
    """Read the order book again with the request's changes, so that each is checked against all the rest."""
    problem = orders._problem
    has_changes = request.settings or request.tables or request.columns
    if not has_changes:
        return problem

    def read_tables(tables: dict[str, Any]) -> Problem:
        """Read the order book with these tables in place of its own."""
        return inputs.rebuild_and_check(problem, request.settings, tables, columns=request.columns)

    tables = dict(request.tables)
    # An order book that was read from order `lines` shows their sum as `demand`. If only that sum is handed back, the
    # old lines are offered too, and are kept if they still add up to it.
    has_only_the_sum = "demand" in tables and "lines" not in tables
    if has_only_the_sum and "lines" in orders.tables:
        tables["lines"] = orders.tables["lines"]
    return _from_lines_or_sum(read_tables, tables)


def _from_lines_or_sum(read_tables: Callable[[dict[str, Any]], Problem], tables: dict[str, Any]) -> Problem:
    """Return the problem that `read_tables` makes of the tables, taking its demand from `lines` or from `demand`.

    A script may hand back both the order `lines` and their sum, `demand`. The lines say more, so they are used unless
    the script has changed the sum. Then the sum is used, and the problem gets a warning that says so.
    """
    if "lines" not in tables:
        return read_tables(tables)
    without_lines = {name: table for name, table in tables.items() if name != "lines"}
    from_lines = read_tables(without_lines | {"demand": tables["lines"]})  # `demand` may also be order lines.
    if "demand" not in tables:  # Only the lines were given.
        return from_lines
    from_sum = read_tables(without_lines)
    has_same_periods = from_sum.periods == from_lines.periods
    # A problem keeps its demand by item and period in `forecast`, even if that was summed from order lines.
    is_sum_unchanged = has_same_periods and np.allclose(from_sum.forecast, from_lines.forecast, rtol=1e-9)
    if is_sum_unchanged:
        return from_lines
    return replace(from_sum, warnings=(*from_sum.warnings, _LINES_UNUSED))


def _read_previous_plan(previous: Previous) -> EarlierPlan:
    """Read the argument `previous`, which may be a path, a plan, or a plan's `to_dict()`."""
    name_in_messages = "previous"
    if isinstance(previous, str | os.PathLike):
        return read_earlier_plan(typed_path(previous))
    if isinstance(previous, PlanResult):
        return earlier_plan_from_record(previous._record, name_in_messages)
    if isinstance(previous, Mapping):
        return earlier_plan_from_record(dict(previous), name_in_messages)
    raise InputError(f"previous must be a plan or a path, not {type(previous).__name__}.")


def _is_keyed_by_period(values: Any) -> bool:
    """Return whether a setting's values say which period each is for, as a dict or a labelled Series does."""
    if isinstance(values, pd.Series):  # A Series with no labels of its own is numbered by a RangeIndex.
        return not isinstance(values.index, pd.RangeIndex)
    return isinstance(values, Mapping)


def _with_settings_by_period(orders: Orders, settings: Mapping[str, Any]) -> Problem:
    """Return the problem, read again with `settings` by period, such as `{"capacity": {"Wed": 0}}`."""
    as_lists = {name: _value_for_each_period(orders._problem, name, values) for name, values in settings.items()}
    return _read_with_changes(orders, _Request(as_lists, tables={}))


def _value_for_each_period(problem: Problem, name: str, by_period: Mapping[Any, Any] | pd.Series[Any]) -> list[Any]:
    """List the setting `name` for every period. A period that `by_period` does not name keeps the value that it has.

    Raise `InputError` if a key of `by_period` cannot be read as one of the periods.
    """
    calendar = calendar_of(problem)
    old_values = getattr(problem.settings, name)
    if not old_values:  # An empty capacity or empty hours mean no limit.
        old_values = np.inf
    values = np.broadcast_to(old_values, len(problem.periods)).tolist()
    for label, value in by_period.items():
        try:
            period = calendar.find_period(tidy_cell(label))  # The label is cleaned and read as a sheet's cell would be.
        except BadCell as error:
            raise InputError([Fault(str(error), f"Setting {name}")]) from None
        values[period] = value
    return values
