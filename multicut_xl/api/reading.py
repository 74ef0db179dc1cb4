"""From what a script gives, be it paths, frames, results or `Orders`, to checked `Orders`."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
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
from multicut_xl.inputs.cells.values import BadCell, tidy
from multicut_xl.jobs.reading import EarlierPlan, read_input, read_previous, recorded_plan, with_previous
from multicut_xl.jobs.saving import typed_path
from multicut_xl.problem import Problem
from multicut_xl.tables import BY_PERIOD

Table = str | os.PathLike[str] | pd.DataFrame
Source = Table | Orders
Previous = str | os.PathLike[str] | PlanResult | Mapping[str, Any]
_LINES_UNUSED = "The table lines was not used, as demand is not its sum. To plan from the lines, leave demand out."


@dataclass(frozen=True)
class _Request:
    """What a script gives beside the items."""

    settings: dict[str, Any]
    tables: dict[str, Any]
    columns: Mapping[str, str] | None = None


def read_orders(
    source: Source, previous: Previous | None, columns: Mapping[str, str] | None, keywords: Mapping[str, Any]
) -> Orders:
    """Read a book. `keywords` are its tables and settings."""
    if not isinstance(columns, Mapping | None):
        raise InputError(f'columns must be a dict such as {{"Menge": "quantity"}}, not {type(columns).__name__}.')
    settings = {name: value for name, value in keywords.items() if not isinstance(value, ChosenByPreset)}
    tables = given_tables({name: settings.pop(name) for name in (*inputs.TABLES, "lines") if name in settings})
    by_label = {name: settings.pop(name) for name in BY_PERIOD if _is_labelled(settings.get(name))}
    earlier = None if previous is None else _earlier_plan(previous)
    orders = _read(source, _Request(settings, tables, columns), earlier)
    if by_label:
        by_period = {name: _in_order(orders._problem, name, values) for name, values in by_label.items()}
        orders = _read(orders, _Request(by_period, {}), None)
    return replace(orders, _sources=(*orders._sources, *paths_among(tables)))


def given_tables(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the tables that are None, and make a `Path` of each file's name."""
    return {
        name: typed_path(table) if isinstance(table, str | os.PathLike) else table
        for name, table in tables.items()
        if table is not None
    }


def paths_among(tables: Mapping[str, Any]) -> list[Path]:
    return [table.absolute() for table in tables.values() if isinstance(table, Path)]


def _read(source: Source, request: _Request, previous: EarlierPlan | None) -> Orders:
    if isinstance(source, str | os.PathLike):
        path = typed_path(source)
        problem = read_input(path, request.settings, request.tables, previous, request.columns)
        return Orders(problem, (path.absolute(),))
    if isinstance(source, pd.DataFrame):
        orders = Orders(_from_frames(source, request), ())
    elif isinstance(source, Orders):
        orders = replace(source, _problem=_changed(source, request))
    else:
        raise InputError(f"The items must be a path, a DataFrame or what read() returned, not {type(source).__name__}.")
    if previous is None:
        return orders
    return replace(orders, _problem=with_previous(orders._problem, previous))


def _from_frames(items: pd.DataFrame, request: _Request) -> Problem:
    def read(tables: dict[str, Any]) -> Problem:
        return inputs.read_frames(items, overrides=request.settings, columns=request.columns, **tables)

    return _from_lines_or_sum(read, request.tables)


def _changed(orders: Orders, request: _Request) -> Problem:
    """Read the book again with the changes, so that each is checked against all the rest."""
    old = orders._problem
    if not (request.settings or request.tables or request.columns):
        return old

    def read(tables: dict[str, Any]) -> Problem:
        return inputs.read_again(old, request.settings, tables, columns=request.columns)

    tables = request.tables
    if "demand" in tables and "lines" not in tables and "lines" in orders.tables:
        tables = tables | {"lines": orders.tables["lines"]}
    return _from_lines_or_sum(read, tables)


def _from_lines_or_sum(read: Callable[[dict[str, Any]], Problem], tables: dict[str, Any]) -> Problem:
    """Choose between the two forms in which `Orders.tables` gives a list: `lines`, and their sum as `demand`.

    The lines say more, so they count unless the sum has been changed.
    """
    if "lines" not in tables:
        return read(tables)
    others = {name: table for name, table in tables.items() if name != "lines"}
    listed = read(others | {"demand": tables["lines"]})
    if "demand" not in others:
        return listed
    summed = read(others)
    if summed.periods == listed.periods and np.allclose(summed.forecast, listed.forecast, rtol=1e-9):
        return listed
    return replace(summed, warnings=(*summed.warnings, _LINES_UNUSED))


def _earlier_plan(previous: Previous) -> EarlierPlan:
    if isinstance(previous, str | os.PathLike):
        return read_previous(typed_path(previous))
    if isinstance(previous, PlanResult):
        return recorded_plan(previous._record, "previous")
    if isinstance(previous, Mapping):
        return recorded_plan(dict(previous), "previous")
    raise InputError(f"previous must be a plan or a path, not {type(previous).__name__}.")


def _is_labelled(values: Any) -> bool:
    if isinstance(values, pd.Series):
        return not isinstance(values.index, pd.RangeIndex)
    return isinstance(values, Mapping)


def _in_order(problem: Problem, name: str, by_period: Mapping[Any, Any] | pd.Series[Any]) -> list[Any]:
    """Return a value for every period. One that is not named keeps the value that it has."""
    calendar = calendar_of(problem)
    values = np.broadcast_to(getattr(problem.settings, name) or np.inf, len(problem.periods)).tolist()
    for period, value in by_period.items():
        try:
            values[calendar.find(tidy(period))] = value
        except BadCell as bad:
            raise InputError([Fault(str(bad), f"Setting {name}")]) from None
    return values
