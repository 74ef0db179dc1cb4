"""A problem that is read again from its own rows, with other settings or tables."""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.arguments import Overrides, Roles, Tables, first_findings, with_tables
from multicut_xl.inputs.assembly.assemble import Source, assemble
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.retyping import Rows, lines_apart, rows_as_read, typed_settings
from multicut_xl.inputs.tables.choices import check_choices, findings_with
from multicut_xl.problem import OrderLine, Problem

_OF_A_LATER_EXPORT = 0.5  # Orders that repeat this share of a list's lines are that list, exported again.


def read_again(problem: Problem, overrides: Overrides = None, tables: Tables = None, columns: Roles = None) -> Problem:
    """Read a problem from its own rows and settings, so that a change to it is checked against all the rest.

    The result is as if the `overrides` and the `tables` had been given at first. It keeps the previous plan and notes.
    A table of orders adds to a list's own lines, unless it is plainly a later export of that list.
    """
    new = _read_with(problem, overrides, tables, columns)
    listed = {_line_key(problem, line) for line in problem.lines if not line.beside}
    if not listed or "orders" not in (tables or {}) or "demand" in (tables or {}):
        return new
    ordered = {_line_key(new, line) for line in new.lines + new.later_lines + new.closed_lines if line.beside}
    repeated = len(listed & ordered)
    if not repeated:
        return new
    note = f"The orders repeat {repeated:,} of the list's {len(listed):,} lines"
    if repeated < len(listed) * _OF_A_LATER_EXPORT:
        return replace(new, warnings=(*new.warnings, f"{note}, and both were counted. Read a new list by itself."))
    new = _read_with(lines_apart(problem), overrides, tables, columns)
    return replace(new, warnings=(*new.warnings, f"{note}, so they replace that list."))


def _line_key(problem: Problem, line: OrderLine) -> tuple[str, ...]:
    """Return what a line keeps from one export to the next: its item, and its number or else its customer and date."""
    item = problem.items[line.item].name
    return (item, line.order) if line.order else (item, line.customer, line.due)


def _read_with(problem: Problem, overrides: Overrides, tables: Tables, columns: Roles) -> Problem:
    grids = {name: _own_grid(name, rows) for name, rows in rows_as_read(problem).items()}
    for name, value in typed_settings(problem).items():
        grids[name] = _own_grid(f"Setting {name}", [list(value) if isinstance(value, tuple) else [value]])
    # As remembered choices, they spare the problem's own headers.
    found = first_findings(tables, None, {**problem.column_choices, **findings_with(columns).chosen_roles()})
    new = assemble(with_tables(Source(grids, found), tables), overrides or {}, problem.settings.unit).problem
    replaced = tables or {}
    readings = [reading for reading in problem.columns if reading.table not in replaced]
    readings += [reading for reading in new.columns if reading.table in replaced]
    check_choices(columns, readings)
    said = set(map(_without_place, problem.warnings))
    unsaid = [warning for warning in new.warnings if _without_place(warning) not in said]
    return replace(new, warnings=(*problem.warnings, *unsaid), columns=tuple(readings), previous=problem.previous)


def _own_grid(source: str, rows: Rows) -> Grid:
    """Return a problem's own rows as a named range, in which nothing has to be guessed."""
    return Grid(rows, top=0, height=len(rows), width=len(rows[0]), source=source)


def _without_place(warning: str) -> str:
    return warning.partition(": ")[2] or warning
