"""What a planner would type into the workbook, name by name."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from multicut_xl.inputs import SINCE, Rows, table_rows
from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.problem import Problem
from multicut_xl.settings import FORMAT_VERSION, SPECS
from multicut_xl.tables import BY_PERIOD, TABLE_SPECS


@dataclass(frozen=True)
class Entries:
    """Each table starts with its header. Each setting has a value for each of its cells.

    `example` lists what came with the example week, for `inputs.assembly.example_rows`. `log` has the log's rows,
    without a header.
    """

    tables: dict[str, Rows]
    settings: dict[str, list[Any]]
    example: tuple[str, ...] = ()
    log: Sequence[Sequence[Any]] = ()


def entries_of(problem: Problem, given: Collection[str], version: int = FORMAT_VERSION) -> Entries:
    """The entries that read back as `problem`, as far as a workbook of that format `version` can hold it.

    Of the settings, only those `given` are entered.
    """
    values = {name: getattr(problem.settings, name) for name in SPECS if name in given and SINCE[name] <= version}
    settings = {name: list(value) if isinstance(value, tuple) else [value] for name, value in values.items()}
    # A setting has one cell, so one that varies by period is in the periods table.
    settings |= {name: [] for name in BY_PERIOD if len(settings.get(name, [])) > 1}
    settings = {name: [None if cell in ("", math.inf) else cell for cell in cells] for name, cells in settings.items()}
    tables = table_rows(problem, sum_lines=version < SINCE["orders"], by_weight=True)
    tables["demand"] = [[cell or None for cell in row] for row in tables["demand"]]
    return Entries(
        {name: _known(name, rows, version) for name, rows in tables.items() if SINCE[name] <= version}, settings
    )


def lines_apart(problem: Problem) -> Problem:
    """Where order lines make up the forecast, they stand beside an empty one instead: on the Orders sheet."""
    if all(line.beside for line in problem.lines):
        return problem
    lines = tuple(replace(line, beside=True) for line in problem.lines)
    return replace(problem, forecast=0 * problem.forecast, lines=lines)


def calendar_of(problem: Problem) -> Calendar:
    start = problem.settings.start_date
    return Calendar(problem.periods, date.fromisoformat(start) if start else None)


def fit(values: list[Any], cells: int) -> list[Any]:
    """A setting's values in exactly so many cells. The last cell takes any that are left, as `2400; 2200`."""
    if len(values) > cells:
        return [*values[: cells - 1], "; ".join(f"{value:.12g}" for value in values[cells - 1 :])]
    return values + [None] * (cells - len(values))


def _known(name: str, rows: Rows, version: int) -> Rows:
    """Without the columns of later formats, which are the last."""
    later = sum(column.since > version for column in TABLE_SPECS[name].columns)
    return [row[: len(row) - later] for row in rows]
