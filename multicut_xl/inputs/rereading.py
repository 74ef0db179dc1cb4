"""This module reads a problem again from its own rows, with other settings or tables.

An order line `adds_to_forecast` if it is from the table `orders`. The others are "the list": a list of order lines that
was the main input, and whose sum is the forecast. `columns` maps a header to its role, such as "width". A problem's
`warnings` are the notes that were made in reading it.
"""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.arguments import Overrides, RolesByHeader, Tables, new_findings_with_all_choices, with_tables
from multicut_xl.inputs.assembly.assemble import Source, assemble
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.retyping.settings import typed_settings
from multicut_xl.inputs.retyping.tables import Rows, table_rows_with_list_in_demand, with_lines_moved_out_of_forecast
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
    new_problem = _read_with_changes(problem, overrides, tables, columns)
    if not tables or "orders" not in tables or "demand" in tables:
        return new_problem  # There are no new orders, or a new demand has replaced the list that they could repeat.
    keys_in_list = {_line_key(problem, line) for line in problem.lines if not line.adds_to_forecast}
    new_lines = new_problem.lines + new_problem.lines_due_later + new_problem.completed_lines
    keys_in_orders = {_line_key(new_problem, line) for line in new_lines if line.adds_to_forecast}
    repeat_count = len(keys_in_list & keys_in_orders)
    if not repeat_count:
        return new_problem
    warning = f"The orders repeat {repeat_count:,} of the list's {len(keys_in_list):,} lines"
    if repeat_count < len(keys_in_list) * _LATER_EXPORT_SHARE:
        warning += ", and both were counted. Read a new list by itself."
    else:
        # Once the list's lines stand in the table `orders`, the new table takes their place.
        new_problem = _read_with_changes(with_lines_moved_out_of_forecast(problem), overrides, tables, columns)
        warning += ", so they replace that list."
    return replace(new_problem, warnings=(*new_problem.warnings, warning))


def _line_key(problem: Problem, line: OrderLine) -> tuple[str, ...]:
    """Return what identifies a line in any export: its item, and its order number or else its customer and date."""
    item = problem.items[line.item].name
    if line.order:
        return (item, line.order)
    return (item, line.customer, line.due)


def _read_with_changes(problem: Problem, overrides: Overrides, tables: Tables, columns: RolesByHeader) -> Problem:
    """Write the problem out as cells, and read those with the caller's overrides and tables.

    The result keeps the old warnings, and the record of how the columns were read in each table that was not replaced.
    """
    source = _source_of(problem, tables, columns)
    new_problem = assemble(source, overrides or {}, problem.settings.unit).problem

    replaced_tables = set(tables or ())
    column_readings = [reading for reading in problem.column_readings if reading.table not in replaced_tables]
    column_readings += [reading for reading in new_problem.column_readings if reading.table in replaced_tables]
    raise_if_choices_unused(columns, column_readings)  # Some table, old or new, must have each header in `columns`.

    # The rows have moved in being written out, so an old warning may come again with another place.
    old_texts = {_without_place(warning) for warning in problem.warnings}
    new_warnings = [warning for warning in new_problem.warnings if _without_place(warning) not in old_texts]
    return replace(
        new_problem,
        warnings=(*problem.warnings, *new_warnings),
        column_readings=tuple(column_readings),
        previous_named_runs=problem.previous_named_runs,
    )


def _source_of(problem: Problem, tables: Tables, columns: RolesByHeader) -> Source:
    """Return the problem's cells as an input to read, with the caller's `tables` in the place of its own."""
    new_roles = new_findings(columns).chosen_roles_by_header()  # This checks the roles, and gives each one spelling.
    roles = {**problem.chosen_role_by_header, **new_roles}
    # The roles were chosen for exports. Given as `remembered`, they do not apply to the problem's own headers, so
    # `length=ignore` leaves its items their lengths.
    findings = new_findings_with_all_choices(tables, columns=None, remembered=roles)
    source = Source(_grids_of(problem), findings)
    return with_tables(source, tables)


def _grids_of(problem: Problem) -> dict[str, Grid]:
    """Return a grid for each of the problem's tables, and for each setting that the planner gave."""
    rows_by_table = table_rows_with_list_in_demand(problem, by_weight=True, by_rule=True)
    grids = {name: _as_named_range(name, rows) for name, rows in rows_by_table.items()}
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
