"""These are the worksheet functions. They give the figures of Quick estimate, and never load the solver.

A rule is a heuristic for choosing patterns. An estimate has a plan for each rule.

The functions' wrappers are in template/vba/Formulas.bas. Each returns a sentence in place of its answer if an argument
is wrong. Saved formulas give their arguments by position, so a new one goes at the end.
A function's docstring is its description in Excel's function wizard.
"""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, read_columns, read_ranges
from multicut_xl.inputs.cells.grids import TOP_WITHOUT_ADDRESSES
from multicut_xl.inputs.cells.values import cell_text, did_you_mean, quoted
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.settings import MAX_ITEMS, SETTING_SPECS
from multicut_xl.solve.patterns.heuristics import HEURISTICS, web_length_lower_bound
from multicut_xl.stances import stock_curves_for_search
from multicut_xl.studies.estimate import Estimate, estimate

__all__ = ["MC_LENGTH", "MC_LOWER_BOUND", "MC_PATTERNS", "MC_SAVING", "MC_TARGET", "MC_TRIM_LOSS"]

Arguments = Mapping[str, Any]  # A function's arguments by name: its `locals()`, before it has any other variables.
COLUMN_ARGUMENTS = ("widths", "lengths", "demands", "grades", "names")
ANY_MACHINE = {"roll_width": 2000, "slitters": 1, "cutters": 1}  # A problem needs one, but MC_TARGET does not use it.
LONGEST_TEXT = 255  # A fault's sentence is cut to so many letters.


def _formula(function: Callable[..., Any]) -> Callable[..., Any]:
    """Register a function with xlwings as a worksheet function that answers a wrong argument with a sentence."""

    @functools.wraps(function)
    def answer(*arguments: Any, **named: Any) -> Any:
        """Return the function's result, or else the first fault of its arguments."""
        try:
            return function(*arguments, **named)
        except InputError as error:
            sentence = f"Multicut: {error.faults[0]}"
            return sentence[:LONGEST_TEXT]

    # Only Excel needs xlwings, and has loaded it by now. Importing it would load pandas too.
    xlwings = sys.modules.get("xlwings")
    if xlwings:
        for name in inspect.signature(function).parameters:
            # Each argument is to come as rows of cells. An error value would read as an empty cell, unless made text.
            declare_argument = xlwings.arg(name, ndim=2, err_to_str=True)
            declare_argument(answer)
        xlwings.func(answer)
    return answer


def _measure_formula(name: str, measure: str, description: str) -> Callable[..., Any]:
    """Return a worksheet function of that name, which gives one `measure` of the orders' `Estimate`.

    `measure` names an attribute that has a figure for each rule, such as "trim_loss". The attribute "lengths" has web
    lengths, but the argument `lengths` has the items' lengths.
    """

    def function(
        widths: Any, lengths: Any, demands: Any, roll_width: Any, slitters: Any, cutters: Any,
        rule: Any = "best", unit: Any = "mm", edge_trim: Any = 0, grades: Any = None,
        max_trim: Any = None, max_roll_width: Any = None, min_width: Any = 0, min_length: Any = 0,
        max_length: Any = None,
    ) -> Any:  # fmt: skip
        """Estimate the orders that the arguments describe, and return the measure under the chosen rule."""
        arguments_by_name = locals()
        problem = _problem_from(arguments_by_name)
        estimated, rule_key = _estimate_by(rule, problem)
        figures_by_rule = getattr(estimated, measure)
        return figures_by_rule[rule_key]

    function.__name__ = function.__qualname__ = name
    function.__doc__ = description
    return _formula(function)


MC_LENGTH = _measure_formula(
    "MC_LENGTH", "lengths", "Web length that covers the orders, in metres, or in feet for sizes in inches."
)
MC_TRIM_LOSS = _measure_formula(
    "MC_TRIM_LOSS", "trim_loss", "Share of the paper that is wasted in covering the orders."
)
MC_SAVING = _measure_formula(
    "MC_SAVING", "saving", "Share of the web length that is saved over a machine with a single cutter."
)


@_formula
def MC_LOWER_BOUND(
    widths: Any, lengths: Any, demands: Any, roll_width: Any, slitters: Any, cutters: Any,
    unit: Any = "mm", edge_trim: Any = 0, grades: Any = None,
    max_trim: Any = None, max_roll_width: Any = None, min_width: Any = 0, min_length: Any = 0, max_length: Any = None,
) -> Any:  # fmt: skip
    """A web length that no plan for the orders can beat."""
    arguments_by_name = locals()
    problem = _problem_from(arguments_by_name)
    return web_length_lower_bound(problem)


@_formula
def MC_PATTERNS(
    widths: Any, lengths: Any, demands: Any, roll_width: Any, slitters: Any, cutters: Any,
    rule: Any = "best", unit: Any = "mm", edge_trim: Any = 0, grades: Any = None, names: Any = None,
    max_trim: Any = None, max_roll_width: Any = None, min_width: Any = 0, min_length: Any = 0, max_length: Any = None,
) -> Any:  # fmt: skip
    """The runs that cover the orders, as a table that spills."""
    arguments_by_name = locals()
    problem = _problem_from(arguments_by_name)
    estimated, rule_key = _estimate_by(rule, problem)
    return _runs_table(problem, estimated.plans_by_rule[rule_key].runs)


@_formula
def MC_TARGET(
    forecasts: Any, deviation: Any = 0.3, gamma: Any = 0.5, holding_cost: Any = 1, backlog_cost: Any = 5,
    stock: Any = 0, firm_periods: Any = 0,
) -> Any:  # fmt: skip
    """Pieces to make in each period so that stock guards against a wrong forecast."""
    # All the arguments but `forecasts` and `stock` are settings. Demand may stray from a forecast by the share
    # `deviation`, and `gamma` is the share of periods that may do so together. The first `firm_periods` are certain.
    arguments_by_name = locals()
    settings = _settings_among(arguments_by_name) | ANY_MACHINE
    shape = np.array(forecasts, dtype=object).shape
    cells = _flat_cells(forecasts)
    if not _is_one_row_or_column(shape, len(cells)):
        raise InputError("Give the forecasts as one row or one column.")
    problem = _problem_of_one_item(cells, _single_value("stock", stock), settings)
    pieces_by_period = _best_production(problem).round(2)
    return pieces_by_period.reshape(shape).tolist()  # A row of forecasts gets a row, and a column a column.


def _is_one_row_or_column(shape: tuple[int, ...], cell_count: int) -> bool:
    """Return whether an argument with that array shape and so many cells is one cell, one row or one column."""
    is_rectangle = cell_count > 0 and cell_count == np.prod(shape)  # Rows of unequal length fail this.
    long_sides = [size for size in shape if size > 1]
    return bool(is_rectangle and len(long_sides) <= 1)


def _runs_table(problem: Problem, runs: Iterable[Run]) -> list[list[Any]]:
    """Return a header, and a row for each item of each run."""
    settings = problem.settings
    table: list[list[Any]] = [
        ["Item", "Run", "Lanes", "Cuts", "Pieces", f"Length ({settings.web_unit})", f"Trim ({settings.unit})"]
    ]
    for run_number, run in enumerate(runs, 1):
        used_width = sum(group.lane_count * problem.items[group.item].width for group in run.lane_groups)
        trim = round(run.roll_width - used_width, 6)  # Rounding hides the noise of floats, such as 1e-13.
        length_and_trim: list[Any] = [run.length, trim]
        for item, lane_count, cuts_per_lane in run.lane_groups:
            pieces = lane_count * cuts_per_lane
            table.append([problem.items[item].name, run_number, lane_count, cuts_per_lane, pieces, *length_and_trim])
            length_and_trim = ["", ""]  # They stand once for each run, so that the columns add up.
    return table


def _problem_of_one_item(forecasts: list[Any], stock: Any, settings: dict[str, Any]) -> Problem:
    """Return a problem with one item of no particular size, which has this stock and a period for each forecast."""
    items = [["item", "width", "length", "stock"], ["the item", 1000, 1000, stock]]
    periods = [f"period {number}" for number in range(1, len(forecasts) + 1)]
    demand = [["item", *periods], ["the item", *forecasts]]
    items_grid = Grid(items, top=TOP_WITHOUT_ADDRESSES)  # These cells are on no sheet.
    demand_grid = Grid(demand, top=TOP_WITHOUT_ADDRESSES)
    return read_ranges({"items": items_grid, "demand": demand_grid}, settings)


def _best_production(problem: Problem) -> Floats:
    """Return the pieces of the problem's only item to make in each period, so that holding and backlog cost least."""
    # Plotted against the pieces made so far, a period's cost is a V: too few cost backlog, and too many cost holding.
    # So the V's tip, its only breakpoint, is the best number to have made. The axes are item, period and breakpoint.
    best_to_date = stock_curves_for_search(problem).breakpoints[0, :, 0]
    # Production to date can be neither negative nor less than it was the period before.
    made_to_date = np.maximum.accumulate(np.maximum(0, best_to_date))
    return np.diff(made_to_date, prepend=0)  # Each period makes the rise over the period before.


def _problem_from(arguments: Arguments) -> Problem:
    """Return the problem that a worksheet function's columns and settings describe."""
    columns = [arguments.get(name) for name in COLUMN_ARGUMENTS]
    widths, lengths, demands, grades, names = _without_empty_tails(columns)
    settings = _settings_among(arguments)
    return read_columns(widths, lengths, demands, _none_if_empty(grades), _none_if_empty(names), **settings)


def _settings_among(arguments: Arguments) -> dict[str, Any]:
    """Return the cells of each argument that is named after a setting."""
    return {name: _flat_cells(value) for name, value in arguments.items() if name in SETTING_SPECS}


def _without_empty_tails(columns: list[Any]) -> list[Any]:
    """Return the columns, with the empty rows cut off the end of each whole column such as A:A.

    All the whole columns get the same length. An argument that was left out becomes one empty cell.
    """
    whole_columns = [column for column in columns if _is_whole_column(column)]
    row_count = _last_filled_row(whole_columns)
    shortened = []
    for column in columns:
        if column is None:
            shortened.append([None])
        elif _is_whole_column(column):
            shortened.append(column[:row_count])
        else:
            shortened.append(column)
    return shortened


def _last_filled_row(columns: list[Any]) -> int:
    """Return the number of the last row that any of the columns fills, or 1 if all are empty."""
    last_filled_row = 1
    for column in columns:
        for row_number, row in enumerate(column, 1):
            if row != [None]:  # Each row is a list of one cell.
                last_filled_row = max(last_filled_row, row_number)
    return last_filled_row


def _is_whole_column(column: Any) -> bool:
    """Return whether the argument has more rows than there can be items, as a whole column such as A:A has."""
    return isinstance(column, list) and len(column) > MAX_ITEMS


def _none_if_empty(column: Any) -> Any:
    """Return the column, or None if all its cells are empty."""
    is_filled = any(cell_text(cell) for cell in _flat_cells(column))
    return column if is_filled else None


def _estimate_by(rule: Any, problem: Problem) -> tuple[Estimate, str]:
    """Return the problem's estimate, and the key in it of the rule that was typed.

    An empty `rule` stands for the best rule. Raise `InputError` for an unknown one.
    """
    typed = cell_text(_single_value("rule", rule)).strip()
    key = typed.lower().replace(" ", "_").replace("-", "_")
    if not key:
        key = "best"
    choices = ("best", *HEURISTICS)
    if key not in choices:
        raise InputError(f"{quoted(typed)} is no rule.{did_you_mean(key, choices)} Choose from {', '.join(choices)}.")
    estimated = estimate(problem)
    if key == "best":
        key = estimated.best_rule
    return estimated, key


def _single_value(name: str, argument: Any) -> Any:
    """Return the value in the argument called `name`, or raise `InputError` unless that is exactly one cell."""
    cells = _flat_cells(argument)
    if len(cells) != 1:
        raise InputError(f"Give one value for {name}.")
    return cells[0]


def _flat_cells(argument: Any) -> list[Any]:
    """Return the cells of a value, a row, a column or a block, as one flat list."""
    if isinstance(argument, str) or not isinstance(argument, Iterable):
        return [argument]
    return [cell for part in argument for cell in _flat_cells(part)]
