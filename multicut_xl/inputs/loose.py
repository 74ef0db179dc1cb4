"""Tables that are no part of a problem, but are read against one."""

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
    """The rows of a table that was read against a problem, what the reader noticed, and how it read each column."""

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
    """Read what shipped on the day that is being closed. Each line is in the result once at most."""
    return _read_loose("shipments", table, problem, remembered, shipments_of_the_day)


def loose_table(name: str, given: Any, problem: Problem, found: Findings) -> Numbers | None:
    """Return a table that is to be read against a problem, or None if it is not given or has no rows."""
    if given is None:
        return None
    table = read_table(name, grid_of(name, given, found), found)
    if not table or not table.rows:
        return None
    unit = problem.settings.unit
    return Numbers(table, Notation(decimal_mark([table], [], unit), unit))


def _read_loose(
    name: str, given: Any, problem: Problem, remembered: Roles, read: Callable[[Problem, Numbers], tuple[T, ...]]
) -> Loose[T]:
    found = findings_with(remembered={**problem.column_choices, **(remembered or {})})
    numbers = loose_table(name, given, problem, found)
    rows = read(problem, numbers) if numbers else ()
    if found.faults:
        raise found.error()
    return Loose(rows, found.warnings(), found.column_readings())
