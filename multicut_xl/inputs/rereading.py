"""This module reads a problem again from its own rows, with other settings or tables.

An order line `is_on_top_of_forecast` if it is from the table `orders`. The others are the order list, which was the
main input, and whose sum is the forecast. `columns` maps a header to its role, such as "width". A problem's `warnings`
are the notes that were made in reading it.
"""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.arguments import Overrides, RolesByHeader, Tables, new_findings_with_chosen_roles, with_tables
from multicut_xl.inputs.assembly.assemble import Source, assemble
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.retyping.settings import typed_settings
from multicut_xl.inputs.retyping.tables import Rows, table_rows_with_list_in_demand, with_lines_moved_out_of_forecast
from multicut_xl.inputs.tables.choices import new_findings, raise_if_choices_unused
from multicut_xl.problem import OrderLine, Problem

_LATER_EXPORT_SHARE = 0.5  # Orders that repeat this share of an order list are that list, exported again.


def rebuild_and_check(
    problem: Problem, overrides: Overrides = None, tables: Tables = None, columns: RolesByHeader = None
) -> Problem:
    """Read a problem from its own rows and settings, so that a change to it is checked against all the rest.

    The result is as if the `overrides` and the `tables` had been given at first. It keeps the old plan and warnings.
    Raise `InputError` if the changed problem has faults.
    """
    new_tables = tables or {}
    keeps_the_order_list = "demand" not in new_tables  # A new table `demand` would replace it.
    if "orders" in new_tables and keeps_the_order_list:
        return _read_with_new_orders(problem, overrides, tables, columns)
    return _read_with_changes(problem, overrides, tables, columns)


def _read_with_new_orders(problem: Problem, overrides: Overrides, tables: Tables, columns: RolesByHeader) -> Problem:
    """Read the problem with a new table `orders`, and warn if that table repeats lines of the order list.

    As a rule both count. But a table that repeats half of the order list or more is a later export, and replaces it.
    """
    with_both = _read_with_changes(problem, overrides, tables, columns)
    keys_in_list = {_line_key(problem, line) for line in problem.lines if not line.is_on_top_of_forecast}
    repeat_count = len(keys_in_list & _keys_of_orders(with_both))
    if not repeat_count:
        return with_both

    repeats = f"The orders repeat {repeat_count:,} of the list's {len(keys_in_list):,} lines"
    if repeat_count < len(keys_in_list) * _LATER_EXPORT_SHARE:
        return _with_warning(with_both, f"{repeats}, and both were counted. Read a new list by itself.")

    # Move the order list into the old table `orders` and read again, so that the new table replaces it.
    with_list_as_orders = with_lines_moved_out_of_forecast(problem)
    with_new_orders_only = _read_with_changes(with_list_as_orders, overrides, tables, columns)
    return _with_warning(with_new_orders_only, f"{repeats}, so they replace that list.")


def _with_warning(problem: Problem, warning: str) -> Problem:
    return replace(problem, warnings=(*problem.warnings, warning))


def _keys_of_orders(problem: Problem) -> set[tuple[str, ...]]:
    """Return the key of each line in the table `orders`, whether it is open or has shipped."""
    all_lines = problem.lines + problem.lines_due_later + problem.completed_lines
    return {_line_key(problem, line) for line in all_lines if line.is_on_top_of_forecast}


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
    """Return the problem's cells as an input to read. Each of the `tables` replaces the problem's of that name."""
    checked_choices = new_findings(columns)  # This checks the roles, and gives each one spelling.
    new_roles = checked_choices.chosen_roles_by_header()
    roles = {**problem.chosen_role_by_header, **new_roles}
    # A role in `chosen_now` applies to any header, but a `remembered` one skips a table's standard headers.
    # So a remembered `length=ignore`, which was meant for an export, does not drop the items' lengths.
    findings = new_findings_with_chosen_roles(tables, chosen_now=None, remembered=roles)
    source = Source(_grids_of(problem), findings)
    return with_tables(source, tables)


def _grids_of(problem: Problem) -> dict[str, Grid]:
    """Return a grid for each of the problem's tables, and for each setting that the planner gave."""
    # `by_weight` keeps orders and rolls in tonnes if they were typed so. `by_rule` keeps a rule such as "8 hours on
    # Fridays" as one row, so that it still holds if the periods change.
    # The order list is written into the table `demand`.
    rows_by_table = table_rows_with_list_in_demand(problem, by_weight=True, by_rule=True)
    grids = {name: _as_named_range(name, rows) for name, rows in rows_by_table.items()}
    for name, value in typed_settings(problem).items():
        row = list(value) if isinstance(value, tuple) else [value]
        grids[name] = _as_named_range(f"Setting {name}", [row])
    return grids


def _as_named_range(label: str, rows: Rows) -> Grid:
    """Return the rows as a named range, which is a grid with a set height and width.

    Faults cite `label` and a row number. With `top=0`, the rows under the header are numbered from 1.
    """
    return Grid(rows, top=0, height=len(rows), width=len(rows[0]), source=label)


def _without_place(warning: str) -> str:
    """Return a warning's text without the place that it starts with, such as `Items!C4: `."""
    _, _, text = warning.partition(": ")
    return text if text else warning
