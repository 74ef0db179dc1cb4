"""A loose table is no part of a problem, but names its items and periods. What ran today is such a table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from multicut_xl.columns import ColumnReading
from multicut_xl.inputs.arguments import RolesByHeader, grid_of
from multicut_xl.inputs.assembly.day_tables import (
    ReportedShipment,
    actuals_of_the_day,
    runs_of_the_day,
    shipments_of_the_day,
)
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.tables.choices import new_findings
from multicut_xl.inputs.tables.decimal_mark import find_decimal_mark
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.problem import Actual, Problem
from multicut_xl.runs import Run

T = TypeVar("T")


@dataclass(frozen=True)
class ReadTable(Generic[T]):
    """This holds a loose table's rows, the reader's notes on it, and how each column was read."""

    rows: tuple[T, ...]
    notes: tuple[str, ...]
    columns: tuple[ColumnReading, ...]


def read_runs_of_the_day(problem: Problem, table: Any, remembered: RolesByHeader = None) -> ReadTable[Run]:
    """Read the runs of the day that is being closed: the first that is not done. No rows mean that nothing ran."""
    return _read_loose("ran", table, problem, remembered, runs_of_the_day)


def read_actuals(problem: Problem, table: Any, remembered: RolesByHeader = None) -> ReadTable[Actual]:
    """Read what was made and ordered on the day that is being closed."""
    return _read_loose("actuals", table, problem, remembered, actuals_of_the_day)


def read_shipments(problem: Problem, table: Any, remembered: RolesByHeader = None) -> ReadTable[ReportedShipment]:
    """Read what shipped on the day that is being closed. Each order line is in the result once at most."""
    return _read_loose("shipments", table, problem, remembered, shipments_of_the_day)


def open_separate_table(name: str, given: Any, problem: Problem, found: Findings) -> NumberReader | None:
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
    mark = find_decimal_mark([table], [], unit)  # No cells of settings help to settle it: the table stands alone.
    return NumberReader(table, Notation(mark, unit))


def _read_loose(
    name: str,
    given: Any,
    problem: Problem,
    remembered: RolesByHeader,
    read_rows: Callable[[Problem, NumberReader], tuple[T, ...]],
) -> ReadTable[T]:
    """Open a loose table and read its rows with `read_rows`. Raise all of its faults together."""
    roles = dict(problem.chosen_role_by_header)
    if remembered:
        roles.update(remembered)
    found = new_findings(remembered=roles)
    numbers = open_separate_table(name, given, problem, found)
    rows = read_rows(problem, numbers) if numbers else ()
    if found.faults:
        raise found.as_error()
    return ReadTable(rows, found.note_messages(), found.column_readings())
