"""From what a script gives, be it paths, frames, results or `Orders`, to checked `Orders`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from multicut_xl import inputs
from multicut_xl.api.orders import Orders
from multicut_xl.api.results import PlanResult
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.cells.values import BadCell, tidy
from multicut_xl.jobs.reading import EarlierPlan, read_input, read_previous, recorded_plan, with_previous
from multicut_xl.jobs.saving import typed_path
from multicut_xl.problem import Problem
from multicut_xl.tables import BY_PERIOD

Source = str | os.PathLike[str] | pd.DataFrame | Orders
Previous = str | os.PathLike[str] | PlanResult | Mapping[str, Any]
_LINES_UNUSED = "The table lines was not used, as demand is not its sum. To plan from the lines, leave demand out."


def read_orders(source: Source, previous: Previous | None, keywords: Mapping[str, Any]) -> Orders:
    """`keywords` are tables and settings."""
    settings = dict(keywords)
    given = {name: settings.pop(name) for name in (*inputs.TABLES, "lines") if name in settings}
    paths = {name: typed_path(table) for name, table in given.items() if isinstance(table, str | os.PathLike)}
    tables = {name: table for name, table in given.items() if table is not None} | paths
    labelled = {name: settings.pop(name) for name in BY_PERIOD if _is_labelled(settings.get(name))}
    orders = _read(source, tables, settings, None if previous is None else _runs(previous))
    orders = replace(orders, _sources=(*orders._sources, *(path.absolute() for path in paths.values())))
    return _read(orders, {}, {name: _in_order(orders, name, values) for name, values in labelled.items()}, None)


def _read(source: Source, tables: dict[str, Any], settings: dict[str, Any], previous: EarlierPlan | None) -> Orders:
    if isinstance(source, str | os.PathLike):
        path = typed_path(source)
        return Orders(read_input(path, settings, tables, previous), (path.absolute(),))
    if isinstance(source, pd.DataFrame):
        orders = Orders(_from_frames({"items": source, **tables}, settings), ())
    elif isinstance(source, Orders):
        orders = replace(source, _problem=_changed(source, tables, settings)) if settings or tables else source
    else:
        raise InputError(f"The items must be a path, a DataFrame or what read() returned, not {type(source).__name__}.")
    return orders if previous is None else replace(orders, _problem=with_previous(orders._problem, previous))


def _from_frames(tables: dict[str, Any], settings: dict[str, Any]) -> Problem:
    """`Orders.tables` gives a list of order lines twice: as `lines`, and summed as `demand`, which may be changed."""
    lines = tables.pop("lines", None)
    if lines is None:
        return inputs.read_frames(overrides=settings, **tables)
    listed = inputs.read_frames(overrides=settings, **tables | {"demand": lines})
    summed = inputs.read_frames(overrides=settings, **tables) if "demand" in tables else listed
    if summed.periods == listed.periods and np.allclose(summed.forecast, listed.forecast, rtol=1e-9):
        return listed
    return replace(summed, warnings=(*summed.warnings, _LINES_UNUSED))


def _changed(orders: Orders, tables: dict[str, Any], settings: dict[str, Any]) -> Problem:
    """Read again from its own frames, so that each change is checked against all the rest."""
    if "periods" in tables:
        raise InputError(f"A periods table goes with a file or a frame. Give {', '.join(BY_PERIOD)} as settings.")
    old, own, values = orders._problem, orders.tables, asdict(orders._problem.settings)
    if "lines" in own | tables:
        del own["demand"]
    if "rolls" in tables:
        del values["roll_width"]
    new = _from_frames(own | tables, values | settings)
    said = {warning.partition(": ")[2] or warning for warning in old.warnings}
    unsaid = [warning for warning in new.warnings if (warning.partition(": ")[2] or warning) not in said]
    return replace(new, warnings=(*old.warnings, *unsaid), previous=old.previous)


def _runs(previous: Previous) -> EarlierPlan:
    if isinstance(previous, str | os.PathLike):
        return read_previous(typed_path(previous))
    if isinstance(previous, PlanResult | Mapping):
        return recorded_plan(previous._record if isinstance(previous, PlanResult) else dict(previous), "previous")
    raise InputError(f"previous must be a plan or a path, not {type(previous).__name__}.")


def _is_labelled(values: Any) -> bool:
    return isinstance(values, Mapping) or (
        isinstance(values, pd.Series) and not isinstance(values.index, pd.RangeIndex)
    )


def _in_order(orders: Orders, name: str, by_period: Mapping[Any, Any] | pd.Series[Any]) -> list[Any]:
    """A value for every period. One that is not named keeps the value that it has."""
    periods, settings = orders._problem.periods, orders._problem.settings
    calendar = Calendar(periods, date.fromisoformat(settings.start_date) if settings.start_date else None)
    values = np.broadcast_to(getattr(settings, name) or np.inf, len(periods)).tolist()
    for period, value in by_period.items():
        try:
            values[calendar.find(tidy(period))] = value
        except BadCell as bad:
            raise InputError([Fault(str(bad), f"Setting {name}")]) from None
    return values
