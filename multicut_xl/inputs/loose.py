"""This module reads a separate table: one that names a problem's items and periods, but is no part of it.

What ran today is such a table. It is given as a path, a frame or a grid. `remembered` maps a header to the role, such
as "quantity", that the planner chose for it in an earlier file.

The day that is being closed is the problem's first period that is not yet over. Each `read_` function raises
`InputError` if its table has faults.
"""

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
    """This holds a separate table's rows, the notes on it, and how each column was read."""

    rows: tuple[T, ...]
    notes: tuple[str, ...]
    columns: tuple[ColumnReading, ...]


def read_runs_of_the_day(problem: Problem, table: Any, remembered: RolesByHeader = None) -> ReadTable[Run]:
    """Read the table `ran`, which lists the runs of the day that is being closed. An empty table gives no runs."""
    return _read_separate_table(table, problem, remembered, table_name="ran", read_rows=runs_of_the_day)


def read_actuals(problem: Problem, table: Any, remembered: RolesByHeader = None) -> ReadTable[Actual]:
    """Read what was made and ordered on the day that is being closed."""
    return _read_separate_table(table, problem, remembered, table_name="actuals", read_rows=actuals_of_the_day)


def read_shipments(problem: Problem, table: Any, remembered: RolesByHeader = None) -> ReadTable[ReportedShipment]:
    """Read what shipped on the day that is being closed. Each order line is in the result once at most."""
    return _read_separate_table(table, problem, remembered, table_name="shipments", read_rows=shipments_of_the_day)


def open_separate_table(name: str, given: Any, problem: Problem, findings: Findings) -> NumberReader | None:
    """Return a reader of the table `name`, which takes sizes in the problem's unit.

    The table is `given` as a path, a frame or a grid. Return None if it is not given, cannot be read or is empty.
    Its faults and notes are added to `findings`.
    """
    if given is None:
        return None
    grid = grid_of(name, given, findings)
    table = read_table(name, grid, findings)
    if not table or not table.rows:
        return None
    unit = problem.settings.unit
    decimal_mark = find_decimal_mark([table], [], unit)  # The table stands alone: no cells of settings help.
    return NumberReader(table, Notation(decimal_mark, unit))


def _read_separate_table(
    given: Any,
    problem: Problem,
    remembered: RolesByHeader,
    table_name: str,
    read_rows: Callable[[Problem, NumberReader], tuple[T, ...]],
) -> ReadTable[T]:
    """Open a separate table and read its rows with `read_rows`. Raise all of its faults together."""
    roles = dict(problem.chosen_role_by_header)
    if remembered:
        roles.update(remembered)
    findings = new_findings(remembered=roles)  # They carry the roles to the table, and collect its faults and notes.
    reader = open_separate_table(table_name, given, problem, findings)
    rows = read_rows(problem, reader) if reader else ()
    if findings.faults:
        raise findings.as_error()
    return ReadTable(rows, findings.note_messages(), findings.column_readings())
