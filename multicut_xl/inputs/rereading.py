"""This module reads a problem again from its own rows, with other settings or tables.

An order line is `beside` the forecast if it is from the table `orders`. The others are "the list": a list of order
lines that was the main input, and whose sum is the forecast.
"""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.arguments import Overrides, RolesByHeader, Tables, new_findings_with_all_choices, with_tables
from multicut_xl.inputs.assembly.assemble import Source, assemble
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.retyping import (
    Rows,
    table_rows_with_list_in_demand,
    typed_settings,
    with_lines_moved_out_of_forecast,
)
from multicut_xl.inputs.tables.choices import new_findings, raise_if_choices_unused
from multicut_xl.problem import OrderLine, Problem

_LATER_EXPORT_SHARE = 0.5  # Orders that repeat this share of a list's lines are that list, exported again.


def rebuild_and_check(
    problem: Problem, overrides: Overrides = None, tables: Tables = None, columns: RolesByHeader = None
) -> Problem:
    """Read a problem from its own rows and settings, so that a change to it is checked against all the rest.

    The result is as if the `overrides` and the `tables` had been given at first. It keeps the previous plan and notes.
    If the problem was read from a list of order lines, a table of orders adds to that list. But a table that repeats
    half of the list or more is a later export, and replaces it.
    """
    new = _read_with_changes(problem, overrides, tables, columns)
    if not tables or "orders" not in tables or "demand" in tables:
        return new  # There are no new orders, or a new demand has replaced the list that they could repeat.
    in_list = {_line_key(problem, line) for line in problem.lines if not line.adds_to_forecast}
    new_lines = new.lines + new.lines_due_later + new.completed_lines
    in_orders = {_line_key(new, line) for line in new_lines if line.adds_to_forecast}
    repeats = len(in_list & in_orders)
    if not repeats:
        return new
    note = f"The orders repeat {repeats:,} of the list's {len(in_list):,} lines"
    if repeats < len(in_list) * _LATER_EXPORT_SHARE:
        note += ", and both were counted. Read a new list by itself."
    else:
        # Once the list's lines stand in the table `orders`, the new table takes their place.
        new = _read_with_changes(with_lines_moved_out_of_forecast(problem), overrides, tables, columns)
        note += ", so they replace that list."
    return replace(new, warnings=(*new.warnings, note))


def _line_key(problem: Problem, line: OrderLine) -> tuple[str, ...]:
    """Return what identifies a line in any export: its item, and its order number or else its customer and date."""
    item = problem.items[line.item].name
    if line.order:
        return (item, line.order)
    return (item, line.customer, line.due)


def _read_with_changes(problem: Problem, overrides: Overrides, tables: Tables, columns: RolesByHeader) -> Problem:
    """Write the problem out as cells, and read those with the caller's overrides and tables.

    The result keeps the old notes, and the record of how the columns were read in each table that was not replaced.
    """
    # The roles are passed as remembered ones, which leave the headers of the problem's own rows alone.
    new_roles = new_findings(columns).chosen_roles_by_header()
    roles = {**problem.chosen_role_by_header, **new_roles}
    found = new_findings_with_all_choices(tables, columns=None, remembered=roles)
    source = with_tables(Source(_grids_of(problem), found), tables)
    new = assemble(source, overrides or {}, problem.settings.unit).problem

    replaced_tables = set(tables or ())
    column_readings = [reading for reading in problem.column_readings if reading.table not in replaced_tables]
    column_readings += [reading for reading in new.column_readings if reading.table in replaced_tables]
    raise_if_choices_unused(columns, column_readings)

    # The rows have moved in being written out, so an old note may come again with another place.
    old_texts = {_without_place(warning) for warning in problem.warnings}
    new_warnings = [warning for warning in new.warnings if _without_place(warning) not in old_texts]
    warnings = (*problem.warnings, *new_warnings)
    return replace(
        new, warnings=warnings, column_readings=tuple(column_readings), previous_named_runs=problem.previous_named_runs
    )


def _grids_of(problem: Problem) -> dict[str, Grid]:
    """Return a grid for each of the problem's tables, and for each setting that the planner gave."""
    grids = {name: _as_named_range(name, rows) for name, rows in table_rows_with_list_in_demand(problem).items()}
    for name, value in typed_settings(problem).items():
        row = list(value) if isinstance(value, tuple) else [value]
        grids[name] = _as_named_range(f"Setting {name}", [row])
    return grids


def _as_named_range(source: str, rows: Rows) -> Grid:
    """Return the rows as a named range, whose header and edges need not be guessed.

    A fault will name `source`, and count the rows from the first under the header, which is row 0.
    """
    return Grid(rows, top=0, height=len(rows), width=len(rows[0]), source=source)


def _without_place(warning: str) -> str:
    """Return a warning's text without the place that it starts with, such as `Items!C4: `."""
    _, _, text = warning.partition(": ")
    return text if text else warning
