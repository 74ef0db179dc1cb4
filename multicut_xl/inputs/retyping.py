"""The reader's inverse: a `Problem` as the rows and the settings that a planner would type."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.calendar import OVERDUE
from multicut_xl.inputs.assembly.given_settings import REQUIRED
from multicut_xl.inputs.assembly.period_rules import USUAL, rules_of
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.numbers import tonnes_in
from multicut_xl.problem import Item, OrderLine, Problem
from multicut_xl.settings import SPECS
from multicut_xl.tables import BOOK_TABLES, BY_PERIOD, TABLE_SPECS

Rows = list[list[Any]]
_Record = dict[str, Any]

# The reader works these out if they are not given: from dated lines, from the rolls or from the machines.
_DERIVED = ("firm_periods", *REQUIRED)
_ALWAYS_LISTED = ("order", "customer", "item", "due", "quantity", "priority")
_NO_LIMIT = "no limit"


def table_rows(
    problem: Problem, sum_lines: bool = False, by_weight: bool = False, by_rule: bool = False
) -> dict[str, Rows]:
    """Return each table under its header, with None for an empty cell. With the settings, they read back as `problem`.

    Lines that make up the forecast go to `orders` if they are firm, and otherwise are the rows of `demand`. With
    `sum_lines` they are left summed in `demand` and in the items' backlog, which is all that format 1 has room for.
    With `by_weight`, orders and rolls that were given in tonnes are in tonnes again. With `by_rule`, `periods` holds
    the calendar's rules, which go with `typed_settings`, in place of each period's figures.
    """
    own = [line for line in problem.lines if not line.beside]
    is_firm = problem.settings.firm_periods >= len(problem.periods) - problem.done
    if sum_lines:
        return _tables(_with_lines_summed(problem), by_weight, by_rule)
    if own and not is_firm:
        return rows_as_read(problem, by_weight, by_rule)
    return _tables(lines_apart(problem), by_weight, by_rule)


def rows_as_read(problem: Problem, by_weight: bool = True, by_rule: bool = True) -> dict[str, Rows]:
    """Return the tables as `table_rows` does, but with a list's own lines as the rows of `demand`, firm or not."""
    own = [line for line in problem.lines + problem.closed_lines if not line.beside]
    if not any(not line.beside for line in problem.lines):
        return _tables(lines_apart(problem), by_weight, by_rule)
    return _tables(problem, by_weight, by_rule) | {"demand": _listed(problem, own, by_weight)}


def typed_settings(problem: Problem) -> dict[str, Any]:
    """Return the settings that the planner gave, or that have been changed since.

    A cost that the preset chose is not among them. Of a setting by period, only the usual value is.
    """
    usual = _usual(problem, "")
    typed: dict[str, Any] = {}
    for name, spec in SPECS.items():
        value = getattr(problem.settings, name)
        if name in BY_PERIOD:
            if math.isfinite(usual.get(name, math.inf)):
                typed[name] = (usual[name],)
        elif name in problem.from_preset or value in (None, ""):
            continue
        elif name in problem.given or (name not in _DERIVED and value != spec.default):
            typed[name] = value
    return typed


def _with_lines_summed(problem: Problem) -> Problem:
    items = list(problem.items)
    for line in problem.lines:
        if not line.beside and line.period < 0:
            items[line.item] = replace(items[line.item], backlog=items[line.item].backlog + line.open)
    return replace(problem, items=tuple(items))


def lines_apart(problem: Problem) -> Problem:
    """Where order lines make up the forecast, stand them beside an empty one instead, as on the Orders sheet."""
    closed = tuple(replace(line, beside=True) for line in problem.closed_lines)
    if all(line.beside for line in problem.lines):
        return replace(problem, closed_lines=closed)
    lines = tuple(replace(line, beside=True) for line in problem.lines)
    return replace(problem, forecast=np.zeros(problem.forecast.shape), lines=lines, closed_lines=closed)


def _tables(problem: Problem, by_weight: bool, by_rule: bool) -> dict[str, Rows]:
    """Return the tables, without the lines whose sum is the forecast."""
    orders = [line for line in problem.lines + problem.later_lines + problem.closed_lines if line.beside]
    records: dict[str, Iterable[_Record]] = {
        "items": (_item(problem, item) for item in problem.items),
        "orders": (_line(problem, line, by_weight) for line in orders),
        "rolls": _lots(problem, by_weight),
        "machines": _machines(problem),
        "periods": _rules(problem) if by_rule else _periods(problem),
        "fixed_runs": _fixed_runs(problem),
        "actuals": (vars(actual) | _place(problem, actual.period, actual.item) for actual in problem.actuals),
        "history": map(vars, problem.history),
        "columns": ({"header": header, "role": role} for header, role in problem.column_choices.items()),
    }
    by_period = {"demand": problem.forecast, **problem.tables}
    tables = {}
    for name in BOOK_TABLES:
        if TABLE_SPECS[name].by_period:
            tables[name] = _by_period(problem, by_period.get(name))
        else:
            tables[name] = _rows(TABLE_SPECS[name].names, records.get(name, ()))
    return tables


def _listed(problem: Problem, lines: Sequence[OrderLine], by_weight: bool) -> Rows:
    """Return lines as a table of their own. If they have no dates, their quantities stand under the one period."""
    records = [_line(problem, line, by_weight=False) for line in lines]
    names = TABLE_SPECS["orders"].names
    used = [name for name in names if name in _ALWAYS_LISTED or any(one.get(name) is not None for one in records)]
    if not any(line.due for line in lines):
        header, *rows = _rows([name for name in used if name != "due"], records)
        return [[problem.periods[0] if name == "quantity" else name for name in header], *rows]
    if by_weight and any(line.weight for line in lines):
        return _rows(names, (_line(problem, line, by_weight) for line in lines))
    return _rows(used, records)


def _rows(names: Sequence[str], records: Iterable[_Record]) -> Rows:
    return [list(names), *([_or_empty(record.get(name)) for name in names] for record in records)]


def _by_period(problem: Problem, table: Floats | None) -> Rows:
    rows: Rows = [["item", *problem.periods]]
    if table is not None:
        rows += [[item.name, *map(_or_empty, row)] for item, row in zip(problem.items, table.tolist(), strict=True)]
    return rows


def _or_empty(value: Any) -> Any:
    if value == "" or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value


def _item(problem: Problem, item: Item) -> _Record:
    return vars(item) | {
        "item": item.name,
        "length": None if problem.winder else item.length,
        "grade": problem.typed_grades.get(item.grade, item.grade),
        "stock": item.stock or None,
        "backlog": item.backlog or None,
        "filler": item.filler or None,
        "machines": ";".join(item.machines),
    }


def _place(problem: Problem, period: int, item: int) -> _Record:
    return {"period": problem.periods[period], "item": problem.items[item].name}


def _line(problem: Problem, line: OrderLine, by_weight: bool) -> _Record:
    record = vars(line) | {
        "item": problem.items[line.item].name,
        "due": _due(problem, line),
        "priority": None if line.priority == 1 else line.priority,
        "shipped": line.shipped or None,
    }
    return record | _in_tonnes(problem, line) if by_weight else record


def _due(problem: Problem, line: OrderLine) -> str:
    """Return when a line is due. An overdue one keeps its date only if the periods have dates to compare it with."""
    if line.period >= 0:
        return line.due or problem.periods[line.period]
    has_dates = problem.settings.start_date or readings(problem.periods[0])
    return line.due if has_dates and readings(line.due) else OVERDUE.text


def _in_tonnes(problem: Problem, line: OrderLine) -> _Record:
    """Return the cells of a line by weight. Once part of it has shipped, or its pieces have changed, it has none."""
    if not line.weight or line.shipped:
        return {}
    item = problem.items[line.item]
    tonnes, own_grammage = line.weight
    each = tonnes_in(item.width, item.length, own_grammage or item.grammage or 0.0, problem.settings.unit)
    if not each or not line.quantity - 1 < tonnes / each * (1 - 1e-12) <= line.quantity:
        return {}
    return {
        "quantity": None,
        "tonnes": tonnes,
        "grammage": None if own_grammage in (0, item.grammage) else own_grammage,
    }


def _lots(problem: Problem, by_weight: bool) -> Iterator[_Record]:
    all_have_grades = all(problem.typed_grades.get(item.grade, item.grade) for item in problem.items)
    no_grade = "-" if all_have_grades else ""  # Beside such items, an empty cell would be taken for a slip.
    for lot in problem.lots:
        record = vars(lot) | {"grade": problem.typed_grades.get(lot.grade, lot.grade) or no_grade}
        if lot.arrives or lot.period:
            record["from"] = lot.arrives or problem.periods[lot.period]
        if by_weight and lot.amount_weight:
            record |= {"available": None, "tonnes": _as_typed(lot.available * lot.amount_weight)}
        if by_weight and lot.price_weight and lot.price is not None:
            record |= {"price": None, "price_per_tonne": _as_typed(lot.price / lot.price_weight)}
        yield record


def _as_typed(number: float) -> float:
    """Drop the digits that a change of units has added."""
    return float(f"{number:.12g}")


def _usual(problem: Problem, machine: str) -> dict[str, float]:
    """Return the values that hold for a machine, or for the whole mill, where no other rule does."""
    rules = (rule for rule in rules_of(problem) if rule.when == USUAL and rule.machine == machine)
    return {name: value for rule in rules for name, value in rule.own.items()}


def _with_limits_spelt(values: Iterable[tuple[str, float]]) -> _Record:
    """Spell out a figure that has no limit, where an empty cell would take another's."""
    return {name: _NO_LIMIT if math.isinf(value) else value for name, value in values}


def _machines(problem: Problem) -> Iterator[_Record]:
    for row in problem.machine_rows:
        yield {"machine": row.name, **row.own, "hours": None} | _with_limits_spelt(_usual(problem, row.name).items())


def _rules(problem: Problem, only_machines: bool = False) -> Iterator[_Record]:
    for rule in rules_of(problem):
        if rule.when != USUAL and (rule.machine or not only_machines):
            yield {"period": rule.when, "machine": rule.machine} | _with_limits_spelt(rule.own.items())


def _periods(problem: Problem) -> Iterator[_Record]:
    """Yield each period's figures, and then the machines' rules. A setting that never varies needs no column."""
    varying = [name for name in BY_PERIOD if len(getattr(problem.settings, name)) > 1]
    for t, period in enumerate(problem.periods):
        yield {"period": period} | {name: getattr(problem.settings, name)[t] for name in varying}
    yield from _rules(problem, only_machines=True)


def _fixed_runs(problem: Problem) -> Iterator[_Record]:
    for _, runs in groupby(problem.fixed_runs, lambda run: (run.period, run.machine)):
        for number, run in enumerate(runs, 1):
            of_the_run = run._asdict() | {"run": number, "machine": problem.machines[run.machine].name}
            for lane in run.lanes:
                yield of_the_run | lane._asdict() | _place(problem, run.period, lane.item)
