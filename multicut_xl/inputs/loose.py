"""A loose table is no part of a problem, but names its items and periods. What ran today is such a table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from multicut_xl.columns import ColumnReading
from multicut_xl.inputs.arguments import Roles, grid_of
from multicut_xl.inputs.assembly.day_tables import Shipped, actuals_of_the_day, runs_of_the_day, shipments_of_the_day
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.tables.choices import findings_with
from multicut_xl.inputs.tables.decimal_mark import decimal_mark
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.problem import Actual, Problem
from multicut_xl.runs import Run

T = TypeVar("T")


@dataclass(frozen=True)
class Loose(Generic[T]):
    """This holds a loose table's rows, the reader's notes on it, and how each column was read."""

    rows: tuple[T, ...]
    notes: tuple[str, ...]
    columns: tuple[ColumnReading, ...]


def read_ran(problem: Problem, table: Any, remembered: Roles = None) -> Loose[Run]:
    """Read the runs of the day that is being closed: the first that is not done. No rows mean that nothing ran."""
    return _read_loose("ran", table, problem, remembered, runs_of_the_day)


def read_actuals(problem: Problem, table: Any, remembered: Roles = None) -> Loose[Actual]:
    """Read what was made and ordered on the day that is being closed."""
    return _read_loose("actuals", table, problem, remembered, actuals_of_the_day)


def read_shipments(problem: Problem, table: Any, remembered: Roles = None) -> Loose[Shipped]:
    """Read what shipped on the day that is being closed. Each order line is in the result once at most."""
    return _read_loose("shipments", table, problem, remembered, shipments_of_the_day)


def loose_table(name: str, given: Any, problem: Problem, found: Findings) -> Numbers | None:
    """Open the table `name`, which is `given` as a path, a frame or a grid, to be read in the problem's unit.

    Return None if it is not given or has no rows.
    """
    if given is None:
        return None
    grid = grid_of(name, given, found)
    table = read_table(name, grid, found)
    if not table or not table.rows:
        return None
    unit = problem.settings.unit
    mark = decimal_mark([table], [], unit)  # No cells of settings help to settle it: the table stands alone.
    return Numbers(table, Notation(mark, unit))


def _read_loose(
    name: str, given: Any, problem: Problem, remembered: Roles, read_rows: Callable[[Problem, Numbers], tuple[T, ...]]
) -> Loose[T]:
    """Open a loose table and read its rows with `read_rows`. Raise all of its faults together."""
    roles = dict(problem.column_choices)
    if remembered:
        roles.update(remembered)
    found = findings_with(remembered=roles)
    numbers = loose_table(name, given, problem, found)
    rows = read_rows(problem, numbers) if numbers else ()
    if found.faults:
        raise found.error()
    return Loose(rows, found.warnings(), found.column_readings())
