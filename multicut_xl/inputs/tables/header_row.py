"""Which row is a table's header, and what to ask when none is."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings, label, shown, suggestion
from multicut_xl.inputs.tables.choices import Choices, choice_for, read_column, roles_of
from multicut_xl.inputs.tables.headers import MAX_COLUMNS, ROLES, Column, counts_reels, mentions
from multicut_xl.inputs.tables.table import Row, Table, is_number
from multicut_xl.inputs.tables.vocabulary import REEL_WIDTH
from multicut_xl.tables import TABLE_SPECS

HEADER_ROWS = 50  # The header is among this many filled rows at the top.
_REQUIRED = {table: [column.name for column in TABLE_SPECS[table].columns if column.required] for table in ROLES}
_REQUIRED["items"] = ["width", "length"]
_ROLES_NAMED = 11  # A question names only the commonest.


def find_header(name: str, rows: Sequence[Row], choices: Choices) -> int | None:
    """Return the place of the header among the rows at the top of a table, or None if there is none."""
    for n, row in enumerate(rows):
        if missing_roles(name, row.cells.values(), choices):
            continue
        rests_on_initials = missing_roles(name, _spelt_out(row), choices)
        if rests_on_initials and _is_data(rows, n, choices):
            continue
        heads_the_sizes = n + 1 < len(rows) and _names_both_sizes(rows[n + 1], choices)
        if heads_the_sizes and not _names_both_sizes(row, choices):  # "Size" stands over the width and the length.
            return n + 1
        return n
    if name == "items":
        for n, row in enumerate(rows):
            if _is_a_winders(row, choices) and not _is_data(rows, n, choices):
                return n
    return None


def missing_roles(name: str, cells: Iterable[Any], choices: Choices) -> list[str]:
    """Return the roles whose lack keeps these cells from being the header of the table `name`."""
    texts = (cell for cell in cells if cell and (isinstance(cell, str) or choice_for(cell, choices)))
    columns = [read_column(0, cell, name, choices) for cell in islice(texts, MAX_COLUMNS)]
    roles = {column.role for column in columns}
    if any(column.role == "size" and (column.choice or roles & {"item", "demand"}) for column in columns):
        roles |= {"width", "length"}
    return [role for role in _REQUIRED.get(name, ["item"]) if role not in roles]


def header_columns(name: str, header: Row, choices: Choices) -> dict[int, Column]:
    """Return the columns that a row heads, by their place.

    Beside sheets, a reel is the paper that they are cut from. In a winder's list it is the product, so there a
    reel's width is the width, and so is a size.
    """
    columns = {at: read_column(at, cell, name, choices) for at, cell in header.cells.items()}
    roles = _roles(columns.values())
    if name != "items" or roles & {"width", "length"} or not roles & {"item", "demand", "tonnes", "order"}:
        return columns
    of_reels = "reel_length" in roles or any(counts_reels(column.label) for column in columns.values())
    for at, column in columns.items():
        is_reel_width = "size" not in roles and mentions(column.label, REEL_WIDTH)
        if not column.choice and (is_reel_width or (of_reels and column.role == "size")):
            columns[at] = replace(column, role="width")
    return columns


def _roles(columns: Iterable[Column]) -> set[str]:
    return {"demand" if counts_reels(column.label) and not column.choice else column.role for column in columns}


def _spelt_out(row: Row) -> list[Any]:
    return [cell for cell in row.cells.values() if len(label(cell)) > 1]


def _is_data(rows: Sequence[Row], n: int, choices: Choices) -> bool:
    """Return whether a row only looks like a header, as an order of the grade W does, or the setting `Width, 2800`.

    Such a row has numbers in it, and none under its supposed width.
    """
    if not any(map(is_number, rows[n].cells.values())):
        return False
    widths = [at for at, column in header_columns("items", rows[n], choices).items() if column.role == "width"]
    below = [row.cells[at] for row in rows[n + 1 :] for at in widths if at in row.cells]
    return not any(map(is_number, below)) and len(rows) > 1


def _names_both_sizes(row: Row, choices: Choices) -> bool:
    roles = {read_column(0, cell, "items", choices).role for cell in row.cells.values()}
    return {"width", "length"} <= roles


def _is_a_winders(row: Row, choices: Choices) -> bool:
    """Return whether the row has a width and a quantity or a name, and nothing that could be meant for a length."""
    columns = list(header_columns("items", row, choices).values())
    roles = _roles(columns)
    if "width" not in roles:
        return False
    for column in columns:
        may_be_the_length = suggestion(column.label, ["length", "länge"], 0.7) or mentions(column.label, "length")
        if may_be_the_length and not column.choice and column.role != "reel_length":
            return False
    has_periods = any(column.period for column in columns)
    return has_periods or bool(roles & {"item", "demand", "open", "tonnes"}) or len(columns) == 2


def refuse_headless(name: str, grid: Grid, rows: list[Row], found: Findings, choices: Choices) -> None:
    """Say what the row that is most like a header lacks, and ask what its columns are."""
    if not rows:
        found.add(grid.fault(grid.top, grid.left, f"The {name} table is empty. Fill it in, under a header row."))
        return
    for row in rows:
        if name == "items" and _is_run_together(row, choices):
            advice = "Split it into columns (Data > Text to Columns), or export it with commas, semicolons or tabs."
            found.add(grid.fault(row.at, min(row.cells), f"The whole header is in this one cell. {advice}"))
            return
    table = likeliest_table(name, grid, rows, found, choices)
    known = {column.role for column in table.columns if len(column.label) > 1 or column.choice}
    missing = missing_roles(name, table.header.cells.values(), choices)
    _ask_for(table, missing or [role for role in _REQUIRED.get(name, ["item"]) if role not in known])


def _is_run_together(row: Row, choices: Choices) -> bool:
    if len(row.cells) > 1:
        return False
    (cell,) = row.cells.values()
    return not missing_roles("items", re.split(r"[,;| ]", label(cell)[:1000]), choices)


def likeliest_table(name: str, grid: Grid, rows: list[Row], found: Findings, choices: Choices) -> Table:
    """Return the rows as a table under the one that is most like a header, and record its columns."""

    def unlikeness(row: Row) -> tuple[bool, int, int]:
        words = [cell for cell in row.cells.values() if not is_number(cell)]
        return len(row.cells) < 2, len(missing_roles(name, _spelt_out(row), choices)), -len(words)

    header = min(rows, key=unlikeness)
    columns = tuple(column for column in header_columns(name, header, choices).values() if column.label)
    body = [row for row in rows if row.at > header.at]
    table = Table(name, grid, header, columns or (Column(min(header.cells), ""),), body, found)
    for column in columns:
        table.record(column)
    return table


def _ask_for(table: Table, missing: Sequence[str]) -> None:
    whole = f" The range {table.name} must include its header row." if table.is_named_range else ""
    unchosen = [column for column in table.columns if not column.choice]
    lacking = []
    for role in missing:
        similar = next((column for column in unchosen if suggestion(column.label, [role], 0.7)), None)
        if similar:
            text = f'No column is headed "{role}". Is {shown(similar.label)} meant to be it?{whole}'
            table.ask(Column(similar.at, ""), text, (similar, role))
        else:
            lacking.append(role)
    if lacking:
        text = " ".join(f'No column is headed "{role}".' for role in lacking)
        ask_what_they_are(table, text + whole)


def ask_what_they_are(table: Table, trouble: str) -> None:
    """Ask for the role of each column that has none. `trouble` says why that is needed."""
    unknown = [column for column in table.columns if not (column.role or column.period or is_number(column.label))]
    if not unknown:
        unknown = [column for column in table.columns_of("unused", "total") if not column.choice]
    if not unknown:
        table.fault(table.header, table.columns[0], f"{trouble} Add or rename one.")
        return
    headers = ", ".join(shown(column.label) for column in unknown)
    roles = [role for role in roles_of(table.name)[:_ROLES_NAMED] if role != "ignore"]
    what = f"What is in {headers}? The usual roles are {', '.join(roles)} and ignore."
    table.ask(Column(unknown[0].at, ""), f"{trouble} {what}", *((column, "") for column in unknown))
