"""The worksheet functions. They give the figures of Quick estimate, and never load the solver.

Their wrappers are in template/vba/Formulas.bas. Each returns a sentence in place of its answer if an argument is wrong.
Saved formulas give their arguments by position, so a new one goes at the end.
"""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, read_columns, read_ranges
from multicut_xl.inputs.cells.values import label, shown, suggestion
from multicut_xl.problem import Problem
from multicut_xl.settings import MAX_ITEMS, SPECS
from multicut_xl.solve.patterns.heuristics import RULES, least_length
from multicut_xl.stances import stock_curves
from multicut_xl.studies.estimate import Estimate, estimate

__all__ = ["MC_LENGTH", "MC_LOWER_BOUND", "MC_PATTERNS", "MC_SAVING", "MC_TARGET", "MC_TRIM_LOSS"]

Arguments = Mapping[str, Any]  # A function's `locals()`, taken before it has any others.
COLUMNS = ("widths", "lengths", "demands", "grades", "names")
LONGEST_TEXT = 255


def _formula(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function a worksheet function."""

    @functools.wraps(function)
    def answer(*arguments: Any, **named: Any) -> Any:
        try:
            return function(*arguments, **named)
        except InputError as error:
            return f"Multicut: {error.faults[0]}"[:LONGEST_TEXT]

    # Only Excel needs xlwings, and has loaded it by now. Importing it would load pandas too.
    xlwings = sys.modules.get("xlwings")
    if xlwings:
        for name in inspect.signature(function).parameters:
            xlwings.arg(name, ndim=2, err_to_str=True)(answer)  # An error value would otherwise read as an empty cell.
        xlwings.func(answer)
    return answer


def _measure(name: str, measure: str, purpose: str) -> Callable[..., Any]:
    """Return the worksheet function that gives one of an estimate's measures."""

    def function(
        widths: Any, lengths: Any, demands: Any, roll_width: Any, slitters: Any, cutters: Any,
        rule: Any = "best", unit: Any = "mm", edge_trim: Any = 0, grades: Any = None,
        max_trim: Any = None, max_roll_width: Any = None, min_width: Any = 0, min_length: Any = 0,
        max_length: Any = None,
    ) -> Any:  # fmt: skip
        found, chosen = _estimate_by(rule, _problem(locals()))
        return getattr(found, measure)[chosen]

    function.__name__ = function.__qualname__ = name
    function.__doc__ = purpose
    return _formula(function)


MC_LENGTH = _measure(
    "MC_LENGTH", "lengths", "Web length that covers the orders, in metres, or in feet for sizes in inches."
)
MC_TRIM_LOSS = _measure("MC_TRIM_LOSS", "trim_loss", "Share of the paper that is wasted in covering the orders.")
MC_SAVING = _measure(
    "MC_SAVING", "saving", "Share of the web length that is saved over a machine with a single cutter."
)


@_formula
def MC_LOWER_BOUND(
    widths: Any, lengths: Any, demands: Any, roll_width: Any, slitters: Any, cutters: Any,
    unit: Any = "mm", edge_trim: Any = 0, grades: Any = None,
    max_trim: Any = None, max_roll_width: Any = None, min_width: Any = 0, min_length: Any = 0, max_length: Any = None,
) -> Any:  # fmt: skip
    """A web length that no plan for the orders can beat."""
    return least_length(_problem(locals()))


@_formula
def MC_PATTERNS(
    widths: Any, lengths: Any, demands: Any, roll_width: Any, slitters: Any, cutters: Any,
    rule: Any = "best", unit: Any = "mm", edge_trim: Any = 0, grades: Any = None, names: Any = None,
    max_trim: Any = None, max_roll_width: Any = None, min_width: Any = 0, min_length: Any = 0, max_length: Any = None,
) -> Any:  # fmt: skip
    """The runs that cover the orders, as a table that spills."""
    problem = _problem(locals())
    found, chosen = _estimate_by(rule, problem)
    settings = problem.settings
    table: list[list[Any]] = [
        ["Item", "Run", "Lanes", "Cuts", "Pieces", f"Length ({settings.web_unit})", f"Trim ({settings.unit})"]
    ]
    for number, run in enumerate(found.plans[chosen].runs, 1):
        used = sum(lane.lanes * problem.items[lane.item].width for lane in run.lanes)
        length_and_trim: list[Any] = [run.length, round(run.roll_width - used, 6)]
        for item, lanes, cuts in run.lanes:
            table.append([problem.items[item].name, number, lanes, cuts, lanes * cuts, *length_and_trim])
            length_and_trim = ["", ""]  # They stand once for each run, so that the columns add up.
    return table


@_formula
def MC_TARGET(
    forecasts: Any, deviation: Any = 0.3, gamma: Any = 0.5, holding_cost: Any = 1, backlog_cost: Any = 5,
    stock: Any = 0, firm_periods: Any = 0,
) -> Any:  # fmt: skip
    """Pieces to make in each period so that stock guards against a wrong forecast."""
    any_machine = {"roll_width": 2000, "slitters": 1, "cutters": 1}
    settings = _settings(locals()) | any_machine
    shape = np.array(forecasts, dtype=object).shape
    cells = _cells(forecasts)
    if not cells or np.prod(shape) != len(cells) or sum(size > 1 for size in shape) > 1:
        raise InputError("Give the forecasts as one row or one column.")
    items = [["item", "width", "length", "stock"], ["the item", 1000, 1000, _one("stock", stock)]]
    demand = [["item", *(f"period {n}" for n in range(1, len(cells) + 1))], ["the item", *cells]]
    problem = read_ranges({"items": Grid(items, top=0), "demand": Grid(demand, top=0)}, settings)
    # The only kink of the item's curve is the production to date at which holding and backlog cost the same.
    best_to_date = stock_curves(problem).kinks[0, :, 0]
    made_to_date = np.maximum.accumulate(np.maximum(0, best_to_date))
    return np.diff(made_to_date, prepend=0).round(2).reshape(shape).tolist()


def _problem(arguments: Arguments) -> Problem:
    widths, lengths, demands, grades, names = _columns([arguments.get(name) for name in COLUMNS])
    return read_columns(widths, lengths, demands, _unless_empty(grades), _unless_empty(names), **_settings(arguments))


def _settings(arguments: Arguments) -> dict[str, Any]:
    """Return the arguments that are named after a setting."""
    return {name: _cells(value) for name, value in arguments.items() if name in SPECS}


def _columns(arguments: list[Any]) -> list[Any]:
    """Cut whole columns, of a million rows, short after the last row that one of them fills."""
    last_filled = 1
    for column in filter(_is_long, arguments):
        last_filled = max([last_filled, *(number for number, row in enumerate(column, 1) if row != [None])])
    columns = []
    for column in arguments:
        if column is None:  # An argument that was left out is one empty cell.
            columns.append([None])
        else:
            columns.append(column[:last_filled] if _is_long(column) else column)
    return columns


def _is_long(column: Any) -> bool:
    return isinstance(column, list) and len(column) > MAX_ITEMS


def _unless_empty(column: Any) -> Any:
    return column if any(map(label, _cells(column))) else None


def _estimate_by(rule: Any, problem: Problem) -> tuple[Estimate, str]:
    """Return the estimate, and the key in it that `rule` asks for."""
    typed = label(_one("rule", rule)).strip()
    key = typed.lower().replace(" ", "_").replace("-", "_") or "best"
    choices = ("best", *RULES)
    if key not in choices:
        raise InputError(f"{shown(typed)} is no rule.{suggestion(key, choices)} Choose from {', '.join(choices)}.")
    found = estimate(problem)
    return found, found.best if key == "best" else key


def _one(name: str, argument: Any) -> Any:
    cells = _cells(argument)
    if len(cells) != 1:
        raise InputError(f"Give one value for {name}.")
    return cells[0]


def _cells(argument: Any) -> list[Any]:
    """Return the cells of a value, a row, a column or a block, as one flat list."""
    if isinstance(argument, str) or not isinstance(argument, Iterable):
        return [argument]
    return [cell for part in argument for cell in _cells(part)]
