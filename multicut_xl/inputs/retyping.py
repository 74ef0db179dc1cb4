"""The reader's inverse: a `Problem` as the rows that a planner would type."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from itertools import groupby
from typing import Any

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.calendar import OVERDUE
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.numbers import tonnes_in
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.tables import BOOK_TABLES, BY_PERIOD, TABLE_SPECS

Rows = list[list[Any]]
_Record = dict[str, Any]


def table_rows(problem: Problem, sum_lines: bool = False, by_weight: bool = False) -> dict[str, Rows]:
    """Every table, under its header, with None for an empty cell. With the settings, they read back as `problem`.

    Lines that make up the forecast go to `orders` if they are firm, and otherwise are the rows of `demand`. With
    `sum_lines` they are left summed in `demand` and in the items' backlog, which is all that format 1 has room for.
    With `by_weight`, orders and rolls that were given in tonnes are in tonnes again.
    """
    own = [line for line in problem.lines if not line.beside]
    firm = problem.settings.firm_periods >= len(problem.periods) - problem.done
    items, forecast = list(problem.items), problem.forecast
    orders = [line for line in problem.lines if line.beside] + list(problem.later_lines)
    if sum_lines:
        for line in own:
            if line.period < 0:
                items[line.item] = replace(items[line.item], backlog=items[line.item].backlog + line.quantity)
    elif own and firm:
        orders, forecast = own + orders, 0 * forecast
    records: dict[str, Iterable[_Record]] = {
        "items": (_item(asdict(item), problem.winder) for item in items),
        "orders": (_line(problem, line) | (_in_tonnes(problem, line) if by_weight else {}) for line in orders),
        "rolls": _lots(problem, by_weight),
        "periods": _periods(problem),
        "fixed_runs": _fixed_runs(problem),
        "actuals": (asdict(actual) | _place(problem, actual.period, actual.item) for actual in problem.actuals),
        "history": map(asdict, problem.history),
    }
    by_period = {"demand": forecast, **problem.tables}
    tables = {
        name: _by_period(problem, by_period.get(name)) if spec.by_period else _rows(spec.names, records.get(name, ()))
        for name, spec in TABLE_SPECS.items()
        if name in BOOK_TABLES
    }
    if own and not (firm or sum_lines):
        names = [name for name in TABLE_SPECS["orders"].names[:8] if name not in ("tonnes", "grammage")]
        if not (dated := any(line.due for line in own)):
            names.remove("due")
        header, *rows = _rows(names, (_line(problem, line) for line in own))
        tables["demand"] = [[name if dated or name != "quantity" else problem.periods[0] for name in header], *rows]
    return tables


def _rows(names: Iterable[str], records: Iterable[_Record]) -> Rows:
    return [list(names), *([_or_empty(record.get(name)) for name in names] for record in records)]


def _by_period(problem: Problem, table: Floats | None) -> Rows:
    rows = () if table is None else zip(problem.items, table.tolist(), strict=True)
    return [["item", *problem.periods], *([item.name, *map(_or_empty, row)] for item, row in rows)]


def _or_empty(value: Any) -> Any:
    return None if value == "" or (isinstance(value, float) and not math.isfinite(value)) else value


def _item(item: _Record, winder: bool) -> _Record:
    unsaid = [name for name in ("stock", "backlog", "filler", "machines") if not item[name]] + ["length"] * winder
    return item | {"item": item["name"]} | dict.fromkeys(unsaid)


def _place(problem: Problem, period: int, item: int) -> _Record:
    return {"period": problem.periods[period], "item": problem.items[item].name}


def _line(problem: Problem, line: OrderLine) -> _Record:
    due = line.due or problem.periods[line.period]
    if line.period < 0 and not (readings(line.due) and (problem.settings.start_date or readings(problem.periods[0]))):
        due = OVERDUE.text
    return vars(line) | {
        "item": problem.items[line.item].name,
        "due": due,
        "shipped": line.shipped or None,
        "priority": None if line.priority == 1 else line.priority,
    }


def _in_tonnes(problem: Problem, line: OrderLine) -> _Record:
    """Unless they no longer make its pieces, as when part of it has been delivered."""
    item, (tonnes, own) = problem.items[line.item], line.weight or (0.0, 0.0)
    each = tonnes_in(item.width, item.length, own or item.grammage or 0.0, problem.settings.unit)
    if not (tonnes and each and line.quantity - 1 < tonnes / each * (1 - 1e-12) <= line.quantity):
        return {}
    return {"quantity": None, "tonnes": tonnes, "grammage": own if own and own != item.grammage else None}


def _lots(problem: Problem, by_weight: bool) -> Iterator[_Record]:
    for lot in problem.lots:
        record = asdict(lot) | {"from": lot.arrives or (problem.periods[lot.period] if lot.period else None)}
        if by_weight and lot.amount_weight:
            record |= {"available": None, "tonnes": float(f"{lot.available * lot.amount_weight:.12g}")}
        if by_weight and lot.price_weight and lot.price is not None:
            record |= {"price": None, "price_per_tonne": float(f"{lot.price / lot.price_weight:.12g}")}
        yield record


def _periods(problem: Problem) -> Iterator[_Record]:
    """A setting that is the same in every period needs no column."""
    varying = {name: values for name in BY_PERIOD if len(values := getattr(problem.settings, name)) > 1}
    for t, period in enumerate(problem.periods):
        yield {"period": period} | {name: values[t] for name, values in varying.items()}


def _fixed_runs(problem: Problem) -> Iterator[_Record]:
    for _, runs in groupby(problem.fixed_runs, lambda run: run.period):
        for number, run in enumerate(runs, 1):
            for lane in run.lanes:
                yield (
                    run._asdict()
                    | lane._asdict()
                    | _place(problem, run.period, lane.item)
                    | {"run": number, "machine": None}
                )
