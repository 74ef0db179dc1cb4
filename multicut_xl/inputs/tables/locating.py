"""From a grid to a table: find the header, which may take two rows, and keep the rows under it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import WEIGHTS
from multicut_xl.inputs.cells.values import Findings, label, refuse_errors, shown
from multicut_xl.inputs.tables.choices import Choices, as_chosen, choices_in_range
from multicut_xl.inputs.tables.grade_columns import with_one_grade
from multicut_xl.inputs.tables.header_row import HEADER_ROWS, find_header, header_columns, refuse_headless
from multicut_xl.inputs.tables.headers import MAX_COLUMNS, Column, unit_mentioned
from multicut_xl.inputs.tables.margins import check_outside, rows_inside
from multicut_xl.inputs.tables.merged import fill_merged
from multicut_xl.inputs.tables.roles import settle_roles
from multicut_xl.inputs.tables.status_column import without_closed_rows
from multicut_xl.inputs.tables.table import TOO_MANY_ITEMS, TOO_MANY_PERIODS, Row, Table, is_number
from multicut_xl.inputs.tables.two_rows import from_row_above, from_row_below
from multicut_xl.settings import FORMAT_VERSION, MAX_ITEMS, MAX_PERIODS
from multicut_xl.tables import TABLE_SPECS

_RULED = re.compile(r"[-=_+| ]{3,}")


def read_table(
    name: str,
    grid: Grid,
    found: Findings,
    others: Sequence[Grid] = (),
    needed: bool = False,
    version: int = FORMAT_VERSION,
) -> Table | None:
    """Return the table that the grid holds, or None if it is empty or has no header.

    `others` are the workbook's other inputs, which may lie right beside it, and `version` is the workbook's format.
    """
    choices = found.choices if grid.height is None else choices_in_range(name, found.choices)
    outside: list[Row] = []
    rows = (row for row in rows_inside(grid, outside) if not _is_ruled_line(row))
    top = list(islice(_refusing_wide_rows(name, grid, rows, found), HEADER_ROWS))
    n = find_header(name, top, choices)
    if n is None:
        if top or needed:
            refuse_headless(name, grid, top, found, choices)
        return None
    columns, headings = _headed_columns(name, top, n, choices)
    table = Table(name, grid, top[n], columns, [], found)
    for column in table.columns:
        table.read(table.header, column, refuse_errors, None)
    body = chain(top[n + 1 :], rows)
    _take_rows(table, (row for row in body if row.cells not in headings))  # A report repeats its header on each page.

    table = settle_roles(table, version)
    fill_merged(table)
    _mend_order_numbers(table)
    _check_unheaded(table)
    if name != "rolls" and not table.column("tonnes"):
        _check_titles(table, top[:n])
    _check_hidden(table)
    check_outside(table, outside, [other for other in others if other is not grid and other.sheet == grid.sheet])
    return with_one_grade(without_closed_rows(table))


def _is_ruled_line(row: Row) -> bool:
    return all(isinstance(cell, str) and _RULED.fullmatch(cell) for cell in row.cells.values())


def _refusing_wide_rows(name: str, grid: Grid, rows: Iterator[Row], found: Findings) -> Iterator[Row]:
    """Yield the rows, but refuse one that is far too wide before any of its cells is looked at."""
    for row in rows:
        if len(row.cells) > MAX_COLUMNS:
            if name == "items" or TABLE_SPECS[name].by_period:
                text = TOO_MANY_PERIODS
            else:
                text = f"There are more than {MAX_COLUMNS} columns. Remove those that {name} does not need."
            found.add(grid.fault(row.at, max(row.cells), text))
            raise found.error()
        yield row


def _headed_columns(
    name: str, top: Sequence[Row], n: int, choices: Choices
) -> tuple[tuple[Column, ...], list[dict[int, object]]]:
    """Return the columns whose header is `top[n]`, and the cells of the one or two rows that the header takes."""
    header = top[n]
    columns = header_columns(name, header, choices)
    headings = [header.cells]
    if n > 0 and top[n - 1].at == header.at - 1:
        columns |= from_row_above(name, columns, top[n - 1])
    lower = from_row_below(name, columns, top[n + 1]) if n + 1 < len(top) else {}
    if lower:
        columns |= lower
        headings.append(top[n + 1].cells)
    # A second row may have given a column another label or unit, so the choices are applied again.
    headed = [columns[at] for at in sorted(columns) if columns[at].label]
    return tuple(as_chosen(column, name, choices) for column in headed), headings


def _take_rows(table: Table, rows: Iterator[Row]) -> None:
    """Fill the table, but stop at a limit without reading on."""
    spec = TABLE_SPECS[table.name]
    if spec.since == 1:  # Format 1 set no limit on rows, only on items and periods.
        _take_any_number(table, rows)
        return
    table.rows.extend(islice(rows, spec.rows + 1))
    if len(table.rows) > spec.rows:
        text = f"There are more than {spec.rows:,} rows of {table.name}. Remove those that this plan does not need."
        table.fault(table.rows[-1], table.columns[0], text)
        raise table.found.error()


def _take_any_number(table: Table, rows: Iterator[Row]) -> None:
    """Stop only far past a limit. The exact counts come later, once totals and notes are told apart."""
    if table.name == "history":
        table.rows.extend(rows)
        return
    best_first = replace(table, columns=tuple(sorted(table.columns, key=lambda column: column.rank)))
    keys = best_first.columns_of("item")[:1] or best_first.columns_of("width", "length", "size")
    due = None if any(column.period for column in table.columns) else best_first.column("due")
    names = set()
    days = set()
    for row in rows:
        table.rows.append(row)
        names.add(tuple(row.get(column) for column in keys))
        if len(names) > 3 * MAX_ITEMS:
            table.fault(row, keys[0], TOO_MANY_ITEMS)
            raise table.found.error()
        if due:
            days.add(min(readings(row.get(due)).values(), default=None))
            if len(days) > MAX_PERIODS + 10:
                table.fault(row, due, TOO_MANY_PERIODS)
                raise table.found.error()


def _mend_order_numbers(table: Table) -> None:
    """Read 4501.0 as 4501 if all the numbers end so. A program took them for decimals, and they would match no line."""
    column = table.column("order")
    if column and all(re.fullmatch(r"\d+[.,]0", label(cell)) for cell in table.values(column)):
        for row in table.rows:
            if column.at in row.cells:
                row.cells[column.at] = re.sub(r"[.,]0$", "", row.cells[column.at])


def _check_unheaded(table: Table) -> None:
    """Refuse numbers without a header. They may be demand, or a row that a stray separator has pushed to the right."""
    headed = {column.at for column in table.columns}
    advice = "Give the column a header, or clear the cell"
    advice += "." if table.grid.sheet else "; if a separator split a value in this row, put it in quotes."
    noted = set()
    for row in table.rows:
        for at in row.cells.keys() - headed:
            if at > min(headed) and is_number(row.cells[at]) and len(row.cells) > 2:
                table.fault(row, Column(at, ""), f"{shown(row.cells[at])} is in a column with no header. {advice}")
            elif at not in noted:
                noted.add(at)
                table.note(row, Column(at, ""), "This column has no header, and was not used.")


def _check_titles(table: Table, titles: Sequence[Row]) -> None:
    for row in titles:
        for at, cell in row.cells.items():
            if isinstance(cell, str) and unit_mentioned(cell, (*WEIGHTS, "bulk")):
                text = f"The title says {shown(cell)}, but quantities were read as single pieces. Check that they are."
                table.note(row, Column(at, ""), text)


def _check_hidden(table: Table) -> None:
    hidden = [row for row in table.rows if row.at in table.grid.hidden]
    if hidden:
        text = f"Rows that are hidden or filtered out were read too: {len(hidden):,}, starting with this."
        table.note(hidden[0], table.columns[0], f"{text} Delete any that should not count.")
