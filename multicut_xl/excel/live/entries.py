"""What a planner would type into the workbook, name by name."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from multicut_xl.inputs import SINCE, Rows, table_rows, typed_settings
from multicut_xl.problem import OrderLine, Problem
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


def entries_of(problem: Problem, given: Collection[str] | None = None, version: int = FORMAT_VERSION) -> Entries:
    """Return the entries that read back as `problem`, as far as a workbook of that format `version` can hold it.

    The settings are those that the planner typed, and any others that are named as `given`. A cost that the preset
    chose is never among them.
    """
    if version < FORMAT_VERSION:
        problem = _with_open_quantities(problem)
    values = {name: getattr(problem.settings, name) for name in given or () if name not in problem.from_preset}
    values |= typed_settings(problem)
    settings = {name: _cells(name, values[name]) for name in SPECS if name in values and SINCE[name] <= version}
    tables = table_rows(problem, sum_lines=version < SINCE["orders"], by_weight=True, by_rule=True)
    tables["demand"] = [[cell or None for cell in row] for row in tables["demand"]]
    known = {name: _known(name, rows, version) for name, rows in tables.items() if SINCE[name] <= version}
    return Entries(known, settings)


def _cells(name: str, value: Any) -> list[Any]:
    values = list(value) if isinstance(value, tuple) else [value]
    if name in BY_PERIOD and len(values) > 1:  # Its one cell stays empty, as its values are in the periods table.
        return []
    return [None if one in ("", math.inf) else one for one in values]


def _with_open_quantities(problem: Problem) -> Problem:
    """Give each line only what is still to ship, since an older workbook has no column for what has."""

    def reduced(lines: Sequence[OrderLine]) -> tuple[OrderLine, ...]:
        return tuple(replace(line, quantity=line.open, shipped=0.0) for line in lines)

    return replace(problem, lines=reduced(problem.lines), later_lines=reduced(problem.later_lines), closed_lines=())


def fit(values: list[Any], cells: int) -> list[Any]:
    """Put a setting's values in exactly so many cells. The last cell takes any that are left, as `2400; 2200`."""
    if len(values) > cells:
        return [*values[: cells - 1], "; ".join(f"{value:.12g}" for value in values[cells - 1 :])]
    return values + [None] * (cells - len(values))


def _known(name: str, rows: Rows, version: int) -> Rows:
    """Leave out the columns of later formats."""
    later = {column.name for column in TABLE_SPECS[name].columns if column.since > version}
    kept = [place for place, heading in enumerate(rows[0]) if heading not in later]
    return [[row[place] for place in kept] for row in rows]
